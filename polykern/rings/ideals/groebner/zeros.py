"""The points of an ideal of dimension zero, read off the matrices by which the variables multiply.

The eigenvalues of a variable's matrix are that coordinate of the points. To tell which belong together,
all are written as rational functions of one linear form that separates the points: the rational univariate
representation (Rouillier, Appl. Algebra Engrg. Comm. Comput. 9, 1999).
"""

from __future__ import annotations

import functools
import itertools
import operator
import random
from typing import Any

import flint

from polykern.core.numbers import Number
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.packing import Dense
from polykern.rings.polynomials.real_roots import Interval, Root, isolated


def _squarefree_part(f: Any) -> Any:
    return functools.reduce(operator.mul, (factor for factor, _ in f.factor_squarefree()[1]))


def nilpotents(algebra: FiniteAlgebra) -> list[Dense]:
    """List polynomials that, added to the ideal, give its radical.

    By Seidenberg's lemma, an ideal that holds a squarefree polynomial in each variable is radical.
    """
    found, one = [], algebra.rows(algebra.monomials[:1])
    for position in reversed(range(algebra.count)):
        matrix = algebra.multiplication(position)
        part = _squarefree_part(matrix.charpoly())
        if part.degree() == algebra.size:
            return []
        value = one * 0
        for coefficient in reversed(part.coeffs()):
            value = value * matrix + one * coefficient
        found.append({key: entry for key, entry in zip(algebra.monomials, algebra.cleared(value)) if entry})
    return [f for f in found if f]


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


def parametrization(algebra: FiniteAlgebra, tries: int | None = None) -> list[Any]:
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
    units = [
        tuple(int(at == position) for at in range(algebra.count)) for position in range(-1, algebra.count)
    ]
    elements = algebra.rows(units)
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


def real_points(algebra: FiniteAlgebra, width: Number | None) -> list[list[Interval]]:
    """List the real points of a radical ideal over the rationals, ascending, as an interval a coordinate."""
    polynomial, denominator, *numerators = parametrization(algebra)
    roots = isolated(polynomial)
    if not roots:
        return []
    coordinates = [isolated(algebra.multiplication(position).charpoly()) for position in range(algebra.count)]
    points = [
        [_matching(g, denominator, root, own) for g, own in zip(numerators, coordinates)] for root in roots
    ]
    return sorted([coordinate.interval(width) for coordinate in point] for point in points)
