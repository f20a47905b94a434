"""AMPL's .nl format in its text form, where its expressions are polynomials. It is only read.

Gay describes it in *Writing .nl Files*, and the order of its variables in *Hooking Your Solver to AMPL*.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import reduce

from polykern.core import model as _model
from polykern.core.errors import FormatError
from polykern.core.limits import require, require_bits
from polykern.core.model import Model, Terms, collect, product, rank_objectives
from polykern.core.numbers import Number, power, shorten, simplest
from polykern.core.saving import PathLike
from polykern.formats.declarations import Declarations
from polykern.formats.doubts import Doubts
from polykern.formats.naming import first_names
from polykern.formats.parsing import Extended, Numbers, count, interval, miscounted, summed, unsupported
from polykern.formats.text import Lines, decode, label, located, read_text
from polykern.formats.writing import has_side, negated

#: The name and the number of operands of each operator that keeps polynomials; a sum states its own number.
_OPERATORS = {"0": ("+", 2), "1": ("-", 2), "2": ("*", 2), "3": ("/", 2), "5": ("^", 2), "76": ("^", 2)}
_OPERATORS |= {"78": ("^", 2), "16": ("negate", 1), "77": ("square", 1), "54": ("+", 0)}
_OTHER_OPERATORS = dict(
    pair.split(":")
    for pair in """4:mod 6:less 11:min 12:max 13:floor 14:ceil 15:abs 20:or 21:and 22:< 23:<= 24:== 28:>= 29:>
    30:!= 34:not 35:if 37:tanh 38:tan 39:sqrt 40:sinh 41:sin 42:log10 43:log 44:exp 45:cosh 46:cos 47:atanh
    48:atan2 49:atan 50:asinh 51:asin 52:acosh 53:acos 55:div 56:precision 57:round 58:trunc 59:count
    60:numberof 64:piecewise-linear 65:if 72:==> 74:alldiff""".split()  # noqa: SIM905
)
#: The relations that a line of the segments ``r`` and ``b`` gives numbers for, by its first field.
_RELATIONS = {"0": (">=", "<="), "1": ("<=",), "2": (">=",), "3": (), "4": ("=",)}
_REFUSED = {"F": "imported functions", "L": "logical constraints"}
_REFUSED_SUFFIXES = ("sos", "sosref", "objpriority", "objweight", "objabstol", "objreltol")
#: Suffixes that only guide a solver.
_HINTS = ("priority", "direction", "sstatus", "scaling_factor", "ipopt_zL_in", "ipopt_zU_in")


class _Reader:
    """Reads the header and the segments of one file. ``stem`` is the path of its names, less .col or .row."""

    def __init__(self, text: str, stem: str | None, doubts: Doubts) -> None:
        self.lines, self.stem, self.doubts, self.number = Lines(text), stem, doubts, Numbers()
        self.records = filter(None, (line.partition("#")[0].split() for line in self.lines))
        self.declared = Declarations(doubts)
        self.names: list[str] = []
        self.defined: dict[int, Terms] = {}
        #: By segment and index: the nonlinear parts ``C`` and ``O``, and the linear parts ``J`` and ``G``.
        self.parts: dict[str, dict[int, Terms]] = {letter: {} for letter in "COJG"}
        self.maximized: dict[int, bool] = {}
        self.bounds: dict[str, list[tuple[Number | None, Number | None]]] = {}
        self.suffixes: dict[str, dict[int, Number]] = {}
        #: How many entries ``J`` and ``G`` have, and up to which variable the expressions of the others go.
        self.entries, self.reach = dict.fromkeys("JG", 0), dict.fromkeys("COV", 0)
        self.growth = 0

    def fields(self, what: str, size: int | None = None) -> list[str]:
        fields = next(self.records, None)
        if fields is None:
            raise FormatError(f"the file is cut off: expected {what}")
        if size not in (None, len(fields)):
            raise FormatError(f"expected {what}, found {shorten(' '.join(fields))!r}")
        return fields

    def counts(self, size: int, limited: bool = True) -> list[int]:
        """Read a line of the header. Writers leave out its last numbers where they are 0."""
        found = [count(field, "a number of the header", limited) for field in self.fields("the header")]
        return (found + [0] * size)[:size]

    def pairs(self, size: str, limit: int) -> Iterator[tuple[int, Number]]:
        for _ in range(count(size, "the number of entries", limited=False)):
            index, value = self.fields("an index and a number", 2)
            yield _index(index, limit), self.number(value)

    def linear(self, size: str) -> Terms:
        return summed((((self.names[index], 1),), c) for index, c in self.pairs(size, len(self.names)))

    def grow(self, terms: int) -> None:
        """Hold the terms that multiplying out adds to the whole file against the limit."""
        self.growth += max(terms, 0)
        require("terms", self.growth, "multiplying out the expressions")

    def product(self, left: Terms, right: Terms) -> Terms:
        self.grow(len(left) * len(right) - len(left) - len(right))
        terms = product(left, right)
        require("exponent", max([n for key in terms for _, n in key], default=0), "an exponent")
        bits = max([(c.numerator * c.denominator).bit_length() for c in terms.values()], default=0)
        require_bits(bits, "a product")
        return terms

    def power(self, base: Terms, exponent: Terms) -> Terms:
        times = exponent.get((), 0)
        if any(exponent) or not isinstance(times, int):
            raise unsupported("variable and fractional exponents")
        if times < 0 and any(base):
            raise unsupported("divisions by variables")
        require("exponent", times, "an exponent")
        if len(base) > 1:
            return reduce(self.product, [base] * times, {(): 1})
        key, value = next(iter(base.items()), ((), 0))
        return self.product({tuple((name, n * times) for name, n in key): 1}, {(): power(value, times)})

    def applied(self, operator: str, operands: list[Terms]) -> Terms:
        """Return the value of an operator. A sum grows its longest operand, so that long chains are fast."""
        first, last = operands[0], operands[-1]
        if operator == "negate":
            return negated(first)
        if operator in ("^", "square"):
            return self.power(first, last if operator == "^" else {(): 2})
        if operator in ("*", "/"):
            if operator == "/" and not last:
                raise FormatError("an expression divides by zero")
            return self.product(first, last if operator == "*" else self.power(last, {(): -1}))
        total, *others = sorted(
            [first, negated(last)] if operator == "-" else operands, key=len, reverse=True
        )
        for key, value in summed(pair for terms in others for pair in terms.items()).items():
            total[key] = simplest(total.get(key, 0) + value)
            if not total[key]:
                del total[key]
        return total

    def leaf(self, word: str, segment: str) -> Terms:
        if word[0] in "nsl":
            return collect([((), self.number(word[1:]))])
        if word[0] != "v":
            raise FormatError(f"expected a number, a variable or an operator, found {shorten(word)!r}")
        if (index := count(word[1:], "an index", limited=False)) in self.defined:
            self.grow(len(self.defined[index]) - 1)
            return dict(self.defined[index])
        self.reach[segment] = max(self.reach[segment], index + 1)
        return {((self.names[_index(word[1:], len(self.names))], 1),): 1}

    def expression(self, segment: str) -> Terms:
        """Read an expression in prefix notation, without recursion: it may be as deep as it is long."""
        pending: list[tuple[str, int, list[Terms]]] = []
        while True:
            (word,) = self.fields("a number, a variable or an operator", 1)
            if word[0] == "o":
                if word[1:] not in _OPERATORS:
                    name = _OTHER_OPERATORS.get(word[1:], shorten(word))
                    raise FormatError(f"the operator {name} is not supported: only polynomials are")
                name, size = _OPERATORS[word[1:]]
                size = size or count(self.fields("the length of a sum", 1)[0], "the length of a sum", False)
                if size:
                    pending.append((name, size, []))
                    continue
            value = {} if word[0] == "o" else self.leaf(word, segment)
            while pending and len(pending[-1][2]) + 1 == pending[-1][1]:
                name, _, operands = pending.pop()
                value = self.applied(name, [*operands, value])
            if not pending:
                return value
            pending[-1][2].append(value)

    def interval(self) -> tuple[Number | None, Number | None]:
        code, *words = self.fields("a line of bounds")
        if code == "5":
            raise unsupported("complementarity constraints")
        if code not in _RELATIONS or len(words) != len(_RELATIONS[code]):
            raise FormatError(f"expected a line of bounds, found {shorten(' '.join([code, *words]))!r}")
        values: list[tuple[str, Extended]] = [
            (relation, self.doubts.bound(word, relation, self.number.extended(word), self.lines.number))
            for relation, word in zip(_RELATIONS[code], words)
        ]
        return interval(values)

    def suffix(self, code: str, size: str, name: str, sizes: list[int]) -> None:
        """Read a suffix. The last two bits of its code say whether it is on variables, rows or objectives."""
        if name in _REFUSED_SUFFIXES:
            raise FormatError(f"the suffix {name} is not supported")
        owner = count(code, "the type of a suffix", limited=False) % 4
        if name not in _HINTS and (owner or name not in ("sosno", "ref")):
            self.doubts.warn(
                f"suffix {name}", f"the suffix {shorten(name)} is passed over", self.lines.number
            )
        values = dict(self.pairs(size, [*sizes, 1][owner]))
        if not owner:
            self.suffixes.setdefault(name, {}).update(values)

    def segment(self, fields: list[str], sizes: list[int]) -> None:
        """Read a segment; ``sizes`` counts the variables, the rows and the objectives."""
        letter, first, rest = fields[0][0], fields[0][1:], fields[1:]
        if letter in _REFUSED:
            raise unsupported(_REFUSED[letter])
        if letter not in "COJGVSrbxdk" or len(rest) != (letter in "OJG") + 2 * (letter in "VS"):
            raise FormatError(f"expected a segment, found {shorten(' '.join(fields))!r}")
        if letter in self.parts:
            index = _index(first, sizes[1 if letter in "CJ" else 2])
            if index in self.parts[letter]:
                raise FormatError(f"the segment {letter}{index} comes twice")
            if letter == "O":
                self.maximized[index] = bool(_index(rest[0], 2))
            if letter in self.entries:
                self.entries[letter] += count(rest[0], "the number of entries", limited=False)
            self.parts[letter][index] = self.expression(letter) if letter in "CO" else self.linear(rest[0])
        elif letter == "V":
            index = count(first, "an index", limited=False)
            if index < sizes[0] or index in self.defined:
                raise FormatError(f"there is a variable {index} already")
            self.defined[index] = self.applied("+", [self.linear(rest[0]), self.expression(letter)])
        elif letter == "S":
            self.suffix(first, rest[0], rest[1], sizes)
        elif letter in "rb":
            if letter in self.bounds:
                raise FormatError(f"the segment {letter} comes twice")
            self.bounds[letter] = [self.interval() for _ in range(sizes[letter == "r"])]
        else:  # initial values, and the lengths of the columns
            for _ in range(count(first, "the number of entries", limited=False)):
                self.fields(f"an entry of the segment {letter}", 1 if letter == "k" else 2)

    def listed_names(self, extension: str, letter: str, size: int, more: int = 0) -> list[str]:
        """Return the names in a file beside this one, which may list ``more``; or else numbered ones."""
        if self.stem is not None and os.path.isfile(path := f"{self.stem}.{extension}"):
            names = [line.strip() for line in Lines(read_text(path))]
            if len(names) in (size, size + more) and len(set(names[:size])) == size:
                return names[:size]
            self.doubts.warn(extension, f"{label(path)} is passed over: it lacks {size} distinct names", None)
        return first_names(letter, size)

    def declare_types(self, nonlinear: list[int], discrete: list[int]) -> None:
        """Find the integer variables, which end each group of the file's order.

        The groups are: nonlinear in both, in rows only, in objectives only; linear, binary, integer.
        """
        (in_rows, in_objectives, in_both), size = nonlinear, len(self.names)
        binary, integer, *tails = discrete
        stops = [0, in_both, in_rows, max(in_rows, in_objectives)]
        fits = all(start + tail <= stop for start, stop, tail in zip(stops, stops[1:], tails))
        in_order = self.reach["C"] <= in_rows and self.reach["O"] <= in_objectives
        if any(tails[1:]) and (not in_order or in_both < in_objectives <= in_rows):
            fits = False  # as in the files of older releases of JuMP
        if (any(tails) and not fits) or stops[-1] + binary + integer > size:
            raise FormatError(
                "the header does not fit the order of the variables, so it is not clear which are integers; "
                "export the model again with a later release, or as LP",
                line=5,
            )
        for stop, tail in zip([*stops[1:], size], [*tails, integer]):
            self.declared.integers.update(self.names[stop - tail : stop])
        self.declared.binaries.update(self.names[size - integer - binary : size - integer])

    def declare_sets(self) -> None:
        """Make a set of each value of the suffix ``sosno``, of type 2 if negative, ordered by ``ref``."""
        members: dict[Number, list[int]] = {}
        for index, number in self.suffixes.get("sosno", {}).items():
            members.setdefault(number, []).append(index)
        for number in filter(None, members):
            self.declared.open_set(None, "S1" if number > 0 else "S2", self.lines.number)
            for index in members[number]:
                self.declared.add_member(self.names[index], self.suffixes.get("ref", {}).get(index, 0))

    def body(self, letters: str, index: int) -> Terms:
        nonlinear, linear = (self.parts[letter].get(index) for letter in letters)
        if nonlinear is None:
            raise FormatError(f"the file is cut off, or lacks the segment {letters[0]}{index}")
        return summed([*nonlinear.items(), *(linear or {}).items()])

    def read(self) -> Model:
        if not self.fields("the header")[0].startswith("g"):
            raise FormatError("expected g, the first letter of an .nl file in text form")
        variables, rows, objectives = sizes = self.counts(3)
        _, _, nonlinear, _, discrete = (self.counts(size) for size in (0, 0, 3, 0, 5))
        entries, _, _ = (self.counts(2, limited=False) for _ in range(3))
        self.names = self.listed_names("col", "x", variables)
        for fields in self.records:
            self.segment(fields, sizes)
        for letter, size in zip("br", (variables, rows)):
            if size and letter not in self.bounds:
                raise FormatError(f"the file is cut off, or lacks the segment {letter}")
        for (letter, found), stated in zip(self.entries.items(), entries):
            if found < stated:
                raise miscounted("header", stated, found, f"entries in the segments {letter}")
        self.declare_types(nonlinear, discrete)
        self.declare_sets()
        for name, bounds in zip(self.names, self.bounds.get("b", ())):
            self.declared.low[name], self.declared.high[name] = bounds
        model = Model(maximize=self.maximized.get(0, False))
        for index, name in enumerate(self.listed_names("row", "c", rows, objectives)):
            model.rows.append(_model.make_row(name, self.body("CJ", index), *self.bounds["r"][index]))
        model.rows = list(filter(has_side, model.rows))
        ranks = [self.body("OG", index) for index in range(objectives)]
        ranks = [
            each if self.maximized[i] == model.maximize else negated(each) for i, each in enumerate(ranks)
        ]
        if len(ranks) > 1:
            message = "the objectives are ranked in their order, and any of the opposite sense is negated"
            self.doubts.warn("objectives", f"{message}; AMPL's solvers take only the first", None)
        rank_objectives(model, [] if ranks == [{}] else ranks)
        return self.declared.complete(model, self.names)


def _index(text: str, size: int) -> int:
    index = count(text, "an index", limited=False)
    if index >= size:
        raise FormatError(f"expected an index below {size}, found {shorten(text)}")
    return index


def read_nl(data: bytes, path: PathLike, doubts: Doubts) -> Model:
    """Return the model in the bytes of the file ``path``, with the names in the .col and .row beside it."""
    if re.match(rb"b\d", data):
        raise FormatError(
            "binary .nl files are not supported; write the text form, as by AMPL's 'write gNAME'"
        )
    stem = re.fullmatch(r"(?is)(.*)\.nl(?:\.\w+)?", os.fsdecode(path))
    reader = _Reader(decode(data, path), stem[1] if stem else None, doubts)
    with located(line=lambda: reader.lines.number):
        return reader.read()
