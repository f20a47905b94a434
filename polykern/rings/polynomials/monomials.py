"""Divisibility among the leading monomials of polynomials."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from typing import TYPE_CHECKING

from polykern.core.errors import DivisionError, InputError
from polykern.core.limits import require
from polykern.core.model import monomial
from polykern.core.numbers import shorten
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def _exponents(f: Polynomial) -> Counter[str]:
    return Counter(dict(leading(f)[0]))


def divides(f: Polynomial, g: Polynomial) -> bool:
    """Tell whether the leading monomial of f divides that of g; everything divides zero."""
    if not f:
        raise DivisionError("the zero polynomial has no monomial to divide by")
    return not g or _exponents(f) <= _exponents(g)


def quotient(f: Polynomial, g: Polynomial, with_coefficients: bool) -> Polynomial:
    """Divide the leading monomial, or term, of f by that of g."""
    if not divides(g, f):
        raise InputError(f"{shorten(repr(g.lm()))} does not divide {shorten(repr(f.lm()))}")
    if not f:
        return f
    result = f._ring._term(monomial((_exponents(f) - _exponents(g)).items()))
    return f._ring(result * (f.lc() / g.lc())) if with_coefficients else result


def lcm(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return the lcm of the leading monomials; zero if either is."""
    return f._ring._term(monomial((_exponents(f) | _exponents(g)).items()), 1 if f and g else 0)


def are_coprime(f: Polynomial, g: Polynomial) -> bool:
    """Tell whether the leading monomials share no variable."""
    return not _exponents(f) & _exponents(g)


def all_divisors(f: Polynomial) -> list[Polynomial]:
    """List the monomials other than 1 that divide the leading one; the first variable runs fastest."""
    factors = sorted(_exponents(f).items(), key=lambda factor: -f._ring._position(factor[0]))
    require("terms", math.prod(exponent + 1 for _, exponent in factors), "the number of divisors")
    choices = [[(name, n) for n in range(exponent + 1)] for name, exponent in factors]
    return [f._ring._term(monomial(choice)) for choice in itertools.product(*choices)][1:]


def of_degree(ring: PolynomialRing, degree: int) -> list[Polynomial]:
    """List the monomials of one total degree, smallest first."""
    require("exponent", degree, "the degree")
    require("terms", math.comb(max(ring.ngens() + degree - 1, 0), degree), "the number of monomials")
    choices = itertools.combinations_with_replacement(ring.variable_names(), degree)
    keys = [monomial(Counter(choice).items()) for choice in choices]
    return [ring._term(key) for key in sorted(keys, key=ring._sort_key)]
