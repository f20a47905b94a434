"""Monomials packed into one integer each, so that a product is a sum and divisibility is a subtraction."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

Exponents: TypeAlias = tuple[int, ...]
#: A polynomial: integer coefficients, Python's or FLINT's, by exponents. Results have the leading term first.
Dense: TypeAlias = dict[Exponents, Any]


class Packing:
    """One bit field for each exponent, with a spare top bit that catches a borrow.

    Fields for the ``rows`` of a term order lie above those, and make the integers compare as the
    monomials do. No monomial may have a total degree above ``degree``.
    """

    def __init__(self, count: int, degree: int, rows: Sequence[Sequence[int]] = ()) -> None:
        heaviest = max((max(row) for row in rows), default=1)
        self.width = (degree * heaviest).bit_length() + 1
        self._shifts = [self.width * position for position in range(count)]
        self._field = (1 << self.width) - 1
        self._ones = sum(1 << shift for shift in self._shifts)
        #: The spare bits of the exponents.
        self.guards = self._ones << (self.width - 1)
        #: The variables.
        self.units = [1 << shift for shift in self._shifts]
        for height, row in enumerate(reversed(rows), count):
            self.units = [unit + (weight << height * self.width) for unit, weight in zip(self.units, row)]

    def pack(self, exponents: Iterable[int]) -> int:
        return sum(map(operator.mul, exponents, self.units))

    def unpack(self, monomial: int) -> Exponents:
        return tuple([monomial >> shift & self._field for shift in self._shifts])

    def divides(self, divisor: int, monomial: int) -> bool:
        return not (monomial - divisor) & self.guards

    def is_multiple(self, monomial: int, divisors: Iterable[int]) -> bool:
        """Tell whether one of the divisors divides the monomial."""
        guards = self.guards
        for divisor in divisors:  # noqa: SIM110 (this is the innermost loop, and any() takes twice as long)
            if not (monomial - divisor) & guards:
                return True
        return False

    def minimal(self, monomials: Iterable[int]) -> list[int]:
        """List the monomials that no other divides, ascending."""
        kept: list[int] = []
        for monomial in sorted(monomials):
            if not self.is_multiple(monomial, kept):
                kept.append(monomial)
        return kept

    # The rest is for a packing without rows.

    def degree(self, monomial: int) -> int:
        return monomial % self._field

    def support(self, monomial: int) -> int:
        """Return the product of the variables that occur."""
        return (((monomial | self.guards) - self._ones) & self.guards) >> (self.width - 1)

    def excess(self, monomial: int, other: int) -> int:
        """Return the monomial divided by its gcd with another."""
        difference = (monomial | self.guards) - other
        positive = difference & self.guards
        return difference & (positive - (positive >> (self.width - 1)))
