"""Giving a model to one back end: in a form that it takes, and believing no point before it is checked."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polykern.certificates.switches import linearized
from polykern.core.errors import LimitError, SolverError
from polykern.core.model import (
    Model,
    Row,
    all_rows,
    between,
    cost_at,
    evaluate,
    is_feasible,
    model_bits,
    row_bits,
)
from polykern.core.numbers import Number, shorten
from polykern.core.rows import (
    clamped,
    continuous_names,
    is_discrete,
    is_finite,
    magnitude,
    nonlinear_names,
    plain,
)
from polykern.core.worker import Clock, TimeUp
from polykern.reasoning.points.completion import completed, is_as_good
from polykern.reasoning.solver_limits import TOLERANCE_BITS, largest
from polykern.solving import preparing
from polykern.solving.backends import cpsat
from polykern.solving.backends.catalogue import BRANCHING, LENSTRA, SCIP, Backend, Sizes
from polykern.solving.backends.settings import STOPPED, Bound, Settings
from polykern.solving.lowering import Lowering
from polykern.solving.search import Search, Undecided
from polykern.solving.sizes import fits, floating_doubt, floating_model, overwide
from polykern.solving.stages import minimize_in_stages

_Point = Mapping[str, Number]

_POINTS_KEPT = 4  # of a solver's latest, in case the last is not exactly feasible
_GRACE_SECONDS = 2  # to make the last point exact after the time limit
_STOPPING_SECONDS = 0.5  # for a solver to stop by itself, which saves starting its process again
_SAFER_BITS = 7  # for a second try, when a point was right only within tolerances
_WIDE_PRODUCT = 2**12  # values of a product or of its limb, for a floating-point solver
_COMPRESSION_SHARE = 1 / 3  # of the time left, for each effort that is tried


class TooWide(Undecided):
    """Floating point cannot settle a model with these ranges."""


class _Inexact(Undecided):
    """The solver's best point does not survive exact arithmetic."""


