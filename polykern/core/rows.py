"""Queries on domains and rows, and the normalization of a model, which keeps its feasible points."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from itertools import chain, filterfalse

from polykern.core.clock import stop_if_late
from polykern.core.intervals import is_empty, terms_range, without_binary_powers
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
    less_constant,
    make_row,
    names_in,
    objective_row,
    product,
    scaled,
)
from polykern.core.numbers import Number, common_denominator, power, simplest
from polykern.core.runtime import in_bulk


def is_bounded(domain: Domain) -> bool:
    """Tell whether a variable has both bounds."""
    return domain.low is not None and domain.high is not None


def is_fixed(domain: Domain) -> bool:
    """Tell whether a variable has exactly one value."""
    return domain.low is not None and domain.low == domain.high


def is_integral(terms: Iterable[Monomial], variables: Mapping[str, Domain]) -> bool:
    """Tell whether the terms hold only integer variables."""
    return all(variables[name].integer for key in terms for name, _ in key)


def is_discrete(terms: Iterable[Monomial], variables: Mapping[str, Domain]) -> bool:
    """Tell whether the terms hold only bounded integer variables."""
    return all(variables[name].integer and is_bounded(variables[name]) for key in terms for name, _ in key)


def magnitude(domain: Domain) -> int:
    """Return the size of a variable's larger bound, rounded up."""
    return max(math.ceil(sign * end) for end in (domain.low or 0, domain.high or 0) for sign in (1, -1))


def span(domain: Domain) -> Number:
    """Return the distance between the bounds of a variable that has both."""
    return (domain.high or 0) - (domain.low or 0)


def clamped(value: Number, domain: Domain) -> Number:
    """Return the value within a variable's bounds that is nearest to a given one."""
    if domain.low is not None and value < domain.low:
        return domain.low
    return domain.high if domain.high is not None and value > domain.high else value


def within(domain: Domain, centre: Number, radius: int) -> Domain:
    """Cut a variable's range to a distance from the centre, which is first moved inside it."""
    middle = clamped(centre, domain)
    return Domain(clamped(middle - radius, domain), clamped(middle + radius, domain), domain.integer)


def all_terms(model: Model) -> list[Terms]:
    """List the terms of the objective and of each row."""
    return [model.objective or {}, *(each.terms for each in model.rows)]


def rows_by_variable(rows: Iterable[tuple[int, Row]]) -> defaultdict[str, list[int]]:
    """Return, for each variable, the positions of those of some numbered rows that hold it."""
    positions = defaultdict(list)
    for position, row in rows:
        for name in names_in(row.terms):
            positions[name].append(position)
    return positions


def unbounded_names(model: Model) -> list[str]:
    """List the variables that lack a bound."""
    return [name for name, domain in model.variables.items() if not is_bounded(domain)]


def continuous_names(model: Model) -> list[str]:
    """List the continuous variables that have more than one value."""
    return [name for name, domain in model.variables.items() if not domain.integer and not is_fixed(domain)]


def is_finite(model: Model) -> bool:
    """Tell whether the box holds finitely many points: each variable is fixed, or a bounded integer."""
    return not continuous_names(model) and not unbounded_names(model)


def nonlinear_names(model: Model) -> list[str]:
    """List the variables that occur in a product or a power."""
    return names_in(filterfalse(is_variable, chain.from_iterable(all_terms(model))))


def primitive_scale(values: Collection[Number]) -> Number:
    """Return the positive factor that makes numbers coprime integers."""
    denominator, divisor = common_denominator(values), math.gcd(*[value.numerator for value in values]) or 1
    return denominator if divisor == 1 else Fraction(denominator, divisor)


