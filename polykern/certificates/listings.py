"""Listing test vectors one by one: the short ones, or those of the points that other rows allow."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from polykern.certificates.fields import Meter
from polykern.certificates.question import Column, Region, bits

#: The values of the rows that are begun and not yet complete.
_State: TypeAlias = tuple[int, ...]
#: For each variable in turn and each state before it: its values, each with the state that follows.
_Diagram: TypeAlias = list[dict[_State, list[tuple[int, _State]]]]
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


def _diagram(region: Region, meter: Meter) -> _Diagram:
    """Go through the variables, and keep the values after which every row can still hold."""
    holding: list[dict[int, int]] = [{} for _ in region.box]
    lows, highs, lengths = (
        [0] * len(region.rows),
        [0] * len(region.rows),
        [len(terms) for terms, _, _ in region.rows],
    )
    for place, (terms, _, _) in enumerate(region.rows):
        for variable, weight in terms:
            holding[variable][place] = weight
            ends = sorted(weight * end for end in region.box[variable])
            lows[place], highs[place] = lows[place] + ends[0], highs[place] + ends[1]

    layers: _Diagram = []
    states: Iterable[_State] = [()]
    begun: list[int] = []
    for (low, high), weights in zip(region.box, holding):
        checks = []  # for each row that holds this variable: the range that its value must then be in
        for place, weight in weights.items():
            ends = sorted((weight * low, weight * high))
            lows[place], highs[place], lengths[place] = (
                lows[place] - ends[0],
                highs[place] - ends[1],
                lengths[place] - 1,
            )
            _, least, most = region.rows[place]
            checks.append(
                (
                    place,
                    weight,
                    None if least is None else least - highs[place],
                    None if most is None else most - lows[place],
                )
            )
        following = [place for place in dict.fromkeys([*begun, *weights]) if lengths[place]]
        layer: dict[_State, list[tuple[int, _State]]] = {}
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
    counts: dict[_State, int] = {(): 1}
    for layer in reversed(layers):
        for state, moves in layer.items():
            layer[state] = [move for move in moves if counts.get(move[1])]
        counts = {state: sum(counts[target] for _, target in moves) for state, moves in layer.items()}
    return counts[()]


def count_points(region: Region, meter: Meter) -> int:
    """Count the points of a region, without listing them."""
    return _pruned(_diagram(region, meter))


def allowed_vectors(region: Region, meter: Meter) -> Listing:
    """List the values of a region's monomials at each of its points."""
    is_linear = all(len(key) == 1 and key[0][1] == 1 for key in region.monomials)
    if is_linear:
        return _points(region, {key[0][0]: column for column, key in enumerate(region.monomials)}, meter)
    points, listing = (
        _points(region, {variable: variable for variable in range(len(region.box))}, meter),
        Listing(),
    )
    size = max(
        sum(n * max(map(abs, region.box[variable])).bit_length() for variable, n in key)
        for key in region.monomials
    )
    starting: dict[int, list[int]] = {}
    for column, key in enumerate(region.monomials):
        starting.setdefault(key[0][0], []).append(column)
    listing.leaves = []
    for point in map(points.vector, points.leaves):
        nodes = [0]
        for variable in point:
            meter.spend(4 * len(starting.get(variable, ())) + 4, size, size)
            for column in starting.get(variable, ()):
                if value := math.prod([point.get(factor, 0) ** n for factor, n in region.monomials[column]]):
                    nodes = listing.extended(nodes, column, value, meter)
        listing.leaves += nodes
    return listing


def _points(region: Region, columns: dict[int, int], meter: Meter) -> Listing:
    """List a region's points in some of its variables, which ``columns`` numbers."""
    layers, listing = _diagram(region, meter), Listing()
    meter.spend(_NODE * _pruned(layers))
    standing: dict[_State, list[int]] = {(): [0]}
    for variable, layer in enumerate(layers):
        following: dict[_State, list[int]] = {}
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
