"""``RR``, ``CC`` and their kin. Polynomials and matrices compute exactly, and round what they give out."""

from __future__ import annotations

import cmath
import functools
import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import require_bits
from polykern.core.numbers import as_number, to_integer, to_number
from polykern.rings.base.base_rings import QQ, BaseRing
from polykern.rings.base.flint_types import RATIONAL
from polykern.rings.base.real_numbers import (
    PAST_DOUBLES,
    ComplexDouble,
    ComplexNumber,
    LongReal,
    RealDouble,
    RealNumber,
    Rounded,
)

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial

DOUBLE = 53
_KINDS = {
    (True, False): RealNumber,
    (True, True): RealDouble,
    (False, False): ComplexNumber,
    (False, True): ComplexDouble,
}


def _in_range(number: Any) -> bool:
    return not number or -1021 < number.numerator.bit_length() - number.denominator.bit_length() < 1023


class ApproximateField(BaseRing):
    """Real or complex numbers of some bits. Calling it rounds, with an error below the last bit.

    A coefficient is held as a fraction, or in ``QQbar`` with rational parts; a double stands for what it
    does in ``QQ``. Complex numbers of more than 53 bits are SymPy's, and are no coefficients.
    """

    #: ``QQbar``, which sets it.
    _closure: ClassVar[Any]

    def __init__(self, bits: int, is_real: bool, is_hardware: bool) -> None:
        self._bits, self._is_real, self._is_hardware = bits, is_real, is_hardware
        self._kind: Any = _KINDS[is_real, is_hardware]
        if is_real:
            self._flint_type = self._matrix_type = RATIONAL

    @property
    def _exact(self) -> Any:
        """The field in which roots are found."""
        return self._closure._reals if self._is_real else self._closure

    @property
    def _held_in(self) -> Any:
        """The field of the coefficients as they are held."""
        return QQ if self._is_real else self._closure

    @property
    def _reals(self) -> ApproximateField:
        return _field(self._bits, True, self._is_hardware)

    @property
    def _complex(self) -> ApproximateField:
        return _field(self._bits, False, self._is_hardware)

    def _with_precision(self, prec: Any, digits: Any) -> ApproximateField:
        return field_for(prec, digits, self._is_real)

    @property
    def _name(self) -> str:
        kind = "Real" if self._is_real else "Complex"
        if self._bits == DOUBLE:
            return f"{kind[0]}DF" if self._is_hardware else kind[0] * 2
        return f"{kind}Field({self._bits})"

    def _of(self, value: Any) -> ApproximateField | None:
        """Return the field of a ``float`` or a ``complex`` of Python's own."""
        if isinstance(value, Rounded) or not isinstance(value, float | complex):
            return None
        return _field(DOUBLE, isinstance(value, float), self._is_hardware)

    def _joined(self, other: BaseRing) -> BaseRing | None:
        if isinstance(other, ApproximateField):
            bits, is_hardware = min(self._bits, other._bits), self._is_hardware or other._is_hardware
            return _field(bits, self._is_real and other._is_real, is_hardware and bits == DOUBLE)
        return self if self._exact._holds(other) else self._complex if self._closure._holds(other) else None

    def _holds(self, other: BaseRing) -> bool:
        return self._joined(other) is self

    def _require_base(self) -> None:
        if self._bits != DOUBLE and not self._is_real:
            raise InputTypeError(f"there are no polynomials or matrices over {self._name}: use CC or QQbar")

    def _require_restored(self, value: Any) -> None:
        """Take every float as it is."""

    def _plain(self, value: Any) -> Any:
        if isinstance(value, Rounded) and value._unrounded is not None:
            value = value._unrounded
        elif hasattr(type(value), "_near"):  # a symbolic constant, such as pi
            value = value._near(self._bits + 30)
        elif hasattr(type(value), "_is_polykern_polynomial"):
            return self._plain(value._as_constant())
        if isinstance(value, complex):
            number = self._reals._plain(value.real) + self._reals._plain(value.imag) * self._closure.gen()
        elif as_number(value) is not None and not hasattr(value, "_is_polykern_residue"):
            number = to_number(value)
        elif (number := self._exact._plain(value))._recipe or number._root is not self._closure.gen()._root:
            real, imaginary = number._rational_parts() or number._parts(self._bits + 30)
            number = real + imaginary * self._closure.gen() if imaginary else real
        return self._held_in._plain(number)

    def _rounded(self, plain: Any) -> Any:
        if not self._is_real:
            parts = plain._parts(self._bits + 30)
            if self._bits != DOUBLE:
                import sympy

                real, imaginary = (self._reals._rounded(part)._sympy_() for part in parts)
                return real + imaginary * sympy.I if parts[1] else real
            if not all(map(_in_range, parts)):
                raise InputError(PAST_DOUBLES)
            return self._kind(*map(float, parts))
        if self._bits == DOUBLE and _in_range(plain):
            return self._kind(plain)
        size = plain.numerator.bit_length() - plain.denominator.bit_length()
        unit = Fraction(2) ** (size - self._bits + (abs(plain) >= Fraction(2) ** size))
        return self._unchanged(round(plain / unit) * unit)

    def _unchanged(self, number: Any) -> LongReal:
        """Return a fraction as an element, with all its digits."""
        element = LongReal(number)
        element._field = self
        return element

    def _element(self, plain: Any) -> Any:
        element = self._rounded(self._held_in._plain(plain))
        element._unrounded = plain
        return element

    def _like(self, value: Any) -> Any:
        """Round to this precision, and to a complex number if it is one."""
        is_complex = isinstance(value, complex) or (hasattr(value, "_is_real") and not value._is_real())
        return (self._complex if is_complex else self)(value)

    def _power(self, plain: Any, exponent: int) -> Any:
        return self._held_in._power(plain, exponent)

    def __call__(self, value: Any = 0, imaginary: Any = 0) -> Any:
        if imaginary:
            return self._rounded(self._plain(value) + self._plain(imaginary) * self._closure.gen())
        if isinstance(value, Rounded) and value._field is self:
            return value
        if isinstance(value, float if self._is_real else float | complex) and (
            self._bits == DOUBLE or not cmath.isfinite(value)
        ):
            return self._kind(value)
        if isinstance(value, RealNumber | LongReal):
            value = float(value) if isinstance(value, float) else value.exact_rational()
        return self._rounded(self._plain(value))

    def __contains__(self, value: Any) -> bool:
        return isinstance(value, float) or super().__contains__(value)

    def _rank(self, element: Any) -> Any:
        return element.real, element.imag

    def _roots(self, f: Polynomial) -> list[tuple[Any, Any]]:
        return [(self(root), count) for root, count in f.roots(self._exact)]

    def _factors(self, f: Polynomial) -> list[tuple[Polynomial, int]]:
        if not f.is_univariate():
            raise InputTypeError(f"factoring in several variables is not supported over {self._name}")
        x, found = f.variable(), []
        for root, count in f.roots(self._closure):
            real, imaginary = root._parts(self._bits + 30)
            if not self._is_real or not imaginary:
                found.append((x - f._ring(self._element(self._plain(root))), count))
            elif imaginary > 0:
                found.append(((x - real) ** 2 + imaginary**2, count))
        return found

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
        kind = "Real" if self._is_real else "Complex"
        return (
            f"{kind} Double Field"
            if self._is_hardware
            else f"{kind} Field with {self._bits} bits of precision"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _field, (self._bits, self._is_real, self._is_hardware)


@functools.cache
def _field(bits: int, is_real: bool, is_hardware: bool) -> ApproximateField:
    """Stored pickles name this function: it keeps its place and its arguments."""
    return ApproximateField(bits, is_real, is_hardware)


for _key, _kind in _KINDS.items():
    _kind._field = _field(DOUBLE, *_key)  # type: ignore[attr-defined]


def field_for(prec: Any, digits: Any, is_real: bool) -> ApproximateField:
    """Return the field of so many bits or decimal digits; by default that of doubles."""
    bits = DOUBLE if prec is None else to_integer(prec, "the precision", 2)
    if digits is not None:
        bits = math.ceil((to_integer(digits, "the number of digits", 1) + 1) * math.log2(10))
    require_bits(bits, "the precision")
    return _field(bits, is_real, False)


def RealField(prec: Any = DOUBLE) -> ApproximateField:
    """Return the real numbers of so many bits.

    Examples
    --------
    >>> t = RealField(70)["t"].gen()
    >>> (t**2 / 2 - 1).factor()
    (0.50000000000000000000) * (t - 1.4142135623730950488) * (t + 1.4142135623730950488)
    """
    return field_for(prec, None, is_real=True)


def ComplexField(prec: Any = DOUBLE) -> ApproximateField:
    """Return the complex numbers of so many bits; see :func:`RealField`."""
    return field_for(prec, None, is_real=False)
