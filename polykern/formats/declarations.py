"""Domains, indicator variables and special ordered sets, as a file declares them piece by piece."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TypeAlias

from polykern.core.conditions import exclusion_row, hole_row
from polykern.core.errors import FormatError, InputError
from polykern.core.limits import require
from polykern.core.model import Domain, Model, Row, is_binary, make_domain
from polykern.core.numbers import Number, shorten
from polykern.formats.conditions import GAP_SUFFIX, SET_SUFFIX, ordered_set
from polykern.formats.doubts import Doubts
from polykern.formats.naming import completed_names, unused_name
from polykern.formats.parsing import Extended, interval
from polykern.formats.text import located

#: The name, the width, the weights by member, and the line of a special ordered set.
_ListedSet: TypeAlias = tuple[str | None, int, dict[str, Number], int]


def _semi_continuous(
    name: str, low: Number | None, high: Number | None, integer: bool
) -> tuple[Domain, list[Row]]:
    """Return a variable that is 0 or between its bounds, and the row for the gap between the two."""
    if low is not None and high is not None and low > high:
        return Domain(0, 0, integer), []
    if low is not None and low > 0:
        return make_domain(name, 0, high, integer), [hole_row(name + GAP_SUFFIX, name, 0, low)]
    if high is not None and high < 0:
        return make_domain(name, low, 0, integer), [hole_row(name + GAP_SUFFIX, name, high, 0)]
    return make_domain(name, low, high, integer), []


class Declarations:
    """What one file declares of its variables.

    A variable is continuous and at least 0 until something else is declared; the last bound counts.
    """

    def __init__(self, doubts: Doubts) -> None:
        self.low: dict[str, Number | None] = {}
        self.high: dict[str, Number | None] = {}
        self.integers: set[str] = set()
        self.binaries: set[str] = set()
        #: The semi-continuous variables; one that is an integer too is semi-integer.
        self.semis: set[str] = set()
        #: The line of each variable's last bound.
        self.lines: dict[str, int | None] = {}
        self._sets: list[_ListedSet] = []
        self._indicator_lines: dict[str, int] = {}
        self._doubts = doubts

    def bound(self, name: str, relation: str, value: Extended, line: int | None) -> None:
        """Declare ``name relation value``."""
        low, high = interval([(relation, value)])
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

    def indicator(self, name: str, value: Number, line: int) -> tuple[str, int]:
        """Declare an indicator variable; return it with the value at which its row must hold."""
        if value not in (0, 1):
            raise FormatError("the variable of an indicator is compared with 0 or 1")
        self._indicator_lines.setdefault(name, line)
        return name, int(value)

    def open_set(self, name: str | None, set_type: str, line: int) -> None:
        """Start a set of the type ``S1`` or ``S2``."""
        if set_type.upper() not in ("S1", "S2"):
            raise FormatError(f"expected S1 or S2 as a set's type, found {shorten(set_type)!r}", line=line)
        self._sets.append((name, int(set_type[1]), {}, line))

    def add_member(self, member: str, weight: Number | None) -> None:
        """Add a member to the last set; one without a weight has its position for one."""
        if not self._sets:
            raise FormatError(f"expected S1 or S2 to open a set, found {shorten(member)!r}")
        name, _, weights, _ = self._sets[-1]
        if member in weights:
            raise FormatError(f"set {shorten(name or str(len(self._sets)))} lists {shorten(member)} twice")
        weights[member] = len(weights) + 1 if weight is None else weight

    def _set_rows(self) -> list[Row]:
        """Return the rows ``x*y == 0`` of all sets, within the limit on terms."""
        found, total, line = [], 0, None
        with located(line=lambda: line):
            for name, listed in zip(completed_names([each[0] for each in self._sets], "set"), self._sets):
                _, width, weights, line = listed
                found.append(ordered_set(name, width, weights))
                total += found[-1].size()
                require("terms", total, f"a row for each pair in sets like this, of {len(weights)} members,")
        return [exclusion_row(each.name + SET_SUFFIX, *pair) for each in found for pair in each.pairs()]

    def _domain(self, name: str) -> tuple[Domain, list[Row]]:
        low, high = self.low.get(name, 0), self.high.get(name)
        integer = name in self.integers or name in self.binaries
        if name in self.binaries:
            low, high = max(low or 0, 0), 1 if high is None else min(high, 1)
        if name in self.semis:
            return _semi_continuous(name, low, high, integer)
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
            variables[name], further = self._domain(name)
            rows += further
        return variables, rows

    def complete(self, model: Model, names: Iterable[str]) -> Model:
        """Give a model these variables, and the rows of their gaps and sets under unused names."""
        model.variables, further = self.variables(names)
        for name, line in self._indicator_lines.items():
            if not is_binary(model.variables[name]):
                cause = f"the variable of an indicator must be binary, and {shorten(name)} is not"
                raise FormatError(cause, line=line)
        rows = [*self._set_rows(), *further]
        taken = {row.name for row in model.rows} if rows else set()
        free = {name: unused_name(name, taken) for name in dict.fromkeys(row.name for row in rows)}
        model.rows += (row._replace(name=free[row.name]) for row in rows)
        return model
