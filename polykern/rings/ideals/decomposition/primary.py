"""Primary components, one dimension after another, each found once.

Let Q be the intersection of the components so far. The associated primes of I that are still missing are
those of the module Q/I, and its Hilbert series tells the dimension of the largest ones and the sum of their
lengths, weighted by degree. For a prime P, the part of I + P^m at P is a component once m is large enough:
once the new components take that whole sum away.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from polykern.rings.ideals.decomposition.basis import Basis, intersection
from polykern.rings.ideals.decomposition.fibres import Fibre, parameter_choices
from polykern.rings.ideals.decomposition.primes import minimal_primes


class _Component:
    """A primary ideal that holds I, and shrinks towards a component."""

    def __init__(self, ideal: Basis, prime: Basis, known: Basis | None) -> None:
        """``known`` is Q, if the prime is embedded."""
        self._ideal, self._known, self._power = ideal, known, 1
        self.prime = self.primary = prime
        #: How much of the degree of Q/I it takes away.
        self.share = self._share_of(prime)

    def _share_of(self, primary: Basis) -> int:
        if self._known is None:
            return primary.degree
        both = primary.plus(self._known.elements)
        return primary.degree - (both.degree if both.dimension == primary.dimension else 0)

    def shrink(self) -> bool:
        """Try higher powers of the prime's generators, and tell whether that took more away."""
        self._power += (self._power + 1) // 2
        space, parameters = self.prime.space, next(parameter_choices(self.prime))
        deeper = self._ideal.plus([space.product([f] * self._power) for f in self.prime.elements])
        primary = Fibre(deeper, parameters).contraction if parameters else deeper
        share = self._share_of(primary)
        if share == self.share:
            return False
        self.primary, self.share = primary, share
        return True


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
        components = _largest(ideal, known, [prime for prime in isolated if prime.dimension == dimension])
        yield from ((each.primary, each.prime) for each in components)
        # A complete intersection has no embedded prime.
        if dimension == 0 or least == ideal.dimension:
            return
        known = intersection([known, *(each.primary for each in components)])


def _largest(ideal: Basis, known: Basis, isolated: list[Basis]) -> list[_Component]:
    """Return the missing components of the largest dimension, given the minimal primes of that dimension."""
    dimension, degree = ideal.size_below(known)
    growing = components = [_Component(ideal, prime, None) for prime in isolated]

    def is_short() -> bool:
        return sum(each.share for each in components) < degree

    # By Nakayama's lemma, an isolated component that stays as it is has been reached.
    while growing:
        growing = [each for each in growing if is_short() and each.shrink()]
    if is_short():
        primes = minimal_primes(_annihilator(ideal, known), dimension)
        embedded = [
            _Component(ideal, prime, known) for prime in primes if not any(p <= prime for p in isolated)
        ]
        components = components + embedded
        turns = itertools.cycle(embedded)
        while is_short():
            next(turns).shrink()
    return components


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
