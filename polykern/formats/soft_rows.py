"""The soft rows of WBO, which may fail at a price, as an objective and indicator rows."""

from __future__ import annotations

from collections.abc import Container, Iterator
from fractions import Fraction
from itertools import count

from polykern.core import model as _model
from polykern.core.model import Monomial, Row, Terms, between
from polykern.core.numbers import Number, common_denominator


def switch_names(taken: Container[str]) -> Iterator[str]:
    """Give the names of the variables that are 1 where a soft row may fail: ``soft1``, ``soft2``, ..."""
    return (name for number in count(1) if (name := f"soft{number}") not in taken)


def needs_switch(row: Row) -> bool:
    """Tell whether a soft row needs a variable of its own; the price of a single term is a term itself."""
    return len(row.terms) > 1


def price(weight: Number, row: Row) -> list[tuple[Monomial, Number]]:
    """Return the price of a soft row that needs no switch. Its one product of 0/1 variables is 0 or 1."""

    def at(total: Number) -> Number:
        return 0 if between(total, row.low, row.high) else weight

    return [((), at(0)), *((key, at(value) - at(0)) for key, value in row.terms.items())]


def top_row(cost: Terms, top: Number) -> Row | None:
    """Return the row that keeps the cost below ``top``, or ``None`` if the cost cannot reach it."""
    if sum(value for key, value in cost.items() if value > 0 or not key) < top:
        return None
    step = Fraction(1, common_denominator([*cost.values(), top]))
    slack = _model.collect([*((key, -value) for key, value in cost.items()), ((), top - step)])
    return _model.make_row("c1", slack, 0, None)
