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
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from polykern.certificates.answers.leaves import Leaf, leaf_of
from polykern.certificates.answers.regions import Floor
from polykern.certificates.switches import Switched
from polykern.core.conditions import Indicator, is_switch
from polykern.core.intervals import Range
from polykern.core.model import Model, Row, Variable, row, scaled
from polykern.core.numbers import Number, common_denominator
from polykern.core.rows import substituted
from polykern.reasoning.big_m import HARMFUL_BIG_M, big_m_of
from polykern.reasoning.lp.deciding import Verdict, decide
from polykern.reasoning.lp.floating import FloatingLP

#: The ranges that branching has set, by column.
Ranges = Mapping[int, Range]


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
    """A minimisation with linear rows and indicators, standing at one node."""

    def __init__(self, form: Switched) -> None:
        model = form.model
        self.variables, self.goal = model.variables, model.objective or {}
        lasting: list[tuple[int, Row]] = []
        waiting = list(enumerate(form.indicators, len(model.rows)))
        for position, each in enumerate(model.rows):
            cases = _as_indicators(each, self.variables)
            waiting += [(position, case) for case in cases]
            lasting += [] if cases else [(position, each)]
        #: For each row of the relaxation, the form's row that it stands for, and the factor that cleared it.
        self._origins: list[tuple[int, int]] = []
        rows = []
        for position, each in [*lasting, *((position, indicator.row) for position, indicator in waiting)]:
            factor = common_denominator([*each.terms.values(), each.low, each.high])
            self._origins.append((position, factor))
            rows.append(each if factor == 1 else scaled(each, factor))
        self._first_waiting, self._lasting = len(lasting), rows[: len(lasting)]
        self.indicators = [
            each._replace(row=whole) for (_, each), whole in zip(waiting, rows[len(lasting) :])
        ]
        rows = self._lasting + [indicator.row._replace(low=None, high=None) for indicator in self.indicators]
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

    def move_to(self, node: Ranges) -> None:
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

    def by_duals(self) -> tuple[Leaf, Floor]:
        """Return the leaf that the duals of the last run give, and the exact bound that it proves."""
        return self._bound(*self.lp.whole_multiples())

    def by_multiples(self, multiples: Iterable[Sequence[Any]], refuting: bool = False) -> tuple[Leaf, Floor]:
        """Return the same for exact multiples of the relaxation's rows."""
        whole = leaf_of(multiples, refuting)
        return self._bound(zip(whole["rows"], whole["factors"]), whole["unit"])

    def refutations(self) -> Iterator[tuple[Leaf, Floor]]:
        """After "infeasible", yield the leaves that may prove it."""
        return (self.by_multiples(each, refuting=True) for each in self.lp.refutations())

    def by_simplex(self, work: int | None) -> tuple[Verdict, tuple[Leaf, Floor]]:
        """Decide the relaxation at this node exactly."""
        rows = self.lp.model.rows
        box = {name: Variable(*ends, False) for name, ends in zip(self.names, self.lp.ranges)}
        active = [place for place, each in enumerate(rows) if each[2:] != (None, None)]
        verdict = decide(Model(box, [rows[place] for place in active], self.goal), work=work)
        multiples = ((active[each.row], each.factor) for each in verdict.multiples)
        return verdict, self.by_multiples(multiples, verdict.status == "infeasible")

    def _bound(self, factors: Iterable[tuple[int, int]], unit: int) -> tuple[Leaf, Floor]:
        """Bound ``unit`` times the costs plus each factor times its row less its side, on the node's box."""
        rows, ranges = self.lp.model.rows, self.lp.ranges
        reduced = {column: value * unit for column, value in self._costs.items()} if unit else {}
        leaf: Leaf = {"unit": unit, "rows": [], "factors": []}
        total: Number = 0
        for place, factor in factors:
            side = rows[place].high if factor > 0 else rows[place].low
            if side is not None:
                position, scale = self._origins[place]
                leaf["rows"].append(position)
                leaf["factors"].append(factor * scale)
                total -= factor * side
                for column, value in self._entries[place]:
                    reduced[column] = reduced.get(column, 0) + factor * value
        for column, value in reduced.items():
            if value:
                end = ranges[column][0 if value > 0 else 1]
                if end is None:
                    return leaf, -math.inf
                total += value * end
        return leaf, Fraction(total, unit) if unit else math.inf if total > 0 else -math.inf

    def values(self) -> Any:
        """Return the relaxation's point, in floats."""
        return np.nan_to_num(np.array(self.lp.highs.getSolution().col_value), posinf=0, neginf=0)
