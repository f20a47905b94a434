"""The quotient by an ideal of dimension zero: a vector space, on which the variables act as matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import flint

from polykern.core.limits import require
from polykern.rings.base.flint_types import FlintType
from polykern.rings.ideals.groebner.buchberger import leads_of, reducer_for
from polykern.rings.ideals.groebner.hilbert import shifted, standard_monomials
from polykern.rings.ideals.groebner.packing import Dense, Exponents
from polykern.rings.polynomials.orders import TermOrder

_ENTRY_BYTES = 32


class FiniteAlgebra:
    """The quotient by a Gröbner basis of dimension zero. Its elements are rows of FLINT matrices."""

    def __init__(self, basis: Sequence[Dense], order: TermOrder, field: FlintType) -> None:
        self.field, self.count = field, order._size()
        #: The basis of the vector space, with 1 first.
        self.monomials = [m for layer in standard_monomials(leads_of(basis), self.count) for m in layer]
        self.size = len(self.monomials)
        require("polynomial_bytes", _ENTRY_BYTES * self.size**2, "a matrix of multiplication")
        self.place = {monomial: at for at, monomial in enumerate(self.monomials)}
        self._reducer = reducer_for(order, field)
        self._reducer.load(basis)
        self._matrices: dict[int, Any] = {}

    def rows(self, monomials: Sequence[Exponents]) -> Any:
        """Return the matrix with a row for each monomial: the coefficients of its normal form."""
        entries: list[Any] = [0] * (len(monomials) * self.size)
        forms = self._reducer.normal_forms([{monomial: 1} for monomial in monomials])
        for row, (terms, denominator) in enumerate(forms):
            for key, value in terms.items():
                entry = value if denominator == 1 else flint.fmpq(value, denominator)
                entries[row * self.size + self.place[key]] = entry
        return self.field.matrix(len(monomials), self.size, entries)

    def multiplication(self, position: int) -> Any:
        """Return the matrix that multiplies a row by one variable."""
        if position not in self._matrices:
            self._matrices[position] = self.rows([shifted(m, position, 1) for m in self.monomials])
        return self._matrices[position]

    def cleared(self, row: Any) -> list[Any]:
        """List the entries of a multiple of a row that has integers only."""
        if self.field.characteristic:
            return list(map(int, row.entries()))
        return list(row.numer_denom()[0].entries())
