"""Linear rows times a variable, where the model has every product that this needs.

A solver sees each product as a variable of its own, and would not know that these rows hold. This is
the first level of the reformulation-linearization technique of Sherali and Adams.
"""

from __future__ import annotations

import dataclasses

from polykern.core.intervals import without_binary_powers
from polykern.core.model import BINARY, Model, Row, collect, degree, is_linear, monomial, row
from polykern.core.rows import all_terms

# The new rows may have this many times the terms of the model.
_GROWTH = 4


def with_multiplied_rows(model: Model) -> Model:
    """Return a model on bounded variables with further rows, which all of its points meet."""
    partners: dict[str, set[str]] = {
        name: {name} if kind == BINARY else set() for name, kind in model.variables.items()
    }
    for key in (key for terms in all_terms(model) for key in terms if degree([key]) == 2):
        partners[key[0][0]].add(key[-1][0])
        partners[key[-1][0]].add(key[0][0])
    rows, room = list(model.rows), _GROWTH * sum(map(len, all_terms(model)))
    for source in (each for each in model.rows if len(each.terms) > 1 and is_linear(each.terms)):
        for name in sorted(set.intersection(*(partners[key[0][0]] for key in source.terms))):
            if (room := room - 2 * len(source.terms)) > 0:
                rows += _multiples(source, name, model)
    return dataclasses.replace(model, rows=rows)


def _multiples(source: Row, name: str, model: Model) -> list[Row]:
    """Multiply each side of a row by a variable's distance from each of its bounds."""
    low, high, _ = model.variables[name]
    factors = [(1, low or 0)] if source.low == source.high else [(1, low or 0), (-1, high or 0)]
    sides = (
        [(source.low, 0, 0)] if source.low == source.high else [(source.low, 0, None), (source.high, None, 0)]
    )
    rows = []
    for sign, end in factors:
        for side, least, most in (each for each in sides if each[0] is not None):
            excess = [*source.terms.items(), ((), -(side or 0))]
            pairs = [(monomial([*key, (name, 1)]), sign * n) for key, n in excess] + [
                (key, -sign * end * n) for key, n in excess
            ]
            rows.append(row(source.name, without_binary_powers(collect(pairs), model.variables), least, most))
    return [each for each in rows if each.terms]
