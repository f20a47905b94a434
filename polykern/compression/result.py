"""What compressing a model gives."""

from __future__ import annotations

from typing import NamedTuple

from polykern.certificates import Certificate
from polykern.compression.outcome import RowReport
from polykern.core.model import Model


class Compressed(NamedTuple):
    """A model before and after, the certificate that relates the two, and what became of each row."""

    original: Model
    model: Model
    certificate: Certificate
    rows: tuple[RowReport, ...]
    max_bits: int | None = None
