"""The tree: depth first, since a floating-point solver has mostly found the optimum. Runs in a worker."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from polykern.core.intervals import Range
from polykern.core.model import Model, evaluate, is_feasible, names_in
from polykern.core.numbers import Number
from polykern.core.rows import clamped
from polykern.core.worker import report
from polykern.reasoning.lp.deciding import decide
from polykern.reasoning.lp.loading import to_float
from polykern.reasoning.points.completion import best_given
from polykern.solving.backends.settings import STOPPED, Bound, Settings
from polykern.solving.branching.nodes import Node, Relaxed
from polykern.solving.branching.pseudocosts import Pseudocosts
from polykern.solving.implied import with_implied_integers

_INTEGRAL, _NEAR = 1e-6, 1e-7
# For the exact simplex at a node that floating point calls closed, but cannot show to be.
_SIMPLEX_WORK = 50_000
# Down to this depth every node gets a proved bound, for the report of a run that is cut short.
_BOUNDED_DEPTH = 8


class _Open(NamedTuple):
    """A node that waits, with the bound that is proved for it."""

    node: Node
    bound: Number | None = None
    depth: int = 0
    #: The column that was branched on, whether upwards, how far, and the parent's value.
    origin: tuple[int, bool, float, float] | None = None


class _Unbounded(Exception):
    """The exact simplex found a ray from a feasible point."""


def minimize(model: Model, settings: Settings) -> str:
    """Report ever better points, as lists of exact values, and return a proved status."""
    marked = with_implied_integers(model)
    if marked is None:
        return "infeasible"
    try:
        return _Tree(marked, settings.start).search(settings)
    except _Unbounded:
        return "unbounded"


class _Tree:
    def __init__(self, model: Model, start: Mapping[str, Number] | None) -> None:
        self.model, self.relaxed = model, Relaxed(model)
        self.lp, kinds = self.relaxed.lp, self.relaxed.variables
        self.integers = np.flatnonzero([kind.integer for kind in kinds.values()])
        self.pseudocosts = Pseudocosts(len(kinds))
        #: The objective's coefficients are coprime integers, so on integer variables it moves in steps of 1.
        self.is_stepped = all(kinds[name].integer for name in names_in(self.relaxed.goal))
        self.best: Number | None = None
        #: In the relaxation's units: from this value on, a node may hold nothing better.
        self.threshold = math.inf
        self._completed: set[tuple[Number, ...]] = set()
        if start and len(start) == len(model.variables) and is_feasible(model, start):
            self._offer(start)

    def search(self, settings: Settings) -> str:
        stack, end = [_Open({})], time.monotonic() + settings.seconds
        while stack:
            if time.monotonic() > end or self.lp.work > settings.work * 10**6:
                bounds = [each.bound for each in stack]
                if None not in bounds:
                    report(Bound(min(bound for bound in [*bounds, self.best] if bound is not None)))
                return STOPPED
            current = stack.pop()
            if not self._excludes(current.bound):
                stack += self._children(current)
        return "infeasible" if self.best is None else "optimal"

    def _offer(self, point: Mapping[str, Number]) -> None:
        value = evaluate(self.relaxed.goal, point)
        if self.best is None or value < self.best:
            self.best = value
            report([point[name] for name in self.model.variables])
            wanted = to_float(value - 1 if self.is_stepped else value, self.lp.cost_shift)
            self.threshold = wanted - _NEAR * (1 + abs(wanted)) if math.isfinite(wanted) else -math.inf

    def _excludes(self, bound: Number | None) -> bool:
        """Tell whether a proved bound leaves no room for a better point."""
        if bound is None or self.best is None:
            return False
        return bound > self.best - 1 if self.is_stepped else bound >= self.best

    def _children(self, current: _Open) -> list[_Open]:
        """Close a node, or return the nodes that cover it, the one to search first last."""
        relaxed, bound = self.relaxed, current.bound
        relaxed.move_to(current.node)
        status = self.lp.minimize()
        if status == "infeasible" and (relaxed.is_refuted() or self._is_closed_by_simplex()):
            return []
        values = relaxed.values()
        if status != "optimal":
            return self._split_anywhere(current, values)
        value = self.lp.value()
        if current.origin is not None:
            column, upwards, distance, before = current.origin
            self.pseudocosts.record(column, upwards, distance, min(value, self._ceiling(before)) - before)
        if self._is_closed(value):
            return []
        if current.depth <= _BOUNDED_DEPTH and (proved := relaxed.bound_by_duals()) is not None:
            current = current._replace(bound=proved if bound is None else max(bound, proved))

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
        if self._is_closed(value) or self._is_closed_by_simplex():
            return []
        return self._split_anywhere(current, values)

    def _is_inside(self, place: int, values: Any) -> bool:
        """Tell whether both branches on an integer variable's fractional value hold something."""
        column = self.integers[place]
        (low, high), below = self.lp.ranges[column], math.floor(values[column])
        return (low is None or low <= below) and (high is None or below < high)

    def _is_closed(self, value: float) -> bool:
        """Tell whether the relaxation's multipliers prove that nothing here is better."""
        if self.best is None or value < self.threshold:
            return False
        if self._excludes(bound := self.relaxed.bound_by_duals()):
            return True
        # A stepped objective seldom needs the last digits, but a variable without a bound must cancel
        # exactly.
        return (bound is None or not self.is_stepped) and self._excludes(self.relaxed.bound_by_basis())

    def _is_closed_by_simplex(self) -> bool:
        status, point = decide(self.relaxed.model_here(), work=_SIMPLEX_WORK)
        if status == "optimal" and point is not None:
            return self._excludes(evaluate(self.relaxed.goal, point))
        return status == "infeasible"

    def _complete(self, values: Any) -> None:
        """Round the integer variables, solve exactly for the others, and keep the point if it is better."""
        names, ranges = self.relaxed.names, self.lp.ranges
        kinds = self.relaxed.variables
        integers = {
            names[k]: clamped(round(values[k]), kinds[names[k]]._replace(low=ranges[k][0], high=ranges[k][1]))
            for k in self.integers.tolist()
        }
        if (key := tuple(integers.values())) in self._completed:
            return
        self._completed.add(key)
        near = {name: Fraction(round(value)) for name, value in zip(names, values.tolist())}
        status, point = best_given(self.relaxed.model_given(integers), integers, near)
        if point is not None:
            self._offer(point)
        if status == "unbounded":
            raise _Unbounded

    def _ceiling(self, value: float) -> float:
        """Return the value at which a branch counts as closed, for rating it."""
        return self.threshold if math.isfinite(self.threshold) else value + 1 + abs(value)

    def _branch(self, node: Node, column: int, below: int, upwards: bool) -> dict[int, Range]:
        low, high = node.get(column) or self.relaxed.root[column]
        return {**node, column: (below + 1, high) if upwards else (low, below)}

    def _split_fractional(self, current: _Open, columns: Any, values: Any, value: float) -> list[_Open]:
        def gain_of(column: int, upwards: bool) -> float:
            self.relaxed.move_to(self._branch(current.node, column, math.floor(values[column]), upwards))
            reached = self.lp.value() if self.lp.minimize() == "optimal" else math.inf
            return min(reached, self._ceiling(value)) - value

        column = self.pseudocosts.choose(columns, values[columns] % 1, gain_of)
        below, part = math.floor(values[column]), float(values[column] % 1)
        return [
            _Open(
                self._branch(current.node, column, below, upwards),
                current.bound,
                current.depth + 1,
                (column, upwards, 1 - part if upwards else part, value),
            )
            for upwards in ((False, True) if part > 0.5 else (True, False))
        ]

    def _split_at(self, current: _Open, column: int, value: int) -> list[_Open]:
        """Return the nodes with a column below a value, above it, and at it."""
        low, high = self.lp.ranges[column]
        at = clamped(value, self.relaxed.variables[self.relaxed.names[column]]._replace(low=low, high=high))
        parts: list[Range] = [(low, at - 1)] if at != low else []
        if at != high:
            parts.append((at + 1, high))
        return [
            _Open({**current.node, column: part}, current.bound, current.depth + 1)
            for part in [*parts, (at, at)]
        ]

    def _split_anywhere(self, current: _Open, values: Any) -> list[_Open]:
        """Branch where floating point gives no lead. With every integer fixed, exact arithmetic decides."""
        ranges = self.lp.ranges
        free = [k for k in self.integers.tolist() if ranges[k][0] is None or ranges[k][0] != ranges[k][1]]
        if not free:
            self._complete(values)
            return []
        column = max(free, key=lambda k: (k in self.relaxed.waiting, abs(values[k] - round(values[k]))))
        return self._split_at(current, column, round(values[column]))
