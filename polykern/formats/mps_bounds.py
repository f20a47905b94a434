"""Reading the BOUNDS section of MPS."""

from __future__ import annotations

import math
import re

from polykern.core.errors import FormatError
from polykern.core.model import Domain, Monomial, Row
from polykern.core.numbers import shorten
from polykern.formats.declarations import Declarations
from polykern.formats.doubts import Doubts
from polykern.formats.infinities import as_bound
from polykern.formats.text import Lines
from polykern.formats.tokens import DECIMAL, End, Numbers, unsupported

#: A semi-continuous variable has no other way to be without an upper bound.
NO_SEMI_BOUND = "1e+30"
NUMBER = re.compile(rf"[+-]?{DECIMAL}")
_VALUED = {"UP": "<=", "LO": ">=", "FX": "=", "UI": "<=", "LI": ">=", "SC": "<=", "SI": "<="}
_BARE = ("FR", "MI", "PL", "BV")


class Bounds:
    """The bounds and kinds of one file's ``columns``, to which a bound may add."""

    def __init__(self, columns: dict[str, Monomial], lines: Lines, number: Numbers, doubts: Doubts) -> None:
        self.columns, self.lines, self.number, self.doubts = columns, lines, number, doubts
        self.declared = Declarations(doubts)
        #: Whether we wrote the file, so that each number means what it says.
        self.ours = False
        self._vector = ""

    def _column(self, kind: str, rest: list[str]) -> str:
        """Take the name of the vector, which may be missing, and the column from the fields of a bound."""
        if len(rest) == 2 and kind in _BARE:
            has_vector = (
                rest[1] in self.columns or rest[0] not in self.columns or not NUMBER.fullmatch(rest[1])
            )
        else:
            has_vector = len(rest) == 3
        if has_vector:
            self._vector = self._vector or rest[0]
            if rest.pop(0) != self._vector:
                raise unsupported("several BOUNDS vectors")
        name = rest.pop(0)
        if name not in self.columns:
            self.columns[name] = ((name, 1),)
            message = (
                f"{shorten(name)!r} is in BOUNDS but not in COLUMNS, and is read as a variable in no row"
            )
            self.doubts.warn("unused", message, self.lines.number)
        return name

    def _value(self, kind: str, word: str) -> End:
        if kind in ("SC", "SI") and word.lower() == NO_SEMI_BOUND:
            return math.inf
        value = self.number.end(word)
        return value if self.ours else as_bound(word, value, _VALUED[kind], self.doubts, self.lines.number)

    def read(self, words: list[str]) -> None:
        """Read a line."""
        kind, rest, declared, line = words[0].upper(), words[1:], self.declared, self.lines.number
        if kind not in _VALUED and kind not in _BARE:
            raise FormatError(f"{shorten(kind)!r} is no type of bound, and no section")
        if len(rest) > 3 and rest[3][0] == "$":
            del rest[3:]
        if not 1 + (kind in _VALUED) <= len(rest) <= 3:
            last = "a column and a number" if kind in _VALUED else "a column"
            raise FormatError(f"expected {kind}, the name of the vector, {last}")
        name = self._column(kind, rest)
        if kind in _VALUED:
            declared.bound(name, _VALUED[kind], self._value(kind, rest[0]), line)
        elif kind == "FR":
            declared.free(name, "drop-upper", line)
        elif kind == "MI":
            declared.bound(name, ">=", -math.inf, line)
        elif kind == "PL":
            declared.bound(name, "<=", math.inf, line)
        else:
            declared.binaries.add(name)
        if kind in ("LI", "UI", "SI"):
            declared.integers.add(name)
        if kind in ("SC", "SI"):
            declared.semis.add(name)

    def variables(self) -> tuple[dict[str, Domain], list[Row]]:
        """Apply the defaults; return the variables, and the rows for what bounds cannot say."""
        declared = self.declared
        declared.open_below(name for name, high in declared.high.items() if high is not None and high < 0)
        declared.binaries |= declared.integers - declared.low.keys() - declared.high.keys()
        return declared.variables(self.columns)
