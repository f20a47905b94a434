"""The solutions of an ideal of dimension zero: in a field, or in boxes over the reals.

In the base field they come from a basis in lex. Otherwise the eigenvalues of a variable's matrix are that
coordinate of the points. To tell which belong together, all are written as rational functions of one linear
form that separates the points: the rational univariate representation (Rouillier, Appl. Algebra Engrg. Comm.
Comput. 9, 1999).
"""

from __future__ import annotations

import functools
import itertools
import operator
import random
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.limits import require
from polykern.core.numbers import Number
from polykern.rings.base.algebraic.field import AlgebraicField
from polykern.rings.base.algebraic.number import AlgebraicNumber
from polykern.rings.base.algebraic.roots import roots_of
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.flint_types import RATIONAL
from polykern.rings.constraints.box_arguments import require_ordered
from polykern.rings.ideals import bases
from polykern.rings.ideals.groebner import trial
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.exponents import unit
from polykern.rings.polynomials.orders import TermOrder
from polykern.rings.polynomials.real_roots import Interval, Root, checked_width, isolated
from polykern.rings.polynomials.substitution import substitute
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


class Point(dict[Any, Any]):
    """A solution: its values by generator. A variable's name is a key too."""

    def __missing__(self, key: Any) -> Any:
        for generator, value in self.items():
            if isinstance(key, str) and str(generator) == key:
                return value
        raise KeyError(key)


def _points(ideal: Ideal, field: BaseRing) -> list[tuple[Any, ...]]:
    """List the solutions in a field, by way of an ideal over a field that maps into it."""
    base: Any = ideal.base_ring()
    if not base.is_exact():
        return _points(ideal.change_ring(ideal._ring.change_ring(base._held_in)), field)
    if not field._is_field:
        raise InputTypeError(f"variety is not supported over {field._name}, which is no field")
    if not base._is_field or (field._characteristic and base is QQ):
        below = QQ if base is ZZ and not field._characteristic else field
        return _points(ideal.change_ring(ideal._ring.change_ring(below)), field)
    if base._characteristic != field._characteristic:
        raise InputError(f"the solutions of an ideal over {base._name} cannot lie in {field._name}")
    ideal._require_finite("variety")
    if ideal.is_one() or ideal.is_zero():
        return [] if ideal.is_one() else [()]
    if isinstance(field, AlgebraicField) and base is QQ:
        return _algebraic_points(ideal, field)
    if isinstance(field, AlgebraicField) and all(c in QQ for f in ideal._non_zero for c in f.coefficients()):
        return _points(ideal.change_ring(ideal._ring.change_ring(QQ)), field)
    if field != base and field._common(base) != field:
        points = _points(ideal, field._common(base))
        return [tuple(map(field, point)) for point in points if all(x in field for x in point)]
    lex = ideal._ring.change_ring(order="lex")
    basis = ideal._basis if lex is ideal._ring else bases.basis_from_graded(lex, ideal._in_degrevlex._basis)
    return _rational_points(lex.change_ring(field), [f.change_ring(field) for f in basis])


def variety(ideal: Ideal, ring: BaseRing | None = None, *, proof: bool = True) -> list[dict[Polynomial, Any]]:
    """List the solutions, ascending, of an ideal whose dimension is not positive. They are always proved.

    They lie in the base field, or in another ring: ``QQbar`` has all, ``AA`` the real ones, ``CC`` and
    ``RR`` the same rounded, and ``ZZ`` the integer ones.

    Examples
    --------
    >>> from polykern import AA, GF, QQ
    >>> QQ["x,y"].ideal("x^2 - 2", "y - x").variety(), GF(7)["x,y"].ideal("x^2 - 2", "y - x").variety()
    ([], [{x: 3, y: 3}, {x: 4, y: 4}])
    >>> QQ["x,y"].ideal("x^2 - 2", "y - x^2").variety(AA)
    [{x: -1.414213562373095?, y: 2}, {x: 1.414213562373095?, y: 2}]
    """
    target = ideal.base_ring() if ring is None else ring
    if not isinstance(target, BaseRing):
        raise InputTypeError(f"expected a ring for the solutions, such as QQbar, not {type(target).__name__}")
    field = QQ if target is ZZ else getattr(target, "_exact", target)
    points = [point for point in _points(ideal, field) if target is not ZZ or all(x in ZZ for x in point)]
    points.sort(key=lambda point: list(map(field._rank, point)))
    return [Point(zip(ideal._ring.gens(), map(target, point))) for point in points]


def real_solutions(ideal: Ideal, width: Any = None) -> list[dict[Polynomial, Interval]]:
    """List the real solutions, ascending, as ``{generator: (low, high)}`` with rational ends.

    The dimension must not be positive. Each box is proved to hold exactly one solution, and no two
    meet. No interval is wider than ``width``, and a rational coordinate has ``low == high``.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x,y"].ideal("x^3 - 2", "y - x^3").real_solutions("1/100")
    [{x: (Fraction(161, 128), Fraction(81, 64)), y: (2, 2)}]
    """
    require_ordered(ideal._ring, "a real solution")
    most = checked_width(width)
    ideal._require_finite("real_solutions")
    if ideal.is_one() or ideal.is_zero():
        return [] if ideal.is_one() else [{}]
    found = _in_quotient(ideal.radical(), lambda algebra: _real_points(algebra, most), "the real solutions")
    return [{x: (exact(a), exact(b)) for x, (a, b) in zip(ideal._ring.gens(), box)} for box in found]


