"""Sage's names, as far as polykern has them. This module stands in for ``sage.all`` and all beside it."""

from __future__ import annotations

import importlib
import math
from typing import Any

from polykern.core.errors import InputError
from polykern.rings import QQbar

#: The names to take from each module; ``None`` for all of its ``__all__``. A later one wins.
_SOURCES: dict[str, str | None] = {
    "polykern.rings": None,
    "polykern.scripts.number_theory": None,
    "polykern.scripts.utilities": None,
    "polykern.scripts.toy_buchberger": None,
    "polykern.rings.ideals.constructors": "Cyclic Katsura ideal",
    "copy": "copy deepcopy",
    "functools": "reduce",
    "pickle": "dumps loads",
}
_ALIASES = {
    "I": "i",
    "Mod": "mod",
    "crt": "CRT CRT_list",
    "gcd": "GCD",
    "lcm": "LCM",
    "load": "attach",
    "n": "N numerical_approx",
    "oo": "infinity Infinity",
    "prod": "mul",
    "show": "pretty_print",
}
_MODULES = ("math", "operator", "os", "sys")


class _Path:
    """A dotted name such as ``sage.rings.ideal.Cyclic``, of which only the last part counts."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        # A name in lower case may be that of a module.
        return _names[name] if name in _names and not name.islower() else _Path(f"{self._path}.{name}")

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        function = _names.get(self._path.rpartition(".")[2])
        if not callable(function) or isinstance(function, _Path):
            raise InputError(f"polykern has no {self._path}")
        return function(*arguments, **options)


def _gathered() -> dict[str, Any]:
    names: dict[str, Any] = {"sage": _Path("sage"), "true": True, "false": False}
    names |= {"I": QQbar.gen(), "oo": math.inf}
    names |= {name: importlib.import_module(name) for name in _MODULES}
    for source, chosen in _SOURCES.items():
        module = importlib.import_module(source)
        names |= {name: getattr(module, name) for name in (chosen.split() if chosen else module.__all__)}
    return names | {alias: names[name] for name, aliases in _ALIASES.items() for alias in aliases.split()}


_names = _gathered()
globals().update(_names)
__all__ = list(_names)
