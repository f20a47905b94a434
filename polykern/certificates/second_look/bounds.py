"""Each new bound: one step past it, its row must fail even where the other variables help the most."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from polykern.certificates.changes import BoundChange
from polykern.certificates.second_look.walker import NUDGE, Walker, is_within, refusal, whole_row
from polykern.core.model import Model, Row, Terms, Variable
from polykern.core.numbers import Number, shorten


def look_at_bounds(
    original: Model, changes: Sequence[BoundChange], point: Mapping[str, Number] | None
) -> None:
    """Follow the bounds from the declared ones, and refuse one that cuts off its row or ``point``."""
    box = dict(original.variables)
    for sources, bounds in changes:
        row = whole_row(_sum_of(sources))
        walkers = {
            sign: _at_extreme(row, box, sign)
            for sign, side in ((1, row.high), (-1, row.low))
            if side is not None
        }
        for name, new in bounds.items():
            for value in _just_outside(new, box[name]):
                if all(_meets_side(walker, sign, name, value) for sign, walker in walkers.items()):
                    raise refusal(
                        f"variable {shorten(name)}", "no row fails past its new bound", {name: value}
                    )
        box.update(bounds)
    for name, value in (point or {}).items():
        if not is_within(value, box[name].low, box[name].high):
            raise refusal(
                f"variable {shorten(name)}", "its new bound cuts off the certificate's point", {name: value}
            )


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


def _at_extreme(row: Row, box: Mapping[str, Variable], sign: int) -> Walker:
    """Walk to where a row is as small (``sign`` 1) or as large as single moves can make it."""
    walker = Walker([row], box)
    for name in walker.point:
        walker.take_best(name, walker.ends(name), lambda: sign * walker.values[0])
    return walker


def _meets_side(walker: Walker, sign: int, name: str, value: Number) -> bool:
    """Tell whether the row meets its upper side (``sign`` 1) or its lower one, with one variable moved."""
    if name not in walker.point:
        return False
    row, start = walker.rows[0], walker.point[name]
    walker.move(name, value)
    met = (
        is_within(walker.values[0], None, row.high)
        if sign > 0
        else is_within(walker.values[0], row.low, None)
    )
    walker.move(name, start)
    return met
