"""Arithmetic in one variable, on FLINT's lists of coefficients.

Each operation returns ``None`` where it does not apply: over a ring that FLINT lacks, for a few terms of a
huge degree, or if the result may be past the limits. The methods for several variables then take over.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.exact import ExactFraction, ExactInteger
from polykern.core.limits import current
from polykern.core.model import Terms
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.flint_types import FlintType, modular
from polykern.rings.polynomials.frame import WORKSPACE, fits, require_room
from polykern.rings.polynomials.guard import capped

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

#: Up to this degree, a polynomial is held with all its zeros however few terms it has.
_LOW_DEGREE = 1 << 20
_WORD_BYTES = 8
NUMBERS = frozenset([int, Fraction, ExactInteger, ExactFraction])


def type_over(base: BaseRing) -> FlintType | None:
    """Return FLINT's type of the polynomials in one variable over a ring, if it has one."""
    ring: Any = base
    if hasattr(ring, "frobenius_endomorphism"):
        modulus = flint.fmpz_mod_poly_ctx(ring._characteristic)(list(map(int, ring.modulus().list())))
        field = flint.fq_default_ctx(modulus=modulus, check_prime=False)
        ground, element = ring._ground._flint_type, ring._element_class
        return ground._replace(  # type: ignore[no-any-return]
            univariate=flint.fq_default_poly_ctx(field),
            to_flint=lambda e: field(ring._plain(e)._raw if e else 0),
            from_flint=lambda e: element(ring, ground.univariate(e.to_list())),
        )
    if not base._matrix_type and hasattr(base, "_residue"):
        return modular(ring._characteristic)._replace(
            to_flint=lambda n: int(ring(n)), from_flint=lambda n: ring._element(int(n))
        )
    kind: FlintType | None = base._matrix_type
    return kind


def _low_degree(ring: PolynomialRing) -> int:
    """In GF(p^k) even a zero takes k words, so fewer of them are held."""
    return _LOW_DEGREE // (1 + ring._residue_bits // (4 * ring._characteristic.bit_length() + 1))


def packed(f: Polynomial) -> Any:
    """Return FLINT's polynomial in one variable, or ``None``."""
    if f._dense is None and (kind := f._ring._dense_type):
        terms, top = f._terms(), f._degree()
        if top <= _low_degree(f._ring) + 16 * len(terms):
            if not kind.characteristic:
                require_room(terms.values(), "a polynomial")
            low = min((key[0][1] if key else 0 for key in terms), default=0)
            values = [kind.to_flint(0)] * (top + 1 - low)
            for key, value in terms.items():
                values[(key[0][1] if key else 0) - low] = kind.to_flint(value)
            f._dense = kind.univariate(values).left_shift(int(low))
    return f._dense


def terms_of(f: Polynomial) -> Terms:
    """Return the sparse terms of a polynomial that is held densely."""
    name, plain = f._ring._names[0], f._ring._dense_type.from_flint
    return {((name, n),) if n else (): plain(c) for n, c in enumerate(f._dense.coeffs()) if c != 0}


def height(raw: Any) -> int:
    """Return the bits of the longest numerator over the common denominator, plus those of that."""
    if type(raw) is flint.fmpq_poly:
        return int(raw.numer().height_bits() + (raw.denom() - 1).bit_length())
    return int(raw.height_bits()) if type(raw) is flint.fmpz_poly else 0


def both(f: Polynomial, g: Polynomial) -> tuple[Any, Any] | None:
    """Return FLINT's polynomials for two of one ring, if both have one."""
    a, b = f._dense, g._dense
    if a is None or b is None:
        a, b = packed(f), packed(g)
    return None if a is None or b is None else (a, b)


def _bits(length: int, f: Polynomial, g: Polynomial, times: int = 1, carries: int = 0) -> int | None:
    """Bound the coefficients of a result by those of f and so many times g's; ``None`` if it may not fit."""
    if size := f._ring._residue_bits:
        return 0 if fits(WORKSPACE * length, size, _WORD_BYTES) else None
    for tight in (False, True):
        bits = f._height(tight) + times * (g._height(tight) + carries)
        if fits(WORKSPACE * length, bits, _WORD_BYTES):
            return bits
    return None


