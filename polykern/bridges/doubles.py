"""Exact numbers, and the doubles that other libraries hold."""

from __future__ import annotations

import math
from fractions import Fraction

from polykern.core.numbers import Number, to_number

#: Every integer up to this size is a double.
LARGEST = 2**53


def nearest_double(value: Number) -> float:
    """Round a number; one past all doubles becomes an infinity."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def is_double(value: Number) -> bool:
    """Tell whether a number is a double, or the shortest decimal of one.

    >>> is_double(10**30), is_double(10**30 + 1)
    (True, False)
    """
    double = nearest_double(value)
    return math.isfinite(double) and value in (to_number(repr(double)), Fraction(double))


def as_value(value: Number) -> int | float:
    """Return a variable's value for another library: an integer exactly, and a fraction rounded."""
    return int(value) if isinstance(value, int) else nearest_double(value)
