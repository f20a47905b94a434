"""The critical pairs of a growing basis, pruned as by Gebauer and Möller (J. Symbolic Comput. 6, 1988)."""

from __future__ import annotations

from typing import NamedTuple

from polykern.core.limits import current, require
from polykern.rings.ideals.groebner.packing import Exponents, Packing


class Pair(NamedTuple):
    """The positions of two elements of the basis, and the lcm of their leading monomials."""

    lcm: Exponents
    first: int
    second: int


class Pairs:
    """The leading monomials of a basis, and the pairs whose S-polynomials are still to be reduced."""

    def __init__(self, count: int) -> None:
        self._packing = Packing(count, 2 * current().exponent)
        self._leads: list[int] = []
        self._waiting: list[tuple[int, int, int]] = []
        #: The positions of the elements whose leading monomial no later one divides.
        self.needed: list[int] = []

    def add(self, exponents: Exponents) -> None:
        """Take in the leading monomial of the next element."""
        require("exponent", sum(exponents), "the degree of a Gröbner basis")
        packing, leads = self._packing, self._leads
        lead, guards = packing.pack(exponents), packing.guards
        lcms = [lead + packing.excess(other, lead) for other in leads]
        # The chain criterion: the new element stands between the two of an old pair.
        self._waiting = [
            (lcm, i, j) for lcm, i, j in self._waiting if (lcm - lead) & guards or lcm in (lcms[i], lcms[j])
        ]
        # Of the new pairs, one for each minimal lcm is enough, and none if the two leads are coprime.
        partners = {lcms[i]: i for i in reversed(self.needed)}
        coprime = {lcms[i] for i in self.needed if lcms[i] == lead + leads[i]}
        new = len(leads)
        self._waiting += [
            (lcm, partners[lcm], new) for lcm in packing.minimal(partners) if lcm not in coprime
        ]
        self.needed = [i for i in self.needed if lcms[i] != leads[i]] + [new]
        leads.append(lead)

    def leads(self) -> list[Exponents]:
        """List the leading monomials of the needed elements."""
        return [self._packing.unpack(self._leads[i]) for i in self.needed]

    def degrees(self) -> set[int]:
        """Return the degrees of the pairs that wait."""
        return {self._packing.degree(lcm) for lcm, _, _ in self._waiting}

    def take(self, degree: int) -> list[Pair]:
        """Remove and return the pairs of one degree."""
        packing = self._packing
        taken = [
            Pair(packing.unpack(lcm), i, j) for lcm, i, j in self._waiting if packing.degree(lcm) == degree
        ]
        self._waiting = [pair for pair in self._waiting if packing.degree(pair[0]) != degree]
        return taken
