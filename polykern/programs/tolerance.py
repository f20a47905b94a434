"""Letting the sides of rows give way, and telling when a model is infeasible only by a hair."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from polykern.core.conditions import as_exclusion, as_gap
from polykern.core.errors import InputError
from polykern.core.model import Model, Row, Variable, evaluate, names_in
from polykern.core.numbers import Number, format_rough, shorten, simplest, to_number
from polykern.core.printing import counted
from polykern.core.rows import continuous_names, nonlinear_names

#: How far a side gives way.
Allowance: TypeAlias = Callable[[Number], Number]
#: The tolerance that covers any hair.
HAIR = Fraction(1, 10**9)
#: A hair is no wider than what floating-point solvers let pass, unless doubles are too coarse to show that.
_WIDEST_HAIR, _FINEST_SHARE = Fraction(1, 10**7), Fraction(1, 10**14)
#: A number is fine if it is no integer, and has a numerator or a denominator of this size.
_FINE = 10**8
#: Sums of doubles near 1 that should cancel leave less than this.
_RESIDUE = Fraction(1, 10**14)
_NAMED_ROWS = 3


def to_tolerance(value: Any) -> Number | None:
    """Return a tolerance exactly, if one is given."""
    share = None if value is None else to_number(value, "tolerance")
    if share and share < 0:
        raise InputError("tolerance must not be negative")
    return share


def _gives_way(row: Row, model: Model) -> bool:
    """An ordered set or a semi-continuous variable is a choice, and stays as exact as an integer."""
    return not (as_exclusion(row) or as_gap(row)) or all(
        model.variables[name].integer for name in names_in(row.terms)
    )


def _widened_row(row: Row, allowance: Allowance) -> Row:
    low = None if row.low is None else simplest(row.low - allowance(row.low))
    return row._replace(low=low, high=None if row.high is None else simplest(row.high + allowance(row.high)))


def widened(model: Model, share: Number) -> Model:
    """Let each side of each row give way by a share of its size, or of 1 if it is smaller."""

    def allowance(side: Number) -> Number:
        return share * max(1, side, -side)

    rows = [_widened_row(row, allowance) if _gives_way(row, model) else row for row in model.rows]
    return dataclasses.replace(model, rows=rows)


def _hair(side: Number) -> Number:
    size = max(1, side, -side)
    return min(HAIR * size, max(_WIDEST_HAIR, _FINEST_SHARE * size))


def _is_fine(value: Number | None) -> bool:
    if value is None or type(value) is int:
        return False
    return max(abs(value.numerator), value.denominator) >= _FINE


def _doubtful_rows(model: Model) -> set[int]:
    """Return the rows with a fine number, or a variable with a fine bound. Others are meant as they stand."""
    fine = {name for name, kind in model.variables.items() if any(map(_is_fine, kind[:2]))}
    return {
        place
        for place, row in enumerate(model.rows)
        if any(map(_is_fine, (*row.terms.values(), row.low, row.high)))
        or (fine and not fine.isdisjoint(names_in(row.terms)))
        if _gives_way(row, model)
    }


def widened_by_a_hair(model: Model, part: Number = 1) -> Model | None:
    """Let the rows that may hold rounding give way by a part of a hair; ``None`` if there are none."""
    doubtful, rows = _doubtful_rows(model), list(model.rows)
    for place in doubtful:
        rows[place] = _widened_row(rows[place], lambda side: part * _hair(side))
    return dataclasses.replace(model, rows=rows) if doubtful else None


def without_residues(model: Model) -> Model:
    """Let a row give way in the last digits of a double, where those could move an integer by 1.

    That is a row on integers alone, or one whose side is what cancellation leaves of 0.
    """
    rows = list(model.rows)
    for place in _doubtful_rows(model):
        _, terms, low, high = row = rows[place]
        is_residue = any(side and -_RESIDUE < side < _RESIDUE for side in (low, high))
        is_whole = all(model.variables[name].integer for name in names_in(terms))
        if (is_residue or is_whole) and any(max(value, -value) > _WIDEST_HAIR for value in terms.values()):
            rows[place] = _widened_row(row, lambda side: _hair(side) * _RESIDUE / HAIR)
    return dataclasses.replace(model, rows=rows)


def nearest_miss(model: Model) -> Model | None:
    """Return a model whose points miss this one by a hair at most, or ``None`` if no row may hold rounding.

    Where that takes no other kind of solver, its objective is the sum of what the rows are missed by.
    """
    if not continuous_names(model) or nonlinear_names(Model(model.variables, model.rows)):
        return widened_by_a_hair(Model(model.variables, model.rows))
    elastic = Model(dict(model.variables), list(model.rows), {})
    stem = "miss"
    while any(name.startswith(stem) for name in model.variables):
        stem += "_"
    for place in sorted(_doubtful_rows(model)):
        row = model.rows[place]
        misses = {
            f"{stem}{place}{word}": (sign, side)
            for word, sign, side in (("low", 1, row.low), ("high", -1, row.high))
            if side is not None
        }
        elastic.variables |= {name: Variable(0, _hair(side), False) for name, (_, side) in misses.items()}
        terms = {((name, 1),): sign for name, (sign, _) in misses.items()}
        elastic.rows[place] = row._replace(terms=row.terms | terms)
    elastic.objective = {((name, 1),): 1 for name in elastic.variables if name not in model.variables}
    return elastic if elastic.objective else None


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
