"""The short way to the basis of an ideal whose generators have at most two terms: ``polykern.toric``.

That knows only differences of monomials. If the generators x^u - c x^v make c a multiplicative function of
u - v, then scaling the variables turns them into differences, and the function gives the coefficients back.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.limits import require
from polykern.core.model import monomial
from polykern.rings.ideals.bases import from_dense, occurring, order_of, to_dense
from polykern.rings.polynomials.orders import weight_rows

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import BaseRing
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing
    from polykern.toric.budget import Budget
    from polykern.toric.whole_arrays import Rows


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

    given = [list(map(list, to_dense(f, names))) for f in generators]
    _require_degrees(given)
    with Budget("a Gröbner basis of binomials") as budget:
        ratio = _ratios(ring._base, [pair for pair in zip(generators, given) if len(pair[1]) == 2], budget)
        if ratio is None:
            return None
        if dropped:
            basis = binomials.eliminated(given, dropped, budget)
        else:
            basis = binomials.basis(given, weight_rows(order_of(ring, names)), budget)
    _require_degrees(basis)
    return polynomials(ring, names, basis, ratio)


def _require_degrees(basis: list[Rows]) -> None:
    degree = max((sum(term) for f in basis for term in f), default=0)
    require("exponent", degree, "the degree of a Gröbner basis")


def _one(_: Rows) -> int:
    return 1


def polynomials(
    ring: PolynomialRing, names: Sequence[str], basis: Iterable[Rows], ratio: Callable[[Rows], Any] = _one
) -> list[Polynomial]:
    """Return each lead less its tail, if it has one, times the ratio of the two."""
    plain, kind = ring._base._plain, ring._base._flint_type

    def polynomial(f: Rows) -> Polynomial:
        terms = zip(f, (plain(1), plain(-ratio(f) if len(f) == 2 else 0)))
        if kind:
            return from_dense(ring, names, {tuple(key): kind.to_flint(value) for key, value in terms})
        return ring._from_pairs((monomial(zip(names, key)), value) for key, value in terms)

    return list(map(polynomial, basis))


def _difference(terms: Rows) -> list[int]:
    return [own - other for own, other in zip(*terms)]


def _ratios(
    base: BaseRing, generators: list[tuple[Polynomial, Rows]], budget: Budget
) -> Callable[[Rows], Any] | None:
    """Return the function that gives c for the u and v of each x^u - c x^v, if the generators have one."""
    from polykern.toric.lattices import Preimages

    ratios = [-b / a for a, b in (map(base._element, f._terms().values()) for f, _ in generators)]
    if all(ratio == 1 for ratio in ratios):
        return _one
    preimages = Preimages([_difference(terms) for _, terms in generators], budget)

    def ratio_of(terms: Rows) -> Any:
        factors = preimages.factors(_difference(terms))
        assert factors is not None
        powers = (
            base._power(base._plain(c if n > 0 else 1 / c), abs(n)) for c, n in zip(ratios, factors) if n
        )
        return math.prod(map(base._element, powers), start=base.one())

    return ratio_of if [ratio_of(terms) for _, terms in generators] == ratios else None
