"""Branch and bound on semidefinite relaxations. A branch ties two spins, and a leaf is a sum of squares."""

from __future__ import annotations

import heapq
import math
import queue
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from threadpoolctl import threadpool_limits

from polykern.certificates.answers.leaves import Leaf
from polykern.certificates.answers.presolve import DualBound
from polykern.certificates.answers.squares import SpinForm, SquaresChecker, Ties, tied
from polykern.core import worker
from polykern.core.clock import Clock
from polykern.core.model import Model, evaluate, is_feasible
from polykern.lp.equations import Array
from polykern.lp.highs import from_float, to_float
from polykern.presolve.local_search import TabuSearch, suits_tabu_search
from polykern.solving.method import Estimate
from polykern.solving.methods.squares.leaves import squares_leaf
from polykern.solving.methods.squares.relaxation import FloatingForm, Relaxation, merging
from polykern.solving.tree import Node, TreeSearch

# A bound must pass the cutoff by this share of the objective's size, which pays for rounding the leaf.
_MARGIN = 1e-7
# Where values are closer than this share of it, floating point cannot close the node that has the optimum.
_RESOLUTION, _MOST_EXCLUDED = 1e-5, 100
_PATIENCE, _ROOT_PATIENCE = 4, 20
_HYPERPLANES, _TABU_SHARE = 60, 0.15
# Past this many entries in the matrices of the open nodes, the search goes depth first.
_MOST_ENTRIES = 15_000_000
# On more spins, a time limit may leave no time to check the last bound, so the first is reported at once.
_SLOW_CHECK = 200


class _Part(NamedTuple):
    """A node's ties, and the relaxation that it starts from: its own or an ancestor's."""

    ties: Ties
    relaxation: Relaxation


_SpinNode: TypeAlias = Node[_Part]


def _solved(part: _Part, form: FloatingForm, *arguments: Any) -> Relaxation:
    ties, relaxation = part
    with np.errstate(all="ignore"):
        return (relaxation if relaxation.ties == ties else relaxation.below(ties)).improved(form, *arguments)


