"""A first point where a solver would be slow to find one, or would be misled by a big M."""

from __future__ import annotations

from polykern.core.model import Model
from polykern.core.worker import report
from polykern.reasoning.big_m import has_harmful_big_m
from polykern.reasoning.points.first_point import find_point
from polykern.solving.findings import Point, Trust
from polykern.solving.method import Budget, Method, Plan, Request, Role, Turn
from polykern.solving.shape import Shape

# With this many products, a solver's first point comes later than that of our own short search.
_MANY_PRODUCTS = 500


def _search(model: Model, budget: Budget) -> bool:
    find_point(model, listen=lambda point: report(Point(point)), any_point=True)
    return True


def _plan(shape: Shape, request: Request) -> Plan | None:
    if shape.has_point:
        return None
    if shape.is_finite:
        is_needed = len(shape.products) >= _MANY_PRODUCTS
    else:
        is_needed = not shape.curved and (bool(shape.products) or shape.fact(has_harmful_big_m))
    return Plan(cost=0.4, seconds=4, trust=Trust.NOTHING, role=Role.ASSISTANT) if is_needed else None


def _run(turn: Turn) -> None:
    turn.search(_search)


METHOD = Method("first-point", "the search for a first point", _plan, _run, is_solver=False)