class Attempt:
    """One back end's turn at a model. It raises :class:`TimeUp` when the turn is over."""

    def __init__(
        self, search: Search, backend: Backend, clock: Clock, work: float, bounds_count: bool
    ) -> None:
        """``bounds_count`` says that a bound which the back end reports holds for the whole search."""
        self._search, self._backend, self._clock, self._work = search, backend, clock, work
        self._bounds_count = bounds_count

    def run(self, model: Model) -> str:
        """Return "optimal", "infeasible" or "unbounded", as the solver claims it, and keep the best point."""
        backend, request = self._backend, self._search.request
        is_mixed = not is_finite(model)
        if backend is not BRANCHING and (is_mixed or (backend.exact and backend.mixed)):
            model = linearized(model) or model
        if backend is LENSTRA:
            return self._lowered(model, None)
        if backend.sizes is None:
            return self._as_it_is(model)
        if backend.exact or request.max_bits or (nonlinear_names(model) and not is_mixed):
            return self._carefully(model, backend.sizes)
        if not is_mixed and request.backend is not None:
            return self._carefully(model, backend.sizes)

        # Floating point is quickest on the model as it is. An exact method will have the last word.
        floating_costs = self._search.floating_costs
        doubt = floating_doubt(model, floating_costs)
        if backend is SCIP or not nonlinear_names(model):
            with contextlib.suppress(_Inexact):
                status = self._call(model, _in_small_units(model) if floating_costs else model, None)[0]
                if doubt is None:
                    return status
        if not is_mixed:
            raise Undecided(f"the answer of {backend.title} cannot be trusted on {doubt or 'this model'}")
        return self._carefully(model, backend.sizes)

    def _as_it_is(self, model: Model) -> str:
        return self._call(model, model, None)[0]

    def _carefully(self, model: Model, sizes: Sizes) -> str:
        """Compress, narrow the variables, split what stays large, and minimise in stages."""
        if bits := self._search.request.max_bits:
            sizes = sizes.capped(bits)
        smaller = self._smaller(model, sizes)
        if smaller is None:
            return "infeasible"
        if self._backend.exact and not bits and _is_ready(smaller, sizes):
            return self._as_it_is(smaller)
        try:
            return self._lowered(smaller, sizes)
        except _Inexact:
            return self._lowered(smaller, sizes.capped(_SAFER_BITS))

    def _smaller(self, model: Model, sizes: Sizes) -> Model | None:
        """Compress where that pays: with the fast methods, and with more only if rows would be split."""
        search, backend = self._search, self._backend
        bits = min(TOLERANCE_BITS, sizes.number)
        small: list[Row] = []
        large: list[Row] = []
        for row in model.rows:
            (large if row_bits(row) > bits else small).append(row)
        part = dataclasses.replace(model, rows=large)
        if model_bits(part) <= bits:
            return model
        if backend.exact and _fits_whole(part, sizes) and largest(part) < cpsat.PRESOLVED:
            return model
        result = part
        for effort in dict.fromkeys(["fast", search.request.effort]):
            # The fast methods need no HiGHS, so they can run where the solver does.
            call = backend.call if effort == "fast" else search.exactly
            with contextlib.suppress(TimeUp, LimitError, SolverError):
                result = call(preparing.compressed, part, effort, clock=self._clock.part(_COMPRESSION_SHARE))
            if _fits_whole(result, sizes):
                break
        if result.variables != model.variables:
            return plain(dataclasses.replace(result, rows=small + result.rows))
        smaller = plain(result, fixing_unused=False)
        return smaller and dataclasses.replace(smaller, rows=small + smaller.rows)

    def _lowered(self, model: Model, sizes: Sizes | None) -> str:
        backend = self._backend
        width = (
            sizes.variable if sizes else max(map(magnitude, model.variables.values()), default=0).bit_length()
        )
        lowering = Lowering(model, width, backend.exact)

        def attempt(stage: Model) -> tuple[str, _Point]:
            return self._call(model, stage, lowering)

        if sizes is None:
            return attempt(lowering.model)[0]
        if backend.exact:
            return minimize_in_stages(lowering.model, sizes, attempt)
        status = minimize_in_stages(floating_model(lowering.model, lowering.names()), sizes, attempt)
        if (name := overwide(model)) is not None or overwide(lowering.model, _WIDE_PRODUCT):
            raise TooWide(
                f"{'a product' if name is None else shorten(name)} has too wide a range for the answer of "
                f"{backend.title} to be trusted; give tighter bounds, or use the solver cpsat"
            )
        return status

    def _accept(self, model: Model, guess: _Point) -> bool:
        """Offer the exact point for a solver's guess; tell whether it is feasible and as good."""
        search = self._search
        if self._backend.exact or not continuous_names(model):
            point = {
                name: guess[name] if kind.low is None or kind.low != kind.high else kind.low
                for name, kind in model.variables.items()
            }
            return search.offer(point) and is_feasible(model, point)
        point = search.exactly(completed, model, guess, clock=Clock(max(search.clock.left(), _GRACE_SECONDS)))
        return point is not None and search.offer(point) and is_as_good(model, point, guess)

    def _call(self, model: Model, stage: Model, lowering: Lowering | None) -> tuple[str, _Point]:
        """Run the back end on a stage that fits it: the model itself, or a stage of its lowering."""
        backend, search, start = self._backend, self._search, self._search.best
        reported: deque[list[Any]] = deque(maxlen=_POINTS_KEPT)
        bounds_count = self._bounds_count
        if lowering is not None:
            start = start and lowering.lowered(start)
            bounds_count = (
                bounds_count and lowering.keeps_objective and stage.objective == lowering.model.objective
            )

        def lifted(point: _Point | None) -> _Point | None:
            return point if lowering is None or point is None else lowering.lift(point)

        def listen(report: list[Any] | Bound) -> None:
            if not isinstance(report, Bound):
                reported.append(report)
                search.latest = lambda: lifted(_exact(stage, report))
            elif bounds_count:
                search.note_bound(model, report.value)

        def taken(values: list[Any]) -> _Point | None:
            point = _exact(stage, values)
            if point is None or not self._accept(model, lifted(point) or {}):
                return None
            rows = (
                ()
                if backend.exact
                else (row for row in stage.rows if is_discrete(row.terms, stage.variables))
            )
            return (
                point
                if all(between(evaluate(terms, point), low, high) for _, terms, low, high in rows)
                else None
            )

        # A variable that no row holds has been fixed, perhaps at another value than the start's.
        known = start and {
            name: clamped(start[name], kind) for name, kind in stage.variables.items() if name in start
        }
        if stage.variables:
            settings = Settings(max(0.0, self._clock.left()), self._work, search.request.threads, known)
            try:
                status = backend.run(stage, settings, self._clock.extended(_STOPPING_SECONDS), listen)
            except TimeUp:
                status = STOPPED
        else:
            status = "optimal"
            reported.append([])
        if status == "optimal" and reported and (point := taken(reported.pop())) is not None:
            if backend.exact and known and _refutes(stage, known, point):
                raise Undecided(
                    f"{backend.title} called a point optimal, though a better one is known; try another "
                    "solver"
                )
            return status, point
        found = any(taken(values) is not None for values in reversed(reported))
        if status == STOPPED:
            raise TimeUp
        if status == "unknown":
            raise Undecided(f"{backend.title} gave up; try another solver")
        if status == "optimal" and backend.exact:
            raise SolverError(f"{backend.title} returned a point that breaks the program")
        if status == "optimal" or (status == "infeasible" and found):
            raise _Inexact(
                f"the answer of {backend.title} holds only within its tolerances; try the solver scip-exact"
            )
        return status, {}


def _in_small_units(model: Model) -> Model:
    """Return a model whose largest cost is 1. A solver takes whole costs for a sign to seek the last unit."""
    goal = model.objective or {}
    unit = max((max(value, -value) for key, value in goal.items() if key), default=1)
    return dataclasses.replace(model, objective={key: Fraction(value, unit) for key, value in goal.items()})


def _refutes(model: Model, known: _Point, claimed: _Point) -> bool:
    """Tell whether a known point is feasible, and better than one that is claimed to be optimal."""
    is_complete = len(known) == len(model.variables)
    return is_complete and cost_at(model, known) < cost_at(model, claimed) and is_feasible(model, known)


def _is_ready(model: Model, sizes: Sizes) -> bool:
    """Tell whether an integer solver can have a model as it is: linear, with narrow variables and rows."""
    is_narrow = all(
        kind.integer and magnitude(kind) >> sizes.variable == 0 for kind in model.variables.values()
    )
    return is_narrow and not nonlinear_names(model) and largest(model) < 1 << sizes.activity


def _fits_whole(model: Model, sizes: Sizes) -> bool:
    """Tell whether no row would be split, and the objective would need one stage."""
    return all(
        fits(row, model.variables, sizes)
        for row in all_rows(model)
        if is_discrete(row.terms, model.variables)
    )


def _exact(model: Model, values: list[Any]) -> dict[str, Number] | None:
    """Name a solver's values, with integers rounded; ``None`` if one is not finite or out of bounds."""
    point: dict[str, Number] = {}
    for (name, (low, high, integer)), value in zip(model.variables.items(), values, strict=True):
        if isinstance(value, float):
            if not math.isfinite(value):
                return None
            value = round(value) if integer else Fraction(repr(value))
        point[name] = value
        if integer and not between(value, low, high):
            return None
    return point
