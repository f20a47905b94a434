"""The certificate's steps that tighten bounds, among them those on the flows of a network.

Some rows are nodes, and some variables are arcs between them, or from or to the outside. Where lowering an
arc harms no other row and every cycle costs something, an optimal flow has no cycle. It is then a sum of
paths that start at a supply or end at a demand, so an arc carries no more than those which it connects.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from polykern.certificates.bounds import Multiple, combined, ellipsoid_bounds, implied_bounds
from polykern.certificates.entries import BoundStep
from polykern.certificates.fields import Meter, demand
from polykern.core.errors import CertificateError
from polykern.core.intervals import terms_range
from polykern.core.model import Domain, Model, Row, all_rows, is_variable, make_row, names_in, scaled
from polykern.core.numbers import Number, shorten

#: The outside is one more node, which takes and gives any amount.
_OUTSIDE = -1


class _Arc(NamedTuple):
    """A variable above its lower bound; without a name, the slack of an inequality."""

    name: str | None
    tail: int
    head: int


class Flows:
    """Which variables of a model can be arcs, and the bounds that a network gives them."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._nonlinear = set(names_in(k for row in all_rows(model) for k in row.terms if not is_variable(k)))
        #: The positions of the rows that hold each variable as a term of its own.
        self.rows_of: dict[str, list[int]] = {name: [] for name in model.variables}
        for position, row in enumerate(model.rows):
            for key in filter(is_variable, row.terms):
                self.rows_of[key[0][0]].append(position)

    def _cost(self, name: str) -> Number:
        return (self._model.objective or {}).get(((name, 1),), 0) * (-1 if self._model.maximize else 1)

    def may_be_arc(self, name: str) -> bool:
        """Tell whether a variable is linear, has a lower bound, and costs no more when it is lower."""
        return (
            name not in self._nonlinear
            and self._model.variables[name].low is not None
            and self._cost(name) >= 0
        )

    def harmed_by_less(self, name: str) -> list[int]:
        """List the rows that may fail when a variable is lowered."""
        rows, key = self._model.rows, ((name, 1),)
        return [
            k
            for k in self.rows_of[name]
            if (rows[k].low if rows[k].terms[key] > 0 else rows[k].high) is not None
        ]

    def bounds(
        self, nodes: Sequence[Multiple], names: Sequence[str], box: Mapping[str, Domain], meter: Meter
    ) -> dict[str, Domain]:
        """Return the arcs whose upper bounds a network tightens. A scaled node is inflow less outflow."""
        places = {node.row: place for place, node in enumerate(nodes)}
        demand(
            len(places) == len(nodes) and all(node.factor for node in nodes), "a node is empty or repeated"
        )
        arcs = [self._arc(name, nodes, places, meter) for name in dict.fromkeys(names)]
        integrality = {self._model.variables[name].integer for name in names}
        demand(len(integrality) == 1, "its arcs are not all integer or all continuous")
        lows = {((name, 1),): self._model.variables[name].low or 0 for name in names}
        supplies: list[Number] = []
        demands: list[Number] = []
        for place, (position, factor, _) in enumerate(nodes):
            size = max(factor.numerator.bit_length(), factor.denominator.bit_length())
            meter.spend(10 + 10 * len(self._model.rows[position].terms), size, size)
            title, terms, low, high = scaled(self._model.rows[position], factor)
            least, most = terms_range({key: value for key, value in terms.items() if key not in lows}, box)
            if (side := high if low is None else low) is None or least is None or most is None:
                raise CertificateError(f"the demand of row {shorten(title)} has no bound")
            side -= sum(value * lows[key] for key, value in terms.items() if key in lows)
            for amounts, amount in ((supplies, most - side), (demands, side - least)):
                amounts.append(max(0, math.ceil(amount) if integrality == {True} else amount))
            if low != high:
                arcs.append(_Arc(None, _OUTSIDE, place) if low is None else _Arc(None, place, _OUTSIDE))

        free = [(tail, head) for name, tail, head in arcs if name is None or not self._cost(name)]
        demand(
            len(list(_last_first([*range(len(nodes)), _OUTSIDE], free))) > len(nodes), "a cycle costs nothing"
        )
        ahead = _within_reach(demands, [(tail, head) for _, tail, head in arcs])
        behind = _within_reach(supplies, [(head, tail) for _, tail, head in arcs])
        found = {}
        for name, tail, head in arcs:
            if name is not None:
                (demanded, can_leave), (supplied, can_enter) = ahead[head], behind[tail]
                most = min(demanded + can_leave * supplied, supplied + can_enter * demanded)
                high_bound, old = math.ceil(lows[((name, 1),)] + most), box[name]
                if old.high is None or high_bound < old.high:
                    found[name] = old._replace(high=high_bound)
        return found

    def _arc(self, name: str, nodes: Sequence[Multiple], places: Mapping[int, int], meter: Meter) -> _Arc:
        """Return a variable as an arc, or refuse it."""
        demand(name in self.rows_of, f"there is no variable {shorten(name)}")
        meter.spend(20 + 4 * len(self.rows_of[name]))
        incidences = [
            (nodes[places[k]].factor * self._model.rows[k].terms[((name, 1),)], places[k])
            for k in self.rows_of[name]
            if k in places
        ]
        if not (
            self.may_be_arc(name)
            and all(k in places for k in self.harmed_by_less(name))
            and sorted(sign for sign, _ in incidences) in ([-1], [1], [-1, 1])
        ):
            raise CertificateError(f"{shorten(name)} is no arc")
        return _Arc(name, dict(incidences).get(-1, _OUTSIDE), dict(incidences).get(1, _OUTSIDE))


