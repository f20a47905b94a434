"""The convex relaxation of a quadratic program on a box, in floating point. It proposes tangents.

Where a polynomial curves downwards, or an integer has two values left, the diagonal part that is proved is
replaced by its secant. What is left is convex, and DAQP minimises it under the rows' tangents.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import daqp
import numpy as np

from polykern.certificates.answers.curvature import Matrix, curvature, hessian_and_slopes
from polykern.certificates.answers.leaves import OBJECTIVE, Leaf
from polykern.core.model import Model, Terms, degree
from polykern.core.rows import is_closed
from polykern.reasoning.lp.loading import float_ends, to_float
from polykern.solving.methods.convex.squares import SCALE, exact_squares, rounded_squares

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
    bends: Any


class Tangent(NamedTuple):
    """A point, and multipliers of the quadratics and the linear rows. The objective's is 0 to refute."""

    point: Any
    curved: Any
    straight: Any


def in_floats(terms: Terms, columns: dict[str, int]) -> tuple[Any, Any, int]:
    """Return H and b over a power of 2 that leaves no entry above 1, and its exponent."""
    shift = max((value.numerator.bit_length() for value in terms.values()), default=0) + 1
    entries, linear = hessian_and_slopes(terms, columns)
    hessian, slopes = np.zeros((len(columns),) * 2 if entries else (0, 0)), np.zeros(len(columns))
    for i, row in entries.items():
        hessian[i, list(row)] = [to_float(value, shift) for value in row.values()]
    slopes[list(linear)] = [to_float(value, shift) for value in linear.values()]
    return hessian, slopes, shift


