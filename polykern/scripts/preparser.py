"""The translation of Sage's syntax to Python, by edits that neither add nor remove a line."""

from __future__ import annotations

import ast
import bisect
import io
import itertools
import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from polykern.core.errors import InputTypeError
from polykern.core.numbers import parse_number
from polykern.scripts.sage_tokens import CLOSING, OPENING, Kind, Token, tokens_of, top_level

#: The name under which ``from polykern import *`` brings ``scripts/runtime.py``.
RUNTIME = "_sage"
#: Methods in Sage, and attributes of Python's numbers.
_ATTRIBUTES = {"numerator", "denominator", "real", "imag"}
_OPERATORS = {"^": "**", "^^": "^", "\u2212": "-"}
_BLOCKS = {"if", "elif", "else", "for", "while", "try", "except", "finally", "with", "def", "class", "async"}
#: Python reads no longer decimal integer, if its limit is at the lowest.
_LONGEST_LITERAL = 640
#: Ends a line that is Python already. IPython feeds its history back, as in ``%macro``, and a second pass
#: would make a power of the exclusive or that the first one wrote.
_PREPARSED = "  # preparsed"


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
    return _edited(source, _edits(source, mark=False))


def _edited(source: str, edits: list[Edit]) -> str:
    """Apply edits, which are in order."""
    pieces, position = [], 0
    for start, end, text in edits:
        pieces += [source[position:start], text]
        position = end
    return "".join(pieces) + source[position:]


def _edits(source: str, mark: bool) -> list[Edit]:
    """List the edits of a script, in order. What is no valid Sage is left for Python to refuse."""
    tokens = tokens_of(source)
    edits = [_replacing(token, _unpasted(token.text)) for token in tokens if token.kind is Kind.PASTED]
    code = (token for token in tokens if token.kind is not Kind.PASTED)
    for is_break, group in itertools.groupby(code, key=lambda token: token.kind is Kind.NEWLINE):
        line = list(group)
        if not is_break and not source.startswith(_PREPARSED, line[-1].end):
            found = list(_line(line, source))
            edits += [*found, _inserting(line[-1].end, _PREPARSED)] if found and mark else found
    return sorted(edits, key=lambda edit: edit[:2])


def _unpasted(text: str) -> str:
    return "" if text in "\u200b\ufeff" or ":" in text else " "


def _replacing(token: Token, text: str) -> Edit:
    return Edit(token.start, token.end, text)


def _inserting(position: int, text: str) -> Edit:
    return Edit(position, position, text)


def _texts(tokens: list[Token]) -> list[str]:
    return [token.text for token in tokens]


def lines_of(text: str) -> list[str]:
    """Split at the line ends that Python knows, which are fewer than those of ``str.splitlines``."""
    return io.StringIO(text, newline="").readlines()


