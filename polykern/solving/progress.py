"""A line on standard error that says where a search stands."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from polykern.core.model import cost_at
from polykern.core.numbers import Number
from polykern.core.terminal import is_watched
from polykern.solving.search import Search

# Seconds before the line appears unasked, and between its updates.
_PATIENCE, _INTERVAL = 1, 0.25


def _rough(value: Number) -> str:
    return f"{Decimal(value.numerator) / Decimal(value.denominator):.10g}"


def _state(search: Search) -> str:
    parts = [search.used.title if search.used else "preparing"]
    costs = [cost_at(search.original, point) for point in (search.best, search.latest()) if point]
    if costs:
        parts.append(f"best {_rough(-min(costs) if search.original.maximize else min(costs))}")
    if (bound := search.proved_bound()) is not None:
        parts.append(f"bound {_rough(bound)}")
    return ", ".join(parts)


@contextmanager
def showing_progress(search: Search, shown: bool | None) -> Iterator[None]:
    """Keep the line up to date during a block; unless asked for, only on long work that a person watches."""
    if not (is_watched() if shown is None else shown):
        yield
        return
    from tqdm import tqdm

    done = threading.Event()

    def follow() -> None:
        if done.wait(0 if shown else _PATIENCE) and not shown:
            return
        with tqdm(desc=_state(search), bar_format="solving, {elapsed}: {desc}", leave=False) as line:
            while not done.wait(_INTERVAL):
                line.set_description_str(_state(search))

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
