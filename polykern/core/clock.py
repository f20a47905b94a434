"""Limits on time and on work: a clock, a deadline that long loops check, and a deterministic work count."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from polykern.core.errors import OutOfReachError

#: Starting processes puts a time limit off by this many seconds at most.
_MOST_REFUND = 0.4
_WORK_BETWEEN_LOOKS = 20_000
T = TypeVar("T")


class TimeUp(Exception):
    """The clock ran out before a call returned."""


class Clock:
    """The seconds that are left; ``None`` is no limit. The ``parent`` is the clock that it is a part of."""

    def __init__(self, seconds: float | None = None, parent: Clock | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds
        self._start, self._parent, self._spare = time.monotonic(), parent, _MOST_REFUND

    def left(self) -> float:
        return self._end - time.monotonic()

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def extended(self, seconds: float) -> Clock:
        """Return a clock that runs a little longer, unless this one has run out."""
        return Clock(self.left() + seconds if self.left() > 0 else 0, self)

    def part(self, share: float) -> Clock:
        """Return a clock for a share of what is left."""
        return Clock(self.left() * share, self)

    def refund(self, seconds: float) -> float:
        """Give back the time for starting a process, up to a limit; return the outermost gain."""
        if self._parent is None:
            gain = min(seconds, self._spare)
            self._spare -= gain
            self._end += gain
            return gain
        gain = self._parent.refund(seconds)
        self._end = max(self._end + gain, min(self._end + seconds, self._parent._end))
        return gain


_deadline: ContextVar[Clock | None] = ContextVar("polykern_deadline", default=None)


@contextmanager
def deadline(clock: Clock) -> Iterator[None]:
    """Have :func:`stop_if_late` look at a clock, inside a block."""
    token = _deadline.set(clock)
    try:
        yield
    finally:
        _deadline.reset(token)


def stop_if_late() -> None:
    """Raise :class:`TimeUp` if a deadline has passed."""
    if (clock := _deadline.get()) is not None and clock.left() <= 0:
        raise TimeUp


class Work:
    """A count of operations, of about a microsecond each, and its limit. It is the same on every run."""

    def __init__(self, limit: float = math.inf) -> None:
        self.limit, self.spent, self._next_look = limit, 0, 0

    def is_spent(self) -> bool:
        """Tell whether the count is past its limit."""
        return self.spent > self.limit

    def add(self, operations: float) -> bool:
        """Count operations, and tell whether the limit still holds."""
        self.spent += int(operations)
        return self.spent < self.limit

    def spend(self, operations: int) -> None:
        """Count operations before they are done. Raise past the limit, or past the deadline."""
        self.spent += operations
        if self.spent > self._next_look:
            self._next_look = self.spent + _WORK_BETWEEN_LOOKS
            stop_if_late()
        if self.spent > self.limit:
            self.refuse()

    def refuse(self) -> None:
        """Raise the error for work past the limit."""
        raise OutOfReachError("the search needs more work than it is allowed")


def first_in_reach(*attempts: Callable[[], T]) -> T:
    """Return the result of the first exact method that finishes within its work."""
    for attempt in attempts[:-1]:
        with contextlib.suppress(OutOfReachError):
            return attempt()
    return attempts[-1]()
