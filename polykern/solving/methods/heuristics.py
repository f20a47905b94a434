"""The primal heuristics as solving methods: the local search, and the search for a first point."""

from __future__ import annotations

import math

from polykern.core.clock import Clock
from polykern.core.model import Model
from polykern.core.worker import report
from polykern.presolve.heuristics import find_point
from polykern.presolve.local_search import TabuSearch, suits_tabu_search
from polykern.presolve.numerics import has_harmful_big_m
from polykern.solving.method import Budget, Evidence, Method, Plan, Point, Request, Role, Search, Structure

# With this many products, a solver's first point comes later than that of our own short search.
_MANY_PRODUCTS = 500
_REPORT_SECONDS = 0.25


class LocalSearch(Search):
    """Tabu search, from the incumbent of its first turn."""

    _tabu: TabuSearch | None = None

    def run(self) -> bool:
        start, pause, is_told = self.budget.start, Clock(0), True
        tabu = self._tabu = self._tabu or TabuSearch(self.model, start, seed=int(start is not None))
        while self.work.add(tabu.work() - self.work.spent) and not self.is_spent():
            is_told &= not tabu.advance()
            if not is_told and not self.model.objective:
                break
            if not is_told and pause.left() <= 0 and self.budget.work == math.inf:
                report(Point(tabu.point()))
                pause, is_told = Clock(_REPORT_SECONDS), True
        if not is_told:
            report(Point(tabu.point()))
        return not is_told and not self.model.objective


def _plan_local_search(structure: Structure, request: Request) -> Plan | None:
    if not structure.plain_products or not structure.fact(suits_tabu_search):
        return None
    return Plan(cost=6, seconds=2, evidence=Evidence.NOTHING, best_case_seconds=0.2)


def _first_point(model: Model, budget: Budget) -> bool:
    find_point(model, listen=lambda point: report(Point(point)), any_point=True)
    return True


def _plan_first_point(structure: Structure, request: Request) -> Plan | None:
    """Offer a point where a solver would be slow to find one, or would be misled by a big M."""
    if structure.has_point:
        return None
    if structure.is_finite:
        is_needed = len(structure.products) >= _MANY_PRODUCTS
    else:
        is_needed = not structure.nonlinear and (
            bool(structure.products) or structure.fact(has_harmful_big_m)
        )
    return Plan(cost=0.4, seconds=4, evidence=Evidence.NOTHING, role=Role.ASSISTANT) if is_needed else None


LOCAL_SEARCH = Method(
    "local-search", "local search", _plan_local_search, lambda turn: turn.resume(LocalSearch), False
)
FIRST_POINT = Method(
    "first-point",
    "the search for a first point",
    _plan_first_point,
    lambda turn: turn.search(_first_point),
    False,
)
