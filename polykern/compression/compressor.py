"""The main job, on a plain model: find a box, pose each row in it, answer each shape once, and certify."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor

from polykern.certificates import Certificate
from polykern.certificates.bound_steps import sources_of
from polykern.certificates.bounds import bounds_meter
from polykern.certificates.combinations import combined, difference
from polykern.certificates.entries import Contents, Entry
from polykern.certificates.replay import replay
from polykern.compression.objective_rounding import fit_objective
from polykern.compression.options import Options, checked
from polykern.compression.outcome import report_on
from polykern.compression.planning import posed_tasks
from polykern.compression.result import Compressed, Findings
from polykern.compression.scheduling import answer_all
from polykern.compression.splitting import plan_digits
from polykern.compression.tasks import (
    Task,
    adopt,
    contents_of,
    positions_of,
    questions_of,
)
from polykern.core.errors import InputError
from polykern.core.model import (
    Model,
    Variable,
    evaluate,
    first_failure,
    names_in,
    objective_row,
    row_bits,
)
from polykern.core.numbers import Number
from polykern.core.rows import objective_map
from polykern.engine.effort import effort_named
from polykern.reasoning.big_m import big_m_of
from polykern.reasoning.combining import tighten_by_sums
from polykern.reasoning.inference import Inference
from polykern.reasoning.points.first_point import find_point
from polykern.reasoning.solver_limits import TOLERANCE_BITS, WIDE

Point = Mapping[str, Number]


def compress_model(
    model: Model, options: Options, executor: Executor | None = None, progress: bool | None = None
) -> Compressed:
    """Compress every row and the objective; :meth:`polykern.Program.compress` explains the options."""
    options = checked(options)
    point, warnings = _known_point(model, options)
    inference = _inferred_box(model, point if options.keep == "optimum" else None, options)

    effort = effort_named(options.effort)
    tasks = posed_tasks(model, positions_of(model, range(len(model.rows))), inference.box, effort.listed)
    results, past_budget = answer_all(questions_of(tasks), effort, executor, progress)
    for task in tasks:
        task.past_budget = bool(past_budget) and any(
            each.posed.question in past_budget for each in task.attempts
        )
    table = adopt(model, tasks, results, objective_needs_fewer_bits=True)
    if options.max_bits is not None:
        plan_digits(tasks, inference.box, options.max_bits, options.binary_carries)
    if options.objective_bits is not None and model.objective is not None:
        _fit_if_too_long(model, tasks[0], inference, options)
        if tasks[0].fit is not None and point is None and options.keep == "all":
            point = find_point(model)  # only to say what share of it the loss is

    contents = contents_of(tasks, table)
    _enter_bounds(contents, model, tasks, inference, point)
    # The result is what the checker makes of the certificate, so the two cannot drift apart.
    result = replay(model, contents, table.answers)

    may_keep_less = options.keep == "all" and bool(model.objective)
    reports = tuple(report_on(task, options.effort, may_keep_less) for task in tasks)
    best_value = None if point is None else evaluate(model.objective or {}, point)
    findings = Findings(options.keep, best_value, _objective_map(model, result, contents), warnings)
    return Compressed(model, result, Certificate._of(contents), reports, options.max_bits, findings)


def _objective_map(model: Model, result: Model, contents: Contents) -> tuple[Number, Number] | None:
    """Return a and b if the objective changed, and is a times the new one plus b on the feasible points."""
    if result.objective == model.objective:
        return None
    subtracted = (contents.get("objective") or Entry()).get("subtract", [])
    zero = combined(subtracted, model.rows, result.variables, bounds_meter(model))
    return objective_map(difference(model.objective or {}, zero), result)


def _known_point(model: Model, options: Options) -> tuple[Point | None, tuple[str, ...]]:
    """Return the start or, where a cutoff is wanted, the best point that we find; and why there is none."""
    if options.start is not None and (failure := first_failure(model, options.start)) is not None:
        raise InputError(f"the start is not feasible: it does not meet {failure}")
    if options.keep == "optimum" and not objective_row(model.objective or {}).terms:
        return None, ("there is no objective, so every solution is optimal, and all are kept",)
    if options.start is not None:
        return {name: options.start[name] for name in model.variables}, ()
    if options.keep == "all":
        return None, ()
    if (point := find_point(model)) is None:
        return None, (
            "no feasible point was found, so all solutions are kept; if you have one, give --start",
        )
    return point, ()


def _inferred_box(model: Model, point: Point | None, options: Options) -> Inference:
    """Bound the variables by single rows and, where the caller accepts less than all, by sums of rows."""
    inference = Inference(model, point)
    wanted = []
    if point is not None:
        large = (
            row
            for row in model.rows
            if row_bits(row) > TOLERANCE_BITS or big_m_of(row, inference.box) >= WIDE
        )
        wanted += names_in(key for row in large for key in row.terms)
    if (
        options.objective_bits is not None
        and row_bits(objective_row(model.objective or {})) > options.objective_bits
    ):
        wanted += names_in(model.objective or {})
    tighten_by_sums(inference, dict.fromkeys(wanted))
    return inference


def _fit_if_too_long(model: Model, task: Task, inference: Inference, options: Options) -> None:
    """Round the objective, unless exact compression made it short enough."""
    bits = options.objective_bits or 0
    if row_bits(task.new) <= bits:
        return
    advice = "give it bounds"
    if options.keep == "all":
        advice += ', or allow --keep optimum (keep="optimum"), which may prove some'
    elif inference.cutoff is None:
        advice += ", or a feasible point by --start (start=...), which may prove some"
    task.fit = fit_objective(model, inference.box, bits, advice)
    task.new, task.entry, task.result = objective_row(dict(task.fit["terms"])), Entry(), None


def _enter_bounds(
    contents: Contents, model: Model, tasks: Iterable[Task], inference: Inference, point: Point | None
) -> None:
    """Enter the bounds that a change rests on or that a solver needs, and the point if they rest on it."""
    wanted = {name for name, kind in model.variables.items() if _is_much_tighter(inference.box[name], kind)}
    for task in tasks:
        wanted.update(task.names_needing_bounds(model))
    contents["bounds"] = inference.steps_for(wanted)
    if point is not None and any(inference.cutoff in sources_of(step) for step in contents["bounds"]):
        contents["point"] = {name: value for name, value in point.items() if value}


def _is_much_tighter(inferred: Variable, declared: Variable) -> bool:
    """Tell whether a declared bound is large enough to defeat a solver, and the inferred one is shorter."""
    return any(
        old is not None
        and new is not None
        and int(old).bit_length() > max(TOLERANCE_BITS, int(new).bit_length())
        for new, old in zip(inferred[:2], declared[:2])
    )
