"""Building many small objects at once."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def in_bulk(large: bool = True) -> Iterator[None]:
    """Rest the cycle collector, which would walk a growing structure again and again to find nothing."""
    resting = large and gc.isenabled()
    if resting:
        gc.disable()
    try:
        yield
    finally:
        if resting:
            gc.enable()
