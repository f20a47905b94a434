"""Compressing weights for test vectors that are given as a list, such as a Graver basis.

The box around the list makes it a subproblem that every method takes. The oracle and the LP then see the
list itself, which allows far smaller weights and bounds them from below.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import fmpz_mat

from polykern.certificates.subproblem import SIGN, Column, Subproblem, bits, dot
from polykern.compression.engine.cutting_planes import EXACT, CutLP, Cuts, least_equivalent
from polykern.compression.engine.integer_matrices import nearest, projection, rows_of
from polykern.compression.engine.job import FAST, Effort, Job
from polykern.compression.engine.oracles import demands, lowest
from polykern.compression.engine.pipeline import uncertified_equivalent
from polykern.compression.engine.short_rows import minimized_by_cuts

# Past this 1-norm of a vector, doubles leave the LP no room for weights. It then sees the vectors cut to so
# many bits, which gives a guess and no bound.
_LARGEST_NORM, _KEPT_BITS = 1 << 30, 16
# A wrong candidate mostly fails on one of so many first vectors.
_SAMPLE = 200
# Short of the effort "max", the search for the true minimum ends at this work.
_BRANCHING_WORK = 2_000_000


class _GivenOracle:
    """Holds the vectors, each turned to where the weights are positive, and both ways where they are 0."""

    def __init__(self, subproblem: Subproblem, vectors: Any, signs: Any) -> None:
        self.demands, ties = demands(subproblem), vectors[signs == 0]
        groups = (vectors * signs[:, None])[signs != 0], np.concatenate([ties, -ties])
        self._groups = [group.astype(float) for group in groups]

    def worst(self, candidate: Any, count: int) -> list[Any]:
        """Return, for each demand, up to ``count`` of its vectors that come closest to breaking it."""
        return [
            group[lowest(np.einsum("vn,n->v", group, candidate), count)].astype(np.int64)
            for group in self._groups
        ]


def _signs(vectors: Any, weights: Sequence[int], norm: int) -> Any:
    dtype = np.int64 if bits(weights) + norm.bit_length() < 63 else object
    return np.sign(vectors.astype(dtype) @ np.array(weights, dtype)).astype(np.int8)


def _size(weights: Sequence[int]) -> tuple[int, int]:
    return max(map(abs, weights)), sum(map(abs, weights))


def _primitive(weights: Sequence[int]) -> list[int]:
    divisor = math.gcd(*weights)
    return [weight // divisor for weight in weights]


def _seen_part(vectors: Any, weights: Sequence[int], norm: int) -> list[int]:
    """Return a positive multiple of the weights' projection on the span of the vectors."""
    whole = vectors.astype(np.int64 if len(vectors) * norm**2 < 1 << 63 else object)
    echelon, _, rank = fmpz_mat((whole.T @ whole).tolist()).rref()
    basis = list(map(_primitive, rows_of(echelon)[:rank]))
    factors, _ = projection(basis, weights)
    return _primitive([dot(factors, column) for column in zip(*basis)])


def _cut_short(vector: list[int]) -> list[int]:
    """Drop the low bits of a vector, rounding away from 0."""
    shift = max(0, bits(vector) - _KEPT_BITS)
    return [entry >> shift if entry < 0 else -(-entry >> shift) for entry in vector]


def _roundings(direction: Sequence[int], below: int) -> Iterator[list[int]]:
    """Yield the direction at ever larger scales."""
    largest, scale = _size(direction)[0], 1
    while scale < below:
        yield [nearest(weight * scale, largest) for weight in direction]
        scale += 1 + (scale // 8 if scale < EXACT else scale << scale.bit_length() // 8)


def keeping_signs_on(vectors: Any, weights: Sequence[int], effort: Effort) -> tuple[list[int], int]:
    """Return small weights with the same sign on each row of an array of integers.

    Return also a number that the largest of all such weights is proved to reach.
    """
    reach = np.abs(vectors).max(axis=0, initial=0).tolist()
    norm = int(np.abs(vectors).sum(axis=1, dtype=np.int64 if sum(reach) < 1 << 63 else object).max(initial=0))
    signs = _signs(vectors, weights, norm)
    if not signs.any():
        return [0] * len(weights), 0

    def is_equivalent(candidate: Sequence[int]) -> bool:
        parts = slice(_SAMPLE), slice(_SAMPLE, None)
        return all((_signs(vectors[part], candidate, norm) == signs[part]).all() for part in parts)

    direction = _seen_part(vectors, weights, norm)
    best = min(_primitive(weights), direction, key=_size)
    subproblem = Subproblem(tuple(best), (0,), (SIGN,), tuple(Column(-end, end) for end in reach), norm)
    best = min(best, list(uncertified_equivalent(subproblem, FAST).equivalent.weights), key=_size)
    best = next(filter(is_equivalent, _roundings(direction, _size(best)[0])), best)
    largest = _size(best)[0]
    if not effort.has_oracle or largest == 1:
        return best, 1
    is_faithful = norm <= _LARGEST_NORM
    seen = vectors if is_faithful else np.array(list(map(_cut_short, vectors.tolist())))
    job = Job(subproblem, effort._replace(branch=False))
    cuts = Cuts(subproblem, _GivenOracle(subproblem, seen, signs), vectors.size // 20, job)
    largest_entry, below = _size(direction)[0], EXACT // (1 + min(norm, _LARGEST_NORM))
    own = np.array([weight / largest_entry for weight in (*direction, 0)])
    cuts.separate(own, slack=-math.inf)
    point, bound = minimized_by_cuts(cuts, own, [0] * len(best), largest, min(largest, below))
    if bound is not None:
        if not effort.branch:
            job.work.limit = job.work.spent + _BRANCHING_WORK
        reached = min(largest, below) if point is None else _size(point.tolist())[0]
        better, bound = _branched(cuts, max(1, bound), reached)
        point = point if better is None else better
    if point is not None and is_equivalent(found := point[:-1].tolist()):
        best = min(best, found, key=_size)
    return best, bound if bound and is_faithful else 1


def _branched(cuts: Cuts, bound: int, best: int) -> tuple[Any, int]:
    """Look for weights under ``best``, in a small box first if that is far; return them and a new bound."""
    relaxation = CutLP(cuts, [0] * cuts.width)
    while bound < best:
        cap = 4 * bound if 8 * bound < best else best
        found, is_proved = least_equivalent(relaxation, bound, cap)
        if not is_proved:
            return found, bound
        if found is not None:
            return found, _size(found.tolist())[0]
        bound = cap
    return None, bound
