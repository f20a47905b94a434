"""The convex relaxation of a quadratic program on a box, in floating point, and the squares behind it.

Where a polynomial curves downwards, or an integer has two values left, the diagonal part that is proved is
replaced by its secant. What is left is convex, and DAQP minimises it under the rows' tangents.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import daqp
import numpy as np
from flint import fmpq_mat

from polykern.certificates.answers.leaves import OBJECTIVE, Hessian, Leaf, curvature, hessian_and_slopes
from polykern.core.clock import Work
from polykern.core.model import Model, Terms, degree
from polykern.core.numbers import integers
from polykern.core.rationals import from_fmpq, to_fmpq
from polykern.core.rows import is_bounded
from polykern.lp.highs import float_bounds, to_float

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


def exact_squares(hessian: Hessian, pivots: Sequence[int]) -> tuple[list[Any], Hessian] | None:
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


_FAR = 1e30  # DAQP's infinity
_ROUNDS, _ITERATIONS = 6, 2000
_POINT_BITS, _FACTOR_BITS = 34, 50


class Quadratic(NamedTuple):
    """``sign`` times a row or the objective, over ``2**shift``: x·Hx / 2 + b·x, which is at most ``side``."""

    position: int
    sign: int
    shift: int
    hessian: Any
    slopes: Any
    side: float
    #: The diagonal by which H is proved to exceed a positive semidefinite matrix.
    curvatures: Any


class Tangent(NamedTuple):
    """A point, and multipliers of the quadratics and the linear rows. The objective's is 0 to refute."""

    point: Any
    quadratic: Any
    linear: Any


def in_floats(terms: Terms, columns: dict[str, int]) -> tuple[Any, Any, int]:
    """Return H and b over a power of 2 that leaves no entry above 1, and its exponent."""
    shift = max((value.numerator.bit_length() for value in terms.values()), default=0) + 1
    entries, linear = hessian_and_slopes(terms, columns)
    hessian, slopes = np.zeros((len(columns),) * 2 if entries else (0, 0)), np.zeros(len(columns))
    for i, row in entries.items():
        hessian[i, list(row)] = [to_float(value, shift) for value in row.values()]
    slopes[list(linear)] = [to_float(value, shift) for value in linear.values()]
    return hessian, slopes, shift


