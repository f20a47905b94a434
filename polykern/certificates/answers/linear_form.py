"""A model with conditions and products as one with linear rows, some of which a 0/1 variable switches on.

A product may have one factor of any kind. The others are bounded integers, and are written in binary.
"""

from __future__ import annotations

import math
from typing import Any

from polykern.certificates.switches import Switched, big_m_rows, switched
from polykern.core.conditions import Indicator
from polykern.core.errors import CertificateError
from polykern.core.intervals import monomial_range
from polykern.core.limits import require
from polykern.core.model import BINARY, Model, Monomial, Row, Terms, Variable, collect, is_variable, row
from polykern.core.numbers import Number, shorten
from polykern.core.rows import is_closed, span


def curved_factors(key: Monomial, variables: dict[str, Variable]) -> list[str]:
    """List the factors of a monomial that are no bounded integers; a power counts twice."""
    kinds = ((name, exponent, variables[name]) for name, exponent in key)
    return [
        name for name, n, kind in kinds if not (kind.integer and is_closed(kind)) for _ in range(min(n, 2))
    ]


def linear_form(source: Model) -> Switched:
    """Return linear rows and indicators whose points are the source's, with further variables added.

    An indicator whose terms have bounds becomes a row with a big M.
    """
    model, indicators = switched(source)
    products, rows = _Products(model, indicators), list(model.rows)
    for position, (name, terms, low, high) in enumerate(rows):
        model.rows[position] = Row(name, products.linear(terms), low, high)
    model.objective = products.linear(model.objective or {})
    waiting = []
    for indicator in indicators:
        sides = list(big_m_rows(indicator, model.variables))
        model.rows += filter(None, sides)
        if None in sides:
            waiting.append(indicator)
    return Switched(model, waiting)


class _Products:
    """Adds a variable for each product to a model, with the rows and indicators that define it."""

    def __init__(self, model: Model, indicators: list[Indicator]) -> None:
        self._model, self._indicators, self._variables = model, indicators, model.variables
        self._columns: dict[Monomial, Monomial] = {}
        self._digits: dict[str, list[Monomial]] = {}

    def linear(self, terms: Terms) -> Terms:
        """Return terms with a variable in place of each product."""
        return terms if all(map(is_variable, terms)) else {self._column(key): n for key, n in terms.items()}

    def _new(self, kind: Variable) -> Monomial:
        require("terms", len(self._variables), "writing the products as linear rows")
        name = f"product{len(self._variables)}"
        while name in self._variables:
            name += "'"
        self._variables[name] = kind
        return ((name, 1),)

    def _add(self, pairs: list[tuple[Monomial, Any]], low: Number | None, high: Number | None) -> None:
        self._model.rows.append(row("product", collect(pairs), low, high))

    def _column(self, key: Monomial) -> Monomial:
        """Return the variable of a monomial, built up from its widest factor."""
        curved = curved_factors(key, self._variables)
        if len(curved) > 1:
            raise CertificateError(f"a product of {shorten(curved[0])} has no linear form")
        widths = {name: math.inf if name in curved else span(self._variables[name]) for name, _ in key}
        powers: dict[str, int] = {}
        column: Monomial = ()
        for name, exponent in sorted(key, key=lambda factor: widths[factor[0]], reverse=True):
            for powers[name] in range(1, exponent + 1):
                part = tuple(sorted(powers.items()))
                if part not in self._columns:
                    self._columns[part] = self._times(name, column, part) if column else part
                column = self._columns[part]
        return column

    def _times(self, name: str, column: Monomial, key: Monomial) -> Monomial:
        """Return a variable for a bounded integer times a column; ``key`` is their product."""
        kind = self._variables[name]
        if kind == BINARY:
            return self._switched(((name, 1),), column)
        if name not in self._digits:
            self._digits[name] = [self._new(BINARY) for _ in range(int(span(kind)).bit_length())]
            digits = [(digit, -(1 << place)) for place, digit in enumerate(self._digits[name])]
            self._add([(((name, 1),), 1), *digits], kind.low, kind.low)
        is_integer = self._variables[column[0][0]].integer
        result = self._new(Variable(*monomial_range(key, self._variables), is_integer))
        parts = [(self._switched(digit, column), 1 << k) for k, digit in enumerate(self._digits[name])]
        self._add([(result, -1), (column, kind.low), *parts], 0, 0)
        return result

    def _switched(self, switch: Monomial, column: Monomial) -> Monomial:
        """Return a variable for a switch times a column, with the rows of McCormick."""
        low, high, is_integer = self._variables[column[0][0]]
        result = self._new(Variable(low and min(low, 0), high and max(high, 0), is_integer))
        for end, sides in ((low, (0, None)), (high, (None, 0))):
            if end is not None:
                self._add([(result, 1), (switch, -end)], *sides)
                self._add([(column, 1), (result, -1), (switch, end), ((), -end)], *sides)
        if low is None or high is None:
            for value, terms in enumerate(({result: 1}, {result: 1, column: -1})):
                self._indicators.append(Indicator(switch[0][0], value, Row("product", dict(terms), 0, 0)))
        return result
