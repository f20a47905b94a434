"""Reduction over any field, term by term. Over rational functions it is free of fractions."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from polykern.core.limits import current, require
from polykern.rings.base.flint_types import Domain
from polykern.rings.ideals.groebner.packing import Dense, Exponents, Packing
from polykern.rings.ideals.groebner.pairs import Pair
from polykern.rings.polynomials.orders import TermOrder, weight_rows

#: Coefficients by packed monomials. In the basis, the leading term comes first.
_Row: TypeAlias = dict[int, Any]
#: A leading monomial, its coefficient, and the other terms.
_Divisor: TypeAlias = tuple[int, Any, list[tuple[int, Any]]]
#: The key of a term that nothing reduces, and that so records by what a remainder was scaled.
_MARKER = -1
_STEPS_UNCHECKED = 16


class GenericReducer:
    """A list of polynomials, monic or else primitive, by which others are reduced."""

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
        """Start from these polynomials."""
        self._basis = [self._normalised(self._row(f)) for f in basis]
        self._index()

    def element(self, position: int) -> Dense:
        return self._dense(self._basis[position])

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
                    row[key + shift] = (
                        row[key + shift] + value * factor if key + shift in row else value * factor
                    )
            yield row

    def extend(
        self,
        pairs: Sequence[Pair],
        given: Sequence[Dense],
        most: int | None,
        is_wanted: Callable[[Exponents], bool],
    ) -> list[Exponents]:
        """Reduce homogeneous S-polynomials and generators of one degree, and return the new leads."""
        start = len(self._basis)
        for row in itertools.chain(map(self._row, given), self._s_polynomials(pairs)):
            rest = self._remainder(row)
            if rest and is_wanted(self._packing.unpack(lead := next(iter(rest)))):
                self._basis.append(self._normalised(rest))
                self._index()
                for at, other in enumerate(self._basis[start:-1], start):
                    if lead in other:
                        self._basis[at] = self._normalised(
                            self._remainder(dict(other), kept=next(iter(other)))
                        )
                self._index()
                if len(self._basis) - start == most:
                    break
        require("terms", sum(self._size(row.values()) for row in self._basis), "a Gröbner basis")
        return [self._packing.unpack(next(iter(row))) for row in self._basis[start:]]

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        """Return each remainder, and its denominator."""
        forms, one = [], next(iter(self._basis[0].values())) ** 0
        for f in polynomials:
            rest = self._remainder(self._row(f) | {_MARKER: one})
            rest = self._normalised(rest) if self._has_gcd else rest
            scale = rest.pop(_MARKER)
            forms.append((self._dense(rest), scale))
        return forms
