"""Solving a program: compress, split, solve, and check the point exactly against the original."""

from __future__ import annotations

import dataclasses
import math
from typing import Any, NamedTuple

from polykern.compression.inference import narrowed
from polykern.core.errors import InputError, SolverError
from polykern.core.model import Model, Monomial, evaluate, is_variable
from polykern.core.numbers import Number, shorten, to_integer, to_number
from polykern.core.rows import all_terms, is_discrete, nonlinear_names, plain
from polykern.engine.effort import effort_named
from polykern.solving.backends.catalogue import Backend, chosen
from polykern.solving.enclosure import has_ray, open_names
from polykern.solving.open_ends import settle_integers
from polykern.solving.run import Search, Undecided
from polykern.solving.worker import Clock, TimeUp

_LENSTRA_VARIABLES = 30


class Answer(NamedTuple):
    """The fields of :class:`polykern.Solution`."""

    status: str
    value: Number | None = None
    point: dict[str, Number] | None = None
    proved: bool = False
    solver: str = ""
    reason: str = ""


def solve_model(
    original: Model, solver: str | None, time_limit: float | None, effort: str, max_bits: int | None
) -> Answer:
    """Solve a model; :meth:`polykern.Program.solve` explains the arguments."""
    effort_named(effort)  # refuses an unknown one, even where nothing is compressed
    bits = None if max_bits is None else to_integer(max_bits, "max_bits", 2)
    clock, model = Clock(_seconds(time_limit)), plain(original)
    if solver is None:
        solver = "cpsat" if model is None or not _continuous(model) else "scip" if _curved(model) else "highs"
    search = Search(original, chosen(solver), clock, effort, bits)
    if model is None:
        return Answer("infeasible", proved=True, solver=search.backend.name)
    _require_able(search.backend, model)
    try:
        status, proved = _settle(search, model)
        reason = "" if proved else f"the status rests on the floating-point tolerances of {search.used.title}"
    except TimeUp:
        status, proved, reason = "unknown", False, "the time limit was reached"
    except Undecided as cause:
        status, proved, reason = "unknown", False, str(cause)
    point = search.best
    if point is not None and not model.objective:  # every feasible point is as good
        status, proved, reason = "optimal", True, ""
    value = None if point is None or status == "unbounded" else evaluate(original.objective or {}, point)
    return Answer(status, value, point, proved, search.used.name, reason)


def _seconds(time_limit: Any) -> float | None:
    if time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf):
        return None
    seconds = to_number(time_limit, "time_limit")
    if seconds < 0:
        raise InputError("time_limit must not be negative")
    return float(min(seconds, 10**12))


def _continuous(model: Model) -> list[str]:
    return [
        name
        for name, (low, high, integer) in model.variables.items()
        if not integer and (low is None or low != high)
    ]


def _products(model: Model) -> list[Monomial]:
    return [key for terms in all_terms(model) for key in terms if not is_variable(key)]


def _curved(model: Model) -> list[Monomial]:
    """List the products that hold a continuous or unbounded variable."""
    return [key for key in _products(model) if not is_discrete([key], model.variables)]


def _require_able(backend: Backend, model: Model) -> None:
    """Refuse a kind of program that the solver cannot take, and name one that can."""
    continuous, products = _continuous(model), _products(model)
    curved = _curved(model) if continuous else []
    cause = remedy = ""
    if backend.exact and continuous:
        cause, remedy = (
            f"takes only integer variables, and {shorten(continuous[0])} is continuous",
            "scip" if curved else "highs",
        )
    elif curved and not backend.multiplies:
        name = next(name for name, _ in curved[0] if not is_discrete([((name, 1),)], model.variables))
        cause, remedy = (
            f"takes products only of bounded integer variables, and {shorten(name)} is not one",
            "scip",
        )
    elif backend.sizes is None and products:
        cause, remedy = (
            f"takes only linear programs, and {shorten(nonlinear_names(model)[0])} is in a product",
            "cpsat",
        )
    elif backend.sizes is None:
        free = sum(low is None or low != high for low, high, _ in model.variables.values())
        if free > _LENSTRA_VARIABLES:
            cause, remedy = f"takes at most {_LENSTRA_VARIABLES} variables, not {free}", "cpsat"
    if cause:
        raise SolverError(f'{backend.title} {cause}; use solver="{remedy}" (--solver {remedy})')


def _settle(search: Search, model: Model) -> tuple[str, bool]:
    """Return the status of the plain model, and whether it is proved."""
    if not _continuous(model):
        return settle_integers(search, model)
    region = narrowed(model)
    if region is None:
        return "infeasible", True
    status = search.solve(region)
    any_point = dataclasses.replace(region, objective={})
    if status == "unbounded" and search.best is None and search.solve(any_point) == "infeasible":
        status = "infeasible"
    suspect = status == "unbounded" or (len(model.rows) <= 50 and open_names(region))
    if search.best is not None and suspect and search.exactly(has_ray, model, search.best):
        return "unbounded", True
    if status == "unbounded":
        raise Undecided(f"{search.used.title} found no limit to the objective, but that could not be proved")
    if status == "infeasible" and search.best is not None:
        raise Undecided(f"{search.used.title} called the program infeasible, though it has a point")
    return status, False
