"""The state of each row during compression: choosing its subproblems, and adopting their results.

A subproblem has a box, and may rely on other rows. No cycle can arise: cardinality rows rely on none; an
equality on those and on earlier equalities; any other row on those and on any equality; and only the
objective on all.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple, TypeAlias

from polykern.certificates.certificate import Contents, Entry, Fit, supporting_rows
from polykern.certificates.enumeration import count_points
from polykern.certificates.fields import Meter
from polykern.certificates.replay import Equivalents
from polykern.certificates.row_subproblems import (
    RowSubproblem,
    SubproblemBuilder,
    count_of,
    feasible_points_of,
)
from polykern.certificates.steps import ReduceStep, RowProof, rules_in
from polykern.certificates.subproblem import Subproblem, reduced
from polykern.compression.engine.job import Result
from polykern.compression.equalities import Equalities
from polykern.compression.options import TOO_LATE
from polykern.core.clock import Clock, Work
from polykern.core.conditions import as_hole, as_indicator, indicator_row
from polykern.core.errors import LimitError
from polykern.core.intervals import terms_range
from polykern.core.limits import limits
from polykern.core.model import (
    Domain,
    Model,
    Monomial,
    Row,
    between,
    is_linear,
    is_smaller,
    names_in,
    objective_row,
    row_bits,
    row_size,
    unit_bits,
)
from polykern.core.rows import is_discrete, rows_by_variable, span
from polykern.core.runtime import in_bulk
from polykern.presolve.numerics import TOLERANCE_BITS

OBJECTIVE: Final = "objective"
#: A row's place in the program, or the objective.
Position: TypeAlias = int | Literal["objective"]


class Candidate(NamedTuple):
    """One subproblem for a row, with what the row's entry in the certificate would say."""

    entry: Entry
    built: RowSubproblem


@dataclass
class Task:
    """A row or the objective, and what has become of it so far."""

    position: Position
    row: Row
    #: The bounds under which its subproblems are built.
    box: Mapping[str, Domain]
    #: The sizes of its largest coefficient, its largest side and all coefficients.
    size: tuple[int, int, int]
    #: The row as it will be written, before any digits.
    new: Row
    #: The row as it is, and perhaps less some equalities. Empty if it is to stay as it is.
    candidates: list[Candidate] = field(default_factory=list)
    #: What the certificate says of it; empty if it stays as written.
    entry: Entry = field(default_factory=Entry)
    #: The subproblem whose result was taken, or else the first, with that result.
    built: RowSubproblem | None = None
    result: Result | None = None
    digits: list[Row] = field(default_factory=list)
    #: For an objective: the rounded one that takes its place.
    fit: Fit | None = None
    #: The limit that kept its subproblem from being built.
    obstacle: str = ""
    #: Whether the program's budget ran out before its turn.
    past_budget: bool = False

    def rows_used_by(self, entry: Entry, model: Model) -> list[Row]:
        """List the rows whose box an entry's subproblem takes: this one, and those that it relies on."""
        return [self.row, *(model.rows[position] for position in supporting_rows(entry, counts=False))]

    def names_needing_bounds(self, model: Model) -> list[str]:
        """List the variables whose inferred bounds the change rests on."""
        rows = [self.new] if self.digits else []
        if self.fit is not None:
            multiples = self.fit["above"] + self.fit["below"]
            rows += [self.row, *(model.rows[position] for position in {each.row for each in multiples})]
        elif "inferred" in self.entry:
            rows += self.rows_used_by(self.entry, model)
        return names_in(key for row in rows for key in row.terms)


def positions_of(model: Model, rows: Iterable[int], objective: bool = True) -> list[Position]:
    """List the objective, if it is wanted and there is one, and then some rows."""
    if objective and model.objective is not None:
        return [OBJECTIVE, *rows]
    return list(rows)


def subproblems_of(tasks: Iterable[Task]) -> list[Subproblem]:
    """List the distinct subproblems; rows of one shape share one."""
    return list(dict.fromkeys(candidate.built.subproblem for task in tasks for candidate in task.candidates))


