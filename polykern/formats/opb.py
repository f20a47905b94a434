"""OPB, the format of the pseudo-Boolean competitions (Roussel and Manquinho)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import takewhile

from polykern.core import model as _model
from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Model, Monomial, Row, Terms, Variable
from polykern.core.numbers import Number, common_denominator, format_number, simplest
from polykern.formats.declarations import finite_sides
from polykern.formats.fitting import Format
from polykern.formats.literals import Products
from polykern.formats.naming import first_names, number_in, numbered_rows, numbered_variables
from polykern.formats.notes import Notes, note_lines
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
from polykern.formats.writing import Piece, in_integers, relation, signed, unranged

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
    "[": "soft constraints (WBO)",
    "soft": "soft constraints (WBO)",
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
                if kind in ("other", "relation", "goal") and match[kind].lower() in _REFUSED:
                    raise unsupported(_REFUSED[match[kind].lower()], number)
                yield kind, match[kind], number


class _Reader:
    def __init__(self, text: str) -> None:
        self.at, self.number, self.products = Cursor(_tokens(text)), Numbers(), Products()
        self.model = Model()
        self.keys: dict[str, Monomial] = {}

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
        return _model.row(f"c{len(self.model.rows) + 1}", terms, *finite_sides([(RELATIONS[symbol], side)]))

    def statement(self) -> None:
        at, model = self.at, self.model
        if at.kind != "goal":
            model.rows.append(self.row())
        elif model.objective is not None:
            raise unsupported("several objectives", at.line)
        else:
            model.maximize = at.take().lower().startswith("max")
            model.objective = summed(self.pairs(constants=True))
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


def _read(text: str) -> Model:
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
    return model


def _pieces(row: Row, _: Mapping[str, Variable]) -> list[Piece]:
    return [in_integers(part, -1 if part.low is None else 1) for part in unranged(row)]


def _sum(terms: Terms) -> list[str]:
    return [" ".join([signed(value), *[name for name, _ in key]]) for key, value in terms.items() if value]


def _objective(model: Model, notes: Notes) -> list[str]:
    """Write a constant c as c x + c ~x, on a variable whose own term cancels c x if there is one."""
    terms = dict(model.objective or {})
    constant = terms.pop((), 0)
    if not constant:
        return _sum(terms)
    if not model.variables:
        notes["objective", "offset"] = format_number(constant)
        return []
    cancelling = (key[0][0] for key, value in terms.items() if len(key) == 1 and value == -constant)
    name = next(cancelling, next(iter(model.variables)))
    terms[((name, 1),)] = terms.get(((name, 1),), 0) + constant
    return [*_sum(terms), f"{signed(constant)} ~{name}"]


def _write(model: Model, notes: Notes) -> Iterator[str]:
    objective = _objective(model, notes)
    if model.maximize and ("objective", "offset") in notes:
        notes["objective", "zero"] = "maximize"
    sums = [(model.objective or {}, 0), *((row.terms, relation(row)[1]) for row in model.rows)]
    size = max(
        sum(abs(n.numerator) for n in (*terms.values(), side, terms.get((), 0))) for terms, side in sums
    )
    products = {key for terms, _ in sums for key in terms if len(key) > 1}
    yield (
        f"* #variable= {max(map(number_in, model.variables), default=0)} #constraint= {len(model.rows)} "
        f"#equal= {sum(row.high is not None for row in model.rows)} intsize= {size.bit_length()}"
        + (f" #product= {len(products)} sizeproduct= {sum(map(len, products))}" if products else "")
    )
    yield from note_lines(notes, "*")
    if objective:
        yield " ".join(["max:" if model.maximize else "min:", *objective, ";"])
    nothing = [f"+0 {name}" for name in list(model.variables)[:1]]
    for row in model.rows:
        symbol, side = relation(row)
        yield " ".join([*(_sum(row.terms) or nothing), symbol, format_number(side), ";"])


OPB = Format("OPB", "*", _read, _write, _pieces, numbered_variables, numbered_rows, boolean=True)
