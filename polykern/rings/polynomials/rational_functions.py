"""Quotients of polynomials, and the field that they form."""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.numbers import shorten
from polykern.rings.base.base_rings import QQ, BaseRing
from polykern.rings.base.elements import DerivedRing, RingElement
from polykern.rings.base.flint_types import Domain
from polykern.rings.base.missing import SageObject
from polykern.rings.base.notation import is_sum
from polykern.rings.constraints.constraint import no_row
from polykern.rings.polynomials.calculus import derivative_orders
from polykern.rings.polynomials.coercion import is_coefficient, is_polynomial, meet, over_field, with_argument
from polykern.rings.polynomials.division import exact_ratio
from polykern.rings.polynomials.factoring import factor_key
from polykern.rings.polynomials.factorization import Factorization
from polykern.rings.polynomials.terms import leading_unit

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def ratio(f: Polynomial, g: Polynomial) -> Any:
    """Return f / g: a polynomial if the division is exact, and otherwise a rational function."""
    quotient = exact_ratio(f, g)
    return RationalFunction(f, g) if quotient is None else quotient


def _shared_content(f: Polynomial, g: Polynomial) -> Fraction:
    a, b = f.content(), g.content()
    return Fraction(math.gcd(a.numerator, b.numerator), math.gcd(a.denominator, b.denominator))


