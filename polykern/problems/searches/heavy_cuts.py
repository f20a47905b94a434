"""Finding a heavy cut of a graph with integer weights, on the vertices 0, 1, 2, ..."""

from __future__ import annotations

import random
from collections.abc import Mapping
from typing import TypeAlias

from polykern.core.errors import OutOfReachError
from polykern.core.limits import current
from polykern.core.model import BINARY, Model, Terms, collect, monomial
from polykern.core.numbers import Number
from polykern.problems.searches.work import Work, first_in_reach

Edges: TypeAlias = dict[tuple[int, int], int]
Neighbours: TypeAlias = list[dict[int, int]]

_STEPS_A_SECOND = 20_000_000


def _neighbours(count: int, edges: Edges) -> Neighbours:
    neighbours: Neighbours = [{} for _ in range(count)]
    for (u, v), weight in edges.items():
        neighbours[u][v] = neighbours[v][u] = weight
    return neighbours


def _weight(edges: Edges, side: set[int]) -> int:
    return sum(weight for (u, v), weight in edges.items() if (u in side) != (v in side))


def greedy_cut(count: int, edges: Edges) -> list[int]:
    """Return a cut with at least half the total weight, whatever the signs of the weights."""
    side: set[int] = set()
    for vertex, around in enumerate(_neighbours(count, edges)):
        if sum(-w if other in side else w for other, w in around.items() if other < vertex) > 0:
            side.add(vertex)
    return sorted(side)


def heavy_cut(count: int, edges: Edges, target: int, work: int) -> list[int] | None:
    """Return one side of a cut that reaches the target, or ``None`` if there is none."""
    side = set(greedy_cut(count, edges))
    if _weight(edges, side) < target:
        side = first_in_reach(
            lambda: _by_elimination(count, edges, Work(work // 100)),
            lambda: _by_moves(count, edges, side, target, Work(min(work, 20 * count**3))),
            lambda: _by_elimination(count, edges, Work(work)),
            lambda: _by_branching(count, edges, Work(work)),
        )
    return sorted(side) if _weight(edges, side) >= target else None


def _by_moves(count: int, edges: Edges, start: set[int], target: int, steps: Work) -> set[int]:
    """Move single vertices, not back for a while, until the target is reached; this never proves a no."""
    neighbours, side, weight = _neighbours(count, edges), set(start), _weight(edges, start)
    gains = [
        sum(w if (other in side) == (vertex in side) else -w for other, w in around.items())
        for vertex, around in enumerate(neighbours)
    ]
    chance, tabu_until, move = random.Random(0), [0] * count, 0
    while weight < target:
        move += 1
        vertex = max((v for v in range(count) if tabu_until[v] < move), key=gains.__getitem__)
        if chance.random() < 0.02:
            vertex = chance.randrange(count)
        steps.spend(30 + count + 2 * len(neighbours[vertex]))
        tabu_until[vertex] = move + min(count - 1, 1 + chance.randrange(3 + count // 5))
        side ^= {vertex}
        weight, gains[vertex] = weight + gains[vertex], -gains[vertex]
        for other, w in neighbours[vertex].items():
            gains[other] += 2 * w if (other in side) == (vertex in side) else -2 * w
    return side


def cut_polynomial(edges: Mapping[tuple[int, int], Number]) -> Terms:
    """Return the weight of a cut, in the 0/1 variables x0, x1, ... of the vertices."""
    return collect(
        (monomial((f"x{end}", 1) for end in ends), factor * weight)
        for (u, v), weight in edges.items()
        for ends, factor in (((u,), 1), ((v,), 1), ((u, v), -2))
    )


def _by_elimination(count: int, edges: Edges, steps: Work) -> set[int]:
    """Return a heaviest cut, in time exponential only in the width of an order of the vertices."""
    from polykern.solving.methods.elimination.buckets import minima
    from polykern.solving.methods.elimination.costing import costing

    steps.spend(200 * count)
    goal = {key: -value for key, value in cut_polynomial(edges).items()}
    found = costing(Model({f"x{vertex}": BINARY for vertex in range(count)}, [], goal), current().table_bytes)
    if found is None:
        raise OutOfReachError("the tables would be too large")
    steps.spend(int(found.seconds * _STEPS_A_SECOND))
    states = min(minima(found, threads=1), key=lambda pair: pair[0])[1]
    return {vertex for vertex, side in enumerate(found.network.point(states).values()) if side}


def _by_branching(count: int, edges: Edges, steps: Work) -> set[int]:
    """Return a heaviest cut by branch and bound, solving ever longer tails of the vertices for the bound.

    With sides ±1, a cut is heaviest where the sum of −weight·side·side over all edges is largest.
    """
    steps.spend(count * count)
    neighbours = _neighbours(count, edges)
    order = sorted(range(count), key=lambda vertex: -sum(map(abs, neighbours[vertex].values())))
    rows = [[-neighbours[u].get(v, 0) for v in order[place + 1 :]] for place, u in enumerate(order)]
    best = [0] * (count + 1)
    sides: tuple[int, ...] = ()
    for first in reversed(range(count)):
        pull = sum(weight * side for weight, side in zip(rows[first], sides))
        best[first], sides = best[first + 1] + abs(pull), (1 if pull > 0 else -1, *sides)
        stack: list[tuple[tuple[int, ...], int, list[int]]] = [((1,), 0, rows[first])]
        while stack:
            fixed, value, pulls = stack.pop()
            place = first + len(fixed)
            steps.spend(10 + len(pulls))
            if value + sum(map(abs, pulls)) + best[place] <= best[first]:
                continue
            if not pulls:
                best[first], sides = value, fixed
                continue
            for side in (-1, 1) if pulls[0] > 0 else (1, -1):
                after = [pull + side * weight for pull, weight in zip(pulls[1:], rows[place])]
                stack.append(((*fixed, side), value + side * pulls[0], after))
    return {vertex for vertex, side in zip(order, sides) if side > 0}