class SquaresSearch(TreeSearch[_Part]):
    """The search. Its points come from rounding the relaxations."""

    partial_leaves = 1

    def __init__(self, model: Model) -> None:
        self.form, self.excluded = SpinForm(model), list[list[int]]()
        self.floating, self.checker = FloatingForm(self.form), SquaresChecker(self.form, [])
        super().__init__(model, _Part(self.checker.ties, Relaxation(self.form.count)), excluded=self.excluded)
        self.first_ties = self.checker.ties
        self.constant, self.unit = self.form.objective.get((0, 0), 0), to_float(4, self.floating.shift)
        self.size = float(np.linalg.norm(self.floating.objective)) * math.sqrt(self.form.count) or 1.0
        self.chance, self.tabu_work = np.random.default_rng(0), 0
        self.tabu = TabuSearch(model, None, 0) if model.rows and suits_tabu_search(model) else None
        #: The leaves that only the certificate's checker has yet to see, and the nodes that others work on.
        self._unchecked: list[tuple[Ties, Leaf]] = []
        self._shared: dict[_SpinNode, Future[Relaxation]] = {}

    def run(self) -> bool:
        # Leave time to check the root's bound.
        self.clock = Clock(max(self.budget.seconds / 4, self.budget.seconds - self.form.count**3 / 4e7))
        self._helpers: queue.SimpleQueue[str] = queue.SimpleQueue()
        for number in range(self.budget.threads):
            self._helpers.put(f"sums of squares {number}")
        with threadpool_limits(1), ThreadPoolExecutor(self.budget.threads) as self._pool:
            has_ended = super().run()
        if self.queue:
            worker.report(Estimate(min(self.incumbent, *(node.bound for *_, node in self.queue))))
        return has_ended

    def size_of(self, leaf: Leaf) -> int:
        return (
            10 + sum(map(len, [*leaf.get("forms", ()), leaf.get("sums", ""), leaf.get("products", "")])) // 25
        )

    def _cutoff(self) -> float:
        """Return the relaxation's value from which a node holds no better point."""
        if isinstance(self.incumbent, float):
            return float(np.abs(self.floating.objective).sum()) + self.size / 1000
        return to_float(4 * (self.incumbent - 1) - self.constant, self.floating.shift) + _MARGIN * self.size

    def _in_units(self, value: float) -> DualBound:
        if not math.isfinite(value):
            return -math.inf
        return math.ceil(Fraction(from_float(value, self.floating.shift) + self.constant, 4))

    def process(self, node: _SpinNode) -> list[_SpinNode]:
        if (children := self._by_single_rows(node)) is not None:
            return children
        relaxation = self._relaxation(node)
        node.state = _Part(relaxation.ties, relaxation)
        self.work.add(relaxation.work // self.budget.threads)
        has_news = relaxation.bound <= self._cutoff() and self._round(relaxation)
        if (excess := relaxation.bound - self._cutoff()) > 0:
            self._close(node, squares_leaf(relaxation, self.floating, (excess + _MARGIN * self.size) / 2))
            return []
        if node is self.root and relaxation.dual is not None:
            loss = min(-excess, self.size) / 1000 + _MARGIN * self.size
            is_first = "forms" not in node.leaf
            self.closes(
                node, squares_leaf(relaxation, self.floating, loss), self._in_units(relaxation.bound - loss)
            )
            if is_first and self.form.count > _SLOW_CHECK:
                self.report_proof()
        node.bound = max(node.bound, self._in_units(relaxation.bound))
        self.selection = "depth" if len(self.queue) * self.form.count**2 > _MOST_ENTRIES else "best"
        return [node] if has_news or not relaxation.is_done else self._tie(node, *relaxation.branching_pair())

    def _relaxation(self, node: _SpinNode) -> Relaxation:
        """Improve a node's relaxation. With several threads, other processes start on the next nodes too."""
        patience = _ROOT_PATIENCE if node is self.root else _PATIENCE
        arguments = self.floating, self._cutoff(), patience, max(0, self.clock.left())
        if self.budget.threads == 1 or node is self.root:
            return _solved(node.state, *arguments)

        def elsewhere(part: _Part) -> Any:
            name = self._helpers.get()
            try:
                return worker.call(name, _solved, part, *arguments, clock=Clock(), setup=(_one_thread,))
            finally:
                self._helpers.put(name)

        for each in [node, *(entry[2] for entry in heapq.nsmallest(self.budget.threads, self.queue))]:
            if each not in self._shared:
                self._shared[each] = self._pool.submit(elsewhere, each.state)
        return self._shared.pop(node).result()

    def _close(self, node: _SpinNode, leaf: Leaf) -> None:
        """Close a node by a leaf that doubles say is enough. If no certificate will result, check it here."""
        node.bound = -math.inf  # until now it was only a guess
        self.closes(node, leaf, self.incumbent)
        self._unchecked.append((node.state.ties, leaf))
        while self.is_too_large() and self._unchecked:
            self.checker.ties, leaf = self._unchecked.pop()
            self.is_complete &= self.checker.bound(leaf) >= self.incumbent

    def _tie(self, node: _SpinNode, first: int, second: int) -> list[_SpinNode]:
        ties, relaxation = node.state
        parts = (_Part(tied(ties, first, second, product), relaxation) for product in (1, -1))
        return self.branch(node, [first, second], *parts)

    def _by_single_rows(self, node: _SpinNode) -> list[_SpinNode] | None:
        """Close a node that one row rules out or that is one point; or branch on a spin that a row fixes."""
        ties, own = node.state.ties, self.floating.first_own
        spins, suspects, fixed = sorted({spin for spin, _ in ties}), [*range(own, len(self.form.rows))], []
        if len(spins) == 1:
            self._offer([sign for _, sign in ties])
            suspects = [*range(own, len(self.form.rows))]
        elif suspects:
            rows = (self.floating.linear[own:] @ merging(ties)).toarray()
            sizes = np.abs(rows[:, 1:])
            most = rows[:, 0] + sizes.sum(axis=1) + 1e-9
            suspects = (own + np.flatnonzero(most < 0)[:1]).tolist()
            fixed = np.flatnonzero((2 * sizes > most[:, None]).any(axis=0)).tolist()
            self.work.add(500 + rows.size // 100)
        self.checker.ties = ties
        leaves = [{"unit": 0, "products": f"1 0 {row} 0"} for row in suspects]
        for leaf in leaves + [{"unit": 1}] * (len(spins) == 1):
            if self.checker.bound(leaf) >= self.incumbent:
                self._close(node, leaf)
                self._shared.pop(node, None)
                return []
        return self._tie(node, 0, spins[1 + fixed[0]]) if fixed else None

    def _round(self, relaxation: Relaxation) -> bool:
        """Round the matrix by random hyperplanes, and search from there; tell whether that gave a point."""
        before, objective = (self.incumbent, len(self.excluded)), self.floating.objective
        vectors = merging(relaxation.ties) @ relaxation.factor
        normals = self.chance.standard_normal((_HYPERPLANES, vectors.shape[1]))
        if self.model.rows:  # stay near the means, which meet the rows
            normals = vectors[0] + normals * np.linspace(0, 0.5, _HYPERPLANES)[:, None]
        points = np.where(normals @ vectors.T < 0, -1.0, 1.0)
        while (
            not self.model.rows
            and (flips := (gains := points * (points @ objective)).max(axis=1) > 1e-12).any()
        ):
            points[flips, gains.argmax(axis=1)[flips]] *= -1
        points *= points[:, :1].copy()
        if self.first_ties[1:2] == [(0, 1)]:
            points[:, 1:] *= points[:, 1:2].copy()
        values = ((points @ objective) * points).sum(axis=1)
        misses = -np.minimum(self.floating.linear @ points.T + 1e-9, 0).sum(axis=0)
        order = np.lexsort((values, misses))
        for place in order[:3]:
            if not misses[place] and values[place] <= self._cutoff() + self.unit * self._must_exclude():
                self._offer(points[place].astype(int).tolist())
        self.work.add(500 + self.form.count**2 // 5)
        if self.tabu is not None and self.tabu_work < _TABU_SHARE * self.work.spent:
            spins = points[order[int(_HYPERPLANES * self.chance.random() ** 3)]]
            self._search_near(self.tabu, 0.9 * spins + 0.1 * np.clip(vectors @ vectors[0], -1, 1))
        return (self.incumbent, len(self.excluded)) != before

    def _search_near(self, tabu: TabuSearch, means: Array) -> None:
        means[0], moves = 1, self.form.count + 20
        tabu.restart(
            {name: sum(a * means[i] for i, a in form.items()) / 2 for name, form in self.form.doubled.items()}
        )
        if sum(tabu.move() for _ in range(moves)) and is_feasible(self.model, point := tabu.point()):
            self.offer(point, evaluate(self.model.objective or {}, point))
        self.tabu_work += moves * tabu.move_work
        self.work.add(moves * tabu.move_work)

    def _must_exclude(self) -> bool:
        return self.unit < _RESOLUTION * self.size and len(self.excluded) < _MOST_EXCLUDED

    def _offer(self, spins: list[int]) -> None:
        """Take a point if it is feasible. If floating point cannot get past its value, exclude it."""
        if spins not in self.excluded and is_feasible(self.model, point := self.form.point(spins)):
            self.offer(point, evaluate(self.model.objective or {}, point))
            if self._must_exclude():
                self.excluded.append(spins)
                self.form.exclude(spins)
                self.floating = FloatingForm(self.form)


def _one_thread() -> None:
    threadpool_limits(1)
