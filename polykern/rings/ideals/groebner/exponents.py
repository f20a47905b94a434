"""Monomials as exponent tuples and as packed integers, and polynomials as dictionaries of those."""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from polykern.core.limits import require
from polykern.rings.polynomials.orders import TermOrder, weight_rows

Exponents: TypeAlias = tuple[int, ...]
#: A polynomial: integer coefficients, Python's or FLINT's, by exponents. Results have the leading term first.
Dense: TypeAlias = dict[Exponents, Any]
#: A critical pair: the lcm of two leading monomials, and the positions of the two in the basis.
Pair: TypeAlias = tuple[Exponents, int, int]


class Step(NamedTuple):
    """What is reduced in one degree."""

    degree: int
    pairs: Sequence[Pair]
    given: Sequence[Dense]
    #: A bound on the number of new elements, if the Hilbert series gives one.
    most: int | None
    #: A remainder is dropped if there is this, and it says no to the leading monomial.
    is_wanted: Callable[[Exponents], bool] | None


class Packing:
    """Monomials as one integer each, so that a product is a sum and divisibility is a subtraction.

    Each exponent has a bit field, with a spare top bit that catches a borrow. Fields for the ``rows`` of a
    term order lie above those, and make the integers compare as the monomials do.
    No monomial may have a total degree above ``degree``.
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


def standard_monomials(leads: Sequence[Exponents], count: int) -> Iterator[list[Exponents]]:
    """Yield the monomials that no lead divides, one degree after another, for as long as there are any."""
    below: set[Exponents] = set()
    candidates, corners, total = {(0,) * count}, set(leads), 0
    while layer := [m for m in sorted(candidates - corners) if below.issuperset(divisors(m))]:
        total += len(layer)
        require("terms", total, "the number of monomials in a normal basis")
        yield layer
        below = set(layer)
        candidates = {shifted(m, position, 1) for m in layer for position in range(count)}


def unit(count: int, position: int) -> Exponents:
    """Return the exponents of one variable."""
    return shifted((0,) * count, position, 1)


def shifted(monomial: Exponents, position: int, step: int) -> Exponents:
    """Add to one exponent."""
    return (*monomial[:position], monomial[position] + step, *monomial[position + 1 :])


def divisors(monomial: Exponents) -> list[Exponents]:
    """List the monomial divided by each of its variables."""
    return [shifted(monomial, position, -1) for position, exponent in enumerate(monomial) if exponent]


def exponents_of(raw: Any, start: int = 0, end: int | None = None) -> Iterator[Exponents]:
    """Yield the monomials of a FLINT polynomial, perhaps in a range of its variables only."""
    flat, count = (
        list(map(operator.index, itertools.chain.from_iterable(raw.monoms()))),
        raw.context().nvars(),
    )
    return zip(*[flat[at::count] for at in range(count)[start:end]])


def degree_of(f: Dense) -> int:
    return max(map(sum, f))


def ordering(order: TermOrder, degree: int) -> Packing:
    """Return a packing that compares monomials up to some degree as the order does."""
    return _ordering(order, order._size(), (1 << degree.bit_length()) - 1)


@functools.lru_cache(maxsize=64)
def _ordering(order: TermOrder, count: int, degree: int) -> Packing:
    return Packing(count, degree, weight_rows(order))


def minimal(monomials: Collection[Exponents], order: TermOrder) -> list[Exponents]:
    """List the monomials that no other divides, ascending."""
    packing = ordering(order, max(map(sum, monomials)))
    return list(map(packing.unpack, packing.minimal(map(packing.pack, monomials))))


def lead_first(polynomials: Sequence[Dense], order: TermOrder) -> list[Dense]:
    """Return the same polynomials, each with its leading term in this order first."""
    monomials = set[Exponents]().union(*polynomials)
    rank = functools.cache(ordering(order, max(map(sum, monomials))).pack)
    return [{max(f, key=rank): 0} | f for f in polynomials]


def leads_of(basis: Iterable[Dense]) -> list[Exponents]:
    return [next(iter(f)) for f in basis]


def permuted(f: Dense, positions: Sequence[int]) -> Dense:
    """Return f with the variables at these positions as its first, second and so on."""
    return {tuple([key[at] for at in positions]): value for key, value in f.items()}


def widened(f: Dense, *exponents: int) -> Dense:
    """Return f times a monomial in further variables."""
    return {(*key, *exponents): value for key, value in f.items()}


def homogenized(f: Dense, degree: int = 0) -> Dense:
    """Return f made homogeneous by one further variable, of at least some degree."""
    degree = max(degree, degree_of(f))
    return {(*key, degree - sum(key)): value for key, value in f.items()}
