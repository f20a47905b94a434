"""Variable elimination (nonserial dynamic programming), for programs in which few variables meet.

Each term, row and table waits for the first of its nodes. That node's turn leaves a table of the least sum
for each state of its neighbours. The axes of every table run from the last node to the first.

References
----------
U. Bertelè and F. Brioschi, Nonserial Dynamic Programming (1972).
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from polykern.core.clock import Clock, TimeUp, deadline, stop_if_late
from polykern.core.errors import LimitError
from polykern.core.limits import current
from polykern.core.model import Model, evaluate
from polykern.core.numbers import Number, entry_type
from polykern.core.rows import normalized
from polykern.core.worker import report
from polykern.solving.external.sizes import compressed
from polykern.solving.method import (
    Bound,
    Budget,
    Evidence,
    Finding,
    Method,
    Plan,
    Point,
    Request,
    Role,
    Structure,
    Undecided,
    one_leaf,
)
from polykern.solving.methods.elimination.network import (
    Costing,
    Factor,
    Products,
    costing,
    entries,
    largest_entry,
    penalty_of,
)
from polykern.solving.methods.sweep import sweep_of
from polykern.solving.schedule import Turn

# NumPy is slow along short axes, so the last ones are laid out in full, up to this many entries.
_BLOCK = 2**9
# A large table is worked through in pieces of about this many entries, which stay in the processor's cache.
_PIECE = 2**17

_FactorTerms = list[tuple[Sequence[Factor], int]]


def minima(costing: Costing, threads: int) -> Iterator[tuple[int, dict[int, int]]]:
    """Yield the least objective and its states, for each feasible case of the fixed nodes."""
    network = costing.network
    with ThreadPoolExecutor(threads) as pool:
        for case in itertools.product(*(range(network.sizes[node]) for node in costing.fixed)):
            run = _Run(costing, dict(zip(costing.fixed, case)), pool.map if threads > 1 else map)
            if (value := run.least()) <= network.reach:
                yield value, run.best_states()


class _Layout:
    """The axes of a bucket's tables: some leading nodes, and the others flattened into one block."""

    def __init__(self, nodes: list[int], sizes: Sequence[int]) -> None:
        self.nodes, self.shape = nodes, [sizes[node] for node in nodes]
        self.place = {node: place for place, node in enumerate(nodes)}
        self.lead = len(nodes)
        while self.lead and math.prod(self.shape[self.lead :]) < _BLOCK:
            self.lead -= 1
        self.block = math.prod(self.shape[self.lead :])
        self._vectors: dict[tuple[Factor, str], Any] = {}

    def spread(self, table: Any, nodes: Sequence[int]) -> Any:
        """Return a table over some of the nodes with these axes; a leading one that it lacks has length 1."""
        shape = [size if node in nodes else 1 for node, size in zip(self.nodes, self.shape)]
        table = table.reshape(shape)
        if shape[self.lead :] != self.shape[self.lead :]:
            positions = np.arange(math.prod(shape[self.lead :])).reshape(shape[self.lead :])
            flat = table.reshape([*shape[: self.lead], -1])
            return flat.take(np.broadcast_to(positions, self.shape[self.lead :]).ravel(), axis=-1)
        return table.reshape([*shape[: self.lead], self.block])

    def tabulated(self, terms: _FactorTerms, dtype: str, axis: int = 0) -> Any:
        """Return the values of terms, on the axes from one on. The factors of a term are in their order."""
        places = [self.place[factors[0][0]] if factors else self.lead for factors, _ in terms]
        first = min([self.lead, *places])
        if first == self.lead:
            table = np.zeros(self.block, dtype)
            for factors, value in terms:
                table += math.prod((self._vector(factor, dtype) for factor in factors), start=value)
            return table.reshape([1] * (self.lead - axis) + [self.block])
        groups: dict[tuple[int, ...] | None, _FactorTerms] = {None: []}
        for place, (factors, value) in zip(places, terms):
            groups.setdefault(factors[0][1] if place == first else None, []).append(
                (factors[place == first :], value)
            )
        parts = {values: self.tabulated(group, dtype, first + 1) for values, group in groups.items()}
        table = np.empty([self.shape[first], *map(max, zip(*(part.shape for part in parts.values())))], dtype)
        for state, row in enumerate(table):
            _combine(row, parts[None], [(values[state], part) for values, part in parts.items() if values])
        return table.reshape([1] * (first - axis) + list(table.shape))

    def _vector(self, factor: Factor, dtype: str) -> Any:
        if (factor, dtype) not in self._vectors:
            self._vectors[factor, dtype] = self.spread(np.array(factor[1], dtype), [factor[0]]).ravel()
        return self._vectors[factor, dtype]


def _combine(out: Any, first: Any, others: list[tuple[int, Any]]) -> None:
    """Write a table plus multiples of others."""
    for factor, table in others:
        if factor:
            np.add(first, table if factor == 1 else factor * table, out=out)
            first = out
    if first is not out:
        out[...] = first


