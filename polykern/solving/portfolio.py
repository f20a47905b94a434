"""Sharing the time among the back ends that can take a model, until one proves a status.

They take turns, in rounds of growing length, and each starts from the best point so far, in the box that it
proves. Once a floating-point solver claims a status, only exact ones go on, for a limited time.
"""

from __future__ import annotations

import contextlib
import math

from polykern.core.conditions import is_switch
from polykern.core.errors import SolverError
from polykern.core.model import Model, is_feasible
from polykern.core.rows import all_terms, continuous_names
from polykern.core.worker import Clock, TimeUp
from polykern.reasoning.points.first_point import find_point, troubled_names
from polykern.solving import preparing
from polykern.solving.attempts import Attempt
from polykern.solving.backends.catalogue import BRANCHING, CPSAT, HIGHS, LENSTRA, SCIP, SCIP_EXACT, Backend
from polykern.solving.methods import can_prove, methods_for
from polykern.solving.search import Outcome, Search, Undecided

#: Seconds' worth of each back end's turn in the first round.
_TURNS = {CPSAT: 5.0, LENSTRA: 12.0, HIGHS: 6.0, SCIP_EXACT: 4.0, SCIP: 2.0, BRANCHING: 1.0}
_GROWTH = 4
# Without a time limit, a turn is counted in work. If the count is this far off the clock, the clock ends it.
_OVERRUN = 3
# By default a proof may take this many times the search, and this many seconds more.
_PROOF_FACTOR, _PROOF_SECONDS = 4, 5
# With this many products, a solver's first point comes later than that of our own short search.
_MANY_PRODUCTS = 500


def settle(search: Search, model: Model, is_whole: bool = True, doubting_rays: bool = False) -> Outcome:
    """Return the status of a plain model; ``is_whole`` says that it holds every point that beats the best.

    With ``doubting_rays``, a solver that merely claims "unbounded" has failed, and the others go on.
    """
    return _Portfolio(search, model, is_whole, doubting_rays).run()


def look_for_points(search: Search, model: Model) -> None:
    """Give a trial box to the first back end that can take it, for one turn."""
    with contextlib.suppress(Undecided, TimeUp):
        methods = methods_for(model, search.request.backend)
        search.used = methods[0]
        _Portfolio(search, model, is_whole=False).turn(methods[0], methods[1:], length=1, alone=False)


