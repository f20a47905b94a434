"""OPB: writing it, and what it can hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from polykern.core.model import Domain, Model, Row, Terms
from polykern.core.numbers import Number, format_number
from polykern.formats import opb_reader
from polykern.formats.capabilities import Format
from polykern.formats.naming import number_in, numbered_rows, numbered_variables
from polykern.formats.notes import Notes, note_lines
from polykern.formats.writing import Piece, in_integers, relation, signed, unranged


def _pieces(row: Row, _: Mapping[str, Domain]) -> list[Piece]:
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


def _magnitude(terms: Terms, side: Number) -> int:
    return sum(abs(value.numerator) for value in (*terms.values(), side))


def header(variables: Sequence[str], rows: Sequence[Row], objective: Terms) -> str:
    """Return the first line, which tells a solver the file's sizes."""
    # The objective's constant is written twice.
    size = max(
        [
            _magnitude(objective, objective.get((), 0)),
            *(_magnitude(row.terms, relation(row)[1]) for row in rows),
        ]
    )
    products = {key for terms in (objective, *(row.terms for row in rows)) for key in terms if len(key) > 1}
    return (
        f"* #variable= {max(map(number_in, variables), default=0)} #constraint= {len(rows)} "
        f"#equal= {sum(row.high is not None for row in rows)} intsize= {size.bit_length()}"
        + (f" #product= {len(products)} sizeproduct= {sum(map(len, products))}" if products else "")
    )


def row_line(row: Row, variables: Sequence[str]) -> str:
    """Write a row; one without terms gets the first variable, times 0."""
    symbol, side = relation(row)
    words = _sum(row.terms) or [f"+0 {name}" for name in variables[:1]]
    return " ".join([*words, symbol, format_number(side), ";"])


def _write(model: Model, notes: Notes) -> Iterator[str]:
    objective, variables = _objective(model, notes), list(model.variables)
    if model.maximize and ("objective", "offset") in notes:
        notes["objective", "zero"] = "maximize"
    yield header(variables, model.rows, model.objective or {})
    yield from note_lines(notes, "*")
    if objective:
        yield " ".join(["max:" if model.maximize else "min:", *objective, ";"])
    yield from (row_line(row, variables) for row in model.rows)


OPB = Format("OPB", "*", opb_reader.read, _write, _pieces, numbered_variables, numbered_rows, boolean=True)
