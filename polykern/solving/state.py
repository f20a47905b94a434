"""The state of a search: its presolved model, its incumbent and its dual bounds, all checked."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from polykern.certificates.answers.leaves import leaf_of
from polykern.certificates.answers.presolve import (
    DualBound,
    PresolveStep,
    after_step,
    first_presolved,
    spin_names,
    with_implied_integers,
)
from polykern.certificates.answers.statuses import MOST_STEPS, Curve, check_ray, in_t, leaf_bounds
from polykern.certificates.bounds import implied_bounds
from polykern.certificates.definitions import Definition, composed, lifted
from polykern.certificates.fields import Meter
from polykern.core.clock import Clock, TimeUp, stop_if_late
from polykern.core.errors import CertificateError, LimitError, SolverError
from polykern.core.model import BINARY, Model, Terms, cost_at, degree, is_feasible, is_linear
from polykern.core.numbers import Number, absolute, simplest
from polykern.core.rows import all_terms, clamped, continuous_names, is_linear_program, unbounded_names
from polykern.presolve.definitions import helpful_definitions
from polykern.presolve.heuristics import big_m_names
from polykern.presolve.numerics import is_wide
from polykern.presolve.propagation import Propagation, tighten_by_sums
from polykern.solving.method import (
    OWN_PROCESS,
    Bound,
    Estimate,
    Evidence,
    Finding,
    Point,
    Proof,
    Ray,
    Structure,
    Undecided,
    one_leaf,
)

# A point that beats a floating-point solver's optimum by a smaller share than this does not contradict it.
_TOLERANCE = Fraction(1, 10**6)


class Claim(NamedTuple):
    """A dual bound on the cost, with its evidence and the method that gave it."""

    bound: DualBound
    evidence: Evidence
    source: str
    proof: Mapping[str, Any] | None = None


def lifted_curve(definitions: Sequence[Definition], curve: dict[str, Terms], names: Iterable[str]) -> Curve:
    """Return some variables' coefficients along a curve, which lacks those that were substituted."""
    for name, _, terms in reversed(definitions):
        curve[name] = composed(terms, curve, Meter())
    return {
        x: [curve[x].get((("t", n),) if n else (), 0) for n in range(degree(curve[x]) + 1)] for x in names
    }


