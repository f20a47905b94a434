"""Our own work on a plain model before a solver sees it. Runs in a worker."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping

from polykern.certificates.checking import check
from polykern.compression.compressor import compress_model
from polykern.compression.options import Options
from polykern.core.intervals import terms_range
from polykern.core.model import Model, is_feasible
from polykern.core.numbers import Number
from polykern.core.rows import is_discrete, open_names, plain
from polykern.reasoning.big_m import with_capped_rows
from polykern.reasoning.combining import tighten_by_sums
from polykern.reasoning.inference import Inference
from polykern.reasoning.lp.deciding import lower_bound
from polykern.reasoning.lp.floating import FloatingLP
from polykern.reasoning.points.first_point import troubled_names

_BOUND_WORK = 500_000


def around_optimum(model: Model, point: Mapping[str, Number] | None) -> Model | None:
    """Return the model in a box that holds every point as good as this one, with its big Ms cut to that box.

    Return ``None`` if the bounds show that the model is infeasible.
    """
    inference = Inference(model, point if point and model.objective and is_feasible(model, point) else None)
    tighten_by_sums(inference, dict.fromkeys([*troubled_names(model), *open_names(model)]))
    if inference.infeasible:
        return None
    region = plain(dataclasses.replace(model, variables=inference.box))
    return region and with_capped_rows(region)


def compressed(model: Model, effort: str) -> Model:
    """Compress, and have the checker agree: a claim of optimality rests on this step."""
    result = compress_model(model, Options(effort), progress=False)
    check(model, result.model, result.certificate)
    return result.model


def relaxation_bound(model: Model) -> Number | None:
    """Return a lower bound on the objective, from the box or from checked multipliers of the relaxation."""
    goal = model.objective or {}
    bounds = [terms_range(goal, model.variables)[0]]
    if model.rows:
        program = FloatingLP(model, _BOUND_WORK)
        program.minimize()
        bounds.append(lower_bound(goal, program.multiples(), model.rows, model.variables))
        if bounds[-1] is None and (exact := program.exact_multiples()) is not None:
            bounds.append(lower_bound(goal, exact, model.rows, model.variables))
    best = max((bound for bound in bounds if bound is not None), default=None)
    return math.ceil(best) if best is not None and is_discrete(goal, model.variables) else best
