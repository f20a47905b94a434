"""Deciding a linear program exactly, from the bases that HiGHS proposes or by the exact simplex.

HiGHS overlooks errors below its tolerances. Moving the origin to the exact vertex and duals, and scaling the
errors up to 1, gives the same program in a form in which it sees them (Gleixner, Steffy and Wolter 2016).
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from polykern.certificates.bounds import Multiple, upper_bound
from polykern.certificates.fields import Meter
from polykern.core.errors import LimitError, OutOfReachError
from polykern.core.intervals import is_empty
from polykern.core.model import Domain, Model, Row, Terms
from polykern.core.numbers import Number
from polykern.lp.equations import Array, Scaled, quotient
from polykern.lp.exact_basis import Basis, StandardForm
from polykern.lp.highs import Highs, HighsModel, from_float
from polykern.lp.simplex import Simplex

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
        highs.set_basis(
            np.select([basis.basic, basis.raised, form.has_low], [1, 2, 0], 3), np.zeros(height, int)
        )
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
                step = self._step(
                    proposal if proposal.basis is basis else Proposal("unknown", basis, None), by_index
                )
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
        return {
            name: quotient(entry, values.unit)
            for name, entry in zip(self._model.variables, values.entries.tolist())
        }


def _chosen(columns: Array, sizes: Array, by_index: bool) -> int:
    return int(columns[0 if by_index else np.argmax(np.abs(sizes[columns]))])
