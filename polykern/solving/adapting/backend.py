"""A solver from outside: what it may be given, and how it is run."""

from __future__ import annotations

from typing import Any, NamedTuple

from polykern.core.clock import Clock
from polykern.core.model import Model
from polykern.solving.method import Budget, Process

#: The status of a solver that ran out of its work or its seconds.
STOPPED = "stopped"
#: With larger numbers, CP-SAT's presolve has been seen to lose the optimum, so it is switched off.
PRESOLVED = 2**30


class Sizes(NamedTuple):
    """How many bits a solver's integers get."""

    #: A coefficient or side of a row that is left whole.
    number: int
    #: A coefficient or side of a digit row.
    digit: int
    #: A coefficient of the objective in one of its stages.
    stage: int
    #: The values of one variable.
    variable: int
    #: The value of a row or of the objective.
    activity: int

    def capped(self, bits: int) -> Sizes:
        """Allow no coefficient more than ``bits``; but a stage needs 4 to shorten the objective."""
        return self._replace(
            number=min(self.number, bits), digit=min(self.digit, bits), stage=min(self.stage, max(4, bits))
        )


#: An integer may be off by 10^-6 in HiGHS and SCIP, so a row's coefficients must add up to well under 10^6.
FLOATING_SIZES = Sizes(number=16, digit=12, stage=12, variable=16, activity=30)


class Backend(NamedTuple):
    """A solver. Its ``minimize`` reports points as lists of values, and bounds, and returns a status."""

    title: str
    minimize: Any
    #: The worker that it runs in; ``None`` for a program of its own.
    process: Process | None
    #: Whether its arithmetic is exact.
    exact: bool
    #: The numbers that it is trusted with; ``None`` if they are given to it as they are.
    sizes: Sizes | None
    #: Whether it takes products of any variables.
    multiplies: bool = False

    def run(self, model: Model, budget: Budget, clock: Clock, listen: Any) -> str:
        """Minimise a model that fits, and pass each report to ``listen``."""
        if self.process is None:
            return str(self.minimize(model, budget, listen))
        return str(self.process.call(self.minimize, model, budget, clock=clock, listen=listen))


def node_limit(work: float, terms: int) -> int:
    """Return about how many nodes of branch and bound take this many seconds, in a model of so many terms."""
    return int(min(2**31 - 1, 1 + work * 4_000_000 / (terms + 1000)))
