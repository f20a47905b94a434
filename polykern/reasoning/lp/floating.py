"""A linear relaxation on HiGHS, and the exact multipliers that its answers suggest.

Nothing here is trusted: a caller adds up the multipliers exactly.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from polykern.certificates.combinations import Multiple
from polykern.core.model import Model, Terms, term_count
from polykern.core.numbers import Number, simplest
from polykern.reasoning.lp.equations import solve_sparse
from polykern.reasoning.lp.loading import Loaded, float_ends

# Multipliers are cut to this many bits, which keeps certificates short.
_MULTIPLIER_BITS = 36
_SIMPLE_DENOMINATOR = 10**6


class FloatingLP(Loaded):
    """The relaxation of a model, in which each monomial is a real variable within its range."""

    def __init__(self, model: Model, work: int | None = None) -> None:
        """``work`` limits each run; after it, the multipliers so far still prove a bound."""
        #: About the microseconds of one simplex step.
        self.step_work = 10 + len(model.rows) // 30 + term_count(model) // 300
        steps = 2**31 - 1 if work is None else max(200, work // self.step_work)
        super().__init__(model, integer=False, options={"presolve": "off", "simplex_iteration_limit": steps})
        self._goal: Terms = model.objective or {}
        self.work = 0

    def minimize(self, terms: Terms | None = None) -> str:
        """Minimise some terms, or the last ones again, and return the status that HiGHS claims."""
        if terms is not None:
            costs, self.cost_shift = self.costs(terms)
            self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
            self._goal = terms
        self.highs.run()
        self.work += (20 + max(0, self.highs.getInfo().simplex_iteration_count)) * self.step_work
        return self.status()

    def confine(self, column: int, low: Number | None, high: Number | None) -> None:
        """Give a column another range."""
        self.ranges[column] = (low, high)
        self.highs.changeColBounds(column, *float_ends(low, high))

    def set_sides(self, row: int, low: Number | None, high: Number | None) -> None:
        """Give a row other sides."""
        self.model.rows[row] = self.model.rows[row]._replace(low=low, high=high)
        self.highs.changeRowBounds(row, *self.float_sides(row, low, high))

    def float_sides(self, row: int, low: Number | None, high: Number | None) -> tuple[float, float]:
        """Return sides in the scale of a row."""
        return float_ends(low, high, self.shifts[row])

    def value(self) -> float:
        """Return the objective of the last run, scaled by ``cost_shift``."""
        return float(self.highs.getObjectiveValue())

    def whole_multiples(self) -> tuple[list[tuple[int, int]], int]:
        """Return what :meth:`multiples` does, as integers by row and their denominator, with any signs."""
        return self._whole(self.highs.getSolution().row_dual, self.cost_shift)

    def multiples(self) -> list[Multiple]:
        """Return the multiples of rows that, added to the terms, leave their bound in sight."""
        return self._as_fractions(*self.whole_multiples())

    def refutations(self) -> Iterator[list[Multiple]]:
        """After "infeasible", yield multiples whose sum may be positive on the whole box."""
        _, found, ray = self.highs.getDualRay()
        if not found or not np.isfinite(ray).all():
            return
        multiples = self._as_fractions(*self._whole(ray, 0))
        yield multiples
        # A variable without a bound must cancel exactly, which simple fractions often do.
        unit = min((abs(Fraction(multiple.factor)) for multiple in multiples), default=1)
        ratios = (
            (row, (Fraction(factor) / unit).limit_denominator(_SIMPLE_DENOMINATOR))
            for row, factor, _ in multiples
        )
        yield self._usable(ratios)

    def _whole(self, duals: Iterable[float], cost_shift: int) -> tuple[list[tuple[int, int]], int]:
        values = np.nan_to_num(np.asarray(duals, float), posinf=0, neginf=0)
        top = math.frexp(np.abs(values).max(initial=0))[1] - _MULTIPLIER_BITS
        whole = np.rint(np.ldexp(values, -top)).astype(np.int64)
        (rows,) = np.nonzero(whole)
        powers = [top + cost_shift - self.shifts[row] for row in rows.tolist()]
        least = min([0, *powers])
        factors = (-value << (power - least) for value, power in zip(whole[rows].tolist(), powers))
        return list(zip(rows.tolist(), factors)), 1 << -least

    def _as_fractions(self, factors: list[tuple[int, int]], unit: int) -> list[Multiple]:
        return self._usable((row, Fraction(factor, unit)) for row, factor in factors)

    def _usable(self, factors: Iterable[tuple[int, Number]]) -> list[Multiple]:
        """Leave out the factors that would need a side which their row lacks."""
        rows = self.model.rows
        return [
            Multiple(row, simplest(factor))
            for row, factor in factors
            if factor and (rows[row].high if factor > 0 else rows[row].low) is not None
        ]

    def _basis(self) -> tuple[set[int], list[int]]:
        """Return the columns of the basis, and the rows that stand at a side."""
        basic = self.highs.getBasicVariables()[1].tolist() if self.highs.getNumNz() else []
        loose = {-1 - entry for entry in basic if entry < 0}
        return {entry for entry in basic if entry >= 0}, [k for k in range(len(basic)) if k not in loose]

    def exact_multiples(self) -> list[Multiple] | None:
        """Return the multiples that cancel the basis's columns exactly."""
        columns, tight = self._basis()
        equations: dict[int, dict[int, Number]] = {column: {} for column in columns}
        for row in tight:
            for key, value in self.model.rows[row].terms.items():
                if (column := self.index[key]) in columns:
                    equations[column][row] = value
        sides = {self.index[key]: -value for key, value in self._goal.items() if key}
        factors = solve_sparse((equations[column], sides.get(column, 0)) for column in sorted(columns))
        return None if factors is None else self._usable(sorted(factors.items()))
