"""How large a program's numbers may be for each kind of solver. Imports no solver."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from polykern.core.intervals import monomial_range
from polykern.core.model import (
    Model,
    Row,
    Terms,
    Variable,
    cleared,
    is_variable,
    names_in,
    objective_row,
    row_bits,
)
from polykern.core.numbers import Number, absolute, format_rough, shorten, to_number

#: CP-SAT keeps every bound and activity within half of the range of a signed 64-bit integer.
CPSAT_BITS = 62
#: A double holds every integer of this many bits.
DOUBLE_BITS = 53
#: HiGHS and SCIP accept errors of one part in 10^6: in numbers of this many bits, that is about one unit.
TOLERANCE_BITS = 20
#: A variable with a bound this far out is as good as unbounded, for a big M.
WIDE = 2**14


def is_wide(kind: Variable) -> bool:
    """Tell whether a variable lacks a bound, or has one far out."""
    low, high, _ = kind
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


def _whole_rows(model: Model) -> Iterator[Row]:
    return map(cleared, [objective_row(model.objective or {}), *model.rows])


def _ends(model: Model) -> list[Number]:
    return [end for kind in model.variables.values() for end in kind[:2] if end is not None]


def activity(terms: Terms, variables: Mapping[str, Variable]) -> Number:
    """Bound the size of every partial sum of the terms. An open end of a monomial counts as one."""
    below: Number = 0
    above: Number = 0
    for key, value in terms.items():
        low, high = variables[key[0][0]][:2] if is_variable(key) else monomial_range(key, variables)
        first, last = value * (-1 if low is None else low), value * (1 if high is None else high)
        below, above = below - min(first, last, 0), above + max(first, last, 0)
    return max(below, above)


def largest(model: Model) -> Number:
    """Return the largest bound, coefficient, side or activity."""
    sizes = [absolute(end) for end in _ends(model)]
    for _, terms, low, high in _whole_rows(model):
        sizes += [activity(terms, model.variables), *terms.values(), low or 0, high or 0]
    return max(max(sizes), -min(sizes))


def _too_large(model: Model, bits: int, may_keep_less: bool) -> Obstacle | None:
    """Name the first bound, number or activity that has more bits than allowed."""
    for name, kind in model.variables.items():
        if (size := max(max(end or 0, -(end or 0)) for end in kind[:2])) >= 1 << bits:
            return Obstacle(
                f"a bound of {shorten(name)} is {format_rough(size)}", bound_advice(name, may_keep_less)
            )
    for place, row in enumerate(_whole_rows(model)):
        if (needed := max(int(activity(row.terms, model.variables)).bit_length(), row_bits(row))) <= bits:
            continue
        wide = next((name for name in names_in(row.terms) if is_wide(model.variables[name])), None)
        if wide is not None and (may_keep_less or row_bits(row) <= TOLERANCE_BITS):
            advice = bound_advice(wide, may_keep_less)
        else:
            advice = (
                f"--max-bits {TOLERANCE_BITS} splits it"
                if place
                else f"--objective-bits {TOLERANCE_BITS} rounds it"
            )
        return Obstacle(
            f"{f'row {shorten(row.name)}' if place else 'the objective'} reaches {needed} bits", advice
        )
    return None


def cpsat_obstacle(model: Model, may_keep_less: bool = False) -> Obstacle | None:
    """Return what keeps CP-SAT from taking a model; ``may_keep_less`` lets it advise keeping the optimum.

    It takes bounded integers, with every number and activity below 2^62 once the rows are cleared of
    denominators, if the widths of all domains add up within 63 bits.

    >>> row = Row("c", {(("x", 1),): 2**40}, None, 5)
    >>> [cpsat_obstacle(Model({"x": Variable(0, high)}, [row])) is None for high in (2**21, 2**22, None)]
    [True, False, False]
    """
    widths: Number = 0
    for name, (low, high, integer) in model.variables.items():
        if not integer:
            return Obstacle(f"{shorten(name)} is continuous", "use another solver")
        if low is None or high is None:
            return Obstacle(
                f"{shorten(name)} lacks a bound", f"give {shorten(name)} bounds, or use polykern solve"
            )
        widths += max(high, 0) - min(low, 0)
        if widths >= (2 << CPSAT_BITS) - 1:
            return Obstacle(
                f"the ranges up to {shorten(name)} add up past 63 bits", bound_advice(name, may_keep_less)
            )
    return _too_large(model, CPSAT_BITS, may_keep_less)


def doubles_obstacle(model: Model, may_keep_less: bool = False) -> Obstacle | None:
    """Return a bound or a row that doubles cannot hold."""
    if obstacle := _too_large(model, DOUBLE_BITS, may_keep_less):
        return obstacle
    for name, kind in model.variables.items():
        if any(end is not None and float(end) != end for end in kind[:2]):
            return Obstacle(f"a bound of {shorten(name)} is no double", "write it as a row with integers")
    return None


def is_troublesome(objective: Terms) -> bool:
    """Tell whether a floating-point solver may miss the difference between two values of an objective.

    That is so if two costs are within its tolerance, or if they are long numbers that were never doubles.
    """
    sizes = sorted({0, *(absolute(value) for value in objective.values())})
    gap = min((larger - smaller for smaller, larger in itertools.pairwise(sizes)), default=1)
    is_long = row_bits(objective_row(objective)) > TOLERANCE_BITS + 10
    were_doubles = sizes[-1] < 2**TOLERANCE_BITS and all(
        to_number(repr(float(each))) == each for each in sizes
    )
    return gap * 2**TOLERANCE_BITS < max(1, sizes[-1]) or (is_long and not were_doubles)
