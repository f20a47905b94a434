"""ADMM for a semidefinite program on spins, in single precision. It only guesses the multipliers.

This is Douglas-Rachford splitting between a face of the semidefinite cone and the cuts. Neither projection is
exact. The cone's takes one Newton step on a factor of low rank, in the basis of the last eigendecomposition.
The cuts' takes a few projected gradient steps on their multipliers.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from polykern.lp.equations import Array

single = np.float32
_STEPS, _CUT_STEPS, _SPARE_RANK = 30, 2, 10
_RELAXATION, _DAMPING, _STRETCH = single(1.3), single(0.4), single(1.5)
# The length of z₀ in the centred basis; how much of a spin's variance is scaled away; and the least mean.
_FIRST, _WHITENING, _LEAST_MEAN = 2, 0.8, 0.3


class Iterate(NamedTuple):
    """The matrix ``point``, which meets the cuts, and the ``push`` by which their projection moved it."""

    point: Array
    push: Array
    multipliers: Array


class Basis:
    """Spins less their means. Otherwise, spins that are mostly -1 make the problem ill-conditioned.

    Spin j is ``spreads[j] * y[j] + means[j]``. Then z² = 1 reads Y[j, j] = a[j] - b[j] * Y[0, j].
    """

    def __init__(self, means: Array) -> None:
        self.means = np.where(np.abs(means) > _LEAST_MEAN, means, 0)
        self.spreads = np.sqrt(1 - _WHITENING * self.means**2)
        self.means[0], self.spreads[0] = 0, 1 / _FIRST
        #: The spins from the y, and the y from the spins.
        self.outward, self.inward = np.diag(self.spreads), np.diag(1 / self.spreads)
        self.outward[1:, 0], self.inward[1:, 0] = self.means[1:] / _FIRST, -(self.means / self.spreads)[1:]
        self.a = ((1 - self.means**2) / self.spreads**2).astype(single)
        self.b = (2 * self.means / self.spreads / _FIRST).astype(single)
        #: Moving Y[0, j] also moves the diagonal, so it is this much longer a way.
        self.lengths = np.sqrt(1 + self.b**2 / 2)

    def cuts(self, matrix: Any, sides: Array) -> tuple[Any, Array]:
        """Return cuts on the entries of Y above its diagonal, those of the first row times their lengths."""
        means, spreads, values = self.means, self.spreads, matrix.data
        (i, j), firsts = np.divmod(matrix.indices, len(means)), spreads / self.lengths / _FIRST
        own = (values * np.where(i, spreads[i] * spreads[j], firsts[j])).astype(single)
        result = scipy.sparse.csr_array((own, matrix.indices, matrix.indptr), shape=matrix.shape)
        if means.any():
            rows = np.repeat(np.arange(len(sides), dtype=np.int32), np.diff(matrix.indptr))
            sides = sides - np.bincount(rows, values * np.where(i, means[i], 1) * means[j], len(sides))
            more = np.concatenate([values * means[i] * firsts[j], values * means[j] * firsts[i] * (i > 0)])
            kept = np.flatnonzero(more)
            where = np.tile(rows, 2)[kept], np.concatenate([j, i])[kept]
            result = result + scipy.sparse.csr_array((more[kept].astype(single), where), shape=matrix.shape)
        return result, sides.astype(single)

    def first_push(self, costs: Array, face: Array | None) -> tuple[Array, float]:
        """Return the part of the costs that z² = 1 makes constant, and the size of the other entries."""
        face = None if face is None else np.linalg.qr(self.inward @ face)[0]
        costs = self.outward.T @ costs @ self.outward
        costs = costs if face is None else face @ on_face(costs, face) @ face.T
        diagonal = (costs.diagonal() + self.b * costs[0]) / self.lengths**2
        push = np.diag(diagonal)
        push[0, 1:] = push[1:, 0] = (self.b * diagonal / 2)[1:]
        return self.inward.T @ push @ self.inward, float(np.linalg.norm(on_face(costs - push, face))) / len(
            push
        )


def on_face(matrix: Array, face: Array | None) -> Array:
    """Return a quadratic form on the span of some orthonormal columns; ``None`` is the whole space."""
    return matrix if face is None else face.T @ matrix @ face


class _Cone:
    """Projects matrices that change slowly onto the semidefinite cone, as ``factor`` times its transpose."""

    def __init__(self, face: Array | None) -> None:
        self._face, self._last_step = face, math.inf
        self.decompositions = 0

    def _decompose(self, matrix: Array) -> None:
        values, vectors = np.linalg.eigh(on_face(matrix, self._face))
        self._vectors = vectors if self._face is None else self._face @ vectors
        rank = min(len(values), int((values > 0).sum()) + _SPARE_RANK)
        kept = np.maximum(values[len(values) - rank :], single(0.01))
        self._inverse, self._last_step = self._vectors.T.copy(), 0.0
        self._inner = np.eye(len(values), rank, rank - len(values), single) * np.sqrt(kept)
        self._newton = 1 / (np.abs(values)[:, None] + kept + _DAMPING)
        self.decompositions += 1

    def projection(self, matrix: Array) -> Array:
        """Return about the nearest semidefinite matrix."""
        if self._last_step > 1:
            self._decompose(matrix)
        else:
            step = self._inverse @ (matrix @ self.factor)
            step -= self._inner @ (self._inner.T @ self._inner)
            step *= self._newton
            self._last_step = math.sqrt(np.vdot(step, step))
            self._inner += step / single(max(1, self._last_step))
        self.factor: Array = self._vectors @ self._inner
        return self.factor @ self.factor.T.copy()  # with a copy, BLAS takes a faster way


def _step_sizes(matrix: Any) -> Array:
    """Return a step for each multiplier: Gershgorin's, stretched as far as the largest eigenvalue allows."""
    sizes, vector, largest = abs(matrix), np.ones(matrix.shape[0], single), single(1)
    lengths = np.sqrt(sizes.power(2) @ np.ones(matrix.shape[1], single))
    inverse = (lengths > 1e-6) / (lengths + single(1e-6))
    steps = inverse / (sizes @ (sizes.T @ inverse) + single(1e-9))
    vector[::3] = -1
    for _ in range(7 if steps.any() else 0):
        image = steps * (matrix @ (matrix.T @ vector))
        largest = single(
            max(0.02, np.linalg.norm(image * lengths) / (np.linalg.norm(vector * lengths) + 1e-30))
        )
        vector = image / largest
    return steps * min(_STRETCH / largest, 50)


