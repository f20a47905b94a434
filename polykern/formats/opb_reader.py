"""Reading OPB and WBO, the formats of the pseudo-Boolean competitions (Roussel and Manquinho)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import takewhile

from polykern.core import model as _model
from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Model, Monomial, Row
from polykern.core.numbers import Number, common_denominator, simplest
from polykern.formats.declarations import finite_sides
from polykern.formats.doubts import Doubts
from polykern.formats.indicators import switched_rows
from polykern.formats.literals import Products
from polykern.formats.naming import first_names, number_in
from polykern.formats.soft_rows import needs_switch, price, switch_names, top_row
from polykern.formats.text import Lines
from polykern.formats.tokens import (
    DECIMAL,
    RELATIONS,
    Cursor,
    Numbers,
    Token,
    count,
    located_line,
    summed,
    unsupported,
)

_TOKEN = re.compile(
    rf"""\s*+(?:(?P<sign>[+-])
    |(?P<number>{DECIMAL}(?:/[0-9]++)?+)(?:\*(?=[~\w]))?+
    |(?P<goal>(?i:m(?:in|ax)(?:imi[sz]e)?|soft))\s*+:
    |(?P<literal>~?[^\W\d][\w.\#@$]*+(?:\[[^\s\[\];]*+\]\w*+|\([^\s();]*+\)\w*+)*+)
    |(?P<end>;)(?:\s*+\*.*)?+
    |(?P<relation>[<>=!]++|[≤≥≠])
    |(?P<other>\S))""",
    re.VERBOSE,
)
_HEADER = re.compile(r"#variable\s*=\s*(\S+)(?:\s+#constraint\s*=\s*(\S+))?", re.IGNORECASE)
_REFUSED = {
    "!=": "constraints with !=",
    "≠": "constraints with !=",
    **dict.fromkeys(("==>", "<==", "<==>"), "reified (indicator) constraints"),
}


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("*")


def _tokens(text: str) -> Iterator[Token]:
    lines = Lines(text)
    for line in lines:
        if not _is_comment(line):
            number = lines.number or 1
            for match in _TOKEN.finditer(line.rstrip()):
                kind = match.lastgroup or ""
                if kind == "relation" and match[kind] in _REFUSED:
                    raise unsupported(_REFUSED[match[kind]], number)
                yield kind, match[kind], number


class _Reader:
    def __init__(self, text: str) -> None:
        self.at, self.number, self.products = Cursor(_tokens(text)), Numbers(), Products()
        self.model = Model()
        self.keys: dict[str, Monomial] = {}
        #: The weights of the soft rows, by position.
        self.weights: dict[int, Number] = {}
        self.has_soft_line = False
        self.top: Number | None = None

    def key(self, name: str) -> Monomial:
        return self.keys.get(name) or self.keys.setdefault(name, ((name, 1),))

    def value(self, what: str) -> Number:
        sign = self.at.sign()
        if self.at.kind != "number":
            raise self.at.expected(what)
        return sign * self.number(self.at.take())

    def pairs(self, constants: bool) -> Iterator[tuple[Monomial, Number]]:
        at = self.at
        while at.kind in ("sign", "number", "literal"):
            value, literals = self.value("a coefficient"), []
            while at.kind == "literal":
                literals.append(at.take())
            if not literals and not (constants and at.kind in ("sign", "end")):
                raise at.expected("a variable after the coefficient")
            if len(literals) == 1 and literals[0][0] != "~":
                yield self.key(literals[0]), value
                continue
            for literal in literals:
                self.key(literal.removeprefix("~"))
            plain = [literal for literal in literals if literal[0] != "~"]
            yield from self.products(value, plain, [literal[1:] for literal in literals if literal[0] == "~"])

    def row(self) -> Row:
        terms, at = summed(self.pairs(constants=False)), self.at
        if at.kind != "relation" or at.text not in (*RELATIONS, "<", ">"):
            raise at.expected("a term or a relation such as >=")
        symbol = at.take()
        side = self.value("a number as the right side")
        if symbol in ("<", ">"):
            step = Fraction(1 if symbol == ">" else -1, common_denominator([*terms.values(), side]))
            symbol, side = symbol + "=", simplest(side + step)
        return _model.make_row(
            f"c{len(self.model.rows) + 1}", terms, *finite_sides([(RELATIONS[symbol], side)])
        )

    def weight(self) -> Number:
        """Read the ``[5]`` before a soft row."""
        self.at.take()
        weight = self.value("a weight")
        if weight < 0:
            raise FormatError("the weight of a soft row cannot be negative")
        if self.at.text != "]":
            raise self.at.expected("']' after the weight")
        self.at.take()
        return weight

    def goal(self) -> None:
        at, model = self.at, self.model
        soft = at.text.lower() == "soft"
        if model.objective is not None or self.has_soft_line or (self.weights and not soft):
            raise unsupported("several objectives", at.line)
        if soft:
            at.take()
            self.has_soft_line = True
            self.top = None if at.kind == "end" else self.value("the top cost or ';'")
        else:
            model.maximize = at.take().lower().startswith("max")
            model.objective = summed(self.pairs(constants=True))

    def statement(self) -> None:
        at, model = self.at, self.model
        if at.kind == "goal":
            self.goal()
        else:
            if at.text == "[":
                if model.objective is not None:
                    raise unsupported("soft rows beside an objective", at.line)
                self.weights[len(model.rows)] = self.weight()
            model.rows.append(self.row())
        if at.kind != "end":
            raise at.expected("';'", behind=True)
        at.take()


def _header(text: str) -> tuple[int, int] | None:
    """Return the declared numbers of variables and constraints."""
    lines = Lines(text)
    with located_line(lambda: lines.number):
        for line in takewhile(_is_comment, lines):
            if match := _HEADER.search(line):
                rows = count(match[2] or "0", "the number of constraints", limited=False)
                return count(match[1], "the number of variables"), rows
    return None


def _soften(model: Model, weights: Mapping[int, Number], top: Number | None) -> None:
    """Let the rows that have weights fail, and minimise the total weight of those that do."""
    prices: list[tuple[Monomial, Number]] = []
    rows, switches = [], switch_names(model.variables)
    for position, row in enumerate(model.rows):
        if position not in weights:
            rows.append(row)
        elif needs_switch(row):
            switch = next(switches)
            model.variables[switch] = BINARY
            rows += switched_rows(switch, 0, row)
            prices.append((((switch, 1),), weights[position]))
        else:
            prices += price(weights[position], row)
    cost = summed(prices)
    if top is not None and (below_top := top_row(cost, top)):
        rows.insert(0, below_top)
    model.rows = [row._replace(name=name) for row, name in zip(rows, first_names("c", len(rows)))]
    model.objective = cost if weights else None


def read(text: str, _: Doubts) -> Model:
    """Read OPB or WBO."""
    header, reader = _header(text), _Reader(text)
    model, (variables, rows) = reader.model, header or (0, 0)
    with located_line(lambda: reader.at.previous_line):
        if not header and not reader.at.kind:
            raise FormatError("the file holds only comments")
        while reader.at.kind:
            reader.statement()
        if len(model.rows) < rows:
            raise FormatError(
                f"the file is cut off, or its header is wrong: it declares {rows} constraints "
                f"and holds {len(model.rows)}"
            )
    names = list(reader.keys)
    if all(map(number_in, names)):
        # Some writers count the variables that occur, whatever their numbers.
        counted = len(names) >= variables
        names = sorted(names if counted else {*names, *first_names("x", variables)}, key=number_in)
    model.variables = dict.fromkeys(names, BINARY)
    if reader.weights or reader.has_soft_line:
        _soften(model, reader.weights, reader.top)
    return model
