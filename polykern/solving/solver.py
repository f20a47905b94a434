"""The entry to solving: checking the arguments, showing progress, and wording the result and its reasons."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from polykern.certificates import Certificate
from polykern.certificates.answers.statuses import version_of
from polykern.compression.engine.job import effort_named
from polykern.core import worker
from polykern.core.clock import Clock, TimeUp, deadline
from polykern.core.errors import MissingPackageError, SolverError
from polykern.core.model import Model, cost_at, is_linear, term_count
from polykern.core.numbers import Number, format_approximate, shorten, to_integer, to_seconds
from polykern.core.printing import counted
from polykern.core.rows import all_terms
from polykern.core.runtime import is_watched
from polykern.solving import catalogue
from polykern.solving.duals import duals_of
from polykern.solving.method import OWN_PROCESS, Evidence, Method, Plan, Request, Structure, forget_searches
from polykern.solving.methods import boxes, convex, squares
from polykern.solving.methods.elimination import costing_of
from polykern.solving.schedule import Schedule
from polykern.solving.state import Claim, SearchState, presolve

# Seconds before the line appears unasked, and between its updates.
_PATIENCE, _INTERVAL = 1, 0.25


def _state(schedule: Schedule) -> str:
    state, glimpsed = schedule.state, schedule.glimpsed
    best = state.objective_at(state.cost if glimpsed is None else min(state.cost, glimpsed))
    numbers = zip(("best", "bound", "unproved bound"), (best, *state.bounds()))
    shown = (f"{name} {format_approximate(value)}" for name, value in numbers if value is not None)
    return ", ".join([schedule.history[-1].title if schedule.history else "preparing", *shown])


@contextmanager
def showing_progress(schedule: Schedule, shown: bool | None) -> Iterator[None]:
    """Keep the line up to date during a block; unless asked for, only on long work that a person watches."""
    if not (is_watched() if shown is None else shown):
        yield
        return
    from tqdm import tqdm

    done, schedule.is_watched = threading.Event(), True

    def follow() -> None:
        if done.wait(0 if shown else _PATIENCE) and not shown:
            return
        with tqdm(desc=_state(schedule), bar_format="solving, {elapsed}: {desc}", leave=False) as line:
            while not done.wait(_INTERVAL):
                line.set_description_str(_state(schedule))

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


_WORTH_A_HEAD_START = 1000  # terms
# Work in this process is broken off this long after the time limit.
_GRACE_SECONDS = 0.5
_TIME_UP = "the time limit was reached; allow more time (--time-limit)"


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
    #: The proof of the best dual bound that the checker accepted, whatever the status.
    bound_proof: Mapping[str, Any] | None = None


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
    original: Model,
    request: Request,
    time_limit: Any = None,
    progress: bool | None = None,
    to_beat: Mapping[str, Number] | None = None,
) -> Answer:
    """Solve a model; :meth:`polykern.Program.solve` explains the arguments.

    With a feasible point ``to_beat``, prove that optimal, or stop at a better one.
    """
    clock = Clock(to_seconds(time_limit, "time_limit"))
    if term_count(original) > _WORTH_A_HEAD_START:
        prepare(request.solver)
    installed = [method for method in catalogue.METHODS if method.missing() is None]
    late = Clock(clock.left() + _GRACE_SECONDS)
    try:
        with deadline(late):
            schedule = Schedule(SearchState(original), installed, request, clock)
            if to_beat is not None and schedule.state.offer(dict(to_beat)):
                schedule.enough = cost_at(original, to_beat)
    except TimeUp:
        return Answer("unknown", None, None, False, request.solver or "polykern", _TIME_UP, None)
    try:
        with deadline(late), showing_progress(schedule, progress):
            if clock.left() > 0:
                presolve(schedule.state, clock)
            _refuse_what_none_takes(schedule)
            schedule.run()
    except TimeUp:
        return _answer(schedule, f"the time limit was reached; {_advice(schedule, timed_out=True)}")
    except KeyboardInterrupt:
        raise Interrupted(_answer(schedule, "the search was interrupted")) from None
    finally:
        if schedule.key is not None:
            worker.tell(worker.OWN, forget_searches)
    causes = list(schedule.failures.values())
    if schedule.state.incumbent is None and schedule.state.verdict()[0] == "unknown":
        errors = [cause for cause in causes if isinstance(cause, SolverError)]
        if errors and (request.solver is not None or errors == causes):
            raise errors[0]
    return _answer(schedule, _why_unknown(schedule))


def _takers(schedule: Schedule, methods: list[Method]) -> list[Method]:
    """List the methods that can give this kind of program a status."""
    plans = (
        (each, each.plan(schedule.structure, schedule.request._replace(solver=None))) for each in methods
    )
    return [each for each, plan in plans if isinstance(plan, Plan) and plan.evidence]


def _refuse_what_none_takes(schedule: Schedule) -> None:
    if schedule.state.presolved.model is None or (name := schedule.request.solver) is None:
        return
    named = catalogue.SOLVERS[name]
    if isinstance(cause := named.plan(schedule.structure, schedule.request), str):
        others = [each.name for each in _takers(schedule, list(catalogue.SOLVERS.values()))]
        advice = f'use solver="{others[0]}" (--solver {others[0]})' if others else "name no solver"
        raise SolverError(f"{named.title} {cause}; {advice}")


def _why_unknown(schedule: Schedule) -> str:
    """Say why no method went on. The advice never names a method that has had its turn."""
    if schedule.state.verdict()[0] != "unknown":
        return ""
    causes = list(dict.fromkeys(map(str, schedule.failures.values())))[:2]
    absent = _takers(schedule, [each for each in catalogue.METHODS if each.missing() is not None])
    if not causes and absent and schedule.state.incumbent is None:
        raise MissingPackageError(f"this program needs {absent[0].missing()}")
    causes = causes or ["no method here can settle this kind of program"]
    if schedule.request.solver is not None:
        return "; ".join([*causes, "if you name no solver, all methods are tried"])
    return "; ".join(
        [*causes, *(f"{each.title} may help, and needs {each.missing()}" for each in absent[:1])]
    )


def _why_unproved(schedule: Schedule, claim: Claim) -> str:
    if claim.evidence == Evidence.SEARCH:
        return f"the status rests on {claim.source}, which keeps no record; {_advice(schedule)}"
    return f"{claim.source} calls it {schedule.state.verdict()[0]} within its tolerances; {_advice(schedule)}"


def _advice(schedule: Schedule, timed_out: bool = False) -> str:
    """Say what could give a proof. More time is advised only where some method could use it."""
    plans = list(schedule.last_plans.values())
    if (
        not schedule.history
        or any(plan.evidence >= Evidence.SEARCH for plan in plans)
        or (timed_out and schedule.structure.is_linearizable)
    ):
        return (
            "allow more time (--time-limit)"
            if timed_out or schedule.deadline.left() <= 0
            else "allow more time for the proof (--proof-time)"
        )
    if schedule.request.solver is not None and not timed_out:
        return (
            "allow time for a proof (--proof-time)"
            if schedule.request.proof_time == 0
            else "if you name no solver, all methods are tried"
        )
    more = "more time (--time-limit) may give a better point, but " if timed_out and plans else ""
    names = schedule.structure.nonlinear
    return f"{more}no method here can prove it" + (
        f" with the products of {shorten(names[0])}" if names else ""
    )


def _solver_name(schedule: Schedule) -> str:
    """Name the solver of the last turn. A proof of a named solver's claim is that solver's answer."""
    named, claim = schedule.request.solver, schedule.state.verdict()[1]
    turns = [each for each in schedule.history if each.name in catalogue.SOLVERS]
    names = [each.name for each in turns if each.title == claim.source] or [each.name for each in turns]
    if named is not None and (named in (each.name for each in turns if each.is_solver) or not names):
        return named
    return names[-1] if names else "polykern"


def _answer(schedule: Schedule, why_unknown: str) -> Answer:
    state = schedule.state
    (status, claim), (bound, solver_bound) = state.verdict(), state.bounds()
    reason, certificate, duals = "", None, None
    if status == "unknown":
        reason = why_unknown
    elif claim.evidence == Evidence.CHECKED:
        evidence = {"status": status, "point": state.incumbent, "ray": state.ray, "proof": claim.proof}
        certificate = Certificate(
            {
                "version": version_of(claim.proof or {}),
                "answer": {k: v for k, v in evidence.items() if v is not None},
            }
        )
        if status == "optimal" and claim.proof is not None:
            duals = duals_of(state.original, claim.proof, state.presolved)
    elif claim.evidence == Evidence.FLOATING or schedule.request.certificate:
        reason = _why_unproved(schedule, claim)
    is_proved = claim.evidence >= Evidence.SEARCH
    return Answer(
        status if is_proved else "unknown" if state.incumbent is None else "feasible",
        None if status == "unbounded" else state.objective_at(state.cost),
        state.incumbent,
        is_proved,
        _solver_name(schedule),
        reason,
        bound,
        solver_bound,
        certificate,
        claim.source if claim.evidence == Evidence.SEARCH else "",
        schedule.state.solver_status,
        *duals or (),
    )._replace(bound_proof=state.best_proof())


def structure_of(model: Model) -> list[str]:
    """Return a line for each kind of structure, or none for a linear program."""
    if all(is_linear(filter(None, terms)) for terms in all_terms(model)):
        return []
    state = SearchState(model)
    presolve(state, Clock())
    if state.presolved.model is None:
        return ["the bounds that single rows imply leave no point"]
    structure, names = Structure(state.presolved.model), [each.name for each in state.presolved.definitions]
    lines = [f"rows define {shorten(', '.join(names))}, which solve substitutes"] if names else []
    return [
        *lines,
        f"few variables meet: {_meeting(structure)}",
        f"convex: {_convexity(structure)}",
        f"dense and quadratic: {_density(structure)}",
        f"a small box: {_box(structure)}",
    ]


def _meeting(structure: Structure) -> str:
    if (found := costing_of(structure)) is None:
        return "no" if structure.is_finite else "no (a variable is continuous or lacks a bound)"
    time = "under a second" if found.seconds < 1 else f"about {float(f'{found.seconds:.1g}'):,.0f} s"
    verdict = "yes" if found.seconds < 60 else "hardly"
    return f"{verdict} (tables of width {found.width()}; elimination takes {time})"


def _convexity(structure: Structure) -> str:
    if not structure.products:
        return "yes (what is left is linear)"
    if structure.degree > 2:
        return f"unknown (the degree is {structure.degree}, and the test takes 2)"
    if cause := convex.refusal(structure):
        return f"unknown (the search by tangents {cause})"
    if convex.is_convex(structure):
        return "it seems so, but perhaps for rounding; solve proves by how much"
    is_half = structure.objective_degree == 2 and convex.has_convex_objective(structure)
    return "the objective seems so, but not every row" if is_half else "no"


def _density(structure: Structure) -> str:
    if cause := squares.refusal(structure):
        return f"no (the method of sums of squares {cause})"
    return "yes (solve proves it by sums of squares)" if squares.is_dense(structure) else "no (few products)"


def _box(structure: Structure) -> str:
    plan = boxes.METHOD.plan(structure, Request(solver=boxes.METHOD.name))
    return f"{'yes' if isinstance(plan, Plan) else 'no'} ({counted(len(structure.free), 'variable')})"
