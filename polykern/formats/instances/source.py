"""What all layouts share: a file's lines, the caller's options, the values that it states, and counts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, NoReturn, TypeVar

from polykern.core.errors import FormatError, InputError
from polykern.core.limits import require
from polykern.core.numbers import Number, format_number, parse_number, shorten
from polykern.formats.text import Lines, located

_T = TypeVar("_T")


class Line(NamedTuple):
    """A line that is split into cells."""

    number: int
    cells: list[str]

    def __str__(self) -> str:
        return repr(shorten(" ".join(self.cells)))


def fail(cause: str, line: int | None = None) -> NoReturn:
    """Refuse the file."""
    raise FormatError(cause, line=line)


def natural(value: Number, what: str, line: int) -> int:
    """Refuse a number that is negative or not whole."""
    if not isinstance(value, int) or value < 0:
        fail(f"{what} must be a whole number of at least 0, not {shorten(format_number(value))}", line)
    return value


def number_at(text: str, line: int) -> Number:
    """Read a number."""
    try:
        return parse_number(text)
    except InputError:
        with located(line=lambda: line):
            raise


def declared_count(value: Number, what: str, line: int) -> int:
    """Hold a declared number of things against the limit."""
    count = natural(value, f"the number of {what}", line)
    with located(line=lambda: line):
        require("declared", count, f"the number of {what}")
    return count


def require_count(declared: int, found: int, what: str, line: int, remedy: str = "") -> None:
    """Refuse a file that holds fewer or more things than ``line`` declares."""
    if found != declared:
        verdict = "the file is cut off" if found < declared else "there is too much in the file"
        fail(f"{verdict}: this line declares {declared} {what}, and it has {found}{remedy}", line)


def require_width(lines: Sequence[Line], *names: str) -> None:
    """Refuse a line that does not have one cell for each name."""
    for line in lines:
        if len(line.cells) != len(names):
            fail(f"expected '{' '.join(names)}', found {line}", line.number)


def _flag(option: str) -> str:
    """Return the command line's spelling of an option; a budget is given as the target."""
    return {"k": "-k", "budget": "--target"}.get(option, "--" + option.replace("_", "-"))


class Source:
    """A file's text, and all that a layout needs beside it.

    Every option given and every value stated must be asked for, or :meth:`finish` refuses the file.
    """

    def __init__(self, problem: str, text: str, extension: str, options: dict[str, Any]) -> None:
        self.problem, self.text, self.extension = problem, text, extension
        self.notes: list[str] = []
        self._options = {name: value for name, value in options.items() if value is not None}
        self._stated: dict[str, tuple[int, Number]] = {}
        self._asked: set[str] = set()
        self._read: set[str] = set()
        #: Whether the problem's optimisation version is wanted, whatever k, target or budget the file states.
        self.optimizes = False

    def lines(self) -> Iterator[tuple[int, str]]:
        """Give the lines that are not blank, trimmed of spaces, with their numbers."""
        lines = Lines(self.text)
        return ((lines.number, line.strip(" ")) for line in lines)

    def option(self, name: str) -> Any:
        """Return an option of the caller, or ``None``."""
        self._asked.add(name)
        return self._options.get(name)

    def state(self, name: str, value: Number, line: int) -> None:
        """Record that the file gives a value, such as its target."""
        first, earlier = self._stated.setdefault(name, (line, value))
        if earlier != value:
            fail(f"the {name} differs from the one in line {first}", line)

    def has(self, name: str) -> bool:
        """Tell whether the caller or the file gives a value."""
        return name in self._options or name in self._stated

    def value(self, name: str) -> Number | None:
        """Return the caller's value, or else the file's."""
        self._read.add(name)
        given: Number | None = self.option("target" if name == "budget" else name)
        if name not in self._stated:
            return given
        line, stated = self._stated[name]
        if self.optimizes and name != "capacity":
            self.notes.append(f"the {name} of line {line} is passed over, as an optimum is sought")
            return None
        if given is None:
            return natural(stated, name, line) if name == "k" else stated
        if given != stated:
            self.notes.append(
                f"{_flag(name)} replaces the {name} {shorten(format_number(stated))} of line {line}"
            )
        return given

    def required(self, name: str, meaning: str = "") -> Any:
        """Return a value that the problem cannot do without."""
        value = self.value(name)
        if value is None:
            fail(f"the file does not state {meaning or 'the ' + name}; give it with {_flag(name)}")
        return value

    def check_count(self, found: int) -> None:
        """Hold the number of items against the file's ``count`` line, if it has one."""
        self._read.add("count")
        if "count" in self._stated:
            line, stated = self._stated["count"]
            require_count(declared_count(stated, "items", line), found, "items", line)

    def choose(self, instances: Sequence[_T]) -> _T:
        """Return the one instance of the file, or the one that the caller chose."""
        chosen, count = self.option("instance"), len(instances)
        if not count:
            fail("the file holds no instance")
        if (count > 1) if chosen is None else (chosen > count):
            fail(f"the file holds {count} instance{'s' * (count > 1)}; choose with --instance 1 to {count}")
        return instances[(chosen or 1) - 1]

    def finish(self, layout: str) -> None:
        """Refuse an option or a stated value that would otherwise be ignored."""
        if "instance" not in self._asked:
            self.choose([layout])
        where = f"{self.problem} in the layout {layout}"
        for name in self._options:
            if name not in self._asked:
                fail(f"{_flag(name)} does not apply to {where}")
        for name, (line, _) in self._stated.items():
            if name not in self._read:
                fail(f"a '{name}' line does not apply to {where}", line)


def joined(*cells: Number | str, separator: str = " ") -> str:
    """Write one line."""
    return separator.join(cell if isinstance(cell, str) else format_number(cell) for cell in cells)


def settings(instance: Any, *names: str, separator: str = " ", prefix: str = "") -> Iterator[str]:
    """Write a line such as ``target 15`` for each of these values that the instance has."""
    for name in names:
        value = getattr(instance, name, None)
        if value is not None:
            yield prefix + joined(name, value, separator=separator)
