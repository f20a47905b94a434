"""Lattice enumeration as a solving method, for linear equations with large numbers on small ranges.

Slacks that the objective minimises have wide ranges. So the objective is then taken window by window, from
its bound upwards, and the first window that holds a point holds the optimum.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from polykern.core.errors import OutOfReachError
from polykern.core.intervals import terms_range
from polykern.core.model import Model, Row, evaluate, is_feasible, is_linear, names_in
from polykern.core.rows import is_fixed, span
from polykern.core.worker import report
from polykern.presolve.propagation import propagated
from polykern.solving.method import Bound, Evidence, Method, Plan, Request, Role, Stepwise, Structure
from polykern.solving.methods.equations.lattice_points import lattice_points

_LEAST_VARIABLES, _MOST_VARIABLES, _MOST_ROWS, _SMALL_SPAN = 16, 200, 400, 16
# A row counts if about one point in 2^this meets it.
_LEAST_BITS = 4


def _bits(row: Row, model: Model) -> float:
    """Estimate the information in a linear row with two sides: its spread over its width, in bits."""
    if row.low is None or row.high is None or not is_linear(row.terms):
        return 0
    squares = sum((n * span(model.variables[key[0][0]])) ** 2 for key, n in row.terms.items())
    return math.log2(1 + int(squares)) / 2 - math.log2(int(row.high - row.low) + 1)


def _has_slacks(model: Model) -> bool:
    goal = model.objective or {}
    return (
        bool(goal) and is_linear(goal) and all(span(model.variables[x]) > _SMALL_SPAN for x in names_in(goal))
    )


def _windows(model: Model) -> Iterator[tuple[Model | None, int, int]]:
    """Yield parts of a model, each with the least and the most that its objective may be."""
    goal = model.objective or {}
    low, most = (int(end or 0) for end in terms_range(goal, model.variables))
    least = low
    while low <= most:
        high = low + max(0, low - least - 2) if _has_slacks(model) else most
        rows = [Row("objective", goal, low, high)] if high < most or low > least else []
        yield propagated(Model(model.variables, model.rows + rows, goal)), low, high
        low = high + 1


def _tight_rows(model: Model) -> list[Row]:
    return [
        row
        for row in model.rows
        if row.low == row.high or _bits(row, model) >= _LEAST_BITS
        if is_linear(row.terms)
    ]


def _tightness(model: Model) -> float | None:
    """Return the share of the box's bits that the heavy equations fix, if they suit the method."""
    if len(model.rows) > _MOST_ROWS or not any(row.low == row.high for row in model.rows):
        return None
    slacks = names_in(model.objective or {}) if _has_slacks(model) else []
    spans = {
        name: span(each)
        for name, each in model.variables.items()
        if not is_fixed(each) and name not in slacks
    }
    heavy = [(row, bits) for row in model.rows if (bits := _bits(row, model)) >= _LEAST_BITS]
    held = set(names_in(key for row, _ in heavy for key in row.terms))
    total = sum(bits for _, bits in heavy)
    if (
        not spans.keys() <= held
        or total < 16
        or 2 * sum(each <= _SMALL_SPAN for each in spans.values()) <= len(spans)
    ):
        return None
    return total / sum(math.log2(int(each) + 1) for each in spans.values())


class LatticeEnumeration(Stepwise):
    """The search. Rows that are not tight only choose among the points."""

    def steps(self) -> Iterator[float]:
        for part, low, high in _windows(self.model):
            try:
                for work in self._enumerated(part) if part is not None and low < self.incumbent else ():
                    if self.incumbent <= low:
                        break
                    yield work
            except OutOfReachError:
                return
            is_last = self.incumbent <= high + 1
            report(Bound(self.incumbent if is_last else high + 1))
            if is_last:
                return
        report(Bound(self.incumbent))

    def _enumerated(self, part: Model) -> Iterator[float]:
        point = {name: domain.low or 0 for name, domain in part.variables.items()}
        names, rows = (
            [name for name, domain in part.variables.items() if not is_fixed(domain)],
            _tight_rows(part),
        )
        ranged = [k for k, row in enumerate(rows) if row.low != row.high]
        # A row with a range is an equation in one more variable.
        ends = [part.variables[name][:2] for name in names]
        ends += [(0, (rows[k].high or 0) - (rows[k].low or 0)) for k in ranged]
        equations = [
            [int(row.terms.get(((name, 1),), 0)) for name in names] + [-(k == j) for j in ranged]
            for k, row in enumerate(rows)
        ]
        sides, bounds = (
            [int(row.low or 0) for row in rows],
            [(int(low or 0), int(high or 0)) for low, high in ends],
        )
        for found in lattice_points(equations or [[0] * len(names)], sides or [0], bounds) if names else [[]]:
            if not isinstance(found, int) and is_feasible(
                self.model, point := point | dict(zip(names, found))
            ):
                self.offer(point, evaluate(self.model.objective or {}, point))
            yield found if isinstance(found, int) else 20 * len(names)


def _plan(structure: Structure, request: Request) -> Plan | None:
    if not structure.is_finite or not _LEAST_VARIABLES <= len(structure.free) <= _MOST_VARIABLES:
        return None
    if (tightness := structure.fact(_tightness)) is None:
        return None
    # With few solutions no other method comes near. With many, one point may be all that is asked.
    if tightness > 0.7 or not structure.model.objective or _has_slacks(structure.model):
        return Plan(cost=0.24, seconds=40, evidence=Evidence.SEARCH, role=Role.PROVER)
    return Plan(cost=2, seconds=1, evidence=Evidence.SEARCH, role=Role.PROVER)


METHOD = Method(
    "lattice", "lattice enumeration", _plan, lambda turn: turn.resume(LatticeEnumeration), is_solver=False
)
