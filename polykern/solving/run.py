"""One run of ``solve``: the best exact point so far, and solving a model whose bounds are settled."""

from __future__ import annotations

import contextlib
import math
from collections import deque
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from polykern.certificates.checking import check
from polykern.compression.compressor import compress_model
from polykern.compression.options import Options
from polykern.compression.points.completion import completed, is_as_good
from polykern.compression.solver_limits import TOLERANCE_BITS
from polykern.core.errors import LimitError, SolverError
from polykern.core.model import Model, between, evaluate, is_feasible, model_bits
from polykern.core.numbers import Number, shorten
from polykern.core.rows import is_discrete, magnitude, nonlinear_names, plain, span
from polykern.solving import worker
from polykern.solving.backends.catalogue import BACKENDS, Backend, Sizes
from polykern.solving.fitting import WIDE_RANGE, floating_model, overwide
from polykern.solving.lowering import Lowering
from polykern.solving.stages import minimize_in_stages
from polykern.solving.worker import Clock, TimeUp

__all__ = ["Search", "TooWide", "Undecided"]

_Point = Mapping[str, Number]

_POINTS_KEPT = 4  # of a solver's latest, in case the last is not exactly feasible
_GRACE_SECONDS = 2  # to make the last point exact after the time limit
_SAFER_BITS = 7  # for a second try, when a point was right only within tolerances
_FEW_VARIABLES = 10
_WIDE_PRODUCT = 2**12  # values of a product or of its limb, for a floating-point solver
_COMPRESSION_SHARE = 1 / 3  # of the time left, for each effort that is tried


class Undecided(Exception):
    """The status stays unknown; the argument says why."""


class TooWide(Undecided):
    """Floating point cannot settle a model with these ranges."""


class _Inexact(Undecided):
    """The solver's best point does not survive exact arithmetic."""


def _compressed(model: Model, effort: str) -> Model:
    """Compress, and have the checker agree: a claim of optimality rests on this step."""
    result = compress_model(model, Options(effort), progress=False)
    check(model, result.model, result.certificate)
    return result.model


