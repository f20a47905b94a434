"""Plain forms of rows and models, with the same points."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

from polykern.core.intervals import terms_range, without_binary_powers
from polykern.core.model import (
    Model,
    Monomial,
    Row,
    Terms,
    Variable,
    collect,
    is_variable,
    names_in,
    objective_row,
    row,
    scaled,
)
from polykern.core.numbers import Number, common_denominator, power


def is_closed(kind: Variable) -> bool:
    """Tell whether a variable has both bounds."""
    return kind.low is not None and kind.high is not None


def is_discrete(terms: Iterable[Monomial], variables: Mapping[str, Variable]) -> bool:
    """Tell whether the terms hold only bounded integer variables."""
    return all(variables[name].integer and is_closed(variables[name]) for name in names_in(terms))


def magnitude(kind: Variable) -> int:
    """Return the size of a variable's larger bound, rounded up."""
    return max(math.ceil(sign * end) for end in (kind.low or 0, kind.high or 0) for sign in (1, -1))


def span(kind: Variable) -> Number:
    """Return the distance between the bounds of a variable that has both."""
    return (kind.high or 0) - (kind.low or 0)


def clamped(value: Number, kind: Variable) -> Number:
    """Return the value within a variable's bounds that is nearest to a given one."""
    if kind.low is not None and value < kind.low:
        return kind.low
    return kind.high if kind.high is not None and value > kind.high else value


def within(kind: Variable, centre: Number, radius: int) -> Variable:
    """Cut a variable's range to a distance from the centre, which is first moved inside it."""
    middle = clamped(centre, kind)
    return Variable(clamped(middle - radius, kind), clamped(middle + radius, kind), kind.integer)


def all_terms(model: Model) -> list[Terms]:
    """List the terms of the objective and of each row."""
    return [model.objective or {}, *(each.terms for each in model.rows)]


def nonlinear_names(model: Model) -> list[str]:
    """List the variables that occur in a product or a power."""
    return names_in(key for terms in all_terms(model) for key in terms if key and not is_variable(key))


def primitive(source: Row) -> Row:
    """Scale a row's coefficients to coprime integers."""
    values = source.terms.values()
    factor = Fraction(common_denominator(values), math.gcd(*(value.numerator for value in values)) or 1)
    return source if factor == 1 else scaled(source, factor)


def trimmed(source: Row, variables: Mapping[str, Variable]) -> list[Row] | None:
    """Return a row in coprime integers, less the sides that always hold, or ``None`` if it never holds.

    Over integer variables the sides are rounded. The list is empty if no side is left.
    """
    name, terms, low, high = primitive(source)
    if all(variables[each].integer for each in names_in(terms)):
        low, high = None if low is None else math.ceil(low), None if high is None else math.floor(high)
    least, most = terms_range(terms, variables)
    if any(a is not None and b is not None and a > b for a, b in ((low, high), (low, most), (least, high))):
        return None
    if low is not None and least is not None and low <= least:
        low = None
    if high is not None and most is not None and high >= most:
        high = None
    return [] if low is None and high is None else [Row(name, terms, low, high)]


def substituted(terms: Terms, values: Mapping[str, Number]) -> Terms:
    """Put values in for some variables."""
    if not any(name in values for key in terms for name, _ in key):
        return terms
    return collect(
        (
            tuple(factor for factor in key if factor[0] not in values),
            math.prod((power(values[name], n) for name, n in key if name in values), start=value),
        )
        for key, value in terms.items()
    )


def fixed(model: Model, values: Mapping[str, Number]) -> Model:
    """Put values in for some variables. They stay in the model, with one value each."""
    if not values:
        return model
    variables = {
        name: Variable(values[name], values[name], kind.integer) if name in values else kind
        for name, kind in model.variables.items()
    }
    rows = [row(name, substituted(terms, values), low, high) for name, terms, low, high in model.rows]
    return Model(variables, rows, model.objective and substituted(model.objective, values), model.maximize)


def plain(model: Model) -> Model | None:
    """Return a minimisation with trimmed rows and a primitive objective, or ``None`` if a row cannot hold.

    Variables with one value are put in, and those that occur nowhere are given the value nearest to zero.
    """
    used = {name for terms in all_terms(model) for name in names_in(terms)}
    values = {
        name: clamped(0, kind)
        for name, kind in model.variables.items()
        if name not in used or (kind.low is not None and kind.low == kind.high)
    }
    model = fixed(model, values)
    rows: list[Row] = []
    for each in model.rows:
        kept = trimmed(
            each._replace(terms=without_binary_powers(each.terms, model.variables)), model.variables
        )
        if kept is None:
            return None
        rows += kept
    goal = primitive(objective_row(without_binary_powers(model.objective or {}, model.variables)))
    return Model(model.variables, rows, (scaled(goal, -1) if model.maximize else goal).terms)
