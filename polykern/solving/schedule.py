"""Sharing the time among methods, by what each declares, until the ledger has a status.

They take turns, the cheapest first, in rounds of growing length. Each starts from the best point so far, in
the box that it proves. Once a status is claimed, only methods with stronger evidence go on, for a while.
"""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import LimitError, SolverError
from polykern.core.model import Model, cost_at
from polykern.core.numbers import Number
from polykern.core.rows import clamped
from polykern.solving import narrowing
from polykern.solving.findings import Bound, Finding, Point, Proof, Ray, Trust
from polykern.solving.ledger import Ledger
from polykern.solving.method import (
    OWN_PROCESS,
    STOPPING_SECONDS,
    Budget,
    Method,
    Plan,
    Request,
    Role,
    Undecided,
)
from polykern.solving.shape import Shape

# The first round is a short one, for the methods that cost next to nothing. Then each is four times as long.
_FIRST_LENGTH, _FIRST_COST, _GROWTH = 1 / 16, 0.25, 4
# A full round takes the methods whose cost is at most this many seconds times its length.
_HORIZON = 10
# Without a time limit, a turn is counted in work. If the count is this far off the clock, the clock ends it.
_OVERRUN, _SHORTEST_TURN = 3, 0.15
# By default a proof may take this many times the search, and this many seconds more.
_PROOF_FACTOR, _PROOF_SECONDS, _CERTIFICATE_SECONDS = 4, 5, 60
# A method that has ended is tried again with a better point, up to this many times in all.
_TRIES = 3


