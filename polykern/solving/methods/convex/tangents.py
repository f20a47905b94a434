"""Branch and bound on a quadratic program, where exact tangents close the nodes. Runs in a worker."""

from __future__ import annotations

import heapq
import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from polykern.certificates.answers.leaves import Leaf, Leaves, leaf_of
from polykern.certificates.switches import Switched
from polykern.core.model import Model, Variable, between, evaluate, is_feasible
from polykern.core.numbers import Number
from polykern.core.rows import continuous_names
from polykern.reasoning.lp.loading import from_float, to_float
from polykern.solving.method import Budget
from polykern.solving.methods.convex.active_sets import exact_optimum
from polykern.solving.methods.convex.relaxing import Relaxation, Tangent
from polykern.solving.proof_tree import Node, ProofTree

_INTEGRAL = 1e-6
# Floating point is trusted this far to say that a node is not yet closed.
_NEAR = 1e-9


class _Open(NamedTuple):
    """A node that waits, its box in floats, which hold these integers exactly, and its parent's tangent."""

    node: Node
    box: Any
    tangent: Tangent


def search(model: Model, budget: Budget) -> bool:
    """Report ever better points and a proof; tell whether the search has ended."""
    with np.errstate(all="ignore"):
        return _Search(model, budget).run()


class _Search:
    def __init__(self, model: Model, budget: Budget) -> None:
        self.model, self.goal, self.relaxation = model, model.objective or {}, Relaxation(model)
        self.proof = ProofTree(budget, squares=self.relaxation.squares)
        self.leaves = Leaves(Switched(model, []), self.relaxation.squares)
        self.shift, self.integer = self.relaxation.quadratics[0].shift, self.relaxation.integer
        self.is_mixed = bool(continuous_names(model))
        #: Whether no node was given up with a bound that is too low.
        self.is_whole = True

    def run(self) -> bool:
        """Follow the nearer branch down to a leaf, and then take the node with the lowest bound."""
        proof, order, root = self.proof, itertools.count(), self.proof.root
        first = _Open(root, self.relaxation.box, self.relaxation.first_tangent())
        if any(self._closes(first, self.relaxation.leaf(each)) for each in self.relaxation.lone_rows()):
            return proof.report_whole()
        heap, current = [(root.floor, next(order), first)], None
        while current is not None or heap:
            proof.work = self.relaxation.work
            if proof.is_spent():
                return proof.report_part()
            children = self._children(current or heapq.heappop(heap)[2])
            current = children[0] if children else None
            for other in children[1:]:
                heapq.heappush(heap, (other.node.floor, next(order), other))
        return proof.report_whole() if self.is_whole else not proof.report_part()

    def _enough(self) -> float:
        """Return the floor, in the relaxation's units, from which a node may hold nothing better."""
        if isinstance(best := self.proof.best, float):
            return math.inf
        wanted = to_float(best - 1 if self.leaves.is_stepped else best, self.shift)
        return wanted - _NEAR * abs(wanted)

    def _variables(self, box: Any) -> dict[str, Variable]:
        variables = dict(self.model.variables)
        for column in np.flatnonzero((box != self.relaxation.box).any(axis=0)).tolist():
            old = variables[name := self.leaves.names[column]]
            low, high = (
                int(end) if math.isfinite(end) else own for end, own in zip(box[:, column].tolist(), old)
            )
            variables[name] = Variable(low, high)
        return variables

    def _closes(self, current: _Open, leaf: Leaf) -> bool:
        """Tell whether a leaf proves exactly that a node holds nothing better."""
        self.leaves.box = self._variables(current.box)
        self.relaxation.work += 20 * len(self.integer) + len(self.goal) // 20
        if (floor := self.leaves.floor(leaf)) < self.proof.best:
            return False
        current.node.floor = -math.inf  # until now it was only a guess
        self.proof.note(current.node, leaf, floor)
        return True

    def _offer(self, point: dict[str, Number]) -> None:
        if is_feasible(self.model, point):
            self.proof.offer(point, evaluate(self.goal, point))

    def _children(self, current: _Open) -> list[_Open]:
        """Close a node, or return the two that cover it, the nearer first."""
        relaxation, node, box = self.relaxation, current.node, current.box
        if node.floor >= self.proof.best and self._closes(current, node.leaf):
            return []
        free = np.flatnonzero(self.integer & (box[0] < box[1]))
        if not len(free) and not self.is_mixed:
            return self._settle_point(current)
        tangent, floor = relaxation.minimum(current.tangent, box, self._enough())
        x, leaf = tangent.point, relaxation.leaf(tangent)
        rounded = np.where(self.integer, np.rint(x), x)
        if (
            not self.is_mixed
            and relaxation.value(rounded) <= self._enough()
            and relaxation.is_nearly_feasible(rounded)
        ):
            self._offer(self._point(rounded))
        if floor >= self._enough() and self._closes(current, leaf):
            return []
        if math.isfinite(floor):
            self.proof.note(node, leaf, from_float(floor, self.shift))
        distances = np.abs(x - rounded)[free]
        if self.is_mixed and not (distances > _INTEGRAL).any():
            self._settle_exactly(current._replace(box=np.where(self.integer, rounded, box)), x, closing=False)
        is_due = self.is_mixed and (
            floor >= self._enough() or not (distances > _INTEGRAL).any() or floor == -math.inf
        )
        if is_due and self._settle_exactly(current, x, closing=True):
            return []
        if not len(free):
            self.is_whole = False
            return []
        bends, lost = (each[free] for each in relaxation.gaps(tangent, box))
        scores = (bends + 1e-3 * bends.max() + 1e-200) * distances * (1 - distances) * (
            distances > _INTEGRAL
        ) + lost
        column = int(free[np.argmax(scores if scores.max() > 0 else (box[1] - box[0])[free])])
        return self._halves(
            current, tangent if tangent.curved[0] else current.tangent, column, scores.max() > 0
        )

    def _halves(self, current: _Open, tangent: Tangent, column: int, at_point: bool) -> list[_Open]:
        (low, high), value = current.box[:, column].tolist(), tangent.point[column]
        middle = value if at_point or not math.isfinite(high - low) else (low + high) / 2
        below = int(min(max(math.floor(middle), low), high - 1))
        lower, upper = current.box.copy(), current.box.copy()
        lower[1, column], upper[0, column] = below, below + 1
        halves = [
            _Open(*pair, tangent)
            for pair in zip(self.proof.split(current.node, column, below), (lower, upper))
        ]
        return halves if value < below + 0.5 else halves[::-1]

    def _point(self, x: Any) -> dict[str, Number]:
        pairs = zip(self.model.variables.items(), x.tolist())
        return {
            name: int(value) if kind.low is None or kind.low != kind.high else kind.low
            for (name, kind), value in pairs
        }

    def _settle_point(self, current: _Open) -> list[_Open]:
        """Close a node of one point, by a row that it breaks or by its value."""
        self._offer(point := self._point(current.box[0]))
        leaf = leaf_of([])
        for position, (_, terms, low, high) in enumerate(self.model.rows):
            if not between(value := evaluate(terms, point), low, high):
                leaf = leaf_of([(position, 1 if between(value, low, None) else -1)], refuting=True)
        self.is_whole &= self._closes(current, leaf)
        return []

    def _settle_exactly(self, current: _Open, x: Any, closing: bool) -> bool:
        """Solve a node's relaxation exactly, and keep its point if that is feasible."""
        variables = self._variables(current.box)
        self.relaxation.work += 300 * len(x) + len(x) ** 3 // 2
        found = exact_optimum(Model(variables, self.model.rows, self.goal), x.tolist())
        if found is not None and found[0] is not None:
            self._offer(found[0])
        return closing and found is not None and self._closes(current, found[1])
