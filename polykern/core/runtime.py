"""The interpreter around us: its cycle collector, optional packages, and the terminal."""

from __future__ import annotations

import gc
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from polykern.core.errors import MissingPackageError


@contextmanager
def in_bulk(large: bool = True) -> Iterator[None]:
    """Pause the cycle collector, which would walk a growing structure again and again to find nothing."""
    paused = large and gc.isenabled()
    if paused:
        gc.disable()
    try:
        yield
    finally:
        if paused:
            gc.enable()


def optional(module: str, extra: str, purpose: str) -> Any:
    """Import ``module``, or raise an error that says how to install the ``extra`` that holds it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        needed = f"{purpose} needs the extra polykern[{extra}] ({error})"
        raise MissingPackageError(f"{needed}; {install(module, extra)}") from None


def install(module: str, extra: str) -> str:
    """Say how to install a module."""
    return f'run: pip install {module.partition(".")[0]}, or in a clone of polykern: pip install ".[{extra}]"'


def is_watched() -> bool:
    """Tell whether a person sees standard error: on a terminal, or in a notebook."""
    return type(sys.stderr).__module__.startswith("ipykernel") or bool(sys.stderr and sys.stderr.isatty())
