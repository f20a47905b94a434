"""LP and PIP: writing them, and what they can hold."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from polykern.core.model import BINARY, Domain, Monomial, Row, Terms, all_rows, names_in
from polykern.formats import lp_reader
from polykern.formats.capabilities import Fitted, Format, ranked
from polykern.formats.lp_tokens import KEYWORD
from polykern.formats.naming import Spelling
from polykern.formats.notes import Notes, note_lines
from polykern.formats.writing import decimal, decimal_pieces, relation, signed, wrapped

# HiGHS takes every word that starts with "inf" or "nan" for a number, and keywords for keywords anywhere.
_NAMES = Spelling(
    re.compile(r"[^A-Za-z0-9_!#$%&(),.?@{}|~']"),
    re.compile(
        rf"[^A-Za-z_]|inf|nan|(?:free|subject|such|lazy|user|scenario|s[12])$|{KEYWORD.pattern}",
        re.IGNORECASE,
    ),
    paired=True,
)
# CPLEX reads "3 e1x" as 30 x.
_VARIABLE_NAMES = _NAMES._replace(reserved=re.compile(rf"e[0-9]|{_NAMES.reserved.pattern}", re.IGNORECASE))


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


def _bound(name: str, kind: Domain) -> str:
    low, high, _ = kind
    if low is None and high is None:
        return f" {name} free"
    if low is not None and high is None:
        return f" {name} >= {decimal(low)}"
    assert high is not None
    if low == high:
        return f" {name} = {decimal(high)}"
    return f" {'-inf' if low is None else decimal(low)} <= {name} <= {decimal(high)}"


def _objective(model: Fitted, notes: Notes, polynomial: bool) -> list[str]:
    """Add terms with the coefficient 0: GLPK takes no empty objective, CPLEX no unused member of a set."""
    words = _sum(model.objective or {}, polynomial, objective=True)
    if model.sets:
        used = set(names_in(key for row in all_rows(model) for key in row.terms))
        used.update(switch for switch, _ in model.switches.values())
        members = dict.fromkeys(name for each in model.sets for name in each.members)
        words = [*(f"+0 {name}" for name in members if name not in used), *words]
    words = words or _nothing(model)
    if words and not (model.objective or model.later_objectives) and ("objective", "zero") not in notes:
        notes["objective", "absent"] = "yes"
    return words


def _nothing(model: Fitted) -> list[str]:
    return [f"0 {name}" for name in islice(model.variables, 1)]


def _rows(model: Fitted, notes: Notes) -> list[Row]:
    """GLPK takes no file without a row."""
    if model.rows or model.sets or not model.variables:
        return model.rows
    notes["filler", "c1"] = "yes"
    return [Row("c1", {}, 0, None)]


def _row(row: Row, model: Fitted, polynomial: bool) -> Iterator[str]:
    head = f"{row.name}:"
    if row.name in model.switches:
        switch, value = model.switches[row.name]
        head += f" {switch} = {value} ->"
    symbol, side = relation(row)
    return wrapped([head, *(_sum(row.terms, polynomial) or _nothing(model)), f"{symbol} {decimal(side)}"])


def _kinds(model: Fitted) -> Iterator[str]:
    sections = {
        "Generals": [name for name, kind in model.variables.items() if kind.integer and kind != BINARY],
        "Binaries": [name for name, kind in model.variables.items() if kind == BINARY],
        "Semi-Continuous": [name for name in model.variables if name in model.semis],
    }
    for heading, names in sections.items():
        if names:
            yield heading
            yield from wrapped(names)


def _write(model: Fitted, notes: Notes, polynomial: bool) -> Iterator[str]:
    objective, rows = _objective(model, notes, polynomial), _rows(model, notes)
    yield from note_lines(notes, "\\")
    sense = "Maximize" if model.maximize else "Minimize"
    if model.later_objectives:
        yield f"{sense} multi-objectives"
        for rank, (label, priority, terms) in enumerate(ranked(model)):
            yield f" {label}: Priority={priority} Weight=1 AbsTol=0 RelTol=0"
            yield from wrapped(_sum(terms, polynomial) or _nothing(model) if rank else objective)
    else:
        yield from (sense, *wrapped(["obj:", *objective]))
    yield "Subject To"
    for row in rows:
        yield from _row(row, model, polynomial)
    # Every variable is listed here, which keeps their order and the unused ones.
    yield "Bounds"
    yield from (_bound(name, kind) for name, kind in model.variables.items())
    yield from _kinds(model)
    if model.sets:
        yield "SOS"
    for name, width, members in model.sets:
        weighted = [f"{member}:{weight}" for weight, member in enumerate(members, 1)]
        yield from wrapped([f"{name}: S{width}::", *weighted])
    yield "End"


PIP = Format(
    "PIP",
    "\\",
    lp_reader.read_pip,
    partial(_write, polynomial=True),
    decimal_pieces,
    _VARIABLE_NAMES.legal,
    _NAMES.legal,
    fractions=True,
)
LP = PIP._replace(
    title="LP",
    read=lp_reader.read,
    write=partial(_write, polynomial=False),
    degree=2,
    conditions=True,
    constant_variable=True,
    priorities=True,
)
