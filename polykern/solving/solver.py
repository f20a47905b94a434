"""Solving a model: choose the route by its kind, and say what was proved."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from typing import Any, NamedTuple

from polykern.certificates.switches import switched
from polykern.core.errors import InputError, SolverError
from polykern.core.intervals import terms_range
from polykern.core.model import Model, evaluate
from polykern.core.numbers import Number, to_integer, to_number
from polykern.core.rows import continuous_names, nonlinear_names, open_names, plain
from polykern.core.worker import Clock, TimeUp
from polykern.engine.effort import effort_named
from polykern.solving import preparing
from polykern.solving.backends.catalogue import CPSAT, HIGHS, SCIP_EXACT, chosen
from polykern.solving.enclosure import has_ray
from polykern.solving.implied import with_implied_integers
from polykern.solving.methods import refusal
from polykern.solving.open_ends import settle_integers
from polykern.solving.portfolio import settle
from polykern.solving.progress import showing_progress
from polykern.solving.search import Outcome, Request, Search, Undecided

# An exact linear program with this many rows takes a moment.
_FEW_ROWS = 50
# After the time limit, a bound may take this much longer.
_BOUND_SECONDS = 1


class Answer(NamedTuple):
    """The fields of :class:`polykern.Solution`."""

    status: str
    value: Number | None
    point: dict[str, Number] | None
    proved: bool
    solver: str
    reason: str
    bound: Number | None


def request_of(solver: Any, effort: Any, max_bits: Any, threads: Any, proof_time: Any) -> Request:
    """Return the arguments of ``solve``, or name the one that is wrong."""
    effort_named(effort)  # refuses an unknown one, even where nothing is compressed
    return Request(
        backend=None if solver is None else chosen(solver),
        effort=effort,
        max_bits=None if max_bits is None else to_integer(max_bits, "max_bits", 2),
        threads=to_integer(threads, "threads", 1),
        proof_time=None if proof_time is None else _seconds(proof_time, "proof_time"),
    )


def _seconds(value: Any, what: str) -> float:
    if value is None or (isinstance(value, float | str) and value in (math.inf, "inf")):
        return math.inf
    seconds = to_number(value, what)
    if seconds < 0:
        raise InputError(f"{what} must not be negative")
    return float(min(seconds, 10**12))


def solve_model(
    original: Model, request: Request, time_limit: Any = None, progress: bool | None = None
) -> Answer:
    """Solve a model; :meth:`polykern.Program.solve` explains the arguments."""
    clock, model = Clock(_seconds(time_limit, "time_limit")), plain(original)
    is_integer = model is None or not continuous_names(model)
    if is_integer and request.backend is None and request.proof_time is None:
        request = request._replace(proof_time=math.inf)  # an integer program's status is always proved
    search, reason = Search(original, request, clock), ""
    try:
        with showing_progress(search, progress):
            status, proved = Outcome("infeasible") if model is None else _settle(search, model)
    except TimeUp:
        status, proved = "unknown", False
        reason = "the time limit was reached; allow more time (--time-limit) or more cores (--threads)"
    except Undecided as cause:
        status, proved, reason = "unknown", False, str(cause)
    used = search.used or (CPSAT if is_integer else HIGHS)
    if model is not None and search.best is not None and not model.objective:  # every point is as good
        status, proved, reason = "optimal", True, ""
    elif not proved and status != "unknown":
        reason = f"the status rests on the floating-point tolerances of {used.title}; {_proof_advice(model)}"
    point = search.best
    value = None if point is None or status == "unbounded" else evaluate(original.objective or {}, point)
    bound = value if proved or model is None else _last_bound(search, model)
    if value is not None and value == bound:
        status, proved, reason = "optimal", True, ""
    return Answer(status, value, point, proved, used.name, reason, bound)


def _proof_advice(model: Model | None) -> str:
    if model is not None and (names := nonlinear_names(switched(model).model)):
        return f"no exact method here takes the products of {names[0]}"
    advice = "allow more time for the proof (--proof-time)"
    return advice if SCIP_EXACT.is_installed() else f"{advice}, or install SCIP for its exact mode"


def _last_bound(search: Search, model: Model) -> Number | None:
    """Return the best bound that is proved; if no method gave one, that of the relaxation or of the box."""
    if search.bound is None and search.best is not None:
        with contextlib.suppress(TimeUp, SolverError):
            bound = search.exactly(preparing.relaxation_bound, model, clock=Clock(_BOUND_SECONDS))
            if bound is not None:
                search.note_bound(model, bound)
    if (least := terms_range(model.objective or {}, model.variables)[0]) is not None:
        search.note_bound(model, least)
    return search.proved_bound()


def _settle(search: Search, model: Model) -> Outcome:
    """Return the status of the plain model."""
    if continuous_names(model):
        marked = with_implied_integers(model)
        if marked is None:
            return Outcome("infeasible")
        if not continuous_names(marked):
            integral = plain(marked)
            return Outcome("infeasible") if integral is None else _settle(search, integral)
    named = search.request.backend
    if named is not None and (cause := refusal(named, model)):
        raise SolverError(cause)
    if continuous_names(model):
        return _settle_mixed(search, model)
    try:
        return settle_integers(search, model)
    except Undecided:
        # Conditions on integers without bounds need none in the branch and bound of mixed programs.
        if (
            named is None
            and open_names(model)
            and nonlinear_names(model)
            and not nonlinear_names(switched(model).model)
        ):
            return _settle_mixed(search, model)
        raise


def _settle_mixed(search: Search, model: Model, doubting_rays: bool = False) -> Outcome:
    status, proved = settle(search, model, doubting_rays=doubting_rays)
    if status == "infeasible" and search.best is not None:
        raise Undecided("the solver called the program infeasible, though it has a point; try another solver")
    if proved:
        return Outcome(status)
    if status == "unbounded" and search.best is None:  # a solver's "unbounded" may be infeasible
        status, proved = settle(search, dataclasses.replace(model, objective={}), is_whole=False)
        if status == "infeasible":
            return Outcome(status, proved)
        status = "unbounded"
    suspect = status == "unbounded" or (len(model.rows) <= _FEW_ROWS and open_names(model))
    if search.best is not None and suspect and search.exactly(has_ray, model, search.best):
        return Outcome("unbounded")
    if status == "unbounded":
        return _settle_mixed(search, model, doubting_rays=True)
    return Outcome(status, proved=False)
