"""Buchberger's algorithm, one degree at a time, over a reducer that does the arithmetic.

Critical pairs are pruned as by Gebauer and Möller (J. Symbolic Comput. 6, 1988).
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any

from polykern.core.limits import current, require
from polykern.rings.base.flint_types import Domain, FlintType
from polykern.rings.ideals.groebner import hilbert
from polykern.rings.ideals.groebner.exponents import (
    Dense,
    Exponents,
    Packing,
    Pair,
    degree_of,
    homogenized,
    leads_of,
    minimal,
    ordering,
)
from polykern.rings.ideals.groebner.reducers import GenericReducer, IntegerReducer, Reducer
from polykern.rings.polynomials.orders import TermOrder

#: Fewer pairs than this are reduced sooner than the Hilbert function is found.
_WORTH_COUNTING = 4


class CriticalPairs:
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
        taken = [(packing.unpack(lcm), i, j) for lcm, i, j in self._waiting if packing.degree(lcm) == degree]
        self._waiting = [pair for pair in self._waiting if packing.degree(pair[0]) != degree]
        return taken


def reducer_for(order: TermOrder, field: FlintType | Domain) -> Reducer:
    """Return an empty reducer."""
    if isinstance(field, Domain):
        return GenericReducer(order, field)
    if not field.characteristic:
        return IntegerReducer(order)
    from polykern.rings.ideals.groebner.modular import ModularReducer

    return ModularReducer(order, field)


def _completed(
    generators: Sequence[Dense],
    order: TermOrder,
    field: FlintType | Domain,
    hilbert_bound: Any,
    is_wanted: Callable[[Exponents], bool],
    free: int,
) -> list[Dense]:
    """Return a basis that is not yet reduced; stop at a lead with none of the first ``free`` variables."""
    count = order._size()
    reducer, pairs = reducer_for(order, field), CriticalPairs(count)
    reducer.is_wanted = is_wanted
    given: dict[int, list[Dense]] = {}
    for f in generators:
        given.setdefault(degree_of(f), []).append(f)
    while degrees := pairs.degrees() | given.keys():
        degree = min(degrees)
        batch, inputs, most = pairs.take(degree), given.pop(degree, []), None
        if hilbert_bound is not None and len(batch) >= _WORTH_COUNTING:
            surplus = hilbert.numerator(pairs.leads()) - hilbert_bound
            if not surplus:
                break
            most = hilbert.series_coefficient(surplus, count, degree)
            if not most:
                continue
        rank = ordering(order, degree).pack
        leads = reducer.extend(sorted(batch, key=lambda pair: rank(pair[0])), inputs, most)
        if most is not None and len(leads) < most:
            hilbert_bound = None
        for lead in leads:
            if not any(lead[:free]):
                return [{(0,) * count: 1}]
            pairs.add(lead)
    return [reducer.element(position) for position in pairs.needed]


def interreduced(basis: Sequence[Dense], order: TermOrder, field: FlintType | Domain) -> list[Dense]:
    """Turn a Gröbner basis, each with its leading term first, into the reduced one, largest first."""
    by_lead = dict(zip(leads_of(basis), basis))
    leads = minimal(by_lead, order)
    kept = [by_lead[lead] for lead in leads]
    if not any(leads[0]):
        return [{leads[0]: 1}]
    reducer = reducer_for(order, field)
    reducer.load(kept)
    tails = reducer.normal_forms([dict(itertools.islice(f.items(), 1, None)) for f in kept])
    return [{lead: f[lead] * scale} | tail for f, lead, (tail, scale) in zip(kept, leads, tails)][::-1]


def buchberger(
    generators: Sequence[Dense],
    order: TermOrder,
    field: FlintType | Domain,
    hilbert_bound: Any = None,
    is_wanted: Callable[[Exponents], bool] = lambda lead: True,
) -> list[Dense]:
    """Return the reduced Gröbner basis.

    The generators are made homogeneous by one more variable. Then all that is found on the way belongs to a
    reduced basis, whose coefficients do not swell. Only degrevlex modulo a prime is faster without.

    Parameters
    ----------
    hilbert_bound
        The numerator of a series that the Hilbert series of the homogenized generators is nowhere below.
        Once the leading monomials reach it in some degree, the other pairs of that degree must reduce to
        zero, and are skipped (Traverso, J. Symbolic Comput. 22, 1996).
    is_wanted
        A remainder is dropped if this says no to its leading monomial.
    """
    count = order._size()
    require("exponent", max(map(degree_of, generators)), "the degree of a Gröbner basis")
    if isinstance(field, FlintType) and field.characteristic and order == "degrevlex":
        return interreduced(_completed(generators, order, field, None, is_wanted, count), order, field)
    if order in ("degrevlex", "lex"):
        extended = TermOrder(str(order), count + 1)
    else:
        extended = TermOrder(order + TermOrder("lex", 1))
    basis = _completed(list(map(homogenized, generators)), extended, field, hilbert_bound, is_wanted, count)
    return interreduced([{key[:-1]: value for key, value in f.items()} for f in basis], order, field)


def degrevlex_basis(generators: Sequence[Dense], count: int, field: FlintType | Domain) -> list[Dense]:
    """Return the reduced basis in degrevlex of generators in so many variables that are not zero."""
    # Forms, if no more than the variables, span in no degree more than a regular sequence does.
    bound = hilbert.regular_numerator(map(degree_of, generators)) if len(generators) <= count + 1 else None
    return buchberger(generators, TermOrder("degrevlex", count), field, bound)
