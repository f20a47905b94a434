"""Solving with SCIP, on polynomial rows of any size, scaled. ``minimize`` runs in a worker."""

from __future__ import annotations

import functools
import math
from typing import Any

from polykern.core.model import Model, Terms, degree, term_count
from polykern.core.numbers import Number
from polykern.core.worker import report
from polykern.lp.highs import HUGE, STOPPED, float_bounds, from_float, shift_for, to_float
from polykern.solving.external.attempts import attempt
from polykern.solving.external.sizes import FLOATING_SIZES, Backend, node_limit
from polykern.solving.method import Budget, Estimate, Evidence, Method, Plan, Process, Request, Structure

PARAMETERS: dict[str, Any] = {"limits/gap": 0.0, "limits/absgap": 0.0, "misc/catchctrlc": False}
_PROCESS = Process("SCIP", "pyscipopt", "scip")
_STATUSES = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    "timelimit": STOPPED,
    "totalnodelimit": STOPPED,
}


def _bounds(low: Number | None, high: Number | None, shift: int = 0) -> list[float | None]:
    return [end if math.isfinite(end) else None for end in float_bounds(low, high, shift)]


def minimize(model: Model, budget: Budget) -> str:
    """Report ever better points, as lists of floats, and return the status; "unbounded" may be infeasible."""
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams(PARAMETERS)
    solver.setParam("limits/time", min(budget.seconds, 1e20))
    solver.setParam("limits/totalnodes", node_limit(budget.work, term_count(model)))
    solver.setParam("lp/threads", min(budget.threads, 64))
    columns = {
        name: solver.addVar(vtype="I" if integer else "C", lb=least, ub=most)
        for name, (low, high, integer) in model.variables.items()
        for least, most in [_bounds(low, high)]
    }

    def expression(terms: Terms) -> Any:
        shift = shift_for(terms, model.variables)
        return pyscipopt.quicksum(
            math.prod((columns[name] ** n for name, n in key), start=to_float(value, shift))
            for key, value in terms.items()
        )

    for _, terms, low, high in model.rows:
        least, most = _bounds(low, high, shift_for(terms, model.variables))
        if least is not None or most is not None:
            solver.addCons(pyscipopt.ExprCons(expression(terms), lhs=least, rhs=most))
    objective = expression(model.objective or {})
    if degree(model.objective or {}) > 1:  # SCIP's objective is linear
        ceiling = solver.addVar(lb=None)
        solver.addCons(objective <= ceiling)
        objective = ceiling
    solver.setObjective(objective)
    if budget.start:
        start = solver.createPartialSol()
        for name, value in budget.start.items():
            solver.setSolVal(start, columns[name], max(-HUGE, min(HUGE, to_float(value))))
        solver.addSol(start)

    def report_bound() -> None:
        if abs(bound := solver.getDualbound()) < HUGE:
            report(Estimate(from_float(bound, shift_for(model.objective or {}, model.variables))))

    def report_best(*_: Any) -> None:
        best = solver.getBestSol()
        report([solver.getSolVal(best, column) for column in columns.values()])

    solver.attachEventHandlerCallback(report_best, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    solver.optimizeNogil()  # the worker's other thread must be free to notice that its parent has gone
    status = _STATUSES.get(solver.getStatus(), "unknown")
    if status == "optimal":
        report_best()
    elif status == STOPPED:
        report_bound()
    return status


def _plan(structure: Structure, request: Request) -> Plan | None:
    if structure.nonlinear:  # on integers without bounds it may never end
        return Plan(cost=1, seconds=8, evidence=Evidence.FLOATING) if structure.continuous else None
    if not structure.continuous and not structure.is_linearizable:
        return None
    return Plan(cost=5, seconds=1.5, evidence=Evidence.FLOATING)


_BACKEND = Backend("SCIP", minimize, _PROCESS, exact=False, sizes=FLOATING_SIZES, multiplies=True)


METHOD = Method("scip", "SCIP", _plan, functools.partial(attempt, backend=_BACKEND), missing=_PROCESS.missing)
