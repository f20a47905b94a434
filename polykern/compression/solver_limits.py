"""How large a program's numbers may be for each kind of solver. Imports no solver."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from polykern.core.intervals import monomial_range
from polykern.core.model import (
    Model,
    Row,
    Terms,
    Variable,
    all_rows,
    cleared,
    objective_row,
    row_bits,
    unit_bits,
)
from polykern.core.numbers import Number

__all__ = ["CPSAT_BITS", "DOUBLE_BITS", "TOLERANCE_BITS", "fits_cpsat", "fits_doubles", "fits_tolerances"]

#: CP-SAT keeps every bound and activity within half of the range of a signed 64-bit integer.
CPSAT_BITS = 62
#: A double holds every integer of this many bits.
DOUBLE_BITS = 53
#: HiGHS and SCIP accept errors of one part in 10^6: in numbers of this many bits, that is about one unit.
TOLERANCE_BITS = 20


def _whole_rows(model: Model) -> Iterator[Row]:
    return map(cleared, [objective_row(model.objective or {}), *model.rows])


def _ends(model: Model) -> list[Number]:
    return [end for kind in model.variables.values() for end in kind[:2] if end is not None]


def activity(terms: Terms, variables: Mapping[str, Variable]) -> Number:
    """Bound the size of every partial sum of the terms. An open end of a monomial counts as one."""
    sides: list[Number] = [0, 0]
    for key, value in terms.items():
        low, high = monomial_range(key, variables)
        least, most = sorted((value * (-1 if low is None else low), value * (1 if high is None else high)))
        sides[0] -= min(least, 0)
        sides[1] += max(most, 0)
    return max(sides)


def largest(model: Model) -> Number:
    """Return the largest bound, coefficient, side or activity."""
    sizes = [max(end, -end) for end in _ends(model)]
    for row in _whole_rows(model):
        sizes += [activity(row.terms, model.variables), (1 << row_bits(row)) >> 1]
    return max(sizes)


def fits_cpsat(model: Model) -> bool:
    """Tell whether CP-SAT can take the model as it is, once each row is cleared of denominators.

    Every variable is integer and bounded, every number and activity is below 2^62, and the widths of all
    domains add up within 63 bits.

    Examples
    --------
    >>> row = Row("c", {(("x", 1),): 2**40}, None, 5)
    >>> [fits_cpsat(Model({"x": Variable(0, high)}, [row])) for high in (2**21, 2**22, None)]
    [True, False, False]
    """
    widths: Number = 0
    for low, high, integer in model.variables.values():
        if low is None or high is None or not integer:
            return False
        widths += max(high, 0) - min(low, 0)
    return largest(model) < 1 << CPSAT_BITS and widths < (2 << CPSAT_BITS) - 1


def fits_doubles(model: Model) -> bool:
    """Tell whether doubles hold every bound and, cleared of denominators, every row and its activity.

    Examples
    --------
    >>> [fits_doubles(Model({"x": Variable(0, 1)}, [], {(("x", 1),): 2**n + 1})) for n in (52, 53)]
    [True, False]
    """
    return largest(model) < 1 << DOUBLE_BITS and all(float(end) == end for end in _ends(model))


def fits_tolerances(model: Model) -> bool:
    """Tell whether a floating-point solver's usual tolerances are finer than one unit of every row.

    Doubles hold the model, and no coefficient, side or common denominator is over ``TOLERANCE_BITS`` bits.
    This is a rule of thumb: it proves no answer right.

    Examples
    --------
    >>> [fits_tolerances(Model({"x": Variable(0, 1)}, [], {(("x", 1),): 10**n})) for n in (6, 7)]
    [True, False]
    """
    return fits_doubles(model) and all(
        max(row_bits(row), unit_bits(row)) <= TOLERANCE_BITS for row in all_rows(model)
    )
