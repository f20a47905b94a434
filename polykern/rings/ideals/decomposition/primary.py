"""Primary components, one dimension after another, each found once.

Let Q be the intersection of the components so far. The associated primes of I that are still missing are
those of the module Q/I, and its Hilbert series tells the dimension of the largest ones and the sum of their
lengths, weighted by degree. For an embedded prime P, the part of I + P^m at P is a component once m is large
enough: once the new components take that whole sum away.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from polykern.rings.ideals.decomposition.fibres import Fibre, parameter_choices
from polykern.rings.ideals.decomposition.primes import minimal_primes
from polykern.rings.ideals.decomposition.reduced_ideals import Basis, intersection
from polykern.rings.ideals.groebner.packing import Dense


def _part_at(ideal: Basis, prime: Basis) -> Basis:
    """Return the component at a prime, given that there is no other of its dimension or above."""
    return Fibre(ideal, next(parameter_choices(prime))).contraction if prime.dimension else ideal


def _isolated_component(ideal: Basis, prime: Basis, minimal: list[Basis]) -> Basis:
    """Return the component at a minimal prime, by dividing out a polynomial of each of the others."""
    # In dimension zero, the factors that vanish at the prime's points leave few of the others.
    own = [(f, count) for f, count in ideal.eliminants if not prime.remainders([f])]
    ideal = ideal.plus([prime.space.product([f] * count) for f, count in own])
    rivals = [other for other in minimal if other is not prime and other.dimension >= prime.dimension]
    separators: list[Dense] = []
    for other in rivals:
        is_left = not other.remainders([f for f, _ in own])
        if is_left and len(other.remainders(separators)) == len(separators):
            separators.append(next(f for f in reversed(other.elements) if prime.remainders([f])))
    return _part_at(ideal.saturation(separators), prime)


class _Embedded:
    """A primary ideal that holds I, and shrinks towards a component at an embedded prime."""

    def __init__(self, ideal: Basis, prime: Basis, known: Basis) -> None:
        self._ideal, self._known, self.power = ideal, known, 1
        self.prime = self.primary = prime
        #: How much of the degree of Q/I it takes away.
        self.share = 0
        #: How often it has not shrunk. That does not prove it a component, but makes it likely.
        self.stalls = 0

    def shrink(self) -> None:
        """Try higher powers of the prime's generators, and keep the result if it takes more away."""
        self.power += (self.power + 1) // 2
        powers = [self.prime.space.product([f] * self.power) for f in self.prime.elements]
        primary = _part_at(self._ideal.plus(powers), self.prime)
        both = primary.plus(self._known.elements)
        share = primary.degree - (both.degree if both.dimension == primary.dimension else 0)
        if share > self.share:
            self.primary, self.share = primary, share
        else:
            self.stalls += 1


def primary_components(ideal: Basis, least: int) -> Iterator[tuple[Basis, Basis]]:
    """Yield an irredundant decomposition with its primes, of which no minimal one is below ``least``."""
    space = ideal.space
    if len(ideal.elements) == 1:
        for f, count in space.factors(ideal.elements[0]):
            yield Basis(space, [space.product([f] * count)]), Basis(space, [f])
        return
    isolated = list(minimal_primes(ideal, least))
    if ideal.has_squarefree_leads:
        yield from zip(isolated, isolated)
        return
    known = Basis(space, [space.one])
    while (dimension := ideal.size_below(known)[0]) >= 0:
        components = _largest(ideal, known, isolated)
        yield from components
        # A complete intersection has no embedded prime.
        if dimension == 0 or least == ideal.dimension:
            return
        known = intersection([known, *(primary for primary, _ in components)])


def _largest(ideal: Basis, known: Basis, minimal: list[Basis]) -> list[tuple[Basis, Basis]]:
    """Return the missing components of the largest dimension, with their primes."""
    dimension, missing = ideal.size_below(known)
    isolated = [prime for prime in minimal if prime.dimension == dimension]
    missing -= sum(prime.degree for prime in isolated)
    found = []
    for prime in isolated:
        # A component that is not its prime has twice its degree at least.
        primary = _isolated_component(ideal, prime, minimal) if missing >= prime.degree else prime
        missing -= primary.degree - prime.degree
        found.append((primary, prime))
    if not missing:
        return found
    primes = minimal_primes(_annihilator(ideal, known), dimension)
    embedded = [_Embedded(ideal, prime, known) for prime in primes if not any(p <= prime for p in isolated)]
    while sum(each.share for each in embedded) < missing:
        min(embedded, key=lambda each: (each.stalls, each.power)).shrink()
    return found + [(each.primary, each.prime) for each in embedded]


def is_primary(ideal: Basis) -> bool:
    """Tell whether an ideal has one associated prime."""
    if ideal.is_one or Fibre(ideal, next(parameter_choices(ideal))).contraction is not ideal:
        return False
    return len(list(itertools.islice(minimal_primes(ideal, ideal.dimension), 2))) == 1


def _annihilator(ideal: Basis, larger: Basis) -> Basis:
    """Return the quotient of an ideal by a larger one."""
    space = ideal.space
    found = Basis(space, [space.one])
    for f in reversed(ideal.remainders(larger.elements)):
        if ideal.remainders([space.product([f, g]) for g in found.elements]):
            found = found.intersection(ideal.quotient(f))
    return found
