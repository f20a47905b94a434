"""What the leading monomials tell: the Hilbert series, the dimension, and the monomials under the stairs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from polykern.core.limits import require
from polykern.rings.base.flint_types import INTEGER
from polykern.rings.ideals.groebner.packing import Exponents, Packing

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
        tangled = [m for m, support in zip(monomials, supports) if support & shared]
        alone = [m for m, support in zip(monomials, supports) if not support & shared]
        factor = factor * regular_numerator(map(packing.degree, alone))
        if not tangled:
            total += factor
            continue
        unit = packing.units[counts.index(max(counts))]
        field = unit * ((1 << packing.width) - 1)
        powers = sorted(m & field for m in tangled if m & field)
        pivot = powers[(len(powers) - 1) // 2]
        stack.append((factor, [pivot, *(m for m in tangled if m & field < pivot)]))
        colon = packing.minimal(m - min(m & field, pivot) for m in tangled)
        stack.append((factor.left_shift(pivot // unit), colon))
    return total


def series_coefficient(top: Any, count: int, degree: int) -> int:
    """Return the coefficient of ``t^degree`` in ``top / (1 - t)^count``."""
    known = top.coeffs()[: degree + 1]
    return sum(int(c) * math.comb(degree - k + count - 1, count - 1) for k, c in enumerate(known) if c)


def cancelled(top: Any, count: int) -> tuple[Any, int]:
    """Put ``top / (1 - t)^count`` in lowest terms. The power that stays is the dimension; -1 for zero."""
    if not top:
        return top, -1
    while not top(1):
        top, count = top // regular_numerator([1]), count - 1
    return top, count


def standard_monomials(leads: Sequence[Exponents], count: int) -> Iterator[list[Exponents]]:
    """Yield the monomials that no lead divides, one degree after another, for as long as there are any."""
    below: set[Exponents] = set()
    candidates, corners, total = {(0,) * count}, set(leads), 0
    while layer := [m for m in sorted(candidates - corners) if below.issuperset(divisors(m))]:
        total += len(layer)
        require("terms", total, "the number of monomials in a normal basis")
        yield layer
        below = set(layer)
        candidates = {shifted(m, position, 1) for m in layer for position in range(count)}


def shifted(monomial: Exponents, position: int, step: int) -> Exponents:
    """Add to one exponent."""
    return (*monomial[:position], monomial[position] + step, *monomial[position + 1 :])


def divisors(monomial: Exponents) -> list[Exponents]:
    """List the monomial divided by each of its variables."""
    return [shifted(monomial, position, -1) for position, exponent in enumerate(monomial) if exponent]
