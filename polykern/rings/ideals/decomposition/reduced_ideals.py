"""An ideal as its reduced basis in degrevlex, with intersections, quotients and saturations.

Homogenized, such a basis generates the homogenized ideal. So each of these operations is one basis in
degrevlex whose Hilbert series is known beforehand, and none needs an order that eliminates.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import Any

from polykern.rings.ideals.decomposition.space import Space, homogenized, widened
from polykern.rings.ideals.groebner import hilbert
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.basis import reduced_basis
from polykern.rings.ideals.groebner.buchberger import (
    Reducer,
    buchberger,
    degree_of,
    interreduced,
    leads_of,
    ordering,
    reducer_for,
)
from polykern.rings.ideals.groebner.packing import Dense, Exponents
from polykern.rings.polynomials.orders import TermOrder

#: Past this degree, the matrices of an ideal of dimension zero are too large.
_MATRIX_SIZE = 1500


class Basis:
    """The reduced basis of an ideal that is not zero, largest first."""

    def __init__(self, space: Space, elements: list[Dense]) -> None:
        self.space, self.elements, self.leads = space, elements, leads_of(elements)
        self.is_one = not any(self.leads[0])
        self.is_monomial = all(len(f) == 1 for f in elements)
        #: If so, the ideal is radical.
        self.has_squarefree_leads = all(max(lead) <= 1 for lead in self.leads)

    @classmethod
    def of(cls, space: Space, generators: Sequence[Dense]) -> Basis:
        """Return the basis of generators that are not zero."""
        if all(len(f) == 1 for f in generators):
            return cls(
                space, interreduced([dict.fromkeys(f, 1) for f in generators], space.order, space.field)
            )
        return cls(space, reduced_basis(generators, space.order, space.field))

    @functools.cached_property
    def numerator(self) -> Any:
        """The Hilbert series of the leading monomials, times (1 - t)^n."""
        return hilbert.numerator(self.leads)

    @functools.cached_property
    def size(self) -> tuple[int, int]:
        """The dimension and the degree."""
        return self._size_of(self.numerator)

    def _size_of(self, numerator: Any) -> tuple[int, int]:
        top, dimension = hilbert.cancelled(numerator, self.space.count)
        return dimension, int(top(1))

    def size_below(self, larger: Basis) -> tuple[int, int]:
        """Return the dimension and the degree of a larger ideal modulo this one; -1 and 0 for itself."""
        return self._size_of(self.numerator - larger.numerator)

    @property
    def dimension(self) -> int:
        return self.size[0]

    @property
    def degree(self) -> int:
        return self.size[1]

    @functools.cached_property
    def _reducer(self) -> Reducer:
        reducer = reducer_for(self.space.order, self.space.field)
        reducer.load(self.elements)
        return reducer

    def remainders(self, polynomials: Sequence[Dense]) -> list[Dense]:
        """List the normal forms that are not zero."""
        if self.is_one or not polynomials:
            return []
        if self.is_monomial:
            rests = ({key: value for key, value in f.items() if not self._divides(key)} for f in polynomials)
            return [rest for rest in rests if rest]
        return [rest for rest, _ in self._reducer.normal_forms(polynomials) if rest]

    def _divides(self, monomial: Exponents) -> bool:
        return any(all(map(int.__le__, lead, monomial)) for lead in self.leads)

    def __le__(self, other: Basis) -> bool:
        if self.leads == other.leads:
            return all(map(self.space.are_proportional, self.elements, other.elements))
        return all(map(other._divides, self.leads)) and not other.remainders(self.elements)

    def plus(self, polynomials: Sequence[Dense]) -> Basis:
        """Return the sum with the ideal of some polynomials; this very object if they lie in it."""
        new = self.remainders(polynomials)
        if not new:
            return self
        if len(new) == 1 and self.suits_matrices:
            return self._plus_by_matrices(new[0])
        return Basis.of(self.space, self.elements + new)

    @property
    def suits_matrices(self) -> bool:
        """Whether the dimension is zero and the basis so dense that linear algebra beats a new basis."""
        return self.dimension == 0 and self.degree <= min(_MATRIX_SIZE, sum(map(len, self.elements)) // 3)

    @functools.cached_property
    def algebra(self) -> FiniteAlgebra:
        """The quotient, in dimension zero."""
        return FiniteAlgebra(self.elements, self.space.order, self.space.field)

    @functools.cached_property
    def eliminants(self) -> list[tuple[Dense, int]]:
        """The factors of each variable's minimal polynomial; none if the quotient is too large for that."""
        space, found = self.space, []
        for at in range(space.count if self.dimension == 0 and self.degree <= _MATRIX_SIZE else 0):
            for factor, count in self.algebra.multiplication(at).minpoly().factor()[1]:
                values = self.algebra.cleared(space.field.matrix(1, factor.degree() + 1, factor.coeffs()))
                keys = (hilbert.shifted((0,) * space.count, at, power) for power in range(len(values)))
                found.append(({key: value for key, value in zip(keys, values) if value}, int(count)))
        return found

    def _plus_by_matrices(self, f: Dense) -> Basis:
        """In dimension zero, add the echelon form of all multiples of a normal form to the basis."""
        space, algebra = self.space, self.algebra
        one, *others = algebra.monomials
        rows = {one: space.field.matrix(1, algebra.size, [f.get(key, 0) for key in algebra.monomials])}
        for monomial in others:
            position = max(at for at, exponent in enumerate(monomial) if exponent)
            rows[monomial] = rows[hilbert.shifted(monomial, position, -1)] * algebra.multiplication(position)
        columns = sorted(algebra.monomials, key=ordering(space.order, algebra.size).pack, reverse=True)
        places = [algebra.place[key] for key in columns]
        entries = [listed[at] for listed in (row.entries() for row in rows.values()) for at in places]
        echelon, rank = space.field.matrix(algebra.size, algebra.size, entries).rref()
        pivots, column = {}, 0
        for row in range(rank):
            column = next(at for at in range(column, algebra.size) if echelon[row, at])
            pivots[columns[column]] = row
        new = []
        for lead, row in pivots.items():
            if pivots.keys().isdisjoint(hilbert.divisors(lead)):
                values = space.field.matrix(1, algebra.size, [echelon[row, at] for at in range(algebra.size)])
                new.append({key: value for key, value in zip(columns, algebra.cleared(values)) if value})
        return Basis(space, interreduced(self.elements + new, space.order, space.field))

    def intersection(self, other: Basis) -> Basis:
        """Return I ∩ J: of the sums u f + (u + v) g with f in I and g in J, those without u are v (I ∩ J)."""
        if self <= other:
            return self
        if other <= self:
            return other
        space = self.space
        if self.is_monomial and other.is_monomial:
            return Basis.of(space, [{tuple(map(max, a, b)): 1} for a in self.leads for b in other.leads])
        given = [widened(homogenized(f), 1, 0) for f in self.elements]
        given += [widened(g, 1, 0) | widened(g, 0, 1) for g in map(homogenized, other.elements)]
        given += [widened(space.one, 0, k, 2 - k) for k in range(3)]
        series = hilbert.regular_numerator([1, 1]) * (1 + (self.numerator + other.numerator).left_shift(1))
        basis = buchberger(given, TermOrder("degrevlex", space.count + 3), space.field, series)
        kept = (f for f, lead in zip(basis, leads_of(basis)) if lead[-2:] == (0, 1))
        return Basis(space, [{key[:-3]: value for key, value in f.items()} for f in kept])

    def quotient(self, f: Dense, power: int | None = 1) -> Basis:
        """Return the quotient by a power of f, or by all if that is ``None``; this object if it is no larger.

        With a last variable y for which y^d = f, that is dividing each element of the basis by a power of
        y^d (Bayer and Stillman, Invent. Math. 87, 1987).
        """
        space, rest = self.space, self.remainders([f])
        if not rest:
            return Basis(space, [space.one])
        f = min(f, rest[0], key=degree_of)
        degree = degree_of(f)
        if not degree:
            return self
        if self.is_monomial and len(f) == 1:
            taken = [exponent * (power or max(map(max, self.leads))) for exponent in next(iter(f))]
            return self.plus([{tuple(max(a - b, 0) for a, b in zip(lead, taken)): 1} for lead in self.leads])
        given = [widened(homogenized(g), 0) for g in self.elements]
        given.append(widened(homogenized(f), 0) | {(0,) * (space.count + 1) + (degree,): -1})
        series = self.numerator * hilbert.regular_numerator([degree])
        basis = buchberger(given, TermOrder("degrevlex", space.count + 2), space.field, series)
        new = []
        for g, lead in zip(basis, leads_of(basis)):
            if common := lead[-1] // degree:
                count = min(common, power or common)
                divided = {(*key[:-2], key[-1] // degree - count): value for key, value in g.items()}
                new.append(space.substituted(divided, f))
        return self.plus([g for g in new if g])

    def saturation(self, polynomials: Iterable[Dense]) -> Basis:
        """Return the quotient by all powers of the product of some polynomials."""
        return functools.reduce(lambda ideal, f: ideal.quotient(f, None), polynomials, self)


def intersection(ideals: Sequence[Basis]) -> Basis:
    """Intersect at least one ideal."""
    return functools.reduce(Basis.intersection, ideals)
