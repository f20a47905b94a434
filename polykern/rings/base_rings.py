"""The coefficient rings ``QQ`` and ``ZZ``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from polykern.core.numbers import Number, as_number, to_integer, to_number
from polykern.rings.flint_types import RATIONAL, FlintType

if TYPE_CHECKING:
    from polykern.rings.ring import PolynomialRing


class BaseRing:
    """The rationals ``QQ`` or the integers ``ZZ``; their elements are ``int`` and ``Fraction``.

    Examples
    --------
    >>> QQ("3/6"), 0.5 in ZZ
    (Fraction(1, 2), False)
    >>> ZZ["x,y"]
    Multivariate Polynomial Ring in x, y over Integer Ring
    """

    def __init__(self, field: bool, flint_type: FlintType) -> None:
        self._field, self._flint_type = field, flint_type

    def is_field(self) -> bool:
        """Tell whether this is ``QQ``."""
        return self._field

    def __call__(self, value: Any = 0) -> Number:
        if hasattr(value, "_as_constant"):
            value = value._as_constant()
        return to_number(value) if self._field else to_integer(value, "an element of ZZ")

    def __contains__(self, value: Any) -> bool:
        number = as_number(value)
        return number is not None and (self._field or isinstance(number, int))

    def __getitem__(self, names: Any) -> PolynomialRing:
        from polykern.rings.ring import PolynomialRing

        return PolynomialRing(self, names)

    __iter__ = None

    def __repr__(self) -> str:
        return "Rational Field" if self._field else "Integer Ring"

    def _repr_latex_(self) -> str:
        return r"$\mathbb{Q}$" if self._field else r"$\mathbb{Z}$"

    def __reduce__(self) -> str:
        return "QQ" if self._field else "ZZ"


QQ = BaseRing(field=True, flint_type=RATIONAL)
ZZ = BaseRing(field=False, flint_type=RATIONAL)
