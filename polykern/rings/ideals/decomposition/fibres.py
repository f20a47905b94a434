"""An ideal of dimension d, seen as one of dimension zero over the rational functions in d of its variables.

This is the reduction of Gianni, Trager and Zacharias (J. Symbolic Comput. 6, 1988).
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

from polykern.rings.ideals.decomposition.reduced_ideals import Basis
from polykern.rings.ideals.decomposition.space import permuted, widened
from polykern.rings.ideals.groebner import hilbert
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.buchberger import buchberger, degree_of, lead_first, leads_of, ordering
from polykern.rings.ideals.groebner.packing import Dense, Exponents
from polykern.rings.polynomials.orders import TermOrder


def parameter_choices(ideal: Basis) -> Iterator[tuple[int, ...]]:
    """Yield all sets of as many variables as the dimension; the first is independent modulo the ideal."""
    count = ideal.space.count
    supports = {frozenset(at for at, exponent in enumerate(lead) if exponent) for lead in ideal.leads}
    first = next(_free_sets(sorted(supports, key=len), frozenset(range(count)), ideal.dimension))
    yield first
    yield from (each for each in itertools.combinations(range(count), ideal.dimension) if each != first)


def _free_sets(supports: list[frozenset[int]], free: frozenset[int], size: int) -> Iterator[tuple[int, ...]]:
    """Yield the subsets of this, the greatest size that hold none of the supports; late variables first."""
    inside = [support for support in supports if support <= free]
    disjoint, covered = 0, set[int]()
    for support in inside:
        if covered.isdisjoint(support):
            disjoint, covered = disjoint + 1, covered | support
    if len(free) - disjoint < size:
        return
    if not inside:
        yield tuple(sorted(free))
    for position in sorted(inside[0]) if inside else ():
        yield from _free_sets(inside, free - {position}, size)


def _blocks(*sizes: int) -> TermOrder:
    return TermOrder(",".join(f"degrevlex({size})" for size in sizes if size))


class Fibre:
    """The extension of an ideal to the field in which some variables are parameters.

    Its degree over that field is 0 if they are not independent modulo the ideal.
    """

    def __init__(self, ideal: Basis, parameters: Sequence[int]) -> None:
        self.ideal, self.space, self.parameters = ideal, ideal.space, tuple(parameters)
        self.unknowns = tuple(at for at in range(ideal.space.count) if at not in parameters)
        self._positions = self.unknowns + self.parameters
        #: A minimal Gröbner basis over the field, by the leading monomials in the unknowns, which come first.
        self._basis = self._minimal_basis()
        self.degree = int(hilbert.cancelled(hilbert.numerator(list(self._basis)), len(self.unknowns))[0](1))

    def _minimal_basis(self) -> dict[Exponents, Dense]:
        split = len(self.unknowns)
        order = _blocks(split, len(self.parameters))
        given = [permuted(f, self._positions) for f in self.ideal.elements]
        basis = lead_first(given, order)
        if leads_of(basis) != leads_of(given):
            basis = buchberger(given, order, self.space.field, self.ideal.numerator)
        # Of two with the same lead, the one with the smaller coefficient comes later, and stays.
        by_lead = {lead[:split]: f for lead, f in zip(leads_of(basis), basis)}
        packing = ordering(TermOrder("degrevlex", split), max(map(sum, by_lead)))
        return {
            lead: by_lead[lead] for lead in map(packing.unpack, packing.minimal(map(packing.pack, by_lead)))
        }

    def _restored(self, f: Dense) -> Dense:
        return permuted(f, [self._positions.index(at) for at in range(self.space.count)])

    def generators(self) -> list[Dense]:
        """List polynomials of the ideal that generate its extension."""
        return list(map(self._restored, self._basis.values()))

    @functools.cached_property
    def contraction(self) -> Basis:
        """The intersection of the primary components on which the parameters are independent."""
        split, poles = len(self.unknowns), []
        for lead, f in self._basis.items():
            coefficient = {
                (0,) * split + key[split:]: value for key, value in f.items() if key[:split] == lead
            }
            if degree_of(coefficient):
                poles += [self.space.raw(g) for g, _ in self.space.factors(self._restored(coefficient))]
        distinct = [g for at, g in enumerate(poles) if g not in poles[:at] and -g not in poles[:at]]
        return self.ideal.saturation(sorted(map(self.space.dense, distinct), key=degree_of))

    def specialized(self, point: Sequence[int]) -> FiniteAlgebra | None:
        """Return the quotient at values of the parameters, unless a leading coefficient vanishes there."""
        split, prime, basis = len(self.unknowns), self.space.field.characteristic, []
        for lead, f in self._basis.items():
            g: Dense = {}
            for key, value in f.items():
                g[key[:split]] = g.get(key[:split], 0) + value * math.prod(map(pow, point, key[split:]))
            g = {key: rest for key, value in g.items() if (rest := value % prime if prime else value)}
            if lead not in g:
                return None
            basis.append(g)
        return FiniteAlgebra(basis, TermOrder("degrevlex", split), self.space.field)

    def minimal_polynomial(self, element: Dense) -> Dense:
        """Return a multiple by parameters of an element's minimal polynomial, in one further variable."""
        space, split = self.space, len(self.unknowns)
        positions = (*self.unknowns, space.count, *self.parameters)
        given = [widened(f, 0) for f in self.ideal.elements]
        given.append(widened(element, 0) | {(0,) * space.count + (1,): -1})
        series = self.ideal.numerator * hilbert.regular_numerator([degree_of(element)])
        order = _blocks(split, 1, len(self.parameters))
        basis = buchberger([permuted(f, positions) for f in given], order, space.field, series)
        return permuted(basis[-1], [positions.index(at) for at in range(space.count + 1)])
