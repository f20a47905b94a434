"""Solving for one variable by bisection: in a program that has no other, or at each point of the others' box.

A polynomial p is monotone on the integers between the sign changes of p(x + 1) - p(x), whose degree is lower.
So bisection finds all its own sign changes, exactly, and for many polynomials at once.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from polykern.core.intervals import terms_range
from polykern.core.model import (
    Domain,
    Model,
    Row,
    Terms,
    degree,
    evaluate,
    is_feasible,
    less_constant,
    names_in,
)
from polykern.core.rows import all_terms, magnitude, span
from polykern.core.worker import report
from polykern.lp.equations import Array
from polykern.solving.method import (
    Bound,
    Budget,
    Evidence,
    Method,
    Plan,
    Point,
    Ray,
    Request,
    Role,
    Stepwise,
    Structure,
)

_BATCH, _MOST_DEGREE, _MOST_VARIABLES = 2**13, 16, 12
# The seconds of one operation on an entry of an array, and how much slower long integers are.
_ENTRY_SECONDS, _LONG = 1e-9, 50


def _at(coefficients: list[Any], x: Array) -> Array:
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value


def _slope(coefficients: list[Any]) -> list[Any]:
    """Return the coefficients of p(x + 1) - p(x)."""
    top = len(coefficients)
    return [sum(math.comb(n, k) * coefficients[n] for n in range(k + 1, top)) for k in range(top - 1)]


def _first_like_end(coefficients: list[Any], start: Array, end: Array) -> Array:
    """Return the first point of a monotone piece at which p >= 0 is as true as at its end."""
    last, point = _at(coefficients, end) >= 0, end
    for bit in reversed(range(int((end - start).max()).bit_length())):
        trial = np.maximum(point - (1 << bit), start)
        point = point + ((_at(coefficients, trial) >= 0) == last) * (trial - point)
    return point


def sign_changes(coefficients: list[Any], low: Array, high: Array) -> list[Array]:
    """Return one point of a range for each degree, ascending; only at these can p >= 0 change its truth.

    The coefficients start with the constant, and are numbers or arrays.

    >>> [int(x[0]) for x in sign_changes([6, -7, 1], np.array([-9]), np.array([9]))]
    [2, 6]
    """
    if len(coefficients) <= 1:
        return []
    pieces = itertools.pairwise([low, *sign_changes(_slope(coefficients), low, high), high])
    return [_first_like_end(coefficients, start, end) for start, end in pieces]


def _coefficients(terms: Terms, name: str) -> list[Terms]:
    """Return a polynomial's coefficients in one variable, from the constant on."""
    parts: list[Terms] = [{} for _ in range(1 + max((dict(key).get(name, 0) for key in terms), default=0))]
    for key, value in terms.items():
        parts[dict(key).get(name, 0)][tuple(factor for factor in key if factor[0] != name)] = value
    return parts


def _in_one_variable(model: Model, budget: Budget, name: str) -> bool:
    """Try the points at which a row or the objective's slope changes its sign."""
    sides = [
        less_constant(row.terms, side + k)
        for row in model.rows
        for side, k in ((row.low, 0), (row.high, 1))
        if side is not None
    ]
    *polynomials, goal = (
        [part.get((), 0) for part in _coefficients(each, name)] for each in (*sides, model.objective or {})
    )
    polynomials.append(_slope(goal) or [0])
    # Past Cauchy's bound, no sign changes.
    far = 3 + magnitude(model.variables[name]) + max(abs(int(n)) for each in polynomials for n in each)
    low, high, _ = model.variables[name]
    ends = [np.array([end], object) for end in (-far if low is None else low, far if high is None else high)]
    changes = {int(x[0]) for each in polynomials for x in (*ends, *sign_changes(each, *ends))}
    others = {other: domain.low or 0 for other, domain in model.variables.items()}
    points = (others | {name: x} for x in sorted({x - k for x in changes for k in (0, 1)}, key=abs))
    feasible = [point for point in points if is_feasible(model, point)]
    best = min(feasible, key=lambda point: evaluate(model.objective or {}, point), default=None)
    for way, end in ((-1, low), (1, high)):
        falls = len(goal) > 1 and goal[-1] * way ** (len(goal) - 1) < 0
        if end is None and falls and is_feasible(model, start := others | {name: way * far}):
            report(Ray(start, {name: way}))
            return True
    if best is not None:
        report(Point(best))
    report(Bound(math.inf if best is None else evaluate(model.objective or {}, best)))
    return True


def _plan_one_variable(structure: Structure, request: Request) -> Plan | None:
    if (
        len(structure.free) == 1
        and structure.products
        and not structure.continuous
        and structure.degree <= _MOST_DEGREE
    ):
        # On a bounded range, the methods that leave a certificate go first.
        return Plan(0.3 if structure.is_finite else 0.005, math.inf, Evidence.SEARCH, Role.ASSISTANT)
    return None


