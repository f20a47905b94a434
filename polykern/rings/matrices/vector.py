"""Vectors over any ring."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.base.notation import latex_of, text_of
from polykern.rings.matrices.entries import Entrywise, is_scalar

if TYPE_CHECKING:
    from polykern.rings.matrices.matrix import Matrix


@Sequence.register
class Vector(Entrywise):
    """A vector over any ring; :func:`polykern.vector` makes one. ``v * w`` is the dot product.

    Examples
    --------
    >>> from polykern import vector
    >>> v = vector([1, 2, 3])
    >>> v * v, v / 2, (v - 2*v)[0]
    (14, (1/2, 1, 3/2), -1)
    """

    #: The classes of matrices and of free modules. Their modules import this one, and set these.
    _matrix: ClassVar[type[Matrix]]
    _module: ClassVar[Any]

    def __init__(self, ring: BaseRing, entries: Iterable[Any]) -> None:
        values = list(entries)
        self._fill(ring, 1, len(values), values)

    def parent(self) -> Any:
        """Return the space of all vectors of this length over this ring."""
        return Vector._module(self._ring, len(self))

    def __len__(self) -> int:
        return int(self._raw.ncols())

    degree = length = __len__

    def __iter__(self) -> Iterator[Any]:
        return iter(self.list())

    def __getitem__(self, position: int | slice) -> Any:
        if isinstance(position, slice):
            return Vector(self._ring, self.list()[position])
        return self._given_out(self._raw[0, range(self._raw.ncols())[position]])

    def __setitem__(self, position: int, value: Any) -> None:
        self._require_mutable()
        self._raw[0, range(len(self))[operator.index(position)]] = self._stored(value)

    def row(self) -> Matrix:
        """Return this as a matrix of one row."""
        return self.column().T

    def column(self) -> Matrix:
        """Return this as a matrix of one column."""
        matrix: Matrix = self._like(self._raw.transpose(), Vector._matrix)
        return matrix

    def support(self) -> list[int]:
        """List the positions of the entries that are not 0."""
        return [exact(at) for at, entry in enumerate(self._raw.entries()) if entry != 0]

    nonzero_positions = support

    def hamming_weight(self) -> int:
        """Count the entries that are not 0."""
        return exact(len(self.support()))

    def _paired(self, other: Vector) -> tuple[Any, Any]:
        if not isinstance(other, Vector):
            raise InputTypeError(f"expected a vector, not {type(other).__name__}")
        if self._raw.ncols() != other._raw.ncols():
            raise InputError(f"vectors of lengths {len(self)} and {len(other)} do not fit")
        return self._met(other)

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Vector):
            return +self if isinstance(other, int) and other == 0 else NotImplemented
        left, right = self._paired(other)
        return left._like(left._raw + right._raw)

    __radd__ = __add__

    def dot_product(self, other: Vector) -> Any:
        """Return the sum of the products of the entries."""
        left, right = self._paired(other)
        return left._given_out((left._raw * right._raw.transpose())[0, 0])

    inner_product = dot_product

    def cross_product(self, other: Vector) -> Vector:
        """Return the vector product, in three dimensions."""
        v, w = self._paired(other)
        if len(self) != 3:
            raise InputError("a cross product needs vectors of length 3")
        return Vector(v._ring, (v[i - 2] * w[i - 1] - v[i - 1] * w[i - 2] for i in range(3)))

    def pairwise_product(self, other: Vector) -> Vector:
        """Return the vector of the products of the entries."""
        left, right = self._paired(other)
        return Vector(left._ring, map(operator.mul, left, right))

    def outer_product(self, other: Vector) -> Any:
        """Return this column times that row."""
        return self.column() * other.row()

    def norm(self, p: Any = 2) -> Any:
        """Return the p-norm, exactly, for p from 1 to infinity; by default the Euclidean length."""
        if p < 1 or self._ring._characteristic:
            raise InputError("a norm needs real or complex entries, and a p of at least 1")
        if p == math.inf:
            return max(map(abs, self), default=exact(0))
        return sum((abs(entry) ** p for entry in self), exact(0)) ** (1 / exact(Fraction(p)))

    __abs__ = norm

    def normalized(self, p: Any = 2) -> Any:
        """Return this divided by its norm."""
        return self / self.norm(p)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Vector):
            return self.dot_product(other)
        return self._scaled(other) if is_scalar(other) else NotImplemented

    __rmul__ = __mul__

    def __matmul__(self, other: Vector) -> Any:
        return self.dot_product(other) if isinstance(other, Vector) else NotImplemented

    def __lt__(self, other: Vector) -> Any:
        """Compare lexicographically."""
        return self.list() < other.list() if isinstance(other, Vector) else NotImplemented

    def __repr__(self) -> str:
        return f"({', '.join(map(text_of, self))})"

    def _repr_latex_(self) -> str:
        return rf"$\left({', '.join(map(latex_of, self))}\right)$"

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            Vector,
            (self._ring, self.list()),
            None if self._is_mutable else {"_is_mutable": self._is_mutable},
        )
