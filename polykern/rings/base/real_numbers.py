"""The elements of ``RR``, ``CC`` and ``RealField(bits)``: Python's numbers, which stay in their field."""

from __future__ import annotations

import cmath
import contextlib
import math
import operator
import re
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from typing import Any

import flint

from polykern.core.errors import DivisionError, InputError
from polykern.core.exact import ExactFraction, ExactInteger, exact
from polykern.core.limits import require_bits
from polykern.core.numbers import simplest
from polykern.rings.base.base_rings import ring_of
from polykern.rings.base.notation import text_of

PAST_DOUBLES = "the number is past the range of a double: use more bits, as in ComplexField(60)"


def decimal(number: Fraction, digits: int) -> Decimal:
    """Round to exactly so many significant digits."""
    with localcontext(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN):
        rounded = Decimal(number.numerator) / number.denominator
        return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() + 1 - digits))


def real_text(value: Any, digits: int = 15) -> str:
    """Write a real number with all its digits, as Sage does.

    >>> real_text(1.5), real_text(1234567.0)
    ('1.50000000000000', '1.23456700000000e6')
    """
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else "+infinity" if value > 0 else "-infinity"
    if not value:
        return f"{0:.{digits}f}"
    number = decimal(Fraction(*value.as_integer_ratio()), digits)
    return f"{number:f}" if abs(number.adjusted()) < 6 else f"{number:e}".replace("e+", "e")


def _fraction(ball: Any) -> Fraction:
    mantissa, exponent = map(int, ball.mid().man_exp())
    require_bits(abs(exponent), "the size of a real number")
    return Fraction(mantissa) * Fraction(2) ** exponent


class Rounded:
    """What the elements of ``RR`` and ``CC`` share."""

    __slots__ = ()
    _is_polykern_element = True
    _field: Any
    #: For a coefficient or an entry, the number that its polynomial or matrix holds.
    _unrounded: Any = None

    def parent(self) -> Any:
        """Return the field."""
        return self._field

    def prec(self) -> int:
        """Return the number of bits."""
        return exact(int(self._field._bits))

    precision = prec

    def n(self, prec: Any = None, digits: Any = None) -> Any:
        """Round to a double, or to so many bits or digits."""
        return self._field._with_precision(prec, digits)(self)

    numerical_approx = n

    def abs(self: Any) -> Any:
        """Return the absolute value."""
        return abs(self)

    def __invert__(self: Any) -> Any:
        return 1 / self

    def is_zero(self) -> bool:
        """Tell whether this is 0."""
        return not self

    def _met(self, other: Any) -> tuple[Any, Any] | None:
        """Return both operands in the field of fewer bits, or ``None`` if the other is no number."""
        own = self._field._of(other) or ring_of(other)
        field = None if own is None or own._variables else self._field._joined(own)
        return field and (field(self), field(other))

    def _function(self: Any, name: str, *others: Any) -> Any:
        """Apply one of FLINT's functions of complex balls, and round."""
        field = self._field
        with flint.ctx.workprec(2 * field._bits + 30):
            balls = (
                flint.acb(*(flint.fmpq(*part.as_integer_ratio()) for part in (z.real, z.imag)))
                for z in (self, *others)
            )
            found = getattr(flint.acb, name)(*balls)
        if not found.is_finite():
            raise DivisionError(f"{name} has no finite value at {self!r}")
        real = _fraction(found.real)
        return field(real) if found.imag.is_zero() else field._complex(real, _fraction(found.imag))

    def log(self, base: Any = None) -> Any:
        """Return the natural logarithm, or that to a base."""
        if not self:
            return RealNumber(-math.inf)
        if base is None:
            return self._function("log")
        finer = self._field._with_precision(2 * self._field._bits, None)
        return self._field._like(finer(self).log() / finer(base).log())

    def _latex_(self) -> str:
        return re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", text_of(self)).replace("*I", "i")

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


for _name in ("sqrt", "exp", "sin", "cos", "tan"):
    setattr(Rounded, _name, (lambda name: lambda self: self._function(name))(_name))


class _Real(Rounded):
    """A real number. It is callable, so that ``z.real`` and ``z.real()`` both work."""

    __slots__ = ()

    def __call__(self) -> Any:
        return self

    real = property(__call__)
    imag = property(lambda self: self._field(0))

    def exact_rational(self: Any) -> Any:
        """Return the fraction that the bits stand for."""
        return exact(simplest(Fraction(*self.as_integer_ratio())))

    def floor(self) -> Any:
        """Round down."""
        return math.floor(self.exact_rational())

    def ceil(self) -> Any:
        """Round up."""
        return math.ceil(self.exact_rational())

    def sign(self: Any) -> int:
        """Return -1, 0 or 1."""
        return exact(int(self > 0) - int(self < 0))

    def round(self) -> Any:
        """Return the nearest integer, and from halfway the one away from 0."""
        return exact(self.sign() * math.floor(abs(self.exact_rational()) + Fraction(1, 2)))