def _last_first(nodes: Sequence[int], arcs: Sequence[tuple[int, int]]) -> Iterator[tuple[int, set[int]]]:
    """Yield the nodes that lead to no cycle, with the heads of their arcs, each after all those heads."""
    heads: dict[int, set[int]] = {node: set() for node in nodes}
    tails: dict[int, set[int]] = {node: set() for node in nodes}
    for tail, head in arcs:
        heads[tail].add(head)
        tails[head].add(tail)
    waiting = {node: len(heads[node]) for node in nodes}
    ready = [node for node in nodes if not waiting[node]]
    for node in ready:
        yield node, heads[node]
        for tail in tails[node]:
            waiting[tail] -= 1
            if not waiting[tail]:
                ready.append(tail)


def _within_reach(amounts: list[Number], arcs: list[tuple[int, int]]) -> dict[int, tuple[Number, bool]]:
    """For each node, bound the amounts of the nodes that it reaches, and tell if it may reach outside."""
    total, inner = sum(amounts), [(tail, head) for tail, head in arcs if tail != _OUTSIDE]
    reach = dict.fromkeys(range(len(amounts)), (total, any(head == _OUTSIDE for _, head in inner)))
    reach[_OUTSIDE] = (0, True)
    for node, heads in _last_first(list(reach), inner):
        if node != _OUTSIDE:
            most = amounts[node] + sum(reach[head][0] for head in heads)
            reach[node] = (min(most, total), any(reach[head][1] for head in heads))
    return reach


class BoundRules:
    """The bounds that steps imply in one model. ``rows`` are its rows, and perhaps a cutoff after them."""

    def __init__(self, model: Model, rows: Sequence[Row], only_optimal: bool = False) -> None:
        """With ``only_optimal``, a step may cut off a point if that leaves a better one."""
        self._model, self._rows, self._only_optimal = model, rows, only_optimal

    @cached_property
    def flows(self) -> Flows:
        return Flows(self._model)

    def implied_by(self, step: BoundStep, box: Mapping[str, Domain], meter: Meter) -> dict[str, Domain]:
        """Return the variables whose bounds a step tightens; if its rows cannot hold, bounds may cross."""
        if "arcs" in step:
            demand(self._only_optimal, "a network bounds only the optimal points")
            demand(max(sources_of(step), default=0) < len(self._model.rows), "the cutoff is no node")
            return self.flows.bounds(step["multiples"], step["arcs"], box, meter)
        rule = ellipsoid_bounds if step.get("ellipsoid") else implied_bounds
        return rule(source_of(step, self._rows, box, meter), box, meter)


def source_of(step: BoundStep, rows: Sequence[Row], box: Mapping[str, Domain], meter: Meter) -> Row:
    """Return the row from which a step takes its bounds."""
    if "row" in step:
        return rows[step["row"]]
    return make_row("a sum of rows", combined(step["multiples"], rows, box, meter), None, 0)


def sources_of(step: BoundStep) -> list[int]:
    """List the positions of the rows that a step uses."""
    return [step["row"]] if "row" in step else [multiple.row for multiple in step["multiples"]]
