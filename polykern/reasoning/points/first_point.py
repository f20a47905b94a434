"""The search for a good feasible point: HiGHS for a few nodes, a big M cut to a guess, and a plain dive.

Each point gives a cutoff, the cutoff a smaller box, and the box a model that floating point handles better.
So the search repeats while the point improves. What it returns rests on nodes and work, never on seconds.
"""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from polykern.certificates.switches import linearized
from polykern.core.clock import Clock
from polykern.core.errors import LimitError, OutOfReachError, SolverError
from polykern.core.model import (
    Model,
    Terms,
    collect,
    cost_at,
    evaluate,
    is_feasible,
    is_linear,
    names_in,
    term_count,
)
from polykern.core.numbers import Number
from polykern.core.rows import clamped, nonlinear_names, plain, within
from polykern.reasoning.big_m import HARMFUL_BIG_M, big_m_of, with_capped_rows
from polykern.reasoning.inference import narrowed
from polykern.reasoning.lp.loading import Loaded
from polykern.reasoning.points.completion import completed
from polykern.reasoning.points.descent import descended
from polykern.reasoning.points.dive import Dive

Point = dict[str, Number]

#: Where a big M has no bound to cut it to, its variables are tried within these distances of 0.
_RADII = (2**8, 2**14, 2**20, 2**30)
_ROUNDS = 3
_NODES = 200
# HiGHS asks now and then whether to stop. With a point in hand it may go on for this many terms times asks.
_ASKS_TIMES_TERMS = 500_000
# Without a point it may go on this many times as long.
_PATIENCE = 10
_GUESSES_KEPT = 4
# HiGHS runs this many times as long as making its points exact for a listener takes.
_SHARE_OF_HIGHS = 3
_DIVE_WORK = 2_000_000
_DIVE_POINTS = 50


def find_point(
    model: Model, listen: Callable[[Point], object] | None = None, any_point: bool = False
) -> Point | None:
    """Return the best feasible point that we find, or ``None``. It is the same with ``listen`` and without.

    ``listen`` gets each better point as it is found, also while HiGHS runs, so the search may be killed.
    With ``any_point``, the search ends as soon as it has one.
    """
    best: Point | None = None
    region, checker = plain(model), _Checker(model, listen)
    for _ in range(_ROUNDS):
        try:
            region = region and narrowed(region, best, is_plain=True, only_optimal=True)
        except LimitError:
            break
        if region is None:
            break
        before, region = best, with_capped_rows(region)
        checker.enter(region)
        troubled = troubled_names(region)
        if listen is not None and best is None:
            # The smallest box may hold no point, and showing that can take long.
            for trial in itertools.islice(_trials(region, troubled, _RADII[1:]), bool(troubled)):
                if (
                    hasty := checker.best_of(_guesses(trial, None, checker, is_hasty=True), None)
                ) and any_point:
                    return hasty
        for trial in _trials(region, troubled, _RADII):
            best = checker.best_of(_guesses(trial, best, checker), best)
            if best is not before:
                break
        if best is None:
            best = checker.best_of(_dived(region), None, tries=_DIVE_POINTS)
        if best is not None and best is not before and nonlinear_names(region):
            best = checker.best_of([descended(region, best)], best)
        # Only a big M or a condition gains from another round, in the smaller box.
        if best is before or any_point or not model.objective or not troubled:
            break
    return best


class _Checker:
    """Makes guesses exact within a region of a model, and tells a listener of each better point."""

    def __init__(self, model: Model, listen: Callable[[Point], object] | None) -> None:
        self._model, self._region, self._listen = model, model, listen
        self._told: Number | None = None
        self._last: tuple[Point, Point | None] | None = None
        self._resting = Clock(0)

    def enter(self, region: Model) -> None:
        self._region, self._last = region, None

    def _exact(self, guess: Point) -> Point | None:
        if self._last is not None and self._last[0] == guess:
            return self._last[1]
        point = completed(self._region, guess)
        if point is not None and not is_feasible(self._model, point):
            point = None
        if point is not None and self._listen is not None:
            cost = cost_at(self._model, point)
            if self._told is None or cost < self._told:
                self._told = cost
                self._listen(point)
        self._last = guess, point
        return point

    def best_of(self, guesses: Iterable[Point], best: Point | None, tries: int = 1) -> Point | None:
        """Make guesses exact until ``tries`` of them are feasible, and return the best point."""
        for point in map(self._exact, guesses):
            if point is not None:
                if best is None or cost_at(self._model, point) < cost_at(self._model, best):
                    best = point
                if not (tries := tries - 1):
                    break
        return best

    def has_time(self) -> bool:
        """Tell whether someone listens, and HiGHS has had its share of the time since the last guess."""
        return self._listen is not None and self._resting.left() <= 0

    def pass_on(self, guess: Point) -> None:
        """Make a guess exact for the listener alone."""
        clock = Clock()
        self._exact(guess)
        self._resting = Clock(_SHARE_OF_HIGHS * clock.elapsed())


