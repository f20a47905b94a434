"""SCIP, on polynomial rows with small numbers. Runs in a worker."""

from __future__ import annotations

import math
from typing import Any

from polykern.core.model import Model, Terms, degree
from polykern.core.numbers import Number
from polykern.solving.worker import report

__all__ = ["minimize"]

PARAMETERS: dict[str, Any] = {"limits/gap": 0.0, "limits/absgap": 0.0, "misc/catchctrlc": False}
_STATUSES = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
}


def _end(value: Number | None) -> float | None:
    return None if value is None else float(value)


def minimize(model: Model) -> str:
    """Report ever better points, as lists of floats, and return the status; "unbounded" may be infeasible."""
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams(PARAMETERS)
    columns = {
        name: solver.addVar(vtype="I" if integer else "C", lb=_end(low), ub=_end(high))
        for name, (low, high, integer) in model.variables.items()
    }

    def expression(terms: Terms) -> Any:
        return pyscipopt.quicksum(
            math.prod((columns[name] ** n for name, n in key), start=float(value))
            for key, value in terms.items()
        )

    for _, terms, low, high in model.rows:
        solver.addCons(pyscipopt.ExprCons(expression(terms), lhs=_end(low), rhs=_end(high)))
    objective = expression(model.objective or {})
    if degree(model.objective or {}) > 1:  # SCIP's objective is linear
        ceiling = solver.addVar(lb=None)
        solver.addCons(objective <= ceiling)
        objective = ceiling
    solver.setObjective(objective)

    def report_best(*_: Any) -> None:
        best = solver.getBestSol()
        report([solver.getSolVal(best, column) for column in columns.values()])

    solver.attachEventHandlerCallback(report_best, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    solver.optimizeNogil()  # the worker's other thread must be free to notice that its parent has gone
    status = _STATUSES.get(solver.getStatus(), "unknown")
    if status == "optimal":
        report_best()
    return status
