"""Running FLINT where the memory that it needs cannot be told beforehand.

FLINT aborts the process when it runs out of memory. A quotient, a gcd or a Gröbner basis is mostly far
smaller than any bound on it, so refusing by the bound would refuse ordinary work. Past the limit, the
operation runs in a forked child with capped memory, and only the child can abort.
"""

from __future__ import annotations

import contextlib
import faulthandler
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from polykern.core.errors import PolykernError
from polykern.core.limits import current, require
from polykern.rings.frame import Frame

_Operation = Callable[[], list[Any]]


def guarded(frame: Frame, operation: _Operation, bound: int | None, what: str) -> list[Any]:
    """Return the ``fmpq_mpoly`` that ``operation`` lists; it needs ``bound`` bytes at most, if known."""
    allowed = current().polynomial_bytes
    if bound is not None and bound <= allowed:
        return operation()
    if not hasattr(os, "fork"):
        require("polynomial_bytes", bound or 0, f"the memory that {what} may need")
        return operation()
    result = _in_child(operation, allowed)
    if isinstance(result, PolykernError):
        raise result
    require("polynomial_bytes", allowed + (result is None), f"the memory for {what}")
    return [frame.context.from_dict(terms) for terms in result]


def _in_child(operation: _Operation, allowed: int) -> Any:
    """Return the child's polynomials as dictionaries, or its error, or ``None`` if it died."""
    source, sink = os.pipe()
    with open(source, "rb") as incoming, open(sink, "wb") as outgoing:
        with warnings.catch_warnings():
            # The child calls nothing that another thread could hold a lock on.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if not child:
            _serve(operation, allowed, outgoing)
        try:
            outgoing.close()
            return pickle.load(incoming)
        except (EOFError, pickle.UnpicklingError):
            return None
        finally:
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _serve(operation: _Operation, allowed: int, outgoing: Any) -> NoReturn:
    try:
        faulthandler.disable()
        silence = os.open(os.devnull, os.O_WRONLY)
        for stream in (1, 2):
            os.dup2(silence, stream)
        _cap_memory(allowed)
        try:
            result: Any = [raw.to_dict() for raw in operation()]
        except PolykernError as error:
            result = error
        pickle.dump(result, outgoing)
        outgoing.flush()
    finally:
        os._exit(0)


def _cap_memory(allowed: int) -> None:
    """Allow this process ``allowed`` bytes more than it has, where the system tells how much that is."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(OSError, ValueError):
        cap = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + allowed
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (min(cap, sys.maxsize if soft < 0 else soft), hard))
