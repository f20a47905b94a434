"""The elements of a prime field."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError
from polykern.core.exact import exact
from polykern.core.numbers import as_number, to_integer

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import PrimeField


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
        return self._field(-int(self))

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
        return self._field(pow(int(self), count, self._field._characteristic))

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