def primitive(source: Row) -> Row:
    """Scale a row's coefficients to coprime integers."""
    scale = primitive_scale(source.terms.values())
    if scale == 1:
        return source
    top, bottom = scale.as_integer_ratio()
    terms: Terms = {key: n.numerator // bottom * (top // n.denominator) for key, n in source.terms.items()}
    return Row(source.name, terms, *(side and simplest(side * scale) for side in (source.low, source.high)))


def trimmed(source: Row, variables: Mapping[str, Domain]) -> list[Row] | None:
    """Return a row in coprime integers, less the sides that always hold, or ``None`` if it never holds.

    Over integer variables the sides are rounded. The list is empty if no side is left.
    """
    name, terms, low, high = primitive(source)
    is_whole = type(low or 0) is type(high or 0) is int
    if not is_whole and is_integral(terms, variables):
        low, high = None if low is None else math.ceil(low), None if high is None else math.floor(high)
    least, most = terms_range(terms, variables)
    if is_empty(low, high) or is_empty(low, most) or is_empty(least, high):
        return None
    if low is not None and least is not None and low <= least:
        low = None
    if high is not None and most is not None and high >= most:
        high = None
    return [] if low is None and high is None else [Row(name, terms, low, high)]


def substituted(terms: Terms, values: Mapping[str, Number]) -> Terms:
    """Put values in for some variables."""
    if values.keys().isdisjoint([name for key in terms for name, _ in key]):
        return terms
    pairs = []
    for key, value in terms.items():
        left = []
        for name, exponent in key:
            if name not in values:
                left.append((name, exponent))
            else:
                value *= values[name] if exponent == 1 else power(values[name], exponent)
        pairs.append((key if len(left) == len(key) else tuple(left), value))
    return collect(pairs)


def fixed(model: Model, values: Mapping[str, Number]) -> Model:
    """Put values in for some variables. They stay in the model, with one value each."""
    if not values:
        return model
    variables = {
        name: Domain(values[name], values[name], domain.integer) if name in values else domain
        for name, domain in model.variables.items()
    }
    rows = [make_row(name, substituted(terms, values), low, high) for name, terms, low, high in model.rows]
    return Model(variables, rows, model.objective and substituted(model.objective, values), model.maximize)


def objective_map(old: Terms, model: Model) -> tuple[Number, Number] | None:
    """Return a and b if some terms are a times a model's objective plus b, throughout its box."""
    values = {name: domain.low or 0 for name, domain in model.variables.items() if is_fixed(domain)}
    old = without_binary_powers(substituted(old, values), model.variables)
    new = without_binary_powers(substituted(model.objective or {}, values), model.variables)
    key = next(filter(None, new), None)
    scale = 1 if key is None else simplest(Fraction(old.get(key, 0), new[key]))
    if any(old.get(key, 0) != scale * new.get(key, 0) for key in (*old, *new) if key):
        return None
    return scale, simplest(old.get((), 0) - scale * new.get((), 0))


@in_bulk()
def normalized(model: Model, fixing_unused: bool = True) -> Model | None:
    """Return the model as a minimisation in coprime integers, or ``None`` if a row cannot hold.

    Redundant sides go, fixed variables are put in, and unused ones are fixed at the value nearest to zero.
    """
    used = {name for terms in all_terms(model) for key in terms for name, _ in key}
    values = {
        name: clamped(0, domain)
        for name, domain in model.variables.items()
        if (fixing_unused and name not in used) or is_fixed(domain)
    }
    model = fixed(model, values)
    rows: list[Row] = []
    for name, terms, low, high in model.rows:
        stop_if_late()
        kept = trimmed(Row(name, without_binary_powers(terms, model.variables), low, high), model.variables)
        if kept is None:
            return None
        rows += kept
    goal = primitive(objective_row(without_binary_powers(model.objective or {}, model.variables)))
    return Model(model.variables, rows, (scaled(goal, -1) if model.maximize else goal).terms)


def row_times(source: Row, factor: Terms, variables: Mapping[str, Domain]) -> list[Row]:
    """Multiply each side of a row by a polynomial that is never negative, or an equality by any."""
    name, terms, low, high = source
    sides = [(low, 0, 0)] if low == high else [(low, 0, None), (high, None, 0)]
    return [
        make_row(name, without_binary_powers(product(less_constant(terms, side), factor), variables), *limits)
        for side, *limits in sides
        if side is not None
    ]


def is_linear_program(model: Model) -> bool:
    """Tell whether a model has no product, and no integer variable that is not fixed."""
    is_real = all(not domain.integer or is_fixed(domain) for domain in model.variables.values())
    return is_real and all(is_linear(filter(None, terms)) for terms in all_terms(model))


def choice_rows(model: Model) -> list[int]:
    """List disjoint set-partitioning rows, and then set-packing rows: at most one variable is 1."""
    found: list[int] = []
    taken: set[Monomial] = set()
    equations_first = sorted(enumerate(model.rows), key=lambda pair: pair[1].low != pair[1].high)
    for position, (_, terms, low, high) in equations_first:
        sign = next(iter(terms.values()))
        is_choice = (high == 1 if sign == 1 else low == -1) and all(value == sign for value in terms.values())
        is_choice = is_choice and all(is_variable(x) and model.variables[x[0][0]] == BINARY for x in terms)
        if is_choice and taken.isdisjoint(terms):
            found.append(position)
            taken.update(terms)
    return found
