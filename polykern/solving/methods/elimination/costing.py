"""What eliminating a model's variables would cost in time and memory, before any of it is done."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from polykern.core.model import Model, Row, names_in
from polykern.core.rows import all_terms, magnitude, span
from polykern.solving.methods.elimination.network import MOST_STATES, Network
from polykern.solving.methods.elimination.ordering import Order, Orders, entries
from polykern.solving.shape import choice_rows

_MOST_NODES, _MOST_VALUES = 20_000, 200_000
# The bits of all values of all powers.
_MOST_POWER_BITS = 10**7
# A row on more nodes than this is no table.
_ROW_BITS = 44
# Seconds for a byte of a table, for an entry that is a Python integer, and for each state and term.
_BYTE_SECONDS, _OBJECT_SECONDS, _STATE_SECONDS, _TERM_SECONDS = 1e-9, 1.5e-7, 3e-5, 2e-5
_OBJECT_BYTES = 64
_MOST_SECONDS = 10**5


class Costing(NamedTuple):
    """A way to eliminate all nodes of a network."""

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


def entry_type(largest: int) -> tuple[str, int]:
    """Return the NumPy type that holds every integer up to some size, and the bytes of an entry."""
    for size in (2, 4, 8):
        if largest < 1 << 8 * size - 1:
            return f"int{8 * size}", size
    return "object", _OBJECT_BYTES + largest.bit_length() // 8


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
    if len(variables) > _MOST_NODES or any(span(kind) >= MOST_STATES for kind in variables.values()):
        return None
    if sum(span(kind) + 1 for kind in variables.values()) > _MOST_VALUES or _has_long_rows(model):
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
    kind, size = entry_type(largest)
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
    seconds = work * (_OBJECT_SECONDS if kind == "object" else size * _BYTE_SECONDS)
    seconds = cases * (seconds + sum(sizes) * _STATE_SECONDS + terms * _TERM_SECONDS)
    order = [(node, sorted(later, key=turn.__getitem__, reverse=True)) for node, later in order]
    return Costing(network, order, fixed, seconds, kind != "object") if seconds < _MOST_SECONDS else None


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
