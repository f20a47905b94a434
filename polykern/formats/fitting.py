"""Fitting a model to what a format can hold, and undoing that from the notes.

No note changes which points are feasible or how the objective orders them, apart from renaming.
A file therefore means to us what it means to a solver that skips the comments.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from polykern.core.errors import FormatError
from polykern.core.intervals import without_binary_powers
from polykern.core.limits import require
from polykern.core.model import (
    BINARY,
    Model,
    Row,
    Terms,
    Variable,
    collect,
    degree,
    names_in,
    scaled,
    variable,
)
from polykern.core.numbers import Number, format_number, shorten
from polykern.formats.naming import first_names, number_in
from polykern.formats.notes import Notes
from polykern.formats.tokens import Numbers
from polykern.formats.writing import Piece, is_decimal, is_whole


class Format(NamedTuple):
    """A format's reader and writer, and what it can hold."""

    title: str
    comment: str
    read: Callable[[str], Model]
    #: Gives the lines for a fitted model. It may add notes before it writes them.
    write: Callable[[Model, Notes], Iterable[str]]
    #: Gives the rows that stand for one row.
    pieces: Callable[[Row, Mapping[str, Variable]], list[Piece]]
    variable_names: Callable[[Sequence[str]], list[str]]
    row_names: Callable[[Sequence[str]], list[str]]
    degree: int | None = None
    #: Only 0/1 variables, known by their numbers, and only integers.
    boolean: bool = False
    #: Whether an objective may be written with ``p/q``.
    fractions: bool = False


def _terms_for(target: Format, terms: Terms, model: Model) -> Terms:
    if target.boolean or (target.degree and degree(terms) > target.degree):
        return without_binary_powers(terms, model.variables)
    return terms


def objective_fits(model: Model, target: Format) -> bool:
    """Tell whether the numbers that solvers read in this format can hold the objective."""
    terms = _terms_for(target, model.objective or {}, model)
    return all(map(is_whole if target.boolean else is_decimal, terms.values()))


def _checked(target: Format, terms: Terms, model: Model, what: str) -> Terms:
    terms = _terms_for(target, terms, model)
    if target.degree and degree(terms) > target.degree:
        raise FormatError(
            f"{target.title} holds terms up to degree {target.degree}, and {what} has degree "
            f"{degree(terms)}; the PIP format holds any degree"
        )
    return terms


def _bounds(target: Format, name: str, kind: Variable) -> tuple[Variable, list[Row]]:
    """Return bounds that the format can hold, and rows for the rest."""
    low, high, integer = kind
    if target.boolean:
        if not (integer and low in (0, 1) and high in (0, 1)):
            found = "a general integer" if integer else "continuous"
            raise FormatError(
                f"{target.title} holds only binary variables, and {shorten(name)} is {found}; "
                "LP, PIP and MPS hold any variables"
            )
        wide = BINARY
    elif is_decimal(low) and is_decimal(high):
        wide = kind
    else:
        least = low if low is None or is_decimal(low) else math.floor(low)
        wide = Variable(least, high if high is None or is_decimal(high) else math.ceil(high), integer)
    if wide == kind:
        return kind, []
    ends = (None if end == kept else end for end, kept in zip(kind[:2], wide))
    return wide, [Row(f"{name}_bound", {((name, 1),): 1}, *ends)]


def _written_rows(model: Model, target: Format, bounds: list[Row]) -> Iterator[tuple[Piece, str]]:
    """Give each row to be written with its role: "row", "joins" (the row before) or "bound"."""
    for row in model.rows:
        if row.low is not None or row.high is not None:
            terms = _checked(target, row.terms, model, f"row {shorten(row.name)}")
            for position, piece in enumerate(target.pieces(row._replace(terms=terms), model.variables)):
                yield piece, "joins" if position else "row"
    for row in bounds:
        for piece in target.pieces(row, model.variables):
            yield piece, "bound"


