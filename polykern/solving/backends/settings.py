"""What every back end is told beside its model, and what it reports beside points."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from polykern.core.numbers import Number

#: The status of a back end that ran out of its work or its seconds.
STOPPED = "stopped"


class Settings(NamedTuple):
    """The limits of one run, and a point to start from."""

    #: By the clock.
    seconds: float = math.inf
    #: Seconds' worth of the back end's own count of work, which is the same on every run.
    work: float = math.inf
    threads: int = 1
    #: The values of some or all variables at a feasible point.
    start: Mapping[str, Number] | None = None


class Bound(NamedTuple):
    """A report that no point of the model has a lower objective. Only exact back ends make one."""

    value: Number


def node_limit(work: float, terms: int) -> int:
    """Return about how many nodes of branch and bound take this many seconds, in a model of so many terms."""
    return int(min(2**31 - 1, 1 + work * 4_000_000 / (terms + 1000)))
