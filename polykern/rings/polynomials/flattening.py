"""Polynomials over a ring with a cover, as polynomials in more variables over a simpler ring.

A parameter, or the generator of an extension, becomes one more variable, and a residue an integer. Products
and resultants are taken there, by FLINT, and brought back.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, cast

from polykern.core.model import Monomial, Terms
from polykern.rings.polynomials.dense import height
from polykern.rings.polynomials.frame import WORKSPACE, fits, require_room

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

_LONGEST = 1 << 22


@functools.lru_cache(maxsize=64)
def flat_ring(ring: PolynomialRing) -> tuple[PolynomialRing, dict[str, str]]:
    """Return the ring of the variables and then those of the cover, and the names that these get there."""
    cover, mark = ring._base._cover, ""
    while any(name + mark in ring._index for name in cover._names):
        mark += "'"
    names = {name: name + mark for name in cover._names}
    return type(ring)(cover._base, [*ring._names, *names.values()], n=ring.ngens() + len(names)), names


def lifted(f: Polynomial) -> Polynomial:
    """Return f in the flat ring. Over a field of fractions, f must have no denominator."""
    (flat, names), lift = flat_ring(f._ring), f._ring._base._lift
    return flat._from_terms(
        {
            tuple(sorted([*key, *((names[name], n) for name, n in inner)])): number
            for key, value in f._terms().items()
            for inner, number in lift(value).items()
        }
    )


def packed_product(f: Polynomial, g: Polynomial) -> Polynomial | None:
    """Multiply over a simple extension by Kronecker's substitution, unless that leaves many zeros."""
    ring, field = f._ring, cast(Any, f._ring._base)
    width, kind = 2 * field._modulus.degree() - 1, field._ground._flint_type
    strides, size = {}, width
    for name in sorted({*f._names(), *g._names()}):
        strides[name], size = size, size * (int(f.degree(name)) + int(g.degree(name)) + 1)
    if size > min(32 * width * f._count() * g._count(), _LONGEST):
        return None
    places, factors = [], []
    for h in (f, g):
        starts = [sum(strides[name] * n for name, n in key) for key in h._terms()]
        digits = [0] * (max(starts) + width)
        for start, value in zip(starts, cast(Any, h._terms().values())):
            digits[start : start + len(value._raw)] = value._raw.coeffs()
        if not kind.characteristic:
            require_room([digit for digit in digits if digit], "a polynomial")
        places.append(starts)
        factors.append(kind.univariate(digits))
    if not fits(WORKSPACE * size, kind.characteristic.bit_length() + sum(map(height, factors)), 8):
        return None
    digits, terms = (factors[0] * factors[1]).coeffs(), {}
    is_full = size < width * f._count() * g._count() // 8
    for start in range(0, size, width) if is_full else {a + b for a in places[0] for b in places[1]}:
        if any(part := digits[start : start + width]) and (value := field._from_raw(kind.univariate(part))):
            key, rest = [], start
            for name in reversed(strides):
                exponent, rest = divmod(rest, strides[name])
                key += [(name, exponent)] if exponent else []
            terms[tuple(key[::-1])] = value
    product = ring._from_raw(None, None)
    product._sparse = terms
    return product


def lowered(g: Polynomial, ring: PolynomialRing) -> Polynomial:
    """Return a polynomial of the flat ring as one of the ring."""
    names = {hidden: name for name, hidden in flat_ring(ring)[1].items()}
    parts: dict[Monomial, Terms] = {}
    for key, value in g._terms().items():
        inner = tuple(sorted((names[name], n) for name, n in key if name in names))
        parts.setdefault(tuple(factor for factor in key if factor[0] not in names), {})[inner] = value
    return ring._from_pairs((key, ring._base._cover._from_terms(terms)) for key, terms in parts.items())
