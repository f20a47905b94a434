"""The exact simplex methods: a sparse primal one, and a dense dual one whose rows come on demand.

The primal one works on a sparse tableau with bounds, in the form of Dutertre and de Moura: every row
has a variable for its activity, and a non-basic variable may lie anywhere within its bounds. So it can
start from a solver's guess, and needs no box.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from flint import fmpq, fmpz_mat

from polykern.certificates.bounds import Multiple
from polykern.core.clock import Work
from polykern.core.intervals import is_empty, monomial_range
from polykern.core.model import Model, Monomial, Terms
from polykern.core.numbers import Number
from polykern.core.rationals import from_fmpq, to_fmpq
from polykern.core.rows import all_terms

_COST = -1  # the tableau's row for the objective


class Simplex:
    """A model's relaxation, standing at one point; ``start`` suggests the first.

    With ``work``, it raises :class:`OutOfReachError` once it has done about that many multiplications.

    >>> from polykern.core.model import Domain, Row
    >>> x = (("x", 1),)
    >>> lp = Simplex(Model({"x": Domain(0, None)}, [Row("c", {x: 3}, 1, None)]))
    >>> lp.make_feasible(), lp.minimum({x: 1}), lp.minimum({x: -1})
    (True, Fraction(1, 3), None)
    """

    def __init__(
        self, model: Model, start: Mapping[str, Number] | None = None, work: int | None = None
    ) -> None:
        #: After :meth:`make_feasible` fails, multiples of rows whose sum is positive on the whole box: none
        #: if the box is empty. After :meth:`minimum` gives a value, those that prove it.
        self.multiples: list[Multiple] = []
        #: After :meth:`minimum` gives none, how the variables can move without end; those left out stay.
        self.ray: dict[str, Number] = {}
        self._names = list(model.variables)
        self._work = Work(math.inf if work is None else work)
        keys: list[Monomial] = [((name, 1),) for name in model.variables]
        keys += [key for terms in all_terms(model) for key in terms]
        self._index = {key: position for position, key in enumerate(dict.fromkeys(keys))}
        ranges = [monomial_range(key, model.variables) for key in self._index]
        ranges += [row[2:] for row in model.rows]
        self._bounds = [(to_fmpq(low), to_fmpq(high)) for low, high in ranges]
        self._values = [fmpq(0)] * len(ranges)
        for name, value in (start or {}).items():
            self._values[self._index[((name, 1),)]] = to_fmpq(value)
        for column in range(len(self._index)):
            self._values[column] += self._shortfall(column)
        self._rows: dict[int, dict[int, Any]] = {}
        for basic, row in enumerate(model.rows, len(self._index)):
            self._rows[basic] = {self._index[key]: to_fmpq(value) for key, value in row.terms.items()}
            self._values[basic] = self._activity(self._rows[basic])

    def _activity(self, row: dict[int, Any]) -> Any:
        return sum((entry * self._values[column] for column, entry in row.items()), fmpq(0))

    def _shortfall(self, column: int) -> Any:
        """Return the step that takes a variable into its bounds."""
        (low, high), value = self._bounds[column], self._values[column]
        if low is not None and value < low:
            return low - value
        return high - value if high is not None and value > high else 0

    def _room(self, column: int, upwards: bool) -> Any:
        """Return how far a variable may move; ``None`` is without end."""
        end = self._bounds[column][upwards]
        return None if end is None else abs(end - self._values[column])

    def _movable(self, row: dict[int, Any], upwards: bool) -> list[int]:
        """List the non-basic variables that can move a row's value that way."""
        return sorted(j for j, entry in row.items() if self._room(j, (entry > 0) == upwards) != 0)

    def _move(self, column: int, step: Any) -> None:
        self._values[column] += step
        for basic, row in self._rows.items():
            if column in row and basic != _COST:
                self._values[basic] += row[column] * step

    def _pivot(self, basic: int, column: int) -> None:
        old = self._rows.pop(basic)
        inverse = 1 / old.pop(column)
        new = {j: -entry * inverse for j, entry in old.items()} | {basic: inverse}
        for row in self._rows.values():
            self._work.add(1)
            if column in row:
                self._work.add(len(new))
                _add(row, row.pop(column), new)
        self._rows[column] = new
        self._work.spend(0)

    def _of_rows(self, entries: dict[int, Any], sign: int = 1) -> list[Multiple]:
        """Return the entries for the activities of rows, as multiples of those rows."""
        first = len(self._index)
        return [Multiple(j - first, from_fmpq(sign * entries[j])) for j in sorted(entries) if j >= first]

    def make_feasible(self) -> bool:
        """Move to a feasible point; return ``False`` if there is none."""
        for place, (low, high) in enumerate(self._bounds):
            if is_empty(low, high):
                self.multiples = self._of_rows({place: fmpq(1)}) + self._of_rows({place: fmpq(-1)})
                return False
        free_choices = len(self._values)  # after these, Bland's rule, which cannot cycle
        while (basic := min((i for i in self._rows if self._shortfall(i)), default=None)) is not None:
            step = self._shortfall(basic)
            columns = self._movable(self._rows[basic], step > 0)
            if not columns:
                equation = {**self._rows[basic], basic: fmpq(-1)}
                self.multiples = self._of_rows(equation, 1 if step > 0 else -1)
                return False
            free_choices -= 1
            inner = (
                j for j in columns if free_choices > 0 and self._room(j, True) != 0 != self._room(j, False)
            )
            column = next(inner, columns[0])
            self._move(column, step / self._rows[basic][column])
            self._pivot(basic, column)
        return True

    def minimum(self, terms: Terms) -> Number | None:
        """Go from a feasible point to the terms' least value and return it; ``None`` if there is none."""
        given = {self._index[key]: to_fmpq(value) for key, value in terms.items()}
        cost: dict[int, Any] = {}
        for column, value in given.items():
            _add(cost, value, self._rows.get(column, {column: fmpq(1)}))
        self._rows[_COST] = cost
        try:
            stalled = False
            while columns := self._movable(cost, False):
                column = columns[0] if stalled else max(columns, key=lambda j: abs(cost[j]))
                upwards = cost[column] < 0
                rates = {i: row[column] for i, row in self._rows.items() if column in row and i != _COST}
                rooms = {i: self._room(i, (rate > 0) == upwards) for i, rate in rates.items()}
                stops = [(room / abs(rates[i]), i) for i, room in rooms.items() if room is not None]
                if (room := self._room(column, upwards)) is not None:
                    stops.append((room, column))
                if not stops:
                    self.ray = {
                        self._names[j]: from_fmpq(rate if upwards else -rate)
                        for j, rate in {**rates, column: fmpq(1)}.items()
                        if j < len(self._names)
                    }
                    return None
                step, basic = min(stops)
                self._move(column, step if upwards else -step)
                if basic != column:
                    self._pivot(basic, column)
                stalled = step == 0
            self.multiples = self._of_rows(cost, -1)
            return from_fmpq(self._activity(given))
        finally:
            del self._rows[_COST]

    def value(self, name: str) -> Number:
        """Return a variable's value at the present point."""
        return from_fmpq(self._values[self._index[((name, 1),)]])


