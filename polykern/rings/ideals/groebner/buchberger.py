"""Buchberger's algorithm, one degree at a time, over a reducer that does the arithmetic.

Critical pairs are pruned as by Gebauer and Möller (J. Symbolic Comput. 6, 1988).
"""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any

from polykern.core.limits import current, require
from polykern.rings.base.flint_types import Domain, FlintType
from polykern.rings.ideals.groebner import hilbert
from polykern.rings.ideals.groebner.exponents import (
    Dense,
    Exponents,
    Pair,
    Step,
    degree_of,
    homogenized,
    leads_of,
    minimal,
    ordering,
)
from polykern.rings.ideals.groebner.reducers import GenericReducer, PrimeFieldReducer, Reducer
from polykern.rings.polynomials.orders import TermOrder

#: Fewer pairs than this are reduced sooner than the Hilbert function is found.
_WORTH_COUNTING = 4


class CriticalPairs:
    """The leading monomials of a basis, and the pairs whose S-polynomials are still to be reduced.

    A set of elements is an integer with a bit for each. For every exponent that a variable has in some lead,
    two such sets hold the elements with at most and with less than that. A criterion intersects a few.
    """

    def __init__(self, count: int) -> None:
        self._leads: list[Exponents] = []
        self._at_most: list[dict[int, int]] = [{0: 0} for _ in range(count)]
        self._below: list[dict[int, int]] = [{0: 0} for _ in range(count)]
        self._needed = 0
        #: The pairs by their degrees.
        self.waiting: dict[int, list[Pair]] = {}
        self._numerator = hilbert.regular_numerator([])
        self._uncounted: list[tuple[Exponents, list[Exponents]]] = []

    def _divisors(self, monomial: Exponents) -> int:
        return functools.reduce(operator.and_, map(dict.__getitem__, self._at_most, monomial))

    def _short_of(self, lcm: Exponents, lead: Exponents) -> int:
        """Return the elements whose lcm with a lead is no multiple of this one."""
        columns = itertools.compress(map(dict.__getitem__, self._below, lcm), map(operator.ne, lcm, lead))
        return functools.reduce(operator.or_, columns, 0)

    def add(self, lead: Exponents) -> None:
        """Take in the leading monomial of the next element, which no earlier one divides."""
        require("exponent", sum(lead), "the degree of a Gröbner basis")
        new, bit = len(self._leads), 1 << len(self._leads)
        for exponent, at_most, below in zip(lead, self._at_most, self._below):
            if exponent not in at_most:
                at_most[exponent] = below[exponent] = at_most[max(e for e in at_most if e < exponent)]
            for other in at_most:
                if exponent <= other:
                    at_most[other] |= bit
                    below[other] |= bit * (exponent < other)
        # Of the new pairs, one for each minimal lcm is enough, and none if the two leads are coprime.
        coprime = functools.reduce(
            operator.and_, (each[0] for each in itertools.compress(self._at_most, lead))
        )
        rest, lcms = self._needed, []
        while smaller := rest:
            while smaller:
                lcm = tuple([a if a > b else b for a, b in zip(lead, self._leads[smaller.bit_length() - 1])])
                partners, short = self._divisors(lcm) & rest, self._short_of(lcm, lead)
                smaller = partners & short
            rest &= short
            lcms.append(lcm)
            if not partners & coprime:
                self.waiting.setdefault(sum(lcm), []).append(
                    (lcm, (partners & -partners).bit_length() - 1, new)
                )
        self._needed = self._needed & self._short_of(lead, (0,) * len(lead)) | bit
        self._leads.append(lead)
        self._uncounted.append((lead, lcms))

    def take(self, degree: int) -> list[Pair]:
        """Remove and return the pairs of one degree, less those with a later element between the two."""
        leads = self._leads
        return [
            (lcm, i, j)
            for lcm, i, j in self.waiting.pop(degree, [])
            if not (later := self._divisors(lcm) >> j + 1 << j + 1)
            or not later & self._short_of(lcm, leads[i]) & self._short_of(lcm, leads[j])
        ]

    def needed(self) -> list[int]:
        """List the positions of the elements whose leading monomial no later one divides."""
        return [at for at, digit in enumerate(reversed(f"{self._needed:b}")) if digit == "1"]

    def numerator(self) -> Any:
        """Return that of the leads' Hilbert series. Each lead m takes away t^deg(m) times that of I : m."""
        for lead, lcms in self._uncounted:
            colon = [tuple(map(operator.sub, lcm, lead)) for lcm in lcms]
            self._numerator -= hilbert.numerator(colon).left_shift(sum(lead))
        self._uncounted = []
        return self._numerator


