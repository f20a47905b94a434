"""The semidefinite relaxation of a node: rounds of cuts and of ADMM, and the dual bound in doubles."""

from __future__ import annotations

import copy
import math
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from polykern.certificates.answers.squares import SpinForm, SpinPolynomial, Ties
from polykern.core.clock import Clock
from polykern.lp.equations import Array
from polykern.lp.highs import to_float
from polykern.solving.methods.squares import cuts
from polykern.solving.methods.squares.admm import Basis, Iterate, iterated, on_face

#: Equations count as dependent below this share of their largest singular value.
SINGULAR = 1e-7
_CUTS_A_SPIN = 6
# The dual solution is kept this many times the size of the primal one; and more once only its feasibility
# lags.
_BALANCE, _LATE_BALANCE = 1.5, 20


def _entries(polynomials: list[SpinPolynomial]) -> tuple[list[int], Array, Array, Array, Array]:
    """Return a power of 2 for each polynomial, and the rows, spins and values of the entries over it."""
    shifts = [max(map(abs, each.values()), default=1).bit_length() - 1 for each in polynomials]
    rows = np.repeat(np.arange(len(polynomials)), list(map(len, polynomials)))
    i, j = np.array([key for each in polynomials for key in each], int).reshape(-1, 2).T
    values = [to_float(a, shift) for each, shift in zip(polynomials, shifts) for a in each.values()]
    return shifts, rows, i, j, np.array(values, float)


class FloatingForm:
    """A program in spins, in doubles. The objective lacks its constant, and each polynomial a power of 2."""

    def __init__(self, form: SpinForm) -> None:
        #: The number of spins, and the position of the first row that is no bound.
        self.count, self.first_own = form.count, 2 * form.count - 1
        (self.shift,), _, i, j, values = _entries([{key: a for key, a in form.objective.items() if key[1]}])
        self.objective = np.zeros((form.count, form.count))
        self.objective[i, j] = self.objective[j, i] = values / 2
        self.shifts, rows, i, j, values = _entries(form.rows)
        #: The positions of the quadratic rows, and their entries. They are 0 in the matrix of linear rows.
        self.quadratic = np.unique(rows[i > 0])
        is_linear = ~np.isin(rows, self.quadratic)
        self.entries = (
            np.searchsorted(self.quadratic, rows[~is_linear]),
            *(a[~is_linear] for a in (i, j, values)),
        )
        where = rows[is_linear], j[is_linear]
        self.linear = scipy.sparse.csr_array((values[is_linear], where), shape=(len(form.rows), form.count))
        # The two sides of one sum are an equation, or else their product is a cut.
        seen, equations, opposite = dict[Any, int](), list[Any](), list[Any]()
        for position in sorted({*range(self.first_own, len(form.rows))} - {*self.quadratic.tolist()}):
            terms = sorted((j, a) for (_, j), a in form.rows[position].items() if j)
            if (other := seen.get(tuple((j, -a) for j, a in terms))) is not None:
                is_tight = form.rows[position].get((0, 0), 0) + form.rows[other].get((0, 0), 0) == 0
                (equations if is_tight else opposite).append((position, other))
            seen[tuple(terms)] = position
        self.equations, self.opposite = (
            np.array(pairs, int).reshape(-1, 2) for pairs in (equations, opposite)
        )


def merging(ties: Ties) -> Any:
    """Return the sparse matrix that gives all spins from those that some ties leave."""
    kept, signs = np.array(ties).T
    spins, columns = np.unique(kept, return_inverse=True)
    return scipy.sparse.csr_array((signs * 1.0, columns, np.arange(len(kept) + 1)), (len(kept), len(spins)))


class Dual(NamedTuple):
    """A dual solution. ``slack`` is the objective less the cuts and the z², and semidefinite on ``face``."""

    slack: Array
    face: Array | None
    sums: Array
    products: Array
    #: Those of the odd sums, the products and the quadratic rows.
    multipliers: list[Array]


