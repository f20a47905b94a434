"""Lenstra's search on a region, and its slices as a tree for the checker. Runs in a worker."""

from __future__ import annotations

import math
from typing import Any

from polykern.certificates.answers.leaves import leaf_of
from polykern.core.clock import Clock, TimeUp, deadline
from polykern.core.errors import OutOfReachError
from polykern.core.model import Model, Row, Terms, collect, evaluate
from polykern.core.worker import report
from polykern.reasoning.lp.simplex import Relaxation
from polykern.solving.findings import Bound
from polykern.solving.method import Budget, cutoff_rows
from polykern.solving.methods.lenstra.slices import Slicing, improving_points
from polykern.solving.proof_tree import Node, ProofTree

# Linear programs in a second, times the square of their size.
_PROGRAMS_A_SECOND = 400_000
# With more rows than this, a leaf costs far more than the search, which looks at few of them.
_MOST_ROWS = 300


def search(model: Model, budget: Budget) -> bool:
    """Report ever better points and a proof; tell whether the search has ended."""
    names = [name for name, kind in model.variables.items() if kind.low != kind.high]

    def dense(terms: Terms) -> list[Any]:
        return [terms.get(((name, 1),), 0) for name in names]

    goal, proof, slicing = model.objective or {}, ProofTree(budget), Slicing()
    rows: list[Any] = [
        (dense(terms), low, high) for _, terms, low, high in [*model.rows, *cutoff_rows(model, budget)]
    ]
    bounds: list[Any] = [model.variables[name][:2] for name in names]
    programs = budget.work * _PROGRAMS_A_SECOND / (1 + len(bounds)) ** 2
    try:
        with deadline(Clock(budget.seconds)):
            for values in improving_points([-cost for cost in dense(goal)], rows, bounds, programs, slicing):
                point = {name: kind.low or 0 for name, kind in model.variables.items()} | dict(
                    zip(names, values)
                )
                proof.offer(point, evaluate(goal, point))
    except (OutOfReachError, TimeUp):
        return False
    if len(model.rows) > _MOST_ROWS:
        report(Bound(proof.best))
        return True
    _write(proof, proof.root, slicing, model, names)
    return proof.report_whole()


def _write(proof: ProofTree, node: Node, slicing: Slicing, model: Model, names: list[str]) -> None:
    """Split a node into the hyperplanes that were searched and the two rests; linear programs close those."""

    def within(*sides: tuple[int | None, int | None]) -> Model:
        return Model(
            model.variables, [*model.rows, *(Row("split", terms, *each) for each in sides)], model.objective
        )

    if not slicing.parts:
        program = Relaxation(model)
        is_empty = not program.make_feasible()
        if not is_empty:
            program.minimum(model.objective or {})
        proof.note(node, leaf_of(program.multiples, refuting=is_empty), math.inf)
        return
    factors = dict(zip(names, slicing.form))
    form = [factors.get(name, 0) for name in model.variables]
    terms = collect((((name, 1),), factor) for name, factor in factors.items())
    values = sorted(slicing.parts)
    # The checker adds one row for each split on the way down, so the same rows are added here.
    above: list[tuple[int | None, int | None]] = []
    for value in [values[0] - 1, *values]:
        lower, node = proof.split(node, form, value)
        _write(proof, lower, slicing.parts.get(value, Slicing()), within(*above, (None, value)), names)
        above.append((value + 1, None))
    _write(proof, node, Slicing(), within(*above), names)
