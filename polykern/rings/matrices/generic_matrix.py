"""Matrices over the rings that FLINT lacks, behind the few methods that FLINT's matrices have."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import BaseRing


class Table:
    """Elements of one ring, row by row."""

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

    def inv(self) -> Table:
        size, ring = self._rows, self._ring
        entries = (e for i, row in enumerate(self.tolist()) for e in row + [int(i == j) for j in range(size)])
        rows = Table(ring, size, 2 * size, entries)._reduced()[0]
        if not rows[-1][size - 1]:
            raise ZeroDivisionError
        return Table(ring, size, size, (entry for row in rows for entry in row[size:]))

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
