"""Radicals, primes and primary components, as the methods of an ideal.

The work is done over ``QQ`` or ``GF(p)``. The generator of an extension becomes a further variable, with its
polynomial in the ideal. So does a parameter, and a component that holds a relation among those is dropped.
Random choices are seeded and only steer the search: every split and every prime is proved.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from polykern.core.errors import InputTypeError
from polykern.rings.ideals import bases
from polykern.rings.ideals.decomposition import components
from polykern.rings.ideals.decomposition.dense_ideals import DenseIdeal, DenseRing
from polykern.rings.ideals.groebner import trial
from polykern.rings.polynomials.flattening import flat_ring, lifted, lowered

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal

T = TypeVar("T")
#: Takes an ideal, and a dimension that none of its minimal primes is below.
Task: TypeAlias = Callable[[DenseIdeal, int], T]


def _is_direct(ideal: Ideal) -> bool:
    """Tell whether this is an ideal over a prime field, and neither zero nor the whole ring."""
    return (
        bool(ideal.base_ring()._flint_type and ideal.base_ring().is_field())
        and ideal.base_ring().is_exact()
        and not ideal.is_trivial()
    )


def _computed(ideal: Ideal, task: Task[T], what: str) -> tuple[list[str], T]:
    """Return the variables that occur, and the result of a task in those."""
    basis = ideal._in_degrevlex._basis
    names = bases.occurring(ideal._ring, basis)
    ring, elements = DenseRing(len(names), ideal.base_ring()._flint_type), bases.graded_dense(basis, names)
    least = max(len(names) - min(len(ideal._non_zero), len(basis)), 0)
    return names, trial.run(lambda: task(DenseIdeal(ring, elements), least), what)


def _ideals(ideal: Ideal, task: Task[Iterable[DenseIdeal]], what: str) -> list[Ideal]:
    """Return the ideals of a task, but for the whole ring. The zero ideal gives itself."""
    ring, base = ideal._in_degrevlex._ring, ideal.base_ring()
    if not base.is_field() or not base.is_exact() or not (base._flint_type or base._cover):
        raise InputTypeError(f"{what} is not supported over {base._name}")
    if _is_direct(ideal):
        names, dense = _computed(ideal, lambda *given: [each.elements for each in task(*given)], what)
        return [ideal._with_basis(bases.monic_basis(ring, names, basis)) for basis in dense]
    if ideal.is_zero() or base._flint_type:
        return [ideal._ring.ideal(0)] if ideal.is_zero() else []
    flat, hidden = flat_ring(ring)
    given = [lifted(ring(f * f.denominator())) for f in ideal._non_zero]
    given += [f(*map(flat._named, hidden.values())) for f in base._relations]
    found = _ideals(flat._over_field.ideal(given), task, what)
    ideals = (ring.ideal([lowered(flat(g * g.denominator()), ring) for g in each.gens()]) for each in found)
    return [ideal._with_basis(each._basis) for each in ideals if not each.is_one()]


def radical(ideal: Ideal) -> Ideal:
    """Return the polynomials that have a power in this ideal."""
    ideal._require_field("radical")
    found = _ideals(ideal, lambda *given: [components.radical(*given)], "a radical")
    return found[0] if found else ideal._ring.ideal(1)


def minimal_associated_primes(ideal: Ideal) -> list[Ideal]:
    """List the minimal primes over this ideal, those of the largest dimension first."""
    return _ideals(ideal, components.minimal_primes, "a decomposition into primes")


def primary_pairs(ideal: Ideal) -> list[tuple[Ideal, Ideal]]:
    """List an irredundant decomposition as pairs of a primary ideal and its prime."""
    found = _ideals(
        ideal,
        lambda *given: itertools.chain(*components.primary_components(*given)),
        "a primary decomposition",
    )
    return list(zip(found[::2], found[1::2] or found))


def is_prime(ideal: Ideal, algorithm: str | None = None) -> bool:
    """Tell whether the quotient is a domain."""
    if _is_direct(ideal):
        return _computed(ideal, lambda reduced, _: components.is_prime(reduced), "is_prime")[1]
    return [component == prime for component, prime in ideal._components] == [True]


def is_primary(ideal: Ideal, P: Any = None) -> bool:
    """Tell whether there is one associated prime, which must be ``P`` if that is given."""
    if _is_direct(ideal):
        answer = _computed(ideal, lambda reduced, _: components.is_primary(reduced), "is_primary")[1]
    else:
        answer = len(ideal._components) == 1
    return answer and (P is None or ideal.radical() == P)
