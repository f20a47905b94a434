"""Bounds and kinds of variables, as a file declares them piece by piece."""

from __future__ import annotations

from collections.abc import Iterable

from polykern.core.errors import FormatError
from polykern.core.model import Variable, variable
from polykern.core.numbers import Number
from polykern.formats.tokens import End, located_line


def finite_sides(ends: Iterable[tuple[str, End]]) -> tuple[Number | None, Number | None]:
    """Return the lower and upper side that ``(relation, value)`` pairs set; ``None`` is no side."""
    low = high = None
    for relation, value in ends:
        if not isinstance(value, float):
            low, high = low if relation == "<=" else value, high if relation == ">=" else value
        elif relation != ("<=" if value > 0 else ">="):
            raise FormatError(f"no value is {relation} {'+' if value > 0 else '-'}infinity")
    return low, high


def declared(name: str, low: Number | None, high: Number | None, integer: bool, binary: bool) -> Variable:
    """Return a variable. A binary one keeps what its bounds leave of 0 and 1."""
    if binary:
        low, high = max(low or 0, 0), 1 if high is None else min(high, 1)
    return variable(name, low, high, integer or binary)


class Declarations:
    """A variable is continuous and at least 0 until something else is declared; the last bound counts."""

    def __init__(self) -> None:
        self.low: dict[str, Number | None] = {}
        self.high: dict[str, Number | None] = {}
        self.integers: set[str] = set()
        self.binaries: set[str] = set()
        self._lines: dict[str, int | None] = {}

    def bound(self, name: str, relation: str, value: End, line: int | None) -> None:
        """Declare ``name relation value``."""
        low, high = finite_sides([(relation, value)])
        if relation != "<=":
            self.low[name] = low
        if relation != ">=":
            self.high[name] = high
        self._lines[name] = line

    def variables(self, names: Iterable[str]) -> dict[str, Variable]:
        """Return the variables; an error gets the line of the last bound."""
        result, name = {}, ""
        with located_line(lambda: self._lines.get(name)):
            for name in names:
                low, high = self.low.get(name, 0), self.high.get(name)
                result[name] = declared(name, low, high, name in self.integers, name in self.binaries)
        return result
