"""Elimination, and what follows from it: intersections and quotients, all on generators."""

from __future__ import annotations

import functools
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from polykern.rings.ideals.bases import basis_of, evident_basis, occurring
from polykern.rings.ideals.toric_binomials import binomial_basis
from polykern.rings.polynomials.coercion import moved
from polykern.rings.polynomials.orders import TermOrder

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def eliminated(
    ring: PolynomialRing, generators: Sequence[Polynomial], names: Collection[str]
) -> list[Polynomial]:
    """Return generators of the polynomials of the ideal in which these variables do not occur."""
    used = occurring(ring, generators)
    dropped, kept = [name for name in used if name in names], [name for name in used if name not in names]
    if not dropped:
        return list(generators)
    order: str = TermOrder("degrevlex", len(dropped))
    if kept:
        order += TermOrder("degrevlex", len(kept))
    blocks = ring.change_ring(names=dropped + kept, order=order)
    given = [moved(f, blocks) for f in generators if f]
    basis = evident_basis(blocks, given)
    if basis is None and ring._base._is_field:
        basis = binomial_basis(blocks, given, len(dropped))
    if basis is None:
        basis = basis_of(blocks, given)
    return [moved(f, ring) for f in basis if set(dropped).isdisjoint(f._names())]


def with_new_variable(ring: PolynomialRing) -> tuple[PolynomialRing, str]:
    """Return the ring with one more variable, and its name."""
    name = "t"
    while name in ring._index:
        name += "'"
    return ring._extended([name]), name


def intersection(
    ring: PolynomialRing, first: Sequence[Polynomial], second: Sequence[Polynomial]
) -> list[Polynomial]:
    """Eliminate t from t I + (1 - t) J."""
    wider, name = with_new_variable(ring)
    t = wider.gen(ring.ngens())
    mixed = [t * moved(f, wider) for f in first] + [(1 - t) * moved(g, wider) for g in second]
    return [moved(f, ring) for f in eliminated(wider, mixed, [name])]


def quotient(
    ring: PolynomialRing, first: Sequence[Polynomial], second: Sequence[Polynomial]
) -> list[Polynomial]:
    """Return generators of I : J, the intersection of the (I ∩ (g)) / g over the non-zero generators of J."""
    parts = [[f // g for f in intersection(ring, first, [g])] for g in second]
    return functools.reduce(functools.partial(intersection, ring), parts) if parts else [ring.one()]
