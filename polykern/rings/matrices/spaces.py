"""Spaces of matrices, and the spaces and lattices that vectors span."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.numbers import to_integer
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.base.missing import SageObject
from polykern.rings.matrices.elimination import pivots
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials import sampling

if TYPE_CHECKING:
    from polykern.rings.matrices.matrix import Matrix


@dataclass(init=False, repr=False, unsafe_hash=True)
class MatrixSpace(SageObject):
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


class Listing(list[Any]):
    """A list that ``print`` shows with an item on each line, as it does Sage's bases."""

    def __str__(self) -> str:
        return "[\n" + ",\n".join(map(repr, self)) + "\n]"


class Span(SageObject):
    """A vector space, or over ``ZZ`` a lattice, held as its basis in echelon form."""

    #: The basis that the user chose, if any.
    _chosen: Matrix | None = None

    def __init__(self, basis: Matrix) -> None:
        self._basis = basis

    def _with_basis(self, rows: Matrix) -> Span:
        span = Span(self._basis)
        span._chosen = rows
        return span

    def base_ring(self) -> BaseRing:
        """Return the ring of the coefficients."""
        return self._basis.base_ring()

    base_field = base_ring

    def basis_matrix(self) -> Matrix:
        """Return the matrix whose rows are the basis."""
        return +(self._basis if self._chosen is None else self._chosen)

    matrix = basis_matrix

    def basis(self) -> list[Vector]:
        """List the basis."""
        return Listing(self.basis_matrix().rows())

    def gens(self) -> tuple[Vector, ...]:
        """Return the basis."""
        return tuple(self.basis())

    def gen(self, position: int = 0) -> Vector:
        """Return one vector of the basis."""
        return self.basis()[position]

    def dimension(self) -> int:
        """Count the vectors of the basis."""
        return exact(self._basis.nrows())

    rank = ngens = dimension

    def degree(self) -> int:
        """Return the length of the vectors."""
        return exact(self._basis.ncols())

    def cardinality(self) -> Any:
        """Count the vectors."""
        return self.base_ring().cardinality() ** self.dimension()

    def __iter__(self) -> Iterator[Vector]:
        """Yield all vectors over a finite ring; the first coordinate runs fastest."""
        ring, rows = self.base_ring(), self.basis_matrix()
        return (Vector(ring, each[::-1]) * rows for each in itertools.product(ring, repeat=self.dimension()))

    def __call__(self, entries: Any = 0) -> Vector:
        is_zero = isinstance(entries, int) and not entries
        vector = Vector(self.base_ring(), [0] * self.degree() if is_zero else entries)
        if vector not in self:
            raise InputTypeError(f"{vector} is not in this space")
        return vector

    zero = zero_vector = __call__

    def random_element(self, *, seed: Any = None) -> Any:
        """Return a combination of the basis with the ring's random elements."""
        return (
            MatrixSpace(self.base_ring(), 1, self.dimension()).random_element(seed=seed).row(0) * self._basis
        )

    def coordinate_vector(self, vector: Any) -> Any:
        """Return the coefficients that make a vector of the basis."""
        return self.basis_matrix().solve_left(self(vector)).change_ring(self.base_ring())

    def coordinates(self, vector: Any) -> Any:
        """List the coefficients that make a vector of the basis."""
        return self.coordinate_vector(vector).list()

    def _rows_of(self, vectors: Iterable[Any]) -> Matrix:
        rows = list(map(list, vectors))
        return Vector._matrix(self.base_ring(), len(rows), self.degree(), rows)

    def span(self, vectors: Iterable[Any]) -> Span:
        """Return what some vectors of this length span."""
        return self._rows_of(vectors).row_space()

    def span_of_basis(self, vectors: Iterable[Any]) -> Span:
        """Return what independent vectors span, with them as its basis."""
        rows = self._rows_of(vectors)
        if rows.rank() < rows.nrows():
            raise InputError("the vectors of a basis must be linearly independent")
        return rows.row_space()._with_basis(rows)

    def subspace(self, vectors: Iterable[Any]) -> Span:
        """Return what some vectors of this space span."""
        return self.span(map(self, vectors))

    submodule = subspace

    def subspace_with_basis(self, vectors: Iterable[Any]) -> Span:
        """Return what independent vectors of this space span, with them as its basis."""
        return self.span_of_basis(map(self, vectors))

    def __add__(self, other: Span) -> Span:
        return self._basis.stack(other._basis).row_space() if isinstance(other, Span) else NotImplemented

    def intersection(self, other: Span) -> Any:
        """Return the vectors that lie in both."""
        if other.base_ring() != self.base_ring():
            raise InputTypeError("an intersection needs spaces over one ring")
        relations = self._basis.stack(other._basis).left_kernel()._basis
        return (relations[:, : self.dimension()] * self._basis).row_space()

    def complement(self) -> Span:
        """Return the vectors that are orthogonal to all of these."""
        return self._basis.right_kernel()

    def is_subspace(self, other: Span) -> bool:
        """Tell whether this lies in another."""
        return self.degree() == other.degree() and self + other == other

    is_submodule = is_subspace

    def __contains__(self, vector: Any) -> bool:
        if not isinstance(vector, Vector | list | tuple) or len(vector) != self.degree():
            return False
        return all(entry in self.base_ring() for entry in vector) and self._holds(vector)

    def _holds(self, vector: Any) -> bool:
        """Reduce a vector by the echelon basis. Over a field, each pivot is 1."""
        rest = Vector(self.base_ring(), vector)
        for row, at in zip(self._basis, pivots(self._basis._raw)):
            rest -= row * (rest[at] if row[at] == 1 else rest[at] // row[at])
        return not rest

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Span):
            return NotImplemented
        return self.base_ring() == other.base_ring() and self._basis == other._basis

    def __hash__(self) -> int:
        return hash(tuple(self._basis.list()))

    def __repr__(self) -> str:
        is_field = self.base_ring().is_field()
        kind, size = ("Vector space", "dimension") if is_field else ("Free module", "rank")
        basis = "User basis" if self._chosen is not None else "Basis" if is_field else "Echelon basis"
        title = f"{kind} of degree {self.degree()} and {size} {self.dimension()} over {self.base_ring()}"
        return f"{title}\n{basis} matrix:\n{self.basis_matrix()}"


