"""Comments that keep what a format cannot hold, such as ``polykern variable x1 = "take[tent]"``.

Written files must open in all later versions, so the form of a note and the meaning of each kind are fixed.
"""

from __future__ import annotations

import json
import re
from typing import TypeAlias

from polykern.core.errors import FormatError

#: Texts by kind and key. docs/formats.md lists the kinds.
Notes: TypeAlias = dict[tuple[str, str], str]

_KINDS = "variable|variables|row|factor|joins|bound|objective|place|filler|numbers"
_WIDTH = 160  # Solvers read lines into buffers of a fixed size, comments too.


def note_lines(notes: Notes, marker: str) -> list[str]:
    """Write notes as ASCII comments; a long text goes on in further notes with ``+=``."""
    lines = []
    for (kind, key), text in notes.items():
        width = _WIDTH if text.isascii() and text.isprintable() else _WIDTH // 12
        for start in range(0, len(text) or 1, width):
            piece = json.dumps(text[start : start + width])
            lines.append(f"{marker} polykern {kind} {key} {'+=' if start else '='} {piece}")
    return lines


def read_notes(text: str, marker: str) -> Notes:
    """Collect the notes among the comments that start with ``marker``."""
    gap = r"[^\S\n]"
    note = rf"^{gap}*+(?i:{re.escape(marker)}){gap}*+polykern{gap}++({_KINDS}){gap}++(\S++){gap}++(\+?)=(.*)"
    pieces: dict[tuple[str, str], list[str]] = {}
    for match in re.finditer(note, text, re.MULTILINE) if "polykern" in text else ():
        kind, key, continued, quoted = match.groups()
        try:
            piece = json.loads(quoted) if quoted.lstrip().startswith('"') else None
        except ValueError:
            piece = None
        if piece is None or bool(continued) != ((kind, key) in pieces):
            line = text.count("\n", 0, match.start()) + 1
            raise FormatError("this comment of polykern's is damaged or repeated", line=line)
        pieces.setdefault((kind, key), []).append(piece)
    return {place: "".join(parts) for place, parts in pieces.items()}
