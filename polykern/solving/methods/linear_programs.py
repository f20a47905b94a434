"""A linear program, decided exactly from the basis that HiGHS finds."""

from __future__ import annotations

import math
from fractions import Fraction

from polykern.certificates.answers.leaves import leaf_of
from polykern.core.model import Model
from polykern.core.worker import report
from polykern.lp.deciding import Verdict, decide
from polykern.solving.method import (
    Budget,
    Estimate,
    Evidence,
    Finding,
    Method,
    Plan,
    Point,
    Ray,
    Request,
    Role,
    Structure,
    one_leaf,
)
from polykern.solving.schedule import Turn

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


def _plan(structure: Structure, request: Request) -> Plan | None:
    return (
        Plan(cost=0, seconds=math.inf, evidence=Evidence.CHECKED, role=Role.PROVER)
        if structure.is_lp
        else None
    )


def _run(turn: Turn) -> None:
    if turn.structure.size > _TINY or len(turn.structure.model.rows) > _TINY // 5:
        return turn.search(_search)
    for finding in _findings(decide(turn.structure.model)):
        turn.report(finding)


METHOD = Method("highs", "exact linear programming", _plan, _run, is_solver=False)
