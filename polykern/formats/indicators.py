"""Indicator constraints between a file and the rows of a model."""

from __future__ import annotations

from collections.abc import Mapping

from polykern.core.conditions import Indicator, as_indicator, indicator_row, is_binary
from polykern.core.errors import FormatError
from polykern.core.model import Domain, Row
from polykern.core.numbers import shorten
from polykern.formats.tokens import End
from polykern.formats.writing import unranged


def switch_value(value: End) -> int:
    """Return the value at which a switch is on."""
    if value not in (0, 1):
        raise FormatError("the variable of an indicator is compared with 0 or 1")
    return int(value)


def switched_rows(switch: str, value: int, row: Row) -> list[Row]:
    """Return the rows that say: if ``switch`` has ``value``, then ``row`` holds. A range gives two."""
    return [indicator_row(Indicator(switch, value, part)) for part in unranged(row)]


def require_switches(lines: Mapping[str, int | None], variables: Mapping[str, Domain]) -> None:
    """Refuse a switch that is not binary; ``lines`` tells where each was used."""
    for name, line in lines.items():
        if not is_binary(variables[name]):
            raise FormatError(
                f"the variable of an indicator must be binary, and {shorten(name)} is not", line=line
            )


def is_spelling_of(indicator: Indicator, row: Row) -> bool:
    """Tell whether reading the indicator gives exactly ``row``, and not just the same points."""
    return switched_rows(*indicator) == [row]


def written_indicator(row: Row, variables: Mapping[str, Domain]) -> Indicator | None:
    """Return the indicator that a file can hold in place of the row, if there is one."""
    indicator = as_indicator(row, variables)
    return indicator if indicator is not None and is_spelling_of(indicator, row) else None