class SearchState:
    """What is known of one model. A cost is its objective, negated if that is maximised."""

    def __init__(self, original: Model) -> None:
        self.original = original
        #: What methods work on, and the steps that lead there. Its bounds hold for the original.
        self.presolved = first_presolved(original)
        self.steps: list[PresolveStep] = []
        #: The best point, which meets the original exactly, and a curve that shows it to be unbounded.
        self.incumbent: dict[str, Number] | None = None
        self.cost: DualBound = math.inf
        self.ray: Curve | None = None
        self._claims: list[Claim] = []
        #: A floating-point solver's bound on the cost.
        self.estimate: DualBound = -math.inf
        #: The status that a floating-point solver last claimed.
        self.solver_status: str | None = None
        self._bound_by_box()

    def take(self, step: PresolveStep) -> None:
        """Apply a presolve step."""
        self.presolved = after_step(self.presolved, step)
        self.steps.append(step)
        self._bound_by_box()

    def _bound_by_box(self) -> None:
        self._enter_proof(one_leaf(leaf_of([])).data, "")
        if (model := self.presolved.model) is not None and not model.rows:
            self._enter_point({name: clamped(0, domain) for name, domain in model.variables.items()})

    def enter(self, finding: Finding, source: str) -> bool:
        """Keep what holds of a finding; tell whether it held. A refuted bound raises ``Undecided``."""
        match finding:
            case Point(values):
                return self._enter_point(values)
            case Ray():
                return self._enter_ray(finding)
            case Proof(data):
                try:
                    self._enter_proof(data, source)
                except (CertificateError, LimitError) as refusal:
                    raise Undecided(f"the checker refused the proof of {source}: {refusal}") from None
            case Bound(bound, evidence):
                claim = Claim(self.presolved.cost_bound(bound), min(evidence, Evidence.SEARCH), source)
                if evidence == Evidence.FLOATING:
                    self.solver_status = "infeasible" if bound == math.inf else "optimal"
                if self._is_refuted(claim):
                    raise Undecided(f"{source} ruled out a point that is known to be feasible")
                self._keep(claim)
            case Estimate(bound):
                if bound == -math.inf:
                    self.solver_status = "unbounded"
                self.estimate = max(self.estimate, self.presolved.cost_bound(bound))
        return True

    def point_of(self, values: Mapping[str, Number]) -> dict[str, Number]:
        """Return the original's point for one of the presolved model."""
        whole = lifted(self.presolved.definitions, values)
        return {name: simplest(whole[name]) for name in self.original.variables}

    def _enter_point(self, values: Mapping[str, Number]) -> bool:
        return self.offer(self.point_of(values))

    def offer(self, point: dict[str, Number]) -> bool:
        """Keep a point of the original if it is the best so far; tell whether it is feasible."""
        if point != self.incumbent and not is_feasible(self.original, point):
            return False
        if (cost := cost_at(self.original, point)) < self.cost:
            self.incumbent, self.cost = point, cost
            self._claims = [claim for claim in self._claims if not self._is_refuted(claim)]
        return True

    def _enter_ray(self, ray: Ray) -> bool:
        start, direction, bend = ray
        if not self._enter_point(start):
            return False
        unit = math.lcm(*(step.denominator for step in direction.values()))
        line = {
            name: in_t([value, simplest(unit * direction.get(name, 0)), unit**2 * bend.get(name, 0)])
            for name, value in start.items()
        }
        try:
            curve = lifted_curve(self.presolved.definitions, line, self.original.variables)
            check_ray(self.original, curve)
        except (CertificateError, LimitError):
            # Presolve may have dropped the bound of a substituted variable; far out, that is reached.
            for t in (unit << (1 << k) for k in range(12)):
                self._enter_point({name: value + t * direction.get(name, 0) for name, value in start.items()})
            return False
        self.ray, self._claims, self.estimate = curve, [], -math.inf
        return True

    def _enter_proof(self, data: Mapping[str, Any], source: str) -> None:
        bound: DualBound = math.inf
        for count, each in enumerate(leaf_bounds(self.presolved, data)):
            bound = min(bound, each)
            if count:
                stop_if_late()
        self._keep(Claim(bound, Evidence.CHECKED, source, {**data, "steps": [*self.steps, *data["steps"]]}))

    def _keep(self, claim: Claim) -> None:
        """Add a claim, and let go of the checked ones that it outdoes. Any other may still be refuted."""
        checked = [each for each in self._claims if each.evidence == Evidence.CHECKED]
        if claim.bound > max((each.bound for each in checked), default=-math.inf):
            outdone = checked if claim.evidence == Evidence.CHECKED else []
            self._claims = [*(each for each in self._claims if each not in outdone), claim]

    def _is_refuted(self, claim: Claim) -> bool:
        cost = self.cost
        if claim.evidence == Evidence.FLOATING and not isinstance(cost, float):
            cost += _TOLERANCE * absolute(cost)
        return self.ray is not None or claim.bound > cost

    def verdict(self) -> tuple[str, Claim]:
        """Return the status, and the strongest claim that gives it."""
        if self.ray is not None:
            return "unbounded", Claim(-math.inf, Evidence.CHECKED, "")
        closing = [claim for claim in self._claims if claim.bound >= self.cost]
        if not closing:
            return "unknown", Claim(-math.inf, Evidence.NOTHING, "")
        return "infeasible" if self.incumbent is None else "optimal", max(
            closing, key=lambda claim: claim.evidence
        )

    def best_proof(self) -> Mapping[str, Any] | None:
        """Return the proof of the best checked bound."""
        return next((claim.proof for claim in self._claims if claim.proof is not None), None)

    def bounds(self) -> tuple[Number | None, Number | None]:
        """Return the proved dual bound, and a floating-point solver's if that is closer."""
        proved = max(
            (claim.bound for claim in self._claims if claim.evidence >= Evidence.SEARCH), default=-math.inf
        )
        guessed = max([self.estimate, *(claim.bound for claim in self._claims)])
        proved, guessed = min(proved, self.cost), min(guessed, self.cost)
        return self.objective_at(proved), self.objective_at(guessed) if guessed > proved else None

    def objective_at(self, cost: DualBound) -> Number | None:
        """Return a cost in the original's own sense; ``None`` if it is infinite."""
        return None if isinstance(cost, float) else -cost if self.original.maximize else cost


