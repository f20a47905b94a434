"""The oracle for listed test vectors: the points that other rows allow, or sums of two short vectors.

Its work depends on how many vectors there are, and not on how long the row is.
"""

from __future__ import annotations

from bisect import bisect_left
from typing import Any

import numpy as np

from polykern.certificates.exhaustion import listed_vectors
from polykern.certificates.fields import Meter
from polykern.certificates.listings import Listing
from polykern.certificates.question import Question
from polykern.engine.oracles import demands, is_order, lowest, neighbours


class _Tree:
    """A listing in arrays, sorted by the row's exact values."""

    def __init__(self, listing: Listing, weights: tuple[int, ...], meter: Meter) -> None:
        sums = listing.sums(weights, meter)
        order = sorted(range(len(sums)), key=sums.__getitem__)
        self.exact = [sums[place] for place in order]
        self.leaves = np.array(listing.leaves, np.intp)[order]
        self.parents, self.columns = (
            np.array([0, *each], np.intp) for each in (listing.parents, listing.columns)
        )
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
    """Each test vector is one of a first list plus one of a second; for an order of points, a difference."""

    def __init__(self, question: Question) -> None:
        self.demands, self._width, meter = demands(question), len(question.weights), Meter()
        self._first, self._second = (
            _Tree(each, question.weights, meter) for each in listed_vectors(question, meter)
        )
        self._pairs = None
        #: The largest 1-norm of a test vector.
        self.norm = self._first.norm + self._second.norm
        if question.region is not None and is_order(question):
            self._pairs = neighbours(np.arange(len(self._first.exact)), np.array(self._first.exact, object))
            self.norm *= 2
            return
        #: For each demand and each vector of the first list: from which place on, in the demand's direction,
        #: the second list completes it to a vector that the demand is about.
        self._starts = []
        for side, direction, margin in self.demands:
            keys = [direction * value for value in self._second.exact[::direction]]
            least = direction * question.sides[side] + margin
            self._starts.append(
                np.array([bisect_left(keys, least - direction * value) for value in self._first.exact])
            )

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
            chosen, records = (
                lowest(direction * first + best_from[starts], count),
                np.flatnonzero(values == best_from),
            )
            found.append(np.zeros((len(chosen), self._width), np.int64))
            self._first.add_to(found[-1], chosen)
            self._second.add_to(found[-1], places[records[np.searchsorted(records, starts[chosen])]])
        return found
