"""The space, or over the integers the lattice, that some vectors span."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from polykern.rings.base.base_rings import ZZ, BaseRing
from polykern.rings.matrices.vector import Vector

if TYPE_CHECKING:
    from polykern.rings.matrices.matrix import Matrix


class Span:
    """A kernel or a row space, held as its basis in echelon form. ``v in span`` tests a vector."""

    def __init__(self, basis: Matrix) -> None:
        self._basis = basis

    def base_ring(self) -> BaseRing:
        """Return the ring of the coefficients."""
        return self._basis.base_ring()

    def basis(self) -> list[Vector]:
        """List the basis."""
        return self._basis.rows()

    gens = basis

    def basis_matrix(self) -> Matrix:
        """Return the matrix whose rows are the basis."""
        return self._basis.change_ring(self.base_ring())

    matrix = basis_matrix

    def dimension(self) -> int:
        """Count the vectors of the basis."""
        return self._basis.nrows()

    rank = dimension

    def degree(self) -> int:
        """Return the length of the vectors."""
        return self._basis.ncols()

    def __contains__(self, vector: Any) -> bool:
        ring = self.base_ring()
        if not isinstance(vector, Vector | list | tuple) or len(vector) != self.degree():
            return False
        return (
            all(entry in ring for entry in vector)
            and self._basis.stack(Vector(ring, vector)).row_space() == self
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Span):
            return NotImplemented
        return self.base_ring() == other.base_ring() and self._basis == other._basis

    def __hash__(self) -> int:
        return hash(tuple(self._basis.list()))

    def __repr__(self) -> str:
        kind, size = ("Free module", "rank") if self.base_ring() is ZZ else ("Vector space", "dimension")
        title = f"{kind} of degree {self.degree()} and {size} {self.dimension()} over {self.base_ring()}"
        return f"{title}\nBasis matrix:\n{self._basis}"