class Search:
    """The state of one call of ``solve``. Models passed to it are plain, over the original's variables."""

    def __init__(
        self, original: Model, backend: Backend, clock: Clock, effort: str, max_bits: int | None
    ) -> None:
        self.original, self.backend, self.clock = original, backend, clock
        self._effort, self._max_bits = effort, max_bits
        #: The best point so far. It meets the original exactly.
        self.best: dict[str, Number] | None = None
        #: The solver of the latest model.
        self.used = backend

    def exactly(self, function: Callable[..., Any], *arguments: Any, clock: Clock | None = None) -> Any:
        """Do a long piece of our own work where the clock can stop it."""
        return worker.call("polykern", function, *arguments, clock=clock or self.clock)

    def offer(self, point: _Point) -> bool:
        """Keep a point if it is the best so far; tell whether it meets the original."""
        if not is_feasible(self.original, point):
            return False
        objective, sign = self.original.objective or {}, -1 if self.original.maximize else 1
        if self.best is None or sign * evaluate(objective, point) < sign * evaluate(objective, self.best):
            self.best = dict(point)
        return True

    def solve(self, model: Model) -> str:
        """Return "optimal", "infeasible" or "unbounded", as the solver claims it, and keep the best point."""
        backend = self.used = self.backend_for(model)
        if backend.sizes is None:
            return self._solve_lowered(model, None)
        smaller = plain(self._smaller(model))
        if smaller is None:
            return "infeasible"
        sizes = backend.sizes.capped(self._max_bits) if self._max_bits else backend.sizes
        if backend.exact:
            return self._solve_lowered(smaller, sizes)
        try:
            return self._solve_lowered(smaller, sizes)
        except _Inexact:
            return self._solve_lowered(smaller, sizes.capped(_SAFER_BITS))

    def backend_for(self, model: Model) -> Backend:
        """Hand wide ranges in few variables to lattice reduction.

        CP-SAT may walk such a range step by step, and floating point cannot tell the steps apart.
        """
        spans = [span(kind) for kind in model.variables.values() if kind.low != kind.high]
        integral = is_discrete([((name, 1),) for name in model.variables], model.variables)
        if integral and len(spans) <= _FEW_VARIABLES and not nonlinear_names(model):
            wide = max(spans, default=0) >= WIDE_RANGE if self.backend.exact else overwide(model)
            return BACKENDS["lenstra"] if wide else self.backend
        return self.backend

    def _smaller(self, model: Model) -> Model:
        """Compress a model with large numbers. If that is cut short, try less effort, then do without."""
        sizes: Any = self.used.sizes
        if model_bits(model) > min(TOLERANCE_BITS, sizes.number, self._max_bits or TOLERANCE_BITS):
            for effort in dict.fromkeys([self._effort, "fast"]):
                with contextlib.suppress(TimeUp, LimitError, SolverError):
                    result: Model = self.exactly(
                        _compressed, model, effort, clock=self.clock.part(_COMPRESSION_SHARE)
                    )
                    return result
        return model

    def _solve_lowered(self, model: Model, sizes: Sizes | None) -> str:
        width = (
            sizes.variable if sizes else max(map(magnitude, model.variables.values()), default=0).bit_length()
        )
        lowering = Lowering(model, width, self.used.exact)

        def attempt(stage: Model) -> tuple[str, _Point]:
            return self._attempt(stage, lambda point: self._accept(model, lowering.lift(point)))

        if sizes is None:
            return attempt(lowering.model)[0]
        if self.used.exact:
            return minimize_in_stages(lowering.model, sizes, attempt)
        status = minimize_in_stages(floating_model(lowering.model, lowering.names()), sizes, attempt)
        if (name := overwide(model)) is not None or overwide(lowering.model, _WIDE_PRODUCT):
            raise TooWide(
                f"{'a product' if name is None else shorten(name)} has too wide a range for the answer of "
                f"{self.used.title} to be trusted; give tighter bounds, or use the solver cpsat"
            )
        return status

    def _accept(self, model: Model, guess: _Point) -> bool:
        """Offer the exact point for a solver's guess; tell whether it is feasible and as good."""
        if all(kind.integer or kind.low == kind.high is not None for kind in model.variables.values()):
            return self.offer(guess) and is_feasible(model, guess)
        point = self.exactly(completed, model, guess, clock=Clock(max(self.clock.left(), _GRACE_SECONDS)))
        return point is not None and self.offer(point) and is_as_good(model, point, guess)

    def _attempt(self, stage: Model, accept: Callable[[_Point], bool]) -> tuple[str, _Point]:
        backend = self.used
        reported: deque[list[Any]] = deque(maxlen=_POINTS_KEPT)

        def taken(values: list[Any]) -> _Point | None:
            point = _exact(stage, values)
            rows = (each for each in stage.rows if is_discrete(each.terms, stage.variables))
            sound = (
                point is not None
                and accept(point)
                and all(between(evaluate(terms, point), low, high) for _, terms, low, high in rows)
            )
            return point if sound else None

        try:
            if stage.variables:
                status = worker.call(
                    backend.title,
                    backend.minimize,
                    stage,
                    clock=self.clock,
                    listen=reported.append,
                    setup=backend.setup(),
                )
            else:
                status = "optimal"
                reported.append([])
        except TimeUp:
            any(taken(values) is not None for values in reversed(reported))
            raise
        if status == "optimal" and (point := taken(reported.pop())) is not None:
            return status, point
        found = any(taken(values) is not None for values in reversed(reported))
        if status == "unknown":
            raise Undecided(f"{backend.title} gave up")
        if status == "optimal" and backend.exact:
            raise SolverError(f"{backend.title} returned a point that breaks the program")
        if status == "optimal" or (status == "infeasible" and found):
            raise _Inexact(f"the answer of {backend.title} holds only within its tolerances, not exactly")
        return status, {}


def _exact(model: Model, values: list[Any]) -> dict[str, Number] | None:
    """Name a solver's values, with integers rounded; ``None`` if one is not finite or out of bounds."""
    point: dict[str, Number] = {}
    for (name, (low, high, integer)), value in zip(model.variables.items(), values, strict=True):
        if isinstance(value, float) and not math.isfinite(value):
            return None
        point[name] = round(value) if integer else Fraction(repr(value))
        if integer and not between(point[name], low, high):
            return None
    return point