class RealNumber(_Real, float):
    """A ``float`` of ``RR``. A result past the range of a double becomes a :class:`LongReal`."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (float(self),)


class RealDouble(RealNumber):
    """A ``float`` of ``RDF``, which prints as Python's do."""

    __repr__ = float.__repr__


class LongReal(_Real, ExactFraction):
    """A real number of any precision and size, held as a fraction."""

    def __repr__(self) -> str:
        return real_text(self, max(int((self._field._bits - 1) * math.log10(2)), 2))

    __str__ = __repr__

    def __format__(self, specification: str) -> str:
        return format(decimal(self, self._field._bits), specification) if specification else repr(self)

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Float(sympy.Rational(*self.as_integer_ratio()), precision=self._field._bits)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._field, (Fraction(*self.as_integer_ratio()),)

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: Any) -> Any:
        return self


class ComplexNumber(Rounded, complex):
    """A ``complex`` of ``CC``."""

    real = property(lambda self: self._field._reals._kind(complex(self).real))
    imag = property(lambda self: self._field._reals._kind(complex(self).imag))

    def conjugate(self) -> Any:
        """Return the complex conjugate."""
        return type(self)(complex(self).conjugate())

    def norm(self) -> Any:
        """Return the square of the absolute value."""
        return self.real**2 + self.imag**2

    def is_real(self) -> bool:
        """Tell whether the imaginary part is 0."""
        return not self.imag

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (complex(self),)


class ComplexDouble(ComplexNumber):
    """A ``complex`` of ``CDF``."""


def _bare(number: Any) -> Any:
    """Return the same number as Python's own."""
    if isinstance(number, Fraction):
        return Fraction(*number.as_integer_ratio())
    return float(number) if isinstance(number, float) else complex(number)


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool) -> Callable[[Any, Any], Any]:
    """Return the method for an operator: by the hardware if that is safe, and else exactly and rounded."""
    by_floats = getattr(float, f"__{'r' * reflected}{operation.__name__}__")
    is_sum = operation in (operator.add, operator.sub)

    def method(self: Any, other: Any) -> Any:
        if type(self) is RealNumber and type(other) in (RealNumber, ExactInteger, int, float):
            try:
                result = by_floats(self, other)
                if type(result) is float and (1e-300 < abs(result) < 1e300 or (is_sum and not result)):
                    return RealNumber(result)
            except OverflowError:
                pass
        if not (pair := self._met(other)):
            return NotImplemented
        first, second = pair[::-1] if reflected else pair
        if not isinstance(first, Rounded):  # SymPy's complex number of many bits
            return operation(first, second)
        a, b, field = _bare(first), _bare(second), first._field
        if not all(type(x) is Fraction or cmath.isfinite(x) for x in (a, b)):
            return field._like(operation(a, b))
        if complex in (type(a), type(b)):
            with contextlib.suppress(OverflowError):
                if cmath.isfinite(result := operation(a, b)) or field._is_hardware:
                    return field._like(result)
            raise InputError(PAST_DOUBLES)
        if operation is operator.pow and a and (b != int(b) or abs(b) > 1000):
            return first._function("__pow__", second)
        return field._like(operation(Fraction(a), Fraction(b)))

    return method


def _parts(number: Any) -> tuple[Any, Any]:
    bare = _bare(number)
    return (bare.real, bare.imag) if type(bare) is complex else (bare, 0)


def _comparison(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Return the method that compares in the field of fewer bits: real parts, and then imaginary ones."""

    def method(self: Any, other: Any) -> Any:
        if type(other) in (float, complex, type(self)) and type(other) is not LongReal:
            pair = self, other
        elif isinstance(other, int) and other.bit_length() <= self._field._bits:
            return operation(_parts(self), (int(other), 0))
        elif not (pair := self._met(other)):
            return NotImplemented
        return operation(*map(_parts, pair))

    return method


def _unary(operation: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def method(self: Any) -> Any:
        found = operation(_bare(self))
        field = self._field._reals if operation is abs else self._field
        return field._unchanged(found) if type(found) is Fraction else field._kind(found)

    return method


for _kind in (RealNumber, LongReal, ComplexNumber):
    for _name in ("add", "sub", "mul", "truediv", "pow", *["mod"] * (_kind is not ComplexNumber)):
        setattr(_kind, f"__{_name}__", _arithmetic(getattr(operator, _name), reflected=False))
        setattr(_kind, f"__r{_name}__", _arithmetic(getattr(operator, _name), reflected=True))
    for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
        setattr(_kind, f"__{_name}__", _comparison(getattr(operator, _name)))
    for _name, _operation in (("neg", operator.neg), ("pos", operator.pos), ("abs", abs)):
        setattr(_kind, f"__{_name}__", _unary(_operation))
