"""The short way to the basis of an ideal whose generators have at most two terms: ``polykern.toric``.

That knows only differences of monomials. If the generators x^u - c x^v make the c a multiplicative function
of u - v, then scaling the variables turns them into differences, and the function gives the coefficients back.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polykern.core.limits import require
from polykern.core.numbers import power
from polykern.rings.ideals.bases import from_dense, occurring, order_of, to_dense
from polykern.rings.polynomials.orders import weight_rows

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing
    from polykern.toric.arrays import Rows
    from polykern.toric.budget import Budget


def binomial_basis(
    ring: PolynomialRing, generators: Sequence[Polynomial], dropped: int = 0
) -> list[Polynomial] | None:
    """Return the reduced basis of generators that are not zero, or ``None`` if they are not of this kind.

    With ``dropped``, return the basis in degrevlex of the polynomials without the ring's first so many
    variables; those must all occur.
    """
    if any(len(f._terms()) > 2 for f in generators) or not (names := occurring(ring, generators)):
        return None
    from polykern.toric import binomials
    from polykern.toric.budget import Budget

    given = [to_dense(f, names) for f in generators]
    require("exponent", max(sum(key) for f in given for key in f), "the degree of a Gröbner basis")
    terms = [list(map(list, f)) for f in given]
    with Budget("a Gröbner basis of binomials") as budget:
        ratio = _ratios([f for f in given if len(f) == 2], ring._characteristic, budget)
        if ratio is None:
            return None
        if dropped:
            basis = binomials.eliminated(terms, dropped, budget)
        else:
            basis = binomials.basis(terms, weight_rows(order_of(ring, names)), budget)
    require(
        "exponent", max((sum(key) for f in basis for key in f), default=0), "the degree of a Gröbner basis"
    )
    return polynomials(ring, names, basis, ratio)


def polynomials(
    ring: PolynomialRing,
    names: Sequence[str],
    basis: Iterable[Rows],
    ratio: Callable[[Rows], Any] = lambda _: 1,
) -> list[Polynomial]:
    """Return each lead less its tail, if it has one, times the ratio of the two."""
    to_flint = ring._base._flint_type.to_flint
    return [
        from_dense(ring, names, {tuple(f[0]): 1} | {tuple(tail): to_flint(-ratio(f)) for tail in f[1:]})
        for f in basis
    ]


def _difference(terms: Iterable[Sequence[int]]) -> list[int]:
    first, second = terms
    return [own - other for own, other in zip(first, second)]


def _ratios(generators: list[dict[Any, int]], prime: int, budget: Budget) -> Callable[[Rows], Any] | None:
    """Return the function that gives c for the u and v of each x^u - c x^v, if the generators agree on one."""
    from polykern.toric.lattices import Preimages

    pairs = [tuple(f.values()) for f in generators]
    ratios = [-b * pow(a, -1, prime) % prime if prime else Fraction(-b, a) for a, b in pairs]
    if all(ratio == 1 for ratio in ratios):
        return lambda _: 1
    preimages = Preimages(list(map(_difference, generators)), budget)

    def ratio_of(terms: Iterable[Sequence[int]]) -> Any:
        factors = zip(ratios, preimages.factors(_difference(terms)) or ())
        if prime:
            return math.prod(pow(int(ratio), n, prime) for ratio, n in factors) % prime
        return math.prod(power(ratio, n) for ratio, n in factors if n and ratio != 1)

    return ratio_of if list(map(ratio_of, generators)) == ratios else None
