"""A curve of feasible points along which the objective improves without end."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from polykern.certificates.definitions import composed
from polykern.certificates.fields import Meter, demand
from polykern.core.model import Model, Terms, between, degree
from polykern.core.numbers import Number, shorten

#: Each variable as a polynomial in t, by its coefficients from the constant on.
Curve: TypeAlias = Mapping[str, Sequence[Number]]


def in_t(coefficients: Sequence[Number]) -> Terms:
    """Return the polynomial in t with these coefficients."""
    return {(("t", n),) if n else (): value for n, value in enumerate(coefficients) if value}


def check_ray(model: Model, curve: Curve) -> None:
    """Refuse a curve unless its points are feasible for all large integers t, and grow ever better."""
    values, meter = {name: in_t(curve[name]) for name in model.variables}, Meter()
    for name, (low, high, integer) in model.variables.items():
        demand(_ends_between(values[name], low, high), f"the ray leaves the bounds of {shorten(name)}")
        is_whole = all(value.denominator == 1 for value in curve[name])
        demand(is_whole or not integer, f"the ray does not keep {shorten(name)} an integer")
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
