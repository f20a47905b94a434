"""Choosing the digits for the rows that stay over ``max_bits``."""

from __future__ import annotations

from collections.abc import Mapping

from polykern.certificates.digits import split_row
from polykern.compression.outcome import Outcome
from polykern.core.errors import InputError
from polykern.core.model import Variable, row_bits
from polykern.core.numbers import shorten


def plan_digits(outcomes: list[Outcome], box: Mapping[str, Variable], max_bits: int, binary: bool) -> None:
    """Enter, for each row, the widest digits that leave every number within ``max_bits``."""
    stem = "carry"
    while any(name.startswith(stem) for name in box):
        stem = "c" + stem
    for outcome in outcomes:
        row, prefix = outcome.new, f"{stem}{(outcome.position or 0) + 1}_"
        # A carry in 0/1 variables multiplies the base by up to its own range.
        for bits in range(max_bits, 1, -1):
            rows, _ = split_row(row, box, bits, prefix, binary)
            if max(map(row_bits, rows)) <= max_bits:
                outcome.entry["digits"], outcome.digits = (
                    {"bits": bits, "prefix": prefix, "binary": binary},
                    rows,
                )
                break
        else:
            raise InputError(
                f"row {shorten(row.name)}: its carries do not fit {max_bits} bits as 0/1 variables; "
                "allow more bits, or use a format with general integers, such as LP"
            )
