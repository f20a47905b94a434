"""The names that a Sage script finds defined. This module stands in for ``sage.all`` and all below it."""

from __future__ import annotations

import importlib
from typing import Any

from polykern.rings import QQ
from polykern.scripts.runtime import integer

#: The names to take from each module; ``None`` for all of its ``__all__``.
_SOURCES: dict[str, str | None] = {
    "polykern.rings": None,
    "polykern.scripts.number_theory": None,
    "polykern.rings.ideals.constructors": "Cyclic Katsura ideal",
    "copy": "copy deepcopy",
    "functools": "reduce",
}


def _gathered() -> dict[str, Any]:
    names: dict[str, Any] = {"x": QQ["x"].gen(), "true": True, "false": False, "Integer": integer}
    for source, chosen in _SOURCES.items():
        module = importlib.import_module(source)
        names |= {name: getattr(module, name) for name in (chosen.split() if chosen else module.__all__)}
    return names


globals().update(_names := _gathered())
__all__ = list(_names)
