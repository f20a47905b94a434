"""An ideal of dimension d, seen as one of dimension zero over the rational functions in d of its variables.

This is the reduction of Gianni, Trager and Zacharias (J. Symbolic Comput. 6, 1988). Such a generic fibre is a
field, or some polynomials split it.
"""

from __future__ import annotations

import functools
import itertools
import math
import operator
import random
from collections.abc import Iterator, Sequence
from typing import Any

from polykern.rings.ideals.decomposition.dense_ideals import DenseIdeal, DenseRing
from polykern.rings.ideals.groebner import hilbert
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.buchberger import buchberger
from polykern.rings.ideals.groebner.exponents import (
    Dense,
    Exponents,
    degree_of,
    lead_first,
    leads_of,
    minimal,
    permuted,
    unit,
    widened,
)
from polykern.rings.polynomials.orders import TermOrder

#: How many values of the parameters are tried, over the rationals and modulo a prime.
_RATIONAL_TRIALS, _MODULAR_TRIALS = 2, 12


def parameter_choices(ideal: DenseIdeal) -> Iterator[tuple[int, ...]]:
    """Yield all sets of as many variables as the dimension; the first is independent modulo the ideal."""
    count = ideal.ring.count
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


class GenericFibre:
    """The extension of an ideal to the field in which some variables are parameters.

    Its degree over that field is 0 if they are not independent modulo the ideal.
    """

    def __init__(self, ideal: DenseIdeal, parameters: Sequence[int]) -> None:
        self.ideal, self.ring, self.parameters = ideal, ideal.ring, tuple(parameters)
        self.unknowns = tuple(at for at in range(ideal.ring.count) if at not in parameters)
        self._positions = self.unknowns + self.parameters
        #: A minimal Gröbner basis over the field, by the leading monomials in the unknowns, which come first.
        self._basis = self._minimal_basis()
        self.degree = hilbert.dimension_and_degree(hilbert.numerator([*self._basis]), len(self.unknowns))[1]

    def _minimal_basis(self) -> dict[Exponents, Dense]:
        split = len(self.unknowns)
        order = _blocks(split, len(self.parameters))
        given = [permuted(f, self._positions) for f in self.ideal.elements]
        basis = lead_first(given, order)
        if leads_of(basis) != leads_of(given):
            basis = buchberger(given, order, self.ring.field, self.ideal.numerator)
        # Of two with the same lead, the one with the smaller coefficient comes later, and stays.
        by_lead = {lead[:split]: f for lead, f in zip(leads_of(basis), basis)}
        return {lead: by_lead[lead] for lead in minimal(by_lead, TermOrder("degrevlex", split))}

    def _restored(self, f: Dense) -> Dense:
        return permuted(f, [self._positions.index(at) for at in range(self.ring.count)])

    def generators(self) -> list[Dense]:
        """List polynomials of the ideal that generate its extension."""
        return list(map(self._restored, self._basis.values()))

    @functools.cached_property
    def contraction(self) -> DenseIdeal:
        """The intersection of the primary components on which the parameters are independent."""
        split, poles = len(self.unknowns), []
        for lead, f in self._basis.items():
            coefficient = {
                (0,) * split + key[split:]: value for key, value in f.items() if key[:split] == lead
            }
            if degree_of(coefficient):
                poles += [self.ring.raw(g) for g, _ in self.ring.factors(self._restored(coefficient))]
        distinct = [g for at, g in enumerate(poles) if g not in poles[:at] and -g not in poles[:at]]
        return self.ideal.saturation(sorted(map(self.ring.dense, distinct), key=degree_of))

    def specialized(self, point: Sequence[int]) -> FiniteAlgebra | None:
        """Return the quotient at values of the parameters, unless a leading coefficient vanishes there."""
        split, prime, basis = len(self.unknowns), self.ring.field.characteristic, []
        for lead, f in self._basis.items():
            g: Dense = {}
            for key, value in f.items():
                g[key[:split]] = g.get(key[:split], 0) + value * math.prod(map(pow, point, key[split:]))
            g = {key: rest for key, value in g.items() if (rest := value % prime if prime else value)}
            if lead not in g:
                return None
            basis.append(g)
        return FiniteAlgebra(basis, TermOrder("degrevlex", split), self.ring.field)

    def minimal_polynomial(self, element: Dense) -> Dense:
        """Return a multiple by parameters of an element's minimal polynomial, in one further variable."""
        ring, split = self.ring, len(self.unknowns)
        positions = (*self.unknowns, ring.count, *self.parameters)
        given = [widened(f, 0) for f in self.ideal.elements]
        given.append(widened(element, 0) | {(0,) * ring.count + (1,): -1})
        series = self.ideal.numerator * hilbert.regular_numerator([degree_of(element)])
        order = _blocks(split, 1, len(self.parameters))
        basis = buchberger([permuted(f, positions) for f in given], order, ring.field, series)
        return permuted(basis[-1], [positions.index(at) for at in range(ring.count + 1)])


