"""What the elements that are no Python numbers share, and what the rings built on polynomials do."""

from __future__ import annotations

import abc
import functools
import random
from typing import TYPE_CHECKING, Any, Self

from polykern.core.errors import InputTypeError
from polykern.core.numbers import to_integer
from polykern.rings.base.base_rings import QQ, BaseRing, ring_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.ring import PolynomialRing


class DerivedRing(BaseRing):
    """A ring that is built on a polynomial ring, and has the images of its generators."""

    _ring: PolynomialRing

    @functools.cached_property
    def _characteristic(self) -> int:  # type: ignore[override]
        return self._ring._characteristic

    @functools.cached_property
    def _cover(self) -> PolynomialRing:
        return self._ring

    def _holds(self, other: BaseRing) -> bool:
        return other == self or self._ring.has_coerce_map_from(other)

    def _named(self, name: str) -> Any:
        return self(self._ring._named(name))

    def _random(self, source: random.Random) -> Any:
        return self(self._ring._random(source))

    def base_ring(self) -> BaseRing:
        """Return the ring of the coefficients."""
        return self._ring.base_ring()

    def variable_names(self) -> tuple[str, ...]:
        """Return the names of the generators."""
        return self._ring.variable_names()

    def gens(self) -> tuple[Any, ...]:
        """Return the generators."""
        return tuple(map(self, self._ring.gens()))


class RingElement(abc.ABC):
    """An element of a ring. A subclass gives the basic operations."""

    _op_priority = 1001.0
    _is_polykern_element = True

    @abc.abstractmethod
    def parent(self) -> Any:
        """Return the ring."""

    def _operand(self, other: Any) -> Self | None:
        """Return the other operand as an element of the same kind, or ``None`` if it is foreign."""
        parent, own = self.parent(), ring_of(other)
        if own is QQ or (own is not None and (own is parent or parent._holds(own))):
            operand: Self = parent(other)
            return operand
        if own is not None and type(other) is type(self):
            parent._common(own)
        return None

    @abc.abstractmethod
    def _sum(self, other: Self) -> Self: ...

    @abc.abstractmethod
    def _product(self, other: Self) -> Self: ...

    def _power(self, exponent: int) -> Self:
        """Return a power that is not negative."""
        result: Self = self.parent().one()
        for bit in f"{exponent:b}":
            result = result * result * self if bit == "1" else result * result
        return result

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

    def is_unit(self) -> bool:
        """Tell whether this has an inverse."""
        return bool(self)

    def is_one(self) -> bool:
        """Tell whether this is 1."""
        return not self - 1

    def _deferred(self, method: str, other: Any) -> Self:
        """Hand over to an element of a larger ring: Python does not, if it is of the same class."""
        is_larger = type(other) is type(self) and other.parent()._holds(self.parent())
        result: Self = getattr(other, method)(self) if is_larger else NotImplemented
        return result

    def __add__(self, other: Any) -> Self:
        operand = self._operand(other)
        return self._deferred("__add__", other) if operand is None else self._sum(operand)

    __radd__ = __add__

    def __mul__(self, other: Any) -> Self:
        operand = self._operand(other)
        return self._deferred("__mul__", other) if operand is None else self._product(operand)

    __rmul__ = __mul__

    def __neg__(self) -> Self:
        return self * -1

    def __pos__(self) -> Self:
        return self

    def __sub__(self, other: Any) -> Self:
        operand = self._operand(other)
        return self._deferred("__rsub__", other) if operand is None else self._sum(-operand)

    def __rsub__(self, other: Any) -> Self:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Self:
        operand = self._operand(other)
        return self._deferred("__rtruediv__", other) if operand is None else self._product(operand.inverse())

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
        if ring_of(other) is QQ and self.parent()._characteristic:
            return False
        try:
            operand = None if isinstance(other, str) else self._operand(other)
            return NotImplemented if operand is None else not self - operand
        except InputTypeError:
            return False

    @abc.abstractmethod
    def _latex_(self) -> str: ...

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"
