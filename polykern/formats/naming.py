"""Names of variables and rows: those that a format can hold, and those for what a file leaves unnamed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from polykern.core.errors import FormatError
from polykern.core.model import Model, Row, Terms
from polykern.core.numbers import shorten

_NUMBERED = re.compile(r"x([1-9][0-9]{0,8})")
_BRACKETS = str.maketrans("[]", "()")


class Spelling(NamedTuple):
    """The rules for names in a format that has names."""

    foreign: re.Pattern[str]  #: matches each character that no name may hold
    reserved: re.Pattern[str]  #: matches at the start of a name that would be taken for something else
    longest: int = 255
    paired: bool = False  #: whether each parenthesis needs a partner

    def _mended(self, name: str) -> str:
        if self.foreign.search(name):
            name = self.foreign.sub("_", name.translate(_BRACKETS))
        if not name or self.reserved.match(name[: self.longest]):
            name = f"_{name}"
        return self._cut(name, self.longest)

    def _cut(self, name: str, length: int) -> str:
        name = name[:length]
        return re.sub("[()]", "_", name) if self.paired and name.count("(") != name.count(")") else name

    def legal(self, names: Sequence[str]) -> list[str]:
        """Return distinct legal names. A legal name stays, at its first place."""
        mended = [self._mended(name) for name in names]
        unclaimed = {name for name, legal in zip(names, mended) if name == legal}
        taken, result, serial = set(unclaimed), [], 1
        for name, legal in zip(names, mended):
            choice = legal
            if name in unclaimed:
                unclaimed.remove(name)
            else:
                while choice in taken:
                    serial += 1
                    choice = f"{self._cut(legal, self.longest - 1 - len(str(serial)))}_{serial}"
                taken.add(choice)
            result.append(choice)
        return result


def number_in(name: str) -> int:
    """Return the number in a name such as ``x12``, and 0 for any other name."""
    match = _NUMBERED.fullmatch(name)
    return int(match[1]) if match else 0


def first_names(letter: str, size: int) -> list[str]:
    """Return the names of things that a file only numbers: ``x1``, ``x2``, and so on."""
    return [f"{letter}{number}" for number in range(1, size + 1)]


def unused_name(name: str, taken: set[str]) -> str:
    """Return ``name``, or else the first of ``name_2``, ``name_3``, ... that is not taken, and take it."""
    choice, serial = name, 1
    while choice in taken:
        serial += 1
        choice = f"{name}_{serial}"
    taken.add(choice)
    return choice


def completed_names(given: Sequence[str | None], stem: str) -> list[str]:
    """Name what a file leaves unnamed by its position, as in ``c2``, but never as something else is named."""
    taken = set(filter(None, given))
    return [name or unused_name(f"{stem}{number}", taken) for number, name in enumerate(given, 1)]


def numbered_variables(names: Sequence[str]) -> list[str]:
    """Return names of the form ``x12``. One that has this form stays, unless it would leave a vast gap."""
    room = len(names) + 100_000
    numbers = [number if number <= room else 0 for number in map(number_in, names)]
    taken = set(numbers)
    free = (number for number in range(1, len(names) + 1) if number not in taken)
    return [f"x{number or next(free)}" for number in numbers]


def named_rows(rows: Sequence[Row]) -> list[Row]:
    """Return a file's rows, where an empty name stands for none, each with a name."""
    names = completed_names([row.name for row in rows], "c")
    return [row if row.name else Row(name, *row[1:]) for row, name in zip(rows, names)]


def renamed(model: Model, names: Mapping[str, str]) -> Model:
    """Return the model with the variables in ``names`` renamed."""
    if not names:
        return model

    def rename(terms: Terms) -> Terms:
        return {tuple(sorted([(names.get(x, x), n) for x, n in key])): value for key, value in terms.items()}

    variables = {names.get(name, name): domain for name, domain in model.variables.items()}
    if len(variables) < len(model.variables) or "" in variables:
        worst = Counter(names.get(name, name) for name in model.variables).most_common(1)[0][0]
        fault = "an empty name" if "" in variables else f"the name {shorten(worst)!r} twice"
        raise FormatError(f"the comments that map the names of variables give {fault}")
    rows = [row._replace(terms=rename(row.terms)) for row in model.rows]
    later = tuple(map(rename, model.later_objectives))
    return Model(variables, rows, model.objective and rename(model.objective), model.maximize, later)
