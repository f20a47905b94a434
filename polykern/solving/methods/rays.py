"""Proving a program unbounded by a ray: along one variable, or in a direction without curvature."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator, Mapping

from polykern.certificates.answers.leaves import hessian_and_slopes
from polykern.certificates.answers.statuses import check_ray
from polykern.core.errors import CertificateError, LimitError
from polykern.core.model import Domain, Model, Row, Terms, degree, is_variable
from polykern.core.numbers import Number
from polykern.core.rows import fixed, is_bounded, nonlinear_names
from polykern.lp.deciding import decide
from polykern.solving.method import (
    OWN_PROCESS,
    Bound,
    Evidence,
    Method,
    Plan,
    Proof,
    Ray,
    Request,
    Role,
    Structure,
)
from polykern.solving.schedule import Turn

_Assignment = Mapping[str, Number]
# So many variables of products are tried alone.
_MOST_AXES = 100


def _linear_direction(model: Model) -> _Assignment | None:
    """Return a ray from any point: no product of a row moves along it, and the objective is linear."""
    goal = model.objective or {}
    products = {key: value for key, value in goal.items() if not is_variable(key)}
    is_quadratic = degree(products) == 2
    nonlinear = set(nonlinear_names(dataclasses.replace(model, objective={} if is_quadratic else goal)))
    cone = {
        name: Domain(-1 if low is None else 0, 1 if high is None else 0, False)
        for name, (low, high, _) in model.variables.items()
        if name not in nonlinear and None in (low, high)
    }

    def moving(terms: Terms, low: Number | None, high: Number | None) -> Row:
        terms = {key: value for key, value in terms.items() if is_variable(key) and key[0][0] in cone}
        return Row("", terms, *(None if side is None else 0 for side in (low, high)))

    names, rows = list(model.variables), [moving(*row[1:]) for row in model.rows]
    if is_quadratic:
        hessian = hessian_and_slopes(products, {name: k for k, name in enumerate(names)})[0]
        rows += [moving({((names[k], 1),): n for k, n in each.items()}, 0, 0) for each in hessian.values()]
    if not (slopes := moving(goal, None, None).terms):
        return None
    verdict = decide(Model(cone, [row for row in rows if row.terms], slopes))
    return verdict.point if verdict.bound is not None and verdict.bound < 0 else None


def _directions_from(model: Model, point: _Assignment) -> Iterator[_Assignment | None]:
    """Yield a ray from any point, one of the linear program that is left at this one, and axes."""
    yield _linear_direction(model)
    linear = fixed(
        model, {name: point[name] for name, domain in model.variables.items() if is_bounded(domain)}
    )
    yield _linear_direction(fixed(linear, {name: point[name] for name in nonlinear_names(linear)}))
    names = (name for name in nonlinear_names(model) if not is_bounded(model.variables[name]))
    for name, step in itertools.product(itertools.islice(names, _MOST_AXES), (1, -1)):
        try:
            check_ray(model, {each: [value, step * (each == name)] for each, value in point.items()})
        except (CertificateError, LimitError):
            continue
        yield {name: step}


def _direction(model: Model, point: _Assignment | None) -> _Assignment | None:
    return (
        _linear_direction(model)
        if point is None
        else next(filter(None, _directions_from(model, point)), None)
    )


def _plan(structure: Structure, request: Request) -> Plan | None:
    if structure.is_lp or not structure.may_be_unbounded:
        return None
    cost = 0.01 if structure.size < 2000 else 3  # about a linear program, which a solver's first node is too
    return Plan(cost, seconds=float("inf"), evidence=Evidence.CHECKED, role=Role.ASSISTANT)


def _run(turn: Turn) -> None:
    model, start = turn.structure.model, turn.budget().start
    direction = OWN_PROCESS.call(_direction, model, start, clock=turn.clock)
    if direction is None:
        return
    if start is None:  # the program is unbounded if it has any point at all
        found = turn.solve(dataclasses.replace(model, objective={}))
        if isinstance(found, Proof):
            turn.report(Proof({**found.data, "steps": [{"rule": "feasibility"}, *found.data["steps"]]}))
        elif isinstance(found, Bound) and isinstance(found.bound, float):
            turn.report(found)
    if (start := turn.budget().start) is not None:
        turn.report(Ray(start, direction))


METHOD = Method("rays", "the search for a ray", _plan, _run, is_solver=False)
