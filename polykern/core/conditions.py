"""Indicator constraints, complementarity and holes in a domain, all written as polynomial rows.

===================================  =========================
The condition                        Its row
===================================  =========================
if b is 1, then a·x <= c             b·(a·x − c) <= 0
if b is 0, then a·x <= c             (1 − b)·(a·x − c) <= 0
x·y is 0 (an exclusion)              x·y == 0
x is not in (p, q) (a hole)          (x − p)·(x − q) >= 0
===================================  =========================

The recognisers look at a row's shape alone: its name, its scale and the order of its terms do not matter.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from polykern.core.errors import InputError
from polykern.core.model import (
    Domain,
    Row,
    Terms,
    between,
    collect,
    degree,
    is_binary,
    less_constant,
    make_row,
    monomial,
    product,
)
from polykern.core.numbers import Number, simplest


class Indicator(NamedTuple):
    """An indicator constraint: ``row`` must hold wherever the binary ``variable`` has ``value``."""

    variable: str
    value: int
    row: Row


def _where(terms: Terms, binary: str, value: int) -> Terms:
    """Put 0 or 1 in for a variable."""
    return collect(
        (tuple(factor for factor in key if factor[0] != binary), coefficient)
        for key, coefficient in terms.items()
        if value == 1 or all(name != binary for name, _ in key)
    )


def indicator_on(row: Row, binary: str) -> Indicator | None:
    """Return a row of any degree as an indicator on a binary variable, if it is one.

    It is one if it always holds at one value of that variable.
    """
    cases = [make_row(row.name, _where(row.terms, binary, value), row.low, row.high) for value in (0, 1)]
    for value in (1, 0):
        idle = cases[1 - value]
        if not idle.terms and between(0, idle.low, idle.high):
            return Indicator(binary, value, cases[value])
    return None


def as_indicator(row: Row, variables: Mapping[str, Domain]) -> Indicator | None:
    """Return the indicator with a linear row that a row of degree 2 is, or ``None``.

    The inner row has the name, the scale and the missing sides of ``row``, and lacks the binary variable.
    It is a range if ``row`` is one. Of two binary variables that would do, the first by name is taken.

    >>> b_x, b = (("b", 1), ("x", 1)), (("b", 1),)
    >>> as_indicator(Row("r", {b_x: 2, b: -6}, None, 0), {"b": Domain(0, 1), "x": Domain(0, 9)})
    Indicator(variable='b', value=1, row=Row(name='r', terms={(('x', 1),): 2}, low=None, high=6))
    """
    pair = next((key for key in row.terms if len(key) == 2), None)
    if pair is None or degree(row.terms) != 2:
        return None
    for name, _ in pair:
        found = indicator_on(row, name) if is_binary(variables[name]) else None
        if found is not None and degree(found.row.terms) == 1:
            return found
    return None


def indicator_row(indicator: Indicator) -> Row:
    """Return the polynomial row of an indicator whose own row has one side, or is an equality.

    The result is linear if the inner row has no terms. In that row, the binary variable counts as its value.
    """
    binary, value, (name, terms, low, high) = indicator
    side = high if low is None else low
    if side is None or high not in (None, side):
        raise InputError(f"row {name}: an indicator's row must have one side, or be an equality")
    excess = _where(less_constant(terms, side), binary, value)
    literal: Terms = {((binary, 1),): 1} if value else {(): 1, ((binary, 1),): -1}
    sides = None if low is None else 0, None if high is None else 0
    return make_row(name, product(literal, excess), *sides)


def as_exclusion(row: Row) -> tuple[str, str] | None:
    """Return x and y, in the order of their names, if the row is a multiple of ``x*y == 0``."""
    if len(row.terms) != 1 or row.low != 0 or row.high != 0:
        return None
    (key,) = row.terms
    if [exponent for _, exponent in key] != [1, 1]:
        return None
    return key[0][0], key[1][0]


def exclusion_row(name: str, one: str, other: str) -> Row:
    """Return the row that keeps two variables from both being non-zero."""
    return Row(name, {monomial([(one, 1), (other, 1)]): 1}, 0, 0)


def _square_root(value: Fraction) -> Fraction | None:
    root = Fraction(math.isqrt(value.numerator), math.isqrt(value.denominator))
    return root if root * root == value else None


def as_hole(row: Row) -> tuple[str, Number, Number] | None:
    """Return ``(x, p, q)`` if the row says only that x is not strictly between the rationals p < q.

    >>> as_hole(Row("r", {(("x", 2),): -2, (("x", 1),): 5}, None, 0))
    ('x', 0, Fraction(5, 2))
    """
    if len(row.terms) > 2 or degree(row.terms) != 2:
        return None
    name = next(iter(row.terms))[0][0]
    square, linear = ((name, 2),), ((name, 1),)
    if not row.terms.keys() <= {square, linear}:
        return None
    leading = row.terms[square]
    side, other_side = (row.low, row.high) if leading > 0 else (row.high, row.low)
    if side is None or other_side is not None:
        return None
    # The row is (x - middle)^2 >= reach.
    middle = Fraction(-row.terms.get(linear, 0), 2 * leading)
    reach = Fraction(side, leading) + middle * middle
    radius = _square_root(reach) if reach > 0 else None
    if radius is None:
        return None
    return name, simplest(middle - radius), simplest(middle + radius)


def hole_row(name: str, variable: str, low: Number, high: Number) -> Row:
    """Return the row that keeps a variable from lying strictly between ``low`` and ``high``."""
    terms = collect([(((variable, 2),), 1), (((variable, 1),), -low - high)])
    return Row(name, terms, simplest(-low * high), None)
