"""Fitting a model to what a format can hold, and undoing that by the notes in a file.

A note is a comment such as ``polykern variable x1 = "take[tent]"``. Written files must open in all later
versions, so the form of a note and the meaning of each kind are fixed.

No note changes which points are feasible or which are best, apart from renaming and variables that the
others determine. A file therefore means to us what it means to a solver that skips the comments.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple, TypeAlias

from polykern.core import model as _model
from polykern.core.conditions import as_indicator
from polykern.core.errors import FormatError
from polykern.core.intervals import without_binary_powers
from polykern.core.limits import require
from polykern.core.model import (
    BINARY,
    Domain,
    Model,
    Row,
    Terms,
    all_rows,
    between,
    collect,
    degree,
    is_binary,
    make_domain,
    names_in,
    objectives,
    rank_objectives,
    scaled,
)
from polykern.core.numbers import Number, format_number, shorten, simplest
from polykern.formats.conditions import (
    GAP_SUFFIX,
    SET_SUFFIX,
    OrderedSet,
    Origin,
    Sections,
    indicator_rows,
    sections_of,
)
from polykern.formats.doubts import Doubts
from polykern.formats.naming import first_names, number_in, numbered_variables, renamed, unused_name
from polykern.formats.parsing import Numbers, count
from polykern.formats.text import line_at
from polykern.formats.writing import ScaledRow, has_side, is_decimal, negated

#: Texts by kind and key. docs/formats.md lists the kinds.
Notes: TypeAlias = dict[tuple[str, str], str]

_KINDS = "variable|variables|row|factor|joins|bound|objective|place|filler|numbers"
_WIDTH = 160  # Solvers read lines into buffers of a fixed size, comments too.


@dataclass
class Fitted(Model):
    """A model as a file holds it."""

    #: The indicator variable and its value, by the name of each row that holds only then.
    indicators: dict[str, tuple[str, int]] = field(default_factory=dict)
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
    rows: Callable[[Row, Mapping[str, Domain]], list[ScaledRow]]
    variable_names: Callable[[Sequence[str]], list[str]] = numbered_variables
    row_names: Callable[[Sequence[str]], list[str]] = lambda names: first_names("c", len(names))
    degree: int | None = None
    #: Only 0/1 variables, known by their numbers, and only integers.
    boolean: bool = False
    #: Whether an objective to be maximised is written negated.
    minimizes: bool = False
    #: Whether it has sections for indicators, ordered sets and semi-continuous variables: LP and MPS.
    #: Their readers differ on a constant in the objective, which therefore gets a variable.
    sections: bool = False
    #: Whether it holds several linear objectives in order of rank.
    priorities: bool = False


def _terms_for(target: Format, terms: Terms, model: Model) -> Terms:
    if target.boolean or (target.degree and degree(terms) > target.degree):
        return without_binary_powers(terms, model.variables)
    return terms


def objective_fits(model: Model, target: Format) -> bool:
    """Tell whether the numbers that solvers read in this format can hold the objective."""
    terms = _terms_for(target, model.objective or {}, model)
    return all(value.denominator == 1 if target.boolean else is_decimal(value) for value in terms.values())


def _checked(target: Format, terms: Terms, model: Model, what: str) -> Terms:
    terms = _terms_for(target, terms, model)
    if target.degree and degree(terms) > target.degree:
        raise FormatError(
            f"{target.title} holds terms up to degree {target.degree}, and {what} has degree "
            f"{degree(terms)}; the PIP format holds any degree"
        )
    return terms


def _widened(target: Format, name: str, domain: Domain) -> Domain:
    """Return the narrowest bounds around a variable's that the format can hold."""
    low, high, integer = domain
    if target.boolean:
        if not is_binary(domain):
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
    for name, domain in model.variables.items():
        wide = _widened(target, name, domain)
        if name in sections.semis:
            least = sections.semis[name][0]
            high = math.ceil(least) if wide.high is not None and wide.high < least else wide.high
            wide = Domain(0, high, domain.integer)
        variables[name] = wide
        if wide != domain:
            sides = (None if bound == kept else bound for bound, kept in zip(domain[:2], wide))
            rows.append(Row(f"{name}_bound", {((name, 1),): 1}, *sides))
    return variables, rows


