"""Divisibility among the leading monomials of polynomials."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError, InputError
from polykern.core.limits import require
from polykern.core.model import monomial
from polykern.core.numbers import shorten, to_integer
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def _exponents(f: Polynomial) -> Counter[str]:
    return Counter(dict(leading(f)[0]))


def divides(ring: PolynomialRing, a: Any, b: Any) -> bool:
    """Tell whether the leading monomial of a divides that of b; everything divides zero."""
    f, g = ring(a), ring(b)
    if not f:
        raise DivisionError("the zero polynomial has no monomial to divide by")
    return not g or _exponents(f) <= _exponents(g)


def quotient(ring: PolynomialRing, f: Any, g: Any, coeff: bool = False) -> Polynomial:
    """Divide the leading monomial, or with ``coeff`` the leading term, of f by that of g."""
    f, g = ring(f), ring(g)
    if not divides(ring, g, f):
        raise InputError(f"{shorten(repr(g.lm()))} does not divide {shorten(repr(f.lm()))}")
    result = ring._term(monomial((_exponents(f) - _exponents(g)).items()), 1 if f else 0)
    return ring(result * (f.lc() / g.lc())) if coeff else result


def lcm(ring: PolynomialRing, f: Any, g: Any) -> Polynomial:
    """Return the lcm of the leading monomials; zero if either is."""
    f, g = ring(f), ring(g)
    return ring._term(monomial((_exponents(f) | _exponents(g)).items()), 1 if f and g else 0)


def pairwise_prime(ring: PolynomialRing, g: Any, h: Any) -> bool:
    """Tell whether the leading monomials share no variable."""
    return not _exponents(ring(g)) & _exponents(ring(h))


def reduce(ring: PolynomialRing, f: Any, divisors: Iterable[Any]) -> tuple[Polynomial, Polynomial]:
    """Return the quotient by the first of the divisors that fits, and that divisor; or two zeros."""
    fitting = next((g for g in map(ring, divisors) if g and ring(f) and divides(ring, g, f)), None)
    return (ring.zero(), ring.zero()) if fitting is None else (quotient(ring, f, fitting), fitting)


def all_divisors(ring: PolynomialRing, t: Any) -> list[Polynomial]:
    """List the monomials other than 1 that divide the leading one; the first variable runs fastest."""
    factors = sorted(_exponents(ring(t)).items(), key=lambda factor: -ring._position(factor[0]))
    require("terms", math.prod(exponent + 1 for _, exponent in factors), "the number of divisors")
    choices = [[(name, n) for n in range(exponent + 1)] for name, exponent in factors]
    return [ring._term(monomial(choice)) for choice in itertools.product(*choices)][1:]


def degrees_under(ring: PolynomialRing, degree: int) -> range:
    """Return the total degrees that a monomial may have, given its degree under the term order's weights."""
    weights = [ring._weights.get(name, 1) for name in ring._names] or [1]
    if min(weights) < 1:
        raise InputError("a degree has endless monomials, since a variable has no positive weight")
    return range(-(-degree // max(weights)), degree // min(weights) + 1)


def of_weight(ring: PolynomialRing, degree: int) -> list[Polynomial]:
    """List the monomials of one degree under the weights of the term order, smallest first."""
    totals = degrees_under(ring, to_integer(degree, "the degree", 0))
    found = [m for total in totals for m in of_degree(ring, total) if m.degree() == degree]
    return sorted(found, key=lambda m: ring._sort_key(leading(m)[0]))


def of_degree(ring: PolynomialRing, degree: int) -> list[Polynomial]:
    """List the monomials of one total degree, smallest first."""
    require("exponent", degree, "the degree")
    require("terms", math.comb(max(ring.ngens() + degree - 1, 0), degree), "the number of monomials")
    choices = itertools.combinations_with_replacement(ring.variable_names(), degree)
    keys = [monomial(Counter(choice).items()) for choice in choices]
    return [ring._term(key) for key in sorted(keys, key=ring._sort_key)]
