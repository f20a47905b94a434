"""``RR`` and ``CC``: what exact numbers are rounded to at the end. No computation runs in them."""

from __future__ import annotations

import functools
import math
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from polykern.core.errors import InputError
from polykern.core.limits import require_bits
from polykern.core.numbers import to_integer
from polykern.rings.base.base_rings import BaseRing

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial

_DOUBLE = 53


def decimal(number: Fraction, digits: int) -> Decimal:
    """Round to exactly so many significant digits."""
    with localcontext(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN):
        rounded = Decimal(number.numerator) / number.denominator
        return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() + 1 - digits))


class RealNumber(float):
    """A ``float`` with Sage's names. It is callable, so that ``z.real`` and ``z.real()`` both work."""

    def __call__(self) -> RealNumber:
        return self

    n = __call__
    real = property(__call__)
    imag = property(lambda self: RealNumber(0))

    def abs(self) -> RealNumber:
        """Return the absolute value."""
        return RealNumber(abs(self))


class ComplexNumber(complex):
    """A ``complex`` with Sage's names."""

    real = property(lambda self: RealNumber(complex(self).real))
    imag = property(lambda self: RealNumber(complex(self).imag))

    def n(self) -> ComplexNumber:
        """Return itself."""
        return self

    def abs(self) -> RealNumber:
        """Return the absolute value."""
        return RealNumber(abs(self))

    def is_real(self) -> bool:
        """Tell whether the imaginary part is 0."""
        return not self.imag


class ApproximateField(BaseRing):
    """Real or complex numbers of some bits. Calling it rounds, with an error below the last bit.

    The result is a ``float`` or a ``complex`` for 53 bits, and otherwise made of SymPy's ``Float``.
    """

    #: ``QQbar``, which sets it.
    _closure: ClassVar[Any]

    def __init__(self, bits: int, is_real: bool) -> None:
        self._bits, self._is_real = bits, is_real
        self._exact: BaseRing = self._closure._reals if is_real else self._closure

    @property
    def _name(self) -> str:
        if self._bits == _DOUBLE:
            return "RR" if self._is_real else "CC"
        return f"{'Real' if self._is_real else 'Complex'}Field({self._bits})"

    def _plain(self, value: Any) -> Any:
        if hasattr(type(value), "_near"):  # a symbolic constant, such as pi
            value = value._near(self._bits + 30)
        parts = self._exact._plain(value)._parts(self._bits + 30)
        if self._bits != _DOUBLE:
            import sympy

            real, imaginary = (
                sympy.Float(sympy.Rational(*part.as_integer_ratio()), precision=self._bits) for part in parts
            )
            return real + imaginary * sympy.I if parts[1] else real
        if any(part and not Fraction(1, 2**1022) <= abs(part) < 2**1023 for part in parts):
            raise InputError("the number is past the range of a double: use more bits, as in RealField(60)")
        return RealNumber(parts[0]) if self._is_real else ComplexNumber(*map(float, parts))

    def __call__(self, value: Any = 0, imaginary: Any = 0) -> Any:
        return self._plain(
            self._closure._plain(value) + self._closure._plain(imaginary) * self._closure.gen()
            if imaginary
            else value
        )

    def _roots(self, f: Polynomial) -> list[tuple[Any, Any]]:
        return [(self(root), count) for root, count in f.roots(self._exact)]

    def gens(self) -> tuple[Any, ...]:
        """Return i, or 1 for the real numbers."""
        return (self(self._exact.gen()),)

    def is_exact(self) -> bool:
        """Return ``False``."""
        return False

    def precision(self) -> int:
        """Return the number of bits."""
        return self._bits

    prec = precision

    def __repr__(self) -> str:
        return f"{'Real' if self._is_real else 'Complex'} Field with {self._bits} bits of precision"

    def __reduce__(self) -> tuple[Any, ...]:
        return RealField if self._is_real else ComplexField, (self._bits,)


_field = functools.cache(ApproximateField)


def field_for(prec: Any, digits: Any, is_real: bool) -> ApproximateField:
    """Return the field of so many bits or decimal digits; by default that of doubles."""
    bits = _DOUBLE if prec is None else to_integer(prec, "the precision", 2)
    if digits is not None:
        bits = round((to_integer(digits, "the number of digits", 1) + 1) * Fraction(math.log2(10)))
    require_bits(bits, "the precision")
    return _field(bits, is_real)


def RealField(prec: Any = _DOUBLE) -> ApproximateField:
    """Return the real numbers of so many bits, for ``f.roots(...)``, ``I.variety(...)`` and rounding."""
    return field_for(prec, None, is_real=True)


def ComplexField(prec: Any = _DOUBLE) -> ApproximateField:
    """Return the complex numbers of so many bits; see :func:`RealField`."""
    return field_for(prec, None, is_real=False)