class _Choice(NamedTuple):
    """An equation and the variable to solve it for, with the type of the arrays and the seconds a point."""

    seconds: float
    row: Row
    name: str
    dtype: Any
    point_seconds: float


def _choice(model: Model) -> _Choice | None:
    """Return the cheapest way to solve for a variable at each point of the others' box."""
    sizes = {name: int(span(domain)) + 1 for name, domain in model.variables.items()}
    top = max(map(degree, all_terms(model)))
    wider = {name: Domain(0, magnitude(domain) + top + 2) for name, domain in model.variables.items()}
    sums = [
        terms_range({key: abs(int(n)) for key, n in terms.items()}, wider)[1] or 0
        for terms in all_terms(model)
    ]
    largest = (
        4
        * max(
            *sums,
            *(each.high or 0 for each in wider.values()),
            *(abs(int(side or 0)) for row in model.rows for side in row[2:]),
        )
        * 2**top
    )
    dtype, choices = np.int64 if largest < 2**63 else object, []
    for row in (row for row in model.rows if row.low == row.high):
        for name in names_in(row.terms):
            order, points = len(_coefficients(row.terms, name)) - 1, math.prod(sizes.values()) // sizes[name]
            steps = sum(k * (2 * k + 6) for k in range(1, order + 1)) * sizes[name].bit_length() + 4 * len(
                row.terms
            )
            each = steps * _ENTRY_SECONDS * (_LONG if dtype is object else 1)
            if points < 2**40 and sizes[name] > 16:
                choices.append(_Choice(points * each, row, name, dtype, each))
    return min(choices, key=lambda choice: choice.seconds, default=None)


def _values(terms: Terms, points: Mapping[str, Array]) -> Any:
    return sum(math.prod((points[name] ** n for name, n in key), start=value) for key, value in terms.items())


class LastVariable(Stepwise):
    """The search of a box, in which one equation gives the last variable."""

    def steps(self) -> Iterator[float]:
        model, choice = self.model, _choice(self.model)
        assert choice is not None
        others = {
            name: domain for name, domain in model.variables.items() if name != choice.name and span(domain)
        }
        parts = _coefficients(less_constant(choice.row.terms, choice.row.low or 0), choice.name)
        count, (low, high, _) = (
            math.prod(int(span(each)) + 1 for each in others.values()),
            model.variables[choice.name],
        )
        for first in range(0, count, _BATCH):
            index, points = np.arange(first, min(count, first + _BATCH)), {}
            for name, domain in others.items():
                index, digit = np.divmod(index, int(span(domain)) + 1)
                points[name] = digit.astype(choice.dtype) + domain.low
            ends = [np.full(len(index), end, choice.dtype) for end in (low, high)]
            coefficients = [_values(part, points) + 0 * ends[0] for part in parts]
            for start, end in itertools.pairwise(
                [ends[0], *sign_changes(_slope(coefficients), *ends), ends[1]]
            ):
                # Here p is monotone, so its roots are one run of integers.
                signs = np.where(_at(coefficients, start) > _at(coefficients, end), -1, 1)
                rising = [signs * each for each in coefficients]
                x, places = _first_like_end(rising, start, end), np.arange(len(index))
                while len(
                    places := places[
                        (x[places] <= end[places]) & (_at([c[places] for c in rising], x[places]) == 0)
                    ]
                ):
                    self._try({name: each[places] for name, each in (points | {choice.name: x}).items()})
                    x = x + 1
                    yield 200
            yield len(index) * choice.point_seconds * 10**6
        report(Bound(self.incumbent))

    def _try(self, points: Mapping[str, Array]) -> None:
        """Offer the best of some points that meets all rows."""
        zero = 0 * next(iter(points.values()))
        holds = zero == 0
        for _, terms, low, high in self.model.rows:
            values = _values(terms, points)
            holds &= (True if low is None else values >= low) & (True if high is None else values <= high)
        if len(places := np.flatnonzero(holds)):
            values = (_values(self.model.objective or {}, points) + zero)[places]
            best = places[values.argmin()]
            point = {name: domain.low or 0 for name, domain in self.model.variables.items()}
            self.offer(point | {name: int(each[best]) for name, each in points.items()}, int(values.min()))


def _plan_last_variable(structure: Structure, request: Request) -> Plan | None:
    is_small = 1 < len(structure.free) <= _MOST_VARIABLES and structure.degree <= _MOST_DEGREE
    if is_small and structure.is_finite and structure.products and (choice := structure.fact(_choice)):
        return Plan(
            0.26 + min(choice.seconds, 100), 20 if choice.seconds < 100 else 1, Evidence.SEARCH, Role.PROVER
        )
    return None


ONE_VARIABLE = Method(
    "roots",
    "the roots of the rows",
    _plan_one_variable,
    lambda turn: turn.search(_in_one_variable, *turn.structure.free),
    is_solver=False,
)
LAST_VARIABLE = Method(
    "roots",
    "solving for the last variable",
    _plan_last_variable,
    lambda turn: turn.resume(LastVariable),
    is_solver=False,
)
