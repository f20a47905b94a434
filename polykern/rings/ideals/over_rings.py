"""Gröbner bases where the coefficients are no field.

Over ``ZZ`` the basis is strong: each leading term of the ideal, with its coefficient, is a multiple of one of
the basis (Kandri-Rody and Kapur, J. Symbolic Comput. 6, 1988). ``Zmod(n)`` is ``ZZ`` with one more generator,
and a parameter is one more variable, below all others.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputTypeError
from polykern.core.limits import require
from polykern.rings.base.base_rings import ZZ
from polykern.rings.base.residues import ResidueRing
from polykern.rings.polynomials.divisibility import normalised
from polykern.rings.polynomials.flattening import flat_ring, lifted, lowered
from polykern.rings.polynomials.orders import TermOrder
from polykern.rings.polynomials.sparse_division import SparseDivisors
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def flat_ideal(ring: PolynomialRing, generators: Sequence[Polynomial]) -> Ideal:
    """Return the ideal over a simpler ring that has the same normal forms."""
    base = ring._base
    if not isinstance(base, ResidueRing) and not base._variables:
        raise InputTypeError(f"Gröbner bases are not supported over {base._name}")
    flat, names = flat_ring(ring)
    order = ring._order + TermOrder("degrevlex", len(names)) if names else ring._order
    return flat.change_ring(order=order).ideal(
        [*map(lifted, generators), *([] if names else [base._characteristic])]
    )


def remainder(f: Polynomial, basis: Sequence[Polynomial]) -> Polynomial:
    """Return the normal form by a strong basis over ``ZZ``, with remainders that are not negative."""
    return SparseDivisors(f._ring, basis, rounding="down").divide(f)[1]


def _combinations(f: Polynomial, g: Polynomial) -> Iterator[Polynomial]:
    """Yield the combination in which the leading terms cancel, and the one that leads with their gcd."""
    ring, a, b = f._ring, int(f.lc()), int(g.lc())
    top, common = ring.monomial_lcm(f, g), math.gcd(a, b)
    first, second = f * ring.monomial_quotient(top, f), g * ring.monomial_quotient(top, g)
    if common > 1 or not ring.monomial_pairwise_prime(f, g):
        yield first * (b // common) - second * (a // common)
    if common not in (a, b):
        s = pow(a // common, -1, b // common)
        yield first * s + second * ((common - s * a) // b)


def _strong_basis(ring: PolynomialRing, generators: Sequence[Polynomial]) -> list[Polynomial]:
    def rank(f: Polynomial) -> Any:
        return ring._sort_key(leading(f)[0]), -f.lc()

    def divides(g: Polynomial, f: Polynomial) -> bool:
        return ring.monomial_divides(g, f) and not f.lc() % g.lc()

    basis: list[Polynomial] = []
    ticket = itertools.count()
    waiting = sorted((f.degree(), next(ticket), f) for f in generators)
    while waiting:
        new = normalised(remainder(heapq.heappop(waiting)[2], basis))
        if not new:
            continue
        outdated = [g for g in basis if divides(new, g)]
        basis = [g for g in basis if not divides(new, g)]
        for f in [*outdated, *(h for g in basis for h in _combinations(new, g))]:
            heapq.heappush(waiting, (f.degree(), next(ticket), f))
        basis.append(new)
        basis = [g.lt() + remainder(g - g.lt(), basis) for g in basis]
        require("terms", sum(f._count() for f in basis) + len(waiting), "a Gröbner basis")
    return sorted(basis, key=rank, reverse=True)


def basis_of(ring: PolynomialRing, generators: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the reduced basis, largest first."""
    if ring._base is ZZ:
        return _strong_basis(ring, generators)
    return [g for f in flat_ideal(ring, generators).groebner_basis() if (g := lowered(f, ring))]
