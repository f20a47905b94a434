"""MPS: writing it, and what it can hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial

from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Domain, Model, Terms
from polykern.core.numbers import Number, shorten
from polykern.formats import mps_reader
from polykern.formats.capabilities import Fitted, Format, ranked
from polykern.formats.doubts import Doubts
from polykern.formats.mps_bounds import NO_SEMI_BOUND
from polykern.formats.mps_lines import SECTIONS
from polykern.formats.naming import Spelling
from polykern.formats.notes import Notes, note_lines
from polykern.formats.writing import decimal, decimal_pieces, linear, products, relation

_FOREIGN = re.compile(r"[^!-~]|['\"$*]|:(?=sos|semi)")
_RESERVED = re.compile(
    rf"(?i:{'|'.join(sorted(SECTIONS))}|MARKER|MAX|MIN|DELAYEDROWS|MODELCUTS|PWLCON)$|(?:obj|RNG|BND|S[12])$"
)
_NUMBER_WIDTH = 12
_ROW_KINDS = {"<=": "L", ">=": "G", "=": "E"}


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
    goals = [(label, terms) for label, _, terms in ranked(model)] or [("obj", {})]
    for label, terms in (*goals, *(row[:2] for row in model.rows)):
        for name, value in linear(terms):
            entries[name].append((label, value))
    marker, integer = _line("", "MARKER", "'MARKER'").ljust(39), False
    for name, kind in model.variables.items():
        if kind.integer != integer:
            integer = kind.integer
            yield marker + ("'INTORG'" if integer else "'INTEND'")
        for label, value in entries.pop(name) or [(goals[0][0], 0)]:
            yield _line("", name, label, number(value))
    if integer:
        yield marker + "'INTEND'"


def _bounds(kind: Domain, semi: bool, number: Callable[[Number], str]) -> list[tuple[str, str]]:
    """State both ends of an integer variable, since readers differ on the defaults."""
    low, high, integer = kind
    if kind == BINARY:
        return [("BV", "")]
    lower = ("MI", "") if low is None else ("LO", number(low))
    if semi:
        # HiGHS takes SC for continuous, even between integer markers.
        return [
            lower,
            ("SI" if integer else "SC", NO_SEMI_BOUND if high is None else number(high)),
        ]
    if low == high:
        return [("FR", "") if low is None else ("FX", number(low))]
    bounds = [] if low == 0 and not integer else [lower]
    if high is not None:
        return [*bounds, ("UP", number(high))]
    # PL comes first, since PuLP lets it reset the lower bound.
    return [("PL", ""), *bounds] if integer else bounds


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


def _set_lines(model: Fitted) -> Iterator[str]:
    for name, width, members in model.sets:
        yield _line(f"S{width}", name)
        yield from (_line("", member, str(weight)) for weight, member in enumerate(members, 1))


def _write(model: Fitted, notes: Notes, number: Callable[[Number], str]) -> Iterator[str]:
    yield from note_lines(notes, "*")
    yield f"NAME          {mps_reader.OUR_NAME}"
    if model.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield "ROWS"
    several = list(ranked(model)) if model.later_objectives else []
    yield from [_line("N", label, f"{priority} 1 0 0") for label, priority, _ in several] or [
        _line("N", "obj")
    ]
    yield from (_line(_ROW_KINDS[relation(row)[0]], row.name) for row in model.rows)
    yield "COLUMNS"
    yield from _columns(model, number)
    yield "RHS"
    for row in model.rows:
        if side := relation(row)[1]:
            yield _line("", "RHS", row.name, number(side))
    bounds = [
        _line(word, "BND", name, end)
        for name, kind in model.variables.items()
        for word, end in _bounds(kind, name in model.semis, number)
    ]
    yield from _section("BOUNDS", bounds)
    yield from _section("SOS", list(_set_lines(model)))
    order = {name: position for position, name in enumerate(model.variables)}
    for heading, terms in (
        ("QUADOBJ", model.objective or {}),
        *((f"QCMATRIX      {row.name}", row.terms) for row in model.rows),
    ):
        entries = _matrix(terms, heading == "QUADOBJ", order)
        yield from _section(heading, [_line("", one, other, number(value)) for one, other, value in entries])
    indicators = [_line("IF", row, switch, str(value)) for row, (switch, value) in model.switches.items()]
    yield from _section("INDICATORS", indicators)
    yield "ENDATA"


def _format(
    title: str, read: Callable[[str, Doubts], Model], number: Callable[[Number], str], longest: int
) -> Format:
    names, write = Spelling(_FOREIGN, _RESERVED, longest).legal, partial(_write, number=number)
    return Format(
        title,
        "*",
        read,
        write,
        decimal_pieces,
        names,
        names,
        degree=2,
        conditions=True,
        constant_variable=True,
    )


MPS = _format("MPS", mps_reader.read, decimal, 255)._replace(priorities=True)
FIXED_MPS = _format("fixed MPS", mps_reader.read_fixed, _narrow, 8)
