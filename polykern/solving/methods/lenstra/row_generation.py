"""Exact linear programming in few variables, on rows that are produced when a point breaks them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpz_mat


def highest_vertex(
    objective: Sequence[int], box: Sequence[tuple[int, int]], broken: Callable[[Any], Any]
) -> list[Any] | None:
    """Maximise over the real points of ``box`` that break no row; ``None`` if there is no such point.

    ``broken`` takes a column of numerators followed by their denominator. It returns ``None``, or a
    one-row matrix whose product with that column is positive.

    This is the dual simplex method in integers. It starts at the best corner of the box and breaks ties
    lexicographically, so it cannot cycle. The tableau's columns are the edges into the vertex, then the
    vertex; its rows are the coordinates, then the common denominator.
    """
    size = len(box)
    signs = [1 if weight >= 0 else -1 for weight in objective]
    tableau = fmpz_mat(size + 1, size + 1)
    for i, (sign, (low, high)) in enumerate(zip(signs, box)):
        tableau[i, i], tableau[i, size] = sign, high if sign > 0 else low
    tableau[size, size] = 1
    weights = fmpz_mat([[*objective, 0]])
    units = [fmpz_mat(size + 1, 1, [int(i == j) for j in range(size + 1)]) for i in range(size + 1)]
    while True:
        vertex, denominator = tableau * units[size], tableau[size, size]
        cut = broken(vertex)
        if cut is None:
            return [fmpq(entry, denominator) for entry in vertex.entries()[:size]]
        slopes = cut * tableau
        steep = slopes.entries()
        edges = [j for j in range(size) if steep[j] > 0]
        if not edges:
            return None
        costs = weights * tableau
        for matrix, i in ((costs, 0), *((tableau, i) for i in range(size))):
            if len(edges) == 1:
                break
            edges = _least_ratios(edges, [matrix[i, j] for j in edges], steep)
        edge = edges[0]
        slopes[0, edge] -= denominator
        tableau = (tableau * steep[edge] - tableau * units[edge] * slopes) / denominator


def _least_ratios(edges: list[int], tops: list[Any], bottoms: list[Any]) -> list[int]:
    least, top = edges[:1], tops[0]
    for edge, other in zip(edges[1:], tops[1:]):
        difference = other * bottoms[least[0]] - top * bottoms[edge]
        if difference < 0:
            least, top = [edge], other
        elif difference == 0:
            least.append(edge)
    return least