class Relaxation:
    """The iterate and the cuts of one node. Its matrices are indexed by the spins that the ties leave."""

    def __init__(self, count: int) -> None:
        self.ties: Ties = [(spin, 1) for spin in range(count)]
        self.spins, self.means = np.arange(count), np.zeros(count)
        self.iterate = Iterate(np.eye(count), np.zeros((count, count)), np.zeros(0))
        #: The odd sums, and the pairs of rows whose products are cuts.
        self.sums, self.products = np.zeros((0, count), np.int8), np.zeros((0, 2), int)
        #: The matrix is about ``factor`` times its transpose.
        self.factor = np.eye(count, dtype=np.float32)
        #: ADMM's penalty, by which the objective is divided; 0 before the first round.
        self.scale, self._balance = 0.0, _BALANCE
        #: The best dual bound, and after each round about the relaxation's value.
        self.bound, self.values = -math.inf, list[float]()
        self.dual: Dual | None = None
        #: Whether more rounds would be of no use, and about the microseconds of the last rounds.
        self.is_done, self.work = False, 0

    def multipliers(self) -> list[Array]:
        """Return those of the odd sums, of the products, and of the quadratic rows."""
        return np.split(self.iterate.multipliers, np.cumsum([len(self.sums), len(self.products)]))

    def below(self, ties: Ties) -> Relaxation:
        """Return the relaxation of a node with more ties, which starts from this one's solution."""
        child, merged = copy.copy(self), merging(ties)[self.spins].toarray()
        child.ties, child.spins = ties, np.unique([spin for spin, _ in ties])
        kept, sums = np.searchsorted(self.spins, child.spins), (self.sums @ merged).astype(np.int8)
        is_cut = (np.abs(sums).max(axis=1, initial=0) == 1) & (np.abs(sums).sum(axis=1) > 2)
        (point, push, _), (of_sums, *others) = self.iterate, self.multipliers()
        multipliers = np.concatenate([of_sums[is_cut], *others])
        child.iterate = Iterate(point[np.ix_(kept, kept)], merged.T @ push @ merged, multipliers)
        child.sums, child.means, child.factor = sums[is_cut], self.means[kept], self.factor[kept]
        child.bound, child.values, child.dual, child.is_done = -math.inf, [], None, False
        return child

    def improved(self, form: FloatingForm, cutoff: float, patience: int, seconds: float) -> Relaxation:
        """Do a few rounds. It is done at the cutoff, or if ``patience`` more like the last would miss it."""
        mapping, size, clock = merging(self.ties), len(self.spins), Clock(seconds)
        objective, rows = mapping.T @ form.objective @ mapping, form.linear @ mapping
        face = _null_space(rows[form.equations[:, 0]].toarray())
        chance, self.work = np.random.default_rng([size, len(self.values)]), 1000
        try:
            if not self.scale:
                self._start(form, objective, face)
            for _ in range(4):
                if self.values and not (self.values[-1] > cutoff and len(self.values) % 2):
                    self._separate(form, rows, chance)
                self._round(objective, face, self._cut_rows(form, mapping, rows), cutoff)
                left, gain = cutoff - self.values[-1], self.values[-1] - self.values[-2:][0]
                is_slow = len(self.values) > 6 * patience if self._is_late(cutoff) else gain * patience < left
                self.is_done = self.bound > cutoff or (is_slow and len(self.values) > 2 + patience // 4)
                if self.is_done or clock.left() <= 0:
                    break
        except np.linalg.LinAlgError:  # it has diverged, so the children start afresh
            fresh = Relaxation(form.count).below(self.ties)
            fresh.is_done = True
            return fresh
        return self

    def _is_late(self, cutoff: float) -> bool:
        """Tell whether the value seems to be at the cutoff, and only the dual's feasibility lags."""
        return len(self.values) > 1 and self.values[-1] + 0.3 * self._lag > cutoff

    def _start(self, form: FloatingForm, objective: Array, face: Array | None) -> None:
        """Start at the shortest solution of the equations."""
        if face is not None:
            self.means = np.clip(face @ face[0] / max(face[0] @ face[0], 1e-9), -1, 1)
        point = np.outer(self.means, self.means)
        np.fill_diagonal(point, 1)
        push, size = Basis(self.means).first_push(objective, face)
        self.scale = max(2 * size, 1e-6 * float(np.abs(objective).max())) or 1.0
        self.iterate = Iterate(point, push / self.scale, np.zeros(len(form.quadratic)))

    def _separate(self, form: FloatingForm, rows: Any, chance: np.random.Generator) -> None:
        """Drop the cuts that are slack, and add violated ones."""
        x, size = self.factor @ self.factor.T, len(self.spins)
        most, (of_sums, of_products, of_rows) = _CUTS_A_SPIN * size, self.multipliers()
        found = [self.sums[of_sums > 0], cuts.triangles(x, most, chance)]
        if len(found[0]) and (len(self.values) > 3 or self.sums.shape[1] < form.count - 1):
            found.append(cuts.longer_sums(x, found[0], most, chance))
        sums = np.concatenate(found)
        keys = np.abs(sums @ chance.integers(1 << 44, size=size).astype(float))
        self.sums, of_sums = cuts.distinct(sums, of_sums[of_sums > 0], keys)
        if rows.shape[0] > form.first_own:
            new = cuts.violated_products(x, rows, form.first_own, form.opposite, most)
            pairs = np.concatenate([self.products[of_products > 0], new])
            self.products, of_products = cuts.distinct(
                pairs, of_products[of_products > 0], pairs @ [1 << 30, 1]
            )
            self.work += 2000 + rows.shape[0] * size // 50
        self.iterate = self.iterate._replace(multipliers=np.concatenate([of_sums, of_products, of_rows]))
        self.work += 1000 + size**2 // 2

    def _cut_rows(self, form: FloatingForm, mapping: Any, rows: Any) -> tuple[Any, Array]:
        parts = [cuts.sum_rows(self.sums)]
        if len(self.products):
            parts.append(cuts.product_rows(rows[self.products[:, 0]], rows[self.products[:, 1]]))
        if len(form.quadratic):
            (where, i, j, values), columns, signs = form.entries, mapping.indices, mapping.data
            shape = len(form.quadratic), len(self.spins)
            parts.append(
                cuts.quadratic_rows(where, columns[i], columns[j], values * signs[i] * signs[j], shape)
            )
        matrices, sides = zip(*parts)
        return scipy.sparse.vstack(matrices, "csr") if len(parts) > 1 else matrices[0], np.concatenate(sides)

    def _round(
        self, objective: Array, face: Array | None, cut_rows: tuple[Any, Array], cutoff: float
    ) -> None:
        """Iterate, and keep the dual solution if its bound is the best so far."""
        (point, push, multipliers), size, (matrix, sides) = self.iterate, len(self.spins), cut_rows
        is_late = self._is_late(cutoff)
        change = min(1.4, max(0.7, math.sqrt(self._balance / (_LATE_BALANCE if is_late else _BALANCE))))
        self.scale, self.means = self.scale * change, (self.means + np.clip(point[0], -1, 1)) / 2
        start = Iterate(point, push / change, multipliers / change)
        self.iterate, self.factor, self._balance, decompositions = iterated(
            start, objective / self.scale, face, cut_rows, Basis(self.means)
        )
        self.work += 4000 + size**2 * (300 + size * (1 + decompositions)) // 1000 + matrix.nnz // 4
        multipliers, diagonal = (
            self.scale * self.iterate.multipliers,
            self.scale * self.iterate.push.diagonal(),
        )
        pushed = (matrix.T @ multipliers).reshape(size, size)
        slack = objective - pushed - pushed.T - np.diag(diagonal)
        self.values = [*self.values, value := float(diagonal.sum() + 2 * multipliers @ sides)]
        if not math.isfinite(value + self._balance):
            raise np.linalg.LinAlgError
        # An empty face holds no point, and allows any bound.
        least = min([abs(value) + abs(cutoff) + self.scale, *np.linalg.eigvalsh(on_face(slack, face))[:1]])
        self._lag: float = -size * least
        if value + size * least > self.bound:
            parts = [self.scale * each for each in self.multipliers()]
            self.bound = value + size * least
            self.dual = Dual(slack - least * np.eye(size), face, self.sums, self.products, parts)

    def branching_pair(self) -> list[int]:
        """Return two spins whose product is far from ±1, and that are in many tight cuts."""
        weights = self.multipliers()[0] @ np.abs(self.sums) + 1e-6
        distances = 1.001 - np.minimum(1, np.abs(self.factor @ self.factor.T))
        scores = np.triu(distances * np.sqrt(np.outer(weights, weights)), 1)
        return [int(self.spins[place]) for place in np.unravel_index(scores.argmax(), scores.shape)]


def _null_space(equations: Array) -> Array | None:
    if not equations.any():
        return None
    _, values, vectors = np.linalg.svd(equations, full_matrices=len(equations) < equations.shape[1])
    return vectors[(values > SINGULAR * values[0]).sum() :].T
