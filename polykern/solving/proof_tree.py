"""The record that a branching search keeps for the checker, and its count of time and work."""

from __future__ import annotations

import heapq
import itertools
import math
import time
from collections.abc import Mapping
from typing import Any

from polykern.certificates.answers.leaves import Leaf, leaf_of
from polykern.certificates.answers.regions import Floor
from polykern.core.numbers import Number
from polykern.core.worker import report
from polykern.solving.findings import Bound, Point, Proof
from polykern.solving.method import Budget

# Past this many numbers, a proof is too large to keep.
_MOST_NUMBERS = 6_000_000
# The proof of a search that was cut short has at most this many leaves.
_PARTIAL_LEAVES = 200


class Node:
    """A part of the box, with the best leaf that is known for it and about the bound which that proves."""

    __slots__ = ("children", "floor", "leaf", "split")

    def __init__(self, leaf: Leaf, floor: Floor) -> None:
        self.leaf, self.floor = leaf, floor
        self.split: list[Any] = []
        self.children: tuple[Node, ...] = ()


class ProofTree:
    """The tree of a search, and the best objective that it knows. It reports from within a worker."""

    def __init__(self, budget: Budget, **header: Any) -> None:
        """``header`` has the proof's fields beside its tree."""
        self.root, self._header = Node(leaf_of([]), -math.inf), {"steps": [], **header}
        self.best: Floor = math.inf if budget.cutoff is None else budget.cutoff
        #: About the microseconds that were spent.
        self.work = 0
        self._most_work, self._end = budget.work * 10**6, time.monotonic() + budget.seconds
        self._numbers = 0

    def is_spent(self) -> bool:
        """Tell whether the turn is over."""
        return self.work > self._most_work or time.monotonic() > self._end

    def offer(self, point: Mapping[str, Number], value: Number) -> None:
        """Report a feasible point if its objective is the best so far."""
        if value < self.best:
            self.best = value
            report(Point(point))

    def note(self, node: Node, leaf: Leaf, floor: Floor) -> None:
        """Keep a leaf if it bounds a node better."""
        if floor > node.floor:
            node.leaf, node.floor = leaf, floor
            self._numbers += 2 * len(leaf["rows"]) + len(leaf.get("tangent", ((), ()))[1]) + 10

    def split(self, node: Node, subject: int | list[int], value: int) -> tuple[Node, Node]:
        """Return the parts where a column or a form is at most a value, and where it is above."""
        children = Node(node.leaf, node.floor), Node(node.leaf, node.floor)
        if self._numbers <= _MOST_NUMBERS:
            node.split, node.children = [subject, value], children
        return children

    def report_whole(self) -> bool:
        """Report that nothing beats the best point, once every node is closed."""
        if self._numbers > _MOST_NUMBERS:
            self.report_part()
            report(Bound(self.best))
        else:
            report(self._proof(None))
        return True

    def report_part(self) -> bool:
        """Report the best bound that the top of the tree proves."""
        order = itertools.count()
        heap, opened = [(self.root.floor, next(order), self.root)], set()
        while heap[0][2].children and len(heap) < _PARTIAL_LEAVES:
            opened.add(node := heapq.heappop(heap)[2])
            for child in node.children:
                heapq.heappush(heap, (child.floor, next(order), child))
        report(self._proof(opened))
        return False

    def _proof(self, opened: set[Node] | None) -> Proof:
        entries: list[Any] = []
        stack = [self.root]
        while stack:
            node = stack.pop()
            if node.children and (opened is None or node in opened):
                entries.append(node.split)
                stack += node.children[::-1]
            else:
                entries.append(node.leaf)
        return Proof({**self._header, "tree": entries})
