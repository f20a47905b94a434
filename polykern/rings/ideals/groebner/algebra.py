"""The quotient by an ideal of dimension zero, on which the variables act as matrices; and FGLM."""

from __future__ import annotations

import contextlib
import functools
import heapq
from collections.abc import Iterator, Sequence
from typing import Any

import flint

from polykern.core.limits import require
from polykern.rings.base.flint_types import FlintType, modular
from polykern.rings.ideals.groebner import trial
from polykern.rings.ideals.groebner.buchberger import reducer_for
from polykern.rings.ideals.groebner.exponents import (
    Dense,
    Exponents,
    divisors,
    leads_of,
    ordering,
    shifted,
    standard_monomials,
)
from polykern.rings.polynomials.orders import TermOrder

_ENTRY_BYTES = 32
#: With more solutions than this, dense matrices are too large to be of use.
LARGEST_ALGEBRA = 1500


class FiniteAlgebra:
    """The quotient by a Gröbner basis of dimension zero. Its elements are rows of FLINT matrices."""

    def __init__(self, basis: Sequence[Dense], order: TermOrder, field: FlintType) -> None:
        self.field, self.count = field, order._size()
        #: The basis of the vector space, with 1 first.
        self.monomials = [m for layer in standard_monomials(leads_of(basis), self.count) for m in layer]
        self.size = len(self.monomials)
        require("polynomial_bytes", _ENTRY_BYTES * self.size**2, "a matrix of multiplication")
        bits = max(abs(value) for f in basis for value in f.values()).bit_length()
        trial.reserve(self.size**3 * (1 + (bits if field.characteristic else bits * self.size) // 64))
        self.place = {monomial: at for at, monomial in enumerate(self.monomials)}
        self._reducer = reducer_for(order, field)
        self._reducer.load(basis)
        self._matrices: dict[int, Any] = {}

    def rows(self, monomials: Sequence[Exponents]) -> Any:
        """Return the matrix with a row for each monomial: the coefficients of its normal form."""
        entries: list[Any] = [0] * (len(monomials) * self.size)
        forms = iter(self._reducer.normal_forms([{m: 1} for m in monomials if m not in self.place]))
        for row, monomial in enumerate(monomials):
            terms, denominator = ({monomial: 1}, 1) if monomial in self.place else next(forms)
            for key, value in terms.items():
                entry = value if denominator == 1 else flint.fmpq(value, denominator)
                entries[row * self.size + self.place[key]] = entry
        return self.field.matrix(len(monomials), self.size, entries)

    def multiplication(self, position: int) -> Any:
        """Return the matrix that multiplies a row by one variable."""
        if position not in self._matrices:
            self._matrices[position] = self.rows([shifted(m, position, 1) for m in self.monomials])
        return self._matrices[position]

    def multiples(self, f: Dense) -> list[list[Any]]:
        """List the coefficients of a normal form's product with each monomial of the basis."""
        one, *others = self.monomials
        rows = {one: self.field.matrix(1, self.size, [f.get(key, 0) for key in self.monomials])}
        for monomial in others:
            position = max(at for at, exponent in enumerate(monomial) if exponent)
            rows[monomial] = rows[shifted(monomial, position, -1)] * self.multiplication(position)
        return [row.entries() for row in rows.values()]

    def inverse(self, f: Dense) -> Dense | None:
        """Return a multiple of the inverse of a normal form, if it has one."""
        matrix = self.field.matrix(self.size, self.size, [c for row in zip(*self.multiples(f)) for c in row])
        with contextlib.suppress(ZeroDivisionError):
            solution = matrix.solve(self.rows(self.monomials[:1]).transpose())
            return self.polynomial(self.monomials, solution.entries())
        return None

    def is_evidently_reduced(self) -> bool:
        """Tell whether a linear form has distinct eigenvalues modulo a prime; then nothing is nilpotent."""
        form = functools.reduce(lambda a, b: a * 37 + b, map(self.multiplication, range(self.count)))
        form = form if self.field.characteristic else flint.nmod_mat(form.numer_denom()[0], 2**61 - 1)
        f = form.charpoly()
        return bool(f.gcd(f.derivative()).degree() == 0)

    def cleared(self, row: Any) -> list[Any]:
        """List the entries of a multiple of a row that has integers only."""
        if self.field.characteristic:
            return list(map(int, row.entries()))
        return list(row.numer_denom()[0].entries())

    def polynomial(self, monomials: Sequence[Exponents], coefficients: list[Any]) -> Dense:
        """Return a multiple with integers of the polynomial that has these terms."""
        values = self.cleared(self.field.matrix(1, len(coefficients), coefficients))
        return {key: value for key, value in zip(monomials, values) if value}

    def evaluated(self, f: Any, matrix: Any) -> Dense:
        """Return the normal form of a polynomial in one variable at the element that has this matrix."""
        one = self.rows(self.monomials[:1])
        row = one * 0
        for coefficient in reversed(f.coeffs()):
            row = row * matrix + one * coefficient
        return self.polynomial(self.monomials, row.entries())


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


def fglm(algebra: FiniteAlgebra, order: TermOrder) -> list[Dense]:
    """Return the reduced basis in another order (Faugère et al., J. Symbolic Comput. 16, 1993).

    Monomials are taken in the new order. One whose normal form depends on those of the smaller ones leads an
    element of the new basis. Over the rationals a prime proposes which those are, and the exact relations
    prove it: they lie in the ideal, and their leading monomials leave no more than the quotient's dimension.
    """
    rank = ordering(order, algebra.size + 1).pack
    for field in _fields(algebra.field):
        standard, leading = _staircase(algebra, order, _Span(field))
        if len(standard) < algebra.size:
            continue
        solution = _columns(algebra, standard).solve(-_columns(algebra, leading))
        basis = []
        for lead, column in zip(leading, solution.transpose().tolist()):
            basis.append(algebra.polynomial([lead, *standard], [1, *column]))
        if all(max(f, key=rank) == lead for f, lead in zip(basis, leading)):
            return basis[::-1]
    raise AssertionError("only finitely many primes are unlucky")
