"""Quadratic programs, bounded by tangents. Convex ones suit it best; others pay for their bend on the box."""

from __future__ import annotations

import numpy as np

from polykern.core.model import BINARY, Model, Terms, degree, names_in
from polykern.core.rows import magnitude
from polykern.solving.findings import Trust
from polykern.solving.method import Method, Plan, Request, Role, Turn
from polykern.solving.methods.convex.relaxing import in_floats
from polykern.solving.methods.convex.squares import least_eigenvalue
from polykern.solving.methods.convex.tangents import search
from polykern.solving.shape import Shape

# Its matrices are dense.
_MOST_VARIABLES, _MOST_ROWS, _MOST_ENTRIES = 600, 5000, 4_000_000
# Doubles hold the integers of its boxes.
_FARTHEST = 2**48
# An eigenvalue this little below 0, as a share of the largest, comes from rounded data.
_ROUNDING = 1e-5


def _eigenvalue(terms: Terms, sign: int) -> float:
    products = {key: value for key, value in terms.items() if degree([key]) == 2}
    hessian = in_floats(products, {name: k for k, name in enumerate(names_in(products))})[0]
    return least_eigenvalue(sign * hessian) if np.any(hessian) else 0


def convexity(model: Model) -> list[float]:
    """Return the least eigenvalue of the objective and of each side of a quadratic row, by floating point."""
    sides = (
        (terms, sign)
        for _, terms, low, high in model.rows
        if degree(terms) == 2
        for sign, side in ((1, high), (-1, low))
        if side is not None
    )
    return [_eigenvalue(*each) for each in [(model.objective or {}, 1), *sides]]


def _is_convex_given_integers(model: Model) -> bool:
    """Tell whether the objective looks convex in its continuous variables, each of which has a square."""
    goal, kinds = model.objective or {}, model.variables
    products = [key for key in goal if degree([key]) == 2]
    has_squares = all(((name, 2),) in goal for name in names_in(products) if not kinds[name].integer)
    block = {key: goal[key] for key in products if not any(kinds[name].integer for name, _ in key)}
    return has_squares and _eigenvalue(block, 1) > -_ROUNDING


def refusal(shape: Shape) -> str | None:
    """Say why a region is not one for tangents."""
    model = shape.model
    if not any(degree([key]) == 2 for key in shape.products) or degree(model.objective or {}) > 2:
        return "takes only programs of degree 2"
    curved_rows = [row for row in model.rows if degree(row.terms) > 1]
    count = len(model.variables)
    if count > _MOST_VARIABLES or len(model.rows) > _MOST_ROWS or count**2 * len(curved_rows) > _MOST_ENTRIES:
        return "takes only programs that are small enough for dense matrices"
    if any(magnitude(kind) > _FARTHEST for kind in model.variables.values() if kind.integer):
        return "takes no integer variable with a bound past 2^48"
    if not set(shape.continuous).isdisjoint(name for row in curved_rows for name in names_in(row.terms)):
        return "takes continuous variables only in linear rows and the objective"
    return None


def is_convex(shape: Shape) -> bool:
    """Tell whether the objective and all quadratic rows look convex, but for rounding."""
    return min(shape.fact(convexity)) > -_ROUNDING


def has_convex_objective(shape: Shape) -> bool:
    """Tell the same of the objective alone."""
    return shape.fact(convexity)[0] > -_ROUNDING


def _plan(shape: Shape, request: Request) -> Plan | str | None:
    if cause := refusal(shape):
        return cause
    objective, *rows = shape.fact(convexity)
    is_curved = degree(shape.model.objective or {}) == 2
    if set(shape.open).difference(shape.continuous) and not (is_curved and objective > _ROUNDING**2):
        return None  # the tree may have no end
    if has_convex_objective(shape) and (is_curved or max(rows, default=-1) > -_ROUNDING):
        is_binary = all(shape.model.variables[name] == BINARY for name in shape.free)
        if is_convex(shape) and is_curved and not is_binary:
            return Plan(0.3, 16, Trust.CHECKED, Role.PROVER)
        return Plan(0.3 if shape.continuous else 5, 2, Trust.CHECKED, Role.PROVER, luck=0.22)
    if shape.continuous and len(shape.curved) > 0 and shape.fact(_is_convex_given_integers):
        return Plan(0.3, 8, Trust.CHECKED, Role.PROVER)
    if not shape.is_finite:
        return "takes a program that is not convex only on bounded integers" if shape.curved else None
    return Plan(8, 1.5, Trust.CHECKED, Role.PROVER)


def _run(turn: Turn) -> None:
    turn.search(search)


METHOD = Method("convex", "the search by tangents", _plan, _run)