def _renamed(model: Model, names: Mapping[str, str]) -> Model:
    if not names:
        return model

    def rename(terms: Terms) -> Terms:
        return {tuple(sorted([(names.get(x, x), n) for x, n in key])): value for key, value in terms.items()}

    variables = {names.get(name, name): kind for name, kind in model.variables.items()}
    if len(variables) < len(model.variables) or "" in variables:
        worst = Counter(names.get(name, name) for name in model.variables).most_common(1)[0][0]
        fault = "an empty name" if "" in variables else f"the name {shorten(worst)!r} twice"
        raise FormatError(f"the comments that map the names of variables give {fault}")
    rows = [row._replace(terms=rename(row.terms)) for row in model.rows]
    return Model(variables, rows, model.objective and rename(model.objective), model.maximize)


def fit(model: Model, target: Format) -> tuple[Model, Notes]:
    """Return the model as the format can hold it, with the notes that lead back; or refuse it."""
    fitted, bounds = Model(maximize=model.maximize), []
    for name, kind in model.variables.items():
        fitted.variables[name], rows = _bounds(target, name, kind)
        bounds += rows
    fitted.objective = _checked(target, model.objective or {}, model, "the objective")
    if not target.fractions and not objective_fits(model, target):
        raise FormatError(
            f"{target.title} holds only {'integers' if target.boolean else 'finite decimals'}, and the "
            "objective has other fractions; multiply it by their common denominator"
        )
    labels = target.variable_names(list(model.variables))
    names = {name: label for name, label in zip(model.variables, labels) if name != label}
    notes: Notes = {("variable", label): name for name, label in names.items()}
    if target.boolean and labels != first_names("x", len(labels)):
        notes["variables", "order"] = " ".join(labels)
    if model.objective is not None and not fitted.objective:
        notes["objective", "zero"] = "maximize" if model.maximize else "minimize"
    written = list(_written_rows(model, target, bounds))
    for ((row, factor), role), label in zip(written, target.row_names([row.name for (row, _), _ in written])):
        if role == "joins":
            notes[role, label] = fitted.rows[-1].name
        elif role == "bound":
            notes[role, label] = "".join(names.get(name, name) for name in names_in(row.terms))
        elif label != row.name:
            notes[role, label] = row.name
        if factor != 1 and role != "bound":
            notes["factor", label] = format_number(factor)
        fitted.rows.append(row._replace(name=label))
    return _renamed(fitted, names), notes


def _meet(pick: Callable[..., Number], *ends: Number | None) -> Number | None:
    return pick((end for end in ends if end is not None), default=None)


def _became_bound(row: Row, name: str, variables: dict[str, Variable]) -> bool:
    if list(row.terms) != [((name, 1),)]:
        return False
    unit, old = scaled(row, 1 / Fraction(row.terms[((name, 1),)])), variables[name]
    variables[name] = variable(
        name, _meet(max, old.low, unit.low), _meet(min, old.high, unit.high), old.integer
    )
    return True


def _restored_rows(model: Model, notes: Notes) -> list[Row]:
    rows: list[Row] = []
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
        if rows and notes.get(("joins", label)) == last and rows[-1].terms == row.terms:
            low, high = _meet(max, rows[-1].low, row.low), _meet(min, rows[-1].high, row.high)
            rows[-1] = rows[-1]._replace(low=low, high=high)
        else:
            rows.append(row._replace(name=notes.get(("row", label), label)))
        last = label
    return rows


def _divided(row: Row, factor: Number) -> Row:
    bits = factor.numerator.bit_length() + factor.denominator.bit_length()
    require("polynomial_bytes", bits * len(row.terms), "a row with its denominators")
    return scaled(row, 1 / Fraction(factor))


def _restore_objective(model: Model, notes: Notes) -> None:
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
    if not all(map(number_in, labels)):
        raise FormatError("the comment that lists the variables is damaged")
    used = names_in(
        key for terms in (model.objective or {}, *(row.terms for row in model.rows)) for key in terms
    )
    model.variables = dict.fromkeys([*labels, *used], BINARY)


def restore(model: Model, notes: Notes, source: Format) -> Model:
    """Undo :func:`fit` on a model that was just read. A note on something that is gone has no effect."""
    if source.boolean and ("variables", "order") in notes:
        _restore_order(model, notes["variables", "order"].split())
    if notes:
        model.rows = _restored_rows(model, notes)
    _restore_objective(model, notes)
    return _renamed(model, {label: name for (kind, label), name in notes.items() if kind == "variable"})
