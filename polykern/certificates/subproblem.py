"""The compression subproblem of one row, its exact reductions, and its changes of coordinates.

The subproblem is to find small integer weights that treat a set of test vectors as the given weights do.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import starmap
from operator import mul
from typing import Any, NamedTuple, TypeAlias

#: What is kept of ``weights . b - side``: whether it is <= 0, >= 0 or == 0, or its sign.
AT_MOST, AT_LEAST, EQUAL, SIGN = "<=", ">=", "==", "sign"
#: The least and the largest of a set of integers; ``None`` is infinite.
Window: TypeAlias = tuple[int | None, int | None]


class Column(NamedTuple):
    """The domain of one entry of the test vectors; a bound is a number, or ``None`` if it is infinite."""

    low: Any
    high: Any
    integer: bool = True

    def is_finite(self) -> bool:
        """Tell whether the entry takes finitely many values."""
        return self.integer and self.low is not None and self.high is not None


class Points(NamedTuple):
    """Test vectors given as the monomials' values on a box; for an order, the differences of those."""

    monomials: tuple[tuple[tuple[int, int], ...], ...]
    box: tuple[tuple[int, int], ...]
    order: bool

    def size(self) -> int:
        """Count the points of the box."""
        return math.prod(high - low + 1 for low, high in self.box)


class FeasiblePoints(NamedTuple):
    """As :class:`Points`, but only the points of the box that meet some linear rows."""

    monomials: tuple[tuple[tuple[int, int], ...], ...]
    box: tuple[tuple[int, int], ...]
    #: Each row's ``(variable, coefficient)`` pairs and its two sides.
    rows: tuple[tuple[tuple[tuple[int, int], ...], int | None, int | None], ...]
    order: bool


