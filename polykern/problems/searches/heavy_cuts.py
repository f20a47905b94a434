"""Finding a heavy cut of a graph with integer weights, on the vertices 0, 1, 2, ..."""

from __future__ import annotations

import heapq
import random
from typing import Any, TypeAlias

from polykern.problems.searches.work import Work, entry_type, first_in_reach

Edges: TypeAlias = dict[tuple[int, int], int]
Neighbours: TypeAlias = list[dict[int, int]]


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


def _elimination_order(count: int, edges: Edges, cost: int, steps: Work) -> list[tuple[int, list[int]]]:
    """Return the vertices, least degree first, each with the later ones that its best side depends on."""
    around = [set(neighbours) for neighbours in _neighbours(count, edges)]
    heap = sorted((len(others), vertex) for vertex, others in enumerate(around))
    order: dict[int, list[int]] = {}
    while heap:
        degree, vertex = heapq.heappop(heap)
        if vertex not in order and degree == len(around[vertex]):
            steps.spend(200 + (4 * cost << degree))
            order[vertex] = sorted(around[vertex])
            for other in order[vertex]:
                around[other] = (around[other] | around[vertex]) - {vertex, other}
                heapq.heappush(heap, (len(around[other]), other))
    return list(order.items())


def _by_elimination(count: int, edges: Edges, steps: Work) -> set[int]:
    """Return a heaviest cut by dynamic programming, in time exponential only in the order's width."""
    import numpy as np

    kind, cost = entry_type(sum(map(abs, edges.values())))
    order = _elimination_order(count, edges, cost, steps)
    turn = {vertex: number for number, (vertex, _) in enumerate(order)}
    tables: list[list[tuple[list[int], Any]]] = [[] for _ in range(count)]
    for ends, weight in edges.items():
        tables[min(ends, key=turn.__getitem__)].append(
            (list(ends), np.array([[0, weight], [weight, 0]], kind))
        )
    choices = []
    for vertex, later in order:
        scope = sorted([vertex, *later])
        total = np.zeros([1] * len(scope), kind)
        for own, table in sorted(tables[vertex], key=lambda pair: len(pair[0])):
            total = total + table.reshape([2 if other in own else 1 for other in scope])
        tables[vertex] = []
        total = np.moveaxis(np.broadcast_to(total, [2] * len(scope)), scope.index(vertex), 0)
        outside, inside = total[:1], total[1:]
        choices.append((inside > outside)[0])
        if later:
            tables[min(later, key=turn.__getitem__)].append((later, np.maximum(outside, inside)[0]))
    side: set[int] = set()
    for (vertex, later), choice in zip(reversed(order), reversed(choices)):
        if choice[tuple(int(other in side) for other in later)]:
            side.add(vertex)
    return side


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
