"""What the readers share: numbers, counts, and a cursor over tokens."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from polykern.core.errors import FormatError, InputError, LimitError
from polykern.core.limits import current, require, require_bits
from polykern.core.model import Monomial, Terms, collect
from polykern.core.numbers import Number, parse_number, shorten

#: A number, or one of the two infinite floats.
End: TypeAlias = Number | float
#: Kind, text and line.
Token: TypeAlias = tuple[str, str, int]
#: The pattern of an unsigned decimal.
DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
#: The relations that each spelling stands for; ``<`` and ``>`` differ between formats.
RELATIONS = {"<=": "<=", "=<": "<=", "≤": "<=", ">=": ">=", "=>": ">=", "≥": ">=", "=": "=", "==": "="}
INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE)
_FORTRAN = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)")
_REMEMBERED = 10_000
_ORDINARY_BITS = 2048
_SHORT_DIGITS = 600


class Numbers:
    """Reads the numbers of one file, and limits how far their exponents can inflate it."""

    def __init__(self) -> None:
        self._known: dict[str, Number] = {}
        self._inflation = 0
        self._short = min(current().digits, _SHORT_DIGITS)

    def __call__(self, text: str) -> Number:
        if len(text) <= self._short and text.isdigit() and text.isascii():
            return int(text)
        value = self._known.get(text)
        if value is None:
            value = parse_number(_FORTRAN.sub("e", text))
            bits = value.numerator.bit_length() + value.denominator.bit_length()
            if bits > _ORDINARY_BITS:
                self._inflation += max(0, bits * 3 // 10 - len(text))
                require("digits", self._inflation // 50, "a fiftieth of the digits that exponents add")
            elif len(self._known) < _REMEMBERED:
                self._known[text] = value
        return value

    def end(self, text: str) -> End:
        """Read a number, or an infinity that is written as a word."""
        return (-math.inf if text[0] == "-" else math.inf) if INFINITY.fullmatch(text) else self(text)


def summed(pairs: Iterable[tuple[Monomial, Number]]) -> Terms:
    """Add up the terms of a row, and limit their common denominator, whose cost grows with its square."""

    def checked() -> Iterator[tuple[Monomial, Number]]:
        common = 1
        for pair in pairs:
            if type(pair[1]) is not int and common % pair[1].denominator:
                common = math.lcm(common, pair[1].denominator)
                require_bits(common.bit_length(), "the common denominator of a row")
            yield pair

    return collect(checked())


def count(text: str, what: str, limited: bool = True) -> int:
    """Read a count; one that is ``limited`` makes things that the file need not list."""
    if not (text.isascii() and text.isdigit()):
        raise FormatError(f"{what} must be a whole number, not {shorten(text)!r}")
    value = int(text.lstrip("0")[:30] or 0)
    if limited and value > current().declared:
        require("declared", value, f"{what}, {shorten(text)},")
    return value


def unsupported(feature: str, line: int | None = None) -> FormatError:
    """Return the refusal of a feature, named in the plural."""
    return FormatError(f"{feature} are not supported", line=line)


@contextlib.contextmanager
def located_line(line: Callable[[], int | None]) -> Iterator[None]:
    """Give the input errors raised inside the line ``line()``, unless they have one."""
    try:
        yield
    except FormatError as error:
        raise FormatError(error.cause, line=error.line or line()) from None
    except LimitError as error:
        error.__dict__.setdefault("line", line())  # text.located puts it in the message
        raise
    except InputError as error:
        raise FormatError(str(error), line=line()) from None


class Cursor:
    """The token in hand, as ``kind``, ``text`` and ``line``; past the last one the kind is empty."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._tokens = iter(tokens)
        self.kind, self.text, self.line = "", "", 1
        self.previous_text, self.previous_line = "", 1
        self.take()

    def take(self) -> str:
        """Return the text in hand, and move on."""
        self.previous_text, self.previous_line = self.text, self.line
        self.kind, self.text, self.line = next(self._tokens, ("", "", self.line))
        return self.previous_text

    def sign(self) -> int:
        """Take any signs, and return their product."""
        result = 1
        while self.kind == "sign":
            result = -result if self.take() == "-" else result
        return result

    def expected(self, what: str, *, behind: bool = False) -> FormatError:
        """Return the error for a wrong token; ``behind`` blames the line of the token before it."""
        if not self.kind:
            return FormatError(f"the file is cut off: expected {what}", line=self.line)
        line = self.previous_line if behind else self.line
        return FormatError(f"expected {what}, found {shorten(self.text)!r}", line=line)
