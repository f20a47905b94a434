"""Echelon and Smith forms, kernels and solutions, of FLINT's matrices or of a ``Table`` where it has none."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from polykern.rings.base.flint_types import INTEGER, RATIONAL, FlintType

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import BaseRing


class Table:
    """A matrix over a ring that FLINT lacks, with the few methods that FLINT's matrices have."""

    def __init__(self, ring: BaseRing, rows: int, columns: int, entries: Iterable[Any]) -> None:
        self._ring, self._rows, self._columns, self._entries = ring, rows, columns, list(map(ring, entries))

    def nrows(self) -> int:
        return self._rows

    def ncols(self) -> int:
        return self._columns

    def entries(self) -> list[Any]:
        return list(self._entries)

    def tolist(self) -> list[list[Any]]:
        return [self._entries[i * self._columns : (i + 1) * self._columns] for i in range(self._rows)]

    def __getitem__(self, place: tuple[int, int]) -> Any:
        return self._entries[place[0] * self._columns + place[1]]

    def __setitem__(self, place: tuple[int, int], value: Any) -> None:
        self._entries[place[0] * self._columns + place[1]] = value

    def transpose(self) -> Table:
        entries = (self[i, j] for j in range(self._columns) for i in range(self._rows))
        return Table(self._ring, self._columns, self._rows, entries)

    def __add__(self, other: Table) -> Table:
        return Table(self._ring, self._rows, self._columns, map(operator.add, self._entries, other._entries))

    def __mul__(self, other: Any) -> Table:
        ring = self._ring
        if not isinstance(other, Table):
            return Table(ring, self._rows, self._columns, (entry * other for entry in self._entries))
        columns = other.transpose().tolist()
        products = (
            sum(map(operator.mul, row, column), ring.zero()) for row in self.tolist() for column in columns
        )
        return Table(ring, self._rows, other._columns, products)

    def _eliminated(self) -> tuple[int, Any]:
        """Return the rank and the last pivot, with its sign, of Bareiss's elimination (Math. Comp. 22, 1968).

        Every entry on the way is a minor, so each division is exact, and the last pivot of a regular
        matrix is its determinant.
        """
        rows, rank, sign, previous = self.tolist(), 0, 1, self._ring.one()
        for _ in range(self._columns):
            candidates = [at for at, row in enumerate(rows) if row[0]]
            if not candidates:
                rows = [row[1:] for row in rows]
                continue
            at = min(candidates, key=lambda each: rows[each][0].number_of_terms())
            pivot, *top = rows.pop(at)
            rows = [[(pivot * a - first * b) // previous for a, b in zip(rest, top)] for first, *rest in rows]
            rank, sign, previous = rank + 1, sign * (-1) ** at, pivot
        return rank, sign * previous

    def _has_exact_division(self) -> bool:
        """Tell whether the entries are polynomials over a domain."""
        return bool(self._ring._variables) and not self._ring._is_field and self._ring.is_integral_domain()

    def _reduced(self) -> tuple[list[list[Any]], int, Any]:
        """Return the reduced echelon form, the rank, and the product of the pivots with its sign.

        Where there are zero divisors, a pivot is a unit if the column has one; otherwise its inverse fails.
        """
        rows, rank, product = self.tolist(), 0, self._ring.one()
        for column in range(self._columns):
            candidates = [at for at in range(rank, self._rows) if rows[at][column]]
            if not candidates:
                continue
            at = next((each for each in candidates if rows[each][column].is_unit()), candidates[0])
            rows[at], rows[rank] = rows[rank], rows[at]
            pivot = rows[rank][column]
            inverse, product = 1 / pivot, product * (pivot if at == rank else -pivot)
            top = rows[rank] = [entry * inverse for entry in rows[rank]]
            for row in rows:
                if row is not top and (factor := row[column]):
                    row[column:] = [a - factor * b for a, b in zip(row[column:], top[column:])]
            rank += 1
        return rows, rank, product

    def rref(self) -> tuple[Table, int]:
        rows, rank, _ = self._reduced()
        return Table(self._ring, self._rows, self._columns, (entry for row in rows for entry in row)), rank

    def inv(self) -> Any:
        form, transform = echelon_with_transform(table_type(self._ring), self)
        if not form[self._rows - 1, self._rows - 1]:
            raise ZeroDivisionError
        return transform

    def charpoly(self) -> list[Any]:
        """List the coefficients, the constant first, without a division (Berkowitz, 1984)."""
        rows, found, zero = self.tolist(), [self._ring.one()], self._ring.zero()
        for k, row in enumerate(rows):
            factors, column = [self._ring.one(), -row[k]], [above[k] for above in rows[:k]]
            for _ in range(k):
                factors.append(-sum(map(operator.mul, row, column), zero))
                column = [sum(map(operator.mul, above, column), zero) for above in rows[:k]]
            found = [sum(map(operator.mul, factors[n::-1], found), zero) for n in range(k + 2)]
        return found[::-1]

    def rank(self) -> int:
        return self._eliminated()[0] if self._has_exact_division() else self._reduced()[1]

    def det(self) -> Any:
        if self._ring._is_field:
            _, rank, product = self._reduced()
        elif self._has_exact_division():
            rank, product = self._eliminated()
        else:
            return self.charpoly()[0] * (-1) ** self._rows
        return product if rank == self._rows else self._ring.zero()


def table_type(ring: BaseRing) -> FlintType:
    """Return what stands in for FLINT's type of the matrices over a ring."""
    return RATIONAL._replace(matrix=functools.partial(Table, ring), to_flint=ring, from_flint=ring._element)


def identity(kind: FlintType, size: int) -> Any:
    return kind.matrix(size, size, [int(i == j) for i in range(size) for j in range(size)])


def _from_rows(kind: FlintType, rows: list[list[Any]], columns: int) -> Any:
    return kind.matrix(len(rows), columns, [entry for row in rows for entry in row])


def _beside(kind: FlintType, left: Any, right: Any) -> Any:
    rows = [first + second for first, second in zip(left.tolist(), right.tolist())]
    return _from_rows(kind, rows, left.ncols() + right.ncols())


def echelon(kind: FlintType, raw: Any) -> Any:
    """Return the reduced echelon form over a field, and the Hermite form over the integers."""
    if not raw.nrows() or not raw.ncols():
        return raw * 1
    return raw.hnf() if kind is INTEGER else raw.rref()[0]


def echelon_with_transform(kind: FlintType, raw: Any) -> tuple[Any, Any]:
    """Return the echelon form E and an invertible U with E = U A."""
    width, rows = raw.ncols(), echelon(kind, _beside(kind, raw, identity(kind, raw.nrows()))).tolist()
    form = _from_rows(kind, [row[:width] for row in rows], width)
    return form, _from_rows(kind, [row[width:] for row in rows], raw.nrows())


def pivots(form: Any) -> list[int]:
    """List the column in which each non-zero row of an echelon form starts."""
    starts = (next((at for at, entry in enumerate(row) if entry != 0), None) for row in form.tolist())
    return [at for at in starts if at is not None]


def row_basis(kind: FlintType, raw: Any) -> Any:
    """Return the non-zero rows of the echelon form."""
    form = echelon(kind, raw)
    return _from_rows(kind, form.tolist()[: len(pivots(form))], raw.ncols())


def left_kernel(kind: FlintType, raw: Any) -> Any:
    """Return the echelon basis of the rows v with v A = 0; over the integers, of all integer ones."""
    form, transform = echelon_with_transform(kind, raw)
    return _from_rows(kind, transform.tolist()[len(pivots(form)) :], raw.nrows())


def solution(kind: FlintType, raw: Any, sides: Any) -> Any:
    """Return an X with A X = B over a field, whose free entries are 0; or ``None``."""
    form, width = echelon(kind, _beside(kind, raw, sides)), raw.ncols()
    rows = [[0] * sides.ncols() for _ in range(width)]
    for column, row in zip(pivots(form), form.tolist()):
        if column >= width:
            return None
        rows[column] = row[width:]
    return _from_rows(kind, rows, sides.ncols())


def solution_modulo(raw: Any, sides: Any, modulus: int) -> Any:
    """Return an integer X with A X = B modulo a number, or ``None``: the Smith form has an equation a row."""
    form, left, right = smith(INTEGER, raw)
    rows = [[0] * sides.ncols() for _ in range(raw.ncols())]
    for i, wanted in enumerate((left * sides).tolist()):
        pivot = int(form[i, i]) if i < raw.ncols() else 0
        common = math.gcd(pivot, modulus)
        if any(value % common for value in wanted):
            return None
        if pivot:
            rows[i] = [value // common * pow(pivot // common, -1, modulus // common) for value in wanted]
    return right * _from_rows(INTEGER, rows, sides.ncols())


def _is_diagonal(raw: Any) -> bool:
    return all(i == j or entry == 0 for i, row in enumerate(raw.tolist()) for j, entry in enumerate(row))


def smith(kind: FlintType, raw: Any) -> tuple[Any, Any, Any]:
    """Return D, U and V with D = U A V, by echelon forms of rows and of columns in turn.

    That is the method of Kannan and Bachem (SIAM J. Comput. 8, 1979); FLINT's Smith form has no U and V.
    """
    form, left, right = raw, identity(kind, raw.nrows()), identity(kind, raw.ncols())
    while True:
        form, step = echelon_with_transform(kind, form)
        left = step * left
        form, step = (part.transpose() for part in echelon_with_transform(kind, form.transpose()))
        right = right * step
        if _is_diagonal(form):
            return _with_dividing_diagonal(form, left, right) if kind is INTEGER else (form, left, right)


def _with_dividing_diagonal(form: Any, left: Any, right: Any) -> tuple[Any, Any, Any]:
    """Replace pairs of diagonal entries by their gcd and lcm, until each divides the next."""
    rows, columns = left.tolist(), right.transpose().tolist()

    def mix(lines: list[list[Any]], i: int, j: int, *factors: tuple[int, int]) -> None:
        lines[i], lines[j] = ([p * u + q * v for u, v in zip(lines[i], lines[j])] for p, q in factors)

    for i, j in itertools.combinations(range(len(pivots(form))), 2):
        a, b = int(form[i, i]), int(form[j, j])
        if b % a:
            common = math.gcd(a, b)
            s = pow(a // common, -1, b // common)
            t = (common - s * a) // b
            mix(rows, i, j, (s, t), (-b // common, a // common))
            mix(columns, i, j, (1, 1), (-t * b // common, s * a // common))
            form[i, i], form[j, j] = common, a * b // common
    return form, _from_rows(INTEGER, rows, len(rows)), _from_rows(INTEGER, columns, len(columns)).transpose()
