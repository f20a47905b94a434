"""The integers modulo a prime."""

from __future__ import annotations

import operator
import random
import weakref
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import flint

from polykern.core.errors import DivisionError, InputError
from polykern.core.exact import exact
from polykern.core.numbers import Number, as_number, format_number, shorten, to_integer, to_number
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.base.flint_types import modular, residue


def _modular(operation: Callable[[int, int], int], reflected: bool = False) -> Callable[[Residue, Any], Any]:
    def method(self: Residue, other: Any) -> Any:
        if as_number(other) is None:
            return NotImplemented
        field, operands = self._field, (int(self), self._field._plain(other))
        return field(operation(*reversed(operands)) if reflected else operation(*operands))

    return method


class Residue(int):
    """An element of ``GF(p)``: an ``int`` from 0 to p - 1, whose ``+ - * / **`` and ``==`` are modulo p.

    Examples
    --------
    >>> from polykern import GF
    >>> three = GF(7)(3)
    >>> three * 5, 1 / three, three == -4, three.lift() * 5
    (1, 5, True, 15)
    """

    _field: PrimeField
    _is_polykern_residue = True

    def parent(self) -> PrimeField:
        """Return the field."""
        return self._field

    def lift(self) -> int:
        """Return the ordinary integer from 0 to p - 1."""
        return exact(int(self))

    __add__ = __radd__ = _modular(operator.add)
    __mul__ = __rmul__ = _modular(operator.mul)
    __sub__, __rsub__ = _modular(operator.sub), _modular(operator.sub, reflected=True)

    def __neg__(self) -> Residue:
        return self._field._element(-int(self) % self._field._characteristic)

    def __pos__(self) -> Residue:
        return self

    def __truediv__(self, other: Any) -> Any:
        return NotImplemented if as_number(other) is None else self * self._field(other) ** -1

    def __rtruediv__(self, other: Any) -> Any:
        return NotImplemented if as_number(other) is None else self**-1 * other

    def __pow__(self, exponent: Any) -> Residue:  # type: ignore[override]
        count = to_integer(exponent, "an exponent")
        if count < 0 and not self:
            raise DivisionError(f"division by zero in {self._field._name}")
        return self._field._element(pow(int(self), count, self._field._characteristic))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Residue):
            return self._field is other._field and int(self) == int(other)
        if not isinstance(other, int | Fraction):
            return NotImplemented
        return other in self._field and int(self) == self._field._plain(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = int.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return self._field, (int(self),)


class PrimeField(BaseRing):
    """The integers modulo a prime; :func:`GF` makes one."""

    def __init__(self, prime: int) -> None:
        self._characteristic = prime
        self._flint_type = self._matrix_type = modular(prime)

    @property
    def _name(self) -> str:
        return f"GF({shorten(format_number(self._characteristic))})"

    def _plain(self, value: Any) -> int:
        if type(value) is int:
            return value % self._characteristic
        if hasattr(value, "_as_constant"):
            value = value._as_constant()
        if isinstance(value, Residue):
            self._common(value._field)
        return residue(to_number(value), self._characteristic)

    def _element(self, number: Number) -> Residue:
        element = Residue(number)
        element._field = self
        return element

    def _power(self, number: Number, exponent: int) -> Number:
        return pow(residue(number, self._characteristic), exponent, self._characteristic)

    def _random(self, source: random.Random) -> int:
        return source.randrange(self._characteristic)

    def cardinality(self) -> int:
        """Count the elements."""
        return self.characteristic()

    def __iter__(self) -> Iterator[Residue]:
        return map(self._element, range(self._characteristic))

    def __repr__(self) -> str:
        return f"Finite Field of size {format_number(self._characteristic)}"

    def __contains__(self, value: Any) -> bool:
        if isinstance(value, Residue):
            return value._field is self
        number = as_number(value)
        return number is not None and number.denominator % self._characteristic != 0

    def _repr_latex_(self) -> str:
        return rf"$\mathbb{{F}}_{{{format_number(self._characteristic)}}}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return GF, (self._characteristic,)


_fields: weakref.WeakValueDictionary[int, PrimeField] = weakref.WeakValueDictionary()


def GF(p: Any) -> PrimeField:
    """Return the field of the integers modulo a prime, which may have any size and is proved to be one.

    Examples
    --------
    >>> GF(7)["x"]("x^2 - 2").factor(), GF(7)("1/2")
    ((x + 3) * (x + 4), 4)
    """
    prime = to_integer(p, "the order of a finite field", 2)
    field = _fields.get(prime)
    if field is None:
        if not flint.fmpz(prime).is_prime():
            raise InputError(f"GF(p) needs a prime, and {shorten(format_number(prime))} is none")
        field = _fields[prime] = PrimeField(prime)
    return field
