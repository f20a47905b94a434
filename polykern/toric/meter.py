"""The limits on one basis, and the line that shows how far it is."""

from __future__ import annotations

from typing import Any

from polykern.core.errors import LimitError, OutOfReachError
from polykern.core.limits import current
from polykern.core.terminal import is_watched

# The work before the line appears unasked.
_PATIENCE = 1_000_000


class BasisLimitError(OutOfReachError, LimitError):
    """A basis is out of reach within one of the adjustable limits."""


class BasisMeter:
    """Counts the work on a basis, in units of about a microsecond. Use it in a ``with`` statement.

    ``progress`` asks for a line on standard error, or forbids it. Without it, the line appears on long work
    that a person watches.
    """

    def __init__(self, what: str, progress: bool | None = None) -> None:
        self._what, self._limits, self.spent = what, current(), 0
        self._is_shown = is_watched() if progress is None else progress
        self._patience = 0 if progress else _PATIENCE
        self._line: Any = None
        self._count = 0
        #: Where the algorithm stands, as in "variable 3 of 9".
        self.stage = ""

    def __enter__(self) -> BasisMeter:
        return self

    def __exit__(self, *_: object) -> None:
        if self._line is not None:
            self._line.close()

    def _state(self) -> str:
        return f"{self._count:,} vectors" + (self.stage and f" at {self.stage}")

    def _require(self, name: str, amount: int) -> None:
        if amount > (allowed := getattr(self._limits, name)):
            raise BasisLimitError(
                f"{self._what} is out of reach: with {self._state()}, it needs more than the limit "
                f"{name}={allowed}; raise it with --limit {name}=N or polykern.limits({name}=N)"
            )

    def expect(self, work: int) -> None:
        """Refuse now if so much work, which is foreseen, would be past the limit."""
        self._require("basis_work", self.spent + work)

    def spend(self, work: int) -> None:
        """Count work."""
        self.expect(work)
        self.spent += work
        if self._is_shown and self.spent >= self._patience:
            self._show()

    def hold(self, count: int, size: int) -> None:
        """Note that there are so many vectors now, and that they and what waits take ``size`` bytes."""
        self._count = count
        self._require("terms", count)
        self._require("polynomial_bytes", size)

    def _show(self) -> None:
        state = f"{self._state()}, {100 * self.spent // self._limits.basis_work}% of the work allowed"
        if self._line is None:
            from tqdm import tqdm

            self._line = tqdm(
                desc=state, bar_format=self._what + ", {elapsed}: {desc}", leave=False, miniters=0
            )
        self._line.set_description_str(state, refresh=False)
        self._line.update(0)
