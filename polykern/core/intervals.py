"""Interval arithmetic: the range of a monomial or a polynomial over a box. ``None`` is an infinite bound."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from polykern.core.limits import require_bits
from polykern.core.model import Domain, Monomial, Terms, collect, is_binary
from polykern.core.numbers import Number, power

Range: TypeAlias = tuple[Number | None, Number | None]


def _power_range(low: Number | None, high: Number | None, exponent: int) -> Range:
    first, last = (None if end is None else power(end, exponent) for end in (low, high))
    if exponent % 2 or (low is not None and low >= 0):
        return first, last
    if high is not None and high <= 0:
        return last, first
    return 0, None if first is None or last is None else max(first, last)


def _product_range(one: Range, other: Range) -> Range:
    if one == other == (0, 1):
        return one
    finite: list[Number] = []
    infinite_signs = set()
    for a, a_side in zip(one, (-1, 1)):
        for b, b_side in zip(other, (-1, 1)):
            if a == 0 or b == 0:
                finite.append(0)
            elif a is None or b is None:
                infinite_signs.add(((a or a_side) > 0) == ((b or b_side) > 0))
            else:
                finite.append(a * b)
                require_bits(finite[-1].numerator.bit_length(), "the range of a monomial")
    return None if False in infinite_signs else min(finite), None if True in infinite_signs else max(finite)


def monomial_range(monomial: Monomial, variables: Mapping[str, Domain]) -> Range:
    """Return the least and the largest value of a monomial.

    >>> monomial_range((("x", 2), ("y", 1)), {"x": Domain(-3, 2), "y": Domain(-1, None)})
    (-9, None)
    """
    if len(monomial) == 1 and monomial[0][1] == 1:
        return variables[monomial[0][0]][:2]
    result: Range = (1, 1)
    for position, (name, exponent) in enumerate(monomial):
        low, high, _ = variables[name]
        factor = (low, high) if exponent == 1 else _power_range(low, high, exponent)
        result = _product_range(result, factor) if position else factor
    return result


def times(factor: Number, interval: Range) -> Range:
    """Multiply a range by a number."""
    if not factor:
        return 0, 0
    low, high = interval if factor > 0 else interval[::-1]
    return None if low is None else factor * low, None if high is None else factor * high


def total(ranges: Iterable[Range]) -> Range:
    """Add up ranges."""
    least: Number | None = 0
    most: Number | None = 0
    for low, high in ranges:
        least = None if least is None or low is None else least + low
        most = None if most is None or high is None else most + high
    return least, most


def terms_range(terms: Terms, variables: Mapping[str, Domain]) -> Range:
    """Return bounds on a sum of terms; they are attained if no two terms share a variable."""
    least: Number | None = 0
    most: Number | None = 0
    for key, value in terms.items():  # every row passes through here, so this is spelled out
        is_single = len(key) == 1 and key[0][1] == 1
        low, high = variables[key[0][0]][:2] if is_single else monomial_range(key, variables)
        if value < 0:
            low, high = high, low
        if value:
            least = None if least is None or low is None else least + value * low
            most = None if most is None or high is None else most + value * high
    return least, most


def without_binary_powers(terms: Terms, variables: Mapping[str, Domain]) -> Terms:
    """Apply x^2 = x to the variables that are 0 or 1."""
    if not [key for key in terms for _, exponent in key if exponent > 1]:
        return terms

    return collect(
        (tuple((name, 1 if is_binary(variables[name]) else exponent) for name, exponent in key), value)
        for key, value in terms.items()
    )


def intersection(first: Range, second: Range) -> Range:
    """Intersect two ranges; the bounds of an empty result cross."""
    (low, high), (other_low, other_high) = first, second
    if low is None or (other_low is not None and other_low > low):
        low = other_low
    if high is None or (other_high is not None and other_high < high):
        high = other_high
    return low, high


def is_empty(low: Number | None, high: Number | None) -> bool:
    """Tell whether two bounds cross."""
    return low is not None and high is not None and low > high
