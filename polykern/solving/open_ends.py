"""Solving an integer program whose variables may lack bounds, without inventing any.

Trial boxes only look for points. A status comes from bounds that are proved to keep every better point, or
one optimal point, or from a ray.
"""

from __future__ import annotations

import contextlib
import dataclasses

from polykern.compression.inference import narrowed
from polykern.core.model import Model, Row, evaluate
from polykern.core.numbers import shorten
from polykern.core.rows import nonlinear_names
from polykern.solving import enclosure
from polykern.solving.enclosure import open_names
from polykern.solving.run import Search, TooWide, Undecided

__all__ = ["settle_integers"]

_LINEAR_RADII = (2**10, 2**20)
_NONLINEAR_RADII = (2**4, 2**10)
_MOST_RADIUS_BITS = 400  # for solvers that get such a variable as limbs


def _better(search: Search, model: Model) -> Model | None:
    """Keep to the points that beat the best so far. The objective takes integer values."""
    if search.best is not None:
        goal = model.objective or {}
        model = dataclasses.replace(
            model, rows=[*model.rows, Row("objective", goal, None, evaluate(goal, search.best) - 1)]
        )
    region = narrowed(model)
    if region and open_names(region) and nonlinear_names(region):
        return narrowed(enclosure.polynomial_bounds(region))
    return region


def settle_integers(search: Search, model: Model) -> tuple[str, bool]:
    """Return the status of a plain integer model, and whether it is proved."""

    def finish(region: Model | None) -> tuple[str, bool]:
        known = search.best
        try:
            status = region and search.solve(region)
        except TooWide:
            if search.best is known:
                raise
            region = region and _better(search, region)  # the new point may prove narrower bounds
            status = region and search.solve(region)
        if status == "unbounded":  # within bounds, that can only be a solver's "unbounded or infeasible"
            raise Undecided(f"{search.used.title} gave up")
        return "infeasible" if search.best is None else "optimal", region is None or search.used.exact

    def is_unbounded() -> bool:
        return search.best is not None and bool(search.exactly(enclosure.has_ray, model, search.best))

    region = _better(search, model)
    linear = set(open_names(model)).isdisjoint(nonlinear_names(model))
    centre: dict[str, int] = {}
    for radius in _LINEAR_RADII if linear else _NONLINEAR_RADII:
        if region is None or not open_names(region):
            return finish(region)
        with contextlib.suppress(Undecided):
            if trial := narrowed(enclosure.within(region, centre, radius)):
                search.solve(trial)
        region = _better(search, model)
        if region and open_names(region):
            if is_unbounded():
                return "unbounded", True
            region, centre = search.exactly(enclosure.relaxation_bounds, region) or (None, {})
            region = region and narrowed(region)
    if region is None or not open_names(region):
        return finish(region)
    reach = enclosure.optimum_radius(region)
    box = enclosure.within(region, {}, reach or 0)
    if reach is None or (reach >> _MOST_RADIUS_BITS and search.backend_for(box).sizes):
        names = open_names(region)
        name = next((name for name in nonlinear_names(region) if name in names), names[0])
        raise Undecided(
            f"the integer variable {shorten(name)} lacks a bound and none could be proved, "
            "so only a box was searched; give it bounds"
        )
    if not search.exactly(enclosure.relaxation_falls, region):
        return finish(narrowed(box))
    before = search.best  # any point of the region now shows the objective unbounded
    verdict = finish(narrowed(dataclasses.replace(box, objective={})))
    return verdict if search.best is before else ("unbounded", True)
