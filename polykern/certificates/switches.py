"""Indicator, exclusion and gap rows as linear rows that 0/1 variables switch on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from polykern.core.conditions import Indicator, as_exclusion, as_gap, as_indicator
from polykern.core.intervals import terms_range
from polykern.core.model import BINARY, Model, Row, Terms, Variable, collect, is_linear
from polykern.core.numbers import Number


class Switched(NamedTuple):
    """A model, and rows that hold only where their switch has a value. The model has the switches."""

    model: Model
    indicators: list[Indicator]


def _with_idle_side(row: Row, variables: dict[str, Variable]) -> Row:
    """Give a row back a side that its range implies: where x and y are not negative, xy <= 0 is xy == 0."""
    least, most = terms_range(row.terms, variables)
    return row._replace(
        low=least if row.low is None else row.low, high=most if row.high is None else row.high
    )


def switched(source: Model) -> Switched:
    """Take the conditions out of a model's rows. Its points are the source's, with the new switches added."""
    model = Model(dict(source.variables), [], source.objective, source.maximize)
    indicators: list[Indicator] = []
    allowing: dict[str, str] = {}

    def new_switch() -> str:
        name = f"switch{len(model.variables)}"
        while name in model.variables:
            name += "'"
        model.variables[name] = BINARY
        return name

    def allows(name: str, row: Row) -> Terms:
        """Return the switch that lets a variable be non-zero."""
        if name not in allowing:
            allowing[name] = new_switch()
            indicators.append(Indicator(allowing[name], 0, Row(row.name, {((name, 1),): 1}, 0, 0)))
        return {((allowing[name], 1),): 1}

    for row in source.rows:
        if is_linear(row.terms):
            model.rows.append(row)
        elif indicator := as_indicator(row, source.variables):
            indicators.append(indicator)
        elif pair := as_exclusion(_with_idle_side(row, source.variables)):
            model.rows.append(Row(row.name, allows(pair[0], row) | allows(pair[1], row), None, 1))
        elif gap := as_gap(row):
            terms: Terms = {((gap[0], 1),): 1}
            switch = new_switch()
            indicators.append(Indicator(switch, 0, Row(row.name, terms, None, gap[1])))
            indicators.append(Indicator(switch, 1, Row(row.name, terms, gap[2], None)))
        else:
            model.rows.append(row)
    return Switched(model, indicators)


def big_m_rows(indicator: Indicator, variables: dict[str, Variable]) -> Iterator[Row | None]:
    """Yield a linear row for each side of an indicator; ``None`` for one whose terms have no bound."""
    switch, value, (name, terms, low, high) = indicator
    least, most = terms_range(terms, variables)
    for side, end, is_upper in ((low, least, False), (high, most, True)):
        if side is None:
            continue
        if end is None:
            yield None
        elif (end > side) == is_upper and end != side:
            # The side moves to the end of the range when the switch leaves its value.
            slope: Number = end - side if value else side - end
            limit = end if value else side
            body = collect([*terms.items(), (((switch, 1),), slope)])
            yield Row(name, body, None, limit) if is_upper else Row(name, body, limit, None)


def linearized(source: Model) -> Model | None:
    """Return the model with big Ms in place of its conditions, or ``None`` if some lack the bounds."""
    model, indicators = switched(source)
    for indicator in indicators:
        for row in big_m_rows(indicator, model.variables):
            if row is None:
                return None
            model.rows.append(row)
    return model