# Term by term, so many products bound next to nothing, and take long to say so.
_MANY_PRODUCTS = 1000


def presolve(state: SearchState, clock: Clock) -> None:
    """Substitute, find the variables that must be integers, and take the bounds that single rows imply.

    A linear program stays as it is, so that its multipliers are those of its own rows.
    """
    if (model := state.presolved.model) is None or is_linear_program(model):
        return
    with contextlib.suppress(LimitError):
        # On a linear program, the solvers substitute better themselves.
        is_worthwhile = len(model.objective or {}) == 1 or not all(map(is_linear, all_terms(model)))
        if is_worthwhile and (definitions := helpful_definitions(model, relaxing=True)):
            state.take({"rule": "define", "by": definitions})
        if (model := state.presolved.model) and spin_names(model):
            state.take({"rule": "spins"})
    if (model := state.presolved.model) and continuous_names(model) and with_implied_integers(model) != model:
        state.take({"rule": "integers"})
    if model := state.presolved.model:
        _take_bounds(state, _bound_steps(model, None, False, clock.part(1 / 4)), None)


def presolve_with_cutoff(
    state: SearchState, structure: Structure, start: Mapping[str, Number] | None, clock: Clock
) -> None:
    """Tighten the domains to the points that are as good as the incumbent, and each big M to those."""
    model = structure.model
    # On 0/1 variables the solvers do as much by themselves, given the point.
    if structure.is_lp or all(model.variables[name] == BINARY for name in structure.free):
        return
    if structure.is_finite and len(structure.products) > _MANY_PRODUCTS:
        return
    point = start if start and model.objective and is_feasible(model, start) else None
    with contextlib.suppress(TimeUp, SolverError):
        if all(map(is_linear, all_terms(model))) or any(map(is_wide, model.variables.values())):
            steps = OWN_PROCESS.call(_bound_steps, model, point, True, clock=clock)
        else:
            steps = _bound_steps(model, point, False, clock)
        _take_bounds(state, steps, point)


def _take_bounds(state: SearchState, steps: list[Any], point: Mapping[str, Number] | None) -> None:
    model = state.presolved.model
    if model is not None and len(state.steps) < MOST_STEPS // 3 and (steps or big_m_names(model)):
        with contextlib.suppress(LimitError):
            cutoff = None if point is None else state.presolved.cost_at(point)
            state.take({"rule": "bounds", "cutoff": cutoff, "steps": steps})


def _bound_steps(
    model: Model, point: Mapping[str, Number] | None, by_sums: bool, clock: Clock | None = None
) -> list[Any]:
    propagation = Propagation(model, point, only_optimal=True, clock=clock)
    if by_sums:
        tighten_by_sums(propagation, dict.fromkeys([*big_m_names(model), *unbounded_names(model)]))
    steps = propagation.steps_for(model.variables)
    for position, row in enumerate(propagation.rows if propagation.infeasible else ()):
        for name, (low, high, _) in implied_bounds(row, propagation.box, Meter()).items():
            if low is not None and high is not None and low > high:
                return [*steps, {"row": position, "variables": [name]}]
    return steps
