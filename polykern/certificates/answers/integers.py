"""Continuous variables that equality rows force to be integers."""

from __future__ import annotations

import dataclasses
import math
from collections import deque

from polykern.core.model import Model, Row, Variable, names_in


def _forced(row: Row, variables: dict[str, Variable]) -> str | None:
    """Name the one continuous variable of an equality, if solving for it leaves only integers."""
    keys = [key for key in row.terms if not all(variables[name].integer for name, _ in key)]
    if len(keys) != 1 or len(keys[0]) != 1 or keys[0][0][1] != 1:
        return None
    divisor = row.terms[keys[0]]
    return None if any(value % divisor for value in (*row.terms.values(), row.low or 0)) else keys[0][0][0]


def with_implied_integers(model: Model) -> Model | None:
    """Return the model with those variables as integers, or ``None`` if that leaves one of them no value."""
    variables, rows_of = dict(model.variables), dict[str, list[Row]]()
    queue = deque(row for row in model.rows if row.low is not None and row.low == row.high)
    for row in queue:
        for name in names_in(row.terms):
            rows_of.setdefault(name, []).append(row)
    while queue:
        if (forced := _forced(queue.popleft(), variables)) is not None:
            low, high, _ = variables[forced]
            low, high = None if low is None else math.ceil(low), None if high is None else math.floor(high)
            if low is not None and high is not None and low > high:
                return None
            variables[forced] = Variable(low, high)
            queue.extend(rows_of[forced])
    return dataclasses.replace(model, variables=variables)
