"""Replaying a certificate on the original program gives a program that means the same."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from polykern.certificates.bounds import bounds_meter, implied_bounds
from polykern.certificates.digits import split_row
from polykern.certificates.fields import CheckerLimitError, demand, integer, typed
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
def replay(original: Model, data: dict[str, Any], answers: Answers | None = None) -> Model:
    """Return the program that the certificate proves; ``answers`` holds proofs that need no second check."""
    return _Replay(original, data, {} if answers is None else answers).program()


class _Replay:
    def __init__(self, original: Model, data: dict[str, Any], answers: Answers) -> None:
        self.original, self.data, self.answers = original, data, answers
        self.proofs = typed(data.get("proofs"), list, "proofs")
        self.inferred = self._inferred_box()
        self.entries: dict[int, dict[str, Any]] = {}
        for entry in typed(data.get("rows"), list, "rows"):
            position = self._position(typed(entry, dict, "a row").get("row"))
            demand(position not in self.entries, "the certificate names a row twice")
            self.entries[position] = entry
        self.counts: dict[int, int | None] = {}

    def _position(self, value: Any) -> int:
        return integer(value, "the position of a row", 0, len(self.original.rows))

    def _inferred_box(self) -> dict[str, Variable]:
        box = dict(self.original.variables)
        meter = bounds_meter(self.original)
        for step in typed(self.data.get("bounds"), list, "bounds"):
            row = self.original.rows[self._position(typed(step, dict, "a bound").get("row"))]
            with about(f"row {shorten(row.name)}"):
                demand(names := typed(step.get("variables"), list, "variables"), "a step bounds no variable")
                found = implied_bounds(row, box, meter)
                for name in names:
                    demand(typed(name, str, "a name") in found, f"it does not bound {shorten(name)}")
                    low, high, _ = box[name] = found[name]
                    demand(low is None or between(low, None, high), f"it leaves {shorten(name)} no value")
        return box

    def _rewritten(self, row: Row, entry: dict[str, Any]) -> Row:
        if "proof" not in entry:
            return row
        box = (
            self.inferred
            if typed(entry.get("inferred", False), bool, "inferred")
            else self.original.variables
        )
        posed = pose(row, box, self._count(row, entry["count"]) if "count" in entry else None)
        key = (posed.question, integer(entry["proof"], "the position of a proof", 0, len(self.proofs)))
        if key not in self.answers:
            self.answers[key] = Checker(posed.question).run(posed.question, self.proofs[key[1]])
        return posed.row(row.name, self.answers[key])

    def _count(self, row: Row, value: Any) -> int:
        """Return the limit that another row sets on the sum of this row's variables."""
        position = self._position(value)
        other = self.original.rows[position]
        if position not in self.counts:
            self.counts[position] = count_of(other, self.original.variables)
        count = self.counts[position]
        if count is None or not row.terms.keys() <= other.terms.keys():
            raise CertificateError(f"row {shorten(other.name)} does not count its variables")
        demand("count" not in self.entries.get(position, {}), "the row that counts rests on a count itself")
        return count

    def _split(self, row: Row, digits: dict[str, Any], variables: dict[str, Variable]) -> list[Row]:
        bits = integer(digits.get("bits"), "bits", 2, row_bits(row) + 2)
        prefix, binary = (
            typed(digits.get("prefix"), str, "prefix"),
            typed(digits.get("binary"), bool, "binary"),
        )
        demand(len(prefix) <= 100, "the prefix of its carries is too long")
        rows, carries = split_row(row, variables, bits, prefix, binary)
        demand(not any(name in variables for name in carries), "a carry has the name of another variable")
        variables.update(carries)
        return rows

    def program(self) -> Model:
        result = Model(dict(self.inferred), [], self.original.objective, self.original.maximize)
        for position, row in enumerate(self.original.rows):
            if (entry := self.entries.get(position)) is None:
                result.rows.append(row)
                continue
            with about(f"row {shorten(row.name)}"):
                row = self._rewritten(row, entry)
                if "digits" in entry:
                    result.rows += self._split(row, typed(entry["digits"], dict, "digits"), result.variables)
                elif row.terms:
                    result.rows.append(row)
                elif not between(0, row.low, row.high):
                    result.rows.append(Row(row.name, {}, 1, None))
        if (goal := self.data.get("objective")) is not None:
            with about("the objective"):
                demand(result.objective is not None, "the original has none")
                row = objective_row(result.objective or {})
                result.objective = self._rewritten(row, typed(goal, dict, "objective")).terms
        return result
