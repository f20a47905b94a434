"""From a program as it was written to its solution: snapping, tolerance and priorities around the solver."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from polykern.core.clock import Clock
from polykern.core.errors import OutOfReachError
from polykern.core.exact import exact, exact_values
from polykern.core.model import Model, evaluate, is_feasible, make_row, objectives
from polykern.core.numbers import Number, to_number
from polykern.optima.listing import optimal_points
from polykern.programs import tolerance
from polykern.programs.priorities import solve_in_order
from polykern.programs.snapping import Reading, recorded
from polykern.programs.solution import Solution
from polykern.solving.solver import Answer, Interrupted, solve_model

#: Explaining an answer may take this many seconds, or this many times as long as finding it.
_EXPLAINING_SECONDS, _EXPLAINING_FACTOR = 10, 3


def explaining(clock: Clock) -> Clock:
    """Return a clock for saying why a program is infeasible, within the clock under which it was solved."""
    return Clock(min(clock.left(), max(_EXPLAINING_SECONDS, _EXPLAINING_FACTOR * clock.elapsed())))


def seconds_left(clock: Clock) -> float | None:
    """Return what is left of a clock as a time limit."""
    left = clock.left()
    return None if left == math.inf else max(left, 0)


def _duals_by_name(model: Model, duals: Any) -> dict[str, Number]:
    """Rows of one name count together."""
    named: dict[str, Number] = {}
    for place, row in enumerate(model.rows):
        named[row.name] = named.get(row.name, 0) + duals[place]
    return named


def solution_from(model: Model, answer: Answer) -> Solution:
    """Return an answer as users get it."""
    fields = answer._asdict()
    del fields["bound_proof"]
    if fields.get("duals") is not None:
        fields["duals"] = _duals_by_name(model, fields["duals"])
    if (costs := fields.get("reduced_costs")) is not None:
        fields["reduced_costs"] = {name: costs.get(name, 0) for name in model.variables}
    if answer.point is not None and answer.value is not None:
        fields["objective_values"] = tuple(exact(evaluate(each, answer.point)) for each in objectives(model))
    for name, value in fields.items():
        fields[name] = exact_values(value) if isinstance(value, Mapping) else exact(value)
    return Solution(**fields)


def with_violations(solution: Solution, model: Model) -> Solution:
    """Hold the point of a widened model's solution against the model itself."""
    if solution.point is None:
        return solution
    return dataclasses.replace(solution, violations=exact_values(tolerance.violations(model, solution.point)))


def _wider_parts(model: Model) -> Sequence[Any]:
    """List the allowances that are tried, in turn, on a model that is infeasible with the least."""
    # An allowance moves a continuous optimum only a little, so the least serves best. Integers may need all.
    has_integers = any(domain.integer for domain in model.variables.values())
    return (tolerance.NARROW, tolerance.WIDEST)[has_integers:]


def solution_of(
    reading: Reading,
    request: Any,
    clock: Clock,
    progress: bool | None,
    share: Number | None,
    earlier_share: Number | None = None,
) -> Solution:
    """Solve a model, with its rows widened by a tolerance, or else by rounding if it is infeasible without.

    ``earlier_share`` is a tolerance that the model has in it already.
    """
    model, interruptions = reading.model, list[Interrupted]()

    def solve_stage(stage: Model) -> Answer:
        try:
            return solve_model(stage, request, 0 if interruptions else seconds_left(clock), progress)
        except Interrupted as interruption:
            interruptions.append(interruption)
            return interruption.answer

    def solve(allowances: tolerance.Allowances) -> Solution:
        relaxed = tolerance.widened(model, share) if share else tolerance.with_allowances(model, allowances)
        found = solution_from(relaxed, solve_in_order(relaxed, solve_stage))
        given = share or earlier_share
        proof = found.certificate and recorded(found.certificate, reading.snaps, allowances, given)
        found = dataclasses.replace(found, snapped=reading.snaps, certificate=proof)
        return with_violations(found, model) if share or allowances else found

    solution = solve(tried := reading.allowances(tolerance.LAST_DIGITS) if share is None else {})
    for part in () if share is not None else _wider_parts(model):
        is_infeasible = "infeasible" in (solution.status, solution.solver_status)
        if is_infeasible and (allowances := reading.allowances(part)) and allowances != tried:
            solution = solve(tried := allowances)
    if solution.violations and share is None:
        rows = tolerance.described(solution.violations)
        missed = f"the point misses {rows}, within the rounding of its numbers"
        solution = dataclasses.replace(solution, reason="; ".join(filter(None, [solution.reason, missed])))
    for interruption in interruptions:
        interruption.solution = solution
        interruption.add_note("The best answer so far is this exception's attribute `solution`.")
        raise interruption
    return solution


def all_optimal(
    reading: Reading, solution: Solution, limit: int, clock: Clock, share: Number | None = None
) -> list[dict[str, Number]]:
    """List the optimal points of the model that a solution is for, with a tolerance if it had one."""
    if solution.status == "infeasible":
        return []
    if solution.status != "optimal" or solution.point is None:
        cause = "the program is unbounded" if solution.proved else solution.reason
        raise OutOfReachError(f"no point is proved optimal: {cause}")
    point = {name: to_number(value) for name, value in solution.point.items()}
    parts = tolerance.LAST_DIGITS, *_wider_parts(reading.model)
    models = (tolerance.with_allowances(reading.model, reading.allowances(part)) for part in parts)
    model = (
        tolerance.widened(reading.model, share) if share else next(x for x in models if is_feasible(x, point))
    )
    *earlier, last = objectives(model) or [{}]
    held = [make_row("rank", terms, *[evaluate(terms, point)] * 2) for terms in earlier]
    found = optimal_points(
        Model(model.variables, model.rows + held, last, model.maximize), point, limit, clock
    )
    return list(map(exact_values, found))