class Schedule:
    """One search of one model."""

    def __init__(self, ledger: Ledger, methods: Sequence[Method], request: Request, clock: Clock) -> None:
        self.ledger, self.methods, self.request, self.deadline = ledger, methods, request, clock
        #: Whether turns end by the clock, and not by a count of work.
        self.is_timed = math.isfinite(clock.left())
        #: Gets each finding that held.
        self.listen: Callable[[Finding], object] = lambda _: None
        #: The methods in the order of their turns, and those that gave up, with the cause.
        self.history: list[Method] = []
        self.failures: dict[Method, Exception] = {}
        #: Whether progress is shown.
        self.is_watched = False
        #: The cost of the latest point that a solver has shown, unchecked.
        self.glimpsed: Number | None = None
        self._wanted = Trust.CHECKED if request.certificate else Trust.SEARCH
        self._proof_clock: Clock | None = None
        #: The best point and the region with which each method began its last turn, if that ended by itself.
        self._ended: dict[Method, tuple[Any, Model | None]] = {}
        self._tries: Counter[Method] = Counter()
        self._narrowed_at: Any = None
        self._shape = Shape(Model())

    @property
    def shape(self) -> Shape:
        """The structure of the present region."""
        model = self.ledger.region.model
        if model is not None and model is not self._shape.model:
            self._shape = Shape(model, self.ledger.region.scale)
        self._shape.has_point = self.ledger.best is not None
        return self._shape

    def start(self) -> dict[str, Number] | None:
        """Return the best point in the region's variables."""
        best, variables = self.ledger.best, self.shape.model.variables
        return best and {name: clamped(best[name], kind) for name, kind in variables.items()}

    def run(self) -> None:
        """Go on until the status is proved or no method is left. Raise :class:`TimeUp` at the time limit."""
        length = _FIRST_LENGTH
        while self._round(length):
            length = max(1, _GROWTH * length)

    def _round(self, length: float) -> bool:
        """Give each method that is due one turn; tell whether there should be another round."""
        had: set[Method] = set()
        is_last, claimed = None, self.ledger.verdict()[1].trust
        while plans := self._plans(may_narrow=length >= 1):
            clock = self._proof_clock or self.deadline
            if self.deadline.left() <= 0:
                raise TimeUp
            if clock.left() <= 0:
                return False
            if length >= 1 and self.ledger.verdict()[1].trust > claimed:  # with that point, all start afresh
                return self._round(length)
            due = {each: plan for each, plan in self._due(plans, length, clock).items() if each not in had}
            if not due:
                return True
            shares = sum(plan.seconds for plan in due.values() if math.isfinite(plan.seconds))
            if is_last is None:
                is_last = length >= 1 and clock.left() < (1 + _GROWTH) * length * shares
            method, plan = next(iter(due.items()))
            had.add(method)
            seconds = plan.seconds * length
            if math.isinf(seconds) or (len(plans) == 1 and length >= 1):
                self._take_turn(method, clock, math.inf)
            elif self.is_timed or is_last:
                seconds = clock.left() * plan.seconds / shares if is_last else seconds
                self._take_turn(
                    method, Clock(min(max(seconds, _SHORTEST_TURN), clock.left()), clock), math.inf
                )
            else:
                self._take_turn(method, Clock(min(1 + _OVERRUN * seconds, clock.left()), clock), seconds)
        return False

    def _plans(self, may_narrow: bool) -> dict[Method, Plan]:
        """Return the plans of the methods that can still add something, the cheapest first."""
        claimed = self.ledger.verdict()[1].trust
        if claimed >= self._wanted:
            return {}
        has_time = not claimed or self.request.proof_time != 0
        if may_narrow and has_time and self._narrowed_at is not self.ledger.best:
            self.narrow(self._proof_clock or self.deadline)
            return self._plans(may_narrow=False)
        offers = (
            (each, each.plan(self.shape, self.request)) for each in self.methods if not self._has_ended(each)
        )
        plans = {each: plan for each, plan in offers if isinstance(plan, Plan)}
        if self.request.solver is not None:
            plans = self._beside_named(plans)
        is_guessing = any(plan.trust == Trust.FLOATING for plan in plans.values())
        if claimed or (self._has_guessed() and self.failures and not is_guessing):
            self._proof_clock = self._proof_clock or Clock(self._proof_seconds(claimed), self.deadline)
        else:
            self._proof_clock = None
        plans = {each: plan for each, plan in plans.items() if plan.trust > claimed or not claimed}
        if not any(plan.trust for plan in plans.values()):
            return {each: plan for each, plan in plans.items() if each not in self.history}
        return dict(sorted(plans.items(), key=lambda pair: pair[1].cost))

    def _has_guessed(self) -> bool:
        """Tell whether the named method, if there is one, has had a turn."""
        return self.request.solver in (None, *(each.name for each in self.history if each.is_solver))

    def _has_ended(self, method: Method) -> bool:
        point, model = self._ended.get(method, ((), None))
        is_same = point is self.ledger.best or (method in self.failures and model is self.ledger.region.model)
        return is_same or self._tries[method] >= _TRIES

    def _beside_named(self, plans: dict[Method, Plan]) -> dict[Method, Plan]:
        """Keep the named method, its assistants, and after it the provers if it needs any."""
        (named,) = (each for each in self.methods if each.is_solver and each.name == self.request.solver)
        kept = {each: plan for each, plan in plans.items() if each is named or plan.role is Role.ASSISTANT}
        own = plans.get(named)
        if own is not None and (own.trust >= self._wanted or named not in self.history):
            return kept
        is_unfit = own is None and named not in self.history
        for each, plan in plans.items():
            if plan.role is Role.PROVER and each not in kept and (self.request.proof_time != 0 or is_unfit):
                kept[each] = plan if own is None else plan._replace(cost=plan.cost + own.cost, seconds=1)
        return kept

    def _proof_seconds(self, claimed: Trust) -> float:
        seconds = self.request.proof_time
        if seconds is None and claimed == Trust.SEARCH:
            seconds = (
                math.inf if self.is_timed else _PROOF_FACTOR * self.deadline.elapsed() + _CERTIFICATE_SECONDS
            )
        elif seconds is None:
            is_certain = self.shape.is_lp or (self.shape.is_finite and self.request.solver is None)
            seconds = math.inf if is_certain else _PROOF_FACTOR * self.deadline.elapsed() + _PROOF_SECONDS
        return min(seconds, self.deadline.left())

    def _due(self, plans: dict[Method, Plan], length: float, clock: Clock) -> dict[Method, Plan]:
        """Return the plans that are cheap enough for a round, or else the cheapest that can give a status."""
        if length < 1:
            early = sorted(plans.items(), key=lambda pair: min(pair[1].cost, pair[1].luck))
            return {each: plan for each, plan in early if min(plan.cost, plan.luck) <= _FIRST_COST}
        fitting = {
            each: plan
            for each, plan in plans.items()
            if math.isfinite(plan.seconds) or plan.cost <= clock.left()
        } or plans
        cheapest = min((plan.cost for plan in fitting.values() if plan.trust), default=0)
        horizon = max(_HORIZON * length, cheapest)
        return {each: plan for each, plan in fitting.items() if plan.cost <= horizon}

    def narrow(self, clock: Clock) -> None:
        """Shrink the region around the best point, in a part of the time that is left."""
        self._narrowed_at = self.ledger.best
        narrowing.narrow(self.ledger, self.shape, self.start(), clock.part(1 / 4))

    def _take_turn(self, method: Method, clock: Clock, work: float) -> None:
        began_with = self.ledger.best, self.ledger.region.model
        self.history.append(method)
        try:
            method.run(_Turn(self, method, clock, work))
        except TimeUp:
            return
        except (Undecided, SolverError, LimitError) as cause:
            self.failures.setdefault(method, cause)
            is_named = method.is_solver and method.name == self.request.solver
            plan = method.plan(self.shape, self.request) if is_named else None
            if isinstance(cause, SolverError) and isinstance(plan, Plan) and plan.trust >= Trust.SEARCH:
                raise  # the solver that the user asked for needs no prover, and is broken
        finally:
            self.glimpsed = None
        self._ended[method] = began_with
        self._tries[method] += 1


