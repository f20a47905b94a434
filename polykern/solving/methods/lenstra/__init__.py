"""Lenstra's algorithm as a solving method, with its lattice hyperplanes as a tree for the checker."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from polykern.certificates.answers.leaves import leaf_of
from polykern.core.clock import Clock, TimeUp, deadline
from polykern.core.errors import OutOfReachError
from polykern.core.model import Model, Row, Terms, collect, evaluate, row_bits
from polykern.core.numbers import shorten
from polykern.core.rows import span
from polykern.core.worker import report
from polykern.lp.simplex import Simplex
from polykern.solving.external.sizes import WIDE_RANGE, overwide
from polykern.solving.method import Bound, Evidence, Method, Plan, Request, Role, Structure, cutoff_rows
from polykern.solving.methods.lenstra.slices import Slicing, improving_points
from polykern.solving.tree import Node, TreeSearch

_MOST_VARIABLES = 30
# Up to this many variables with wide ranges come here first, whichever solver was named.
FEW_VARIABLES = 10
_LONG_EQUATION_BITS, _LONG_ROW_BITS = 16, 40
# Linear programs in a second, times the square of their size.
_PROGRAMS_A_SECOND = 400_000
# With more rows than this, a leaf costs far more than the search, which looks at few of them.
_MOST_ROWS = 300


class _LatticeState(NamedTuple):
    """A recorded part of Lenstra's search, and the rows of the splits that lead to it."""

    slicing: Slicing
    splits: list[Row]


class LatticeSearch(TreeSearch[_LatticeState]):
    """Lenstra's algorithm. Once it has ended, its hyperplanes become the tree, whose leaves are LPs."""

    selection = "depth"

    def __init__(self, model: Model) -> None:
        super().__init__(model, _LatticeState(Slicing(), []))
        self._names = [name for name, domain in model.variables.items() if domain.low != domain.high]

    def _dense(self, terms: Terms) -> list[Any]:
        return [terms.get(((name, 1),), 0) for name in self._names]

    def run(self) -> bool:
        model, goal, slicing = self.model, self.model.objective or {}, Slicing()
        all_rows = [*model.rows, *cutoff_rows(model, self.incumbent)]
        rows: list[Any] = [(self._dense(terms), low, high) for _, terms, low, high in all_rows]
        bounds: list[Any] = [model.variables[name][:2] for name in self._names]
        programs = self.budget.work * _PROGRAMS_A_SECOND / (1 + len(bounds)) ** 2
        try:
            with deadline(self.clock):
                for values in improving_points(
                    [-n for n in self._dense(goal)], rows, bounds, programs, slicing
                ):
                    point = {name: domain.low or 0 for name, domain in model.variables.items()}
                    self.offer(point := point | dict(zip(self._names, values)), evaluate(goal, point))
        except (OutOfReachError, TimeUp):
            return False
        if len(model.rows) > _MOST_ROWS:
            report(Bound(self.incumbent))
            return True
        self.root.state, self.clock = _LatticeState(slicing, []), Clock()
        return super().run()

    def process(self, node: Node[_LatticeState]) -> list[Node[_LatticeState]]:
        """Split a node into the hyperplanes that were searched and the two sides, or close it by an LP."""
        (slicing, splits), model = node.state, self.model
        if not slicing.parts:
            program = Simplex(Model(model.variables, [*model.rows, *splits], model.objective))
            if is_feasible := program.make_feasible():
                program.minimum(model.objective or {})
            self.closes(node, leaf_of(program.multiples, refuting=not is_feasible), math.inf)
            return []
        factors, values, parts = dict(zip(self._names, slicing.form)), sorted(slicing.parts), []
        form = [factors.get(name, 0) for name in model.variables]
        terms = collect((((name, 1),), factor) for name, factor in factors.items())
        # The checker adds one row for each split on the way down, so the same rows are added here.
        for value in [values[0] - 1, *values]:
            below = _LatticeState(
                slicing.parts.get(value, Slicing()), [*splits, Row("split", terms, None, value)]
            )
            splits = [*splits, Row("split", terms, value + 1, None)]
            lower, node = self.branch(node, [form, value], below, _LatticeState(Slicing(), splits))
            parts.append(lower)
        return [*parts, node]


def _suits(structure: Structure, solver: str | None) -> bool:
    """Tell whether lattice reduction should come first.

    CP-SAT may walk a wide range step by step, and floating point cannot tell the steps apart. Nor does either
    see through a row of long numbers on a few general integers.
    """
    model = structure.model
    spans = [span(model.variables[name]) for name in structure.free]
    if len(spans) <= FEW_VARIABLES and solver in (None, "cpsat", "highs", "scip"):
        is_wide = max(spans, default=0) >= WIDE_RANGE
        if is_wide and (solver in (None, "cpsat") or overwide(model)):
            return True
    is_long = any(
        row_bits(row) > (_LONG_EQUATION_BITS if row.low == row.high else _LONG_ROW_BITS) for row in model.rows
    )
    is_general = 2 * sum(width > 1 for width in spans) > len(spans)
    return solver is None and is_long and is_general and len(spans) <= 2 * FEW_VARIABLES


def _plan(structure: Structure, request: Request) -> Plan | str | None:
    if structure.products:
        return f"takes only linear programs, and {shorten(structure.products[0][0][0])} is in a product"
    if len(structure.free) > _MOST_VARIABLES and not structure.continuous:
        return f"takes at most {_MOST_VARIABLES} variables, not {len(structure.free)}"
    if not structure.is_finite:
        return structure.not_integer()
    if _suits(structure, request.solver):
        return Plan(cost=0.26, seconds=12, evidence=Evidence.CHECKED, role=Role.ASSISTANT)
    return Plan(cost=1.5, seconds=6, evidence=Evidence.CHECKED)


METHOD = Method("lenstra", "Lenstra's algorithm", _plan, lambda turn: turn.resume(LatticeSearch))
