"""The schedule: which method runs when, and for how long, until the status is proved.

1. Each method offers a plan for the presolved model, with the seconds that it is likely to need.
2. In a short first round, the methods that may be done at once get a moment each.
3. In each further round, four times as long as the last, the likely winner goes first. Our own searches go on
   where they stopped; an external solver starts again, from the incumbent.
4. The last round that a time limit allows shares out all that is left.
5. Once a floating-point solver claims a status, only the methods that could prove it go on, for a while.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from polykern.certificates.answers.statuses import in_t
from polykern.certificates.definitions import Definition, lifted
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import LimitError, SolverError
from polykern.core.model import Model, cost_at
from polykern.core.numbers import Number
from polykern.core.rows import clamped
from polykern.solving.method import (
    OWN_PROCESS,
    STOPPING_SECONDS,
    Bound,
    Budget,
    Evidence,
    Finding,
    Method,
    Plan,
    Point,
    Proof,
    Ray,
    Request,
    Role,
    Search,
    Structure,
    Undecided,
    resumed,
)
from polykern.solving.state import SearchState, lifted_curve, presolve, presolve_with_cutoff

_FIRST_LENGTH, _GROWTH = 1 / 16, 4
# The first round takes a method whose best case is this many seconds; a later one takes a method whose likely
# time is this many seconds times the round's length.
_AT_ONCE, _HORIZON = 0.25, 10
# Without a time limit, a turn is counted in work. If the count is this far off the clock, the clock ends it.
_OVERRUN, _SHORTEST_TURN = 3, 0.15
# By default a proof may take this many times the search, and this many seconds more.
_PROOF_FACTOR, _PROOF_SECONDS, _CERTIFICATE_SECONDS = 4, 5, 60
# A method that has ended is tried again with a better incumbent, up to this many times in all.
_TRIES = 3
# Beside a method that is sure to finish, a turn is no longer than that one needs, or than this.
_SURE_SECONDS = 0.25

_RESUMING_GRACE = 3
_keys = itertools.count(1)

Plans: TypeAlias = dict[Method, Plan]


class Schedule:
    """The rounds in which methods take turns on one model."""

    def __init__(self, state: SearchState, methods: Sequence[Method], request: Request, clock: Clock) -> None:
        self.state, self.methods, self.request, self.deadline = state, methods, request, clock
        #: Whether turns end by the clock, and not by a count of work.
        self.is_timed = math.isfinite(clock.left())
        #: Gets each finding that held.
        self.listen: Callable[[Finding], object] = lambda _: None
        #: The methods in the order of their turns, and those that gave up, with the cause.
        self.history: list[Method] = []
        self.failures: dict[Method, Exception] = {}
        #: The methods that were left when the time ran out.
        self.last_plans: Plans = {}
        #: Whether progress is shown, and the cost of the latest point that a solver has shown, unchecked.
        self.is_watched = False
        self.glimpsed: Number | None = None
        #: What the worker knows this search by, once it keeps something of it.
        self.key: int | None = None
        #: The search ends, unproved, once a point costs less than this.
        self.enough: Number | float = -math.inf
        self._wanted = Evidence.CHECKED if request.certificate else Evidence.SEARCH
        self._proof_clock: Clock | None = None
        #: The incumbent and the model with which each method began its last turn, if that ended by itself.
        self._ended: dict[Method, tuple[Any, Model | None]] = {}
        self._tries: Counter[Method] = Counter()
        self._presolved_at: Any = None
        self._structure = Structure(Model())

    def run(self) -> None:
        """Go on until the status is proved or no method is left. Raise :class:`TimeUp` at the time limit."""
        length = _FIRST_LENGTH
        while self._round(length):
            length = max(1, _GROWTH * length)

    def _round(self, length: float) -> bool:
        """Give each method that is due one turn; tell whether there should be another round."""
        had, is_last, claimed = set[Method](), None, self._claimed()
        while plans := self._plans_after_presolve() if length >= 1 else self.plans():
            clock, self.last_plans = self._proof_clock or self.deadline, plans
            if self.deadline.left() <= 0:
                raise TimeUp
            if clock.left() <= 0:
                return False
            if length >= 1 and self._claimed() > claimed:  # with that point, all start afresh
                return self._round(length)
            due = {each: plan for each, plan in _due(plans, length, clock).items() if each not in had}
            if not due:
                return True
            seconds = sum(plan.seconds for plan in due.values() if math.isfinite(plan.seconds))
            if is_last is None:
                is_last = length >= 1 and clock.left() < (1 + _GROWTH) * length * seconds
            method, plan = next(iter(due.items()))
            had.add(method)
            if math.isinf(plan.seconds) or (len(plans) == 1 and length >= 1):
                self._take_turn(method, clock)
            elif is_last:
                self._take_turn(method, _part_of(clock, clock.left() * plan.seconds / seconds))
            elif length < 1 and not plan.evidence:  # a first point must not depend on the machine's load
                self._take_turn(method, clock, work=plan.seconds * length)
            elif self.is_timed:
                self._take_turn(method, _part_of(clock, plan.seconds * length))
            else:
                self._take_turn(
                    method, _part_of(clock, 1 + _OVERRUN * plan.seconds * length), plan.seconds * length
                )
        self.last_plans = {}
        return False

    def _take_turn(self, method: Method, clock: Clock, work: float = math.inf) -> None:
        began_with = self.state.incumbent, self.state.presolved.model
        self.history.append(method)
        try:
            method.run(Turn(self, method, clock, work))
        except TimeUp:
            return
        except (Undecided, SolverError, LimitError) as cause:
            self.failures.setdefault(method, cause)
            plan = method.plan(self.structure, self.request) if self._is_named(method) else None
            if isinstance(cause, SolverError) and isinstance(plan, Plan) and plan.evidence >= Evidence.SEARCH:
                raise  # the solver that the user asked for needs no prover, and is broken
        finally:
            self.glimpsed = None
        self._ended[method] = began_with
        self._tries[method] += 1

    # Which methods are left

    def plans(self) -> Plans:
        """Return the plans of the methods that can still add something, the likely winner first."""
        if (claimed := self._claimed()) >= self._wanted or self.state.cost < self.enough:
            return {}
        offers = (
            (each, each.plan(self.structure, self.request))
            for each in self.methods
            if not self._has_ended(each)
        )
        plans = {each: plan for each, plan in offers if isinstance(plan, Plan)}
        if self.request.solver is not None:
            plans = self._beside_named(plans)
        # The time for a proof starts with a claim, or once no floating-point solver is left to make one.
        may_claim = any(plan.evidence == Evidence.FLOATING for plan in plans.values())
        has_tried = self.request.solver is None or any(map(self._is_named, self.history))
        is_proving = claimed or (has_tried and self.failures and not may_claim)
        self._proof_clock = (
            (self._proof_clock or Clock(self._proof_seconds(), self.deadline)) if is_proving else None
        )
        plans = {each: plan for each, plan in plans.items() if plan.evidence > claimed or not claimed}
        if not any(plan.evidence for plan in plans.values()):  # heuristics alone would never end
            return {each: plan for each, plan in plans.items() if each not in self.history}
        sure = [
            plan.cost
            for plan in plans.values()
            if math.isinf(plan.seconds) and plan.role is Role.PROVER and plan.evidence >= self._wanted
        ]
        longest = max(_SURE_SECONDS, min(sure, default=math.inf))
        return {
            each: plan._replace(seconds=longest) if longest < plan.seconds < math.inf else plan
            for each, plan in sorted(plans.items(), key=lambda pair: pair[1].cost)
        }

    def _plans_after_presolve(self) -> Plans:
        is_wanted = not (claimed := self._claimed()) or (
            claimed < self._wanted and self.request.proof_time != 0
        )
        if is_wanted and self._presolved_at is not self.state.incumbent:
            self.presolve(self._proof_clock or self.deadline)
        return self.plans()

    def _claimed(self) -> Evidence:
        return self.state.verdict()[1].evidence

    def _is_named(self, method: Method) -> bool:
        return method.is_solver and method.name == self.request.solver

    def _has_ended(self, method: Method) -> bool:
        point, model = self._ended.get(method, ((), None))
        is_same = point is self.state.incumbent or (
            method in self.failures and model is self.state.presolved.model
        )
        return is_same or self._tries[method] >= _TRIES

    def _beside_named(self, plans: Plans) -> Plans:
        """Keep the named method, its assistants, and after it the provers if it needs any."""
        (named,) = filter(self._is_named, self.methods)
        kept = {each: plan for each, plan in plans.items() if each is named or plan.role is Role.ASSISTANT}
        own = plans.get(named)
        if own is not None and (own.evidence >= self._wanted or named not in self.history):
            return kept
        is_unfit = own is None and named not in self.history
        for each, plan in plans.items():
            if plan.role is Role.PROVER and each not in kept and (self.request.proof_time != 0 or is_unfit):
                kept[each] = plan if own is None else plan._replace(cost=plan.cost + own.cost, seconds=1)
        return kept

    def _proof_seconds(self) -> float:
        seconds, multiple = self.request.proof_time, _PROOF_FACTOR * self.deadline.elapsed()
        if seconds is None and self._claimed() == Evidence.SEARCH:
            seconds = math.inf if self.is_timed else multiple + _CERTIFICATE_SECONDS
        elif seconds is None:
            is_sure_to_end = self.structure.is_lp or (
                self.structure.is_finite and self.request.solver is None
            )
            seconds = math.inf if is_sure_to_end else multiple + _PROOF_SECONDS
        return min(seconds, self.deadline.left())

    # The model that the methods see

    @property
    def structure(self) -> Structure:
        """The structure of the presolved model."""
        model = self.state.presolved.model
        if model is not None and model is not self._structure.model:
            self._structure = Structure(model, self.state.presolved.scale)
        self._structure.has_point = self.state.incumbent is not None
        return self._structure

    def start(self) -> dict[str, Number] | None:
        """Return the incumbent in the variables of the presolved model."""
        point, variables = self.state.incumbent, self.structure.model.variables
        return point and {name: clamped(point[name], domain) for name, domain in variables.items()}

    def presolve(self, clock: Clock) -> None:
        """Tighten the model with the incumbent's cutoff, in a part of the time that is left."""
        self._presolved_at = self.state.incumbent
        presolve_with_cutoff(self.state, self.structure, self.start(), clock.part(1 / 4))


