"""OR-Tools CP-SAT, on integer rows that fit it. Runs in a worker."""

from __future__ import annotations

from typing import Any

from polykern.compression.solver_limits import CPSAT_BITS, largest
from polykern.core.errors import SolverError
from polykern.core.model import Model, Terms, degree
from polykern.solving.worker import report

__all__ = ["minimize"]

PARAMETERS: dict[str, Any] = {
    "num_workers": 1,  # several workers race, and return different optimal points
    "catch_sigint_signal": False,
    # The gap is measured in doubles, and closing it counts as optimal.
    "absolute_gap_limit": 0.0,
    "relative_gap_limit": 0.0,
    "presolve_inclusion_work_limit": 0,  # this step of release 9.15 adds coefficients in 32 bits
    "linearization_level": 2,
}
#: With larger numbers, presolve has been seen to lose the optimum, so it is switched off.
_PRESOLVE_BITS = 30


def minimize(model: Model) -> str:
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
        if degree(terms) > 1:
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
    solver.parameters.cp_model_presolve = largest(model) < 1 << _PRESOLVE_BITS
    status = solver.solve(target, Reporter())
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {target.validate().partition(chr(10))[0]}")
    if status == cp_model.OPTIMAL:
        report(list(solver.response_proto.solution))
        return "optimal"
    return "infeasible" if status == cp_model.INFEASIBLE else "unknown"
