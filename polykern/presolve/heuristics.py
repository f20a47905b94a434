"""Primal heuristics: a dive with propagation, making a floating-point guess exact, and finding a point.

Each point gives a cutoff, the cutoff a smaller box, and the box a model that floating point handles better.
So the search repeats while the point improves. What it returns rests on nodes and work, never on seconds.
"""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import math
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction

from polykern.certificates.answers.presolve import with_tightened_rows
from polykern.certificates.bounds import implied_bounds
from polykern.certificates.fields import Meter
from polykern.certificates.linear_form import linearized
from polykern.core.clock import Clock, Work
from polykern.core.errors import LimitError, OutOfReachError, SolverError
from polykern.core.intervals import intersection, is_empty, terms_range, times
from polykern.core.limits import current, require
from polykern.core.model import (
    Assignment,
    Domain,
    Model,
    Row,
    Terms,
    between,
    collect,
    cost_at,
    evaluate,
    is_feasible,
    is_linear,
    names_in,
    term_count,
)
from polykern.core.numbers import Number, absolute, shorten, simplest
from polykern.core.rows import (
    clamped,
    fixed,
    is_bounded,
    is_fixed,
    is_integral,
    nonlinear_names,
    normalized,
    rows_by_variable,
    substituted,
    within,
)
from polykern.core.runtime import in_bulk
from polykern.lp.deciding import Verdict, decide
from polykern.lp.highs import HighsModel
from polykern.presolve.local_search import improved
from polykern.presolve.numerics import HARMFUL_BIG_M, big_m_of
from polykern.presolve.propagation import Propagation, RowQueue, may_tighten, propagated

# After a branching, a row passes bounds on this often at most.
_VISITS = 3


class Dive:
    """Depth-first search over the integers, with propagation. It raises ``OutOfReachError`` past its work."""

    def __init__(self, model: Model, work: int, falling: Collection[str] = ()) -> None:
        """The variables in ``falling`` try their largest value first."""
        self._rows, self._box = model.rows, dict(model.variables)
        self._work, self._falling = Work(work), falling
        self._names = [name for name, domain in model.variables.items() if domain.integer]
        self._trail: list[tuple[str, Domain]] = []
        self._rows_of = rows_by_variable(enumerate(model.rows))

    def assignments(self) -> Iterator[dict[str, Number]]:
        """Yield values of all integer variables that no row's range rules out. Rising ones come in order."""
        if not self._propagate(range(len(self._rows))):
            return
        # Each entry: how much of the trail stands, the next variable's place, and its range, if any.
        stack: list[tuple[int, int, Domain | None]] = [(len(self._trail), 0, None)]
        while stack:
            standing, place, domain = stack.pop()
            self._work.spend(20)
            while len(self._trail) > standing:
                name, old = self._trail.pop()
                self._box[name] = old
            if domain is not None:
                self._set_domain(self._names[place], domain)
                if not self._propagate(self._rows_of[self._names[place]]):
                    continue
            while place < len(self._names) and is_fixed(self._box[self._names[place]]):
                place += 1
            if place == len(self._names):
                yield {name: self._box[name].low or 0 for name in self._names}
            else:
                parts = _branches(self._box[self._names[place]], self._names[place] in self._falling)
                stack += [(len(self._trail), place, part) for part in reversed(parts)]

    def _set_domain(self, name: str, domain: Domain) -> None:
        self._trail.append((name, self._box[name]))
        self._box[name] = domain

    def _propagate(self, positions: Iterable[int]) -> bool:
        """Tighten the box by some rows and those that they reach; tell whether all can still hold."""
        queue = RowQueue(positions, _VISITS)
        for position in queue:
            row = self._rows[position]
            self._work.spend(2 + len(row.terms))
            if not may_tighten(row, self._box):
                continue
            self._work.spend(20 + 15 * len(row.terms))
            try:
                least, most = terms_range(row.terms, self._box)
                found = implied_bounds(row, self._box, Meter())
            except LimitError:
                continue
            pairs = [(least, row.high), (row.low, most), *(domain[:2] for domain in found.values())]
            if any(is_empty(*pair) for pair in pairs):
                return False
            for name, domain in found.items():
                self._set_domain(name, domain)
                queue.add(self._rows_of[name])
        return True


