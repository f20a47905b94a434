"""Dimension, Hilbert series and normal basis: all that a Gröbner basis tells by its leading monomials."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.limits import require
from polykern.core.model import degree, monomial
from polykern.rings.base.flint_types import INTEGER, RATIONAL
from polykern.rings.ideals.groebner import hilbert
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def series(ring: PolynomialRing, basis: Sequence[Polynomial]) -> tuple[Any, int]:
    """Return FLINT's N and the least d for which ``N(t) / (1 - t)^d`` counts the standard monomials."""
    leads = [leading(f)[0] for f in basis]
    names = [name for lead in leads for name, _ in lead]
    if len(set(names)) == len(names) and () not in leads:
        factors = (INTEGER.univariate([1] * degree([lead])) for lead in leads)
        return math.prod(factors, start=INTEGER.univariate([1])), ring.ngens() - len(leads)
    names = sorted(set(names))
    rows = [tuple(exponents.get(name, 0) for name in names) for exponents in map(dict, leads)]
    return hilbert.cancelled(hilbert.numerator(rows) if names else INTEGER.univariate([]), ring.ngens())


def weighted_numerator(basis: Sequence[Polynomial], weights: Sequence[int]) -> Any:
    """Return FLINT's numerator of the Hilbert series under weights: that of the leads with x^w for each x."""
    leads = [tuple(map(operator.mul, weights, f.leading_support())) for f in basis]
    require("exponent", max([sum(weights), *map(sum, leads)]), "a degree under the grading")
    return hilbert.numerator(leads) if all(map(any, leads)) else INTEGER.univariate([])


def semi_regular_degree(degrees: Sequence[int], count: int) -> int:
    """Return the first degree at which the product of the 1 - t^d, over (1 - t)^count, is not positive."""
    series = hilbert.regular_numerator(degrees) // hilbert.regular_numerator([1] * count)
    return next(at for at in itertools.count() if series[at] <= 0)


def hilbert_polynomial(top: Any, dimension: int) -> Any:
    """Return FLINT's polynomial that gives the late coefficients of ``top / (1 - t)^dimension``."""
    total = RATIONAL.univariate([])
    if dimension <= 0:
        return total
    # The coefficient of t^s in 1 / (1 - t)^d is the binomial coefficient (s + d - 1 choose d - 1).
    factors = (RATIONAL.univariate([k, 1]) / k for k in range(1, dimension))
    binomial = math.prod(factors, start=RATIONAL.univariate([1]))
    for shift, value in enumerate(top.coeffs()):
        if value:
            total += value * binomial(RATIONAL.univariate([-shift, 1]))
    return total


def normal_basis(ring: PolynomialRing, basis: Sequence[Polynomial], total: int | None) -> list[Polynomial]:
    """List the monomials that no lead divides, largest first: all, or those of one degree."""
    layers = hilbert.standard_monomials([ring._exponents(leading(f)[0]) for f in basis], ring.ngens())
    chosen = layers if total is None else itertools.islice(layers, total, total + 1)
    keys = [monomial(zip(ring._names, exponents)) for layer in chosen for exponents in layer]
    return [ring._term(key) for key in sorted(keys, key=ring._sort_key, reverse=True)]
