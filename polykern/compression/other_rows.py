"""Choosing the other rows within whose points a row is compressed, where those are few enough to list."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping

from polykern.certificates.fields import Meter
from polykern.certificates.listings import count_points
from polykern.certificates.posing import region_of
from polykern.core.clock import Clock
from polykern.core.errors import LimitError
from polykern.core.limits import limits
from polykern.core.model import Model, Row, Variable, is_linear, names_in
from polykern.core.rows import is_discrete, span

#: Work for counting the points of groups, of all rows of a program, and for all the counts of one program.
_GROUPS_WORK, _ALL_ROWS_WORK, _PROGRAM_WORK = 1_500_000, 150_000, 4_000_000
_WORK_A_SECOND = 2_000_000
_MOST_TERMS = 20_000
# The other rows must rule out all but this share of the row's own box.
_SHARE = 4


class Regions:
    """The linear rows on bounded integers of a program, and the work that is left for counting points."""

    def __init__(
        self,
        model: Model,
        box: Mapping[str, Variable],
        is_group: Callable[[Row], bool],
        most: int,
        clock: Clock,
    ) -> None:
        """A group is a row that leans on no other; ``most`` is how many points can be listed."""
        self._rows, self._box, self._most, self._work = model.rows, box, most, _PROGRAM_WORK
        self._clock = clock
        self._usable = [
            position
            for position, row in enumerate(model.rows)
            if len(row.terms) > 1 and is_linear(row.terms) and is_discrete(row.terms, box)
        ]
        self._groups_of: dict[str, list[int]] = {}
        for position in self._usable:
            if is_group(model.rows[position]):
                for name in names_in(model.rows[position].terms):
                    self._groups_of.setdefault(name, []).append(position)

    def best_for(self, row: Row, is_objective: bool) -> list[int]:
        """Return the positions of rows that leave few points, or none. The objective may lean on any row."""
        if self._work <= 0 or not is_discrete(row.terms, self._box):
            return []
        names = names_in(row.terms)
        sizes = {name: int(span(self._box[name])) + 1 for name in names}
        most = min(
            self._most,
            math.prod(min(size, self._most * _SHARE) for size in list(sizes.values())[:1000]) // _SHARE,
        )
        for positions, work in self._choices(names, is_objective):
            rows = [self._rows[position] for position in positions]
            covered = set(names_in(key for each in rows for key in each.terms))
            free = sum(math.log2(size) for name, size in sizes.items() if name not in covered)
            if 2 ** min(free, 64) <= most and sum(len(each.terms) for each in rows) <= _MOST_TERMS:
                count = self._count(row, rows, work)
                if count is not None and 0 < count * _cost_of_a_point(row) <= most:
                    return positions
        return []

    def _choices(self, names: list[str], is_objective: bool) -> Iterator[tuple[list[int], int]]:
        """Yield sets of rows, those that say the most first, each with the work that it may take."""
        touching = sorted({position for name in names for position in self._groups_of.get(name, ())})
        own = set(names)
        inside = [position for position in touching if own.issuperset(names_in(self._rows[position].terms))]
        if is_objective and len(self._usable) > len(touching):
            yield self._usable, _ALL_ROWS_WORK
        if len(touching) > len(inside):
            yield touching, _ALL_ROWS_WORK
        if inside:
            yield inside, _GROUPS_WORK

    def _count(self, row: Row, rows: list[Row], work: int) -> int | None:
        meter = Meter()
        try:
            with limits(checker_work=int(max(1, min(work, self._clock.left() * _WORK_A_SECOND)))):
                return count_points(region_of(list(row.terms), self._box, rows, order=False), meter)
        except LimitError:
            return None
        finally:
            self._work -= meter.spent + 10 * sum(len(each.terms) for each in rows)


def _cost_of_a_point(row: Row) -> int:
    """Return how many points of a linear row cost as much as one of this row."""
    return 1 if is_linear(row.terms) else 1 + len(row.terms) // 4
