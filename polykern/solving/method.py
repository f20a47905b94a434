"""What a method declares, and what it is given in its turn."""

from __future__ import annotations

import importlib.util
import math
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any, NamedTuple, Protocol

from polykern.core import worker
from polykern.core.clock import Clock
from polykern.core.model import Model, Row
from polykern.core.numbers import Number
from polykern.core.optional import install
from polykern.solving.findings import Finding, Trust
from polykern.solving.shape import Shape


class Undecided(Exception):
    """A method gives up; the argument says why."""


class Request(NamedTuple):
    """The arguments of :meth:`polykern.Program.solve`, checked."""

    #: The name of the method that was asked for, if any.
    solver: str | None = None
    effort: str = "default"
    max_bits: int | None = None
    threads: int = 1
    #: Seconds for proving what a floating-point solver claims; ``None`` for a small multiple of the search.
    proof_time: float | None = None
    #: Whether only a proof that the checker accepts will do.
    certificate: bool = False


class Role(Enum):
    """When a method runs if the user has named another."""

    #: Never.
    RIVAL = 0
    #: To prove what that one cannot.
    PROVER = 1
    #: Always.
    ASSISTANT = 2


class Plan(NamedTuple):
    """A method's offer for one region."""

    #: The seconds that it is likely to need before it is of use. The cheapest goes first.
    cost: float
    #: The length of its turn in the first full round; infinity if it is of no use unless it finishes.
    seconds: float
    #: What its final bound would rest on; ``NOTHING`` if it only finds points.
    trust: Trust
    role: Role = Role.RIVAL
    #: The seconds in which it is often of use, if that is much sooner. They earn it a short first turn.
    luck: float = math.inf


class Process(NamedTuple):
    """A worker: its name, the module that it loads first, and the extra that holds that module."""

    name: str
    module: str
    extra: str

    def is_installed(self) -> bool:
        """Tell whether it can be started, without importing the module."""
        try:
            return importlib.util.find_spec(self.module.partition(".")[0]) is not None
        except (ImportError, ValueError):
            return False

    def missing(self) -> str | None:
        """Say how to install the module, if it is not there."""
        return (
            None
            if self.is_installed()
            else f"the extra polykern[{self.extra}]; {install(self.module, self.extra)}"
        )

    def call(self, function: Any, *arguments: Any, clock: Clock, listen: Any = None) -> Any:
        """Run a function there."""
        setup = (worker.load, self.module, self.extra, self.name)
        return worker.call(self.name, function, *arguments, clock=clock, listen=listen, setup=setup)


#: Our own work shares a process with HiGHS, whose LP it uses.
OWN_PROCESS = Process(worker.OWN, "highspy", "solve")
#: After its turn, a search has this long to stop by itself, which saves starting its process again.
STOPPING_SECONDS = 0.3


class Budget(NamedTuple):
    """What a search in a worker is told beside its model."""

    #: By the clock.
    seconds: float = math.inf
    #: Seconds' worth of the search's own count of work, which is the same on every run.
    work: float = math.inf
    threads: int = 1
    #: The values of some or all variables at the best point, and an objective that need not be reached again.
    start: Mapping[str, Number] | None = None
    cutoff: Number | None = None


def cutoff_rows(model: Model, budget: Budget) -> list[Row]:
    """Return the row that keeps an integer region to the points that beat the best, if one is known."""
    return (
        []
        if budget.cutoff is None
        else [Row("objective", model.objective or {}, None, math.ceil(budget.cutoff) - 1)]
    )


class Turn(Protocol):
    """A method's view of the search. A method that is cut short raises :class:`TimeUp`."""

    request: Request
    #: The clock of this turn, and that of the whole search.
    clock: Clock
    deadline: Clock
    #: Whether progress is shown.
    is_watched: bool

    @property
    def shape(self) -> Shape:
        """The region, with what is known of its structure."""

    def budget(self) -> Budget:
        """Return what is left of the turn, and the best point."""

    def report(self, finding: Finding) -> bool:
        """Have a finding checked and kept; tell whether it held."""

    def glimpse(self, values: Mapping[str, Number]) -> None:
        """Show the progress that a point would be. It is neither checked nor kept."""

    def search(self, function: Callable[..., bool], *arguments: Any) -> None:
        """Run ``function(model, budget, *arguments)`` in our worker; it tells whether it finished."""

    def narrow(self) -> bool:
        """Shrink the region around the best point; tell whether its rows or its objective have changed."""

    def solve(self, model: Model, for_points: bool = False) -> Finding | None:
        """Give a part of the region to all methods, take its points and rays, and return its final bound.

        ``for_points`` asks for a short look, with no proof.
        """


class Method(NamedTuple):
    """A way to find points or bounds."""

    #: What ``Solution.solver`` says.
    name: str
    title: str
    #: Returns a plan; or why the method cannot take this kind of program; or ``None`` for "not this region".
    plan: Callable[[Shape, Request], Plan | str | None]
    run: Callable[[Turn], None]
    #: Whether users can ask for it by name.
    is_solver: bool = True
    #: Returns what must be installed first, if anything.
    missing: Callable[[], str | None] = lambda: None
