"""WCNF, the format of the MaxSAT evaluations: the form of 2022, and the older one with a ``p`` line."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Domain, Model, Monomial, Row, Terms, degree, scaled
from polykern.core.numbers import Number, format_number, shorten, simplest
from polykern.formats.doubts import Doubts
from polykern.formats.fitting import Format, Notes, note_lines
from polykern.formats.naming import first_names, number_in
from polykern.formats.parsing import FEW, LiteralProducts, Numbers, count, miscounted, summed
from polykern.formats.text import Lines, located
from polykern.formats.writing import ScaledRow, halves

#: The most terms that the soft clauses with many positive literals may have together, multiplied out.
#: It decides which variables a file has, so it is no adjustable limit.
_EXPANSION = 1 << 16


class Clause(NamedTuple):
    """A clause, which holds where a ``positive`` variable is 1 or a ``negative`` one is 0."""

    positive: list[str]
    negative: list[str]

    def row(self, name: str) -> Row:
        """Return the row that says the same."""
        terms: Terms = {((x, 1),): sign for sign, side in zip((1, -1), self) for x in side}
        return Row(name, terms, 1 - len(self.negative), None)

    def expansion(self) -> int:
        """Return what this clause counts towards ``_EXPANSION``."""
        return 1 << min(len(self.positive), 64) if len(self.positive) > FEW else 0


class Costs(dict[Monomial, Number]):
    """The terms of weighted clauses. While an objective is left alone, it is written as it was read."""

    def __init__(self, clauses: list[tuple[Number, Clause]]) -> None:
        products = LiteralProducts()
        super().__init__(summed(pair for weight, (yes, no) in clauses for pair in products(weight, no, yes)))
        self.clauses = clauses

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _clause_of(row: Row) -> Clause:
    """Return the literals of a linear row with a lower side, by the signs of its terms."""
    return Clause(*([key[0][0] for key, value in row.terms.items() if sign * value > 0] for sign in (1, -1)))


def _as_clause(row: Row, variables: Mapping[str, Domain]) -> list[ScaledRow] | None:
    """Return the clause that a one-sided linear row amounts to, nothing if it always holds, or ``None``."""
    sign = -1 if row.low is None else 1
    row = scaled(row, -1) if sign < 0 else row
    assert row.low is not None
    need = row.low - sum(value for value in row.terms.values() if value < 0)
    if need > 0 and all(abs(value) == need for value in row.terms.values()):
        return [(_clause_of(row).row(row.name), simplest(Fraction(sign, need)))]
    free = {key: value for key, value in row.terms.items() if variables[key[0][0]][:2] == (0, 1)}
    fixed = sum(value for key, value in row.terms.items() if variables[key[0][0]].low)
    need = row.low - fixed - sum(value for value in free.values() if value < 0)
    if need <= 0:
        return []
    enough = {key: value for key, value in free.items() if not -need < value < need}
    if sum(max(value, -value) for key, value in free.items() if key not in enough) >= need:
        return None
    return [(_clause_of(row._replace(terms=enough)).row(row.name), 1)]


def _hard_clauses(row: Row, variables: Mapping[str, Domain]) -> list[ScaledRow]:
    """Return a row as at most one clause for each side, or refuse it."""
    rows: list[ScaledRow] = []
    for half in halves(row):
        found = _as_clause(half, variables) if degree(row.terms) < 2 else None
        if found is None:
            raise FormatError(
                f"WCNF holds only clauses, and row {shorten(row.name)} is none; OPB holds any row"
            )
        rows += found
    return rows


def _neighbours(key: Monomial, level: Terms) -> dict[tuple[str, int], Number]:
    """Return, for each factor, the coefficient in ``level`` of ``key`` without that factor."""
    if len(level) >= len(key):
        return {factor: level.get(key[:i] + key[i + 1 :], 0) for i, factor in enumerate(key)}
    factors = set(key)
    found = {
        (factors - set(lower)).pop(): value for lower, value in level.items() if factors.issuperset(lower)
    }
    return {factor: found.get(factor, 0) for factor in key}


def _brings_no_terms(key: Monomial, positive: list[tuple[str, int]], rest: list[Terms]) -> bool:
    """Tell whether the lower terms of a clause are there already; those of a low degree cannot snowball."""
    return all(
        tuple(factor for factor in key if factor not in gone) in rest[len(key) - size]
        for size in range(2, min(len(positive) + 1, len(key) - 2))
        for gone in combinations(positive, size)
    )


def _polarity(key: Monomial, value: Number, rest: list[Terms], room: int) -> Clause:
    """Choose the clause whose top term is ``value * key`` and whose lower terms best match those left."""
    below = _neighbours(key, rest[len(key) - 1])
    # A positive literal brings the term without it, with the opposite sign.
    ranked = sorted(key, key=lambda factor: below[factor] if value > 0 else -below[factor])
    wanted = sum(below[factor] * value < 0 for factor in key)
    number = wanted if wanted % 2 == (value < 0) else abs(wanted - 1)
    while (number > FEW and 1 << number > room) or not _brings_no_terms(key, ranked[:number], rest):
        number -= 2
    return Clause([name for name, _ in ranked[:number]], [name for name, _ in ranked[number:]])


def _soft_clauses(terms: Terms) -> tuple[list[tuple[Number, Clause]], Number]:
    """Return weighted clauses whose cost, plus the constant returned, is the multilinear ``terms``.

    Terms are taken from the highest degree down. Each becomes one clause, whose lower terms are subtracted.
    """
    if isinstance(terms, Costs):
        return list(terms.clauses), 0
    rest: list[Terms] = [{} for _ in range(max(degree(terms), 0) + 1)]
    for key, value in terms.items():
        rest[len(key)][key] = value
    clauses, room, products = [], _EXPANSION, LiteralProducts()
    for level in rest[:0:-1]:
        for key, value in list(level.items()):
            clause = _polarity(key, value, rest, room)
            room -= clause.expansion()
            weight = max(value, -value)
            clauses.append((weight, clause))
            for lower, part in products(weight, clause.negative, clause.positive):
                rest[len(lower)][lower] = left = rest[len(lower)].get(lower, 0) - part
                if not left:
                    del rest[len(lower)][lower]
    return clauses, rest[0].get((), 0)


class _Reader:
    """Reads the lines of one file."""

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
        expand = sum(clause.expansion() for _, clause in self.soft) <= _EXPANSION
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
    with located(line=lambda: lines.number):
        for line in lines:
            if line.lstrip()[0] not in "cC":
                words = line.split()
                (reader.header if words[0] in ("p", "P") else reader.clause)(words)
        if reader.declared is not None and reader.clauses != reader.declared:
            raise miscounted("p line", reader.declared, reader.clauses, "clauses")
        reader.model.variables = dict.fromkeys(first_names("x", reader.variables), BINARY)
        reader.model.objective = Costs(list(reader.costs())) or None
    return reader.model


def _line(weight: str, clause: Clause) -> str:
    literals = [*map(number_in, clause.positive), *(-number_in(name) for name in clause.negative)]
    return " ".join([weight, *map(str, sorted(literals, key=abs)), "0"])


def _costs(model: Model, notes: Notes) -> list[tuple[Number, Clause]]:
    soft, constant = _soft_clauses(model.objective or {})
    if constant > 0 and model.variables:
        first = [next(iter(model.variables))]
        soft += [(constant, Clause(first, [])), (constant, Clause([], first))]
    elif constant:
        notes["objective", "offset"] = format_number(constant)
    return soft


def _write(model: Model, notes: Notes, old: bool = False) -> Iterator[str]:
    soft, hard = _costs(model, notes), [_clause_of(row) for row in model.rows]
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


WCNF = Format("WCNF", "c", _read, _write, _hard_clauses, boolean=True, minimizes=True)
OLD_WCNF = WCNF._replace(write=partial(_write, old=True))
