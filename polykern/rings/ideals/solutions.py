"""Solving a system with finitely many solutions: in a field, or in boxes over the reals."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.exact import exact
from polykern.core.limits import require
from polykern.core.numbers import Number
from polykern.rings.base.algebraic.field import AlgebraicField
from polykern.rings.base.algebraic.number import AlgebraicNumber
from polykern.rings.base.algebraic.roots import roots_of
from polykern.rings.base.flint_types import RATIONAL
from polykern.rings.ideals.bases import from_dense, graded_dense, run
from polykern.rings.ideals.groebner import zeros
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.polynomials.orders import TermOrder
from polykern.rings.polynomials.real_roots import Interval
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal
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


def _parametrization(ideal: Ideal, tries: int | None = None) -> list[Any]:
    def listed(algebra: FiniteAlgebra) -> list[list[Any]]:
        return [each.coeffs() for each in zeros.parametrization(algebra, tries)]

    graded = ideal._in_degrevlex
    return list(map(RATIONAL.univariate, _in_quotient(graded._ring, graded._basis, listed, "the solutions")))


def algebraic_points(ideal: Ideal, field: AlgebraicField) -> list[tuple[Any, ...]]:
    """List the points in ``QQbar`` or ``AA`` of an ideal of dimension 0 over ``QQ``.

    The coordinates of a point are rational functions of one root, so that they meet in a field at no cost.
    """
    # Most ideals are radical, and one of the first linear forms then proves it.
    polynomial, *parts = _parametrization(ideal, tries=3) or _parametrization(ideal.radical())
    points = []
    for factor, _ in polynomial.factor()[1]:
        bottom, *tops = (part % factor for part in parts)
        ratios = [top[bottom.degree()] / bottom.leading_coefficient() for top in tops]
        rational = [field(ratio) if top == ratio * bottom else None for top, ratio in zip(tops, ratios)]
        for root in roots_of(factor):
            if root.is_real or not field._is_real:
                inverse = 1 / AlgebraicNumber(field, root, bottom)
                values = (
                    AlgebraicNumber(field, root, top) * inverse if known is None else known
                    for top, known in zip(tops, rational)
                )
                points.append(tuple(values))
    return points


def rational_points(ring: PolynomialRing, basis: Sequence[Polynomial]) -> list[tuple[Any, ...]]:
    """List the points over the base field, given a basis in lex: from the last variable up."""
    by_first: dict[str, list[Polynomial]] = {}
    for f in basis:
        by_first.setdefault(min((name for name, _ in leading(f)[0]), key=ring._position), []).append(f)
    found: list[tuple[Any, ...]] = [()]
    roots = functools.cache(lambda f: f.roots(multiplicities=False))
    for position in reversed(range(ring.ngens())):
        name, *later = ring._names[position:]
        longer = []
        for point in found:
            values = dict(zip(later, map(ring._base._plain, point)))
            common = functools.reduce(lambda f, g: f.gcd(g), (f.subs(values) for f in by_first[name]))
            longer += [(root, *point) for root in roots(common.univariate_polynomial())]
            require("terms", len(longer), "the number of solutions")
        found = longer
    return found
