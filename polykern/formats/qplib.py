"""QPLIB, the format of the library of quadratic programs (Furini et al., 2019).

Each listed entry (i, j, v) stands for the term v/2 x_i x_j, on the diagonal and off it: this is the
reading under which the library's instances have their published values.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

from polykern.core.errors import FormatError
from polykern.core.limits import require
from polykern.core.model import BINARY, Domain, Model, Monomial, Row, monomial
from polykern.core.numbers import Number, format_decimal, format_number, shorten
from polykern.formats.declarations import Declarations
from polykern.formats.doubts import Doubts
from polykern.formats.fitting import Format, Notes, note_lines
from polykern.formats.naming import Spelling, completed_names
from polykern.formats.parsing import NUMBER, Extended, Numbers, count, interval, summed
from polykern.formats.text import Lines, located
from polykern.formats.writing import in_decimals, linear, quadratic

_Value = TypeVar("_Value")
_NAMES = Spelling(re.compile(r"[^!-~]"), re.compile(r"[!%#]"))


class _Reader:
    """Reads the fields of one file, which come in a fixed order."""

    def __init__(self, text: str, doubts: Doubts) -> None:
        self.lines, self.number, self.doubts = Lines(text), Numbers(), doubts
        self.records = (line.split(maxsplit=6) for line in self.lines if line.lstrip()[0] not in "!%#")

    def words(self, size: int, what: str) -> list[str]:
        """Take a line of ``size`` fields. Free text may follow them, but more numbers show a wrong count."""
        words = next(self.records, None)
        if words is None:
            raise FormatError(f"the file is cut off: expected {what}")
        if len(words) < size or (len(words) > size and all(map(NUMBER.fullmatch, words))):
            raise FormatError(f"expected {what}, found {shorten(' '.join(words))!r}")
        return words[:size]

    def word(self, what: str) -> str:
        return self.words(1, what)[0]

    def count(self, what: str, limited: bool = True) -> int:
        return count(self.word(f"the number of {what}"), f"the number of {what}", limited)

    def entries(
        self, what: str, sizes: Sequence[int], value: Callable[[str], _Value]
    ) -> list[tuple[list[int], _Value]]:
        """Read a count, and that many lines of indices with a value; the indices come back from 0."""
        result = []
        for _ in range(self.count(what, limited=False)):
            words = self.words(len(sizes) + 1, f"one more of the {what}")
            indices = [count(word, "an index", limited=False) - 1 for word in words[:-1]]
            for index, size in zip(indices, sizes):
                if not 0 <= index < size:
                    raise FormatError(f"the index {index + 1} is not between 1 and {size}")
            result.append((indices, value(words[-1])))
        return result

    def vector(self, what: str, size: int, value: Callable[[str], _Value]) -> list[_Value]:
        default = value(self.word(f"the default of the {what}"))
        if isinstance(default, int | Fraction):
            bits = (default.numerator * default.denominator).bit_length()
            require("polynomial_bytes", size * bits // 8, f"the default of the {what}, repeated,")
        result: list[_Value] = [default] * size
        for (index,), entry in self.entries(f"non-default {what}", [size], value):
            result[index] = entry
        return result

    def sides(self, what: str, size: int, infinity: Extended) -> Iterator[tuple[Extended, Extended]]:
        def side(word: str, sign: int) -> Extended:
            value = self.number.extended(word)
            if sign * value >= infinity:
                return sign * math.inf
            return self.doubts.bound(word, "<=" if sign > 0 else ">=", value, self.lines.number)

        lows = self.vector(f"lower {what}", size, lambda word: side(word, -1))
        return zip(lows, self.vector(f"upper {what}", size, lambda word: side(word, 1)))

    def names(self, what: str, letter: str, size: int) -> list[str]:
        given = {index: name for (index,), name in self.entries(f"names of {what}", [size], str)}
        return completed_names([given.get(index) for index in range(size)], letter)

    def header(self) -> tuple[str, bool]:
        next(self.records, None)
        code = self.word("the type of the problem").upper()
        if not re.fullmatch("[LDCQ][CBMIG][NBLDCQ]", code):
            raise FormatError(f"expected the type of the problem, such as QBL, found {shorten(code)!r}")
        sense = self.word("minimize or maximize").lower()
        if not re.fullmatch("m(?:in|ax)imi[sz]e", sense):
            raise FormatError(f"expected minimize or maximize, found {shorten(sense)!r}")
        return code, sense.startswith("max")

    def read(self) -> Model:
        code, maximize = self.header()
        goal, types, shape = code[0], code[1], code[2]
        n, constrained = self.count("variables"), shape not in "NB"
        m = self.count("constraints") if constrained else 0
        require("declared", n + m, "the number of variables and constraints")
        squares = self.entries("quadratic terms of the objective", [n, n], self.number) if goal != "L" else []
        costs = self.vector("coefficients of the objective", n, self.number)
        constant = self.number(self.word("the constant of the objective"))
        terms = (
            self.entries("quadratic terms of constraints", [m, n, n], self.number) if shape in "DCQ" else []
        )
        terms += self.entries("linear terms of constraints", [m, n], self.number) if constrained else []
        infinity = self.number.extended(self.word("the value for infinity"))
        if infinity <= 0:
            raise FormatError("the value for infinity must be positive")
        sides = self.sides("sides", m, infinity) if constrained else iter(())
        bounds = self.sides("bounds", n, infinity) if types != "B" else iter(())
        bounds_line = self.lines.number
        letters = self.vector("types of variables", n, _type) if types in "MG" else [types] * n
        for size in (n, m, n) if constrained else (n, n):
            self.vector("starting values", size, self.number.extended)
        names = self.names("variables", "x", n)
        if len(set(names)) < n:
            raise FormatError(f"two variables are named {shorten(Counter(names).most_common(1)[0][0])!r}")
        labels = self.names("constraints", "c", m) if constrained else []
        if not constrained and (rest := next(self.records, None)) and rest[0] != "0":
            raise FormatError("expected no names of constraints, as there are none")
        if rest := next(self.records, None):
            raise FormatError(f"expected the end of the file, found {shorten(' '.join(rest))!r}")
        entries = [*(([i], cost) for i, cost in enumerate(costs) if cost), *squares, ([], constant)]
        model = Model(objective=summed(_term(*entry, names) for entry in entries) or None, maximize=maximize)
        pairs: dict[int, list[tuple[Monomial, Number]]] = {}
        for (position, *indices), value in terms:
            pairs.setdefault(position, []).append(_term(indices, value, names))
        for i, (label, (low, high)) in enumerate(zip(labels, sides)):
            model.rows.append(Row(label, summed(pairs.pop(i, ())), *interval([(">=", low), ("<=", high)])))
        declared = Declarations(self.doubts)
        declared.integers = {name for name, letter in zip(names, letters) if letter == "I"}
        declared.binaries = {name for name, letter in zip(names, letters) if letter == "B"}
        with located(line=lambda: bounds_line):
            for name, (low, high) in zip(names, bounds):
                declared.bound(name, ">=", low, bounds_line)
                declared.bound(name, "<=", high, bounds_line)
        return declared.complete(model, names)


def _type(word: str) -> str:
    if word not in ("0", "1", "2"):
        raise FormatError(f"expected 0 (continuous), 1 (integer) or 2 (binary), found {shorten(word)!r}")
    return "CIB"[int(word)]


def _term(indices: list[int], value: Number, names: list[str]) -> tuple[Monomial, Number]:
    key = monomial((names[index], 1) for index in indices)
    return key, Fraction(value, 2) if len(indices) == 2 else value


def _read(text: str, doubts: Doubts) -> Model:
    reader = _Reader(text, doubts)
    with located(line=lambda: reader.lines.number):
        return reader.read()


def _listed(what: str, lines: list[str]) -> list[str]:
    return [f"{len(lines)} # number of {what}", *lines]


def _vector(what: str, numbers: Iterable[Number | None], missing: str = "") -> list[str]:
    values = [missing if number is None else format_decimal(number) for number in numbers]
    default = Counter(values).most_common(1)[0][0] if values else "0"
    others = [f"{index} {value}" for index, value in enumerate(values, 1) if value != default]
    return [f"{default} # default of the {what}", *_listed(f"non-default {what}", others)]


def _sides(what: str, pairs: list[tuple[Number | None, Number | None]], infinity: str) -> Iterator[str]:
    yield from _vector(f"lower {what}", (low for low, _ in pairs), f"-{infinity}")
    yield from _vector(f"upper {what}", (high for _, high in pairs), infinity)


def _names(what: str, letter: str, names: Sequence[str]) -> list[str]:
    lines = [f"{index} {name}" for index, name in enumerate(names, 1) if name != f"{letter}{index}"]
    return _listed(f"names of {what}", lines)


def _types(domains: list[Domain]) -> str:
    if all(domain.integer for domain in domains):
        return "B" if all(domain == BINARY for domain in domains) else "I"
    integers = [domain for domain in domains if domain.integer]
    return "C" if not integers else "M" if all(domain == BINARY for domain in integers) else "G"


def _write(model: Model, notes: Notes) -> Iterator[str]:
    objective, rows, domains = model.objective or {}, model.rows, list(model.variables.values())
    index = {name: position for position, name in enumerate(model.variables, 1)}
    squares, *row_squares = (
        [
            f"{prefix}{index[one]} {index[other]} {format_decimal(2 * value)}"
            for one, other, value in quadratic(terms, index)
        ]
        for prefix, terms in (("", objective), *((f"{i} ", row.terms) for i, row in enumerate(rows, 1)))
    )
    bounds, sides = [(low, high) for low, high, _ in domains], [(low, high) for _, _, low, high in rows]
    largest = max((abs(math.trunc(n)) for pair in (*bounds, *sides) for n in pair if n), default=0)
    infinity = f"1e{max(30, len(format_number(largest)))}"
    types, free = _types(domains), all(domain == BINARY or domain[:2] == (None, None) for domain in domains)
    shape = "Q" if any(row_squares) else "L" if rows else "N" if free else "B"
    yield from note_lines(notes, "#")
    yield from ("polykern", f"{'Q' if squares else 'L'}{types}{shape}")
    yield "maximize" if model.maximize else "minimize"
    yield f"{len(domains)} # number of variables"
    yield from [f"{len(rows)} # number of constraints"] * bool(rows)
    yield from _listed("quadratic terms of the objective", squares) * bool(squares)
    costs = dict(linear(objective))
    yield from _vector("coefficients of the objective", (costs.get(name, 0) for name in index))
    yield f"{format_decimal(objective.get((), 0))} # constant of the objective"
    if shape == "Q":
        lines = [line for lines in row_squares for line in lines]
        yield from _listed("quadratic terms of constraints", lines)
    if rows:
        lines = [
            f"{i} {index[x]} {format_decimal(value)}"
            for i, row in enumerate(rows, 1)
            for x, value in linear(row.terms)
        ]
        yield from _listed("linear terms of constraints", lines)
    yield f"{infinity} # value for infinity"
    yield from _sides("sides", sides, infinity) if rows else ()
    yield from _sides("bounds", bounds, infinity) if types != "B" else ()
    if types in "MG":
        yield from _vector("types of variables", [int(domain.integer) for domain in domains])
    for what in ("variables", *["multipliers of constraints"] * bool(rows), "multipliers of bounds"):
        yield from _vector(f"starting values of {what}", [])
    yield from _names("variables", "x", list(index))
    yield from _names("constraints", "c", [row.name for row in rows])


QPLIB = Format(
    "QPLIB", "#", _read, _write, lambda row, _: [in_decimals(row)], _NAMES.legal, _NAMES.legal, degree=2
)
