"""The bounds of a network: each must leave room for the demands that a search finds ahead of its arc."""

from __future__ import annotations

from collections.abc import Mapping

from polykern.certificates.changes import BoundChange
from polykern.certificates.second_look.walker import FAULT, Extremes
from polykern.core.errors import CertificateError
from polykern.core.model import Model, Variable
from polykern.core.numbers import Number, shorten

# The searches of one network pass about this many arcs.
_WORK = 20_000


def look_at_network(original: Model, change: BoundChange, box: Mapping[str, Variable]) -> None:
    """Refuse a bound below what an arc carries if all that it reaches is served through it."""
    lows = {name: original.variables[name].low or 0 for name in change.arcs}
    # Under 1: an arc's head, the arcs that leave a node, and its demand. Under -1: the same backwards.
    ends: dict[int, dict[str, int]] = {1: {}, -1: {}}
    onward: dict[int, list[list[str | None]]] = {1: [], -1: []}
    amounts: dict[int, list[Number]] = {1: [], -1: []}
    for place, (row, factor) in enumerate(change.sources):
        terms = {key: value * (factor or 0) for key, value in row.terms.items()}
        signs = {key[0][0]: int(value) for key, value in terms.items() if key[0][0] in lows}
        low, high = row[2:] if (factor or 0) > 0 else (row.high, row.low)
        side = ((high if low is None else low) or 0) * (factor or 0) - sum(lows[x] * signs[x] for x in signs)
        rest = {key: value for key, value in terms.items() if key[0][0] not in lows}
        for way in (1, -1):
            ends[way].update({name: place for name in signs if signs[name] == way})
            has_slack = low != high and (low is None) == (way < 0)
            onward[way].append([*(name for name in signs if signs[name] == -way), *[None] * has_slack])
            amounts[way].append(max(0, way * side - (Extremes(rest, box, way).least() or 0)))

    def reach(name: str, way: int) -> tuple[Number, bool]:
        """Return the amount ahead of an arc, and whether the outside lies that way."""
        nodes = [ends[way].get(name)]
        seen = set(nodes)
        for node in nodes:
            for arc in () if node is None else onward[way][node]:
                if (other := ends[way].get(arc or "")) not in seen:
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
