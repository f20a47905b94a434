"""A lattice in the coordinates of as many of its columns as its rank, and the simplex method on its cones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpz_mat

from polykern.engine.integer_matrices import rows_of
from polykern.toric.budget import Budget
from polykern.toric.lattices import pivots
from polykern.toric.whole_arrays import Array, Rows, from_rows, largest, narrowed, product, type_for, weight


class Tableau:
    """Every vector x of the lattice is ``x[free] @ table / index``.

    ``index`` is that of the lattice of the ``x[free]`` among all integer vectors. Exchanges make it small at
    the start, since bases of that lattice are the first to be found.
    """

    def __init__(self, basis: Rows, budget: Budget) -> None:
        echelon, denominator, _ = fmpz_mat(basis).rref()
        self.free = pivots(rows_of(echelon))
        self.index = abs(int(fmpz_mat([[row[column] for column in self.free] for row in basis]).det()))
        self.table = from_rows(rows_of(echelon * self.index / denominator), len(basis[0]))
        while (least := np.abs(self.table[self.table != 0]).min()) < self.index:
            row, column = np.argwhere(np.abs(self.table) == least)[0].tolist()
            self._exchange(row, column, budget)

    def _exchange(self, row: int, column: int, budget: Budget) -> None:
        """Make a column free in place of the one of this row (Bareiss's rule, whose division is exact)."""
        table = self.table.astype(type_for(2 * largest(self.table) ** 2))
        budget.spend(50 + weight(table) // 100)
        pivot, kept = int(table[row, column]), table[row]
        table = (table * pivot - np.outer(table[:, column], kept)) // self.index
        table[row] = kept
        self.table, self.index, self.free[row] = narrowed(table if pivot > 0 else -table), abs(pivot), column

    def completed(self, entries: Array, budget: Budget) -> Array:
        """Return the whole vectors that have these entries in the free columns."""
        budget.spend(30 + weight(entries) * self.table.shape[1] // 1000)
        return product(entries, self.table, self.index)

    def add_column(self, form: Sequence[int]) -> int:
        """Add the values of a linear form as a column, and return its position."""
        self.table = np.hstack([self.table, product(self.table, from_rows([form], len(form)).T)])
        return len(form)

    def ray(self, column: int, signed: Sequence[int], budget: Budget) -> list[int] | None:
        """Return a vector that is positive in a column and nowhere negative in the signed ones.

        Those include the free ones. If there is no such vector, the table's column has no positive entry
        afterwards, which proves it. Bland's rule chooses the exchanges, so they end.
        """
        columns = np.array(sorted(signed))
        while len(rising := np.flatnonzero(self.table[:, column] > 0)):
            row = min(rising.tolist(), key=self.free.__getitem__)
            blocking = columns[self.table[row, columns] < 0]
            if not len(blocking):
                return list(self.table[row].tolist())
            self._exchange(row, int(blocking[0]), budget)
        return None
