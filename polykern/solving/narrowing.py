"""Finding the steps that shrink a region. The checker's own code applies them."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

from polykern.certificates.answers.integers import with_implied_integers
from polykern.certificates.answers.regions import spin_names
from polykern.certificates.answers.trees import MOST_STEPS
from polykern.certificates.bounds import implied_bounds
from polykern.certificates.fields import Meter
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import LimitError, SolverError
from polykern.core.model import BINARY, Model, is_feasible, is_linear
from polykern.core.numbers import Number
from polykern.core.rows import all_terms, continuous_names, open_names
from polykern.reasoning.combining import tighten_by_sums
from polykern.reasoning.definitions import helpful_definitions
from polykern.reasoning.inference import Inference
from polykern.reasoning.points.first_point import troubled_names
from polykern.reasoning.solver_limits import is_wide
from polykern.solving.duals import is_linear_program
from polykern.solving.ledger import Ledger
from polykern.solving.method import OWN_PROCESS
from polykern.solving.shape import Shape

# Term by term, so many products bound next to nothing, and take long to say so.
_MANY_PRODUCTS = 1000


def simplify(ledger: Ledger, clock: Clock) -> None:
    """Substitute, find the variables that must be integers, and take the bounds that single rows imply.

    A linear program stays as it is, so that its multipliers are those of its own rows.
    """
    if (model := ledger.region.model) is None or is_linear_program(model):
        return
    with contextlib.suppress(LimitError):
        # On a linear program, the solvers substitute better themselves.
        is_curved = len(model.objective or {}) == 1 or not all(map(is_linear, all_terms(model)))
        if is_curved and (definitions := helpful_definitions(model, relaxing=True)):
            ledger.take({"rule": "define", "by": definitions})
        if (model := ledger.region.model) and spin_names(model):
            ledger.take({"rule": "spins"})
    if (model := ledger.region.model) and continuous_names(model) and with_implied_integers(model) != model:
        ledger.take({"rule": "integers"})
    if model := ledger.region.model:
        _take_bounds(ledger, _bound_steps(model, None, False, clock.part(1 / 4)), None)


def narrow(ledger: Ledger, shape: Shape, start: Mapping[str, Number] | None, clock: Clock) -> None:
    """Move to the box of the points that are as good as the best, and cut each big M to it."""
    model = shape.model
    # On 0/1 variables the solvers do as much by themselves, given the point.
    if shape.is_lp or all(model.variables[name] == BINARY for name in shape.free):
        return
    if shape.is_finite and len(shape.products) > _MANY_PRODUCTS:
        return
    point = start if start and model.objective and is_feasible(model, start) else None
    with contextlib.suppress(TimeUp, SolverError):
        if all(map(is_linear, all_terms(model))) or any(map(is_wide, model.variables.values())):
            steps = OWN_PROCESS.call(_bound_steps, model, point, True, clock=clock)
        else:
            steps = _bound_steps(model, point, False, clock)
        _take_bounds(ledger, steps, point)


def _take_bounds(ledger: Ledger, steps: list[Any], point: Mapping[str, Number] | None) -> None:
    model = ledger.region.model
    if model is not None and len(ledger.steps) < MOST_STEPS // 3 and (steps or troubled_names(model)):
        with contextlib.suppress(LimitError):
            cutoff = None if point is None else ledger.region.cost_at(point)
            ledger.take({"rule": "bounds", "cutoff": cutoff, "steps": steps})


def _bound_steps(
    model: Model, point: Mapping[str, Number] | None, by_sums: bool, clock: Clock | None = None
) -> list[Any]:
    inference = Inference(model, point, only_optimal=True, clock=clock)
    if by_sums:
        tighten_by_sums(inference, dict.fromkeys([*troubled_names(model), *open_names(model)]))
    steps = inference.steps_for(model.variables)
    for position, row in enumerate(inference.rows if inference.infeasible else ()):
        for name, (low, high, _) in implied_bounds(row, inference.box, Meter()).items():
            if low is not None and high is not None and low > high:
                return [*steps, {"row": position, "variables": [name]}]
    return steps
