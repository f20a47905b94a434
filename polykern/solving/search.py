"""One run of ``solve``: what was asked, the best exact point so far, and the best proved bound."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from polykern.core.model import Model, cost_at, is_feasible
from polykern.core.numbers import Number
from polykern.core.rows import objective_map
from polykern.core.worker import Clock
from polykern.solving.backends.catalogue import HIGHS, Backend
from polykern.solving.sizes import has_floating_costs


class Undecided(Exception):
    """The status stays unknown; the argument says why, and what to try."""


class Request(NamedTuple):
    """The arguments of :meth:`polykern.Program.solve`, checked."""

    #: The solver that was named, if any.
    backend: Backend | None = None
    effort: str = "default"
    max_bits: int | None = None
    threads: int = 1
    #: Seconds for proving what a floating-point solver claims; ``None`` for a small multiple of the search.
    proof_time: float | None = None


class Outcome(NamedTuple):
    """A status, and whether it rests on exact arithmetic alone."""

    status: str
    proved: bool = True


class Search:
    """The state of one call of ``solve``. Its models are plain, over the original's variables."""

    def __init__(self, original: Model, request: Request, clock: Clock) -> None:
        self.original, self.request, self.clock = original, request, clock
        #: The best point so far. It meets the original exactly.
        self.best: dict[str, Number] | None = None
        #: Its objective, and a proved bound on that of all points; both are negated for a maximisation.
        self.cost: Number | None = None
        self.bound: Number | None = None
        #: The solver that is at work, or that gave the answer.
        self.used = request.backend
        #: The time for all proofs of what floating point claims, once the first has begun.
        self.proof_clock: Clock | None = None
        #: For showing progress: gives the latest point that a solver reported, unchecked.
        self.latest: Callable[[], Mapping[str, Number] | None] = lambda: None

    @cached_property
    def floating_costs(self) -> bool:
        """Whether the objective is in long decimals that were doubles to begin with."""
        return has_floating_costs(self.original)

    def exactly(self, function: Callable[..., Any], *arguments: Any, clock: Clock | None = None) -> Any:
        """Do a long piece of our own work where the clock can stop it."""
        return HIGHS.call(function, *arguments, clock=clock or self.clock)

    def offer(self, values: Mapping[str, Number]) -> bool:
        """Keep a point if it is the best so far; tell whether it meets the original."""
        point = {name: values[name] for name in self.original.variables}
        if point == self.best:
            return True
        if not is_feasible(self.original, point):
            return False
        cost = cost_at(self.original, point)
        if self.cost is None or cost < self.cost:
            self.best, self.cost = point, cost
        return True

    def note_bound(self, region: Model, value: Number) -> None:
        """Take a lower bound on a region's objective. The region holds every point that beats the best."""
        sense = -1 if self.original.maximize else 1
        mapping = objective_map(self.original.objective or {}, region)
        if mapping is not None and (sense * mapping[0] > 0 or not region.objective):
            bound = sense * (mapping[0] * value + mapping[1])
            self.bound = bound if self.bound is None else max(self.bound, bound)

    def proved_bound(self) -> Number | None:
        """Return the bound on the optimum, in the original's own sense."""
        if self.bound is None:
            return None
        least = self.bound if self.cost is None else min(self.bound, self.cost)
        return -least if self.original.maximize else least
