"""What the layouts of graphs, set systems and formulas share.

They number their vertices from 1, and have no place for k, a target or some weights. Lines that open
with ``c polykern``, which other programs take for comments, hold those; the prefix may be left out.
"""

from __future__ import annotations

import json
import numbers
import sys
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any

from polykern.core.errors import FormatError
from polykern.core.limits import require
from polykern.core.numbers import Number, format_number, parse_number, shorten
from polykern.formats.instances._source import Line, Source

PREFIX = "c polykern "
_SETTINGS = ("k", "target", "budget")
_LISTS = ("name", "weight", "set-weight", "at-most")


class Records:
    """The ``lines`` of a file without its comments, and what its own lines of ours say."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines: list[Line] = []
        self._extra: dict[str, list[Line]] = {}
        for number, text in source.lines():
            cells = list(map(sys.intern, text.split()))
            if not cells[0].isdigit():
                ours = [cell.lower() for cell in cells[:2]] == PREFIX.split()
                if not ours and cells[0][0] in "cC#%":
                    continue
                cells = cells[2:] if ours else cells
                key = cells[0] = cells[0].lower() if cells else source.fail("this line is cut off", number)
                if key in _SETTINGS:
                    source.require_width([Line(number, cells)], key, "value")
                    source.state(key, source.number(cells[1], number), number)
                    continue
                if key in _LISTS:
                    self._extra.setdefault(key, []).append(Line(number, cells))
                    continue
                if ours:
                    source.fail(f"{shorten(key)!r} is nothing that this version of polykern writes", number)
            self.lines.append(Line(number, cells))

    def head(self, kinds: Sequence[str], first: str, second: str) -> tuple[int, int, int]:
        """Take the line ``p kind n m``; return its number and the two counts. No kinds mean ``n m``."""
        expected = " ".join([*(["p", kinds[0]] if kinds else []), first, second])
        if not self.lines:
            self.source.fail(f"the file has no line '{expected}'")
        line = self.lines.pop(0)
        self.source.require_width([line], *expected.split())
        if kinds and (line.cells[0] != "p" or line.cells[1].lower() not in kinds):
            self.source.fail(f"expected '{expected}', found {line}", line.number)
        one, other = (
            self.source.count(self.source.number(cell, line.number), what, line.number)
            for cell, what in zip(line.cells[-2:], (first, second))
        )
        return line.number, one, other

    def index(self, cell: str, count: int, what: str, line: int) -> int:
        """Read a number from 1 to ``count``."""
        value = int(cell) if len(cell) < 18 and cell.isdecimal() else 0
        if not 1 <= value <= count:
            self.source.fail(f"expected {what} from 1 to {count}, found {shorten(cell)!r}", line)
        return value

    def take(self, key: str) -> list[Line]:
        """Take the lines of one kind."""
        return self._extra.pop(key, [])

    def _each_once(self, lines: list[Line], count: int, what: str) -> list[Line]:
        """Sort lines ``key index ...``, of which every index must have one."""
        found: dict[int, Line] = {}
        for line in lines:
            index = self.index("".join(line.cells[1:2]), count, "a number", line.number)
            if found.setdefault(index, line) is not line:
                self.source.fail(f"number {index} has a second {what}", line.number)
        if len(found) < count:
            missing = next(index for index in range(1, count + 1) if index not in found)
            self.source.fail(
                f"number {missing} has no {what}, though others have one; the file may be cut off"
            )
        return [found[index] for index in range(1, count + 1)]

    def weights(self, lines: list[Line], count: int) -> list[Number]:
        """Read the lines ``key index weight``; without any, all weigh 1."""
        if not lines:
            return [1] * count
        self.source.require_width(lines, lines[0].cells[0], "number", "weight")
        return [
            self.source.number(line.cells[2], line.number) for line in self._each_once(lines, count, "weight")
        ]

    def names(self, count: int) -> Sequence[Hashable]:
        """Return what the vertices or elements are called: their numbers, unless the file names them."""
        lines = self.take("name")
        if not lines:
            return list(range(1, count + 1))
        names: dict[Hashable, None] = {}
        for line in self._each_once(lines, count, "name"):
            try:
                name = _thawed(json.loads(" ".join(line.cells[2:]), parse_int=parse_number), 0)
            except (json.JSONDecodeError, FormatError, RecursionError):
                self.source.fail("a name is an integer, a quoted string or a list of those", line.number)
            if name in names:
                self.source.fail("an earlier line gives the same name", line.number)
            names[name] = None
        return list(names)

    def finish(self) -> None:
        """Refuse lines of ours that the problem has no use for."""
        for key, lines in self._extra.items():
            self.source.fail(f"a '{key}' line does not apply to {self.source.problem}", lines[0].number)


def _thawed(name: Any, depth: int) -> Hashable:
    require("nesting", depth, "the nesting of a name")
    if isinstance(name, list):
        return tuple(_thawed(part, depth + 1) for part in name)
    if type(name) not in (int, str):
        raise FormatError("no name")
    return name  # type: ignore[no-any-return]


def spelled(name: Hashable) -> str:
    """Write a vertex or an element as JSON without spaces."""
    if isinstance(name, str):
        return json.dumps(name).replace(" ", r"\u0020")
    if isinstance(name, numbers.Integral):
        return format_number(int(name))
    if isinstance(name, tuple):
        return f"[{','.join(map(spelled, name))}]"
    raise FormatError(f"a file holds names that are integers, strings or tuples, not {type(name).__name__}")


def numbering(names: Collection[Hashable]) -> dict[Hashable, int]:
    """Number vertices or elements from 1; those that are so numbered keep their numbers."""
    own: dict[Hashable, int] = {number: number for number in range(1, len(names) + 1)}
    return own if own.keys() == set(names) else dict(zip(names, own.values()))


def name_lines(numbered: dict[Hashable, int], prefix: str = PREFIX) -> Iterator[str]:
    """Write the names, unless they are the numbers."""
    if any(name != number for name, number in numbered.items()):
        yield from (f"{prefix}name {number} {spelled(name)}" for name, number in numbered.items())


def cover_bounds(source: Source, weights: Sequence[Number]) -> tuple[Any, Number]:
    """Return k and the budget of a covering problem; the one that is left out does not bind."""
    k, budget = source.value("k"), source.value("budget")
    if budget is None:
        if k is None:
            source.fail("the file states neither k nor a budget; give -k, --target or both")
        return k, sum(sorted((weight for weight in weights if weight > 0), reverse=True)[: int(k)])
    if k is None:
        k = min(len(weights), max(0, budget // 1)) if set(weights) == {1} else len(weights)
    return k, budget
