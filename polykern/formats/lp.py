"""LP and PIP: writing them, and what they can hold."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import partial

from polykern.core.model import BINARY, Model, Monomial, Row, Terms, Variable
from polykern.formats import lp_reader
from polykern.formats.fitting import Format
from polykern.formats.lp_tokens import KEYWORD
from polykern.formats.naming import Spelling
from polykern.formats.notes import Notes, note_lines
from polykern.formats.writing import Piece, decimal, in_decimals, relation, signed, unranged, wrapped

# HiGHS takes every word that starts with "inf" or "nan" for a number, and keywords for keywords anywhere.
_NAMES = Spelling(
    re.compile(r"[^A-Za-z0-9_!#$%&(),.?@{}|~']"),
    re.compile(
        rf"[^A-Za-z_]|inf|nan|(?:free|subject|such|lazy|user|scenario|s[12])$|{KEYWORD.pattern}",
        re.IGNORECASE,
    ),
    paired=True,
)


def _pieces(row: Row, _: Mapping[str, Variable]) -> list[Piece]:
    return [in_decimals(part) for part in unranged(row)]


def _product(key: Monomial, glue: str) -> str:
    return glue.join([name if exponent == 1 else f"{name}^{exponent}" for name, exponent in key])


def _sum(terms: Terms, polynomial: bool, objective: bool = False) -> list[str]:
    """LP wants products in a bracket, which in the objective is doubled and then halved."""
    words, bracket = [], []
    for key, value in terms.items():
        if key and (polynomial or (len(key) == 1 and key[0][1] == 1)):
            words.append(f"{signed(value)} {_product(key, ' ')}")
        elif key:
            bracket.append(f"{signed(2 * value if objective else value)} {_product(key, ' * ')}")
    if bracket:
        words += ["+ [", *bracket, "] / 2" if objective else "]"]
    return [*words, signed(terms[()])] if () in terms else words


def _bound(name: str, kind: Variable) -> str:
    low, high, _ = kind
    if low is None and high is None:
        return f" {name} free"
    if low is not None and high is None:
        return f" {name} >= {decimal(low)}"
    assert high is not None
    if low == high:
        return f" {name} = {decimal(high)}"
    return f" {'-inf' if low is None else decimal(low)} <= {name} <= {decimal(high)}"


def _write(model: Model, notes: Notes, polynomial: bool) -> Iterator[str]:
    yield from note_lines(notes, "\\")
    yield "Maximize" if model.maximize else "Minimize"
    yield from wrapped(["obj:", *_sum(model.objective or {}, polynomial, objective=True)])
    yield "Subject To"
    nothing = [f"0 {name}" for name in list(model.variables)[:1]]
    for row in model.rows:
        symbol, side = relation(row)
        yield from wrapped(
            [f"{row.name}:", *(_sum(row.terms, polynomial) or nothing), f"{symbol} {decimal(side)}"]
        )
    # Every variable is listed here, which keeps their order and the unused ones.
    yield "Bounds"
    yield from (_bound(name, kind) for name, kind in model.variables.items())
    for heading, binary in (("Generals", False), ("Binaries", True)):
        if names := [
            name for name, kind in model.variables.items() if kind.integer and (kind == BINARY) == binary
        ]:
            yield heading
            yield from wrapped(names)
    yield "End"


def _format(title: str, polynomial: bool) -> Format:
    read, write = partial(lp_reader.read, polynomial=polynomial), partial(_write, polynomial=polynomial)
    return Format(
        title,
        "\\",
        read,
        write,
        _pieces,
        _NAMES.legal,
        _NAMES.legal,
        None if polynomial else 2,
        fractions=True,
    )


LP = _format("LP", polynomial=False)
PIP = _format("PIP", polynomial=True)
