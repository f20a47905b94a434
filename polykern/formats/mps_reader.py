"""Reading MPS, in its free and its fixed layout."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from polykern.core.errors import FormatError
from polykern.core.model import Model, Monomial, Row, Terms, monomial
from polykern.core.numbers import Number, shorten, simplest
from polykern.formats.declarations import Declarations, finite_sides
from polykern.formats.text import Lines
from polykern.formats.tokens import End, Numbers, located_line, summed, unsupported

_WITH_ARGUMENT = ("OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX")
_REFUSED = {
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear functions",
    "PWLNAM": "piecewise-linear functions",
    "CSECTION": "cones",
    "USERCUTS": "user cuts",
    "SCENARIOS": "scenarios",
}
_PLAIN = ("NAME", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA")
SECTIONS = frozenset([*_PLAIN, *_WITH_ARGUMENT, *_REFUSED])
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}
_VALUED = {"UP": "<=", "LO": ">=", "FX": "=", "UI": "<=", "LI": ">="}
_OPENED = {
    "FR": ((">=", -math.inf), ("<=", math.inf)),
    "MI": ((">=", -math.inf),),
    "PL": (("<=", math.inf),),
    "BV": (),
}
_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_COMMENT = re.compile(r"(?:.{14}|.{39})(?=\$)")


def _free_words(line: str) -> list[str]:
    return line.split(maxsplit=7)


def _fixed_words(line: str) -> list[str]:
    comment = _COMMENT.match(line)
    match = _FIELDS.fullmatch((comment[0] if comment else line).ljust(61))
    if not match:
        raise FormatError("the fields are not in the columns of fixed MPS: 2, 5, 15, 25, 40 and 50")
    return [field.strip() for field in match.groups() if not field.isspace()]


class _Reader:
    def __init__(self, text: str, split: Callable[[str], list[str]]) -> None:
        self.lines, self.split, self.number, self.declared = Lines(text), split, Numbers(), Declarations()
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, Terms] = {}
        self.columns: dict[str, Monomial] = {}
        self.vectors: dict[str, dict[str, End]] = {"RHS": {}, "RANGES": {}}
        self.vector_names: dict[str, str] = {}
        #: The entries of each quadratic section, by its name and its row (``None`` for the objective).
        self.matrices: dict[tuple[str, str | None], dict[tuple[str, str], Number]] = {}
        self.section, self.goal, self.maximize, self.integer = "", "", False, False
        self.matrix: dict[tuple[str, str], Number] = {}

    def row(self, name: str) -> str:
        if name not in self.kinds:
            raise FormatError(f"there is no row {shorten(name)!r} in ROWS")
        return name

    def column(self, name: str) -> str:
        if name not in self.columns:
            raise FormatError(f"there is no column {shorten(name)!r} in COLUMNS")
        return name

    def pairs(self, words: list[str], first: str) -> Iterator[tuple[str, str]]:
        if len(words) > 2 and words[2][0] == "$" and words[2] not in self.kinds:
            words = words[:2]
        if len(words) not in (2, 4):
            raise FormatError(f"expected {first}, then one or two rows, each with a number")
        return zip(map(self.row, words[::2]), words[1::2])

    def one_vector(self, name: str) -> None:
        if self.vector_names.setdefault(self.section, name) != name:
            raise unsupported(f"several {self.section} vectors")

    def declare_row(self, words: list[str]) -> None:
        kind = words[0].upper()
        if kind == "N" and len(words) == 6:
            raise unsupported("several objectives")
        if kind not in ("N", *_RELATIONS) or len(words) < 2 or (len(words) > 2 and words[2][0] != "$"):
            raise FormatError("expected N, L, G or E, and the name of a row")
        if words[1] in self.kinds:
            raise FormatError(f"there are two rows named {shorten(words[1])!r}")
        self.kinds[words[1]], self.terms[words[1]] = kind, {}

    def entries(self, words: list[str]) -> None:
        if "'" in words[-1] and "'MARKER'" in (word.upper() for word in words[:-1]):
            marker = words[-1].upper().strip("'")
            if marker.startswith("SOS"):
                raise unsupported("SOS constraints")
            if marker not in ("INTORG", "INTEND"):
                raise FormatError(f"expected 'INTORG' or 'INTEND', found {shorten(words[-1])}")
            self.integer = marker == "INTORG"
            return
        name = words[0]
        key = self.columns.get(name) or self.columns.setdefault(name, ((name, 1),))
        if self.integer:
            self.declared.integers.add(name)
        for row, word in self.pairs(words[1:], "a column"):
            if not (value := self.number(word)):
                continue
            if key in self.terms[row]:
                raise FormatError(f"column {shorten(name)} has two entries in row {shorten(row)}")
            self.terms[row][key] = value

    def vector(self, words: list[str]) -> None:
        if len(words) % 2 or words[0] not in self.kinds or len(words) > 4:
            self.one_vector(words.pop(0))
        for row, word in self.pairs(words, "the name of the vector"):
            if row in self.vectors[self.section]:
                raise FormatError(f"row {shorten(row)} has two entries in {self.section}")
            self.vectors[self.section][row] = self.number.end(word)

    def bound(self, words: list[str]) -> None:
        kind, *rest = words
        kind = kind.upper()
        if kind in ("SC", "SI"):
            raise unsupported("semi-continuous variables" if kind == "SC" else "semi-integer variables")
        if kind not in _VALUED and kind not in _OPENED:
            raise FormatError(f"{shorten(kind)!r} is no type of bound, and no section")
        if len(rest) > 3 and rest[3][0] == "$":
            del rest[3:]
        if not 1 + (kind in _VALUED) <= len(rest) <= 3:
            raise FormatError(
                f"expected {kind}, the name of the vector, a column{' and a number' * (kind in _VALUED)}"
            )
        if len(rest) == 3 or (
            len(rest) == 2 and kind in _OPENED and (rest[1] in self.columns or rest[0] not in self.columns)
        ):
            self.one_vector(rest.pop(0))
        name = self.column(rest[0])
        if kind in _VALUED and len(rest) == 2:
            self.declared.bound(name, _VALUED[kind], self.number.end(rest[1]), self.lines.number)
        for relation, value in _OPENED.get(kind, ()):
            self.declared.bound(name, relation, value, self.lines.number)
        if kind == "BV":
            self.declared.binaries.add(name)
        elif kind in ("LI", "UI"):
            self.declared.integers.add(name)

    def quadratic(self, words: list[str]) -> None:
        if len(words) != 3:
            raise FormatError("expected two columns and a number")
        pair = self.column(words[0]), self.column(words[1])
        if pair in self.matrix or (self.section in ("QUADOBJ", "QSECTION") and pair[::-1] in self.matrix):
            hint = "" if pair in self.matrix else f"; {self.section} takes one triangle of the matrix"
            raise FormatError(
                f"the product of {shorten(pair[0])} and {shorten(pair[1])} is given twice{hint}"
            )
        self.matrix[pair] = self.number(words[2])

    def setting(self, words: list[str]) -> None:
        if self.section == "OBJNAME":
            self.goal = " ".join(words)
        elif re.fullmatch(r"M(?:IN|AX)(?:IMI[SZ]E)?", " ".join(words).upper()):
            self.maximize = words[0].upper().startswith("MAX")
        else:
            raise FormatError(f"expected MIN or MAX, found {shorten(' '.join(words))!r}")

    def is_heading(self, line: str, words: list[str]) -> bool:
        """Columns and vectors may be named like sections, and free MPS need not indent them."""
        word = words[0].upper()
        if word not in SECTIONS:
            return False
        if len(words) == 1 or not self.section:
            return True
        if word in _REFUSED:
            return not line[0].isspace() and words[1] not in self.kinds and words[1] not in self.columns
        return word in _WITH_ARGUMENT and (len(words) == 2 or (self.split is _fixed_words and line[0] != " "))

    def close(self) -> None:
        if self.section == "QMATRIX":
            for (one, other), value in self.matrix.items():
                if self.matrix.get((other, one), 0) != value:
                    raise FormatError(
                        f"the QMATRIX above is not symmetric in {shorten(one)} and {shorten(other)}; "
                        "one triangle goes in QUADOBJ"
                    )

    def open(self, section: str, argument: str) -> None:
        self.close()
        self.section = section
        if section in ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"):
            row = self.row(argument) if section in _WITH_ARGUMENT else None
            self.matrix = self.matrices.setdefault((section, row), {})
        elif section in _WITH_ARGUMENT and argument:
            self.setting(argument.split())

    def read(self) -> Model:
        actions = {
            "ROWS": self.declare_row,
            "LAZYCONS": self.declare_row,
            "COLUMNS": self.entries,
            "BOUNDS": self.bound,
        }
        actions |= dict.fromkeys(self.vectors, self.vector)
        actions |= dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), self.quadratic)
        with located_line(lambda: self.lines.number):
            for line in self.lines:
                words = _free_words(line)
                if line[0] == "*" or (words[0] == "*" and "*" not in self.columns):
                    continue
                if self.is_heading(line, words) and (
                    self.section != "ENDATA" or words[0].upper() == "ENDATA"
                ):
                    self.open(words[0].upper(), line.strip()[len(words[0]) :].strip())
                elif self.section in actions and len(words) > 1:
                    actions[self.section](self.split(line))
                elif self.section in _REFUSED:
                    raise unsupported(_REFUSED[self.section])
                elif self.section in _WITH_ARGUMENT[:3]:
                    self.setting(words)
                else:
                    wanted = (
                        "nothing after ENDATA"
                        if self.section == "ENDATA"
                        else "a section, or a whole line of one"
                    )
                    raise FormatError(f"expected {wanted}, found {shorten(line.strip())!r}")
            if self.section != "ENDATA":
                raise FormatError("the file is cut off: expected ENDATA")
            return self.model()

    def sides(self, name: str) -> tuple[Number | None, Number | None]:
        kind, side, width = (
            self.kinds[name],
            self.vectors["RHS"].get(name, 0),
            self.vectors["RANGES"].get(name),
        )
        if width is None:
            return finite_sides([(_RELATIONS[kind], side)])
        if isinstance(side, float):
            raise FormatError(f"row {shorten(name)} has a range, but no finite side")
        near, far, sign = (">=", "<=", 1) if kind == "G" or (kind == "E" and width >= 0) else ("<=", ">=", -1)
        other = sign * math.inf if isinstance(width, float) else simplest(side + sign * max(width, -width))
        return finite_sides([(near, side), (far, other)])

    def polynomials(self, goal: str) -> dict[str, list[tuple[Monomial, Number]]]:
        """QCMATRIX holds Q of x'Qx; the others hold Q of x'Qx/2, QMATRIX whole and the rest one triangle."""
        result: dict[str, list[tuple[Monomial, Number]]] = {}
        for (section, row), matrix in self.matrices.items():
            if (row or goal) in result:
                raise FormatError(f"row {shorten(row or goal)} has two quadratic sections")
            pairs = result[row or goal] = []
            for (one, other), value in matrix.items():
                halved = section == "QMATRIX" or (one == other and section != "QCMATRIX")
                pairs.append((monomial([(one, 1), (other, 1)]), Fraction(value, 2) if halved else value))
        return result

    def model(self) -> Model:
        declared, free = self.declared, (name for name, kind in self.kinds.items() if kind == "N")
        goal = self.row(self.goal) if self.goal else next(free, "")
        for name, high in declared.high.items():
            if high is not None and high < 0:
                declared.low.setdefault(name, None)
        declared.binaries |= declared.integers - declared.low.keys() - declared.high.keys()
        model, products = (
            Model(declared.variables(self.columns), maximize=self.maximize),
            self.polynomials(goal),
        )
        if self.kinds.get(goal, "N") != "N":
            raise FormatError(f"OBJNAME gives {shorten(goal)}, which is no N row")
        constant = self.vectors["RHS"].get(goal, 0)
        if isinstance(constant, float):
            raise FormatError("the objective has an infinite constant")
        model.objective = (
            summed([*self.terms.pop(goal, {}).items(), *products.get(goal, ()), ((), -constant)]) or None
        )
        for name, kind in self.kinds.items():
            if kind != "N" and (sides := self.sides(name)) != (None, None):
                model.rows.append(
                    Row(name, summed([*self.terms.pop(name).items(), *products.get(name, ())]), *sides)
                )
        return model


def read_fixed(text: str) -> Model:
    """Read MPS by its columns, so that names may hold spaces."""
    return _Reader(text, _fixed_words).read()


def read(text: str) -> Model:
    """Read MPS as free, and failing that as fixed; of two failures, report the one that got further."""
    try:
        return _Reader(text, _free_words).read()
    except FormatError as error:
        failure = error.with_traceback(None)
    try:
        return read_fixed(text)
    except FormatError as error:
        raise (error if (error.line or 0) > (failure.line or 0) else failure) from None
