"""What only a polynomial in one variable has: a list of coefficients, and Euclid's algorithm."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import DivisionError, InputError
from polykern.core.limits import require
from polykern.core.model import Monomial, Terms
from polykern.core.numbers import Number, common_denominator, shorten, to_integer
from polykern.rings.base.base_rings import ZZ
from polykern.rings.polynomials.coercion import is_polynomial, over_field, with_argument
from polykern.rings.polynomials.dense import packed
from polykern.rings.polynomials.dense import power_mod as dense_power_mod
from polykern.rings.polynomials.divisibility import resultant
from polykern.rings.polynomials.frame import require_room, require_size
from polykern.rings.polynomials.names import name_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def only_name(what: str, *polynomials: Polynomial) -> str:
    """Return the one variable that occurs, or the ring's first if none does; ``what`` names the method."""
    names = {name for f in polynomials for name in f._names()} or set(polynomials[0]._ring._names[:1])
    if len(names) != 1:
        raise InputError(f"{what} is for polynomials in one variable, not in {len(names)}")
    return names.pop()


def power_of(name: str, exponent: int) -> Monomial:
    return ((name, exponent),) if exponent else ()


def coefficient_list(f: Polynomial, what: str) -> list[Number]:
    """List all coefficients up to the degree, the constant first."""
    if f._dense is not None:
        return list(map(f._ring._dense_type.from_flint, f._dense.coeffs()))
    require("polynomial_bytes", 8 * f._degree(), "the list of a polynomial's coefficients")
    name, terms, zero = only_name(what, f), f._terms(), f._ring._base._plain(0)
    return [terms.get(power_of(name, exponent), zero) for exponent in range(f._degree() + 1)]


def from_list(ring: PolynomialRing, name: str, coefficients: Sequence[Number]) -> Polynomial:
    """Return the polynomial with these coefficients, the constant first."""
    ring._require_degree(len(coefficients) - 1, "the degree of a list of coefficients")
    if (kind := ring._dense_type) and (ring._base is not ZZ or {int}.issuperset(map(type, coefficients))):
        if not kind.characteristic and Fraction in map(type, coefficients):
            require_room(coefficients, "a polynomial")
        return ring._from_dense(kind.univariate(list(map(kind.to_flint, coefficients))))
    terms: Terms = {power_of(name, exponent): value for exponent, value in enumerate(coefficients) if value}
    return ring._from_terms(ring._checked(terms))


def dense(f: Polynomial, what: str) -> Any:
    """Return FLINT's polynomial in one variable, over a field."""
    if f._ring._base._is_field and f._ring._base._flint_type and (raw := packed(f)) is not None:
        return raw
    flint_type, coefficients = f._ring._base._flint_type, coefficient_list(f, what)
    require_room(coefficients, "a polynomial")
    return flint_type.univariate(list(map(flint_type.to_flint, coefficients)))


def from_dense(ring: PolynomialRing, name: str, raw: Any) -> Polynomial:
    """Return FLINT's polynomial in one variable, over a field, as ours."""
    if ring._dense_type:
        return ring._from_dense(raw)
    return from_list(ring, name, list(map(ring._base._flint_type.from_flint, raw.coeffs())))


def reverse(f: Polynomial, degree: Any = None) -> Polynomial:
    """Reverse the list of coefficients, after cutting or padding it to ``degree``."""
    coefficients = coefficient_list(f, "reverse")
    if degree is not None:
        length = to_integer(degree, "the degree", 0) + 1
        f._ring._require_degree(length - 1, "the degree")
        coefficients = coefficients[:length] + [0] * (length - len(coefficients))
    return from_list(f._ring, only_name("reverse", f), coefficients[::-1])


def in_own_ring(f: Polynomial, ring: PolynomialRing | None = None) -> Polynomial:
    """Return the same polynomial in the ring of the one variable that occurs, or in a given such ring."""
    name = only_name("univariate_polynomial", f)
    target = ring or f.base_ring()[[name]]
    if target is f._ring:
        return f
    return target([f.base_ring()._element(value) for value in coefficient_list(f, "univariate_polynomial")])


