"""The tokens of a Sage script.

Python's own ``tokenize`` will not do: it reads ``1..n``, ``R.0`` and ``12.factor()`` wrongly, and what it
makes of those, and of an f-string, changes from one release to the next.
"""

from __future__ import annotations

import enum
import keyword
import re
from collections.abc import Iterator
from typing import NamedTuple


class Kind(enum.Enum):
    NAME = enum.auto()
    INTEGER = enum.auto()
    DECIMAL = enum.auto()
    #: The ``.0`` of ``R.0``.
    GENERATOR = enum.auto()
    STRING = enum.auto()
    OPERATOR = enum.auto()
    #: The end of a line outside brackets.
    NEWLINE = enum.auto()
    #: What comes with text from a web page or a session: a prompt, or a space that Python does not know.
    PASTED = enum.auto()


class Token(NamedTuple):
    """A piece of the source. That of an f-string has the tokens of each expression in it as ``fields``."""

    kind: Kind
    text: str
    start: int
    fields: tuple[list[Token], ...] = ()

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def is_operand(self) -> bool:
        """Tell whether an expression can end with this token."""
        if self.kind is Kind.NAME:
            return not keyword.iskeyword(self.text)
        return self.text in CLOSING or self.kind not in (Kind.OPERATOR, Kind.NEWLINE, Kind.PASTED)


OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")

_DIGITS = r"[0-9](?:_?[0-9])*"
_EXPONENT = rf"[eE][+-]?{_DIGITS}"
_SUFFIX = r"(?:(?:[rR][jJ]?|[jJ][rR]?)\b)"
# A point that starts two, or a method's name, is no part of the number.
_POINT = rf"\.(?:{_DIGITS}|(?={_EXPONENT}|{_SUFFIX})|(?![.\w]))"
_SILENT = re.compile(r"[ \t\f]+|#[^\r\n]*|\\(?:\r\n?|\n)")
_PROMPT = re.compile(r"[ \t]*(?:sage|\.\.\.\.):(?: |(?=[\r\n]|\Z))")
_GENERATOR = re.compile(r"\.[0-9]+(?!\w)")
_QUOTE = re.compile(r"""(?i:(r?[bft]?|[bft]r|u))('''|\"\"\"|'|")""")
_NAMED_CHARACTER = re.compile(r"\\N\{[\w -]*\}")
_PATTERNS = {
    Kind.NEWLINE: re.compile(r"\r\n?|\n"),
    Kind.DECIMAL: re.compile(
        rf"(?:(?:{_DIGITS}{_POINT}|\.{_DIGITS})(?:{_EXPONENT})?|{_DIGITS}{_EXPONENT}){_SUFFIX}?"
    ),
    Kind.INTEGER: re.compile(
        rf"(?:0[xX](?:_?[0-9a-fA-F])+|0[oO](?:_?[0-7])+|0[bB](?:_?[01])+|{_DIGITS})(?:{_SUFFIX}|L\b)?"
    ),
    Kind.NAME: re.compile(r"\w(?:\w|[\u0300-\u036f\xb7])*"),
    Kind.PASTED: re.compile("[\xa0\u2000-\u200b\u202f\u205f\u3000\ufeff]"),
    Kind.OPERATOR: re.compile(r"\.\.\.?|\^\^|[=!]=|(?s:.)"),
}


def tokens_of(source: str) -> list[Token]:
    """Split any text, valid or not, leaving out comments and the spaces and line ends that mean nothing.

    >>> [token.text for token in tokens_of("[1..R.0, 2.5, 12.factor()]  # 3")]
    ['[', '1', '..', 'R', '.0', ',', '2.5', ',', '12', '.', 'factor', '(', ')', ']']
    """
    return _code(source, 0, is_field=False)[0]


def _code(source: str, position: int, is_field: bool) -> tuple[list[Token], int]:
    """Read to the end of the source, or to that of an f-string's expression."""
    tokens: list[Token] = []
    depth = 0
    while position < len(source):
        starts_line = not position or source[position - 1] in "\r\n"
        prompt = _PROMPT.match(source, position) if starts_line and not is_field else None
        # Inside brackets, "sage: " is the key of a dictionary.
        if prompt and not (depth and "sage" in prompt[0]):
            tokens.append(Token(Kind.PASTED, prompt[0], position))
            position = prompt.end()
            continue
        if silent := _SILENT.match(source, position):
            position = silent.end()
            continue
        token = _token(source, position, tokens[-1] if tokens else None)
        if is_field and not depth and token.text in ("}", "!", ":"):
            break
        depth = max(depth + (token.text in OPENING) - (token.text in CLOSING), 0)
        if token.kind is not Kind.NEWLINE or not (depth or is_field):
            tokens.append(token)
        position = token.end
    return tokens, position


def _token(source: str, start: int, previous: Token | None) -> Token:
    if quote := _QUOTE.match(source, start):
        fields: list[list[Token]] = []
        end = _string_end(source, quote.end(), quote[1].lower(), quote[2], fields)
        return Token(Kind.STRING, source[start:end], start, tuple(fields))
    follows_name = previous and previous.end == start and previous.is_operand
    if follows_name and (generator := _GENERATOR.match(source, start)):
        return Token(Kind.GENERATOR, generator[0], start)
    matches = ((kind, pattern.match(source, start)) for kind, pattern in _PATTERNS.items())
    return next(Token(kind, match[0], start) for kind, match in matches if match)


def _string_end(source: str, position: int, prefix: str, quote: str, fields: list[list[Token]]) -> int:
    """Return where a string ends, and collect its fields. One that is not closed ends with its line."""
    is_formatted = "f" in prefix or "t" in prefix
    # The number of fields whose format is being read. There, two braces are not an escape.
    open_fields = 0
    while position < len(source):
        character = source[position]
        if source.startswith(quote, position):
            return position + len(quote)
        if character in "\r\n" and len(quote) == 1:
            break
        if character == "\\":
            position = _escape_end(source, position, is_formatted, is_raw="r" in prefix)
        elif is_formatted and not open_fields and source.startswith("{{", position):
            position += 2
        elif is_formatted and character == "{":
            field, position = _code(source, position + 1, is_field=True)
            fields.append(field)
            open_fields += 1
        else:
            open_fields -= bool(open_fields) and character == "}"
            position += 1
    return min(position, len(source))


def _escape_end(source: str, position: int, is_formatted: bool, is_raw: bool) -> int:
    if is_formatted and not is_raw and (name := _NAMED_CHARACTER.match(source, position)):
        return name.end()
    if is_formatted and source.startswith(("{", "}"), position + 1):
        return position + 1
    return position + (3 if source.startswith("\r\n", position + 1) else 2)


def top_level(tokens: list[Token]) -> Iterator[tuple[int, Token]]:
    """Yield the tokens that no brackets enclose, with their positions in the list."""
    depth = 0
    for position, token in enumerate(tokens):
        depth -= token.text in CLOSING
        if depth <= 0:
            yield position, token
        depth += token.text in OPENING
