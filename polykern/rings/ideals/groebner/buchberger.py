"""Buchberger's algorithm, one degree at a time, over a reducer that does the arithmetic."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from polykern.core.limits import require
from polykern.rings.base.flint_types import Domain, FlintType
from polykern.rings.ideals.groebner import hilbert
from polykern.rings.ideals.groebner.generic_reducer import GenericReducer
from polykern.rings.ideals.groebner.integer import IntegerReducer
from polykern.rings.ideals.groebner.packing import Dense, Exponents, Packing
from polykern.rings.ideals.groebner.pairs import Pair, Pairs
from polykern.rings.polynomials.orders import TermOrder, weight_rows

#: Fewer pairs than this are reduced sooner than the Hilbert function is found.
_WORTH_COUNTING = 4


class Reducer(Protocol):
    """A growing list of polynomials, by which others are reduced."""

    def load(self, basis: Iterable[Dense]) -> None: ...
    def element(self, position: int) -> Dense: ...
    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]: ...
    def extend(
        self,
        pairs: Sequence[Pair],
        given: Sequence[Dense],
        most: int | None,
        is_wanted: Callable[[Exponents], bool],
    ) -> list[Exponents]: ...


def reducer_for(order: TermOrder, field: FlintType | Domain) -> Reducer:
    """Return an empty reducer."""
    if isinstance(field, Domain):
        return GenericReducer(order, field)
    if not field.characteristic:
        return IntegerReducer(order)
    from polykern.rings.ideals.groebner.modular import ModularReducer

    return ModularReducer(order, field)


def degree_of(f: Dense) -> int:
    return max(map(sum, f))


def ordering(order: TermOrder, degree: int) -> Packing:
    """Return a packing that compares monomials up to some degree as the order does."""
    return Packing(order._size(), degree, weight_rows(order))


def lead_first(polynomials: Sequence[Dense], order: TermOrder) -> list[Dense]:
    """Return the same polynomials, each with its leading term in this order first."""
    rank = ordering(order, max(map(degree_of, polynomials))).pack
    return [{max(f, key=rank): 0} | f for f in polynomials]


def leads_of(basis: Iterable[Dense]) -> list[Exponents]:
    return [next(iter(f)) for f in basis]


def _completed(
    generators: Sequence[Dense],
    order: TermOrder,
    field: FlintType | Domain,
    floor: Any,
    is_wanted: Callable[[Exponents], bool],
    free: int,
) -> list[Dense]:
    """Return a basis that is not yet reduced; stop at a lead with none of the first ``free`` variables."""
    count = order._size()
    reducer, pairs = reducer_for(order, field), Pairs(count)
    given: dict[int, list[Dense]] = {}
    for f in generators:
        given.setdefault(degree_of(f), []).append(f)
    while degrees := pairs.degrees() | given.keys():
        degree = min(degrees)
        batch, inputs, most = pairs.take(degree), given.pop(degree, []), None
        if floor is not None and len(batch) >= _WORTH_COUNTING:
            surplus = hilbert.numerator(pairs.leads()) - floor
            if not surplus:
                break
            most = hilbert.series_coefficient(surplus, count, degree)
            if not most:
                continue
        rank = ordering(order, degree).pack
        leads = reducer.extend(sorted(batch, key=lambda pair: rank(pair.lcm)), inputs, most, is_wanted)
        if most is not None and len(leads) < most:
            floor = None
        for lead in leads:
            if not any(lead[:free]):
                return [{(0,) * count: 1}]
            pairs.add(lead)
    return [reducer.element(position) for position in pairs.needed]


def interreduced(basis: Sequence[Dense], order: TermOrder, field: FlintType | Domain) -> list[Dense]:
    """Turn a Gröbner basis, each with its leading term first, into the reduced one, largest first."""
    packing = ordering(order, max(map(degree_of, basis)))
    by_lead = {packing.pack(lead): f for lead, f in zip(leads_of(basis), basis)}
    minimal = [by_lead[lead] for lead in packing.minimal(by_lead)]
    leads = leads_of(minimal)
    if not any(leads[0]):
        return [{leads[0]: 1}]
    reducer = reducer_for(order, field)
    reducer.load(minimal)
    tails = reducer.normal_forms([dict(itertools.islice(f.items(), 1, None)) for f in minimal])
    return [{lead: f[lead] * scale} | tail for f, lead, (tail, scale) in zip(minimal, leads, tails)][::-1]


def buchberger(
    generators: Sequence[Dense],
    order: TermOrder,
    field: FlintType | Domain,
    floor: Any = None,
    is_wanted: Callable[[Exponents], bool] = lambda lead: True,
) -> list[Dense]:
    """Return the reduced Gröbner basis.

    The generators are made homogeneous by one more variable. Then all that is found on the way belongs to a
    reduced basis, whose coefficients do not swell. Only degrevlex modulo a prime is faster without.

    Parameters
    ----------
    floor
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
    homogeneous = [
        {(*key, degree - sum(key)): value for key, value in f.items()}
        for f, degree in zip(generators, map(degree_of, generators))
    ]
    if order in ("degrevlex", "lex"):
        extended = TermOrder(str(order), count + 1)
    else:
        extended = TermOrder(order + TermOrder("lex", 1))
    basis = _completed(homogeneous, extended, field, floor, is_wanted, count)
    return interreduced([{key[:-1]: value for key, value in f.items()} for f in basis], order, field)
