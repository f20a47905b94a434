"""Fitting a model to what a format can hold, with the notes that lead back.

No note changes which points are feasible or how the objective orders them, apart from renaming and
a variable that is fixed at 1.
A file therefore means to us what it means to a solver that skips the comments.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from polykern.core.errors import FormatError
from polykern.core.intervals import without_binary_powers
from polykern.core.model import (
    BINARY,
    Domain,
    Model,
    Row,
    Terms,
    degree,
    names_in,
    objectives,
    rank_objectives,
)
from polykern.core.numbers import format_number, shorten, simplest
from polykern.formats.declarations import GAP_SUFFIX
from polykern.formats.doubts import Doubts
from polykern.formats.indicators import written_indicator
from polykern.formats.naming import first_names, renamed
from polykern.formats.notes import Notes
from polykern.formats.ordered_sets import SET_SUFFIX, OrderedSet
from polykern.formats.sections import Origin, Sections, sections_of
from polykern.formats.writing import Piece, is_decimal, is_whole


@dataclass
class Fitted(Model):
    """A model as a file holds it."""

    #: The switch and its value, by the name of each row that holds only then.
    switches: dict[str, tuple[str, int]] = field(default_factory=dict)
    sets: list[OrderedSet] = field(default_factory=list)
    #: The variables that may be 0 as well as between their bounds.
    semis: set[str] = field(default_factory=set)


class Format(NamedTuple):
    """A format's reader and writer, and what it can hold."""

    title: str
    comment: str
    read: Callable[[str, Doubts], Model]
    #: Gives the lines for a fitted model. It may add notes before it writes them.
    write: Callable[[Fitted, Notes], Iterable[str]]
    #: Gives the rows that stand for one row.
    pieces: Callable[[Row, Mapping[str, Domain]], list[Piece]]
    variable_names: Callable[[Sequence[str]], list[str]]
    row_names: Callable[[Sequence[str]], list[str]]
    degree: int | None = None
    #: Only 0/1 variables, known by their numbers, and only integers.
    boolean: bool = False
    #: Whether an objective may be written with ``p/q``.
    fractions: bool = False
    #: Whether it has indicators, ordered sets and semi-continuous variables.
    conditions: bool = False
    #: Whether the objective's constant needs a variable, since the format's readers differ on a bare one.
    constant_variable: bool = False
    #: Whether it holds several linear objectives in order of rank.
    priorities: bool = False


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


def _widened(target: Format, name: str, kind: Domain) -> Domain:
    """Return the narrowest bounds around a variable's that the format can hold."""
    low, high, integer = kind
    if target.boolean:
        if not (integer and low in (0, 1) and high in (0, 1)):
            found = "a general integer" if integer else "continuous"
            raise FormatError(
                f"{target.title} holds only binary variables, and {shorten(name)} is {found}; "
                "LP, PIP and MPS hold any variables"
            )
        return BINARY
    least = low if low is None or is_decimal(low) else math.floor(low)
    return Domain(least, high if high is None or is_decimal(high) else math.ceil(high), integer)


def _fit_variables(model: Model, sections: Sections, target: Format) -> tuple[dict[str, Domain], list[Row]]:
    """Return the variables as a reader will have them, and rows for the bounds that this loses."""
    variables, rows = {}, []
    for name, kind in model.variables.items():
        wide = _widened(target, name, kind)
        if name in sections.semis:
            least = sections.semis[name][0]
            high = math.ceil(least) if wide.high is not None and wide.high < least else wide.high
            wide = Domain(0, high, kind.integer)
        variables[name] = wide
        if wide != kind:
            ends = (None if end == kept else end for end, kept in zip(kind[:2], wide))
            rows.append(Row(f"{name}_bound", {((name, 1),): 1}, *ends))
    return variables, rows


def _fit_objective(model: Model, target: Format, notes: Notes) -> Terms:
    terms = _checked(target, model.objective or {}, model, "the objective")
    if not target.fractions and not objective_fits(model, target):
        raise FormatError(
            f"{target.title} holds only {'integers' if target.boolean else 'finite decimals'}, and the "
            "objective has other fractions; multiply it by their common denominator"
        )
    if model.objective is not None and not terms:
        notes["objective", "zero"] = "maximize" if model.maximize else "minimize"
    return terms


def _require_priorities(model: Model, target: Format) -> None:
    """Refuse several objectives where the format cannot hold them."""
    ranks = objectives(model)
    if not target.priorities:
        raise FormatError(
            f"{target.title} holds one objective, and the program has {len(ranks)} in order of priority; "
            "LP and free MPS hold several"
        )
    for rank, terms in enumerate(ranks, 1):
        if degree(terms) > 1:
            raise FormatError(
                f"{target.title} holds several objectives only if all are linear; objective {rank} is not"
            )
        if not target.fractions and not all(map(is_decimal, terms.values())):
            raise FormatError(
                f"{target.title} holds only finite decimals, and objective {rank} has other fractions; "
                "multiply it by their common denominator"
            )


