"""What the finite rings share, and their elements: orders, logarithms and roots."""

from __future__ import annotations

import abc
import math
from typing import Any

from polykern.core.errors import InputError
from polykern.core.exact import exact
from polykern.core.limits import require
from polykern.core.numbers import shorten, to_integer
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.polynomials.factorization import prime_factors


class FiniteRing(BaseRing):
    """A ring with finitely many elements."""

    @abc.abstractmethod
    def _unit_count(self) -> int:
        """Count the elements that have an inverse."""

    @abc.abstractmethod
    def _is_square(self, element: Any) -> bool:
        """Tell whether an element is a square. A field also gives ``_square_root``, for one that is."""

    def multiplicative_generator(self) -> Any:
        """Return the first element whose powers are all the units."""
        count = self._unit_count()
        primes = [prime for prime, _ in prime_factors(count, "the number of units")]
        if not self._is_field:
            odd = [p for p, _ in prime_factors(self._characteristic, "the modulus") if p > 2]
            if self._characteristic != 4 and (len(odd) > 1 or not self._characteristic % 4):
                raise InputError(f"the units of {self._name} have no generator")
        generator = self.gen()
        # In a proper extension the prime field, which may be huge, holds no generator.
        start = self._characteristic if generator != 1 else 1
        candidates = map(self._nth, range(start, int(self.cardinality())))
        return next(a for a in candidates if a.is_unit() and all(a ** (count // p) != 1 for p in primes))

    primitive_element = multiplicative_generator

    def _nth(self, position: int) -> Any:
        return self(position)


class FiniteElement:
    """The methods of an element of a :class:`FiniteRing` that need only its arithmetic."""

    __slots__ = ()

    def multiplicative_order(self: Any) -> int:
        """Return the least positive exponent that gives 1."""
        if not self.is_unit():
            raise InputError(f"{shorten(repr(self))} is no unit, and no power of it is 1")
        order: int = self.parent()._unit_count()
        for prime, _ in prime_factors(order, "the number of units"):
            while not order % prime and self ** (order // prime) == 1:
                order //= prime
        return exact(order)

    def log(self: Any, base: Any = None) -> int:
        """Return the least exponent that makes this of a base, by default of the multiplicative generator.

        The method is Pohlig and Hellman's, with baby steps and giant steps for each prime of the order.
        """
        base = self.parent().multiplicative_generator() if base is None else self.parent()(base)
        order, found, reached = int(base.multiplicative_order()), 0, 1
        for prime, count in prime_factors(order, "the order of the base"):
            unit, side = base ** (order // prime), math.isqrt(prime) + 1
            require("terms", side, "the table of a discrete logarithm")
            table, power = {}, self.parent().one()
            for baby in range(side):
                table[power], power = baby, power * unit
            stride = 1 / power
            for _ in range(count):
                rest, giant = (self / base**found) ** (order // reached // prime), 0
                while rest not in table and giant < side:
                    rest, giant = rest * stride, giant + 1
                found += (giant * side + table.get(rest, 0)) % prime * reached
                reached *= prime
        if base**found != self:
            raise InputError(f"{shorten(repr(self))} is no power of {shorten(repr(base))}")
        return exact(found)

    def nth_root(self: Any, n: Any, all: bool = False) -> Any:
        """Return the first n-th root in the same ring, or list all."""
        ring, order = self.parent(), to_integer(n, "the order of a root", 1)
        if order == 2 and ring._is_field:
            found = {root := ring._square_root(self), -root} if self.is_square() else ()
        else:
            found = (ring[["@root"]].gen() ** order - self).roots(multiplicities=False)
        roots = sorted(found, key=ring._rank)
        if not all and not roots:
            raise InputError(f"{shorten(repr(self))} has no root of order {n} in {ring._name}")
        return roots if all else roots[0]

    def sqrt(self, all: bool = False) -> Any:
        """Return the first square root in the same ring, or list all."""
        return self.nth_root(2, all)

    def is_square(self: Any) -> bool:
        """Tell whether this is a square in its ring."""
        return bool(self.parent()._is_square(self))
