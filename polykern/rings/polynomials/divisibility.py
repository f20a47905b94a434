"""Common divisors and multiples, and resultants."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputTypeError
from polykern.core.limits import require_bits
from polykern.rings.base.base_rings import ZZ
from polykern.rings.polynomials import dense
from polykern.rings.polynomials.coercion import frame_for, with_argument
from polykern.rings.polynomials.flattening import lifted, lowered
from polykern.rings.polynomials.frame import WORKSPACE, Frame, dense_count
from polykern.rings.polynomials.guard import guarded
from polykern.rings.polynomials.terms import leading, leading_unit, primitive

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def divisor_bytes(f: Polynomial, frame: Frame) -> int:
    """Estimate the memory for finding divisors, which may be dense and have larger coefficients."""
    raw = f._in(frame)
    degrees = [max(int(degree), 0) for degree in raw.degrees()]
    # The divisors of one term are single terms.
    count = dense_count(degrees, raw.total_degree()) * (max(degrees) + 1) if len(raw) > 1 else 1
    return WORKSPACE * count * (frame.coefficient_bits(f._height() + sum(degrees)) // 8 + frame.term_bytes)


def _general_gcd(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return a gcd, up to a unit, over a ring that FLINT lacks."""
    ring, base = f._ring, f._ring._base
    if base._variables:
        return lowered(lifted(f.numerator()).gcd(lifted(g.numerator())), ring)
    names = {*f._names(), *g._names()}
    if len(names) <= 1:
        while g:
            g = g.monic()
            f, g = g, f % g
        return f
    if not base._is_field:
        raise InputTypeError(f"a gcd in several variables is not supported over {base._name}")
    f, g = sorted((f, g), key=lambda h: h._degree())
    if not f or f.divides(g):
        return f or g
    # The ideal (f) : (g) has one generator, which is f without the gcd.
    (rest,) = ring.ideal(f).quotient(ring.ideal(g % f))._basis
    return f // rest


def gcd(f: Polynomial, other: Any) -> Polynomial:
    """Return the greatest common divisor: monic over a field, with its content over ``ZZ``.

    In several variables over ``QQ`` it has coprime integer coefficients.

    Examples
    --------
    >>> from polykern import QQ, ZZ
    >>> QQ["x"]("2*x^2 - 2").gcd("4*x + 4"), ZZ["x"]("2*x^2 - 2").gcd("4*x + 4")
    (x + 1, 2*x + 2)
    """
    f, g = with_argument(f, other)
    if f._ring._dense_type and (found := dense.gcd(f, g)) is not None:
        return found
    if not f._ring._base._flint_type:
        return normalised(_general_gcd(f, g))
    ring, frame = f._ring, frame_for(f, g)
    a, b = f._in(frame), g._in(frame)

    def common() -> list[Any]:
        if ring.base_ring().is_field():
            return [a.gcd(b)]
        return [frame.from_integer(frame.to_integer(a).gcd(frame.to_integer(b)))]

    bound = divisor_bytes(f, frame) + divisor_bytes(g, frame)
    (raw,) = guarded(frame, common, bound, "a greatest common divisor")
    divisor = ring._from_raw(frame, raw)
    return primitive(divisor if ring._has_native_order else normalised(divisor))


def normalised(f: Polynomial) -> Polynomial:
    """Return the multiple by a unit that is monic over a field, and has a positive lead over ``ZZ``."""
    if f and f._ring._base._is_field:
        return f if leading(f)[1] == 1 else f.monic()
    unit = leading_unit(f)
    return f if unit == 1 else f // unit


def lcm(f: Polynomial, other: Any) -> Polynomial:
    """Return the least common multiple: in Sage's scale: monic in one variable over a field."""
    f, g = with_argument(f, other)
    if not f or not g:
        return f * g
    found, base = f // gcd(f, g) * g, f._ring._base
    is_product = base._flint_type and (base is ZZ) == f._ring._is_univariate
    return found if is_product else normalised(found)


def _eliminate(
    f: Polynomial, g: Polynomial, name: str, operation: Callable[[Any, Any, int], Any]
) -> Polynomial:
    """Run one of FLINT's eliminations, whose result is no larger than the resultant of f and g."""
    frame = frame_for(f, g, also=[name])
    a, b, at = f._in(frame), g._in(frame), frame.index[name]
    m, n = max(int(a.degrees()[at]), 0), max(int(b.degrees()[at]), 0)
    bits = sum(times * (h._height(tight=True) + h._count().bit_length()) for times, h in ((n, f), (m, g)))
    bits = frame.coefficient_bits(bits)
    require_bits(bits, "a coefficient of a resultant")
    count = math.prod(n * max(int(p), 0) + m * max(int(q), 0) + 1 for p, q in zip(a.degrees(), b.degrees()))
    bound = WORKSPACE * count * (bits // 8 + frame.term_bytes)
    (raw,) = guarded(frame, lambda: [operation(a, b, at)], bound, "a resultant")
    return f._ring._from_raw(frame, raw)


def resultant(f: Polynomial, other: Any, variable: Any = None) -> Polynomial:
    """Return the resultant with respect to a variable, by default the ring's first.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> (x**2 + y**2 - 1).resultant(x - y), (x**2 + y*x + 1).discriminant(x)
    (2*y^2 - 1, y^2 - 4)
    """
    f, g = with_argument(f, other)
    name = f._ring._name_of(f._ring.gen(0) if variable is None else variable)
    base = f._ring._base
    if f._ring._dense_type and (found := dense.resultant(f, g)) is not None:
        return found
    if base._flint_type:
        return _eliminate(f, g, name, lambda a, b, at: a.resultant(b, at))
    if not f or not g:
        return f._ring.zero()
    if base._cover is None:
        return f._ring(f.sylvester_matrix(g, name).det())
    scale: int = f.denominator() ** g.degree(name) * g.denominator() ** f.degree(name)
    return lowered(resultant(lifted(f.numerator()), lifted(g.numerator()), name), f._ring) // scale


def discriminant(f: Polynomial, variable: Any = None) -> Polynomial:
    """Return the discriminant with respect to a variable; 0 if the variable does not occur."""
    name = f._ring._name_or_only(variable)
    if name not in f._names():
        return f._ring.zero()
    n, base = int(f.degree(name)), f._ring._base
    if base._cover is not None:
        scale: int = f.denominator() ** (2 * n - 2)
        return lowered(discriminant(lifted(f.numerator()), name), f._ring) // scale
    if base._flint_type and (base._characteristic or not f._ring._dense_type):
        return _eliminate(f, f, name, lambda a, _, at: a.discriminant(at))
    found: Polynomial = resultant(f, f.derivative(name), name) // f.coefficient({name: n})
    return -found if n % 4 > 1 else found


def subresultants(f: Polynomial, other: Any, variable: Any = None) -> list[Polynomial]:
    """List the subresultants that are not 0, by rising degree, from the resultant on."""
    f, g = with_argument(f, other)
    x = f._ring._named(f._ring._name_of(f._ring.gen(0) if variable is None else variable))
    m, n, whole, found = f.degree(x), g.degree(x), f.sylvester_matrix(g, x), []
    for j in range(min(m, n)):
        rows, size = [*range(j, n), *range(n + j, m + n)], m + n - 2 * j
        parts = (whole[rows, [*range(j, j + size - 1), m + n - 1 - k]].det() * x**k for k in range(j + 1))
        found.append(f._ring.sum(parts))
    return [h for h in found if h]
