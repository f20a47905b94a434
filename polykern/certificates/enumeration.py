"""Enumerating the test vectors of a subproblem, to compare two sets of weights on all of them."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

from polykern.certificates.fields import Meter, demand
from polykern.certificates.subproblem import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    SIGN,
    Column,
    FeasiblePoints,
    Points,
    Subproblem,
    Window,
    bits,
    dot,
)
from polykern.core.errors import CertificateError
from polykern.core.model import between

#: The values of the rows that are begun and not yet complete.
_Activities: TypeAlias = tuple[int, ...]
#: For each variable in turn and each state before it: its values, each with the state that follows.
_Diagram: TypeAlias = list[dict[_Activities, list[tuple[int, _Activities]]]]
# A node is charged for its memory too.
_NODE = 8


class Listing:
    """Sparse vectors as a tree: node 0 is zero, and node k + 1 adds one entry to ``parents[k]``."""

    def __init__(self) -> None:
        self.parents: list[int] = []
        self.columns: list[int] = []
        self.entries: list[int] = []
        #: The nodes that are the listed vectors.
        self.leaves: list[int] = [0]

    def extended(self, nodes: Sequence[int], column: int, entry: int, meter: Meter) -> list[int]:
        """Return new nodes: these, each with one more entry."""
        meter.spend(_NODE * len(nodes))
        first = len(self.parents) + 1
        self.parents += nodes
        self.columns += [column] * len(nodes)
        self.entries += [entry] * len(nodes)
        return list(range(first, first + len(nodes)))

    def sums(self, weights: Sequence[int], meter: Meter) -> list[int]:
        """Return the product of the weights with each listed vector."""
        meter.spend(2 * len(self.parents), 2 * bits(weights), bits(self.entries))
        totals = [0]
        for parent, column, entry in zip(self.parents, self.columns, self.entries):
            totals.append(totals[parent] + weights[column] * entry)
        return [totals[leaf] for leaf in self.leaves]

    def vector(self, node: int) -> dict[int, int]:
        """Return the non-zero entries of a node, by column."""
        found = {}
        while node:
            found[self.columns[node - 1]], node = self.entries[node - 1], self.parents[node - 1]
        return found


def _short_entries(column: Column, norm: int) -> Iterable[int]:
    return (entry for entry in range(max(column.low, -norm), min(column.high, norm) + 1) if entry)


def count_short_vectors(columns: Sequence[Column], norm: int) -> int:
    """Count the vectors that :func:`short_vectors` lists."""
    counts = [1] + [0] * norm
    for column in columns:
        sizes = list(map(abs, _short_entries(column, norm)))
        counts = [
            counts[used] + sum(counts[used - size] for size in sizes if size <= used)
            for used in range(norm + 1)
        ]
    return sum(counts)


def short_vectors(columns: Sequence[Column], norm: int, meter: Meter) -> Listing:
    """List the vectors in the columns' ranges, which hold 0, whose 1-norm is at most ``norm``."""
    meter.spend(len(columns) * (norm + 1) ** 2)
    listing, by_norm = Listing(), [[0]] + [[] for _ in range(norm)]
    for index, column in enumerate(columns):
        for used in reversed(range(norm)):
            for entry in _short_entries(column, norm - used):
                by_norm[used + abs(entry)] += listing.extended(by_norm[used], index, entry, meter)
    listing.leaves = [node for nodes in by_norm for node in nodes]
    return listing


