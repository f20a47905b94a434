"""Separation oracles: the test vectors that candidate weights get most wrong.

Which side of the row a vector lies on is settled once, in exact integers. Candidates are then floats.

"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, groupby
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from polykern.certificates.enumeration import (
    Implication,
    Item,
    Listing,
    broken_implication,
    halves,
    listed_vectors,
    values_at,
)
from polykern.certificates.fields import Meter
from polykern.certificates.subproblem import AT_LEAST, AT_MOST, Points, Subproblem, dot

_LARGEST_NORM = 64


class Demand(NamedTuple):
    """A condition on new weights: wherever ``direction * (w.b - side) >= margin``, the same holds of them."""

    side: int
    direction: int
    margin: int


def is_order(subproblem: Subproblem) -> bool:
    """Tell whether the test vectors come in opposite pairs around a side of 0."""
    if subproblem.sides != (0,) or subproblem.senses[0] in (AT_LEAST, AT_MOST):
        return False
    if listed := subproblem.feasible or subproblem.points:
        return listed.order
    return all(low == (high and -high) for low, high, _ in subproblem.columns)


def demands(subproblem: Subproblem) -> list[Demand]:
    """List the conditions that equivalent weights must meet."""
    pairs = {AT_MOST: [(1, 1), (-1, 0)], AT_LEAST: [(1, 0), (-1, 1)]}
    both = [(1, 1), (1, 0)] if is_order(subproblem) else [(1, 1), (1, 0), (-1, 1), (-1, 0)]
    return [
        Demand(side, *pair) for side, sense in enumerate(subproblem.senses) for pair in pairs.get(sense, both)
    ]


def lowest(values: Any, count: int) -> Any:
    """Return the positions of the lowest finite values."""
    chosen = np.arange(len(values))
    if len(values) > count:
        chosen = np.flatnonzero(values <= np.partition(values, count)[count])
    chosen = chosen[np.argsort(values[chosen], kind="stable")[:count]]
    return chosen[np.isfinite(values[chosen])]


def neighbours(order: Any, exact: Any) -> list[tuple[Any, Any]]:
    """Pair each point of an order with the one below it: where it is higher, then both ways where tied."""
    upper, lower = order[1:], order[:-1]
    tied = exact[upper] == exact[lower]
    both_ways = np.concatenate([upper[tied], lower[tied]]), np.concatenate([lower[tied], upper[tied]])
    return [(upper[~tied], lower[~tied]), both_ways]


def table_size(subproblem: Subproblem, most: int) -> int | None:
    """Bound the entries of a :class:`BoxOracle` from above; ``None`` if that is over ``most``."""
    norm = subproblem.norm
    length = sum((high - low).bit_length() for low, high, _ in subproblem.columns)
    if (norm or 0) > _LARGEST_NORM or length > 2000:
        return None
    total = 0
    for items in halves(subproblem)[1:]:
        counts, spread = [1] + [0] * (norm or 0), 1
        for weight, group in groupby(items, key=lambda item: abs(subproblem.weights[item[0]])):
            before, up, down = counts, 0, 0
            for index, multiple in group:
                rises = multiple * subproblem.weights[index] > 0
                up, down = up + abs(multiple) * rises, down + abs(multiple) * (not rises)
                spread += weight * abs(multiple)
                if norm is None:
                    counts = [min(before[0] * (up + down + 1), spread)]
                else:
                    ways = [max(0, min(used, up) - max(0, used - down) + 1) for used in range(norm + 1)]
                    counts = [min(dot(before, ways[used::-1]), spread) for used in range(norm + 1)]
                if (total := total + sum(counts) + 100) > most:
                    return None
        total += sum(counts) * ((norm or 0) // 2)
    return total if total <= most else None


class _Half:
    """All sums of some items, as layers of distinct states; each state has up to two parents."""

    def __init__(self, subproblem: Subproblem, items: list[Item], dtype: Any) -> None:
        self.items, self.parents = items, []
        span = 2 * sum(abs(subproblem.weights[index] * multiple) for index, multiple in items) + 1
        states = np.zeros(1, dtype)  # the norm used, times the span, plus the sum
        for index, multiple in items:
            norm_step = abs(multiple) * (subproblem.norm is not None)
            moved = states + (subproblem.weights[index] * multiple + span * norm_step)
            moved = moved[: np.searchsorted(moved, (subproblem.norm or 0) * span + span // 2, side="right")]
            both = np.concatenate([states, moved])
            order = np.argsort(both, kind="stable")
            first = np.concatenate([[True], both[order[1:]] != both[order[:-1]]])
            position = np.empty(len(both), np.intp)
            position[order] = np.cumsum(first) - 1
            parents = np.full((2, int(first.sum())), len(states))
            parents[0, position[: len(states)]] = np.arange(len(states))
            parents[1, position[len(states) :]] = np.arange(len(moved))
            self.parents.append(parents)
            states = both[order[first]]
        least_states = [used * span - span // 2 for used in range((subproblem.norm or 0) + 2)]
        starts = np.searchsorted(states, np.array(least_states, dtype))
        #: For each norm used: the position of its first state, and its sums in rising order.
        self.classes = {
            used: (int(starts[used]), states[starts[used] : starts[used + 1]] - used * span)
            for used in range(len(starts) - 1)
            if starts[used] < starts[used + 1]
        }

    def least(self, candidate: Any) -> tuple[Any, list[Any]]:
        """Return the candidate's least value in each final state, and the choices that attain it."""
        best, choices = np.zeros(1), []
        for (index, multiple), parents in zip(self.items, self.parents):
            left, taken = np.append(best, np.inf)[parents]
            taken += candidate[index] * multiple
            choices.append(taken < left)
            best = np.minimum(left, taken)
        return best, choices

    def trace(self, states: Any, choices: list[Any], vectors: Any) -> None:
        """Add the items that lead to some final states to ``vectors``."""
        for (index, multiple), parents, choice in zip(self.items[::-1], self.parents[::-1], choices[::-1]):
            taken = choice[states].astype(np.intp)
            vectors[:, index] += taken * multiple
            states = parents[taken, states]