class _Portfolio:
    def __init__(self, search: Search, model: Model, is_whole: bool, doubting_rays: bool = False) -> None:
        self.search, self.region, self.is_whole = search, model, is_whole
        self.clock, self.doubting_rays = search.clock, doubting_rays
        #: What a floating-point solver has claimed, and which one.
        self.claim: tuple[str, Backend] | None = None
        #: The back ends that gave up, and why.
        self.failures: dict[Backend, Exception] = {}
        #: The point whose cutoff made the present region.
        self.tightened_at = search.best
        self.has_bound = False
        #: On costs in long decimals CP-SAT needs several stages, so HiGHS goes first and gets its time too.
        self.highs_leads = not continuous_names(model) and search.floating_costs
        self.turns = {**_TURNS, HIGHS: _TURNS[HIGHS] + _TURNS[CPSAT]} if self.highs_leads else _TURNS

    def run(self) -> Outcome:
        if self._needs_early_point():
            with contextlib.suppress(TimeUp, SolverError):
                if point := self.search.exactly(find_point, self.region, clock=self.clock.part(1 / 2)):
                    self.search.offer(point)
            if not self._tighten(even_without_point=True):
                return Outcome("infeasible")
        length = 1.0
        try:
            while methods := self._remaining():
                if outcome := self._round(methods, length):
                    return outcome
                length *= _GROWTH
        except TimeUp:
            if self.claim is None and (self.clock is self.search.clock or self.search.clock.left() <= 0):
                raise
        if self.claim is not None:
            status, self.search.used = self.claim
            return Outcome(status, proved=False)
        raise next(iter(self.failures.values()))

    def _needs_early_point(self) -> bool:
        region = self.region
        if self.search.best is not None or not self.is_whole:
            return False
        if continuous_names(region):
            return bool(troubled_names(region))
        return sum(len(key) > 1 for terms in all_terms(region) for key in terms) >= _MANY_PRODUCTS

    def _remaining(self) -> list[Backend]:
        methods = methods_for(self.region, self.search.request.backend)
        if methods[0] is CPSAT and self.highs_leads:
            methods.sort(key=lambda each: each is not HIGHS)
        return [each for each in methods if each not in self.failures and (each.exact or self.claim is None)]

    def _round(self, methods: list[Backend], length: float) -> Outcome | None:
        """Give each back end a turn; return a status once one is proved."""
        search = self.search
        for place, backend in enumerate(methods):
            if self.clock.left() <= 0:
                raise TimeUp
            if search.best is not None and not search.original.objective:
                return Outcome("optimal")
            if (self.failures or self.claim or place or length > 1) and not self._tighten():
                return Outcome("infeasible")
            is_proof = can_prove(backend, self.region)
            if self.claim is not None and not is_proof:
                self.failures[backend] = Undecided(f"{backend.title} proves nothing without bounds")
                return None
            before = search.best
            search.used = backend
            try:
                status = self.turn(backend, methods[place + 1 :], length, alone=len(methods) == 1)
            except TimeUp:
                continue
            except (Undecided, SolverError) as cause:
                self.failures[backend] = cause
                if not backend.exact and all(each.exact for each in self._remaining()):
                    self._limit_proof()
                continue
            if status != "unbounded" and is_proof:
                if backend is BRANCHING and self.claim is not None:
                    search.used = self.claim[1]
                return Outcome(status)
            if status == "unbounded":
                return Outcome(status, proved=backend is BRANCHING)
            if search.best is not before and continuous_names(self.region) and troubled_names(self.region):
                # The better point may cut the big Ms further, and the solver is then more likely to be right.
                region = self.region
                if self._tighten() and self.region.rows != region.rows and length < _GROWTH**2:
                    return None
            self.claim = (status, backend)
            self._limit_proof()
            return None
        return None

    def turn(self, backend: Backend, later: list[Backend], length: float, alone: bool) -> str:
        """Run one back end for its share of the round, and hold its status against the best point."""
        seconds, left = self.turns[backend] * length, self.clock.left()
        if alone:
            clock, work = self.clock, math.inf
        elif math.isfinite(left):
            share = self.turns[backend] / sum(self.turns[each] for each in [backend, *later])
            is_last_round = left * share < (1 + _GROWTH / 2) * seconds
            clock, work = Clock(left * share if is_last_round else seconds, self.clock), math.inf
        else:
            clock, work = Clock(_OVERRUN * seconds, self.clock), seconds
        known = self.search.best
        bounds_count = self.is_whole and can_prove(backend, self.region)
        status = Attempt(self.search, backend, clock, work, bounds_count).run(self.region)
        if status == "unbounded" and self.doubting_rays and backend is not BRANCHING:
            raise Undecided(
                f"{backend.title} found no limit to the objective, but that could not be proved; "
                "give the variables bounds below 10^15"
            )
        if status == "infeasible" and known is not None and is_feasible(self.region, known):
            raise Undecided(
                f"{backend.title} called the program infeasible, though it has a point; try another solver"
            )
        return status

    def _limit_proof(self) -> None:
        """Start the clock for the exact methods, now that floating point has done what it can."""
        search, seconds = self.search, self.search.request.proof_time
        if seconds is None:
            seconds = _PROOF_FACTOR * search.clock.elapsed() + _PROOF_SECONDS
        search.proof_clock = search.proof_clock or Clock(min(seconds, search.clock.left()), search.clock)
        self.clock = search.proof_clock

    def _tighten(self, even_without_point: bool = False) -> bool:
        """Shrink the region around the best point, if that is new; tell whether it still holds a point."""
        search = self.search
        # On 0/1 variables the solvers do as much by themselves, given the point.
        is_binary = all(map(is_switch, self.region.variables.values()))
        if not is_binary and (
            search.best is not self.tightened_at or even_without_point or not self.has_bound
        ):
            self.tightened_at = search.best
            region = search.exactly(preparing.around_optimum, self.region, search.best, clock=self.clock)
            if region is None:
                return False
            self.region = region
        if self.is_whole and not self.has_bound and not even_without_point:
            self.has_bound = True
            if (
                bound := search.exactly(preparing.relaxation_bound, self.region, clock=self.clock)
            ) is not None:
                search.note_bound(self.region, bound)
        return True
