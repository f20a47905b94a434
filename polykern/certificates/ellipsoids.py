"""The box of a convex quadratic row.

With Q positive definite, x·Qx + b·x <= c is (x − m)·Q(x − m) <= r for the centre m = −Q⁻¹b / 2. By Cauchy and
Schwarz, each (xᵢ − mᵢ)² is then at most r times the i-th diagonal entry of Q⁻¹, and no smaller box holds it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction

from polykern.certificates.bounds import intersection
from polykern.certificates.fields import Meter
from polykern.core.intervals import terms_range
from polykern.core.model import Row, Terms, Variable, cleared, degree, names_in, scaled
from polykern.core.numbers import Number


def ellipsoid_bounds(row: Row, variables: Mapping[str, Variable], meter: Meter) -> dict[str, Variable]:
    """Return the variables whose bounds a convex quadratic row tightens; if it cannot hold, bounds cross.

    New bounds are integers, as in ``implied_bounds``. Terms outside the definite blocks count by their range.

    >>> circle = Row("r", {(("x", 2),): 1, (("x", 1), ("y", 1)): 1, (("y", 2),): 1}, None, 12)
    >>> ellipsoid_bounds(circle, dict.fromkeys("xy", Variable(0, None)), Meter())["x"]
    Variable(low=0, high=4, integer=True)
    """
    found: dict[str, Variable] = {}
    for _, terms, _, side in (cleared(row), scaled(cleared(row), -1)) if degree(row.terms) == 2 else ():
        if side is None:
            continue
        axes: dict[str, tuple[Fraction, Fraction]] = {}
        for names in _blocks(terms):
            if (block := _centred(names, terms, meter)) is not None:
                axes.update(block)
        least = terms_range({key: n for key, n in terms.items() if key[0][0] not in axes}, variables)[0]
        if least is None:
            continue
        reach = side - least - sum(Fraction(terms.get(((x, 1),), 0) * m, 2) for x, (m, _) in axes.items())
        for name, (middle, spread) in axes.items():
            old = found.get(name, variables[name])
            low = -_highest(-middle, reach * spread, old.integer) if reach >= 0 else 1
            high = _highest(middle, reach * spread, old.integer) if reach >= 0 else 0
            if (ends := intersection(old[:2], (low, high))) != old[:2]:
                found[name] = Variable(*ends, old.integer)
    return found


def _highest(middle: Fraction, square: Number, inwards: bool) -> int:
    """Round ``middle + sqrt(square)`` down; or else to an integer that is no smaller."""
    scale = middle.denominator
    floor = (middle.numerator + math.isqrt(math.floor(square * scale * scale))) // scale
    return floor if inwards else floor + 1


def _blocks(terms: Terms) -> Iterator[list[str]]:
    """Yield the groups of variables that products connect."""
    products = [key for key in terms if degree([key]) == 2]
    neighbours: dict[str, list[str]] = {name: [] for name in names_in(products)}
    for key in products:
        neighbours[key[0][0]].append(key[-1][0])
        neighbours[key[-1][0]].append(key[0][0])
    seen: set[str] = set()
    for first in (name for name in neighbours if name not in seen):
        block = [first]
        seen.add(first)
        for name in block:
            block += (fresh := [other for other in dict.fromkeys(neighbours[name]) if other not in seen])
            seen.update(fresh)
        yield sorted(block)


def _centred(names: list[str], terms: Terms, meter: Meter) -> dict[str, tuple[Fraction, Fraction]] | None:
    """Return each variable's centre and its diagonal entry of Q⁻¹; ``None`` unless Q is positive definite.

    Elimination without fractions (Bareiss) turns [2Q | I] into the adjugate; its pivots are the minors.
    """
    size = len(names)
    if any(terms.get(((name, 2),), 0) <= 0 for name in names):
        return None
    meter.spend(size * size)
    rows = [
        [
            *(
                int(2 * terms[((x, 2),)] if x == y else terms.get(((min(x, y), 1), (max(x, y), 1)), 0))
                for y in names
            ),
            *(int(x == y) for y in names),
        ]
        for x in names
    ]
    bits = size * max(abs(entry) for each in rows for entry in each).bit_length()
    meter.spend(size**3, bits, bits)
    minor = 1
    for place in range(size):
        top = rows[place]
        if (pivot := top[place]) <= 0:
            return None
        rows = [
            each if each is top else [(pivot * a - each[place] * b) // minor for a, b in zip(each, top)]
            for each in rows
        ]
        minor = pivot
    slopes = [terms.get(((name, 1),), 0) for name in names]
    return {
        name: (
            Fraction(-sum(a * b for a, b in zip(each[size:], slopes)), minor),
            Fraction(2 * each[size + k], minor),
        )
        for k, (name, each) in enumerate(zip(names, rows))
    }
