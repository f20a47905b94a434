"""Sage's functions that take numbers and polynomials alike."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import ExactInteger, exact
from polykern.core.numbers import shorten, to_number
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing, ring_of
from polykern.rings.base.real_numbers import Rounded
from polykern.rings.matrices.entries import least_ring
from polykern.rings.polynomials.factorization import Factorization, prime_factors
from polykern.rings.polynomials.ring import PolynomialRing


def _is_rational(value: Any) -> bool:
    return ring_of(value) in (ZZ, QQ)


def _method(value: Any, name: str) -> Any:
    if not hasattr(value, name):
        raise InputTypeError(f"{name} is not supported for {shorten(repr(value))}, a {type(value).__name__}")
    return getattr(value, name)


def prod(factors: Iterable[Any], start: Any = 1) -> Any:
    """Multiply, from left to right; the empty product is 1."""
    return exact(math.prod(factors, start=start))


def _folded(name: str, arguments: Sequence[Any]) -> Any:
    """Return the gcd or the lcm of values that are given one by one or as a list."""
    if len(arguments) > 1 and all(type(each) in (int, ExactInteger) for each in arguments):
        return ExactInteger(getattr(math, name)(*arguments))
    values = list(arguments[0] if len(arguments) == 1 and ring_of(arguments[0]) is None else arguments)
    if all(map(_is_rational, values)):
        numbers = list(map(to_number, values))
        top, bottom = (math.gcd, math.lcm) if name == "gcd" else (math.lcm, math.gcd)
        return QQ(
            Fraction(top(*(n.numerator for n in numbers)), bottom(*(n.denominator for n in numbers)) or 1)
        )
    ring = least_ring(values)
    return functools.reduce(lambda f, g: _method(f, name)(g), map(ring, values))


def gcd(*arguments: Any) -> Any:
    """Return the greatest common divisor of numbers or polynomials, given one by one or as a list.

    Examples
    --------
    >>> x = QQ["x"].gen()
    >>> gcd(12, 18), gcd([x**2 - 1, x**3 - 1]), lcm(x + 1, x**2 - 1), factor(-360), sqrt(QQ(9)/4), sqrt(2)
    (6, x - 1, x^2 - 1, -1 * 2^3 * 3^2 * 5, Fraction(3, 2), 1.414213562373095?)
    """
    return _folded("gcd", arguments)


def lcm(*arguments: Any) -> Any:
    """Return the least common multiple of numbers or polynomials, given one by one or as a list."""
    return _folded("lcm", arguments)


def factor(value: Any) -> Factorization:
    """Factor a polynomial or a rational function, or a rational number into proved primes."""
    if not _is_rational(value):
        factors: Factorization = _method(value, "factor")()
        return factors
    number = to_number(value)
    if not number:
        raise InputError("zero has no factorization")
    parts = ((abs(number.numerator), 1), (number.denominator, -1))
    pairs = [
        (exact(p), exact(sign * count)) for part, sign in parts for p, count in prime_factors(part, None)
    ]
    return Factorization(exact(1 if number > 0 else -1), sorted(pairs))


def sqrt(value: Any) -> Any:
    """Return a square root, exactly: that of a rational number is rational or lies in ``AA`` or ``QQbar``.

    That of a ``float`` is a ``float``.
    """
    if isinstance(value, float) and not isinstance(value, Rounded):
        return value**0.5
    return QQ(value) ** Fraction(1, 2) if _is_rational(value) else _method(value, "sqrt")()


def derivative(f: Any, *arguments: Any) -> Any:
    """Differentiate by variables, each followed by a count if more than once."""
    return exact(0) if _is_rational(f) or isinstance(f, Rounded) else _method(f, "derivative")(*arguments)


def Frac(ring: BaseRing, *, names: Any = None) -> BaseRing:
    """Return the field of fractions of a ring."""
    if not isinstance(ring, BaseRing):
        raise InputTypeError(f"expected a ring, not {type(ring).__name__}")
    return ring.fraction_field()


def cyclotomic_polynomial(n: Any, var: str = "x") -> Any:
    """Return the polynomial over ``ZZ`` whose roots are the roots of unity of order n."""
    return PolynomialRing(ZZ, var).cyclotomic_polynomial(n)
