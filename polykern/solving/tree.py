"""The branch-and-bound search that all our methods share. It keeps its tree as a proof for the checker."""

from __future__ import annotations

import heapq
import itertools
import math
from abc import abstractmethod
from typing import Any, Generic, TypeVar

from polykern.certificates.answers.leaves import Leaf, leaf_of
from polykern.certificates.answers.presolve import DualBound
from polykern.core.model import Model
from polykern.core.worker import report
from polykern.solving.method import Bound, Proof, Search

S = TypeVar("S")

# Past this many numbers, a proof is too large to keep.
_MOST_NUMBERS = 6_000_000


class Node(Generic[S]):
    """A part of the search space, with its best leaf and about the dual bound which that proves."""

    __slots__ = ("bound", "children", "depth", "leaf", "split", "state")

    def __init__(self, state: S, leaf: Leaf, bound: DualBound, depth: int) -> None:
        #: What the method needs to process the node. It is dropped afterwards.
        self.state: S = state
        self.leaf, self.bound, self.depth = leaf, bound, depth
        self.split: list[Any] = []
        self.children: tuple[Node[S], ...] = ()


class TreeSearch(Search, Generic[S]):
    """Branch and bound. A method says how to process a node; this selects nodes and reports the proof."""

    #: "best" takes the lowest bound, "depth" the latest node, and "plunge" first follows a branch to its end.
    selection = "best"
    #: The proof of a search that is cut short has at most this many leaves.
    partial_leaves = 200

    def __init__(self, model: Model, state: S, **header: Any) -> None:
        """``state`` is the root's, and ``header`` has the proof's fields beside its tree."""
        super().__init__(model)
        self.root, self._header = Node(state, leaf_of([]), -math.inf, 0), {"steps": [], **header}
        self._order, self._numbers = itertools.count(1), 0
        self.queue: list[tuple[DualBound, int, Node[S]]] = [(-math.inf, 0, self.root)]
        self._reported: list[Any] = []
        #: Whether no node was given up with a bound that is too low.
        self.is_complete = True

    @abstractmethod
    def process(self, node: Node[S]) -> list[Node[S]]:
        """Close a node, or return the nodes that cover it, the one to explore first at the front."""

    def run(self) -> bool:
        while self.queue and not self.is_spent():
            node = heapq.heappop(self.queue)[2]
            children = self.process(node)
            for child in reversed(children):
                is_next = self.selection == "depth" or (self.selection == "plunge" and child is children[0])
                heapq.heappush(self.queue, (-math.inf if is_next else child.bound, -next(self._order), child))
            if node not in children:
                del node.state
        is_proved = not self.queue and self.is_complete
        self.report_proof(is_proved and not self.is_too_large())
        if is_proved and self.is_too_large():
            report(Bound(self.incumbent))
        return not self.queue

    def report_proof(self, whole: bool = False) -> None:
        """Report the tree, or the top of it, if that is news."""
        proof = self._proof(None if whole else self._top())
        if proof.data["tree"] != self._reported:
            self._reported = proof.data["tree"]
            report(proof)

    def closes(self, node: Node[S], leaf: Leaf | None = None, bound: DualBound = -math.inf) -> bool:
        """Keep a leaf if it bounds a node better, and tell whether the node can hold no better point."""
        if leaf is not None and bound > node.bound:
            node.leaf, node.bound = leaf, bound
            self._numbers += self.size_of(leaf)
        return node.bound >= self.incumbent

    def size_of(self, leaf: Leaf) -> int:
        """Return the memory that a leaf takes, in numbers."""
        return 2 * len(leaf["rows"]) + len(leaf.get("tangent", ((), ()))[1]) + 10

    def is_too_large(self) -> bool:
        """Tell whether the tree is no longer kept, so that the search alone answers for its leaves."""
        return self._numbers > _MOST_NUMBERS

    def branch(self, node: Node[S], split: list[Any], lower: S, upper: S) -> list[Node[S]]:
        """Return a node's two children. ``split`` is a column or a form, and its last value in the first."""
        children = [Node(state, node.leaf, node.bound, node.depth + 1) for state in (lower, upper)]
        if not self.is_too_large():
            node.split, node.children = split, tuple(children)
        return children

    def _top(self) -> set[Node[S]]:
        """Return the inner nodes of the top of the tree that proves the best bound."""
        heap, opened = [(self.root.bound, 0, self.root)], set()
        while heap[0][2].children and len(heap) < self.partial_leaves:
            opened.add(node := heapq.heappop(heap)[2])
            for child in node.children:
                heapq.heappush(heap, (child.bound, next(self._order), child))
        return opened

    def _proof(self, opened: set[Node[S]] | None) -> Proof:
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