class ProofTable:
    """The proofs of a certificate, each stored once, with what the checker got from them."""

    def __init__(self) -> None:
        self.proofs: list[RowProof] = []
        self.equivalents: Equivalents = {}
        self._places: dict[tuple[Subproblem, Subproblem], int] = {}

    def place_of(self, subproblem: Subproblem, result: Result) -> int:
        """Return the position of a result's proof, and store it if it is new."""
        place = self._places.setdefault((subproblem, result.equivalent), len(self.proofs))
        if place == len(self.proofs):
            self.proofs.append(result.proof)
            self.equivalents[subproblem, place] = result.equivalent
        return place


def _improves(new: Row, task: Task, model: Model, needs_fewer_bits: bool) -> bool:
    """Tell whether a row is smaller, or no larger and rid of a scale or constant that defeats tolerances."""
    old, size = task.row, row_size(new)
    if not needs_fewer_bits and max(size[:2]) < task.size[0]:
        return True
    if row_bits(new) < row_bits(old) if needs_fewer_bits else is_smaller(new, old):
        return True
    constant = (model.objective or {}).get((), 0) if task.position == OBJECTIVE else 0
    removed_bits = max(unit_bits(old), int(constant).bit_length())
    is_no_larger = size == task.size or is_smaller(new, old)
    return row_bits(new) <= TOLERANCE_BITS < removed_bits and is_no_larger


def _results_to_try(subproblem: Subproblem, best: Result) -> Iterator[Result]:
    yield best
    # Small coefficients can cost a large side, where a variable is far from 0. The gcd alone never does.
    if best.proof and not best.obstacle:
        yield Result(reduced(subproblem), [ReduceStep(rule="reduce")], ("gcd",), best.bound)


@in_bulk()
def adopt(
    model: Model,
    tasks: Iterable[Task],
    results: Mapping[Subproblem, Result],
    objective_needs_fewer_bits: bool = False,
) -> ProofTable:
    """Give each task its best result if that is an improvement, and collect the proofs of those.

    A new objective has other values, which is a price that a program pays only for fewer bits.
    """
    table = ProofTable()
    for task in tasks:
        needs_fewer_bits, chosen = objective_needs_fewer_bits and task.position == OBJECTIVE, None
        for entry, built in task.candidates:
            best = results[built.subproblem]
            if task.built is None:
                task.built, task.result = built, best
            for result in _results_to_try(built.subproblem, best):
                new = built.row(task.row.name, result.equivalent)
                # Subtracting equalities changes which terms a row has, so it too must gain a bit.
                gains = "subtract" not in entry or row_bits(new) < row_bits(task.new)
                if gains and _improves(new, task, model, needs_fewer_bits):
                    task.new, task.built, task.result, chosen = new, built, result, entry
                    break
        if chosen is not None and task.built is not None and task.result is not None:
            task.entry, subproblem = chosen, task.built.subproblem
            if "within" in chosen and "listed" not in rules_in(task.result.proof):
                del chosen["within"]
                subproblem = subproblem._replace(feasible=None)
            chosen["proof"] = table.place_of(subproblem, task.result)
    return table


def contents_of(tasks: Iterable[Task], table: ProofTable) -> Contents:
    """Return a certificate's contents for the tasks that change their rows, with no bounds yet."""
    contents = Contents(bounds=[], proofs=table.proofs, rows=[], objective=None)
    for task in tasks:
        if task.fit is not None:
            contents["fit"] = task.fit
        elif task.entry and task.position == OBJECTIVE:
            contents["objective"] = task.entry
        elif task.entry and task.position != OBJECTIVE:
            contents["rows"].append({"row": task.position, **task.entry})
    return contents


# Of the count rows that hold a row's first variable, this many of the longest are tried.
_CANDIDATES = 8
# Groups are used for a row of more terms than this, if they allow at most one term in so many.
_SHORT, _GROUP_SHARE = 16, 4


