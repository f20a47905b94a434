"""An integer program whose variables may lack bounds, solved without inventing any.

Trial boxes only look for points. A status comes from bounds that are proved to keep every better point, or
one optimal point.
"""

from __future__ import annotations

import dataclasses
import math

from polykern.core.model import Model
from polykern.core.numbers import shorten
from polykern.core.rows import nonlinear_names, open_names
from polykern.reasoning.inference import narrowed
from polykern.solving.findings import Bound, Trust
from polykern.solving.method import OWN_PROCESS, Method, Plan, Request, Role, Turn, Undecided, cutoff_rows
from polykern.solving.methods.open_ends import enclosure
from polykern.solving.shape import Shape

_LINEAR_RADII = (2**10, 2**20)
_NONLINEAR_RADII = (2**4, 2**10)
# For solvers that get such a variable as limbs. In this few variables, lattice reduction takes any size.
_MOST_RADIUS_BITS, _FEW_VARIABLES = 400, 10


def _plan(shape: Shape, request: Request) -> Plan | None:
    if shape.continuous or not shape.open:
        return None
    # On a larger linear program, a solver's first point mostly gives the bounds sooner.
    cost = 0.3 if shape.curved or len(shape.free) <= _FEW_VARIABLES else 3
    return Plan(cost, seconds=8, trust=Trust.SEARCH, role=Role.ASSISTANT)


def _better(turn: Turn, model: Model) -> Model | None:
    """Keep to the points that beat the best so far, in the bounds that single rows then prove."""
    region = narrowed(dataclasses.replace(model, rows=[*model.rows, *cutoff_rows(model, turn.budget())]))
    if region and open_names(region) and nonlinear_names(region):
        return narrowed(enclosure.polynomial_bounds(region))
    return region


def _run(turn: Turn) -> None:
    model, known = turn.shape.model, turn.shape.has_point
    region, centre = _better(turn, model), dict[str, int]()
    is_linear = set(open_names(model)).isdisjoint(nonlinear_names(model))
    for radius in _LINEAR_RADII if is_linear else _NONLINEAR_RADII:
        if region is None or not open_names(region):
            break
        if trial := narrowed(enclosure.within(region, centre, radius)):
            turn.solve(trial, for_points=True)
        region = _better(turn, model)
        if region and open_names(region):
            region, centre = OWN_PROCESS.call(enclosure.relaxation_bounds, region, clock=turn.clock) or (
                None,
                {},
            )
            region = region and narrowed(region)
    if region and open_names(region):
        if turn.shape.has_point and not known and turn.shape.may_fall:
            return  # the point may have a ray; if not, this method gets another turn
        region = narrowed(_box_of_an_optimum(turn, region))
    found = region and turn.solve(region)
    cutoff = turn.budget().cutoff
    turn.report(
        Bound(
            math.inf if cutoff is None else cutoff, found.trust if isinstance(found, Bound) else Trust.SEARCH
        )
    )


def _box_of_an_optimum(turn: Turn, region: Model) -> Model:
    """Return a bounded part of a region that holds an optimal point, if the region holds any point."""
    reach = enclosure.optimum_radius(region)
    is_few = len(turn.shape.free) <= _FEW_VARIABLES and not turn.shape.products
    if reach is None or (reach >> _MOST_RADIUS_BITS and not is_few):
        names = open_names(region)
        name = next((name for name in nonlinear_names(region) if name in names), names[0])
        raise Undecided(
            f"the integer variable {shorten(name)} lacks a bound and none could be proved, "
            "so only a box was searched; give it bounds"
        )
    if OWN_PROCESS.call(enclosure.relaxation_falls, region, clock=turn.clock):
        # Any point of the region has a ray, so all that can be bounded is a region without points.
        before = turn.budget().cutoff
        box = dataclasses.replace(enclosure.within(region, {}, reach), objective={})
        found = turn.solve(box)
        if turn.budget().cutoff != before or (isinstance(found, Bound) and found != Bound(math.inf)):
            raise Undecided("the objective may fall without end; give the integer variables bounds")
    return enclosure.within(region, {}, reach)


METHOD = Method("open-ends", "the search within proved bounds", _plan, _run, is_solver=False)
