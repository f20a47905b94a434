"""Our own branch and bound: HiGHS steers, and a node is closed only by exact multipliers."""

from __future__ import annotations

import math

from polykern.core.rows import is_closed, span
from polykern.solving.adapting.sizes import WIDE_RANGE
from polykern.solving.findings import Trust
from polykern.solving.method import Method, Plan, Request, Role, Turn
from polykern.solving.methods.branching.tree import search
from polykern.solving.shape import Shape

# A tree on so few terms is often done before another solver has started.
_SMALL = 400


def _plan(shape: Shape, request: Request) -> Plan | None:
    if shape.curved or shape.is_lp:
        return None
    if shape.plain_products and shape.is_finite:
        return Plan(cost=25, seconds=1, trust=Trust.CHECKED, role=Role.PROVER)
    # On equations in wide integers, splitting one variable at a time gets nowhere.
    model = shape.model
    is_wide = any(not is_closed(kind) or span(kind) >= WIDE_RANGE for kind in model.variables.values())
    is_lattice = not shape.continuous and is_wide and any(row.low == row.high for row in model.rows)
    luck = 0.05 if shape.size <= _SMALL and not is_lattice else math.inf
    return Plan(cost=3, seconds=1, trust=Trust.CHECKED, role=Role.PROVER, luck=luck)


def _run(turn: Turn) -> None:
    turn.search(search)


METHOD = Method("highs", "the exact branch and bound", _plan, _run, is_solver=False)