class RationalFunction(RingElement, SageObject):
    """A quotient of polynomials in lowest terms, made by ``f / g`` or by a ring's ``fraction_field()``.

    The denominator is monic over a field. Over ``ZZ``, and in several variables over ``QQ`` and ``GF(p)``, it
    keeps its sign and scale, as in Sage: only a common content is cancelled.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> r = 1/(x - y) - 1/(x + y)
    >>> r, r(2, 1), r.denominator()
    (2*y/(x^2 - y^2), Fraction(2, 3), x^2 - y^2)
    """

    def __init__(self, numerator: Polynomial, denominator: Any = 1) -> None:
        top, bottom = with_argument(numerator, denominator)
        if not bottom:
            raise DivisionError("division by zero")
        if not bottom.is_one():
            common = top.gcd(bottom)
            top, bottom = top // common, bottom // common
            base, unit = top._ring._base, leading_unit(bottom)
            if base._flint_type and bottom._names() and not (base._is_field and top._ring._is_univariate):
                unit = _shared_content(top, bottom) if base is QQ else 1
            if unit != 1:
                top, bottom = top // unit, bottom // unit
        self._top: Polynomial = top
        self._bottom: Polynomial = bottom

    def parent(self) -> FractionField:
        """Return the field."""
        return FractionField(self._top._ring)

    def numerator(self) -> Polynomial:
        """Return the numerator."""
        return self._top

    def denominator(self) -> Polynomial:
        """Return the denominator."""
        return self._bottom

    def _operand(self, other: Any) -> RationalFunction | None:
        if isinstance(other, RationalFunction):
            if other._top._ring is self._top._ring or not is_coefficient(other.parent(), self._top._ring):
                return other
        elif is_polynomial(other) and is_coefficient(self.parent(), other._ring):
            return None
        if isinstance(other, Fraction) and not self.base_ring().is_field():
            return RationalFunction(self._top._ring(other.numerator), other.denominator)
        pair = meet(self._top, other)
        return RationalFunction(pair[1]) if pair else None

    def _sum(self, other: RationalFunction) -> RationalFunction:
        if is_coefficient(self.parent(), other._top._ring):
            return other + self
        top = self._top * other._bottom + other._top * self._bottom
        return RationalFunction(top, self._bottom * other._bottom)

    def _product(self, other: RationalFunction) -> RationalFunction:
        if is_coefficient(self.parent(), other._top._ring):
            return other * self
        return RationalFunction(self._top * other._top, self._bottom * other._bottom)

    def _power(self, exponent: int) -> RationalFunction:
        return RationalFunction(self._top**exponent, self._bottom**exponent)

    def inverse(self) -> RationalFunction:
        """Return 1 divided by this."""
        return RationalFunction(self._bottom, self._top)

    def __bool__(self) -> bool:
        return bool(self._top)

    def __eq__(self, other: object) -> Any:
        return no_row(super().__eq__(other), self._top._ring)

    def __hash__(self) -> int:
        # This scaling depends neither on the term order nor on whether the base ring is a field.
        scale = self._bottom._terms()[max(self._bottom._terms())]
        top, bottom = self._top / scale, self._bottom / scale
        return hash(top) if bottom.is_one() else hash((top, bottom))

    def __le__(self, other: Any) -> NoReturn:
        raise InputTypeError("a constraint needs polynomials: multiply by the denominator, minding its sign")

    __lt__ = __ge__ = __gt__ = __le__

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        """Evaluate as a polynomial is evaluated; at a pole, raise ``ZeroDivisionError``."""
        bottom = self._bottom(*arguments, **named)
        if not bottom:
            raise DivisionError(f"the denominator {shorten(repr(self._bottom))} is zero there")
        return self._top(*arguments, **named) / bottom

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """Replace variables, all at once."""
        top, bottom = (f.subs(values, **named) for f in (self._top, self._bottom))
        if not bottom:
            raise DivisionError(f"the denominator {shorten(repr(self._bottom))} is zero there")
        return (RationalFunction(top) if is_polynomial(top) else top) / bottom

    substitute = subs

    def derivative(self, *arguments: Any) -> RationalFunction:
        """Differentiate by variables, each followed by a count if more than once."""
        result = self
        for name, count in derivative_orders(self._top._ring, arguments):
            for _ in range(count):
                f, g = result._top, result._bottom
                result = RationalFunction(f.derivative(name) * g - f * g.derivative(name), g * g)
        return result

    diff = derivative

    def factor(self) -> Factorization:
        """Factor the numerator and the denominator, whose factors get negative multiplicities."""
        top, bottom = self._top.factor(), self._bottom.factor()
        pairs = [*top, *((g, -count) for g, count in bottom)]
        return Factorization(top._unit / bottom._unit, sorted(pairs, key=factor_key))

    def partial_fraction_decomposition(self) -> tuple[Polynomial, list[RationalFunction]]:
        """Return a polynomial and fractions over powers of irreducible polynomials, whose sum is this."""
        whole, rest = over_field(self._top).quo_rem(self._bottom)
        parts = []
        for g, count in over_field(self._bottom).factor():
            top = rest * (over_field(self._bottom) // g**count).inverse_mod(g**count) % g**count
            digits = [top // g ** (count - n) % g for n in range(1, count + 1)]
            parts += [RationalFunction(digit, g**n) for n, digit in enumerate(digits, 1) if digit]
        return whole, parts

    def _as_polynomial(self) -> Polynomial:
        if not self._bottom.is_constant():
            raise InputError(f"{shorten(repr(self))} is a rational function, and no polynomial")
        polynomial: Polynomial = self._top / self._bottom
        return polynomial

    def _as_constant(self) -> Any:
        return self._as_polynomial()._as_constant()

    def to_sympy(self) -> Any:
        """Return the same function as a SymPy expression."""
        return self._top.to_sympy() / self._bottom.to_sympy()

    _sympy_ = to_sympy

    def __repr__(self) -> str:
        top, bottom = repr(self._top), repr(self._bottom)
        if self._bottom.is_one():
            return top
        top = f"({top})" if is_sum(top) else top
        return (
            f"{top}/{bottom}" if not is_sum(bottom) and not set("*/-") & set(bottom) else f"{top}/({bottom})"
        )

    def _latex_(self) -> str:
        top = self._top._latex_()
        return top if self._bottom.is_one() else rf"\frac{{{top}}}{{{self._bottom._latex_()}}}"

    def __reduce__(self) -> tuple[Any, ...]:
        return RationalFunction, (self._top, self._bottom)


@dataclass(frozen=True, repr=False)
class FractionField(DerivedRing):
    """The rational functions in the variables of a polynomial ring; ``R.fraction_field()`` gives it.

    Calling it converts a string, what the ring converts, or a numerator and a denominator.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["t"].fraction_field()("1/t + 1/(t + 1)")
    (2*t + 1)/(t^2 + t)
    """

    _ring: PolynomialRing

    def __call__(self, value: Any = 0, denominator: Any = None) -> RationalFunction:
        if denominator is not None:
            return self(value) / self(denominator)
        ring = self._ring
        if isinstance(value, RationalFunction) and value._top._ring is ring:
            return value
        if is_polynomial(value) and value._ring is ring:
            return RationalFunction(value)
        if is_polynomial(value) and value._ring._base._variables and (bottom := value.denominator()) != 1:
            return self(value * bottom, bottom)
        if isinstance(value, str):
            value = ring._literal(value, fractions=True)
        if isinstance(value, RationalFunction):
            return self(value._top) / self(value._bottom)
        if hasattr(value, "as_numer_denom"):
            top, bottom = value.as_numer_denom()
            if bottom != 1:
                return self(top, bottom)
        f = ring._over_field._coerced(value)
        return RationalFunction(ring(f.numerator()), ring(f.denominator()))

    def _plain(self, value: Any) -> RationalFunction:
        """A coefficient has a positive or monic denominator, whatever steps led to it."""
        found = self(value)
        if self._ring._base._flint_type:
            lead = found._bottom.lc()
            if (unit := lead if self._characteristic else -1 if lead < 0 else 1) != 1:
                found = copy.copy(found)
                found._top, found._bottom = found._top // unit, found._bottom // unit
        return found

    @property
    def _variables(self) -> tuple[str, ...]:
        return self._ring._variables

    def _joined(self, other: BaseRing) -> BaseRing | None:
        if isinstance(other, self._polynomial_ring) and is_coefficient(self, other):
            return None
        own = other._ring if isinstance(other, FractionField) else other
        return self if own is QQ and not self._characteristic else self._ring._common(own).fraction_field()

    def _holds(self, other: BaseRing) -> bool:
        return self.has_coerce_map_from(other)

    def _denominator(self, values: Sequence[RationalFunction]) -> Polynomial:
        return functools.reduce(lambda f, g: f.lcm(g), {value._bottom for value in values}, self._ring.one())

    def _factors(self, f: Polynomial) -> list[tuple[Polynomial, int]]:
        return [(g, count) for g, count in self._ring._factors(f) if not g.is_constant()]

    @property
    def _domain(self) -> Domain:
        """Numerators, as FLINT's polynomials: over the integers, whose gcd takes out numbers too."""
        ring, frame = self._ring, self._ring._frame
        if frame is None:
            return Domain(list, self)

        def cleared(values: Sequence[RationalFunction]) -> list[Any]:
            common = self._denominator(values)
            tops = [value._top * (common // value._bottom) for value in values]
            if self._characteristic:
                return [top._in(frame) for top in tops]
            factor = math.lcm(*(top.denominator() for top in tops))
            return [frame.to_integer(top._in(frame) * factor) for top in tops]

        def element(raw: Any) -> RationalFunction:
            if isinstance(raw, int):
                return self(raw)
            return self(ring._from_raw(frame, raw if self._characteristic else frame.from_integer(raw)))

        return Domain(cleared, element, has_gcd=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return FractionField, (self._ring,)

    def ring(self) -> PolynomialRing:
        """Return the ring of the numerators and denominators."""
        return self._ring

    def __repr__(self) -> str:
        return f"Fraction Field of {self._ring}"