class FreeModule(Span):
    """All vectors of one length over a ring, also written ``ring**rank``. Calling it makes one.

    Examples
    --------
    >>> from polykern import QQ
    >>> plane = (QQ**3).span([[1, 1, 0], [0, 2, 2]])
    >>> plane.basis(), plane.coordinates([3, 4, 1])
    ([(1, 0, -1), (0, 1, 1)], [3, 4])
    """

    def __init__(self, base_ring: BaseRing, rank: Any, sparse: bool = False) -> None:
        self._square = MatrixSpace(base_ring, rank)

    @functools.cached_property
    def _basis(self) -> Matrix:  # type: ignore[override]
        return self._square.one()

    def base_ring(self) -> BaseRing:
        """Return the ring of the entries."""
        return self._square.base_ring()

    def degree(self) -> int:
        """Return the length of the vectors."""
        return exact(self._square.dims()[0])

    dimension = degree

    def _holds(self, vector: Any) -> bool:
        return True

    def __repr__(self) -> str:
        ring = self.base_ring()
        if ring.is_field():
            return f"Vector space of dimension {self.degree()} over {ring}"
        domain = "the principal ideal domain " if ring.krull_dimension() == 1 else "the integral domain "
        return f"Ambient free module of rank {self.degree()} over {domain * ring.is_integral_domain()}{ring}"


def VectorSpace(field: BaseRing, dimension: Any, sparse: bool = False) -> FreeModule:
    """Return the space of all vectors of one length over a field."""
    space = FreeModule(field, dimension)
    if not field.is_field():
        raise InputTypeError(f"{field._name} is no field: use FreeModule")
    return space


Vector._module = BaseRing._free_module = FreeModule
