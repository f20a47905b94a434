"""Deciding a linear program exactly: by checking the basis that HiGHS finds, or else by the exact simplex."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from polykern.certificates.combinations import Multiple, upper_bound
from polykern.certificates.fields import Meter
from polykern.core.errors import LimitError, OutOfReachError
from polykern.core.model import Model, Row, Terms, Variable, evaluate, is_feasible
from polykern.core.numbers import Number
from polykern.reasoning.lp.floating import FloatingLP
from polykern.reasoning.lp.simplex import Relaxation

# The exact simplex is quicker than starting HiGHS up to this many rows.
_FEW_ROWS = 12


@dataclass(frozen=True)
class Verdict:
    """``"optimal"``, ``"infeasible"`` or ``"unbounded"``, with its evidence; or ``"unknown"``.

    It unpacks as its status and its point.
    """

    status: str
    #: Always exactly feasible.
    point: dict[str, Number] | None = None
    #: For :func:`lower_bound`. They prove the optimum; if "unknown", some bound, where there are any.
    #: If "infeasible", they bound 0 by a positive number, or there are none and a variable has no value.
    multiples: list[Multiple] = field(default_factory=list)
    #: If "unbounded", how the variables can move from the point without end; those left out stay.
    ray: dict[str, Number] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Any]:
        return iter((self.status, self.point))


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
    known = Verdict("unknown")
    if len(model.rows) > _FEW_ROWS:
        # Some releases of highspy cannot be loaded once OR-Tools has loaded its own HiGHS.
        with contextlib.suppress(ImportError):
            known, vertex = _by_basis(model)
            if known.status != "unknown":
                return known
            start = vertex or start
    program = Relaxation(model, start, work)
    try:
        if not program.make_feasible():
            return Verdict("infeasible", None, program.multiples)
        least = program.minimum(model.objective or {})
    except OutOfReachError:
        return known
    point = {name: program.value(name) for name in model.variables}
    if least is None:
        return Verdict("unbounded", point, ray=program.ray)
    return Verdict("optimal", point, program.multiples)


def _by_basis(model: Model) -> tuple[Verdict, dict[str, Number] | None]:
    """Return what the basis of HiGHS proves, and its vertex, which may not be feasible."""
    program, goal = FloatingLP(model), model.objective or {}
    for name in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
        program.highs.setOptionValue(name, 1e-10)
    status = program.minimize()
    if status == "infeasible":
        for multiples in program.refutations():
            if (lower_bound({}, multiples, model.rows, model.variables) or 0) > 0:
                return Verdict(status, None, multiples), None
    elif status == "optimal" and (vertex := program.exact_vertex()) is not None:
        point = vertex if is_feasible(model, vertex) else None
        multiples = program.exact_multiples() or []
        bound = lower_bound(goal, multiples, model.rows, model.variables)
        is_proved = point is not None and bound == evaluate(goal, point)
        return Verdict(status if is_proved else "unknown", point, [] if bound is None else multiples), vertex
    return Verdict("unknown"), None
