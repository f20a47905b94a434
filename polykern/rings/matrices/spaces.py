"""The set of all matrices of one shape over one ring."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from polykern.core.errors import InputTypeError
from polykern.core.numbers import to_integer
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.matrices.constructors import random_matrix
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
        return Matrix(self._ring, *self._shape, entries)

    matrix = __call__

    def __contains__(self, value: Any) -> bool:
        return (
            isinstance(value, Matrix)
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
        return random_matrix(self._ring, *self._shape, seed=seed)

    def __repr__(self) -> str:
        return f"Full MatrixSpace of {self._shape[0]} by {self._shape[1]} dense matrices over {self._ring}"

    def __reduce__(self) -> tuple[Any, ...]:
        return MatrixSpace, (self._ring, *self._shape)
