"""Elimination of variables, and the intersection and quotient of ideals."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from polykern.rings.ideals import bases
from polykern.rings.ideals.bases import from_dense, occurring, to_dense
from polykern.rings.ideals.groebner import hilbert, trial
from polykern.rings.ideals.groebner.buchberger import buchberger
from polykern.rings.ideals.groebner.exponents import Dense, degree_of, homogenized, widened
from polykern.rings.polynomials.coercion import moved
from polykern.rings.polynomials.orders import TermOrder

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

#: Takes homogeneous generators and the numerator of their Hilbert series to their basis in degrevlex.
Engine: TypeAlias = Callable[[list[Dense], Any], list[Dense]]


def eliminated(
    ring: PolynomialRing, generators: Sequence[Polynomial], names: Collection[str]
) -> list[Polynomial]:
    """Return a basis of the polynomials of the ideal in which these variables do not occur."""
    used = occurring(ring, generators)
    dropped, kept = [name for name in used if name in names], [name for name in used if name not in names]
    if not dropped:
        return [moved(f, ring) for f in ring.ideal(generators)._in_degrevlex._basis]
    order: str = TermOrder("degrevlex", len(dropped))
    if kept:
        order += TermOrder("degrevlex", len(kept))
    blocks = ring.change_ring(names=dropped + kept, order=order)
    given = [moved(f, blocks) for f in generators if f]
    basis = bases.evident_basis(blocks, given)
    if basis is None and ring._base._is_field:
        basis = bases.basis_of_binomials(blocks, given, len(dropped))
    if basis is None:
        basis = bases.basis_of(blocks, given)
    return [moved(f, ring) for f in basis if set(dropped).isdisjoint(f._names())]


def dense_intersection(
    first: Sequence[Dense], second: Sequence[Dense], numerators: Any, basis_of: Engine, divide: bool = False
) -> list[Dense]:
    """Return the reduced basis in degrevlex of I ∩ J, given theirs; or with ``divide``, of I : f for J = (f).

    Of the combinations of the u g for g in I and the u f + v f for f in J, those without u are v (I ∩ J).
    With u f + v in place of those, they are v (I : f). Once all is homogeneous, degrevlex eliminates u, and
    the Hilbert series follows from ``numerators``: the sum of those of I and J, or ``None``.
    """
    one = {(0,) * len(key): value**0 for key, value in itertools.islice(first[0].items(), 1)}
    given = [widened(homogenized(g), 1, 0) for g in first]
    for f in second:
        image = homogenized(one if divide else f, degree_of(f))
        given.append(widened(homogenized(f), 1, 0) | widened(image, 0, 1))
    given += [widened(one, 0, k, 2 - k) for k in range(3)]
    square = hilbert.regular_numerator([1, 1])
    series = None if numerators is None else square * (1 + numerators.left_shift(1))
    kept = (f for f in basis_of(given, series) if all(key[-2:] == (0, 1) for key in f))
    return [{key[:-3]: value for key, value in f.items()} for f in kept]


def intersection(first: Ideal, second: Ideal, divide: bool = False) -> list[Polynomial]:
    """Do the same for two ideals of a ring in degrevlex."""
    ring, base = first._ring, first._ring._base
    if first.is_zero() or second.is_zero():
        return []
    ours, theirs = first._basis, second._non_zero if divide else second._basis
    names = occurring(ring, [*ours, *theirs])
    primes = "'" * max(map(len, [*names, *base._variables, ""]))
    wider = ring.change_ring(names=[*names, *(name + primes for name in "huv")], order="degrevlex")

    def basis_of(given: list[Dense], series: Any) -> list[Dense]:
        if base._is_field and any(len(f) > 2 for f in given):
            return trial.run(lambda: buchberger(given, wider._order, base._domain, series))
        ideal = wider.ideal([from_dense(wider, wider._names, f) for f in given])
        return [to_dense(f, wider._names) for f in ideal._basis]

    numerators = first._numerator() + second._numerator() if base._is_field else None
    left, right = ([to_dense(f, names) for f in basis] for basis in (ours, theirs))
    found = dense_intersection(left, right, numerators, basis_of, divide)
    polynomials = [from_dense(ring, names, f) for f in found]
    return [f.monic() for f in polynomials] if base._is_field else polynomials
