"""The minimal primes of an ideal, by splitting it into branches, those of the largest dimension first."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from polykern.rings.ideals.decomposition.fibre_splitting import splitting
from polykern.rings.ideals.decomposition.fibres import Fibre, parameter_choices
from polykern.rings.ideals.decomposition.reduced_ideals import Basis, intersection
from polykern.rings.ideals.groebner.buchberger import degree_of
from polykern.rings.ideals.groebner.packing import Dense


class _Branch(NamedTuple):
    """A larger ideal, of which we want the components from some dimension up that hold nothing avoided."""

    ideal: Basis
    least: int
    avoided: tuple[Dense, ...] = ()

    def is_empty(self) -> bool:
        return self.ideal.dimension < self.least or len(self.ideal.remainders(self.avoided)) < len(
            self.avoided
        )

    def split(self, factors: list[Dense]) -> list[_Branch]:
        """Branch on the first of some polynomials that vanishes, given that their product does."""
        return [
            _Branch(self.ideal.plus([f]), self.least, (*self.avoided, *factors[:at]))
            for at, f in enumerate(factors)
        ]


def minimal_primes(ideal: Basis, least: int = 0) -> Iterator[Basis]:
    """Yield the minimal primes whose dimension is at least ``least``, largest dimension first."""
    found: list[Basis] = []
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


def _holds_one_of(primes: list[Basis], ideal: Basis) -> bool:
    # An ideal that holds a prime of its own dimension is that prime.
    return any((p.dimension > ideal.dimension or p.leads == ideal.leads) and p <= ideal for p in primes)


def is_prime(ideal: Basis) -> bool:
    """Tell whether an ideal is prime, stopping at the first sign that it is not."""
    if ideal.is_one or _factors_of_an_element(ideal):
        return False
    if _is_hypersurface(ideal):
        return True
    fibre, factors = _separable_fibre(ideal)
    return not factors and fibre.contraction is ideal


def radical(ideal: Basis, least: int) -> Basis:
    """Return the radical, given that no minimal prime has a dimension below ``least``."""
    space, is_unmixed = ideal.space, least == ideal.dimension
    if ideal.has_squarefree_leads:
        return ideal
    larger = ideal.plus([space.product(g for g, _ in space.factors(f)) for f in ideal.elements])
    if larger.has_squarefree_leads or len(larger.elements) == 1 == len(ideal.elements):
        return larger
    found = list(minimal_primes(larger, least))
    if is_unmixed and sum(prime.degree for prime in found) == ideal.degree:
        return ideal
    return intersection(found)


def _is_hypersurface(ideal: Basis) -> bool:
    """Tell whether the basis is linear but for one element at most."""
    return sum(sum(lead) > 1 for lead in ideal.leads) <= 1


def _examined(branch: _Branch) -> tuple[Basis | None, Iterable[_Branch]]:
    """Return a prime of the branch's own dimension, if one turns up, and the branches with all others."""
    ideal = branch.ideal
    if _is_hypersurface(ideal) or not ideal.suits_matrices:
        if factors := _factors_of_an_element(ideal):
            return None, branch.split(factors)
        if _is_hypersurface(ideal):
            return ideal, []
    # By Krull's theorem, each generator lowers the dimension by one at most.
    branch = branch._replace(least=max(branch.least, ideal.space.count - len(ideal.elements)))
    fibre, factors = _separable_fibre(ideal)
    part = fibre.contraction
    others = _beside(branch, part)
    if not factors:
        return part, others
    return None, itertools.chain(_Branch(part, ideal.dimension, branch.avoided).split(factors), others)


def _factors_of_an_element(ideal: Basis) -> list[Dense]:
    """List the distinct factors of the first element that is not irreducible. None lies in the ideal."""
    for f in reversed(ideal.elements):
        factors = ideal.space.factors(f) if degree_of(f) > 1 else [(f, 1)]
        if len(factors) > 1 or factors[0][1] > 1:
            return [factor for factor, _ in factors]
    return []


def _separable_fibre(ideal: Basis) -> tuple[Fibre, list[Dense]]:
    for parameters in parameter_choices(ideal):
        fibre = Fibre(ideal, parameters)
        if fibre.degree and (factors := splitting(fibre)) is not None:
            return fibre, factors
    raise AssertionError("over a perfect field, some of the variables are a separating basis")


def _beside(branch: _Branch, part: Basis) -> Iterator[_Branch]:
    """Yield branches with the components that do not hold a larger ideal. Each misses one of its elements."""
    ideal = covered = branch.ideal
    if ideal.size_below(part)[0] < branch.least:
        return
    for f in reversed(part.elements):
        if covered.remainders([f]):
            yield _Branch(covered.quotient(f, None), branch.least, (*branch.avoided, f))
            covered = covered.plus([f])
            if covered.size_below(part)[0] < branch.least:
                return
