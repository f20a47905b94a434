"""Terms and rows as plain text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from polykern.core.model import Monomial
from polykern.core.numbers import Number, format_number, printable

#: A notebook shows a longer polynomial as plain text, since typesetting it would stall the page.
TYPESET_TERMS = 500
_Pairs = Iterable[tuple[Monomial, Number]]
_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|"
    "upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
_INDEXED = re.compile(rf"({_GREEK}|[A-Za-z])(?:_?([0-9]+))?")
# Written in math mode: MathJax and KaTeX disagree on escapes inside \text.
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\backslash ",
    "^": r"{\wedge}",
    "~": r"{\sim}",
    " ": r"\ ",
    "<": r"{\lt}",
    ">": r"{\gt}",
    "-": r"\text{-}",
    ":": "{:}",
    "'": r"\text{'}",
}


def _sum(pairs: _Pairs, number: Callable[[Number], str], factor: Callable[[str, int], str], glue: str) -> str:
    parts = []
    for key, value in pairs:
        factors = [factor(name, exponent) for name, exponent in key]
        if value not in (1, -1) or not key:
            factors.insert(0, number(-value if value < 0 else value))
        parts += ["-" if value < 0 else "+", glue.join(factors)]
    return ("-" if parts[0] == "-" else "") + " ".join(parts[1:]) if parts else "0"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def terms_text(pairs: _Pairs) -> str:
    """Write terms in the given order, as Sage does."""
    return _sum(pairs, format_number, lambda name, n: printable(name) + f"^{n}" * (n != 1), "*")


def number_latex(value: Number) -> str:
    """Write a number in LaTeX."""
    top, slash, bottom = format_number(value).lstrip("-").partition("/")
    return ("-" if value < 0 else "") + (rf"\frac{{{top}}}{{{bottom}}}" if slash else top)


def word_latex(word: str) -> str:
    """Write any text upright in math mode, with every special character escaped."""
    return rf"\mathrm{{{''.join(_ESCAPES.get(character, character) for character in printable(word))}}}"


def name_latex(name: str) -> str:
    """Write a variable in LaTeX: a letter with an index gets a subscript, any other name stays a word."""
    match = _INDEXED.fullmatch(name)
    if not match:
        return word_latex(name)
    letter = match[1] if len(match[1]) == 1 else "\\" + match[1]
    return f"{letter}_{{{match[2]}}}" if match[2] else letter


def terms_latex(pairs: _Pairs) -> str:
    """Write terms in the given order in LaTeX."""
    return _sum(pairs, number_latex, lambda name, n: name_latex(name) + (f"^{{{n}}}" if n != 1 else ""), " ")


def relation(
    body: str, low: Number | None, high: Number | None, strict: bool = False, latex: bool = False
) -> str:
    """Put a written polynomial between its sides."""
    number = number_latex if latex else format_number
    signs = (r"\lt", r"\gt", r"\le", r"\ge", "=") if latex else ("<", ">", "<=", ">=", "==")
    below, above = signs[:2] if strict else signs[2:4]
    if low is None:
        return body if high is None else f"{body} {below} {number(high)}"
    if high is None:
        return f"{body} {above} {number(low)}"
    if low == high:
        return f"{body} {signs[4]} {number(low)}"
    return f"{number(low)} {below} {body} {below} {number(high)}"
