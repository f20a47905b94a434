"""Sage's syntax, as edits that make a script Python. No edit adds or removes a line."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from polykern.core.errors import InputTypeError
from polykern.core.numbers import parse_number
from polykern.scripts import adapters
from polykern.scripts.sage_tokens import CLOSING, OPENING, Kind, Token, tokens_of, top_level

#: The name under which ``from polykern import *`` brings ``scripts/runtime.py``.
RUNTIME = "_sage"
_OPERATORS = {"^": "**", "^^": "^", "\u2212": "-"}
_BLOCKS = {"if", "elif", "else", "for", "while", "try", "except", "finally", "with", "def", "class", "async"}
#: Python reads no longer decimal integer, if its limit is at the lowest.
_LONGEST_LITERAL = 640


class Edit(NamedTuple):
    """The text that takes the place of ``source[start:end]``."""

    start: int
    end: int
    text: str


def preparse(source: str) -> str:
    """Return Sage's syntax as Python source, line for line, to run after ``from polykern import *``.

    Examples
    --------
    >>> names = {}
    >>> exec("from polykern import *", names)
    >>> exec(preparse("R.<x,y> = QQ[]; f = sum(1/k*x^k for k in [1..3]) + R.1"), names)
    >>> names["f"]
    1/3*x^3 + 1/2*x^2 + x + y
    """
    if not isinstance(source, str):
        raise InputTypeError(f"preparse takes the text of a script, not {type(source).__name__}")
    return edited(source, edits_of(source))


def edited(source: str, edits: list[Edit]) -> str:
    """Apply edits, which are in order."""
    pieces, position = [], 0
    for start, end, text in edits:
        pieces += [source[position:start], text]
        position = end
    return "".join(pieces) + source[position:]


def edits_of(source: str) -> list[Edit]:
    """List the edits of a script, in order. What is no valid Sage is left for Python to refuse."""
    tokens = tokens_of(source)
    edits = [_replacing(token, _unpasted(token.text)) for token in tokens if token.kind is Kind.PASTED]
    code = (token for token in tokens if token.kind is not Kind.PASTED)
    for is_break, line in itertools.groupby(code, key=lambda token: token.kind is Kind.NEWLINE):
        if not is_break:
            edits += _line(list(line), source)
    return sorted(edits, key=lambda edit: edit[:2])


def _unpasted(text: str) -> str:
    return "" if text in "\u200b\ufeff" or ":" in text else " "


def _replacing(token: Token, text: str) -> Edit:
    return Edit(token.start, token.end, text)


def _inserting(position: int, text: str) -> Edit:
    return Edit(position, position, text)


def _texts(tokens: list[Token]) -> list[str]:
    return [token.text for token in tokens]


# Statements


def _line(tokens: list[Token], source: str) -> Iterator[Edit]:
    """Edit a logical line: perhaps the head of a block, and then statements between semicolons."""
    colon = next((at for at, token in top_level(tokens) if token.text == ":"), None)
    if colon is not None and _is_case(tokens, colon):
        # A pattern takes plain literals only.
        guard = next((at for at, token in top_level(tokens[:colon]) if token.text == "if"), colon)
        yield from _expression(tokens[guard:colon], source)
        tokens = tokens[colon + 1 :]
    elif colon is not None and tokens[0].text in _BLOCKS:
        yield from _expression(tokens[:colon], source)
        tokens = tokens[colon + 1 :]
    ends = [at for at, token in top_level(tokens) if token.text == ";"]
    for before, end in itertools.pairwise([-1, *ends, len(tokens)]):
        if statement := tokens[before + 1 : end]:
            yield from _statement(statement, source)


def _is_case(tokens: list[Token], colon: int) -> bool:
    """Tell a clause of ``match`` from a statement about a variable that is called ``case``."""
    head = [token.text for _, token in top_level(tokens[:colon])]
    pattern = list(itertools.takewhile(lambda text: text != "if", head))
    return head[:1] == ["case"] and colon > 1 and head[1] != "." and not {"=", ";"} & set(pattern)


def _statement(tokens: list[Token], source: str) -> Iterator[Edit]:
    first, *rest = tokens
    if first.text == "time" and rest and rest[0].is_operand:
        yield Edit(first.start, first.end, f"{RUNTIME}.start_clock();")
        yield from _statement(rest, source)
        yield _inserting(tokens[-1].end, f"; {RUNTIME}.stop_clock()")
    elif _texts(tokens[:2]) in (["from", "sage"], ["import", "sage"]):
        yield from _sage_import(tokens, source)
    elif (opening := _declaration_opening(tokens)) is not None:
        yield from _declaration(tokens, opening, source)
    else:
        yield from _expression(tokens, source)


def _sage_import(tokens: list[Token], source: str) -> Iterator[Edit]:
    """Take whatever comes from a module of Sage from our prelude."""
    path = list(itertools.takewhile(lambda token: token.text not in ("import", "as", ","), tokens[1:]))
    prelude = "polykern.scripts.prelude"
    following = _texts(tokens[len(path) + 1 :])
    if following == ["import", "*"] and not any(token.text.startswith("all") for token in path):
        # That module's few names are defined already, and all of ours would hide the script's own.
        yield _keeping_lines(source, tokens[0].start, tokens[-1].end, "pass")
    elif following[:1] in (["import"], ["as"]):
        yield _keeping_lines(source, path[0].start, path[-1].end, prelude)
    elif tokens[0].text == "import" and not following:
        yield _keeping_lines(source, tokens[0].start, path[-1].end, f"from {prelude} import sage")


def _keeping_lines(source: str, start: int, end: int, text: str) -> Edit:
    """Replace a span, and continue over as many lines as it had."""
    return Edit(start, end, text + " \\\n" * len(re.findall(r"\r\n?|\n", source[start:end])))


def _declaration_opening(tokens: list[Token]) -> int | None:
    """Return the position of the point in ``R.<x, y> = ...``, if the statement is of that kind."""
    for at in range(1, len(tokens) - 1, 2):
        if tokens[at - 1].kind is not Kind.NAME or tokens[at].text != ".":
            break
        if tokens[at + 1].text == "<":
            return at
    return None


def _declaration(tokens: list[Token], opening: int, source: str) -> Iterator[Edit]:
    """Edit ``R.<x, y> = ...``: the names go to the constructor, and the generators to the names."""
    texts = _texts(tokens)
    closing = texts.index(">") if ">" in texts else len(texts)
    names, commas = tokens[opening + 2 : closing : 2], texts[opening + 3 : closing : 2]
    has_names = names and all(name.kind is Kind.NAME for name in names) and set(commas) <= {","}
    if not has_names or "=" not in texts[closing:-1]:
        return
    value, listed = tokens[texts.index("=", closing) + 1 :], ", ".join(_texts(names))
    yield _keeping_lines(source, tokens[opening].start, tokens[closing].end, "")
    yield from _expression(value, source)
    if _texts(value[-4:]) == ["[", "[", "]", "]"]:
        yield _inserting(value[-2].start, f"{RUNTIME}.refuse('power series')")
    elif _texts(value[-2:]) == ["[", "]"]:
        yield _inserting(value[-1].start, repr(listed))
    elif _ends_in_call(value):
        comma = "" if value[-2].text in ("(", ",") else ", "
        yield _inserting(value[-1].start, f"{comma}names={tuple(_texts(names))!r}")
    ring = "".join(texts[:opening])
    yield _inserting(value[-1].end, f"; {listed}, = {RUNTIME}.generators({ring}, {len(names)})")


def _ends_in_call(tokens: list[Token]) -> bool:
    """Tell whether an expression ends in a call that has no argument ``names`` yet."""
    starts = [at for at, token in top_level(tokens) if token.text == "("]
    if tokens[-1].text != ")" or not starts or not starts[-1] or not tokens[starts[-1] - 1].is_operand:
        return False
    arguments = [token.text for _, token in top_level(tokens[starts[-1] + 1 : -1])]
    return ("names", "=") not in itertools.pairwise(arguments)


# Expressions


def _expression(tokens: list[Token], source: str) -> Iterator[Edit]:
    yield from _adapted_methods(tokens)
    yield from _ranges(tokens)
    for token in tokens:
        if token.text in _OPERATORS:
            yield _replacing(token, _OPERATORS[token.text])
        elif token.kind in (Kind.INTEGER, Kind.DECIMAL):
            yield _replacing(token, _number(token))
        elif token.kind is Kind.GENERATOR:
            yield _replacing(token, f".gen({token.text[1:].lstrip('0') or 0})")
        for field in token.fields:
            yield from _field(field, source)


def _field(tokens: list[Token], source: str) -> Iterator[Edit]:
    """Edit an expression in an f-string. ``{x^2=}`` must show the user's text, so that is spelled out."""
    edits = list(_expression(tokens, source))
    if edits and tokens[-1].text == "=":
        start = source.rindex("{", 0, tokens[0].start)
        end = len(source) - len(source[tokens[-1].end :].lstrip(" "))
        shown = source[start + 1 : end].replace("{", "{{").replace("}", "}}")
        if not re.search(r"[\r\n]", shown):
            yield _inserting(start, shown)
            yield Edit(tokens[-1].start, end, "!r" if source.startswith("}", end) else "")
    yield from edits


