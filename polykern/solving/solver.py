"""Solving a model: run the schedule, and put what the ledger knows into words."""

from __future__ import annotations

from typing import Any, NamedTuple

from polykern.certificates import Certificate
from polykern.certificates.answers.trees import version_of
from polykern.core import worker
from polykern.core.clock import Clock, TimeUp, deadline
from polykern.core.errors import MissingPackageError, SolverError
from polykern.core.model import Model, term_count
from polykern.core.numbers import Number, shorten, to_integer, to_seconds
from polykern.engine.effort import effort_named
from polykern.solving import catalogue, narrowing
from polykern.solving.duals import duals_of
from polykern.solving.findings import Trust
from polykern.solving.ledger import Claim, Ledger
from polykern.solving.method import OWN_PROCESS, Method, Plan, Request
from polykern.solving.progress import showing_progress
from polykern.solving.schedule import Schedule

_WORTH_A_HEAD_START = 1000  # terms
# Work in this process is broken off this long after the time limit.
_GRACE_SECONDS = 0.5
_TIME_UP = "the time limit was reached; allow more time (--time-limit) or more cores (--threads)"


class Answer(NamedTuple):
    """The fields of :class:`polykern.Solution`; ``duals`` goes by the positions of the rows."""

    status: str
    value: Number | None
    point: dict[str, Number] | None
    proved: bool
    solver: str
    reason: str
    bound: Number | None
    solver_bound: Number | None = None
    certificate: Certificate | None = None
    trusted: str = ""
    solver_status: str | None = None
    duals: list[Number] | None = None
    reduced_costs: dict[str, Number] | None = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. ``answer`` has what was found until then, and ``solution`` has it for users."""

    def __init__(self, answer: Answer) -> None:
        super().__init__()
        self.answer = answer
        self.solution: Any = None


def prepare(solver: str | None) -> None:
    """Let the process that is likely to be needed start, while this one reads or simplifies a model."""
    if solver not in ("cpsat", "scip"):
        worker.start(OWN_PROCESS.name, OWN_PROCESS.module, catalogue.__name__)


def request_of(
    solver: Any, effort: Any, max_bits: Any, threads: Any, proof_time: Any, certificate: Any = False
) -> Request:
    """Return the arguments of ``solve``, or name the one that is wrong."""
    effort_named(effort)  # refuses an unknown one, even where nothing is compressed
    return Request(
        solver=None if solver is None else catalogue.solver_named(solver).name,
        effort=effort,
        max_bits=None if max_bits is None else to_integer(max_bits, "max_bits", 2),
        threads=to_integer(threads, "threads", 1),
        proof_time=None if proof_time is None else to_seconds(proof_time, "proof_time"),
        certificate=bool(certificate),
    )


def solve_model(
    original: Model, request: Request, time_limit: Any = None, progress: bool | None = None
) -> Answer:
    """Solve a model; :meth:`polykern.Program.solve` explains the arguments."""
    clock = Clock(to_seconds(time_limit, "time_limit"))
    if term_count(original) > _WORTH_A_HEAD_START:
        prepare(request.solver)
    installed = [method for method in catalogue.METHODS if method.missing() is None]
    late = Clock(clock.left() + _GRACE_SECONDS)
    try:
        with deadline(late):
            schedule = Schedule(Ledger(original), installed, request, clock)
    except TimeUp:
        return Answer("unknown", None, None, False, request.solver or "polykern", _TIME_UP, None)
    try:
        with deadline(late), showing_progress(schedule, progress):
            if clock.left() > 0:
                narrowing.simplify(schedule.ledger, clock)
            _refuse_what_none_takes(schedule)
            schedule.run()
    except TimeUp:
        return _answer(schedule, _TIME_UP)
    except KeyboardInterrupt:
        raise Interrupted(_answer(schedule, "the search was interrupted")) from None
    causes = list(schedule.failures.values())
    if schedule.ledger.best is None and schedule.ledger.verdict()[0] == "unknown":
        errors = [cause for cause in causes if isinstance(cause, SolverError)]
        if errors and (request.solver is not None or errors == causes):
            raise errors[0]
    return _answer(schedule, _why_unknown(schedule))


def _takers(schedule: Schedule, methods: list[Method]) -> list[Method]:
    """List the methods that can give this kind of program a status."""
    plans = ((each, each.plan(schedule.shape, schedule.request._replace(solver=None))) for each in methods)
    return [each for each, plan in plans if isinstance(plan, Plan) and plan.trust]


def _refuse_what_none_takes(schedule: Schedule) -> None:
    if schedule.ledger.region.model is None or (name := schedule.request.solver) is None:
        return
    named = catalogue.SOLVERS[name]
    if isinstance(cause := named.plan(schedule.shape, schedule.request), str):
        others = [each.name for each in _takers(schedule, list(catalogue.SOLVERS.values()))]
        advice = f'use solver="{others[0]}" (--solver {others[0]})' if others else "name no solver"
        raise SolverError(f"{named.title} {cause}; {advice}")


def _why_unknown(schedule: Schedule) -> str:
    """Say why no method went on. The advice never names a method that has had its turn."""
    if schedule.ledger.verdict()[0] != "unknown":
        return ""
    causes = list(dict.fromkeys(map(str, schedule.failures.values())))[:2]
    absent = _takers(schedule, [each for each in catalogue.METHODS if each.missing() is not None])
    if not causes and absent and schedule.ledger.best is None:
        raise MissingPackageError(f"this program needs {absent[0].missing()}")
    causes = causes or ["no method here can settle this kind of program"]
    if schedule.request.solver is not None:
        return "; ".join([*causes, "if you name no solver, all methods are tried"])
    return "; ".join(
        [*causes, *(f"{each.title} may help, and needs {each.missing()}" for each in absent[:1])]
    )


def _why_unproved(schedule: Schedule, claim: Claim) -> str:
    if claim.trust == Trust.SEARCH:
        return f"the status rests on the search of {claim.source}, which keeps no record; {_advice(schedule)}"
    return (
        f"{claim.source} calls it {schedule.ledger.verdict()[0]} within its tolerances; {_advice(schedule)}"
    )


def _advice(schedule: Schedule) -> str:
    if curved := schedule.shape.curved:
        return f"no method here could prove it with the products of {shorten(curved[0])}"
    if schedule.request.certificate:
        return "no method that gives one has finished; allow more time (--time-limit, --proof-time)"
    return "allow more time for the proof (--proof-time)"


def _solver_name(schedule: Schedule) -> str:
    """Name the solver of the last turn. A proof of a named solver's claim is that solver's answer."""
    named, claim = schedule.request.solver, schedule.ledger.verdict()[1]
    turns = [each for each in schedule.history if each.name in catalogue.SOLVERS]
    names = [each.name for each in turns if each.title == claim.source] or [each.name for each in turns]
    if named is not None and (named in (each.name for each in turns if each.is_solver) or not names):
        return named
    return names[-1] if names else "polykern"


def _answer(schedule: Schedule, why_unknown: str) -> Answer:
    ledger = schedule.ledger
    (status, claim), (bound, solver_bound) = ledger.verdict(), ledger.bounds()
    reason, certificate, duals = "", None, None
    if status == "unknown":
        reason = why_unknown
    elif claim.trust == Trust.CHECKED:
        evidence = {"status": status, "point": ledger.best, "ray": ledger.ray, "proof": claim.proof}
        certificate = Certificate(
            {
                "version": version_of(claim.proof or {}),
                "answer": {k: v for k, v in evidence.items() if v is not None},
            }
        )
        if status == "optimal" and claim.proof is not None:
            duals = duals_of(ledger.original, claim.proof, ledger.region)
    elif claim.trust == Trust.FLOATING or schedule.request.certificate:
        reason = _why_unproved(schedule, claim)
    is_proved = claim.trust >= Trust.SEARCH
    return Answer(
        status if is_proved else "unknown" if ledger.best is None else "feasible",
        None if status == "unbounded" else ledger.objective_at(ledger.cost),
        ledger.best,
        is_proved,
        _solver_name(schedule),
        reason,
        bound,
        solver_bound,
        certificate,
        claim.source if claim.trust == Trust.SEARCH else "",
        schedule.ledger.solver_status,
        *duals or (),
    )
