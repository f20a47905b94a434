"""Reducing a basis beyond LLL, in floating point: a flatter basis proves a wider gap.

Each round moves vectors forward to wherever that most lowers the sum of the squared Gram-Schmidt lengths
(the deep insertions of Schnorr and Euchner, 1994, chosen by that sum). The result is only a guess at a
better basis; the checker sees the basis itself.
"""

from __future__ import annotations

from typing import Any

import numpy as np

# An insertion must lower the sum by this share.
_GAIN = 1e-6
_EXACT = 2.0**40


def flattening(triangle: Any) -> tuple[list[list[int]], int] | None:
    """Return a unimodular transform for a lower-triangular basis and the rounds it took, or ``None``."""
    count = len(triangle)
    work = np.hstack([triangle, np.eye(count)])
    rounds = 0
    while rounds < 10 * count and (last := _insert(work, count)):
        rounds += 1
        for j in range(last, -1, -1):
            factors = np.rint(work[j + 1 :, j] / work[j, j])
            (rows,) = np.nonzero(factors)
            work[j + 1 + rows] -= factors[rows, None] * work[j]
        if not np.abs(work[:, count:]).max() < _EXACT:
            return None
    return (work[:, count:].astype(np.int64).tolist(), rounds) if rounds else None


def _insert(work: Any, count: int) -> int:
    """Make the best insertions that do not overlap; return the last position that changed, or 0."""
    squares = work[:, :count] ** 2
    lengths = np.diagonal(squares)
    projected = np.cumsum(squares[:, ::-1], axis=1)[:, ::-1]
    # Swapping a vector past position j changes the sum by this much.
    steps = np.tril(squares * (1 - lengths / np.maximum(projected, 1e-300)), -1)
    changes = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
    targets, best = changes.argmin(axis=1), changes.min(axis=1)
    moved, last, least = np.zeros(count, bool), 0, -_GAIN * lengths.sum()
    for k in np.argsort(best, kind="stable").tolist():
        if not best[k] < least:
            break
        span = slice(targets[k], k + 1)
        if not moved[span].any():
            moved[span], last = True, max(last, k)
            work[span] = np.roll(work[span], 1, axis=0)
            work[span.start :, span] = work[span.start :, span] @ np.linalg.qr(work[span, span].T)[0]
    return last
