"""A linear program, decided exactly from the basis that HiGHS finds."""

from __future__ import annotations

import math
from fractions import Fraction

from polykern.certificates.answers.leaves import leaf_of
from polykern.core.model import Model
from polykern.core.worker import report
from polykern.reasoning.lp.deciding import Verdict, decide
from polykern.solving.findings import Estimate, Finding, Point, Ray, Trust, one_leaf
from polykern.solving.method import Budget, Method, Plan, Request, Role, Turn
from polykern.solving.shape import Shape

# With this few rows, the exact simplex is done before a process has started.
_TINY = 60


def _findings(verdict: Verdict) -> list[Finding]:
    if verdict.status == "unbounded" and verdict.point is not None:
        return [Ray(verdict.point, verdict.ray)]
    proof = one_leaf(leaf_of(verdict.multiples, refuting=verdict.status == "infeasible"))
    return [proof] if verdict.point is None else [Point(verdict.point), proof]


def _search(model: Model, budget: Budget) -> bool:
    def listen(news: float | Verdict) -> None:
        for finding in _findings(news) if isinstance(news, Verdict) else [Estimate(Fraction(news))]:
            report(finding)

    listen(decide(model, budget.start, listen=listen))
    return True


def _plan(shape: Shape, request: Request) -> Plan | None:
    return Plan(cost=0, seconds=math.inf, trust=Trust.CHECKED, role=Role.PROVER) if shape.is_lp else None


def _run(turn: Turn) -> None:
    if turn.shape.size > _TINY or len(turn.shape.model.rows) > _TINY // 5:
        return turn.search(_search)
    for finding in _findings(decide(turn.shape.model)):
        turn.report(finding)


METHOD = Method("highs", "exact linear programming", _plan, _run, is_solver=False)
