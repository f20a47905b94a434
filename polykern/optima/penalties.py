"""The search for what makes a QUBO's penalty weights small: a good point, multipliers and a dual bound."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Mapping
from typing import Any

from polykern.certificates.answers.leaves import leaf_of
from polykern.certificates.qubo import BitForm, Qubo, lagrangian
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import InputError, OutOfReachError, SolverError
from polykern.core.model import Assignment, Model, cost_at, is_feasible, is_linear, objective_width
from polykern.core.numbers import Number, shorten
from polykern.core.rows import continuous_names, unbounded_names
from polykern.lp.highs import FloatingLP
from polykern.optima.rounding import Argmin, Stage
from polykern.solving.method import Request, one_leaf
from polykern.solving.methods.sweep import sweep_of
from polykern.solving.solver import solve_model

# The seconds for a good point, for any point, and for the dual bound of a nonlinear objective.
_POINT_SECONDS, _FIRST_POINT_SECONDS, _BOUND_SECONDS = 4, 60, 3
_LP_WORK, _SWEEP_WORK = 4_000_000, 100_000


def require_bits(model: Model) -> None:
    """Refuse a variable that no number of bits can hold."""
    for name in continuous_names(model):
        raise InputError(f"a QUBO cannot hold the continuous variable {shorten(name)}; make it an integer")
    for name in unbounded_names(model):
        raise InputError(f"a QUBO cannot hold {shorten(name)}, which is unbounded; give it bounds")


def good_point(model: Model, start: Assignment | None, clock: Clock) -> Assignment:
    """Return a feasible point, as good as a short search makes it."""
    if not model.rows:
        return {name: domain.low or 0 for name, domain in model.variables.items()}
    if start is not None and not (model.variables.keys() <= start.keys() and is_feasible(model, start)):
        start = None
    for seconds in (_POINT_SECONDS, _FIRST_POINT_SECONDS):
        asked = model if seconds == _POINT_SECONDS else Model(model.variables, model.rows)
        answer = solve_model(asked, Request(proof_time=0), max(1, min(seconds, clock.left() / 2)), False)
        if points := [point for point in (start, answer.point) if point is not None]:
            return min(points, key=lambda point: cost_at(model, point))
        if answer.status == "infeasible":
            raise InputError("the program is infeasible, and every QUBO has an optimal point; see conflict()")
    raise OutOfReachError("the weights of a QUBO rest on a feasible point, and none was found; give --start")


def _bits_at(form: BitForm, point: Assignment) -> dict[str, Number]:
    """Return bits that lift to a point."""
    bits = {name: point.get(name, 0) for name in form.model.variables}
    for name, terms in form.values.items():
        steps = [(key[0][0], step) for key, step in terms.items() if key]
        left, room = point[name] - terms.get((), 0), sum(step for _, step in steps)
        for bit, step in reversed(steps):
            room -= step
            bits[bit] = int(left > room)
            left -= step * bits[bit]
    return bits


def _multipliers(model: Model) -> Iterator[dict[int, Number]]:
    """Yield none, and those of the linear relaxation."""
    yield {}
    linear = [position for position, row in enumerate(model.rows) if is_linear(row.terms)]
    if linear and model.objective:
        with contextlib.suppress(SolverError):
            lp = FloatingLP(
                Model(model.variables, [model.rows[k] for k in linear], model.objective), _LP_WORK
            )
            lp.minimize()
            if multiples := lp.multiples():
                yield {linear[row]: factor for row, factor, _ in multiples}


def _bound_proof(relaxed: Model, clock: Clock) -> Mapping[str, Any]:
    """Return the proof of a dual bound of a model without rows."""
    proof, seconds = None, min(_BOUND_SECONDS, clock.left() / 4)
    if seconds > 0 and not is_linear(filter(None, relaxed.objective or {})):
        proof = solve_model(relaxed, Request(certificate=True), seconds, False).bound_proof
    return proof or one_leaf(leaf_of([])).data


def qubo_of(form: BitForm, point: Assignment, clock: Clock) -> tuple[Qubo, Stage]:
    """Return the QUBO with the fewest bits that we can prove, and its stage of the certificate."""
    bits, found = _bits_at(form, point), []
    for multipliers in _multipliers(form.model):
        may_search = form.model.rows and not multipliers
        proof = _bound_proof(lagrangian(form.model, multipliers), clock if may_search else Clock(0))
        stage: Stage = {"rule": "qubo", "point": {name: 1 for name, value in bits.items() if value}}
        stage |= {"multipliers": list(multipliers.items()), "proof": proof}
        found.append((Qubo(form.model, bits, multipliers, proof), stage))
    return min(found, key=lambda pair: (objective_width(pair[0].model()), len(pair[0].bits)))


def lightest(qubo: Qubo, model: Model, clock: Clock) -> tuple[int, Stage | None]:
    """Return the least limit on the weights that keeps the optimal points of a small QUBO's model."""
    low, high, stage = 0, max((weight for _, weight in qubo.penalties), default=0), None
    if high > 1 and (sweep := sweep_of(model)) is not None and sweep.work <= _SWEEP_WORK:
        with contextlib.suppress(TimeUp, OutOfReachError):
            argmin = Argmin(model, clock)
            while high - low > 1 + high // 32:
                middle = max(low + 1, math.isqrt(low * high))
                terms = {key: n for key, n in (qubo.model(middle).objective or {}).items() if key}
                if found := argmin.stage(terms):
                    high, stage = middle, found
                else:
                    low = middle
    return high, stage