def all_points(model: Model) -> Iterator[dict[str, Number]]:
    """Yield every feasible point of an integer program, in lexicographic order."""
    propagation = Propagation(model)
    if propagation.infeasible:
        return
    for name, domain in propagation.box.items():
        if not domain.integer or not is_bounded(domain):
            cause = (
                "has no bound that single rows imply; give it bounds" if domain.integer else "is continuous"
            )
            raise OutOfReachError(f"the feasible points cannot be listed: {shorten(name)} {cause}")
    dive = Dive(dataclasses.replace(model, variables=propagation.box), current().checker_work)
    for count, point in enumerate((point for point in dive.assignments() if is_feasible(model, point)), 1):
        require("terms", count, "the number of feasible points")
        yield point


def _branches(domain: Domain, falling: bool) -> list[Domain]:
    """Split a domain into the value to try first and the others, which are halved if they are many."""
    low, high, _ = domain
    if low is None or high is None:
        first = clamped(0, domain)
        parts = [(first, first), (first + 1, high), (low, first - 1)]
    elif falling:
        middle = (low + high) // 2
        parts = [(high, high), (middle + 1, high - 1), (low, middle)]
    else:
        middle = (low + high) // 2
        parts = [(low, low), (low + 1, middle), (middle + 1, high)]
    return [Domain(low, high) for low, high in parts if not is_empty(low, high)]


_TOLERANCE = Fraction(1, 10**6)
_DENOMINATORS = (10**2, 10**4, 10**9)
_SHRINKINGS = (1 - _TOLERANCE / 100, 1 - _TOLERANCE, 1 + _TOLERANCE)
# For the exact simplex, where the basis of HiGHS is not exactly right.
_SIMPLEX_WORK = 3_000_000


def best_given(
    model: Model, values: Assignment, start: Assignment | None = None, work: int | None = None
) -> Verdict:
    """Minimise over the other variables, which must be continuous and then occur only linearly."""
    rest = fixed(model, values)
    variables = {
        x: domain._replace(integer=False) for x, domain in model.variables.items() if x not in values
    }
    rows: list[Row] = []
    for row in rest.rows:
        if len(row.terms) > 1:
            rows.append(row)
        elif row.terms:  # a bound, however large its big M was
            ((((name, _),), value),) = row.terms.items()
            interval = times(value if value in (1, -1) else 1 / Fraction(value), (row.low, row.high))
            low, high = intersection(variables[name][:2], interval)
            if is_empty(low, high):
                return Verdict("infeasible")
            variables[name] = Domain(low, high, False)
        elif not between(0, row.low, row.high):
            return Verdict("infeasible")
    # Binary variables at 0 hold most variables at 0.
    zeros = {name: 0 for name, (low, high, _) in variables.items() if low == high == 0}
    variables = {name: domain for name, domain in variables.items() if name not in zeros}
    rows = [row._replace(terms=substituted(row.terms, zeros)) for row in rows]
    goal = {key: value for key, value in substituted(rest.objective or {}, zeros).items() if key}
    near = start and {name: start[name] for name in variables}
    verdict = decide(Model(variables, rows, goal), near, work)
    status, point = verdict.status, verdict.point
    if point is None:
        return Verdict(status)
    both = {**values, **zeros, **point}
    return Verdict(status, {name: simplest(both[name]) for name in model.variables})


def _roundings(model: Model, guess: Assignment) -> Iterator[dict[str, Number]]:
    """Round the integer variables to the nearest, and then up: a binary at 10^-7 was meant to be 1."""
    domains = {name: domain for name, domain in model.variables.items() if domain.integer}
    nearest = {name: clamped(round(guess[name]), domain) for name, domain in domains.items()}
    yield nearest
    upwards = {name: clamped(math.ceil(guess[name]), domain) for name, domain in domains.items()}
    if upwards != nearest:
        yield upwards


