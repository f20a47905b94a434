"""Finding, for many vectors at once, a divisor among many others.

A vector *divides* another if each of its entries lies between 0 and the other's. On exponents that is the
divisibility of monomials, and with signs it is the order in which Graver bases are minimal.
"""

from __future__ import annotations

import numpy as np

from polykern.toric.budget import Budget
from polykern.toric.whole_arrays import Array, largest, weight

# The first block is short, since most vectors have an early divisor.
_FIRST_BLOCK, _LONGEST_BLOCK = 256, 1024
# Entries up to this size are their own levels.
_SMALL = 100
# So many comparisons are made sooner than a table.
_FEW = 20_000
_WORDS_AT_ONCE = 1 << 17


class _Block:
    """For each column and each level of an entry there, the set of the divisors that it allows, as bits."""

    def __init__(self, divisors: Array) -> None:
        count, width = divisors.shape
        self._low, self._high, self._steps = -_SMALL, _SMALL, None
        if largest(divisors) > _SMALL:
            sizes = [np.unique(column[column != 0]) for column in divisors.T]
            self._steps = [(size + (size < 0), int((size < 0).sum())) for size in sizes]
        levels = self._levels(divisors)
        self._low, self._high = int(levels.min(initial=0)), int(levels.max(initial=0))
        self.words, span, zero = -(-count // 64), self._high - self._low + 1, -self._low
        table, places = np.zeros((width, span, self.words), np.uint64), np.arange(count)
        bits = np.broadcast_to(np.uint64(1) << (places % 64).astype(np.uint64), levels.shape)
        self._zeros = np.arange(width)[:, None] * span + zero
        np.add.at(
            table.reshape(-1), ((self._zeros + levels) * self.words + places // 64).ravel(), bits.ravel()
        )
        table[:, zero:] = np.bitwise_or.accumulate(table[:, zero:], axis=1)
        table[:, zero::-1] = np.bitwise_or.accumulate(table[:, zero::-1], axis=1)
        self._table = table.reshape(-1, self.words)

    def _levels(self, vectors: Array) -> Array:
        """Count, with its sign, the divisors' values that each entry reaches; a row for each column."""
        if self._steps is None:
            return np.minimum(np.maximum(vectors.T, self._low), self._high).astype(np.int8)
        return np.array(
            [
                np.searchsorted(steps, column, "right") - below
                for (steps, below), column in zip(self._steps, vectors.T)
            ]
        )

    def first(self, vectors: Array) -> Array:
        """Return the position of the first divisor of each vector, or -1."""
        rows = self._zeros + self._levels(vectors)
        sets = np.bitwise_and.reduce(self._table.take(rows, axis=0), axis=0)
        at = (sets != 0).argmax(axis=1)
        word = sets[np.arange(len(sets)), at]
        return np.where(word != 0, 64 * at + np.bitwise_count(~word & (word - np.uint64(1))), -1)

    def work(self, vectors: Array) -> int:
        """Estimate the work of :meth:`first`."""
        if self._steps is None:
            return int(40 + weight(vectors) * (6 + self.words) // 1000)
        return int(
            40 + 4 * len(self._steps) + (8 * weight(vectors) + vectors.size * (50 + self.words)) // 1000
        )


class Divisors:
    """A list of vectors, in which divisors are looked up. Its tables are made when they are first needed."""

    def __init__(self, divisors: Array, budget: Budget) -> None:
        self._divisors, self._budget = divisors, budget
        self._blocks: dict[int, _Block] = {}

    def first(self, vectors: Array) -> Array:
        """Return the position of the first divisor of each vector, or -1."""
        divisors, found = self._divisors, np.full(len(vectors), -1)
        if not len(divisors) or not len(vectors):
            return found
        if (work := len(divisors) * weight(vectors)) <= _FEW:
            self._budget.spend(20 + work // 200)
            ends = vectors[:, None]
            fits = ((np.minimum(ends, 0) <= divisors) & (divisors <= np.maximum(ends, 0))).all(axis=2)
            return np.where(fits.any(axis=1), fits.argmax(axis=1), -1)
        waiting, start = np.arange(len(vectors)), 0
        while len(waiting) and start < len(divisors):
            end = start + (_LONGEST_BLOCK if start else _FIRST_BLOCK)
            if start not in self._blocks:
                self._budget.spend(100 + weight(divisors[start:end]) // 20)
                self._blocks[start] = _Block(divisors[start:end])
            block = self._blocks[start]
            step = 1 + _WORDS_AT_ONCE // (block.words * vectors.shape[1])
            for part in (waiting[at : at + step] for at in range(0, len(waiting), step)):
                chosen = vectors[part]
                self._budget.spend(block.work(chosen))
                places = block.first(chosen)
                found[part] = np.where(places < 0, -1, start + places)
            waiting, start = waiting[found[waiting] < 0], end
        return found
