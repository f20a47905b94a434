"""Vectors over any ring."""

from __future__ import annotations

import builtins
import operator
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.base.notation import latex_of, text_of
from polykern.rings.matrices.entries import Entrywise, can_meet, common_ring, is_scalar, scaled_ring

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

    _is_polykern_vector = True
    #: The class of matrices. ``matrix.py`` sets it, since it imports this module and ``spaces.py``.
    _matrix: ClassVar[type[Matrix]]

    def __init__(self, ring: BaseRing, entries: Iterable[Any], is_row: bool = False) -> None:
        ring._require_exact("vectors")
        self._ring, self._entries, self._is_row = ring, [ring(entry) for entry in entries], is_row

    def _with_entries(self, ring: BaseRing, values: Iterable[Any]) -> Vector:
        return Vector(ring, values)

    def change_ring(self, ring: BaseRing) -> Vector:
        """Return the same vector over another ring."""
        return Vector(ring, self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    degree = length = __len__

    def __iter__(self) -> Iterator[Any]:
        return iter(self._entries)

    def __getitem__(self, position: int | slice) -> Any:
        found: Any = self._entries[position]
        return Vector(self._ring, found) if isinstance(position, slice) else found

    def __setitem__(self, position: int, value: Any) -> None:
        if self._is_row:
            raise InputTypeError("A[i] is a copy of a row, and the change would be lost: write A[i, j] = ...")
        self._entries[operator.index(position)] = self._ring(value)

    def _paired(self, other: Vector) -> tuple[BaseRing, Iterator[tuple[Any, Any]]]:
        if not isinstance(other, Vector):
            raise InputTypeError(f"expected a vector, not {type(other).__name__}")
        if len(self) != len(other):
            raise InputError(f"vectors of lengths {len(self)} and {len(other)} do not fit")
        ring = common_ring(self._ring, other._ring)
        return ring, zip(map(ring, self), map(ring, other))

    def __add__(self, other: Any) -> Vector:
        if not isinstance(other, Vector):
            return self * 1 if isinstance(other, int) and other == 0 else NotImplemented
        ring, pairs = self._paired(other)
        return Vector(ring, (a + b for a, b in pairs))

    __radd__ = __add__

    def dot_product(self, other: Vector) -> Any:
        """Return the sum of the products of the entries."""
        ring, pairs = self._paired(other)
        return ring(sum(a * b for a, b in pairs))

    inner_product = dot_product

    def cross_product(self, other: Vector) -> Vector:
        """Return the vector product, in three dimensions."""
        ring, _ = self._paired(other)
        if len(self) != 3:
            raise InputError("a cross product needs vectors of length 3")
        return Vector(ring, (self[i - 2] * other[i - 1] - self[i - 1] * other[i - 2] for i in range(3)))

    def norm(self) -> Any:
        """Return the Euclidean length, exactly."""
        return sum((abs(entry) ** 2 for entry in self), exact(0)) ** Fraction(1, 2)

    __abs__ = norm

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Vector):
            return self.dot_product(other)
        if not is_scalar(other):
            return NotImplemented
        ring = scaled_ring(self._ring, other)
        return Vector(ring, (ring(entry) * ring(other) for entry in self))

    __rmul__ = __mul__

    def __matmul__(self, other: Vector) -> Any:
        return self.dot_product(other) if isinstance(other, Vector) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Vector):
            return NotImplemented
        return len(self) == len(other) and can_meet(self._ring, other._ring) and not self - other

    def __repr__(self) -> str:
        return f"({', '.join(map(text_of, self))})"

    def _repr_latex_(self) -> str:
        return rf"$\left({', '.join(map(latex_of, self))}\right)$"

    def __reduce__(self) -> tuple[Any, ...]:
        return Vector, (self._ring, self._entries)

    def list(self) -> builtins.list[Any]:
        """List the entries."""
        return list(self._entries)
