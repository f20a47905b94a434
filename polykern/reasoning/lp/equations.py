"""Solving sparse linear equations exactly, by Gaussian elimination on the shortest rows first."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq

from polykern.core.numbers import Number
from polykern.core.rationals import from_fmpq, to_fmpq

# Multiplications of rationals; the bases of models with a few thousand rows take far fewer.
_MOST_WORK = 1_000_000


def solve_sparse(equations: Iterable[tuple[Mapping[int, Number], Number]]) -> dict[int, Number] | None:
    """Return values for the unknowns of ``(coefficients, side)`` equations; one that is left out is 0.

    Return ``None`` if there is no solution, or if the rows fill in too much.

    >>> solve_sparse([({0: 1, 1: 1}, 3), ({0: 1, 1: -1}, 0)])
    {1: Fraction(3, 2), 0: Fraction(3, 2)}
    """
    rows: dict[int, dict[int, Any]] = {}
    sides: list[Any] = []
    holders: dict[int, set[int]] = {}
    for place, (coefficients, side) in enumerate(equations):
        rows[place] = {unknown: to_fmpq(value) for unknown, value in coefficients.items()}
        sides.append(to_fmpq(side))
        for unknown in coefficients:
            holders.setdefault(unknown, set()).add(place)

    queue = sorted((len(row), place) for place, row in rows.items())
    pivots, work = [], 0
    while queue:
        length, place = heapq.heappop(queue)
        if place not in rows or length != len(rows[place]):
            continue
        row = rows.pop(place)
        if not row:
            if sides[place]:
                return None
            continue
        for unknown in row:
            holders[unknown].remove(place)
        pivot = min(row, key=lambda unknown: len(holders[unknown]))
        pivots.append((pivot, row, sides[place]))
        if (work := work + len(row) * len(holders[pivot])) > _MOST_WORK:
            return None
        for other in sorted(holders[pivot]):
            factor = rows[other][pivot] / row[pivot]
            sides[other] -= factor * sides[place]
            for unknown, value in row.items():
                if entry := rows[other].get(unknown, 0) - factor * value:
                    rows[other][unknown] = entry
                    holders[unknown].add(other)
                else:
                    del rows[other][unknown]
                    holders[unknown].remove(other)
            heapq.heappush(queue, (len(rows[other]), other))

    values: dict[int, Any] = {}
    for pivot, row, side in reversed(pivots):
        known = sum((value * values[unknown] for unknown, value in row.items() if unknown in values), fmpq(0))
        values[pivot] = (side - known) / row[pivot]
    return {unknown: from_fmpq(value) for unknown, value in values.items()}
