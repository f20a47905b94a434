"""The several objectives of an LP or MPS file, with the attributes that CPLEX and Gurobi give them."""

from __future__ import annotations

from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from polykern.core.errors import FormatError
from polykern.core.model import Model, Terms, collect, rank_objectives
from polykern.core.numbers import Number, shorten
from polykern.formats.doubts import Doubts

#: Gurobi writes this absolute tolerance unless it is given another.
_USUAL_TOLERANCE = Fraction(1, 10**6)


class Attributes(NamedTuple):
    """In the order of MPS, under the names of LP. A higher priority comes first."""

    priority: Number = 0
    weight: Number = 1
    abstol: Number = 0
    reltol: Number = 0


class Listed(NamedTuple):
    """One objective as a file lists it."""

    name: str
    attributes: Attributes
    terms: Terms
    line: int | None


def _require_strict(objective: Listed, doubts: Doubts) -> None:
    name, (_, _, absolute, relative), _, line = objective
    if relative or not 0 <= absolute <= _USUAL_TOLERANCE:
        raise FormatError(
            f"objective {shorten(name)} may give way to later ones by its AbsTol or RelTol, which is not "
            "supported; set both to 0",
            line=line,
        )
    if absolute:
        doubts.warn("abstol", f"the AbsTol of objective {shorten(name)} is read as 0", line)


def set_objectives(model: Model, listed: list[Listed], doubts: Doubts) -> None:
    """Rank a file's objectives. Those of one priority are added up, each times its weight."""
    ranks: list[Terms] = []
    lowest = min((each.attributes.priority for each in listed), default=0)
    for each in listed:
        if each.attributes.priority > lowest:
            _require_strict(each, doubts)
    in_order = sorted(listed, key=lambda each: each.attributes.priority, reverse=True)
    for _, equals in groupby(in_order, lambda each: each.attributes.priority):
        pairs = ((key, each.attributes.weight * c) for each in equals for key, c in each.terms.items())
        ranks.append(collect(pairs))
    rank_objectives(model, ranks)
