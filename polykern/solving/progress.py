"""A line on standard error that says where a search stands."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from polykern.core.numbers import format_approximate
from polykern.core.terminal import is_watched
from polykern.solving.schedule import Schedule

# Seconds before the line appears unasked, and between its updates.
_PATIENCE, _INTERVAL = 1, 0.25


def _state(schedule: Schedule) -> str:
    ledger, glimpsed = schedule.ledger, schedule.glimpsed
    best = ledger.objective_at(ledger.cost if glimpsed is None else min(ledger.cost, glimpsed))
    numbers = zip(("best", "bound", "unproved bound"), (best, *ledger.bounds()))
    shown = (f"{name} {format_approximate(value)}" for name, value in numbers if value is not None)
    return ", ".join([schedule.history[-1].title if schedule.history else "preparing", *shown])


@contextmanager
def showing_progress(schedule: Schedule, shown: bool | None) -> Iterator[None]:
    """Keep the line up to date during a block; unless asked for, only on long work that a person watches."""
    if not (is_watched() if shown is None else shown):
        yield
        return
    from tqdm import tqdm

    done, schedule.is_watched = threading.Event(), True

    def follow() -> None:
        if done.wait(0 if shown else _PATIENCE) and not shown:
            return
        with tqdm(desc=_state(schedule), bar_format="solving, {elapsed}: {desc}", leave=False) as line:
            while not done.wait(_INTERVAL):
                line.set_description_str(_state(schedule))

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
