"""Lattice enumeration as a solving method, for linear equations with large numbers on small ranges.

Slacks that the objective minimises have wide ranges. So the objective is then taken window by window, from
its bound upwards, and the first window that holds a point holds the optimum.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from polykern.certificates.answers.presolve import DualBound
from polykern.core.errors import OutOfReachError
from polykern.core.intervals import intersection, is_empty, terms_range
from polykern.core.model import Domain, Model, Row, evaluate, is_feasible, is_linear, names_in, scaled
from polykern.core.rows import (
    clamped,
    continuous_names,
    fixed,
    is_bounded,
    is_finite,
    is_fixed,
    rows_by_variable,
    span,
)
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


def _slacks(model: Model) -> list[str]:
    """List the objective's variables if they look like slacks: all are wide, or each is in one row alone."""
    names, rows_of = names_in(model.objective or {}), rows_by_variable(enumerate(model.rows))
    is_wide = all(not is_bounded(model.variables[x]) or span(model.variables[x]) > _SMALL_SPAN for x in names)
    is_alone = all(len(rows_of[x]) == 1 for x in names) and len(names) <= 2 * len(model.rows) < len(rows_of)
    has_bound = terms_range(model.objective or {}, model.variables)[0] is not None
    return names if has_bound and (is_wide or is_alone) else []


def _with_integer_slacks(model: Model) -> Model:
    """Make continuous slacks integers, where they have an integer optimum beside any integers.

    They have if each is in one row alone, with the coefficient ±1, and all sides and bounds are integers.
    """
    box, names = dict(model.variables), continuous_names(model)
    rows_of = rows_by_variable(enumerate(model.rows))
    for name in names if is_linear(model.objective or {}) else ():
        for _, terms, *sides in (model.rows[k] for k in rows_of[name][:1]):
            is_whole = all((end or 0).denominator == 1 for end in (*sides, *box[name][:2]))
            if is_whole and len(rows_of[name]) == 1 and is_linear(terms) and terms[((name, 1),)] in (1, -1):
                box[name] = Domain(*box[name][:2])
    return Model(box, model.rows, model.objective)


def _windows(model: Model) -> Iterator[tuple[Model | None, int, DualBound]]:
    """Yield parts of a model, each with the least and the most that its objective may be."""
    goal = model.objective or {}
    least, most = terms_range(goal, model.variables)
    low = least = int(least or 0)
    if not _slacks(model):
        yield model, low, math.inf
        return
    while most is None or low <= most:
        high = low + max(0, low - least - 2)
        yield (
            propagated(Model(model.variables, [*model.rows, Row("objective", goal, low, high)], goal)),
            low,
            high,
        )
        low = high + 1


def _tight_rows(model: Model) -> list[Row]:
    """List the linear equations and narrow ranges. Two rows on the same sum count as one."""
    ranges: dict[Any, Row] = {}
    for row in (row for row in model.rows if is_linear(row.terms)):
        row = scaled(row, 1 if row.terms[min(row.terms)] > 0 else -1)
        other = ranges.get(key := frozenset(row.terms.items()), row)
        sides = intersection(row[2:], other[2:])
        ranges[key] = row if is_empty(*sides) else Row(row.name, row.terms, *sides)
    return [row for row in ranges.values() if row.low == row.high or _bits(row, model) >= _LEAST_BITS]


def _tightness(source: Model) -> float | None:
    """Return the share of the box's bits that the heavy rows fix without slack, if they suit the method."""
    model = _with_integer_slacks(source)
    at_rest = {name: clamped(0, model.variables[name]) for name in _slacks(model)}
    if continuous_names(model) or not is_finite(model := fixed(model, at_rest)):
        return None
    model.rows = [row for row in model.rows if row.terms]
    spans = {name: span(each) for name, each in model.variables.items() if not is_fixed(each)}
    heavy = [(row, bits) for row in _tight_rows(model) if (bits := _bits(row, model)) >= _LEAST_BITS]
    held, total = set(names_in(key for row, _ in heavy for key in row.terms)), sum(bits for _, bits in heavy)
    is_small = 2 * sum(each <= _SMALL_SPAN for each in spans.values()) > len(spans)
    if not (is_small and spans.keys() <= held and total >= 16):
        return None
    return total / sum(math.log2(int(each) + 1) for each in spans.values())


class LatticeEnumeration(Stepwise):
    """The search. Rows that are not tight only choose among the points."""

    def steps(self) -> Iterator[float]:
        for part, low, high in _windows(_with_integer_slacks(self.model)):
            try:
                for work in self._enumerated(part) if part is not None and low < self.incumbent else ():
                    if self.incumbent <= low:
                        break
                    yield work
            except OutOfReachError:
                return
            yield 100 * len(self.model.variables)
            is_last = self.incumbent <= high + 1
            report(Bound(self.incumbent if is_last else high + 1))
            if is_last:
                return
        report(Bound(self.incumbent))

    def _enumerated(self, part: Model) -> Iterator[float]:
        if not is_finite(part):
            raise OutOfReachError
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
    if (
        len(structure.model.rows) > _MOST_ROWS
        or not _LEAST_VARIABLES <= len(structure.free) <= _MOST_VARIABLES
    ):
        return None
    if (tightness := structure.fact(_tightness)) is None:
        return None
    # With few solutions no other method comes near. With many, one point may be all that is asked.
    if tightness > 0.7 or not structure.model.objective or structure.fact(_slacks):
        return Plan(cost=0.24, seconds=40, evidence=Evidence.SEARCH, role=Role.PROVER)
    return Plan(cost=2, seconds=1, evidence=Evidence.SEARCH, role=Role.PROVER)


METHOD = Method(
    "lattice", "lattice enumeration", _plan, lambda turn: turn.resume(LatticeEnumeration), is_solver=False
)
