"""What compressing a model gives."""

from __future__ import annotations

from typing import NamedTuple

from polykern.certificates import Certificate
from polykern.compression.outcome import RowReport
from polykern.core.model import Model, between
from polykern.core.numbers import Number


class Findings(NamedTuple):
    """What a report says beyond the rows. Pickles hold these fields by name, so each has a default."""

    #: What the caller asked to keep; the certificate may keep more.
    asked_keep: str = "all"
    #: The original objective at the best feasible point that is known, if one was looked for and found.
    best_value: Number | None = None
    #: ``(a, b)`` if the objective changed, and the old one is a times the new one plus b on the solutions.
    objective_map: tuple[Number, Number] | None = None
    #: Why less was done than was asked for.
    warnings: tuple[str, ...] = ()


class Compressed(NamedTuple):
    """A model before and after, the certificate that relates the two, and what became of each row."""

    original: Model
    model: Model
    certificate: Certificate
    rows: tuple[RowReport, ...]
    max_bits: int | None = None
    findings: Findings = Findings()

    def is_infeasible(self) -> bool:
        """Tell whether some row of the result can never hold."""
        return any(not terms and not between(0, low, high) for _, terms, low, high in self.model.rows)
