"""Solving with OR-Tools CP-SAT, on integer rows that fit it. ``minimize`` runs in a worker."""

from __future__ import annotations

import functools
import math
from typing import Any

from polykern.core.errors import SolverError
from polykern.core.model import Model, Terms, between, is_linear
from polykern.core.worker import report
from polykern.lp.highs import STOPPED
from polykern.presolve.numerics import CPSAT_BITS, DOUBLE_BITS, largest
from polykern.solving.external.attempts import attempt
from polykern.solving.external.sizes import PRESOLVED, Backend, Sizes
from polykern.solving.method import Bound, Budget, Evidence, Method, Plan, Process, Request, Structure

PARAMETERS: dict[str, Any] = {
    "catch_sigint_signal": False,
    # The gap is measured in doubles, and closing it counts as optimal.
    "absolute_gap_limit": 0.0,
    "relative_gap_limit": 0.0,
    "presolve_inclusion_work_limit": 0,  # this step of release 9.15 adds coefficients in 32 bits
    "linearization_level": 2,
}
# Short digits propagate well, and keep a model within what presolve is trusted with.
_SIZES = Sizes(number=CPSAT_BITS - 2, digit=10, stage=20, variable=36, activity=CPSAT_BITS - 2)
_PROCESS = Process("CP-SAT", "ortools.sat.python.cp_model", "solve")


def minimize(model: Model, budget: Budget) -> str:
    """Report ever better points, as lists of values, and return the status.

    Rows are linear, or say ``x*y - z == 0``.
    """
    from ortools.sat.python import cp_model

    target = cp_model.CpModel()
    columns = {name: target.new_int_var(low, high, "") for name, (low, high, _) in model.variables.items()}

    def linear(terms: Terms) -> Any:
        return cp_model.LinearExpr.weighted_sum([columns[key[0][0]] for key in terms], list(terms.values()))

    far = 1 << CPSAT_BITS
    for _, terms, low, high in model.rows:
        if not is_linear(terms):
            result, factors = (
                [columns[name] for name, n in key for _ in range(n)]
                for key in sorted(terms, key=terms.__getitem__)
            )
            target.add_multiplication_equality(result[0], factors)
        else:
            target.add_linear_constraint(
                linear(terms), -far if low is None else low, far if high is None else high
            )
    if model.objective:
        target.minimize(linear(model.objective))

    class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            report(list(self.response_proto.solution))

    solver = cp_model.CpSolver()
    for name, value in PARAMETERS.items():
        setattr(solver.parameters, name, value)
    size = largest(model)
    solver.parameters.cp_model_presolve = size < PRESOLVED
    solver.parameters.num_workers = budget.threads  # several race, and may return different optimal points
    solver.parameters.max_time_in_seconds = budget.seconds
    solver.parameters.max_deterministic_time = budget.work
    for name, value in (budget.start or {}).items():
        if between(value, *model.variables[name][:2]):
            target.add_hint(columns[name], value)
    if model.objective and size < 1 << DOUBLE_BITS - 1:  # its bounds come as doubles
        solver.best_bound_callback = lambda bound: report(Bound(math.floor(bound)))
    status = solver.solve(target, Reporter())
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {target.validate().partition(chr(10))[0]}")
    if status == cp_model.OPTIMAL:
        report(list(solver.response_proto.solution))
        return "optimal"
    return "infeasible" if status == cp_model.INFEASIBLE else STOPPED


def _plan(structure: Structure, request: Request) -> Plan | str | None:
    if not structure.is_finite:
        return structure.not_integer()
    return Plan(
        cost=4 if structure.products else 1, seconds=8 if structure.products else 5, evidence=Evidence.SEARCH
    )


_BACKEND = Backend("CP-SAT", minimize, _PROCESS, exact=True, sizes=_SIZES)


METHOD = Method(
    "cpsat", "CP-SAT", _plan, functools.partial(attempt, backend=_BACKEND), missing=_PROCESS.missing
)