class _Run:
    """One elimination of all nodes, some of which are fixed."""

    def __init__(self, costing: Costing, fixed: dict[int, int], mapping: Callable[..., Any]) -> None:
        self._network, self._fixed, self._map = costing.network, fixed, mapping
        self._sizes = [1 if node in fixed else size for node, size in enumerate(self._network.sizes)]
        self._order = [
            (node, [other for other in later if other not in fixed])
            for node, later in costing.order
            if node not in fixed
        ]
        self._turn = {node: place for place, (node, _) in enumerate(self._order)}
        self._dtype = entry_type(largest_entry(self._network), 2)[0]
        #: What waits for each turn; the last place is for what holds no node.
        self._terms: list[_FactorTerms] = [[] for _ in range(len(self._order) + 1)]
        self._tables: list[list[tuple[list[int], Any]]] = [[] for _ in self._terms]
        self._choices: list[Any] = []

    def _given(self, products: Products) -> _FactorTerms:
        """Put in the fixed nodes, and order the other factors as the axes are."""
        terms = []
        for key, value in products.items():
            value = math.prod(
                (values[self._fixed[node]] for node, values in key if node in self._fixed), start=value
            )
            free = sorted(
                (each for each in key if each[0] not in self._fixed), key=lambda each: -self._turn[each[0]]
            )
            terms += [(free, value)] if value else []
        return list(terms)

    def least(self) -> int:
        """Return the least objective, with a penalty for each broken row."""
        for factors, value in self._given(self._network.objective):
            self._terms[self._turn[factors[-1][0]] if factors else -1].append((factors, value))
        checks: list[list[tuple[list[int], Any]]] = [[] for _ in self._terms]
        for check in self._network.checks:
            nodes = sorted(check.nodes.difference(self._fixed), key=self._turn.__getitem__, reverse=True)
            checks[self._turn[nodes[-1]] if nodes else -1].append((nodes, check))
        for place, (node, later) in enumerate([*self._order, (-1, [])]):
            for nodes, check in checks[place]:
                self._add_table(place, nodes, self._penalties(nodes, check))
            if node >= 0:
                self._add_table(self._turn[later[-1]] if later else -1, later, self._eliminated(place))
        return sum(value for _, value in self._terms[-1]) + sum(
            int(table.item()) for _, table in self._tables[-1]
        )

    def _add_table(self, place: int, nodes: list[int], table: Any) -> None:
        """Let a table wait, added to one over the same nodes if there is any."""
        stop_if_late()
        for others, waiting in self._tables[place]:
            if others == nodes:
                waiting += table.reshape(waiting.shape)
                return
        self._tables[place].append((nodes, table))

    def _penalties(self, nodes: list[int], check: Any) -> Any:
        layout = _Layout(nodes, self._sizes)
        values = layout.tabulated(self._given(check.products), entry_type(check.reach, 2)[0])
        broken = np.zeros([*layout.shape[: layout.lead], layout.block], bool)
        if check.low is not None:
            broken |= values < check.low
        if check.high is not None:
            broken |= values > check.high
        return broken.astype(np.int8).astype(self._dtype) * penalty_of(self._network)

    def _eliminated(self, place: int) -> Any:
        """Return the table that a node leaves, and keep its best states."""
        node, later = self._order[place]
        layout, size = _Layout(later, self._sizes), self._sizes[node]
        groups: dict[tuple[int, ...], _FactorTerms] = {}
        for factors, value in self._terms[place]:
            groups.setdefault(factors[-1][1], []).append((factors[:-1], value))
        own = {values: layout.tabulated(group, self._dtype) for values, group in groups.items()}
        waiting, self._tables[place] = self._tables[place], []
        shape = [*layout.shape[: layout.lead], layout.block]
        least, choice = np.empty(shape, self._dtype), np.zeros(shape, np.uint8 if size <= 256 else np.uint16)
        outer = next(
            count for count in range(len(shape)) if math.prod(shape[count:]) <= _PIECE or count == layout.lead
        )
        zero = np.zeros([1] * len(shape), self._dtype)

        def work_through(state: int, parts: list[tuple[int, Any]], at: tuple[int, ...]) -> None:
            pieces = [
                (factor, part[tuple(min(k, n - 1) for k, n in zip(at, part.shape))]) for factor, part in parts
            ]
            best = least[at]
            total = np.empty_like(best) if state else best
            _combine(total, pieces[0][1], pieces[1:])
            if state:
                better = total < best
                np.minimum(best, total, out=best)
                np.maximum(choice[at], better * choice.dtype.type(state), out=choice[at])

        for state in range(size):
            stop_if_late()
            parts = [(1, layout.spread(table.reshape(-1, size)[:, state], nodes)) for nodes, table in waiting]
            parts = (parts or [(1, zero)]) + [(values[state], table) for values, table in own.items()]
            places = list(np.ndindex(*shape[:outer]))
            mapping = self._map if len(places) > 1 else map
            list(mapping(work_through, itertools.repeat(state), itertools.repeat(parts), places))
        self._choices.append(np.packbits(choice.view(np.uint8)) if size == 2 else choice.ravel())
        return least

    def best_states(self) -> dict[int, int]:
        """Return the states at which the least objective is reached."""
        states = dict(self._fixed)
        for (node, later), choice in zip(reversed(self._order), reversed(self._choices)):
            at = 0
            for other in later:
                at = at * self._sizes[other] + states[other]
            states[node] = (
                int(choice[at >> 3]) >> 7 - (at & 7) & 1 if self._sizes[node] == 2 else int(choice[at])
            )
        return states