def _fit_objectives(model: Model, target: Format, notes: Notes) -> Model:
    """Return a copy of the model whose objectives the format can hold, apart from fractions."""
    ranks = objectives(model)
    if len(ranks) > 1 and not target.priorities:
        raise FormatError(
            f"{target.title} holds one objective, and the program has {len(ranks)} in order of priority; "
            "LP and free MPS hold several"
        )
    nonlinear = [rank for rank, terms in enumerate(ranks, 1) if len(ranks) > 1 and degree(terms) > 1]
    if nonlinear:
        cause = f"{target.title} holds several objectives only if all are linear"
        raise FormatError(f"{cause}; objective {nonlinear[0]} is not")
    ranks = [_checked(target, terms, model, "the objective") for terms in ranks]
    if target.boolean and not objective_fits(model, target):
        raise FormatError(
            f"{target.title} holds only integers, and the objective has fractions; "
            "multiply it by their common denominator"
        )
    if ranks == [{}]:
        notes["objective", "zero"] = "maximize" if model.maximize else "minimize"
    elif model.maximize and target.minimizes:
        ranks, notes["objective", "negated"] = list(map(negated, ranks)), "yes"
    rows = list(filter(has_side, model.rows))
    copy = Model(dict(model.variables), rows, maximize=model.maximize and not target.minimizes)
    rank_objectives(copy, ranks)
    return copy


def _move_fractions(model: Model) -> list[str]:
    """Replace each objective's terms that have no finite decimal by a free variable; list those variables.

    An equation defines the variable. Unlike an objective, it may be cleared of its denominators.
    """
    ranks, added = objectives(model), []
    for rank, terms in enumerate(ranks):
        if moved := {key: value for key, value in terms.items() if not is_decimal(value)}:
            added.append(name := unused_name("Fraction", set(model.variables)))
            model.variables[name], own = Domain(None, None, integer=False), {((name, 1),): 1}
            model.rows.append(_model.make_row(f"{name}_definition", negated(moved) | own, 0, 0))
            ranks[rank] = {key: value for key, value in terms.items() if key not in moved} | own
    rank_objectives(model, ranks)
    return added


def _written_rows(
    rows: list[Row], bounds: list[Row], model: Model, target: Format
) -> Iterator[tuple[ScaledRow, str]]:
    """Give each row to be written with its role: "row", "joins" (the row before) or "bound"."""
    for row in rows:
        terms = _checked(target, row.terms, model, f"row {shorten(row.name)}")
        for position, part in enumerate(target.rows(row._replace(terms=terms), model.variables)):
            yield part, "joins" if position else "row"
    for row in bounds:
        for part in target.rows(row, model.variables):
            yield part, "bound"