def _in_products(model: Model, guess: Assignment, names: list[str]) -> Iterator[dict[str, Number]]:
    """Yield values for continuous variables in products: simple fractions, then slightly moved ones."""
    simple = [{x: Fraction(guess[x]).limit_denominator(most) for x in names} for most in _DENOMINATORS]
    moved = [{name: value * factor for name, value in simple[-1].items()} for factor in _SHRINKINGS]
    for values in simple + moved if names else [{}]:
        yield {name: clamped(simplest(value), model.variables[name]) for name, value in values.items()}


@in_bulk()
def completed(model: Model, guess: Assignment) -> dict[str, Number] | None:
    """Return a feasible point of a minimisation near a guess, or ``None`` if we find none."""
    for integers in _roundings(model, guess):
        if len(integers) == len(model.variables):
            points = [integers]
        else:
            names = nonlinear_names(model) and nonlinear_names(fixed(model, integers))
            choices = _in_products(model, guess, names)
            verdicts = (best_given(model, {**integers, **each}, guess, _SIMPLEX_WORK) for each in choices)
            points = [verdict.point for verdict in verdicts if verdict.point is not None]
        if feasible := [point for point in points if is_feasible(model, point)]:
            return min(feasible, key=lambda point: cost_at(model, point))
    return None


def is_as_good(model: Model, point: Assignment, guess: Assignment) -> bool:
    """Tell whether a point is no worse than the guess, but for the solver's tolerance in continuous terms."""
    objective = model.objective or {}
    continuous = [(key, value) for key, value in objective.items() if not is_integral([key], model.variables)]
    scale = sum(absolute(value) + absolute(evaluate({key: value}, guess)) for key, value in continuous)
    return evaluate(objective, point) <= evaluate(objective, guess) + 4 * _TOLERANCE * scale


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
    model: Model, listen: Callable[[Assignment], object] | None = None, any_point: bool = False
) -> Assignment | None:
    """Return the best feasible point that we find, or ``None``. It is the same with ``listen`` and without.

    ``listen`` gets each better point as it is found, also while HiGHS runs, so the search may be killed.
    With ``any_point``, the search ends as soon as it has one.
    """
    best: Assignment | None = None
    tightened, keeper = normalized(model), _PointKeeper(model, listen)
    for _ in range(_ROUNDS):
        try:
            tightened = tightened and propagated(tightened, best, is_normalized=True, only_optimal=True)
        except LimitError:
            break
        if tightened is None:
            break
        before, tightened = best, with_tightened_rows(tightened)
        keeper.enter(tightened)
        troubled = big_m_names(tightened)
        if listen is not None and best is None:
            # The smallest box may hold no point, and showing that can take long.
            for trial in itertools.islice(_trials(tightened, troubled, _RADII[1:]), bool(troubled)):
                hasty = keeper.best_of(_guesses(trial, None, keeper, is_hasty=True), None)
                if hasty and any_point:
                    return hasty
        for trial in _trials(tightened, troubled, _RADII):
            best = keeper.best_of(_guesses(trial, best, keeper), best)
            if best is not before:
                break
        if best is None:
            best = keeper.best_of(_dived(tightened), None, tries=_DIVE_POINTS)
        if best is not None and best is not before and nonlinear_names(tightened):
            best = keeper.best_of([improved(tightened, best)], best)
        # Only a big M or a condition gains from another round, in the smaller box.
        if best is before or any_point or not model.objective or not troubled:
            break
    return best


class _PointKeeper:
    """Keeps guesses as exact points of the tightened model, and tells a listener of each better one."""

    def __init__(self, model: Model, listen: Callable[[Assignment], object] | None) -> None:
        self._model, self._tightened, self._listen = model, model, listen
        self._told: Number | None = None
        self._last: tuple[Assignment, Assignment | None] | None = None
        self._resting = Clock(0)

    def enter(self, tightened: Model) -> None:
        self._tightened, self._last = tightened, None

    def _exact(self, guess: Assignment) -> Assignment | None:
        if self._last is not None and self._last[0] == guess:
            return self._last[1]
        point = completed(self._tightened, guess)
        if point is not None and not is_feasible(self._model, point):
            point = None
        if point is not None and self._listen is not None:
            cost = cost_at(self._model, point)
            if self._told is None or cost < self._told:
                self._told = cost
                self._listen(point)
        self._last = guess, point
        return point

    def best_of(
        self, guesses: Iterable[Assignment], best: Assignment | None, tries: int = 1
    ) -> Assignment | None:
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

    def pass_on(self, guess: Assignment) -> None:
        """Make a guess exact for the listener alone."""
        clock = Clock()
        self._exact(guess)
        self._resting = Clock(_SHARE_OF_HIGHS * clock.elapsed())


