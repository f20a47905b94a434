"""Division by many polynomials: over the rationals by FLINT, and over any other field term by term."""

from __future__ import annotations

import abc
import heapq
import itertools
import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import flint

from polykern.core.limits import current, require, require_bits
from polykern.rings.base.flint_types import INTEGER, Domain
from polykern.rings.ideals.groebner.exponents import Dense, Exponents, Packing, Pair
from polykern.rings.polynomials.orders import NATIVE, TermOrder, weight_rows

#: Coefficients by packed monomials. In the basis, the leading term comes first.
_Row: TypeAlias = dict[int, Any]
#: A leading monomial, its coefficient, and the other terms.
_Divisor: TypeAlias = tuple[int, Any, list[tuple[int, Any]]]
#: The key of a term that nothing reduces, and that so records by what a remainder was scaled.
_MARKER = -1
_STEPS_UNCHECKED = 16


class Reducer(abc.ABC):
    """A growing list of polynomials, by which others are reduced."""

    #: A remainder is dropped if this says no to its leading monomial.
    is_wanted: Callable[[Exponents], bool]
    _basis: list[Any]

    @abc.abstractmethod
    def _dense(self, element: Any) -> Dense: ...

    def element(self, position: int) -> Dense:
        return self._dense(self._basis[position])

    @abc.abstractmethod
    def load(self, basis: Iterable[Dense]) -> None:
        """Start from these polynomials."""

    @abc.abstractmethod
    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        """Return each remainder, and its denominator. No divisor may be constant."""

    @abc.abstractmethod
    def extend(self, pairs: Sequence[Pair], given: Sequence[Dense], most: int | None) -> list[Exponents]:
        """Add the remainders of one degree, in echelon form, and return their leads: ``most`` at most."""


class IntegerReducer(Reducer):
    """A list of primitive integer polynomials, by which others are reduced without fractions.

    FLINT keeps terms in three orders only. Any other is carried by its lex: each linear form that the order
    compares gets a variable of its own, placed first, with the form's value as its exponent. The forms have
    no negative entry, so one monomial divides another exactly if it did before.
    """

    def __init__(self, order: TermOrder) -> None:
        self._rows = [] if order in NATIVE else weight_rows(order)
        # A last variable marks a term that nothing reduces, and so records by what a remainder was scaled.
        count = len(self._rows) + order._size() + 1
        self._context = INTEGER.context(("x", count), "lex" if self._rows else str(order))
        self._marker = self._context.gen(count - 1)
        self._basis: list[Any] = []
        self._divisors = self._vector([])

    def _carried(self, exponents: Exponents) -> Exponents:
        return (*[sum(map(operator.mul, row, exponents)) for row in self._rows], *exponents, 0)

    def _exponents(self, carried: Sequence[Any]) -> Exponents:
        return tuple(map(int, carried[len(self._rows) : -1]))

    def _raw(self, f: Dense) -> Any:
        return self._context.from_dict({self._carried(key): value for key, value in f.items()})

    def _dense(self, raw: Any) -> Dense:
        return dict(zip(map(self._exponents, raw.monoms()), raw.coeffs()))

    def _vector(self, raws: list[Any]) -> Any:
        return flint.fmpz_mpoly_vec(raws, self._context)

    def load(self, basis: Iterable[Dense]) -> None:
        self._basis = list(map(self._raw, basis))
        self._divisors = self._vector(self._basis)

    def _s_polynomials(self, pairs: Sequence[Pair]) -> Iterator[Any]:
        term = self._context.term
        for lcm, i, j in pairs:
            f, g, top = self._basis[i], self._basis[j], self._carried(lcm)
            a, b = f.leading_coefficient(), g.leading_coefficient()
            multiple = term(a.lcm(b), top)
            yield multiple / term(a, f.monomial(0)) * f - multiple / term(b, g.monomial(0)) * g

    def extend(self, pairs: Sequence[Pair], given: Sequence[Dense], most: int | None) -> list[Exponents]:
        new: list[Any] = []
        for raw in itertools.chain(map(self._raw, given), self._s_polynomials(pairs)):
            raw = raw.reduction_primitive_part(self._divisors) if self._basis else raw.primitive()[1]
            for other in new:
                raw = _eliminated(raw, other)
            if raw and self.is_wanted(self._exponents(raw.monomial(0))):
                raw = raw.primitive()[1]
                require_bits(raw.leading_coefficient().bit_length(), "a coefficient of a Gröbner basis")
                new = [*(_eliminated(other, raw) for other in new), raw]
                if len(new) == most:
                    break
        if new:
            self._basis += new
            require("terms", sum(map(len, self._basis)), "a Gröbner basis")
            self._divisors = self._vector(self._basis)
        return [self._exponents(raw.monomial(0)) for raw in new]

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        forms, mark = [], self._marker.monomial(0)
        for f in polynomials:
            raw = (self._raw(f) + self._marker).reduction_primitive_part(self._divisors)
            scale = raw[mark]
            forms.append((self._dense(raw - scale * self._marker), scale))
        return forms


