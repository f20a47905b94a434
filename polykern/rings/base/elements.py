"""What rational functions and the elements of quotient rings have in common, and what their rings have."""

from __future__ import annotations

import abc
import functools
from typing import TYPE_CHECKING, Any, Self

from polykern.core.errors import InputTypeError
from polykern.core.numbers import to_integer
from polykern.rings.base.base_rings import BaseRing

if TYPE_CHECKING:
    from polykern.rings.polynomials.ring import PolynomialRing


class DerivedRing(BaseRing):
    """A ring that is built on a polynomial ring, and has the images of its generators."""

    _ring: PolynomialRing

    @functools.cached_property
    def _characteristic(self) -> int:  # type: ignore[override]
        return self._ring._characteristic

    def base_ring(self) -> BaseRing:
        """Return the ring of the coefficients."""
        return self._ring.base_ring()

    def gen(self, position: int = 0) -> Any:
        """Return one generator."""
        return self(self._ring.gen(position))

    def gens(self) -> tuple[Any, ...]:
        """Return the generators."""
        return tuple(map(self, self._ring.gens()))


class RingElement(abc.ABC):
    """An element of a ring that is built on a polynomial ring. A subclass gives the basic operations."""

    _op_priority = 1001.0

    @abc.abstractmethod
    def parent(self) -> Any:
        """Return the ring."""

    @abc.abstractmethod
    def _operand(self, other: Any) -> Self | None:
        """Return the other operand as an element of the same kind, or ``None`` if it is foreign."""

    @abc.abstractmethod
    def _sum(self, other: Self) -> Self: ...

    @abc.abstractmethod
    def _product(self, other: Self) -> Self: ...

    @abc.abstractmethod
    def _power(self, exponent: int) -> Self:
        """Return a power that is not negative."""

    @abc.abstractmethod
    def inverse(self) -> Self:
        """Return the inverse, or raise ``ZeroDivisionError``."""

    @abc.abstractmethod
    def __bool__(self) -> bool: ...

    def base_ring(self) -> BaseRing:
        """Return the ring of the coefficients."""
        base: BaseRing = self.parent().base_ring()
        return base

    def is_zero(self) -> bool:
        """Tell whether this is 0."""
        return not self

    def is_one(self) -> bool:
        """Tell whether this is 1."""
        return not self - 1

    def __add__(self, other: Any) -> Self:
        operand = self._operand(other)
        return NotImplemented if operand is None else self._sum(operand)

    __radd__ = __add__

    def __mul__(self, other: Any) -> Self:
        operand = self._operand(other)
        return NotImplemented if operand is None else self._product(operand)

    __rmul__ = __mul__

    def __neg__(self) -> Self:
        return self * -1

    def __pos__(self) -> Self:
        return self

    def __sub__(self, other: Any) -> Self:
        operand = self._operand(other)
        return NotImplemented if operand is None else self._sum(-operand)

    def __rsub__(self, other: Any) -> Self:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Self:
        operand = self._operand(other)
        return NotImplemented if operand is None else self._product(operand.inverse())

    def __rtruediv__(self, other: Any) -> Self:
        operand = self._operand(other)
        return NotImplemented if operand is None else operand._product(self.inverse())

    def __invert__(self) -> Self:
        return self.inverse()

    def __pow__(self, exponent: Any) -> Self:
        count = to_integer(exponent, "an exponent")
        return self._power(count) if count >= 0 else self.inverse()._power(-count)

    def __xor__(self, other: Any) -> Self:
        raise InputTypeError("use ** for a power: in Python ^ is exclusive or")

    def __eq__(self, other: object) -> bool:
        try:
            operand = None if isinstance(other, str) else self._operand(other)
            return NotImplemented if operand is None else not self - operand
        except InputTypeError:
            return False

    @abc.abstractmethod
    def _latex_(self) -> str: ...

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"
