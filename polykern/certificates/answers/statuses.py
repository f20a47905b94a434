"""Checking the status that a certificate claims: by a point, and a ray or a branch-and-bound tree."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from polykern.certificates.answers.leaves import LeafChecker
from polykern.certificates.answers.presolve import DualBound, Presolved, after_step, first_presolved
from polykern.certificates.answers.squares import SpinForm, SquaresChecker
from polykern.certificates.definitions import composed
from polykern.certificates.fields import Meter, demand, rational, sequence, typed
from polykern.certificates.linear_form import IndicatorForm, linear_form
from polykern.certificates.replay import about
from polykern.core.model import Model, Terms, between, cost_at, degree, first_failure
from polykern.core.numbers import Number, shorten

#: Each variable as a polynomial in t, by its coefficients from the constant on.
Curve: TypeAlias = Mapping[str, Sequence[Number]]


def in_t(coefficients: Sequence[Number]) -> Terms:
    """Return the polynomial in t with these coefficients."""
    return {(("t", n),) if n else (): value for n, value in enumerate(coefficients) if value}


def check_ray(model: Model, curve: Curve) -> None:
    """Refuse a curve unless its points are feasible for all large integers t, and grow ever better."""
    values, meter = {name: in_t(curve[name]) for name in model.variables}, Meter()
    for name, (low, high, is_integer) in model.variables.items():
        demand(_ends_between(values[name], low, high), f"the ray leaves the bounds of {shorten(name)}")
        is_whole = all(value.denominator == 1 for value in curve[name])
        demand(is_whole or not is_integer, f"the ray does not keep {shorten(name)} an integer")
    for name, terms, low, high in model.rows:
        demand(
            _ends_between(composed(terms, values, meter), low, high), f"the ray leaves row {shorten(name)}"
        )
    goal = composed(model.objective or {}, values, meter)
    improves = degree(goal) > 0 and (goal[max(goal)] > 0) == model.maximize
    demand(improves, "the objective does not improve without end along the ray")


def _ends_between(polynomial: Terms, low: Number | None, high: Number | None) -> bool:
    if degree(polynomial) <= 0:
        return between(polynomial.get((), 0), low, high)
    return (high if polynomial[max(polynomial)] > 0 else low) is None


#: Each step may take `checker_work`, so there is a limit to their number.
MOST_STEPS = 100


def leaf_bounds(presolved: Presolved, proof: Mapping[str, Any]) -> Iterator[DualBound]:
    """Yield a bound for each leaf of a proof. No point of the original costs less than the least of them."""
    steps = sequence(proof.get("steps"), "the steps")
    demand(len(steps) <= MOST_STEPS, f"the proof has more than {MOST_STEPS} steps")
    for step in steps:
        presolved = after_step(presolved, step)
    if presolved.model is None:
        yield presolved.cost_bound(math.inf)
        return
    leaves: Any
    if "excluded" in proof:
        leaves = SquaresChecker(SpinForm(presolved.model), proof["excluded"])
    else:
        form = linear_form(presolved.model) if proof.get("linear") else IndicatorForm(presolved.model, [])
        leaves = LeafChecker(form, proof.get("squares"))
    # For each split above the present node: the parts that are still to come, and what undoes the present
    # one.
    path: list[tuple[list[Any], Any]] = []
    is_covered = False
    for entry in sequence(proof.get("tree"), "the tree"):
        demand(not is_covered, "the tree goes on after its last leaf")
        if type(entry) is not dict:
            first, second = leaves.parts(entry)
            path.append(([second], leaves.enter(first)))
            continue
        yield presolved.cost_bound(leaves.bound(entry))
        is_covered = True
        while path and is_covered:
            waiting, undoing = path.pop()
            leaves.enter(undoing)
            if waiting:
                path.append(([], leaves.enter(waiting[0])))
                is_covered = False
    demand(is_covered, "the tree ends before it covers the box")


def version_of(proof: Mapping[str, Any]) -> int:
    """Return the first version of the format that has all rules of a proof."""
    has_spins = "excluded" in proof or any(step["rule"] == "spins" for step in proof.get("steps", ()))
    leaves = (entry for entry in proof.get("tree", ()) if type(entry) is dict)
    return 4 if has_spins or any("sweep" in leaf or "products" in leaf for leaf in leaves) else 3


STATUSES = ("optimal", "infeasible", "unbounded")


def checked_answer(model: Model, answer: Any) -> tuple[str, dict[str, Number] | None]:
    """Return the status and the point that a certificate proves, or refuse it."""
    with about("the certificate does not prove its answer for this program"):
        status = typed(typed(answer, dict, "the answer").get("status"), str, "the status")
        demand(status in STATUSES, f"there is no status {shorten(status)}")
        point, cost = None, math.inf
        if status != "infeasible":
            point = {
                name: rational(value, "a value") for name, value in _by_name(answer, "point", model).items()
            }
            demand((failure := first_failure(model, point)) is None, f"its point does not meet {failure}")
            cost = cost_at(model, point)  # type: ignore[assignment]
        if status == "unbounded":
            curve = {
                name: [rational(value, "a coefficient of the ray") for value in sequence(values, "the ray")]
                for name, values in _by_name(answer, "ray", model).items()
            }
            check_ray(model, curve)
        else:
            check_bound(model, typed(answer.get("proof"), dict, "the proof"), cost)
        return status, point


def _by_name(answer: Mapping[str, Any], field: str, model: Model) -> dict[str, Any]:
    values = typed(answer.get(field), dict, f"the {field}")
    for name in sorted(values.keys() ^ model.variables.keys()):
        demand(False, f"only one of its {field} and the program has the variable {shorten(name)}")
    return {name: values[name] for name in model.variables}


def check_bound(model: Model, proof: Mapping[str, Any], cost: DualBound) -> None:
    """Refuse a proof unless it shows that no point costs less."""
    missing = "a feasible point" if cost == math.inf else "a better point"
    for count, bound in enumerate(leaf_bounds(first_presolved(model), proof), 1):
        demand(bound >= cost, f"leaf {count} of its tree does not rule out {missing}")
