"""HiGHS, on linear rows. ``minimize`` runs in a worker."""

from __future__ import annotations

import math
import time
from typing import Any

from polykern.core.model import Model, Terms, term_count
from polykern.core.numbers import Number
from polykern.core.worker import report
from polykern.reasoning.lp.loading import Loaded, from_float, to_float
from polykern.solving.adapting.backend import FLOATING_SIZES, STOPPED, Backend, node_limit
from polykern.solving.adapting.sizes import has_floating_costs
from polykern.solving.findings import Estimate, Trust
from polykern.solving.method import OWN_PROCESS, Budget, Method, Plan, Request, Turn
from polykern.solving.shape import Shape

_REPORT_SECONDS = 0.2
# On so few terms, an exact method is as quick.
_SMALL = 400


def minimize(model: Model, budget: Budget) -> str:
    """Report ever better points, as lists of floats, and return the status; "unbounded" may be infeasible."""
    import highspy

    options = {
        "threads": budget.threads,
        "time_limit": budget.seconds,
        "mip_max_nodes": node_limit(budget.work, term_count(model)),
        # By default, a point within 0.01% of the bound counts as optimal.
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
    }
    highspy.Highs.resetGlobalScheduler(True)  # else the first run in a process fixes the threads of all
    loaded = Loaded(model, integer=True, options=options)
    solver = loaded.highs
    if budget.start and len(budget.start) == len(model.variables):
        start = highspy.HighsSolution()
        start.col_value = [to_float(budget.start[name]) for name in model.variables]
        solver.setSolution(start)
    due = 0.0

    def report_bound(bound: float) -> None:
        if math.isfinite(bound) and any(kind.integer for kind in model.variables.values()):
            report(Estimate(from_float(bound, loaded.cost_shift)))

    def now_and_then(event: Any) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _REPORT_SECONDS
            report_bound(event.data_out.mip_dual_bound)

    solver.cbMipImprovingSolution.subscribe(
        lambda event: report(list(map(float, event.data_out.mip_solution)))
    )
    solver.cbMipInterrupt.subscribe(now_and_then)
    solver.run()
    report_bound(solver.getInfo().mip_dual_bound)
    if solver.getModelStatus().name in ("kTimeLimit", "kSolutionLimit"):
        return STOPPED
    if (status := loaded.status()) == "optimal":
        report(list(solver.getSolution().col_value))
    return status


def _is_mostly_clauses(model: Model) -> bool:
    """Tell whether most rows say that one of some literals holds, which is what CP-SAT is made for."""

    def is_clause(terms: Terms, low: Number | None, high: Number | None) -> bool:
        ones, minus_ones = (sum(value == sign for value in terms.values()) for sign in (1, -1))
        return ones + minus_ones == len(terms) and (low, high) in ((1 - minus_ones, None), (None, ones - 1))

    return 2 * sum(is_clause(*row[1:]) for row in model.rows) > len(model.rows)


def _plan(shape: Shape, request: Request) -> Plan | str | None:
    if shape.curved or not shape.has_big_ms:
        return shape.not_linear() if shape.continuous else None
    if not shape.is_finite:  # it is the best that we have here, and a new start loses its search
        return Plan(cost=0.5, seconds=16, trust=Trust.FLOATING)
    if shape.plain_products:
        return Plan(cost=20, seconds=2, trust=Trust.FLOATING)
    if shape.fact(has_floating_costs, shape.scale):  # on these, an integer solver needs several stages
        return Plan(cost=0.5, seconds=16, trust=Trust.FLOATING)
    # It starts sooner than any other solver, but its answer still has to be proved.
    luck = 0.24 if shape.size > _SMALL else math.inf
    goes_first = request.proof_time == 0 and not shape.fact(_is_mostly_clauses)
    return Plan(cost=0.5 if goes_first else 2, seconds=8, trust=Trust.FLOATING, luck=luck)


def _run(turn: Turn) -> None:
    from polykern.solving.adapting.attempts import attempt  # which the solver's own process has no use for

    attempt(turn, Backend("HiGHS", minimize, OWN_PROCESS, exact=False, sizes=FLOATING_SIZES), Trust.FLOATING)


METHOD = Method("highs", "HiGHS", _plan, _run)
