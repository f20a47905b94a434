"""Relaxing the sides of rows: by a feasibility tolerance, or by the rounding of their numbers."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from polykern.core.conditions import as_exclusion, as_hole
from polykern.core.doubles import DOUBLE_DIGITS, PRINTED_DIGITS, Ratio, Rounded
from polykern.core.errors import InputError
from polykern.core.intervals import monomial_range
from polykern.core.model import Domain, Model, Monomial, Row, evaluate, is_variable
from polykern.core.numbers import (
    Number,
    absolute,
    common_denominator,
    format_rough,
    rounded_up,
    shorten,
    simplest,
    to_number,
)
from polykern.core.printing import counted
from polykern.core.rows import clamped, is_integral

#: How far the sides of some rows give way, by their positions.
Allowances: TypeAlias = dict[int, Number]

#: The shares of a double's size that are put down to rounding: its last digits, a short sum's, and at most.
LAST_DIGITS, NARROW, WIDEST = Fraction(1, 10**14), Fraction(1, 10**13), Fraction(1, 10**9)
# With the widest share, no row gives way by more than floating-point solvers let pass, unless doubles are
# too coarse to show that.
_WIDEST_AMOUNT = Fraction(1, 10**7)
# A number with fewer decimal places is an amount of something, such as money, and is meant as it stands.
_FINEST_AMOUNT = 10**4
# The coefficient of an integer variable is a big M if it is this many times all smaller ones.
_BIG_M_GAP = 1000
_NAMED_ROWS = 3


def to_tolerance(value: Any) -> Number | None:
    """Return a tolerance exactly, if one is given."""
    share = None if value is None else to_number(value, "tolerance")
    if share and share < 0:
        raise InputError("tolerance must not be negative")
    return share


def _gives_way(row: Row, model: Model) -> bool:
    """Tell whether a row may be relaxed. An ordered set or a semi-continuous domain stays exact."""
    return not (as_exclusion(row) or as_hole(row)) or is_integral(row.terms, model.variables)


def _rest_of_side(side: Number, terms: Iterable[tuple[Monomial, Number]], model: Model) -> Number:
    """Return the size of a side, less what some terms can take up of it, the largest first."""
    for key, value in sorted(terms, key=lambda term: -absolute(term[1])):
        is_integer = is_integral([key], model.variables)
        amount = Fraction(side) / value
        domain = Domain(*monomial_range(key, model.variables))
        side -= value * clamped(round(amount) if is_integer else amount, domain)
    return absolute(side)


def _big_ms(row: Row, model: Model) -> list[tuple[Monomial, Number]]:
    """List the terms in integer variables whose coefficients are far larger than all others of a row."""
    terms, count = sorted(row.terms.items(), key=lambda term: -absolute(term[1])), 0
    for place, ((key, value), (_, smaller)) in enumerate(itertools.pairwise(terms), 1):
        if not is_integral([key], model.variables):
            break
        if absolute(value) >= _BIG_M_GAP * absolute(smaller):
            count = place
    return terms[:count]


def _widened_row(row: Row, below: Number, above: Number) -> Row:
    low = None if row.low is None else simplest(row.low - below)
    return row._replace(low=low, high=None if row.high is None else simplest(row.high + above))


def widened(model: Model, share: Number, with_big_ms: bool = False) -> Model:
    """Let each side of each row give way by a share of its size, or of 1 if it is smaller.

    The big Ms in a side do not count, but for the certificates of version 3, which took it ``with_big_ms``.
    """

    def allowance(side: Number | None, row: Row) -> Number:
        big_ms = _big_ms(row, model) if side and absolute(side) > 1 and not with_big_ms else []
        return share * max(1, min(absolute(side or 0), _rest_of_side(side or 0, big_ms, model)))

    rows = list(model.rows)
    for place, row in enumerate(rows):
        if _gives_way(row, model):
            rows[place] = _widened_row(row, allowance(row.low, row), allowance(row.high, row))
    return dataclasses.replace(model, rows=rows)


def with_allowances(model: Model, allowances: Allowances) -> Model:
    """Return a model in which some rows give way on both sides."""
    rows = list(model.rows)
    for place, amount in allowances.items():
        rows[place] = _widened_row(rows[place], amount, amount)
    return dataclasses.replace(model, rows=rows) if allowances else model


def rounding_allowances(model: Model, rounded: Mapping[Ratio, Rounded], share: Fraction) -> Allowances:
    """Return how far rounding may have moved each row. Only ``rounded`` numbers count.

    A double counts by a share of its size, and a shorter number by its last place. The share ``LAST_DIGITS``
    applies only where those digits could move an integer by 1.
    """
    shares = {
        size: share if number.digits >= DOUBLE_DIGITS else Fraction(number.error() / number.double)
        for size, number in rounded.items()
        if _FINEST_AMOUNT % number.bottom
        if number.digits >= DOUBLE_DIGITS
        or (share == WIDEST and (number.is_single or number.digits >= PRINTED_DIGITS))
    }

    def share_of(value: Number | None) -> Number:
        if value is None or type(value) is int:
            return 0
        return shares.get((abs(value.numerator), value.denominator), 0)

    has_integers = any(domain.integer for domain in model.variables.values())
    if not shares or (share == LAST_DIGITS and not has_integers):
        return {}
    of_bounds = {
        name: error
        for name, (low, high, integer) in model.variables.items()
        if not integer and (error := max(share_of(end) * absolute(end or 0) for end in (low, high)))
    }
    allowances: Allowances = {}
    for place, row in enumerate(model.rows):
        sides = [side for side in row[2:] if side is not None]
        # Sums of doubles near 1 that should cancel leave a residue.
        has_residue = any(share_of(side) and absolute(side) < LAST_DIGITS for side in sides)
        has_residue = has_residue and all(absolute(value) > _WIDEST_AMOUNT for value in row.terms.values())
        is_whole = is_integral(row.terms, model.variables)
        if share == LAST_DIGITS and not (is_whole or has_residue):
            continue
        own = {key: part for key, value in row.terms.items() if (part := share_of(value))}
        amount = share if has_residue else max((share_of(side) * absolute(side) for side in sides), default=0)
        for key, value in row.terms.items() if of_bounds else ():
            amount += absolute(value) * of_bounds.get(key[0][0], 0) * is_variable(key)
        if own and sides:
            exact = [term for term in row.terms.items() if term[0] not in own]
            activity = max(_rest_of_side(side, exact, model) for side in sides)
            amount += max(own.values()) * max(activity, *(absolute(row.terms[key]) for key in own))
        if amount and _gives_way(row, model):
            most = max(_WIDEST_AMOUNT * share / WIDEST, amount * LAST_DIGITS / WIDEST)
            allowances[place] = _in_last_places(min(amount, most), row)
    return {place: amount for place, amount in allowances.items() if amount}


def _in_last_places(amount: Number, row: Row) -> Number:
    """Round an allowance up to two digits, and then down to the row's own last place if that is finer."""
    amount, unit = rounded_up(amount, 2), common_denominator([*row.terms.values(), row.low, row.high])
    return simplest(Fraction(math.floor(amount * unit), unit)) or amount


def _miss(value: Number, low: Number | None, high: Number | None) -> Number:
    return simplest(max(0, 0 if low is None else low - value, 0 if high is None else value - high))


def _misses(model: Model, point: Mapping[str, Number]) -> Iterator[tuple[str, Number]]:
    for name, terms, low, high in model.rows:
        yield name, _miss(evaluate(terms, point), low, high)
    for name, (low, high, integer) in model.variables.items():
        value = point[name]
        yield name, max(_miss(value, low, high), min(value % 1, -value % 1) if integer else 0)


def violations(model: Model, point: Mapping[str, Number]) -> dict[str, Number]:
    """Return by how much a point misses each row and variable; of several under one name, the most."""
    found: dict[str, Number] = {}
    for name, amount in _misses(model, point):
        if amount > found.get(name, 0):
            found[name] = amount
    return found


def described(missed: Mapping[str, Number]) -> str:
    """Name the rows that are missed most, with the amounts."""
    worst = sorted(missed, key=missed.__getitem__, reverse=True)[:_NAMED_ROWS]
    text = ", ".join(f"row {shorten(name)} by {format_rough(missed[name])}" for name in worst)
    more = len(missed) - len(worst)
    return f"{text}, and {counted(more, 'more row')} by no more" if more else text
