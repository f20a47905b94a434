"""Matrices of polynomials, which FLINT lacks, behind the few methods that FLINT's matrices have."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import BaseRing


class Table:
    """Elements of one ring, row by row."""

    def __init__(self, ring: BaseRing, rows: int, columns: int, entries: Iterable[Any]) -> None:
        self._ring, self._rows, self._columns, self._entries = ring, rows, columns, list(entries)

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

    def rank(self) -> int:
        return self._eliminated()[0]

    def det(self) -> Any:
        rank, pivot = self._eliminated()
        return pivot if rank == self._rows else self._ring.zero()
