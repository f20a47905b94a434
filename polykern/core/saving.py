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
from typing import TypeAlias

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
                if os.fspath(path) == "-" or (os.path.exists(path) and not os.path.isfile(path)):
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
            with _naming(path):
                _write_stream(path, data)
        with _interrupt_deferred():
            for path, draft, target in staged:
                with _naming(path):
                    os.replace(draft, target)
    finally:
        for _, draft, _ in staged:
            with contextlib.suppress(OSError):
                draft.unlink()


def _write_stream(path: PathLike, data: bytes) -> None:
    if os.fspath(path) != "-":
        Path(path).write_bytes(data)
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        sys.stdout.write(data.decode())
