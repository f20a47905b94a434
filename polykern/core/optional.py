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
        package = module.partition(".")[0]
        raise MissingPackageError(
            f"{purpose} needs the extra polykern[{extra}] ({error}); "
            f'run: pip install {package}, or in a clone of polykern: pip install ".[{extra}]"'
        ) from None
