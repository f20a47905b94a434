"""Bases of lattices, on FLINT, and the simplex method on a lattice's cones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpz_mat

from polykern.certificates.question import bits
from polykern.engine.integer_matrices import nearest, orthogonal_lattice, projection, rows_of
from polykern.toric.arrays import Array, Rows, compact, from_rows, largest, nanoseconds, product, type_for
from polykern.toric.meter import BasisMeter


def units(count: int) -> Rows:
    """Return the unit vectors."""
    return [[int(i == j) for j in range(count)] for i in range(count)]


def pivots(echelon: Rows) -> list[int]:
    """List the column of the first entry that is not zero, for each row that has one."""
    return [next(at for at, entry in enumerate(row) if entry) for row in echelon if any(row)]


def combined(factors: Rows, basis: Rows) -> Rows:
    """Return combinations of vectors."""
    return rows_of(fmpz_mat(factors) * fmpz_mat(basis)) if factors else []


def shortened(vector: list[int], basis: Rows) -> list[int]:
    """Subtract from a vector a near one of the lattice of a reduced basis (Babai's rounding)."""
    if not basis:
        return vector
    shares, denominator = projection(basis, vector)
    (near,) = combined([[nearest(share, denominator) for share in shares]], basis)
    return [own - other for own, other in zip(vector, near)]


def _charge(vectors: Rows, meter: BasisMeter) -> None:
    """Count the work of a reduction beforehand, since FLINT cannot be stopped in it."""
    count, size = len(vectors), 1 + max(map(bits, vectors)) // 64
    meter.spend(100 + count**2 * (count + len(vectors[0])) * size // 20)


def reduced(vectors: Rows, meter: BasisMeter) -> Rows:
    """Return an LLL-reduced basis of the lattice that vectors generate."""
    if not any(map(any, vectors)):
        return []
    _charge(vectors, meter)
    return [row for row in rows_of(fmpz_mat(vectors).lll()) if any(row)]


def kernel(matrix: Rows, width: int, meter: BasisMeter) -> Rows:
    """Return a reduced basis of the integer vectors x with ``matrix . x = 0``."""
    meter.spend(width**2 // 2)
    meter.hold(0, 64 * width**2)
    if not any(map(any, matrix)):
        return units(width)
    _charge([list(column) for column in zip(*matrix)], meter)
    return orthogonal_lattice(matrix)


def vanishing(basis: Rows, columns: Sequence[int], meter: BasisMeter) -> Rows:
    """Return a reduced basis of the vectors of a lattice that are 0 in some columns."""
    factors = kernel([[row[column] for row in basis] for column in columns], len(basis), meter)
    return reduced(combined(factors, basis), meter)


class Preimages:
    """Finds integer combinations of some vectors, which need not be independent."""

    def __init__(self, vectors: Rows, meter: BasisMeter) -> None:
        _charge(vectors, meter)
        images, transform = map(rows_of, fmpz_mat(vectors).lll(transform=True))
        #: A reduced basis of the lattice of the vectors.
        self.basis = [image for image in images if any(image)]
        self._factors = [factors for image, factors in zip(images, transform) if any(image)]
        self._count = len(vectors)
        if self.basis:
            self._columns = pivots(rows_of(fmpz_mat(self.basis).rref()[0]))
            square = fmpz_mat([[row[column] for column in self._columns] for row in self.basis])
            self._inverse, self._denominator = square.inv().numer_denom()

    def factors(self, target: Sequence[int]) -> list[int] | None:
        """Return a factor for each vector such that the sum is the target, or ``None`` if there are none."""
        if not self.basis:
            return None if any(target) else [0] * self._count
        scaled = fmpz_mat([[target[column] for column in self._columns]]) * self._inverse
        own = [[int(entry // self._denominator) for entry in scaled.entries()]]
        return combined(own, self._factors)[0] if combined(own, self.basis) == [list(target)] else None


class LatticeTableau:
    """Every vector x of the lattice is ``x[free] @ table / index``.

    ``index`` is that of the lattice of the ``x[free]`` among all integer vectors. Exchanges make it small at
    the start, since bases of that lattice are the first to be found.
    """

    def __init__(self, basis: Rows, meter: BasisMeter) -> None:
        echelon, denominator, _ = fmpz_mat(basis).rref()
        self.free = pivots(rows_of(echelon))
        self.index = abs(int(fmpz_mat([[row[column] for column in self.free] for row in basis]).det()))
        self.table = from_rows(rows_of(echelon * self.index / denominator), len(basis[0]))
        while (least := np.abs(self.table[self.table != 0]).min()) < self.index:
            row, column = np.argwhere(np.abs(self.table) == least)[0].tolist()
            self._exchange(row, column, meter)

    def _exchange(self, row: int, column: int, meter: BasisMeter) -> None:
        """Make a column free in place of the one of this row (Bareiss's rule, whose division is exact)."""
        table = self.table.astype(type_for(2 * largest(self.table) ** 2))
        meter.spend(50 + nanoseconds(table) // 100)
        pivot, kept = int(table[row, column]), table[row]
        table = (table * pivot - np.outer(table[:, column], kept)) // self.index
        table[row] = kept
        self.table, self.index, self.free[row] = compact(table if pivot > 0 else -table), abs(pivot), column

    def completed(self, entries: Array, meter: BasisMeter) -> Array:
        """Return the whole vectors that have these entries in the free columns."""
        meter.spend(30 + nanoseconds(entries) * self.table.shape[1] // 1000)
        return product(entries, self.table, self.index)

    def add_column(self, form: Sequence[int]) -> int:
        """Add the values of a linear form as a column, and return its position."""
        self.table = np.hstack([self.table, product(self.table, from_rows([form], len(form)).T)])
        return len(form)

    def ray(self, column: int, signed: Sequence[int], meter: BasisMeter) -> list[int] | None:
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
            self._exchange(row, int(blocking[0]), meter)
        return None
