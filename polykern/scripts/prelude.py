"""Sage's names, as far as polykern has them. This module stands in for ``sage.all`` and all beside it."""

from __future__ import annotations

import importlib
import math
import operator
from typing import Any

from polykern.core.errors import InputError
from polykern.rings import QQbar
from polykern.rings.polynomials import sampling
from polykern.scripts.symbolic import functions

#: The names to take from each module; none means all that it exports or defines. Of two, the later wins.
_SOURCES = {
    "polykern.rings": "",
    "polykern.rings.ideals.constructors": "Cyclic Katsura ideal",
    "polykern.scripts.number_theory": "",
    "polykern.scripts.utilities": "",
    "polykern.scripts.runtime": "cputime walltime",
    "polykern.scripts.mip": "MIPSolverException MixedIntegerLinearProgram",
    "polykern.scripts.symbolic.plotting": "Graphics plot",
    "copy": "copy deepcopy",
    "functools": "reduce",
    "pickle": "dumps loads",
}
_RANDOM = ("choice", "randint", "random", "randrange", "sample", "shuffle")
#: Functions that call the method of their name.
_METHODS = ("det", "dimension", "image", "kernel", "lift", "norm", "radical", "rank", "transpose")
_ALIASES = {
    "I": "i",
    "MatrixSpace": "Mat",
    "RationalField": "Rationals",
    "Mod": "mod",
    "dimension": "dim",
    "crt": "CRT CRT_list",
    "gcd": "GCD",
    "imag_part": "imag",
    "integrate": "integral",
    "lcm": "LCM",
    "limit": "lim",
    "log": "ln",
    "load": "attach",
    "n": "N numerical_approx",
    "oo": "infinity Infinity",
    "prime_divisors": "prime_factors",
    "prod": "mul",
    "real_part": "real",
    "show": "pretty_print",
}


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


def _taken(source: str, chosen: str) -> dict[str, Any]:
    found = vars(importlib.import_module(source))
    defined = (name for name, value in found.items() if getattr(value, "__module__", "") == source)
    return {name: found[name] for name in chosen.split() or found.get("__all__", defined) if name[0] != "_"}


_names: dict[str, Any] = {"sage": _Path("sage"), "true": True, "false": False}
_names |= {"I": QQbar.gen(), "oo": math.inf}
_names |= {name: importlib.import_module(name) for name in ("math", "operator", "os", "sys")}
_names |= {name: operator.methodcaller(name) for name in _METHODS}
_names |= {name: getattr(sampling.generator(None), name) for name in _RANDOM}
_names |= {name: value for entry in _SOURCES.items() for name, value in _taken(*entry).items()}
_names |= functions.NAMES
_names |= {alias: _names[name] for name, aliases in _ALIASES.items() for alias in aliases.split()}
globals().update(_names)
__all__ = list(_names)
