"""Replaying a certificate on the original program gives a program that means the same."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

from polykern.certificates.bounds import bounds_meter, implied_bounds
from polykern.certificates.digits import split_row
from polykern.certificates.entries import Contents, Digits, Entry, read_contents
from polykern.certificates.fields import CheckerLimitError, demand
from polykern.certificates.posing import count_of, pose
from polykern.certificates.proofs import Checker
from polykern.certificates.question import Question
from polykern.core.bulk import in_bulk
from polykern.core.errors import CertificateError, LimitError
from polykern.core.model import Model, Row, Variable, between, objective_row, row_bits
from polykern.core.numbers import shorten

#: Checked answers, by question and by the position of the proof.
Answers: TypeAlias = dict[tuple[Question, int], Question]


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Name the subject in any refusal."""
    try:
        yield
    except LimitError as error:
        raise CheckerLimitError(f"{subject}: {error}") from None
    except CertificateError as error:
        raise CertificateError(f"{subject}: {error}") from None


@in_bulk()
def replay(original: Model, data: Mapping[str, Any], answers: Answers | None = None) -> Model:
    """Return the program that the certificate proves; ``answers`` holds proofs that need no second check."""
    contents = read_contents(data, len(original.rows))
    return _Replay(original, contents, {} if answers is None else answers).program()


class _Replay:
    """First the bounds, then each row in its turn, then the objective."""

    def __init__(self, original: Model, contents: Contents, answers: Answers) -> None:
        self.original, self.contents, self.answers = original, contents, answers
        self.entries = {entry["row"]: entry for entry in contents["rows"]}
        self.inferred = self._inferred_box()
        self.counts: dict[int, int | None] = {}

    def program(self) -> Model:
        result = Model(dict(self.inferred), [], self.original.objective, self.original.maximize)
        for position, row in enumerate(self.original.rows):
            if position in self.entries:
                with about(f"row {shorten(row.name)}"):
                    result.rows += self._new_rows(row, self.entries[position], result.variables)
            else:
                result.rows.append(row)
        if (entry := self.contents.get("objective")) is not None:
            with about("the objective"):
                demand(result.objective is not None, "the original has none")
                result.objective = self._rewritten(objective_row(result.objective or {}), entry).terms
        return result

    def _inferred_box(self) -> dict[str, Variable]:
        box = dict(self.original.variables)
        meter = bounds_meter(self.original)
        for step in self.contents["bounds"]:
            row = self.original.rows[step["row"]]
            with about(f"row {shorten(row.name)}"):
                found = implied_bounds(row, box, meter)
                for name in step["variables"]:
                    demand(name in found, f"it does not bound {shorten(name)}")
                    low, high, _ = box[name] = found[name]
                    demand(low is None or between(low, None, high), f"it leaves {shorten(name)} no value")
        return box

    def _new_rows(self, row: Row, entry: Entry, variables: dict[str, Variable]) -> list[Row]:
        """Return the rows that take the place of one; their carries are added to ``variables``."""
        row = self._rewritten(row, entry)
        if "digits" in entry:
            return _split(row, entry["digits"], variables)
        if row.terms:
            return [row]
        return [] if between(0, row.low, row.high) else [Row(row.name, {}, 1, None)]

    def _rewritten(self, row: Row, entry: Entry) -> Row:
        """Pose a row as its entry says, run its proof, and return the row that the answer stands for."""
        if "proof" not in entry:
            return row
        box = self.inferred if entry["inferred"] else self.original.variables
        count = self._count(row, entry["count"]) if "count" in entry else None
        posed = pose(row, box, count)
        question, place = posed.question, entry["proof"]
        if (question, place) not in self.answers:
            self.answers[question, place] = Checker(question).run(question, self.contents["proofs"][place])
        return posed.row(row.name, self.answers[question, place])

    def _count(self, row: Row, position: int) -> int:
        """Return the limit that another row sets on the sum of this row's variables."""
        other = self.original.rows[position]
        if position not in self.counts:
            self.counts[position] = count_of(other, self.original.variables)
        count = self.counts[position]
        if count is None or not row.terms.keys() <= other.terms.keys():
            raise CertificateError(f"row {shorten(other.name)} does not count its variables")
        demand("count" not in self.entries.get(position, {}), "the row that counts rests on a count itself")
        return count


def _split(row: Row, digits: Digits, variables: dict[str, Variable]) -> list[Row]:
    demand(digits["bits"] <= row_bits(row) + 1, "bits in the certificate is out of range")
    rows, carries = split_row(row, variables, digits["bits"], digits["prefix"], digits["binary"])
    demand(not any(name in variables for name in carries), "a carry has the name of another variable")
    variables.update(carries)
    return rows
