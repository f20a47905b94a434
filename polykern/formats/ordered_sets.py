"""Special ordered sets: the rows ``x*y == 0`` that a set stands for, and the way back from the rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from polykern.core.conditions import as_exclusion, exclusion_row
from polykern.core.errors import FormatError
from polykern.core.limits import require
from polykern.core.model import Row
from polykern.core.numbers import Number, shorten
from polykern.formats.tokens import located_line

#: Ends the name of each row of a set. No row in a written file is named so.
SET_SUFFIX = ":sos"


class OrderedSet(NamedTuple):
    """At most ``width`` members, 1 or 2, are non-zero, and two must be neighbours."""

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


class _Listed(NamedTuple):
    name: str
    width: int
    weights: dict[str, Number]
    line: int | None


class ListedSets:
    """The sets of one file, which lists them member by member."""

    def __init__(self) -> None:
        self._sets: list[_Listed] = []

    def open(self, name: str | None, kind: str, line: int | None) -> None:
        """Start a set of the kind ``S1`` or ``S2``."""
        if kind.upper() not in ("S1", "S2"):
            raise FormatError(f"expected S1 or S2 as the type of a set, found {shorten(kind)!r}", line=line)
        self._sets.append(_Listed(name or f"set{len(self._sets) + 1}", int(kind[1]), {}, line))

    def add(self, member: str, weight: Number | None) -> None:
        """Add a member to the last set; one without a weight has its position for one."""
        if not self._sets:
            raise FormatError(f"expected S1 or S2 to open a set, found {shorten(member)!r}")
        name, _, weights, _ = self._sets[-1]
        if member in weights:
            raise FormatError(f"set {shorten(name)} lists {shorten(member)} twice")
        weights[member] = len(weights) + 1 if weight is None else weight

    def rows(self) -> list[Row]:
        """Return the rows of all sets, within the limit on terms."""
        found, total, line = [], 0, None
        with located_line(lambda: line):
            for listed in self._sets:
                line = listed.line
                found.append(_ordered(listed))
                total += found[-1].size()
                what = f"a row for each pair in sets such as this, of {len(listed.weights)} members,"
                require("terms", total, what)
        rows: list[Row] = []
        for each in found:
            name = each.name + SET_SUFFIX
            rows += (exclusion_row(name, *pair) for pair in each.pairs())
        return rows


def _ordered(listed: _Listed) -> OrderedSet:
    name, width, weights, _ = listed
    members = sorted(weights, key=weights.__getitem__)
    if width == 2 and len(members) > 2:
        for one, other in pairwise(members):
            if weights[one] == weights[other]:
                raise FormatError(
                    f"set {shorten(name)} has no order: "
                    f"{shorten(one)} and {shorten(other)} have the same weight"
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


def sets_of(rows: Sequence[Row]) -> Iterator[OrderedSet]:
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
