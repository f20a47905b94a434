"""A change of term order in dimension zero (Faugère, Gianni, Lazard and Mora, J. Symbolic Comput. 16, 1993).

Monomials are taken in the new order. One whose normal form depends on those of the smaller ones leads an
element of the new basis. Over the rationals a prime proposes which those are, and the exact relations
prove it: they lie in the ideal, and their leading monomials leave no more than the quotient's dimension.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import Any

import flint

from polykern.rings.base.flint_types import FlintType, modular
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.buchberger import ordering
from polykern.rings.ideals.groebner.hilbert import divisors, shifted
from polykern.rings.ideals.groebner.packing import Dense, Exponents
from polykern.rings.polynomials.orders import TermOrder


def _fields(field: FlintType) -> Iterator[FlintType]:
    """Yield the fields in which to test for dependence."""
    if field.characteristic:
        yield field
    else:
        yield from (modular(n) for n in range(2**62 - 1, 2, -2) if flint.fmpz(n).is_prime())


class _Span:
    """A growing space of vectors modulo a prime, each held as a polynomial of a degree of its own."""

    def __init__(self, field: FlintType) -> None:
        self._field = field
        self._by_degree: dict[int, Any] = {}

    def add(self, entries: list[Any]) -> bool:
        """Add a vector, and tell whether it was new."""
        vector = self._field.univariate(entries)
        while (degree := vector.degree()) in self._by_degree:
            vector -= self._by_degree[degree] * vector[degree]
        if degree >= 0:
            self._by_degree[degree] = vector * (1 / vector[degree])
        return bool(degree >= 0)


def _normal_form(algebra: FiniteAlgebra, monomial: Exponents, known: dict[Exponents, Any]) -> Any:
    """Return a monomial's row. Going by its last variable, few of the matrices are ever needed."""
    below = divisors(monomial)
    if not below or below[-1] in algebra.place:
        return algebra.rows([monomial])
    last = max(position for position, exponent in enumerate(monomial) if exponent)
    return known[below[-1]] * algebra.multiplication(last)


def _staircase(
    algebra: FiniteAlgebra, order: TermOrder, span: _Span
) -> tuple[dict[Exponents, Any], dict[Exponents, Any]]:
    """Return the rows of the standard and of the leading monomials in the new order, both ascending."""
    rank, one = ordering(order, algebra.size + 1).pack, (0,) * algebra.count
    standard: dict[Exponents, Any] = {}
    leading: dict[Exponents, Any] = {}
    heap = [(0, one)]
    while heap:
        monomial = heapq.heappop(heap)[1]
        if monomial in standard or monomial in leading or not all(m in standard for m in divisors(monomial)):
            continue
        row = _normal_form(algebra, monomial, standard)
        if len(standard) < algebra.size and span.add(algebra.cleared(row)):
            standard[monomial] = row
            for position in range(algebra.count):
                multiple = shifted(monomial, position, 1)
                heapq.heappush(heap, (rank(multiple), multiple))
        else:
            leading[monomial] = row
    return standard, leading


def _columns(algebra: FiniteAlgebra, rows: dict[Exponents, Any]) -> Any:
    entries = [entry for row in rows.values() for entry in row.entries()]
    return algebra.field.matrix(len(rows), algebra.size, entries).transpose()


def converted(algebra: FiniteAlgebra, order: TermOrder) -> list[Dense]:
    """Return the reduced basis in another order, largest first."""
    rank = ordering(order, algebra.size + 1).pack
    for field in _fields(algebra.field):
        standard, leading = _staircase(algebra, order, _Span(field))
        if len(standard) < algebra.size:
            continue
        solution = _columns(algebra, standard).solve(-_columns(algebra, leading))
        basis = []
        for lead, column in zip(leading, solution.transpose().tolist()):
            values = algebra.cleared(algebra.field.matrix(1, algebra.size + 1, [1, *column]))
            basis.append({key: value for key, value in zip([lead, *standard], values) if value})
        if all(max(f, key=rank) == lead for f, lead in zip(basis, leading)):
            return basis[::-1]
    raise AssertionError("only finitely many primes are unlucky")
