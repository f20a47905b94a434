"""Solving an integer program whose variables may lack bounds, without inventing any.

Trial boxes only look for points. A status comes from bounds that are proved to keep every better point, or
one optimal point, or from a ray.
"""

from __future__ import annotations

import dataclasses
import math
from fractions import Fraction

from polykern.core.model import Model, Row, evaluate
from polykern.core.numbers import shorten
from polykern.core.rows import nonlinear_names, objective_map, open_names, plain
from polykern.core.worker import TimeUp
from polykern.reasoning.inference import narrowed
from polykern.solving import enclosure
from polykern.solving.attempts import TooWide
from polykern.solving.backends.catalogue import LENSTRA
from polykern.solving.divisors import cases_of, has_candidate
from polykern.solving.methods import methods_for
from polykern.solving.portfolio import look_for_points, settle
from polykern.solving.search import Outcome, Search, Undecided

__all__ = ["settle_integers"]

_LINEAR_RADII = (2**10, 2**20)
_NONLINEAR_RADII = (2**4, 2**10)
_MOST_RADIUS_BITS = 400  # for solvers that get such a variable as limbs


def _better(search: Search, model: Model) -> Model | None:
    """Keep to the points that beat the best so far. The objective takes integer values."""
    # The best point may lie outside the model, so its value is taken from the original's objective.
    goal, has_cutoff = search.original.objective or {}, search.best is not None
    if search.best is not None and (mapping := objective_map(goal, model)) is not None:
        scale, offset = mapping
        excess = evaluate(goal, search.best) - offset
        if model.objective:
            cutoff = Row("objective", model.objective, None, math.ceil(Fraction(excess, scale)) - 1)
            model = dataclasses.replace(model, rows=[*model.rows, cutoff])
        elif excess >= 0 if search.original.maximize else excess <= 0:
            return None
    region = narrowed(model, is_plain=not has_cutoff)
    if region and open_names(region) and nonlinear_names(region):
        return narrowed(enclosure.polynomial_bounds(region))
    return region


def _by_cases(search: Search, model: Model, position: int, cases: list[list[Row]]) -> Outcome:
    """Settle the model once for each list of rows that can take the place of one equation."""
    others, proved = model.rows[:position] + model.rows[position + 1 :], True
    for rows in cases:
        if search.clock.left() <= 0:
            raise TimeUp
        if case := plain(dataclasses.replace(model, rows=rows + others)):
            outcome = settle_integers(search, case, is_whole=False)
            if outcome.status == "unbounded":
                return outcome
            proved = proved and outcome.proved
    return Outcome("infeasible" if search.best is None else "optimal", proved)


def settle_integers(search: Search, model: Model, is_whole: bool = True) -> Outcome:
    """Return the status of a plain integer model; without ``is_whole``, it is one case among several."""

    def finish(region: Model | None, is_whole: bool = is_whole) -> Outcome:
        known, outcome = search.best, Outcome("infeasible")
        try:
            if region is not None:
                outcome = settle(search, region, is_whole)
        except TooWide:
            if search.best is known:
                raise
            # The new point may prove narrower bounds.
            return finish(region and _better(search, region), is_whole)
        # Within bounds, that can only be a solver's "unbounded or infeasible".
        if outcome.status == "unbounded":
            raise Undecided("the solver gave up; try another")
        return Outcome("infeasible" if search.best is None else "optimal", outcome.proved)

    def is_unbounded() -> bool:
        return search.best is not None and bool(search.exactly(enclosure.has_ray, model, search.best))

    region = _better(search, model)
    if region and has_candidate(region) and (split := search.exactly(cases_of, region)):
        return _by_cases(search, region, *split)
    linear = set(open_names(model)).isdisjoint(nonlinear_names(model))
    centre: dict[str, int] = {}
    for radius in _LINEAR_RADII if linear else _NONLINEAR_RADII:
        if region is None or not open_names(region):
            return finish(region)
        if trial := narrowed(enclosure.within(region, centre, radius)):
            look_for_points(search, trial)
        region = _better(search, model)
        if region and open_names(region):
            if is_unbounded():
                return Outcome("unbounded")
            region, centre = search.exactly(enclosure.relaxation_bounds, region) or (None, {})
            region = region and narrowed(region)
    if region is None or not open_names(region):
        return finish(region)
    reach = enclosure.optimum_radius(region)
    box = enclosure.within(region, {}, reach or 0)
    if reach is None or (
        reach >> _MOST_RADIUS_BITS and methods_for(box, search.request.backend)[0] is not LENSTRA
    ):
        names = open_names(region)
        name = next((name for name in nonlinear_names(region) if name in names), names[0])
        raise Undecided(
            f"the integer variable {shorten(name)} lacks a bound and none could be proved, "
            "so only a box was searched; give it bounds"
        )
    if not search.exactly(enclosure.relaxation_falls, region):
        return finish(narrowed(box))
    before = search.best  # any point of the region now shows the objective unbounded
    verdict = finish(narrowed(dataclasses.replace(box, objective={})), is_whole=False)
    return verdict if search.best is before else Outcome("unbounded")
