"""From a program as it was written to its solution: snapping, tolerance and priorities around the solver."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import SolverError
from polykern.core.exact import exact, exact_values
from polykern.core.model import Model, evaluate, objectives
from polykern.core.numbers import Number, format_rough
from polykern.programs import tolerance
from polykern.programs.priorities import solve_in_order
from polykern.programs.snapping import Snap, snapped, warn_of_noise
from polykern.programs.solution import Solution
from polykern.solving.solver import Answer, Interrupted, solve_model

#: Explaining an answer may take this many seconds, or this many times as long as finding it.
_EXPLAINING_SECONDS, _EXPLAINING_FACTOR = 10, 3
UNSNAPPED = Solution("unknown", reason="the time limit was reached while snapping; allow more time")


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
    """Return an answer as users get it. Each field of an answer is one of a solution."""
    fields = answer._asdict()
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


def _with_hair(solution: Solution, model: Model, request: Any, clock: Clock) -> Solution:
    """Give the solution of an infeasible model a reason, if it is so only by a hair."""
    near, point = tolerance.nearest_miss(model), None
    if near is not None:
        with contextlib.suppress(SolverError):
            point = solve_model(near, request, seconds_left(explaining(clock)), False).point
    if point is None or not (missed := tolerance.violations(model, point)):
        return solution
    share = format_rough(tolerance.HAIR)
    reason = (
        f"infeasible only by a hair: a point misses {tolerance.described(missed)}; "
        f'to let that pass, give --tolerance {share} (tolerance="{share}")'
    )
    return dataclasses.replace(solution, reason="; ".join(filter(None, [reason, solution.reason])))


def solution_of(
    model: Model, request: Any, clock: Clock, progress: bool | None, snap: bool | None, share: Number | None
) -> Solution:
    """Solve a model with its numbers snapped or not and its rows widened or not, all under one clock."""
    changes: tuple[Snap, ...] = ()
    if snap:
        try:
            model, changes = snapped(model, clock)
        except TimeUp:
            return UNSNAPPED
    elif snap is None and share is None:
        warn_of_noise(model)
    posed = tolerance.widened(model, share) if share else model
    interruptions: list[Interrupted] = []

    def solve(stage: Model) -> Answer:
        try:
            return solve_model(stage, request, 0 if interruptions else seconds_left(clock), progress)
        except Interrupted as interruption:
            interruptions.append(interruption)
            return interruption.answer

    solution = dataclasses.replace(solution_from(posed, solve_in_order(posed, solve)), snapped=changes)
    if share:
        solution = with_violations(solution, model)
    for interruption in interruptions:
        interruption.solution = solution
        interruption.add_note("The best answer so far is this exception's attribute `solution`.")
        raise interruption
    is_doubtful = solution.status == "infeasible" and share is None
    return _with_hair(solution, model, request, clock) if is_doubtful else solution
