"""Arrays of integers that never overflow: machine words where a bound allows, and else Python's integers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any
Rows: TypeAlias = list[list[int]]

_WORDS = ((np.int8, 1 << 7), (np.int16, 1 << 15), (np.int32, 1 << 31), (np.int64, 1 << 63))


def largest(array: Array) -> int:
    """Return the largest absolute value."""
    return max(int(array.max(initial=0)), -int(array.min(initial=0)))


def type_for(bound: int) -> Any:
    """Return the narrowest type that holds the integers from ``-bound`` to ``bound``."""
    return next((word for word, end in _WORDS if bound < end), object)


def narrowed(array: Array, room: int = 1) -> Array:
    """Return the same numbers in the narrowest type that holds ``room`` times each."""
    return array.astype(type_for(room * largest(array)), copy=False)


def from_rows(rows: Sequence[Sequence[int]], width: int) -> Array:
    """Return vectors of one length, perhaps none, as an array."""
    return narrowed(np.array(rows, object).reshape(len(rows), width))


def product(left: Array, right: Array, divisor: int = 1) -> Array:
    """Return a product of matrices, divided by a number that divides it."""
    kind = type_for(max((largest(left) + 1) * (largest(right) + 1) * left.shape[-1], divisor))
    result = left.astype(kind) @ right.astype(kind)
    return narrowed(result if divisor == 1 else result // divisor)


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
    return list(
        np.ascontiguousarray(vectors).view(f"V{vectors.itemsize * vectors.shape[1]}").ravel().tolist()
    )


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


def weight(array: Array) -> int:
    """Estimate the nanoseconds for a simple operation on every entry."""
    return int(array.size * (entry_bytes(array) if array.dtype == object else 1))