class Preparsed:
    """A script translated to Python, with a map from positions in the Python back to those in the script."""

    def __init__(self, source: str) -> None:
        self._edits = _edits(source, mark=True)
        self.python = _edited(source, self._edits)
        self.lines, self._python_lines = [*lines_of(source), ""], [*lines_of(self.python), ""]
        self._line_starts = [0, *itertools.accumulate(map(len, self.lines))]
        self._python_line_starts = [0, *itertools.accumulate(map(len, self._python_lines))]
        growths = itertools.accumulate(len(text) - (end - start) for start, end, text in self._edits)
        #: Where the text of each edit ends in the Python.
        self._ends = [edit.end + growth for edit, growth in zip(self._edits, growths)]

    def _column(self, line: int, column: int, is_end: bool) -> int:
        """Map a column in characters. One inside an edit moves to the edge of what that replaced."""
        offset = self._python_line_starts[line - 1] + column
        passed = bisect.bisect_right(self._ends, offset)
        place = offset - self._ends[passed - 1] + self._edits[passed - 1].end if passed else offset
        if passed < len(self._edits) and place > self._edits[passed].start:
            place = self._edits[passed].end if is_end else self._edits[passed].start
        return min(max(place - self._line_starts[line - 1], 0), len(self.lines[line - 1]))

    def _byte_column(self, line: int, column: int, is_end: bool) -> int:
        own, python = self.lines[line - 1], self._python_lines[line - 1]
        if own.isascii():
            return self._column(line, column, is_end)
        characters = len(python.encode()[:column].decode(errors="ignore"))
        return len(own[: self._column(line, characters, is_end)].encode())

    def tree(self, parse: Callable[[str], ast.Module]) -> ast.Module:
        """Parse the Python. The columns of the nodes, or the text of a syntax error, are the script's."""
        try:
            tree = parse(self.python)
        except SyntaxError as error:
            self._restore(error)
            raise
        for node in ast.walk(tree):
            place = vars(node)
            if place.get("end_col_offset") is not None:
                start = self._byte_column(place["lineno"], place["col_offset"], is_end=False)
                end = self._byte_column(place["end_lineno"], place["end_col_offset"], is_end=True)
                is_one_line = place["lineno"] == place["end_lineno"]
                place.update(col_offset=start, end_col_offset=max(start, end) if is_one_line else end)
        return tree

    def _restore(self, error: SyntaxError) -> None:
        """Make an error in the Python speak of the script."""
        if not error.lineno or error.lineno > len(self.lines):
            return
        error.text = self.lines[error.lineno - 1]
        error.offset = self._column(error.lineno, max((error.offset or 1) - 1, 0), is_end=False) + 1
        error.end_lineno, error.end_offset = error.lineno, error.offset + 1
        if ".<" in error.text and error.msg == "invalid syntax":
            error.msg = "invalid syntax; generators are declared as in R.<x, y> = QQ[]"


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
    elif (arguments := _function_arguments(tokens)) is not None:
        listed, equals = ", ".join(arguments), tokens[2 * len(arguments) + 2]
        head = f"{listed} = {RUNTIME}.symbols({listed!r}); {first.text} = {RUNTIME}.function(("
        yield _keeping_lines(source, first.start, equals.end, head)
        yield from _expression(tokens[2 * len(arguments) + 3 :], source)
        yield _inserting(tokens[-1].end, f"), {listed})")
    else:
        yield from _expression(tokens, source)


def _function_arguments(tokens: list[Token]) -> list[str] | None:
    """Return the names in the brackets of ``f(x, y) = ...``, if the statement is of that kind."""
    head = list(itertools.takewhile(lambda token: token.text != "=", tokens))
    shape = "".join("n" if token.kind is Kind.NAME and token.is_operand else token.text for token in head)
    return _texts(head[2::2]) if len(head) + 1 < len(tokens) and re.fullmatch(r"n\(n(,n)*\)", shape) else None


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
    if is_series := _texts(value[-4:]) == ["[", "[", "]", "]"]:
        yield _inserting(value[0].start, f"{RUNTIME}.series_ring(")
    yield from _expression(value, source)
    if is_series:
        yield _keeping_lines(source, value[-4].start, value[-1].end, f", {listed!r})")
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
    if "r" in text and ("j" in text or token.kind is Kind.DECIMAL):
        return text.replace("r", "")
    if "j" in text:
        return f"({RUNTIME}.imaginary({text}))"
    if token.kind is Kind.DECIMAL:
        return f"({_decimal(text.replace('_', ''))})"
    digits = text.removesuffix("r")
    if not digits.startswith(("0x", "0o", "0b")):
        digits = digits.replace("_", "").lstrip("0") or "0"
        digits = hex(int(parse_number(digits))) if len(digits) > _LONGEST_LITERAL else digits
    return f"({digits})" if text.endswith("r") else f"{RUNTIME}.integer({digits})"


def _decimal(text: str) -> str:
    """Make a decimal a real number: a double if that shows the same digits, and else one of enough bits."""
    rounded, digits = float(text), len(Decimal(text).as_tuple().digits)
    if math.isfinite(rounded) and Decimal(repr(rounded)) == Decimal(text) and digits <= 17:
        return f"{RUNTIME}.real({text})"
    value, bits = parse_number(text), max(int(digits * math.log2(10)) + 1, 53)
    return f"{RUNTIME}.long_real({value.numerator:#x}, {value.denominator:#x}, {bits})"


def _adapted_methods(tokens: list[Token]) -> Iterator[Edit]:
    """Pass the method in a call such as ``q.numerator()`` through the runtime."""
    for at, token in enumerate(tokens):
        is_call = token.text in _ATTRIBUTES and _texts(tokens[at + 1 : at + 2]) == ["("]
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
