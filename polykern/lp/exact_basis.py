"""A basis of a linear program in exact arithmetic: its vertex, its duals, what they prove, and a pivot.

Each row has a *column* for its activity, after those of the variables, so that the rows are equations and
every inequality is a bound on a column. The basis is factored afresh after a pivot, so this is for
the last few steps, where simplex.py is for small programs.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from polykern.certificates.bounds import Multiple
from polykern.core.numbers import Number, common_denominator
from polykern.lp.equations import (
    Array,
    Equations,
    Scaled,
    SparseMatrix,
    over_one_denominator,
    quotient,
    vector,
    zeros,
)
from polykern.lp.highs import HighsModel


class StandardForm:
    """A loaded model's exact numbers, as arrays. Each row is multiplied by a unit that makes it whole."""

    def __init__(self, loaded: HighsModel) -> None:
        rows, objective = loaded.model.rows, loaded.model.objective or {}
        self.width = len(loaded.index)
        self.units = vector([1] * len(rows))
        values = loaded.coefficients
        places = np.repeat(np.arange(len(rows)), np.diff(loaded.starts))
        if set(map(type, values)) - {int}:
            self.units = vector([common_denominator(row.terms.values()) for row in rows])
            pairs = zip(values, self.units[places].tolist())
            values = [value.numerator * (unit // value.denominator) for value, unit in pairs]
        self.matrix = SparseMatrix(places, loaded.columns, np.array(values, object), len(rows), self.width)

        lows = [interval[0] for interval in loaded.ranges] + [row.low for row in rows]
        highs = [interval[1] for interval in loaded.ranges] + [row.high for row in rows]
        #: The bounds of each column; one that is missing stands as 0.
        self.low, self.has_low = self._bounds(lows)
        self.high, self.has_high = self._bounds(highs)
        costs = zeros(len(lows))
        terms = {key: value for key, value in objective.items() if key}
        costs[[loaded.index[key] for key in terms]] = vector(terms.values())
        self.costs, self.constant = over_one_denominator(costs), vector([objective.get((), 0)])[0]

    def _bounds(self, given: list[Number | None]) -> tuple[Array, Array]:
        values = vector(given)
        present = np.array([end is not None for end in given], bool)
        values[~present] = 0
        values[self.width :] *= self.units
        return values, present

    def least(self, weights: Array) -> Any:
        """Return the least weighted sum of the columns over their ranges, or ``None`` if there is none."""
        (used,) = np.nonzero(weights)
        rising = weights[used] > 0
        if not np.where(rising, self.has_low[used], self.has_high[used]).all():
            return None
        values, unit = over_one_denominator(np.where(rising, self.low[used], self.high[used]))
        return fmpq((weights[used] * values).sum()) / unit

    def multiples(self, weights: Scaled) -> list[Multiple]:
        """Return the multiples of rows that stand behind the weights of their activities."""
        factors = (-weights.entries[self.width :] * self.units).tolist()
        return [Multiple(row, quotient(factor, weights.unit)) for row, factor in enumerate(factors) if factor]


class Basis:
    """A simplex basis: the ``basic`` columns. Each other one is at a bound, the upper one if ``raised``.

    Any choice will do: columns and activities are exchanged until it is a basis.
    """

    def __init__(self, form: StandardForm, basic: Array, raised: Array) -> None:
        self.form, width = form, form.width
        self._tight, self._free = np.flatnonzero(~basic[width:]), np.flatnonzero(basic[:width])
        self._equations = Equations(form.matrix.part(~basic[width:], basic[:width]))
        self.basic = np.arange(len(basic)) >= width
        self.basic[self._free[self._equations.columns]] = True
        self.basic[self._tight[self._equations.rows] + width] = False
        self.raised = ~self.basic & form.has_high & (raised | ~form.has_low)

    def key(self) -> int:
        """Return a number by which to know the basis again."""
        return hash((self.basic.tobytes(), self.raised.tobytes()))

    def work(self) -> int:
        """Return about the multiplications that this basis has cost."""
        return self._equations.work + len(self.form.matrix.values) + len(self.basic)

    def _completed(self, values: Scaled) -> Scaled:
        """Return all columns, given those outside the basis; the others are given as 0."""
        matrix, given = self.form.matrix, values.entries[: self.form.width]
        sides = (values.entries[self.form.width :] - matrix.times(given))[self._tight]
        solved, unit = self._equations.solve(sides)
        columns = given * unit
        columns[self._free] += solved
        return Scaled(np.concatenate([columns, matrix.times(columns)]), unit * values.unit)

    def _reduced(self, weights: Scaled) -> Scaled:
        """Return weights that are 0 on the basis, and give the same sum wherever the rows hold."""
        matrix = self.form.matrix.transposed()
        of_columns, of_rows = np.split(weights.entries, [self.form.width])
        duals = np.where(self.basic[self.form.width :], -of_rows, 0)
        solved, unit = self._equations.solve((of_columns - matrix.times(duals))[self._free], transposed=True)
        duals = duals * unit
        duals[self._tight] += solved
        entries = np.concatenate([of_columns * unit - matrix.times(duals), of_rows * unit + duals])
        return Scaled(entries, unit * weights.unit)

    def _single(self, column: int, sign: int) -> Scaled:
        entries = zeros(len(self.basic))
        entries[column] = sign
        return Scaled(entries, 1)

    @cached_property
    def vertex(self) -> Scaled:
        """The value of each column."""
        values = np.where(self.basic, 0, np.where(self.raised, self.form.high, self.form.low))
        return self._completed(over_one_denominator(values))

    @cached_property
    def costs(self) -> Scaled:
        """The reduced cost of each column."""
        return self._reduced(self.form.costs)

    @cached_property
    def rooms(self) -> tuple[Array, Array]:
        """How far each column may fall and rise, in the vertex's unit; 1 stands for no bound."""
        form, (values, unit) = self.form, self.vertex
        down, up = np.ones((2, len(values)), object)
        down[form.has_low] = values[form.has_low] - form.low[form.has_low] * unit
        up[form.has_high] = form.high[form.has_high] * unit - values[form.has_high]
        return down, up

    @cached_property
    def violated(self) -> Array:
        """The columns that are out of their ranges."""
        down, up = self.rooms
        return np.flatnonzero((down < 0) | (up < 0))

    @cached_property
    def improving(self) -> Array:
        """The columns whose move would lower the objective."""
        return self._lowering(self.costs.entries)

    def _lowering(self, weights: Array) -> Array:
        (used,) = np.nonzero(weights)
        down, up = self.rooms
        return used[np.where(weights[used] > 0, down[used], up[used]) != 0]

    def value(self) -> Number:
        """Return the objective at the vertex."""
        form, (values, unit) = self.form, self.vertex
        return quotient(
            fmpq((form.costs.entries * values).sum()) / (unit * form.costs.unit) + form.constant, 1
        )

    def bound(self) -> Number | None:
        """Return the bound that the reduced costs prove, if any."""
        least = self.form.least(self.costs.entries)
        return None if least is None else quotient(least / self.costs.unit + self.form.constant, 1)

    def tableau_row(self, column: int) -> Scaled:
        """Return weights whose sum is 0 wherever the rows hold, for a violated column and non-basic ones.

        If their least sum is positive, they refute the program, and no part of these columns does.
        """
        single = self._single(column, 1 if self.rooms[1][column] < 0 else -1)
        entries, unit = self._reduced(single)
        return Scaled(entries - single.entries * unit, unit)

    def edge(self, column: int) -> Scaled:
        """Return how all columns move when an improving one does."""
        return self._completed(self._single(column, 1 if self.costs.entries[column] < 0 else -1))

    def stops(self, edge: Scaled) -> Array:
        """Return the columns that reach a bound along an edge."""
        return np.flatnonzero(
            ((edge.entries > 0) & self.form.has_high) | ((edge.entries < 0) & self.form.has_low)
        )

    def after_primal_step(self, entering: int, edge: Scaled) -> Basis:
        """Follow an edge to the first bound."""
        rates = edge.entries
        leaving = min(self.stops(edge), key=lambda j: fmpq(self.rooms[int(rates[j] > 0)][j]) / abs(rates[j]))
        return self._exchanged(entering, leaving, rates[leaving] > 0)

    def after_dual_step(self, leaving: int, row: Scaled, by_index: bool) -> Basis:
        """Put a violated column at its bound, for the one that costs least to move, or else the first."""
        rates = row.entries
        movable = [j for j in self._lowering(rates) if j != leaving]
        if not by_index:
            movable.sort(key=lambda j: (max(-fmpq(self.costs.entries[j]) / rates[j], 0), -abs(rates[j])))
        return self._exchanged(movable[0], leaving, rates[leaving] < 0)

    def _exchanged(self, entering: int, leaving: int, is_raised: bool) -> Basis:
        basic, raised = self.basic.copy(), self.raised.copy()
        basic[entering] = True
        basic[leaving], raised[leaving] = False, is_raised
        return Basis(self.form, basic, raised)
