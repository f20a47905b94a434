"""Deciding a linear program exactly, from the bases that HiGHS proposes or by the exact simplex.

Each row has a *column* for its activity, after those of the variables, so that the rows are equations and
every inequality is a bound on a column. A basis is factored afresh after a pivot, so exact pivots here are
for the last few steps, where simplex.py is for small programs.

HiGHS overlooks errors below its tolerances. Moving the origin to the exact vertex and duals, and scaling the
errors up to 1, gives the same program in a form in which it sees them (Gleixner, Steffy and Wolter 2016).
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from polykern.certificates.bounds import Multiple, upper_bound
from polykern.certificates.fields import Meter
from polykern.core.errors import LimitError, OutOfReachError
from polykern.core.intervals import is_empty
from polykern.core.model import Domain, Model, Row, Terms
from polykern.core.numbers import Number, common_denominator
from polykern.lp.equations import (
    Array,
    Equations,
    Scaled,
    SparseMatrix,
    over_one_denominator,
    quotient,
    vector,
    zeros,
)
from polykern.lp.highs import Highs, HighsModel, from_float
from polykern.lp.simplex import Simplex


class StandardForm:
    """A loaded model's exact numbers, as arrays. Each row is multiplied by a unit that makes it whole."""

    def __init__(self, loaded: HighsModel) -> None:
        rows, objective = loaded.model.rows, loaded.model.objective or {}
        self.width = len(loaded.index)
        self.units = vector([1] * len(rows))
        values = loaded.coefficients
        places = np.repeat(np.arange(len(rows)), np.diff(loaded.starts))
        if set(map(type, values)) - {int}:
            self.units = vector([common_denominator(row.terms.values()) for row in rows])
            pairs = zip(values, self.units[places].tolist())
            values = [value.numerator * (unit // value.denominator) for value, unit in pairs]
        self.matrix = SparseMatrix(places, loaded.columns, np.array(values, object), len(rows), self.width)

        lows = [interval[0] for interval in loaded.ranges] + [row.low for row in rows]
        highs = [interval[1] for interval in loaded.ranges] + [row.high for row in rows]
        #: The bounds of each column; one that is missing stands as 0.
        self.low, self.has_low = self._bounds(lows)
        self.high, self.has_high = self._bounds(highs)
        costs = zeros(len(lows))
        terms = {key: value for key, value in objective.items() if key}
        costs[[loaded.index[key] for key in terms]] = vector(terms.values())
        self.costs, self.constant = over_one_denominator(costs), vector([objective.get((), 0)])[0]

    def _bounds(self, given: list[Number | None]) -> tuple[Array, Array]:
        values = vector(given)
        present = np.array([end is not None for end in given], bool)
        values[~present] = 0
        values[self.width :] *= self.units
        return values, present

    def least(self, weights: Array) -> Any:
        """Return the least weighted sum of the columns over their ranges, or ``None`` if there is none."""
        (used,) = np.nonzero(weights)
        rising = weights[used] > 0
        if not np.where(rising, self.has_low[used], self.has_high[used]).all():
            return None
        values, unit = over_one_denominator(np.where(rising, self.low[used], self.high[used]))
        return fmpq((weights[used] * values).sum()) / unit

    def multiples(self, weights: Scaled) -> list[Multiple]:
        """Return the multiples of rows that stand behind the weights of their activities."""
        factors = (-weights.entries[self.width :] * self.units).tolist()
        return [Multiple(row, quotient(factor, weights.unit)) for row, factor in enumerate(factors) if factor]


class Basis:
    """A simplex basis: the ``basic`` columns. Each other one is at a bound, the upper one if ``raised``.

    Any choice will do: columns and activities are exchanged until it is a basis.
    """

    def __init__(self, form: StandardForm, basic: Array, raised: Array) -> None:
        self.form, width = form, form.width
        self._tight, self._free = np.flatnonzero(~basic[width:]), np.flatnonzero(basic[:width])
        self._equations = Equations(form.matrix.part(~basic[width:], basic[:width]))
        self.basic = np.arange(len(basic)) >= width
        self.basic[self._free[self._equations.columns]] = True
        self.basic[self._tight[self._equations.rows] + width] = False
        self.raised = ~self.basic & form.has_high & (raised | ~form.has_low)

    def key(self) -> int:
        """Return a number by which to know the basis again."""
        return hash((self.basic.tobytes(), self.raised.tobytes()))

    def work(self) -> int:
        """Return about the multiplications that this basis has cost."""
        return self._equations.work + len(self.form.matrix.values) + len(self.basic)

    def _completed(self, values: Scaled) -> Scaled:
        """Return all columns, given those outside the basis; the others are given as 0."""
        matrix, given = self.form.matrix, values.entries[: self.form.width]
        sides = (values.entries[self.form.width :] - matrix.times(given))[self._tight]
        solved, unit = self._equations.solve(sides)
        columns = given * unit
        columns[self._free] += solved
        return Scaled(np.concatenate([columns, matrix.times(columns)]), unit * values.unit)

    def _reduced(self, weights: Scaled) -> Scaled:
        """Return weights that are 0 on the basis, and give the same sum wherever the rows hold."""
        matrix = self.form.matrix.transposed()
        of_columns, of_rows = np.split(weights.entries, [self.form.width])
        duals = np.where(self.basic[self.form.width :], -of_rows, 0)
        solved, unit = self._equations.solve((of_columns - matrix.times(duals))[self._free], transposed=True)
        duals = duals * unit
        duals[self._tight] += solved
        entries = np.concatenate([of_columns * unit - matrix.times(duals), of_rows * unit + duals])
        return Scaled(entries, unit * weights.unit)

    def _single(self, column: int, sign: int) -> Scaled:
        entries = zeros(len(self.basic))
        entries[column] = sign
        return Scaled(entries, 1)

    @cached_property
    def vertex(self) -> Scaled:
        """The value of each column."""
        values = np.where(self.basic, 0, np.where(self.raised, self.form.high, self.form.low))
        return self._completed(over_one_denominator(values))

    @cached_property
    def costs(self) -> Scaled:
        """The reduced cost of each column."""
        return self._reduced(self.form.costs)

    @cached_property
    def rooms(self) -> tuple[Array, Array]:
        """How far each column may fall and rise, in the vertex's unit; 1 stands for no bound."""
        form, (values, unit) = self.form, self.vertex
        down, up = np.ones((2, len(values)), object)
        down[form.has_low] = values[form.has_low] - form.low[form.has_low] * unit
        up[form.has_high] = form.high[form.has_high] * unit - values[form.has_high]
        return down, up

    @cached_property
    def violated(self) -> Array:
        """The columns that are out of their ranges."""
        down, up = self.rooms
        return np.flatnonzero((down < 0) | (up < 0))

    @cached_property
    def improving(self) -> Array:
        """The columns whose move would lower the objective."""
        return self._lowering(self.costs.entries)

    def _lowering(self, weights: Array) -> Array:
        (used,) = np.nonzero(weights)
        down, up = self.rooms
        return used[np.where(weights[used] > 0, down[used], up[used]) != 0]

    def value(self) -> Number:
        """Return the objective at the vertex."""
        form, (values, unit) = self.form, self.vertex
        total = fmpq((form.costs.entries * values).sum())
        return quotient(total / (unit * form.costs.unit) + form.constant, 1)

    def bound(self) -> Number | None:
        """Return the bound that the reduced costs prove, if any."""
        least = self.form.least(self.costs.entries)
        return None if least is None else quotient(least / self.costs.unit + self.form.constant, 1)

    def tableau_row(self, column: int) -> Scaled:
        """Return weights whose sum is 0 wherever the rows hold, for a violated column and non-basic ones.

        If their least sum is positive, they refute the program, and no part of these columns does.
        """
        single = self._single(column, 1 if self.rooms[1][column] < 0 else -1)
        entries, unit = self._reduced(single)
        return Scaled(entries - single.entries * unit, unit)

    def edge(self, column: int) -> Scaled:
        """Return how all columns move when an improving one does."""
        return self._completed(self._single(column, 1 if self.costs.entries[column] < 0 else -1))

    def stops(self, edge: Scaled) -> Array:
        """Return the columns that reach a bound along an edge."""
        rises, falls = edge.entries > 0, edge.entries < 0
        return np.flatnonzero((rises & self.form.has_high) | (falls & self.form.has_low))

    def after_primal_step(self, entering: int, edge: Scaled) -> Basis:
        """Follow an edge to the first bound."""
        rates = edge.entries
        leaving = min(self.stops(edge), key=lambda j: fmpq(self.rooms[int(rates[j] > 0)][j]) / abs(rates[j]))
        return self._exchanged(entering, leaving, rates[leaving] > 0)

    def after_dual_step(self, leaving: int, row: Scaled, by_index: bool) -> Basis:
        """Put a violated column at its bound, for the one that costs least to move, or else the first."""
        rates = row.entries
        movable = [j for j in self._lowering(rates) if j != leaving]
        if not by_index:
            movable.sort(key=lambda j: (max(-fmpq(self.costs.entries[j]) / rates[j], 0), -abs(rates[j])))
        return self._exchanged(movable[0], leaving, rates[leaving] < 0)

    def _exchanged(self, entering: int, leaving: int, is_raised: bool) -> Basis:
        basic, raised = self.basic.copy(), self.raised.copy()
        basic[entering] = True
        basic[leaving], raised[leaving] = False, is_raised
        return Basis(self.form, basic, raised)


_TOLERANCES = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
# In the magnified view, larger costs and distances are cut to 2 to this power.
_FAR_BITS = 30
# A side without errors is magnified by this many more bits, so that HiGHS brings in only smaller ones.
_ZOOM_BITS = 10
# HiGHS can cycle on badly scaled programs.
_STEPS_A_COLUMN = 50


class Proposal(NamedTuple):
    """A basis with the status that HiGHS claims. If that rests on a ray, how much each column has in it."""

    status: str
    basis: Basis
    shares: Array | None


class Proposer:
    """Runs HiGHS on one linear program, to propose bases."""

    def __init__(self, model: Model) -> None:
        steps = 1000 + _STEPS_A_COLUMN * (len(model.rows) + len(model.variables))
        self._options = {"simplex_iteration_limit": min(steps, 2**31 - 1)}
        self._loaded = HighsModel(model, False, self._options | _TOLERANCES)
        self._primal_zoom = self._dual_zoom = 0.0
        self._status = "unknown"

    def estimate(self) -> Number | None:
        """Run HiGHS, and return the optimum that it claims, if any."""
        loaded = self._loaded
        # Presolve leaves a basis only with an optimum. Without an objective, a refutation is the likely aim.
        for presolve in ("on", "off") if loaded.model.objective else ("off",):
            loaded.set(presolve=presolve)
            self._status = loaded.run()
            if self._status == "optimal":
                break
        if self._status != "optimal" or not math.isfinite(value := loaded.value()):
            return None
        return from_float(value, loaded.cost_shift) + (loaded.model.objective or {}).get((), 0)

    def first(self) -> Proposal:
        """Return the basis at which :meth:`estimate` ended."""
        return self._proposal(self._loaded, self._status, StandardForm(self._loaded))

    def refined(self, basis: Basis) -> Proposal:
        """Return the basis at which HiGHS ends in the magnified view of another."""
        loaded, form = self._loaded, basis.form
        height, width = form.matrix.height, form.width
        # One unit of a column of HiGHS is 2 to this power of the exact column.
        scales = np.concatenate([np.zeros(width), _logarithms(form.units) + loaded.shifts])
        down, up = (_logarithms(room) - scales - _logarithm(basis.vertex.unit) for room in basis.rooms)
        costs = _logarithms(basis.costs.entries) + scales - _logarithm(basis.costs.unit) - loaded.cost_shift
        errors = np.where(basis.rooms[0] < 0, down, up)[basis.violated]
        self._primal_zoom = -errors.max() if len(errors) else self._primal_zoom + _ZOOM_BITS
        errors = costs[basis.improving]
        self._dual_zoom = -errors.max() if len(errors) else self._dual_zoom + _ZOOM_BITS

        ranges = (
            np.where(form.has_low, -_floats(basis.rooms[0], down + self._primal_zoom), -np.inf),
            np.where(form.has_high, _floats(basis.rooms[1], up + self._primal_zoom), np.inf),
        )
        row_ends = loaded.starts[1:]
        matrix = (
            loaded.starts + np.arange(height + 1),
            np.insert(loaded.columns, row_ends, np.arange(width, width + height)),
            np.insert(loaded.floats, row_ends, -1.0),
        )
        floats = _floats(basis.costs.entries, costs + self._dual_zoom)
        sides = np.zeros(height), np.zeros(height)
        highs = Highs(floats, ranges, sides, matrix, None, self._options | {"presolve": "off"})
        codes = np.select([basis.basic, basis.raised, form.has_low], [1, 2, 0], 3)
        highs.set_basis(codes, np.zeros(height, int))
        proposal = self._proposal(highs, highs.run(), form)
        return proposal._replace(basis=basis) if proposal.basis.key() == basis.key() else proposal

    def _proposal(self, highs: Highs, status: str, form: StandardForm) -> Proposal:
        shares, count = self._shares(highs, status, form.matrix.height), len(form.low)
        if (codes := highs.basis()) is None:
            codes = np.zeros(count, int)
        basic = codes[:count] == 1
        if len(codes) > count:  # the magnified view has a column and a row for each activity
            basic[form.width :] |= codes[count:] == 1
        return Proposal(status, Basis(form, basic, codes[:count] == 2), shares)

    def _shares(self, highs: Highs, status: str, height: int) -> Array | None:
        if status not in ("infeasible", "unbounded") or (ray := highs.ray(status == "infeasible")) is None:
            return None
        loaded, width = self._loaded, len(self._loaded.index)
        rows = np.repeat(np.arange(height), np.diff(loaded.starts))
        if status == "infeasible":
            parts = np.bincount(loaded.columns, loaded.floats * ray[rows], width), ray
        else:
            parts = ray[:width], np.bincount(rows, loaded.floats * ray[loaded.columns], height)
        return np.abs(np.concatenate(parts))


def _logarithm(value: Any) -> float:
    """Return the binary logarithm of a number's size, however large or small it is."""
    return math.log2(abs(int(value.numerator))) - math.log2(int(value.denominator)) if value else -math.inf


def _logarithms(values: Array) -> Array:
    return np.array([_logarithm(value) for value in values.tolist()], float)


def _floats(signs: Array, logarithms: Array) -> Array:
    return np.where(signs < 0, -1.0, 1.0) * np.exp2(np.clip(logarithms, -2000, _FAR_BITS))


# The exact simplex is quicker than starting HiGHS up to this many rows.
_FEW_ROWS = 12
# HiGHS gets this many looks at the errors of a basis, before exact pivots go on alone.
_REFINEMENTS = 12
# Then the optimum may be far. A tableau takes many steps more quickly, for as long as it stays sparse.
_TABLEAU_WORK = 1_000_000


@dataclass(frozen=True)
class Verdict:
    """``"optimal"``, ``"infeasible"`` or ``"unbounded"``, with its evidence; or ``"unknown"``."""

    status: str
    #: Always exactly feasible.
    point: dict[str, Number] | None = None
    #: For :func:`lower_bound`. They prove the optimum; if "unknown", some bound, where there are any.
    #: If "infeasible", they bound 0 by a positive number, or there are none and a variable has no value.
    multiples: list[Multiple] = field(default_factory=list)
    #: If "unbounded", how the variables can move from the point without end; those left out stay.
    ray: dict[str, Number] = field(default_factory=dict)
    #: The bound that the multiples prove for the objective: if "optimal", the optimum.
    bound: Number | None = None


def lower_bound(
    terms: Terms, multiples: Sequence[Multiple], rows: Sequence[Row], box: Mapping[str, Domain]
) -> Number | None:
    """Return the bound from below that some multiples of rows prove for the terms, if they prove one."""
    try:
        most = upper_bound({key: -value for key, value in terms.items()}, multiples, rows, box, Meter())
    except LimitError:
        return None
    return None if most is None else -most


def decide(
    model: Model,
    start: Mapping[str, Number] | None = None,
    work: int | None = None,
    listen: Callable[[float | Verdict], object] | None = None,
) -> Verdict:
    """Minimise a linear model whose variables are all continuous.

    A small one is solved from ``start``. ``work`` limits the multiplications after HiGHS's first basis.
    ``listen`` gets the optimum that HiGHS claims, as a float, and then an "unknown" verdict whenever more is
    proved. The rows and bounds behind "infeasible" are always a minimal set.

    >>> x = (("x", 1),)
    >>> decide(Model({"x": Domain(0, None, False)}, [Row("c", {x: 3}, 1, None)], {x: 2})).multiples
    [Multiple(row=0, factor=Fraction(-2, 3), variable='')]
    """
    if any(is_empty(low, high) for low, high, _ in model.variables.values()):
        return Verdict("infeasible")
    for place, (_, _, low, high) in enumerate(model.rows):
        if is_empty(low, high):
            return Verdict("infeasible", None, [Multiple(place, 1), Multiple(place, -1)])
    if len(model.rows) > _FEW_ROWS:
        return _Descent(model, listen).run(math.inf if work is None else work)
    return _by_simplex(model, start, work)


def _by_simplex(model: Model, start: Mapping[str, Number] | None, work: int | None) -> Verdict:
    program, status, least = Simplex(model, start, work), None, None
    with contextlib.suppress(OutOfReachError):
        if not program.make_feasible():
            return Verdict("infeasible", None, program.multiples)
        status = "unknown"
        least = program.minimum(model.objective or {})
        status = "unbounded" if least is None else "optimal"
    if status is None:
        return Verdict("unknown")
    point = {name: program.value(name) for name in model.variables}
    return Verdict(status, point, program.multiples, program.ray, least)


class _Descent:
    """Iterative refinement, from the first basis of HiGHS to one that proves a status."""

    def __init__(self, model: Model, listen: Callable[[float | Verdict], object] | None) -> None:
        self._model, self._listen = model, listen
        self._proposer = Proposer(model)
        self._known = Verdict("unknown")
        self._best: Number | None = None

    def run(self, work: float) -> Verdict:
        estimate = self._proposer.estimate()
        if self._listen and estimate is not None:
            with contextlib.suppress(OverflowError):
                self._listen(float(estimate))
        proposal, by_index = self._proposer.first(), False
        seen: set[int] = set()
        for turn in itertools.count():
            basis = proposal.basis
            # Once pivots lead back to a basis, Bland's rule takes over, which cannot cycle.
            by_index = by_index or (turn > _REFINEMENTS and basis.key() in seen)
            seen.add(basis.key())
            # What HiGHS calls optimal is rarely refuted by one row, so that solve is put off.
            step = self._optimum(basis) if proposal.status == "optimal" else self._step(proposal, by_index)
            if isinstance(step, Verdict):
                return step
            self._learn(basis)
            if turn:
                work -= basis.work()
            if work <= 0:
                break
            if turn < _REFINEMENTS:
                proposal = self._proposer.refined(basis)
                if proposal.basis.key() not in seen:
                    continue
            elif turn == _REFINEMENTS:
                verdict = _by_simplex(self._model, self._named(basis.vertex), int(min(work, _TABLEAU_WORK)))
                if verdict.status != "unknown":
                    return verdict
            if step is None:
                current = proposal if proposal.basis is basis else Proposal("unknown", basis, None)
                step = self._step(current, by_index)
            if isinstance(step, Verdict):
                return step
            proposal = Proposal("unknown", step(), None)
        return self._known

    def _optimum(self, basis: Basis) -> Verdict | None:
        if len(basis.violated) or len(basis.improving):
            return None
        multiples = basis.form.multiples(basis.costs)
        return Verdict("optimal", self._named(basis.vertex), multiples, bound=basis.value())

    def _step(self, proposal: Proposal, by_index: bool) -> Verdict | Callable[[], Basis]:
        """Return what a basis proves, or else a pivot that leads on from it."""
        _, basis, shares = proposal
        if len(basis.violated):
            errors = -np.minimum(*basis.rooms) if shares is None else shares
            leaving = _chosen(basis.violated, errors, by_index)
            row = basis.tableau_row(leaving)
            if (basis.form.least(row.entries) or 0) > 0:
                return Verdict("infeasible", None, basis.form.multiples(row))
            return lambda: basis.after_dual_step(leaving, row, by_index)
        if optimum := self._optimum(basis):
            return optimum
        entering = _chosen(basis.improving, basis.costs.entries if shares is None else shares, by_index)
        edge = basis.edge(entering)
        if not len(basis.stops(edge)):
            ray = {name: rate for name, rate in self._named(edge).items() if rate}
            return Verdict("unbounded", self._named(basis.vertex), ray=ray)
        return lambda: basis.after_primal_step(entering, edge)

    def _learn(self, basis: Basis) -> None:
        """Keep a basis's point and bound, where they are the best so far."""
        known = self._known
        if not len(basis.violated) and (self._best is None or basis.value() < self._best):
            known, self._best = replace(known, point=self._named(basis.vertex)), basis.value()
        if (bound := basis.bound()) is not None and (known.bound is None or bound > known.bound):
            known = replace(known, multiples=basis.form.multiples(basis.costs), bound=bound)
        if self._listen and known is not self._known:
            self._listen(known)
        self._known = known

    def _named(self, values: Scaled) -> dict[str, Number]:
        entries = (quotient(entry, values.unit) for entry in values.entries.tolist())
        return dict(zip(self._model.variables, entries))


def _chosen(columns: Array, sizes: Array, by_index: bool) -> int:
    return int(columns[0 if by_index else np.argmax(np.abs(sizes[columns]))])