def _add(row: dict[int, Any], factor: Any, other: dict[int, Any]) -> None:
    for column, entry in other.items():
        if total := row.get(column, 0) + factor * entry:
            row[column] = total
        else:
            del row[column]


def highest_vertex(
    objective: Sequence[int], box: Sequence[tuple[int, int]], broken: Callable[[Any], Any]
) -> list[Any] | None:
    """Maximise over the real points of ``box`` that break no row; ``None`` if there is no such point.

    ``broken`` takes a column of numerators followed by their denominator. It returns ``None``, or a
    one-row matrix whose product with that column is positive.

    This is the dual simplex method in integers. It starts at the best corner of the box and breaks ties
    lexicographically, so it cannot cycle. The tableau's columns are the edges into the vertex, then the
    vertex; its rows are the coordinates, then the common denominator.
    """
    size = len(box)
    signs = [1 if weight >= 0 else -1 for weight in objective]
    tableau = fmpz_mat(size + 1, size + 1)
    for i, (sign, (low, high)) in enumerate(zip(signs, box)):
        tableau[i, i], tableau[i, size] = sign, high if sign > 0 else low
    tableau[size, size] = 1
    weights = fmpz_mat([[*objective, 0]])
    units = [fmpz_mat(size + 1, 1, [int(i == j) for j in range(size + 1)]) for i in range(size + 1)]
    while True:
        vertex, denominator = tableau * units[size], tableau[size, size]
        cut = broken(vertex)
        if cut is None:
            return [fmpq(entry, denominator) for entry in vertex.entries()[:size]]
        slopes = cut * tableau
        steep = slopes.entries()
        edges = [j for j in range(size) if steep[j] > 0]
        if not edges:
            return None
        costs = weights * tableau
        for matrix, i in ((costs, 0), *((tableau, i) for i in range(size))):
            if len(edges) == 1:
                break
            edges = _least_ratios(edges, [matrix[i, j] for j in edges], steep)
        edge = edges[0]
        slopes[0, edge] -= denominator
        tableau = (tableau * steep[edge] - tableau * units[edge] * slopes) / denominator


def _least_ratios(edges: list[int], tops: list[Any], bottoms: list[Any]) -> list[int]:
    least, top = edges[:1], tops[0]
    for edge, other in zip(edges[1:], tops[1:]):
        difference = other * bottoms[least[0]] - top * bottoms[edge]
        if difference < 0:
            least, top = [edge], other
        elif difference == 0:
            least.append(edge)
    return least
