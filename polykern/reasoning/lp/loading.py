"""Handing a model of any size of numbers to HiGHS: each monomial is a column, and each row is scaled."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from polykern.core.errors import SolverError
from polykern.core.intervals import Range, monomial_range
from polykern.core.model import Model, Monomial, Terms, Variable
from polykern.core.numbers import Number, simplest
from polykern.reasoning.lp.exact_vectors import Array

#: HiGHS and SCIP count 10^20 as infinite and 10^15 as too large to compute with.
HUGE = 10**15
# After scaling, no coefficient has more bits than this.
_LARGEST_BITS = 20


def shift_for(terms: Terms, variables: Mapping[str, Variable]) -> int:
    """Return the power of 2 to divide a row by, so that its coefficients lie around 1.

    A row of integers in integer variables keeps its unit where it can, since tolerances are absolute.
    """
    sizes = [value.numerator.bit_length() - value.denominator.bit_length() for value in terms.values()]
    if not sizes:
        return 0
    is_whole = all(type(value) is int for value in terms.values())
    if is_whole and all(variables[name].integer for key in terms for name, _ in key):
        return max(0, max(sizes) - _LARGEST_BITS)
    return max((min(sizes) + max(sizes)) // 2, max(sizes) - _LARGEST_BITS)


def to_float(value: Number, shift: int = 0) -> float:
    """Return about ``value / 2**shift``; what is too large for HiGHS is infinite."""
    try:
        number = math.ldexp(value, -shift) if abs(shift) < 500 else float(value * Fraction(2) ** -shift)
    except OverflowError:
        number = math.inf if value > 0 else -math.inf
    return number if abs(number) < HUGE else math.copysign(math.inf, number)


def float_ends(low: Number | None, high: Number | None, shift: int = 0) -> tuple[float, float]:
    """Return a range in floats. An end that is too far out is left open, which only adds points."""
    least = -math.inf if low is None else to_float(low, shift)
    most = math.inf if high is None else to_float(high, shift)
    return least if math.isfinite(least) else -math.inf, most if math.isfinite(most) else math.inf


def from_float(value: float, shift: int) -> Number:
    """Return ``value * 2**shift`` exactly."""
    return simplest(Fraction(value) * Fraction(2) ** shift)


class Loaded:
    """A model in HiGHS, as one to minimise. Its columns are the variables and then the other monomials."""

    def __init__(self, model: Model, integer: bool, options: Mapping[str, Any]) -> None:
        self.model = model
        rows, kinds = model.rows, model.variables.values()
        keys = [key for row in rows for key in row.terms]
        self.index: dict[Monomial, int] = {((name, 1),): place for place, name in enumerate(model.variables)}
        self.ranges: list[Range] = [kind[:2] for kind in kinds]
        is_integer = [kind.integer for kind in kinds]
        for key in itertools.filterfalse(
            self.index.__contains__, [*keys, *filter(None, model.objective or ())]
        ):
            self.index[key] = len(self.index)
            self.ranges.append(monomial_range(key, model.variables))
            is_integer.append(all(model.variables[name].integer for name, _ in key))
        self._is_integer = np.array(is_integer, bool)

        #: The matrix by rows: where each starts, and the column, the value and the scaled float of an entry.
        self.starts = np.cumsum([0, *(len(row.terms) for row in rows)])
        self.columns = np.fromiter(map(self.index.__getitem__, keys), int, len(keys))
        self.coefficients = [value for row in rows for value in row.terms.values()]
        self.floats, shifts = self._scaled(self.starts, self.columns, self.coefficients)
        self.shifts: list[int] = shifts.tolist()
        costs, self.cost_shift = self.costs(model.objective or {})
        ranges = _all_ends(self.ranges, np.zeros(len(self.ranges), int))
        sides = _all_ends([row[2:] for row in rows], shifts)
        matrix = self.starts, self.columns, self.floats
        self.highs = new_highs(costs, ranges, sides, matrix, self._is_integer if integer else None, options)

    def _scaled(self, starts: Array, columns: Array, values: list[Number]) -> tuple[Array, Array]:
        """Return some rows as floats, each divided as :func:`shift_for` says, and those shifts."""
        lengths = np.diff(starts)
        shifts, firsts = np.zeros(len(lengths), int), starts[:-1][lengths > 0]
        if values:
            sizes = np.array(
                [value.numerator.bit_length() - value.denominator.bit_length() for value in values]
            )
            is_whole = np.array([type(value) is int for value in values]) & self._is_integer[columns]
            least, most = np.minimum.reduceat(sizes, firsts), np.maximum.reduceat(sizes, firsts)
            wanted = np.where(np.logical_and.reduceat(is_whole, firsts), 0, (least + most) // 2)
            shifts[lengths > 0] = np.maximum(wanted, most - _LARGEST_BITS)
        return _all_floats(values, np.repeat(shifts, lengths)), shifts

    def costs(self, terms: Terms) -> tuple[Array, int]:
        """Return an objective as scaled floats for every column, and the power of 2 divided out."""
        columns = np.array([self.index[key] for key in terms if key], int)
        values = [value for key, value in terms.items() if key]
        costs = np.zeros(len(self.index))
        costs[columns], shifts = self._scaled(np.array([0, len(values)]), columns, values)
        return costs, int(shifts[0])

    def status(self) -> str:
        """Return what HiGHS claims after a run; "unbounded" may also be infeasible."""
        return status_of(self.highs)


def new_highs(
    costs: Array,
    ranges: tuple[Array, Array],
    sides: tuple[Array, Array],
    matrix: tuple[Array, Array, Array],
    is_integer: Array | None,
    options: Mapping[str, Any],
) -> Any:
    """Return HiGHS with a program in floats. The matrix is by rows: their starts, columns and values."""
    import highspy

    highs = highspy.Highs()
    # Below its own threshold of 10^-9, the branch and bound of HiGHS 1.16 can crash.
    smallest = 1e-12 if is_integer is None else 1e-9
    for name, value in {"output_flag": False, "small_matrix_value": smallest, **options}.items():
        highs.setOptionValue(name, value)
    starts, columns, values = matrix
    sizes = len(costs), len(starts) - 1, len(values)
    layout = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    entries = starts.astype(np.int32), columns.astype(np.int32), values
    kinds = np.zeros(len(costs), np.int32) if is_integer is None else is_integer.astype(np.int32)
    if (
        highs.passModel(*sizes, *layout, costs, *ranges, *sides, *entries, kinds)
        == highspy.HighsStatus.kError
    ):
        raise SolverError("HiGHS refused the model")
    return highs


def status_of(highs: Any) -> str:
    """Return what HiGHS claims after a run, in our words."""
    return _STATUSES.get(highs.getModelStatus().name, "unknown")


_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
}


def _all_floats(values: Sequence[Number], shifts: Array) -> Array:
    """Apply :func:`to_float` to many values."""
    if np.abs(shifts).max(initial=0) < 500:
        with contextlib.suppress(OverflowError), np.errstate(over="ignore"):
            floats = np.ldexp(np.array(values, float), -shifts)
            return np.where(np.abs(floats) < HUGE, floats, np.copysign(np.inf, floats))
    return np.array(list(map(to_float, values, shifts.tolist())), float)


def _all_ends(ranges: Sequence[Range], shifts: Array) -> tuple[Array, Array]:
    """Apply :func:`float_ends` to many ranges."""

    def side(ends: list[Number | None], missing: float) -> Array:
        floats = _all_floats([end or 0 for end in ends], shifts)
        return np.where(np.array([end is None for end in ends], bool) | np.isinf(floats), missing, floats)

    return side([low for low, _ in ranges], -np.inf), side([high for _, high in ranges], np.inf)