def _labelled(
    written: list[tuple[ScaledRow, str]], labels: list[str], names: Mapping[str, str], notes: Notes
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
        if (indicator := as_indicator(row, fitted.variables)) and indicator_rows(*indicator) == [row]:
            fitted.indicators[row.name], fitted.rows[position] = indicator[:2], indicator.row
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


def fit(model: Model, target: Format) -> tuple[Fitted, Notes]:
    """Return the model as the format can hold it, with the notes that lead back; or refuse it."""
    notes: Notes = {}
    model = _fit_objectives(model, target, notes)
    fractions = _move_fractions(model)
    sections = sections_of(model) if target.sections else Sections(model.rows, [], {})
    variables, bounds = _fit_variables(model, sections, target)
    labels = target.variable_names(list(model.variables))
    names = {name: label for name, label in zip(model.variables, labels) if name != label}
    notes |= {("variable", label): name for name, label in names.items()}
    if fractions:
        notes["objective", "fractions"] = " ".join(names.get(name, name) for name in fractions)
    if target.boolean and labels != first_names("x", len(labels)):
        notes["variables", "order"] = " ".join(labels)

    written = list(_written_rows(sections.rows, bounds, model, target))
    set_names = [each.name.removesuffix(SET_SUFFIX) for each, _ in sections.sets]
    row_labels = target.row_names([*(row.name for (row, _), _ in written), *set_names])
    labelled = _labelled(written, row_labels, names, notes)
    fitted = Fitted(**vars(renamed(replace(model, variables=variables, rows=labelled), names)))
    if target.sections:
        _add_conditions(fitted, sections, row_labels[len(written) :], names, notes)
        _add_constant_variable(fitted, target, notes)
    return fitted, notes


def note_lines(notes: Notes, marker: str) -> list[str]:
    """Write notes as ASCII comments; a long text goes on in further notes with ``+=``."""
    lines = []
    for (kind, key), text in notes.items():
        width = _WIDTH if text.isascii() and text.isprintable() else _WIDTH // 12
        for start in range(0, len(text) or 1, width):
            piece = json.dumps(text[start : start + width])
            lines.append(f"{marker} polykern {kind} {key} {'+=' if start else '='} {piece}")
    return lines


def read_notes(text: str, marker: str) -> Notes:
    """Collect the notes among the comments that start with ``marker``."""
    gap = r"[^\S\n]"
    note = rf"^{gap}*+(?i:{re.escape(marker)}){gap}*+polykern{gap}++({_KINDS}){gap}++(\S++){gap}++(\+?)=(.*)"
    pieces: dict[tuple[str, str], list[str]] = {}
    for match in re.finditer(note, text, re.MULTILINE) if "polykern" in text else ():
        kind, key, continued, quoted = match.groups()
        try:
            piece = json.loads(quoted) if quoted.lstrip().startswith('"') else None
        except ValueError:
            piece = None
        if piece is None or bool(continued) != ((kind, key) in pieces):
            raise FormatError(
                "this comment of polykern's is damaged or repeated", line=line_at(text, match.start())
            )
        pieces.setdefault((kind, key), []).append(piece)
    return {place: "".join(parts) for place, parts in pieces.items()}


def _tightest(pick: Callable[..., Number], *bounds: Number | None) -> Number | None:
    return pick((bound for bound in bounds if bound is not None), default=None)


def _became_bound(row: Row, name: str, variables: dict[str, Domain]) -> bool:
    if list(row.terms) != [((name, 1),)]:
        return False
    unit, old = scaled(row, 1 / Fraction(row.terms[((name, 1),)])), variables[name]
    variables[name] = make_domain(
        name, _tightest(max, old.low, unit.low), _tightest(min, old.high, unit.high), old.integer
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
            bits = factor.numerator.bit_length() + factor.denominator.bit_length()
            require("polynomial_bytes", bits * len(row.terms), "a row with its denominators")
            row = scaled(row, simplest(1 / Fraction(factor)))
        if ("bound", label) in notes and _became_bound(row, notes["bound", label], model.variables):
            continue
        if ("filler", label) in notes and not row.terms and between(0, row.low, row.high):
            continue
        if ("place", label) in notes:
            place = count(notes["place", label], f"the place of row {shorten(label)}", limited=False)
            moved.setdefault(place, []).append(row._replace(name=notes.get(("row", label), label)))
            continue
        if rows and notes.get(("joins", label)) == last and rows[-1].terms == row.terms:
            low, high = _tightest(max, rows[-1].low, row.low), _tightest(min, rows[-1].high, row.high)
            rows[-1] = rows[-1]._replace(low=low, high=high)
        else:
            rows.append(row._replace(name=notes.get(("row", label), label)))
        last = label
    for place in sorted(moved):
        rows[place:place] = moved[place]
    return rows


def _substitute(model: Model, name: str, meaning: Terms, rows: list[Row]) -> None:
    """Put terms in for a variable, if it is linear in the objectives and not in ``rows``, which stay."""
    key, ranks = ((name, 1),), []
    for terms in objectives(model):
        added = [(each, terms[key] * value) for each, value in meaning.items()] if key in terms else []
        ranks.append(collect([*(pair for pair in terms.items() if pair[0] != key), *added]))
    if name not in names_in(chain(meaning, *ranks, *(row.terms for row in rows))):
        rank_objectives(model, ranks)
        model.rows = rows
        del model.variables[name]


def _restore_objectives(model: Model, notes: Notes) -> None:
    constant = notes.get(("objective", "constant"), "")
    if model.variables.get(constant, ())[:2] == (1, 1):
        _substitute(model, constant, {(): 1}, model.rows)
    for name in notes.get(("objective", "fractions"), "").split():
        key = ((name, 1),)
        row = next((row for row in model.rows if row.terms.get(key) == 1 and row.low == row.high), None)
        if row and model.variables[name] == Domain(None, None, integer=False):
            meaning = collect([*negated(row.terms).items(), (key, 1), ((), row.low or 0)])
            _substitute(model, name, meaning, [other for other in model.rows if other is not row])
    if not model.later_objectives:  # these notes are for a single objective
        if not model.objective and ("objective", "absent") in notes:
            model.objective = None
        if not model.objective and ("objective", "zero") in notes:
            model.objective, model.maximize = {}, notes["objective", "zero"] == "maximize"
        if ("objective", "offset") in notes:
            offset = Numbers()(notes["objective", "offset"])
            model.objective = collect([*(model.objective or {}).items(), ((), offset)])
    if notes.get(("objective", "negated")) == "yes":
        rank_objectives(model, list(map(negated, objectives(model) or [{}])))
        model.maximize = not model.maximize
    model.maximize = model.maximize and model.objective is not None


def restore(model: Model, notes: Notes, boolean: bool) -> Model:
    """Undo the fitting on a model that was just read. A note on something that is gone has no effect."""
    if boolean and ("variables", "order") in notes:
        # Drop the unused numbers between the variables, and add the unused last ones.
        labels = notes["variables", "order"].split()
        if not all(number_in(label) or label in model.variables for label in labels):
            raise FormatError("the comment that lists the variables is damaged")
        used = names_in(key for row in all_rows(model) for key in row.terms)
        model.variables = dict.fromkeys([*labels, *used], BINARY)
    if notes:
        model.rows = _restored_rows(model, notes)
    _restore_objectives(model, notes)
    return renamed(model, {label: name for (kind, label), name in notes.items() if kind == "variable"})
