"""The linear relaxation at one node of the tree, and what can be proved about it.

A row with a harmful big M would spoil the relaxation's arithmetic. It waits, as the row of an indicator does,
until its switch is fixed; then it has no M.

References
----------
A. Neumaier and O. Shcherbina, Safe bounds in linear and mixed-integer linear programming, 2004.
W. Cook, T. Koch, D. Steffy and K. Wolter, A hybrid branch-and-bound approach for exact rational MIP, 2013.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from polykern.certificates.combinations import Multiple
from polykern.certificates.switches import big_m_rows, switched
from polykern.core.conditions import Indicator, is_switch
from polykern.core.intervals import Range
from polykern.core.model import Model, Row, Variable, cleared, row
from polykern.core.numbers import Number
from polykern.core.rows import substituted
from polykern.reasoning.big_m import HARMFUL_BIG_M, big_m_of
from polykern.reasoning.lp.floating import FloatingLP

#: The ranges that branching has set, by column.
Node = Mapping[int, Range]


def _as_indicators(source: Row, variables: Mapping[str, Variable]) -> list[Indicator]:
    """Return a row with a harmful big M on a switch as one row for each value of the switch."""
    if big_m_of(source, variables) < HARMFUL_BIG_M:
        return []
    ((name, _),) = max(source.terms, key=lambda key: abs(source.terms[key].numerator))
    if not is_switch(variables[name]):
        return []
    return [
        Indicator(
            name, value, row(source.name, substituted(source.terms, {name: value}), source.low, source.high)
        )
        for value in (0, 1)
    ]


class Relaxed:
    """A plain minimisation with linear rows and conditions, standing at one node."""

    def __init__(self, source: Model) -> None:
        model, indicators = switched(source)
        self.variables, self.goal = model.variables, model.objective or {}
        rows = []
        for each in model.rows:
            cases = _as_indicators(each, self.variables)
            indicators += cases
            if not cases:
                rows.append(cleared(each))
        self._lasting = list(rows)
        for indicator in indicators:
            helping = filter(None, big_m_rows(indicator, self.variables))
            rows += [cleared(each) for each in helping if big_m_of(each, self.variables) < HARMFUL_BIG_M]
        self.indicators = [indicator._replace(row=cleared(indicator.row)) for indicator in indicators]
        self._first_waiting = len(rows)
        rows += [indicator.row._replace(low=None, high=None) for indicator in self.indicators]
        self.lp = FloatingLP(Model(self.variables, rows, self.goal))

        self.names = list(self.variables)
        self.root, self._node = list(self.lp.ranges), dict[int, Range]()
        self._entries = [[(self.lp.index[key], value) for key, value in each.terms.items()] for each in rows]
        self._costs = {self.lp.index[key]: value for key, value in self.goal.items()}
        #: The indicators of each switch, by its column.
        self.waiting: dict[int, list[int]] = {}
        for place, indicator in enumerate(self.indicators):
            self.waiting.setdefault(self.lp.index[((indicator.switch, 1),)], []).append(place)
        for column in self.waiting:
            self._confine(column, self.root[column])

    def move_to(self, node: Node) -> None:
        """Give the relaxation the ranges of a node, and the rows that those switch on."""
        for column in self._node.keys() | node.keys():
            ends = node.get(column, self.root[column])
            if ends != self.lp.ranges[column]:
                self._confine(column, ends)
        self._node = dict(node)

    def _confine(self, column: int, ends: Range) -> None:
        self.lp.confine(column, *ends)
        for place in self.waiting.get(column, ()):
            _, value, (_, _, low, high) = self.indicators[place]
            sides = (low, high) if ends == (value, value) else (None, None)
            self.lp.set_sides(self._first_waiting + place, *sides)

    def model_given(self, values: Mapping[str, Number]) -> Model:
        """Return the linear model that holds where the switches have these values."""
        active = [each.row for each in self.indicators if values[each.switch] == each.value]
        return Model(self.variables, self._lasting + active, self.goal)

    def model_here(self) -> Model:
        """Return the relaxation at this node as a model."""
        box = {name: Variable(*ends, False) for name, ends in zip(self.names, self.lp.ranges)}
        return Model(box, [each for each in self.lp.model.rows if each[2:] != (None, None)], self.goal)

    def broken_switch(self, values: Any) -> int | None:
        """Return the column of a free switch whose waiting row the relaxation's point breaks the most."""
        activities, worst = self.lp.highs.getSolution().row_value if self.waiting else [], (1e-6, None)
        for column, places in self.waiting.items():
            for place in places if self.lp.ranges[column] == (0, 1) else ():
                _, value, (_, _, low, high) = self.indicators[place]
                at = self._first_waiting + place
                least, most = self.lp.float_sides(at, low, high)
                excess = max(least - activities[at], activities[at] - most)
                if round(values[column]) == value and excess > worst[0]:
                    worst = (excess, column)  # type: ignore[assignment]
        return worst[1]

    def bound_by_duals(self) -> Number | None:
        """Return the exact bound on the objective that the duals of the last run prove, if they prove one."""
        return self._bound(*self.lp.whole_multiples(), self._costs)

    def bound_by_basis(self) -> Number | None:
        """Return the bound that the basis of the last run proves, with its multipliers solved for exactly."""
        multiples = self.lp.exact_multiples()
        return None if multiples is None else self._bound(*_over_one_denominator(multiples), self._costs)

    def is_refuted(self) -> bool:
        """Tell whether the last run's ray proves that the node holds no point."""
        return any((self._bound(*_over_one_denominator(each), {}) or 0) > 0 for each in self.lp.refutations())

    def _bound(
        self, factors: Iterable[tuple[int, int]], unit: int, costs: Mapping[int, Number]
    ) -> Number | None:
        """Bound the costs plus ``factor / unit`` times each row less its side, on the node's box.

        Those multiples are at most 0 at a feasible point, so whatever they are, the costs are no lower.
        """
        rows, ranges = self.lp.model.rows, self.lp.ranges
        reduced = {column: value * unit for column, value in costs.items()}
        total: Number = 0
        for place, factor in factors:
            side = rows[place].high if factor > 0 else rows[place].low
            if side is not None:
                total -= factor * side
                for column, value in self._entries[place]:
                    reduced[column] = reduced.get(column, 0) + factor * value
        for column, value in reduced.items():
            if value:
                end = ranges[column][0 if value > 0 else 1]
                if end is None:
                    return None
                total += value * end
        return Fraction(total, unit)

    def values(self) -> Any:
        """Return the relaxation's point, in floats."""
        return np.nan_to_num(np.array(self.lp.highs.getSolution().col_value), posinf=0, neginf=0)


def _over_one_denominator(multiples: list[Multiple]) -> tuple[list[tuple[int, int]], int]:
    unit = math.lcm(*(multiple.factor.denominator for multiple in multiples))
    return [(place, factor.numerator * (unit // factor.denominator)) for place, factor, _ in multiples], unit
