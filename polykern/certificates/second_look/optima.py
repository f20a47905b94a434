"""The second look at a result that keeps only the optimal points: on small boxes, list them on both sides."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

from polykern.certificates.second_look.rows import integer_ranges
from polykern.certificates.second_look.walker import is_within, refusal, value_at
from polykern.core.model import Model, Terms
from polykern.core.numbers import Number

#: A box is small if its points, times the terms of its program, are at most this many.
_MOST_WORK = 200_000


def _optimal_points(model: Model) -> list[dict[str, Number]] | None:
    terms = 1 + len(model.objective or {}) + sum(len(row.terms) for row in model.rows)
    if (ranges := integer_ranges(model.variables.values(), _MOST_WORK // terms)) is None:
        return None
    points = (dict[str, Number](zip(model.variables, values)) for values in itertools.product(*ranges))
    feasible = [x for x in points if all(is_within(value_at(row.terms, x), *row[2:]) for row in model.rows)]
    values = [value_at(model.objective or {}, point) for point in feasible]
    best = (max if model.maximize else min)(values, default=0)
    return [point for point, value in zip(feasible, values) if value == best]


def look_at_optima(source: Model, result: Model, values: Mapping[str, Terms]) -> None:
    """Refuse a result with other optimal points. ``values`` has the source's variables in a QUBO's."""
    if (after := _optimal_points(result)) is None or (before := _optimal_points(source)) is None:
        return
    names = list(source.variables)
    lifted = {tuple(value_at(values[x], point) if values else point[x] for x in names) for point in after}
    for point in sorted(lifted ^ {tuple(point.values()) for point in before}):
        raise refusal("the objective", "only one of the two programs is optimal", dict(zip(names, point)))
