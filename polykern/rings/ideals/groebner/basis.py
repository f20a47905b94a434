"""The route to a reduced Gröbner basis: degrevlex first, where it is cheapest, and then any order."""

from __future__ import annotations

from collections.abc import Sequence

from polykern.rings.base.flint_types import Domain, FlintType
from polykern.rings.ideals.groebner import fglm, hilbert
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.buchberger import (
    buchberger,
    degree_of,
    interreduced,
    lead_first,
    leads_of,
)
from polykern.rings.ideals.groebner.packing import Dense
from polykern.rings.polynomials.orders import TermOrder

#: With more solutions than this, the dense matrices of FGLM are too large.
_FGLM_SIZE = 1500


def reduced_basis(generators: Sequence[Dense], order: TermOrder, field: FlintType | Domain) -> list[Dense]:
    """Return the reduced basis of non-zero generators, largest first, each element up to a factor."""
    count = order._size()
    # Forms, if no more than the variables, span in no degree more than a regular sequence does.
    floor = hilbert.regular_numerator(map(degree_of, generators)) if len(generators) <= count + 1 else None
    graded = buchberger(generators, TermOrder("degrevlex", count), field, floor)
    return graded if order == "degrevlex" else converted(graded, order, field)


def converted(graded: Sequence[Dense], order: TermOrder, field: FlintType | Domain) -> list[Dense]:
    """Turn a reduced basis in degrevlex into the one in another order."""
    count, reordered = order._size(), lead_first(graded, order)
    if leads_of(reordered) == leads_of(graded):
        return interreduced(reordered, order, field)
    series = hilbert.numerator(leads_of(graded))
    top, dimension = hilbert.cancelled(series, count)
    # Binomials stay binomials under Buchberger's algorithm, while the matrices of FGLM are dense.
    if (
        isinstance(field, FlintType)
        and dimension == 0
        and top(1) <= _FGLM_SIZE
        and any(len(f) > 2 for f in graded)
    ):
        return fglm.converted(FiniteAlgebra(graded, TermOrder("degrevlex", count), field), order)
    return buchberger(graded, order, field, series)
