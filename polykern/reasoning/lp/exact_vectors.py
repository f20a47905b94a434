"""Exact vectors and sparse matrices, as NumPy arrays of objects.

The entries of a vertex may have thousands of digits. They share a denominator, which is kept apart from them,
so that a sum needs no gcd.
"""

from __future__ import annotations

import numbers
from collections.abc import Collection
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpz

from polykern.core.numbers import Number

#: A NumPy array. Its own type would be lost at each operation on objects.
Array: TypeAlias = Any


class Scaled(NamedTuple):
    """The vector ``entries / unit``. The unit is a positive integer; an entry is an integer or an fmpq."""

    entries: Array
    unit: Any


class Matrix(NamedTuple):
    """A sparse matrix of integers, by the row, the column and the value of each entry."""

    rows: Array
    columns: Array
    values: Array
    height: int
    width: int

    def transposed(self) -> Matrix:
        return Matrix(self.columns, self.rows, self.values, self.width, self.height)

    def times(self, vector: Array) -> Array:
        """Return the product with a vector."""
        used = vector.astype(bool)[self.columns]
        product = zeros(self.height)
        np.add.at(product, self.rows[used], self.values[used] * vector[self.columns[used]])
        return product

    def part(self, rows: Array, columns: Array) -> Matrix:
        """Return the rows and the columns that two masks select."""
        kept = rows[self.rows] & columns[self.columns]
        places = (np.cumsum(rows) - 1)[self.rows[kept]], (np.cumsum(columns) - 1)[self.columns[kept]]
        return Matrix(*places, self.values[kept], int(rows.sum()), int(columns.sum()))


def zeros(length: int) -> Array:
    """Return a vector of exact zeros."""
    return np.zeros(length, object)


def vector(values: Collection[Any]) -> Array:
    """Return numbers as a vector, in which a fraction is FLINT's."""
    entries = np.fromiter(values, object, len(values))
    if Fraction in set(map(type, values)):
        (places,) = np.nonzero([type(each) is Fraction for each in values])
        ratios = map(Fraction.as_integer_ratio, entries[places].tolist())
        entries[places] = [top if bottom == 1 else fmpq(top, bottom) for top, bottom in ratios]
    return entries


def over_one_denominator(entries: Array, always: bool = False) -> Scaled:
    """Make a vector whole, unless its denominators have so little in common that it would grow much."""
    denominators = {entry.q for entry in entries.tolist() if type(entry) is fmpq}
    if not denominators:
        return Scaled(entries, 1)
    unit, most_bits = fmpz(1), 2 * max(denominators).bit_length() + 2000
    for each in denominators:
        unit = unit.lcm(each)
        if unit.bit_length() > most_bits and not always:
            return Scaled(entries, 1)
    whole = [entry and entry.numerator * (unit // entry.denominator) for entry in entries.tolist()]
    if unit.bit_length() < 64:  # Python's short integers are the quicker ones
        return Scaled(vector([int(entry) for entry in whole]), int(unit))
    return Scaled(vector([entry or 0 for entry in whole]), unit)


class _LowestTerms(NamedTuple):
    """A ``Fraction`` takes any rational as it is, where two integers would cost it a slow gcd."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def quotient(entry: Any, unit: Any) -> Number:
    """Return an entry of a vector over its unit, as a plain number."""
    if not entry or (type(entry) is int and unit == 1):
        return int(entry)
    value = fmpq(entry) / unit
    top, bottom = int(value.p), int(value.q)
    return top if bottom == 1 else Fraction(_LowestTerms(top, bottom))  # type: ignore[call-overload]
