"""The point of ``--start``: JSON, or one variable and its value a line, as solvers write them."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Container, Iterator
from typing import Any

from polykern.core.errors import FormatError, InputError, InputTypeError
from polykern.core.model import Model
from polykern.core.numbers import ROUNDED_MARK, Number, shorten, to_number
from polykern.core.rows import normalized
from polykern.formats.text import label, read_text

_HEADING = re.compile(
    r"(solution status|objective value|status|value|bound|gap|reason|snapped|violation|trusted):"
    r"|=obj=|solver's bound "
)
_ENTRY = re.compile(r"(.+?)(?:\s*[=,;]\s*|\s+)([^\s=,;]+)(?:\s+\(obj:[^)]*\))?")


def read_start(path: str, model: Model) -> dict[str, Number]:
    """Return a value for every variable; one that the file leaves out is 0.

    Where ``polykern solve`` has marked values as rounded, exact ones are solved for again.
    """
    text, point, variables = read_text(path), {}, model.variables
    if not text.strip():
        raise FormatError("the start is empty", label(path))
    for line, name, value in (
        _from_json(text, path) if text.lstrip().startswith("{") else _from_lines(text, path, variables)
    ):
        if name not in variables:
            raise FormatError(f"the program has no variable {shorten(name)}", label(path), line)
        if name in point:
            raise FormatError(f"{shorten(name)} has a value already", label(path), line)
        try:
            point[name] = to_number(value, f"the value of {shorten(name)}")
        except (InputError, InputTypeError) as error:
            raise FormatError(str(error), label(path), line) from None
    point = {name: point.get(name, 0) for name in variables}
    if not any(line.endswith(ROUNDED_MARK) and not _HEADING.match(line) for line in text.splitlines()):
        return point
    from polykern.presolve.heuristics import completed

    simplified = normalized(model)
    if simplified is None or (exact := completed(simplified, point)) is None:
        raise FormatError("the start has rounded values; solve with --exact or --json", label(path))
    return exact


def _from_json(text: str, path: str) -> Iterator[tuple[int | None, str, Any]]:
    """Read ``{name: value}``, or what ``polykern solve --json`` prints. Decimals stay exact, as text."""
    try:
        pairs = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        raise FormatError(f"the start is not JSON: {error.msg}", label(path), error.lineno) from None
    except RecursionError:
        raise FormatError("the start is nested too deeply", label(path)) from None
    if "point" in (fields := dict(pairs)) and isinstance(fields["point"], tuple | None):
        if fields["point"] is None:
            raise FormatError("this answer has no point", label(path))
        pairs = fields["point"]
    return ((None, name, value) for name, value in pairs)


def _from_lines(text: str, path: str, variables: Container[str]) -> Iterator[tuple[int | None, str, Any]]:
    """Read a variable and its value a line. ``#`` opens a comment, unless it opens a variable's name."""
    for number, line in enumerate((each.strip(" \t,;") for each in text.splitlines()), 1):
        match = _ENTRY.fullmatch(line.removesuffix(ROUNDED_MARK).rstrip())
        is_comment = line.startswith("#") and not (match and match[1] in variables)
        if not line or is_comment or _HEADING.match(line):
            continue
        try:
            # A name such as flow[a,b] need not be quoted, so csv only takes the quotes off.
            cells = match.groups() if match else ()
            name, value = (",".join(*csv.reader([cell])) if cell[0] == '"' else cell for cell in cells)
        except (csv.Error, ValueError):
            cause = f"expected a variable and its value, found {shorten(line)!r}"
            raise FormatError(cause, label(path), number) from None
        yield number, name, value
