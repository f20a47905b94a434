"""What the writers share: exact decimals, and rows in the shapes that formats take."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

from polykern.core.limits import require, require_bits
from polykern.core.model import Domain, Row, Terms, scaled
from polykern.core.numbers import Number, common_denominator, format_number

#: A row as it is written, and the factor that it was multiplied by.
Piece: TypeAlias = tuple[Row, Number]


def _places(denominator: int) -> int | None:
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    return max(twos, fives) if 5**fives == denominator >> twos else None


def is_decimal(value: Number | None) -> bool:
    """Tell whether a number has a finite decimal; a missing one passes."""
    return value is None or value.denominator == 1 or _places(value.denominator) is not None


def is_whole(value: Number) -> bool:
    """Tell whether a number is an integer."""
    return value.denominator == 1


def decimal(value: Number) -> str:
    """Write a number exactly: as a decimal if it has one, or else as ``p/q``.

    >>> from fractions import Fraction
    >>> decimal(Fraction(-1, 80)), decimal(Fraction(1, 3))
    ('-0.0125', '1/3')
    """
    places = value.denominator != 1 and _places(value.denominator)
    if not places:
        return format_number(value)
    digits = format_number(abs(value.numerator) * 10**places // value.denominator).zfill(places + 1)
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"


def signed(value: Number) -> str:
    """Write a number with its sign, plus too."""
    return "+" * (value >= 0) + decimal(value)


def in_integers(row: Row, sign: int = 1) -> Piece:
    """Clear a row of denominators, and negate it if ``sign`` is -1."""
    factor = common_denominator([*row.terms.values(), row.low, row.high])
    if factor > 1:
        require_bits(factor.bit_length(), "the common denominator of a row")
        require("polynomial_bytes", factor.bit_length() * len(row.terms), "a row without its denominators")
    return (row, 1) if sign * factor == 1 else (scaled(row, sign * factor), sign * factor)


def in_decimals(row: Row) -> Piece:
    """Leave a row as it is if decimals can hold it, and otherwise clear it of denominators."""
    return (row, 1) if all(map(is_decimal, (*row.terms.values(), row.low, row.high))) else in_integers(row)


def halves(row: Row) -> list[Row]:
    """Return one row for each side."""
    if row.low is None or row.high is None:
        return [row]
    return [row._replace(high=None), row._replace(low=None)]


def unranged(row: Row) -> list[Row]:
    """Split a range in two; an equation stays."""
    return [row] if row.low == row.high else halves(row)


def decimal_pieces(row: Row, _: Mapping[str, Domain]) -> list[Piece]:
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


def products(terms: Terms, order: Mapping[str, int]) -> Iterator[tuple[str, str, Number]]:
    """Give the quadratic terms as a lower triangle: the later variable, the earlier one, the coefficient."""
    for key, value in terms.items():
        if len(key) == 2 or (key and key[0][1] == 2):
            earlier, later = sorted((key[0][0], key[-1][0]), key=order.__getitem__)
            yield later, earlier, value


def linear(terms: Terms) -> Iterator[tuple[str, Number]]:
    """Give the linear terms."""
    return ((key[0][0], value) for key, value in terms.items() if len(key) == 1 and key[0][1] == 1)
