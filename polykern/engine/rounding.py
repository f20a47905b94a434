"""From a direction to integer weights: scale it, round it, and ask the oracle."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from flint import fmpz_mat

from polykern.engine.cutting_planes import Cuts
from polykern.engine.integer_matrices import orthogonal_lattice

# Doubles and int64 both hold sums of this size exactly.
EXACT = 1 << 50
_NO_SIDE = 1 << 60


def side_windows(cuts: Cuts, weights: Any, chosen: Any) -> tuple[Any, Any]:
    """For each row of ``weights``, return the least and the largest sides that the chosen cuts allow."""
    rows, width = cuts.rows[chosen], cuts.width
    surplus = np.einsum("cn,rn->cr", weights, rows[:, :width]) - cuts.margins[chosen]
    entries = rows[:, width:].T
    lows = [(-surplus[:, entry > 0]).max(axis=1, initial=-_NO_SIDE) for entry in entries]
    return np.array(lows).T, np.array(
        [surplus[:, entry < 0].min(axis=1, initial=_NO_SIDE) for entry in entries]
    ).T


def completed(cuts: Cuts, weights: Any) -> Any:
    """Return integer weights with sides that the oracle accepts, or ``None`` once the cuts refute them."""
    while True:
        (low,), (high,) = side_windows(cuts, weights[None, :], slice(None))
        if (low > high).any():
            return None
        point = np.concatenate([weights, np.clip(0, low, high)])
        if not cuts.separate(point):
            return point


class _Grid:
    """Rounds into the integer vectors that keep the known ties."""

    def __init__(self, cuts: Cuts) -> None:
        self.ties = sum(map(len, cuts.ties))
        steps = [[a - b for a, b in zip(tie, ties[0])] for ties in cuts.ties for tie in ties[1:]]
        self.basis = None
        # Past the budget, plain rounding has to do, though it seldom keeps a tie.
        if any(map(any, steps)) and cuts.job.spend(len(steps) * cuts.width**2 // 4 + cuts.width**4 // 200):
            self.basis = np.array(orthogonal_lattice(_spanning(steps)), float).reshape(-1, cuts.width)
            self.frame, self.upper = np.linalg.qr(self.basis.T)

    def nearest(self, direction: Any, scales: Any) -> Any:
        if self.basis is None:
            return np.rint(scales[:, None] * direction).astype(np.int64)
        left = scales[:, None] * np.einsum("n,nk->k", direction, self.frame)
        factors = np.zeros_like(left)
        for k in reversed(range(len(self.basis))):
            factors[:, k] = np.rint(left[:, k] / self.upper[k, k])
            left[:, :k] -= factors[:, k, None] * self.upper[:k, k]
        return np.einsum("ck,kn->cn", factors, self.basis).astype(np.int64)


def _spanning(vectors: list[list[int]]) -> list[list[int]]:
    """Pick vectors that span the same space as all of them."""
    echelon, _, rank = fmpz_mat(vectors).transpose().rref()
    return [vectors[next(j for j in range(len(vectors)) if echelon[i, j])] for i in range(rank)]


def rounded(cuts: Cuts, point: Any, least: float, below: int, density: int) -> Any:
    """Return the first rounding of the point's multiples that the oracle accepts, with its sides.

    The largest weight goes from ``least`` to just under ``below``, in ``density`` steps to a doubling.
    """
    top = np.abs(point[: cuts.width]).max()
    if not top:
        return None
    direction, grid, scale = point[: cuts.width] / top, _Grid(cuts), max(least, 0.6)
    while scale < below:
        batch = int(min(512, 2 * scale + 8))
        ratio = 2 ** (batch / min(density, 8 * batch))
        scales = scale * np.exp(np.linspace(0, math.log(ratio), batch, endpoint=False))
        candidates = grid.nearest(direction, scales)
        candidates = candidates[np.abs(candidates).max(axis=1) < below]
        # Most candidates fail on the cuts that are tightest at the point.
        tightest = np.argsort((cuts.rows * point).sum(axis=1) - cuts.margins, kind="stable")
        for chosen in (
            tightest[: min(cuts.width // 3 + 4, 32)],
            tightest[: min(cuts.width + 8, 128)],
            tightest,
        ):
            cuts.job.spend(40 + len(candidates) * len(chosen) * cuts.width // 700)
            low, high = side_windows(cuts, candidates, chosen)
            candidates = candidates[(low <= high).all(axis=1)]
        for weights in candidates[np.argsort(np.abs(candidates).max(axis=1), kind="stable")]:
            if (found := completed(cuts, weights)) is not None:
                return found
            if not cuts.job.spend(60):
                break
        if not cuts.job.spend(0):
            density = min(density, 512)  # the budget is gone: a few coarse tries remain
        if grid.ties < sum(map(len, cuts.ties)):
            grid = _Grid(cuts)
        scale *= ratio
    return None