class Relaxation:
    """A plain minimisation of degree 2. Rows of a higher degree are left out."""

    def __init__(self, model: Model) -> None:
        self._model, self._columns = model, {name: k for k, name in enumerate(model.variables)}
        kinds = list(model.variables.values())
        self.integer = np.array([kind.integer for kind in kinds])
        self.box = np.array([float_ends(*kind[:2]) for kind in kinds]).T
        #: What the checker is told of the curvature.
        self.squares: dict[str, Any] = {"scale": SCALE, "rows": []}
        self.quadratics = [self._quadratic(OBJECTIVE, 1, model.objective or {}, 0)]
        straight = []
        for position, (_, terms, low, high) in enumerate(model.rows):
            if degree(terms) == 2:
                sides = [(sign, side) for sign, side in ((1, high), (-1, low)) if side is not None]
                self.quadratics += [self._quadratic(position, sign, terms, side) for sign, side in sides]
            elif degree(terms) == 1:
                _, slopes, shift = in_floats(terms, self._columns)
                straight.append((position, shift, slopes, float_ends(low, high, shift)))
        self._rows = [(position, shift) for position, shift, _, _ in straight]
        self._matrix = np.array([slopes for _, _, slopes, _ in straight]).reshape(len(straight), len(kinds))
        self._low, self._high = np.array([ends for *_, ends in straight]).reshape(-1, 2).T
        self._hessians, self._slopes, self._sides, self._bends = (
            np.array([each[field] for each in self.quadratics]) for field in range(3, 7)
        )
        #: About the microseconds that DAQP has taken.
        self.work = 0

    def _quadratic(self, position: int, sign: int, terms: Terms, side: Any) -> Quadratic:
        count, kinds = len(self._columns), list(self._model.variables.values())
        hessian, slopes, shift = in_floats(terms, self._columns)
        entries, bends = hessian_and_slopes(terms, self._columns)[0], np.zeros(count)
        if entries:
            signed = {i: {j: sign * value for j, value in row.items()} for i, row in entries.items()}
            squares = self._rounded_squares(signed, shift)
            least = curvature(entries, sign * SCALE, squares, count)
            # No secant makes up for the least bit of bend on a continuous variable or an open range.
            soft = [k for k in sorted(entries) if not (kinds[k].integer and is_closed(kinds[k]))]
            if any(least[k] < 0 for k in soft) and (exact := exact_squares(signed, soft)) is not None:
                squares = exact[0] + self._rounded_squares(exact[1], shift)
                least = curvature(entries, sign * SCALE, squares, count)
            self.squares["rows"].append([position, sign, squares])
            bends[list(least)] = [to_float(value, shift + SCALE.bit_length() - 1) for value in least.values()]
        else:
            hessian = np.zeros((count, count))
        return Quadratic(
            position, sign, shift, sign * hessian, sign * slopes, sign * to_float(side, shift), bends
        )

    def _rounded_squares(self, hessian: Matrix, shift: int) -> list[Any]:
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
        is_straight = ((self._low - slack <= activity) & (activity <= self._high + slack)).all()
        return bool(is_straight and (values <= self._sides[1:] + 1e-9 * (1 + np.abs(values))).all())

    def value(self, x: Any) -> float:
        """Return the objective, in its scale."""
        return float((self._hessians[0] @ x / 2 + self._slopes[0]) @ x)

    def gaps(self, tangent: Tangent, box: Any) -> tuple[Any, Any]:
        """Return the curvature along each variable, and how much its secant gives away at the point."""
        x, bends = tangent.point, tangent.curved @ self._bends
        lost = np.where(bends < 0, -bends * (x - box[0]) * (box[1] - x), 0)
        return tangent.curved @ self._hessians.diagonal(axis1=1, axis2=2) - np.minimum(
            bends, 0
        ), np.nan_to_num(lost)

    def floor(self, tangent: Tangent, box: Any) -> float:
        """Return about the bound that the checker will get from a tangent, in the objective's scale."""
        x, curved, straight = tangent
        halves, bends = self._hessians @ x / 2, curved @ self._bends
        sides = np.where(straight > 0, self._high, np.where(straight < 0, self._low, 0))
        value = curved @ ((halves + self._slopes) @ x - self._sides) + straight @ (self._matrix @ x - sides)
        slopes = curved @ (2 * halves + self._slopes) + straight @ self._matrix
        vertex = x - slopes / np.where(bends > 0, bends, 1)
        vertex = np.clip(np.where(self.integer, np.rint(vertex), vertex), *box)
        steps = np.where(bends > 0, vertex, box) - x
        parts = np.where(np.isfinite(steps), (bends / 2 * steps + slopes) * steps, 0)
        falls = ~np.isfinite(steps) & ((bends < 0) | (slopes * np.sign(steps) < -1e-9))
        least = -math.inf if falls.any() else float(value + parts.min(axis=0).sum())
        return least if curved[0] else math.inf if least > 0 else -math.inf

    def minimum(self, start: Tangent, box: Any, enough: float) -> tuple[Tangent, float]:
        """Return the best tangent of a few rounds, and its floor; stop at one that is ``enough``."""
        secant = (self._bends < 0) | (self.integer & (box[1] - box[0] <= 1))
        bends = np.where(secant & np.isfinite(box).all(axis=0), self._bends, 0)
        ends = np.where(np.isfinite(box), box, 0)
        slopes = self._slopes + bends * ends.sum(axis=0) / 2
        sides = self._sides + bends @ ends.prod(axis=0) / 2
        tangent = start._replace(point=np.clip(start.point, *box))
        best = tangent, -math.inf
        for _ in range(_ROUNDS):
            x = tangent.point
            halves = (self._hessians @ x - bends * x) / 2
            gradients, excesses = 2 * halves + slopes, (halves + slopes) @ x - sides
            hessian = np.tensordot(tangent.curved, self._hessians, 1) - np.diag(tangent.curved @ bends)
            found = self._step(x, box, hessian, gradients, excesses)
            if found is None:
                refuting = self._refuting(x, box, gradients, excesses)
                return (refuting, math.inf) if refuting and self.floor(refuting, box) == math.inf else best
            tangent, floor = found, self.floor(found, box)
            if not floor < best[1]:
                best = tangent, floor
            is_still = np.abs(tangent.point - x).max() < 1e-3
            if (
                floor >= enough
                or is_still
                or (len(self.quadratics) == 1 and math.isfinite(floor) and self._hessians.any())
            ):
                break
        return self._stiffened(*best, box, enough)

    def _stiffened(self, tangent: Tangent, floor: float, box: Any, enough: float) -> tuple[Tangent, float]:
        """Raise the multipliers of quadratic rows while that helps: on integers, they cut off more."""
        while floor < enough and tangent.curved[1:].any() and tangent.curved.max() < 1e6:
            stiffer = tangent._replace(curved=np.concatenate([[1], 2 * tangent.curved[1:]]))
            if not (higher := self.floor(stiffer, box)) > floor:
                break
            tangent, floor = stiffer, higher
        return tangent, floor

    def _solved(self, hessian: Any, slopes: Any, matrix: Any, low: Any, high: Any) -> tuple[Any, Any] | None:
        """Return the lowest point and the rows' multipliers. The rows' sides follow the bounds."""
        sense = np.where(low == high, 5, 0).astype(np.intc)
        rows = np.ascontiguousarray(matrix), np.minimum(high, _FAR), np.maximum(low, -_FAR), sense
        x, _, status, facts = daqp.solve(hessian, slopes, *rows, iter_limit=_ITERATIONS, primal_tol=1e-9)
        self.work += 300 + len(x) * (len(x) ** 2 // 3000 + (1 + facts["iterations"]) * len(low) // 300)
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
        straight = multipliers[: len(self._rows)]
        straight = np.where(np.isfinite(np.where(straight > 0, self._high, self._low)), straight, 0)
        return Tangent(
            point, np.concatenate([[unit], np.maximum(multipliers[len(self._rows) :], 0)]), straight
        )

    def lone_rows(self) -> list[Tangent]:
        """Return for each quadratic row the tangent at its own lowest point, which may refute it."""
        found = []
        for k, each in enumerate(self.quadratics[1:], 1):
            x = np.clip(np.linalg.lstsq(each.hessian, -each.slopes)[0], *self.box)
            found.append(Tangent(x, np.eye(len(self.quadratics))[k], np.zeros(len(self._rows))))
        return found

    def leaf(self, tangent: Tangent) -> Leaf:
        """Return a tangent in whole numbers."""
        x, curved, straight = tangent
        used = [
            (each.position, each.shift, each.sign * m)
            for each, m in zip(self.quadratics, curved.tolist())
            if m
        ]
        used += [(*self._rows[k], straight[k]) for k in np.flatnonzero(straight).tolist()]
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