def _euclid(f: Polynomial, g: Polynomial) -> tuple[Polynomial, Polynomial, Polynomial]:
    zero, one = f._ring.zero(), f._ring.one()
    old, new = [f, one, zero], [g, zero, one]
    while new[0]:
        times = old[0] // new[0]
        old, new = new, [a - times * b for a, b in zip(old, new)]
    common, s, t = (part / (old[0].lc() or 1) for part in old)
    return common, s, t


def power_mod(f: Polynomial, exponent: int, modulus: Any) -> Any:
    """Return ``pow(f, exponent, modulus)``, for an exponent of any size."""
    factor, result = (f.inverse_mod(modulus) if exponent < 0 else f) % modulus, f._ring.one() % modulus
    is_own = is_polynomial(modulus) and modulus._ring is factor._ring
    if is_own and (found := dense_power_mod(factor, abs(exponent), modulus)) is not None:
        return found
    for bit in f"{abs(exponent):b}":
        result = result * result % modulus
        if bit == "1":
            result = result * factor % modulus
    return result


def integer_xgcd(a: int, b: int) -> tuple[int, int, int]:
    """Return the gcd g, and the least s and t with g = s a + t b."""
    g = math.gcd(a, b)
    if not b or (a and abs(a) == g < abs(b)):
        return g, (a > 0) - (a < 0), 0
    period = abs(b) // g
    s = int(pow(flint.fmpz(a // g), -1, period)) if period > 1 else 0
    s -= period * (2 * s > period or (2 * s == period and a < 0))
    return g, s, (g - s * a) // b


def xgcd(f: Polynomial, other: Any) -> tuple[Polynomial, Polynomial, Polynomial]:
    """Return ``(d, s, t)`` with ``d == s*f + t*other``: the gcd, over ``ZZ`` the resultant if coprime.

    Examples
    --------
    >>> from polykern import QQ
    >>> t = QQ["t"].gen()
    >>> (t**2 + 1).xgcd(t - 1), t.inverse_mod(t**2 + 1)
    ((1, 1/2, -1/2*t - 1/2), -t)
    """
    f, g = with_argument(f, other)
    ring, name = f._ring, only_name("xgcd", f, g)
    if not ring._base._flint_type:
        return _euclid(over_field(f), over_field(g))
    if ring._base is ZZ and f.is_constant() and g.is_constant():
        d, s, t = map(ring, integer_xgcd(int(f), int(g)))
        return d, s, t
    a, b, length = dense(f, "xgcd"), dense(g, "xgcd"), f._degree() + g._degree() + 2
    if not f and not g:
        return f, f, f
    if not ring._characteristic:
        bits = sum(
            (p._degree() + 1) * (q._height(tight=True) + length.bit_length()) for p, q in ((f, g), (g, f))
        )
        require_size(length, bits, 0, "a cofactor of a gcd")
    parts = [from_dense(ring._over_field, name, raw) for raw in a.xgcd(b)]
    if not ring.base_ring().is_field():
        factor = common_denominator(value for part in parts for value in part._terms().values())
        if parts[0].is_one():
            factor = resultant(f, g, name).constant_coefficient()
        parts = [ring(part * factor) for part in parts]
    return parts[0], parts[1], parts[2]


def inverse_mod(f: Polynomial, modulus: Any) -> Polynomial:
    """Return the inverse modulo a polynomial or an ideal, in any number of variables.

    Raises
    ------
    ZeroDivisionError
        If there is none.
    """
    if hasattr(modulus, "basis_is_groebner"):
        inverse = modulus._inverse(f)
    else:
        f, modulus = with_argument(f, modulus)
        if len({*f._names(), *modulus._names()}) == 1 and modulus:
            common, cofactor, _ = xgcd(over_field(f), over_field(modulus))
            inverse = cofactor % modulus if common.is_one() else None
        else:
            inverse = f._ring._over_field.ideal(modulus)._inverse(f)
        inverse = f._ring(inverse) if inverse is not None and inverse in f._ring else None
    if inverse is None:
        raise DivisionError(f"{shorten(repr(f))} has no inverse modulo {shorten(repr(modulus))}")
    result: Polynomial = inverse
    return result


def change_variable_name(f: Polynomial, name: Any) -> Polynomial:
    """Return the polynomial with the same coefficients in another variable."""
    return in_own_ring(f, f.base_ring()[[name_of(name)]])
