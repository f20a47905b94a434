"""Importing optional packages on first use."""

from __future__ import annotations

import importlib
from typing import Any

from polykern.core.errors import MissingPackageError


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
