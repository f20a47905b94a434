"""Holding a compression to its time limit. Without a limit, no clock has a say in the result."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from typing import Any

from polykern.core.bulk import in_bulk
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import SolverError
from polykern.core.model import Model, objective_row, row_bits
from polykern.core.worker import call

#: The name of the process that runs what cannot be stopped from within: HiGHS, and lattices in FLINT.
WORKER = "compression"
#: What the report says of a row that the clock kept from its turn.
TOO_LATE = "the time limit came first"
# Posing, answering, replaying and reporting on simple rows take as long as this many passes over them.
_PASSES = 70
_SAMPLE = 2000


@in_bulk()
def _in_bulk(request: bytes) -> Any:
    function, arguments = pickle.loads(request)
    return function(*arguments)


class Timing:
    """The clock of one compression, and what it cut short."""

    def __init__(self, model: Model, seconds: float) -> None:
        self.clock = Clock(seconds)
        self._cut: list[str] = []
        self._failures: list[str] = []
        row_bits(objective_row(model.objective or {}))
        for_objective = self.clock.elapsed()
        sample = model.rows[:: 1 + len(model.rows) // _SAMPLE]
        for row in sample:
            row_bits(row)
        for_sample = self.clock.elapsed() - for_objective
        #: About the seconds that the rows need, however little is done to them. An objective needs more.
        self.for_rows = _PASSES * (4 * for_objective + for_sample * len(model.rows) / max(1, len(sample)))

    def share(self, part: float) -> Clock:
        """Return a clock for a part of the time that the rows themselves will not need."""
        left = self.clock.left()
        return Clock(part * max(left - self.for_rows, left / 3))

    def cut_short(self, stage: str) -> None:
        """Note that the clock stopped something."""
        self._cut.append(stage)

    def in_worker(
        self, stage: str, clock: Clock, function: Callable[..., Any], *arguments: Any, listen: Any = None
    ) -> Any:
        """Return what a function returns in the worker; or ``None``, and note why."""
        try:
            if clock.left() <= 0:
                raise TimeUp
            return call(WORKER, _in_bulk, pickle.dumps((function, arguments)), clock=clock, listen=listen)
        except TimeUp:
            self.cut_short(stage)
        except SolverError as error:
            self._failures.append(f"{stage} ended early: {error}")
        return None

    def warnings(self) -> tuple[str, ...]:
        """Say what was left undone."""
        if not self._cut:
            return tuple(self._failures)
        stages = " and ".join(dict.fromkeys(self._cut))
        return (*self._failures, f"the time limit stopped {stages}; more time may give smaller numbers")
