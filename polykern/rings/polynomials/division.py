"""Quotients and remainders of polynomials, by division in the ring's term order."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError
from polykern.core.limits import current
from polykern.rings.polynomials import dense
from polykern.rings.polynomials.coercion import is_polynomial, moved, over_field, with_argument
from polykern.rings.polynomials.division_bounds import Reach, division_bytes, reach, rough_reach
from polykern.rings.polynomials.frame import NARROW, Frame
from polykern.rings.polynomials.guard import guarded
from polykern.rings.polynomials.sparse_division import SparseDivisors
from polykern.rings.polynomials.univariate import coefficient_list

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def _flint_frame(ring: PolynomialRing, *polynomials: Polynomial) -> Frame | None:
    """Return the frame in which FLINT divides these, unless it lacks the order or they are too wide."""
    if not ring._has_native_order or not ring._base._flint_type:
        return None
    if ring._frame is not None:
        return ring._frame
    names = {name for f in polynomials for name in f._names()}
    return ring._frame_over(names) if len(names) <= NARROW else None


def _reach(frame: Frame, divisors: Sequence[Polynomial]) -> Reach:
    return reach(frame, [g._in(frame) for g in divisors], sum(g._height(tight=True) for g in divisors))


def _bytes(f: Polynomial, g: Polynomial, frame: Frame) -> int:
    """Bound the memory for dividing f by g."""
    raw, known = f._in(frame), getattr(g, "_reach", None) if frame is g._frame else None
    shape = len(raw), int(raw.total_degree()), f._height()
    if known is None:
        divisor = g._in(frame)
        rough = division_bytes(
            rough_reach(frame, len(divisor), int(divisor.total_degree()), g._height()), *shape
        )
        if rough <= current().polynomial_bytes:
            return rough
        known = _reach(frame, [g])
        if frame is g._frame:
            g._reach = known
    return division_bytes(known, *shape)


def _has_unit_lead(g: Polynomial) -> bool:
    return g._ring._base._is_field or bool(g.lc() == 1) or not g._ring._base._variables


def _long_division(f: Polynomial, g: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Divide in one variable, by a polynomial whose leading coefficient must have an inverse."""
    lists: list[list[Any]] = [coefficient_list(h, "a division") for h in (f, g)]
    rest, (*lower, lead) = lists
    inverse, steps, digits = (
        lead if lead == 1 else 1 / lead,
        [(at, -b) for at, b in enumerate(lower) if b],
        [],
    )
    while len(rest) > len(lower):
        digits.append(factor := rest.pop() * inverse)
        start = len(rest) - len(lower)
        for at, value in steps if factor else ():
            rest[start + at] += factor * value
    return f._ring(digits[::-1]), f._ring(rest)


def quo_rem(f: Polynomial, other: Any) -> tuple[Polynomial, Polynomial]:
    """Return ``(q, r)`` with ``f == q * other + r``, by division in the ring's term order.

    Over a field the leading monomial of ``other`` divides no monomial of ``r``. Over ``ZZ`` the
    coefficients are divided with remainder too.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> (x**2 + y).quo_rem(x - 1)
    (x + 1, y + 1)
    """
    f, g = with_argument(f, other)
    if not g:
        raise DivisionError("division by the zero polynomial")
    if f._ring._dense_type and (pair := dense.quo_rem(f, g)):
        return pair
    ring, frame = f._ring, _flint_frame(f._ring, f, g)
    if frame is None and ring.ngens() == 1 and not ring._base._flint_type and _has_unit_lead(g):
        return _long_division(f, g)
    if frame is None:
        quotients, rest = SparseDivisors(ring, [g], rounding="flint").divide(f)
        return ring._from_terms(quotients.get(0, {})), rest
    a, b = f._in(frame), g._in(frame)

    def divide() -> list[Any]:
        if ring._base._is_field:
            return list(divmod(a, b))
        return list(map(frame.from_integer, divmod(frame.to_integer(a), frame.to_integer(b))))

    q, r = guarded(frame, divide, _bytes(f, g, frame), "a division")
    return ring._from_raw(frame, q), ring._from_raw(frame, r)


