"""Common divisors, factors, roots and resultants."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError
from polykern.core.limits import require_bits
from polykern.core.numbers import Number, simplest
from polykern.rings.coercion import frame_for
from polykern.rings.factorization import Factorization, prime_factors
from polykern.rings.frame import WORKSPACE, Frame
from polykern.rings.guard import guarded

if TYPE_CHECKING:
    from polykern.rings.polynomial import Polynomial


def _divisor_bytes(f: Polynomial, frame: Frame) -> int:
    """Estimate the memory for finding divisors, which may be dense and have larger coefficients."""
    degrees = [max(int(degree), 0) for degree in f._in(frame).degrees()]
    count = math.prod(degree + 1 for degree in degrees) * (max(degrees) + 1)
    return WORKSPACE * count * ((f._height() + sum(degrees)) // 8 + frame.term_bytes)


def gcd(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return the greatest common divisor: monic over a field, with its content over ``ZZ``."""
    ring, frame = f._ring, frame_for(f, g)
    a, b = f._in(frame), g._in(frame)

    def common() -> list[Any]:
        if ring.base_ring().is_field():
            return [a.gcd(b)]
        return [frame.from_integer(frame.to_integer(a).gcd(frame.to_integer(b)))]

    bound = _divisor_bytes(f, frame) + _divisor_bytes(g, frame)
    (raw,) = guarded(frame, common, bound, "a greatest common divisor")
    return ring._from_raw(frame, raw)


def lcm(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return the least common multiple, normalised as :func:`gcd` is."""
    if not f or not g:
        return f * g
    multiple = f // gcd(f, g) * g
    if multiple.base_ring().is_field():
        return multiple.monic()
    return -multiple if multiple.lc() < 0 else multiple


def _content_and_factors(f: Polynomial) -> tuple[Number, list[tuple[Polynomial, int]]]:
    """Return the content with its sign, and the factors that are not constant."""
    if not f:
        raise InputError("zero has no factorization")
    frame = frame_for(f)
    raw, constant = f._in(frame), frame.context.constant

    def as_one_list() -> list[Any]:
        content, factors = raw.factor()
        return [constant(content), *(part for g, count in factors for part in (g, constant(count)))]

    content, *parts = guarded(frame, as_one_list, _divisor_bytes(f, frame), "a factorization")
    factors = [
        (f._ring._from_raw(frame, factor), int(count.leading_coefficient().p))
        for factor, count in zip(parts[::2], parts[1::2])
    ]
    factors.sort(key=lambda pair: (pair[0].degree(), pair[0]._count(), str(pair[0]).replace("-", "*")))
    return frame.flint_type.from_flint(content.leading_coefficient()), factors


def factor(f: Polynomial) -> Factorization:
    """Return a unit and the irreducible factors; over ``ZZ``, the primes of the content among them."""
    ring = f._ring
    unit, factors = _content_and_factors(f)
    if not ring.base_ring().is_field():
        factors[:0] = [(ring._term((), prime), count) for prime, count in prime_factors(abs(int(unit)))]
        unit = 1 if unit > 0 else -1
    return Factorization(ring._term((), unit), factors)


def roots(f: Polynomial) -> list[tuple[Number, int]]:
    """List the roots in the base ring with their multiplicities, largest first."""
    if not f.is_univariate():
        raise InputError("only a polynomial in one variable has a list of roots")
    linear = [(g, count) for g, count in _content_and_factors(f)[1] if g.degree() == 1]
    found = [(simplest(-Fraction(g.constant_coefficient()) / g.lc()), count) for g, count in linear]
    return sorted((pair for pair in found if pair[0] in f.base_ring()), reverse=True)


def _eliminate(
    f: Polynomial, g: Polynomial, name: str, operation: Callable[[Any, Any, int], Any]
) -> Polynomial:
    """Run one of FLINT's eliminations, whose result is no larger than the resultant of f and g."""
    frame = frame_for(f, g, also=[name])
    a, b, at = f._in(frame), g._in(frame), frame.index[name]
    m, n = max(int(a.degrees()[at]), 0), max(int(b.degrees()[at]), 0)
    bits = sum(times * (h._height(tight=True) + h._count().bit_length()) for times, h in ((n, f), (m, g)))
    require_bits(bits, "a coefficient of a resultant")
    count = math.prod(n * max(int(p), 0) + m * max(int(q), 0) + 1 for p, q in zip(a.degrees(), b.degrees()))
    bound = WORKSPACE * count * (bits // 8 + frame.term_bytes)
    (raw,) = guarded(frame, lambda: [operation(a, b, at)], bound, "a resultant")
    return f._ring._from_raw(frame, raw)


def resultant(f: Polynomial, g: Polynomial, name: str) -> Polynomial:
    """Return the resultant with respect to one variable."""
    return _eliminate(f, g, name, lambda a, b, at: a.resultant(b, at))


def discriminant(f: Polynomial, name: str) -> Polynomial:
    """Return the discriminant with respect to one variable; 0 if that does not occur."""
    if name not in f._names():
        return f._ring.zero()
    return _eliminate(f, f, name, lambda a, _, at: a.discriminant(at))
