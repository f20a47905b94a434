"""Bases of lattices, on FLINT."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpz_mat

from polykern.certificates.question import bits
from polykern.engine.integer_matrices import nearest, orthogonal_lattice, projection, rows_of
from polykern.toric.budget import Budget
from polykern.toric.whole_arrays import Rows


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


def _charge(vectors: Rows, budget: Budget) -> None:
    """Count the work of a reduction beforehand, since FLINT cannot be stopped in it."""
    count, size = len(vectors), 1 + max(map(bits, vectors)) // 64
    budget.spend(100 + count**2 * (count + len(vectors[0])) * size // 20)


def reduced(vectors: Rows, budget: Budget) -> Rows:
    """Return an LLL-reduced basis of the lattice that vectors generate."""
    if not any(map(any, vectors)):
        return []
    _charge(vectors, budget)
    return [row for row in rows_of(fmpz_mat(vectors).lll()) if any(row)]


def kernel(matrix: Rows, width: int, budget: Budget) -> Rows:
    """Return a reduced basis of the integer vectors x with ``matrix . x = 0``."""
    budget.spend(width**2 // 2)
    budget.hold(0, 64 * width**2)
    if not any(map(any, matrix)):
        return units(width)
    _charge([list(column) for column in zip(*matrix)], budget)
    return orthogonal_lattice(matrix)


def vanishing(basis: Rows, columns: Sequence[int], budget: Budget) -> Rows:
    """Return a reduced basis of the vectors of a lattice that are 0 in some columns."""
    factors = kernel([[row[column] for row in basis] for column in columns], len(basis), budget)
    return reduced(combined(factors, basis), budget)


class Preimages:
    """Finds integer combinations of some vectors, which need not be independent."""

    def __init__(self, vectors: Rows, budget: Budget) -> None:
        _charge(vectors, budget)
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
