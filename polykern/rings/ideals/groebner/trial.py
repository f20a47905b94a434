"""Small work runs in this process, and only other work in a child whose memory is capped.

Python and NumPy count their memory and heed Ctrl-C, and FLINT does neither. So an operation is first tried
here. Each call of FLINT in it reserves a bound on its work, and past an allowance the operation starts anew.
"""

from __future__ import annotations

import contextlib
import functools
import importlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar

from polykern.rings.polynomials.guard import capped

T = TypeVar("T")
#: In operations on short numbers.
ALLOWANCE = 200_000
_left: ContextVar[int | None] = ContextVar("polykern_trial", default=None)


class _NotSmall(Exception):
    """The trial is over."""


def reserve(work: int = ALLOWANCE + 1) -> None:
    """Announce a call of FLINT: one whose work has this bound, or one that has none."""
    if (left := _left.get()) is not None:
        if work > left:
            raise _NotSmall
        _left.set(left - work)


def run(operation: Callable[[], T], what: str = "a Gröbner basis") -> T:
    """Return the result of an operation, which must pickle."""
    token = _left.set(ALLOWANCE)
    try:
        with contextlib.suppress(_NotSmall):
            return operation()
    finally:
        _left.reset(token)
    # OpenBLAS hangs if it starts its threads in a child that is short of memory.
    with _thread_pools().limit(limits=1, user_api="blas"):
        return capped(operation, what)


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """Keep BLAS to one thread, as a child is already: more would spin for each other on a busy machine."""
    with (
        contextlib.nullcontext() if _left.get() is None else _thread_pools().limit(limits=1, user_api="blas")
    ):
        yield


@functools.cache
def _thread_pools() -> Any:
    """Load NumPy, which each child would else do anew and out of its own memory, and find its BLAS."""
    importlib.import_module("polykern.rings.ideals.groebner.multimodular")
    return importlib.import_module("threadpoolctl").ThreadpoolController()