class BoxOracle:
    """The oracle for a box, which meets in the middle. Where sums coincide, it is a dynamic program."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.start, *parts = halves(subproblem)
        span = dot(map(abs, subproblem.weights), (high - low for low, high, _ in subproblem.columns))
        dtype = np.int64 if span * ((subproblem.norm or 0) + 2) < 1 << 60 else object
        self.first, self.second = (_Half(subproblem, items, dtype) for items in parts)
        self.demands, offset = demands(subproblem), dot(subproblem.weights, self.start)
        #: For each demand: states of the first half, states of the second in rising order, and for each of
        #: the former the position from which the latter complete it to a vector that the demand is about.
        self.blocks: list[list[tuple[Any, Any, Any]]] = []
        for side, direction, margin in self.demands:
            least = max(-span - 1, min(span + 1, direction * (subproblem.sides[side] - offset) + margin))
            blocks = []
            for used, (base, sums) in self.first.classes.items():
                spare = (subproblem.norm or 0) - used
                fitting = [part for also, part in self.second.classes.items() if also <= spare]
                states = np.concatenate([start + np.arange(len(others)) for start, others in fitting])
                keys = direction * np.concatenate([others for _, others in fitting])
                order = np.argsort(keys, kind="stable")
                starts = np.searchsorted(keys[order], least - direction * sums)
                blocks.append((base + np.arange(len(sums)), states[order], starts))
            self.blocks.append(blocks)

    def worst(self, candidate: Any, count: int) -> list[Any]:
        """Return, for each demand, up to ``count`` of its vectors that come closest to breaking it."""
        directions = {demand.direction for demand in self.demands}
        passes = {d: (self.first.least(d * candidate), self.second.least(d * candidate)) for d in directions}
        found = []
        for demand, blocks in zip(self.demands, self.blocks):
            (first, first_choices), (second, second_choices) = passes[demand.direction]
            picks = []
            for own, others, starts in blocks:
                values = np.append(second[others], np.inf)
                best_from = np.minimum.accumulate(values[::-1])[::-1]
                totals = first[own] + best_from[starts]
                chosen, records = lowest(totals, count), np.flatnonzero(values == best_from)
                completions = records[np.searchsorted(records, starts[chosen])]
                picks.append((totals[chosen], own[chosen], others[completions]))
            totals, own, partners = map(np.concatenate, zip(*picks))
            chosen = lowest(totals, count)
            vectors = np.tile(np.array(self.start, np.int64), (len(chosen), 1))
            self.first.trace(own[chosen], first_choices, vectors)
            self.second.trace(partners[chosen], second_choices, vectors)
            found.append(vectors)
        return found


class PointOracle:
    """The oracle that lists the points of a small box, however many monomials there are."""

    def __init__(self, subproblem: Subproblem, points: Points) -> None:
        self.demands = demands(subproblem)
        sizes = [high - low + 1 for low, high in points.box]
        corner = np.array([low for low, _ in points.box])
        grid = np.indices(sizes[::-1]).reshape(len(sizes), -1)[::-1] + corner[:, None]
        self.values = np.ones((len(points.monomials), points.size()))
        for row, monomial in zip(self.values, points.monomials):
            for variable, exponent in monomial:
                row *= grid[variable] ** exponent
        exact = np.array(values_at(points, subproblem.weights, Meter()), object)
        #: For each demand: the points that it is about and, for an order, the point below each.
        self.groups: list[tuple[Any, Any]] = []
        if points.order:
            self.groups = neighbours(np.argsort(exact, kind="stable"), exact)
        else:
            for side, direction, margin in self.demands:
                applies = direction * (exact - subproblem.sides[side]) >= margin
                self.groups.append((np.flatnonzero(applies), None))

    def worst(self, candidate: Any, count: int) -> list[Any]:
        """Return, for each demand, up to ``count`` of its vectors that come closest to breaking it."""
        values, found = np.einsum("m,mp->p", candidate, self.values), []
        for demand, (upper, lower) in zip(self.demands, self.groups):
            if lower is None:
                vectors = self.values[:, upper[lowest(demand.direction * values[upper], count)]]
            else:
                chosen = lowest(values[upper] - values[lower], count)
                vectors = self.values[:, upper[chosen]] - self.values[:, lower[chosen]]
            found.append(vectors.T.astype(np.int64))
        return found


class _Tree:
    """A listing in arrays, sorted by the row's exact values."""

    def __init__(self, listing: Listing, weights: tuple[int, ...], meter: Meter) -> None:
        sums = listing.sums(weights, meter)
        order = sorted(range(len(sums)), key=sums.__getitem__)
        self.exact = [sums[place] for place in order]
        self.leaves = np.array(listing.leaves, np.intp)[order]
        self.parents = np.array([0, *listing.parents], np.intp)
        self.columns = np.array([0, *listing.columns], np.intp)
        self.entries = np.array([0, *listing.entries], np.int64)
        depths = [0]
        for parent in listing.parents:
            depths.append(depths[parent] + 1)
        by_depth = np.argsort(depths, kind="stable")
        self._levels = np.split(by_depth, np.cumsum(np.bincount(depths))[:-1])[1:]
        #: The largest 1-norm of a vector.
        self.norm = int(self._totals(np.abs(self.entries).astype(float)).max(initial=0))

    def _totals(self, steps: Any) -> Any:
        for level in self._levels:
            steps[level] += steps[self.parents[level]]
        return steps[self.leaves]

    def values(self, candidate: Any) -> Any:
        """Return a candidate's value on each vector."""
        return self._totals(candidate[self.columns] * self.entries)

    def add_to(self, vectors: Any, places: Any, sign: int = 1) -> None:
        """Add to each of some dense vectors the listed one at a place."""
        nodes, rows = self.leaves[places], np.arange(len(places))
        while nodes.any():
            vectors[rows, self.columns[nodes]] += sign * self.entries[nodes]
            nodes = self.parents[nodes]