def troubled_names(model: Model) -> list[str]:
    """List the variables of the rows that have a big M or a product."""
    rows = (
        row
        for row in model.rows
        if big_m_of(row, model.variables) >= HARMFUL_BIG_M or not is_linear(row.terms)
    )
    return names_in(key for row in rows for key in row.terms)


def _trials(region: Model, names: list[str], radii: Sequence[int]) -> Iterator[Model]:
    """Yield the model in ever larger boxes on the named variables, and then as it is."""
    for radius in radii if names else ():
        box = {**region.variables, **{name: within(region.variables[name], 0, radius) for name in names}}
        if box == region.variables:
            break
        if trial := narrowed(dataclasses.replace(region, variables=box)):
            yield with_capped_rows(trial)
    yield region


def _slopes(model: Model, point: Mapping[str, Number] | None) -> Terms:
    """Return the objective's gradient at a point, or near the middle of the box: HiGHS gets no products."""
    goal = model.objective or {}
    if is_linear(goal):
        return goal
    if point is None:
        point = {
            name: Fraction((kind.low or 0) + (kind.high or 0), 2) for name, kind in model.variables.items()
        }
    return collect(
        (((name, 1),), evaluate({tuple((x, n - (x == name)) for x, n in key): value * exponent}, point))
        for key, value in goal.items()
        for name, exponent in key
    )


def _guesses(trial: Model, best: Point | None, checker: _Checker, is_hasty: bool = False) -> Iterator[Point]:
    """Yield the last points that HiGHS finds in a few nodes, best first; if hasty, it stops at the first."""
    model = linearized(dataclasses.replace(trial, objective=_slopes(trial, best)))
    if model is None or nonlinear_names(model) or not model.variables:
        return
    found: deque[list[float]] = deque(maxlen=_GUESSES_KEPT)
    asks = allowed = max(10, _ASKS_TIMES_TERMS // (1 + term_count(model)))

    untold: deque[list[float]] = deque(maxlen=1)

    def tell() -> None:
        if untold and checker.has_time():
            for guess in _as_points(trial, [untold.pop()]):
                checker.pass_on(guess)

    def take(event: Any) -> None:
        found.append(list(event.data_out.mip_solution))
        untold.append(found[-1])
        tell()

    def stop_when_spent(event: Any) -> None:
        nonlocal asks
        tell()
        asks -= 1
        if (is_hasty and (found or asks <= 0)) or (asks <= 0 and (found or -asks > _PATIENCE * allowed)):
            event.interrupt()

    try:
        solver = Loaded(model, integer=True, options={"mip_max_nodes": _NODES, "mip_rel_gap": 0.0})
    except (ImportError, SolverError):  # some releases of highspy cannot be loaded beside OR-Tools
        return
    solver.highs.cbMipImprovingSolution.subscribe(take)
    solver.highs.cbMipInterrupt.subscribe(stop_when_spent)
    solver.highs.run()
    if (solution := solver.highs.getSolution()).value_valid:
        found.append(list(solution.col_value))
    yield from _as_points(trial, reversed(found))


def _as_points(trial: Model, solutions: Iterable[list[float]]) -> Iterator[Point]:
    for values in solutions:
        if all(map(math.isfinite, values)):
            yield {
                name: int(x) if x.is_integer() else Fraction(x) for name, x in zip(trial.variables, values)
            }


def _dived(region: Model) -> Iterator[Point]:
    """Yield guesses whose integer values come from a search with exact bounds."""
    falling = {key[0][0] for key, slope in _slopes(region, None).items() if slope < 0}
    near_zero = {name: clamped(0, kind) for name, kind in region.variables.items()}
    with contextlib.suppress(OutOfReachError):
        for _, values in zip(range(4 * _DIVE_POINTS), Dive(region, _DIVE_WORK, falling).assignments()):
            yield {**near_zero, **values}
