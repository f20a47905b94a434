"""What the readers share: numbers, counts, sums, products of literals, and a cursor over tokens."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from polykern.core.errors import FormatError
from polykern.core.limits import current, require, require_bits
from polykern.core.model import Monomial, Terms, collect
from polykern.core.numbers import Number, parse_number, shorten

#: A number, or one of the two infinite floats.
Extended: TypeAlias = Number | float
#: Kind, text and line.
Token: TypeAlias = tuple[str, str, int]
#: The pattern of an unsigned decimal.
DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
#: The relations that each spelling stands for; ``<`` and ``>`` differ between formats.
RELATIONS = {"<=": "<=", "=<": "<=", "≤": "<=", ">=": ">=", "=>": ">=", "≥": ">=", "=": "=", "==": "="}
INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE)
NUMBER = re.compile(rf"[+-]?{DECIMAL}")
_FORTRAN = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)")
#: A product with at most this many negations grows by a small factor only, and is not counted.
FEW = 3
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

    def extended(self, text: str) -> Extended:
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


def interval(comparisons: Iterable[tuple[str, Extended]]) -> tuple[Number | None, Number | None]:
    """Return the lower and upper bound that ``(relation, value)`` pairs set; ``None`` is no bound."""
    low = high = None
    for relation, value in comparisons:
        if not isinstance(value, float):
            low, high = low if relation == "<=" else value, high if relation == ">=" else value
        elif relation != ("<=" if value > 0 else ">="):
            raise FormatError(f"no value is {relation} {'+' if value > 0 else '-'}infinity")
    return low, high


def miscounted(source: str, declared: int, found: int, what: str) -> FormatError:
    """Return the refusal of a file that holds another number of things than its ``source`` declares."""
    counts = f"it declares {declared} {what} and holds {found}"
    return FormatError(f"the file is cut off, or its {source} is wrong: {counts}")


def unsupported(feature: str, line: int | None = None) -> FormatError:
    """Return the refusal of a feature, named in the plural."""
    return FormatError(f"{feature} are not supported", line=line)


class Cursor:
    """A position in a stream of tokens.

    It has the token in hand, as ``kind``, ``text`` and ``line``; past the last one the kind is empty.
    """

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._tokens, self.number = iter(tokens), Numbers()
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

    def signed(self, what: str) -> Number:
        """Take a number with its signs; ``what`` names it in an error."""
        sign = self.sign()
        if self.kind != "number":
            raise self.expected(what)
        return sign * self.number(self.take())

    def skip(self, text: str, what: str, *, behind: bool = False) -> None:
        """Take a token that must be ``text``, or raise what :meth:`expected` gives."""
        if self.text != text:
            raise self.expected(what, behind=behind)
        self.take()

    def expected(self, what: str, *, behind: bool = False) -> FormatError:
        """Return the error for a wrong token; ``behind`` blames the line of the token before it."""
        if not self.kind:
            return FormatError(f"the file is cut off: expected {what}", line=self.line)
        line = self.previous_line if behind else self.line
        return FormatError(f"expected {what}, found {shorten(self.text)!r}", line=line)


class LiteralProducts:
    """Multiplies out one file's products of 0/1 variables and their negations, within the limits."""

    def __init__(self) -> None:
        self._spent = 0

    def __call__(
        self, value: Number, plain: Iterable[str], negated: Iterable[str]
    ) -> list[tuple[Monomial, Number]]:
        """Return the terms of ``value``, times each plain x, times 1 - x for each negated x.

        >>> LiteralProducts()(5, ["y"], ["x"])
        [((('y', 1),), 5), ((('x', 1), ('y', 1)), -5)]
        """
        ones, zeros = set(plain), set(negated)
        if ones & zeros:
            return []
        if len(zeros) > FEW:
            bits = (value.numerator * value.denominator).bit_length()
            bulk = 1 + (len(ones) + len(zeros)) // 32 + bits // 1024
            self._spent += bulk << min(len(zeros), 100)
            require(
                "terms", self._spent, f"multiplying out products such as this, of {len(zeros)} negations,"
            )
        keys: list[tuple[Monomial, bool]] = [(tuple([(name, 1) for name in sorted(ones)]), False)]
        for name in sorted(zeros):
            factor = (name, 1)
            keys += [(tuple(sorted((*key, factor))), not odd) for key, odd in keys]
        opposite = -value
        return [(key, opposite if odd else value) for key, odd in keys]
