"""Building a row's compression subproblem from its box and from the other constraints.

Using other constraints is sound only while those keep their meaning, so no two rows may rely on each other.
"""

from __future__ import annotations

import graphlib
import itertools
import operator
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from polykern.certificates.bounds import bounds_meter, combined
from polykern.certificates.certificate import Entry, supporting_rows
from polykern.certificates.fields import demand
from polykern.certificates.subproblem import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    SIGN,
    Column,
    FeasiblePoints,
    Points,
    Subproblem,
)
from polykern.core.conditions import Indicator, as_indicator, indicator_row
from polykern.core.errors import CertificateError
from polykern.core.intervals import is_empty, monomial_range, without_binary_powers
from polykern.core.model import (
    BINARY,
    Domain,
    Model,
    Monomial,
    Row,
    Terms,
    cleared,
    collect,
    difference,
    is_linear,
    is_variable,
    make_row,
    names_in,
)
from polykern.core.numbers import shorten, simplest
from polykern.core.rows import is_discrete, is_integral, span

#: A box with more points than this is never listed.
MOST_POINTS = 1 << 22


class RowSubproblem(NamedTuple):
    """A row's subproblem, its monomials as written, and the position among those of each column."""

    monomials: Sequence[Monomial]
    positions: Sequence[int]
    subproblem: Subproblem
    #: The indicator whose inner row the subproblem is about, if any.
    indicator: Indicator | None = None

    def row(self, name: str, equivalent: Subproblem) -> Row:
        """Return the row that equivalent weights stand for."""
        weights = [0] * len(self.positions)
        for position, weight in zip(self.positions, equivalent.weights):
            weights[position] = weight
        terms: Terms = {key: weight for key, weight in zip(self.monomials, weights) if weight}
        sides = dict(zip(equivalent.senses, equivalent.sides))
        low, high = sides.get(AT_LEAST, sides.get(EQUAL)), sides.get(AT_MOST, sides.get(EQUAL))
        row = Row(name, terms, low, high)
        return row if self.indicator is None else indicator_row(self.indicator._replace(row=row))


def _merged(terms: Terms, variables: Mapping[str, Domain]) -> Terms:
    """Add up the monomials that x^2 = x makes equal, under the first of them."""
    if all(exponent == 1 for key in terms for _, exponent in key):
        return terms
    first: dict[Monomial, Monomial] = {}
    flat = {key: tuple((name, 1 if variables[name] == BINARY else n) for name, n in key) for key in terms}
    return collect((first.setdefault(flat[key], key), terms[key]) for key in sorted(terms))


def column_of(
    monomial: Monomial, variables: Mapping[str, Domain], order: bool, count: int | None = None
) -> Column:
    """Return the range of a monomial; for an order, that of the difference of two of its values."""
    if is_variable(monomial):
        low, high, integer = variables[monomial[0][0]]
    else:
        low, high = monomial_range(monomial, variables)
        integer = is_integral([monomial], variables)
    if count is not None:
        low, high = 0, count if high is None else min(high, count)
    if order:
        low, high = (None, None) if low is None or high is None else (low - high, high - low)
    return Column(None if low is None else simplest(low), None if high is None else simplest(high), integer)


def points_of(monomials: Sequence[Monomial], variables: Mapping[str, Domain], order: bool) -> Points | None:
    """Describe the box of some monomials, if it is small enough to list."""
    if not is_discrete(monomials, variables):
        return None
    sizes = (int(span(variables[name])) + 1 for name in names_in(monomials))
    if any(size > MOST_POINTS for size in itertools.accumulate(sizes, operator.mul)):
        return None
    return Points(*feasible_points_of(monomials, variables, (), order)[:2], order)


def feasible_points_of(
    monomials: Sequence[Monomial], variables: Mapping[str, Domain], rows: Sequence[Row], order: bool
) -> FeasiblePoints:
    """Describe the points that meet some rows; the variables come in the order in which those name them."""
    names, box = names_in([*(key for row in rows for key in row.terms), *monomials]), []
    for name in names:
        low, high, integer = variables[name]
        if not integer or low is None or high is None:
            raise CertificateError(f"its points cannot be listed: {shorten(name)} is no bounded integer")
        box.append((int(low), int(high)))
    positions, whole = {name: position for position, name in enumerate(names)}, []
    for name, terms, low, high in map(cleared, rows):
        demand(is_linear(terms), f"it lies within row {shorten(name)}, which is not linear")
        pairs = tuple((positions[key[0][0]], int(value)) for key, value in terms.items())
        whole.append((pairs, None if low is None else int(low), None if high is None else int(high)))
    keys = tuple(tuple(sorted((positions[name], n) for name, n in key)) for key in monomials)
    return FeasiblePoints(keys, tuple(box), tuple(whole), order)


def shape_of(row: Row, variables: Mapping[str, Domain]) -> Hashable:
    """Return all that there is to a linear row but its names. A large model has few shapes."""
    return (*row.terms.values(), row.low, row.high, *[variables[key[0][0]] for key in row.terms])


