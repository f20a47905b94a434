"""Solving a model in cases that cover its feasible points."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from polykern.certificates.definitions import Definition, composed
from polykern.certificates.fields import Meter
from polykern.core.clock import TimeUp
from polykern.core.model import Domain, Model, Row, Terms, between, is_feasible, make_row, monomial, names_in
from polykern.core.numbers import Number
from polykern.core.rows import is_bounded, is_fixed, span
from polykern.rings import QQ, Polynomial, PolynomialRing
from polykern.solving.method import Bound, Evidence, Point, cutoff_rows
from polykern.solving.schedule import Turn

# A solver walks through fewer points than this more quickly.
_FEW_POINTS = 2**16


class Case(NamedTuple):
    """A part of a model: its ``rows``, in which some variables have ``values``.

    A value is a number, or a polynomial in a new integer variable.
    """

    rows: Sequence[Row]
    values: Mapping[str, Terms] = {}


def at_point(rows: Sequence[Row], point: Mapping[str, Number]) -> Case:
    """Return the case in which some variables are numbers."""
    return Case(rows, {name: {(): value} for name, value in point.items()})


def is_equation(row: Row, model: Model) -> bool:
    """Tell whether a row is an equation in integer variables."""
    return row.low == row.high and all(model.variables[name].integer for name in names_in(row.terms))


def as_polynomials(polynomials: Sequence[Terms]) -> tuple[list[Polynomial], list[str]]:
    """Return some terms in one ring over QQ, and the variable that each of its generators stands for."""
    names = names_in(key for terms in polynomials for key in terms)
    own = {name: f"x{place}" for place, name in enumerate(names)}
    ring = PolynomialRing(QQ, len(names), list(own.values()))
    renamed = (
        {monomial((own[x], n) for x, n in key): a for key, a in terms.items()} for terms in polynomials
    )
    return list(map(ring._from_terms, renamed)), names


def is_large(names: Iterable[str], model: Model) -> bool:
    """Tell whether the box of some variables has too many points to try."""
    domains = [model.variables[name] for name in names]
    return not all(map(is_bounded, domains)) or math.prod(span(each) + 1 for each in domains) > _FEW_POINTS


def better_rows(turn: Turn) -> list[Row]:
    """Return the row that keeps to points that beat the incumbent or, with continuous variables, reach it."""
    model, cutoff = turn.structure.model, turn.budget().cutoff
    if cutoff is not None and turn.structure.continuous and model.objective:
        return [Row("objective", model.objective, None, cutoff)]
    return cutoff_rows(model, cutoff)


def _solve(turn: Turn, case: Case) -> Evidence:
    model, meter = turn.structure.model, Meter()
    box = {name: domain for name, domain in model.variables.items() if name not in case.values}
    parameters = names_in(key for terms in case.values.values() for key in terms)
    if case.values and not parameters:
        point = {name: terms.get((), 0) for name, terms in case.values.items()}
        if not all(between(value, *model.variables[name][:2]) for name, value in point.items()):
            return Evidence.SEARCH
        if all(map(is_fixed, box.values())):
            if is_feasible(model, point := point | {name: domain.low or 0 for name, domain in box.items()}):
                turn.report(Point(point))
            return Evidence.SEARCH
    bounds = [Row(name, {((name, 1),): 1}, *model.variables[name][:2]) for name in case.values]
    rows = [*case.rows, *bounds, *better_rows(turn)]
    rows = [make_row(name, composed(terms, case.values, meter), low, high) for name, terms, low, high in rows]
    box |= dict.fromkeys(parameters, Domain(None, None))
    part = Model(box, rows, composed(model.objective or {}, case.values, meter))
    found = turn.solve(
        part, definitions=[Definition(x, Domain(None, None), terms) for x, terms in case.values.items()]
    )
    return found.evidence if isinstance(found, Bound) else Evidence.SEARCH


def solve_cases(turn: Turn, cases: Iterable[Case]) -> Evidence:
    """Find the best point of each case, and return the weakest evidence for that."""
    evidence = Evidence.SEARCH
    for case in cases:
        if turn.clock.left() <= 0:
            raise TimeUp
        evidence = min(evidence, _solve(turn, case))
        if turn.is_settled():
            break
    return evidence


def report_cases(turn: Turn, cases: Iterable[Case], evidence: Evidence = Evidence.SEARCH) -> None:
    """Solve the last of the cases that cover the model, and report that no point beats the incumbent."""
    evidence = min(evidence, solve_cases(turn, cases))
    if not turn.is_settled():
        cutoff = turn.budget().cutoff
        turn.report(Bound(math.inf if cutoff is None else cutoff, evidence))
