"""Arrays of integer vectors that never overflow, and the search for divisors among such vectors.

Entries are machine words where a bound allows, and else Python's integers. A vector *divides* another if each
of its entries lies between 0 and the other's. On exponents that is the divisibility of monomials, and with
signs it is the conformal order, in which Graver bases are minimal.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any
Rows: TypeAlias = list[list[int]]

_WORDS = ((np.int8, 1 << 7), (np.int16, 1 << 15), (np.int32, 1 << 31), (np.int64, 1 << 63))
# The first block is short, since most vectors have an early divisor.
_FIRST_BLOCK, _LONGEST_BLOCK = 256, 1024
# Entries up to this size are their own levels.
_SMALL = 100
# So many comparisons are made sooner than a table.
_FEW = 20_000
_WORDS_AT_ONCE, _BATCH_BYTES = 1 << 17, 1 << 20


def largest(array: Array) -> int:
    """Return the largest absolute value."""
    return max(int(array.max(initial=0)), -int(array.min(initial=0)))


def type_for(bound: int) -> Any:
    """Return the narrowest type that holds the integers from ``-bound`` to ``bound``."""
    return next((word for word, end in _WORDS if bound < end), object)


def compact(array: Array, room: int = 1) -> Array:
    """Return the same numbers in the narrowest type that holds ``room`` times each."""
    return array.astype(type_for(room * largest(array)), copy=False)


def from_rows(rows: Sequence[Sequence[int]], width: int) -> Array:
    """Return vectors of one length, perhaps none, as an array."""
    return compact(np.array(rows, object).reshape(len(rows), width))


def product(left: Array, right: Array, divisor: int = 1) -> Array:
    """Return a product of matrices, divided by a number that divides it."""
    kind = type_for(max((largest(left) + 1) * (largest(right) + 1) * left.shape[-1], divisor))
    result = left.astype(kind) @ right.astype(kind)
    return compact(result if divisor == 1 else result // divisor)


def norms(vectors: Array) -> Array:
    """Return the 1-norm of each vector, in a type that holds the sum of two."""
    return np.abs(vectors).sum(axis=-1, dtype=type_for(2 * largest(vectors) * vectors.shape[-1] + 2))


def leading_signs(vectors: Array) -> Array:
    """Return the sign of the first entry of each vector that is not zero."""
    first = vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)]
    return np.sign(first).astype(np.int8)


def in_order(vectors: Array) -> Array:
    """Return vectors with their first entries positive, by rising 1-norm and then from the largest down."""
    vectors = vectors * leading_signs(vectors)[:, None] if len(vectors) else vectors
    return vectors[np.lexsort([*-vectors.T[::-1], norms(vectors)])]


def keys(vectors: Array) -> list[Any]:
    """Return something hashable for each vector; among arrays of one type, it tells the vectors apart."""
    if vectors.dtype == object:
        return list(map(tuple, vectors.tolist()))
    as_bytes = np.ascontiguousarray(vectors).view(f"V{vectors.itemsize * vectors.shape[1]}")
    return list(as_bytes.ravel().tolist())


def bit_sets(flags: Array) -> Array:
    """Pack each row of a table of flags into words; the result has a row for each word."""
    count, width = flags.shape
    padded = np.zeros((count, 64 * max(1, -(-width // 64))), bool)
    padded[:, :width] = flags
    return np.ascontiguousarray(np.packbits(padded, axis=1).view(np.uint64).T)


def disjoint(first: Array, second: Array) -> Array:
    """Tell for each of the first bit sets and each of the second whether they share no bit."""
    result = (first[0][:, None] & second[0]) == 0
    for own, other in zip(first[1:], second[1:]):
        result &= (own[:, None] & other) == 0
    return result


def entry_bytes(array: Array) -> int:
    """Estimate the memory for one entry."""
    return 40 + largest(array).bit_length() // 7 if array.dtype == object else int(array.itemsize)


def batch_size(vectors: Array) -> int:
    """Return how many such vectors are handled at once."""
    return 1 + _BATCH_BYTES // (int(vectors.shape[-1]) * entry_bytes(vectors))


def nanoseconds(array: Array) -> int:
    """Estimate the nanoseconds for a simple operation on every entry."""
    return int(array.size * (entry_bytes(array) if array.dtype == object else 1))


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
        columns = zip(self._steps, vectors.T)
        return np.array([np.searchsorted(steps, each, "right") - below for (steps, below), each in columns])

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
            return int(40 + nanoseconds(vectors) * (6 + self.words) // 1000)
        return int(
            40 + 4 * len(self._steps) + (8 * nanoseconds(vectors) + vectors.size * (50 + self.words)) // 1000
        )


class DivisorTable:
    """A list of vectors, in which divisors are looked up. Its tables are made when they are first needed."""

    def __init__(self, divisors: Array, spend: Callable[[int], None] = lambda work: None) -> None:
        self._divisors, self._spend = divisors, spend
        self._blocks: dict[int, _Block] = {}

    def first(self, vectors: Array) -> Array:
        """Return the position of the first divisor of each vector, or -1."""
        divisors, found = self._divisors, np.full(len(vectors), -1)
        if not len(divisors) or not len(vectors):
            return found
        if (work := len(divisors) * nanoseconds(vectors)) <= _FEW:
            self._spend(20 + work // 200)
            ends = vectors[:, None]
            fits = ((np.minimum(ends, 0) <= divisors) & (divisors <= np.maximum(ends, 0))).all(axis=2)
            return np.where(fits.any(axis=1), fits.argmax(axis=1), -1)
        waiting, start = np.arange(len(vectors)), 0
        while len(waiting) and start < len(divisors):
            end = start + (_LONGEST_BLOCK if start else _FIRST_BLOCK)
            if start not in self._blocks:
                self._spend(100 + nanoseconds(divisors[start:end]) // 20)
                self._blocks[start] = _Block(divisors[start:end])
            block = self._blocks[start]
            step = 1 + _WORDS_AT_ONCE // (block.words * vectors.shape[1])
            for part in (waiting[at : at + step] for at in range(0, len(waiting), step)):
                chosen = vectors[part]
                self._spend(block.work(chosen))
                places = block.first(chosen)
                found[part] = np.where(places < 0, -1, start + places)
            waiting, start = waiting[found[waiting] < 0], end
        return found
