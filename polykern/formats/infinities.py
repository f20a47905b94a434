"""The large numbers that tools write where there is no bound, such as ``1e+30``."""

from __future__ import annotations

import math
import re

from polykern.core.doubles import stands_for_infinity
from polykern.core.numbers import shorten
from polykern.formats.doubts import Doubts
from polykern.formats.tokens import End

_EXPONENT = re.compile(r"[ed]", re.IGNORECASE)
#: Programs print an exponent with its sign, but for Pyomo's 10E20.
_PRINTED = re.compile(r"[eEdD]\+|^[+-]?10E20$")


def _is_stand_in(text: str, value: End, relation: str) -> bool:
    """Tell whether ``relation value`` may mean no limit. A number in full digits never does."""
    if relation == "=" or not _EXPONENT.search(text):
        return False
    return stands_for_infinity(value if relation == "<=" else -value)


def _infinity(relation: str) -> float:
    return math.inf if relation == "<=" else -math.inf


def as_bound(text: str, value: End, relation: str, doubts: Doubts, line: int | None) -> End:
    """Return what the bound ``relation value`` means: infinite if a program printed it for that."""
    if not _is_stand_in(text, value, relation):
        return value
    usual = "infinite" if _PRINTED.search(text) else "finite"
    reading = doubts.choose(usual, f"the bound {shorten(text)}", line)
    return _infinity(relation) if reading == "infinite" else value


def as_side(text: str, value: End, relation: str, doubts: Doubts, line: int | None) -> End:
    """Return what a row's side means. Huge sides are common, so it is finite unless assumed otherwise."""
    if not _is_stand_in(text, value, relation):
        return value
    reading = doubts.assumed("finite")
    if _PRINTED.search(text):
        reading = doubts.choose("finite", f"the side {shorten(text)}", line)
    return _infinity(relation) if reading == "infinite" else value
