"""HiGHS, on linear rows with small numbers. Runs in a worker."""

from __future__ import annotations

import itertools
import math
from typing import Any

from polykern.core.errors import SolverError
from polykern.core.model import Model, Monomial
from polykern.solving.worker import report

__all__ = ["minimize"]

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    # By default, a point within 0.01% of the bound counts as optimal.
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
}
_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
}


def _ends(pairs: list[Any]) -> tuple[list[float], list[float]]:
    return (
        [-math.inf if pair.low is None else float(pair.low) for pair in pairs],
        [math.inf if pair.high is None else float(pair.high) for pair in pairs],
    )


def minimize(model: Model) -> str:
    """Report ever better points, as lists of floats, and return the status; "unbounded" may be infeasible."""
    import highspy

    index: dict[Monomial, int] = {((name, 1),): position for position, name in enumerate(model.variables)}
    kinds = list(model.variables.values())
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(index), len(model.rows)
    lp.col_cost_ = [float((model.objective or {}).get(key, 0)) for key in index]
    lp.col_lower_, lp.col_upper_ = _ends(kinds)
    lp.row_lower_, lp.row_upper_ = _ends(model.rows)
    lp.integrality_ = [highspy.HighsVarType(int(kind.integer)) for kind in kinds]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = [0, *itertools.accumulate(len(row.terms) for row in model.rows)]
    lp.a_matrix_.index_ = [index[key] for row in model.rows for key in row.terms]
    lp.a_matrix_.value_ = [float(value) for row in model.rows for value in row.terms.values()]

    solver = highspy.Highs()
    for name, value in OPTIONS.items():
        solver.setOptionValue(name, value)
    if solver.passModel(lp) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model")
    solver.cbMipImprovingSolution.subscribe(
        lambda event: report(list(map(float, event.data_out.mip_solution)))
    )
    solver.run()
    status = _STATUSES.get(solver.getModelStatus().name, "unknown")
    if status == "optimal":
        report(list(solver.getSolution().col_value))
    return status
