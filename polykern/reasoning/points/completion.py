"""An exact point near a floating-point guess: round the integers, and solve exactly for the rest."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction

from polykern.certificates.bounds import intersection
from polykern.core.bulk import in_bulk
from polykern.core.intervals import times
from polykern.core.model import Model, Row, Variable, between, cost_at, evaluate, is_feasible
from polykern.core.numbers import Number, simplest
from polykern.core.rows import clamped, fixed, nonlinear_names, substituted
from polykern.reasoning.lp.deciding import Verdict, decide

_TOLERANCE = Fraction(1, 10**6)
_DENOMINATORS = (10**2, 10**4, 10**9)
_SHRINKINGS = (1 - _TOLERANCE / 100, 1 - _TOLERANCE, 1 + _TOLERANCE)
# For the exact simplex, where the basis of HiGHS is not exactly right.
_SIMPLEX_WORK = 3_000_000


def best_given(
    model: Model,
    values: Mapping[str, Number],
    start: Mapping[str, Number] | None = None,
    work: int | None = None,
) -> Verdict:
    """Minimise over the other variables, which must be continuous and then occur only linearly."""
    rest = fixed(model, values)
    variables = {
        name: kind._replace(integer=False) for name, kind in model.variables.items() if name not in values
    }
    rows: list[Row] = []
    for row in rest.rows:
        if len(row.terms) > 1:
            rows.append(row)
        elif row.terms:  # a bound, however large its big M was
            ((((name, _),), value),) = row.terms.items()
            ends = times(value if value in (1, -1) else 1 / Fraction(value), (row.low, row.high))
            low, high = intersection(variables[name][:2], ends)
            if low is not None and high is not None and low > high:
                return Verdict("infeasible")
            variables[name] = Variable(low, high, False)
        elif not between(0, row.low, row.high):
            return Verdict("infeasible")
    # Switches that are off hold most variables at 0.
    zeros = {name: 0 for name, (low, high, _) in variables.items() if low == high == 0}
    variables = {name: kind for name, kind in variables.items() if name not in zeros}
    rows = [row._replace(terms=substituted(row.terms, zeros)) for row in rows]
    goal = {key: value for key, value in substituted(rest.objective or {}, zeros).items() if key}
    near = start and {name: start[name] for name in variables}
    verdict = decide(Model(variables, rows, goal), near, work)
    status, point = verdict.status, verdict.point
    if point is None:
        return Verdict(status)
    both = {**values, **zeros, **point}
    return Verdict(status, {name: simplest(both[name]) for name in model.variables})


def _roundings(model: Model, guess: Mapping[str, Number]) -> Iterator[dict[str, Number]]:
    """Round the integer variables to the nearest, and then up: a switch at 10^-7 was meant to be on."""
    kinds = {name: kind for name, kind in model.variables.items() if kind.integer}
    nearest = {name: clamped(round(guess[name]), kind) for name, kind in kinds.items()}
    yield nearest
    upwards = {name: clamped(math.ceil(guess[name]), kind) for name, kind in kinds.items()}
    if upwards != nearest:
        yield upwards


def _in_products(model: Model, guess: Mapping[str, Number], names: list[str]) -> Iterator[dict[str, Number]]:
    """Yield values for continuous variables in products: simple fractions, then slightly moved ones."""
    simple = [
        {name: Fraction(guess[name]).limit_denominator(most) for name in names} for most in _DENOMINATORS
    ]
    moved = [{name: value * factor for name, value in simple[-1].items()} for factor in _SHRINKINGS]
    for values in simple + moved if names else [{}]:
        yield {name: clamped(simplest(value), model.variables[name]) for name, value in values.items()}


@in_bulk()
def completed(model: Model, guess: Mapping[str, Number]) -> dict[str, Number] | None:
    """Return a feasible point of a minimisation near a guess, or ``None`` if we find none."""
    for integers in _roundings(model, guess):
        if len(integers) == len(model.variables):
            points = [integers]
        else:
            names = nonlinear_names(model) and nonlinear_names(fixed(model, integers))
            choices = _in_products(model, guess, names)
            verdicts = (best_given(model, {**integers, **each}, guess, _SIMPLEX_WORK) for each in choices)
            points = [verdict.point for verdict in verdicts if verdict.point is not None]
        if feasible := [point for point in points if is_feasible(model, point)]:
            return min(feasible, key=lambda point: cost_at(model, point))
    return None


def is_as_good(model: Model, point: Mapping[str, Number], guess: Mapping[str, Number]) -> bool:
    """Tell whether a point is no worse than the guess, but for the solver's tolerance in continuous terms."""
    objective = model.objective or {}
    scale = sum(
        abs(Fraction(value)) + abs(Fraction(evaluate({key: value}, guess)))
        for key, value in objective.items()
        if not all(model.variables[name].integer for name, _ in key)
    )
    return evaluate(objective, point) <= evaluate(objective, guess) + 4 * _TOLERANCE * scale