def _number(token: Token) -> str:
    """Spell a number, without quotes: Python 3.11 takes none of the enclosing kind in an f-string."""
    text = token.text.lower().removesuffix("l")
    if "j" in text or ("r" in text and token.kind is Kind.DECIMAL):
        return text.replace("r", "")
    if token.kind is Kind.DECIMAL:
        return _decimal(text.replace("_", ""))
    digits = text.removesuffix("r")
    if not digits.startswith(("0x", "0o", "0b")):
        digits = digits.replace("_", "").lstrip("0") or "0"
        digits = hex(int(parse_number(digits))) if len(digits) > _LONGEST_LITERAL else digits
    return f"({digits})" if text.endswith("r") else f"{RUNTIME}.integer({digits})"


def _decimal(text: str) -> str:
    """Keep a decimal a float, which means its shortest decimal, unless that would lose digits."""
    rounded = float(text)
    if math.isfinite(rounded) and Decimal(repr(rounded)) == Decimal(text):
        return text
    value = parse_number(text)
    return f"({RUNTIME}.integer({value.numerator:#x})/{value.denominator:#x})"


def _adapted_methods(tokens: list[Token]) -> Iterator[Edit]:
    """Pass the method in a call such as ``f.coefficients()`` through the runtime."""
    for at, token in enumerate(tokens):
        is_call = token.text in adapters.NAMES and _texts(tokens[at + 1 : at + 2]) == ["("]
        if is_call and at > 1 and tokens[at - 1].text == ".":
            yield _inserting(tokens[_primary_start(tokens, at - 2)].start, f"{RUNTIME}.method(")
            yield _inserting(token.end, ")")


