"""Solving a system with finitely many solutions: in the base field, or over the reals."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.exact import exact
from polykern.core.limits import require
from polykern.core.numbers import Number
from polykern.rings.ideals.bases import from_dense, graded_dense, run
from polykern.rings.ideals.groebner import zeros
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.polynomials.orders import TermOrder
from polykern.rings.polynomials.real_roots import Interval
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def _in_quotient(
    ring: PolynomialRing, graded: Sequence[Polynomial], task: Callable[[FiniteAlgebra], Any], what: str
) -> Any:
    basis, order = graded_dense(graded, ring._names), TermOrder("degrevlex", ring.ngens())
    return run(ring, lambda: task(FiniteAlgebra(basis, order, ring._base._flint_type)), what)


def nilpotents(ring: PolynomialRing, graded: Sequence[Polynomial]) -> list[Polynomial]:
    """List what the radical adds to a basis in degrevlex."""
    return [
        from_dense(ring, ring._names, f) for f in _in_quotient(ring, graded, zeros.nilpotents, "a radical")
    ]


def real_solutions(
    ring: PolynomialRing, graded: Sequence[Polynomial], width: Number | None
) -> list[list[Interval]]:
    """List the real points of a radical ideal, given its basis in degrevlex."""
    found = _in_quotient(
        ring, graded, lambda algebra: zeros.real_points(algebra, width), "the real solutions"
    )
    return [[(exact(low), exact(high)) for low, high in point] for point in found]


def rational_points(ring: PolynomialRing, basis: Sequence[Polynomial]) -> list[tuple[Number, ...]]:
    """List the points over the base field, ascending, given a basis in lex: from the last variable up."""
    by_first: dict[str, list[Polynomial]] = {}
    for f in basis:
        by_first.setdefault(min((name for name, _ in leading(f)[0]), key=ring._position), []).append(f)
    found: list[tuple[Number, ...]] = [()]
    roots = functools.cache(lambda f: f.univariate_polynomial().roots(multiplicities=False))
    for position in reversed(range(ring.ngens())):
        name, *later = ring._names[position:]
        longer = []
        for point in found:
            values = dict(zip(later, map(ring._base._plain, point)))
            common = functools.reduce(lambda f, g: f.gcd(g), (f.subs(values) for f in by_first[name]))
            longer += [(root, *point) for root in roots(common)]
            require("terms", len(longer), "the number of solutions")
        found = longer
    return sorted(found)