def _in_quotient(ideal: Ideal, task: Callable[[FiniteAlgebra], Any], what: str) -> Any:
    ring, order = ideal._ring, TermOrder("degrevlex", ideal._ring.ngens())
    basis = bases.graded_dense(ideal._in_degrevlex._basis, ring._names)
    return trial.run(lambda: task(FiniteAlgebra(basis, order, ring._base._flint_type)), what)


def scaled_inverse(ideal: Ideal, f: Polynomial) -> Polynomial | None:
    """Return a multiple of the inverse of f modulo an ideal of dimension zero, if there is one."""
    names, rest = ideal._ring._names, ideal._in_degrevlex.reduce(f)
    found = _in_quotient(ideal, lambda algebra: algebra.inverse(bases.to_dense(rest, names)), "an inverse")
    return None if found is None else bases.from_dense(ideal._ring, names, found)


def _parametrization(ideal: Ideal, tries: int | None = None) -> list[Any]:
    def listed(algebra: FiniteAlgebra) -> list[list[Any]]:
        return [each.coeffs() for each in _univariate_representation(algebra, tries)]

    return list(map(RATIONAL.univariate, _in_quotient(ideal, listed, "the solutions")))


def _algebraic_points(ideal: Ideal, field: AlgebraicField) -> list[tuple[Any, ...]]:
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
                point = list(rational)
                for at in (at for at, known in enumerate(rational) if known is None):
                    point[at] = AlgebraicNumber(field, root, tops[at]) * inverse
                points.append(tuple(point))
    return points


def _rational_points(ring: PolynomialRing, basis: Sequence[Polynomial]) -> list[tuple[Any, ...]]:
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
            common = functools.reduce(lambda f, g: f.gcd(g), (substitute(f, values) for f in by_first[name]))
            longer += [(root, *point) for root in roots(common.univariate_polynomial())]
            require("terms", len(longer), "the number of solutions")
        found = longer
    return found


def _separating_form(algebra: FiniteAlgebra, tries: int | None) -> tuple[Any, Any] | None:
    """Return the matrix of a linear form that differs at all points, and its characteristic polynomial.

    If the ideal is radical, only finitely many of the forms that are tried fail; otherwise all do.
    """
    matrices = [algebra.multiplication(position) for position in reversed(range(algebra.count))]
    for k in itertools.islice(itertools.count(), tries):
        matrix = functools.reduce(operator.add, (each * k**n for n, each in enumerate(matrices)))
        polynomial = matrix.charpoly()
        if polynomial.gcd(polynomial.derivative()).degree() == 0:
            return matrix, polynomial
    return None


def _univariate_representation(algebra: FiniteAlgebra, tries: int | None = None) -> list[Any]:
    """List p, d and the g_i such that the points are the (g_1(t), ...) / d(t) at the roots t of p.

    For any linear functional L and an element v, the sum of the L(v t^k) / T^(k+1) is g_v(T) / p(T), and at
    a root, g_v is g_1 times the value of v. Any L will do whose g_1 has no root in common with p.

    The list is empty if none of so many linear forms separates the points. Without a number of ``tries``,
    the ideal must be radical.
    """
    if (form := _separating_form(algebra, tries)) is None:
        return []
    matrix, polynomial = form
    size, field, source = algebra.size, algebra.field, random.Random(0)
    elements = algebra.rows([(0,) * algebra.count, *(unit(algebra.count, at) for at in range(algebra.count))])
    while True:
        functional, values = field.matrix(size, 1, [source.randint(1, 9 * size) for _ in range(size)]), []
        for _ in range(size):
            values.append((elements * functional).entries())
            functional = matrix * functional
        series = [field.univariate(list(column[::-1])) for column in zip(*values)]
        denominator, *numerators = [(each * polynomial).right_shift(size) for each in series]
        if denominator.gcd(polynomial).degree() == 0:
            return [polynomial, denominator, *numerators]


def _enclosure(f: Any, root: Root) -> tuple[Any, Any]:
    """Return bounds on a polynomial over an interval, from its value at one end and a bound on its slope."""
    slope = flint.fmpq_poly([abs(value) for value in f.derivative().coeffs()])
    radius = slope(max(-root.low, root.high).ceil()) * (root.high - root.low)
    value = f(root.low)
    return value - radius, value + radius


def _matching(numerator: Any, denominator: Any, root: Root, candidates: list[Root]) -> Root:
    """Return the candidate that a rational function equals at a root; it is known to equal one."""
    bits = 8
    while True:
        bottom = _enclosure(denominator, root)
        if bottom[0] > 0 or bottom[1] < 0:
            corners = [top / each for top in _enclosure(numerator, root) for each in bottom]
            low, high = min(corners), max(corners)
            candidates = [each for each in candidates if each.low <= high and low <= each.high]
        if len(candidates) == 1:
            return candidates[0]
        root.narrow((root.high - root.low) / 2**bits)
        bits += bits // 2


def _real_points(algebra: FiniteAlgebra, width: Number | None) -> list[list[Interval]]:
    """List the real points of a radical ideal over the rationals, ascending, as an interval a coordinate."""
    polynomial, denominator, *numerators = _univariate_representation(algebra)
    roots = isolated(polynomial)
    if not roots:
        return []
    coordinates = [isolated(algebra.multiplication(position).charpoly()) for position in range(algebra.count)]
    points = [
        [_matching(g, denominator, root, own) for g, own in zip(numerators, coordinates)] for root in roots
    ]
    return sorted([coordinate.interval(width) for coordinate in point] for point in points)
