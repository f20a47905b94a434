"""Minimising an objective of any size, from its high digits down.

Write the objective as 2^s * head + tail, with small coefficients in the head, and minimise the head. Say its
least value is m, at the point p. A point that beats p has head = m + t, where t >= 0 is small because the
tail is. So the next stage has that row, asks for a point that beats p, and minimises 2^s * t + tail, whose
coefficients are shorter by the length of the head's. When no point beats p, p is optimal.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from polykern.core.intervals import terms_range
from polykern.core.model import Model, Row, Terms, Variable, collect, evaluate, objective_row, row_bits
from polykern.core.numbers import Number
from polykern.core.rows import is_discrete, primitive
from polykern.solving.adapting.backend import Sizes
from polykern.solving.adapting.sizes import coefficient_bits, fits, with_rows

__all__ = ["Attempt", "minimize_in_stages"]

#: Solves a model that fits; returns the status and, if that is "optimal", the point.
Attempt: TypeAlias = Callable[[Model], tuple[str, Mapping[str, Number]]]


def _split(goal: Terms, variables: Mapping[str, Variable], sizes: Sizes) -> tuple[int, Terms, Terms]:
    """Return s, head and tail."""
    whole = objective_row(goal)
    if not is_discrete(goal, variables) or fits(whole, variables, sizes):
        return 0, goal, {}
    shift = max(0, row_bits(whole) - min(sizes.stage, coefficient_bits(goal, variables, sizes)) + 1)
    head = collect((key, (2 * value + (1 << shift)) // (2 << shift)) for key, value in goal.items())
    return shift, head, collect((key, value - head.get(key, 0) * (1 << shift)) for key, value in goal.items())


def minimize_in_stages(model: Model, sizes: Sizes, attempt: Attempt) -> str:
    """Return the status of a model with linear integer rows of any size; ``attempt`` keeps the points."""
    goal = model.objective or {}
    region = stage = with_rows(Model(model.variables), model.rows, sizes)
    exhausted = "infeasible"
    while region and stage:
        if is_discrete(goal, region.variables):
            goal = primitive(objective_row(goal)).terms
        shift, head, tail = _split(goal, region.variables, sizes)
        status, point = attempt(dataclasses.replace(stage, objective=head))
        if status == "infeasible":
            break
        if status != "optimal" or not tail:
            return status
        exhausted = "optimal"
        least, wanted = evaluate(head, point), evaluate(tail, point) - 1
        lowest: Any = terms_range(tail, region.variables)[0]
        if wanted < lowest:
            break
        name = f"t{len(region.variables)}"
        region.variables[name] = Variable(0, (wanted - lowest) // (1 << shift))
        goal = {**tail, ((name, 1),): 1 << shift} if region.variables[name].high else tail
        region = with_rows(region, [Row("window", {**head, ((name, 1),): -1}, least, least)], sizes)
        stage = region and with_rows(region, [Row("better", goal, None, wanted)], sizes)
    return exhausted
