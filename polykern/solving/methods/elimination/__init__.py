"""Eliminating variables where few of them meet: any degree, small ranges, choices and short rows."""

from __future__ import annotations

import contextlib
import math

from polykern.core.clock import Clock, TimeUp, deadline
from polykern.core.errors import LimitError
from polykern.core.limits import current
from polykern.core.model import Model, evaluate
from polykern.core.numbers import Number
from polykern.core.rows import plain
from polykern.core.worker import report
from polykern.solving.adapting.shrinking import compressed
from polykern.solving.findings import Bound, Finding, Point, Trust, one_leaf
from polykern.solving.method import Budget, Method, Plan, Request, Role, Turn, Undecided
from polykern.solving.methods.elimination.buckets import minima
from polykern.solving.methods.elimination.costing import Costing, costing
from polykern.solving.methods.elimination.ordering import entries
from polykern.solving.shape import Shape

# So short a run needs no process of its own.
_QUICK_SECONDS = 0.05
# Tables of long integers that take this long are worth compressing first, which makes them this much faster.
_COMPRESSING_SECONDS, _COMPRESSING_GAIN = 0.5, 10
# The checker redoes the tables unasked up to this much of its work.
_CHEAP_CHECK = 100_000


def costing_of(shape: Shape) -> Costing | None:
    """Return how a region's variables would be eliminated, if they can be."""
    return shape.fact(costing, current().table_bytes) if shape.is_finite else None


def _checkable_order(model: Model, work: int) -> list[int] | None:
    """Return an order of the columns in which the checker needs at most this much work, if we find one."""
    found = costing(model, current().table_bytes, grouping=False)
    if found is None or len(found.network.checks) < len(model.rows):
        return None
    network, turn = found.network, {node: place for place, (node, _) in enumerate(found.order)}
    loads = [4 + 2 * len(later) for _, later in found.order]
    for keys in [*([key] for key in network.objective), *(check.products for check in network.checks)]:
        loads[min(turn[node] for key in keys for node, _ in key)] += len(keys) + len(turn) // 8
    if sum(load * entries([table], network.sizes) for load, table in zip(loads, found.order)) > work:
        return None
    columns = {network.values[name][0]: k for k, name in enumerate(model.variables) if name in network.values}
    return [columns[node] for node, _ in found.order]


def _order_to_check(shape: Shape, request: Request, found: Costing) -> list[int] | None:
    work = current().checker_work // 2 if request.certificate else _CHEAP_CHECK
    return shape.fact(_checkable_order, work) if entries(found.order, found.network.sizes) < work else None


def _plan(shape: Shape, request: Request) -> Plan | str | None:
    if (found := costing_of(shape)) is None:
        return shape.not_integer() or (None if shape.open else "would need tables that are too large")
    seconds = found.seconds
    if not found.is_narrow and seconds > _COMPRESSING_SECONDS:
        seconds = _COMPRESSING_SECONDS + seconds / _COMPRESSING_GAIN
    if _order_to_check(shape, request, found) is not None:
        return Plan(seconds, math.inf, Trust.CHECKED, Role.PROVER)
    # On linear rows, other searches are seldom slower, and ours leave a certificate.
    return Plan(seconds if shape.products else 0.1 + 5 * seconds, math.inf, Trust.SEARCH, Role.PROVER)


def _findings(model: Model, found: Costing, threads: int) -> list[Finding]:
    """Return the best point and the bound. The network may be of a compressed model with the same order."""
    best: Number | float = math.inf
    findings: list[Finding] = []
    for _, states in minima(found, threads):
        point = found.network.point(states)
        if (value := evaluate(model.objective or {}, point)) < best:
            best, findings = value, [Point(point)]
            report(findings[0])
    return [*findings, Bound(best)]


def _search(model: Model, budget: Budget, found: Costing) -> bool:
    clock = Clock(budget.seconds)
    if not found.is_narrow and found.seconds > _COMPRESSING_SECONDS:
        with contextlib.suppress(LimitError):
            smaller = plain(compressed(model, "fast"), fixing_unused=False)
            shorter = smaller and costing(smaller, current().table_bytes)
            if smaller and shorter and len(found.network.checks) >= len(shorter.network.checks):
                found = min(found, shorter, key=lambda each: each.seconds)
        if found.seconds > max(2 * budget.seconds, 60 * _COMPRESSING_SECONDS):
            return True
    try:
        with deadline(clock):
            report(_findings(model, found, budget.threads)[-1])
    except TimeUp:
        return False
    return True


def _run(turn: Turn) -> None:
    shape, found = turn.shape, costing_of(turn.shape)
    if found is None:
        raise Undecided("the tables of elimination would be too large")
    order = _order_to_check(shape, turn.request, found)
    if order is None and found.seconds > _QUICK_SECONDS:
        return turn.search(_search, found)
    *points, bound = _findings(shape.model, found, 1)
    for finding in [*points, bound if order is None else one_leaf({"order": order})]:
        turn.report(finding)


METHOD = Method("elimination", "elimination", _plan, _run)
