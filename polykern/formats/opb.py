"""OPB and WBO, the formats of the pseudo-Boolean competitions (Roussel and Manquinho).

WBO has soft rows, which may fail at a price, in place of an objective. One reader reads both.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from fractions import Fraction

from polykern.core import model as _model
from polykern.core.conditions import Indicator, indicator_on
from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Domain, Model, Monomial, Row, Terms, between, collect, names_in
from polykern.core.numbers import Number, common_denominator, format_number, simplest
from polykern.formats import parsing
from polykern.formats.conditions import indicator_rows
from polykern.formats.doubts import Doubts
from polykern.formats.fitting import Format, Notes, note_lines
from polykern.formats.naming import first_names, number_in
from polykern.formats.parsing import Cursor, LiteralProducts, Token, count, interval, summed, unsupported
from polykern.formats.text import Lines, located
from polykern.formats.writing import ScaledRow, in_integers, negated, relation, signed, unranged

_TOKEN = re.compile(
    rf"""\s*+(?:(?P<sign>[+-])
    |(?P<number>{parsing.DECIMAL}(?:/[0-9]++)?+)(?:\*(?=[~\w]))?+
    |(?P<objective>(?i:m(?:in|ax)(?:imi[sz]e)?|soft))\s*+:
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
            for match in _TOKEN.finditer(line.rstrip()):
                kind = match.lastgroup or ""
                if kind == "relation" and match[kind] in _REFUSED:
                    raise unsupported(_REFUSED[match[kind]], lines.number)
                yield kind, match[kind], lines.number


class _Reader:
    """Reads the statements of one file."""

    def __init__(self, text: str, doubts: Doubts) -> None:
        self.at, self.doubts, self.products = Cursor(_tokens(text)), doubts, LiteralProducts()
        self.model = Model()
        self.keys: dict[str, Monomial] = {}
        #: The weights of the soft rows, by position.
        self.weights: dict[int, Number] = {}
        self.has_soft_line = False
        self.top: Number | None = None

    def key(self, name: str) -> Monomial:
        return self.keys.get(name) or self.keys.setdefault(name, ((name, 1),))

    def pairs(self, constants: bool) -> Iterator[tuple[Monomial, Number]]:
        at = self.at
        while at.kind in ("sign", "number", "literal"):
            value, literals = at.signed("a coefficient"), []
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
        if at.kind != "relation" or at.text not in (*parsing.RELATIONS, "<", ">"):
            raise at.expected("a term or a relation such as >=")
        symbol, value = at.take(), at.signed("a number as the right side")
        relation = parsing.RELATIONS.get(symbol, symbol + "=")
        side = self.doubts.bound(at.previous_text, relation, value, at.previous_line)
        if symbol in ("<", ">") and not isinstance(side, float):
            step = Fraction(1 if symbol == ">" else -1, common_denominator([*terms.values(), side]))
            side = simplest(side + step)
        return _model.make_row("", terms, *interval([(relation, side)]))

    def objective(self) -> None:
        at, model = self.at, self.model
        soft = at.text.lower() == "soft"
        if model.objective is not None or self.has_soft_line or (self.weights and not soft):
            raise unsupported("several objectives", at.line)
        if soft:
            at.take()
            self.has_soft_line = True
            self.top = None if at.kind == "end" else at.signed("the top cost or ';'")
        else:
            model.maximize = at.take().lower().startswith("max")
            model.objective = summed(self.pairs(constants=True))

    def statement(self) -> None:
        at, model = self.at, self.model
        if at.kind == "objective":
            self.objective()
        else:
            if at.text == "[":
                if model.objective is not None:
                    raise unsupported("soft rows beside an objective", at.line)
                at.take()
                self.weights[len(model.rows)] = weight = at.signed("a weight")
                if weight < 0:
                    raise FormatError("the weight of a soft row cannot be negative")
                at.skip("]", "']' after the weight")
            model.rows.append(self.row())
        at.skip(";", "';'", behind=True)


def _declared_sizes(text: str) -> tuple[int, int] | None:
    """Return the declared numbers of variables and constraints."""
    lines = Lines(text)
    with located(line=lambda: lines.number):
        for line in itertools.takewhile(_is_comment, lines):
            if match := _HEADER.search(line):
                rows = count(match[2] or "0", "the number of constraints", limited=False)
                return count(match[1], "the number of variables"), rows
    return None


def _violation_names(taken: Container[str]) -> Iterator[str]:
    """Give the names of the variables that are 1 where a soft row may fail: ``soft1``, ``soft2``, ..."""
    return (name for number in itertools.count(1) if (name := f"soft{number}") not in taken)


def _price(weight: Number, row: Row) -> list[tuple[Monomial, Number]]:
    """Return the price of a soft row of one term, whose product is 0 or 1. It needs no new variable."""

    def at(total: Number) -> Number:
        return 0 if between(total, row.low, row.high) else weight

    return [((), at(0)), *((key, at(value) - at(0)) for key, value in row.terms.items())]


def _top_row(cost: Terms, top: Number) -> Row | None:
    """Return the row that keeps the cost below ``top``, or ``None`` if the cost cannot reach it."""
    if sum(value for key, value in cost.items() if value > 0 or not key) < top:
        return None
    step = Fraction(1, common_denominator([*cost.values(), top]))
    slack = collect([*negated(cost).items(), ((), top - step)])
    return _model.make_row("c1", slack, 0, None)


def _soften(model: Model, weights: Mapping[int, Number], top: Number | None) -> None:
    """Let the rows that have weights fail, and minimise the total weight of those that do."""
    prices: list[tuple[Monomial, Number]] = []
    rows, violations = [], _violation_names(model.variables)
    for position, row in enumerate(model.rows):
        if position not in weights:
            rows.append(row)
        elif len(row.terms) > 1:
            violation = next(violations)
            model.variables[violation] = BINARY
            rows += indicator_rows(violation, 0, row)
            prices.append((((violation, 1),), weights[position]))
        else:
            prices += _price(weights[position], row)
    cost = summed(prices)
    if top is not None and (below_top := _top_row(cost, top)):
        rows.insert(0, below_top)
    model.rows, model.objective = rows, cost if weights else None


def _read(text: str, doubts: Doubts) -> Model:
    """Read OPB or WBO."""
    header, reader = _declared_sizes(text), _Reader(text, doubts)
    model, (variables, rows) = reader.model, header or (0, 0)
    with located(line=lambda: reader.at.previous_line):
        if not header and not reader.at.kind:
            raise FormatError("the file holds only comments")
        while reader.at.kind:
            reader.statement()
        if len(model.rows) < rows:
            raise parsing.miscounted("header", rows, len(model.rows), "constraints")
    names = list(reader.keys)
    if all(map(number_in, names)):
        # Some writers count the variables that occur, whatever their numbers.
        counted = len(names) >= variables
        names = sorted(names if counted else {*names, *first_names("x", variables)}, key=number_in)
    model.variables = dict.fromkeys(names, BINARY)
    if reader.weights or reader.has_soft_line:
        _soften(model, reader.weights, reader.top)
    return model


def _rows(row: Row, _: Mapping[str, Domain]) -> list[ScaledRow]:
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


def _header(variables: Sequence[str], rows: Sequence[Row], objective: Terms) -> str:
    """Return the first line, which tells a solver the file's sizes."""
    # The objective's constant is written twice.
    sums = [(objective, objective.get((), 0)), *((row.terms, relation(row)[1]) for row in rows)]
    size = max(sum(abs(value.numerator) for value in (*terms.values(), side)) for terms, side in sums)
    products = {key for terms, _ in sums for key in terms if len(key) > 1}
    return (
        f"* #variable= {max(map(number_in, variables), default=0)} #constraint= {len(rows)} "
        f"#equal= {sum(row.high is not None for row in rows)} intsize= {size.bit_length()}"
        + (f" #product= {len(products)} sizeproduct= {sum(map(len, products))}" if products else "")
    )


def _row_line(row: Row, variables: Sequence[str]) -> str:
    """Write a row; one without terms gets the first variable, times 0."""
    symbol, side = relation(row)
    words = _sum(row.terms) or [f"+0 {name}" for name in variables[:1]]
    return " ".join([*words, symbol, format_number(side), ";"])


def _write_opb(model: Model, notes: Notes) -> Iterator[str]:
    objective, variables = _objective(model, notes), list(model.variables)
    if model.maximize and ("objective", "offset") in notes:
        notes["objective", "zero"] = "maximize"
    yield _header(variables, model.rows, model.objective or {})
    yield from note_lines(notes, "*")
    if objective:
        yield " ".join(["max:" if model.maximize else "min:", *objective, ";"])
    yield from (_row_line(row, variables) for row in model.rows)


def _cost(model: Model, notes: Notes) -> tuple[Terms, Number]:
    """Return the objective as a total of prices, and the part of that which is paid at every point."""
    terms = model.objective or {}
    always = terms.get((), 0) + sum(value for key, value in terms.items() if key and value < 0)
    if always > 0 and model.variables:
        return terms, always
    if always:
        notes["objective", "offset"] = format_number(always)
    return collect([*terms.items(), ((), -always)]), 0


def _top(cost: Terms, rows: list[Row]) -> Number | None:
    """Return the top cost that the first row stands for, if it is such a row."""
    if not rows or rows[0].low is None:
        return None
    top = cost.get((), 0) + 1 - rows[0].low
    return top if top > 0 and _top_row(cost, top) == rows[0] else None


def _soft_rows(cost: Terms, rows: list[Row]) -> dict[str, Indicator]:
    """Find, by name, the rows that an indicator variable turns off at a price, where it does nothing else."""
    uses = Counter(name for key in cost for name, _ in key)
    uses.update(name for row in rows for name in names_in(row.terms))
    found = {}
    for row in rows:
        # An indicator variable is a factor of each longest product.
        for name, _ in max(row.terms, key=len, default=()):
            indicator = indicator_on(row, name) if uses[name] == 2 and cost.get(((name, 1),), 0) > 0 else None
            is_soft = indicator and indicator.value == 0 and len(indicator.row.terms) > 1
            if indicator and is_soft and indicator_rows(*indicator) == [row]:
                found[row.name] = indicator
    return found


def _note_violations(model: Model, violations: list[str], notes: Notes) -> list[str]:
    """Note the variables of the soft rows under the names that a reader gives them; return the others."""
    labels = dict(zip(violations, _violation_names(())))
    for violation, label in labels.items():
        if (name := notes.pop(("variable", violation), violation)) != label:
            notes["variable", label] = name
    others = [name for name in model.variables if name not in labels]
    order = [labels.get(name, name) for name in model.variables]
    notes["variables", "order"] = " ".join(order)
    if order == [*first_names("x", len(others)), *labels.values()]:
        del notes["variables", "order"]
    return others


def _statements(
    cost: Terms, always: Number, rows: list[Row], soft: dict[str, Indicator]
) -> Iterator[tuple[Number, Row]]:
    """Give each row to be written after its weight, which is 0 for a hard one."""
    unwritten = {key: value for key, value in cost.items() if key}
    for row in rows:
        if row.name in soft:
            violation, _, inner = soft[row.name]
            yield unwritten.pop(((violation, 1),)), inner
        else:
            yield 0, row
    for key, value in unwritten.items():
        yield (value, Row("", {key: -1}, 0, None)) if value > 0 else (-value, Row("", {key: 1}, 1, None))
    if always:
        yield always, Row("", {}, 1, None)


def _write_wbo(model: Model, notes: Notes) -> Iterator[str]:
    cost, always = _cost(model, notes)
    top = _top(cost, model.rows)
    rows = model.rows if top is None else model.rows[1:]
    soft = _soft_rows(cost, rows)
    variables = _note_violations(model, [name for name, _, _ in soft.values()], notes)
    statements = list(_statements(cost, always, rows, soft))
    weights = [weight for weight, _ in statements if weight]
    totals = {"mincost": min(weights, default=0), "maxcost": max(weights, default=0), "sumcost": sum(weights)}
    sizes = " ".join(f"{name}= {format_number(total)}" for name, total in totals.items())
    yield f"{_header(variables, [row for _, row in statements], cost)} #soft= {len(weights)} {sizes}"
    yield from note_lines(notes, "*")
    yield "soft: ;" if top is None else f"soft: {format_number(top)} ;"
    for weight, row in statements:
        line = _row_line(row, variables)
        yield f"[{format_number(weight)}] {line}" if weight else line


OPB = Format("OPB", "*", _read, _write_opb, _rows, boolean=True)
WBO = OPB._replace(title="WBO", write=_write_wbo, minimizes=True)
