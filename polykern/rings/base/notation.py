"""Elements of any ring as text and as LaTeX, alone and as coefficients."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from polykern.core.model import Monomial
from polykern.core.numbers import format_number, to_number
from polykern.core.printing import number_latex, terms_latex, terms_text

_ROUNDED_ONE = re.compile(r"(?<![\w.])1\.0+\*")


def complex_text(z: Any) -> str:
    """Write a complex number as Sage does."""
    if not z.imag or not z.real:
        return f"{z.imag!r}*I" if z.imag else repr(z.real)
    return f"{z.real!r} {'-' if z.imag < 0 else '+'} {abs(z.imag)!r}*I"


def text_of(value: Any) -> str:
    """Write a number or an element."""
    if isinstance(value, complex):
        return complex_text(value)
    return repr(value) if hasattr(value, "_latex_") else format_number(to_number(value))


def latex_of(value: Any) -> str:
    """Write a number or an element in LaTeX."""
    return str(value._latex_()) if hasattr(value, "_latex_") else number_latex(to_number(value))


def is_sum(text: str) -> bool:
    """Tell whether a text needs brackets as a factor."""
    depth = 0
    for at, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if not depth and text[at : at + 3] in (" + ", " - "):
            return True
    return False


def sum_of(pairs: Iterable[tuple[Monomial, Any]], latex: bool = False) -> str:
    """Write terms whose coefficients are elements of any ring."""
    parts: list[str] = []
    for key, value in pairs:
        plain = text_of(value)
        text, power = latex_of(value) if latex else plain, (terms_latex if latex else terms_text)([(key, 1)])
        if key and is_sum(plain):
            text = rf"\left({text}\right)" if latex else f"({text})"
        if key:
            text = text[:-1] + power if plain in ("1", "-1") else text + (" " if latex else "*") + power
        parts.append(text if not parts else f"- {text[1:]}" if text[0] == "-" else f"+ {text}")
    return _ROUNDED_ONE.sub("", " ".join(parts)) or "0"