def _due(plans: Plans, length: float, clock: Clock) -> Plans:
    """Return the plans that are cheap enough for a round, or else the cheapest that can give a status."""
    if length < 1:
        soonest = {each: min(plan.cost, plan.best_case_seconds) for each, plan in plans.items()}
        return {
            each: plans[each] for each in sorted(plans, key=soonest.__getitem__) if soonest[each] <= _AT_ONCE
        }
    fitting = {
        each: plan for each, plan in plans.items() if math.isfinite(plan.seconds) or plan.cost <= clock.left()
    } or plans
    cheapest = min((plan.cost for plan in fitting.values() if plan.evidence), default=0)
    return {each: plan for each, plan in fitting.items() if plan.cost <= max(_HORIZON * length, cheapest)}


def _part_of(clock: Clock, seconds: float) -> Clock:
    return Clock(min(max(seconds, _SHORTEST_TURN), clock.left()), clock)


class Turn:
    """One turn of a method: its model, its limits and its way to report. Raises :class:`TimeUp` when over."""

    def __init__(self, schedule: Schedule, method: Method, clock: Clock, work: float) -> None:
        self._schedule, self._state, self._title, self._work = schedule, schedule.state, method.title, work
        #: The clock of this turn, and that of the whole search.
        self.request, self.clock, self.deadline = schedule.request, clock, schedule.deadline
        self.is_watched, self._is_solver = schedule.is_watched, method.is_solver

    @property
    def structure(self) -> Structure:
        """The presolved model, with what is known of its structure."""
        return self._schedule.structure

    def budget(self) -> Budget:
        """Return what is left of the turn, and the incumbent."""
        cost = self._state.cost
        cutoff = None if isinstance(cost, float) else self._state.presolved.value_of(cost)
        return Budget(
            max(0.0, self.clock.left()), self._work, self.request.threads, self._schedule.start(), cutoff
        )

    def report(self, finding: Finding) -> bool:
        """Have a finding checked and kept; tell whether it held."""
        is_relayed = (
            isinstance(finding, Bound) and finding.evidence == Evidence.FLOATING and not self._is_solver
        )
        if held := self._state.enter(finding, "a solver" if is_relayed else self._title):
            self._schedule.listen(finding)
        return held

    def is_settled(self) -> bool:
        """Tell whether the status is proved."""
        return self._state.verdict()[1].evidence >= Evidence.SEARCH

    def glimpse(self, values: Mapping[str, Number]) -> None:
        """Show the progress that a point would be. It is neither checked nor kept."""
        self._schedule.glimpsed = self._state.presolved.cost_at(values)

    def search(self, function: Callable[..., bool], *arguments: Any, grace: float = STOPPING_SECONDS) -> None:
        """Run ``function(model, budget, *arguments)`` in our worker; it tells whether it finished."""
        proofs: list[Finding] = []  # trees are checked once the worker has stopped, off the turn's clock

        def listen(finding: Finding) -> None:
            is_tree = isinstance(finding, Proof) and len(finding.data["tree"]) > 1
            (proofs.append if is_tree else self.report)(finding)

        seconds = min(self.clock.left() + grace, self.deadline.left() + STOPPING_SECONDS)
        finished, clock = False, Clock(seconds if self.clock.left() > 0 else 0, self.clock)
        with contextlib.suppress(TimeUp):
            finished = OWN_PROCESS.call(
                function, self.structure.model, self.budget(), *arguments, clock=clock, listen=listen
            )
        if proofs:
            self.report(proofs[-1])
        if not finished:
            raise TimeUp

    def resume(self, search: Callable[[Model], Search]) -> None:
        """Run a search in our worker, from where its last turn ended. It gets longer to stop by itself."""
        self._schedule.key = self._schedule.key or next(_keys)
        self.search(resumed, search, (self._schedule.key, search), grace=_RESUMING_GRACE)

    def presolve(self) -> bool:
        """Tighten the model with the incumbent's cutoff; tell whether its rows or its objective changed."""
        before = self.structure.model
        self._schedule.presolve(self.clock)
        return self.structure.model.rows != before.rows or self.structure.model.objective != before.objective

    def solve(
        self, model: Model, for_points: bool = False, definitions: Sequence[Definition] = ()
    ) -> Finding | None:
        """Give a part of the model to all methods, take its points and rays, and return its final bound.

        ``for_points`` asks for a short look, with no proof. ``definitions`` give variables that it lacks.
        """
        state = SearchState(model)
        # Of a part, only a proof that it is empty can go into the whole's.
        request = self.request._replace(certificate=self.request.certificate and not model.objective)
        request = request._replace(proof_time=0, certificate=False) if for_points else request
        inner = Schedule(
            state, self._schedule.methods, request, self.clock.part(1 / 3) if for_points else self.clock
        )
        inner.is_timed = self._schedule.is_timed
        passed: list[Any] = [None]

        def pass_on(finding: Finding | None) -> None:
            if state.incumbent is not None and state.incumbent is not passed[0]:
                passed[0] = state.incumbent
                self.report(Point(lifted(definitions, state.incumbent)))
            if isinstance(finding, Ray) and state.ray is not None:
                own = {name: in_t(values) for name, values in state.ray.items()}
                curve = lifted_curve(definitions, own, self.structure.model.variables)
                if max(map(len, curve.values())) <= 3:
                    self.report(
                        Ray(*({x: [*values, 0, 0, 0][n] for x, values in curve.items()} for n in range(3)))
                    )

        inner.listen = pass_on
        try:
            presolve(state, self.deadline)
            pass_on(None)
            inner.run()
        except TimeUp:
            if not for_points:
                raise
        finally:
            pass_on(None)
            self._schedule.history += inner.history
            self._schedule.key = self._schedule.key or (inner.key and next(_keys))
        status, claim = state.verdict()
        if status == "unknown" and not for_points:
            raise next(iter(inner.failures.values()), Undecided("no method settled a part of the program"))
        if status == "unbounded" and self._state.ray is None:
            raise Undecided("a part of the program seems unbounded, but along no line")
        if status in ("unknown", "unbounded"):
            return None
        if claim.proof is not None and state.incumbent is None:
            return Proof(claim.proof)
        return Bound(
            math.inf if state.incumbent is None else cost_at(model, state.incumbent),
            min(claim.evidence, Evidence.SEARCH),
        )
