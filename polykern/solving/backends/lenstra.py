"""The fixed-dimension solver, on the same plain rows as the others. Runs in a worker."""

from __future__ import annotations

from typing import Any

from polykern.core.errors import OutOfReachError
from polykern.core.model import Model, Terms, evaluate, is_feasible
from polykern.core.worker import report
from polykern.solving.backends.settings import STOPPED, Settings
from polykern.solving.fixed_dimension.lenstra import improving_points

# Linear programs in a second, times the square of their size.
_PROGRAMS_A_SECOND = 400_000


def minimize(model: Model, settings: Settings) -> str:
    """Report ever better points, as lists of values, and return the status. All numbers are integers."""

    def dense(terms: Terms) -> list[Any]:
        return [terms.get(((name, 1),), 0) for name in model.variables]

    rows: list[Any] = [(dense(terms), low, high) for _, terms, low, high in model.rows]
    bounds: list[Any] = [kind[:2] for kind in model.variables.values()]
    status, goal, start = "infeasible", model.objective or {}, settings.start
    if start and len(start) == len(model.variables) and is_feasible(model, start):
        report([start[name] for name in model.variables])
        rows.append((dense(goal), None, evaluate(goal, start) - 1))
        status = "optimal"
    programs = settings.work * _PROGRAMS_A_SECOND / (1 + len(bounds)) ** 2
    try:
        for point in improving_points([-cost for cost in dense(goal)], rows, bounds, programs):
            report(point)
            status = "optimal"
    except OutOfReachError:
        return STOPPED
    return status