class ListOracle:
    """The oracle for listed test vectors. Its work depends on their number, not on the row's length.

    Each is one of a first list plus one of a second; for an order of points, a difference.
    """

    def __init__(self, subproblem: Subproblem) -> None:
        self.demands, self._width, meter = demands(subproblem), len(subproblem.weights), Meter()
        listings = listed_vectors(subproblem, meter)
        self._first, self._second = (_Tree(each, subproblem.weights, meter) for each in listings)
        self._pairs = None
        #: The largest 1-norm of a test vector.
        self.norm = self._first.norm + self._second.norm
        if subproblem.feasible is not None and is_order(subproblem):
            self._pairs = neighbours(np.arange(len(self._first.exact)), np.array(self._first.exact, object))
            self.norm *= 2
            return
        #: For each demand and each vector of the first list: from which place on, in the demand's direction,
        #: the second list completes it to a vector that the demand is about.
        self._starts = []
        for side, direction, margin in self.demands:
            keys = [direction * value for value in self._second.exact[::direction]]
            least = direction * subproblem.sides[side] + margin
            starts = [bisect_left(keys, least - direction * value) for value in self._first.exact]
            self._starts.append(np.array(starts))

    def worst(self, candidate: Any, count: int) -> list[Any]:
        """Return, for each demand, up to ``count`` of its vectors that come closest to breaking it."""
        first, found = self._first.values(candidate), []
        if self._pairs is not None:
            for upper, lower in self._pairs:
                chosen = lowest(first[upper] - first[lower], count)
                found.append(np.zeros((len(chosen), self._width), np.int64))
                self._first.add_to(found[-1], upper[chosen])
                self._first.add_to(found[-1], lower[chosen], sign=-1)
            return found
        second = self._second.values(candidate)
        for (_, direction, _), starts in zip(self.demands, self._starts):
            places = np.arange(len(second))[::direction]
            values = np.append(direction * second[places], np.inf)
            best_from = np.minimum.accumulate(values[::-1])[::-1]
            chosen = lowest(direction * first + best_from[starts], count)
            records = np.flatnonzero(values == best_from)
            found.append(np.zeros((len(chosen), self._width), np.int64))
            self._first.add_to(found[-1], chosen)
            self._second.add_to(found[-1], places[records[np.searchsorted(records, starts[chosen])]])
        return found


def witness(
    subproblem: Subproblem, keys: Sequence[int], values: Sequence[int], implications: Sequence[Implication]
) -> list[int] | None:
    """Return a vector in the subproblem's ranges that breaks an implication, or ``None``.

    The search reports only a value, so the vector is spelled out in that value's lowest digits.
    """
    meter = Meter()
    meter.spend(len(keys), len(keys), len(keys))
    *places, unit = accumulate((high - low + 1 for low, high, _ in subproblem.columns), mul, initial=1)
    start = dot(places, (low for low, _, _ in subproblem.columns))
    coded = [value * unit + place for value, place in zip(values, places)]
    widened: list[Implication] = []
    for window, (low, high) in implications:
        least = None if low is None else low * unit + start
        most = None if high is None else (high + 1) * unit + start - 1
        widened.append((window, (least, most)))
    if (found := broken_implication(subproblem, keys, coded, widened, meter)) is None:
        return None
    return [
        low + (found - start) // place % (high - low + 1)
        for place, (low, high, _) in zip(places, subproblem.columns)
    ]
