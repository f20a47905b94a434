"""What the writers share: exact decimals, and rows in the shapes that formats take."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from polykern.core.limits import require, require_bits
from polykern.core.model import Domain, Row, Terms, is_variable, row_size, scaled
from polykern.core.numbers import Number, absolute, common_denominator, format_decimal, format_number

#: A row as it is written, and the factor that it was multiplied by.
ScaledRow: TypeAlias = tuple[Row, Number]
#: Clearing a row of denominators may bring its numbers up to this size, which solvers still take well.
_LARGEST = 10**6


def is_decimal(value: Number | None) -> bool:
    """Tell whether a number has a finite decimal; a missing one passes."""
    bottom = 1 if value is None else value.denominator
    return bottom == 1 or pow(10, bottom.bit_length(), bottom) == 0


def signed(value: Number) -> str:
    """Write a number with its sign, plus too."""
    return "+" * (value >= 0) + format_decimal(value)


def in_integers(row: Row, sign: int = 1) -> ScaledRow:
    """Clear a row of denominators, and negate it if ``sign`` is -1."""
    factor = common_denominator([*row.terms.values(), row.low, row.high])
    if factor > 1:
        require_bits(factor.bit_length(), "the common denominator of a row")
        require("polynomial_bytes", factor.bit_length() * len(row.terms), "a row without its denominators")
    return (row, 1) if sign * factor == 1 else (scaled(row, sign * factor), sign * factor)


def in_decimals(row: Row) -> ScaledRow:
    """Leave a row as it is if decimals can hold it, and otherwise clear it of denominators.

    If that makes its numbers large, a power of 10 brings them back: to solvers, 10^20 is infinite, and
    10^-10 is 0.
    """
    if all(map(is_decimal, (*row.terms.values(), row.low, row.high))):
        return row, 1
    whole, factor = in_integers(row)
    if max(row_size(whole)[:2]) <= _LARGEST:
        return whole, factor
    largest = max(map(absolute, whole.terms.values()), default=1)
    shift = Fraction(1, 10 ** min(len(format_number(factor)), len(format_number(largest)) - 1))
    return scaled(whole, shift), factor * shift


def has_side(row: Row) -> bool:
    """Tell whether a row says anything."""
    return row.low is not None or row.high is not None


def negated(terms: Terms) -> Terms:
    """Return the terms with the opposite signs."""
    return {key: -value for key, value in terms.items()}


def halves(row: Row) -> list[Row]:
    """Return one row for each side."""
    if row.low is None or row.high is None:
        return [row]
    return [row._replace(high=None), row._replace(low=None)]


def unranged(row: Row) -> list[Row]:
    """Split a range in two; an equation stays."""
    return [row] if row.low == row.high else halves(row)


def decimal_rows(row: Row, _: Mapping[str, Domain]) -> list[ScaledRow]:
    """Return rows in decimals that are no ranges."""
    return [in_decimals(part) for part in unranged(row)]


def relation(row: Row) -> tuple[str, Number]:
    """Return the relation and the side of a row that is no range."""
    if row.low is not None:
        return ">=" if row.high is None else "=", row.low
    assert row.high is not None
    return "<=", row.high


def wrapped(words: Iterable[str], width: int = 100) -> Iterator[str]:
    """Join words, which may hold spaces, into indented lines."""
    line = ""
    for word in words:
        if line.strip() and len(line) + len(word) >= width:
            yield line
            line = "  "
        line += " " + word
    yield line


def quadratic(terms: Terms, order: Mapping[str, int]) -> Iterator[tuple[str, str, Number]]:
    """Give the quadratic terms as a lower triangle: the later variable, the earlier one, the coefficient."""
    for key, value in terms.items():
        if len(key) == 2 or (key and key[0][1] == 2):
            earlier, later = sorted((key[0][0], key[-1][0]), key=order.__getitem__)
            yield later, earlier, value


def linear(terms: Terms) -> Iterator[tuple[str, Number]]:
    """Give the linear terms."""
    return ((key[0][0], value) for key, value in terms.items() if is_variable(key))
