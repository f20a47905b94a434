"""The bounds that one row implies for its variables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from polykern.certificates.fields import Meter
from polykern.core.intervals import Range, monomial_range, times
from polykern.core.model import Model, Monomial, Row, Variable, all_rows, is_linear, is_variable
from polykern.core.numbers import Number


def bounds_meter(model: Model) -> Meter:
    """Return the meter for all bounds that are inferred in a program."""
    return Meter(allowance=1000 * sum(len(row.terms) for row in all_rows(model)))


def _length(numbers: Iterable[Number | None]) -> int:
    """Return the most bits of any number, above and below its fraction bar."""
    sizes = [n.numerator.bit_length() + n.denominator.bit_length() for n in numbers if n is not None]
    return max(sizes, default=0)


def _charge(row: Row, variables: Mapping[str, Variable], meter: Meter) -> None:
    own = _length([*row.terms.values(), row.low, row.high])
    if linear := is_linear(row.terms):
        size = _length([end for key in row.terms for end in variables[key[0][0]][:2]])
    else:
        size = max(sum(n * _length(variables[name][:2]) for name, n in key) for key in row.terms)
    meter.spend(20 * len(row.terms) + 40, size + own)
    meter.spend(2 * len(row.terms), size, own if linear else own + size)
    meter.spend(2, own, own)


def implied_bounds(row: Row, variables: Mapping[str, Variable], meter: Meter) -> dict[str, Variable]:
    """Return the variables whose bounds the row tightens; if it cannot hold, some bounds may cross.

    New bounds are integers: rounded inwards for an integer variable, and outwards for a continuous one.

    >>> implied_bounds(Row("r", {(("x", 2),): 3}, None, 50), {"x": Variable(None, None)}, Meter())
    {'x': Variable(low=-4, high=4, integer=True)}
    """
    _charge(row, variables, meter)
    ranges = [times(value, monomial_range(key, variables)) for key, value in row.terms.items()]
    lows = _left_for_each(row.low, [high for _, high in ranges])
    highs = _left_for_each(row.high, [low for low, _ in ranges])
    found: dict[str, Variable] = {}
    for (key, value), own, left in zip(row.terms.items(), ranges, zip(lows, highs)):
        if (allowed := intersection(own, left)) == own:
            continue
        for name, (low, high), divisor in _factor_ranges(key, allowed, value, variables):
            old = found.get(name, variables[name])
            up = 1 if old.integer else -1
            low = None if low is None else -up * (-up * low // divisor)
            high = None if high is None else up * (up * high // divisor)
            if (ends := intersection(old[:2], (low, high))) != old[:2]:
                found[name] = Variable(*ends, old.integer)
    return found


def intersection(first: Range, second: Range) -> Range:
    """Intersect two ranges; the ends of an empty result cross."""
    (low, high), (other_low, other_high) = first, second
    if low is None or (other_low is not None and other_low > low):
        low = other_low
    if high is None or (other_high is not None and other_high < high):
        high = other_high
    return low, high


def _left_for_each(side: Number | None, ends: list[Number | None]) -> list[Number | None]:
    """Return the side less the ends of all other terms, for each term."""
    if side is None or (unbounded := ends.count(None)) > 1:
        return [None] * len(ends)
    left = side - sum(filter(None, ends))
    return [left if end is None else None if unbounded else left + end for end in ends]


def _factor_ranges(
    key: Monomial, allowed: Range, value: Number, variables: Mapping[str, Variable]
) -> Iterator[tuple[str, Range, Number]]:
    """Bound each variable of a term that lies in a range: by two ends, and a positive divisor of both."""
    low, high = allowed
    if is_variable(key):
        yield (key[0][0], allowed, value) if value > 0 else (key[0][0], times(-1, allowed), -value)
    elif low is not None and high is not None:
        least = [_least_size(monomial_range((factor,), variables)) for factor in key]
        zeros, product = least.count(0), math.prod(size for size in least if size)
        for (name, exponent), size in zip(key, least):
            if zeros == (not size):
                power = Fraction(max(-low, high, 0) * (size or 1), max(value, -value) * product)
                root = _root(math.floor(power), exponent)
                root += not variables[name].integer and root**exponent < power
                yield name, (-root, root), 1


def _least_size(ends: Range) -> Number:
    low, high = ends
    return max(0, low or 0, -(high or 0))


def _root(value: int, exponent: int) -> int:
    """Return the largest integer whose power is at most ``value``, by Newton's method."""
    if exponent >= value.bit_length():
        return min(value, 1)
    root = 1 << -(-value.bit_length() // exponent)
    while (better := ((exponent - 1) * root + value // root ** (exponent - 1)) // exponent) < root:
        root = better
    return int(root)