class ConvexRelaxation:
    """The convex relaxation of a normalized model. Rows of a degree above 2 are left out."""

    def __init__(self, model: Model) -> None:
        self._model, self._columns = model, {name: k for k, name in enumerate(model.variables)}
        domains = list(model.variables.values())
        self.integer = np.array([domain.integer for domain in domains])
        self.box = np.array([float_bounds(*domain[:2]) for domain in domains]).T
        #: What the checker is told of the curvature.
        self.squares: dict[str, Any] = {"scale": SCALE, "rows": []}
        self.quadratics = [self._quadratic(OBJECTIVE, 1, model.objective or {}, 0)]
        linear = []
        for position, (_, terms, low, high) in enumerate(model.rows):
            if degree(terms) == 2:
                sides = [(sign, side) for sign, side in ((1, high), (-1, low)) if side is not None]
                self.quadratics += [self._quadratic(position, sign, terms, side) for sign, side in sides]
            elif degree(terms) == 1:
                _, slopes, shift = in_floats(terms, self._columns)
                linear.append((position, shift, slopes, float_bounds(low, high, shift)))
        self._rows = [(position, shift) for position, shift, _, _ in linear]
        self._matrix = np.array([slopes for _, _, slopes, _ in linear]).reshape(len(linear), len(domains))
        self._low, self._high = np.array([interval for *_, interval in linear]).reshape(-1, 2).T
        self._hessians, self._slopes, self._sides, self._curvatures = (
            np.array([each[field] for each in self.quadratics]) for field in range(3, 7)
        )
        #: About the microseconds that DAQP has taken.
        self.work = Work()

    def _quadratic(self, position: int, sign: int, terms: Terms, side: Any) -> Quadratic:
        count, domains = len(self._columns), list(self._model.variables.values())
        hessian, slopes, shift = in_floats(terms, self._columns)
        entries, curvatures = hessian_and_slopes(terms, self._columns)[0], np.zeros(count)
        if entries:
            signed = {i: {j: sign * value for j, value in row.items()} for i, row in entries.items()}
            squares = self._rounded_squares(signed, shift)
            least = curvature(entries, sign * SCALE, squares, count)
            # No secant makes up for the least bit of bend on a continuous variable or an open range.
            soft = [k for k in sorted(entries) if not (domains[k].integer and is_bounded(domains[k]))]
            if any(least[k] < 0 for k in soft) and (exact := exact_squares(signed, soft)) is not None:
                squares = exact[0] + self._rounded_squares(exact[1], shift)
                least = curvature(entries, sign * SCALE, squares, count)
            self.squares["rows"].append([position, sign, squares])
            curvatures[list(least)] = [
                to_float(value, shift + SCALE.bit_length() - 1) for value in least.values()
            ]
        else:
            hessian = np.zeros((count, count))
        return Quadratic(
            position, sign, shift, sign * hessian, sign * slopes, sign * to_float(side, shift), curvatures
        )

    def _rounded_squares(self, hessian: Hessian, shift: int) -> list[Any]:
        """Where the matrix is not definite, a variable's bend costs the square of its width."""
        if not (used := sorted(hessian)):
            return []
        block = np.array([[to_float(hessian[i].get(j, 0), shift) for j in used] for i in used])
        if not np.isfinite(block).all():
            return []
        widths = np.clip(self.box[1, used] - self.box[0, used], 1, 1e6)
        return rounded_squares(block, shift, used, widths ** (0 if np.linalg.eigvalsh(block)[0] > 0 else 2))

    def first_tangent(self) -> Tangent:
        """Return a tangent to start from."""
        return Tangent(np.clip(0.0, *self.box), np.eye(len(self.quadratics))[0], np.zeros(len(self._rows)))

    def is_nearly_feasible(self, x: Any) -> bool:
        """Tell whether a point meets the rows, as far as floating point can see."""
        activity, values = self._matrix @ x, (self._hessians[1:] @ x / 2 + self._slopes[1:]) @ x
        slack = 1e-9 * (1 + np.abs(activity))
        meets_linear = ((self._low - slack <= activity) & (activity <= self._high + slack)).all()
        return bool(meets_linear and (values <= self._sides[1:] + 1e-9 * (1 + np.abs(values))).all())

    def value(self, x: Any) -> float:
        """Return the objective, in its scale."""
        return float((self._hessians[0] @ x / 2 + self._slopes[0]) @ x)

    def gaps(self, tangent: Tangent, box: Any) -> tuple[Any, Any]:
        """Return the curvature along each variable, and how much its secant gives away at the point."""
        x, curvatures = tangent.point, tangent.quadratic @ self._curvatures
        lost = np.where(curvatures < 0, -curvatures * (x - box[0]) * (box[1] - x), 0)
        return tangent.quadratic @ self._hessians.diagonal(axis1=1, axis2=2) - np.minimum(
            curvatures, 0
        ), np.nan_to_num(lost)

    def bound(self, tangent: Tangent, box: Any) -> float:
        """Return about the bound that the checker will get from a tangent, in the objective's scale."""
        x, quadratic, linear = tangent
        halves, curvatures = self._hessians @ x / 2, quadratic @ self._curvatures
        sides = np.where(linear > 0, self._high, np.where(linear < 0, self._low, 0))
        value = quadratic @ ((halves + self._slopes) @ x - self._sides) + linear @ (self._matrix @ x - sides)
        slopes = quadratic @ (2 * halves + self._slopes) + linear @ self._matrix
        vertex = x - slopes / np.where(curvatures > 0, curvatures, 1)
        vertex = np.clip(np.where(self.integer, np.rint(vertex), vertex), *box)
        steps = np.where(curvatures > 0, vertex, box) - x
        parts = np.where(np.isfinite(steps), (curvatures / 2 * steps + slopes) * steps, 0)
        falls = ~np.isfinite(steps) & ((curvatures < 0) | (slopes * np.sign(steps) < -1e-9))
        least = -math.inf if falls.any() else float(value + parts.min(axis=0).sum())
        return least if quadratic[0] else math.inf if least > 0 else -math.inf

    def minimum(self, start: Tangent, box: Any, enough: float) -> tuple[Tangent, float]:
        """Return the best tangent of a few rounds, and its dual bound; stop at one that is ``enough``."""
        secant = (self._curvatures < 0) | (self.integer & (box[1] - box[0] <= 1))
        curvatures = np.where(secant & np.isfinite(box).all(axis=0), self._curvatures, 0)
        bounds = np.where(np.isfinite(box), box, 0)
        slopes = self._slopes + curvatures * bounds.sum(axis=0) / 2
        sides = self._sides + curvatures @ bounds.prod(axis=0) / 2
        tangent = start._replace(point=np.clip(start.point, *box))
        best = tangent, -math.inf
        for _ in range(_ROUNDS):
            x = tangent.point
            halves = (self._hessians @ x - curvatures * x) / 2
            gradients, excesses = 2 * halves + slopes, (halves + slopes) @ x - sides
            hessian = np.tensordot(tangent.quadratic, self._hessians, 1) - np.diag(
                tangent.quadratic @ curvatures
            )
            found = self._step(x, box, hessian, gradients, excesses)
            if found is None:
                refuting = self._refuting(x, box, gradients, excesses)
                return (refuting, math.inf) if refuting and self.bound(refuting, box) == math.inf else best
            tangent, bound = found, self.bound(found, box)
            if not bound < best[1]:
                best = tangent, bound
            is_still = np.abs(tangent.point - x).max() < 1e-3
            if (
                bound >= enough
                or is_still
                or (len(self.quadratics) == 1 and math.isfinite(bound) and self._hessians.any())
            ):
                break
        return self._stiffened(*best, box, enough)

    def _stiffened(self, tangent: Tangent, bound: float, box: Any, enough: float) -> tuple[Tangent, float]:
        """Raise the multipliers of quadratic rows while that helps: on integers, they cut off more."""
        while bound < enough and tangent.quadratic[1:].any() and tangent.quadratic.max() < 1e6:
            stiffer = tangent._replace(quadratic=np.concatenate([[1], 2 * tangent.quadratic[1:]]))
            if not (higher := self.bound(stiffer, box)) > bound:
                break
            tangent, bound = stiffer, higher
        return tangent, bound

    def _solved(self, hessian: Any, slopes: Any, matrix: Any, low: Any, high: Any) -> tuple[Any, Any] | None:
        """Return the lowest point and the rows' multipliers. The rows' sides follow the bounds."""
        sense = np.where(low == high, 5, 0).astype(np.intc)
        rows = np.ascontiguousarray(matrix), np.minimum(high, _FAR), np.maximum(low, -_FAR), sense
        x, _, status, facts = daqp.solve(hessian, slopes, *rows, iter_limit=_ITERATIONS, primal_tol=1e-9)
        self.work.add(300 + len(x) * (len(x) ** 2 // 3000 + (1 + facts["iterations"]) * len(low) // 300))
        return (x, facts["lam"][len(x) :]) if status > 0 and np.isfinite(x).all() else None

    def _rows_at(self, x: Any, gradients: Any, excesses: Any) -> tuple[Any, Any, Any]:
        """Return the linear rows and the tangents of the others, for a step from a point."""
        activity = self._matrix @ x
        low = np.concatenate([self._low - activity, np.full(len(excesses) - 1, -math.inf)])
        return (
            np.vstack([self._matrix, gradients[1:]]),
            low,
            np.concatenate([self._high - activity, -excesses[1:]]),
        )

    def _step(self, x: Any, box: Any, hessian: Any, gradients: Any, excesses: Any) -> Tangent | None:
        free = np.flatnonzero(box[0] < box[1])
        matrix, low, high = self._rows_at(x, gradients, excesses)
        hessian, slopes, reach = hessian[np.ix_(free, free)], gradients[0, free], (box - x)[:, free]
        size = max(np.abs(hessian).max(), np.abs(slopes).max() / min(1e3, np.abs(reach).max()), 1e-300)
        hessian = hessian / size + 1e-7 * np.eye(len(free))
        low, high = np.concatenate([reach[0], low]), np.concatenate([reach[1], high])
        if (found := self._solved(hessian, slopes / size, matrix[:, free], low, high)) is None:
            return None
        point = x.copy()
        point[free] += found[0]
        return self._tangent(np.clip(point, *box), 1, found[1] * size)

    def _refuting(self, x: Any, box: Any, gradients: Any, excesses: Any) -> Tangent | None:
        """Return the multipliers that show the rows' tangents to have no common point: let all give way."""
        free = np.flatnonzero(box[0] < box[1])
        matrix, low, high = self._rows_at(x, gradients, excesses)
        lengths = np.maximum(np.abs(matrix[:, free]).max(axis=1, initial=0), 1e-12)
        rows, count = matrix[:, free] / lengths[:, None], len(matrix)
        doubled = np.hstack([np.vstack([rows, -rows]), -np.ones((2 * count, 1))])
        reach = np.hstack([(box - x)[:, free], [[0], [math.inf]]])
        most = np.concatenate([reach[1], high / lengths, -low / lengths])
        least = np.concatenate([reach[0], np.full(2 * count, -math.inf)])
        found = self._solved(
            np.diag([1e-7] * len(free) + [1.0]), np.eye(len(free) + 1)[-1] / 100, doubled, least, most
        )
        return found and self._tangent(x, 0, (found[1][:count] - found[1][count:]) / lengths)

    def _tangent(self, point: Any, unit: int, multipliers: Any) -> Tangent:
        linear = multipliers[: len(self._rows)]
        linear = np.where(np.isfinite(np.where(linear > 0, self._high, self._low)), linear, 0)
        return Tangent(point, np.concatenate([[unit], np.maximum(multipliers[len(self._rows) :], 0)]), linear)

    def row_tangents(self) -> list[Tangent]:
        """Return for each quadratic row the tangent at its own lowest point, which may refute it."""
        found = []
        for k, each in enumerate(self.quadratics[1:], 1):
            x = np.clip(np.linalg.lstsq(each.hessian, -each.slopes)[0], *self.box)
            found.append(Tangent(x, np.eye(len(self.quadratics))[k], np.zeros(len(self._rows))))
        return found

    def leaf(self, tangent: Tangent) -> Leaf:
        """Return a tangent in whole numbers."""
        x, quadratic, linear = tangent
        used = [
            (each.position, each.shift, each.sign * m)
            for each, m in zip(self.quadratics, quadratic.tolist())
            if m
        ]
        used += [(*self._rows[k], linear[k]) for k in np.flatnonzero(linear).tolist()]
        top = max((shift for _, shift, _ in used), default=0)
        bits = _FACTOR_BITS - math.frexp(max((abs(m) for _, _, m in used), default=1))[1]
        factors: dict[int, int] = {}
        for position, shift, multiplier in used:
            factors[position] = factors.get(position, 0) + (
                round(math.ldexp(multiplier, max(0, bits))) << top - shift
            )
        point = list(map(int, np.rint(np.ldexp(x, _POINT_BITS)).tolist()))
        unit = factors.pop(OBJECTIVE, 0)
        return {
            "unit": unit,
            "rows": list(factors),
            "factors": list(factors.values()),
            "tangent": [1 << _POINT_BITS, point],
        }