def build_subproblem(
    row: Row, variables: Mapping[str, Domain], count: int | None = None, within: Sequence[Row] = ()
) -> RowSubproblem:
    """Return the subproblem of a row; a row without sides is an objective, whose order is kept.

    With ``count``, the row is linear in non-negative integers that add up to at most that. Only the
    points that meet the rows ``within`` matter. Columns are sorted by weight and range, so that rows of one
    shape share one subproblem.
    """
    _, terms, low, high = cleared(row._replace(terms=_merged(row.terms, variables)))
    order = low is None and high is None
    if is_empty(low, high):
        terms, low, high = {}, 1, None
    keys, values = list(terms), list(map(int, terms.values()))
    shared: dict[Column, Column] = {}
    ranges = [shared.setdefault(c, c) for c in (column_of(key, variables, order, count) for key in keys)]
    ranks = [(-abs(w), w, c.low or 0, c.high or 0, key) for w, c, key in zip(values, ranges, keys)]
    positions = sorted(range(len(keys)), key=ranks.__getitem__)
    points = None if is_linear(keys) else points_of([keys[k] for k in positions], variables, order)
    # Negating twice copies a weight, so that a long row lies in memory in the order in which it is read.
    weights, columns = tuple(-(0 - values[k]) for k in positions), tuple(ranges[k] for k in positions)
    feasible = feasible_points_of([keys[k] for k in positions], variables, within, order) if within else None
    subproblem = Subproblem(weights, (0,), (SIGN,), columns, None, points, feasible)
    if not order:
        sides = {sense: int(side) for sense, side in ((AT_LEAST, low), (AT_MOST, high)) if side is not None}
        if low == high:
            sides = {EQUAL: sides[AT_MOST]}
        elif len(sides) == 2:
            least, most = subproblem.extent()
            if least is not None and least >= sides[AT_LEAST]:
                del sides[AT_LEAST]
            elif most is not None and most <= sides[AT_MOST]:
                del sides[AT_MOST]
        subproblem = subproblem._replace(sides=tuple(sides.values()), senses=tuple(sides))
    norm = None if count is None else count * (1 + order)
    return RowSubproblem(keys, positions, subproblem._replace(norm=norm))


def count_of(row: Row, variables: Mapping[str, Domain]) -> int | None:
    """Return k if the row says that some non-negative integers add up to at most k, or else ``None``."""
    sign = next(iter(row.terms.values()), 0)
    side = row.high if sign > 0 else row.low
    if abs(sign) != 1 or side is None or sign * side < 0 or not is_linear(row.terms):
        return None
    for ((name, _),), value in row.terms.items():
        low, _, integer = variables[name]
        if value != sign or not integer or low is None or low < 0:
            return None
    return int(sign * side)


def demand_no_circle(model: Model, entries: Mapping[int, Entry]) -> None:
    """Refuse entries among which some rows rely on each other."""
    try:
        graphlib.TopologicalSorter({k: supporting_rows(entry) for k, entry in entries.items()}).prepare()
    except graphlib.CycleError as error:
        name = shorten(model.rows[error.args[1][0]].name)
        raise CertificateError(f"row {name}: it rests on a count or another row that rests on it") from None


class SubproblemBuilder:
    """Builds the subproblems of one model's rows as their entries say."""

    def __init__(self, model: Model) -> None:
        self._model, self._meter = model, bounds_meter(model)
        self._counts: dict[int, int | None] = {}
        self._shapes: dict[Hashable, RowSubproblem] = {}

    def built(self, source: Row, entry: Entry, box: Mapping[str, Domain]) -> RowSubproblem:
        """Return the subproblem of a row or of the objective."""
        indicator = None
        if entry.get("indicator"):
            indicator = as_indicator(source, box)
            sides = {source.low, source.high} - {None}
            demand(indicator and len(sides) == 1, "it is no indicator with one side")
            source = indicator.row if indicator else source
        if "subtract" in entry:
            source = self.less_equalities(source, entry, box)
        counting = [entry["count"]] if "count" in entry else entry.get("groups")
        count = None if counting is None else self._count(source, counting)
        within = [self._model.rows[position] for position in entry.get("within", [])]
        # Equal weights are sorted by their names.
        if within or len(set(source.terms.values())) < len(source.terms) or not is_linear(source.terms):
            return build_subproblem(source, box, count, within)._replace(indicator=indicator)
        if (known := self._shapes.get(shape := (shape_of(source, box), count))) is None:
            known = self._shapes[shape] = build_subproblem(source, box, count)
        monomials = list(source.terms) if known.monomials else []
        return RowSubproblem(monomials, known.positions, known.subproblem, indicator)

    def less_equalities(self, source: Row, entry: Entry, box: Mapping[str, Domain]) -> Row:
        """Return a row less the multiples of equalities in its entry."""
        for position, _, _ in entry["subtract"]:
            name, _, low, high = self._model.rows[position]
            demand(low == high, f"it subtracts row {shorten(name)}, which is no equality")
        zero = combined(entry["subtract"], self._model.rows, box, self._meter)
        terms = difference(without_binary_powers(source.terms, box), zero)
        return make_row(source.name, terms, source.low, source.high)

    def _count(self, source: Row, positions: list[int]) -> int:
        """Return the limit that some rows together set on the sum of this row's variables."""
        total, others = 0, [self._model.rows[position] for position in positions]
        for position, other in zip(positions, others):
            if position not in self._counts:
                self._counts[position] = count_of(other, self._model.variables)
            if (count := self._counts[position]) is None:
                raise CertificateError(f"row {shorten(other.name)} does not count its variables")
            total += count
        counted = others[0].terms if len(others) == 1 else {key: 1 for other in others for key in other.terms}
        names = shorten(", ".join(other.name for other in others))
        demand(source.terms.keys() <= counted.keys(), f"row {names} does not count its variables")
        return total
