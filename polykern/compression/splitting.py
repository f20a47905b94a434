"""Choosing the digits for the rows that stay over ``max_bits``."""

from __future__ import annotations

from collections.abc import Mapping

from polykern.certificates.digits import split_row
from polykern.certificates.entries import Digits
from polykern.compression.tasks import OBJECTIVE, Task
from polykern.core.errors import InputError
from polykern.core.model import Variable, row_bits
from polykern.core.numbers import shorten


def plan_digits(tasks: list[Task], box: Mapping[str, Variable], max_bits: int, binary: bool) -> None:
    """Enter, for each large row, the widest digits that leave every number within ``max_bits``."""
    stem = "carry"
    while any(name.startswith(stem) for name in box):
        stem = "c" + stem
    for task in tasks:
        row = task.new
        if task.position == OBJECTIVE or not row.terms or row_bits(row) <= max_bits:
            continue
        prefix = f"{stem}{task.position + 1}_"
        # A carry in 0/1 variables multiplies the base by up to its own range.
        for bits in range(max_bits, 1, -1):
            rows, _ = split_row(row, box, bits, prefix, binary)
            if max(map(row_bits, rows)) <= max_bits:
                task.entry["digits"] = Digits(bits=bits, prefix=prefix, binary=binary)
                task.digits = rows
                break
        else:
            raise InputError(
                f"row {shorten(row.name)}: its carries do not fit {max_bits} bits as 0/1 variables; "
                "allow more bits, or use a format with general integers, such as LP"
            )
