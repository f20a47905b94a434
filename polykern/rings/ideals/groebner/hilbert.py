"""The Hilbert series of an ideal of monomials, and what follows from it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

from polykern.rings.base.flint_types import INTEGER, RATIONAL
from polykern.rings.ideals.groebner.exponents import Exponents, Packing

_ONE = INTEGER.univariate([1])


def regular_numerator(degrees: Iterable[int]) -> Any:
    """Return the product of the ``1 - t^d``: the numerator for a regular sequence of these degrees."""
    product = _ONE
    for degree in degrees:
        product = product - product.left_shift(degree)
    return product


def numerator(leads: Sequence[Exponents]) -> Any:
    """Return the N with Hilbert series ``N(t) / (1 - t)^n`` for the quotient by monomials in n variables.

    For a power p of a variable, N(I) = N(I + p) + t^deg(p) N(I : p); the choice of p is Bigatti's
    (J. Pure Appl. Algebra 119, 1997).
    """
    if not leads:
        return _ONE
    packing = Packing(len(leads[0]), max(len(leads), *map(sum, leads)))
    total = 0 * _ONE
    stack = [(_ONE, packing.minimal(map(packing.pack, leads)))]
    while stack:
        factor, monomials = stack.pop()
        supports = list(map(packing.support, monomials))
        counts = packing.unpack(sum(supports))
        shared = packing.pack(count > 1 for count in counts)
        sharing = [m for m, support in zip(monomials, supports) if support & shared]
        coprime = [m for m, support in zip(monomials, supports) if not support & shared]
        factor = factor * regular_numerator(map(packing.degree, coprime))
        if not sharing:
            total += factor
            continue
        variable = packing.units[counts.index(max(counts))]
        field = variable * ((1 << packing.width) - 1)
        powers = sorted(m & field for m in sharing if m & field)
        pivot = powers[(len(powers) - 1) // 2]
        stack.append((factor, [pivot, *(m for m in sharing if m & field < pivot)]))
        colon = packing.minimal(m - min(m & field, pivot) for m in sharing)
        stack.append((factor.left_shift(pivot // variable), colon))
    return total


def series_coefficient(top: Any, count: int, degree: int) -> int:
    """Return the coefficient of ``t^degree`` in ``top / (1 - t)^count``."""
    known = top.coeffs()[: degree + 1]
    return sum(int(c) * math.comb(degree - k + count - 1, count - 1) for k, c in enumerate(known) if c)


def lowest_terms(top: Any, count: int) -> tuple[Any, int]:
    """Put ``top / (1 - t)^count`` in lowest terms. The power that stays is the dimension; -1 for zero."""
    if not top:
        return top, -1
    while not top(1):
        top, count = top // regular_numerator([1]), count - 1
    return top, count


def dimension_and_degree(top: Any, count: int) -> tuple[int, int]:
    """Return those of a module with the Hilbert series ``top / (1 - t)^count``; -1 and 0 for zero."""
    top, dimension = lowest_terms(top, count)
    return dimension, int(top(1))


def semi_regular_degree(degrees: Sequence[int], count: int) -> int:
    """Return the first degree at which the product of the 1 - t^d, over (1 - t)^count, is not positive."""
    series = regular_numerator(degrees) // regular_numerator([1] * count)
    return next(at for at in itertools.count() if series[at] <= 0)


def polynomial(top: Any, dimension: int) -> Any:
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