def _written_rows(
    rows: list[Row], bounds: list[Row], model: Model, target: Format
) -> Iterator[tuple[Piece, str]]:
    """Give each row to be written with its role: "row", "joins" (the row before) or "bound"."""
    for row in rows:
        terms = _checked(target, row.terms, model, f"row {shorten(row.name)}")
        for position, piece in enumerate(target.pieces(row._replace(terms=terms), model.variables)):
            yield piece, "joins" if position else "row"
    for row in bounds:
        for piece in target.pieces(row, model.variables):
            yield piece, "bound"


def _labelled(
    written: list[tuple[Piece, str]], labels: list[str], names: Mapping[str, str], notes: Notes
) -> list[Row]:
    """Return the rows under their labels, and note what each stands for."""
    rows: list[Row] = []
    for ((row, factor), role), label in zip(written, labels):
        if role == "joins":
            notes[role, label] = rows[-1].name
        elif role == "bound":
            notes[role, label] = "".join(names.get(name, name) for name in names_in(row.terms))
        elif label != row.name:
            notes[role, label] = row.name
        if factor != 1 and role != "bound":
            notes["factor", label] = format_number(factor)
        rows.append(row._replace(name=label))
    return rows


def _note_origin(label: str, origin: Origin, in_order: bool, notes: Notes) -> None:
    """Note how the rows that a reader will call ``label`` differ from the model's."""
    if origin.name != label:
        notes["row", label] = origin.name
    if origin.scale != 1:
        notes["factor", label] = format_number(simplest(1 / Fraction(origin.scale)))
    if not in_order:
        notes["place", label] = str(origin.place)


def _add_conditions(
    fitted: Fitted, sections: Sections, set_labels: list[str], names: Mapping[str, str], notes: Notes
) -> None:
    """Put indicators, sets and semi-continuous variables in a model whose variables have their labels."""
    for position, row in enumerate(fitted.rows):
        if indicator := written_indicator(row, fitted.variables):
            fitted.rows[position] = indicator.row
            fitted.switches[row.name] = indicator.variable, indicator.value
    for (each, origin), label in zip(sections.sets, set_labels):
        fitted.sets.append(OrderedSet(label, each.width, [names.get(name, name) for name in each.members]))
        _note_origin(label + SET_SUFFIX, origin, sections.in_order, notes)
    for name, (least, origin) in sections.semis.items():
        label = names.get(name, name)
        fitted.semis.add(label)
        fitted.variables[label] = fitted.variables[label]._replace(low=least)
        _note_origin(label + GAP_SUFFIX, origin, sections.in_order, notes)


def _add_constant_variable(fitted: Fitted, target: Format, notes: Notes) -> None:
    ranks = objectives(fitted)
    if any(() in terms for terms in ranks):
        label = notes["objective", "constant"] = target.variable_names([*fitted.variables, "Constant"])[-1]
        fitted.variables[label] = Domain(1, 1, integer=False)
        rank_objectives(fitted, [{key or ((label, 1),): c for key, c in terms.items()} for terms in ranks])


def ranked(model: Model) -> Iterator[tuple[str, int, Terms]]:
    """Give each objective with a label that no row has, and with its priority: the highest comes first."""
    ranks, stem = objectives(model), "obj"
    while len(ranks) > 1 and any(row.name.startswith(stem) for row in model.rows):
        stem += "_"
    for rank, terms in enumerate(ranks):
        yield f"{stem}{rank + 1}" if len(ranks) > 1 else stem, len(ranks) - rank, terms


def fit(model: Model, target: Format) -> tuple[Fitted, Notes]:
    """Return the model as the format can hold it, with the notes that lead back; or refuse it."""
    if model.later_objectives:
        _require_priorities(model, target)
    rows = [row for row in model.rows if row.low is not None or row.high is not None]
    sections = sections_of(Model(model.variables, rows)) if target.conditions else Sections(rows, [], {})
    variables, bounds = _fit_variables(model, sections, target)
    labels = target.variable_names(list(model.variables))
    names = {name: label for name, label in zip(model.variables, labels) if name != label}
    notes: Notes = {("variable", label): name for name, label in names.items()}
    if target.boolean and labels != first_names("x", len(labels)):
        notes["variables", "order"] = " ".join(labels)
    later = model.later_objectives
    objective = model.objective if later else _fit_objective(model, target, notes)

    written = list(_written_rows(sections.rows, bounds, model, target))
    set_names = [each.name.removesuffix(SET_SUFFIX) for each, _ in sections.sets]
    row_labels = target.row_names([*(row.name for (row, _), _ in written), *set_names])
    labelled = _labelled(written, row_labels, names, notes)
    fitted = Fitted(**vars(renamed(Model(variables, labelled, objective, model.maximize, later), names)))
    if target.conditions:
        _add_conditions(fitted, sections, row_labels[len(written) :], names, notes)
    if target.constant_variable:
        _add_constant_variable(fitted, target, notes)
    return fitted, notes
