"""The one question: which integer weights treat a set of test vectors as these weights do?"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import starmap
from operator import mul
from typing import Any, NamedTuple, TypeAlias

#: What is kept of ``weights . b - side``: whether it is <= 0, >= 0 or == 0, or its sign.
AT_MOST, AT_LEAST, EQUAL, SIGN = "<=", ">=", "==", "sign"
#: The ends of a set of integers; ``None`` is an open end.
Window: TypeAlias = tuple[int | None, int | None]


class Column(NamedTuple):
    """The range of one entry of the test vectors; an end is a number, or ``None`` if it is open."""

    low: Any
    high: Any
    integer: bool = True

    def is_finite(self) -> bool:
        """Tell whether the entry takes finitely many values."""
        return self.integer and self.low is not None and self.high is not None


class Points(NamedTuple):
    """The test vectors are the monomials' values on a box; for an order, the differences of those."""

    monomials: tuple[tuple[tuple[int, int], ...], ...]
    box: tuple[tuple[int, int], ...]
    order: bool

    def size(self) -> int:
        """Count the points of the box."""
        return math.prod(high - low + 1 for low, high in self.box)


class Region(NamedTuple):
    """As :class:`Points`, but only the points of the box that meet some linear rows."""

    monomials: tuple[tuple[tuple[int, int], ...], ...]
    box: tuple[tuple[int, int], ...]
    #: Each row's ``(variable, coefficient)`` pairs and its two sides.
    rows: tuple[tuple[tuple[tuple[int, int], ...], int | None, int | None], ...]
    order: bool


class Question(NamedTuple):
    """Weights and sides, with all that is known of the test vectors ``b``.

    Every ``b`` lies in the columns' ranges, has ``|b|_1 <= norm`` and comes from ``points`` and from
    ``region``. With a norm, every column is finite and holds 0. Other weights and sides *answer* the question
    if, for every ``b`` and every side, they keep what that side's kind names.
    """

    weights: tuple[int, ...]
    sides: tuple[int, ...]
    kinds: tuple[str, ...]
    columns: tuple[Column, ...]
    norm: int | None = None
    points: Points | None = None
    region: Region | None = None

    def answered(self, weights: Iterable[int], sides: Iterable[int]) -> Question:
        """Return the question about other numbers on the same test vectors."""
        return Question(tuple(weights), tuple(sides), *self[2:])

    def support(self) -> list[int]:
        """List the columns whose weight is not zero."""
        return [index for index, weight in enumerate(self.weights) if weight]

    def restricted(self, indices: Sequence[int]) -> Question:
        """Keep only some columns. The region is forgotten, which only adds test vectors."""
        points = self.points
        if points is not None:
            points = points._replace(monomials=tuple(points.monomials[index] for index in indices))
        weights = tuple(self.weights[index] for index in indices)
        columns = tuple(self.columns[index] for index in indices)
        return Question(weights, self.sides, self.kinds, columns, self.norm, points)

    def extent(self, weights: Iterable[tuple[int, int]] | None = None) -> Window:
        """Bound ``weights . b`` on the test vectors; ``weights`` are ``(column, weight)`` pairs.

        >>> Question((5, -3, 4), (0,), (SIGN,), (Column(-1, 1),) * 3, norm=2).extent()
        (-9, 9)
        """
        pairs, columns = enumerate(self.weights) if weights is None else weights, self.columns
        lows, highs = [], []  # the weights, each with the end of its column that makes the term least or most
        for index, weight in pairs:
            if weight:
                low, high, _ = columns[index]
                lows.append((weight, low if weight > 0 else high))
                highs.append((weight, high if weight > 0 else low))
        if self.norm is not None:
            return -_greedy(lows, self.norm), _greedy(highs, self.norm)
        least, most = _total(lows), _total(highs)
        return None if least is None else math.floor(least), None if most is None else math.ceil(most)


def _total(terms: list[tuple[int, Any]]) -> Any:
    try:
        return sum(starmap(mul, terms))
    except TypeError:  # an open end
        return None


def _greedy(terms: list[tuple[int, int]], norm: int) -> int:
    """Spend the norm on the largest weights first; every term has one sign, since every column holds 0."""
    total = 0
    for weight, room in sorted(((abs(weight), abs(end)) for weight, end in terms), reverse=True):
        total += weight * min(room, norm)
        if (norm := norm - room) <= 0:
            break
    return total


def dot(first: Iterable[int], second: Iterable[int]) -> int:
    """Return the scalar product."""
    return sum(map(int.__mul__, first, second))


def bits(numbers: Iterable[int]) -> int:
    """Return the bit length of the largest number."""
    return max(map(int.bit_length, numbers), default=0)
