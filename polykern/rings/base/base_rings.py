"""The coefficient rings ``QQ``, ``ZZ`` and ``GF(p)``."""

from __future__ import annotations

import math
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.numbers import Number, as_number, format_number, power, shorten, to_integer, to_number
from polykern.rings.base.flint_types import INTEGER, RATIONAL, FlintType, modular, residue
from polykern.rings.base.residues import Residue
from polykern.rings.polynomials import sampling

if TYPE_CHECKING:
    from polykern.rings.polynomials.ring import PolynomialRing


class BaseRing:
    """The rationals ``QQ`` or the integers ``ZZ``. Their elements are an ``int`` or a ``Fraction``, of
    subclasses whose division is exact.

    Examples
    --------
    >>> QQ("3/6"), QQ(1) / 3, 0.5 in ZZ
    (Fraction(1, 2), Fraction(1, 3), False)
    >>> ZZ["x,y"]
    Multivariate Polynomial Ring in x, y over Integer Ring
    """

    #: What ``QQ["x"]`` calls. ``polynomials/ring.py`` sets it, since all that it imports needs this module.
    _polynomial_ring: ClassVar[type[PolynomialRing]]

    def __init__(self, name: str, title: str, flint_type: FlintType, matrix_type: FlintType) -> None:
        self._name, self._title = name, title
        self._flint_type, self._matrix_type = flint_type, matrix_type
        self._characteristic = flint_type.characteristic
        self._is_field = matrix_type is not INTEGER

    def is_field(self) -> bool:
        """Tell whether this is not ``ZZ``."""
        return self._is_field

    def characteristic(self) -> int:
        """Return p for ``GF(p)``, and otherwise 0."""
        return exact(self._characteristic)

    def cardinality(self) -> int | float:
        """Count the elements; ``math.inf`` for ``QQ`` and ``ZZ``."""
        return self.characteristic() or math.inf

    order = cardinality

    def fraction_field(self) -> BaseRing:
        """Return ``QQ`` for ``ZZ``; a field is its own."""
        return self if self._is_field else QQ

    def zero(self) -> Number:
        """Return 0."""
        return self(0)

    def one(self) -> Number:
        """Return 1."""
        return self(1)

    def random_element(self, *, seed: Any = None) -> Number:
        """Return a small number, or any residue; see :func:`polykern.set_random_seed`."""
        return self(sampling.number(self, sampling.generator(seed)))

    def _plain(self, value: Any) -> Number:
        """Convert to the plain number that the package keeps."""
        if hasattr(value, "_as_constant"):
            value = value._as_constant()
        return to_number(value) if self._is_field else to_integer(value, "an element of ZZ")

    def _element(self, number: Number) -> Number:
        """Return a plain number of this ring as users are given it."""
        return exact(number)

    def _power(self, number: Number, exponent: int) -> Number:
        return power(number, exponent)

    def _common(self, other: BaseRing) -> BaseRing:
        """Return the ring in which the numbers of both meet; ``ZZ`` maps into every other."""
        if self is other or not other._is_field:
            return self
        if not self._is_field:
            return other
        raise InputTypeError(f"{self._name} and {other._name} do not mix: convert one with change_ring")

    def __call__(self, value: Any = 0) -> Number:
        return self._element(self._plain(value))

    def __contains__(self, value: Any) -> bool:
        number = None if isinstance(value, Residue) else as_number(value)
        return number is not None and (self._is_field or isinstance(number, int))

    def __getitem__(self, names: Any) -> PolynomialRing:
        return self._polynomial_ring(self, names)

    def __iter__(self) -> Iterator[Number]:
        if not self._characteristic:
            raise InputTypeError(f"{self._name} is infinite, and is not iterable")
        return map(self._element, range(self._characteristic))

    def __repr__(self) -> str:
        return self._title

    def _repr_latex_(self) -> str:
        return rf"$\mathbb{{{self._name[0]}}}$"

    def __reduce__(self) -> str | tuple[Any, ...]:
        return self._name


class PrimeField(BaseRing):
    """The integers modulo a prime; :func:`GF` makes one."""

    def __init__(self, prime: int) -> None:
        digits, types = format_number(prime), modular(prime)
        super().__init__(f"GF({shorten(digits)})", f"Finite Field of size {digits}", types, types)

    def _plain(self, value: Any) -> int:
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

    def __call__(self, value: Any = 0) -> Residue:
        return self._element(self._plain(value))

    def __contains__(self, value: Any) -> bool:
        if isinstance(value, Residue):
            return value._field is self
        number = as_number(value)
        return number is not None and number.denominator % self._characteristic != 0

    def _repr_latex_(self) -> str:
        return rf"$\mathbb{{F}}_{{{format_number(self._characteristic)}}}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return GF, (self._characteristic,)


QQ = BaseRing("QQ", "Rational Field", RATIONAL, RATIONAL)
ZZ = BaseRing("ZZ", "Integer Ring", RATIONAL, INTEGER)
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
