"""The one wrapper of HiGHS: it takes a model with numbers of any size, and its results are only guesses.

Nothing here is trusted: a caller adds up the multipliers exactly.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from fractions import Fraction
from typing import Any

import numpy as np

from polykern.certificates.bounds import Multiple
from polykern.core.clock import Work
from polykern.core.errors import SolverError
from polykern.core.intervals import Range, monomial_range
from polykern.core.model import Domain, Model, Monomial, Terms, term_count
from polykern.core.numbers import Number, simplest
from polykern.core.rows import is_integral
from polykern.lp.equations import Array, solve_sparse

#: HiGHS and SCIP count 10^20 as infinite and 10^15 as too large to compute with.
HUGE = 10**15
#: The status of a solver that ran out of its work or its seconds.
STOPPED = "stopped"
# After scaling, no coefficient has more bits than this.
_LARGEST_BITS = 20


def shift_for(terms: Terms, variables: Mapping[str, Domain]) -> int:
    """Return the power of 2 to divide a row by, so that its coefficients lie around 1.

    A row of integers in integer variables keeps its unit where it can, since tolerances are absolute.
    """
    sizes = [value.numerator.bit_length() - value.denominator.bit_length() for value in terms.values()]
    if not sizes:
        return 0
    is_whole = all(type(value) is int for value in terms.values())
    if is_whole and is_integral(terms, variables):
        return max(0, max(sizes) - _LARGEST_BITS)
    return max((min(sizes) + max(sizes)) // 2, max(sizes) - _LARGEST_BITS)


def to_float(value: Number, shift: int = 0) -> float:
    """Return about ``value / 2**shift``; what is too large for HiGHS is infinite."""
    try:
        number = math.ldexp(value, -shift) if abs(shift) < 500 else float(value * Fraction(2) ** -shift)
    except OverflowError:
        number = math.inf if value > 0 else -math.inf
    return number if abs(number) < HUGE else math.copysign(math.inf, number)


def float_bounds(low: Number | None, high: Number | None, shift: int = 0) -> tuple[float, float]:
    """Return bounds in floats. One that is too far out becomes infinite, which only adds points."""
    least = -math.inf if low is None else to_float(low, shift)
    most = math.inf if high is None else to_float(high, shift)
    return least if math.isfinite(least) else -math.inf, most if math.isfinite(most) else math.inf


def from_float(value: float, shift: int) -> Number:
    """Return ``value * 2**shift`` exactly."""
    return simplest(Fraction(value) * Fraction(2) ** shift)


_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": STOPPED,
    "kSolutionLimit": STOPPED,
}
_is_running = ContextVar("HiGHS is running", default=False)


class Highs:
    """HiGHS with a minimisation in floats. The matrix is by rows: their starts, columns and values."""

    def __init__(
        self,
        costs: Array,
        bounds: tuple[Array, Array],
        sides: tuple[Array, Array],
        matrix: tuple[Array, Array, Array],
        is_integer: Array | None,
        options: Mapping[str, Any],
    ) -> None:
        import highspy

        self._highspy, self._solver = highspy, highspy.Highs()
        # Below its own threshold of 10^-9, the branch and bound of HiGHS 1.16 can crash.
        self.set(output_flag=False, threads=1, small_matrix_value=1e-12 if is_integer is None else 1e-9)
        self.set(**options)
        starts, columns, values = matrix
        sizes = len(costs), len(starts) - 1, len(values)
        layout = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
        entries = starts.astype(np.int32), columns.astype(np.int32), values
        types = np.zeros(len(costs), np.int32) if is_integer is None else is_integer.astype(np.int32)
        if self._solver.passModel(*sizes, *layout, costs, *bounds, *sides, *entries, types).name == "kError":
            raise SolverError("HiGHS refused the model")

    def set(self, **options: Any) -> None:
        """Set options."""
        for name, value in options.items():
            self._solver.setOptionValue(name, value)

    def run(self, afresh: bool = False) -> str:
        """Solve, and return the status that HiGHS claims; "unbounded" may also be infeasible."""
        if afresh:
            self._solver.clearSolver()
        # The first run fixes the threads of all later ones, the user's own too, until a reset.
        # A reset from the callback of another run would crash that one.
        reset = bool if _is_running.get() else self._highspy.Highs.resetGlobalScheduler
        token = _is_running.set(True)
        try:
            reset(True)
            self._solver.run()
        finally:
            _is_running.reset(token)
            reset(True)
        return _STATUSES.get(self._solver.getModelStatus().name, "unknown")

    def branch_and_bound(
        self,
        take: Callable[[list[float]], object],
        poll: Callable[[float], object],
        start: Sequence[float] = (),
    ) -> str:
        """Run on integers. ``take`` gets each better point; ``poll`` the dual bound, and may say to stop."""
        if start:
            solution = self._highspy.HighsSolution()
            solution.col_value = start
            self._solver.setSolution(solution)
        self._solver.cbMipImprovingSolution.subscribe(
            lambda event: take(list(map(float, event.data_out.mip_solution)))
        )
        self._solver.cbMipInterrupt.subscribe(
            lambda event: poll(event.data_out.mip_dual_bound) and event.interrupt()
        )
        status = self.run()
        if self._solver.getSolution().value_valid:
            take(self.point().tolist())
        return status

    def seconds_so_far(self) -> float:
        """Return the time of all runs, which is what the option ``time_limit`` is held against."""
        return float(self._solver.getRunTime())

    def info(self) -> Any:
        """Return the counts and bounds of the last run."""
        return self._solver.getInfo()

    def value(self) -> float:
        """Return the objective of the last run."""
        return float(self._solver.getObjectiveValue())

    def point(self) -> Array:
        """Return the value of each column."""
        return np.array(self._solver.getSolution().col_value)

    def activities(self) -> list[float]:
        """Return the value of each row."""
        return list(self._solver.getSolution().row_value)

    def duals(self) -> Array:
        """Return the dual value of each row, with 0 for one that is not finite."""
        return np.nan_to_num(np.array(self._solver.getSolution().row_dual, float), posinf=0, neginf=0)

    def ray(self, dual: bool) -> Array | None:
        """Return the dual ray behind "infeasible", or the primal one behind "unbounded"."""
        _, found, ray = self._solver.getDualRay() if dual else self._solver.getPrimalRay()
        return ray if found and np.isfinite(ray).all() else None

    def basis(self) -> Array | None:
        """Return the status of each column and row: 0 at its lower bound, 1 if basic, 2 at its upper."""
        basis = self._solver.getBasis()
        return np.array([each.value for each in basis.col_status + basis.row_status]) if basis.valid else None

    def set_basis(self, columns: Array, rows: Array) -> None:
        """Start from a basis in the same codes; 3 is a free column at 0."""
        basis, status = self._highspy.HighsBasis(), self._highspy.HighsBasisStatus
        basis.col_status, basis.row_status = (list(map(status, each.tolist())) for each in (columns, rows))
        self._solver.setBasis(basis)

    def set_costs(self, costs: Array) -> None:
        """Give every column another cost."""
        self._solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_bounds(self, column: int, low: float, high: float) -> None:
        """Give a column other bounds."""
        self._solver.changeColBounds(column, low, high)

    def add_rows(self, rows: Array, least: Array) -> None:
        """Add dense rows, each with its lower side."""
        where, columns = np.nonzero(rows)
        starts, values = np.searchsorted(where, np.arange(len(rows))), rows[where, columns].astype(float)
        sides = least.astype(float), np.full(len(rows), np.inf)
        entries = starts.astype(np.int32), columns.astype(np.int32), values
        self._solver.addRows(len(rows), *sides, len(values), *entries)


class HighsModel(Highs):
    """A model in HiGHS, as one to minimise. Its columns are the variables and then the other monomials."""

    def __init__(self, model: Model, integer: bool, options: Mapping[str, Any]) -> None:
        self.model = model
        rows, domains = model.rows, model.variables.values()
        keys = [key for row in rows for key in row.terms]
        self.index: dict[Monomial, int] = {((name, 1),): place for place, name in enumerate(model.variables)}
        self.ranges: list[Range] = [domain[:2] for domain in domains]
        is_integer = [domain.integer for domain in domains]
        monomials = [*keys, *filter(None, model.objective or ())]
        for key in itertools.filterfalse(self.index.__contains__, monomials):
            self.index[key] = len(self.index)
            self.ranges.append(monomial_range(key, model.variables))
            is_integer.append(is_integral([key], model.variables))
        self._is_integer = np.array(is_integer, bool)

        #: The matrix by rows: where each starts, and the column, the value and the scaled float of an entry.
        self.starts = np.cumsum([0, *(len(row.terms) for row in rows)])
        self.columns = np.fromiter(map(self.index.__getitem__, keys), int, len(keys))
        self.coefficients = [value for row in rows for value in row.terms.values()]
        self.floats, shifts = self._scaled(self.starts, self.columns, self.coefficients)
        self.shifts: list[int] = shifts.tolist()
        costs, self.cost_shift = self.costs(model.objective or {})
        ranges = _all_bounds(self.ranges, np.zeros(len(self.ranges), int))
        sides = _all_bounds([row[2:] for row in rows], shifts)
        matrix = self.starts, self.columns, self.floats
        super().__init__(costs, ranges, sides, matrix, self._is_integer if integer else None, options)

    def _scaled(self, starts: Array, columns: Array, values: list[Number]) -> tuple[Array, Array]:
        """Return some rows as floats, each divided as :func:`shift_for` says, and those shifts."""
        lengths = np.diff(starts)
        shifts, firsts = np.zeros(len(lengths), int), starts[:-1][lengths > 0]
        if values:
            sizes = np.array([n.numerator.bit_length() - n.denominator.bit_length() for n in values])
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


def _all_floats(values: Sequence[Number], shifts: Array) -> Array:
    """Apply :func:`to_float` to many values."""
    if np.abs(shifts).max(initial=0) < 500:
        with contextlib.suppress(OverflowError), np.errstate(over="ignore"):
            floats = np.ldexp(np.array(values, float), -shifts)
            return np.where(np.abs(floats) < HUGE, floats, np.copysign(np.inf, floats))
    return np.array(list(map(to_float, values, shifts.tolist())), float)


def _all_bounds(ranges: Sequence[Range], shifts: Array) -> tuple[Array, Array]:
    """Apply :func:`float_bounds` to many ranges."""

    def side(bounds: list[Number | None], missing: float) -> Array:
        floats = _all_floats([end or 0 for end in bounds], shifts)
        return np.where(np.array([end is None for end in bounds], bool) | np.isinf(floats), missing, floats)

    return side([low for low, _ in ranges], -np.inf), side([high for _, high in ranges], np.inf)


# Multipliers are cut to this many bits, which keeps certificates short.
_MULTIPLIER_BITS = 36
_SIMPLE_DENOMINATOR = 10**6


class FloatingLP(HighsModel):
    """The relaxation of a model, in which each monomial is a real variable within its range."""

    def __init__(self, model: Model, work: int | None = None) -> None:
        """``work`` limits each run; after it, the multipliers so far still prove a bound."""
        #: About the microseconds of one simplex step.
        self.step_work = 10 + len(model.rows) // 30 + term_count(model) // 300
        steps = 2**31 - 1 if work is None else max(200, work // self.step_work)
        super().__init__(model, integer=False, options={"presolve": "off", "simplex_iteration_limit": steps})
        self._goal: Terms = model.objective or {}
        self.work = Work()

    def minimize(self, terms: Terms | None = None) -> str:
        """Minimise some terms, or the last ones again, and return the status that HiGHS claims."""
        if terms is not None:
            costs, self.cost_shift = self.costs(terms)
            self.set_costs(costs)
            self._goal = terms
        status = self.run()
        self.work.add((20 + max(0, self.info().simplex_iteration_count)) * self.step_work)
        return status

    def confine(self, column: int, low: Number | None, high: Number | None) -> None:
        """Give a column another range."""
        self.ranges[column] = (low, high)
        self.set_bounds(column, *float_bounds(low, high))

    def set_sides(self, row: int, low: Number | None, high: Number | None) -> None:
        """Give a row other sides."""
        self.model.rows[row] = self.model.rows[row]._replace(low=low, high=high)
        self._solver.changeRowBounds(row, *self.float_sides(row, low, high))

    def float_sides(self, row: int, low: Number | None, high: Number | None) -> tuple[float, float]:
        """Return sides in the scale of a row."""
        return float_bounds(low, high, self.shifts[row])

    def whole_multiples(self) -> tuple[list[tuple[int, int]], int]:
        """Return what :meth:`multiples` does, as integers by row and their denominator, with any signs."""
        return self._whole(self.duals(), self.cost_shift)

    def multiples(self) -> list[Multiple]:
        """Return the multiples of rows that, added to the terms, leave their bound in sight."""
        return self._as_fractions(*self.whole_multiples())

    def refutations(self) -> Iterator[list[Multiple]]:
        """After "infeasible", yield multiples whose sum may be positive on the whole box."""
        if (ray := self.ray(dual=True)) is None:
            return
        multiples = self._as_fractions(*self._whole(ray, 0))
        yield multiples
        # A variable without a bound must cancel exactly, which simple fractions often do.
        unit = min((abs(Fraction(multiple.factor)) for multiple in multiples), default=1)
        ratios = ((row, Fraction(factor) / unit) for row, factor, _ in multiples)
        yield self._usable((row, ratio.limit_denominator(_SIMPLE_DENOMINATOR)) for row, ratio in ratios)

    def _whole(self, values: Array, cost_shift: int) -> tuple[list[tuple[int, int]], int]:
        top = math.frexp(np.abs(values).max(initial=0))[1] - _MULTIPLIER_BITS
        whole = np.rint(np.ldexp(values, -top)).astype(np.int64)
        (rows,) = np.nonzero(whole)
        powers = [top + cost_shift - self.shifts[row] for row in rows.tolist()]
        least = min([0, *powers])
        factors = (-value << (power - least) for value, power in zip(whole[rows].tolist(), powers))
        return list(zip(rows.tolist(), factors)), 1 << -least

    def _as_fractions(self, factors: list[tuple[int, int]], unit: int) -> list[Multiple]:
        return self._usable((row, Fraction(factor, unit)) for row, factor in factors)

    def _usable(self, factors: Iterable[tuple[int, Number]]) -> list[Multiple]:
        """Leave out the factors that would need a side which their row lacks."""
        rows = self.model.rows
        return [
            Multiple(row, simplest(factor))
            for row, factor in factors
            if factor and (rows[row].high if factor > 0 else rows[row].low) is not None
        ]

    def _basis(self) -> tuple[set[int], list[int]]:
        """Return the columns of the basis, and the rows that stand at a side."""
        basic = self._solver.getBasicVariables()[1].tolist() if self._solver.getNumNz() else []
        loose = {-1 - entry for entry in basic if entry < 0}
        return {entry for entry in basic if entry >= 0}, [k for k in range(len(basic)) if k not in loose]

    def exact_multiples(self) -> list[Multiple] | None:
        """Return the multiples that cancel the basis's columns exactly."""
        columns, tight = self._basis()
        equations: dict[int, dict[int, Number]] = {column: {} for column in columns}
        for row in tight:
            for key, value in self.model.rows[row].terms.items():
                if (column := self.index[key]) in columns:
                    equations[column][row] = value
        sides = {self.index[key]: -value for key, value in self._goal.items() if key}
        factors = solve_sparse((equations[column], sides.get(column, 0)) for column in sorted(columns))
        return None if factors is None else self._usable(sorted(factors.items()))
