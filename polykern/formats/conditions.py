"""Indicators, special ordered sets and semi-continuous variables, between a file and a model's rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from polykern.core.conditions import Indicator, as_exclusion, as_hole, indicator_row
from polykern.core.errors import FormatError
from polykern.core.model import Model, Row, is_binary
from polykern.core.numbers import Number, shorten
from polykern.formats.writing import has_side, is_decimal, unranged

#: These end the names of the rows of a set and of a semi-continuous variable. No written row is named so.
SET_SUFFIX, GAP_SUFFIX = ":sos", ":semi"


def indicator_rows(binary: str, value: int, row: Row) -> list[Row]:
    """Return the rows that say: if ``binary`` has ``value``, then ``row`` holds. A range gives two."""
    return [indicator_row(Indicator(binary, value, part)) for part in unranged(row) if has_side(part)]


class OrderedSet(NamedTuple):
    """A special ordered set: at most ``width`` members, 1 or 2, are non-zero, and two must be neighbours."""

    name: str
    width: int
    members: list[str]

    def size(self) -> int:
        """Count the pairs that may not both be non-zero."""
        apart = max(len(self.members) - self.width, 0)
        return apart * (apart + 1) // 2

    def pairs(self) -> Iterator[tuple[str, str]]:
        """Give those pairs, in the order of the set's rows."""
        for position, one in enumerate(self.members):
            for other in self.members[position + self.width :]:
                yield one, other


def ordered_set(name: str, width: int, weights: Mapping[str, Number]) -> OrderedSet:
    """Return a set with its members in the order of their weights; refuse a tie where the order matters."""
    members = sorted(weights, key=weights.__getitem__)
    for one, other in pairwise(members) if 1 < width < len(members) else ():
        if weights[one] == weights[other]:
            raise FormatError(
                f"set {shorten(name)} has no order: {shorten(one)} and {shorten(other)} have the same weight"
            )
    return OrderedSet(name, width, members)


def _candidates(name: str, star: Sequence[tuple[str, str]], after: tuple[str, ...]) -> Iterator[OrderedSet]:
    """Give the sets whose rows open with ``star``, which share a variable, and go on with ``after``."""
    (first,) = set(star[0]) & set(star[1])
    others = [other if one == first else one for one, other in star]
    yield OrderedSet(name, 1, [first, *others])
    for second in after:
        yield OrderedSet(name, 2, [first, second, *others])


def _star_end(pairs: Sequence[tuple[str, str]], start: int) -> int:
    """Return where the pairs from ``start`` on stop sharing one variable."""
    end = start + 1
    shared = set(pairs[start]) & set(pairs[end]) if end < len(pairs) else set()
    while len(shared) == 1 and end < len(pairs) and shared < set(pairs[end]):
        end += 1
    return end


def _is_at(candidate: OrderedSet, pairs: Sequence[tuple[str, str]], start: int) -> bool:
    if start + candidate.size() > len(pairs) or len(set(candidate.members)) < len(candidate.members):
        return False
    return all({*pair} == {*pairs[place]} for place, pair in enumerate(candidate.pairs(), start))


def _sets_of(rows: Sequence[Row]) -> Iterator[OrderedSet]:
    """Cut exclusion rows of one name into sets that stand for exactly those rows, in their order.

    A row that is part of no larger set is a set of two.
    """
    name, pairs = rows[0].name, [pair for row in rows if (pair := as_exclusion(row))]
    start = 0
    while start < len(pairs):
        end = _star_end(pairs, start)
        star, after = pairs[start:end], pairs[end] if end < len(pairs) else ()
        candidates = _candidates(name, star, after) if len(star) > 1 else ()
        if found := next((each for each in candidates if _is_at(each, pairs, start)), None):
            yield found
            start += found.size()
        else:
            yield from (OrderedSet(name, 1, list(pair)) for pair in star)
            start = end


class Origin(NamedTuple):
    """The rows that an entry of a section stands for: their name, their scale, and where the first one is."""

    name: str
    scale: Number
    place: int


class Sections(NamedTuple):
    """A model's rows, sorted by where a file holds them."""

    rows: list[Row]
    sets: list[tuple[OrderedSet, Origin]]
    #: The least value above 0 of each semi-continuous variable, in the order of the variables.
    semis: dict[str, tuple[Number, Origin]]
    #: Whether a reader meets the rows in the model's order.
    in_order: bool = True


def _set_key(row: Row, model: Model) -> tuple[str, Number] | None:
    """Return the name and scale of a row that goes into a set.

    ``b*x == 0`` is also an indicator if b is binary, and is left to be one unless it came from a set.
    """
    if (pair := as_exclusion(row)) is None:
        return None
    if not row.name.endswith(SET_SUFFIX) and any(is_binary(model.variables[name]) for name in pair):
        return None
    return row.name, next(iter(row.terms.values()))


def _as_semi_continuous(row: Row, model: Model) -> tuple[str, Number] | None:
    """Return the variable that a row makes semi-continuous, and its least value above 0.

    A gap below 0 stays a row, since CPLEX and SCIP lose the negative values of such a variable.
    """
    if (gap := as_hole(row)) is None:
        return None
    name, start, end = gap
    low = model.variables[name].low
    return (name, end) if start == 0 and is_decimal(end) and low is not None and low >= 0 else None


def sections_of(model: Model) -> Sections:
    """Sort the rows of a model, each of which has a side, into the sections of an LP or MPS file."""
    rows, row_places, place = [], [], 0
    sets: list[tuple[OrderedSet, Origin]] = []
    semis: dict[str, tuple[Number, Origin]] = {}
    for key, run in groupby(model.rows, lambda row: _set_key(row, model)):
        if key is not None:
            for each in _sets_of(list(run)):
                sets.append((each, Origin(*key, place)))
                place += each.size()
            continue
        for row in run:
            semi = _as_semi_continuous(row, model)
            if semi is None or semi[0] in semis:
                rows.append(row)
                row_places.append(place)
            else:
                name, least = semi
                semis[name] = least, Origin(row.name, row.terms[((name, 2),)], place)
            place += 1
    semis = {name: semis[name] for name in model.variables if name in semis}
    places = [*row_places, *(origin.place for _, origin in (*sets, *semis.values()))]
    return Sections(rows, sets, semis, places == sorted(places))