def big_m_names(model: Model) -> list[str]:
    """List the variables of the rows that have a big M or a product."""
    box = model.variables
    rows = (row for row in model.rows if big_m_of(row, box) >= HARMFUL_BIG_M or not is_linear(row.terms))
    return names_in(key for row in rows for key in row.terms)


def _trials(tightened: Model, names: list[str], radii: Sequence[int]) -> Iterator[Model]:
    """Yield the model in ever larger boxes on the named variables, and then as it is."""
    for radius in radii if names else ():
        box = tightened.variables | {name: within(tightened.variables[name], 0, radius) for name in names}
        if box == tightened.variables:
            break
        if trial := propagated(dataclasses.replace(tightened, variables=box)):
            yield with_tightened_rows(trial)
    yield tightened


def _slopes(model: Model, point: Assignment | None) -> Terms:
    """Return the objective's gradient at a point, or near the middle of the box: HiGHS gets no products."""
    goal = model.objective or {}
    if is_linear(goal):
        return goal
    if point is None:
        point = {x: Fraction((low or 0) + (high or 0), 2) for x, (low, high, _) in model.variables.items()}
    return collect(
        (((name, 1),), evaluate({tuple((x, n - (x == name)) for x, n in key): value * exponent}, point))
        for key, value in goal.items()
        for name, exponent in key
    )


def _guesses(
    trial: Model, best: Assignment | None, keeper: _PointKeeper, is_hasty: bool = False
) -> Iterator[Assignment]:
    """Yield the last points that HiGHS finds in a few nodes, best first; if hasty, it stops at the first."""
    model = linearized(dataclasses.replace(trial, objective=_slopes(trial, best)))
    if model is None or nonlinear_names(model) or not model.variables:
        return
    found: deque[list[float]] = deque(maxlen=_GUESSES_KEPT)
    asks = allowed = max(10, _ASKS_TIMES_TERMS // (1 + term_count(model)))

    untold: deque[list[float]] = deque(maxlen=1)

    def tell() -> None:
        if untold and keeper.has_time():
            for guess in _as_points(trial, [untold.pop()]):
                keeper.pass_on(guess)

    def take(values: list[float]) -> None:
        found.append(values)
        untold.append(values)

    def is_spent(_: float) -> bool:
        nonlocal asks
        tell()
        asks -= 1
        if is_hasty:
            return bool(found) or asks <= 0
        return asks <= 0 and (bool(found) or -asks > _PATIENCE * allowed)

    with contextlib.suppress(SolverError):
        highs = HighsModel(model, True, {"mip_max_nodes": _NODES, "mip_rel_gap": 0.0})
        highs.branch_and_bound(take, is_spent)
    yield from _as_points(trial, reversed(found))


def _as_points(trial: Model, solutions: Iterable[list[float]]) -> Iterator[Assignment]:
    for values in solutions:
        if all(map(math.isfinite, values)):
            exact = (int(x) if x.is_integer() else Fraction(x) for x in values)
            yield dict(zip(trial.variables, exact))


def _dived(tightened: Model) -> Iterator[Assignment]:
    """Yield guesses whose integer values come from a search with exact bounds."""
    falling = {key[0][0] for key, slope in _slopes(tightened, None).items() if slope < 0}
    near_zero = {name: clamped(0, domain) for name, domain in tightened.variables.items()}
    with contextlib.suppress(OutOfReachError):
        for _, values in zip(range(4 * _DIVE_POINTS), Dive(tightened, _DIVE_WORK, falling).assignments()):
            yield {**near_zero, **values}
