"""Minimising the largest weight by cutting planes: the LP, its rounding, and branch and bound."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from flint import fmpz_mat

from polykern.certificates.subproblem import Subproblem, dot
from polykern.compression.engine.integer_matrices import orthogonal_lattice
from polykern.compression.engine.job import Job
from polykern.compression.engine.levels import reach
from polykern.compression.engine.oracles import Demand, is_order
from polykern.lp.highs import Highs

_SLACK = 1e-4
_MOST_CUTS = 264


class Oracle(Protocol):
    """Finds the test vectors that candidate weights get most wrong."""

    demands: list[Demand]

    def worst(self, candidate: Any, count: int) -> list[Any]: ...


class Cuts:
    """Rows ``rows @ (weights, sides) >= margins`` that all equivalent weights meet. An oracle adds them."""

    def __init__(self, subproblem: Subproblem, oracle: Oracle, cost: int, job: Job) -> None:
        self.subproblem, self.oracle, self.job, self._cost = subproblem, oracle, job, cost
        self.width = len(subproblem.weights)
        self.rows = np.zeros((0, self.width + len(subproblem.sides)), np.int64)
        self.margins = np.zeros(0, np.int64)
        #: For each side, the known test vectors that lie on it.
        self.ties: list[list[list[int]]] = [[] for _ in subproblem.sides]
        self._seen: set[tuple[Any, ...]] = set()
        if is_order(subproblem):
            for direction in (1, -1):
                self._add(np.zeros((1, self.width), np.int64), 0, direction, 0)

    def _add(self, vectors: Any, side: int, direction: int, margin: int) -> int:
        fresh = []
        for vector in vectors.tolist():
            if (key := (side, direction, margin, *vector)) not in self._seen:
                self._seen.add(key)
                fresh.append(vector)
                if dot(self.subproblem.weights, vector) == self.subproblem.sides[side]:
                    self.ties[side].append(vector)
        rows = np.zeros((len(fresh), self.rows.shape[1]), np.int64)
        rows[:, : self.width], rows[:, self.width + side] = np.reshape(fresh, (-1, self.width)), -1
        self.rows = np.concatenate([self.rows, direction * rows])
        self.margins = np.concatenate([self.margins, np.full(len(fresh), margin)])
        return len(fresh)

    def separate(self, point: Any, slack: float = _SLACK) -> int:
        """Add the test vectors on which weights and sides miss their margin by over ``slack``; count them."""
        self.job.work.add(self._cost // 25 + 300 + 30 * self.width)
        weights, added = point[: self.width].astype(float), 0
        worst = self.oracle.worst(weights, min(self.width + 8, _MOST_CUTS))
        for (side, direction, margin), vectors in zip(self.oracle.demands, worst):
            missed = direction * ((vectors * weights).sum(axis=1) - point[self.width + side]) < margin - slack
            added += self._add(vectors[missed], side, direction, margin)
        return added


class CutLP:
    """The LP over the cuts. It minimises the largest weight, until :meth:`maximize_margin` is called."""

    def __init__(self, cuts: Cuts, signs: Sequence[int]) -> None:
        """``signs`` holds 1 or -1 for a weight that may be taken to keep that sign, and 0 for a free one."""
        self.cuts, self.signs, self._loaded, self.count = cuts, signs, 0, cuts.rows.shape[1]
        lower, upper = np.full(self.count + 2, -np.inf), np.full(self.count + 2, np.inf)
        lower[np.flatnonzero(np.array(signs) > 0)] = upper[np.flatnonzero(np.array(signs) < 0)] = 0
        # After the weights and sides come the largest weight, and a shortfall that all cuts share.
        lower[-2:] = upper[-1] = 0
        self._units, none = np.eye(2, self.count + 2, self.count), np.zeros(0)
        options = {"presolve": "off", "simplex_iteration_limit": 50_000, "small_matrix_value": 1e-9}
        no_rows = (none, none), (np.zeros(1), none, none)
        self.highs = Highs(self._units[0], (lower, upper), *no_rows, None, options)
        caps = [(index, d) for index, sign in enumerate(signs) for d in (1, -1) if d * sign >= 0]
        rows = np.zeros((len(caps), self.count + 2))
        for row, (index, direction) in zip(rows, caps):
            row[index], row[-2] = -direction, 1
        self._caps = len(caps)
        self.highs.add_rows(rows, np.zeros(len(caps)))

    def solve(self) -> Any:
        """Return the best weights and sides under the cuts so far, or ``None`` if HiGHS fails."""
        rows, margins = self.cuts.rows[self._loaded :], self.cuts.margins[self._loaded :]
        if len(rows):
            self.highs.add_rows(np.column_stack([rows, np.zeros(len(rows)), np.ones(len(rows))]), margins)
            self._loaded += len(rows)
        for afresh in (False, True):
            status, steps = self.highs.run(afresh), self.highs.info().simplex_iteration_count
            self.cuts.job.work.add(300 + (10 + max(0, steps)) * (5 + self._loaded * self.count // 300))
            if status == "optimal":
                point = self.highs.point()[: self.count]
                return point if np.isfinite(point).all() else None
        return None

    def maximize_margin(self) -> None:
        """Switch to a program that is feasible in every box: the least shortfall of the cuts."""
        self.highs.set_costs(self._units[1])
        self.highs.set_bounds(self.count + 1, -1.0, np.inf)

    def confine(self, lower: Sequence[int], upper: Sequence[int]) -> None:
        """Bound the weights."""
        for column, (low, high) in enumerate(zip(lower, upper)):
            self.highs.set_bounds(column, low, high)

    def _combined(self) -> tuple[list[int], int, int]:
        """Add up the cuts by their duals, exactly.

        All equivalent weights then have ``form . weights + spare * |side| >= need``, for their largest side.
        """
        duals = self.highs.duals()[self._caps :]
        (active,) = np.nonzero(duals > 0)
        factors = [int(factor) for factor in (duals[active] / duals.max(initial=1e-300) * 2.0**62).tolist()]
        form = [dot(factors, column) for column in self.cuts.rows[active].T.tolist()]
        spare = sum(map(abs, form[self.cuts.width :]))
        return form[: self.cuts.width], spare, dot(factors, self.cuts.margins[active].tolist())

    def _span(self) -> int:
        # A side beyond every value of the row can be moved to within 1 of them.
        return sum(map(reach, self.cuts.subproblem.columns))

    def lower_bound(self) -> int:
        """Return a lower bound on the largest of any equivalent integer weights."""
        form, spare, need = self._combined()
        rate = sum(max(0, entry * sign) if sign else abs(entry) for entry, sign in zip(form, self.signs))
        rate += spare * self._span()
        return max(0, -((spare - need) // rate)) if rate else 0

    def refutes(self, lower: Sequence[int], upper: Sequence[int]) -> bool:
        """Tell whether the duals prove that this box holds no equivalent weights."""
        form, spare, need = self._combined()
        most = sum(max(entry * low, entry * high) for entry, low, high in zip(form, lower, upper))
        return most + spare * (self._span() * max(map(abs, [*lower, *upper])) + 1) < need


# Doubles and int64 both hold sums of this size exactly.
EXACT = 1 << 50
_NO_SIDE = 1 << 60


def side_windows(cuts: Cuts, weights: Any, chosen: Any) -> tuple[Any, Any]:
    """For each row of ``weights``, return the least and the largest sides that the chosen cuts allow."""
    rows, width = cuts.rows[chosen], cuts.width
    surplus = np.einsum("cn,rn->cr", weights, rows[:, :width]) - cuts.margins[chosen]
    entries = rows[:, width:].T
    lows = [(-surplus[:, entry > 0]).max(axis=1, initial=-_NO_SIDE) for entry in entries]
    highs = [surplus[:, entry < 0].min(axis=1, initial=_NO_SIDE) for entry in entries]
    return np.array(lows).T, np.array(highs).T


def with_sides(cuts: Cuts, weights: Any) -> Any:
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
        if any(map(any, steps)) and cuts.job.work.add(len(steps) * cuts.width**2 // 4 + cuts.width**4 // 200):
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


def rounded_weights(cuts: Cuts, point: Any, least: float, below: int, density: int) -> Any:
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
        for count in (min(cuts.width // 3 + 4, 32), min(cuts.width + 8, 128), len(tightest)):
            chosen = tightest[:count]
            cuts.job.work.add(40 + len(candidates) * len(chosen) * cuts.width // 700)
            low, high = side_windows(cuts, candidates, chosen)
            candidates = candidates[(low <= high).all(axis=1)]
        for weights in candidates[np.argsort(np.abs(candidates).max(axis=1), kind="stable")]:
            if (found := with_sides(cuts, weights)) is not None:
                return found
            if not cuts.job.work.add(60):
                break
        if not cuts.job.work.add(0):
            density = min(density, 512)  # the budget is gone: a few coarse tries remain
        if grid.ties < sum(map(len, cuts.ties)):
            grid = _Grid(cuts)
        scale *= ratio
    return None


def least_equivalent(relaxation: CutLP, bound: int, best: int) -> tuple[Any, bool]:
    """Look for equivalent weights whose largest is from ``bound`` to under ``best``.

    Return the best one found, or ``None``, and whether the search proved that nothing is smaller.
    """
    cuts, found = relaxation.cuts, None
    relaxation.maximize_margin()
    stack = [([-best * (s <= 0) for s in relaxation.signs], [best * (s >= 0) for s in relaxation.signs])]
    while stack and best > bound:
        lower, upper = stack.pop()
        lower, upper = [max(low, 1 - best) for low in lower], [min(high, best - 1) for high in upper]
        if any(low > high for low, high in zip(lower, upper)):
            continue
        relaxation.confine(lower, upper)
        point = relaxation.solve()
        if point is None or not cuts.job.work.add(150 + 10 * cuts.width):
            return found, False
        if relaxation.refutes(lower, upper):
            continue
        weights = np.clip(point[: cuts.width], lower, upper)
        whole = np.rint(weights).astype(np.int64)
        if (equivalent := with_sides(cuts, whole)) is not None:
            found, best = equivalent, int(np.abs(whole).max())
            stack.append((lower, upper))
        elif lower != upper:
            index = int(np.argmax(np.abs(weights - whole) + np.less(lower, upper)))
            cut = min(math.floor(weights[index]), upper[index] - 1)
            below = (lower, [*upper[:index], cut, *upper[index + 1 :]])
            above = ([*lower[:index], cut + 1, *lower[index + 1 :]], upper)
            stack += [above, below] if whole[index] <= cut else [below, above]
    return found, True
