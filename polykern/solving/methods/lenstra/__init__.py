"""Exact integer programming in few variables, along thin directions of the lattice."""

from __future__ import annotations

from polykern.core.model import row_bits
from polykern.core.numbers import shorten
from polykern.core.rows import span
from polykern.solving.adapting.sizes import WIDE_RANGE, overwide
from polykern.solving.findings import Trust
from polykern.solving.method import Method, Plan, Request, Role, Turn
from polykern.solving.methods.lenstra.proving import search
from polykern.solving.shape import Shape

_MOST_VARIABLES = 30
# Up to this many variables with wide ranges come here first, whichever solver was named.
FEW_VARIABLES = 10
_LONG_EQUATION_BITS, _LONG_ROW_BITS = 16, 40


def _suits(shape: Shape, solver: str | None) -> bool:
    """Tell whether lattice reduction should come first.

    CP-SAT may walk a wide range step by step, and floating point cannot tell the steps apart. Nor does either
    see through a row of long numbers on a few general integers.
    """
    model = shape.model
    spans = [span(model.variables[name]) for name in shape.free]
    if len(spans) <= FEW_VARIABLES and solver in (None, "cpsat", "highs", "scip"):
        is_wide = max(spans, default=0) >= WIDE_RANGE
        if is_wide and (solver in (None, "cpsat") or overwide(model)):
            return True
    is_long = any(
        row_bits(row) > (_LONG_EQUATION_BITS if row.low == row.high else _LONG_ROW_BITS) for row in model.rows
    )
    is_general = 2 * sum(width > 1 for width in spans) > len(spans)
    return solver is None and is_long and is_general and len(spans) <= 2 * FEW_VARIABLES


def _plan(shape: Shape, request: Request) -> Plan | str | None:
    if shape.products:
        return f"takes only linear programs, and {shorten(shape.products[0][0][0])} is in a product"
    if len(shape.free) > _MOST_VARIABLES and not shape.continuous:
        return f"takes at most {_MOST_VARIABLES} variables, not {len(shape.free)}"
    if not shape.is_finite:
        return shape.not_integer()
    if _suits(shape, request.solver):
        return Plan(cost=0.26, seconds=12, trust=Trust.CHECKED, role=Role.ASSISTANT)
    return Plan(cost=1.5, seconds=6, trust=Trust.CHECKED)


def _run(turn: Turn) -> None:
    turn.search(search)


METHOD = Method("lenstra", "Lenstra's algorithm", _plan, _run)
