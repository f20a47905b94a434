"""Which numbers each solver can take: sizes, tolerances and big Ms.

HiGHS and SCIP take a value within 10^-6 of an integer for that one, and a row within 10^-6 of its side, or
of a millionth of its side, for one that holds. We ask how far that lets each row move. This is a rule of
thumb: it proves no result right.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from polykern.core.conditions import as_indicator
from polykern.core.intervals import monomial_range
from polykern.core.model import (
    Domain,
    Model,
    Monomial,
    Row,
    Terms,
    cleared,
    is_variable,
    names_in,
    objective_row,
    row_bits,
    unit_bits,
)
from polykern.core.numbers import Number, absolute, common_denominator, format_rough, shorten, to_number
from polykern.core.rows import is_integral, magnitude

#: CP-SAT keeps every bound and activity within half of the range of a signed 64-bit integer.
CPSAT_BITS = 62
#: A double holds every integer of this many bits.
DOUBLE_BITS = 53
#: HiGHS and SCIP accept errors of one part in 10^6: in numbers of this many bits, that is about one unit.
TOLERANCE_BITS = 20
#: A variable with a bound this far out is as good as unbounded, for a big M.
WIDE = 2**14


def is_wide(domain: Domain) -> bool:
    """Tell whether a variable lacks a bound, or has one far out."""
    low, high, _ = domain
    return low is None or high is None or high > WIDE - 1 or low < 1 - WIDE


class Obstacle(NamedTuple):
    """The row or bound that keeps a model from a limit, and what to do about it."""

    cause: str
    advice: str

    def __str__(self) -> str:
        return f"{self.cause}; {self.advice}"


def bound_advice(name: str, may_keep_less: bool) -> str:
    """Say how a variable can get a better bound."""
    if may_keep_less:
        return f"--keep optimum may bound {shorten(name)}"
    return f"give {shorten(name)} tighter bounds, or use polykern solve"


def _far_bound(name: str, size: Number, may_keep_less: bool) -> Obstacle:
    return Obstacle(f"a bound of {shorten(name)} is {format_rough(size)}", bound_advice(name, may_keep_less))


def _cleared_rows(model: Model) -> Iterator[Row]:
    return map(cleared, [objective_row(model.objective or {}), *model.rows])


def activity(terms: Terms, variables: Mapping[str, Domain]) -> Number:
    """Bound the size of every partial sum of the terms. A missing bound of a monomial counts as one."""
    below: Number = 0
    above: Number = 0
    for key, value in terms.items():
        low, high = variables[key[0][0]][:2] if is_variable(key) else monomial_range(key, variables)
        first, last = value * (-1 if low is None else low), value * (1 if high is None else high)
        below, above = below - min(first, last, 0), above + max(first, last, 0)
    return max(below, above)


def largest(model: Model) -> Number:
    """Return the largest bound, coefficient, side or activity."""
    sizes = [absolute(end) for domain in model.variables.values() for end in domain[:2] if end is not None]
    for _, terms, low, high in _cleared_rows(model):
        sizes += [activity(terms, model.variables), *terms.values(), low or 0, high or 0]
    return max(max(sizes), -min(sizes))


def _too_large(model: Model, bits: int, may_keep_less: bool) -> Obstacle | None:
    """Name the first bound, number or activity that has more bits than allowed."""
    for name, domain in model.variables.items():
        if (size := max(max(end or 0, -(end or 0)) for end in domain[:2])) >= 1 << bits:
            return _far_bound(name, size, may_keep_less)
    for place, row in enumerate(_cleared_rows(model)):
        if (needed := max(int(activity(row.terms, model.variables)).bit_length(), row_bits(row))) <= bits:
            continue
        wide = next((name for name in names_in(row.terms) if is_wide(model.variables[name])), None)
        if wide is not None and (may_keep_less or row_bits(row) <= TOLERANCE_BITS):
            advice = bound_advice(wide, may_keep_less)
        else:
            flag, effect = ("--max-bits", "splits") if place else ("--objective-bits", "rounds")
            advice = f"{flag} {TOLERANCE_BITS} {effect} it"
        subject = f"row {shorten(row.name)}" if place else "the objective"
        return Obstacle(f"{subject} reaches {needed} bits", advice)
    return None


def cpsat_obstacle(model: Model, may_keep_less: bool = False) -> Obstacle | None:
    """Return what keeps CP-SAT from taking a model; ``may_keep_less`` lets it advise keeping the optimum.

    It takes bounded integers, with every number and activity below 2^62 once the rows are cleared of
    denominators, if the widths of all domains add up within 63 bits.

    >>> row = Row("c", {(("x", 1),): 2**40}, None, 5)
    >>> [cpsat_obstacle(Model({"x": Domain(0, high)}, [row])) is None for high in (2**21, 2**22, None)]
    [True, False, False]
    """
    widths: Number = 0
    for name, (low, high, integer) in model.variables.items():
        if not integer:
            return Obstacle(f"{shorten(name)} is continuous", "use another solver")
        if low is None or high is None:
            advice = f"give {shorten(name)} bounds, or use polykern solve"
            return Obstacle(f"{shorten(name)} lacks a bound", advice)
        widths += max(high, 0) - min(low, 0)
        if widths >= (2 << CPSAT_BITS) - 1:
            cause = f"the ranges up to {shorten(name)} add up past 63 bits"
            return Obstacle(cause, bound_advice(name, may_keep_less))
    return _too_large(model, CPSAT_BITS, may_keep_less)


def doubles_obstacle(model: Model, may_keep_less: bool = False) -> Obstacle | None:
    """Return a bound or a row that doubles cannot hold."""
    if obstacle := _too_large(model, DOUBLE_BITS, may_keep_less):
        return obstacle
    for name, domain in model.variables.items():
        if any(end is not None and float(end) != end for end in domain[:2]):
            return Obstacle(f"a bound of {shorten(name)} is no double", "write it as a row with integers")
    return None


def is_troublesome(objective: Terms) -> bool:
    """Tell whether a floating-point solver may miss the difference between two values of an objective.

    That is so if two costs are within its tolerance, or if they are long numbers that were never doubles.
    """
    sizes = sorted({0, *(absolute(value) for value in objective.values())})
    least_difference = min((larger - smaller for smaller, larger in itertools.pairwise(sizes)), default=1)
    is_long = row_bits(objective_row(objective)) > TOLERANCE_BITS + 10
    were_doubles = sizes[-1] < 2**TOLERANCE_BITS and all(to_number(repr(float(n))) == n for n in sizes)
    return least_difference * 2**TOLERANCE_BITS < max(1, sizes[-1]) or (is_long and not were_doubles)


#: From this big M on, an integer variable's tolerance of 10^-6 moves another by half a unit.
HARMFUL_BIG_M = 2**19
#: A row with a larger big M says next to nothing to an LP, and spoils its arithmetic.
USEFUL_BIG_M = 2**24


def big_m_of(row: Row, variables: Mapping[str, Domain]) -> Number:
    """Return the largest coefficient of an integer variable over the smallest of a wide or continuous one.

    That is how far such a variable can move when an integer variable is off by 1.
    """
    largest: Number = 0
    smallest = None
    for key, value in row.terms.items():
        size, domain = value if value > 0 else -value, variables[key[0][0]]
        if domain.integer and size > largest:
            largest = size
        if (smallest is None or size < smallest) and (not domain.integer or is_wide(domain)):
            smallest = size
    return 0 if smallest is None else largest if smallest == 1 else Fraction(largest, smallest)


def has_harmful_big_m(model: Model) -> bool:
    """Tell whether some row's big M can mislead a floating-point solver."""
    return any(big_m_of(row, model.variables) >= HARMFUL_BIG_M for row in model.rows)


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

    >>> [tolerance_obstacle(Model({"x": Domain(0, 1)}, [], {(("x", 1),): 10**n})) is None for n in (6, 7)]
    [True, False]
    """
    return next(_obstacles(model, may_keep_less), None) or doubles_obstacle(model, may_keep_less)


def _obstacles(model: Model, may_keep_less: bool) -> Iterator[Obstacle]:
    finest = _finest_amount(model)
    for row in model.rows:
        if indicator := as_indicator(row, model.variables):
            row = indicator.row  # solvers branch on its binary, and multiply nothing by it
        names = names_in(row.terms)
        wide = next((name for name in names if is_wide(model.variables[name])), None)
        advice = _EXACT_SOLVER if wide is None else bound_advice(wide, may_keep_less)
        if has_carry(row):
            cause = f"row {shorten(row.name)} is a digit row, which presolve may join again"
            yield Obstacle(cause, _EXACT_SOLVER)
        elif cause := _movement(row, model.variables, finest):
            yield Obstacle(f"row {shorten(row.name)}: {cause}", advice)
    goal = objective_row(model.objective or {})
    if (bits := max(row_bits(goal), unit_bits(goal))) > TOLERANCE_BITS:
        cause = f"the objective: its values can differ by less than a tolerance ({bits} bits)"
        yield Obstacle(cause, f"--objective-bits {TOLERANCE_BITS} rounds it, with a proved loss")
    for name, domain in model.variables.items():
        if magnitude(domain) >> _WIDEST_BITS:
            yield _far_bound(name, magnitude(domain), may_keep_less)


def _movement(row: Row, variables: Mapping[str, Domain], finest: Number) -> str:
    """Say how far tolerances can move a row, if that is too far."""
    by_integers = sum(absolute(value) * _slope(key, variables) for key, value in row.terms.items())
    side = max(absolute(row.low or 0), absolute(row.high or 0))
    continuous = {key: absolute(n) for key, n in row.terms.items() if not is_integral([key], variables)}
    if not continuous:
        # The row's value at a rounded point is a whole number of units, so less than one does no harm.
        denominator = common_denominator([*row.terms.values(), row.low, row.high])
        units = (by_integers + max(1, side)) * _TOLERANCE * denominator
        if not row.terms or units < 1:
            return ""
        return f"errors of 10^-6 can move it by {format_rough(units)} of its units"
    key = min(continuous, key=continuous.__getitem__)
    distance = (by_integers + max(1, side if by_integers else 0)) * _TOLERANCE / continuous[key]
    if distance < _HARMLESS * finest:
        return ""
    return f"errors of 10^-6 let {shorten(key[0][0])} move by {format_rough(distance)}"


def _slope(key: Monomial, variables: Mapping[str, Domain]) -> int:
    """Bound how fast a monomial changes with its integer variables. A missing bound counts as 1."""
    sizes = [max(1, magnitude(variables[name])) for name, _ in key]
    value = math.prod(size ** min(exponent, 64) for size, (_, exponent) in zip(sizes, key))
    return sum(n * value // size for size, (name, n) in zip(sizes, key) if variables[name].integer)


def _finest_amount(model: Model) -> Number:
    """Return the smallest amount, up to 1, that a side or a bound asks of a continuous variable."""
    amounts: list[Number] = [1]
    for low, high, integer in model.variables.values():
        amounts += [absolute(end) for end in (low, high) if end and not integer]
    for _, terms, low, high in model.rows:
        sizes = [absolute(value) for key, value in terms.items() if not is_integral([key], model.variables)]
        amounts += [Fraction(absolute(side), max(sizes)) for side in (low, high) if side and sizes]
    return min(amounts)