def iterated(
    start: Iterate, costs: Array, face: Array | None, cuts: tuple[Any, Array], basis: Basis
) -> tuple[Iterate, Array, float, int]:
    """Take some steps. Also return a factor of the matrix, the dual's size, and the decompositions."""
    size, outward, inward = len(costs), basis.outward, basis.inward
    matrix, sides = basis.cuts(*cuts)
    face = None if face is None else np.linalg.qr(inward @ face)[0].astype(single)
    costs, push = ((outward.T @ each @ outward).astype(single) for each in (costs, start.push))
    target = (inward @ start.point @ inward.T).astype(single) - push
    transposed, steps, multipliers = matrix.T, _step_sizes(matrix), start.multipliers.astype(single)
    pushed, cone, (a, b, lengths) = transposed @ multipliers, _Cone(face), (basis.a, basis.b, basis.lengths)
    for _ in range(_STEPS):
        target += push
        residual = cone.projection(target + push - costs) - target
        residual *= _RELAXATION
        target -= push
        target += residual
        first_row, diagonal = target[0].copy(), target.diagonal()
        target[0, 1:] = ((first_row + b * (a - diagonal) / 2) / lengths)[1:]
        for _ in range(_CUT_STEPS):
            multipliers = np.maximum(0, multipliers + steps * (sides - matrix @ (target.ravel() + pushed)))
            pushed = transposed @ multipliers
        projected, target[0] = (target[0] + pushed[:size]) / lengths, first_row
        push = pushed.reshape(size, size) + pushed.reshape(size, size).T
        push[0] = push[:, 0] = projected - first_row
        push.flat[:: size + 1] = a - b * projected - diagonal
    balance = float(np.linalg.norm(on_face(costs - push, face)) / np.linalg.norm(target + push))
    end = Iterate(outward @ (target + push) @ outward.T, inward.T @ push @ inward, multipliers.astype(float))
    return end, (outward @ cone.factor).astype(single), balance, cone.decompositions
