"""Finding the squares that show the checker how much a quadratic polynomial curves upwards."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq_mat

from polykern.certificates.answers.curvature import Matrix
from polykern.core.numbers import integers
from polykern.core.rationals import from_fmpq, to_fmpq

#: The factor of every Hessian, which leaves room for squares of whole numbers.
_PRECISION = 48
SCALE = 1 << 2 * _PRECISION
_STEPS, _MOST_TUNED = 40, 200


def least_eigenvalue(hessian: Any) -> float:
    """Return the least eigenvalue of a symmetric matrix, as a share of the largest in size."""
    values = np.linalg.eigvalsh(hessian)
    return float(values[0] / max(-values[0], values[-1]))


def _diagonal(hessian: Any, weights: Any) -> Any:
    """Return d with a large weighted sum such that H − diag(d) is positive definite; not negative if H is so.

    This is Newton's method on a logarithmic barrier.
    """
    lowest, size = np.linalg.eigvalsh(hessian)[0], np.abs(hessian).max()
    is_convex = lowest > 1e-10 * size
    d = np.full(len(hessian), lowest / 2 if is_convex else 1.5 * min(lowest, 0) - 2e-10 * size)
    if len(d) > _MOST_TUNED or (abs(lowest) < 1e-4 * size and not is_convex):
        return d
    weights = weights / weights.mean()
    barrier = abs(d[0])
    for _ in range(_STEPS):
        inverse = np.linalg.inv(hessian - np.diag(d))
        slope = weights / barrier - np.diag(inverse) + (1 / d if is_convex else 0)
        step = np.linalg.solve(inverse**2 + (np.diag(d**-2) if is_convex else 0), slope)
        length = math.sqrt(max(0.0, step @ slope))
        d = d + step / (1 + length)
        if length < 1:
            barrier /= 3
        if barrier < 1e-3 * abs(lowest):
            break
    return d


def rounded_squares(hessian: Any, shift: int, columns: Sequence[int], weights: Any) -> list[Any]:
    """Return squares for ``2**shift`` times a matrix of floats, from a Cholesky factor in whole numbers."""
    off_diagonal = np.count_nonzero(hessian - np.diag(np.diag(hessian)), axis=0) > 0
    if not off_diagonal.any():
        return []
    hessian, places = hessian[np.ix_(off_diagonal, off_diagonal)], np.array(columns)[off_diagonal]
    try:
        factor = np.linalg.cholesky(hessian - np.diag(_diagonal(hessian, weights[off_diagonal])))
    except np.linalg.LinAlgError:
        return []
    whole = np.rint(np.ldexp(factor.T, _PRECISION)).astype(np.int64)
    return [[1 << shift, places[form != 0].tolist(), form[form != 0].tolist()] for form in whole]


def exact_squares(hessian: Matrix, pivots: Sequence[int]) -> tuple[list[Any], Matrix] | None:
    """Return squares that take some columns out of a Hessian exactly, and what they leave of it.

    Return ``None`` if no change to the diagonal of the other columns makes it positive semidefinite.
    """
    columns, squares = sorted(hessian), []
    rest = fmpq_mat([[to_fmpq(hessian[i].get(j, 0)) for j in columns] for i in columns])
    for k in map(columns.index, pivots):
        row = [rest[k, j] for j in range(len(columns))]
        if row[k] < 0 or (row[k] == 0 and any(row)):
            return None
        if row[k] > 0:
            rest -= fmpq_mat([[entry / row[k]] for entry in row]) * fmpq_mat([row])
            form = integers([from_fmpq(entry / row[k]) for entry in row])
            weight = from_fmpq(row[k] * SCALE / form[k] ** 2)
            squares.append([weight, [j for j, n in zip(columns, form) if n], [n for n in form if n]])
    left = ({j: from_fmpq(entry) for j, entry in zip(columns, row) if entry} for row in rest.tolist())
    return squares, {i: row for i, row in zip(columns, left) if row}