class _Turn:
    """What :class:`polykern.solving.method.Turn` describes."""

    def __init__(self, schedule: Schedule, method: Method, clock: Clock, work: float) -> None:
        self._schedule, self._ledger, self._title, self._work = schedule, schedule.ledger, method.title, work
        self.request, self.clock, self.deadline = schedule.request, clock, schedule.deadline
        self.is_watched = schedule.is_watched

    @property
    def shape(self) -> Shape:
        return self._schedule.shape

    def budget(self) -> Budget:
        cost = self._ledger.cost
        cutoff = None if isinstance(cost, float) else self._ledger.region.value_of(cost)
        return Budget(
            max(0.0, self.clock.left()), self._work, self.request.threads, self._schedule.start(), cutoff
        )

    def report(self, finding: Finding) -> bool:
        if held := self._ledger.enter(finding, self._title):
            self._schedule.listen(finding)
        return held

    def glimpse(self, values: Mapping[str, Number]) -> None:
        self._schedule.glimpsed = self._ledger.region.cost_at(values)

    def search(self, function: Callable[..., bool], *arguments: Any) -> None:
        proofs: list[Finding] = []  # they are checked once the worker has stopped, off the turn's clock

        def listen(finding: Finding) -> None:
            (proofs.append if isinstance(finding, Proof) else self.report)(finding)

        finished, clock = False, self.clock.extended(STOPPING_SECONDS)
        with contextlib.suppress(TimeUp):
            finished = OWN_PROCESS.call(
                function, self.shape.model, self.budget(), *arguments, clock=clock, listen=listen
            )
        if proofs:
            self.report(proofs[-1])
        if not finished:
            raise TimeUp

    def narrow(self) -> bool:
        before = self.shape.model
        self._schedule.narrow(self.clock)
        return self.shape.model.rows != before.rows or self.shape.model.objective != before.objective

    def solve(self, model: Model, for_points: bool = False) -> Finding | None:
        ledger = Ledger(model)
        # Of a part, only a proof that it is empty can go into the whole's.
        request = self.request._replace(certificate=self.request.certificate and not model.objective)
        request = request._replace(proof_time=0, certificate=False) if for_points else request
        inner = Schedule(
            ledger, self._schedule.methods, request, self.clock.part(1 / 3) if for_points else self.clock
        )
        inner.is_timed = self._schedule.is_timed
        passed: list[Any] = [None]

        def pass_on(finding: Finding | None) -> None:
            if ledger.best is not None and ledger.best is not passed[0]:
                passed[0] = ledger.best
                self.report(Point(ledger.best))
            if (
                isinstance(finding, Ray)
                and ledger.ray is not None
                and max(map(len, ledger.ray.values())) <= 2
            ):
                line = {name: [*values, 0, 0] for name, values in ledger.ray.items()}
                self.report(Ray(*({name: values[n] for name, values in line.items()} for n in (0, 1))))

        inner.listen = pass_on
        try:
            narrowing.simplify(ledger, self.deadline)
            pass_on(None)
            inner.run()
        except TimeUp:
            if not for_points:
                raise
        finally:
            pass_on(None)
            self._schedule.history += inner.history
        status, claim = ledger.verdict()
        if status == "unknown" and not for_points:
            raise next(iter(inner.failures.values()), Undecided("no method settled a part of the program"))
        if status == "unbounded" and self._ledger.ray is None:
            raise Undecided("a part of the program seems unbounded, but along no line")
        if status in ("unknown", "unbounded"):
            return None
        if claim.proof is not None and ledger.best is None:
            return Proof(claim.proof)
        return Bound(
            math.inf if ledger.best is None else cost_at(model, ledger.best), min(claim.trust, Trust.SEARCH)
        )
