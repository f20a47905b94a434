"""Linearizing a model: conditions become indicator constraints, and products McCormick's rows.

A product may have one factor with any domain. The others are bounded integers, and are written in binary.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from polykern.core.conditions import Indicator, as_exclusion, as_hole, as_indicator
from polykern.core.errors import CertificateError
from polykern.core.intervals import monomial_range, terms_range
from polykern.core.limits import require
from polykern.core.model import (
    BINARY,
    Domain,
    Model,
    Monomial,
    Row,
    Terms,
    collect,
    is_linear,
    is_variable,
    make_row,
    primed,
)
from polykern.core.numbers import Number, shorten
from polykern.core.rows import is_discrete, span


class IndicatorForm(NamedTuple):
    """A model with indicator constraints beside its rows. The model has their binary variables."""

    model: Model
    indicators: list[Indicator]


def _with_idle_side(row: Row, variables: dict[str, Domain]) -> Row:
    """Give a row back a side that its range implies: where x and y are not negative, xy <= 0 is xy == 0."""
    least, most = terms_range(row.terms, variables)
    low, high = least if row.low is None else row.low, most if row.high is None else row.high
    return row._replace(low=low, high=high)


def indicator_form(source: Model) -> IndicatorForm:
    """Turn the rows that are conditions into indicators, with new binary variables where needed."""
    model = Model(dict(source.variables), [], source.objective, source.maximize)
    indicators: list[Indicator] = []
    allowing: dict[str, str] = {}

    def new_binary() -> str:
        name = primed(f"switch{len(model.variables)}", model.variables)
        model.variables[name] = BINARY
        return name

    def allows(name: str, row: Row) -> Terms:
        """Return the binary variable that lets a variable be non-zero."""
        if name not in allowing:
            allowing[name] = new_binary()
            indicators.append(Indicator(allowing[name], 0, Row(row.name, {((name, 1),): 1}, 0, 0)))
        return {((allowing[name], 1),): 1}

    for row in source.rows:
        if is_linear(row.terms):
            model.rows.append(row)
        elif indicator := as_indicator(row, source.variables):
            indicators.append(indicator)
        elif pair := as_exclusion(_with_idle_side(row, source.variables)):
            model.rows.append(Row(row.name, allows(pair[0], row) | allows(pair[1], row), None, 1))
        elif hole := as_hole(row):
            terms: Terms = {((hole[0], 1),): 1}
            binary = new_binary()
            indicators.append(Indicator(binary, 0, Row(row.name, terms, None, hole[1])))
            indicators.append(Indicator(binary, 1, Row(row.name, terms, hole[2], None)))
        else:
            model.rows.append(row)
    return IndicatorForm(model, indicators)


def big_m_rows(indicator: Indicator, variables: dict[str, Domain]) -> Iterator[Row | None]:
    """Yield a linear row for each side of an indicator; ``None`` for one whose terms have no bound."""
    binary, value, (name, terms, low, high) = indicator
    least, most = terms_range(terms, variables)
    for side, end, is_upper in ((low, least, False), (high, most, True)):
        if side is None:
            continue
        if end is None:
            yield None
        elif (end > side) == is_upper and end != side:
            # The side moves to the end of the range when the binary variable leaves its value.
            slope: Number = end - side if value else side - end
            limit = end if value else side
            body = collect([*terms.items(), (((binary, 1),), slope)])
            yield Row(name, body, None, limit) if is_upper else Row(name, body, limit, None)


def linearized(source: Model) -> Model | None:
    """Return the model with big Ms in place of its conditions, or ``None`` if some lack the bounds."""
    model, indicators = indicator_form(source)
    for indicator in indicators:
        for row in big_m_rows(indicator, model.variables):
            if row is None:
                return None
            model.rows.append(row)
    return model


def nonlinear_factors(key: Monomial, variables: dict[str, Domain]) -> list[str]:
    """List the factors of a monomial that are no bounded integers; a power counts twice."""
    return [name for name, n in key if not is_discrete([((name, n),)], variables) for _ in range(min(n, 2))]


def mccormick_rows(result: Monomial, binary: Monomial, factor: Monomial, domain: Domain) -> Iterator[Row]:
    """Yield McCormick's rows, by which a result is 0 where a binary variable is 0, and else is a factor."""
    for end, sides in ((domain.low, (0, None)), (domain.high, (None, 0))):
        if end is not None:
            yield make_row("product", collect([(result, 1), (binary, -end)]), *sides)
            yield make_row("product", collect([(factor, 1), (result, -1), (binary, end), ((), -end)]), *sides)


