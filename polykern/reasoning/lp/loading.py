"""Handing a model of any size of numbers to HiGHS: each monomial is a column, and each row is scaled."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from polykern.core.errors import SolverError
from polykern.core.intervals import monomial_range
from polykern.core.model import Model, Monomial, Terms, Variable
from polykern.core.numbers import Number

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


class Loaded:
    """A model in HiGHS, as one to minimise. Its columns are the variables and then the other monomials."""

    def __init__(self, model: Model, integer: bool, options: Mapping[str, Any]) -> None:
        import highspy

        self.model = model
        keys: Iterable[Monomial] = itertools.chain(
            (((name, 1),) for name in model.variables),
            *(row.terms for row in model.rows),
            model.objective or (),
        )
        self.index = {key: place for place, key in enumerate(dict.fromkeys(filter(None, keys)))}
        self.ranges = [monomial_range(key, model.variables) for key in self.index]
        self.shifts = [shift_for(row.terms, model.variables) for row in model.rows]

        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self.index), len(model.rows)
        lp.col_cost_, self.cost_shift = self.costs(model.objective or {})
        lp.col_lower_, lp.col_upper_ = _apart([float_ends(*ends) for ends in self.ranges])
        sides = [float_ends(row.low, row.high, shift) for row, shift in zip(model.rows, self.shifts)]
        lp.row_lower_, lp.row_upper_ = _apart(sides)
        if integer:
            lp.integrality_ = [highspy.HighsVarType(int(kind.integer)) for kind in model.variables.values()]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = [0, *itertools.accumulate(len(row.terms) for row in model.rows)]
        lp.a_matrix_.index_ = [self.index[key] for row in model.rows for key in row.terms]
        lp.a_matrix_.value_ = [
            to_float(value, shift)
            for row, shift in zip(model.rows, self.shifts)
            for value in row.terms.values()
        ]
        self.highs = highspy.Highs()
        # Below its own threshold of 10^-9, the branch and bound of HiGHS 1.16 can crash.
        smallest = 1e-9 if integer else 1e-12
        for name, value in {"output_flag": False, "small_matrix_value": smallest, **options}.items():
            self.highs.setOptionValue(name, value)
        if self.highs.passModel(lp) == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model")

    def costs(self, terms: Terms) -> tuple[list[float], int]:
        """Return an objective as scaled floats for every column, and the power of 2 divided out."""
        terms = {key: value for key, value in terms.items() if key}
        shift, costs = shift_for(terms, self.model.variables), [0.0] * len(self.index)
        for key, value in terms.items():
            costs[self.index[key]] = to_float(value, shift)
        return costs, shift

    def status(self) -> str:
        """Return what HiGHS claims after a run; "unbounded" may also be infeasible."""
        return _STATUSES.get(self.highs.getModelStatus().name, "unknown")


_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
}


def _apart(pairs: Sequence[tuple[float, float]]) -> tuple[list[float], list[float]]:
    return [low for low, _ in pairs], [high for _, high in pairs]
