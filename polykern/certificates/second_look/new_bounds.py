"""Each new bound: one step past it, its row must fail even where the other variables help the most."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from polykern.certificates.changes import BoundChange
from polykern.certificates.second_look.networks import look_at_network
from polykern.certificates.second_look.walker import NUDGE, Extremes, is_within, refusal, whole_row
from polykern.core.model import Model, Row, Terms, Variable
from polykern.core.numbers import Number, shorten


def look_at_bounds(
    original: Model, changes: Sequence[BoundChange], point: Mapping[str, Number] | None
) -> None:
    """Follow the bounds from the declared ones, and refuse one that cuts off its row or ``point``."""
    box = dict(original.variables)
    for change in changes:
        if change.arcs:
            look_at_network(original, change, box)
            point = None  # a network may cut it off, and leave a better one
        else:
            _look_past(whole_row(_sum_of(change.sources)), change.bounds, box)
        box.update(change.bounds)
    for name, value in (point or {}).items():
        if not is_within(value, box[name].low, box[name].high):
            raise refusal(
                f"variable {shorten(name)}", "its new bound cuts off the certificate's point", {name: value}
            )


def _look_past(row: Row, bounds: Mapping[str, Variable], box: Mapping[str, Variable]) -> None:
    sides = [
        (Extremes(row.terms, box, sign), sign * side)
        for sign, side in ((1, row.high), (-1, row.low))
        if side is not None
    ]
    for name, new in bounds.items():
        for value in _just_outside(new, box[name]):
            if all(is_within(side, extremes.least(name, value), None) for extremes, side in sides):
                raise refusal(f"variable {shorten(name)}", "no row fails past its new bound", {name: value})


def _sum_of(sources: Sequence[tuple[Row, Number | None]]) -> Row:
    terms: Terms = {}
    side: Number = 0
    for row, factor in sources:
        if factor is None:
            return row
        side += factor * ((row.high if factor > 0 else row.low) or 0)
        for key, value in row.terms.items():
            terms[key] = terms.get(key, 0) + factor * value
    return Row("", {key: value for key, value in terms.items() if value}, None, side)


def _just_outside(new: Variable, old: Variable) -> list[Number]:
    """List the values next to the new bounds that the old ones allowed."""
    step = 1 if new.integer else NUDGE
    values = [end + outwards * step for end, outwards in ((new.low, -1), (new.high, 1)) if end is not None]
    return [value for value in values if is_within(value, old.low, old.high)]
