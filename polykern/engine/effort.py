"""What each effort may spend. Work is counted, never timed: a unit is roughly a microsecond."""

from __future__ import annotations

from typing import Any, NamedTuple

from polykern.core.errors import InputError
from polykern.core.numbers import shorten


class Effort(NamedTuple):
    """The reach of each method on one row, and the budgets."""

    #: Enumeration nodes that a lattice gap may cost the checker; more of them give smaller numbers.
    nodes: int
    #: Scales tried in each doubling when a lattice rounds the row.
    scales: int
    #: The longest row on which a lattice looks for structure when the numbers are too short for a sure gain.
    speculative_length: int
    #: The least dimension in which a basis is reduced beyond LLL.
    flattened: int
    #: The size of the oracle's tables.
    table: int
    #: Whether to branch for the true minimum.
    branch: bool
    row_work: int
    program_work: int
    #: The most test vectors that are listed one by one.
    listed: int = 0
    #: The work for the lattices of a program's long rows, before any oracle runs.
    lattice_work: int = 40_000_000
    #: The longest row that gets a lattice. Checking a gap takes the fifth power of the length or so; at this
    #: length, half of what the checker allows.
    longest: int = 128

    @property
    def has_oracle(self) -> bool:
        """Whether it goes past the exact rules and lattices."""
        return self.table > 0


FAST = Effort(400, 24, 32, 64, 0, False, 0, 0)
#: For a long row past the program's budget, and for one whose test vectors can be listed instead.
SHORT_LATTICES = FAST._replace(longest=24)
_EFFORTS = {
    "fast": FAST,
    "default": Effort(60_000, 400, 64, 32, 700_000, False, 8_000_000, 25_000_000, 600_000),
    "max": Effort(400_000, 2000, 128, 32, 1_500_000, True, 40_000_000, 600_000_000, 600_000, 600_000_000),
}
EFFORT_NAMES = tuple(_EFFORTS)


def effort_named(name: Any) -> Effort:
    """Return the effort of this name."""
    if not isinstance(name, str) or name not in _EFFORTS:
        raise InputError(f"effort must be 'fast', 'default' or 'max', not {shorten(repr(name))}")
    return _EFFORTS[name]
