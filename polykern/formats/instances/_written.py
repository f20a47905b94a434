"""The pieces that written files share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from polykern.core.numbers import Number, format_number


def joined(*cells: Number | str, separator: str = " ") -> str:
    """Write one line."""
    return separator.join(cell if isinstance(cell, str) else format_number(cell) for cell in cells)


def settings(instance: Any, *names: str, separator: str = " ", prefix: str = "") -> Iterator[str]:
    """Write a line such as ``target 15`` for each of these values that the instance has."""
    for name in names:
        value = getattr(instance, name, None)
        if value is not None:
            yield prefix + joined(name, value, separator=separator)