def _guarded(f: Polynomial, operation: Callable[[], Any], length: int, bits: int, what: str) -> list[Any]:
    """Wrap the polynomials that an operation lists; if they may be too large, a child process finds them."""
    ring = f._ring
    if ring._residue_bits or WORKSPACE * length * (bits // 8 + _WORD_BYTES) <= current().polynomial_bytes:
        return list(map(ring._from_dense, operation()))
    found = capped(lambda: [raw.coeffs() for raw in operation()], what)
    return [ring._from_dense(ring._dense_type.univariate(values)) for values in found]


def constant(ring: PolynomialRing, plain: Any) -> Polynomial:
    """Return an element of the base ring as a polynomial."""
    return ring._from_dense(ring._dense_type.univariate([ring._dense_type.to_flint(plain)]))


def add(f: Polynomial, g: Polynomial, subtract: bool = False) -> Polynomial | None:
    """Return f + g or f - g."""
    if not (pair := both(f, g)):
        return None
    a, b = pair
    bits = 0 if f._ring._residue_bits else _bits(max(len(a), len(b)), f, g, carries=1)
    return None if bits is None else f._ring._from_dense(a - b if subtract else a + b, bits)


def multiply(f: Polynomial, g: Polynomial, below: int | None = None) -> Polynomial | None:
    """Return f * g, or its terms below a degree."""
    if not (pair := both(f, g)):
        return None
    a, b = pair
    length = len(a) + len(b)
    if (bits := _bits(length, f, g, carries=length.bit_length())) is None:
        return None
    return f._ring._from_dense(a * b if below is None else a.mul_low(b, min(below, length)), bits)


def power(f: Polynomial, n: int) -> Polynomial | None:
    """Return a power of a polynomial that is not constant."""
    if (raw := packed(f)) is None or (top := raw.degree()) < 1 or n < 0:
        return None
    if raw.truncate(top).is_zero():
        if n * top > _low_degree(f._ring) or raw[top] != 1:
            return None
        return f._ring._from_dense(raw.left_shift((n - 1) * top) if n else raw**0, 1)
    bits = _bits(n * top, f, f, n, top.bit_length())
    return None if bits is None else f._ring._from_dense(raw**n, bits)


def _is_divisor(ring: PolynomialRing, raw: Any) -> bool:
    """Tell whether FLINT can divide by a polynomial: modulo n it aborts unless the lead has an inverse."""
    if raw.is_zero() or ring._base._is_field or ring._base is ZZ:
        return not raw.is_zero()
    return math.gcd(int(raw[raw.degree()]), ring._characteristic) == 1


def quo_rem(f: Polynomial, g: Polynomial) -> tuple[Polynomial, Polynomial] | None:
    """Return the quotient and the remainder."""
    if not (pair := both(f, g)) or not _is_divisor(f._ring, pair[1]):
        return None
    a, b = pair
    steps = max(len(a) - len(b), 0) + 1 if len(b) > 1 else 1
    # FLINT multiplies a long dividend by a huge power of the lead; term by term, fractions cost far less.
    if steps > 200 + 20 * len(b) and type(b) is flint.fmpq_poly and abs(b[b.degree()] * b.denom()) != 1:
        return None
    q, r = _guarded(f, lambda: divmod(a, b), len(a), f._height() + 2 * steps * g._height(), "a division")
    return q, r


def power_mod(f: Polynomial, n: int, g: Polynomial) -> Polynomial | None:
    """Return f^n modulo g, over a finite ring."""
    if not f._ring._residue_bits or not (pair := both(f, g)) or not _is_divisor(f._ring, pair[1]):
        return None
    a, b = pair
    return f._ring._from_dense((a % b).pow_mod(n, b)) if b.degree() > 0 and n > 2 else None


def gcd(f: Polynomial, g: Polynomial) -> Polynomial | None:
    """Return the gcd: monic over a field, and with a positive lead over ``ZZ``."""
    if not (pair := both(f, g)) or not f._ring._base.is_integral_domain():
        return None
    a, b = pair
    length = len(a) + len(b)
    found: Polynomial = _guarded(f, lambda: [a.gcd(b)], length, f._height() + g._height() + length, "a gcd")[
        0
    ]
    return found


def factors(f: Polynomial, squarefree: bool) -> list[tuple[Polynomial, int]] | None:
    """List the factors that are not constant, each up to a unit, with their multiplicities."""
    if (raw := packed(f)) is None or not f._ring._base.is_integral_domain():
        return None

    def listed() -> list[Any]:
        found = (raw.factor_squarefree() if squarefree else raw.factor())[1]
        return [part for g, count in found for part in (g, (g**0).left_shift(int(count)))]

    # A multiplicity travels from a child process as a degree.
    parts = _guarded(f, listed, 4 * len(raw), f._height() + len(raw), "a factorization")
    return [(g, power._degree()) for g, power in zip(parts[::2], parts[1::2])]


def roots(f: Polynomial) -> list[tuple[Any, int]] | None:
    """List the roots in a finite field, with their multiplicities."""
    base = f._ring._base
    if not (base._characteristic and base._is_field) or (raw := packed(f)) is None:
        return None
    found = raw.roots() if raw.degree() > 0 else []
    return [(base._element(f._ring._dense_type.from_flint(root)), int(count)) for root, count in found]


def resultant(f: Polynomial, g: Polynomial) -> Polynomial | None:
    """Return the resultant, as a constant."""
    if not f._ring._base._flint_type or not (pair := both(f, g)):
        return None
    a, b = pair
    bits = sum(len(p) * (q._height(tight=True) + len(a + b).bit_length()) for p, q in ((a, g), (b, f)))
    if not f._ring._residue_bits and not fits(len(a) + len(b), bits, 0):
        return None
    return f._ring._from_dense(f._ring._dense_type.univariate([a.resultant(b)]))


def value(f: Polynomial, point: Any) -> Any:
    """Return f at an element of the base ring or at a polynomial of its own ring."""
    ring, raw = f._ring, packed(f)
    if raw is None:
        return None
    base, kind = ring._base, ring._dense_type
    if type(point) is type(f):
        if point._ring is not ring or (inner := packed(point)) is None:
            return None
        bits = _bits(len(raw) * len(inner), f, point, len(raw), len(inner).bit_length() + 1)
        composed = raw.compose if ring._residue_bits else raw
        return None if bits is None else ring._from_dense(composed(inner))
    if ring._residue_bits:
        is_own = type(point) in (int, ExactInteger) or (hasattr(point, "parent") and point.parent() is base)
        return base._element(kind.from_flint(raw(kind.to_flint(point)))) if is_own else None
    if type(point) not in NUMBERS:
        return None
    top, bottom = point.as_integer_ratio()
    if len(raw) * (top.bit_length() + bottom.bit_length() - 2) > 3 * current().digits:
        return None
    if bottom == 1:
        return base._element(kind.from_flint(raw(int(top))))
    return base._element(QQ._flint_type.from_flint(raw(flint.fmpq(top, bottom))))
