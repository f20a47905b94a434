"""QPLIB, the format of the library of quadratic programs (Furini et al., 2019).

Each listed entry (i, j, v) stands for the term v/2 x_i x_j, on the diagonal and off it: this is the
reading under which the library's instances have their published values.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from polykern.core.errors import FormatError
from polykern.core.limits import require
from polykern.core.model import BINARY, Domain, Model, Monomial, Row, monomial
from polykern.core.numbers import Number, format_number, shorten
from polykern.formats.capabilities import Format
from polykern.formats.declarations import Declarations, finite_sides
from polykern.formats.doubts import Doubts
from polykern.formats.naming import Spelling, first_names
from polykern.formats.notes import Notes, note_lines
from polykern.formats.text import Lines
from polykern.formats.tokens import DECIMAL, End, Numbers, count, located_line, summed
from polykern.formats.writing import Piece, decimal, in_decimals, linear, products

_Value = TypeVar("_Value")
_Entries = list[tuple[list[int], Number]]
_NUMBER = re.compile(rf"[+-]?{DECIMAL}")
_NAMES = Spelling(re.compile(r"[^!-~]"), re.compile(r"[!%#]"))


class _Reader:
    def __init__(self, text: str) -> None:
        self.lines, self.number = Lines(text), Numbers()
        self.records = (line.split(maxsplit=6) for line in self.lines if line.lstrip()[0] not in "!%#")

    def words(self, size: int, what: str) -> list[str]:
        """Take a line of ``size`` fields. Free text may follow them, but more numbers show a wrong count."""
        words = next(self.records, None)
        if words is None:
            raise FormatError(f"the file is cut off: expected {what}")
        if len(words) < size or (len(words) > size and all(map(_NUMBER.fullmatch, words))):
            raise FormatError(f"expected {what}, found {shorten(' '.join(words))!r}")
        return words[:size]

    def word(self, what: str) -> str:
        return self.words(1, what)[0]

    def count(self, what: str) -> int:
        return count(self.word(f"the number of {what}"), f"the number of {what}")

    def entries(
        self, what: str, sizes: Sequence[int], value: Callable[[str], _Value]
    ) -> list[tuple[list[int], _Value]]:
        """Read a count, and that many lines of indices with a value; the indices come back from 0."""
        result = []
        for _ in range(count(self.word(f"the number of {what}"), f"the number of {what}", limited=False)):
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

    def sides(self, what: str, size: int, infinity: End) -> Iterator[tuple[End, End]]:
        def side(word: str, sign: int) -> End:
            value = self.number.end(word)
            return sign * math.inf if sign * value >= infinity else value

        lows = self.vector(f"lower {what}", size, lambda word: side(word, -1))
        return zip(lows, self.vector(f"upper {what}", size, lambda word: side(word, 1)))

    def names(self, what: str, letter: str, size: int) -> list[str]:
        given = self.entries(f"names of {what}", [size], str)
        result = first_names(letter, size)
        for (index,), name in given:
            result[index] = name
        return result

    def header(self) -> tuple[str, bool]:
        next(self.records, None)
        kind = self.word("the type of the problem").upper()
        if not re.fullmatch("[LDCQ][CBMIG][NBLDCQ]", kind):
            raise FormatError(
                f"expected the type of the problem, three letters such as QBL, found {shorten(kind)!r}"
            )
        sense = self.word("minimize or maximize").lower()
        if not re.fullmatch("m(?:in|ax)imi[sz]e", sense):
            raise FormatError(f"expected minimize or maximize, found {shorten(sense)!r}")
        return kind, sense.startswith("max")

    def read(self, doubts: Doubts) -> Model:
        kind, maximize = self.header()
        goal, domain, shape = kind[0], kind[1], kind[2]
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
        infinity = self.number.end(self.word("the value for infinity"))
        if infinity <= 0:
            raise FormatError("the value for infinity must be positive")
        sides = self.sides("sides", m, infinity) if constrained else iter(())
        bounds = self.sides("bounds", n, infinity) if domain != "B" else None
        bounds_line = self.lines.number
        kinds = self.vector("types of variables", n, _kind) if domain in "MG" else ["CIB".index(domain)] * n
        for size in (n, m, n) if constrained else (n, n):
            self.vector("starting values", size, self.number.end)
        names = self.names("variables", "x", n)
        if len(set(names)) < n:
            raise FormatError(f"two variables are named {shorten(Counter(names).most_common(1)[0][0])!r}")
        labels = self.names("constraints", "c", m) if constrained else []
        if not constrained and (rest := next(self.records, None)) and rest[0] != "0":
            raise FormatError("expected no names of constraints, as there are none")
        if rest := next(self.records, None):
            raise FormatError(f"expected the end of the file, found {shorten(' '.join(rest))!r}")
        objective = [
            *(([index], value) for index, value in enumerate(costs) if value),
            *squares,
            ([], constant),
        ]
        model = Model(
            objective=summed(_term(*entry, names) for entry in objective) or None, maximize=maximize
        )
        model.rows = _rows(labels, terms, sides, names)
        if bounds is None:
            model.variables = dict.fromkeys(names, BINARY)
        else:
            model.variables, further = _variables(names, bounds, kinds, bounds_line, doubts)
            model.rows += further
        return model


def _kind(word: str) -> int:
    if word not in ("0", "1", "2"):
        raise FormatError(f"expected 0 (continuous), 1 (integer) or 2 (binary), found {shorten(word)!r}")
    return int(word)


def _term(indices: list[int], value: Number, names: list[str]) -> tuple[Monomial, Number]:
    return monomial((names[index], 1) for index in indices), Fraction(value, 2) if len(
        indices
    ) == 2 else value


def _variables(
    names: list[str], bounds: Iterator[tuple[End, End]], kinds: list[int], line: int | None, doubts: Doubts
) -> tuple[dict[str, Domain], list[Row]]:
    declared = Declarations(doubts)
    declared.integers = {name for name, kind in zip(names, kinds) if kind == 1}
    declared.binaries = {name for name, kind in zip(names, kinds) if kind == 2}
    with located_line(lambda: line):
        for name, (low, high) in zip(names, bounds):
            declared.bound(name, ">=", low, line)
            declared.bound(name, "<=", high, line)
    return declared.variables(names)


def _rows(
    labels: list[str], terms: _Entries, sides: Iterator[tuple[End, End]], names: list[str]
) -> list[Row]:
    pairs: dict[int, list[tuple[Monomial, Number]]] = {}
    for (position, *indices), value in terms:
        pairs.setdefault(position, []).append(_term(indices, value, names))
    rows = (
        Row(label, summed(pairs.pop(position, ())), *finite_sides([(">=", low), ("<=", high)]))
        for position, (label, (low, high)) in enumerate(zip(labels, sides))
    )
    return [row for row in rows if row.low is not None or row.high is not None]


def _read(text: str, doubts: Doubts) -> Model:
    reader = _Reader(text)
    with located_line(lambda: reader.lines.number):
        return reader.read(doubts)


def _pieces(row: Row, _: Mapping[str, Domain]) -> list[Piece]:
    return [in_decimals(row)]


def _listed(what: str, lines: list[str]) -> list[str]:
    return [f"{len(lines)} # number of {what}", *lines]


def _vector(what: str, values: list[str]) -> list[str]:
    default = Counter(values).most_common(1)[0][0] if values else "0"
    others = [f"{index} {value}" for index, value in enumerate(values, 1) if value != default]
    return [f"{default} # default of the {what}", *_listed(f"non-default {what}", others)]


def _sides(what: str, pairs: list[tuple[Number | None, Number | None]], infinity: str) -> Iterator[str]:
    yield from _vector(f"lower {what}", [f"-{infinity}" if low is None else decimal(low) for low, _ in pairs])
    yield from _vector(f"upper {what}", [infinity if high is None else decimal(high) for _, high in pairs])


def _names(what: str, letter: str, names: Sequence[str]) -> list[str]:
    lines = [f"{index} {name}" for index, name in enumerate(names, 1) if name != f"{letter}{index}"]
    return _listed(f"names of {what}", lines)


def _domain(kinds: list[Domain]) -> str:
    if all(kind.integer for kind in kinds):
        return "B" if all(kind == BINARY for kind in kinds) else "I"
    integers = [kind for kind in kinds if kind.integer]
    return "C" if not integers else "M" if all(kind == BINARY for kind in integers) else "G"


def _write(model: Model, notes: Notes) -> Iterator[str]:
    objective, rows, kinds = model.objective or {}, model.rows, list(model.variables.values())
    index = {name: position for position, name in enumerate(model.variables, 1)}
    squares, *row_squares = (
        [
            f"{prefix}{index[one]} {index[other]} {decimal(2 * value)}"
            for one, other, value in products(terms, index)
        ]
        for prefix, terms in (("", objective), *((f"{i} ", row.terms) for i, row in enumerate(rows, 1)))
    )
    bounds, sides = [(low, high) for low, high, _ in kinds], [(low, high) for _, _, low, high in rows]
    largest = max((abs(math.trunc(end)) for pair in (*bounds, *sides) for end in pair if end), default=0)
    infinity = f"1e{max(30, len(format_number(largest)))}"
    domain, free = _domain(kinds), all(kind == BINARY or kind[:2] == (None, None) for kind in kinds)
    shape = "Q" if any(row_squares) else "L" if rows else "N" if free else "B"
    yield from note_lines(notes, "#")
    yield from (
        "polykern",
        f"{'Q' if squares else 'L'}{domain}{shape}",
        "maximize" if model.maximize else "minimize",
    )
    yield f"{len(kinds)} # number of variables"
    yield from [f"{len(rows)} # number of constraints"] * bool(rows)
    yield from _listed("quadratic terms of the objective", squares) * bool(squares)
    costs = dict(linear(objective))
    yield from _vector("coefficients of the objective", [decimal(costs.get(name, 0)) for name in index])
    yield f"{decimal(objective.get((), 0))} # constant of the objective"
    if shape == "Q":
        yield from _listed(
            "quadratic terms of constraints", [line for lines in row_squares for line in lines]
        )
    if rows:
        lines = [
            f"{i} {index[x]} {decimal(value)}"
            for i, row in enumerate(rows, 1)
            for x, value in linear(row.terms)
        ]
        yield from _listed("linear terms of constraints", lines)
    yield f"{infinity} # value for infinity"
    yield from _sides("sides", sides, infinity) if rows else ()
    yield from _sides("bounds", bounds, infinity) if domain != "B" else ()
    if domain in "MG":
        yield from _vector("types of variables", [str(int(kind.integer)) for kind in kinds])
    for what in ("variables", *["multipliers of constraints"] * bool(rows), "multipliers of bounds"):
        yield from _vector(f"starting values of {what}", [])
    yield from _names("variables", "x", list(index))
    yield from _names("constraints", "c", [row.name for row in rows])


QPLIB = Format("QPLIB", "#", _read, _write, _pieces, _NAMES.legal, _NAMES.legal, degree=2)
