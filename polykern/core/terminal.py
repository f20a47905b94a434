"""Whether to show progress."""

from __future__ import annotations

import sys


def is_watched() -> bool:
    """Tell whether a person sees standard error: on a terminal, or in a notebook."""
    return type(sys.stderr).__module__.startswith("ipykernel") or bool(sys.stderr and sys.stderr.isatty())
