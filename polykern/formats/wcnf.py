"""WCNF, the format of the MaxSAT evaluations: the form of 2022, and the older one with a ``p`` line."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Model
from polykern.core.numbers import Number, format_number, shorten
from polykern.formats.capabilities import Format
from polykern.formats.clauses import EXPANSION, Clause, Costs, clause_of, hard_clauses, soft_clauses
from polykern.formats.doubts import Doubts
from polykern.formats.naming import first_names, number_in, numbered_rows, numbered_variables
from polykern.formats.notes import Notes, note_lines
from polykern.formats.text import Lines
from polykern.formats.tokens import Numbers, count, located_line


class _Reader:
    def __init__(self) -> None:
        self.number, self.model = Numbers(), Model()
        self.soft: list[tuple[Number, Clause]] = []
        self.names: dict[str, str] = {}
        self.variables = self.clauses = 0
        self.declared: int | None = None
        self.top: Number | None = None

    def header(self, words: list[str]) -> None:
        if self.clauses or self.declared is not None:
            raise FormatError("the p line must come once, before the clauses")
        if len(words) not in (4, 5) or words[1].lower() != "wcnf":
            raise FormatError(
                f"expected 'p wcnf VARIABLES CLAUSES [TOP]', found {shorten(' '.join(words))!r}"
            )
        self.variables = count(words[2], "the number of variables")
        self.declared = count(words[3], "the number of clauses", limited=False)
        self.top = self.number(words[4]) if len(words) == 5 else None

    def name(self, digits: str) -> str:
        index = count(digits, "the number of a variable")
        if not index:
            raise FormatError("a line holds one clause, and 0 only at its end")
        if self.declared is not None and index > self.variables:
            raise FormatError(f"variable {index} is past the {self.variables} that the p line declares")
        self.variables = max(self.variables, index)
        return self.names.setdefault(digits, f"x{index}")

    def clause(self, words: list[str]) -> None:
        weight = None if words[0] in ("h", "H") else self.number(words[0])
        if weight is not None and weight < 0:
            raise FormatError("the weight of a clause cannot be negative")
        if len(words) < 2 or words[-1] != "0":
            raise FormatError("the clause is cut off: it must end with 0")
        self.clauses += 1
        positive: dict[str, None] = {}
        negative: dict[str, None] = {}
        for word in words[1:-1]:
            digits = word[1:] if word[0] in "+-" else word
            (negative if word[0] == "-" else positive)[self.names.get(digits) or self.name(digits)] = None
        if positive.keys().isdisjoint(negative):
            clause = Clause(list(positive), list(negative))
            if weight is None or (self.top is not None and weight >= self.top):
                self.require(clause)
            elif weight:
                self.soft.append((weight, clause))

    def require(self, clause: Clause) -> None:
        self.model.rows.append(clause.row(f"c{len(self.model.rows) + 1}"))

    def costs(self) -> Iterator[tuple[Number, Clause]]:
        """Give the soft clauses. If many are long, each of those gets a variable for its failure."""
        expand = sum(clause.expansion() for _, clause in self.soft) <= EXPANSION
        for weight, clause in self.soft:
            if expand or not clause.expansion():
                yield weight, clause
                continue
            fails = f"x{len(self.model.variables) + 1}"
            self.model.variables[fails] = BINARY
            self.require(Clause([*clause.positive, fails], clause.negative))
            for name in clause.positive:
                self.require(Clause([], [name, fails]))
            for name in clause.negative:
                self.require(Clause([name], [fails]))
            yield weight, Clause([], [fails])


def _read(text: str, _: Doubts) -> Model:
    reader, lines = _Reader(), Lines(text)
    with located_line(lambda: lines.number):
        for line in lines:
            if line.lstrip()[0] not in "cC":
                words = line.split()
                (reader.header if words[0] in ("p", "P") else reader.clause)(words)
        if reader.declared is not None and reader.clauses != reader.declared:
            raise FormatError(
                f"the file is cut off, or its p line is wrong: it declares {reader.declared} clauses "
                f"and holds {reader.clauses}"
            )
        reader.model.variables = dict.fromkeys(first_names("x", reader.variables), BINARY)
        reader.model.objective = Costs(list(reader.costs())) or None
    return reader.model


def _line(weight: str, clause: Clause) -> str:
    literals = [*map(number_in, clause.positive), *(-number_in(name) for name in clause.negative)]
    return " ".join([weight, *map(str, sorted(literals, key=abs)), "0"])


def _costs(model: Model, notes: Notes) -> list[tuple[Number, Clause]]:
    terms = model.objective or {}
    if model.maximize and terms:
        terms, notes["objective", "negated"] = {key: -value for key, value in terms.items()}, "yes"
    soft, constant = soft_clauses(terms)
    if constant > 0 and model.variables:
        first = [next(iter(model.variables))]
        soft += [(constant, Clause(first, [])), (constant, Clause([], first))]
    elif constant:
        notes["objective", "offset"] = format_number(constant)
    return soft


def _write(model: Model, notes: Notes, old: bool) -> Iterator[str]:
    soft, hard = _costs(model, notes), [clause_of(row) for row in model.rows]
    last = max(model.variables, key=number_in, default=None)
    clauses = (*hard, *(clause for _, clause in soft))
    if last and not old and not any(last in side for clause in clauses for side in clause):
        notes["variables", "order"] = " ".join(model.variables)
    yield "c written by polykern"
    yield from note_lines(notes, "c")
    top = format_number(1 + sum(weight for weight, _ in soft)) if old else "h"
    if old:
        yield f"p wcnf {number_in(last or '')} {len(clauses)} {top}"
    yield from (_line(top, clause) for clause in hard)
    yield from (_line(format_number(weight), clause) for weight, clause in soft)


WCNF, OLD_WCNF = (
    Format(
        "WCNF",
        "c",
        _read,
        partial(_write, old=old),
        hard_clauses,
        numbered_variables,
        numbered_rows,
        boolean=True,
    )
    for old in (False, True)
)
