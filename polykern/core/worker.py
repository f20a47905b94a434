"""Running a function in another interpreter, which can be stopped at any moment and may crash.

A process that finished its call is kept for the next one. It ends when its pipe closes, so it never outlives
its parent. It is a plain subprocess: multiprocessing and loky refuse to start one from a daemonic process,
such as a worker of ``multiprocessing.Pool`` or of Dask.
"""

from __future__ import annotations

import atexit
import contextlib
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import PolykernError, SolverError
from polykern.core.limits import current, limits
from polykern.core.runtime import optional

# The package's front imports all of it, and a worker needs only a few modules. So it loads on first use.
_START = f"""
import importlib.util, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[2:]
spec = importlib.util.find_spec("polykern")
front = sys.modules["polykern"] = importlib.util.module_from_spec(spec)
def load(name):
    del front.__getattr__
    spec.loader.exec_module(front)
    return getattr(front, name)
front.__getattr__ = load
from {__name__} import _serve
_serve(sys.argv[1])
"""
#: The name of the process in which our own searches run, beside HiGHS.
OWN = "polykern and HiGHS"
_POLL_SECONDS = 0.2  # some systems deliver Ctrl-C only between waits


class _Worker:
    def __init__(self, name: str, preloaded: tuple[str, ...] = ()) -> None:
        self.name = name
        #: The modules whose functions it has run.
        self.modules: set[str] = set()
        self.log = tempfile.TemporaryFile()  # noqa: SIM115 - closed by stop
        home = os.path.abspath(os.path.join(__file__, "..", "..", ".."))
        paths = [os.path.abspath(path) for path in sys.path if isinstance(path, str)]
        try:
            self.process: Any = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, ",".join(preloaded), *paths, home],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.log,
            )
        except OSError as error:
            self.log.close()
            raise SolverError(f"cannot start a process for {name}: {error}") from None

    def _exchange(self, request: bytes, replies: queue.SimpleQueue[tuple[str, Any]]) -> None:
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            kind = "report"
            while kind == "report":
                kind, content = pickle.load(self.process.stdout)
                replies.put((kind, content))
        except Exception:
            replies.put(("died", None))

    def ask(self, function: Any, arguments: Any, clock: Clock, listen: Any) -> tuple[str, Any]:
        """Return the last reply to a request. If there is none, stop the process and raise."""
        replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        try:
            request = pickle.dumps(pickle.dumps((function, arguments, current()._asdict())))
            threading.Thread(target=self._exchange, args=(request, replies), daemon=True).start()
            while (left := clock.left()) > 0:
                with contextlib.suppress(queue.Empty):
                    kind, content = replies.get(timeout=min(left, _POLL_SECONDS))
                    if kind == "died":
                        raise SolverError(self._last_words())
                    if kind != "report":
                        return kind, content
                    listen(content)
            raise TimeUp
        except BaseException:
            self.stop()
            raise

    def _last_words(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(2)
        code = self.process.returncode or 0
        self.log.seek(0)
        said = self.log.read().decode(errors="replace").strip().splitlines()[-1:]
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return ": ".join([f"the process for {self.name} crashed ({cause})", *said])

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        for stream in (self.process.stdin, self.process.stdout, self.log):
            with contextlib.suppress(OSError):
                stream.close()


#: By process id too: a forked child must not talk to its parent's workers.
_idle: dict[tuple[int, str], _Worker] = {}


@atexit.register
def _stop_idle() -> None:
    for key in list(_idle):
        if key[0] == os.getpid():
            _idle.pop(key).stop()


def start(name: str, *modules: str) -> None:
    """Have a process start and import some modules, unless it is there. This does not wait for it."""
    if (key := (os.getpid(), name)) not in _idle:
        with contextlib.suppress(SolverError):  # the first call will say so
            _idle[key] = _Worker(name, modules)


def tell(name: str, function: Callable[[], Any]) -> None:
    """Have a process run a quick function, if that process is there and waits."""
    if (os.getpid(), name) in _idle:
        with contextlib.suppress(TimeUp, SolverError):
            call(name, function, clock=Clock(1))


def call(
    name: str,
    function: Callable[..., Any],
    *arguments: Any,
    clock: Clock,
    listen: Callable[[Any], object] | None = None,
    setup: tuple[Any, ...] = (int,),
) -> Any:
    """Return ``function(*arguments)``, computed in the process that is kept under ``name``.

    ``listen`` gets what the function passes to :func:`report`. A new process first runs ``setup``, a
    function with its arguments; the clock gets a refund for that. Raises :class:`TimeUp` when the clock
    runs out, and ``SolverError`` if the process dies or the function fails in a way of its own.
    """
    if clock.left() <= 0:
        raise TimeUp
    key = (os.getpid(), name)
    worker = _idle.pop(key, None)
    if worker and worker.process.poll() is not None:
        worker.stop()
        worker = None
    began, preparations = time.monotonic(), [] if worker and worker.modules else [setup]
    worker = worker or _Worker(name)
    if (module := function.__module__) not in worker.modules:
        worker.modules.add(module)
        preparations.append((_import, module))
    for preparation in preparations:
        kind, content = worker.ask(preparation[0], preparation[1:], Clock(), None)
        if kind != "returned":
            worker.stop()
            raise _error(name, content)
    clock.refund(time.monotonic() - began)
    if clock.left() <= 0:
        kind, content = "late", None
    else:
        kind, content = worker.ask(function, arguments, clock, listen)
    if _idle.setdefault(key, worker) is not worker:
        worker.stop()
    if kind != "returned":
        raise TimeUp if kind == "late" else _error(name, content)
    return content


def _error(name: str, content: PolykernError | str) -> PolykernError:
    return SolverError(f"{name} failed: {content}") if isinstance(content, str) else content


# What follows runs in the other process.

_channel: list[IO[bytes]] = []


def load(module: str, extra: str, purpose: str) -> None:
    """Import an optional package, as a ``setup``."""
    optional(module, extra, purpose)


def _import(module: str) -> None:
    importlib.import_module(module)  # a module cannot be sent back, so this returns nothing


def _send(kind: str, content: Any) -> None:
    for stream in _channel:
        stream.write(pickle.dumps((kind, content)))
        stream.flush()


def report(content: Any) -> None:
    """Pass something to the caller's ``listen``; outside a worker, do nothing."""
    _send("report", content)


def _serve(preloaded: str) -> None:
    _channel.append(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # what a solver prints must not mix with the replies
    # On Windows, loading a library hangs while a thread reads standard input. So the pipe moves away from it.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    _import("numpy")
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        try:
            while True:
                requests.put(pickle.load(pipe))
        finally:
            os._exit(0)

    threading.Thread(target=read, daemon=True).start()
    with contextlib.suppress(ImportError):  # a call that needs the module will say so
        for module in filter(None, preloaded.split(",")):
            _import(module)
    while True:
        try:
            function, arguments, in_force = pickle.loads(requests.get())
            with limits(**in_force):
                _send("returned", function(*arguments))
        except PolykernError as error:
            _send("raised", error)
        except Exception as error:
            _send("raised", " ".join(f"{type(error).__name__}: {error}".split()))
