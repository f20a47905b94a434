"""The sections, labels, names and numbers of LP and PIP files."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from polykern.core.errors import FormatError
from polykern.formats.text import Lines
from polykern.formats.tokens import DECIMAL, Token, located_line, unsupported

#: The spellings of the sections that are read, and below of those that are refused.
SECTIONS = {
    "minimize": r"min(?:imi[sz]e|imum)?",
    "maximize": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints(?:\s+[123](?=\s*$))?",
    "bounds": r"bounds?",
    "generals": r"gen(?:erals?)?(?!\s+cons)|int(?:egers?)?",
    "binaries": r"bin(?:ary|aries)?",
    "semi-continuous": r"semi(?:s|[- ]?continuous)?(?! integer)",
    "semi-integer": r"semi[- ]?integers?",
    "sos": r"sos[12]?",
    "end": r"end",
}
REFUSED = {
    "user cuts": r"user\s+cuts",
    "general constraints": r"gen(?:eral)?\s+cons(?:traints?|trs?)?|gencons",
    "piecewise-linear functions": r"pwl(?:obj)?",
    "scenarios": r"scenario(?=\s+\w+\s*$)",
}
_MEANINGS = [*SECTIONS, *REFUSED]
KEYWORD = re.compile(
    rf"\s*+(?:{'|'.join(f'({word})' for word in [*SECTIONS.values(), *REFUSED.values()])})(?=[\s:]|$)",
    re.IGNORECASE,
)
_USED_AS_NAME = re.compile(r"\s*+(?:[:<>=≤≥*^]|free\s*$)", re.IGNORECASE)
_SEVERAL = re.compile(r"multi-objectives\s*+", re.IGNORECASE)
_LABEL = re.compile(r"\s*+([^\s:<>=]++)\s*+:")
_POWER = rf"{DECIMAL}(?:\^[+-]?[0-9]++)?+"
_NAME_START = r"[^\s0-9.,;/+\-*^:<>=≤≥\[\]·×]"
_NAME_PART = r"[^\s+\-*^:<>=≤≥\[\]·×²³]++|\[[^\s\[\]]*+\]"
#: The pattern of a token, by whether names may hold hyphens.
_TOKENS = {
    hyphens: re.compile(
        rf"""\s*+(?:(?P<arrow><?->)
        |(?P<sign>[+-])
        |(?P<number>{_POWER}(?:\s*+/\s*+{_POWER})?+)
        |(?P<name>{_NAME_START}(?:{part})*+)(?P<label>\s*+:)?+
        |(?P<relation>[<>=]++|[≤≥])
        |(?P<symbol>\*\*|\S))""",
        re.VERBOSE,
    )
    for hyphens, part in ((False, _NAME_PART), (True, rf"{_NAME_PART}|-(?!>)"))
}


def _section(match: re.Match[str], rest: str, current: str | None) -> str | None:
    """Return the section that a keyword opens, or ``None`` if what follows shows it to be a name."""
    meaning = _MEANINGS[(match.lastindex or 1) - 1]
    goal = meaning in ("minimize", "maximize")
    if goal and current is None:
        if rest.lstrip().startswith(":") and ";" in rest:
            raise unsupported("files in lp_solve's own dialect of LP")
        return meaning
    if rest.strip() == ":" and (" " in match[0].strip() or meaning == "rows"):
        return meaning
    if rest.strip() == ":" and meaning in ("bounds", "generals", "binaries"):
        raise FormatError(
            f"'{match[0].strip()}:' may be a keyword or a row; drop the colon, or rename the row"
        )
    if _USED_AS_NAME.match(rest) or (meaning != "rows" and rest.lstrip().startswith(("+", "-"))):
        return None
    return meaning


def tokens(text: str, variables: Container[str], hyphens: bool = False) -> Iterator[Token]:
    """Split a file into tokens; with ``hyphens``, a name may hold them.

    A keyword counts at the start of a line. One that is among the ``variables`` so far is a name
    where it is indented further than the first keyword.
    """
    lines, section, margin, last_indent = Lines(text), None, 0, 0
    for line in lines:
        line, number, start = line.partition("\\")[0], lines.number or 1, 0
        if match := KEYWORD.match(line):
            word = match[0].lstrip()
            indent, rest = match.end() - len(word), line[match.end() :]
            with located_line(lambda: lines.number):
                opened = None if word in variables and indent > margin else _section(match, rest, section)
            if opened == "end" and indent > last_indent and text.endswith(line):
                opened = None  # the stump of a name in a file that is cut off
            if opened:
                last_indent = indent
                margin, section = indent if section is None else margin, opened
                line = rest.lstrip().removeprefix(":")
                yield "section", opened, number
                if opened in ("minimize", "maximize") and _SEVERAL.fullmatch(line):
                    yield "several", line.strip(), number
                    continue
        if ":" in line and (match := _LABEL.match(line)):
            start = match.end()
            yield "label", match[1], number
        for match in _TOKENS[hyphens].finditer(line.rstrip(), start):
            kind = match.lastgroup or ""
            yield kind, match["name" if kind == "label" else kind], number
