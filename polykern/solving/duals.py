"""Shadow prices and reduced costs, read off the proof of a linear program's optimum."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polykern.certificates.answers.presolve import Presolved, first_presolved
from polykern.certificates.fields import integer, integers
from polykern.core.model import Model
from polykern.core.numbers import Number
from polykern.core.rationals import from_fmpq, to_fmpq
from polykern.core.rows import is_linear_program


def duals_of(
    model: Model, proof: Mapping[str, Any], presolved: Presolved | None = None
) -> tuple[list[Number], dict[str, Number]] | None:
    """Return the change of the optimum per unit of each row's side, and of each variable's bound.

    Return ``None`` unless the model is a linear program, and the checked proof is one leaf on the
    normalized model (``presolved``, if at hand), whose rows are multiples of some of the model's.
    """
    is_one_leaf = (
        not proof["steps"]
        and len(proof["tree"]) == 1
        and proof["tree"][0].keys() == {"unit", "rows", "factors"}
    )
    if not is_one_leaf or not is_linear_program(model):
        return None
    places, (leaf,) = {row.name: place for place, row in enumerate(model.rows)}, proof["tree"]
    if len(places) < len(model.rows):
        numbered = [row._replace(name=str(place)) for place, row in enumerate(model.rows)]
        return duals_of(dataclasses.replace(model, rows=numbered), proof)
    presolved = presolved or first_presolved(model)
    # Until the end, all is over the leaf's unit: a gcd of such long numbers costs more than the rest.
    duals: list[Any] = [to_fmpq(0)] * len(places)
    unit = to_fmpq(integer(leaf["unit"], "a unit"))
    costs = {key[0][0]: to_fmpq(value) * unit for key, value in (model.objective or {}).items() if key}
    for position, factor in zip(integers(leaf["rows"], "rows"), integers(leaf["factors"], "factors")):
        name, terms, _, _ = (presolved.model or model).rows[position]
        source, key = model.rows[places[name]].terms, next(iter(terms))
        dual = to_fmpq(Fraction(terms[key], source[key]) * presolved.scale) * (
            factor if model.maximize else -factor
        )
        duals[places[name]] += dual
        for ((variable, _),), value in source.items():
            costs[variable] = costs.get(variable, 0) - dual * to_fmpq(value)
    return [from_fmpq(dual / unit) for dual in duals], {x: from_fmpq(n / unit) for x, n in costs.items()}
