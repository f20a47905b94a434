"""The stages that may follow a compression, and keep its optimal points: a new objective, or a QUBO.

Let f and g be objectives, and 0 < a < b. If one point is optimal both for f - a·g and for b·g - f, then at
every feasible point a·Δg <= Δf <= b·Δg, where Δ is the loss against that point. So the two losses are never
negative, and are 0 together: f and g have the same optimal points.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from polykern.certificates.answers.statuses import check_bound
from polykern.certificates.certificate import read_point, read_stages, read_terms
from polykern.certificates.fields import demand, integer, rational, sequence, typed
from polykern.certificates.qubo import BitForm, Qubo
from polykern.certificates.replay import about, changes_by
from polykern.certificates.second_look import second_look
from polykern.certificates.second_look.optima import look_at_optima
from polykern.core.model import Model, Terms, cost_at, difference, first_failure, names_in
from polykern.core.numbers import Number
from polykern.core.runtime import in_bulk


def blend(model: Model, terms: Terms, ratio: Number, is_upper: bool) -> Model:
    """Return the model with the objective f - a·g or, for the upper ratio, b·g - f."""
    lower = difference(model.objective or {}, terms, ratio)
    return dataclasses.replace(model, objective=difference({}, lower) if is_upper else lower)


def _point(stage: Mapping[str, Any], model: Model) -> dict[str, Number]:
    values = read_point(stage) or {}
    demand(values.keys() <= model.variables.keys(), "its point has a variable that the program lacks")
    return {name: values.get(name, 0) for name in model.variables}


def _with_same_argmin(model: Model, stage: Mapping[str, Any]) -> Model:
    terms: Terms = dict(read_terms(stage.get("terms")))
    demand(set(names_in(terms)) <= model.variables.keys(), "it has a variable that the program lacks")
    point = _point(stage, model)
    demand((failure := first_failure(model, point)) is None, f"its point does not meet {failure}")
    low, high = (rational(each, "a ratio") for each in sequence(stage.get("ratios"), "the ratios", 2))
    demand(0 < low < high, "its ratios are not positive and rising")
    for ratio, proof in zip((low, high), sequence(stage.get("proofs"), "the proofs", 2)):
        blended = blend(model, terms, ratio, ratio == high)
        check_bound(blended, typed(proof, dict, "a proof"), cost_at(blended, point))
    return dataclasses.replace(model, objective=terms)


def _as_qubo(model: Model, stage: Mapping[str, Any]) -> Model:
    pairs = (sequence(each, "a multiplier", 2) for each in sequence(stage.get("multipliers"), "multipliers"))
    multipliers = {integer(k, "a row", 0, len(model.rows)): rational(n, "a multiplier") for k, n in pairs}
    return Qubo(model, _point(stage, model), multipliers, typed(stage.get("proof"), dict, "a proof")).model()


def _compressed_again(model: Model, stage: Mapping[str, Any]) -> Model:
    demand(not {"fit", "substitute", "point"} & stage.keys(), "it does not keep all points")
    changes = changes_by(model, stage)
    second_look(changes.proved, changes)
    return changes.proved


@in_bulk()
def after_stages(model: Model, data: Mapping[str, Any]) -> Model:
    """Return the program that a certificate's stages prove, from the one that the rest of it proves."""
    for stage in read_stages(data):
        subject, apply = _STAGES[stage["rule"]]
        with about(subject):
            form = BitForm(model) if apply is _as_qubo else None
            result = apply(form.model if form else model, stage)
        look_at_optima(model, result, form.values if form else {})
        model = result
    return model


_STAGES = {
    "argmin": ("the rounded objective", _with_same_argmin),
    "compress": ("the second compression", _compressed_again),
    "qubo": ("the QUBO", _as_qubo),
}
