"""Solving with HiGHS, on linear rows. ``minimize`` runs in a worker."""

from __future__ import annotations

import functools
import math

from polykern.core.clock import Clock
from polykern.core.model import Model, Terms, term_count
from polykern.core.numbers import Number
from polykern.core.worker import report
from polykern.lp.highs import HighsModel, from_float, to_float
from polykern.solving.external.attempts import attempt
from polykern.solving.external.sizes import FLOATING_SIZES, Backend, has_floating_costs, node_limit
from polykern.solving.method import (
    OWN_PROCESS,
    SMALL,
    Budget,
    Estimate,
    Evidence,
    Method,
    Plan,
    Request,
    Structure,
)

_REPORT_SECONDS = 0.2


def minimize(model: Model, budget: Budget) -> str:
    """Report ever better points, as lists of floats, and return the status; "unbounded" may be infeasible."""
    options = {
        "threads": budget.threads,
        "time_limit": budget.seconds,
        "mip_max_nodes": node_limit(budget.work, term_count(model)),
        # By default, a point within 0.01% of the bound counts as optimal.
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
    }
    solver, pause = HighsModel(model, integer=True, options=options), Clock(0)

    def report_bound(bound: float) -> None:
        nonlocal pause
        if (
            pause.left() <= 0
            and math.isfinite(bound)
            and any(each.integer for each in model.variables.values())
        ):
            pause = Clock(_REPORT_SECONDS)
            report(Estimate(from_float(bound, solver.cost_shift)))

    is_whole = budget.start and len(budget.start) == len(model.variables)
    start = [to_float(budget.start[name]) for name in model.variables] if budget.start and is_whole else []
    status, pause = solver.branch_and_bound(report, report_bound, start), Clock(0)
    report_bound(solver.info().mip_dual_bound)
    return status


def _is_mostly_clauses(model: Model) -> bool:
    """Tell whether most rows say that one of some literals holds, which is what CP-SAT is made for."""

    def is_clause(terms: Terms, low: Number | None, high: Number | None) -> bool:
        ones, minus_ones = (sum(value == sign for value in terms.values()) for sign in (1, -1))
        return ones + minus_ones == len(terms) and (low, high) in ((1 - minus_ones, None), (None, ones - 1))

    return 2 * sum(is_clause(*row[1:]) for row in model.rows) > len(model.rows)


def _plan(structure: Structure, request: Request) -> Plan | str | None:
    if structure.nonlinear or not structure.is_linearizable:
        return structure.not_linear() if structure.continuous else None
    if request.solver == "highs" and request.proof_time == 0:  # no prover waits for a turn
        return Plan(cost=0.5, seconds=64, evidence=Evidence.FLOATING)
    if not structure.is_finite:  # it is the best that we have here, and a new start loses its search
        return Plan(cost=0.5, seconds=16, evidence=Evidence.FLOATING)
    if structure.plain_products:
        return Plan(cost=20, seconds=2, evidence=Evidence.FLOATING)
    if structure.fact(
        has_floating_costs, structure.scale
    ):  # on these, an integer solver needs several stages
        return Plan(cost=0.5, seconds=16, evidence=Evidence.FLOATING)
    # It starts sooner than any other solver, but its status still has to be proved.
    best_case_seconds = 0.24 if structure.size > SMALL else math.inf
    goes_first = request.proof_time == 0 and not structure.fact(_is_mostly_clauses)
    return Plan(
        cost=0.5 if goes_first else 2,
        seconds=8,
        evidence=Evidence.FLOATING,
        best_case_seconds=best_case_seconds,
    )


_BACKEND = Backend("HiGHS", minimize, OWN_PROCESS, exact=False, sizes=FLOATING_SIZES)


METHOD = Method("highs", "HiGHS", _plan, functools.partial(attempt, backend=_BACKEND))
