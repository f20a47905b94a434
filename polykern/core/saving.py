"""Writing files whole or not at all."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from polykern.core.errors import FormatError

PathLike: TypeAlias = str | os.PathLike[str]


@contextlib.contextmanager
def _naming(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FormatError(f"cannot write: {error.strerror or error}", os.fspath(path)) from None


@contextlib.contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Hold Ctrl-C back, so that files that belong together appear together."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or previous is None:
        yield
        return
    caught: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if caught:
        signal.raise_signal(signal.SIGINT)


def write_files(contents: Sequence[tuple[PathLike, bytes]]) -> None:
    """Write every file, or leave every one as it was; ``-`` is standard output.

    Each file is first written beside its target and flushed to disk. Only then are all renamed.
    """
    staged: list[tuple[PathLike, Path, Path]] = []
    streams: list[tuple[PathLike, bytes]] = []
    try:
        for path, data in contents:
            with _naming(path):
                require_writable(path)
                is_descriptor = os.path.abspath(path).startswith(("/dev/fd/", "/proc/self/fd/"))
                if _own_stream(path) or is_descriptor or (os.path.exists(path) and not os.path.isfile(path)):
                    streams.append((path, data))
                    continue
                target = Path(os.path.realpath(path))
                draft = target.with_name(f".{secrets.token_hex(8)}.part")
                staged.append((path, draft, target))
                with open(draft, "xb") as stream:
                    stream.write(data)
                    stream.flush()
                    os.fsync(stream.fileno())
                if target.exists():
                    shutil.copymode(target, draft)
        for path, data in streams:
            with _naming(path), contextlib.suppress(BrokenPipeError):  # the reader has seen enough
                _write_stream(path, data)
        with _interrupt_deferred():
            for path, draft, target in staged:
                with _naming(path):
                    os.replace(draft, target)
    finally:
        for _, draft, _ in staged:
            with contextlib.suppress(OSError):
                draft.unlink()


def require_writable(path: PathLike) -> None:
    """Refuse a path in no directory, and a file that is read-only: renaming would replace that too."""
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise FormatError("cannot write: there is no such directory", os.fspath(path))
    if os.path.isfile(path) and not (os.stat(path).st_mode & 0o222 and os.access(path, os.W_OK)):
        raise FormatError("cannot write: the file is read-only", os.fspath(path))


def _own_stream(path: PathLike) -> Any:
    """Return standard output or standard error, if a path is ``-`` or the file that one of them goes to."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):
            if os.fspath(path) == "-" or os.path.samestat(os.stat(path), os.fstat(stream.fileno())):
                return stream
    return None


def is_standard_output(path: PathLike | None) -> bool:
    """Tell whether a path stands for standard output."""
    return path is not None and _own_stream(path) is sys.stdout


def _write_stream(path: PathLike, data: bytes) -> None:
    stream = _own_stream(path)
    if stream is None:
        with open(path, "ab") as device:
            device.write(data)
    elif hasattr(stream, "buffer"):
        stream.flush()
        stream.buffer.write(data)
        stream.buffer.flush()
    else:
        stream.write(data.decode())