def _diagram(feasible: FeasiblePoints, meter: Meter) -> _Diagram:
    """Go through the variables, and keep the values after which every row can still hold."""
    holding: list[dict[int, int]] = [{} for _ in feasible.box]
    lows, highs = [0] * len(feasible.rows), [0] * len(feasible.rows)
    lengths = [len(terms) for terms, _, _ in feasible.rows]
    for place, (terms, _, _) in enumerate(feasible.rows):
        for variable, weight in terms:
            holding[variable][place] = weight
            interval = sorted(weight * end for end in feasible.box[variable])
            lows[place], highs[place] = lows[place] + interval[0], highs[place] + interval[1]

    layers: _Diagram = []
    states: Iterable[_Activities] = [()]
    begun: list[int] = []
    for (low, high), weights in zip(feasible.box, holding):
        checks = []  # for each row that holds this variable: the range that its value must then be in
        for place, weight in weights.items():
            interval = sorted((weight * low, weight * high))
            lows[place], highs[place] = lows[place] - interval[0], highs[place] - interval[1]
            lengths[place] -= 1
            _, least, most = feasible.rows[place]
            least = None if least is None else least - highs[place]
            most = None if most is None else most - lows[place]
            checks.append((place, weight, least, most))
        following = [place for place in dict.fromkeys([*begun, *weights]) if lengths[place]]
        layer: dict[_Activities, list[tuple[int, _Activities]]] = {}
        for state in states:
            meter.spend((high - low + 1) * (4 + len(following) // 2 + 2 * len(checks)), bits(state))
            before, layer[state] = dict(zip(begun, state)), []
            for value in range(low, high + 1):
                after = dict(before)
                for place, weight, least, most in checks:
                    total = after[place] = before.get(place, 0) + weight * value
                    if (least is not None and total < least) or (most is not None and total > most):
                        break
                else:
                    layer[state].append((value, tuple([after[place] for place in following])))
        layers.append(layer)
        states, begun = dict.fromkeys(target for moves in layer.values() for _, target in moves), following
    return layers


def _pruned(layers: _Diagram) -> int:
    """Take out the values that lead to no point, and count the points."""
    counts: dict[_Activities, int] = {(): 1}
    for layer in reversed(layers):
        for state, moves in layer.items():
            layer[state] = [move for move in moves if counts.get(move[1])]
        counts = {state: sum(counts[target] for _, target in moves) for state, moves in layer.items()}
    return counts[()]


def count_points(feasible: FeasiblePoints, meter: Meter) -> int:
    """Count the feasible points, without listing them."""
    return _pruned(_diagram(feasible, meter))


def allowed_vectors(feasible: FeasiblePoints, meter: Meter) -> Listing:
    """List the values of the monomials at each feasible point."""
    if all(len(key) == 1 and key[0][1] == 1 for key in feasible.monomials):
        return _points(feasible, {key[0][0]: column for column, key in enumerate(feasible.monomials)}, meter)
    points = _points(feasible, {variable: variable for variable in range(len(feasible.box))}, meter)
    listing = Listing()
    size = max(
        sum(n * max(map(abs, feasible.box[variable])).bit_length() for variable, n in key)
        for key in feasible.monomials
    )
    starting: dict[int, list[int]] = {}
    for column, key in enumerate(feasible.monomials):
        starting.setdefault(key[0][0], []).append(column)
    listing.leaves = []
    for point in map(points.vector, points.leaves):
        nodes = [0]
        for variable in point:
            meter.spend(4 * len(starting.get(variable, ())) + 4, size, size)
            for column in starting.get(variable, ()):
                powers = [point.get(factor, 0) ** n for factor, n in feasible.monomials[column]]
                if value := math.prod(powers):
                    nodes = listing.extended(nodes, column, value, meter)
        listing.leaves += nodes
    return listing


def _points(feasible: FeasiblePoints, columns: dict[int, int], meter: Meter) -> Listing:
    """List the feasible points in some of their variables, which ``columns`` numbers."""
    layers, listing = _diagram(feasible, meter), Listing()
    meter.spend(_NODE * _pruned(layers))
    standing: dict[_Activities, list[int]] = {(): [0]}
    for variable, layer in enumerate(layers):
        following: dict[_Activities, list[int]] = {}
        for state, nodes in standing.items():
            # The value 0 comes last, so that it can take the list itself and not a copy.
            moves = sorted(layer[state], key=lambda move: move[0] == 0)
            for number, (value, target) in enumerate(moves, 1):
                if value and variable in columns:
                    reached = listing.extended(nodes, columns[variable], value, meter)
                else:
                    meter.spend(len(nodes) if number < len(moves) else 1)
                    reached = nodes if number == len(moves) else list(nodes)
                shorter, longer = sorted((following.get(target, []), reached), key=len)
                longer += shorter
                following[target] = longer
        standing = following
    listing.leaves = list(dict.fromkeys(standing.get((), [])))
    return listing


#: A column and a multiple of its unit vector, which a test vector takes or leaves.
Item: TypeAlias = tuple[int, int]
#: If the keys' sum is in the first window, the values' sum is to be in the second.
Implication: TypeAlias = tuple[Window, Window]
# A table's entry is charged for its memory too.
_ENTRY = 16


def zones(sense: str, side: int) -> list[Window]:
    """List the sets of sums that a side tells apart."""
    if sense in (AT_MOST, AT_LEAST):
        last = side - (sense == AT_LEAST)
        return [(None, last), (last + 1, None)]
    return [(side, side)] if sense == EQUAL else [(None, side - 1), (side, side), (side + 1, None)]


def halves(subproblem: Subproblem) -> tuple[list[int], list[Item], list[Item]]:
    """Return a vector and two lists of items; the test vectors are that vector plus any of the items."""
    start = [low if subproblem.norm is None else 0 for low, _, _ in subproblem.columns]
    items: list[Item] = []
    sizes = [1]
    for index, (low, high, _) in enumerate(subproblem.columns):
        before, span = sizes[-1], 1
        for sign, left in ((1, high - start[index]), (-1, start[index] - low)):
            part = 1
            while left:
                part = min(part, left)
                items.append((index, sign * part))
                span, left, part = span + part, left - part, 2 * part
                sizes.append(before * span)
    middle = min(range(len(sizes)), key=lambda cut: sizes[cut] + sizes[-1] // sizes[cut])
    return start, items[:middle], items[middle:]


def _table(
    items: list[Item], keys: Sequence[int], values: Sequence[int], norm: int | None, meter: Meter
) -> dict[int, list[tuple[int, int]]]:
    """List the largest value for each sum of keys, sorted, by the norm that was used."""
    tables: dict[int, dict[int, int]] = {0: {0: 0}}
    size = 4 * (bits(keys) + bits(values))
    for index, multiple in items:
        cost = abs(multiple) * (norm is not None)
        key_step, value_step = multiple * keys[index], multiple * values[index]
        for used in sorted((used for used in tables if used + cost <= (norm or 0)), reverse=True):
            meter.spend(_ENTRY * len(tables[used]) + _ENTRY, size)
            source, target = list(tables[used].items()), tables.setdefault(used + cost, {})
            possible = len(target) + len(source)
            for key, value in source:
                key, value = key + key_step, value + value_step
                if key not in target or target[key] < value:
                    target[key] = value
            meter.spend((2 - _ENTRY) * (possible - len(target)), size)
    return {used: sorted(table.items()) for used, table in tables.items()}


def _best_pair(first: list[tuple[int, int]], second: list[tuple[int, int]], window: Window) -> Iterator[int]:
    """For each entry of one table, yield its best total with the other whose keys' sum is in the window."""
    low, high = window
    queue: deque[tuple[int, int]] = deque()
    waiting = second[::-1]
    for key, value in reversed(first):
        while waiting and (high is None or waiting[-1][0] + key <= high):
            while queue and queue[-1][1] <= waiting[-1][1]:
                queue.pop()
            queue.append(waiting.pop())
        while queue and low is not None and queue[0][0] + key < low:
            queue.popleft()
        if queue:
            yield value + queue[0][1]


def broken_implication(
    subproblem: Subproblem,
    keys: Sequence[int],
    values: Sequence[int],
    implications: Sequence[Implication],
    meter: Meter,
) -> int | None:
    """Return ``values . b`` for a test vector that breaks an implication, or ``None``."""
    demand(all(column.is_finite() for column in subproblem.columns), "a search holds an unbounded variable")
    length = sum((high - low).bit_length() for low, high, _ in subproblem.columns)
    meter.spend(4 * length, length, length)
    start, *parts = halves(subproblem)
    key_offset, value_offset = dot(keys, start), dot(values, start)
    for sign in (1, -1):
        signed = [sign * value for value in values]
        first, second = (_table(part, keys, signed, subproblem.norm, meter) for part in parts)
        for (low, high), allowed in implications:
            if (limit := allowed[sign > 0]) is None:
                continue
            window = (None if low is None else low - key_offset, None if high is None else high - key_offset)
            for used, table in first.items():
                meter.spend(len(second))
                fitting = (other for also, other in second.items() if used + also <= (subproblem.norm or 0))
                for other in fitting:
                    meter.spend(len(table) + len(other) + _ENTRY, bits(keys) + bits(values))
                    best = max(_best_pair(table, other, window), default=None)
                    if best is not None and best > sign * (limit - value_offset):
                        return sign * best + value_offset
    return None


def values_at(points: Points, weights: Sequence[int], meter: Meter) -> list[int]:
    """Evaluate a polynomial at every point of the box; the first variable changes fastest."""
    tables: dict[tuple[tuple[int, int], ...], list[int]] = {}
    for monomial, weight in zip(points.monomials, weights):
        tables.setdefault(monomial, [0])[0] += weight
    count, size = 1, bits(weights)
    # Each table holds, for the monomials that share their later factors, the sum over the variables so far.
    for variable, (low, high) in enumerate(points.box):
        count *= high - low + 1
        merged: dict[tuple[tuple[int, int], ...], list[int]] = {}
        for monomial, table in tables.items():
            exponent = monomial[0][1] if monomial and monomial[0][0] == variable else 0
            size = max(size, bits(table[:1] + table[-1:]))
            meter.spend(2 * count, 8 * size, 8 * exponent * (max(-low, high) - 1).bit_length())
            powers = (x**exponent for x in range(low, high + 1))
            spread = [factor * entry for factor in powers for entry in table]
            later = monomial[1:] if exponent else monomial
            merged[later] = list(map(int.__add__, merged[later], spread)) if later in merged else spread
        tables = merged
    return tables.get(()) or [0] * count


def misordered(old: Sequence[int], new: Sequence[int]) -> tuple[int, int] | None:
    """Return two positions that the lists order differently, or ``None``."""
    for a, b in pairwise(sorted(range(len(old)), key=old.__getitem__)):
        if new[a] > new[b] or (old[a] == old[b]) != (new[a] == new[b]):
            return b, a
    return None


def _keeps_order(
    subproblem: Subproblem, equivalent: Subproblem, old: Sequence[int], new: Sequence[int]
) -> bool:
    keeps_sign = subproblem.senses == (SIGN,) and subproblem.sides == equivalent.sides == (0,)
    return keeps_sign and not misordered(old, new)


def _zone_pairs(subproblem: Subproblem, equivalent: Subproblem) -> list[Implication]:
    """Pair each zone of the new sides with the zone of the old ones that it stands for."""
    sides = zip(subproblem.senses, subproblem.sides, equivalent.sides)
    return [pair for sense, old, new in sides for pair in zip(zones(sense, new), zones(sense, old))]


def agrees_on_points(subproblem: Subproblem, equivalent: Subproblem, meter: Meter) -> bool:
    """Tell whether two sets of weights are equivalent at every point of the box."""
    points = subproblem.points
    if points is None:
        return False
    meter.spend(_ENTRY * points.size())
    old, new = values_at(points, subproblem.weights, meter), values_at(points, equivalent.weights, meter)
    if points.order:
        return _keeps_order(subproblem, equivalent, old, new)
    return all(
        between(before, *old_zone) == between(after, *new_zone)
        for new_zone, old_zone in _zone_pairs(subproblem, equivalent)
        for before, after in zip(old, new)
    )


def _keeps_zones(
    subproblem: Subproblem,
    equivalent: Subproblem,
    holds: Callable[[Subproblem, Subproblem, list[Implication]], bool],
) -> bool:
    """Tell whether two rows put every sum in the same zones; ``holds`` tests implications between them."""
    implications = _zone_pairs(subproblem, equivalent)
    # The zones of an equality do not cover all sums, so its claim is checked both ways.
    converse = [(old, new) for new, old in implications] if EQUAL in subproblem.senses else []
    return holds(equivalent, subproblem, implications) and (
        not converse or holds(subproblem, equivalent, converse)
    )


def agrees_on_box(subproblem: Subproblem, equivalent: Subproblem, meter: Meter) -> bool:
    """Tell whether two sets of weights are equivalent on every vector within the ranges and the norm."""
    indices = [index for index, pair in enumerate(zip(subproblem.weights, equivalent.weights)) if any(pair)]
    subproblem, equivalent = subproblem.restricted(indices), equivalent.restricted(indices)

    def holds(keys: Subproblem, values: Subproblem, implications: list[Implication]) -> bool:
        return broken_implication(subproblem, keys.weights, values.weights, implications, meter) is None

    return _keeps_zones(subproblem, equivalent, holds)


def listed_vectors(subproblem: Subproblem, meter: Meter) -> tuple[Listing, Listing]:
    """Return two lists. A test vector is a sum from both or, in an order, a difference in the first."""
    if subproblem.feasible is not None:
        return allowed_vectors(subproblem.feasible, meter), Listing()
    norm = subproblem.norm
    if norm is None or not all(column.is_finite() for column in subproblem.columns):
        raise CertificateError("a step lists test vectors, but neither a count nor other rows make them few")
    columns = subproblem.columns
    return short_vectors(columns, norm - norm // 2, meter), short_vectors(columns, norm // 2, meter)


def agrees_on_lists(subproblem: Subproblem, equivalent: Subproblem, meter: Meter) -> bool:
    """Tell whether two sets of weights are equivalent on what :func:`listed_vectors` gives."""
    lists = listed_vectors(subproblem, meter)
    meter.spend(_ENTRY * sum(len(listing.leaves) for listing in lists))
    sums = {
        row.weights: [listing.sums(row.weights, meter) for listing in lists]
        for row in (subproblem, equivalent)
    }
    if subproblem.feasible is not None and subproblem.feasible.order:
        return _keeps_order(subproblem, equivalent, sums[subproblem.weights][0], sums[equivalent.weights][0])

    def holds(keys: Subproblem, values: Subproblem, implications: list[Implication]) -> bool:
        for sign in (1, -1):
            first, second = (
                sorted(zip(own, (sign * value for value in other)))
                for own, other in zip(sums[keys.weights], sums[values.weights])
            )
            for window, allowed in implications:
                if (limit := allowed[sign > 0]) is not None:
                    meter.spend(len(first) + len(second))
                    if any(best > sign * limit for best in _best_pair(first, second, window)):
                        return False
        return True

    return _keeps_zones(subproblem, equivalent, holds)