def splitting(fibre: GenericFibre) -> list[Dense] | None:
    """List polynomials outside the fibre's ideal whose product is nilpotent there; none if it is a field.

    ``None`` asks for other parameters: over these, no component is separable. Since a prime field is
    perfect, each component has a choice over which it is.
    """
    if fibre.degree == 1:
        return []
    if not fibre.parameters:
        return _splitting_of_points(fibre)
    if _has_irreducible_values(fibre):
        return []
    ring, wider = fibre.ring, DenseRing(fibre.ring.count + 1, fibre.ring.field)
    for element in _elements(fibre):
        factors = [pair for pair in wider.factors(fibre.minimal_polynomial(element)) if _degree(pair[0])]
        (first, count), prime = factors[0], ring.field.characteristic
        if len(factors) > 1 or count > 1:
            return [ring.substituted(f, element) for f, _ in factors]
        if _degree(first) == fibre.degree:
            return []
        if prime and not any(key[-1] % prime for key in first):
            return None
    raise AssertionError("a separable algebra has a primitive element")


def _degree(f: Dense) -> int:
    """Return the degree in the last variable."""
    return max(key[-1] for key in f)


def _elements(fibre: GenericFibre) -> Iterator[Dense]:
    """Yield the unknowns, linear forms in them, and then, since a field may be too small, any polynomials."""
    ring, source = fibre.ring, random.Random(0)
    prime, variables = ring.field.characteristic, [ring.variable(at) for at in fibre.unknowns]
    yield from reversed(variables)
    for trial in itertools.count(1):
        raw: Any = sum(source.randint(1, 3 * trial) * ring.raw(x) for x in variables)
        for _ in range(trial - 2 if 0 < prime <= fibre.degree**2 else 0):
            positions = source.choices(range(ring.count), k=source.randint(1, trial // 3 + 1))
            raw += source.randrange(prime) * ring.raw(ring.product(map(ring.variable, positions)))
        if not raw.is_constant():
            yield ring.dense(raw)


def _multiplication(algebra: FiniteAlgebra, element: Dense) -> Any:
    """Return the matrix that multiplies a row by an element."""

    def by_monomial(key: tuple[int, ...]) -> Any:
        if sum(key) == 1:
            return algebra.multiplication(key.index(1))
        return algebra.rows([tuple(map(operator.add, key, monomial)) for monomial in algebra.monomials])

    return functools.reduce(operator.add, (by_monomial(key) * value for key, value in element.items()))


def _has_irreducible_values(fibre: GenericFibre) -> bool:
    """Try to prove that the fibre is a field, by giving values to the parameters.

    If a characteristic polynomial is squarefree there, the fibre is a product of fields, and the degree of
    each is a sum of degrees of that polynomial's factors.
    """
    source, prime = random.Random(0), fibre.ring.field.characteristic
    possible, repeated = set(range(1, fibre.degree)), 0
    for _ in range(_MODULAR_TRIALS if prime else _RATIONAL_TRIALS):
        algebra = fibre.specialized([source.randint(2, prime + 30) for _ in fibre.parameters])
        if algebra is None:
            continue
        form = {unit(algebra.count, at): source.randint(1, 30) for at in range(algebra.count)}
        factors = _multiplication(algebra, form).charpoly().factor()[1]
        if any(count > 1 for _, count in factors):
            repeated += 1
            if repeated > 2:
                return False
            continue
        sums = {0}
        for factor, _ in factors:
            sums |= {total + factor.degree() for total in sums}
        possible &= sums
        if not possible:
            return True
    return False


def _splitting_of_points(fibre: GenericFibre) -> list[Dense]:
    """Split an ideal of dimension zero by the characteristic polynomial of a matrix."""
    algebra = fibre.ideal.algebra
    for element in _elements(fibre):
        matrix = _multiplication(algebra, element)
        factors = [factor for factor, _ in matrix.charpoly().factor()[1]]
        if factors[0].degree() == algebra.size:
            return []
        if len(factors) > 2:
            # Each part costs an echelon form of the whole, so halving is cheaper than one part a factor.
            factors.sort(key=lambda factor: factor.degree())
            factors = [functools.reduce(operator.mul, factors[half::2]) for half in (0, 1)]
        values = [algebra.evaluated(factor, matrix) for factor in factors]
        if all(values):
            return values
    raise AssertionError("a finite algebra that is no field has an element that shows it")
