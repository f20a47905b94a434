"""Running FLINT where the memory that it needs cannot be told beforehand.

FLINT aborts the process when it runs out of memory. A quotient, a gcd or a Gröbner basis is mostly far
smaller than any bound on it, so refusing by the bound would refuse ordinary work. Past the limit, the
operation runs in a forked child with capped memory, and only the child can abort.
"""

from __future__ import annotations

import contextlib
import ctypes
import faulthandler
import os
import pickle
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, NoReturn, TypeVar

from polykern.core.errors import WorkerError
from polykern.core.limits import current, require
from polykern.rings.polynomials.frame import Frame

T = TypeVar("T")
_PR_SET_PDEATHSIG = 1
#: What FLINT, GMP and the C library print before they abort for lack of memory.
_NO_MEMORY = re.compile(rb"alloc|memory", re.IGNORECASE)


def guarded(frame: Frame, operation: Callable[[], list[Any]], bound: int, what: str) -> list[Any]:
    """Return the FLINT polynomials that ``operation`` lists; it needs ``bound`` bytes at most."""
    if bound <= current().polynomial_bytes:
        return operation()
    if not hasattr(os, "fork"):
        require("polynomial_bytes", bound, f"the memory that {what} may need")
    result = capped(lambda: [raw.to_dict() for raw in operation()], what)
    return [frame.context.from_dict(terms) for terms in result]


def capped(operation: Callable[[], T], what: str) -> T:
    """Return the result of an operation, which must pickle, from a child process if the system has them."""
    if not hasattr(os, "fork"):
        return operation()
    allowed = current().polynomial_bytes
    outcome, status, last_words = _in_child(operation, allowed)
    if outcome is None and _NO_MEMORY.search(last_words):
        require("polynomial_bytes", allowed + 1, f"the memory for {what}")
    if outcome is None:
        cause = f"was killed by signal {-status} ({signal.strsignal(-status)})" if status < 0 else "ended"
        raise WorkerError(f"the process that computed {what} {cause} before it had a result")
    if isinstance(outcome, Exception):
        raise outcome
    result: T = outcome[0]
    return result


def _in_child(operation: Callable[[], Any], allowed: int) -> tuple[Any, int, bytes]:
    """Return the child's ``[result]``, its error or ``None``; its exit status; and what it printed."""
    (source, sink), (log_source, log_sink) = os.pipe(), os.pipe()
    parent, outcome, status = os.getpid(), None, 0
    with (
        open(source, "rb") as incoming,
        open(sink, "wb") as outgoing,
        open(log_source, "rb", buffering=0) as log,
        open(log_sink, "wb"),
    ):
        # Neither side may wait for the log: it only explains a death.
        os.set_blocking(log_source, False)
        os.set_blocking(log_sink, False)
        with warnings.catch_warnings():
            # The child calls nothing that another thread could hold a lock on.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if not child:
            _serve(operation, allowed, parent, outgoing, log_sink)
        try:
            outgoing.close()
            with contextlib.suppress(EOFError, pickle.UnpicklingError):
                outcome = pickle.load(incoming)
        finally:
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return outcome, status, log.read(4096) or b""


def _serve(operation: Callable[[], Any], allowed: int, parent: int, outgoing: BinaryIO, log: int) -> NoReturn:
    try:
        faulthandler.disable()
        for stream in (1, 2):
            os.dup2(log, stream)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        _end_with(parent)
        _cap_memory(allowed)
        try:
            message = pickle.dumps([operation()])
        except MemoryError:
            os.write(log, b"out of memory")
            raise
        except Exception as error:
            message = pickle.dumps(error)
        outgoing.write(message)
        outgoing.flush()
    finally:
        os._exit(0)


def _end_with(parent: int) -> None:
    """See that this process does not outlive its parent."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(0)

    if sys.platform != "linux":
        # A thread runs only between two calls of FLINT, which is the best that there is without the kernel.
        threading.Thread(target=watch, daemon=True).start()
        return
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(0)


def _cap_memory(allowed: int) -> None:
    """Allow this process ``allowed`` bytes more than it has, where the system tells how much that is."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(OSError, ValueError):
        cap = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + allowed
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (min(cap, sys.maxsize if soft < 0 else soft), hard))