def reducer_for(order: TermOrder, field: FlintType | Domain) -> Reducer:
    """Return an empty reducer."""
    return GenericReducer(order, field) if isinstance(field, Domain) else PrimeFieldReducer(order, field)


def _completed(
    reducer: Reducer,
    generators: Sequence[Dense],
    order: TermOrder,
    hilbert_bound: Any,
    is_wanted: Callable[[Exponents], bool] | None,
    count: int,
) -> list[int]:
    """Add a basis to a reducer, and list its positions; none if a lead has none of ``count`` variables."""
    pairs, rank = CriticalPairs(order._size()), ordering(order, 2 * order._size() * current().exponent).pack
    given: dict[int, list[Dense]] = {}
    for f in generators:
        given.setdefault(degree_of(f), []).append(f)
    while degrees := pairs.waiting.keys() | given.keys():
        degree = min(degrees)
        batch, inputs, most = pairs.take(degree), given.pop(degree, []), None
        if hilbert_bound is not None and len(batch) >= _WORTH_COUNTING:
            if not (surplus := pairs.numerator() - hilbert_bound):
                break
            most = hilbert.series_coefficient(surplus, count + 1, degree)
        if most == 0 or not (batch or inputs):
            continue
        batch.sort(key=lambda pair: rank(pair[0]))
        leads = reducer.extend(Step(degree, batch, inputs, most, is_wanted))
        # Once a degree falls, the leads are no longer those of the homogenized generators.
        if len(leads) < (most or 0) or any(sum(lead) < degree for lead in leads):
            hilbert_bound = None
        for lead in leads:
            if not any(lead[:count]):
                return []
            pairs.add(lead)
    return pairs.needed()


def interreduced(basis: Sequence[Dense], order: TermOrder, field: FlintType | Domain) -> list[Dense]:
    """Turn a Gröbner basis, each with its leading term first, into the reduced one, largest first."""
    by_lead = dict(zip(leads_of(basis), basis))
    leads = minimal(by_lead, order)
    if not any(leads[0]):
        return [{leads[0]: 1}]
    kept = [by_lead[lead] for lead in leads]
    packing = ordering(order, max(map(degree_of, kept)))
    packed, others = (
        list(map(packing.pack, leads)),
        {key for f in kept for key in itertools.islice(f, 1, None)},
    )
    reducible = {key for key in others if packing.is_multiple(packing.pack(key), packed)}
    if stale := [at for at, f in enumerate(kept) if not reducible.isdisjoint(itertools.islice(f, 1, None))]:
        reducer = reducer_for(order, field)
        reducer.load(kept)
        for at, f in zip(stale, reducer.reduced(stale)):
            kept[at] = f
    return kept[::-1]


def _with_last_variable(order: TermOrder) -> TermOrder:
    """Return an order that compares forms as this one compares them without their last variable."""
    if order in ("degrevlex", "lex"):
        return TermOrder(str(order), order._size() + 1)
    return TermOrder(order + TermOrder("lex", 1))


def buchberger(
    generators: Sequence[Dense],
    order: TermOrder,
    field: FlintType | Domain,
    hilbert_bound: Any = None,
    is_wanted: Callable[[Exponents], bool] | None = None,
) -> list[Dense]:
    """Return the reduced Gröbner basis.

    Generators are made homogeneous by one more variable. Then all that is found on the way belongs to a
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
    is_homogeneous = all(len(set(map(sum, f))) == 1 for f in generators)
    as_given = is_homogeneous or (
        isinstance(field, FlintType) and field.characteristic and order == "degrevlex"
    )
    extended = order if as_given else _with_last_variable(order)
    reducer, given = (
        reducer_for(extended, field),
        generators if as_given else list(map(homogenized, generators)),
    )
    if not (needed := _completed(reducer, given, extended, hilbert_bound, is_wanted, count)):
        return [{(0,) * count: 1}]
    if not as_given:
        return interreduced(
            [{key[:-1]: value for key, value in f.items()} for f in reducer.elements(needed)], order, field
        )
    basis = reducer.elements(needed) if is_homogeneous else reducer.reduced(needed)
    rank = ordering(order, max(map(sum, leads_of(basis)))).pack
    return sorted(basis, key=lambda f: rank(next(iter(f))), reverse=True)


def degrevlex_basis(generators: Sequence[Dense], count: int, field: FlintType | Domain) -> list[Dense]:
    """Return the reduced basis in degrevlex of generators in so many variables that are not zero."""
    # Forms, if no more than the variables, span in no degree more than a regular sequence does.
    bound = hilbert.regular_numerator(map(degree_of, generators)) if len(generators) <= count + 1 else None
    return buchberger(generators, TermOrder("degrevlex", count), field, bound)
