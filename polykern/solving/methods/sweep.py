"""Exhaustive search as a solving method, for boxes of up to a few billion points."""

from __future__ import annotations

import math
from collections import deque

from polykern.certificates.answers.sweep import Sweep
from polykern.core.clock import deadline
from polykern.core.limits import current
from polykern.core.model import Model
from polykern.core.rows import is_finite, span
from polykern.solving.method import Evidence, Method, Plan, Point, Request, Role, Structure, one_leaf
from polykern.solving.schedule import Turn

_MOST_POINTS = 2**36


def sweep_of(model: Model) -> Sweep | None:
    """Return the sweep of a normalized model, if the checker would have the work for it."""
    sizes = (int(span(domain)) + 1 for domain in model.variables.values())
    if not is_finite(model) or sum(map(math.log2, sizes)) > math.log2(_MOST_POINTS):
        return None
    return sweep if (sweep := Sweep(model)).work <= current().checker_work else None


def _plan(structure: Structure, request: Request) -> Plan | str:
    if (sweep := structure.fact(sweep_of)) is None:
        return structure.not_integer() or "takes only a box of up to about 2^32 points"
    # The checker makes a second pass. On linear rows, a tree is seldom slower.
    seconds = 2 * sweep.work / 10**6
    return Plan(seconds if structure.products else 0.1 + 5 * seconds, math.inf, Evidence.CHECKED, Role.PROVER)


def _run(turn: Turn) -> None:
    sweep, cutoff = turn.structure.fact(sweep_of), turn.budget().cutoff
    assert sweep is not None
    best: deque[Point] = deque(maxlen=1)
    try:
        with deadline(turn.clock):
            best.extend(map(Point, sweep.points(math.inf if cutoff is None else cutoff - 1, improving=True)))
    finally:
        for point in best:
            turn.report(point)
    turn.report(one_leaf({"sweep": True}))


METHOD = Method("sweep", "exhaustive search", _plan, _run)
