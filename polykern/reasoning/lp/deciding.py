"""Deciding a linear program exactly: by checking the basis that HiGHS finds, or else by the exact simplex."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from polykern.certificates.combinations import Multiple, upper_bound
from polykern.certificates.fields import Meter
from polykern.core.errors import LimitError, OutOfReachError
from polykern.core.model import Model, Row, Terms, Variable, evaluate, is_feasible
from polykern.core.numbers import Number
from polykern.reasoning.lp.floating import FloatingLP
from polykern.reasoning.lp.simplex import Relaxation

# The exact simplex is quicker than starting HiGHS up to this many rows.
_FEW_ROWS = 12


class Verdict(NamedTuple):
    """``"optimal"``, ``"infeasible"`` or ``"unbounded"``, proved; or ``"unknown"``. A point is feasible."""

    status: str
    point: dict[str, Number] | None = None


def lower_bound(
    terms: Terms, multiples: Sequence[Multiple], rows: Sequence[Row], box: Mapping[str, Variable]
) -> Number | None:
    """Return the bound from below that some multiples of rows prove for the terms, if they prove one."""
    try:
        most = upper_bound({key: -value for key, value in terms.items()}, multiples, rows, box, Meter())
    except LimitError:
        return None
    return None if most is None else -most


def decide(model: Model, start: Mapping[str, Number] | None = None, work: int | None = None) -> Verdict:
    """Minimise a linear model whose variables are all continuous; ``work`` limits the exact simplex."""
    known = None
    if len(model.rows) > _FEW_ROWS:
        # Some releases of highspy cannot be loaded once OR-Tools has loaded its own HiGHS.
        with contextlib.suppress(ImportError):
            status, vertex = _by_basis(model)
            if status != "unknown":
                return Verdict(status, vertex)
            known = vertex if vertex is not None and is_feasible(model, vertex) else None
            start = vertex or start
    program = Relaxation(model, start, work)
    try:
        if not program.make_feasible():
            return Verdict("infeasible")
        status = "unbounded" if program.minimum(model.objective or {}) is None else "optimal"
    except OutOfReachError:
        return Verdict("unknown", known)
    return Verdict(status, {name: program.value(name) for name in model.variables})


def _by_basis(model: Model) -> tuple[str, dict[str, Number] | None]:
    """Return a proved status, or "unknown" with a vertex that may not be feasible."""
    program, goal = FloatingLP(model), model.objective or {}
    for name in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
        program.highs.setOptionValue(name, 1e-10)
    status = program.minimize()
    if status == "infeasible":
        if any(
            (lower_bound({}, each, model.rows, model.variables) or 0) > 0 for each in program.refutations()
        ):
            return status, None
    elif status == "optimal" and (vertex := program.exact_vertex()) is not None:
        multiples = program.exact_multiples() if is_feasible(model, vertex) else None
        if multiples is not None and lower_bound(goal, multiples, model.rows, model.variables) == evaluate(
            goal, vertex
        ):
            return status, vertex
        return "unknown", vertex
    return "unknown", None
