"""HiGHS, on linear rows. Runs in a worker."""

from __future__ import annotations

from polykern.core.model import Model, term_count
from polykern.core.worker import report
from polykern.reasoning.lp.loading import Loaded, to_float
from polykern.solving.backends.settings import STOPPED, Settings, node_limit


def minimize(model: Model, settings: Settings) -> str:
    """Report ever better points, as lists of floats, and return the status; "unbounded" may be infeasible."""
    import highspy

    options = {
        "threads": settings.threads,
        "time_limit": settings.seconds,
        "mip_max_nodes": node_limit(settings.work, term_count(model)),
        # By default, a point within 0.01% of the bound counts as optimal.
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
    }
    highspy.Highs.resetGlobalScheduler(True)  # else the first run in a process fixes the threads of all
    loaded = Loaded(model, integer=True, options=options)
    solver = loaded.highs
    if settings.start and len(settings.start) == len(model.variables):
        start = highspy.HighsSolution()
        start.col_value = [to_float(settings.start[name]) for name in model.variables]
        solver.setSolution(start)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: report(list(map(float, event.data_out.mip_solution)))
    )
    solver.run()
    if solver.getModelStatus().name in ("kTimeLimit", "kSolutionLimit"):
        return STOPPED
    if (status := loaded.status()) == "optimal":
        report(list(solver.getSolution().col_value))
    return status
