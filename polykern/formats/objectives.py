"""What files say about objectives beyond their terms: priorities, weights, a scale and an offset."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

from polykern.core.errors import FormatError
from polykern.core.model import Model, Monomial, Terms, collect, objectives, rank_objectives
from polykern.core.numbers import Number, shorten
from polykern.formats.doubts import Doubts
from polykern.formats.parsing import Numbers
from polykern.formats.text import Lines, located

#: Gurobi writes this absolute tolerance unless it is given another.
_USUAL_TOLERANCE = Fraction(1, 10**6)
_SCALING = re.compile(r"\s*+Obj\.\s*+(scale|offset)\s*+:\s*+(\S++)\s*+", re.IGNORECASE)
#: Another converter writes the same two comments, and then this one: they tell how it made the objective.
_OTHER_MEANING = "new objective = (old objective - offset) * scale"


class ListedObjective(NamedTuple):
    """One of a file's several objectives, with the numbers that CPLEX and Gurobi give it."""

    name: str
    terms: Terms
    line: int
    priority: Number = 0  #: a higher one comes first
    weight: Number = 1
    abstol: Number = 0
    reltol: Number = 0


def set_objectives(model: Model, listed: list[ListedObjective], doubts: Doubts) -> None:
    """Rank a file's objectives. Those of one priority are added up, each times its weight."""
    lowest = min((each.priority for each in listed), default=0)
    for name, _, line, priority, _, absolute, relative in listed:
        if priority > lowest and (relative or not 0 <= absolute <= _USUAL_TOLERANCE):
            raise FormatError(
                f"objective {shorten(name)} may give way to later ones by its AbsTol or RelTol, which is not "
                "supported; set both to 0",
                line=line,
            )
        if priority > lowest and absolute:
            doubts.warn("abstol", f"the AbsTol of objective {shorten(name)} is read as 0", line)
    ranks: dict[Number, list[tuple[Monomial, Number]]] = {}
    for each in sorted(listed, key=lambda each: -each.priority):
        ranks.setdefault(each.priority, []).extend((key, each.weight * c) for key, c in each.terms.items())
    rank_objectives(model, list(map(collect, ranks.values())))


def labelled_objectives(model: Model) -> Iterator[tuple[str, int, Terms]]:
    """Give each objective with a label that no row has, and with its priority: the highest comes first."""
    ranks, stem = objectives(model) or [{}], "obj"
    while len(ranks) > 1 and any(row.name.startswith(stem) for row in model.rows):
        stem += "_"
    for rank, terms in enumerate(ranks):
        yield f"{stem}{rank + 1}" if len(ranks) > 1 else stem, len(ranks) - rank, terms


def rescale(model: Model, text: str, marker: str, boolean: bool, doubts: Doubts) -> None:
    """Apply SCIP's comments ``Obj. scale`` and ``Obj. offset`` to a model that was read from ``text``.

    The objective is scale * (the file's + offset), and a negative scale turns the sense. SCIP applies them
    in the ``boolean`` formats. Its earlier versions put them in other formats too, where it does not.
    """
    stated: dict[str, Number] = {}
    lines, line = Lines(text), None
    with located(line=lambda: lines.number):
        for comment in takewhile(lambda each: each.startswith(marker), map(str.lstrip, lines)):
            if _OTHER_MEANING in comment:
                return
            if match := _SCALING.fullmatch(comment, len(marker)):
                stated[match[1].lower()], line = Numbers()(match[2]), line or lines.number
    scale, offset = stated.get("scale", 1), stated.get("offset", 0)
    if (scale, offset) == (1, 0):
        return
    if boolean:
        reading = doubts.assumed("scaled") or "scaled"
    else:
        reading = doubts.choose("unscaled", "a comment gives a scale and an offset, and the objective", line)
    if reading == "unscaled" or (model.objective is None and not offset):
        return
    if model.later_objectives:
        raise FormatError("the comments that scale the objective do not say which of several", line=line)
    if not scale:
        raise FormatError("the comment that gives the objective's scale says zero", line=line)
    pairs = [*(model.objective or {}).items(), ((), offset)]
    model.objective = collect((key, scale * value) for key, value in pairs)
    if scale < 0:
        model.maximize = not model.maximize
