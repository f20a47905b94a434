"""The budget of an exact search. It counts steps, so results are reproducible without a time limit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from polykern.core.clock import stop_if_late
from polykern.core.errors import OutOfReachError

T = TypeVar("T")

#: One step is about one entry of a NumPy table, computed and stored.
DEFAULT_WORK = 100_000_000
_STEPS_BETWEEN_LOOKS = 20_000


class Work:
    """A number of steps that may still be taken."""

    def __init__(self, steps: int) -> None:
        self.left, self.widest, self._next_look = steps, steps // 12, steps

    def spend(self, steps: int) -> None:
        """Pay for steps before they are taken."""
        self.left -= steps
        if self.left < self._next_look:
            self._next_look = self.left - _STEPS_BETWEEN_LOOKS
            stop_if_late()
        if self.left < 0:
            raise OutOfReachError("the search needs more work than it is allowed")

    def hold(self, steps: int) -> None:
        """Pay for one table; all of it is in memory at once, so it may use only a part of the budget."""
        self.spend(steps if steps <= self.widest else self.left + 1)


def first_in_reach(*attempts: Callable[[], T]) -> T:
    """Return the result of the first exact method that finishes."""
    for attempt in attempts[:-1]:
        try:
            return attempt()
        except OutOfReachError:
            continue
    return attempts[-1]()


def entry_type(largest: int) -> tuple[Any, int]:
    """Return the NumPy type that holds integers up to ``largest`` exactly, and an entry's cost in steps."""
    return ("int64", 1) if largest < 2**62 else (object, 8 + largest.bit_length() // 64)
