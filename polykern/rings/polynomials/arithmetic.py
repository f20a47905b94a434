"""Sums, products and powers of polynomials of one ring, each checked for size before FLINT sees it."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError
from polykern.core.limits import current
from polykern.core.model import Monomial, Terms, degree, monomial
from polykern.rings.polynomials import dense
from polykern.rings.polynomials.coercion import frame_for
from polykern.rings.polynomials.flattening import lifted, lowered, packed_product
from polykern.rings.polynomials.frame import (
    NARROW,
    SPARSE_TERM_BYTES,
    WORKSPACE,
    Frame,
    dense_count,
    fits,
    require_room,
    require_size,
)
from polykern.rings.polynomials.guard import guarded

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

_SHORT = 16
# FLINT multiplies so few pairs of terms one by one.
_FEW_PAIRS = 1000
_FACTOR_BYTES = 64
# A product that might be more than a quarter of so many times the limit is refused untried.
_MOST_PIECES = 200
# Coefficients this short are a small part of a term: a better bound is not worth a pass over many.
_FEW_BITS = 256


def _times(ring: PolynomialRing, first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    factors = first + second
    if len(dict(factors)) == len(factors):
        return tuple(sorted(factors))
    key = monomial(factors)
    ring._require_degree(max(exponent for _, exponent in key), "the degree of a product")
    return key


def _longest(terms: Terms) -> int:
    """Return the bits of the longest coefficient; sparse terms need no common denominator."""
    return max([n.numerator.bit_length() + n.denominator.bit_length() for n in terms.values()], default=0)


def _filled_box(degrees: Sequence[int], pairs: int, count: int) -> int:
    """Return the size of the box of exponents if FLINT may fill all of it for a product, or else 0.

    It does so where the box is far smaller than the number of pairs of terms; by a wider margin
    where its array method, which needs little memory, applies.
    """
    box = math.prod(degree + 1 for degree in degrees)
    has_array_method = 1 < len(degrees) < 8 and count <= 2_000_000 and box <= 50_000_000
    return box if (128 if has_array_method else 32) * box < pairs else 0


def add(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f + g."""
    ring = f._ring
    if ring._dense_type and (found := dense.add(f, g)) is not None:
        return found
    frame = ring._frame
    if frame is not None:
        a, b = f._in(frame), g._in(frame)
        bits = f._height() + g._height() + 1
        if fits(len(a) + len(b), bits, frame.term_bytes):
            return ring._from_raw(frame, a + b, bits)
        require_room(f._coefficients() + g._coefficients(), "a sum")
        return ring._from_raw(frame, a + b)
    long, short = (g, f) if g._pending and not f._pending else (f, g)
    if not ring._base._flint_type or (long._pending is None and long._count() < _SHORT):
        return ring._from_pairs([*long._terms().items(), *short._terms().items()])
    result = ring._from_raw(None, None)
    result._pending = (long, short._terms())
    return result


def negate(f: Polynomial) -> Polynomial:
    """Return -f."""
    if f._dense is not None:
        return f._ring._from_dense(-f._dense, f._known_height)
    if f._frame is not None:
        return f._ring._from_raw(f._frame, -f._raw, f._known_height)
    return f._ring._from_terms({key: -value for key, value in f._terms().items()})


