"""Running an external solver on the presolved model, and checking each point that it returns."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polykern.certificates.linear_form import linear_form, linearized
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import SolverError
from polykern.core.model import Model, between, evaluate, is_feasible, row_bits, term_count
from polykern.core.numbers import Number, absolute, shorten
from polykern.core.rows import clamped, continuous_names, is_discrete
from polykern.lp.highs import STOPPED
from polykern.presolve.heuristics import completed, is_as_good
from polykern.presolve.numerics import TOLERANCE_BITS, has_harmful_big_m
from polykern.solving.external.linearization import Linearization, with_multiplied_rows
from polykern.solving.external.sizes import (
    Backend,
    Sizes,
    compressed_for,
    floating_doubt,
    floating_model,
    has_floating_costs,
    is_ready,
    minimize_in_stages,
    overwide,
)
from polykern.solving.method import OWN_PROCESS, STOPPING_SECONDS, Bound, Estimate, Evidence, Point, Undecided
from polykern.solving.schedule import Turn

_Assignment = Mapping[str, Number]

_POINTS_KEPT = 4  # of a solver's latest, in case the last is not exactly feasible
_SAFER_BITS = 7  # for a second try, when a point was right only within tolerances
_WIDE_PRODUCT = 2**12  # values of a product or of its limb, for a floating-point solver
# Making a point exact takes about this long for each term; past the time limit it may take this long in all,
# or longer if there is no other point.
_SECONDS_A_TERM, _GRACE_SECONDS, _LAST_CHANCE_SECONDS = 1e-5, 0.5, 3
# In a larger model, a point that is feasible once it is rounded is not polished by a linear program.
_MANY_TERMS = 5000
_RETRIES = 2  # after a point has cut the big Ms further


class _Inexact(Undecided):
    """The solver's best point does not survive exact arithmetic."""


def attempt(turn: Turn, backend: Backend) -> None:
    """Run a solver for one turn, and report what it finds."""
    evidence = Evidence.SEARCH if backend.exact else Evidence.FLOATING
    for retries in range(_RETRIES, -1, -1):
        model, cutoff = turn.structure.model, turn.budget().cutoff
        run = _SolverRun(turn, backend)
        status = run.status()
        # With smaller big Ms, floating point is more likely to be right.
        is_doubtful = not backend.exact and has_harmful_big_m(model)
        if not (retries and is_doubtful and turn.budget().cutoff != cutoff and turn.presolve()):
            break
    if status == "unbounded":
        turn.report(Estimate(-math.inf))
        raise Undecided(f"{backend.title} found no limit to the objective, but no ray proves that")
    turn.report(Bound(run.least, evidence))


