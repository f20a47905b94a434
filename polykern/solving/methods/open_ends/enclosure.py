"""What can be proved about variables that lack a bound. Every model here is a plain minimisation.

References
----------
A. Schrijver, Theory of Linear and Integer Programming (1986), section 17.1.
"""

from __future__ import annotations

import dataclasses
import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polykern.core.intervals import terms_range, total
from polykern.core.model import Model, Terms, Variable, names_in
from polykern.core.numbers import Number
from polykern.core.rows import magnitude, nonlinear_names, open_names
from polykern.reasoning.lp.simplex import Relaxation


def _closed(kind: Variable, low: Number, high: Number) -> Variable:
    """Fill in the missing ends, keeping the range non-empty."""
    least = min(low, high if kind.high is None else kind.high) if kind.low is None else kind.low
    return Variable(least, max(high, least) if kind.high is None else kind.high)


def within(model: Model, centre: Mapping[str, int], radius: int) -> Model:
    """Close each open end at ``radius`` from the centre, which is first moved inside the bounds."""
    variables = dict(model.variables)
    for name in open_names(model):
        low, high, _ = kind = variables[name]
        middle: Number = centre.get(name, 0)
        middle = max(middle, low) if low is not None else middle if high is None else min(middle, high)
        variables[name] = _closed(kind, middle - radius, middle + radius)
    return dataclasses.replace(model, variables=variables)


def _root_radius(part: Terms, constant: Number = 0) -> int:
    """Bound the roots of a polynomial in one variable (Fujiwara), by a power of two."""
    *others, (top, lead) = sorted([(0, constant), *((key[0][1], value) for key, value in part.items())])
    ratios = {top - n: math.ceil(abs(Fraction(value) / lead)) for n, value in others}
    return 2 << max(-(-ratio.bit_length() // gap) for gap, ratio in ratios.items())


def _rises(part: Terms, direction: int) -> bool:
    """Tell whether a polynomial in one variable grows without end in a direction."""
    key = max(part)
    return part[key] * (direction if key[0][1] % 2 else 1) > 0


def _floor(name: str, part: Terms, kind: Variable) -> Number | None:
    """Bound a polynomial in one variable from below: past its roots it has the sign of its first term."""
    if any(end is None and not _rises(part, direction) for end, direction in zip(kind, (-1, 1))):
        return None
    radius = _root_radius(part)
    return terms_range(part, {name: _closed(kind, -radius, radius)})[0]


def polynomial_bounds(model: Model) -> Model:
    """Bound the variables whose own terms outgrow a row, as x and y do in x^2 - 6x + y^4 + y <= 10."""
    variables = dict(model.variables)
    curved = set(nonlinear_names(model)) & set(open_names(model))
    for _, terms, low, high in model.rows:
        for sign, side in ((1, high), (-1, low)):
            if side is None or curved.isdisjoint(names_in(terms)):
                continue
            parts: dict[str | None, Terms] = defaultdict(dict)
            for key, value in terms.items():
                parts[key[0][0] if len(key) == 1 else None][key] = sign * value
            rest = terms_range(parts.pop(None, {}), variables)
            floors: dict[Any, Any] = {
                name: _floor(name, part, variables[name]) for name, part in parts.items() if name
            }
            least = total([rest, *((floor, None) for floor in floors.values())])[0]
            for name in floors if least is not None else ():
                radius = _root_radius(parts[name], least - floors[name] - sign * side)
                variables[name] = _closed(variables[name], -radius, radius)
    return dataclasses.replace(model, variables=variables)


def relaxation_bounds(model: Model) -> tuple[Model, dict[str, int]] | None:
    """Return the model with the bounds that its relaxation proves, and a point near the relaxation's optimum.

    Return ``None`` if that proves it infeasible. All variables are integer.
    """
    program = Relaxation(model)
    if not program.make_feasible():
        return None
    program.minimum(model.objective or {})
    centre = {name: round(program.value(name)) for name in model.variables}
    variables = dict(model.variables)
    for name in open_names(model):
        low, high, _ = variables[name]
        if low is None and (least := program.minimum({((name, 1),): 1})) is not None:
            low = math.ceil(least)
        if high is None and (least := program.minimum({((name, 1),): -1})) is not None:
            high = math.floor(-least)
        if low is not None and high is not None and low > high:
            return None
        variables[name] = Variable(low, high)
    return dataclasses.replace(model, variables=variables), centre


def optimum_radius(model: Model) -> int | None:
    """Bound the open variables of some optimal point, or of some feasible point if none is optimal.

    Return ``None`` unless they occur only linearly. For any values of the others, the k open variables meet
    an integer system Ax <= b. Its integer hull is spanned by points and rays with entries at most (k + 1)
    times the largest subdeterminant of [A b], and Hadamard's inequality bounds that.
    """
    names = open_names(model)
    if not set(names).isdisjoint(nonlinear_names(model)):
        return None
    squares: dict[Any, Any] = {((name, 1),): 1 for name in names}
    sides: Any = 1 + sum(magnitude(model.variables[name]) ** 2 for name in names)
    for _, terms, low, high in model.rows:
        rest = {key: value for key, value in terms.items() if key not in squares}
        if len(rest) < len(terms):
            # Two sides of one row may both be in a submatrix.
            side = magnitude(Variable(low, high)) + magnitude(Variable(*terms_range(rest, model.variables)))
            sides += 2 * side**2
            for key in terms.keys() - rest.keys():
                squares[key] += terms[key] ** 2 * ((low is not None) + (high is not None))
    return (len(names) + 1) * (math.isqrt(sides * math.prod(squares.values())) + 1)


def relaxation_falls(model: Model) -> bool:
    """Tell whether the relaxation has points of ever lower value."""
    program = Relaxation(model)
    return program.make_feasible() and program.minimum(model.objective or {}) is None
