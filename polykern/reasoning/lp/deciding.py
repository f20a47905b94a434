"""Deciding a linear program exactly: from the basis that HiGHS finds, or by the simplex if it is small."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from polykern.certificates.combinations import Multiple, upper_bound
from polykern.certificates.fields import Meter
from polykern.core.errors import LimitError, OutOfReachError
from polykern.core.model import Model, Row, Terms, Variable
from polykern.core.numbers import Number
from polykern.reasoning.lp.exact_basis import Basis
from polykern.reasoning.lp.exact_vectors import Array, Scaled, quotient
from polykern.reasoning.lp.proposing import Proposal, Proposer
from polykern.reasoning.lp.simplex import Relaxation

# The exact simplex is quicker than starting HiGHS up to this many rows.
_FEW_ROWS = 12
# HiGHS gets this many looks at the errors of a basis, before exact pivots go on alone.
_REFINEMENTS = 12
# Then the optimum may be far. A tableau takes many steps more quickly, for as long as it stays sparse.
_TABLEAU_WORK = 1_000_000


@dataclass(frozen=True)
class Verdict:
    """``"optimal"``, ``"infeasible"`` or ``"unbounded"``, with its evidence; or ``"unknown"``."""

    status: str
    #: Always exactly feasible.
    point: dict[str, Number] | None = None
    #: For :func:`lower_bound`. They prove the optimum; if "unknown", some bound, where there are any.
    #: If "infeasible", they bound 0 by a positive number, or there are none and a variable has no value.
    multiples: list[Multiple] = field(default_factory=list)
    #: If "unbounded", how the variables can move from the point without end; those left out stay.
    ray: dict[str, Number] = field(default_factory=dict)
    #: The bound that the multiples prove for the objective: if "optimal", the optimum.
    bound: Number | None = None


def lower_bound(
    terms: Terms, multiples: Sequence[Multiple], rows: Sequence[Row], box: Mapping[str, Variable]
) -> Number | None:
    """Return the bound from below that some multiples of rows prove for the terms, if they prove one."""
    try:
        most = upper_bound({key: -value for key, value in terms.items()}, multiples, rows, box, Meter())
    except LimitError:
        return None
    return None if most is None else -most


def decide(
    model: Model,
    start: Mapping[str, Number] | None = None,
    work: int | None = None,
    listen: Callable[[float | Verdict], object] | None = None,
) -> Verdict:
    """Minimise a linear model whose variables are all continuous.

    A small one is solved from ``start``. ``work`` limits the multiplications after HiGHS's first basis.
    ``listen`` gets the optimum that HiGHS claims, as a float, and then an "unknown" verdict whenever more is
    proved. The rows and bounds behind "infeasible" are always a minimal set.

    >>> x = (("x", 1),)
    >>> decide(Model({"x": Variable(0, None, False)}, [Row("c", {x: 3}, 1, None)], {x: 2})).multiples
    [Multiple(row=0, factor=Fraction(-2, 3), variable='')]
    """
    if any(low is not None and high is not None and low > high for low, high, _ in model.variables.values()):
        return Verdict("infeasible")
    for place, (_, _, low, high) in enumerate(model.rows):
        if low is not None and high is not None and low > high:
            return Verdict("infeasible", None, [Multiple(place, 1), Multiple(place, -1)])
    if len(model.rows) > _FEW_ROWS:
        # Some releases of highspy cannot be loaded once OR-Tools has loaded its own HiGHS.
        with contextlib.suppress(ImportError):
            return _Descent(model, listen).run(math.inf if work is None else work)
    return _by_simplex(model, start, work)


def _by_simplex(model: Model, start: Mapping[str, Number] | None, work: int | None) -> Verdict:
    program, status, least = Relaxation(model, start, work), None, None
    with contextlib.suppress(OutOfReachError):
        if not program.make_feasible():
            return Verdict("infeasible", None, program.multiples)
        status = "unknown"
        least = program.minimum(model.objective or {})
        status = "unbounded" if least is None else "optimal"
    if status is None:
        return Verdict("unknown")
    point = {name: program.value(name) for name in model.variables}
    return Verdict(status, point, program.multiples, program.ray, least)


class _Descent:
    """The way from the first basis of HiGHS to one that proves a status."""

    def __init__(self, model: Model, listen: Callable[[float | Verdict], object] | None) -> None:
        self._model, self._listen = model, listen
        self._proposer = Proposer(model)
        self._known = Verdict("unknown")
        self._best: Number | None = None

    def run(self, work: float) -> Verdict:
        estimate = self._proposer.estimate()
        if self._listen and estimate is not None:
            with contextlib.suppress(OverflowError):
                self._listen(float(estimate))
        proposal, by_index = self._proposer.first(), False
        seen: set[int] = set()
        for turn in itertools.count():
            basis = proposal.basis
            # Once pivots lead back to a basis, Bland's rule takes over, which cannot cycle.
            by_index = by_index or (turn > _REFINEMENTS and basis.key() in seen)
            seen.add(basis.key())
            # What HiGHS calls optimal is rarely refuted by one row, so that solve is put off.
            step = self._optimum(basis) if proposal.status == "optimal" else self._step(proposal, by_index)
            if isinstance(step, Verdict):
                return step
            self._learn(basis)
            if turn:
                work -= basis.work()
            if work <= 0:
                break
            if turn < _REFINEMENTS:
                proposal = self._proposer.refined(basis)
                if proposal.basis.key() not in seen:
                    continue
            elif turn == _REFINEMENTS:
                verdict = _by_simplex(self._model, self._named(basis.vertex), int(min(work, _TABLEAU_WORK)))
                if verdict.status != "unknown":
                    return verdict
            if step is None:
                step = self._step(
                    proposal if proposal.basis is basis else Proposal("unknown", basis, None), by_index
                )
            if isinstance(step, Verdict):
                return step
            proposal = Proposal("unknown", step(), None)
        return self._known

    def _optimum(self, basis: Basis) -> Verdict | None:
        if len(basis.violated) or len(basis.improving):
            return None
        multiples = basis.form.multiples(basis.costs)
        return Verdict("optimal", self._named(basis.vertex), multiples, bound=basis.value())

    def _step(self, proposal: Proposal, by_index: bool) -> Verdict | Callable[[], Basis]:
        """Return what a basis proves, or else a pivot that leads on from it."""
        _, basis, shares = proposal
        if len(basis.violated):
            errors = -np.minimum(*basis.rooms) if shares is None else shares
            leaving = _chosen(basis.violated, errors, by_index)
            row = basis.tableau_row(leaving)
            if (basis.form.least(row.entries) or 0) > 0:
                return Verdict("infeasible", None, basis.form.multiples(row))
            return lambda: basis.after_dual_step(leaving, row, by_index)
        if optimum := self._optimum(basis):
            return optimum
        entering = _chosen(basis.improving, basis.costs.entries if shares is None else shares, by_index)
        edge = basis.edge(entering)
        if not len(basis.stops(edge)):
            ray = {name: rate for name, rate in self._named(edge).items() if rate}
            return Verdict("unbounded", self._named(basis.vertex), ray=ray)
        return lambda: basis.after_primal_step(entering, edge)

    def _learn(self, basis: Basis) -> None:
        """Keep a basis's point and bound, where they are the best so far."""
        known = self._known
        if not len(basis.violated) and (self._best is None or basis.value() < self._best):
            known, self._best = replace(known, point=self._named(basis.vertex)), basis.value()
        if (bound := basis.bound()) is not None and (known.bound is None or bound > known.bound):
            known = replace(known, multiples=basis.form.multiples(basis.costs), bound=bound)
        if self._listen and known is not self._known:
            self._listen(known)
        self._known = known

    def _named(self, values: Scaled) -> dict[str, Number]:
        return {
            name: quotient(entry, values.unit)
            for name, entry in zip(self._model.variables, values.entries.tolist())
        }


def _chosen(columns: Array, sizes: Array, by_index: bool) -> int:
    return int(columns[0 if by_index else np.argmax(np.abs(sizes[columns]))])
