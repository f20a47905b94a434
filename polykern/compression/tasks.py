"""One row on its way through compression: posed as a question, and then given its answer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Final, Literal, TypeAlias

from polykern.certificates.entries import Contents, Entry, Fit
from polykern.certificates.posing import Posed, pose
from polykern.certificates.question import Question
from polykern.certificates.replay import Answers
from polykern.certificates.rules import reduced
from polykern.certificates.steps import Proof, Reduce
from polykern.compression.counts import Counts
from polykern.compression.solver_limits import TOLERANCE_BITS
from polykern.core.bulk import in_bulk
from polykern.core.errors import LimitError
from polykern.core.model import (
    Model,
    Row,
    Variable,
    is_smaller,
    names_in,
    objective_row,
    row_bits,
    row_size,
    unit_bits,
)
from polykern.engine.job import Result

OBJECTIVE: Final = "objective"
#: A row's place in the program, or the objective.
Position: TypeAlias = int | Literal["objective"]
# A row with equal coefficients and a side below this many of them is not worth turning into bounds.
_PLAIN_SIDE = 1024


@dataclass
class Task:
    """A row or the objective, and what has become of it so far."""

    position: Position
    row: Row
    #: The bounds under which it is posed.
    box: Mapping[str, Variable]
    #: The row as it will be written, before any digits.
    new: Row
    #: What the certificate says of it; empty if it stays as written.
    entry: Entry = field(default_factory=Entry)
    #: ``None`` if there is nothing to ask, or an ``obstacle``.
    posed: Posed | None = None
    result: Result | None = None
    digits: list[Row] = field(default_factory=list)
    #: For an objective: the rounded one that takes its place.
    fit: Fit | None = None
    #: The limit that kept it from being posed.
    obstacle: str = ""
    #: Whether the program's budget ran out before its turn.
    past_budget: bool = False

    def names_needing_bounds(self, model: Model) -> list[str]:
        """List the variables whose inferred bounds the change rests on."""
        rows = [self.new] if self.digits else []
        if self.fit is not None:
            multiples = self.fit["above"] + self.fit["below"]
            rows += [self.row, *(model.rows[position] for position in {each.row for each in multiples})]
        elif "inferred" in self.entry:
            rows.append(self.row)
        return names_in(key for row in rows for key in row.terms)


def positions_of(model: Model, rows: Iterable[int], objective: bool = True) -> list[Position]:
    """List the objective, if it is wanted and there is one, and then some rows."""
    if objective and model.objective is not None:
        return [OBJECTIVE, *rows]
    return list(rows)


def _is_plain(row: Row) -> bool:
    """Tell whether a row merely counts: its coefficients are all of one size, and its sides are small."""
    largest, side, total = row_size(row)
    return total == largest * len(row.terms) and side < _PLAIN_SIDE * max(1, largest)


@in_bulk()
def posed_tasks(model: Model, positions: Iterable[Position], inferred: Mapping[str, Variable]) -> list[Task]:
    """Pose the rows at some positions, each with the inferred bounds and the count that may help it."""
    counts, tasks = Counts(model), []
    for position in positions:
        row = objective_row(model.objective or {}) if position == OBJECTIVE else model.rows[position]
        task, count = Task(position, row, model.variables, new=row), None
        tasks.append(task)
        if not _is_plain(row):
            task.box = inferred
            if any(inferred[name] != model.variables[name] for name in names_in(row.terms)):
                task.entry["inferred"] = True
            if position not in counts.limits and (counter := counts.best_for(row, inferred)) is not None:
                task.entry["count"], count = counter, counts.limits[counter]
        if position == OBJECTIVE or row.low is not None or row.high is not None:
            try:
                task.posed = pose(row, task.box, count)
            except LimitError as error:
                task.obstacle = str(error)
    return tasks


def questions_of(tasks: Iterable[Task]) -> list[Question]:
    """List the distinct questions; rows of one shape ask the same."""
    return list(dict.fromkeys(task.posed.question for task in tasks if task.posed))


class ProofTable:
    """The proofs of a certificate, each stored once, with the answers that the checker got from them."""

    def __init__(self) -> None:
        self.proofs: list[Proof] = []
        self.answers: Answers = {}
        self._places: dict[tuple[Question, Question], int] = {}

    def place_of(self, question: Question, result: Result) -> int:
        """Return the position of a result's proof, and store it if it is new."""
        place = self._places.setdefault((question, result.answer), len(self.proofs))
        if place == len(self.proofs):
            self.proofs.append(result.proof)
            self.answers[question, place] = result.answer
        return place


def _improves(new: Row, task: Task, model: Model, needs_fewer_bits: bool) -> bool:
    """Tell whether a row is smaller, or no larger and rid of a scale or constant that defeats tolerances."""
    old = task.row
    if row_bits(new) < row_bits(old) if needs_fewer_bits else is_smaller(new, old):
        return True
    constant = (model.objective or {}).get((), 0) if task.position == OBJECTIVE else 0
    removed_bits = max(unit_bits(old), int(constant).bit_length())
    is_no_larger = row_size(new) == row_size(old) or is_smaller(new, old)
    return row_bits(new) <= TOLERANCE_BITS < removed_bits and is_no_larger


def _candidates(question: Question, best: Result) -> Iterable[Result]:
    yield best
    # Small coefficients can cost a large side, where a variable is far from 0. The gcd alone never does.
    if best.proof:
        yield Result(reduced(question), [Reduce(rule="reduce")], ("gcd",), best.bound)


@in_bulk()
def adopt(
    model: Model,
    tasks: Iterable[Task],
    results: Mapping[Question, Result],
    objective_needs_fewer_bits: bool = False,
) -> ProofTable:
    """Give each task its result if that is an improvement, and collect the proofs of those.

    A new objective has other values, which is a price that a program pays only for fewer bits.
    """
    table = ProofTable()
    for task in tasks:
        if task.posed is not None:
            question = task.posed.question
            task.result = results[question]
            for result in _candidates(question, task.result):
                new = task.posed.row(task.row.name, result.answer)
                if _improves(new, task, model, objective_needs_fewer_bits and task.position == OBJECTIVE):
                    task.new, task.result = new, result
                    task.entry["proof"] = table.place_of(question, result)
                    break
        if "proof" not in task.entry:
            task.entry = Entry()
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
