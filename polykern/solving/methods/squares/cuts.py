"""The cuts of the semidefinite relaxation: finding violated ones, and their rows as a sparse matrix.

X stands for z·zᵀ. An odd sum u of spins gives uᵀXu ≥ 1: the triangle, pentagon and heptagon inequalities. Two
linear rows g, h ≥ 0 give gᵀXh ≥ 0.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from polykern.lp.equations import Array

_VIOLATION = 0.04
_LONGEST_SUM, _SWAPS, _SEEDS = 7, 5, 2
# With more linear rows, only the bounds multiply them all.
_FEW_ROWS = 400


def triangles(x: Array, most: int, chance: np.random.Generator) -> Array:
    """Return violated sums of three spins: the best third spin for each of some random pairs."""
    i, j = np.triu_indices(len(x), 1)
    picked = chance.choice(len(i), min(len(i), 3 * most), replace=False)
    i, j, places = np.tile(i[picked], 2), np.tile(j[picked], 2), np.arange(2 * len(picked))
    signs = np.repeat(np.array([1, -1], np.float32), len(picked))
    pulls = x[i] + signs[:, None] * x[j]
    pulls[places, i] = pulls[places, j] = 0
    k = np.abs(pulls).argmax(axis=1)
    values = 3 + 2 * (signs * x[i, j] - np.abs(pulls[places, k]))
    best = _most_violated(values - 1, most)
    best = best[(k[best] != i[best]) & (k[best] != j[best])]
    sums, rows = np.zeros((len(best), len(x)), np.int8), np.arange(len(best))
    sums[rows, i[best]], sums[rows, j[best]] = 1, signs[best]
    sums[rows, k[best]] = np.where(pulls[best, k[best]] > 0, -1, 1)
    return sums


def longer_sums(x: Array, seeds: Array, most: int, chance: np.random.Generator) -> Array:
    """Return violated sums near some tight ones: add two spins, and then swap spins greedily."""
    sums = seeds[chance.permutation(len(seeds))[: _SEEDS * most]].astype(np.float32)
    pulls, noise = sums @ x, chance.random(sums.shape, np.float32)
    rows = np.arange(len(sums))

    def add_spin(steps: Array | float, bias: Array | float = 0) -> None:
        k = (np.abs(pulls) + bias - 99 * np.abs(sums)).argmax(axis=1)
        signs = np.where(pulls[rows, k] > 0, -1, 1).astype(np.float32) * steps
        sums[rows, k] += signs
        pulls[:] += signs[:, None] * x[k]

    grows = (np.abs(sums).sum(axis=1) <= min(_LONGEST_SUM, len(x)) - 2).astype(np.float32)
    add_spin(grows, noise)
    add_spin(grows)
    for swap in range(_SWAPS):
        k = ((pulls * sums + 0.3 * np.roll(noise, swap, axis=0) + 20) * np.abs(sums)).argmax(axis=1)
        pulls -= sums[rows, k][:, None] * x[k]
        sums[rows, k] = 0
        add_spin(1)
    return sums[_most_violated((pulls * sums).sum(axis=1) - 1, most)].astype(np.int8)


def violated_products(x: Array, rows: Any, first_own: int, opposite: Array, most: int) -> Array:
    """Return the positions of pairs of linear rows. Those before ``first_own`` are bounds."""
    lengths = np.sqrt(rows.multiply(rows).sum(axis=1)) + 1e-30
    rows = scipy.sparse.csr_array(rows.multiply(1 / lengths[:, None]), dtype=np.float32)
    pulls = rows[first_own:] @ x
    count = rows.shape[0] if len(pulls) <= _FEW_ROWS else first_own
    values = (rows[:count] @ pulls.T).T
    values[:, first_own:][np.triu_indices(count - first_own)] = 0
    pairs = np.column_stack(np.unravel_index(_most_violated(2 * values.ravel(), most), values.shape))
    alone = np.flatnonzero(pulls[:, 0] < -1e-4) + first_own  # however slightly a row itself is violated
    pairs = np.concatenate([pairs + np.array([first_own, 0]), np.outer(alone[:most], [1, 0])])
    values = rows[opposite[:, 1]].multiply(pulls[opposite[:, 0] - first_own]).sum(axis=1)
    return np.concatenate([pairs, opposite[_most_violated(2 * values, 2 * most)]])


def _most_violated(slacks: Array, most: int) -> Array:
    violated = np.flatnonzero(slacks < -_VIOLATION)
    return violated if len(violated) <= most else violated[np.argpartition(slacks[violated], most)[:most]]


def distinct(cuts: Array, multipliers: Array, keys: Array) -> tuple[Array, Array]:
    """Return the cuts with different keys. Those past the multipliers are new, and get 0."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return cuts[first], np.bincount(inverse[: len(multipliers)], multipliers, len(first))


def _runs(counts: Array) -> tuple[Array, Array]:
    """Return, for runs of these lengths, each element's run and its place in that run."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def sum_rows(sums: Array) -> tuple[Any, Array]:
    """Return B and d such that the odd sums say B·x ≥ d of the entries above the diagonal, row by row."""
    count, size = sums.shape
    flat = np.flatnonzero(sums)
    (rows, spins), signs = np.divmod(flat, size), sums.ravel()[flat].astype(float)
    lengths = np.bincount(rows, minlength=count)
    first, later = _runs(np.cumsum(lengths)[rows] - np.arange(len(rows)) - 1)
    second = first + 1 + later
    starts = np.concatenate([[0], np.cumsum(lengths * (lengths - 1) // 2)]).astype(np.int32)
    entries = 2 * signs[first] * signs[second], (spins[first] * size + spins[second]).astype(np.int32)
    return scipy.sparse.csr_array((*entries, starts), shape=(count, size**2)), 1.0 - lengths


def product_rows(left: Any, right: Any) -> tuple[Any, Array]:
    """Return the same for the products of the rows of two sparse matrices."""
    widths = np.diff(right.indptr)
    rows, places = _runs(np.diff(left.indptr) * widths)
    one, other = left.indptr[rows] + places // widths[rows], right.indptr[rows] + places % widths[rows]
    values = left.data[one] * right.data[other]
    return quadratic_rows(rows, left.indices[one], right.indices[other], values, left.shape)


def quadratic_rows(
    rows: Array, i: Array, j: Array, values: Array, shape: tuple[int, int]
) -> tuple[Any, Array]:
    """Return the same for polynomials that are at least 0, from the entries of their products of spins."""
    (count, size), off = shape, i != j
    where = rows[off].astype(np.int32), (np.minimum(i, j) * size + np.maximum(i, j))[off].astype(np.int32)
    matrix = scipy.sparse.csr_array((values[off], where), shape=(count, size**2))
    return matrix, -np.bincount(rows[~off], values[~off], count)
