"""Undoing, from the notes in a file, what was done to fit the model to its format."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction

from polykern.core.errors import FormatError
from polykern.core.limits import require
from polykern.core.model import (
    BINARY,
    Domain,
    Model,
    Row,
    between,
    collect,
    make_domain,
    names_in,
    objectives,
    rank_objectives,
    scaled,
)
from polykern.core.numbers import Number, shorten
from polykern.formats.capabilities import Format
from polykern.formats.naming import number_in, renamed
from polykern.formats.notes import Notes
from polykern.formats.tokens import Numbers, count


def _meet(pick: Callable[..., Number], *ends: Number | None) -> Number | None:
    return pick((end for end in ends if end is not None), default=None)


def _became_bound(row: Row, name: str, variables: dict[str, Domain]) -> bool:
    if list(row.terms) != [((name, 1),)]:
        return False
    unit, old = scaled(row, 1 / Fraction(row.terms[((name, 1),)])), variables[name]
    variables[name] = make_domain(
        name, _meet(max, old.low, unit.low), _meet(min, old.high, unit.high), old.integer
    )
    return True


def _restored_rows(model: Model, notes: Notes) -> list[Row]:
    rows: list[Row] = []
    moved: dict[int, list[Row]] = {}
    number, last = Numbers(), None
    for row in model.rows:
        label = row.name
        if ("factor", label) in notes:
            factor = number(notes["factor", label])
            if not factor:
                raise FormatError(f"the comment that gives the factor of row {shorten(label)} says zero")
            row = scaled(row, -1) if factor == -1 else _divided(row, factor)
        if ("bound", label) in notes and _became_bound(row, notes["bound", label], model.variables):
            continue
        if ("filler", label) in notes and not row.terms and between(0, row.low, row.high):
            continue
        if ("place", label) in notes:
            place = count(notes["place", label], f"the place of row {shorten(label)}", limited=False)
            moved.setdefault(place, []).append(row._replace(name=notes.get(("row", label), label)))
            continue
        if rows and notes.get(("joins", label)) == last and rows[-1].terms == row.terms:
            low, high = _meet(max, rows[-1].low, row.low), _meet(min, rows[-1].high, row.high)
            rows[-1] = rows[-1]._replace(low=low, high=high)
        else:
            rows.append(row._replace(name=notes.get(("row", label), label)))
        last = label
    return _merged(rows, moved)


def _merged(rows: list[Row], moved: Mapping[int, list[Row]]) -> list[Row]:
    """Put each run of moved rows back, after as many rows as its key says."""
    result: list[Row] = []
    used = 0
    for place in sorted(moved):
        before = rows[used : used + max(place - len(result), 0)]
        used += len(before)
        result += [*before, *moved[place]]
    return result + rows[used:]


def _divided(row: Row, factor: Number) -> Row:
    bits = factor.numerator.bit_length() + factor.denominator.bit_length()
    require("polynomial_bytes", bits * len(row.terms), "a row with its denominators")
    return scaled(row, 1 / Fraction(factor))


def _restore_constant(model: Model, name: str) -> None:
    """Turn a variable back into the objective's constant, if it is fixed at 1 and does nothing else."""
    key, ranks = ((name, 1),), objectives(model)
    if not any(key in terms for terms in ranks) or model.variables[name][:2] != (1, 1):
        return
    ranks = [collect((() if each == key else each, c) for each, c in terms.items()) for terms in ranks]
    if name not in names_in(each for terms in (*ranks, *(row.terms for row in model.rows)) for each in terms):
        rank_objectives(model, ranks)
        del model.variables[name]


def _restore_objective(model: Model, notes: Notes) -> None:
    if ("objective", "constant") in notes:
        _restore_constant(model, notes["objective", "constant"])
    if model.later_objectives:  # the other notes are for a single one
        return
    if not model.objective and ("objective", "absent") in notes:
        model.objective = None
    if not model.objective and ("objective", "zero") in notes:
        model.objective, model.maximize = {}, notes["objective", "zero"] == "maximize"
    if ("objective", "offset") in notes:
        offset = Numbers()(notes["objective", "offset"])
        model.objective = collect([*(model.objective or {}).items(), ((), offset)])
    if notes.get(("objective", "negated")) == "yes":
        model.objective = {key: -value for key, value in (model.objective or {}).items()}
        model.maximize = not model.maximize
    model.maximize = model.maximize and model.objective is not None


def _restore_order(model: Model, labels: list[str]) -> None:
    """Drop the unused numbers between the variables of a boolean format, and add the unused last ones."""
    if not all(number_in(label) or label in model.variables for label in labels):
        raise FormatError("the comment that lists the variables is damaged")
    used = names_in(
        key for terms in (model.objective or {}, *(row.terms for row in model.rows)) for key in terms
    )
    model.variables = dict.fromkeys([*labels, *used], BINARY)


def restore(model: Model, notes: Notes, source: Format) -> Model:
    """Undo the fitting on a model that was just read. A note on something that is gone has no effect."""
    if source.boolean and ("variables", "order") in notes:
        _restore_order(model, notes["variables", "order"].split())
    if notes:
        model.rows = _restored_rows(model, notes)
    _restore_objective(model, notes)
    return renamed(model, {label: name for (kind, label), name in notes.items() if kind == "variable"})
