"""The minimal primes and the primary components of an ideal, those of the largest dimension first.

The primes come from splitting the ideal into branches. For the components, let Q be the intersection of those
so far. The associated primes of I that are still missing are those of the module Q/I, and its Hilbert series
tells the dimension of the largest ones and the sum of their lengths, weighted by degree. For an embedded
prime P, the part of I + P^m at P is a component once the new components take that whole sum away.
"""

from __future__ import annotations

import functools
import heapq
import itertools
import operator
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from polykern.rings.ideals.decomposition.dense_ideals import DenseIdeal, intersection
from polykern.rings.ideals.decomposition.fibres import GenericFibre, parameter_choices, splitting
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.exponents import Dense, degree_of


class _Branch(NamedTuple):
    """A larger ideal, of which we want the components from some dimension up that hold nothing avoided."""

    ideal: DenseIdeal
    least: int
    avoided: tuple[Dense, ...] = ()

    def is_empty(self) -> bool:
        ideal = self.ideal
        return ideal.dimension < self.least or len(ideal.remainders(self.avoided)) < len(self.avoided)

    def split(self, factors: list[Dense]) -> list[_Branch]:
        """Branch on the first of some polynomials that vanishes, given that their product does."""
        ideal, least, avoided = self
        return [_Branch(ideal.plus([f]), least, (*avoided, *factors[:at])) for at, f in enumerate(factors)]


def minimal_primes(ideal: DenseIdeal, least: int = 0) -> Iterator[DenseIdeal]:
    """Yield the minimal primes whose dimension is at least ``least``, largest dimension first."""
    found: list[DenseIdeal] = []
    arrivals = itertools.count()
    waiting = [(0, next(arrivals), _Branch(ideal, least))]
    while waiting:
        branch = heapq.heappop(waiting)[-1]
        if branch.is_empty() or _holds_one_of(found, branch.ideal):
            continue
        prime, branches = _examined(branch)
        if prime is not None and not _holds_one_of(found, prime):
            found.append(prime)
            yield prime
        for each in branches:
            heapq.heappush(waiting, (-each.ideal.dimension, -next(arrivals), each))


def _holds_one_of(primes: list[DenseIdeal], ideal: DenseIdeal) -> bool:
    # An ideal that holds a prime of its own dimension is that prime.
    return any((p.dimension > ideal.dimension or p.leads == ideal.leads) and p <= ideal for p in primes)


def is_prime(ideal: DenseIdeal) -> bool:
    """Tell whether an ideal is prime, stopping at the first sign that it is not."""
    if _factors_of_an_element(ideal):
        return False
    if _is_hypersurface(ideal):
        return True
    fibre, factors = _separable_fibre(ideal)
    return not factors and fibre.contraction is ideal


def radical(ideal: DenseIdeal, least: int) -> DenseIdeal:
    """Return the radical, given that no minimal prime has a dimension below ``least``."""
    ring, is_unmixed = ideal.ring, least == ideal.dimension
    if ideal.has_squarefree_leads:
        return ideal
    if ideal.dimension == 0:
        return ideal.plus(_nilpotents(ideal.algebra))
    larger = ideal.plus([ring.product(g for g, _ in ring.factors(f)) for f in ideal.elements])
    if larger.has_squarefree_leads or len(larger.elements) == 1 == len(ideal.elements):
        return larger
    found = list(minimal_primes(larger, least))
    if is_unmixed and sum(prime.degree for prime in found) == ideal.degree:
        return ideal
    return intersection(found)


def _nilpotents(algebra: FiniteAlgebra) -> list[Dense]:
    """List what the radical adds in dimension zero: by Seidenberg, a squarefree polynomial a variable."""
    found: list[Dense] = []
    for matrix in map(algebra.multiplication, reversed(range(algebra.count))):
        part = functools.reduce(operator.mul, (f for f, _ in matrix.charpoly().factor_squarefree()[1]))
        if part.degree() == algebra.size or (not found and algebra.is_evidently_reduced()):
            return []
        found.append(algebra.evaluated(part, matrix))
    return [f for f in found if f]


def _is_hypersurface(ideal: DenseIdeal) -> bool:
    """Tell whether the basis is linear but for one element at most."""
    return sum(sum(lead) > 1 for lead in ideal.leads) <= 1


def _examined(branch: _Branch) -> tuple[DenseIdeal | None, Iterable[_Branch]]:
    """Return a prime of the branch's own dimension, if one turns up, and the branches with all others."""
    ideal = branch.ideal
    if _is_hypersurface(ideal) or not ideal.suits_matrices:
        if factors := _factors_of_an_element(ideal):
            return None, branch.split(factors)
        if _is_hypersurface(ideal):
            return ideal, []
    # By Krull's theorem, each generator lowers the dimension by one at most.
    branch = branch._replace(least=max(branch.least, ideal.ring.count - len(ideal.elements)))
    fibre, factors = _separable_fibre(ideal)
    part = fibre.contraction
    others = _beside(branch, part)
    if not factors:
        return part, others
    return None, itertools.chain(_Branch(part, ideal.dimension, branch.avoided).split(factors), others)


