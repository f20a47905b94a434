"""What a caller asks of a compression, and how its time limit is kept."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from polykern.certificates.certificate import keep_named
from polykern.compression.engine.job import effort_named
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import InputError, SolverError
from polykern.core.model import Model, objective_width, row_bits
from polykern.core.numbers import Number, to_integer, to_seconds
from polykern.core.runtime import in_bulk
from polykern.core.worker import OWN, call


class Options(NamedTuple):
    """The arguments of :meth:`polykern.Program.compress` that decide the result."""

    effort: str = "default"
    max_bits: int | None = None
    binary_carries: bool = False
    keep: str = "all"
    start: Mapping[str, Number] | None = None
    objective_bits: int | None = None
    substitute: bool = False
    time_limit: Any = None
    #: Whether the objective stays as it is, unless it would trouble a solver or fewer bits are asked for.
    keeps_values: bool = False
    qubo: bool = False


def checked(options: Options) -> Options:
    """Return the options as exact values, or name the one that is wrong."""

    def width(value: Any, what: str, least: int) -> int | None:
        return None if value is None else to_integer(value, what, least)

    effort_named(options.effort)
    needs_point = keep_named(options.keep) == "optimum" or options.qubo or options.objective_bits is not None
    if options.start is not None and not needs_point:
        raise InputError(
            'a start is of use only with keep="optimum" (--keep optimum), qubo or objective_bits'
        )
    return options._replace(
        max_bits=width(options.max_bits, "max_bits", 2),
        binary_carries=bool(options.binary_carries),
        time_limit=to_seconds(options.time_limit, "time_limit"),
        objective_bits=width(options.objective_bits, "objective_bits", 1),
    )


#: What the report says of a row that the clock kept from its turn.
TOO_LATE = "the time limit came first"
# Planning, shrinking, replaying and reporting on simple rows take as long as this many passes over them.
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
        objective_width(model)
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
            return call(OWN, _in_bulk, pickle.dumps((function, arguments)), clock=clock, listen=listen)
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
