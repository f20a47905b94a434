"""Polynomials with given values at given points."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import require
from polykern.core.numbers import to_integer
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.polynomials.monomials import of_degree

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def lagrange_polynomial(ring: PolynomialRing, points: Iterable[Any]) -> Polynomial:
    """Return the polynomial of least degree through points (x, y), by Newton's divided differences.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x"].lagrange_polynomial([(0, 1), (1, 2), (3, 10)])
    x^2 + 1
    """
    own = ring._over_field
    x, field = own._named(ring._name_or_only(None)), own.base_ring()
    pairs = [(field(a), field(b)) for a, b in points]
    places, values = [a for a, _ in pairs], [b for _, b in pairs]
    if len(set(places)) < len(places):
        raise InputError("two of the points have the same x")
    for step in range(1, len(pairs)):
        values[step:] = [
            (values[i] - values[i - 1]) / (places[i] - places[i - step]) for i in range(step, len(pairs))
        ]
    total = own.zero()
    for place, value in reversed(list(zip(places, values))):
        total = total * (x - place) + value
    return ring(total) if total in ring else own(total)


def _exponents_within(ring: PolynomialRing, bound: Any) -> list[tuple[int, ...]]:
    """List the exponents up to a total degree, or up to a degree in each variable; low degrees first."""
    if not isinstance(bound, list | tuple):
        total = to_integer(bound, "the bound on the degree", 0)
        require("terms", math.comb(ring.ngens() + total, total), "the number of monomials")
        return [ring._exponents(*m._terms()) for n in range(total + 1) for m in of_degree(ring, n)]
    if len(bound) != ring.ngens():
        raise InputError(f"expected {ring.ngens()} bounds on the degrees, not {len(bound)}")
    counts = [to_integer(degree, "a bound on a degree", 0) + 1 for degree in bound]
    require("terms", math.prod(counts), "the number of monomials")
    return sorted(itertools.product(*map(range, counts)), key=sum)


def _different_elements(field: BaseRing, count: int) -> list[Any]:
    if not 0 < field._characteristic < count:
        return list(map(field, range(count)))
    found = list(itertools.islice(field, count)) if field.is_finite() else []
    if len(found) < count:
        raise InputError(
            f"the degree {count - 1} needs {count} different elements of {field._name}: list the points"
        )
    return found


def interpolation(ring: PolynomialRing, bound: Any, points: Any, values: Any = None) -> Polynomial:
    """Return a polynomial of bounded degree with given values; of all that fit, one of least degree.

    Parameters
    ----------
    bound
        The most total degree, or a list of the most degree in each variable.
    points, values
        Two lists. Or else one function, which is called at just enough points to determine the result,
        and is taken on trust to be a polynomial within the bound.

    Examples
    --------
    >>> from polykern import QQ
    >>> R = QQ["x,y"]
    >>> R.interpolation(1, [(0, 0), (1, 0), (0, 2)], [5, 7, 4])
    2*x - 1/2*y + 5
    >>> R.interpolation([2, 1], lambda a, b: a*(a - b))
    x^2 - x*y
    """
    own = ring._over_field
    field, exponents = own.base_ring(), _exponents_within(ring, bound)
    if not field._is_field:
        raise InputTypeError(f"interpolation is not supported over {field._name}, which has zero divisors")
    if callable(points) != (values is None):
        raise InputTypeError("interpolation needs a function, or a list of points and a list of values")
    if values is None:
        # The exponents are closed under division. As points of a grid, such a set has one solution.
        nodes = _different_elements(field, max(itertools.chain([0], *exponents)) + 1)
        function, points = points, [[nodes[n] for n in key] for key in exponents]
        values = [function(*point) for point in points]
    places, wanted = [list(map(field, point)) for point in points], list(map(field, values))
    if len(places) != len(wanted) or any(len(place) != ring.ngens() for place in places):
        raise InputError(f"interpolation needs {ring.ngens()} coordinates and one value for each point")
    require("terms", len(places) * len(exponents), "the matrix of an interpolation")
    rows = [
        [*(math.prod(map(pow, place, key)) for key in exponents), value]
        for place, value in zip(places, wanted)
    ]
    echelon = Matrix(field, len(rows), len(exponents) + 1, [entry for row in rows for entry in row]).rref()
    pivots = echelon.pivots()
    if len(exponents) in pivots:
        raise InputError("no polynomial within the bound has these values: raise the bound")
    found = own({exponents[column]: echelon[row, len(exponents)] for row, column in enumerate(pivots)})
    return ring(found) if found in ring else found
