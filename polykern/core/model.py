"""The model: a program as simple data, which readers, solvers and the checker exchange."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from polykern.core.errors import InputError
from polykern.core.numbers import Number, common_denominator, format_number, power, shorten, simplest

#: ``(variable name, exponent >= 1)`` pairs sorted by name; ``()`` is the constant monomial.
Monomial: TypeAlias = tuple[tuple[str, int], ...]
#: Non-zero coefficients by monomial. A ``Terms`` is never changed once it is shared.
Terms: TypeAlias = dict[Monomial, Number]
#: A value for each variable, by name.
Assignment: TypeAlias = Mapping[str, Number]


class Domain(NamedTuple):
    """The values of a variable: its bounds (``None`` for no bound), and whether it is an integer."""

    low: Number | None
    high: Number | None
    integer: bool = True


class RoundedDomain(Domain):
    """An integer variable with a bound such as 2.9999999999999996, which snapping needs as it was written."""

    written: tuple[Number | None, Number | None] | None = None


class Row(NamedTuple):
    """A constraint ``low <= terms <= high``. The terms hold no constant, and a side may be ``None``."""

    name: str
    terms: Terms
    low: Number | None
    high: Number | None


class StrictRow(Row):
    """The weak form of a strict inequality, which snapping needs as it was written."""

    written: Row | None = None


@dataclass
class Model:
    """Variables in their declared order, rows, and an objective that may hold a constant."""

    variables: dict[str, Domain] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    objective: Terms | None = None
    maximize: bool = False
    #: Further objectives in order of rank, of the same sense. The layers below ``programs/`` get none.
    later_objectives: tuple[Terms, ...] = ()


BINARY = Domain(0, 1)


def make_domain(name: str, low: Number | None, high: Number | None, integer: bool = True) -> Domain:
    """Return a domain, an integer one with its bounds rounded inwards; refuse an empty one."""
    least = math.ceil(low) if integer and low is not None else low
    most = math.floor(high) if integer and high is not None else high
    if low is not None and high is not None and least > most:  # type: ignore[operator]
        interval = " and ".join(shorten(format_number(end)) for end in (low, high))
        noun = "integer value" if integer else "value"
        raise InputError(f"variable {name} has no {noun} between its bounds {interval}")
    if least == low and most == high:
        return Domain(least, most, integer)
    rounded = RoundedDomain(least, most, integer)
    rounded.written = low, high
    return rounded


def is_binary(domain: Domain) -> bool:
    """Tell whether a variable takes no values but 0 and 1; it may be fixed at one of them."""
    return domain.integer and domain.low in (0, 1) and domain.high in (0, 1)


def written_bounds(domain: Domain) -> tuple[Number | None, Number | None]:
    """Return a variable's bounds as they were before an integer's were rounded."""
    return getattr(domain, "written", None) or domain[:2]


def primed(name: str, taken: Container[str]) -> str:
    """Return the name, with primes appended while it is taken."""
    while name in taken:
        name += "'"
    return name


def monomial(factors: Iterable[tuple[str, int]]) -> Monomial:
    """Multiply ``(name, exponent)`` factors."""
    exponents: dict[str, int] = {}
    for name, exponent in factors:
        exponents[name] = exponents.get(name, 0) + exponent
    return tuple(sorted(pair for pair in exponents.items() if pair[1]))


def collect(pairs: Iterable[tuple[Monomial, Number]]) -> Terms:
    """Add up ``(monomial, coefficient)`` pairs."""
    terms: Terms = {}
    for key, value in pairs:
        terms[key] = terms[key] + value if key in terms else value
    return {key: simplest(value) for key, value in terms.items() if value}


def product(left: Terms, right: Terms) -> Terms:
    """Multiply two polynomials."""
    return collect(
        (monomial(one + other) if one and other else one or other, a * b)
        for one, a in left.items()
        for other, b in right.items()
    )


def difference(first: Terms, second: Terms, factor: Number = 1) -> Terms:
    """Return ``first - factor * second``."""
    return collect([*first.items(), *((key, -factor * value) for key, value in second.items())])


def less_constant(terms: Terms, constant: Number) -> Terms:
    """Subtract a number from a polynomial."""
    return difference(terms, {(): constant})


def make_row(name: str, terms: Terms, low: Number | None, high: Number | None) -> Row:
    """Return the row ``low <= terms <= high``, with a constant term moved to the sides."""
    constant = terms.get((), 0)
    if not constant:
        return Row(name, terms, low, high)
    low, high = (None if side is None else simplest(side - constant) for side in (low, high))
    return Row(name, {key: value for key, value in terms.items() if key}, low, high)


def scaled(source: Row, factor: Number) -> Row:
    """Multiply a row by a non-zero number."""
    sides = [None if side is None else simplest(side * factor) for side in (source.low, source.high)]
    terms = {key: simplest(value * factor) for key, value in source.terms.items()}
    return Row(source.name, terms, *(sides if factor > 0 else sides[::-1]))


def strict_row(source: Row) -> Row:
    """Return the row that holds at the integer points at which one holds strictly."""
    name, terms, low, high = scaled(source, common_denominator(source.terms.values()))
    low, high = None if low is None else math.floor(low) + 1, None if high is None else math.ceil(high) - 1
    weak = StrictRow(name, terms, low, high)
    weak.written = source
    return weak


def cleared(source: Row) -> Row:
    """Multiply a row by the least positive integer that makes its numbers whole."""
    factor = common_denominator([*source.terms.values(), source.low, source.high])
    return source if factor == 1 else scaled(source, factor)


def objective_row(terms: Terms) -> Row:
    """View an objective, less its constant, as a row without sides."""
    return make_row("objective", terms, None, None)


def objectives(model: Model) -> list[Terms]:
    """List the objectives in order of rank."""
    return [] if model.objective is None else [model.objective, *model.later_objectives]


def rank_objectives(model: Model, ranks: Sequence[Terms]) -> None:
    """Give a model these objectives, in order of rank."""
    model.objective, model.later_objectives = ranks[0] if ranks else None, tuple(ranks[1:])


def all_rows(model: Model) -> list[Row]:
    """List the objectives, and then the rows."""
    return model.rows if model.objective is None else [*map(objective_row, objectives(model)), *model.rows]


def row_bits(source: Row) -> int:
    """Return the bit length of the largest coefficient or side, denominators cleared."""
    _, terms, low, high = cleared(source)
    numbers = [*terms.values(), low or 0, high or 0]
    return max(max(numbers).numerator.bit_length(), min(numbers).numerator.bit_length())


def objective_width(model: Model) -> int:
    """Return the bits of the objective, without its constant and its signs."""
    return row_bits(objective_row(model.objective or {}))


def model_bits(model: Model) -> int:
    """Return the most bits of any row or of the objective."""
    return max(map(row_bits, all_rows(model)), default=0)


def term_count(model: Model) -> int:
    """Count the terms of all rows."""
    return sum(len(source.terms) for source in model.rows)


def unit_bits(source: Row) -> int:
    """Return the bit length of the factor that clears a row of denominators."""
    return common_denominator([*source.terms.values(), source.low, source.high]).bit_length()


def row_size(source: Row) -> tuple[int, int, int]:
    """Return the sizes of the largest coefficient, the largest side and all coefficients, as integers."""
    _, terms, low, high = cleared(source)
    sizes = [abs(value.numerator) for value in terms.values()]
    return max(sizes, default=0), max(abs((side or 0).numerator) for side in (low, high)), sum(sizes)


def is_smaller(new: Row, old: Row) -> bool:
    """Tell whether a row improves on another in coefficient, side or sum, and is nowhere larger."""
    after, before = row_size(new), row_size(old)
    return after < before and after[1] <= max(before[:2])


def names_in(terms: Iterable[Monomial]) -> list[str]:
    """List the variables that occur, in order of first occurrence."""
    return list({name: None for key in terms for name, _ in key})


def degree(terms: Iterable[Monomial]) -> int:
    """Return the total degree; -1 for no terms."""
    return max((key[0][1] if len(key) == 1 else sum([n for _, n in key]) for key in terms), default=-1)


def is_variable(key: Monomial) -> bool:
    """Tell whether a monomial is one variable to the first power."""
    return len(key) == 1 and key[0][1] == 1


def is_linear(terms: Iterable[Monomial]) -> bool:
    """Tell whether every monomial is one variable to the first power."""
    return all(map(is_variable, terms))


def evaluate(terms: Terms, point: Assignment) -> Number:
    """Return the exact value at a point."""
    top, bottom = 0, 1  # they are cancelled once, at the end: on long fractions that is most of the cost
    for key, value in terms.items():
        above, below = value.as_integer_ratio()
        for name, exponent in key:
            factor = point[name] if exponent == 1 else power(point[name], exponent)
            if type(factor) is int:
                above *= factor
            else:
                above, below = above * factor.numerator, below * factor.denominator
        if below == bottom:
            top += above
        elif above:
            common = math.gcd(below, bottom)
            top, bottom = top * (below // common) + above * (bottom // common), bottom // common * below
    return top if bottom == 1 else simplest(Fraction(top, bottom))


def between(value: Number, low: Number | None, high: Number | None) -> bool:
    """Tell whether ``low <= value <= high``, a missing side being no limit."""
    return (low is None or low <= value) and (high is None or value <= high)


def first_failure(model: Model, point: Assignment) -> str | None:
    """Name the first bound, integrality or row that a point does not meet."""
    for name, (low, high, integer) in model.variables.items():
        if not between(point[name], low, high):
            return f"the bounds of {shorten(name)}"
        if integer and point[name].denominator != 1:
            return f"the integrality of {shorten(name)}"
    for name, terms, low, high in model.rows:
        if not between(evaluate(terms, point), low, high):
            return f"row {shorten(name)}"
    return None


def is_feasible(model: Model, point: Assignment) -> bool:
    """Tell whether a point meets every bound, integrality and row."""
    return first_failure(model, point) is None


def cost_at(model: Model, point: Assignment) -> Number:
    """Return the objective at a point, negated if it is maximised: less is better."""
    value = evaluate(model.objective or {}, point)
    return -value if model.maximize else value
