"""Irreducible and squarefree factors, roots and square roots."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import InputError
from polykern.core.numbers import Number, simplest
from polykern.rings.polynomials import kronecker
from polykern.rings.polynomials.coercion import frame_for
from polykern.rings.polynomials.divisibility import divisor_bytes
from polykern.rings.polynomials.factorization import Factorization, prime_factors
from polykern.rings.polynomials.guard import guarded
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import BaseRing
    from polykern.rings.polynomials.polynomial import Polynomial


def _content_and_factors(
    f: Polynomial, squarefree: bool = False
) -> tuple[Number, list[tuple[Polynomial, int]]]:
    """Return the content with its sign, and the factors that are not constant: monic modulo a prime."""
    if not f:
        raise InputError("zero has no factorization")
    ring, frame = f._ring, frame_for(f)
    raw = f._in(frame)
    # A multiplicity travels from a child process as an exponent: as a constant it could vanish.
    x = frame.context.gen(0)

    def as_one_list() -> list[Any]:
        try:
            factors = (raw.factor_squarefree() if squarefree else raw.factor())[1]
        except OverflowError:
            factors = kronecker.factors(raw, frame)
        return [part for g, count in factors for part in (g, x**count)]

    parts = guarded(frame, as_one_list, divisor_bytes(f, frame), "a factorization")
    factors, content = [], Fraction(leading(f)[1])
    for part, power in zip(parts[::2], parts[1::2]):
        g, count = ring._from_raw(frame, part), int(power.total_degree())
        if ring._characteristic:
            g = g.monic()
        elif g.lc() < 0:
            g = -g
        factors.append((g, count))
        content /= leading(g)[1] ** count
    return simplest(content), factors


def factor(f: Polynomial) -> Factorization:
    """Factor into a unit and irreducible polynomials with coprime integer coefficients.

    Over ``ZZ`` the content is split into primes too. Over ``GF(p)`` the factors are monic.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> (2*x**3 - 2*x*y**2).factor()
    (2) * x * (x - y) * (x + y)
    """
    ring = f._ring
    unit, factors = _content_and_factors(f)
    factors.sort(key=lambda pair: (pair[0].degree(), pair[0]._count(), str(pair[0]).replace("-", "*")))
    if not ring.base_ring().is_field():
        factors[:0] = [(ring._term((), prime), count) for prime, count in prime_factors(abs(int(unit)))]
        unit = 1 if unit > 0 else -1
    return Factorization(ring._term((), unit), factors)


def squarefree_decomposition(f: Polynomial) -> Factorization:
    """Split into a number and powers of coprime squarefree polynomials, one for each multiplicity.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x"]("3*(x^2 - 1)^2*(x + 2)").squarefree_decomposition()
    (3) * (x + 2) * (x^2 - 1)^2
    """
    unit, factors = _content_and_factors(f, squarefree=True)
    products: dict[int, Polynomial] = {}
    for g, count in factors:
        products[count] = products.get(count, 1) * g
    return Factorization(f._ring._term((), unit), [(products[count], count) for count in sorted(products)])


def _number_root(number: Number, prime: int) -> Number | None:
    if prime:
        is_square = prime == 2 or pow(int(number), prime // 2, prime) == 1
        root = int(flint.fmpz(number).sqrtmod(prime)) if is_square else None
        return None if root is None else min(root, prime - root)
    guess = Fraction(math.isqrt(abs(number.numerator)), math.isqrt(number.denominator))
    return simplest(guess) if guess**2 == number else None


def square_root(f: Polynomial) -> Polynomial | None:
    """Return a polynomial of the same ring whose square is f, or ``None``."""
    if not f:
        return f
    content, factors = _content_and_factors(f, squarefree=True)
    root = _number_root(content, f._ring._characteristic)
    if root is None or any(count % 2 for _, count in factors):
        return None
    return math.prod((g ** (count // 2) for g, count in factors), start=f._ring._term((), root))


def roots(f: Polynomial, ring: BaseRing | None = None, *, multiplicities: bool = True) -> list[Any]:
    """List the roots of a polynomial in one variable, largest first: in its base ring, or in another.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x"]("(2*x - 1)*(x + 3)^2*(x^2 - 2)").roots()
    [(Fraction(1, 2), 1), (-3, 2)]
    """
    f = f if ring is None else f.change_ring(ring)
    if not f.is_univariate():
        raise InputError("only a polynomial in one variable has a list of roots")
    base = f.base_ring()
    linear = [(g, count) for g, count in _content_and_factors(f)[1] if g.degree() == 1]
    found = [(-g.constant_coefficient() / Fraction(leading(g)[1]), count) for g, count in linear]
    pairs = sorted(((base(root), count) for root, count in found if root in base), reverse=True)
    return pairs if multiplicities else [root for root, _ in pairs]


def is_square(f: Polynomial, root: bool = False) -> bool | tuple[bool, Polynomial | None]:
    """Tell whether this is a square in its ring; with ``root``, also give a square root or ``None``."""
    found = square_root(f)
    return (found is not None, found) if root else found is not None


def is_irreducible(f: Polynomial) -> bool:
    """Tell whether this is no unit, and no product of two that are none."""
    return bool(f) and [count for _, count in f.factor()] == [1]


def is_squarefree(f: Polynomial) -> bool:
    """Tell whether no irreducible factor is repeated."""
    return bool(f) and all(count == 1 for _, count in f.factor())