def linear_form(source: Model) -> IndicatorForm:
    """Return linear rows and indicators whose points are the source's, with further variables added.

    An indicator whose terms have bounds becomes a row with a big M.
    """
    model, indicators = indicator_form(source)
    products, rows = _ProductVariables(model, indicators), list(model.rows)
    for position, (name, terms, low, high) in enumerate(rows):
        model.rows[position] = Row(name, products.linear(terms), low, high)
    model.objective = products.linear(model.objective or {})
    waiting = []
    for indicator in indicators:
        sides = list(big_m_rows(indicator, model.variables))
        model.rows += filter(None, sides)
        if None in sides:
            waiting.append(indicator)
    return IndicatorForm(model, waiting)


class _ProductVariables:
    """Adds a variable for each product to a model, with the rows and indicators that define it."""

    def __init__(self, model: Model, indicators: list[Indicator]) -> None:
        self._model, self._indicators, self._variables = model, indicators, model.variables
        self._columns: dict[Monomial, Monomial] = {}
        self._digits: dict[str, list[Monomial]] = {}

    def linear(self, terms: Terms) -> Terms:
        """Return terms with a variable in place of each product."""
        return terms if all(map(is_variable, terms)) else {self._column(key): n for key, n in terms.items()}

    def _new(self, domain: Domain) -> Monomial:
        require("terms", len(self._variables), "writing the products as linear rows")
        name = primed(f"product{len(self._variables)}", self._variables)
        self._variables[name] = domain
        return ((name, 1),)

    def _add(self, pairs: list[tuple[Monomial, Any]], low: Number | None, high: Number | None) -> None:
        self._model.rows.append(make_row("product", collect(pairs), low, high))

    def _column(self, key: Monomial) -> Monomial:
        """Return the variable of a monomial, built up from its widest factor."""
        nonlinear = nonlinear_factors(key, self._variables)
        if len(nonlinear) > 1:
            raise CertificateError(f"a product of {shorten(nonlinear[0])} has no linear form")
        widths = {name: math.inf if name in nonlinear else span(self._variables[name]) for name, _ in key}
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
        domain = self._variables[name]
        if domain == BINARY:
            return self._times_binary(((name, 1),), column)
        if name not in self._digits:
            self._digits[name] = [self._new(BINARY) for _ in range(int(span(domain)).bit_length())]
            digits = [(digit, -(1 << place)) for place, digit in enumerate(self._digits[name])]
            self._add([(((name, 1),), 1), *digits], domain.low, domain.low)
        is_integer = self._variables[column[0][0]].integer
        result = self._new(Domain(*monomial_range(key, self._variables), is_integer))
        parts = [(self._times_binary(digit, column), 1 << k) for k, digit in enumerate(self._digits[name])]
        self._add([(result, -1), (column, domain.low), *parts], 0, 0)
        return result

    def _times_binary(self, binary: Monomial, column: Monomial) -> Monomial:
        """Return a variable for a binary variable times a column, with McCormick's rows."""
        low, high, is_integer = self._variables[column[0][0]]
        result = self._new(Domain(low and min(low, 0), high and max(high, 0), is_integer))
        self._model.rows += mccormick_rows(result, binary, column, Domain(low, high))
        if low is None or high is None:
            for value, terms in enumerate(({result: 1}, {result: 1, column: -1})):
                self._indicators.append(Indicator(binary[0][0], value, Row("product", dict(terms), 0, 0)))
        return result