class Subproblem(NamedTuple):
    """A row's weights and sides, with all that is known of the test vectors ``b``.

    Every ``b`` lies in the columns' ranges, has ``|b|_1 <= norm`` and comes from ``points`` and from
    ``feasible``. With a norm, every column is finite and holds 0. Other weights and sides are *equivalent*
    if, for every ``b`` and every side, they keep what that side's sense names.
    """

    weights: tuple[int, ...]
    sides: tuple[int, ...]
    senses: tuple[str, ...]
    columns: tuple[Column, ...]
    norm: int | None = None
    points: Points | None = None
    feasible: FeasiblePoints | None = None

    def with_numbers(self, weights: Iterable[int], sides: Iterable[int]) -> Subproblem:
        """Return the subproblem with other numbers on the same test vectors."""
        return Subproblem(tuple(weights), tuple(sides), *self[2:])

    def support(self) -> list[int]:
        """List the columns whose weight is not zero."""
        return [index for index, weight in enumerate(self.weights) if weight]

    def restricted(self, indices: Sequence[int]) -> Subproblem:
        """Keep only some columns. ``feasible`` is dropped, which only adds test vectors."""
        points = self.points
        if points is not None:
            points = points._replace(monomials=tuple(points.monomials[index] for index in indices))
        weights = tuple(self.weights[index] for index in indices)
        columns = tuple(self.columns[index] for index in indices)
        return Subproblem(weights, self.sides, self.senses, columns, self.norm, points)

    def extent(self, weights: Iterable[tuple[int, int]] | None = None) -> Window:
        """Bound ``weights . b`` on the test vectors; ``weights`` are ``(column, weight)`` pairs.

        >>> Subproblem((5, -3, 4), (0,), (SIGN,), (Column(-1, 1),) * 3, norm=2).extent()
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
    except TypeError:  # an infinite bound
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


def reduced(subproblem: Subproblem) -> Subproblem:
    """Fold fixed columns into the sides, settle decided sides, and divide by the gcd.

    6x + 9y <= 20 becomes 2x + 3y <= 6.
    """
    weights, offset = list(subproblem.weights), 0
    for index, (low, high, _) in enumerate(subproblem.columns):
        if low == high and isinstance(low, int):
            offset += weights[index] * low
            weights[index] = 0
    return _divided(_settled(subproblem.with_numbers(weights, (side - offset for side in subproblem.sides))))


def _settled(subproblem: Subproblem) -> Subproblem:
    low, high = subproblem.extent()
    sides, verdicts = [], []
    for side, sense in zip(subproblem.sides, subproblem.senses):
        if high is not None and side >= high + (sense != AT_MOST):
            side = high + (sense != AT_MOST)
            verdicts.append(side - high)
        elif low is not None and side <= low - (sense != AT_LEAST):
            side = low - (sense != AT_LEAST)
            verdicts.append(side - low)
        sides.append(side)
    if len(verdicts) == len(sides):
        return subproblem.with_numbers([0] * len(subproblem.weights), verdicts)
    return subproblem.with_numbers(subproblem.weights, sides)


def _divided(subproblem: Subproblem) -> Subproblem:
    weights, sides, senses = subproblem[:3]
    divisor = math.gcd(*weights)
    if divisor <= 1:
        return subproblem
    if SIGN in senses or not all(subproblem.columns[index].integer for index in subproblem.support()):
        divisor = math.gcd(divisor, *sides)
    elif senses == (EQUAL,) and sides[0] % divisor:
        return subproblem.with_numbers([0] * len(weights), [1])
    rounded = [
        -(-side // divisor) if sense == AT_LEAST else side // divisor for side, sense in zip(sides, senses)
    ]
    return subproblem.with_numbers((weight // divisor for weight in weights), rounded)


def saturated(subproblem: Subproblem, sign: int) -> Subproblem:
    """Cut each weight down to the distance from one end of the row's range to past every side.

    ``sign`` is 1 for the low end and -1 for the high end. On 0/1 variables, 1000x + y <= 1000 becomes
    x + y <= 1.
    """
    end = subproblem._replace(norm=None).extent()[sign < 0]
    if end is None:
        return subproblem
    reached = AT_LEAST if sign > 0 else AT_MOST
    sides = zip(subproblem.sides, subproblem.senses)
    cap = max(1, *(sign * (side - end) + (sense != reached) for side, sense in sides))
    if cap >= max(map(abs, subproblem.weights), default=0):
        return subproblem
    weights, offset = list(subproblem.weights), 0
    for index, (weight, (low, high, integer)) in enumerate(zip(subproblem.weights, subproblem.columns)):
        if integer and abs(weight) > cap:
            weights[index] = cap if weight > 0 else -cap
            offset += (weight - weights[index]) * (low if sign * weight > 0 else high)
    return subproblem.with_numbers(weights, (side - offset for side in subproblem.sides))


def combination(parts: Sequence[Mapping[int, int]], factors: Sequence[int], width: int) -> list[int]:
    """Add up multiples of sparse forms."""
    weights = [0] * width
    for part, factor in zip(parts, factors):
        for index, entry in part.items():
            weights[index] += factor * entry
    return weights


def in_parts(
    subproblem: Subproblem, parts: Sequence[Mapping[int, int]], factors: Sequence[int]
) -> Subproblem:
    """Return the subproblem whose columns are the values of ``parts``, and whose weights are ``factors``."""
    columns = tuple(
        Column(*subproblem.extent(part.items()), all(subproblem.columns[index].integer for index in part))
        for part in parts
    )
    norm = subproblem.norm
    if norm is not None:
        sizes = [{index: abs(entry) for index, entry in part.items()} for part in parts]
        norm *= max(combination(sizes, [1] * len(parts), len(subproblem.weights)), default=0)
    return Subproblem(tuple(factors), subproblem.sides, subproblem.senses, columns, norm)


def equal_parts(subproblem: Subproblem) -> tuple[list[dict[int, int]], list[int]]:
    """Group the columns by the size of their weight, largest first; return the groups and those sizes."""
    groups: dict[int, dict[int, int]] = {}
    for index, weight in enumerate(subproblem.weights):
        if weight:
            groups.setdefault(abs(weight), {})[index] = 1 if weight > 0 else -1
    sizes = sorted(groups, reverse=True)
    return [groups[size] for size in sizes], sizes


def shifted(subproblem: Subproblem) -> tuple[Subproblem, list[int]]:
    """Move each column by the least integer that brings it to 0; return that subproblem, and the offsets."""
    offsets, columns = [], []
    for low, high, integer in subproblem.columns:
        offset = math.floor(max(0, low or 0)) + math.ceil(min(0, high or 0))
        offsets.append(offset)
        low, high = (None if bound is None else bound - offset for bound in (low, high))
        columns.append(Column(low, high, integer))
    total = dot(subproblem.weights, offsets)
    sides = tuple(side - total for side in subproblem.sides)
    return Subproblem(subproblem.weights, sides, subproblem.senses, tuple(columns), subproblem.norm), offsets


def homogenized(subproblem: Subproblem) -> Subproblem:
    """Make the sides columns and admit the unit vectors, so that every number keeps its sign."""
    columns = tuple(
        Column(low if low is None else min(low, 0), high if high is None else max(high, 1), integer)
        for low, high, integer in subproblem.columns
    ) + (Column(-1, 0),) * len(subproblem.sides)
    norm = None if subproblem.norm is None else subproblem.norm + 1
    return Subproblem(subproblem.weights + subproblem.sides, (0,), (SIGN,), columns, norm)
