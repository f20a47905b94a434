"""Bounds and kinds of variables, as a file declares them piece by piece."""

from __future__ import annotations

import math
from collections.abc import Iterable

from polykern.core.conditions import hole_row
from polykern.core.errors import FormatError, InputError
from polykern.core.model import Domain, Row, make_domain
from polykern.core.numbers import Number, shorten
from polykern.formats.doubts import Doubts
from polykern.formats.tokens import End

#: Follows a semi-continuous variable's name in that of its row. No row in a written file is named so.
GAP_SUFFIX = ":semi"


def finite_sides(ends: Iterable[tuple[str, End]]) -> tuple[Number | None, Number | None]:
    """Return the lower and upper side that ``(relation, value)`` pairs set; ``None`` is no side."""
    low = high = None
    for relation, value in ends:
        if not isinstance(value, float):
            low, high = low if relation == "<=" else value, high if relation == ">=" else value
        elif relation != ("<=" if value > 0 else ">="):
            raise FormatError(f"no value is {relation} {'+' if value > 0 else '-'}infinity")
    return low, high


def _semi(name: str, low: Number | None, high: Number | None, integer: bool) -> tuple[Domain, list[Row]]:
    """Return a variable that is 0 or between its bounds, and the row for the gap between the two."""
    if low is not None and high is not None and low > high:
        return Domain(0, 0, integer), []
    if low is not None and low > 0:
        return make_domain(name, 0, high, integer), [hole_row(name + GAP_SUFFIX, name, 0, low)]
    if high is not None and high < 0:
        return make_domain(name, low, 0, integer), [hole_row(name + GAP_SUFFIX, name, high, 0)]
    return make_domain(name, low, high, integer), []


class Declarations:
    """A variable is continuous and at least 0 until something else is declared; the last bound counts."""

    def __init__(self, doubts: Doubts) -> None:
        self.low: dict[str, Number | None] = {}
        self.high: dict[str, Number | None] = {}
        self.integers: set[str] = set()
        self.binaries: set[str] = set()
        #: The semi-continuous variables; one that is an integer too is semi-integer.
        self.semis: set[str] = set()
        #: The line of each variable's last bound.
        self.lines: dict[str, int | None] = {}
        self._doubts = doubts

    def bound(self, name: str, relation: str, value: End, line: int | None) -> None:
        """Declare ``name relation value``."""
        low, high = finite_sides([(relation, value)])
        if relation != "<=":
            self.low[name] = low
        if relation != ">=":
            self.high[name] = high
        self.lines[name] = line

    def free(self, name: str, usual: str, line: int | None) -> None:
        """Declare a variable free. ``usual`` is the format's reading of an upper bound that came before."""
        self.bound(name, ">=", -math.inf, line)
        subject = f"a free {shorten(name)} after its upper bound"
        if self.high.get(name) is None or self._doubts.choose(usual, subject, line) == "drop-upper":
            self.bound(name, "<=", math.inf, line)

    def open_below(self, names: Iterable[str]) -> None:
        """Take the lower bound 0 from those of these variables that have only an upper bound."""
        for name in names:
            if name not in self.low and self.high.get(name) is not None:
                subject = f"{shorten(name)}, with only an upper bound,"
                if self._doubts.choose("open-lower", subject, self.lines[name]) == "open-lower":
                    self.low[name] = None

    def _variable(self, name: str) -> tuple[Domain, list[Row]]:
        low, high = self.low.get(name, 0), self.high.get(name)
        integer = name in self.integers or name in self.binaries
        if name in self.binaries:
            low, high = max(low or 0, 0), 1 if high is None else min(high, 1)
        if name in self.semis:
            return _semi(name, low, high, integer)
        try:
            return make_domain(name, low, high, integer), []
        except InputError as error:
            self._doubts.warn("empty", f"{error}, so no point is feasible", self.lines.get(name))
        least = make_domain(name, low, None, integer).low
        return Domain(least, least, integer), [Row(f"{name}_bound", {((name, 1),): 1}, None, high)]

    def variables(self, names: Iterable[str]) -> tuple[dict[str, Domain], list[Row]]:
        """Return the variables, and the rows for what bounds cannot say.

        A binary variable keeps what its bounds leave of 0 and 1. One that has no value left is fixed at its
        lower bound, and its upper bound becomes a row that cannot hold.
        """
        variables, rows = {}, []
        for name in names:
            variables[name], further = self._variable(name)
            rows += further
        return variables, rows
