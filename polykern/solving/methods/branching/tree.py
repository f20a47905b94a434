"""The tree: depth first, since a floating-point solver has mostly found the optimum. Runs in a worker."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from polykern.certificates.answers.leaves import Leaf
from polykern.certificates.answers.linear_form import linear_form
from polykern.certificates.answers.regions import Floor
from polykern.core.intervals import Range
from polykern.core.model import BINARY, Model, evaluate, names_in
from polykern.core.numbers import Number
from polykern.core.rows import clamped
from polykern.core.worker import report
from polykern.reasoning.lp.loading import to_float
from polykern.reasoning.points.completion import best_given
from polykern.solving.findings import Ray
from polykern.solving.method import Budget
from polykern.solving.methods.branching.nodes import Ranges, Relaxed
from polykern.solving.methods.branching.pseudocosts import Pseudocosts
from polykern.solving.proof_tree import Node, ProofTree

_INTEGRAL, _NEAR = 1e-6, 1e-7
# For the exact simplex at a node that floating point calls closed, but cannot show to be.
_SIMPLEX_WORK = 50_000
# Down to this depth every node gets a proved bound, for the report of a run that is cut short.
_BOUNDED_DEPTH = 8


class _Open(NamedTuple):
    """A node that waits."""

    node: Node
    ranges: Ranges
    depth: int = 0
    #: The column that was branched on, whether upwards, how far, and the parent's value.
    origin: tuple[int, bool, float, float] | None = None


class _Unbounded(Exception):
    """A ray from a feasible point has been reported."""


def search(model: Model, budget: Budget) -> bool:
    """Report ever better points and a proof or a ray; tell whether the search has ended."""
    try:
        return _Tree(model, budget).search()
    except _Unbounded:
        return True


class _Tree:
    def __init__(self, model: Model, budget: Budget) -> None:
        self.model, self.proof = model, ProofTree(budget, linear=True)
        self.relaxed = Relaxed(linear_form(model))
        self.lp, kinds = self.relaxed.lp, self.relaxed.variables
        self.lp.highs.setOptionValue("time_limit", budget.seconds)
        #: The columns to branch on. A product is an integer once its factors are.
        self.integers = np.flatnonzero(
            [kind.integer and (name in model.variables or kind == BINARY) for name, kind in kinds.items()]
        )
        self.pseudocosts = Pseudocosts(len(kinds))
        #: The objective's coefficients are coprime integers, so on integer variables it moves in steps of 1.
        self.is_stepped = all(kinds[name].integer for name in names_in(self.relaxed.goal))
        self._completed: set[tuple[Number, ...]] = set()
        self._set_threshold()

    def search(self) -> bool:
        stack = [_Open(self.proof.root, {})]
        while stack:
            self.proof.work = self.lp.work
            if self.proof.is_spent():
                return self.proof.report_part()
            current = stack.pop()
            if not self._is_closed(current.node):
                stack += self._children(current)
        return self.proof.report_whole()

    def _set_threshold(self) -> None:
        """In the relaxation's units: from this value on, a node may hold nothing better."""
        best, self.threshold = self.proof.best, math.inf
        if not isinstance(best, float):
            wanted = to_float(best - 1 if self.is_stepped else best, self.lp.cost_shift)
            self.threshold = wanted - _NEAR * (1 + abs(wanted)) if math.isfinite(wanted) else -math.inf

    def _offer(self, point: Mapping[str, Number]) -> None:
        self.proof.offer(
            {name: point[name] for name in self.model.variables}, evaluate(self.relaxed.goal, point)
        )
        self._set_threshold()

    def _is_closed(self, node: Node, found: tuple[Leaf, Floor] | None = None) -> bool:
        """Note a leaf, and tell whether a node's bound leaves no room for a better point."""
        if found is not None:
            leaf, floor = found
            self.proof.note(
                node, leaf, math.ceil(floor) if self.is_stepped and not isinstance(floor, float) else floor
            )
        return node.floor >= self.proof.best

    def _children(self, current: _Open) -> list[_Open]:
        """Close a node, or return the nodes that cover it, the one to search first last."""
        relaxed, node = self.relaxed, current.node
        relaxed.move_to(current.ranges)
        status = self.lp.minimize()
        if status == "infeasible":
            if any(self._is_closed(node, each) for each in relaxed.refutations()) or self._closes_by_simplex(
                node
            ):
                return []
        elif current.depth <= _BOUNDED_DEPTH and self._is_closed(node, relaxed.by_duals()):
            return []
        values = relaxed.values()
        if status != "optimal":
            return [current] if self.proof.is_spent() else self._split_anywhere(current, values)
        value = self.lp.value()
        if current.origin is not None:
            column, upwards, distance, before = current.origin
            self.pseudocosts.record(column, upwards, distance, min(value, self._ceiling(before)) - before)
        if self._closes_by_duals(node, value):
            return []

        parts = values[self.integers] % 1
        candidates = [
            k
            for k in np.flatnonzero(np.minimum(parts, 1 - parts) > _INTEGRAL).tolist()
            if self._is_inside(k, values)
        ]
        if candidates:
            return self._split_fractional(current, self.integers[candidates], values, value)
        if (switch := relaxed.broken_switch(values)) is not None:
            return self._split_at(current, switch, round(values[switch]))
        self._complete(values)
        if self._closes_by_duals(node, value) or self._closes_by_simplex(node):
            return []
        return self._split_anywhere(current, values)

    def _is_inside(self, place: int, values: Any) -> bool:
        """Tell whether both branches on an integer variable's fractional value hold something."""
        column = self.integers[place]
        (low, high), below = self.lp.ranges[column], math.floor(values[column])
        return (low is None or low <= below) and (high is None or below < high)

    def _closes_by_duals(self, node: Node, value: float) -> bool:
        """Tell whether the relaxation's multipliers prove that nothing here is better."""
        if value < self.threshold:
            return False
        if self._is_closed(node, found := self.relaxed.by_duals()):
            return True
        # A stepped objective seldom needs the last digits, but a variable without a bound must cancel.
        if found[1] > -math.inf and self.is_stepped:
            return False
        return self._is_closed(node, self.relaxed.by_multiples(self.lp.exact_multiples() or []))

    def _closes_by_simplex(self, node: Node) -> bool:
        return self._is_closed(node, self.relaxed.by_simplex(_SIMPLEX_WORK)[1])

    def _complete(self, values: Any) -> None:
        """Round the integer variables, solve exactly for the others, and keep the point if it is better."""
        names, ranges = self.relaxed.names, self.lp.ranges
        kinds = self.relaxed.variables
        integers = {
            names[k]: clamped(round(values[k]), kinds[names[k]]._replace(low=ranges[k][0], high=ranges[k][1]))
            for k in self.integers.tolist()
        }
        if (key := tuple(integers.values())) not in self._completed:
            self._completed.add(key)
            near = {name: Fraction(round(value)) for name, value in zip(names, values.tolist())}
            if (point := best_given(self.relaxed.model_given(integers), integers, near).point) is not None:
                self._offer(point)

    def _ceiling(self, value: float) -> float:
        """Return the value at which a branch counts as closed, for rating it."""
        return self.threshold if math.isfinite(self.threshold) else value + 1 + abs(value)

    def _branch(self, ranges: Ranges, column: int, below: int, upwards: bool) -> dict[int, Range]:
        low, high = ranges.get(column) or self.relaxed.root[column]
        return {**ranges, column: (below + 1, high) if upwards else (low, below)}

    def _halves(self, current: _Open, column: int, below: int) -> list[_Open]:
        return [
            _Open(node, self._branch(current.ranges, column, below, upwards), current.depth + 1)
            for node, upwards in zip(self.proof.split(current.node, column, below), (False, True))
        ]

    def _split_fractional(self, current: _Open, columns: Any, values: Any, value: float) -> list[_Open]:
        def gain_of(column: int, upwards: bool) -> float:
            self.relaxed.move_to(self._branch(current.ranges, column, math.floor(values[column]), upwards))
            reached = self.lp.value() if self.lp.minimize() == "optimal" else math.inf
            return min(reached, self._ceiling(value)) - value

        column = self.pseudocosts.choose(columns, values[columns] % 1, gain_of)
        part = float(values[column] % 1)
        lower, upper = self._halves(current, column, math.floor(values[column]))
        halves = [
            lower._replace(origin=(column, False, part, value)),
            upper._replace(origin=(column, True, 1 - part, value)),
        ]
        return halves if part > 0.5 else halves[::-1]

    def _split_at(self, current: _Open, column: int, value: int) -> list[_Open]:
        """Return the nodes with a column below a value, above it, and at it."""
        low, high = self.lp.ranges[column]
        at = int(
            clamped(value, self.relaxed.variables[self.relaxed.names[column]]._replace(low=low, high=high))
        )
        parts = []
        if at != low:
            below, current = self._halves(current, column, at - 1)
            parts.append(below)
        if at != high:
            current, above = self._halves(current, column, at)
            parts.append(above)
        return [*parts, current]

    def _split_anywhere(self, current: _Open, values: Any) -> list[_Open]:
        """Branch where floating point gives no lead. With every integer fixed, exact arithmetic decides."""
        ranges = self.lp.ranges
        free = [k for k in self.integers.tolist() if ranges[k][0] is None or ranges[k][0] != ranges[k][1]]
        if free:
            column = max(free, key=lambda k: (k in self.relaxed.waiting, abs(values[k] - round(values[k]))))
            return self._split_at(current, column, round(values[column]))
        verdict, found = self.relaxed.by_simplex(None)
        if verdict.point is not None:
            self._offer(verdict.point)
            if verdict.status == "unbounded":
                report(Ray({name: verdict.point[name] for name in self.model.variables}, verdict.ray))
                raise _Unbounded
        self._is_closed(current.node, found)
        return []