def _eliminated(f: Any, g: Any) -> Any:
    """Return the primitive combination of f and g that lacks the leading monomial of g."""
    a, b = f[g.monomial(0)], g.leading_coefficient()
    if not a:
        return f
    common = a.gcd(b)
    return (f * (b // common) - g * (a // common)).primitive()[1]


class GenericReducer(Reducer):
    """A list of polynomials, monic or over rational functions primitive, by which others are reduced."""

    def __init__(self, order: TermOrder, domain: Domain) -> None:
        self._has_gcd = domain.has_gcd
        self._packing = Packing(order._size(), 2 * order._size() * current().exponent, weight_rows(order))
        self._basis: list[_Row] = []
        self._divisors: list[_Divisor] = []
        self._chosen: dict[int, _Divisor | None] = {}

    def _row(self, f: Dense) -> _Row:
        return {self._packing.pack(key): value for key, value in f.items()}

    def _dense(self, row: _Row) -> Dense:
        return {self._packing.unpack(key): value for key, value in row.items()}

    def _size(self, values: Collection[Any]) -> int:
        return sum(map(len, values)) if self._has_gcd else len(values)

    def _normalised(self, row: _Row) -> _Row:
        """Divide by the content, or over a field by the first coefficient."""
        if not self._has_gcd:
            inverse = 1 / next(iter(row.values()))
            return {key: value * inverse for key, value in row.items()}
        common, *others = sorted(row.values(), key=len)
        for value in others:
            if common.is_one():
                return row
            common = common.gcd(value)
        return {key: value / common for key, value in row.items()}

    def _index(self) -> None:
        rows = sorted(self._basis, key=lambda row: self._size(row.values()))
        self._divisors = [(*lead, tail) for lead, *tail in (row.items() for row in rows)]
        self._chosen = {}

    def load(self, basis: Iterable[Dense]) -> None:
        self._basis = [self._normalised(self._row(f)) for f in basis]
        self._index()

    def _divisor(self, key: int) -> _Divisor | None:
        """Return the smallest element that reduces a monomial."""
        if key not in self._chosen:
            guards = self._packing.guards
            self._chosen[key] = next((each for each in self._divisors if not (key - each[0]) & guards), None)
        return self._chosen[key]

    def _remainder(self, row: _Row, kept: int = _MARKER) -> _Row:
        """Return a multiple of the remainder, largest term first. One monomial may be kept as it is."""
        heap, steps = sorted(-key for key in row), 0
        while heap:
            key = -heapq.heappop(heap)
            if not row[key]:
                del row[key]
                continue
            if key in (kept, _MARKER) or (divisor := self._divisor(key)) is None:
                continue
            (lead, scale, tail), factor = divisor, -row.pop(key)
            if self._has_gcd:
                common = factor.gcd(scale)
                factor, scale = factor / common, scale / common
                if not scale.is_one():
                    row = dict(zip(row, map(scale.__mul__, row.values())))
            shift = key - lead
            for other, value in tail:
                known = row.get(other := other + shift)
                if known is None:
                    heapq.heappush(heap, -other)
                row[other] = factor * value if known is None else known + factor * value
            if not (steps := steps + 1) % _STEPS_UNCHECKED:
                require("terms", self._size(row.values()), "a Gröbner basis")
        return dict(sorted(row.items(), reverse=True))

    def _s_polynomials(self, pairs: Sequence[Pair]) -> Iterator[_Row]:
        for lcm, i, j in pairs:
            top = self._packing.pack(lcm)
            row: _Row = {}
            (first, a), (second, b) = (next(iter(self._basis[at].items())) for at in (i, j))
            if self._has_gcd:
                common = a.gcd(b)
                a, b = a / common, b / common
            for at, shift, factor in ((i, top - first, b), (j, top - second, -a)):
                for key, value in self._basis[at].items():
                    known = row.get(key := key + shift)
                    row[key] = value * factor if known is None else known + value * factor
            yield row

    def extend(self, pairs: Sequence[Pair], given: Sequence[Dense], most: int | None) -> list[Exponents]:
        start = len(self._basis)
        for row in itertools.chain(map(self._row, given), self._s_polynomials(pairs)):
            rest = self._remainder(row)
            if rest and self.is_wanted(self._packing.unpack(lead := next(iter(rest)))):
                self._basis.append(self._normalised(rest))
                self._index()
                for at, other in enumerate(self._basis[start:-1], start):
                    if lead in other:
                        self._basis[at] = self._normalised(self._remainder(dict(other), next(iter(other))))
                self._index()
                if len(self._basis) - start == most:
                    break
        require("terms", sum(self._size(row.values()) for row in self._basis), "a Gröbner basis")
        return [self._packing.unpack(next(iter(row))) for row in self._basis[start:]]

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        forms, one = [], next(iter(self._basis[0].values())) ** 0
        for f in polynomials:
            rest = self._remainder(self._row(f) | {_MARKER: one})
            rest = self._normalised(rest) if self._has_gcd else rest
            scale = rest.pop(_MARKER)
            forms.append((self._dense(rest), scale))
        return forms
