"""The second look at each new bound and at each substitution."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Mapping, Sequence

from polykern.certificates.changes import BoundChange, Substituted
from polykern.certificates.second_look.walker import (
    FAULT,
    NUDGE,
    Extremes,
    ends_of,
    is_within,
    refusal,
    value_at,
    whole_row,
)
from polykern.core.errors import CertificateError
from polykern.core.model import Domain, Model, Row, Terms
from polykern.core.numbers import Number, shorten

# The searches of one network pass about this many arcs.
_WORK = 20_000


def look_at_network(original: Model, change: BoundChange, box: Mapping[str, Domain]) -> None:
    """Refuse a bound below what an arc carries if all that it reaches is served through it."""
    lows = {name: original.variables[name].low or 0 for name in change.arcs}
    # Under 1: an arc's head, the arcs that leave a node, and its demand. Under -1: the same backwards.
    nodes_of: dict[int, dict[str, int]] = {1: {}, -1: {}}
    onward: dict[int, list[list[str | None]]] = {1: [], -1: []}
    amounts: dict[int, list[Number]] = {1: [], -1: []}
    for place, (row, factor) in enumerate(change.sources):
        terms = {key: value * (factor or 0) for key, value in row.terms.items()}
        signs = {key[0][0]: int(value) for key, value in terms.items() if key[0][0] in lows}
        low, high = row[2:] if (factor or 0) > 0 else (row.high, row.low)
        side = ((high if low is None else low) or 0) * (factor or 0) - sum(lows[x] * signs[x] for x in signs)
        rest = {key: value for key, value in terms.items() if key[0][0] not in lows}
        for way in (1, -1):
            nodes_of[way].update({name: place for name in signs if signs[name] == way})
            has_slack = low != high and (low is None) == (way < 0)
            onward[way].append([*(name for name in signs if signs[name] == -way), *[None] * has_slack])
            amounts[way].append(max(0, way * side - (Extremes(rest, box, way).least() or 0)))

    def reach(name: str, way: int) -> tuple[Number, bool]:
        """Return the amount ahead of an arc, and whether the outside lies that way."""
        nodes = [nodes_of[way].get(name)]
        seen = set(nodes)
        for node in nodes:
            for arc in () if node is None else onward[way][node]:
                if (other := nodes_of[way].get(arc or "")) not in seen:
                    seen.add(other)
                    nodes.append(other)
        return sum(amounts[way][node] for node in nodes if node is not None), None in seen

    for name in list(change.bounds)[:: 1 + len(change.bounds) * len(lows) // _WORK]:
        (demanded, can_leave), (supplied, can_enter) = reach(name, 1), reach(name, -1)
        carried = max(min(demanded, supplied), can_enter * demanded, can_leave * supplied)
        if (change.bounds[name].high or 0) < lows[name] + carried:
            raise CertificateError(
                f"variable {shorten(name)}: its network may need more than its bound{FAULT}"
            )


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


def _look_past(row: Row, bounds: Mapping[str, Domain], box: Mapping[str, Domain]) -> None:
    limits = ((1, row.high), (-1, row.low))
    sides = [(Extremes(row.terms, box, sign), sign * side) for sign, side in limits if side is not None]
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


def _just_outside(new: Domain, old: Domain) -> list[Number]:
    """List the values next to the new bounds that the old ones allowed."""
    step = 1 if new.integer else NUDGE
    values = [end + outwards * step for end, outwards in ((new.low, -1), (new.high, 1)) if end is not None]
    return [value for value in values if is_within(value, old.low, old.high)]


_RANDOM_POINTS = 3


def look_at_substitutions(substituted: Substituted, source: Model) -> None:
    """Try two corners and some random points, at which two polynomials that differ hardly ever agree."""
    chance, bounds = random.Random(0), {name: ends_of(domain) for name, domain in source.variables.items()}
    points = [{name: pair[side] for name, pair in bounds.items()} for side in (0, 1)]
    for _ in range(_RANDOM_POINTS):
        points.append(
            {x: low + chance.randint(0, math.floor(high - low)) for x, (low, high) in bounds.items()}
        )
    for point in points:
        _look_at(substituted, source, point)


def _slacks(row: Row, point: Mapping[str, Number]) -> list[Number | None]:
    value = value_at(row.terms, point)
    return [None if side is None else value - side for side in (row.low, row.high)]


def _look_at(substituted: Substituted, source: Model, point: dict[str, Number]) -> None:
    original, definitions, rows = substituted
    for _, name, terms in reversed(definitions):
        point[name] = value_at(terms, point)
    if value_at(original.objective or {}, point) != value_at(source.objective or {}, point):
        raise refusal("the objective", "a substitution changes its value", point)
    uses = Counter(position for position, _, _ in definitions)
    for position, (old, new) in enumerate(zip(original.rows, rows)):
        if position not in uses and old is not new and _slacks(old, point) != _slacks(new, point):
            raise refusal(f"row {shorten(old.name)}", "a substitution changes its value", point)
    for position, name, _ in reversed(definitions):
        old, new, (low, high, integer) = original.rows[position], rows[position], original.variables[name]
        is_allowed = is_within(point[name], low, high) and (not integer or point[name].denominator == 1)
        holds = is_within(value_at(new.terms, point), new.low, new.high)
        if uses[position] == 1 and (0 not in _slacks(old, point) or is_allowed != holds):
            raise refusal(f"row {shorten(old.name)}", f"it does not define {shorten(name)} so", point)
        if not is_allowed:
            return  # the earlier definitions took its bounds for granted
