"""From a row on a box to its question, and from an answer back to a row."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from polykern.certificates.fields import demand
from polykern.certificates.question import AT_LEAST, AT_MOST, EQUAL, SIGN, Column, Points, Question, Region
from polykern.core.conditions import Indicator, indicator_row
from polykern.core.errors import CertificateError
from polykern.core.intervals import monomial_range
from polykern.core.model import (
    BINARY,
    Monomial,
    Row,
    Terms,
    Variable,
    cleared,
    collect,
    is_linear,
    is_variable,
    names_in,
)
from polykern.core.numbers import shorten, simplest

#: A box with more points than this is never listed.
MOST_POINTS = 1 << 22


class Posed(NamedTuple):
    """A question, the row's monomials as written, and the position among those of each column."""

    monomials: Sequence[Monomial]
    positions: Sequence[int]
    question: Question
    #: The indicator whose own row the question is about, if any.
    indicator: Indicator | None = None

    def row(self, name: str, answer: Question) -> Row:
        """Return the row that an answer stands for."""
        weights = [0] * len(self.positions)
        for position, weight in zip(self.positions, answer.weights):
            weights[position] = weight
        terms: Terms = {key: weight for key, weight in zip(self.monomials, weights) if weight}
        sides = dict(zip(answer.kinds, answer.sides))
        low, high = sides.get(AT_LEAST, sides.get(EQUAL)), sides.get(AT_MOST, sides.get(EQUAL))
        row = Row(name, terms, low, high)
        return row if self.indicator is None else indicator_row(self.indicator._replace(row=row))


def _merged(terms: Terms, variables: Mapping[str, Variable]) -> Terms:
    """Add up the monomials that x^2 = x makes equal, under the first of them."""
    if all(exponent == 1 for key in terms for _, exponent in key):
        return terms
    first: dict[Monomial, Monomial] = {}
    return collect(
        (
            first.setdefault(tuple((name, 1 if variables[name] == BINARY else n) for name, n in key), key),
            terms[key],
        )
        for key in sorted(terms)
    )


def column_of(
    monomial: Monomial, variables: Mapping[str, Variable], order: bool, count: int | None = None
) -> Column:
    """Return the range of a monomial; for an order, that of the difference of two of its values."""
    if is_variable(monomial):
        low, high, integer = variables[monomial[0][0]]
    else:
        low, high = monomial_range(monomial, variables)
        integer = all(variables[name].integer for name, _ in monomial)
    if count is not None:
        low, high = 0, count if high is None else min(high, count)
    if order:
        low, high = (None, None) if low is None or high is None else (low - high, high - low)
    return Column(None if low is None else simplest(low), None if high is None else simplest(high), integer)


def points_of(monomials: Sequence[Monomial], variables: Mapping[str, Variable], order: bool) -> Points | None:
    """Describe the box of some monomials, if it is small enough to list."""
    box, size = [], 1
    names = names_in(monomials)
    for low, high, integer in (variables[name] for name in names):
        if not integer or low is None or high is None or (size := size * int(high - low + 1)) > MOST_POINTS:
            return None
        box.append((int(low), int(high)))
    positions = {name: position for position, name in enumerate(names)}
    keys = tuple(tuple(sorted((positions[name], n) for name, n in key)) for key in monomials)
    return Points(keys, tuple(box), order)


def region_of(
    monomials: Sequence[Monomial], variables: Mapping[str, Variable], rows: Sequence[Row], order: bool
) -> Region:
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
    return Region(keys, tuple(box), tuple(whole), order)


def shape_of(row: Row, variables: Mapping[str, Variable]) -> Hashable:
    """Return all that there is to a linear row but its names. A large model has few shapes."""
    return (*row.terms.values(), row.low, row.high, *[variables[key[0][0]] for key in row.terms])


def pose(
    row: Row, variables: Mapping[str, Variable], count: int | None = None, within: Sequence[Row] = ()
) -> Posed:
    """Return the question of a row; a row without sides is an objective, whose order is kept.

    With ``count``, the row is linear in non-negative integers that add up to at most that. Only the
    points that meet the rows ``within`` matter. Columns are sorted by weight and range, so that rows of one
    shape ask one question.
    """
    _, terms, low, high = cleared(row._replace(terms=_merged(row.terms, variables)))
    order = low is None and high is None
    if low is not None and high is not None and low > high:
        terms, low, high = {}, 1, None
    keys, values = list(terms), list(map(int, terms.values()))
    shared: dict[Column, Column] = {}
    ranges = [shared.setdefault(c, c) for c in (column_of(key, variables, order, count) for key in keys)]
    ranks = [(-abs(w), w, c.low or 0, c.high or 0, key) for w, c, key in zip(values, ranges, keys)]
    positions = sorted(range(len(keys)), key=ranks.__getitem__)
    points = None if is_linear(keys) else points_of([keys[k] for k in positions], variables, order)
    # Negating twice copies a weight, so that a long row lies in memory in the order in which it is read.
    weights, columns = tuple(-(0 - values[k]) for k in positions), tuple(ranges[k] for k in positions)
    region = region_of([keys[k] for k in positions], variables, within, order) if within else None
    question = Question(weights, (0,), (SIGN,), columns, None, points, region)
    if not order:
        sides = {kind: int(side) for kind, side in ((AT_LEAST, low), (AT_MOST, high)) if side is not None}
        if low == high:
            sides = {EQUAL: sides[AT_MOST]}
        elif len(sides) == 2:
            least, most = question.extent()
            if least is not None and least >= sides[AT_LEAST]:
                del sides[AT_LEAST]
            elif most is not None and most <= sides[AT_MOST]:
                del sides[AT_MOST]
        question = question._replace(sides=tuple(sides.values()), kinds=tuple(sides))
    return Posed(keys, positions, question._replace(norm=None if count is None else count * (1 + order)))


def count_of(row: Row, variables: Mapping[str, Variable]) -> int | None:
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
