"""The two claims that keep less than all: a cutoff from a feasible point, and an objective with a loss."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction

from polykern.certificates.bounds import bounds_meter
from polykern.certificates.combinations import difference, upper_bound
from polykern.certificates.entries import Fit
from polykern.core.errors import CertificateError
from polykern.core.intervals import without_binary_powers
from polykern.core.model import Model, Row, Terms, Variable, evaluate, names_in, row
from polykern.core.numbers import Number, common_denominator, simplest


def cutoff_row(model: Model, point: Mapping[str, Number]) -> Row:
    """Return the row that says that the objective is at least as good as at a point."""
    objective = model.objective or {}
    value = evaluate(objective, point)
    return row("cutoff", objective, value, None) if model.maximize else row("cutoff", objective, None, value)


def proved_loss(model: Model, fit: Fit, box: Mapping[str, Variable]) -> Number:
    """Return the most by which the objective can find a point worse that the fitted one finds no worse.

    That is the spread of the rounding error over the feasible points of the box.
    """
    # In this unit the error has the objective's denominators, and mostly none.
    unit, meter = fit["scale"].denominator, bounds_meter(model)
    goal = {key: unit * value for key, value in (model.objective or {}).items()}
    error = without_binary_powers(difference(goal, dict(fit["terms"]), fit["scale"].numerator), box)
    above, below = (
        upper_bound(
            terms, [each._replace(factor=unit * each.factor) for each in multiples], model.rows, box, meter
        )
        for terms, multiples in ((error, fit["above"]), ({key: -n for key, n in error.items()}, fit["below"]))
    )
    if above is None or below is None:
        raise CertificateError("its rounding error has no bound")
    spread = Fraction(max(0, above + below), unit)
    # Two values differ by a whole number of steps. A loss of 0 would also promise that every tie stays.
    step = _step(model.objective or {}, box)
    return simplest(spread // step * step if step and spread >= step else spread)


def _step(terms: Terms, box: Mapping[str, Variable]) -> Number:
    """Return a number that divides the difference of any two values; 0 if we know none."""
    if not all(box[name].integer for name in names_in(terms)):
        return 0
    values = [value for key, value in terms.items() if key]
    return Fraction(math.gcd(*(value.numerator for value in values)), common_denominator(values))
