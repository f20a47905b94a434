"""What became of one row, and how to say it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from polykern.certificates.posing import Posed, is_linear
from polykern.certificates.question import AT_LEAST, AT_MOST, EQUAL
from polykern.core.model import Row, Variable, between, names_in, row_bits, row_size
from polykern.core.numbers import shorten
from polykern.engine.job import Result
from polykern.engine.lattice import LONGEST
from polykern.programs.display import counted

__all__ = ["RowReport"]


class RowReport(NamedTuple):
    """What compression did to one row or to the objective.

    Attributes
    ----------
    name : str
    is_objective : bool
    terms : int
        How many terms the row had.
    bits_before, bits_after : int
        The bit length of the largest coefficient or side; after digits, the most of any digit row.
    largest : int
        The largest coefficient after compression, before any digits.
    lower_bound : int or None
        Where the LP ran on an inequality or the objective: a proved lower bound on the largest
        coefficient of any other, on these monomials, that treats the points of the box alike.
    method : str
        The methods that were used; empty if the row stayed as written.
    note : str
        Why the row stayed, or could not get more.
    """

    name: str
    is_objective: bool
    terms: int
    bits_before: int
    bits_after: int
    largest: int
    lower_bound: int | None
    method: str
    note: str

    @property
    def is_minimal(self) -> bool:
        """Whether the largest coefficient is proved to be as small as it can be."""
        return self.lower_bound == self.largest


class Outcome:
    """One row on its way through compression; ``position`` is ``None`` for the objective."""

    def __init__(self, position: int | None, row: Row, box: Mapping[str, Variable]) -> None:
        self.position, self.row, self.new, self.box = position, row, row, box
        #: What the certificate says of the row.
        self.entry: dict[str, Any] = {}
        self.posed: Posed | None = None
        self.result: Result | None = None
        self.digits: list[Row] = []
        self.obstacle = ""
        self.starved = False

    def _bound(self) -> int | None:
        """Return the LP's bound, unless it is about other monomials or took them to be independent."""
        if self.result is None or self.posed is None or len(self.posed.monomials) != len(self.row.terms):
            return None
        exact = is_linear(self.posed.monomials) or self.posed.question.points is not None
        return self.result.bound if exact else None

    def report(self, effort: str) -> RowReport:
        """Describe the outcome."""
        row, new = self.row, self.new
        largest = row_size(new)[0]
        methods = []
        if "proof" in self.entry and self.result:
            # Nearly every method ends by dividing out a gcd, so that is named only where it stands alone.
            methods = [name for name in self.result.methods if name != "gcd"] or ["exact rules"]
        methods += [f"{len(self.digits)} digit rows"] * bool(self.digits)
        sizes = len(row.terms), row_bits(row), max(map(row_bits, self.digits or [new])), largest
        bound = None if self._is_two_sided() else self._bound()
        method, note = " + ".join(methods), self.obstacle or self._note(largest, effort)
        return RowReport(row.name, self.position is None, *sizes, bound, method, note)

    def _is_two_sided(self) -> bool:
        return self.posed is not None and self.posed.question.kinds in ((EQUAL,), (AT_LEAST, AT_MOST))

    def _note(self, largest: int, effort: str) -> str:
        changed, bound = "proof" in self.entry, self._bound()
        if not self.new.terms and self.position is None:
            return "constant"
        if not self.new.terms:
            holds = between(0, self.new.low, self.new.high)
            return (
                "always holds" + ": dropped" * changed if holds else "never holds: the program is infeasible"
            )
        if largest <= 1:
            return "" if changed else "already minimal"
        if bound is not None and self._is_two_sided():
            return f"needs {counted(bound.bit_length(), 'bit')} to tell too low from too high"
        if largest == bound:
            return "proved minimal"
        for name in names_in(self.new.terms):
            low, high, integer = self.box[name]
            if not integer or low is None or high is None:
                return f"exact rules only: {shorten(name)} is {'unbounded' if integer else 'continuous'}"
        if self.starved:
            return "the budget for the LP went to larger rows"
        if changed:
            return ""
        if self.result and self.result.size()[0] < largest:
            return "smaller coefficients would need a larger side"
        if effort == "fast":
            return "cannot shrink by the fast methods"
        if bound is not None:
            return "no smaller row found"
        return "cannot shrink by our methods" + ": too long, and no structure helps" * (
            len(self.row.terms) > LONGEST
        )