def _primary_start(tokens: list[Token], at: int) -> int:
    """Return where the chain of calls, indices and attributes begins that ends at a position."""
    depth = 0
    while at:
        token, previous = tokens[at], tokens[at - 1]
        depth += (token.text in CLOSING) - (token.text in OPENING)
        is_trailer = token.text in ("(", "[", ".") or token.kind is Kind.GENERATOR
        if not depth and previous.text != "." and not (is_trailer and previous.is_operand):
            break
        at -= 1
    return at


def _ranges(tokens: list[Token]) -> Iterator[Edit]:
    """Edit each pair of brackets with ``..`` directly inside it."""
    opened: list[int] = []
    dotted: set[int] = set()
    for at, token in enumerate(tokens):
        if token.text in OPENING:
            opened.append(at)
        elif token.text == ".." and opened:
            dotted.add(opened[-1])
            before = "" if tokens[at - 1].text == "," else ", "
            after = "" if _texts(tokens[at + 1 : at + 2]) == [","] else ", "
            yield _replacing(token, f"{before}...{after}")
        elif token.text in CLOSING and opened and (start := opened.pop()) in dotted:
            opening = tokens[start]
            if opening.text == "(":
                yield _replacing(opening, f"({RUNTIME}.ellipsis_iter(")
            elif start and tokens[start - 1].is_operand:
                yield _replacing(opening, f"{opening.text}{RUNTIME}.ellipsis_range(")
            else:
                yield _replacing(opening, f"{opening.text}*{RUNTIME}.ellipsis_range(")
            yield _replacing(token, f"){token.text}")
