"""The quadratic sections of MPS, as they are read.

QCMATRIX holds Q of x'Qx. The others hold Q of x'Qx/2: QMATRIX whole, QUADOBJ and QSECTION one triangle.
"""

from __future__ import annotations

from fractions import Fraction

from polykern.core.errors import FormatError
from polykern.core.model import Monomial, monomial
from polykern.core.numbers import Number, shorten


class Matrices:
    """The entries of one file's quadratic sections. Entries for the same product add up."""

    def __init__(self) -> None:
        #: By section and row; ``None`` is the objective.
        self._all: dict[tuple[str, str | None], dict[tuple[str, str], Number]] = {}
        self._open: dict[tuple[str, str], Number] = {}

    def open(self, section: str, row: str | None) -> None:
        """Start a section."""
        self._open = self._all.setdefault((section, row), {})

    def add(self, one: str, other: str, value: Number) -> None:
        """Add an entry to the last section."""
        pair = one, other
        self._open[pair] = self._open[pair] + value if pair in self._open else value

    def require_symmetry(self) -> None:
        """Refuse a QMATRIX that has just ended, if it holds one triangle only."""
        for (one, other), value in self._open.items():
            if self._open.get((other, one), 0) != value:
                raise FormatError(
                    f"the QMATRIX above is not symmetric in {shorten(one)} and {shorten(other)}; "
                    "one triangle goes in QUADOBJ"
                )

    def products(self, goal: str) -> dict[str, list[tuple[Monomial, Number]]]:
        """Return the quadratic terms by row; ``goal`` is the row of the objective."""
        result: dict[str, list[tuple[Monomial, Number]]] = {}
        for (section, row), matrix in self._all.items():
            if (row or goal) in result:
                raise FormatError(f"row {shorten(row or goal)} has two quadratic sections")
            pairs = result[row or goal] = []
            for (one, other), value in matrix.items():
                halved = section == "QMATRIX" or (one == other and section != "QCMATRIX")
                pairs.append((monomial([(one, 1), (other, 1)]), Fraction(value, 2) if halved else value))
        return result
