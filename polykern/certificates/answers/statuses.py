"""The status that a certificate proves of a model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from polykern.certificates.answers.rays import check_ray
from polykern.certificates.answers.regions import Floor, first_region
from polykern.certificates.answers.trees import cost_floors
from polykern.certificates.fields import demand, rational, sequence, typed
from polykern.certificates.replay import about
from polykern.core.model import Model, cost_at, first_failure
from polykern.core.numbers import Number, shorten

STATUSES = ("optimal", "infeasible", "unbounded")


def checked_answer(model: Model, answer: Any) -> tuple[str, dict[str, Number] | None]:
    """Return the status and the point of a certificate's ``answer``, or refuse it."""
    with about("the certificate does not prove its answer for this program"):
        status = typed(typed(answer, dict, "the answer").get("status"), str, "the status")
        demand(status in STATUSES, f"there is no status {shorten(status)}")
        point, cost = None, math.inf
        if status != "infeasible":
            point = {
                name: rational(value, "a value") for name, value in _by_name(answer, "point", model).items()
            }
            demand((failure := first_failure(model, point)) is None, f"its point does not meet {failure}")
            cost = cost_at(model, point)  # type: ignore[assignment]
        if status == "unbounded":
            curve = {
                name: [rational(value, "a coefficient of the ray") for value in sequence(values, "the ray")]
                for name, values in _by_name(answer, "ray", model).items()
            }
            check_ray(model, curve)
        else:
            _check_floor(model, typed(answer.get("proof"), dict, "the proof"), cost)
        return status, point


def _by_name(answer: Mapping[str, Any], field: str, model: Model) -> dict[str, Any]:
    values = typed(answer.get(field), dict, f"the {field}")
    for name in sorted(values.keys() ^ model.variables.keys()):
        demand(False, f"only one of its {field} and the program has the variable {shorten(name)}")
    return {name: values[name] for name in model.variables}


def _check_floor(model: Model, proof: Mapping[str, Any], cost: Floor) -> None:
    missing = "a feasible point" if cost == math.inf else "a better point"
    for count, floor in enumerate(cost_floors(first_region(model), proof), 1):
        demand(floor >= cost, f"leaf {count} of its tree does not rule out {missing}")
