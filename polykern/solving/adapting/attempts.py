"""Giving a region to one solver: in a form that it takes, and believing no point before it is checked."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polykern.certificates.answers.linear_form import linear_form
from polykern.certificates.switches import linearized
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import SolverError
from polykern.core.model import Model, between, evaluate, is_feasible, row_bits, term_count
from polykern.core.numbers import Number, absolute, shorten
from polykern.core.rows import clamped, continuous_names, is_discrete
from polykern.reasoning.big_m import has_harmful_big_m
from polykern.reasoning.points.completion import completed, is_as_good
from polykern.reasoning.solver_limits import TOLERANCE_BITS
from polykern.solving.adapting.backend import STOPPED, Backend, Sizes
from polykern.solving.adapting.lowering import Lowering
from polykern.solving.adapting.multiplied_rows import with_multiplied_rows
from polykern.solving.adapting.shrinking import compressed_for
from polykern.solving.adapting.sizes import (
    floating_doubt,
    floating_model,
    has_floating_costs,
    is_ready,
    overwide,
)
from polykern.solving.adapting.stages import minimize_in_stages
from polykern.solving.findings import Bound, Estimate, Point, Trust
from polykern.solving.method import OWN_PROCESS, STOPPING_SECONDS, Turn, Undecided

_Point = Mapping[str, Number]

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


def attempt(turn: Turn, backend: Backend, trust: Trust) -> None:
    """Run a solver for one turn, and report what it finds as resting on ``trust``."""
    for retries in range(_RETRIES, -1, -1):
        model, cutoff = turn.shape.model, turn.budget().cutoff
        run = _Attempt(turn, backend, trust)
        status = run.status()
        # With smaller big Ms, floating point is more likely to be right.
        is_doubtful = not backend.exact and has_harmful_big_m(model)
        if not (retries and is_doubtful and turn.budget().cutoff != cutoff and turn.narrow()):
            break
    if status == "unbounded":
        turn.report(Estimate(-math.inf))
        raise Undecided(f"{backend.title} found no limit to the objective, but no ray proves that")
    turn.report(Bound(run.least, trust))


class _Attempt:
    """One run of a solver on a region. It raises :class:`TimeUp` when the turn is over."""

    def __init__(self, turn: Turn, backend: Backend, trust: Trust) -> None:
        self._turn, self._backend, self._trust, self._shape = turn, backend, trust, turn.shape
        #: The region's objective, as it reads once products are variables. A compressed one has other values.
        self._objective = self._shape.model.objective
        #: The least objective of a point that the solver called optimal, in any stage.
        self.least: Number | float = math.inf

    def status(self) -> str:
        """Return "optimal", "infeasible" or "unbounded", as the solver claims it, and report its points."""
        backend, request, model = self._backend, self._turn.request, self._shape.model
        is_mixed = not self._shape.is_finite
        if self._shape.plain_products and not is_mixed and not backend.multiplies:
            model = with_multiplied_rows(model)
        if backend.multiplies and is_mixed:
            model = linearized(model) or model
        elif self._shape.products and (is_mixed or backend.sizes is None):
            model = linear_form(model).model
            self._objective = model.objective
        if backend.sizes is None:
            return self._call(model, model, None)[0]
        is_large = request.solver and max(map(row_bits, model.rows), default=0) > TOLERANCE_BITS
        floating_costs = self._shape.fact(has_floating_costs, self._shape.scale)
        doubt = None if backend.exact else floating_doubt(model, floating_costs)
        if backend.exact or request.max_bits or (not is_mixed and (is_large or (request.solver and doubt))):
            return self._carefully(model, backend.sizes)
        if self._shape.products and not is_mixed and (request.solver or not backend.multiplies):
            return self._carefully(model, backend.sizes)

        # Floating point is quickest on the model as it is. An exact method will have the last word.
        with contextlib.suppress(_Inexact):
            status = self._call(model, _in_small_units(model) if floating_costs else model, None)[0]
            if doubt is None:
                return status
        if not is_mixed:
            raise Undecided(f"the answer of {backend.title} cannot be trusted on {doubt or 'this model'}")
        return self._carefully(model, backend.sizes)

    def _carefully(self, model: Model, sizes: Sizes) -> str:
        """Compress, narrow the variables, split what stays large, and minimise in stages."""
        if bits := self._turn.request.max_bits:
            sizes = sizes.capped(bits)
        self.least = math.inf
        smaller = compressed_for(self._backend, sizes, model, self._turn)
        if smaller is None:
            return "infeasible"
        if self._backend.exact and not bits and is_ready(smaller, sizes):
            return self._call(smaller, smaller, None)[0]
        try:
            return self._lowered(smaller, sizes)
        except _Inexact:
            return self._lowered(smaller, sizes.capped(_SAFER_BITS))

    def _lowered(self, model: Model, sizes: Sizes) -> str:
        backend = self._backend
        lowering = Lowering(model, sizes.variable, backend.exact)

        def run(stage: Model) -> tuple[str, _Point]:
            return self._call(model, stage, lowering)

        if backend.exact:
            return minimize_in_stages(lowering.model, sizes, run)
        status = minimize_in_stages(floating_model(lowering.model, lowering.names()), sizes, run)
        if (name := overwide(model)) is not None or overwide(lowering.model, _WIDE_PRODUCT):
            raise Undecided(
                f"{'a product' if name is None else shorten(name)} has too wide a range for the answer of "
                f"{backend.title} to be trusted; give tighter bounds"
            )
        return status

    def _accept(self, model: Model, guess: _Point) -> _Point | None:
        """Report the exact point for a solver's guess; return it if it is feasible and as good."""
        turn = self._turn
        point: _Point | None = {
            name: guess[name] if kind.low is None or kind.low != kind.high else kind.low
            for name, kind in model.variables.items()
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

    def _call(self, model: Model, stage: Model, lowering: Lowering | None) -> tuple[str, _Point]:
        """Run the solver on a stage that fits it: the model itself, or a stage of its lowering."""
        backend, turn, region = self._backend, self._turn, self._shape.model
        reported: deque[list[Any]] = deque(maxlen=_POINTS_KEPT)
        has_own_objective = model.objective == self._objective
        if lowering is not None:
            has_own_objective = (
                has_own_objective and lowering.keeps_objective and stage.objective == lowering.model.objective
            )

        key = next(iter(stage.objective or ()), None)
        unit = (
            Fraction((model.objective or {})[key], (stage.objective or {})[key])
            if key and not lowering
            else 1
        )

        def listen(report: list[Any] | Bound | Estimate) -> None:
            if isinstance(report, list):
                reported.append(report)
                if turn.is_watched and (point := _exact(stage, report)) is not None:
                    turn.glimpse(lowering.lift(point) if lowering else point)
            elif has_own_objective and (isinstance(report, Estimate) or self._trust == Trust.SEARCH):
                turn.report(report._replace(floor=report.floor * unit))

        def taken(values: list[Any]) -> tuple[_Point, _Point] | None:
            """Report a solver's point; return it and its exact point in the model, if it is right."""
            guess = _exact(stage, values)
            if (
                guess is None
                or (point := self._accept(model, lowering.lift(guess) if lowering else guess)) is None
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
            status = self._run(stage, lowering, listen)
        except TimeUp:
            pass
        except (KeyboardInterrupt, SolverError, Undecided):
            with contextlib.suppress(TimeUp, SolverError):
                any(map(taken, reversed(reported)))
            raise
        if status == "optimal" and reported and (found := taken(reported.pop())) is not None:
            self.least = min(self.least, evaluate(region.objective or {}, found[1]))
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

    def _run(self, stage: Model, lowering: Lowering | None, listen: Any) -> str:
        turn, budget = self._turn, self._turn.budget()
        if not stage.variables:
            listen([])
            return "optimal"
        start = lowering.lowered(budget.start) if lowering and budget.start else budget.start
        known = start and {
            name: clamped(start[name], kind) for name, kind in stage.variables.items() if name in start
        }
        # The last point must be made exact before the time limit.
        reserve = min(_SECONDS_A_TERM * self._shape.size, turn.deadline.left() / 4)
        seconds = max(0.0, min(budget.seconds, turn.deadline.left() - reserve))
        clock = Clock(seconds, turn.clock).extended(STOPPING_SECONDS)
        return self._backend.run(stage, budget._replace(seconds=seconds, start=known), clock, listen)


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
