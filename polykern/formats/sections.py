"""The rows that LP and MPS hold in sections of their own: ordered sets and semi-continuous variables."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from polykern.core.conditions import as_exclusion, as_hole, is_binary
from polykern.core.model import Model, Row
from polykern.core.numbers import Number
from polykern.formats.ordered_sets import SET_SUFFIX, OrderedSet, sets_of
from polykern.formats.writing import is_decimal


class Origin(NamedTuple):
    """The rows that an entry of a section stands for: their name, their scale, and where the first one is."""

    name: str
    scale: Number
    place: int


class Sections(NamedTuple):
    """A model's rows, sorted by where a file holds them."""

    rows: list[Row]
    sets: list[tuple[OrderedSet, Origin]]
    #: The least value above 0 of each semi-continuous variable, in the order of the variables.
    semis: dict[str, tuple[Number, Origin]]
    #: Whether a reader meets the rows in the model's order.
    in_order: bool = True


def _set_key(row: Row, model: Model) -> tuple[str, Number] | None:
    """Return the name and scale of a row that goes into a set.

    ``b*x == 0`` is also an indicator if b is binary, and is left to be one unless it came from a set.
    """
    pair = as_exclusion(row)
    if pair is None:
        return None
    if not row.name.endswith(SET_SUFFIX) and any(is_binary(model.variables[name]) for name in pair):
        return None
    return row.name, next(iter(row.terms.values()))


def _semi(row: Row, model: Model) -> tuple[str, Number] | None:
    """Return the variable that a row makes semi-continuous, and its least value above 0.

    A gap below 0 stays a row, since CPLEX and SCIP lose the negative values of such a variable.
    """
    gap = as_hole(row)
    if gap is None:
        return None
    name, start, end = gap
    low = model.variables[name].low
    return (name, end) if start == 0 and is_decimal(end) and low is not None and low >= 0 else None


def sections_of(model: Model) -> Sections:
    """Sort the rows of a model, each of which has a side."""
    rows, row_places, place = [], [], 0
    sets: list[tuple[OrderedSet, Origin]] = []
    semis: dict[str, tuple[Number, Origin]] = {}
    for key, run in groupby(model.rows, lambda row: _set_key(row, model)):
        if key is not None:
            for each in sets_of(list(run)):
                sets.append((each, Origin(*key, place)))
                place += each.size()
            continue
        for row in run:
            semi = _semi(row, model)
            if semi is None or semi[0] in semis:
                rows.append(row)
                row_places.append(place)
            else:
                name, least = semi
                semis[name] = least, Origin(row.name, row.terms[((name, 2),)], place)
            place += 1
    semis = {name: semis[name] for name in model.variables if name in semis}
    places = [*row_places, *(origin.place for _, origin in (*sets, *semis.values()))]
    return Sections(rows, sets, semis, places == sorted(places))
