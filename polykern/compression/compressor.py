"""The main job, on a plain model: find a box, pose each row in it, answer each shape once, and certify."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor

from polykern.certificates import Certificate
from polykern.certificates.bound_steps import sources_of
from polykern.certificates.bounds import bounds_meter
from polykern.certificates.combinations import combined, difference
from polykern.certificates.definitions import substitution_by
from polykern.certificates.entries import Contents, Entry
from polykern.certificates.replay import replay
from polykern.compression.objective_rounding import fit_objective, report_better_fits
from polykern.compression.options import Options, checked
from polykern.compression.outcome import report_on
from polykern.compression.planning import posed_tasks
from polykern.compression.result import Compressed, Findings
from polykern.compression.scheduling import answer_all
from polykern.compression.splitting import plan_digits
from polykern.compression.substituting import advice_on
from polykern.compression.tasks import (
    ProofTable,
    Task,
    adopt,
    contents_of,
    positions_of,
    questions_of,
)
from polykern.compression.timing import TOO_LATE, Timing
from polykern.core.bulk import in_bulk
from polykern.core.clock import Clock
from polykern.core.errors import InputError
from polykern.core.model import (
    Model,
    Row,
    Variable,
    evaluate,
    first_failure,
    names_in,
    objective_row,
    row_bits,
)
from polykern.core.numbers import Number
from polykern.core.rows import continuous_names, is_closed, objective_map, span
from polykern.core.worker import report
from polykern.engine.effort import effort_named
from polykern.reasoning.big_m import big_m_of
from polykern.reasoning.combining import tighten_by_sums
from polykern.reasoning.definitions import helpful_definitions
from polykern.reasoning.inference import Inference
from polykern.reasoning.points.first_point import find_point
from polykern.reasoning.solver_limits import TOLERANCE_BITS, WIDE, is_troublesome, is_wide

Point = Mapping[str, Number]
# Rows with continuous variables gain few bits from reduced costs, so past this many we solve no LP for those.
_MANY_CONTINUOUS = 10_000


def compress_model(
    original: Model, options: Options, executor: Executor | None = None, progress: bool | None = None
) -> Compressed:
    """Compress every row and the objective; :meth:`polykern.Program.compress` explains the options."""
    options = checked(options)
    timing = Timing(original, options.time_limit)
    if options.start is not None and (failure := first_failure(original, options.start)) is not None:
        raise InputError(f"the start is not feasible: it does not meet {failure}")
    definitions = helpful_definitions(original) if options.substitute else []
    model = substitution_by(original, definitions).model() if definitions else original
    point, warnings = _known_point(model, options, timing)
    inference = _inferred_box(model, point if options.keep == "optimum" else None, options, timing)

    tasks, table = _answered_tasks(model, inference.box, options, timing, executor, progress)
    if options.max_bits is not None:
        plan_digits(tasks, inference.box, options.max_bits, options.binary_carries)
    if options.objective_bits is not None and model.objective is not None:
        _fit_if_too_long(model, tasks[0], inference, options, timing)
        if tasks[0].fit is not None and point is None and options.keep == "all":
            point = _best_point(model, timing)  # only to say what share of it the loss is

    contents = contents_of(tasks, table)
    _enter_bounds(contents, model, tasks, inference, point)
    if definitions:
        contents["substitute"] = definitions
    # The result is what the checker makes of the certificate, so the two cannot drift apart.
    result = replay(original, contents, table.answers)

    may_keep_less = options.keep == "all" and bool(model.objective)
    with in_bulk():
        reports = tuple(report_on(task, options.effort, may_keep_less) for task in tasks)
    warnings += timing.warnings() + (() if options.substitute else advice_on(model, reports))
    best_value = None if point is None else evaluate(model.objective or {}, point)
    findings = Findings(options.keep, best_value, _objective_map(model, result, contents), warnings)
    return Compressed(original, result, Certificate._of(contents), reports, options.max_bits, findings)


def _answered_tasks(
    model: Model,
    box: Mapping[str, Variable],
    options: Options,
    timing: Timing,
    executor: Executor | None,
    progress: bool | None,
) -> tuple[list[Task], ProofTable]:
    """Pose every row, have the questions answered, and adopt the answers that are smaller."""
    effort, posing = effort_named(options.effort), timing.clock.part(2 / 5)
    tasks = posed_tasks(model, positions_of(model, range(len(model.rows))), box, effort.listed, posing)
    if options.keeps_values and model.objective is not None and not _must_shrink(tasks[0].row, options):
        tasks[0].attempts, tasks[0].obstacle = [], "no solver has trouble with it, so it keeps its values"
    # Adopting, replaying and reporting take about as long as posing did. Rounding an objective comes later.
    left = timing.clock.left() - min(2 * posing.elapsed(), timing.for_rows)
    clock = Clock(left if options.objective_bits is None else left / 2)
    results, past_budget, is_late = answer_all(questions_of(tasks), effort, executor, progress, clock)
    for task in tasks if past_budget or is_late else ():
        questions = [attempt.posed.question for attempt in task.attempts]
        task.past_budget = not past_budget.isdisjoint(questions)
        if not is_late.isdisjoint(questions):
            task.obstacle = TOO_LATE
            task.attempts = [attempt for attempt in task.attempts if attempt.posed.question in results]
    if any(task.obstacle == TOO_LATE for task in tasks):
        timing.cut_short("the work on the rows")
    return tasks, adopt(model, tasks, results, objective_needs_fewer_bits=True)


def _must_shrink(objective: Row, options: Options) -> bool:
    """Tell whether an objective has more bits than were asked for, or would trouble a solver."""
    asked = (bits for bits in (options.max_bits, options.objective_bits) if bits is not None)
    return row_bits(objective) > min(asked, default=math.inf) or is_troublesome(objective.terms)


def _objective_map(model: Model, result: Model, contents: Contents) -> tuple[Number, Number] | None:
    """Return a and b if the objective changed, and is a times the new one plus b on the feasible points."""
    if result.objective == model.objective:
        return (1, 0) if "substitute" in contents else None
    subtracted = (contents.get("objective") or Entry()).get("subtract", [])
    zero = combined(subtracted, model.rows, result.variables, bounds_meter(model))
    return objective_map(difference(model.objective or {}, zero), result)


def _known_point(model: Model, options: Options, timing: Timing) -> tuple[Point | None, tuple[str, ...]]:
    """Return the start or, where a cutoff is wanted, the best point that we find; and why there is none."""
    if options.keep == "optimum" and not objective_row(model.objective or {}).terms:
        return None, ("there is no objective, so every solution is optimal, and all are kept",)
    if options.start is not None:
        return {name: options.start[name] for name in model.variables}, ()
    if options.keep == "all":
        return None, ()
    if (point := _best_point(model, timing)) is None:
        return None, (
            "no feasible point was found, so all solutions are kept; if you have one, give --start",
        )
    return point, ()


def _best_point(model: Model, timing: Timing) -> Point | None:
    """Return the point that the search ends with or, under a time limit, the last that it reported."""
    heard: list[Point | None] = [None]
    clock = timing.share(2 / 3)
    listen = None if clock.left() == math.inf else report
    point = timing.in_worker("the search for a point", clock, find_point, model, listen, listen=heard.append)
    return point if listen is None else heard[-1]


@in_bulk()
def _inferred_box(model: Model, point: Point | None, options: Options, timing: Timing) -> Inference:
    """Bound the variables by single rows and, where the caller accepts less than all, by sums of rows."""
    bits = options.objective_bits
    is_rounded = bits is not None and row_bits(objective_row(model.objective or {})) > bits
    # Networks spare most of the LPs. But those give narrower ranges, and a loss grows with each range.
    inference = Inference(model, point, point is not None and not is_rounded, timing.clock.part(1 / 3))
    if inference.is_cut_short:
        timing.cut_short("the search for bounds")
    wide = {name for name, kind in inference.box.items() if is_wide(kind)}
    wanted = []
    if point is not None and wide:
        large = (
            row
            for row in model.rows
            if row_bits(row) > TOLERANCE_BITS or big_m_of(row, inference.box) >= WIDE
        )
        wanted += names_in(key for row in large for key in row.terms)
    if is_rounded:
        wanted += names_in(model.objective or {})
    wanted = [name for name in dict.fromkeys(wanted) if name in wide]
    may_fix = point is not None and (is_rounded or len(continuous_names(model)) <= _MANY_CONTINUOUS)
    if wanted or may_fix:
        # The worker has a copy, so each sum that gains there is applied here again.
        arguments, clock = (inference, wanted, report), timing.share(1 / 3)
        timing.in_worker(
            "the search for bounds", clock, tighten_by_sums, *arguments, listen=inference.combine
        )
    if point is not None and is_rounded and timing.clock.left() > 0:
        inference.bound_flows()
    return inference


def _fit_if_too_long(
    model: Model, task: Task, inference: Inference, options: Options, timing: Timing
) -> None:
    """Round the objective, unless exact compression made it short enough."""
    bits = options.objective_bits or 0
    if row_bits(task.new) <= bits:
        return
    advice = "give it bounds"
    if options.keep == "all":
        advice += ', or allow --keep optimum (keep="optimum"), which may prove some'
    elif inference.cutoff is None:
        advice += ", or a feasible point by --start (start=...), which may prove some"
    # The fit that needs no LP comes first, so that there is one whatever the clock says.
    fits = [fit_objective(model, inference.box, bits, advice)]
    arguments, clock = (model, inference.box, bits, report), timing.share(2 / 3)
    timing.in_worker("the proof of a smaller loss", clock, report_better_fits, *arguments, listen=fits.append)
    task.fit, task.obstacle = min(fits, key=lambda fit: fit["loss"]), ""
    task.new, task.entry, task.result = objective_row(dict(task.fit["terms"])), Entry(), None


@in_bulk()
def _enter_bounds(
    contents: Contents, model: Model, tasks: Iterable[Task], inference: Inference, point: Point | None
) -> None:
    """Enter the bounds that a change rests on or that a solver needs, and the point if they rest on it."""
    wanted = {name for name, kind in model.variables.items() if _is_much_tighter(inference.box[name], kind)}
    # A solver that passes bounds from row to row would not find these.
    wanted.update(
        name for name in inference.enclosed if _is_narrower(inference.box[name], model.variables[name])
    )
    for task in tasks:
        wanted.update(task.names_needing_bounds(model))
    contents["bounds"] = inference.steps_for(wanted)
    if point is not None and any(
        "arcs" in step or inference.cutoff in sources_of(step) for step in contents["bounds"]
    ):
        contents["point"] = {name: value for name, value in point.items() if value}


def _is_narrower(inferred: Variable, declared: Variable) -> bool:
    """Tell whether a range with both ends is at most half as wide as the declared one."""
    return not is_closed(declared) or 2 * span(inferred) <= span(declared)


def _is_much_tighter(inferred: Variable, declared: Variable) -> bool:
    """Tell whether a declared bound is large enough to defeat a solver, and the inferred one is shorter."""
    return any(
        old is not None
        and new is not None
        and int(old).bit_length() > max(TOLERANCE_BITS, int(new).bit_length())
        for new, old in zip(inferred[:2], declared[:2])
    )