class Counts:
    """The cardinality rows of a program, which say that some non-negative integers add up to at most k."""

    def __init__(self, model: Model) -> None:
        self._rows = model.rows
        #: The k of each count row, by its position.
        self.limits: dict[int, int] = {}
        for position, row in enumerate(model.rows):
            if (limit := count_of(row, model.variables)) is not None:
                self.limits[position] = limit
        self._holding: dict[Monomial, list[int]] = {}
        for position in sorted(self.limits, key=lambda k: (-len(model.rows[k].terms), self.limits[k])):
            for key in model.rows[position].terms:
                self._holding.setdefault(key, []).append(position)

    def best_for(self, row: Row, box: Mapping[str, Domain]) -> list[int]:
        """Return the tightest one that covers a row, or else several, if they say more than its box."""
        candidates = self._holding.get(next(iter(row.terms), ()), [])[:_CANDIDATES]
        covering = [k for k in candidates if row.terms.keys() <= self._rows[k].terms.keys()]
        chosen = [min(covering, key=self.limits.__getitem__)] if covering else self._groups_for(row)
        if not chosen:
            return []
        # A count widens every range down to 0, so it is of no use where one starts higher.
        least, most = terms_range(dict.fromkeys(row.terms, 1), box)
        limit = sum(self.limits[position] for position in chosen)
        return chosen if least == 0 and (most is None or limit < most) else []

    def _groups_for(self, row: Row) -> list[int]:
        """Cover a long row by count rows, if those allow only a small part of its terms."""
        chosen: list[int] = []
        covered: set[Monomial] = set()
        room = len(row.terms) // _GROUP_SHARE if len(row.terms) > _SHORT else -1
        for key in row.terms:
            if key not in covered:
                if key not in self._holding or (room := room - self.limits[self._holding[key][0]]) < 0:
                    return []
                chosen.append(self._holding[key][0])
                covered.update(self._rows[chosen[-1]].terms)
        return chosen


#: Work for counting the points of groups, of all rows of a program, and for all the counts of one program.
_GROUPS_WORK, _ALL_ROWS_WORK, _PROGRAM_WORK = 1_500_000, 150_000, 4_000_000
_WORK_A_SECOND = 2_000_000
_MOST_TERMS = 20_000
# The other rows must rule out all but this share of the row's own box.
_SHARE = 4


