"""Orders in which to eliminate the nodes of a graph, and the tables that each would need.

A graph is a list with a set of bits for each node. Eliminating a node joins its remaining neighbours.
"""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Iterator, Sequence
from typing import TypeAlias

#: Each node in its turn, with the later nodes that its table holds.
Order: TypeAlias = list[tuple[int, list[int]]]

# An order is given up at a table with this many bits in its size.
_HOPELESS_BITS = 48
# Orders by fill are tried if the best tables so far have at most this many bits in their size, or once if the
# graph has few nodes.
_PROMISING_BITS, _FEW_NODES = 42, 500
# The search for an order takes about a microsecond a step, and a table a few nanoseconds an entry.
_ENTRIES_A_STEP, _MOST_STEPS, _MOST_TRIALS = 4000, 400_000, 40


def members(bits: int) -> list[int]:
    """List the nodes of a set."""
    found = []
    while bits:
        found.append((lowest := bits & -bits).bit_length() - 1)
        bits ^= lowest
    return found


def entries(order: Order, sizes: Sequence[int]) -> int:
    """Count the entries of all tables, before each loses its own node."""
    return sum(sizes[node] * math.prod(sizes[other] for other in later) for node, later in order)


class Orders:
    """The search for a cheap order. It counts its steps, so every run gives the same one."""

    def __init__(self, graph: Sequence[int], sizes: Sequence[int]) -> None:
        self._graph, self._sizes, self._steps = graph, sizes, 0
        self._bits = [math.log2(size) for size in sizes]

    def best(self) -> Order | None:
        """Return the cheapest of the given order, a breadth-first one and some greedy ones."""
        count, chance = len(self._graph), random.Random(0)
        first = [self.along(range(count)), self.along(self._breadth_first()), self._greedy(chance, False)]
        found = [(entries(order, self._sizes), order) for order in first if order is not None]
        for trial in range(_MOST_TRIALS):
            cost = min((cost for cost, _ in found), default=1 << _HOPELESS_BITS)
            is_promising = not cost >> _PROMISING_BITS or (not trial and count <= _FEW_NODES)
            if not is_promising or self._steps > min(_MOST_STEPS, cost // _ENTRIES_A_STEP):
                break
            if (order := self._greedy(chance, True)) is not None:
                found.append((entries(order, self._sizes), order))
        return min(found, key=lambda pair: pair[0])[1] if found else None

    def along(self, nodes: Iterator[int] | Sequence[int]) -> Order | None:
        """Return the tables of a given order; ``None`` if one is hopeless."""
        around, order = list(self._graph), Order()
        return order if all(self._eliminates(node, around, order) for node in nodes) else None

    def _eliminates(self, node: int, around: list[int], order: Order) -> bool:
        later = members(around[node])
        self._steps += 2 + len(later)
        for other in later:
            around[other] = (around[other] | around[node]) & ~(1 << node | 1 << other)
        order.append((node, later))
        return sum(self._bits[other] for other in later) < _HOPELESS_BITS

    def _breadth_first(self) -> list[int]:
        """Return the order of Cuthill and McKee, which keeps a long thin graph in a narrow band."""
        degrees = [bits.bit_count() for bits in self._graph]
        order: list[int] = []
        seen = 0
        for start in sorted(range(len(degrees)), key=degrees.__getitem__):
            part = [] if seen >> start & 1 else [start]
            seen |= 1 << start
            for node in part:
                part += sorted(members(self._graph[node] & ~seen), key=degrees.__getitem__)
                seen |= self._graph[node]
            order += part
        return order

    def _greedy(self, chance: random.Random, by_fill: bool) -> Order | None:
        """Take the node that adds the fewest edges, or that has the fewest; chance breaks ties."""
        around, order = list(self._graph), Order()

        def score(node: int) -> int:
            bits = around[node]
            if not by_fill or bits.bit_count() > _HOPELESS_BITS:
                return bits.bit_count() ** 2
            self._steps += 1 + bits.bit_count()
            return sum((bits & ~around[other]).bit_count() - 1 for other in members(bits))

        scores: dict[int, int] = {node: score(node) for node in range(len(around))}
        heap = sorted((value, chance.random(), node) for node, value in scores.items())
        while heap:
            value, _, node = heapq.heappop(heap)
            if scores.get(node) != value:
                continue
            if not self._eliminates(node, around, order) or (by_fill and self._steps > _MOST_STEPS):
                return None
            del scores[node]
            touched = around[node]
            for other in order[-1][1] if by_fill else ():
                touched |= around[other]
            for other in members(touched):
                # Only a node with two neighbours among those that were joined can have gained.
                if around[node] >> other & 1 or (around[other] & around[node]).bit_count() > 1:
                    scores[other] = score(other)
                    heapq.heappush(heap, (scores[other], chance.random(), other))
        return order
