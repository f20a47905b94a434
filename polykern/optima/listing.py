"""Listing all optimal points.

Given one, a second is the best point of an objective that breaks ties by the distance from the first. The box
is then split between the two. A small box is swept.
"""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterator

from polykern.certificates.answers.presolve import spins_as_bits
from polykern.core.clock import Clock, TimeUp, deadline
from polykern.core.errors import OutOfReachError
from polykern.core.model import Domain, Model, Terms, collect, cost_at, difference, evaluate, make_row
from polykern.core.numbers import Number, shorten
from polykern.core.rows import continuous_names, is_finite, is_fixed, normalized, span
from polykern.presolve.propagation import Propagation
from polykern.solving.method import Request
from polykern.solving.methods.sweep import sweep_of
from polykern.solving.solver import solve_model

_Point = dict[str, Number]
# A sweep of this much work is cheaper than a few searches.
_SWEEP_WORK = 1_000_000


def optimal_points(source: Model, first: _Point, limit: int, clock: Clock) -> list[_Point]:
    """Return the optimal points in lexicographic order, given one of them."""
    in_bits, spins = spins_as_bits(source)
    model = normalized(in_bits, fixing_unused=False)
    assert model is not None
    start = first | {name: (first[name] + 1) // 2 for name in spins}
    try:
        with deadline(clock):
            found = list(itertools.islice(_Listing(model, start, clock).points(), limit + 1))
    except TimeUp:
        raise OutOfReachError(
            "not all optimal points were listed in the time limit; allow more time"
        ) from None
    if len(found) > limit:
        raise OutOfReachError(
            f"there are more than {limit:,} optimal points; give a larger limit (--max-points)"
        )
    points = ({x: 2 * point[x] - 1 if x in spins else point[x] for x in source.variables} for point in found)
    return sorted(points, key=lambda point: tuple(point.values()))


class _Listing:
    """The optimal points of a normalized model."""

    def __init__(self, model: Model, first: _Point, clock: Clock) -> None:
        self._first, self._clock, self._value = first, clock, evaluate(model.objective or {}, first)
        self._optimal = make_row("optimal", model.objective or {}, None, self._value)
        box = Propagation(Model(model.variables, [*model.rows, self._optimal]), None, False).box
        self._model = dataclasses.replace(model, variables=box)

    def points(self) -> Iterator[_Point]:
        parts: list[tuple[dict[str, Domain], _Point | None]] = [(self._model.variables, self._first)]
        while parts:
            box, known = parts.pop()
            model = normalized(Model(box, [*self._model.rows, self._optimal]), fixing_unused=False)
            if model is None:
                continue
            if (sweep := sweep_of(model)) is not None and sweep.work <= _SWEEP_WORK:
                yield from sweep.points(math.inf)
            elif (known := known or self._best(self._part(box))) is not None:
                parts += (halves := self._parts(box, known))
                if not halves:
                    yield self._alone(box, known)

    def _part(self, box: dict[str, Domain]) -> Model:
        """Return the model on a box. Unless that is finite, a row keeps it to the optimal points."""
        model = dataclasses.replace(self._model, variables=box)
        return model if is_finite(model) else Model(box, [*model.rows, self._optimal], {})

    def _best(self, model: Model, to_beat: _Point | None = None) -> _Point | None:
        """Solve a part, and return its point if that is optimal for the whole and beats the given one."""
        answer = solve_model(model, Request(), max(0, self._clock.left()), False, to_beat)
        point = answer.point
        is_new = point is not None and (to_beat is None or cost_at(model, point) < cost_at(model, to_beat))
        if answer.status == "unbounded":
            raise OutOfReachError("there are infinitely many optimal points")
        if is_new and point is not None and evaluate(self._model.objective or {}, point) == self._value:
            return point
        if not answer.proved:
            raise OutOfReachError(f"it is not proved that there is no further optimal point: {answer.reason}")
        return None

    def _parts(self, box: dict[str, Domain], known: _Point) -> list[tuple[dict[str, Domain], _Point | None]]:
        """Split a box, with the known point in the last part; or return nothing if that has no rival."""
        free = [name for name, domain in box.items() if domain.integer and not is_fixed(domain)]
        name, other = next((name for name in free if known[name] not in box[name][:2]), None), None
        if name is None:  # at a corner, the distance is linear
            distance: Terms = {((x, 1),): 1 if known[x] == box[x].low else -1 for x in free}
            part, nearest = self._part(box), evaluate(distance, known)
            if is_finite(part):
                weight = 1 + sum(span(box[name]) for name in free)
                objective = difference(
                    collect((key, weight * n) for key, n in (part.objective or {}).items()), distance
                )
                other = self._best(dataclasses.replace(part, objective=objective), known)
            elif distance:
                other = self._best(
                    Model(box, [*part.rows, make_row("other", distance, nearest + 1, None)], {})
                )
            if other is None:
                return []
            name = next(name for name in free if known[name] != other[name])
        value, (low, high, _) = known[name], box[name]
        rest, own = (Domain(value + 1, high), Domain(low, value))
        if other is not None and other[name] < value:
            rest, own = Domain(low, value - 1), Domain(value, high)
        return [(box | {name: rest}, other), (box | {name: own}, known)]

    def _alone(self, box: dict[str, Domain], point: _Point) -> _Point:
        """Return a point, once it is proved that its integers leave each continuous variable one value."""
        box = {name: Domain(point[name], point[name]) if each.integer else each for name, each in box.items()}
        for name, sign in itertools.product(continuous_names(part := self._part(box)), (1, -1)):
            if self._best(dataclasses.replace(part, objective={((name, 1),): sign}), point) is not None:
                raise OutOfReachError(
                    f"the optimal points cannot be listed: the continuous variable {shorten(name)} "
                    "has several optimal values beside the same integers"
                )
        return point