def subtract(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f - g."""
    if f._ring._dense_type and (found := dense.add(f, g, subtract=True)) is not None:
        return found
    return add(f, negate(g))


def _product_bits(f: Polynomial, g: Polynomial, count: int, term_bytes: int) -> int:
    """Bound the coefficients of a product of ``count`` terms, and refuse one that is past the limits."""
    carries = (min(f._count(), g._count()) - 1).bit_length()
    bits = f._height() + g._height() + carries
    if not fits(count, bits, term_bytes):
        if bits > _FEW_BITS or count < 100_000:
            bits = f._height(tight=True) + g._height(tight=True) + carries
        require_size(count, bits, term_bytes, "a product")
    return bits


def _sparse_product(f: Polynomial, g: Polynomial) -> Polynomial:
    first, second = f._terms(), g._terms()
    factors = max(map(len, first), default=0) + max(map(len, second), default=0)
    bits = _longest(first) + _longest(second) if f._ring._base._flint_type else 0
    term_bytes = SPARSE_TERM_BYTES + _FACTOR_BYTES * factors
    if not fits(len(first) * len(second), bits, term_bytes):
        require_size(len(first) * len(second), bits, term_bytes, "a product")
    pairs = ((_times(f._ring, p, q), a * b) for p, a in first.items() for q, b in second.items())
    return f._ring._from_pairs(pairs)


def _in_pieces(frame: Frame, a: Any, b: Any, pieces: int, bits: int) -> Any:
    """Multiply a few terms at a time, where the product fits only if many of its terms fall together."""
    short, long = sorted((a, b), key=len)
    terms, step, total = list(short.terms()), -(-len(short) // pieces), frame.constant(0)
    for start in range(0, len(terms), step):
        total.iadd(frame.context.from_dict(dict(terms[start : start + step])) * long)
        require_size(len(total), bits, frame.term_bytes, "a product")
    return total


def multiply(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f * g."""
    if f._ring._dense_type and (found := dense.multiply(f, g)) is not None:
        return found
    if f._frame is None and not f._ring._base._flint_type:
        if min(f._count(), g._count()) < 4 or f._ring._base._cover is None:
            return _sparse_product(f, g)
        if hasattr(f._ring._base, "_modulus") and (found := packed_product(f, g)) is not None:
            return found
        product = lowered(lifted(f.numerator()) * lifted(g.numerator()), f._ring)
        denominator = f.denominator() * g.denominator()
        return product if denominator == 1 else product // denominator
    if f._ring._frame is None and (
        min(f._count(), g._count()) < 4 or len({*f._names(), *g._names()}) > NARROW
    ):
        return _sparse_product(f, g)
    frame = f._ring._frame or frame_for(f, g)
    a, b = f._in(frame), g._in(frame)
    count, box, total = len(a) * len(b), 0, int(a.total_degree()) + int(b.total_degree())
    allowed, bits = current(), f._height() + g._height() + count.bit_length()
    if count <= _FEW_PAIRS and total <= allowed.exponent and fits(count, bits, frame.term_bytes):
        return f._ring._from_raw(frame, a * b, bits)
    if count > _FEW_PAIRS or total > allowed.exponent:
        degrees = list(map(int, map(operator.add, a.degrees(), b.degrees())))
        f._ring._require_degree(max(degrees), "the degree of a product")
        pairs, count = count, min(count, dense_count(degrees, total))
        box = _filled_box(degrees, pairs, count)
    pieces = 4 * count * (bits // 8 + frame.term_bytes) // allowed.polynomial_bytes + 1
    if not box and 4 < pieces <= min(_MOST_PIECES, len(a), len(b)):
        return f._ring._from_raw(frame, _in_pieces(frame, a, b, pieces, _product_bits(f, g, 1, 0)))
    bits = _product_bits(f, g, count, frame.term_bytes)
    if not fits(WORKSPACE * box, bits, 0):
        bits = min(bits, f._height(tight=True) + g._height(tight=True) + len(a).bit_length())
    (raw,) = guarded(frame, lambda: [a * b], WORKSPACE * box * bits // 8, "a product")
    return f._ring._from_raw(frame, raw, bits)


def power(f: Polynomial, n: int) -> Polynomial:
    """Return f to the power n, which may be negative only if f is a constant."""
    if f._ring._dense_type and (found := dense.power(f, n)) is not None:
        return found
    names, base = f._names(), f._ring._base
    if not names:
        if n < 0 and not f:
            raise DivisionError("zero has no negative power")
        if n < 0 and not base._flint_type:
            inverse: Polynomial = 1 / f
            return power(inverse, -n)
        value = base._power(f._terms().get((), 0), n)
        return (f._ring if n >= 0 or value in base else f._ring._over_field)._term((), value)
    if f._count() == 1:
        ((key, value),) = f._terms().items()
        f._ring._require_degree(n * max(each for _, each in key), "the degree of a power")
        return f._ring._term(monomial((name, n * each) for name, each in key), base._power(value, n))
    if n == 2:
        return multiply(f, f)
    if not base._flint_type and n > 1:
        f._ring._require_degree(n * max(f.degrees()), "the degree of a power")
        half = power(f, n // 2)
        return half * half * f if n % 2 else half * half
    if len(names) > NARROW or not base._flint_type:
        f._ring._require_degree(n * degree(f._terms()), "the degree of a power")
        return math.prod([f] * n, start=f._ring.one())
    frame = frame_for(f)
    raw = f._in(frame)
    f._ring._require_degree(n * int(max(raw.degrees())), "the degree of a power")
    count = dense_count([n * d for d in raw.degrees()], n * raw.total_degree())
    if min(n, len(raw)) < 1000:
        count = min(count, math.comb(n + len(raw) - 1, n))
    bits = frame.coefficient_bits(n * (f._height(tight=True) + (len(raw) - 1).bit_length()))
    require_size(count, bits, frame.term_bytes, "a power")
    return f._ring._from_raw(frame, raw**n, bits or None)
