"""The digits of an algebraic number, and its text."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import InputError
from polykern.core.numbers import Number, format_number, to_number
from polykern.core.rationals import from_fmpq
from polykern.rings.base.algebraic import roots
from polykern.rings.base.algebraic.roots import precisions
from polykern.rings.base.base_rings import QQ
from polykern.rings.base.real_numbers import decimal

if TYPE_CHECKING:
    from polykern.rings.base.algebraic.number import AlgebraicNumber

_SHOWN_DIGITS = 16


def _fraction(point: Any) -> Fraction:
    """Return FLINT's ball of radius 0 as a fraction."""
    mantissa, exponent = map(int, point.man_exp())
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def ends(part: Any) -> tuple[Fraction, Fraction]:
    """Return the ends of a real ball."""
    middle, radius = _fraction(part.mid()), _fraction(part.rad())
    return middle - radius, middle + radius


def parts_of(z: AlgebraicNumber, bits: int) -> tuple[Fraction, Fraction]:
    """Return the real and the imaginary part, each with a relative error below 2^-bits."""
    if not z or (z._recipe is None and z._root.degree == 1):
        return Fraction(z._as_constant()), Fraction(0)
    is_real = z._is_real()
    is_imaginary = (
        not is_real
        and all(z._ball(each).real.contains(0) for each in roots.QUICK_BITS)
        and (z * z)._is_real()
    )
    for working in precisions(bits + 8):
        ball = z._ball(working)
        parts = [flint.arb(0) if is_imaginary else ball.real, ball.imag]
        if all(part.is_zero() or part.rel_accuracy_bits() > bits + 1 for part in parts):
            break
    return _fraction(parts[0].mid()), _fraction(parts[1].mid())


def interval(z: AlgebraicNumber, width: Any) -> tuple[Number, Number]:
    """Return rational bounds on a real number that are at most so far apart."""
    z._require_real("an interval")
    most = to_number(width, "the width of an interval")
    if most <= 0:
        raise InputError("the width of an interval must be positive")
    pairs = (ends(part) for bits in precisions() if (part := z._ball(bits).real).is_finite())
    low, high = next(pair for pair in pairs if pair[1] - pair[0] <= most)
    return QQ(low), QQ(high)


def formatted(z: AlgebraicNumber, specification: str) -> str:
    """Take the formats of a float, with as many right digits as they ask for."""
    if specification[-1:] not in tuple("eEfFgG%"):
        return format(repr(z), specification)
    if not z._is_real():
        return format(complex(z), specification)
    digits = (
        20 + max(map(int, re.findall(r"\d+", specification)), default=0) + len(format_number(math.floor(z)))
    )
    return format(decimal(parts_of(z, 4 * digits)[0], digits), specification)


def _may_have_rational_parts(z: AlgebraicNumber) -> bool:
    """If it has, then a multiple that is an algebraic integer has integer parts."""
    scale = z._value.denom() * z._root.modulus.leading_coefficient() ** z._value.degree()
    ball = z._ball(64) * scale
    return bool(ball.real.contains_integer() and ball.imag.contains_integer())


def rational_parts(z: AlgebraicNumber) -> tuple[Any, Any] | None:
    """Return both parts, if a small field shows them to be rational."""
    if z._recipe is None and z._root.degree == 1:
        return z._as_constant(), 0
    if (
        z._recipe is None
        and z._root.degree <= roots.SMALL_DEGREE
        and _may_have_rational_parts(z)
        and (imaginary := parts_of(z, 8)[1])
    ):
        own = roots.minimal_polynomial(z._root, z._value)
        if own.degree() == 2:
            real, square = from_fmpq(-own[1] / 2), from_fmpq(own[0] - own[1] ** 2 / 4)
            height = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
            if height**2 == square:
                return real, height if imaginary > 0 else -height
    return None


def _texts(z: AlgebraicNumber) -> list[str]:
    """Write both parts: exactly if both are rational, and else as digits that end in a question mark."""
    parts = parts_of(z, 4 * _SHOWN_DIGITS + 8)
    if known := rational_parts(z):
        return list(map(format_number, known))
    texts = (f"{decimal(part, _SHOWN_DIGITS):.{_SHOWN_DIGITS}g}" if part else "0" for part in parts)
    return [
        text if text == "0" else re.sub(r"(e\+?|$)", lambda end: "?" + end[0][:1], text, count=1)
        for text in texts
    ]


def text_of(z: AlgebraicNumber) -> str:
    """Write a number as Sage does."""
    real, imaginary = _texts(z)
    if imaginary == "0":
        return real
    sign, size = ("-", imaginary[1:]) if imaginary[0] == "-" else ("+", imaginary)
    term = "I" if size == "1" else f"{size}*I"
    return sign.strip("+") + term if real == "0" else f"{real} {sign} {term}"


def to_sympy(z: AlgebraicNumber) -> Any:
    """Return SymPy's root of the minimal polynomial, in radicals up to degree 2."""
    import sympy

    own, x = z._as_root(), sympy.Symbol("x")
    candidates = sympy.Poly(z.minpoly().to_sympy(), x).all_roots()
    for bits in precisions():
        with flint.ctx.workprec(bits):
            near = [each for each in candidates if _sympy_ball(each, bits).overlaps(own.ball(bits))]
        if len(near) == 1:
            break
    return near[0]


def _sympy_ball(number: Any, bits: int) -> Any:
    """Return a generous ball around SymPy's value of a number."""
    real, imaginary = (flint.arb(str(part)) for part in number.evalf(bits // 3).as_real_imag())
    error = flint.arb(0, (abs(real) + abs(imaginary)) * flint.arb(2) ** (-bits // 2))
    return flint.acb(real + error, imaginary + error)
