"""MPS: writing it, and what it can hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial

from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Model, Row, Terms, Variable
from polykern.core.numbers import Number, shorten
from polykern.formats import mps_reader
from polykern.formats.fitting import Format
from polykern.formats.naming import Spelling
from polykern.formats.notes import Notes, note_lines
from polykern.formats.writing import Piece, decimal, halves, in_decimals, linear, products

_FOREIGN = re.compile(r"[^!-~]|['\"$*]")
_RESERVED = re.compile(
    rf"(?i:{'|'.join(sorted(mps_reader.SECTIONS))}|MARKER|MAX|MIN|DELAYEDROWS|MODELCUTS|PWLCON)$|(?:obj|RNG|BND)$"
)
_NUMBER_WIDTH = 12


def _pieces(row: Row, _: Mapping[str, Variable]) -> list[Piece]:
    impossible = row.low is not None and row.high is not None and row.low > row.high
    return [in_decimals(part) for part in (halves(row) if impossible else [row])]


def _narrow(value: Number) -> str:
    """Write a number within a field of fixed MPS, with an exponent if need be."""
    text = decimal(value)
    whole, _, part = text.lstrip("-").partition(".")
    digits = (whole + part).rstrip("0")
    exponent = f"{'-' * (value < 0)}{digits.lstrip('0')}e{len(whole) - len(digits)}"
    for form in (text, text.replace("0.", ".", 1) if whole == "0" else text, exponent):
        if len(form) <= _NUMBER_WIDTH:
            return form
    raise FormatError(
        f"fixed MPS holds numbers of {_NUMBER_WIDTH} characters, not {shorten(text)}; free MPS holds any"
    )


def _line(kind: str, first: str, second: str = "", number: str = "") -> str:
    """Put fields in the columns of fixed MPS; a longer one pushes the rest along."""
    return f" {kind:2} {first:8}  {second:8}  {number}".rstrip()


def _columns(model: Model, number: Callable[[Number], str]) -> Iterator[str]:
    entries: dict[str, list[tuple[str, Number]]] = {name: [] for name in model.variables}
    for label, terms in (("obj", model.objective or {}), *((row.name, row.terms) for row in model.rows)):
        for name, value in linear(terms):
            entries[name].append((label, value))
    marker, integer = _line("", "MARKER", "'MARKER'").ljust(39), False
    for name, kind in model.variables.items():
        if kind.integer != integer:
            integer = kind.integer
            yield marker + ("'INTORG'" if integer else "'INTEND'")
        for label, value in entries.pop(name) or [("obj", 0)]:
            yield _line("", name, label, number(value))
    if integer:
        yield marker + "'INTEND'"


def _bounds(kind: Variable) -> list[tuple[str, Number | None]]:
    """State both ends of an integer variable, since readers differ on the defaults."""
    low, high, integer = kind
    if kind == BINARY:
        return [("BV", None)]
    if low == high:
        return [("FR" if low is None else "FX", low)]
    lower = [] if low == 0 and not integer else [("MI" if low is None else "LO", low)]
    return lower + ([] if high is None and not integer else [("PL" if high is None else "UP", high)])


def _matrix(terms: Terms, objective: bool, order: Mapping[str, int]) -> list[tuple[str, str, Number]]:
    """QUADOBJ holds one triangle of Q in x'Qx/2, and QCMATRIX all of Q in x'Qx."""
    entries: list[tuple[str, str, Number]] = []
    for one, other, value in products(terms, order):
        if one == other:
            entries.append((one, one, 2 * value if objective else value))
        elif objective:
            entries.append((other, one, value))
        else:
            entries += [(other, one, Fraction(value, 2)), (one, other, Fraction(value, 2))]
    return sorted(entries, key=lambda entry: (order[entry[0]], order[entry[1]]))


def _section(heading: str, lines: list[str]) -> list[str]:
    return [heading, *lines] if lines else []


def _write(model: Model, notes: Notes, number: Callable[[Number], str]) -> Iterator[str]:
    objective = model.objective or {}
    yield from note_lines(notes, "*")
    yield "NAME          polykern"
    yield from _section("OBJSENSE", ["    MAX"] * model.maximize)
    yield from ("ROWS", _line("N", "obj"))
    for name, _, low, high in model.rows:
        yield _line("E" if low == high else "L" if low is None else "G", name)
    yield "COLUMNS"
    yield from _columns(model, number)
    yield "RHS"
    sides = [(name, high if low is None else low) for name, _, low, high in model.rows]
    for name, side in (("obj", -objective.get((), 0)), *sides):
        if side:
            yield _line("", "RHS", name, number(side))
    widths = [(name, high - low) for name, _, low, high in model.rows if low is not None and high is not None]
    yield from _section("RANGES", [_line("", "RNG", name, number(width)) for name, width in widths if width])
    bounds = [
        _line(word, "BND", name, "" if end is None else number(end))
        for name, kind in model.variables.items()
        for word, end in _bounds(kind)
    ]
    yield from _section("BOUNDS", bounds)
    order = {name: position for position, name in enumerate(model.variables)}
    for heading, terms in (
        ("QUADOBJ", objective),
        *((f"QCMATRIX      {row.name}", row.terms) for row in model.rows),
    ):
        entries = _matrix(terms, heading == "QUADOBJ", order)
        yield from _section(heading, [_line("", one, other, number(value)) for one, other, value in entries])
    yield "ENDATA"


def _format(
    title: str, read: Callable[[str], Model], number: Callable[[Number], str], longest: int
) -> Format:
    names = Spelling(_FOREIGN, _RESERVED, longest).legal
    return Format(title, "*", read, partial(_write, number=number), _pieces, names, names, degree=2)


MPS = _format("MPS", mps_reader.read, decimal, 255)
FIXED_MPS = _format("fixed MPS", mps_reader.read_fixed, _narrow, 8)
