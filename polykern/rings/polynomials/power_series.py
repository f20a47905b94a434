"""Power series and Laurent series in one variable, each known up to some power."""

from __future__ import annotations

import builtins
import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.numbers import shorten, to_integer, to_number
from polykern.rings.base.base_rings import QQ, BaseRing
from polykern.rings.base.elements import DerivedRing, RingElement
from polykern.rings.base.missing import SageObject
from polykern.rings.base.notation import sum_of
from polykern.rings.polynomials import series
from polykern.rings.polynomials.calculus import derivative_orders
from polykern.rings.polynomials.coercion import is_coefficient, is_polynomial, meet, over_field
from polykern.rings.polynomials.names import checked_names
from polykern.rings.polynomials.polynomial import Polynomial
from polykern.rings.polynomials.rational_functions import RationalFunction
from polykern.rings.polynomials.ring import PolynomialRing
from polykern.rings.polynomials.univariate import power_of


def _precision(value: Any) -> Any:
    return math.inf if value is None or value == math.inf else to_integer(value, "a precision")


def _divisible(f: Polynomial) -> Polynomial:
    """Return f over a ring in which it can be divided by integers. Parameters stay polynomials."""
    return f if f._ring._characteristic else f.change_ring(f._ring._base._common(QQ))


class PowerSeries(RingElement, SageObject):
    """A series whose terms are known below its precision, which is infinite for a polynomial.

    Two are equal if they agree as far as both are known.

    Examples
    --------
    >>> from polykern import QQ
    >>> q = PowerSeriesRing(QQ, "q", default_prec=4).gen()
    >>> 1/(1 - q), (q + O(q**3)).exp(), 1/(q - q**2)
    (1 + q + q^2 + q^3 + O(q^4), 1 + q + 1/2*q^2 + O(q^3), q^-1 + 1 + q + q^2 + O(q^3))
    """

    def __init__(self, like: SeriesRing, f: Polynomial, shift: Any = 0, prec: Any = math.inf) -> None:
        """Make f times a power of the variable, in a ring like the given one over the base ring of f."""
        f = f if prec == math.inf or not f else f.truncate(prec - shift)
        zeros = int(f.valuation()) if f else 0
        #: The series is ``_unit``, which has a constant term or is 0, times the power ``_low``.
        self._unit, self._low, self._prec = f >> zeros if zeros else f, shift + zeros if f else prec, prec
        self._parent = _series_ring(f._ring, like._default_prec, like._is_laurent or self._low < 0)

    def parent(self) -> SeriesRing:
        """Return the ring."""
        return self._parent

    def _like(self, f: Polynomial, shift: Any = 0, prec: Any = math.inf) -> PowerSeries:
        return PowerSeries(self._parent, f, shift, prec)

    def _operand(self, other: Any) -> PowerSeries | None:
        ring = self._unit._ring
        if isinstance(other, RationalFunction) and not is_coefficient(other.parent(), ring):
            top, bottom = map(self._operand, (other.numerator(), other.denominator()))
            return None if top is None or bottom is None else top / bottom
        if not isinstance(other, PowerSeries):
            pair = meet(self._unit, other)
            if not pair or not pair[1]._ring._is_univariate:
                return None
            other = self._like(pair[1])
        if (name := other._unit._ring._names[0]) not in ring._index:
            raise InputTypeError(f"a series in {ring._names[0]} has no variable {shorten(name)}")
        found: PowerSeries = other
        return found

    def _sum(self, other: PowerSeries) -> PowerSeries:
        prec, known = min(self._prec, other._prec), [each for each in (self, other) if each]
        low = min((each._low for each in known), default=0)
        first, second = (each._unit << each._low - low if each else each._unit for each in (self, other))
        return self._like(first + second, low, prec)

    def _product(self, other: PowerSeries) -> PowerSeries:
        low, prec = self._low + other._low, min(self._prec + other._low, other._prec + self._low)
        if prec == math.inf or not self or not other:
            return self._like(self._unit * other._unit, low, prec)
        return self._like(self._unit.multiplication_trunc(other._unit, prec - low), low, prec)

    def _length(self) -> int:
        """Return how many terms of a quotient or a root are found."""
        return int(self._parent._default_prec if self._prec == math.inf else self._prec - self._low)

    def inverse(self) -> PowerSeries:
        """Return 1 divided by this; over the field of fractions, if the first coefficient is no unit."""
        if not self:
            raise DivisionError("division by a series of which no term is known to be other than 0")
        unit = self._unit if self._unit.truncate(1).is_unit() else over_field(self._unit)
        if self._prec == math.inf and unit.is_constant():
            return self._like(unit.inverse_of_unit(), -self._low)
        return self._like(unit.inverse_series_trunc(self._length()), -self._low, self._length() - self._low)

    def __pow__(self, exponent: Any) -> Any:
        power = to_number(exponent, "an exponent")
        return RingElement.__pow__(self.nth_root(power.denominator), power.numerator)

    def nth_root(self, n: Any, prec: Any = None) -> PowerSeries:
        """Return an n-th root, whose first coefficient must lie in the base field."""
        order = to_integer(n, "the order of a root", 1)
        if order == 1 or not self:
            return self if order == 1 or self._prec == math.inf else self.add_bigoh(self._prec // order)
        if self._low % order:
            raise InputError(
                f"{shorten(repr(self))} has no root of order {order}: its valuation is {self._low}"
            )
        unit, low = _divisible(self._unit), self._low // order
        unit = unit if unit.truncate(1).is_unit() else over_field(unit)
        length = self._length() if prec is None else min(_precision(prec) - low, self._prec - self._low)
        # Over RR the root of the first coefficient is rounded, and must stay out of the iteration.
        first, root, unit = unit.truncate(1).nth_root(order), unit._ring.one(), unit / unit[0]
        for known in series.doubling(length):
            rest = root.power_trunc(order - 1, known).inverse_series_trunc(known)
            root += (unit.multiplication_trunc(rest, known) - root) / order
        is_whole = self._prec == math.inf and order * root._degree() == unit._degree() and root**order == unit
        return self._like(root * first, low, math.inf if is_whole else low + length)

    def sqrt(self, prec: Any = None) -> PowerSeries:
        """Return a square root."""
        return self.nth_root(2, prec)

    square_root = sqrt

    def _argument(self, what: str, constant: int, prec: Any) -> tuple[Polynomial, int]:
        """Return the polynomial, and the precision of a function's value."""
        if self._low < 0 or self._prec < 1 or self[0] != constant:
            raise InputError(f"{what} needs a power series with the constant term {constant}")
        wanted = self._parent._default_prec if prec is None else to_integer(prec, "a precision", 1)
        return _divisible(self.polynomial()), min(wanted, self._prec)

    def log(self, prec: Any = None) -> PowerSeries:
        """Return the logarithm of a series that starts with 1."""
        f, n = self._argument("log", 1, prec)
        return self._like(series.logarithm(f, n), 0, n)

    def exp(self, prec: Any = None) -> PowerSeries:
        """Return the exponential of a series without a constant term."""
        f, n = self._argument("exp", 0, prec)
        found = f._ring.one()
        for known in series.doubling(n):
            found = found.multiplication_trunc(1 + f - series.logarithm(found, known), known)
        return self._like(found, 0, n)

    def _wave(self, parity: int, prec: Any = None) -> PowerSeries:
        known = None if self._prec == math.inf else self._prec
        f, n = self._argument("a sine or a cosine", 0, known if prec is None else prec)
        taylor = {k: Fraction((-1) ** (k // 2), math.factorial(k)) for k in range(parity, n, 2)}
        return self._like(series.composed(f._ring(taylor), f, n), 0, n)

    sin, cos = functools.partialmethod(_wave, 1), functools.partialmethod(_wave, 0)

    def tan(self, prec: Any = None) -> PowerSeries:
        """Return the tangent of a series without a constant term."""
        return self._wave(1, prec) / self._wave(0, prec)

    def reverse(self, precision: Any = None) -> PowerSeries:
        """Return the inverse under composition, of a series of valuation 1."""
        if self._low != 1:
            raise InputError("only a series of valuation 1 can be reversed")
        f = self.polynomial() if self._unit.truncate(1).is_unit() else over_field(self.polynomial())
        default = self._parent._default_prec if precision is None and self._prec == math.inf else precision
        n = min(_precision(default), self._prec)
        return self._like(f.revert_series(n), 0, n)

    def __call__(self, *given: Any, **named: Any) -> Any:
        """Compose with a series without a constant term; a polynomial takes any value."""
        values = [*given, *(named.pop(name) for name in self._unit._ring._names if name in named)]
        if named:  # parameters
            found = self._like(self._unit.subs(**named), self._low, self._prec)
            return found(*values) if values else found
        if len(values) != 1:
            raise InputTypeError(f"a series takes one value, not {len(values)}")
        (value,) = values
        if self._low < 0:
            return (self >> self._low)(value) * value**self._low
        if self._prec == math.inf:
            return self.polynomial()(value)
        if not isinstance(value, PowerSeries) and not value:
            return self[0]
        inner = _polynomial_series(value) if is_polynomial(value) and value._ring._is_univariate else value
        if not isinstance(inner, PowerSeries) or inner._low < 1:
            raise InputError(
                "a series can be evaluated only at one without a constant term: truncate it first"
            )
        if inner._low == math.inf:
            return inner + self[0]
        first = (self - self[0])._low
        n = min(self._prec * inner._low, inner._prec + (first - 1) * inner._low)
        return inner._like(series.composed(self.polynomial(), inner.polynomial(), n), 0, n)

    def subs(self, values: Any = None, /, **named: Any) -> Any:
        """Replace the variable, which is a key of a dict or a keyword."""
        return self(**{str(key): value for key, value in (values or {}).items()}, **named)

    substitute = subs

    def derivative(self, *arguments: Any) -> PowerSeries:
        """Differentiate; a count may follow the variable."""
        ring, found = self._unit._ring, self
        given = [each.polynomial() if isinstance(each, PowerSeries) else each for each in arguments]
        for name, count in derivative_orders(ring, given):
            for _ in range(count):
                f, low = found._unit, found._low if found else 0
                slope = (f.derivative() << 1) + low * f if name in ring._index else f.derivative(name) << 1
                found = found._like(slope, low - 1, found._prec - (name in ring._index))
        return found

    diff = derivative

    def integral(self, variable: Any = None) -> PowerSeries:
        """Return the antiderivative with constant 0."""
        if variable is not None:
            self._unit._ring._name_of(str(variable))
        if self._prec < 0 or self[-1]:
            raise InputError("the antiderivative is no Laurent series, unless the residue is 0")
        low, f = self._low if self else 0, _divisible(self._unit)
        pairs = (
            (key, c * Fraction(1, int(low + 1 + sum(n for _, n in key)))) for key, c in f._terms().items()
        )
        return self._like(f._ring._from_pairs(pairs), low + 1, self._prec + 1)

    def __lshift__(self, n: Any) -> PowerSeries:
        """Multiply by a power of the variable. A power series loses the terms of negative degree."""
        if (step := to_integer(n, "a shift")) >= -self._low or self._parent._is_laurent:
            return self._like(self._unit, self._low + step, self._prec + step)
        return self._like(self.polynomial() << step, 0, max(self._prec + step, 0))

    shift = __lshift__

    def __rshift__(self, n: Any) -> PowerSeries:
        return self << -to_integer(n, "a shift")

    def add_bigoh(self, prec: Any) -> PowerSeries:
        """Forget the terms from a degree on."""
        return self._like(self._unit, self._low, min(self._prec, _precision(prec)))

    O = truncate_powerseries = add_bigoh  # noqa: E741

    def polynomial(self) -> Polynomial:
        """Return the known terms."""
        if self._low < 0 and self:
            raise InputError(f"{shorten(repr(self))} has a pole, and is no polynomial")
        return self._unit << self._low if self else self._unit

    _as_polynomial = polynomial

    def _as_constant(self) -> Any:
        return self.polynomial()._as_constant()

    def truncate(self, prec: Any = None) -> Any:
        """Return the terms below a degree: a polynomial, or a Laurent series that is known in full."""
        cut = self.add_bigoh(prec)
        return self._like(cut._unit, cut._low) if self._parent._is_laurent else cut.polynomial()

    def prec(self) -> Any:
        """Return the degree from which on the terms are unknown, or ``math.inf``."""
        return exact(self._prec)

    precision_absolute = prec

    def valuation(self) -> Any:
        """Return the lowest degree of a term, or the precision if none is known."""
        return exact(self._low)

    def degree(self) -> int:
        """Return the highest degree of a known term; -1 if there is none."""
        return exact(int(self._low + self._unit._degree()) if self else -1)

    def is_unit(self) -> bool:
        """Tell whether this has an inverse in its ring."""
        return (self._parent._is_laurent or not self._low) and self._unit.truncate(1).is_unit()

    def __getitem__(self, exponent: Any) -> Any:
        if isinstance(exponent, slice) and exponent.start is exponent.step is None:
            return self._like(self.add_bigoh(exponent.stop)._unit, self._low, self._prec)
        if (n := to_integer(exponent, "an exponent")) >= self._prec:
            raise IndexError(f"the coefficient of degree {n} is not known")
        return self._unit[n - self._low if self else 0]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.list())

    def dict(self) -> builtins.dict[int, Any]:
        """Return ``{exponent: coefficient}``, lowest first."""
        return {n + self._low: value for n, value in self._unit.dict().items()}

    monomial_coefficients = dict

    def exponents(self) -> builtins.list[int]:
        """List the exponents that occur, lowest first."""
        return list(self.dict())

    def coefficients(self) -> builtins.list[Any]:
        """List the non-zero coefficients, lowest first."""
        return self._unit.coefficients()

    def padded_list(self, n: Any = None) -> builtins.list[Any]:
        """List so many coefficients, the constant first; by default all that are known."""
        return self.polynomial().padded_list(self._prec if n is None and self._prec != math.inf else n)

    def list(self) -> builtins.list[Any]:
        """List the coefficients up to the degree, from the constant; in a Laurent series, from the first."""
        return (self._unit if self._parent._is_laurent else self.polynomial()).list()

    def __bool__(self) -> bool:
        return bool(self._unit)

    def __hash__(self) -> int:
        return hash(self._unit << max(self._low, 0) if self else 0)

    def _text(self, latex: bool) -> str:
        (name,) = self._unit._ring._names
        known = sum_of(((power_of(name, int(n)), value) for n, value in self.dict().items()), latex)
        rest = f"O({name}^{{{self._prec}}})" if latex else f"O({name}^{self._prec})"
        if self and self._prec in (0, 1):
            rest = f"O({name if self._prec else 1})"
        return known if self._prec == math.inf else f"{known} + {rest}" if self else rest

    __repr__, _latex_ = functools.partialmethod(_text, False), functools.partialmethod(_text, True)

    def __reduce__(self) -> tuple[Any, ...]:
        return PowerSeries, (self._parent, self._unit, self._low, self._prec)


class SeriesRing(DerivedRing):
    """The power series or the Laurent series in one variable.

    Calling it converts what the ring of polynomials converts, or a rational function. A precision may follow;
    in a Laurent ring, the power of the variable to multiply by comes before that.
    """

    _cover: Any = None

    def __init__(self, ring: PolynomialRing, default_prec: int, is_laurent: bool) -> None:
        self._ring, self._default_prec, self._is_laurent = ring, default_prec, is_laurent
        self._is_field = is_laurent and ring._base._is_field

    def __call__(self, value: Any = 0, n: Any = None, prec: Any = None) -> PowerSeries:
        if n is not None:
            return (self(value) << n).add_bigoh(prec) if self._is_laurent else self(value, prec=n)
        if isinstance(value, RationalFunction) and not is_coefficient(value.parent(), self._ring):
            bottom = self(value.denominator())
            value = self(value.numerator()) / bottom.add_bigoh(max(_precision(prec), 1) + 2 * bottom._low)
        if isinstance(value, PowerSeries):
            if value._low < 0 and not self._is_laurent:
                raise InputError(f"{shorten(repr(value))} has a pole, and is no power series")
            return PowerSeries(self, self._ring(value._unit.list()), value._low, value._prec).add_bigoh(prec)
        return PowerSeries(self, self._ring(value), 0, _precision(prec))

    _plain = __call__

    def is_integral_domain(self) -> bool:
        """Tell whether the base ring is one."""
        return self._ring.is_integral_domain()

    def default_prec(self) -> int:
        """Return how many terms are found of a series that does not end."""
        return exact(self._default_prec)

    def fraction_field(self) -> SeriesRing:
        """Return the Laurent series over the base ring's field of fractions."""
        return _series_ring(self._ring._over_field, self._default_prec, True)

    def __repr__(self) -> str:
        kind = "Laurent" if self._is_laurent else "Power"
        return f"{kind} Series Ring in {self._ring._names[0]} over {self.base_ring()}"

    def __reduce__(self) -> tuple[Any, ...]:
        return _series_ring, (self._ring, self._default_prec, self._is_laurent)


@functools.cache
def _series_ring(ring: PolynomialRing, default_prec: int, is_laurent: bool) -> SeriesRing:
    """Stored pickles name this function: it keeps its place and its arguments."""
    return SeriesRing(ring, default_prec, is_laurent)


def PowerSeriesRing(
    base_ring: BaseRing, name: Any = None, default_prec: Any = 20, *, names: Any = None
) -> SeriesRing:
    """Return the power series in one variable. Of one that does not end, ``default_prec`` terms are found."""
    if isinstance(name, int) and names is not None:
        name, default_prec = None, name
    variables = checked_names([names or name])
    if len(variables) != 1:
        raise InputError("polykern has no power series in several variables")
    return _series_ring(base_ring[variables], to_integer(default_prec, "default_prec", 1), False)


def LaurentSeriesRing(*arguments: Any, **options: Any) -> SeriesRing:
    """Return the series that may have negative powers; see :func:`PowerSeriesRing`."""
    ring = PowerSeriesRing(*arguments, **options)
    return _series_ring(ring._ring, ring._default_prec, True)


def _polynomial_series(f: Polynomial) -> PowerSeries:
    return PowerSeriesRing(f.base_ring(), f._ring._names)(f)


def O(power: Any) -> PowerSeries:  # noqa: E743
    """Return the series of which nothing is known from this power of the variable on."""
    found = _polynomial_series(power) if is_polynomial(power) and power._ring._is_univariate else power
    if not isinstance(found, PowerSeries) or not found._unit.is_term():
        raise InputTypeError("O takes a power of the variable of a series, or of a univariate ring")
    return found.add_bigoh(found._low)
