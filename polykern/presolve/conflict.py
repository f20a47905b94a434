"""Finding an irreducible infeasible subsystem (IIS): rows and bounds that cannot hold together.

In a linear program, one row of a simplex tableau refutes it, and the constraints in that row are a minimal
set already (Gleeson and Ryan 1990). Where integrality or products matter, constraints are deleted for as long
as the rest stays infeasible. A point that misses only one of them shows that this one is needed, and moving
one variable often gives such a point for the next (model rotation: Belov and Marques-Silva 2011).
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from polykern.core import worker
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import OutOfReachError
from polykern.core.intervals import intersection
from polykern.core.model import Domain, Model, Row, between, evaluate, is_linear, names_in
from polykern.core.numbers import Number, simplest
from polykern.core.rows import clamped, is_linear_program, rows_by_variable
from polykern.lp.deciding import decide
from polykern.lp.equations import over_one_denominator, vector

#: Whether a model is feasible, ``None`` if neither is proved; and an exactly feasible point, if it has one.
FeasibilityTest: TypeAlias = Callable[[Model, Clock], tuple[bool | None, Mapping[str, Number] | None]]

# A test gets this many seconds at first, so that a hard one does not keep the easy ones waiting.
_FIRST_SECONDS = 2.0
_PATIENCE = 4


class InfeasibleSet(NamedTuple):
    """Rows by position and bounds as ``(name, "min" or "max")``, which are infeasible together."""

    rows: list[int]
    bounds: list[tuple[str, str]]
    #: Whether it is proved that the others are feasible without any one of them.
    minimal: bool


def find_conflict(model: Model, test: FeasibilityTest, clock: Clock) -> InfeasibleSet | None:
    """Return the smallest conflict that is reached in time, or ``None`` if the model is feasible.

    Variables stay integer throughout. ``test`` is asked only about parts that are no linear program.
    Raises :class:`OutOfReachError` if it stays open whether the model is feasible.
    """
    for name, (low, high, integer) in model.variables.items():
        if low is not None and high is not None and (math.ceil(low) if integer else low) > high:
            return InfeasibleSet([], [(name, "min"), (name, "max")], minimal=True)
    constraints = _Constraints(model)
    try:
        core = worker.call(worker.OWN, _linear_conflict, model, clock=clock)
    except TimeUp:
        raise _unsettled(clock) from None
    kept = set(range(len(constraints.rows)) if core is None else core)
    if _is_continuous_and_linear(part := constraints.model(kept)):
        return None if core is None else constraints.conflict(kept, minimal=True)
    began = clock.elapsed()
    if core is None:
        if (is_feasible := test(part, clock)[0]) is None:
            raise _unsettled(clock)
        if is_feasible:
            return None
    deletion = _Deletion(constraints, kept, test, clock)
    deletion.run(max(_FIRST_SECONDS, 2 * (clock.elapsed() - began)))
    return constraints.conflict(deletion.kept, minimal=deletion.kept <= deletion.needed)


def _unsettled(clock: Clock) -> OutOfReachError:
    advice = "give it more time" if clock.left() <= 0 else "bounds on all variables may settle it"
    return OutOfReachError(
        f"it is unknown whether the program is feasible, so no conflict is known; {advice}"
    )


class _Constraints:
    """The rows of a model and then its bounds, each as a row. A set of them is one of positions."""

    def __init__(self, model: Model) -> None:
        self.variables, self.first_bound = model.variables, len(model.rows)
        self.rows = list(model.rows)
        for name, (low, high, _) in model.variables.items():
            sides = [interval for interval in ((low, None), (None, high)) if interval != (None, None)]
            self.rows += [Row(name, {((name, 1),): 1}, *interval) for interval in sides]

    def model(self, kept: Iterable[int]) -> Model:
        """Return the model of some constraints, in the variables that they hold."""
        places = sorted(kept)
        held = set(names_in(key for place in places for key in self.rows[place].terms))
        domains = {x: Domain(None, None, domain.integer) for x, domain in self.variables.items() if x in held}
        for name, _, low, high in (self.rows[place] for place in places if place >= self.first_bound):
            domains[name] = Domain(*intersection(domains[name][:2], (low, high)), domains[name].integer)
        return Model(domains, [self.rows[place] for place in places if place < self.first_bound])

    def conflict(self, kept: set[int], minimal: bool) -> InfeasibleSet:
        places = sorted(kept)
        bounds = (self.rows[place] for place in places if place >= self.first_bound)
        rows = [place for place in places if place < self.first_bound]
        return InfeasibleSet(rows, [(x, "max" if low is None else "min") for x, _, low, _ in bounds], minimal)

    def missed(self, places: Iterable[int], point: Mapping[str, Number]) -> set[int]:
        """Return those of some constraints that a point does not meet."""
        rows = self.rows
        return {k for k in places if not between(evaluate(rows[k].terms, point), rows[k].low, rows[k].high)}


def _linear_conflict(model: Model) -> list[int] | None:
    """Return a minimal conflict among the linear constraints, integrality aside, if there is one."""
    constraints = _Constraints(model)
    bounds = list(enumerate(constraints.rows))[constraints.first_bound :]
    places = [place for place, row in enumerate(model.rows) if is_linear(row.terms)]
    domains = {name: domain._replace(integer=False) for name, domain in model.variables.items()}
    verdict = decide(Model(domains, [model.rows[place] for place in places]))
    if verdict.status != "infeasible":
        return None
    rows = [places[multiple.row] for multiple in verdict.multiples]
    factors = over_one_denominator(vector([multiple.factor for multiple in verdict.multiples])).entries
    total: dict[str, Any] = defaultdict(int)
    for place, factor in zip(rows, factors):
        terms = model.rows[place].terms
        for key, value in zip(terms, factor * vector(terms.values())):
            total[key[0][0]] += value
    # The sum of the multiples is positive on the box: at the lower bound of a positive term, and so on.
    used = [k for k, (name, _, low, _) in bounds if (total[name] < 0 if low is None else total[name] > 0)]
    return rows + used


class _Deletion:
    """Shrinks an infeasible set of constraints. No smaller part of it is an infeasible linear program."""

    def __init__(
        self, constraints: _Constraints, kept: set[int], test: FeasibilityTest, clock: Clock
    ) -> None:
        self._constraints, self._test, self._clock = constraints, test, clock
        self.kept = kept
        #: Without any one of these, the kept ones are feasible.
        self.needed: set[int] = set()
        #: The same holds for each of these sets as a whole.
        self._excuses: list[set[int]] = []
        self._holders = rows_by_variable((place, constraints.rows[place]) for place in sorted(kept))

    def run(self, seconds: float) -> None:
        """Delete the rows first, since bounds make a test easier; try again those whose test ran out."""
        waiting = sorted(self.kept)
        while waiting and self._clock.left() > 0:
            rows = [place for place in waiting if place < self._constraints.first_bound]
            blocks, waiting = [waiting[len(rows) :], rows[len(rows) // 2 :], rows[: len(rows) // 2]], []
            while blocks and self._clock.left() > 0:
                self._drop_idle_bounds()
                block = [place for place in blocks.pop() if place in self.kept and place not in self.needed]
                clock = Clock(min(seconds, self._clock.left()), self._clock)
                if not block or self._deletes(set(block), clock):
                    continue
                if len(block) > 1:
                    blocks += [block[len(block) // 2 :], block[: len(block) // 2]]
                elif clock.left() < seconds / 2:
                    waiting += block
            seconds *= _PATIENCE
        self._drop_idle_bounds()

    def _drop_idle_bounds(self) -> None:
        """Delete the bounds of variables that no row holds any more."""
        rows, first = self._constraints.rows, self._constraints.first_bound
        held = set(names_in(key for place in self.kept if place < first for key in rows[place].terms))
        self.kept = {place for place in self.kept if place < first or rows[place].name in held}

    def _deletes(self, block: set[int], clock: Clock) -> bool:
        """Delete some constraints if the rest is proved infeasible, and tell whether it is."""
        excuse = block
        if not any(each & self.kept <= block for each in self._excuses):
            part = self._constraints.model(self.kept - block)
            is_feasible, point = (True, None) if _is_continuous_and_linear(part) else self._test(part, clock)
            if is_feasible is None:
                return False
            if not is_feasible:
                self.kept -= block
                return True
            if point is not None:
                domains = self._constraints.variables
                whole = {name: clamped(0, domains[name]) for name in self._holders} | dict(point)
                if len(excuse := self._constraints.missed(block, whole)) == 1:
                    self._rotate(min(excuse), whole)
            self._excuses.append(excuse)
        if len(excuse) == 1:
            self.needed |= excuse
        return False

    def _rotate(self, missed: int, point: dict[str, Number]) -> None:
        """From a point that misses one constraint, find points that miss just one other."""
        self.needed.add(missed)
        waiting = [(missed, point)]
        while waiting:
            missed, point = waiting.pop()
            for name, value in self._mends(self._constraints.rows[missed], point):
                if self._clock.left() <= 0:
                    return
                point[name], before = value, point[name]
                now = self._constraints.missed(filter(self.kept.__contains__, self._holders[name]), point)
                if len(now) == 1 and not now <= self.needed:
                    self.needed |= now
                    waiting.append((min(now), dict(point)))
                point[name] = before

    def _mends(self, row: Row, point: Mapping[str, Number]) -> list[tuple[str, Number]]:
        """List, for each linear term, the nearest value of its variable that may make a violated row hold."""
        activity = evaluate(row.terms, point)
        shortfall = clamped(activity, Domain(row.low, row.high)) - activity
        mends = []
        for key, value in row.terms.items():
            if is_linear([key]):
                name, step = key[0][0], simplest(Fraction(shortfall) / value)
                if self._constraints.variables[name].integer:
                    step = math.ceil(step) if step > 0 else math.floor(step)
                mends.append((name, point[name] + step))
        return mends


def _is_continuous_and_linear(model: Model) -> bool:
    return is_linear_program(model) and not any(domain.integer for domain in model.variables.values())
