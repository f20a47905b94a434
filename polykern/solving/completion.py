"""An exact point near a floating-point solver's guess. Runs in a worker."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from flint import fmpq_mat

from polykern.core.model import Model, Monomial, between, evaluate, is_feasible
from polykern.core.numbers import Number, simplest
from polykern.core.rationals import from_fmpq, to_fmpq
from polykern.core.rows import fixed, nonlinear_names
from polykern.solving.relaxation import Relaxation

__all__ = ["FEW_ROWS", "completed", "is_as_good"]

#: An exact linear program with this many rows takes a moment.
FEW_ROWS = 50
_TOLERANCE = Fraction(1, 10**6)
_ROUNDING = Fraction(1, 10**9)
_MOST_ENTRIES = 2 * 10**7  # of a dense matrix
_DENOMINATORS = (10**2, 10**4, 10**9)
_SHRINKINGS = (1 - _TOLERANCE / 100, 1 - _TOLERANCE, 1 + _TOLERANCE)


def _candidates(guess: Mapping[str, Number], names: list[str]) -> list[dict[str, Number]]:
    """List values to try for variables that occur in products: simple fractions, then slightly moved ones."""
    simple = [
        {name: Fraction(guess[name]).limit_denominator(most) for name in names} for most in _DENOMINATORS
    ]
    moved = [{name: value * factor for name, value in simple[-1].items()} for factor in _SHRINKINGS]
    return (
        [{name: simplest(value) for name, value in each.items()} for each in simple + moved]
        if names
        else [{}]
    )


def _end_at(value: Number, low: Number | None, high: Number | None, scale: Number) -> Number | None:
    """Return the end that a value has reached, but for rounding errors in numbers of this scale."""
    slack = _ROUNDING * (1 + scale)
    return (
        low
        if low is not None and value <= low + slack
        else high
        if high is not None and value >= high - slack
        else None
    )


def _vertex(model: Model, guess: Mapping[str, Number]) -> dict[str, Number] | None:
    """Solve the linear rows that the guess meets with equality, for the variables that are at no bound."""
    point = {name: guess[name] for name in model.variables}
    ends = {name: _end_at(point[name], low, high, 0) for name, (low, high, _) in model.variables.items()}
    point.update({name: end for name, end in ends.items() if end is not None})
    inner = [name for name, end in ends.items() if end is None]
    for name in inner:
        point[name] = simplest(Fraction(point[name]).limit_denominator(10**6))
    tight = []
    for _, terms, low, high in model.rows:
        scale = sum(abs(Fraction(value * guess[key[0][0]])) for key, value in terms.items())
        if (side := _end_at(evaluate(terms, guess), low, high, scale)) is not None:
            tight.append((terms, side - evaluate(terms, point)))
    if not any(gap for _, gap in tight):
        return point
    if len(tight) * len(inner) > _MOST_ENTRIES:
        return None
    columns: dict[Monomial, int] = {((name, 1),): column for column, name in enumerate(inner)}
    system = fmpq_mat(len(tight), len(inner) + 1)
    for line, (terms, gap) in enumerate(tight):
        system[line, len(inner)] = to_fmpq(gap)
        for key in terms.keys() & columns.keys():
            system[line, columns[key]] = to_fmpq(terms[key])
    reduced, rank = system.rref()
    column = 0
    for line in range(rank):
        column = next(j for j in range(column, len(inner) + 1) if reduced[line, j])
        if column == len(inner):
            return None
        point[inner[column]] = simplest(point[inner[column]] + from_fmpq(reduced[line, len(inner)]))
    return point


def _optimum(model: Model, guess: Mapping[str, Number]) -> dict[str, Number] | None:
    program = Relaxation(model, guess)
    if not program.make_feasible():
        return None
    program.minimum(model.objective or {})
    return {name: program.value(name) for name in model.variables}


def completed(model: Model, guess: Mapping[str, Number]) -> dict[str, Number] | None:
    """Return a feasible point of a minimisation with the guess's integer values, or ``None`` if we find none.

    Variables that occur only linearly are set by an exact linear program. With many rows that is slow, so
    the vertex that the guess stands at is tried first.
    """
    integers = {name: guess[name] for name, kind in model.variables.items() if kind.integer}
    rest = fixed(model, integers)
    found = []
    for values in _candidates(guess, nonlinear_names(rest)):
        for name, value in values.items():
            low, high, _ = model.variables[name]
            if not between(value, low, high):
                values[name] = min(
                    (end for end in (low, high) if end is not None), key=lambda end: (end - value) ** 2
                )
        linear = fixed(rest, values)
        point = None if len(model.rows) <= FEW_ROWS else _vertex(linear, guess)
        if point is None or not is_feasible(model, point) or not is_as_good(model, point, guess):
            point = _optimum(linear, guess)
        if point is not None and is_feasible(model, point):
            found.append(point)
    return min(found, key=lambda point: evaluate(model.objective or {}, point), default=None)


def is_as_good(model: Model, point: Mapping[str, Number], guess: Mapping[str, Number]) -> bool:
    """Tell whether a point is no worse than the guess, but for the solver's tolerance in continuous terms."""
    objective = model.objective or {}
    scale = sum(
        abs(Fraction(value)) + abs(Fraction(evaluate({key: value}, guess)))
        for key, value in objective.items()
        if not all(model.variables[name].integer for name, _ in key)
    )
    return evaluate(objective, point) <= evaluate(objective, guess) + 4 * _TOLERANCE * scale
