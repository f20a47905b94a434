"""Ideals over a prime field as their reduced bases in degrevlex, with the arithmetic of such ideals."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from typing import Any

from polykern.rings.base.flint_types import INTEGER, FlintType
from polykern.rings.ideals.elimination import dense_intersection
from polykern.rings.ideals.groebner import hilbert, trial
from polykern.rings.ideals.groebner.algebra import LARGEST_ALGEBRA, FiniteAlgebra
from polykern.rings.ideals.groebner.buchberger import buchberger, degrevlex_basis, interreduced, reducer_for
from polykern.rings.ideals.groebner.exponents import (
    Dense,
    Exponents,
    degree_of,
    divisors,
    exponents_of,
    homogenized,
    leads_of,
    ordering,
    shifted,
    unit,
    widened,
)
from polykern.rings.ideals.groebner.reducers import Reducer
from polykern.rings.polynomials import kronecker
from polykern.rings.polynomials.frame import Frame, dense_count
from polykern.rings.polynomials.orders import TermOrder


def _words(raw: Any) -> int:
    """Count the machine words of a polynomial's coefficients."""
    return sum(1 + int(value).bit_length() // 64 for value in raw.coeffs())


class DenseRing:
    """The polynomials in some variables over a prime field, as dictionaries that count up to a factor."""

    def __init__(self, count: int, field: FlintType) -> None:
        self.count, self.field, self.order = count, field, TermOrder("degrevlex", count)
        names = [f"x{position}" for position in range(count)]
        self._frame = Frame(names, "degrevlex", field if field.characteristic else INTEGER)
        self.one: Dense = {(0,) * count: 1}

    def variable(self, position: int) -> Dense:
        return {unit(self.count, position): 1}

    def raw(self, f: Dense) -> Any:
        """Return FLINT's polynomial."""
        return self._frame.context.from_dict(f)

    def dense(self, raw: Any) -> Dense:
        """Return the dictionary, with the leading term first."""
        values = map(int, raw.coeffs()) if self.field.characteristic else raw.coeffs()
        return dict(zip(exponents_of(raw), values))

    def product(self, factors: Iterable[Dense]) -> Dense:
        raws = list(map(self.raw, factors))
        trial.reserve(math.prod(map(_words, raws)))
        return self.dense(math.prod(raws, start=self.raw(self.one)))

    def are_proportional(self, f: Dense, g: Dense) -> bool:
        if f.keys() != g.keys():
            return False
        some, prime = next(iter(f)), self.field.characteristic
        differences = (f[key] * g[some] - g[key] * f[some] for key in f)
        return not any(value % prime if prime else value for value in differences)

    def substituted(self, f: Dense, last: Dense) -> Dense:
        """Put a polynomial in the place of the one further variable that f has."""
        parts: dict[int, Dense] = {}
        for key, value in f.items():
            parts.setdefault(key[-1], {})[key[:-1]] = value
        raw = self.raw(last)
        trial.reserve(len(f) * min(_words(raw), trial.ALLOWANCE) ** min(max(parts), 20) + max(parts))
        return self.dense(sum(self.raw(part) * raw**power for power, part in parts.items()))

    def factors(self, f: Dense) -> list[tuple[Dense, int]]:
        """List the irreducible factors with their multiplicities, the simplest first."""
        raw = self.raw(f)
        trial.reserve(_words(raw) * dense_count(raw.degrees(), raw.total_degree()) * int(raw.total_degree()))
        try:
            found = raw.factor()[1]
        except OverflowError:
            found = kronecker.factors(raw, self._frame)
        if len(found) == 1 == found[0][1]:
            return [(f, 1)]
        found.sort(key=lambda pair: (pair[0].total_degree(), len(pair[0])))
        return [(self.dense(factor), int(count)) for factor, count in found]


class DenseIdeal:
    """An ideal that is not zero, held as its reduced basis in degrevlex, largest first."""

    def __init__(self, ring: DenseRing, elements: list[Dense]) -> None:
        self.ring, self.elements, self.leads = ring, elements, leads_of(elements)
        self.is_one = not any(self.leads[0])
        self.is_monomial = all(len(f) == 1 for f in elements)
        #: If so, the ideal is radical.
        self.has_squarefree_leads = all(max(lead) <= 1 for lead in self.leads)

    @classmethod
    def of(cls, ring: DenseRing, generators: Sequence[Dense]) -> DenseIdeal:
        """Return the basis of generators that are not zero."""
        if all(len(f) == 1 for f in generators):
            monomials = [dict.fromkeys(f, 1) for f in generators]
            return cls(ring, interreduced(monomials, ring.order, ring.field))
        return cls(ring, degrevlex_basis(generators, ring.count, ring.field))

    @functools.cached_property
    def numerator(self) -> Any:
        """The Hilbert series of the leading monomials, times (1 - t)^n."""
        return hilbert.numerator(self.leads)

    @functools.cached_property
    def size(self) -> tuple[int, int]:
        """The dimension and the degree."""
        return hilbert.dimension_and_degree(self.numerator, self.ring.count)

    def size_below(self, larger: DenseIdeal) -> tuple[int, int]:
        """Return the dimension and the degree of a larger ideal modulo this one; -1 and 0 for itself."""
        return hilbert.dimension_and_degree(self.numerator - larger.numerator, self.ring.count)

    @property
    def dimension(self) -> int:
        return self.size[0]

    @property
    def degree(self) -> int:
        return self.size[1]

    @functools.cached_property
    def _reducer(self) -> Reducer:
        reducer = reducer_for(self.ring.order, self.ring.field)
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

    def __le__(self, other: DenseIdeal) -> bool:
        if self.leads == other.leads:
            return all(map(self.ring.are_proportional, self.elements, other.elements))
        return all(map(other._divides, self.leads)) and not other.remainders(self.elements)

    def plus(self, polynomials: Sequence[Dense]) -> DenseIdeal:
        """Return the sum with the ideal of some polynomials; this very object if they lie in it."""
        new = self.remainders(polynomials)
        if not new:
            return self
        if len(new) == 1 and self.suits_matrices:
            return self._plus_by_matrices(new[0])
        return DenseIdeal.of(self.ring, self.elements + new)

    @property
    def suits_matrices(self) -> bool:
        """Whether the dimension is zero and the basis so dense that linear algebra beats a new basis."""
        return self.dimension == 0 and self.degree <= min(LARGEST_ALGEBRA, sum(map(len, self.elements)) // 3)

    @functools.cached_property
    def algebra(self) -> FiniteAlgebra:
        """The quotient, in dimension zero."""
        return FiniteAlgebra(self.elements, self.ring.order, self.ring.field)

    @functools.cached_property
    def eliminants(self) -> list[tuple[Dense, int]]:
        """The factors of each variable's minimal polynomial; none if the quotient is too large for that."""
        ring, found = self.ring, []
        for at in range(ring.count if self.dimension == 0 and self.degree <= LARGEST_ALGEBRA else 0):
            for factor, count in self.algebra.multiplication(at).minpoly().factor()[1]:
                keys = [shifted((0,) * ring.count, at, power) for power in range(factor.degree() + 1)]
                found.append((self.algebra.polynomial(keys, factor.coeffs()), int(count)))
        return found

    def _plus_by_matrices(self, f: Dense) -> DenseIdeal:
        """In dimension zero, add the echelon form of all multiples of a normal form to the basis."""
        ring, algebra = self.ring, self.algebra
        columns = sorted(algebra.monomials, key=ordering(ring.order, algebra.size).pack, reverse=True)
        places = [algebra.place[key] for key in columns]
        entries = [listed[at] for listed in algebra.multiples(f) for at in places]
        echelon, rank = ring.field.matrix(algebra.size, algebra.size, entries).rref()
        pivots, column = {}, 0
        for row in range(rank):
            column = next(at for at in range(column, algebra.size) if echelon[row, at])
            pivots[columns[column]] = row
        new = []
        for lead, row in pivots.items():
            if pivots.keys().isdisjoint(divisors(lead)):
                new.append(algebra.polynomial(columns, [echelon[row, at] for at in range(algebra.size)]))
        return DenseIdeal(ring, interreduced(self.elements + new, ring.order, ring.field))

    def intersection(self, other: DenseIdeal) -> DenseIdeal:
        """Return I ∩ J: of the sums u f + (u + v) g with f in I and g in J, those without u are v (I ∩ J)."""
        if self <= other:
            return self
        if other <= self:
            return other
        if self.is_monomial and other.is_monomial:
            return self.of(self.ring, [{tuple(map(max, a, b)): 1} for a in self.leads for b in other.leads])
        return self._intersection(other.elements, other.numerator)

    def _intersection(self, elements: list[Dense], numerator: Any, divide: bool = False) -> DenseIdeal:
        order = TermOrder("degrevlex", self.ring.count + 3)

        def basis_of(given: list[Dense], series: Any) -> list[Dense]:
            return buchberger(given, order, self.ring.field, series)

        found = dense_intersection(self.elements, elements, self.numerator + numerator, basis_of, divide)
        return DenseIdeal(self.ring, found)

    def quotient(self, f: Dense) -> DenseIdeal:
        """Return the quotient by a polynomial."""
        if self.is_monomial and len(f) == 1:
            return self.plus([{tuple(max(a - b, 0) for a, b in zip(lead, *f)): 1} for lead in self.leads])
        return self._intersection([f], hilbert.regular_numerator([degree_of(f)]), divide=True)

    def saturation(self, polynomials: Iterable[Dense]) -> DenseIdeal:
        """Return the quotient by all powers of the product of some polynomials."""
        return functools.reduce(DenseIdeal._saturated, polynomials, self)

    def _saturated(self, f: Dense) -> DenseIdeal:
        """Add a last variable y with y^d = f, and divide it out (Bayer and Stillman, Invent. Math. 87)."""
        ring, rest = self.ring, self.remainders([f])
        if not rest:
            return DenseIdeal(ring, [ring.one])
        f = min(f, rest[0], key=degree_of)
        if not (degree := degree_of(f)):
            return self
        if self.is_monomial and len(f) == 1:
            return self.plus([{tuple(0 if b else a for a, b in zip(lead, *f)): 1} for lead in self.leads])
        given = [widened(homogenized(g), 0) for g in self.elements]
        given.append(widened(homogenized(f), 0) | {(0,) * (ring.count + 1) + (degree,): -1})
        series = self.numerator * hilbert.regular_numerator([degree])
        basis, new = buchberger(given, TermOrder("degrevlex", ring.count + 2), ring.field, series), []
        for g, lead in zip(basis, leads_of(basis)):
            if common := lead[-1] // degree:
                divided = {(*key[:-2], key[-1] // degree - common): value for key, value in g.items()}
                new.append(ring.substituted(divided, f))
        return self.plus([g for g in new if g])


def intersection(ideals: Sequence[DenseIdeal]) -> DenseIdeal:
    """Intersect at least one ideal."""
    return functools.reduce(DenseIdeal.intersection, ideals)
