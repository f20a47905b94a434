"""Bases that HiGHS proposes: for the program itself, and for a magnified view of a basis's errors.

HiGHS overlooks errors below its tolerances. Moving the origin to the exact vertex and duals, and scaling the
errors up to 1, gives the same program in a form in which it sees them (Gleixner, Steffy and Wolter 2016).
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from polykern.core.model import Model
from polykern.core.numbers import Number
from polykern.reasoning.lp.exact_basis import Basis, StandardForm
from polykern.reasoning.lp.exact_vectors import Array
from polykern.reasoning.lp.loading import Loaded, from_float, new_highs, status_of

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
    """HiGHS at work on one linear program."""

    def __init__(self, model: Model) -> None:
        steps = 1000 + _STEPS_A_COLUMN * (len(model.rows) + len(model.variables))
        self._options = {"simplex_iteration_limit": min(steps, 2**31 - 1)}
        self._loaded = Loaded(model, False, self._options | _TOLERANCES)
        self._primal_zoom = self._dual_zoom = 0.0

    def estimate(self) -> Number | None:
        """Run HiGHS, and return the optimum that it claims, if any."""
        loaded, highs = self._loaded, self._loaded.highs
        # Presolve leaves a basis only with an optimum. Without an objective, a refutation is the likely aim.
        for presolve in ("on", "off") if loaded.model.objective else ("off",):
            highs.setOptionValue("presolve", presolve)
            highs.run()
            if loaded.status() == "optimal":
                break
        if loaded.status() != "optimal" or not math.isfinite(value := highs.getObjectiveValue()):
            return None
        return from_float(value, loaded.cost_shift) + (loaded.model.objective or {}).get((), 0)

    def first(self) -> Proposal:
        """Return the basis at which :meth:`estimate` ended."""
        return self._proposal(self._loaded.highs, StandardForm(self._loaded))

    def refined(self, basis: Basis) -> Proposal:
        """Return the basis at which HiGHS ends in the magnified view of another."""
        import highspy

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
        ends = loaded.starts[1:]
        matrix = (
            loaded.starts + np.arange(height + 1),
            np.insert(loaded.columns, ends, np.arange(width, width + height)),
            np.insert(loaded.floats, ends, -1.0),
        )
        floats = _floats(basis.costs.entries, costs + self._dual_zoom)
        sides = np.zeros(height), np.zeros(height)
        highs = new_highs(floats, ranges, sides, matrix, None, self._options | {"presolve": "off"})
        kinds, start = highspy.HighsBasisStatus, highspy.HighsBasis()
        choices = kinds.kBasic, kinds.kUpper, kinds.kLower, kinds.kZero
        chosen = np.select([basis.basic, basis.raised, form.has_low], [0, 1, 2], 3)
        start.col_status, start.row_status = [choices[k] for k in chosen.tolist()], [kinds.kLower] * height
        highs.setBasis(start)
        highs.run()
        proposal = self._proposal(highs, form)
        return proposal._replace(basis=basis) if proposal.basis.key() == basis.key() else proposal

    def _proposal(self, highs: Any, form: StandardForm) -> Proposal:
        status, count = status_of(highs), len(form.low)
        shares = self._shares(highs, status, form.matrix.height)
        codes = np.zeros(count, int)  # at the lower end, basic, at the upper end
        if (given := highs.getBasis()).valid:
            codes = np.array([kind.value for kind in given.col_status + given.row_status])
        basic = codes[:count] == 1
        if len(codes) > count:  # the magnified view has a column and a row for each activity
            basic[form.width :] |= codes[count:] == 1
        return Proposal(status, Basis(form, basic, codes[:count] == 2), shares)

    def _shares(self, highs: Any, status: str, height: int) -> Array | None:
        if status not in ("infeasible", "unbounded"):
            return None
        _, found, ray = highs.getDualRay() if status == "infeasible" else highs.getPrimalRay()
        if not found or not np.isfinite(ray).all():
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
