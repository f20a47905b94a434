"""Posing a row with what other rows say: a count, the points that they allow, or equalities to subtract.

Each is sound only while those rows keep their meaning, so no row may lean on one that leans on it.
"""

from __future__ import annotations

import graphlib
from collections.abc import Hashable, Mapping

from polykern.certificates.bounds import bounds_meter
from polykern.certificates.combinations import combined, difference
from polykern.certificates.entries import Entry, leaned_on
from polykern.certificates.fields import demand
from polykern.certificates.posing import Posed, count_of, pose, shape_of
from polykern.core.conditions import as_indicator
from polykern.core.errors import CertificateError
from polykern.core.intervals import without_binary_powers
from polykern.core.model import Model, Row, Variable, is_linear, row
from polykern.core.numbers import shorten


def demand_no_circle(model: Model, entries: Mapping[int, Entry]) -> None:
    """Refuse entries among which some rows lean on each other."""
    try:
        graphlib.TopologicalSorter(
            {position: leaned_on(entry) for position, entry in entries.items()}
        ).prepare()
    except graphlib.CycleError as error:
        name = shorten(model.rows[error.args[1][0]].name)
        raise CertificateError(f"row {name}: it rests on a count or another row that rests on it") from None


class Poser:
    """Poses rows of one model as their entries say."""

    def __init__(self, model: Model) -> None:
        self._model, self._meter = model, bounds_meter(model)
        self._counts: dict[int, int | None] = {}
        self._shapes: dict[Hashable, Posed] = {}

    def posed(self, source: Row, entry: Entry, box: Mapping[str, Variable]) -> Posed:
        """Return the question of a row or of the objective."""
        indicator = None
        if entry.get("indicator"):
            indicator = as_indicator(source, box)
            sides = {source.low, source.high} - {None}
            demand(indicator and len(sides) == 1, "it is no indicator with one side")
            source = indicator.row if indicator else source
        if "subtract" in entry:
            source = self.less_equalities(source, entry, box)
        counting = [entry["count"]] if "count" in entry else entry.get("groups")
        count = None if counting is None else self._count(source, counting)
        within = [self._model.rows[position] for position in entry.get("within", [])]
        # Equal weights are sorted by their names.
        if within or len(set(source.terms.values())) < len(source.terms) or not is_linear(source.terms):
            return pose(source, box, count, within)._replace(indicator=indicator)
        if (known := self._shapes.get(shape := (shape_of(source, box), count))) is None:
            known = self._shapes[shape] = pose(source, box, count)
        return Posed(
            list(source.terms) if known.monomials else [], known.positions, known.question, indicator
        )

    def less_equalities(self, source: Row, entry: Entry, box: Mapping[str, Variable]) -> Row:
        """Return a row less the multiples of equalities in its entry."""
        for position, _, _ in entry["subtract"]:
            name, _, low, high = self._model.rows[position]
            demand(low == high, f"it subtracts row {shorten(name)}, which is no equality")
        zero = combined(entry["subtract"], self._model.rows, box, self._meter)
        return row(
            source.name, difference(without_binary_powers(source.terms, box), zero), source.low, source.high
        )

    def _count(self, source: Row, positions: list[int]) -> int:
        """Return the limit that some rows together set on the sum of this row's variables."""
        total, others = 0, [self._model.rows[position] for position in positions]
        for position, other in zip(positions, others):
            if position not in self._counts:
                self._counts[position] = count_of(other, self._model.variables)
            if (count := self._counts[position]) is None:
                raise CertificateError(f"row {shorten(other.name)} does not count its variables")
            total += count
        counted = others[0].terms if len(others) == 1 else {key: 1 for other in others for key in other.terms}
        names = shorten(", ".join(other.name for other in others))
        demand(source.terms.keys() <= counted.keys(), f"row {names} does not count its variables")
        return total
