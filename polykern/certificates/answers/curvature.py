"""How much a quadratic polynomial curves upwards at least, shown by squares.

Take weighted squares of linear forms from its Hessian H, and call what is left R. With dᵢ the diagonal entry
of R less the sizes of the others in its row, R − diag(d) is diagonally dominant, so H − diag(d) is positive
semidefinite. The polynomial then lies above each of its tangents by at least Σ dᵢ (xᵢ − pᵢ)² / 2.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from polykern.certificates.fields import Meter, demand, integers, rational, sequence
from polykern.core.model import Terms, degree
from polykern.core.numbers import Number

#: The non-zero entries of a symmetric matrix, by row and column.
Matrix: TypeAlias = dict[int, dict[int, Number]]


def hessian_and_slopes(terms: Terms, columns: Mapping[str, int]) -> tuple[Matrix, dict[int, Number]]:
    """Return H and b for terms that are x·Hx / 2 + b·x."""
    demand(degree(terms) <= 2, "a tangent bounds only polynomials of degree 2")
    hessian: Matrix = {}
    slopes: dict[int, Number] = {}
    for key, value in terms.items():
        first, last = columns[key[0][0]], columns[key[-1][0]]
        if len(key) == 2 or key[0][1] == 2:
            entry = 2 * value if first == last else value
            hessian.setdefault(first, {})[last] = hessian.setdefault(last, {})[first] = entry
        else:
            slopes[first] = value
    return hessian, slopes


def curvature(hessian: Matrix, factor: int, squares: Sequence[Any], count: int) -> dict[int, Number]:
    """Return d for ``factor`` times a Hessian; a square is ``[weight, columns, coefficients]``."""
    rest = {i: {j: factor * entry for j, entry in each.items() if j >= i} for i, each in hessian.items()}
    meter = Meter()
    for square in squares:
        given, where, what = sequence(square, "a square", 3)
        weight, columns = rational(given, "a square's weight"), integers(where, "columns", None, 0, count)
        values = integers(what, "a square's coefficients", len(columns))
        demand(weight >= 0, "a square has a negative weight")
        demand(all(i < j for i, j in itertools.pairwise(columns)), "a square's columns are out of order")
        size = max(map(int.bit_length, values), default=0) + weight.numerator.bit_length()
        meter.spend(len(columns) ** 2 // 2, size + weight.denominator.bit_length(), size)
        for place, (i, value) in enumerate(zip(columns, values)):
            entries, weighted = rest.setdefault(i, {}), weight * value
            for j, other in zip(columns[place:], values[place:]):
                entries[j] = entries.get(j, 0) - weighted * other
    least = {i: entries.pop(i, 0) for i, entries in rest.items()}
    for i, entries in rest.items():
        for j, entry in entries.items():
            for end in (i, j):
                least[end] = least.get(end, 0) - max(entry, -entry)
    return least
