"""Irreducible and squarefree factors, roots and square roots."""

from __future__ import annotations

import functools
import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import shorten, simplest, to_integer
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.polynomials import dense, kronecker
from polykern.rings.polynomials.coercion import frame_for
from polykern.rings.polynomials.divisibility import divisor_bytes, normalised
from polykern.rings.polynomials.factorization import Factorization, prime_factors
from polykern.rings.polynomials.guard import guarded
from polykern.rings.polynomials.terms import compare, leading

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def _content_and_factors(f: Polynomial, squarefree: bool = False) -> tuple[Any, list[tuple[Polynomial, int]]]:
    """Return the content with its sign, and the factors that are not constant, each in its usual scale."""
    if not f:
        raise InputError("zero has no factorization")
    ring, base = f._ring, f._ring._base
    found = dense.factors(f, squarefree) if ring._dense_type and base.is_exact() else None
    if found is None and base._flint_type and base.is_exact():
        found = _flint_factors(f, squarefree)
    if found is None:
        found = [] if f.is_constant() and base._is_field else base._factors(f)
    if base._flint_type and not base._characteristic and not (ring._is_univariate and base._is_field):
        factors = [(-g if g.lc() < 0 else g, count) for g, count in found]
    else:
        factors = [(normalised(g), count) for g, count in found]
    leads = math.prod((ring._term((), leading(g)[1]) ** count for g, count in factors), start=ring.one())
    return (ring._term((), leading(f)[1]) // leads)._terms()[()], factors


def _flint_factors(f: Polynomial, squarefree: bool) -> list[tuple[Polynomial, int]]:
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
    return [
        (ring._from_raw(frame, g), int(power.total_degree())) for g, power in zip(parts[::2], parts[1::2])
    ]


def factor_key(pair: tuple[Polynomial, int]) -> Any:
    """Return what sorts factors as Sage does: by degree, by multiplicity, and then as polynomials."""
    g, count = pair
    return g._degree(), count * g._ring._base.is_exact(), functools.cmp_to_key(compare)(g)


def factor(f: Polynomial, proof: bool | None = None) -> Factorization:
    """Factor into a unit and irreducible polynomials, by rising degree and then multiplicity.

    Over a field they are monic, but in several variables over ``QQ``, where they have coprime integer
    coefficients. Over ``ZZ`` the content is split into primes too.
    The result is always proved, whatever ``proof`` says.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> (2*x**3 - 2*x*y**2).factor()
    (2) * (x - y) * x * (x + y)
    """
    ring = f._ring
    unit, factors = _content_and_factors(f)
    if ring._base is ZZ:
        factors += [
            (ring._term((), prime), count)
            for prime, count in prime_factors(
                abs(int(unit)), "the content, which change_ring(QQ).factor() leaves whole,"
            )
        ]
        unit = 1 if unit > 0 else -1
    factors.sort(key=lambda pair: factor_key(pair) if pair[0]._names() or ring._is_univariate else (0,))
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


def _number_root(number: Any, base: BaseRing, n: int) -> Any:
    """Return an n-th root of a plain number in its ring, the positive or least one; or ``None``."""
    if base in (ZZ, QQ):
        top, bottom = (int(flint.fmpz(abs(part)).root(n)) for part in (number.numerator, number.denominator))
        guess = Fraction(-top if number < 0 else top, bottom)
        return simplest(guess) if guess**n == number else None
    found = (base[["@root"]].gen() ** n - base._element(number)).roots(multiplicities=False)
    return (min if base._characteristic else max)(found, key=base._rank, default=None)


def _root(f: Polynomial, n: int) -> Polynomial | None:
    if not f:
        return f
    content, factors = _content_and_factors(f, squarefree=True)
    root = None if any(count % n for _, count in factors) else _number_root(content, f._ring._base, n)
    return (
        None if root is None else math.prod((g ** (count // n) for g, count in factors), start=f._ring(root))
    )


def nth_root(f: Polynomial, n: Any) -> Polynomial:
    """Return a polynomial of the same ring whose n-th power is this one, or raise ``ValueError``."""
    root = _root(f, to_integer(n, "the order of a root", 1))
    if root is None:
        raise InputError(
            f"{shorten(repr(f))} is no power {n} of a polynomial, and an exponent must be an integer"
        )
    return root


def radical(f: Polynomial) -> Polynomial:
    """Return the product of the irreducible factors, each taken once."""
    return math.prod((g for g, _ in factor(f)), start=f._ring.one())


def roots(
    f: Polynomial, ring: BaseRing | None = None, multiplicities: bool = True, algorithm: str | None = None
) -> list[Any]:
    """List the roots of a polynomial in one variable, in its base ring or in another.

    In ``AA``, ``QQbar``, ``RR`` and ``CC`` they ascend, the real ones first. Elsewhere they come in the
    order of the monic factors.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x"]("(2*x - 1)*(x + 3)^2*(x^2 - 2)").roots()
    [(Fraction(1, 2), 1), (-3, 2)]
    """
    if not f.is_univariate():
        raise InputError("only a polynomial in one variable has a list of roots")
    base = f._ring._base if ring is None else ring
    if not isinstance(base, BaseRing):
        raise InputTypeError(f"expected a ring for the roots, such as QQbar, not {type(base).__name__}")
    if not f:
        raise InputError("zero has no factorization, and every number is a root of it")
    pairs = base._roots(f)
    if pairs is None:
        f = f if base is ZZ and f._ring._base is QQ else f.change_ring(base)
        if (pairs := dense.roots(f)) is None:
            linear = [(g, count) for g, count in _content_and_factors(f)[1] if g._degree() == 1]
            found = [(-g.constant_coefficient() / g.lc(), count) for g, count in linear]
            pairs = [(base(root), count) for root, count in found if root in base]
        is_by_count = multiplicities or not base._characteristic
        pairs.sort(key=lambda pair: (pair[1] * is_by_count, base._rank(-pair[0])))
    if multiplicities and not base.is_integral_domain():
        raise InputError(f"a root in {base._name} has no multiplicity: pass multiplicities=False")
    return pairs if multiplicities else [root for root, _ in pairs]


def is_square(f: Polynomial, root: bool = False) -> bool | tuple[bool, Polynomial | None]:
    """Tell whether this is a square in its ring; with ``root``, also give a square root or ``None``."""
    found = _root(f, 2)
    return (found is not None, found) if root else found is not None


def is_irreducible(f: Polynomial) -> bool:
    """Tell whether this is no unit, and no product of two that are none."""
    return bool(f) and [count for _, count in f.factor()] == [1]


def is_squarefree(f: Polynomial) -> bool:
    """Tell whether no irreducible factor is repeated."""
    return bool(f) and all(count == 1 for _, count in f.factor())
