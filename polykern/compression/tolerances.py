"""What the tolerances of a floating-point solver can do to a model.

HiGHS and SCIP take a value within 10^-6 of an integer for that one, and a row within 10^-6 of its side, or
of a millionth of its side, for one that holds. We ask how far that lets each row move. This is a rule of
thumb: it proves no answer right.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction

from polykern.core.conditions import as_indicator
from polykern.core.model import Model, Monomial, Row, Variable, names_in, objective_row, row_bits, unit_bits
from polykern.core.numbers import Number, absolute, common_denominator, format_rough, shorten
from polykern.core.rows import magnitude
from polykern.reasoning.solver_limits import (
    TOLERANCE_BITS,
    Obstacle,
    bound_advice,
    doubles_obstacle,
    is_wide,
)

_TOLERANCE = Fraction(1, 10**6)
# A continuous variable may move by this share of the smallest amount in the model.
_HARMLESS = Fraction(1, 100)
# From here on, the rounding errors of doubles come near the tolerance.
_WIDEST_BITS = 30
_CARRY = re.compile(r"c+arry\d+_(ge|le)?\d+(_\d+)?")
_EXACT_SOLVER = "polykern solve gives the exact answer"


def has_carry(row: Row) -> bool:
    """Tell by its variables' names whether a row is a digit row."""
    return any(_CARRY.fullmatch(name) for key in row.terms for name, _ in key)


def tolerance_obstacle(model: Model, may_keep_less: bool = False) -> Obstacle | None:
    """Return the first reason not to trust tolerances; ``may_keep_less`` lets it advise ``keep``.

    >>> [tolerance_obstacle(Model({"x": Variable(0, 1)}, [], {(("x", 1),): 10**n})) is None for n in (6, 7)]
    [True, False]
    """
    return next(_obstacles(model, may_keep_less), None) or doubles_obstacle(model, may_keep_less)


def _obstacles(model: Model, may_keep_less: bool) -> Iterator[Obstacle]:
    finest = _finest_amount(model)
    for row in model.rows:
        if indicator := as_indicator(row, model.variables):
            row = indicator.row  # solvers branch on its switch, and multiply nothing by it
        names = names_in(row.terms)
        wide = next((name for name in names if is_wide(model.variables[name])), None)
        advice = _EXACT_SOLVER if wide is None else bound_advice(wide, may_keep_less)
        if has_carry(row):
            yield Obstacle(
                f"row {shorten(row.name)} is a digit row, which presolve may join again", _EXACT_SOLVER
            )
        elif cause := _movement(row, model.variables, finest):
            yield Obstacle(f"row {shorten(row.name)}: {cause}", advice)
    goal = objective_row(model.objective or {})
    if (bits := max(row_bits(goal), unit_bits(goal))) > TOLERANCE_BITS:
        cause = f"the objective: its values can differ by less than a tolerance ({bits} bits)"
        yield Obstacle(cause, f"--objective-bits {TOLERANCE_BITS} rounds it, with a proved loss")
    for name, kind in model.variables.items():
        if magnitude(kind) >> _WIDEST_BITS:
            yield Obstacle(
                f"a bound of {shorten(name)} is {format_rough(magnitude(kind))}",
                bound_advice(name, may_keep_less),
            )


def _movement(row: Row, variables: Mapping[str, Variable], finest: Number) -> str:
    """Say how far tolerances can move a row, if that is too far."""
    by_integers = sum(_size(value) * _slope(key, variables) for key, value in row.terms.items())
    side = max(_size(row.low or 0), _size(row.high or 0))
    continuous = {key: _size(value) for key, value in row.terms.items() if _is_continuous(key, variables)}
    if not continuous:
        # The row's value at a rounded point is a whole number of units, so less than one does no harm.
        units = (
            (by_integers + max(1, side))
            * _TOLERANCE
            * common_denominator([*row.terms.values(), row.low, row.high])
        )
        return (
            f"errors of 10^-6 can move it by {format_rough(units)} of its units"
            if row.terms and units >= 1
            else ""
        )
    key = min(continuous, key=continuous.__getitem__)
    distance = (by_integers + max(1, side if by_integers else 0)) * _TOLERANCE / continuous[key]
    if distance < _HARMLESS * finest:
        return ""
    return f"errors of 10^-6 let {shorten(key[0][0])} move by {format_rough(distance)}"


def _size(value: Number) -> Number:
    return absolute(value)


def _is_continuous(key: Monomial, variables: Mapping[str, Variable]) -> bool:
    return not all(variables[name].integer for name, _ in key)


def _slope(key: Monomial, variables: Mapping[str, Variable]) -> int:
    """Bound how fast a monomial changes with its integer variables. A missing bound counts as 1."""
    sizes = [max(1, magnitude(variables[name])) for name, _ in key]
    value = math.prod(size ** min(exponent, 64) for size, (_, exponent) in zip(sizes, key))
    return sum(
        exponent * value // size for size, (name, exponent) in zip(sizes, key) if variables[name].integer
    )


def _finest_amount(model: Model) -> Number:
    """Return the smallest amount, up to 1, that a side or a bound asks of a continuous variable."""
    amounts: list[Number] = [1]
    for low, high, integer in model.variables.values():
        amounts += [_size(end) for end in (low, high) if end and not integer]
    for _, terms, low, high in model.rows:
        sizes = [_size(value) for key, value in terms.items() if _is_continuous(key, model.variables)]
        amounts += [Fraction(_size(side), max(sizes)) for side in (low, high) if side and sizes]
    return min(amounts)
