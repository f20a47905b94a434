"""What preparsed source calls. It knows this module as ``_sage``, a name that no script rebinds."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from typing import Any, NoReturn

from polykern.core.errors import InputError
from polykern.core.exact import ExactInteger, exact
from polykern.core.printing import counted
from polykern.scripts.adapters import adapted
from polykern.scripts.number_theory import add_methods

add_methods()
integer, method = ExactInteger, adapted
_clocks: list[tuple[float, float]] = []


def generators(ring: Any, count: int) -> tuple[Any, ...]:
    """Return the first generators, for the names in ``R.<x, y> = ...``."""
    found = tuple(ring.gens())
    if len(found) < count:
        raise InputError(f"{counted(count, 'name')} for {counted(len(found), 'generator')} of {ring}")
    return found[:count]


def refuse(what: str) -> NoReturn:
    """Say that the syntax asks for something that is not there."""
    raise InputError(f"polykern has no {what}")


def progression(start: Any, end: Any, step: Any, include_end: bool) -> Iterator[Any]:
    """Yield ``start``, ``start + step`` and so on, up to ``end``; without end if that is ``None``."""
    if not step:
        raise InputError("the step of a range must not be zero")
    start, step = exact(start), exact(step)
    # A float that is off the end by rounding alone is taken to meet it.
    slack = 1e-9 if float in (type(start), type(end), type(step)) else 0
    count = 0
    while end is None or (left := (end - start) / step - count) > slack or (include_end and left >= -slack):
        yield start + count * step
        count += 1


def ellipsis_iter(*items: Any, step: Any = None) -> Iterator[Any]:
    """Yield the items, with each ``...`` filled in. Two items before the first one give the step.

    >>> list(ellipsis_iter(1, 3, ..., 8, 20)), list(ellipsis_iter(3, ..., 1)), next(ellipsis_iter(5, ...))
    ([1, 3, 5, 7, 20], [], 5)
    """
    gaps = [at for at, item in enumerate(items) if item is ...]
    if step is None and gaps and gaps[0] > 1:
        step = items[gaps[0] - 1] - items[gaps[0] - 2]
        items = items[: gaps[0] - 1] + items[gaps[0] :]
        gaps = [at - 1 for at in gaps]
    last = None
    for at, item in enumerate(items):
        if at in gaps:
            end = items[at + 1] if at + 1 < len(items) else None
            # In a..b..c, the two runs share b.
            shared = last if at - 2 in gaps else None
            for last in progression(items[at - 1], end, 1 if step is None else step, include_end=True):
                if shared is None or last != shared:
                    yield last
                shared = None
        elif at - 1 not in gaps and at + 1 not in gaps:
            yield item


def ellipsis_range(*items: Any, step: Any = None) -> list[Any]:
    """List what :func:`ellipsis_iter` yields."""
    if items and items[-1] is ...:
        raise InputError("a list needs an end: write [a..b], or (a..) for an iterator without one")
    return list(ellipsis_iter(*items, step=step))


def cpu_seconds() -> float:
    """Return the CPU time so far, with that of the child processes in which bases are computed."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def start_clock() -> None:
    """Begin ``time statement``."""
    _clocks.append((cpu_seconds(), time.perf_counter()))


def stop_clock() -> None:
    """End ``time statement``."""
    cpu, wall = _clocks.pop()
    print(f"Time: CPU {cpu_seconds() - cpu:.2f} s, Wall: {time.perf_counter() - wall:.2f} s")
