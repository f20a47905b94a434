"""The linear program over the test vectors met so far, on HiGHS, and what its dual proves exactly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from polykern.certificates.question import Question, dot
from polykern.engine.job import Job
from polykern.engine.levels import reach
from polykern.engine.oracles import Demand, is_order

_SLACK = 1e-4
_MOST_CUTS = 264


class Oracle(Protocol):
    """Finds the test vectors that candidate weights get most wrong."""

    demands: list[Demand]

    def worst(self, candidate: Any, count: int) -> list[Any]: ...


class Cuts:
    """Rows ``rows @ (weights, sides) >= margins`` that every answer meets, grown by an oracle."""

    def __init__(self, question: Question, oracle: Oracle, cost: int, job: Job) -> None:
        self.question, self.oracle, self.job, self._cost = question, oracle, job, cost
        self.width = len(question.weights)
        self.rows = np.zeros((0, self.width + len(question.sides)), np.int64)
        self.margins = np.zeros(0, np.int64)
        #: For each side, the known test vectors that lie on it.
        self.ties: list[list[list[int]]] = [[] for _ in question.sides]
        self._seen: set[tuple[Any, ...]] = set()
        if is_order(question):
            for direction in (1, -1):
                self._add(np.zeros((1, self.width), np.int64), 0, direction, 0)

    def _add(self, vectors: Any, side: int, direction: int, margin: int) -> int:
        fresh = []
        for vector in vectors.tolist():
            if (key := (side, direction, margin, *vector)) not in self._seen:
                self._seen.add(key)
                fresh.append(vector)
                if dot(self.question.weights, vector) == self.question.sides[side]:
                    self.ties[side].append(vector)
        rows = np.zeros((len(fresh), self.rows.shape[1]), np.int64)
        rows[:, : self.width], rows[:, self.width + side] = np.reshape(fresh, (-1, self.width)), -1
        self.rows = np.concatenate([self.rows, direction * rows])
        self.margins = np.concatenate([self.margins, np.full(len(fresh), margin)])
        return len(fresh)

    def separate(self, point: Any, slack: float = _SLACK) -> int:
        """Add the test vectors on which weights and sides miss their margin by over ``slack``; count them."""
        self.job.spend(self._cost // 25 + 300 + 30 * self.width)
        weights, added = point[: self.width].astype(float), 0
        for (side, direction, margin), vectors in zip(
            self.oracle.demands, self.oracle.worst(weights, min(self.width + 8, _MOST_CUTS))
        ):
            missed = direction * ((vectors * weights).sum(axis=1) - point[self.width + side]) < margin - slack
            added += self._add(vectors[missed], side, direction, margin)
        return added


class Relaxation:
    """Minimises the largest weight; after :meth:`maximize_margin`, finds the deepest point of a box."""

    def __init__(self, cuts: Cuts, signs: Sequence[int]) -> None:
        """``signs`` holds 1 or -1 for a weight that may be taken to keep that sign, and 0 for a free one."""
        import highspy

        self.cuts, self.signs, self._loaded = cuts, signs, 0
        self._optimal = highspy.HighsModelStatus.kOptimal
        self.count = cuts.rows.shape[1]
        self.highs = highs = highspy.Highs()
        for name, value in (("output_flag", False), ("presolve", "off"), ("simplex_iteration_limit", 50_000)):
            highs.setOptionValue(name, value)
        lower, upper = np.full(self.count + 2, -np.inf), np.full(self.count + 2, np.inf)
        lower[np.flatnonzero(np.array(signs) > 0)] = upper[np.flatnonzero(np.array(signs) < 0)] = 0
        # After the weights and sides come the largest weight, and a shortfall that all cuts share.
        lower[-2:] = upper[-1] = 0
        highs.addVars(self.count + 2, lower, upper)
        highs.changeColCost(self.count, 1.0)
        caps = [(index, d) for index, sign in enumerate(signs) for d in (1, -1) if d * sign >= 0]
        rows = np.zeros((len(caps), self.count + 2))
        for row, (index, direction) in zip(rows, caps):
            row[index], row[-2] = -direction, 1
        self._caps = len(caps)
        self._load(rows, np.zeros(len(caps)))

    def _load(self, rows: Any, margins: Any) -> None:
        where, columns = np.nonzero(rows)
        starts = np.searchsorted(where, np.arange(len(rows))).astype(np.int32)
        upper, values = np.full(len(rows), np.inf), rows[where, columns].astype(float)
        self.highs.addRows(
            len(rows), margins.astype(float), upper, len(values), starts, columns.astype(np.int32), values
        )

    def solve(self) -> Any:
        """Return the best weights and sides under the cuts so far, or ``None`` if HiGHS fails."""
        rows, margins = self.cuts.rows[self._loaded :], self.cuts.margins[self._loaded :]
        if len(rows):
            self._load(np.column_stack([rows, np.zeros(len(rows)), np.ones(len(rows))]), margins)
            self._loaded += len(rows)
        for _ in range(2):
            self.highs.run()
            steps = self.highs.getInfo().simplex_iteration_count
            self.cuts.job.spend(300 + (10 + max(0, steps)) * (5 + self._loaded * self.count // 300))
            if self.highs.getModelStatus() == self._optimal:
                point = np.array(self.highs.getSolution().col_value[: self.count])
                return point if np.isfinite(point).all() else None
            self.highs.clearSolver()
        return None

    def maximize_margin(self) -> None:
        """Switch to a program that is feasible in every box: the least shortfall of the cuts."""
        self.highs.changeColCost(self.count, 0.0)
        self.highs.changeColCost(self.count + 1, 1.0)
        self.highs.changeColBounds(self.count + 1, -1.0, np.inf)

    def confine(self, lower: Sequence[int], upper: Sequence[int]) -> None:
        """Bound the weights."""
        indices = np.arange(len(lower), dtype=np.int32)
        self.highs.changeColsBounds(len(lower), indices, np.array(lower, float), np.array(upper, float))

    def _combined(self) -> tuple[list[int], int, int]:
        """Add up the cuts by their duals, exactly.

        Every answer then has ``form . weights + spare * |side| >= need``, for its largest side.
        """
        duals = np.nan_to_num(np.array(self.highs.getSolution().row_dual[self._caps :]), posinf=0)
        (active,) = np.nonzero(duals > 0)
        factors = [int(factor) for factor in (duals[active] / duals.max(initial=1e-300) * 2.0**62).tolist()]
        form = [dot(factors, column) for column in self.cuts.rows[active].T.tolist()]
        spare = sum(map(abs, form[self.cuts.width :]))
        return form[: self.cuts.width], spare, dot(factors, self.cuts.margins[active].tolist())

    def _span(self) -> int:
        # A side beyond every value of the row can be moved to within 1 of them.
        return sum(map(reach, self.cuts.question.columns))

    def lower_bound(self) -> int:
        """Return a number that the largest weight of every integer answer reaches."""
        form, spare, need = self._combined()
        rate = sum(max(0, entry * sign) if sign else abs(entry) for entry, sign in zip(form, self.signs))
        rate += spare * self._span()
        return max(0, -((spare - need) // rate)) if rate else 0

    def refutes(self, lower: Sequence[int], upper: Sequence[int]) -> bool:
        """Tell whether the duals prove that no answer has its weights in this box."""
        form, spare, need = self._combined()
        most = sum(max(entry * low, entry * high) for entry, low, high in zip(form, lower, upper))
        return most + spare * (self._span() * max(map(abs, [*lower, *upper])) + 1) < need
