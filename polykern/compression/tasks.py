"""The state of one row during compression: its one or two subproblems, and the result that it adopts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple, TypeAlias

from polykern.certificates.entries import Contents, Entry, Fit, supporting_rows
from polykern.certificates.replay import Equivalents
from polykern.certificates.row_subproblems import RowSubproblem
from polykern.certificates.steps import ReduceStep, RowProof, rules_in
from polykern.certificates.subproblem import Subproblem, reduced
from polykern.compression.engine.job import Result
from polykern.core.model import Domain, Model, Row, is_smaller, names_in, row_bits, row_size, unit_bits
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
                if _improves(new, task, model, needs_fewer_bits) and (
                    "subtract" not in entry or row_bits(new) < row_bits(task.new)
                ):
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
