"""Substituting a variable that one row defines.

An equation a·t + f(x) = c gives t one value for each x. So does an inequality, if t occurs nowhere else but
in the objective, which presses it against the row. The row then holds t's value within t's old bounds.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from polykern.certificates.bounds import bounds_meter, length_of
from polykern.certificates.fields import Meter, demand
from polykern.core.clock import stop_if_late
from polykern.core.intervals import terms_range
from polykern.core.model import (
    Domain,
    Model,
    Monomial,
    Row,
    Terms,
    collect,
    evaluate,
    make_row,
    names_in,
    product,
)
from polykern.core.numbers import Number, shorten, simplest
from polykern.core.rows import clamped


class Definition(NamedTuple):
    """A variable that was substituted, with its old bounds, and its value in the variables that were left."""

    name: str
    domain: Domain
    terms: Terms


def composed(terms: Terms, values: Mapping[str, Terms], meter: Meter) -> Terms:
    """Put polynomials in for some variables.

    >>> composed({(("t", 2),): 1}, {"t": {(("x", 1),): 1, (): 1}}, Meter())
    {(('x', 2),): 1, (('x', 1),): 2, (): 1}
    """
    pairs: list[tuple[Monomial, Number]] = []
    for key, value in terms.items():
        part: Terms = {tuple(factor for factor in key if factor[0] not in values): value}
        for name, exponent in key:
            for _ in range(exponent if name in values else 0):
                meter.spend(
                    4 + 4 * len(part) * len(values[name]),
                    length_of(part.values()),
                    length_of(values[name].values()),
                )
                part = product(part, values[name])
        pairs += part.items()
    return collect(pairs)


def lifted(definitions: Sequence[Definition], point: Mapping[str, Number]) -> dict[str, Number]:
    """Return a point with the values of the variables that were substituted."""
    values = dict(point)
    for name, domain, terms in reversed(definitions):
        values[name] = clamped(evaluate(terms, values), domain)
    return values


class _Sum:
    """Terms in which a variable is replaced in the time that its own terms take.

    Each term has a place, which keeps the order that :func:`composed` would give: stored proofs depend on it.
    """

    def __init__(self, terms: Terms) -> None:
        self.terms = dict(terms)
        self._places: dict[Monomial, tuple[int, ...]] = {key: (place,) for place, key in enumerate(terms)}
        #: The monomials that hold each variable.
        self.keys_of: dict[str, set[Monomial]] = defaultdict(set)
        for key in terms:
            for name, _ in key:
                self.keys_of[name].add(key)

    def replace(self, name: str, value: Terms, meter: Meter) -> None:
        """Put a polynomial in for a variable."""
        touched = {}
        for key in sorted(self.keys_of[name], key=self._places.__getitem__):
            expansion, place = composed({key: self.terms[key]}, {name: value}, meter), self._places[key]
            self._remove(key)
            for step, (new, number) in enumerate(expansion.items()):
                self.terms[new] = touched[new] = simplest(self.terms.get(new, 0) + number)
                self._places[new] = min(self._places.get(new, (*place, step)), (*place, step))
                for other, _ in new:
                    self.keys_of[other].add(new)
        for key in (key for key, number in touched.items() if not number):
            self._remove(key)

    def _remove(self, key: Monomial) -> None:
        del self.terms[key], self._places[key]
        for name, _ in key:
            self.keys_of[name].discard(key)

    def in_order(self) -> Terms:
        """Return the terms as they stand."""
        return {key: self.terms[key] for key in sorted(self.terms, key=self._places.__getitem__)}


class Substitution:
    """A model from which variables are substituted one by one. Rows keep their positions until the end.

    The points that are left lift to feasible points with the same objective, and every point of the source
    is at most as good as the lift of its other variables. With ``relaxing`` only the second holds: a bound
    that stops the variable short of its inequality is then left out, where otherwise it is a refusal.
    """

    def __init__(self, source: Model, relaxing: bool = False) -> None:
        self.variables, self._rows, self._source = dict(source.variables), list(source.rows), source
        self.objective, self.relaxing = _Sum(source.objective or {}), relaxing
        #: The terms of the rows that have changed since they were last read.
        self._sums: dict[int, _Sum] = {}
        self.definitions: list[Definition] = []
        #: The positions of the rows that hold each variable, or held it once.
        self.rows_of: dict[str, set[int]] = {name: set() for name in source.variables}
        self._rewritten: set[int] = set()
        for position, each in enumerate(self._rows):
            for name in names_in(each.terms):
                self.rows_of[name].add(position)

    def sum_of(self, position: int) -> _Sum:
        """Return the terms of a row, to be changed."""
        if position not in self._sums:
            self._sums[position] = _Sum(self._rows[position].terms)
        return self._sums[position]

    def row_at(self, position: int) -> Row:
        """Return a row as it stands."""
        if position in self._sums:
            title, _, low, high = self._rows[position]
            self._rows[position] = make_row(title, self._sums.pop(position).in_order(), low, high)
        return self._rows[position]

    def size_of(self, position: int) -> tuple[bool, int]:
        """Tell whether a row is an inequality, and count its terms."""
        _, terms, low, high = self._rows[position]
        terms = self._sums[position].terms if position in self._sums else terms
        return low is None or low != high, len(terms)

    @property
    def rows(self) -> list[Row]:
        """All rows as they stand."""
        return list(map(self.row_at, range(len(self._rows))))

    def value_of(self, position: int, name: str) -> tuple[Terms, Row]:
        """Return the value that a row gives a variable, and the row that takes its place; or refuse."""
        demand(name in self.variables, f"there is no variable {shorten(name)} to substitute")
        title, terms, low, high = self.row_at(position)
        key, (least, most, integer) = ((name, 1),), self.variables[name]
        refusal = f"row {shorten(title)} does not define {shorten(name)}"
        demand(_is_linear_in(terms, name), f"{refusal}, which must occur there alone and to the first power")
        side = high if low is None else low
        demand(side is not None and high in (None, side), f"{refusal}: it must have one side")
        rest = [((), side or 0), *((other, -value) for other, value in terms.items() if other != key)]
        value = collect((other, Fraction(number, terms[key])) for other, number in rest)
        if integer:
            is_whole = all(self.variables[other].integer for other in names_in(value))
            demand(is_whole and all(n.denominator == 1 for n in value.values()), f"{refusal} as an integer")
        lowest, highest = terms_range(value, self.variables)
        least = None if least is None or (lowest is not None and lowest >= least) else least
        most = None if most is None or (highest is not None and highest <= most) else most
        if low != high:
            goal = self.objective.terms
            is_lower_bound = (low is not None) == (terms[key] > 0)
            demand(
                self.rows_of[name] == {position}
                and self.objective.keys_of[name] == {key}
                and is_lower_bound == ((goal[key] > 0) != self._source.maximize),
                f"{refusal}: nothing but the objective may hold it, and that must press it against the row",
            )
            bound = least if is_lower_bound else most
            demand(self.relaxing or bound is None, f"{refusal}: its bound may come first")
            least, most = (None, most) if is_lower_bound else (least, None)
        return value, make_row(title, {} if least is None and most is None else value, least, most)

    def define(self, position: int, name: str, meter: Meter) -> None:
        """Substitute a variable by the row at a position."""
        stop_if_late()
        value, self._rows[position] = self.value_of(position, name)
        self._rewritten.add(position)
        self.definitions.append(Definition(name, self.variables.pop(name), value))
        others = self.rows_of.pop(name) - {position}
        for other in others:
            self.sum_of(other).replace(name, value, meter)
        for each in names_in(value):
            self.rows_of[each] |= others
            if not self._rows[position].terms:
                self.rows_of[each].discard(position)
        self.objective.replace(name, value, meter)

    def model(self) -> Model:
        """Return the model that is left, without the defining rows that say nothing any more."""
        rows = [row for k, row in enumerate(self.rows) if k not in self._rewritten or row[2:] != (None, None)]
        objective = self._source.objective and self.objective.in_order()
        return Model(dict(self.variables), rows, objective, self._source.maximize)


def _is_linear_in(terms: Terms, name: str) -> bool:
    return [key for key in terms for other, _ in key if other == name] == [((name, 1),)]


def substitution_by(source: Model, steps: Iterable[tuple[int, str]], relaxing: bool = False) -> Substitution:
    """Substitute each ``(position of a row, variable)`` in turn; refuse a step that is no definition."""
    substitution, meter = Substitution(source, relaxing), bounds_meter(source)
    for position, name in steps:
        substitution.define(position, name, meter)
    return substitution
