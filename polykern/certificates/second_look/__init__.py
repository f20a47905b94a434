"""A second look at a verified result, by evaluating it at points.

Compression and the replay run the same rules, so a fault in a rule would pass both. The code in this folder
imports none of them, not even interval arithmetic. On a small box it is a proof of its own. Elsewhere, for a
linear row, it computes where the old and the new one differ, as far as a budget reaches; what is left is
tested at the points where a fault would show first.
"""

from __future__ import annotations

import itertools

from polykern.certificates.changes import ReplayRecord
from polykern.certificates.second_look.bounds import look_at_bounds, look_at_substitutions
from polykern.certificates.second_look.rows import (
    demand_same_order,
    integer_ranges,
    look_at_digits,
    look_at_loss,
    look_at_objective,
    look_at_rows,
)
from polykern.certificates.second_look.walker import DigitRows, Walker, is_within, refusal, whole_row
from polykern.core.model import Model, Row
from polykern.core.numbers import Number, shorten

#: A box is small if its points, times the terms of the original, are at most this many.
_MOST_WORK = 100_000
_MOST_POINTS = 4096


class _Evaluator:
    """One program at a moving point. Rows with carries count as one, which holds if carries meet them."""

    def __init__(self, model: Model, original: Model, changes: ReplayRecord | None = None) -> None:
        declared = original.variables
        splits = [change.digits for change in changes.rows if change.digits] if changes else []
        self._chains = [DigitRows(rows, model.variables, declared) for rows in splits]
        direct = [row for row in model.rows if all(name in declared for key in row.terms for name, _ in key)]
        own = [row for chain in self._chains for row in chain.own]
        goal = Row("objective", model.objective or {}, None, None)
        self._walker = Walker([goal, *map(whole_row, direct), *own], declared)
        self._direct, self._box = range(1, 1 + len(direct)), model.variables
        self._sense = -1 if model.maximize else 1

    def failure(self, point: dict[str, Number]) -> str | None:
        """Go to a point, and name a bound or a row that fails there."""
        walker = self._walker
        for name, value in point.items():
            if not is_within(value, self._box[name].low, self._box[name].high):
                return f"variable {shorten(name)}"
        for name in walker.point:
            walker.move(name, point[name])
        for place in self._direct:
            if not walker.holds(place):
                return f"row {shorten(walker.rows[place].name)}"
        start = self._direct.stop
        for chain in self._chains:
            if not chain.can_hold(walker.values[start : start + len(chain.own)]):
                return f"row {shorten(chain.own[0].name)}"
            start += len(chain.own)
        return None

    def cost(self) -> Number:
        """Return the objective at the last feasible point, as one to minimise."""
        return self._sense * self._walker.values[0]


def look_at_every_point(original: Model, result: Model, changes: ReplayRecord) -> bool:
    """Check the promise by enumeration if the original's box is small, and tell whether it is."""
    terms = 1 + len(original.variables) + sum(len(row.terms) for row in original.rows)
    ranges = integer_ranges(original.variables.values(), min(_MOST_POINTS, _MOST_WORK // terms))
    if ranges is None:
        return False
    # A file may have reordered its digit rows, so those are taken from the replay.
    has_digits = any(change.digits for change in changes.rows)
    before = _Evaluator(original, original)
    after = _Evaluator(changes.proved if has_digits else result, original, changes)
    costs: list[tuple[Number, Number]] = []
    lost: list[tuple[Number, str, dict[str, Number]]] = []
    for values in itertools.product(*ranges):
        point: dict[str, Number] = dict(zip(original.variables, values))
        old, new = before.failure(point), after.failure(point)
        if old is not None and new is None:
            raise refusal(old, "it fails in the original alone", point)
        if old is None and new is None:
            costs.append((after.cost(), before.cost()))
        elif old is None and new is not None:
            lost.append((before.cost(), new, point))
    if lost:
        cost, subject, point = min(lost, key=lambda each: each[0])
        if changes.point is None or all(cost <= kept for _, kept in costs):
            raise refusal(subject, "it fails in the result alone", point)
    demand_same_order(costs, changes.loss)
    return True


def second_look(result: Model, changes: ReplayRecord) -> None:
    """Raise :class:`CertificateError` if some point shows that the result breaks the promise."""
    original = changes.source
    if changes.substituted is not None:
        look_at_substitutions(changes.substituted, original)
    if changes.objective is not None and changes.rounding is not None:
        look_at_loss(changes.objective, changes.rounding, changes.proved.variables, changes.loss)
    for change in changes.rows:
        if change.digits:
            look_at_digits(change, changes.proved.variables, original.variables)
    if look_at_every_point(original, result, changes):
        return
    look_at_bounds(original, changes.bounds, changes.point)
    look_at_rows(changes.rows, changes.proved.variables, original.variables)
    if changes.objective is not None:
        look_at_objective(changes.objective, changes.proved.variables, changes.loss, changes.point)
