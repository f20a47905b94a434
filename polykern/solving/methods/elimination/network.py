"""An integer program as a cost network, the order in which to eliminate its nodes, and what that costs.

A graph is a list with a set of bits for each node. Eliminating a node joins its remaining neighbours.
"""

from __future__ import annotations

import dataclasses
import heapq
import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from polykern.core.model import Model, Row, Terms, between, evaluate, names_in
from polykern.core.numbers import Number, entry_type
from polykern.core.rows import all_terms, choice_rows, magnitude, span

#: A node, and a number for each of its states.
Factor: TypeAlias = tuple[int, tuple[int, ...]]
#: Coefficients by their factors, which are of different nodes.
Products: TypeAlias = dict[tuple[Factor, ...], int]

#: A variable with more values than this is no node.
MOST_STATES = 2**12


class Check(NamedTuple):
    """A row, the nodes that it holds, and a bound on the size of any sum of its terms."""

    products: Products
    low: Number | None
    high: Number | None
    nodes: frozenset[int]
    reach: int


class Network:
    """A normalized model on bounded integers, as a cost network with a node for each variable.

    With ``grouping``, the variables of a set-packing or set-partitioning row (a *choice*) share one node.
    Each variable then lacks the values that a row on it alone rules out.
    """

    def __init__(self, model: Model, grouping: bool = True) -> None:
        self._model = model
        #: The number of states of each node, and each free variable's node with its value in every state.
        self.sizes: list[int] = []
        self.values: dict[str, Factor] = {}
        choices = choice_rows(model) if grouping else []
        for _, terms, low, high in (model.rows[position] for position in choices):
            size = len(terms) + (low != high)
            for state, ((name, _),) in enumerate(terms):
                self.values[name] = len(self.sizes), tuple(int(other == state) for other in range(size))
            self.sizes.append(size)
        own_rows = {
            names[0]: row for row in model.rows if len(names := names_in(row.terms)) == 1 and grouping
        }
        for name, (low, high, _) in model.variables.items():
            if name not in self.values and low != high:
                values = tuple(range(int(low or 0), int(high or 0) + 1))
                if (row := own_rows.get(name)) is not None:  # a spin, say, is never 0
                    values = (
                        tuple(x for x in values if between(evaluate(row.terms, {name: x}), *row[2:]))
                        or values
                    )
                self.values[name] = len(self.sizes), values
                self.sizes.append(len(values))
        self._largest = {name: max(1, *map(abs, values)) for name, (_, values) in self.values.items()}
        self._powers: dict[tuple[str, int], Factor] = {}
        self.objective, self.reach = self._products(model.objective or {}), self._reach(model.objective or {})
        self.checks = []
        for position in sorted(set(range(len(model.rows))).difference(choices)):
            _, terms, low, high = model.rows[position]
            products = self._products(terms)
            nodes = frozenset(node for key in products for node, _ in key)
            self.checks.append(Check(products, low, high, nodes, self._reach(terms)))

    def _products(self, terms: Terms) -> Products:
        products: Products = {}
        for key, value in terms.items():
            for name, exponent in key:
                if (name, exponent) not in self._powers:
                    node, values = self.values[name]
                    self._powers[name, exponent] = node, tuple(each**exponent for each in values)
            factors = tuple(self._powers[factor] for factor in key)
            if len({node for node, _ in factors}) == len(factors):  # two of one choice are never both 1
                products[factors] = products.get(factors, 0) + int(value)  # on -1, 0 and 1, x^3 is x
        return products

    def _reach(self, terms: Terms) -> int:
        largest = self._largest
        return sum(
            abs(int(value)) * math.prod(largest[name] ** n for name, n in key) for key, value in terms.items()
        )

    def neighbours(self) -> list[int]:
        """Return, as a set of bits for each node, the nodes that share a term or a row with it."""
        around = [0] * len(self.sizes)
        scopes = {frozenset(node for node, _ in key) for key in self.objective}
        for scope in scopes.union(check.nodes for check in self.checks):
            bits = sum(1 << node for node in scope)
            for node in scope:
                around[node] |= bits
        return [bits & ~(1 << node) for node, bits in enumerate(around)]

    def point(self, states: dict[int, int]) -> dict[str, Number]:
        """Return the variables' values where the nodes are in these states."""
        fixed = {name: domain.low or 0 for name, domain in self._model.variables.items()}
        return fixed | {name: values[states[node]] for name, (node, values) in self.values.items()}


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


_MOST_NODES, _MOST_VALUES = 20_000, 200_000
# The bits of all values of all powers.
_MOST_POWER_BITS = 10**7
# A row on more nodes than this is no table.
_ROW_BITS = 44
# Seconds for a byte of a table, for an entry that is a Python integer, and for each state and term.
_BYTE_SECONDS, _OBJECT_SECONDS, _STATE_SECONDS, _TERM_SECONDS = 1e-9, 1.5e-7, 3e-5, 2e-5
_MOST_SECONDS = 10**5


