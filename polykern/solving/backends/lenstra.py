"""The fixed-dimension solver, on the same plain rows as the others. Runs in a worker."""

from __future__ import annotations

from typing import Any

from polykern.core.model import Model, Terms
from polykern.solving.fixed_dimension.branching import improving_points
from polykern.solving.worker import report

__all__ = ["minimize"]


def minimize(model: Model) -> str:
    """Report ever better points, as lists of values, and return the status. All numbers are integers."""

    def dense(terms: Terms) -> list[Any]:
        return [terms.get(((name, 1),), 0) for name in model.variables]

    rows: list[Any] = [(dense(terms), low, high) for _, terms, low, high in model.rows]
    bounds: list[Any] = [kind[:2] for kind in model.variables.values()]
    status = "infeasible"
    for point in improving_points([-cost for cost in dense(model.objective or {})], rows, bounds):
        report(point)
        status = "optimal"
    return status
