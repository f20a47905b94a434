"""The one place that checks what methods report against the original, and decides what is proved."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from polykern.certificates.answers.leaves import leaf_of
from polykern.certificates.answers.rays import Curve, check_ray, in_t
from polykern.certificates.answers.regions import Floor, Step, after, first_region
from polykern.certificates.answers.trees import cost_floors
from polykern.certificates.definitions import composed, lifted
from polykern.certificates.fields import Meter
from polykern.core.clock import stop_if_late
from polykern.core.errors import CertificateError, LimitError
from polykern.core.model import Model, cost_at, degree, is_feasible
from polykern.core.numbers import Number, absolute, simplest
from polykern.core.rows import clamped
from polykern.solving.findings import Bound, Estimate, Finding, Point, Proof, Ray, Trust, one_leaf
from polykern.solving.method import Undecided

# A point that beats a floating-point solver's optimum by a smaller share than this does not contradict it.
_TOLERANCE = Fraction(1, 10**6)


class Claim(NamedTuple):
    """A lower bound on the cost of all points, what it rests on, and who gave it."""

    floor: Floor
    trust: Trust
    source: str
    proof: Mapping[str, Any] | None = None


class Ledger:
    """What is known of one model. A cost is its objective, negated if that is maximised."""

    def __init__(self, original: Model) -> None:
        self.original = original
        #: What methods work on, and the steps that lead there. Its bounds hold for the original.
        self.region = first_region(original)
        self.steps: list[Step] = []
        #: The best point, which meets the original exactly, and a curve that shows it to be unbounded.
        self.best: dict[str, Number] | None = None
        self.cost: Floor = math.inf
        self.ray: Curve | None = None
        self._claims: list[Claim] = []
        #: A floating-point solver's bound on the cost.
        self.estimate: Floor = -math.inf
        #: The status that a floating-point solver last claimed.
        self.solver_status: str | None = None
        self._bound_by_box()

    def take(self, step: Step) -> None:
        """Move to a smaller region."""
        self.region = after(self.region, step)
        self.steps.append(step)
        self._bound_by_box()

    def _bound_by_box(self) -> None:
        self._enter_proof(one_leaf(leaf_of([])).data, "")
        if (model := self.region.model) is not None and not model.rows:
            self._enter_point({name: clamped(0, kind) for name, kind in model.variables.items()})

    def enter(self, finding: Finding, source: str) -> bool:
        """Keep what holds of a finding; tell whether it held. A refuted bound raises ``Undecided``."""
        match finding:
            case Point(values):
                return self._enter_point(values)
            case Ray(start, direction):
                return self._enter_ray(start, direction)
            case Proof(data):
                try:
                    self._enter_proof(data, source)
                except (CertificateError, LimitError) as refusal:
                    raise Undecided(f"the checker refused the proof of {source}: {refusal}") from None
            case Bound(floor, trust):
                claim = Claim(self.region.cost_floor(floor), min(trust, Trust.SEARCH), source)
                if trust == Trust.FLOATING:
                    self.solver_status = "infeasible" if floor == math.inf else "optimal"
                if self._is_refuted(claim):
                    raise Undecided(f"{source} ruled out a point that is known to be feasible")
                self._keep(claim)
            case Estimate(floor):
                if floor == -math.inf:
                    self.solver_status = "unbounded"
                self.estimate = max(self.estimate, self.region.cost_floor(floor))
        return True

    def point_of(self, values: Mapping[str, Number]) -> dict[str, Number]:
        """Return the original's point for one of the region."""
        whole = lifted(self.region.definitions, values)
        return {name: simplest(whole[name]) for name in self.original.variables}

    def _enter_point(self, values: Mapping[str, Number]) -> bool:
        point = self.point_of(values)
        if point != self.best and not is_feasible(self.original, point):
            return False
        if (cost := cost_at(self.original, point)) < self.cost:
            self.best, self.cost = point, cost
            self._claims = [claim for claim in self._claims if not self._is_refuted(claim)]
        return True

    def _enter_ray(self, start: Mapping[str, Number], direction: Mapping[str, Number]) -> bool:
        if not self._enter_point(start):
            return False
        unit = math.lcm(*(step.denominator for step in direction.values()))
        line = {name: in_t([value, simplest(unit * direction.get(name, 0))]) for name, value in start.items()}
        try:
            for name, _, terms in reversed(self.region.definitions):
                line[name] = composed(terms, line, Meter())
            curve = {
                name: [line[name].get((("t", n),) if n else (), 0) for n in range(degree(line[name]) + 1)]
                for name in self.original.variables
            }
            check_ray(self.original, curve)
        except (CertificateError, LimitError):
            # The region may lack the bound of a variable that was substituted; far out, that is reached.
            for t in (unit << (1 << k) for k in range(12)):
                self._enter_point({name: value + t * direction.get(name, 0) for name, value in start.items()})
            return False
        self.ray, self._claims, self.estimate = curve, [], -math.inf
        return True

    def _enter_proof(self, data: Mapping[str, Any], source: str) -> None:
        floor: Floor = math.inf
        for count, each in enumerate(cost_floors(self.region, data)):
            floor = min(floor, each)
            if count:
                stop_if_late()
        self._keep(Claim(floor, Trust.CHECKED, source, {**data, "steps": [*self.steps, *data["steps"]]}))

    def _keep(self, claim: Claim) -> None:
        """Add a claim, and let go of the checked ones that it outdoes. Any other may still be refuted."""
        checked = [each for each in self._claims if each.trust == Trust.CHECKED]
        if claim.floor > max((each.floor for each in checked), default=-math.inf):
            outdone = checked if claim.trust == Trust.CHECKED else []
            self._claims = [*(each for each in self._claims if each not in outdone), claim]

    def _is_refuted(self, claim: Claim) -> bool:
        cost = self.cost
        if claim.trust == Trust.FLOATING and not isinstance(cost, float):
            cost += _TOLERANCE * absolute(cost)
        return self.ray is not None or claim.floor > cost

    def verdict(self) -> tuple[str, Claim]:
        """Return the status, and the strongest claim that gives it."""
        if self.ray is not None:
            return "unbounded", Claim(-math.inf, Trust.CHECKED, "")
        closing = [claim for claim in self._claims if claim.floor >= self.cost]
        if not closing:
            return "unknown", Claim(-math.inf, Trust.NOTHING, "")
        return "infeasible" if self.best is None else "optimal", max(closing, key=lambda claim: claim.trust)

    def bounds(self) -> tuple[Number | None, Number | None]:
        """Return the proved bound on the optimum, and a floating-point solver's if that is closer."""
        proved = max(
            (claim.floor for claim in self._claims if claim.trust >= Trust.SEARCH), default=-math.inf
        )
        guessed = max([self.estimate, *(claim.floor for claim in self._claims)])
        proved, guessed = min(proved, self.cost), min(guessed, self.cost)
        return self.objective_at(proved), self.objective_at(guessed) if guessed > proved else None

    def objective_at(self, cost: Floor) -> Number | None:
        """Return a cost in the original's own sense; ``None`` if it is infinite."""
        return None if isinstance(cost, float) else -cost if self.original.maximize else cost