class _SolverRun:
    """One run of a solver on the presolved model. It raises :class:`TimeUp` when the turn is over."""

    def __init__(self, turn: Turn, backend: Backend) -> None:
        self._turn, self._backend, self._structure = turn, backend, turn.structure
        #: The objective once products are variables. A compressed objective has other values.
        self._objective = self._structure.model.objective
        #: The least objective of a point that the solver called optimal, in any stage.
        self.least: Number | float = math.inf

    def status(self) -> str:
        """Return "optimal", "infeasible" or "unbounded", as the solver claims it, and report its points."""
        backend, request, model = self._backend, self._turn.request, self._structure.model
        is_mixed = not self._structure.is_finite
        if self._structure.plain_products and not is_mixed and not backend.multiplies:
            model = with_multiplied_rows(model)
        if backend.multiplies and is_mixed:
            model = linearized(model) or model
        elif self._structure.products and is_mixed:
            model = linear_form(model).model
            self._objective = model.objective
        large = [row for row in model.rows if row_bits(row) > TOLERANCE_BITS] if request.solver else []
        # If no proof is wanted, large inequalities go to the solver as they are, until its answer fails.
        is_hasty = (
            bool(large and not is_mixed)
            and request.proof_time == 0
            and all(row.low != row.high for row in large)
            and not has_harmful_big_m(model)
        )
        is_large = large and not is_hasty
        floating_costs = self._structure.fact(has_floating_costs, self._structure.scale)
        doubt = None if backend.exact else floating_doubt(model, floating_costs)
        if backend.exact or request.max_bits or (not is_mixed and (is_large or (request.solver and doubt))):
            return self._run_reformulated(model, backend.sizes)
        if self._structure.products and not is_mixed and (request.solver or not backend.multiplies):
            return self._run_reformulated(model, backend.sizes)

        # Floating point is quickest on the model as it is. An exact method will have the last word.
        with contextlib.suppress(_Inexact):
            status = self._call(model, _in_small_units(model) if floating_costs else model, None)[0]
            if doubt is None and (not is_hasty or status == "optimal"):
                return status
        if not is_mixed and not is_hasty:
            raise Undecided(f"the answer of {backend.title} cannot be trusted on {doubt or 'this model'}")
        return self._run_reformulated(model, backend.sizes)

    def _run_reformulated(self, model: Model, sizes: Sizes) -> str:
        """Compress, split wide variables and large rows, and minimise in stages."""
        if bits := self._turn.request.max_bits:
            sizes = sizes.limited_to(bits)
        self.least = math.inf
        smaller = compressed_for(self._backend, sizes, model, self._turn)
        if smaller is None:
            return "infeasible"
        if self._backend.exact and not bits and is_ready(smaller, sizes):
            return self._call(smaller, smaller, None)[0]
        try:
            return self._run_linearized(smaller, sizes)
        except _Inexact:
            return self._run_linearized(smaller, sizes.limited_to(_SAFER_BITS))

    def _run_linearized(self, model: Model, sizes: Sizes) -> str:
        backend = self._backend
        linearization = Linearization(model, sizes.variable, backend.exact)

        def run(stage: Model) -> tuple[str, _Assignment]:
            return self._call(model, stage, linearization)

        if backend.exact:
            return minimize_in_stages(linearization.model, sizes, run)
        status = minimize_in_stages(floating_model(linearization.model, linearization.names()), sizes, run)
        if (name := overwide(model)) is not None or overwide(linearization.model, _WIDE_PRODUCT):
            raise Undecided(
                f"{'a product' if name is None else shorten(name)} has too wide a range for the answer of "
                f"{backend.title} to be trusted; give tighter bounds"
            )
        return status

    def _accept(self, model: Model, guess: _Assignment) -> _Assignment | None:
        """Report the exact point for a solver's guess; return it if it is feasible and as good."""
        turn = self._turn
        point: _Assignment | None = {
            name: guess[name] if domain.low is None or domain.low != domain.high else domain.low
            for name, domain in model.variables.items()
        }
        if self._backend.exact or not continuous_names(model):
            return (
                point
                if point is not None and turn.report(Point(point)) and is_feasible(model, point)
                else None
            )
        if term_count(model) > _MANY_TERMS and point is not None and turn.report(Point(point)):
            return point
        grace = _LAST_CHANCE_SECONDS if turn.budget().cutoff is None else _GRACE_SECONDS
        point = OWN_PROCESS.call(completed, model, guess, clock=Clock(max(0, turn.deadline.left()) + grace))
        return (
            point
            if point is not None and turn.report(Point(point)) and is_as_good(model, point, guess)
            else None
        )

    def _call(
        self, model: Model, stage: Model, linearization: Linearization | None
    ) -> tuple[str, _Assignment]:
        """Run the solver on a stage that fits it: the model itself, or a stage of its linearization."""
        backend, turn, presolved = self._backend, self._turn, self._structure.model
        reported: deque[list[Any]] = deque(maxlen=_POINTS_KEPT)
        has_own_objective = model.objective == self._objective
        if linearization is not None:
            has_own_objective = (
                has_own_objective
                and linearization.keeps_objective
                and stage.objective == linearization.model.objective
            )

        key = next(iter(stage.objective or ()), None)
        unit = (
            Fraction((model.objective or {})[key], (stage.objective or {})[key])
            if key and not linearization
            else 1
        )

        def listen(report: list[Any] | Bound | Estimate) -> None:
            if isinstance(report, list):
                reported.append(report)
                if turn.is_watched and (point := _exact(stage, report)) is not None:
                    turn.glimpse(linearization.lift(point) if linearization else point)
            elif has_own_objective and (isinstance(report, Estimate) or backend.exact):
                turn.report(report._replace(bound=report.bound * unit))

        def taken(values: list[Any]) -> tuple[_Assignment, _Assignment] | None:
            """Report a solver's point; return it and its exact point in the model, if it is right."""
            guess = _exact(stage, values)
            if (
                guess is None
                or (point := self._accept(model, linearization.lift(guess) if linearization else guess))
                is None
            ):
                return None
            rows = [] if backend.exact or stage is model else stage.rows
            whole = (row for row in rows if is_discrete(row.terms, stage.variables))
            return (
                (guess, point)
                if all(between(evaluate(row.terms, guess), *row[2:]) for row in whole)
                else None
            )

        status = STOPPED
        try:
            status = self._run(stage, linearization, listen)
        except TimeUp:
            pass
        except (KeyboardInterrupt, SolverError, Undecided):
            with contextlib.suppress(TimeUp, SolverError):
                any(map(taken, reversed(reported)))
            raise
        if status == "optimal" and reported and (found := taken(reported.pop())) is not None:
            self.least = min(self.least, evaluate(presolved.objective or {}, found[1]))
            return status, found[0]
        has_point = any(map(taken, reversed(reported)))
        if status == STOPPED:
            raise TimeUp
        if status == "unknown":
            raise Undecided(f"{backend.title} gave up")
        if status == "optimal" and backend.exact:
            raise SolverError(f"{backend.title} returned a point that breaks the program")
        if status == "optimal" or (status == "infeasible" and has_point):
            raise _Inexact(f"the answer of {backend.title} holds only within its tolerances")
        return status, {}

    def _run(self, stage: Model, linearization: Linearization | None, listen: Any) -> str:
        turn, budget = self._turn, self._turn.budget()
        if not stage.variables:
            listen([])
            return "optimal"
        start = linearization.lowered(budget.start) if linearization and budget.start else budget.start
        known = start and {
            name: clamped(start[name], domain) for name, domain in stage.variables.items() if name in start
        }
        # The last point must be made exact before the time limit.
        reserve = min(_SECONDS_A_TERM * self._structure.size, turn.deadline.left() / 4)
        seconds = max(0.0, min(budget.seconds, turn.deadline.left() - reserve))
        clock = Clock(seconds, turn.clock).extended(STOPPING_SECONDS)
        limits, backend = budget._replace(seconds=seconds, start=known), self._backend
        return str(backend.process.call(backend.minimize, stage, limits, clock=clock, listen=listen))


def _in_small_units(model: Model) -> Model:
    """Return a model whose largest cost is 1. A solver takes whole costs for a sign to seek the last unit."""
    goal = model.objective or {}
    unit = max(absolute(value) for value in goal.values())
    return dataclasses.replace(model, objective={key: Fraction(value, unit) for key, value in goal.items()})


def _exact(model: Model, values: list[Any]) -> dict[str, Number] | None:
    """Name a solver's values, with integers rounded; ``None`` if one is not finite or out of bounds."""
    point: dict[str, Number] = {}
    for (name, (low, high, integer)), value in zip(model.variables.items(), values, strict=True):
        if isinstance(value, float):
            if not math.isfinite(value):
                return None
            whole = round(value)
            value = whole if integer or abs(value - whole) < 1e-9 else Fraction(repr(value))
        point[name] = value
        if integer and not between(value, low, high):
            return None
    return point
