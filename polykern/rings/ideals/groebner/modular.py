"""Reduction modulo a prime, many polynomials at a time, as in Faugère's F4 (J. Pure Appl. Algebra 139, 1999).

FLINT cannot divide by several modular polynomials at once. So the multiples of the basis that a batch needs
are collected first, NumPy subtracts each from the whole batch, and FLINT puts the rest in echelon form.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy

from polykern.core.limits import current, require
from polykern.rings.base.flint_types import FlintType
from polykern.rings.ideals.groebner.exponents import Dense, Exponents, Packing, Pair
from polykern.rings.ideals.groebner.reducers import Reducer
from polykern.rings.polynomials.orders import TermOrder, weight_rows

#: So many polynomials are reduced together: enough to keep NumPy busy, and few enough for the cache.
_BATCH = 256


class _Row(NamedTuple):
    """Packed monomials, largest first, and an array of their coefficients."""

    monomials: list[int]
    coefficients: Any

    def with_lead(self, lead: int) -> _Row:
        """Return the multiple by a monomial that has this leading monomial."""
        factor = lead - self.monomials[0]
        return _Row([monomial + factor for monomial in self.monomials], self.coefficients)


class ModularReducer(Reducer):
    """A list of monic polynomials modulo a prime, by which others are reduced."""

    def __init__(self, order: TermOrder, field: FlintType) -> None:
        self._field, self._prime = field, field.characteristic
        self._dtype = numpy.int64 if self._prime < 2**31 else object
        self._packing = Packing(order._size(), 2 * order._size() * current().exponent, weight_rows(order))
        #: A monomial with one of these bits has an exponent past the limit.
        self._too_high = self._high_bits(order._size())
        self._basis: list[_Row] = []

    def _high_bits(self, count: int) -> int:
        width = self._packing.width
        field = (1 << width) - (1 << current().exponent.bit_length())
        return sum(field << width * position for position in range(count))

    def _row(self, f: Dense) -> _Row:
        terms = sorted(((self._packing.pack(key), int(value)) for key, value in f.items()), reverse=True)
        return _Row([key for key, _ in terms], numpy.array([value for _, value in terms], self._dtype))

    def _dense(self, row: _Row) -> Dense:
        return dict(zip(map(self._packing.unpack, row.monomials), row.coefficients.tolist()))

    def load(self, basis: Iterable[Dense]) -> None:
        self._basis = [
            _Row(monomials, values * pow(int(values[0]), -1, self._prime) % self._prime)
            for monomials, values in map(self._row, basis)
        ]

    def _reducers(self, rows: Iterable[_Row], chosen: dict[int, _Row]) -> list[int]:
        """Add to ``chosen`` a multiple of the basis for each monomial that can come up and be reduced.

        Returns all monomials that can come up, largest first.
        """
        guards = self._packing.guards
        divisors = [(row.monomials[0], row) for row in reversed(self._basis)]
        seen = {monomial for row in (*rows, *chosen.values()) for monomial in row.monomials}
        waiting = list(seen - chosen.keys())
        while waiting:
            monomial = waiting.pop()
            if monomial & self._too_high:
                require("exponent", max(self._packing.unpack(monomial)), "the degree of a Gröbner basis")
            for lead, row in divisors:
                if not (monomial - lead) & guards:
                    multiple = chosen[monomial] = row.with_lead(monomial)
                    fresh = set(multiple.monomials) - seen
                    seen |= fresh
                    waiting += fresh
                    break
        return sorted(seen, reverse=True)

    def _remainders(self, rows: Sequence[_Row], chosen: dict[int, _Row]) -> tuple[list[int], Any]:
        """Return the monomials that nothing reduces, and each row's remainder as their coefficients."""
        prime, monomials = self._prime, self._reducers(rows, chosen)
        place = {monomial: at for at, monomial in enumerate(monomials)}

        def places(row: _Row) -> Any:
            return numpy.fromiter(map(place.__getitem__, row.monomials), numpy.intp, len(row.monomials))

        steps = [
            (place[m], places(chosen[m]), chosen[m].coefficients[:, None]) for m in monomials if m in chosen
        ]
        free = [monomial for monomial in monomials if monomial not in chosen]
        may_overflow = self._dtype is not object and (len(steps) + 1) * prime**2 >= 2**63
        parts = []
        for start in range(0, len(rows), _BATCH):
            batch = rows[start : start + _BATCH]
            table = numpy.zeros((len(monomials), len(batch)), self._dtype)
            for column, row in enumerate(batch):
                table[places(row), column] = row.coefficients
            for lead, touched, coefficients in steps:
                factors = table[lead] % prime
                if factors.any():
                    table[touched] -= coefficients * factors
                    if may_overflow:
                        table[touched] %= prime
            parts.append(table[[place[monomial] for monomial in free]].T % prime)
        return free, numpy.concatenate(parts)

    @staticmethod
    def _sparse(monomials: list[int], values: Any) -> _Row:
        (used,) = values.nonzero()
        return _Row([monomials[at] for at in used.tolist()], values[used])

    def extend(self, pairs: Sequence[Pair], given: Sequence[Dense], most: int | None) -> list[Exponents]:
        rows, chosen = list(map(self._row, given)), {}
        halves = {(self._packing.pack(lcm), position) for lcm, *both in pairs for position in both}
        for lead, position in sorted(halves):
            multiple = self._basis[position].with_lead(lead)
            if lead in chosen:
                rows.append(multiple)
            else:
                chosen[lead] = multiple
        free, table = self._remainders(rows, chosen)
        table = table[(table != 0).any(axis=1)]
        if not len(table):
            return []
        echelon, rank = self._field.matrix(len(table), len(free), table.ravel().tolist()).rref()
        leads = []
        for i in range(rank):
            values = numpy.array([int(echelon[i, j]) for j in range(len(free))], self._dtype)
            row = self._sparse(free, values)
            if self.is_wanted(exponents := self._packing.unpack(row.monomials[0])):
                self._basis.append(row)
                leads.append(exponents)
        require("terms", sum(len(row.monomials) for row in self._basis), "a Gröbner basis")
        return leads

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        free, table = self._remainders(list(map(self._row, polynomials)), {})
        return [(self._dense(self._sparse(free, values)), 1) for values in table]
