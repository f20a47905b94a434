"""Places in a file that solvers read differently: our choice, the warning, and the other reading."""

from __future__ import annotations

import contextlib
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

from polykern.core.doubles import stands_for_infinity
from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import printable, shorten
from polykern.formats.parsing import Extended

#: The two readings of each disputed point, with what each one does.
_DISPUTES = (
    {"infinite": "as infinite", "finite": "as a finite number"},
    {"keep-upper": "as keeping that bound", "drop-upper": "as dropping that bound"},
    {"open-lower": "as having no lower bound", "zero-lower": "as having the lower bound 0"},
    {"hyphen": "as one name", "minus": "as a difference"},
    {"scaled": "with them", "unscaled": "without them"},
)
_MEANINGS = {name: meaning for dispute in _DISPUTES for name, meaning in dispute.items()}
_OPPOSITES = {one: other for dispute in _DISPUTES for one in dispute for other in dispute if one != other}
#: The names that ``assume=`` takes.
ASSUMPTIONS = tuple(_MEANINGS)
_EXPONENT = re.compile(r"[ed]", re.IGNORECASE)
#: Programs print an exponent with its sign, but for Pyomo's 10E20.
_PRINTED = re.compile(r"[eEdD]\+|^[+-]?10E20$")
_assumed: ContextVar[frozenset[str]] = ContextVar("polykern_assumed", default=frozenset())


class FormatWarning(UserWarning):
    """A file was read, but another reader or its author may take a part of it differently."""


@contextlib.contextmanager
def assuming(assume: str | Iterable[str]) -> Iterator[None]:
    """Settle disputed points for the files that are read inside a ``with`` block."""
    names = [assume] if isinstance(assume, str) or not isinstance(assume, Iterable) else list(assume)
    for name in names:
        if not isinstance(name, str):
            raise InputTypeError(f"assume: expected a name such as 'finite', not {type(name).__name__}")
        if name not in ASSUMPTIONS:
            raise InputError(f"there is no assumption {name!r}; they are {', '.join(ASSUMPTIONS)}")
        if _OPPOSITES[name] in names:
            raise InputError(f"the assumptions {name} and {_OPPOSITES[name]} contradict each other")
    token = _assumed.set(_assumed.get().union(names))
    try:
        yield
    finally:
        _assumed.reset(token)


def remedy(reading: str) -> str:
    """Say how to get a reading."""
    return f"to read it {_MEANINGS[reading]}, give --assume {reading} or assume='{reading}'"


class Doubts:
    """The warnings on one file. Each topic gives one, at its first line."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[int | None, str]] = {}
        self._counts: Counter[str] = Counter()

    def warn(self, topic: str, message: str, line: int | None) -> None:
        """Record a warning."""
        self._first.setdefault(topic, (line, message))
        self._counts[topic] += 1

    def assumed(self, reading: str) -> str | None:
        """Return this reading or its opposite, if the caller chose one of them."""
        return next(iter(_assumed.get() & {reading, _OPPOSITES[reading]}), None)

    def choose(self, usual: str, subject: str, line: int | None) -> str:
        """Return the reading that the caller chose, or else warn and return the ``usual`` one."""
        if chosen := self.assumed(usual):
            return chosen
        self.warn(usual, f"{subject} is read {_MEANINGS[usual]}; {remedy(_OPPOSITES[usual])}", line)
        return usual

    def bound(self, text: str, relation: str, value: Extended, line: int | None) -> Extended:
        """Return what the bound or side ``relation value``, spelt ``text``, means.

        It is infinite if it is an exporter's spelling of infinity. A number in full digits never is.
        """
        sign = -1 if relation == ">=" else 1
        if relation == "=" or not _EXPONENT.search(text) or not stands_for_infinity(sign * value):
            return value
        reading = self.choose("infinite" if _PRINTED.search(text) else "finite", shorten(text), line)
        return sign * math.inf if reading == "infinite" else value

    def forget(self) -> None:
        """Drop the warnings of an attempt that failed."""
        self._first.clear()
        self._counts.clear()

    def warnings(self, path: str) -> Iterator[FormatWarning]:
        """Give the warnings, each as ``path:line: message``."""
        for topic, (line, message) in self._first.items():
            place = path if line is None else f"{path}:{line}"
            more = f" ({self._counts[topic]} such places)" if self._counts[topic] > 1 else ""
            yield FormatWarning(f"{place}: {printable(message)}{more}")