class PointCounter:
    """The linear rows on bounded integers of a program, and the work that is left for counting points."""

    def __init__(self, model: Model, box: Mapping[str, Domain], most: int, clock: Clock) -> None:
        """A group is a row that relies on no other; ``most`` is how many points can be listed."""
        self._rows, self._box, self._most, self._work = model.rows, box, most, Work(_PROGRAM_WORK)
        self._clock = clock
        linear = ((k, row) for k, row in enumerate(model.rows) if len(row.terms) > 1 and is_linear(row.terms))
        usable = {k: row for k, row in linear if is_discrete(row.terms, box)}
        self._usable = list(usable)
        self._groups_of = rows_by_variable((k, row) for k, row in usable.items() if is_cardinality(row))

    def best_for(self, row: Row, is_objective: bool) -> list[int]:
        """Return the positions of rows that leave few points, or none. The objective may rely on any row."""
        if self._work.is_spent() or not is_discrete(row.terms, self._box):
            return []
        names = names_in(row.terms)
        sizes = {name: int(span(self._box[name])) + 1 for name in names}
        in_box = math.prod(min(size, self._most * _SHARE) for size in list(sizes.values())[:1000])
        most = min(self._most, in_box // _SHARE)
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
                return count_points(feasible_points_of(list(row.terms), self._box, rows, order=False), meter)
        except LimitError:
            return None
        finally:
            self._work.add(meter.spent + 10 * sum(len(each.terms) for each in rows))


def _cost_of_a_point(row: Row) -> int:
    """Return how many points of a linear row cost as much as one of this row."""
    return 1 if is_linear(row.terms) else 1 + len(row.terms) // 4


# A row with equal coefficients and a side below this many of them is not worth turning into bounds.
_CARDINALITY_SIDE = 1024
# Coefficients of this many bits are small enough without the work of looking at other rows.
_SMALL_BITS = 4
# Subtracting equalities cannot be stopped, and is begun only if there is this much time.
_SECONDS_A_TERM = 1e-4


def is_cardinality(row: Row, size: tuple[int, int, int] | None = None) -> bool:
    """Tell whether a row merely counts: its coefficients are all of one size, and its sides are small."""
    largest, side, total = size or row_size(row)
    return total == largest * len(row.terms) and side < _CARDINALITY_SIDE * max(1, largest)


@in_bulk()
def planned_tasks(
    model: Model,
    positions: Iterable[Position],
    inferred: Mapping[str, Domain],
    most_points: int | None = None,
    clock: Clock | None = None,
) -> list[Task]:
    """Build the subproblems of some rows. With ``most_points``, they may rely on more than a count."""
    clock = clock or Clock()
    planner, tasks = _Planner(model, inferred, most_points, clock), []
    for position in positions:
        row = objective_row(model.objective or {}) if position == OBJECTIVE else model.rows[position]
        size = row_size(row)
        box = model.variables if is_cardinality(row, size) else inferred
        tasks.append(Task(position, row, box, size, new=row))
    # The work for looking at other rows is limited, so the largest rows come first.
    for task in sorted(tasks, key=lambda task: -max(task.size[:2]).bit_length()):
        if clock.left() <= 0:
            task.obstacle = TOO_LATE
            continue
        try:
            planner.build_subproblem(task)
        except LimitError as error:
            task.obstacle = "" if task.candidates else str(error)
    return tasks


class _Planner:
    def __init__(
        self, model: Model, inferred: Mapping[str, Domain], most_points: int | None, clock: Clock
    ) -> None:
        self.model, self.inferred, self.clock = model, inferred, clock
        self.builder, self.counts = SubproblemBuilder(model), Counts(model)
        self.equalities = None if most_points is None else Equalities(model, inferred)
        self.point_counter = PointCounter(model, inferred, most_points, clock) if most_points else None

    def build_subproblem(self, task: Task) -> None:
        """Give a task its attempts."""
        row = task.row
        is_nonlinear_row = task.position != OBJECTIVE and not is_linear(row.terms)
        is_free_row = task.position != OBJECTIVE and row[2:] == (None, None)
        if is_free_row or (is_nonlinear_row and self._is_hole(row)):
            return
        entry = Entry()
        if is_nonlinear_row and (inner := self._inner_row(row)):
            entry["indicator"], row = True, inner
        if is_cardinality(task.row, task.size) or task.position in self.counts.limits:
            self._add_candidate(task, entry)
            return
        is_large = (row_size(row) if entry else task.size)[0].bit_length() > _SMALL_BITS
        self._add_candidate(task, {**entry, **self._supports(task, row, is_large)})
        if self.equalities and is_large and not entry and self.equalities.may_shrink(row.terms):
            if self.clock.left() < len(row.terms) * _SECONDS_A_TERM:
                task.obstacle = TOO_LATE
                return
            multiples = self.equalities.for_exact(row.terms, lambda other: self._may_subtract(task, other))
            if multiples:
                entry = Entry(subtract=multiples)
                row = self.builder.less_equalities(row, entry, self.inferred)
                is_large = row_size(row)[0].bit_length() > _SMALL_BITS
                self._add_candidate(task, {**entry, **self._supports(task, row, is_large)})

    def _add_candidate(self, task: Task, entry: Entry) -> None:
        rows, declared = task.rows_used_by(entry, self.model), self.model.variables
        if any(task.box[name] != declared[name] for row in rows for key in row.terms for name, _ in key):
            entry = {"inferred": True, **entry}
        task.candidates.append(Candidate(entry, self.builder.built(task.row, entry, task.box)))

    def _supports(self, task: Task, row: Row, is_large: bool) -> Entry:
        """Return the cardinality rows, and the rows with few feasible points, that a row relies on."""
        entry, counting = Entry(), self.counts.best_for(row, self.inferred)
        if len(counting) == 1:
            entry["count"] = counting[0]
        elif counting:
            entry["groups"] = counting
        is_objective = task.position == OBJECTIVE
        within = self.point_counter.best_for(row, is_objective) if self.point_counter and is_large else []
        # Under one count alone, an inequality needs only the sums of half as many terms.
        if within and (is_objective or within != [entry.get("count")]):
            entry["within"] = within
        return entry

    def _may_subtract(self, task: Task, other: int) -> bool:
        if task.position == OBJECTIVE or task.row.low != task.row.high:
            return True
        return other < task.position or other in self.counts.limits or is_cardinality(self.model.rows[other])

    def _inner_row(self, row: Row) -> Row | None:
        """Return the linear row of an indicator, which is compressed so that formats can write it as one."""
        indicator = as_indicator(row, self.model.variables)
        is_range = row.low != row.high and None not in (row.low, row.high)
        if indicator is None or is_range or indicator_row(indicator) != row:
            return None
        return indicator.row if as_indicator(row, self.inferred) == indicator else None

    def _is_hole(self, row: Row) -> bool:
        """Tell whether a row is the hole in a semi-continuous domain, whose edges must stay exact."""
        hole = as_hole(row)
        return hole is not None and all(between(end, *self.model.variables[hole[0]][:2]) for end in hole[1:])