def _factors_of_an_element(ideal: DenseIdeal) -> list[Dense]:
    """List the distinct factors of the first element that is not irreducible. None lies in the ideal."""
    for f in reversed(ideal.elements):
        factors = ideal.ring.factors(f) if degree_of(f) > 1 else [(f, 1)]
        if len(factors) > 1 or factors[0][1] > 1:
            return [factor for factor, _ in factors]
    return []


def _separable_fibre(ideal: DenseIdeal) -> tuple[GenericFibre, list[Dense]]:
    for parameters in parameter_choices(ideal):
        fibre = GenericFibre(ideal, parameters)
        if fibre.degree and (factors := splitting(fibre)) is not None:
            return fibre, factors
    raise AssertionError("over a perfect field, some of the variables are a separating basis")


def _beside(branch: _Branch, part: DenseIdeal) -> Iterator[_Branch]:
    """Yield branches with the components that do not hold a larger ideal. Each misses one of its elements."""
    ideal = covered = branch.ideal
    if ideal.size_below(part)[0] < branch.least:
        return
    for f in reversed(part.elements):
        if covered.remainders([f]):
            yield _Branch(covered.saturation([f]), branch.least, (*branch.avoided, f))
            covered = covered.plus([f])
            if covered.size_below(part)[0] < branch.least:
                return


def _part_at(ideal: DenseIdeal, prime: DenseIdeal) -> DenseIdeal:
    """Return the component at a prime, given that there is no other of its dimension or above."""
    return GenericFibre(ideal, next(parameter_choices(prime))).contraction if prime.dimension else ideal


def _isolated_component(ideal: DenseIdeal, prime: DenseIdeal, minimal: list[DenseIdeal]) -> DenseIdeal:
    """Return the component at a minimal prime, by dividing out a polynomial of each of the others."""
    # In dimension zero, the factors that vanish at the prime's points leave few of the others.
    own = [(f, count) for f, count in ideal.eliminants if not prime.remainders([f])]
    ideal = ideal.plus([prime.ring.product([f] * count) for f, count in own])
    rivals = [other for other in minimal if other is not prime and other.dimension >= prime.dimension]
    separators: list[Dense] = []
    for other in rivals:
        is_left = not other.remainders([f for f, _ in own])
        if is_left and len(other.remainders(separators)) == len(separators):
            separators.append(next(f for f in reversed(other.elements) if prime.remainders([f])))
    return _part_at(ideal.saturation(separators), prime)


class _Embedded:
    """A primary ideal that holds I, and shrinks towards a component at an embedded prime."""

    def __init__(self, ideal: DenseIdeal, prime: DenseIdeal, known: DenseIdeal) -> None:
        self._ideal, self._known, self.power = ideal, known, 1
        self.prime = self.primary = prime
        #: How much of the degree of Q/I it takes away.
        self.share = 0
        #: How often it has not shrunk. That does not prove it a component, but makes it likely.
        self.stalls = 0

    def shrink(self) -> None:
        """Try higher powers of the prime's generators, and keep the result if it takes more away."""
        self.power += (self.power + 1) // 2
        powers = [self.prime.ring.product([f] * self.power) for f in self.prime.elements]
        primary = _part_at(self._ideal.plus(powers), self.prime)
        both = primary.plus(self._known.elements)
        share = primary.degree - (both.degree if both.dimension == primary.dimension else 0)
        if share > self.share:
            self.primary, self.share = primary, share
        else:
            self.stalls += 1


def primary_components(ideal: DenseIdeal, least: int) -> Iterator[tuple[DenseIdeal, DenseIdeal]]:
    """Yield an irredundant decomposition with its primes, of which no minimal one is below ``least``."""
    ring = ideal.ring
    if len(ideal.elements) == 1:
        for f, count in ring.factors(ideal.elements[0]):
            yield DenseIdeal(ring, [ring.product([f] * count)]), DenseIdeal(ring, [f])
        return
    isolated = list(minimal_primes(ideal, least))
    if ideal.has_squarefree_leads:
        yield from zip(isolated, isolated)
        return
    known = DenseIdeal(ring, [ring.one])
    while (dimension := ideal.size_below(known)[0]) >= 0:
        components = _largest(ideal, known, isolated)
        yield from components
        # A complete intersection has no embedded prime.
        if dimension == 0 or least == ideal.dimension:
            return
        known = intersection([known, *(primary for primary, _ in components)])


def _largest(
    ideal: DenseIdeal, known: DenseIdeal, minimal: list[DenseIdeal]
) -> list[tuple[DenseIdeal, DenseIdeal]]:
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


def is_primary(ideal: DenseIdeal) -> bool:
    """Tell whether an ideal has one associated prime."""
    if GenericFibre(ideal, next(parameter_choices(ideal))).contraction is not ideal:
        return False
    return len(list(itertools.islice(minimal_primes(ideal, ideal.dimension), 2))) == 1


def _annihilator(ideal: DenseIdeal, larger: DenseIdeal) -> DenseIdeal:
    """Return the quotient of an ideal by a larger one."""
    ring = ideal.ring
    found = DenseIdeal(ring, [ring.one])
    for f in reversed(ideal.remainders(larger.elements)):
        if ideal.remainders([ring.product([f, g]) for g in found.elements]):
            found = found.intersection(ideal.quotient(f))
    return found