# So short a run needs no process of its own.
_QUICK_SECONDS = 0.05
# Tables of long integers that take this long are worth compressing first, which makes them this much faster.
_COMPRESSING_SECONDS, _COMPRESSING_GAIN = 0.5, 10
# The checker redoes the tables unasked up to this much of its work, in about so long an entry.
_CHEAP_CHECK, _CHECKING_SECONDS = 100_000, 3e-5


def costing_of(structure: Structure) -> Costing | None:
    """Return how the presolved model's variables would be eliminated, if they can be."""
    return structure.fact(costing, current().table_bytes) if structure.is_finite else None


def _checkable_order(model: Model, work: int) -> list[int] | None:
    """Return an order of the columns in which the checker needs at most this much work, if we find one."""
    found = costing(model, current().table_bytes, grouping=False)
    if found is None or len(found.network.checks) < len(model.rows):
        return None
    network, turn = found.network, {node: place for place, (node, _) in enumerate(found.order)}
    loads = [4 + 2 * len(later) for _, later in found.order]
    for keys in [*([key] for key in network.objective), *(check.products for check in network.checks)]:
        loads[min(turn[node] for key in keys for node, _ in key)] += len(keys) + len(turn) // 8
    if sum(load * entries([table], network.sizes) for load, table in zip(loads, found.order)) > work:
        return None
    columns = {network.values[name][0]: k for k, name in enumerate(model.variables) if name in network.values}
    return [columns[node] for node, _ in found.order]


def _order_to_check(structure: Structure, request: Request, found: Costing) -> list[int] | None:
    is_needed = request.certificate and structure.fact(sweep_of) is None
    work = current().checker_work // 2 if is_needed else _CHEAP_CHECK
    return (
        structure.fact(_checkable_order, work) if entries(found.order, found.network.sizes) < work else None
    )


def _plan(structure: Structure, request: Request) -> Plan | str | None:
    if request.solver in ("highs", "scip") and request.proof_time == 0 and not structure.products:
        return None  # it would get no turn, and costing takes long
    if (found := costing_of(structure)) is None:
        return structure.not_integer() or (
            None if structure.unbounded else "would need tables that are too large"
        )
    seconds = found.seconds
    if not found.is_narrow and seconds > _COMPRESSING_SECONDS:
        seconds = _COMPRESSING_SECONDS + seconds / _COMPRESSING_GAIN
    if _order_to_check(structure, request, found) is not None:
        checking = _CHECKING_SECONDS * entries(found.order, found.network.sizes)
        return Plan(seconds + min(checking, 0.1), math.inf, Evidence.CHECKED, Role.PROVER)
    # On linear rows, other searches are seldom slower, and ours leave a certificate.
    return Plan(seconds if structure.products else 0.1 + 5 * seconds, math.inf, Evidence.SEARCH, Role.PROVER)


def _findings(model: Model, found: Costing, threads: int) -> list[Finding]:
    """Return the best point and the bound. The network may be of a compressed model with the same order."""
    best: Number | float = math.inf
    findings: list[Finding] = []
    for _, states in minima(found, threads):
        point = found.network.point(states)
        if (value := evaluate(model.objective or {}, point)) < best:
            best, findings = value, [Point(point)]
            report(findings[0])
    return [*findings, Bound(best)]


def _search(model: Model, budget: Budget, found: Costing) -> bool:
    clock = Clock(budget.seconds)
    if not found.is_narrow and found.seconds > _COMPRESSING_SECONDS:
        with contextlib.suppress(LimitError):
            smaller = normalized(compressed(model, "fast"), fixing_unused=False)
            shorter = smaller and costing(smaller, current().table_bytes)
            if smaller and shorter and len(found.network.checks) >= len(shorter.network.checks):
                found = min(found, shorter, key=lambda each: each.seconds)
        if found.seconds > max(2 * budget.seconds, 60 * _COMPRESSING_SECONDS):
            return True
    try:
        with deadline(clock):
            report(_findings(model, found, budget.threads)[-1])
    except TimeUp:
        return False
    return True


def _run(turn: Turn) -> None:
    structure, found = turn.structure, costing_of(turn.structure)
    if found is None:
        raise Undecided("the tables of elimination would be too large")
    order = _order_to_check(structure, turn.request, found)
    if order is None and found.seconds > _QUICK_SECONDS:
        return turn.search(_search, found)
    *points, bound = _findings(structure.model, found, 1)
    for finding in [*points, bound if order is None else one_leaf({"order": order})]:
        turn.report(finding)


METHOD = Method("elimination", "elimination", _plan, _run)
