"""Which structure a polynomial program has that an exact method can use, in words."""

from __future__ import annotations

from polykern.core.clock import Clock
from polykern.core.model import Model, degree, is_linear
from polykern.core.numbers import shorten
from polykern.core.printing import counted
from polykern.core.rows import all_terms
from polykern.solving import narrowing
from polykern.solving.ledger import Ledger
from polykern.solving.method import Plan, Request
from polykern.solving.methods import boxes, convex
from polykern.solving.methods.elimination import costing_of
from polykern.solving.shape import Shape


def structure_of(model: Model) -> list[str]:
    """Return a line for each kind of structure, or none for a linear program."""
    if all(is_linear(filter(None, terms)) for terms in all_terms(model)):
        return []
    ledger = Ledger(model)
    narrowing.simplify(ledger, Clock())
    if ledger.region.model is None:
        return ["the bounds that single rows imply leave no point"]
    shape, names = Shape(ledger.region.model), [each.name for each in ledger.region.definitions]
    lines = [f"rows define {shorten(', '.join(names))}, which solve substitutes"] if names else []
    return [
        *lines,
        f"few variables meet: {_meeting(shape)}",
        f"convex: {_convexity(shape)}",
        f"a small box: {_box(shape)}",
    ]


def _meeting(shape: Shape) -> str:
    if (found := costing_of(shape)) is None:
        return "no" if shape.is_finite else "no (a variable is continuous or lacks a bound)"
    time = "under a second" if found.seconds < 1 else f"about {float(f'{found.seconds:.1g}'):,.0f} s"
    verdict = "yes" if found.seconds < 60 else "hardly"
    return f"{verdict} (tables of width {found.width()}; elimination takes {time})"


def _convexity(shape: Shape) -> str:
    if not shape.products:
        return "yes (what is left is linear)"
    if shape.degree > 2:
        return f"unknown (the degree is {shape.degree}, and the test takes 2)"
    if cause := convex.refusal(shape):
        return f"unknown (the search by tangents {cause})"
    if convex.is_convex(shape):
        return "it seems so, but perhaps for rounding; solve proves by how much"
    is_half = degree(shape.model.objective or {}) == 2 and convex.has_convex_objective(shape)
    return "the objective seems so, but not every row" if is_half else "no"


def _box(shape: Shape) -> str:
    plan = boxes.METHOD.plan(shape, Request(solver=boxes.METHOD.name))
    return f"{'yes' if isinstance(plan, Plan) else 'no'} ({counted(len(shape.free), 'variable')})"
