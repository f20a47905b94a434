"""Substitutions: at points of the box, each row and the objective must keep their values."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Mapping

from polykern.certificates.changes import Substituted
from polykern.certificates.second_look.walker import ends_of, is_within, refusal, value_at
from polykern.core.model import Model, Row
from polykern.core.numbers import Number, shorten

_RANDOM_POINTS = 3


def look_at_substitutions(substituted: Substituted, source: Model) -> None:
    """Try two corners and some random points, at which two polynomials that differ hardly ever agree."""
    chance, ends = random.Random(0), {name: ends_of(kind) for name, kind in source.variables.items()}
    points = [{name: pair[side] for name, pair in ends.items()} for side in (0, 1)]
    for _ in range(_RANDOM_POINTS):
        points.append(
            {name: low + chance.randint(0, math.floor(high - low)) for name, (low, high) in ends.items()}
        )
    for point in points:
        _look_at(substituted, source, point)


def _slacks(row: Row, point: Mapping[str, Number]) -> list[Number | None]:
    value = value_at(row.terms, point)
    return [None if side is None else value - side for side in (row.low, row.high)]


def _look_at(substituted: Substituted, source: Model, point: dict[str, Number]) -> None:
    original, definitions, rows = substituted
    for _, name, terms in reversed(definitions):
        point[name] = value_at(terms, point)
    if value_at(original.objective or {}, point) != value_at(source.objective or {}, point):
        raise refusal("the objective", "a substitution changes its value", point)
    uses = Counter(position for position, _, _ in definitions)
    for position, (old, new) in enumerate(zip(original.rows, rows)):
        if position not in uses and old is not new and _slacks(old, point) != _slacks(new, point):
            raise refusal(f"row {shorten(old.name)}", "a substitution changes its value", point)
    for position, name, _ in reversed(definitions):
        old, new, (low, high, integer) = original.rows[position], rows[position], original.variables[name]
        is_allowed = is_within(point[name], low, high) and (not integer or point[name].denominator == 1)
        if uses[position] == 1 and (
            0 not in _slacks(old, point)
            or is_allowed != is_within(value_at(new.terms, point), new.low, new.high)
        ):
            raise refusal(f"row {shorten(old.name)}", f"it does not define {shorten(name)} so", point)
        if not is_allowed:
            return  # the earlier definitions took its bounds for granted
