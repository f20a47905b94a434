"""Equations that leave finitely many points, which a Gröbner basis lists."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator

from polykern.core.model import Model, Row, degree, is_linear, less_constant, names_in
from polykern.rings import ZZ
from polykern.solving.method import OWN_PROCESS, Evidence, Method, Plan, Request, Role, Structure
from polykern.solving.methods.equations.cases import (
    as_polynomials,
    at_point,
    is_equation,
    is_large,
    report_cases,
)
from polykern.solving.schedule import Turn

_MOST_VARIABLES, _MOST_SOLUTIONS, _TRIES = 24, 2**14, 4


def _square_systems(model: Model) -> Iterator[list[Row]]:
    """Yield the equations in the most frequent variables, whenever there are as many as variables."""
    equations = [(row, set(names_in(row.terms))) for row in model.rows if is_equation(row, model)]
    counts = Counter(name for row, _ in equations for name in names_in(row.terms))
    names, last = [name for name, _ in counts.most_common(_MOST_VARIABLES)], 0
    equations = [(row, held) for row, held in equations if held <= set(names)]
    for count in range(1, len(names) + 1):
        rows = [row for row, held in equations if held <= set(names[:count])]
        used = names_in(key for row in rows for key in row.terms)
        is_new, last = len(rows) > last, len(rows)
        if is_new and len(rows) >= len(used) and is_large(used, model):
            # Bézout's bound
            points = math.prod(sorted(degree(row.terms) for row in rows)[: len(used)])
            if points <= _MOST_SOLUTIONS and not all(is_linear(row.terms) for row in rows):
                yield rows


def _systems(model: Model) -> list[list[Row]]:
    return list(itertools.islice(_square_systems(model), _TRIES))


def _integer_points(systems: list[list[Row]]) -> list[dict[str, int]] | None:
    """Return the integer solutions of the first system that has finitely many complex ones."""
    for rows in systems:
        polynomials, names = as_polynomials([less_constant(row.terms, row.low or 0) for row in rows])
        ideal = polynomials[0].parent().ideal(polynomials)
        if ideal.dimension() <= 0:
            return [dict(zip(names, map(int, point.values()))) for point in ideal.variety(ZZ)]
    return None


def _plan(structure: Structure, request: Request) -> Plan | None:
    if structure.products and len(structure.fact(_systems)):
        return Plan(
            cost=0.27, seconds=4 if structure.is_finite else 10, evidence=Evidence.SEARCH, role=Role.PROVER
        )
    return None


def _run(turn: Turn) -> None:
    points = OWN_PROCESS.call(_integer_points, turn.structure.fact(_systems), clock=turn.clock)
    if points is not None:
        report_cases(turn, (at_point(turn.structure.model.rows, point) for point in points))


METHOD = Method("varieties", "the Gröbner basis of the equations", _plan, _run, is_solver=False)
