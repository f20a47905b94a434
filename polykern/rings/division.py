"""Quotients and remainders of polynomials, by division in the ring's term order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError, InputError
from polykern.rings.coercion import frame_for, over_field, with_argument
from polykern.rings.frame import Frame
from polykern.rings.guard import guarded

if TYPE_CHECKING:
    from polykern.rings.polynomial import Polynomial


def _division_bytes(f: Polynomial, divisors: Sequence[Polynomial], frame: Frame) -> int | None:
    """Bound the memory for dividing; ``None`` if a step can raise the total degree, as under lex."""
    raws = [divisor._in(frame) for divisor in divisors]
    if any(sum(raw.monomial(0)) < raw.total_degree() for raw in raws):
        return None
    growth = sum(g._height() + g._count().bit_length() for g in divisors)
    if all(len(raw) == 1 for raw in raws):
        return f._count() * ((f._height() + growth) // 8 + frame.term_bytes)
    total = max(int(f._in(frame).total_degree()), 0)
    count = math.comb(total + len({name for g in (f, *divisors) for name in g._names()}), total)
    return 4 * count * ((f._height() + count * growth) // 8 + frame.term_bytes)


def quo_rem(f: Polynomial, g: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the quotient and the remainder of f by g."""
    if not g:
        raise DivisionError("division by the zero polynomial")
    ring, frame = f._ring, frame_for(f, g)
    a, b = f._in(frame), g._in(frame)

    def divide() -> list[Any]:
        if ring.base_ring().is_field():
            return list(divmod(a, b))
        return list(map(frame.from_integer, divmod(frame.to_integer(a), frame.to_integer(b))))

    q, r = guarded(frame, divide, _division_bytes(f, [g], frame), "a division")
    return ring._from_raw(frame, q), ring._from_raw(frame, r)


def quotient(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f // g."""
    return quo_rem(f, g)[0]


def remainder(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f % g."""
    return quo_rem(f, g)[1]


def ratio(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f / g, over the field of fractions of the base ring; the division must be exact."""
    if g.is_constant():
        if not g:
            raise DivisionError("division by zero")
        return over_field(f) * (1 / Fraction(g.constant_coefficient()))
    q, r = quo_rem(over_field(f), over_field(g))
    if r:
        raise InputError("the division is not exact, and there are no rational functions: use quo_rem")
    return q


def reduced(f: Polynomial, divisors: Sequence[Any]) -> Polynomial:
    """Divide by each of the divisors in turn, over a field, until the remainder no longer changes."""
    f = over_field(f)
    for divisor in divisors:
        f = with_argument(f, divisor)[0]
    others = [g for g in map(f._ring, divisors) if g]
    frame = frame_for(f, *others)
    start, raws = f._in(frame), [g._in(frame) for g in others]

    def divide() -> list[Any]:
        before, raw = None, start
        while before is None or raw != before:
            before = raw
            for divisor in raws:
                raw = raw % divisor
        return [raw]

    (rest,) = guarded(frame, divide, _division_bytes(f, others, frame), "a remainder")
    return f._ring._from_raw(frame, rest)
