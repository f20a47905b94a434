"""The polynomials that vanish on the integer points of a box, and normal forms modulo those."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from polykern.core.limits import require
from polykern.core.model import Domain
from polykern.rings.base.flint_types import RATIONAL
from polykern.rings.constraints.box_arguments import box_of, ranges, require_ordered
from polykern.rings.polynomials.coercion import over_field
from polykern.rings.polynomials.division import Divisors
from polykern.rings.polynomials.frame import require_size
from polykern.rings.polynomials.univariate import from_dense

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def _values(box: Mapping[str, Domain]) -> dict[str, tuple[int, int]]:
    """Return the first value and the number of values of each variable that has finitely many."""
    return {
        name: (int(low), int(high - low) + 1)
        for name, (low, high, _) in box.items()
        if low is not None and high is not None
    }


def _vanishing(ring: PolynomialRing, name: str, first: int, count: int) -> Polynomial:
    """Return the product of ``name - k`` over so many consecutive integers."""
    what = f"the polynomial that vanishes on the range of {name}"
    require("exponent", count, f"the degree of {what}")
    require_size(count, count * (abs(first) + count).bit_length(), 0, what)
    factors = [RATIONAL.univariate([-k, 1]) for k in range(first, first + count)]
    while len(factors) > 1:
        factors = [math.prod(factors[at : at + 2]) for at in range(0, len(factors), 2)]
    return from_dense(ring, name, factors[0])


def generators(ring: PolynomialRing, box: Any) -> list[Polynomial]:
    """List one polynomial for each bounded variable. They are a Gröbner basis in every order."""
    require_ordered(ring, "the ideal of a box")
    values = _values(ranges(ring, box, ring.variable_names()))
    return [_vanishing(ring, name, first, count) for name, (first, count) in values.items()]


def normal_form(f: Polynomial, box: Any) -> Polynomial:
    """Return the polynomial of least degrees that has the same values at the integer points of a box.

    It is the remainder by ``R.box_ideal(box)``; two polynomials agree on the box exactly if they have
    the same normal form.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> ((x + y)**3).normal_form((0, 1))
    6*x*y + x + y
    """
    values, ring = _values(box_of(box, f)), f._ring._over_field
    degrees = dict(sorted(factor for key in f._terms() for factor in key))
    needed = [
        _vanishing(ring, name, *pair) for name, pair in values.items() if degrees.get(name, 0) >= pair[1]
    ]
    return f._ring(Divisors(ring, needed).remainder(over_field(f)))
