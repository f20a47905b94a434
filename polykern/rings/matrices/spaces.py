"""Spaces of matrices, and the spaces and lattices that vectors span."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputTypeError
from polykern.core.numbers import to_integer
from polykern.rings.base.base_rings import ZZ, BaseRing
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials import sampling

if TYPE_CHECKING:
    from polykern.rings.matrices.matrix import Matrix


@dataclass(init=False, repr=False, unsafe_hash=True)
class MatrixSpace:
    """The matrices of one shape, by default square, over a ring. Calling it takes the entries of one.

    Examples
    --------
    >>> from polykern import QQ
    >>> MatrixSpace(QQ, 2)([1, 2, 3, 4])**-1
    [  -2    1]
    [ 3/2 -1/2]
    """

    _ring: BaseRing
    _shape: tuple[int, int]

    def __init__(self, base_ring: BaseRing, nrows: Any, ncols: Any = None, sparse: bool = False) -> None:
        if not isinstance(base_ring, BaseRing):
            raise InputTypeError(f"expected a ring, not {type(base_ring).__name__}")
        rows, columns = (
            to_integer(size, "a size of a matrix", 0) for size in (nrows, nrows if ncols is None else ncols)
        )
        self._ring, self._shape = base_ring, (rows, columns)

    def __call__(self, entries: Any = 0) -> Matrix:
        return Vector._matrix(self._ring, *self._shape, entries)

    matrix = __call__

    def __contains__(self, value: Any) -> bool:
        return (
            isinstance(value, Vector._matrix)
            and value.dimensions() == self._shape
            and all(entry in self._ring for entry in value.list())
        )

    def base_ring(self) -> BaseRing:
        """Return the ring of the entries."""
        return self._ring

    def dims(self) -> tuple[int, int]:
        """Return the numbers of rows and of columns."""
        return self._shape

    def basis(self) -> list[Matrix]:
        """List the matrices with a single 1, row by row."""
        return [self({(i, j): 1}) for i in range(self._shape[0]) for j in range(self._shape[1])]

    def zero(self) -> Matrix:
        """Return the matrix of zeros."""
        return self(0)

    def one(self) -> Matrix:
        """Return the identity matrix."""
        return self(1)

    zero_matrix, identity_matrix = zero, one

    def random_element(self, *, seed: Any = None) -> Matrix:
        """Return a matrix of the ring's random elements."""
        source = sampling.generator(seed)
        return self(lambda i, j: self._ring._random(source))

    def __repr__(self) -> str:
        return f"Full MatrixSpace of {self._shape[0]} by {self._shape[1]} dense matrices over {self._ring}"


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
