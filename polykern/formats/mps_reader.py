"""Reading MPS, in its free and its fixed layout."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from typing import TypeAlias

from polykern.core.errors import FormatError
from polykern.core.model import Model, Monomial, Row, Terms
from polykern.core.numbers import Number, shorten, simplest
from polykern.formats.declarations import finite_sides
from polykern.formats.doubts import Doubts
from polykern.formats.indicators import require_switches, switch_value, switched_rows
from polykern.formats.infinities import as_side
from polykern.formats.mps_bounds import NUMBER, Bounds
from polykern.formats.mps_lines import (
    MATRICES,
    REFUSED,
    SECTIONS,
    SETS,
    SETTINGS,
    WITH_ARGUMENT,
    fixed_words,
    free_words,
    padded_words,
)
from polykern.formats.mps_matrices import Matrices
from polykern.formats.ordered_sets import ListedSets
from polykern.formats.ranks import Attributes, Listed, set_objectives
from polykern.formats.text import Lines
from polykern.formats.tokens import End, Numbers, located_line, summed, unsupported

#: The name in the files that we write, whose numbers all mean what they say.
OUR_NAME = "polykern"

_Split: TypeAlias = Callable[[str], list[str]]
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}
_SENSE = r"(MIN|MAX)(?:IMI[SZ]E)?"
_SENSE_COMMENT = re.compile(rf"\s*\*\s*SENSE\s*:\s*{_SENSE}\s*")


class _Reader:
    def __init__(self, text: str, split: _Split, doubts: Doubts) -> None:
        self.lines, self.split, self.doubts, self.number = Lines(text), split, doubts, Numbers()
        self.matrices, self.sets = Matrices(), ListedSets()
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, Terms] = {}
        self.columns: dict[str, Monomial] = {}
        self.bounds = Bounds(self.columns, self.lines, self.number, doubts)
        self.vectors: dict[str, dict[str, End]] = {"RHS": {}, "RANGES": {}}
        self.vector_names: dict[str, str] = {}
        #: The switch and its value, by the row of each indicator.
        self.switches: dict[str, tuple[str, int]] = {}
        self.switch_lines: dict[str, int | None] = {}
        #: The attributes and the line of each of several objectives.
        self.ranked: dict[str, tuple[Attributes, int | None]] = {}
        #: The sense as a section or a comment gives it.
        self.senses: dict[str, str] = {}
        self.section, self.goal, self.integer, self.in_set = "", "", False, False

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
        if kind == "N" and len(words) == 6 and words[2][0] != "$":
            self.ranked[words[1]] = Attributes(*map(self.number, words[2:])), self.lines.number
            words = words[:2]
        if kind not in ("N", *_RELATIONS) or len(words) < 2 or (len(words) > 2 and words[2][0] != "$"):
            raise FormatError("expected N, L, G or E, and the name of a row")
        if words[1] in self.kinds:
            raise FormatError(f"there are two rows named {shorten(words[1])!r}")
        self.kinds[words[1]], self.terms[words[1]] = kind, {}

    def marker(self, words: list[str]) -> None:
        marker = words[-1].upper().strip("'")
        if marker in ("INTORG", "INTEND"):
            self.integer = marker == "INTORG"
        elif marker in ("SOSORG", "SOSEND"):
            self.in_set = marker == "SOSORG"
            if self.in_set:
                kind, name = words[:2] if len(words) == 4 else ("S1", words[0])
                self.sets.open(name, kind, self.lines.number)
        else:
            raise FormatError(f"expected 'INTORG' or 'INTEND', found {shorten(words[-1])}")

    def entries(self, words: list[str]) -> None:
        if "'" in words[-1] and "'MARKER'" in (word.upper() for word in words[:-1]):
            self.marker(words)
            return
        name = words[0]
        if self.in_set and name not in self.columns:
            self.sets.add(name, None)
        key = self.columns.get(name) or self.columns.setdefault(name, ((name, 1),))
        if self.integer:
            self.bounds.declared.integers.add(name)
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
            value = self.number.end(word)
            relation = "<=" if self.section == "RANGES" else _RELATIONS.get(self.kinds[row], "=")
            if not self.bounds.ours:
                value = as_side(word, value, relation, self.doubts, self.lines.number)
            self.vectors[self.section][row] = value

    def quadratic(self, words: list[str]) -> None:
        if len(words) != 3:
            raise FormatError("expected two columns and a number")
        self.matrices.add(self.column(words[0]), self.column(words[1]), self.number(words[2]))

    def set_entry(self, words: list[str]) -> None:
        """Read a head, ``S1 [SOS] [name] [priority]``, or a member, ``[set] column [weight]``."""
        if words[-1] not in self.columns and ":" in words[-1] and words[0].upper() not in ("S1", "S2"):
            words = [*words[:-1], *words[-1].rsplit(":", 1)]
        weighted = len(words) in (2, 3) and words[-2] in self.columns and bool(NUMBER.fullmatch(words[-1]))
        if re.fullmatch("[sS][0-9]", words[0]) and not weighted:
            names = words[2:] if len(words) > 2 and words[1].upper() == "SOS" else words[1:]
            self.sets.open(names[0] if names else None, words[0], self.lines.number)
        elif len(words) == 1:
            self.sets.add(self.column(words[0]), None)
        elif len(words) <= 3:
            self.sets.add(self.column(words[-2]), self.number(words[-1]))
        else:
            raise FormatError("expected S1 or S2 and the name of a set, or a column and its weight")

    def indicator(self, words: list[str]) -> None:
        if len(words) != 4 or words[0].upper() != "IF":
            raise FormatError("expected IF, a row, a column, and 0 or 1")
        row, switch = self.row(words[1]), self.column(words[2])
        if self.kinds[row] == "N" or row in self.switches:
            raise FormatError(f"row {shorten(row)} is no constraint, or has an indicator already")
        self.switches[row] = switch, switch_value(self.number(words[3]))
        self.switch_lines.setdefault(switch, self.lines.number)

    def setting(self, words: list[str]) -> None:
        if self.section == "OBJNAME":
            self.goal = " ".join(words)
        elif match := re.fullmatch(_SENSE, " ".join(words).upper()):
            self.senses["section"] = match[1]
        else:
            raise FormatError(f"expected MIN or MAX, found {shorten(' '.join(words))!r}")

    def is_comment(self, line: str, words: list[str]) -> bool:
        """Tell an indented comment from a column whose name opens with a star."""
        return line[0] == "*" or not self.kinds or (words[0] == "*" and "*" not in self.columns)

    def is_heading(self, line: str, words: list[str]) -> bool:
        """Columns and vectors may be named like sections, and free MPS need not indent them."""
        word = words[0].upper()
        if word not in SECTIONS:
            return False
        if len(words) == 1 or not self.section or (word == "NAME" and not self.kinds):
            return True
        if word == "LAZYCONS":
            return self.section in ("ROWS", "LAZYCONS")  # Gurobi adds a level
        if word in REFUSED or word in SETS:
            known = words[1] in self.kinds or words[1] in self.columns or word in self.columns
            return not line[0].isspace() and not known
        return word in WITH_ARGUMENT and (
            len(words) == 2 or (self.split is not free_words and line[0] != " ")
        )

    def open(self, section: str, argument: str) -> None:
        if self.section == "QMATRIX":
            self.matrices.require_symmetry()
        self.section = section
        if section in MATRICES:
            self.matrices.open(section, self.row(argument) if section in WITH_ARGUMENT else None)
        elif section in SETTINGS and argument:
            self.setting(argument.split())
        elif section == "NAME":
            self.bounds.ours = argument == OUR_NAME

    def tail(self) -> None:
        """Pass over what follows ENDATA, unless it is a part of the model. IMPORTANCES are mere hints."""
        hints = False
        for line in self.lines:
            word = line.split()[0].upper()
            if word in SECTIONS - {"NAME", "ENDATA"} and (
                not line[0].isspace() or line.strip().upper() == word
            ):
                raise FormatError(f"expected no section after ENDATA, found {word}")
            hints = hints or word == "IMPORTANCES"
            if not hints and word != "ENDATA" and word[0] != "*":
                self.doubts.warn("tail", "the text after ENDATA is passed over", self.lines.number)

    def read(self) -> Model:
        actions = {"COLUMNS": self.entries, "BOUNDS": self.bounds.read, "INDICATORS": self.indicator}
        actions |= dict.fromkeys(("ROWS", "LAZYCONS"), self.declare_row)
        actions |= dict.fromkeys(self.vectors, self.vector)
        actions |= dict.fromkeys(MATRICES, self.quadratic)
        actions |= dict.fromkeys(SETS, self.set_entry)
        with located_line(lambda: self.lines.number):
            for line in self.lines:
                words = free_words(line)
                if words[0][0] == "*" and self.is_comment(line, words):
                    if not self.kinds and (match := _SENSE_COMMENT.fullmatch(line.upper())):
                        self.senses["comment"] = match[1]
                elif self.is_heading(line, words):
                    self.open(words[0].upper(), line.strip()[len(words[0]) :].strip())
                    if self.section == "ENDATA":
                        model = self.model()
                        self.tail()
                        return model
                elif self.section in actions and (len(words) > 1 or self.section in SETS):
                    actions[self.section](self.split(line))
                elif self.section in REFUSED:
                    raise unsupported(REFUSED[self.section])
                elif self.section in SETTINGS:
                    self.setting(words)
                else:
                    raise FormatError(
                        f"expected a section, or a whole line of one, found {shorten(line.strip())!r}"
                    )
            raise FormatError("the file is cut off: expected ENDATA")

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

    def model(self) -> Model:
        free = (name for name, kind in self.kinds.items() if kind == "N")
        goal = self.row(self.goal) if self.goal else next(free, "")
        if self.kinds.get(goal, "N") != "N":
            raise FormatError(f"OBJNAME gives {shorten(goal)}, which is no N row")
        products = self.matrices.products(goal)

        def objective(name: str) -> Terms:
            constant = self.vectors["RHS"].get(name, 0)
            if isinstance(constant, float):
                raise FormatError("the objective has an infinite constant")
            return summed([*self.terms.pop(name, {}).items(), *products.get(name, ()), ((), -constant)])

        model = Model(maximize=self.senses.get("section", self.senses.get("comment")) == "MAX")
        if self.ranked:
            if goal not in self.ranked:
                raise FormatError(f"objective {shorten(goal)} has no priority, though others have one")
            listed = [Listed(name, each, objective(name), line) for name, (each, line) in self.ranked.items()]
            set_objectives(model, listed, self.doubts)
        else:
            model.objective = objective(goal) or None
        for name, kind in self.kinds.items():
            if kind != "N" and (sides := self.sides(name)) != (None, None):
                row = Row(name, summed([*self.terms.pop(name).items(), *products.get(name, ())]), *sides)
                model.rows += switched_rows(*self.switches[name], row) if name in self.switches else [row]
        model.variables, further = self.bounds.variables()
        require_switches(self.switch_lines, model.variables)
        model.rows += [*self.sets.rows(), *further]
        return model


def read_fixed(text: str, doubts: Doubts) -> Model:
    """Read MPS by its columns, so that names may hold spaces."""
    return _Reader(text, fixed_words, doubts).read()


def read(text: str, doubts: Doubts) -> Model:
    """Read MPS as free, or else as fixed, or else as padded; report the failure that got furthest."""
    failures: list[FormatError] = []
    for split in (free_words, fixed_words, padded_words):
        doubts.forget()
        try:
            model = _Reader(text, split, doubts).read()
        except FormatError as error:
            failures.append(error.with_traceback(None))
            continue
        if split is padded_words:
            message = "a name holds a space, so only two spaces or more are taken to part the fields"
            doubts.warn("spaces", message, failures[0].line)
        return model
    raise max(failures, key=lambda failure: failure.line or 0)