class Costing(NamedTuple):
    """An elimination order for a network, with its estimated time."""

    network: Network
    order: Order
    #: The nodes that take each of their states in turn, so that the tables fit in memory.
    fixed: list[int]
    seconds: float
    #: Whether all tables hold machine words.
    is_narrow: bool

    def width(self) -> int:
        """Return the most nodes that one table holds."""
        return max((len(later) for _, later in self.order), default=0)


def penalty_of(network: Network) -> int:
    """Return what a broken row adds to a table: more than any two values of the objective differ."""
    return 2 * network.reach + 1


def largest_entry(network: Network) -> int:
    """Bound the entries of the objective's tables."""
    return network.reach + len(network.checks) * penalty_of(network)


def _is_objective(row: Row, model: Model) -> bool:
    goal = model.objective or {}
    return row.terms.keys() == goal.keys() and any(
        all(sign * value == goal[key] for key, value in row.terms.items()) for sign in (1, -1)
    )


def _has_long_rows(model: Model) -> bool:
    """Tell quickly whether a row that is no choice holds too many variables or choices for a table."""
    long = [place for place, row in enumerate(model.rows) if len(row.terms) > _ROW_BITS]
    choices = set(choice_rows(model)) if long else set()
    leader = {key[0][0]: place for place in choices for key in model.rows[place].terms}
    rows = (model.rows[place] for place in long if place not in choices)
    return any(len({leader.get(name, name) for name in names_in(row.terms)}) > _ROW_BITS for row in rows)


def costing(model: Model, memory: int, grouping: bool = True) -> Costing | None:
    """Return the cheapest way that we find within some bytes of memory; ``None`` if there is no useful one.

    A row that bounds the objective is left out. Without it the optimum is still a bound, and mostly a point.
    """
    variables = model.variables
    model = dataclasses.replace(model, rows=[row for row in model.rows if not _is_objective(row, model)])
    if len(variables) > _MOST_NODES or any(span(dtype) >= MOST_STATES for dtype in variables.values()):
        return None
    if sum(span(dtype) + 1 for dtype in variables.values()) > _MOST_VALUES or _has_long_rows(model):
        return None
    powers = {factor for terms in all_terms(model) for key in terms for factor in key if factor[1] > 1}
    if (
        sum(span(variables[x]) * n * magnitude(variables[x]).bit_length() for x, n in powers)
        > _MOST_POWER_BITS
    ):
        return None
    network = Network(model, grouping)
    order = Orders(network.neighbours(), network.sizes).best()
    if order is None:
        return None
    largest = max([largest_entry(network), *(check.reach for check in network.checks)])
    dtype, size = entry_type(largest, 2)
    fixed, sizes, cases = list[int](), list(network.sizes), 1
    while _peak_bytes(order, sizes, size) > memory:
        weights: Counter[int] = Counter()
        for node, later in order:
            weights.update(dict.fromkeys([node, *later], entries([(node, later)], sizes)))
        node = max((node for node in weights if sizes[node] > 1), key=weights.__getitem__, default=-1)
        if node < 0 or (cases := cases * sizes[node]) > _MOST_SECONDS:
            return None
        fixed.append(node)
        sizes[node] = 1
    turn = {node: place for place, (node, _) in enumerate(order)}
    work = entries(order, sizes) + sum(
        math.prod(sizes[node] for node in each.nodes) for each in network.checks
    )
    terms = len(network.objective) + sum(len(check.products) + 3 for check in network.checks)
    seconds = work * (_OBJECT_SECONDS if dtype == "object" else size * _BYTE_SECONDS)
    seconds = cases * (seconds + sum(sizes) * _STATE_SECONDS + terms * _TERM_SECONDS)
    order = [(node, sorted(later, key=turn.__getitem__, reverse=True)) for node, later in order]
    return Costing(network, order, fixed, seconds, dtype != "object") if seconds < _MOST_SECONDS else None


def _peak_bytes(order: Order, sizes: Sequence[int], size: int) -> int:
    """Return the most bytes in use: the tables that wait, the best states so far, and those at work."""
    turn = {node: place for place, (node, _) in enumerate(order)}
    freed: Counter[int] = Counter()
    held = peak = 0
    for node, later in order:
        count = math.prod(sizes[other] for other in later)
        peak = max(peak, held + count * size * (3 + 2 * sizes[node]))
        held += count * size + (count // 8 if sizes[node] <= 2 else 2 * count) - freed[node]
        if later:
            freed[min(later, key=turn.__getitem__)] += count * size
    return peak
