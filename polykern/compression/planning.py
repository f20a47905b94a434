"""Deciding how to pose each row: in which box, and leaning on which other rows.

No circle can arise. Rows that merely count lean on none; an equality leans on those and on earlier ones;
any other row on those and on any equality; and only the objective on all.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from polykern.certificates.entries import Entry
from polykern.certificates.leaning import Poser
from polykern.compression.counts import Counts
from polykern.compression.equalities import Equalities
from polykern.compression.other_rows import Regions
from polykern.compression.tasks import OBJECTIVE, Attempt, Position, Task
from polykern.compression.timing import TOO_LATE
from polykern.core.bulk import in_bulk
from polykern.core.clock import Clock
from polykern.core.conditions import as_gap, as_indicator, indicator_row
from polykern.core.errors import LimitError
from polykern.core.model import (
    Model,
    Row,
    Variable,
    between,
    is_linear,
    objective_row,
    row_size,
)

# A row with equal coefficients and a side below this many of them is not worth turning into bounds.
_PLAIN_SIDE = 1024
# Coefficients of this many bits are small enough without the work of looking at other rows.
_SMALL_BITS = 4
# Subtracting equalities cannot be stopped, and is begun only if there is this much time.
_SECONDS_A_TERM = 1e-4


def is_plain(row: Row, size: tuple[int, int, int] | None = None) -> bool:
    """Tell whether a row merely counts: its coefficients are all of one size, and its sides are small."""
    largest, side, total = size or row_size(row)
    return total == largest * len(row.terms) and side < _PLAIN_SIDE * max(1, largest)


@in_bulk()
def posed_tasks(
    model: Model,
    positions: Iterable[Position],
    inferred: Mapping[str, Variable],
    most_points: int | None = None,
    clock: Clock | None = None,
) -> list[Task]:
    """Pose the rows at some positions. With ``most_points`` to list, they may lean on more than a count."""
    clock = clock or Clock()
    planner, tasks = _Planner(model, inferred, most_points, clock), []
    for position in positions:
        row = objective_row(model.objective or {}) if position == OBJECTIVE else model.rows[position]
        size = row_size(row)
        tasks.append(Task(position, row, model.variables if is_plain(row, size) else inferred, size, new=row))
    # The work for looking at other rows is limited, so the largest rows come first.
    for task in sorted(tasks, key=lambda task: -max(task.size[:2]).bit_length()):
        if clock.left() <= 0:
            task.obstacle = TOO_LATE
            continue
        try:
            planner.pose(task)
        except LimitError as error:
            task.obstacle = "" if task.attempts else str(error)
    return tasks


class _Planner:
    def __init__(
        self, model: Model, inferred: Mapping[str, Variable], most_points: int | None, clock: Clock
    ) -> None:
        self.clock = clock
        self.model, self.inferred, self.poser, self.counts = model, inferred, Poser(model), Counts(model)
        self.equalities = None if most_points is None else Equalities(model, inferred)
        self.regions = Regions(model, inferred, is_plain, most_points, clock) if most_points else None

    def pose(self, task: Task) -> None:
        """Give a task its attempts."""
        row = task.row
        is_straight = is_linear(row.terms)
        if task.position != OBJECTIVE and (
            row[2:] == (None, None) or (not is_straight and self._is_gap(row))
        ):
            return
        entry = Entry()
        if not is_straight and task.position != OBJECTIVE and (inner := self._inner_row(row)):
            entry["indicator"], row = True, inner
        if is_plain(task.row, task.size) or task.position in self.counts.limits:
            self._attempt(task, entry)
            return
        is_large = (row_size(row) if entry else task.size)[0].bit_length() > _SMALL_BITS
        self._attempt(task, {**entry, **self._leaning(task, row, is_large)})
        if self.equalities and is_large and not entry and self.equalities.may_shrink(row.terms):
            if self.clock.left() < len(row.terms) * _SECONDS_A_TERM:
                task.obstacle = TOO_LATE
                return
            multiples = self.equalities.for_exact(row.terms, lambda other: self._may_subtract(task, other))
            if multiples:
                entry = Entry(subtract=multiples)
                row = self.poser.less_equalities(row, entry, self.inferred)
                self._attempt(
                    task, {**entry, **self._leaning(task, row, row_size(row)[0].bit_length() > _SMALL_BITS)}
                )

    def _attempt(self, task: Task, entry: Entry) -> None:
        rows, declared = task.rows_posed_by(entry, self.model), self.model.variables
        if any(task.box[name] != declared[name] for row in rows for key in row.terms for name, _ in key):
            entry = {"inferred": True, **entry}
        task.attempts.append(Attempt(entry, self.poser.posed(task.row, entry, task.box)))

    def _leaning(self, task: Task, row: Row, is_large: bool) -> Entry:
        """Return the counts and the region for a row."""
        entry, counting = Entry(), self.counts.best_for(row, self.inferred)
        if len(counting) == 1:
            entry["count"] = counting[0]
        elif counting:
            entry["groups"] = counting
        is_objective = task.position == OBJECTIVE
        within = self.regions.best_for(row, is_objective) if self.regions and is_large else []
        # Under one count alone, an inequality needs only the sums of half as many terms.
        if within and (is_objective or within != [entry.get("count")]):
            entry["within"] = within
        return entry

    def _may_subtract(self, task: Task, other: int) -> bool:
        if task.position == OBJECTIVE or task.row.low != task.row.high:
            return True
        return other < task.position or other in self.counts.limits or is_plain(self.model.rows[other])

    def _inner_row(self, row: Row) -> Row | None:
        """Return the linear row of an indicator, which is compressed so that formats can write it as one."""
        indicator = as_indicator(row, self.model.variables)
        is_range = row.low != row.high and None not in (row.low, row.high)
        if indicator is None or is_range or indicator_row(indicator) != row:
            return None
        return indicator.row if as_indicator(row, self.inferred) == indicator else None

    def _is_gap(self, row: Row) -> bool:
        """Tell whether a row is the gap in a semi-continuous range, which both its ends must mark exactly."""
        gap = as_gap(row)
        return gap is not None and all(between(end, *self.model.variables[gap[0]][:2]) for end in gap[1:])