def quotient(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f // g."""
    return quo_rem(f, g)[0]


def remainder(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f % g. The common case, a small division by a lead that is a unit, goes straight to FLINT."""
    ring, frame = f._ring, f._ring._frame
    if frame is not None and ring._has_native_order and not ring._dense_type and (divisor := g._in(frame)):
        is_unit = ring._base._is_field or abs(divisor.leading_coefficient()) == 1
        if is_unit and _bytes(f, g, frame) <= current().polynomial_bytes:
            return ring._from_raw(frame, f._in(frame) % divisor)
    return quo_rem(f, g)[1]


def exact_ratio(f: Polynomial, g: Polynomial) -> Polynomial | None:
    """Return f / g, over the field of fractions of the base ring, or ``None`` if that is no polynomial."""
    if g.is_constant():
        if not g:
            raise DivisionError("division by zero")
        divisor = g._terms()[()]
        if f._ring._base._flint_type:
            return over_field(f) * (1 / Fraction(divisor))
        scaled: Polynomial = f * (1 / divisor)
        return scaled
    if f._ring._base._variables and not f._ring._base._is_field and not (pair := quo_rem(f, g))[1]:
        return pair[0]
    q, r = quo_rem(over_field(f), over_field(g))
    return None if r else q


class Divisors:
    """Polynomials of one ring, prepared for taking many remainders."""

    def __init__(self, ring: PolynomialRing, divisors: Sequence[Polynomial]) -> None:
        self._ring, self._divisors = ring, [g for g in divisors if g]
        self._is_wide = len({name for g in self._divisors for name in g._names()}) > NARROW
        self._reaches: dict[tuple[str, ...], Reach] = {}

    @functools.cached_property
    def _sparse(self) -> SparseDivisors:
        return SparseDivisors(self._ring, self._divisors)

    def remainder(self, f: Polynomial) -> Polynomial:
        """Divide by each of the divisors in turn, until the remainder no longer changes."""
        ring = self._ring
        if ring._dense_type and ring._base._is_field and len(self._divisors) == 1:
            return f % self._divisors[0]
        frame = _flint_frame(ring, f, *self._divisors) if ring._base._is_field and not self._is_wide else None
        if frame is None:
            return self._sparse.divide(f)[1]
        start, raws = f._in(frame), [g._in(frame) for g in self._divisors]

        def divide() -> list[Any]:
            before, raw = None, start
            while before is None or raw != before:
                before = raw
                for divisor in raws:
                    raw = raw % divisor
            return [raw]

        if frame.names not in self._reaches:
            self._reaches[frame.names] = _reach(frame, self._divisors)
        bound = division_bytes(self._reaches[frame.names], len(start), int(start.total_degree()), f._height())
        (rest,) = guarded(frame, divide, bound, "a remainder")
        return ring._from_raw(frame, rest)


def reduced(f: Polynomial, divisors: Any) -> Polynomial:
    """Return the remainder by a list of polynomials, or the normal form by an ideal.

    Over ``ZZ`` only integer multiples are taken away, down to the least absolute value.

    Examples
    --------
    >>> from polykern import ZZ
    >>> a, b = ZZ["a,b"].gens()
    >>> (6*a).reduce([4*a]), (a**2 + b).reduce([a - b])
    (2*a, b^2 + b)
    """
    if hasattr(divisors, "basis_is_groebner"):
        normal_form: Polynomial = divisors.reduce(f)
        return normal_form
    others = []
    for divisor in [divisors] if isinstance(divisors, str) or is_polynomial(divisors) else divisors:
        f, other = with_argument(f, f._ring._literal(divisor) if isinstance(divisor, str) else divisor)
        others.append(other)
    return Divisors(f._ring, [moved(g, f._ring) for g in others]).remainder(f)


def divides(f: Polynomial, other: Any) -> bool:
    """Tell whether ``other`` is a multiple of this polynomial."""
    divisor, dividend = with_argument(f, other)
    return not (dividend % divisor if divisor else dividend)


def pseudo_quo_rem(f: Polynomial, other: Any) -> tuple[Polynomial, Polynomial]:
    """Divide in one variable, after multiplying by the power of the divisor's lead that avoids fractions."""
    f, g = with_argument(f, other)
    return quo_rem(f * f._ring(g.lc()) ** max(f._degree() - g._degree() + 1, 0), g)
