"""The record of a replay: each change that a certificate makes to a program, for the second look."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from polykern.core.model import Domain, Model, Row, Terms
from polykern.core.numbers import Number


class BoundChange(NamedTuple):
    """New bounds, and the rows whose weighted sum implies them; a single row has no factor."""

    sources: Sequence[tuple[Row, Number | None]]
    bounds: dict[str, Domain]
    #: If there are any, the sources are not added up: they are the nodes of a network with these arcs.
    arcs: Sequence[str] = ()


class Substituted(NamedTuple):
    """The original before its substitutions, the definitions with their rows, and each row after them."""

    original: Model
    definitions: Sequence[tuple[int, str, Terms]]
    rows: Sequence[Row]


class Rounding(NamedTuple):
    """The scale of a rounded objective, and the multiples of rows that bound its error and the negative."""

    scale: Number
    above: Sequence[tuple[Row, Number, str]]
    below: Sequence[tuple[Row, Number, str]]


class RowChange(NamedTuple):
    """A row or the objective before and after. The two agree wherever the rows in ``given`` hold."""

    old: Row
    new: Row
    given: Sequence[Row] = ()
    #: The rows that ``new`` was then split into.
    digits: Sequence[Row] = ()


@dataclass
class ReplayRecord:
    """The program that a certificate proves, and how it came from the original."""

    #: The original after its substitutions. The changes below are changes to this.
    source: Model
    proved: Model
    substituted: Substituted | None = None
    bounds: list[BoundChange] = field(default_factory=list)
    rows: list[RowChange] = field(default_factory=list)
    objective: RowChange | None = None
    #: The feasible point whose value is the cutoff, if only the optimum is kept.
    point: dict[str, Number] | None = None
    loss: Number = 0
    rounding: Rounding | None = None
