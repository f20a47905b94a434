"""The main job: tighten the domains, build each row's subproblem, solve each distinct one, and certify."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor

from polykern.certificates import Certificate
from polykern.certificates.bounds import bounds_meter, combined, sources_of
from polykern.certificates.certificate import Contents, Digits, Entry, read_substitutions
from polykern.certificates.definitions import lifted, substitution_by
from polykern.certificates.digits import split_row
from polykern.certificates.replay import replay
from polykern.compression.engine.job import effort_named
from polykern.compression.engine.pipeline import keeping_signs
from polykern.compression.objective_rounding import fit_objective, report_better_fits
from polykern.compression.options import TOO_LATE, Options, Timing, checked
from polykern.compression.report import Compressed, Findings, RowReport, report_on
from polykern.compression.scheduling import reduce_all
from polykern.compression.tasks import (
    OBJECTIVE,
    ProofTable,
    Task,
    adopt,
    contents_of,
    planned_tasks,
    positions_of,
    subproblems_of,
)
from polykern.core.clock import Clock
from polykern.core.errors import InputError
from polykern.core.intervals import terms_range
from polykern.core.model import (
    Assignment,
    Domain,
    Model,
    Row,
    difference,
    evaluate,
    first_failure,
    is_linear,
    is_smaller,
    names_in,
    objective_row,
    objective_width,
    row_bits,
)
from polykern.core.numbers import Number, shorten
from polykern.core.rows import continuous_names, is_bounded, objective_map, span
from polykern.core.runtime import in_bulk
from polykern.core.worker import report
from polykern.presolve.definitions import helpful_definitions
from polykern.presolve.heuristics import find_point
from polykern.presolve.numerics import TOLERANCE_BITS, WIDE, big_m_of, is_troublesome, is_wide
from polykern.presolve.propagation import Propagation, tighten_by_sums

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
    propagation = _inferred_box(model, point if options.keep == "optimum" else None, options, timing)

    tasks, table = _reduced_tasks(model, propagation.box, options, timing, executor, progress)
    if options.max_bits is not None:
        plan_digits(tasks, propagation.box, options.max_bits, options.binary_carries)
    if options.objective_bits is not None and model.objective is not None:
        _fit_if_too_long(model, tasks[0], propagation, options, timing)
        if tasks[0].fit is not None and point is None and options.keep == "all":
            point = _best_point(model, timing)  # only to say what share of it the loss is

    contents = contents_of(tasks, table)
    _enter_bounds(contents, model, tasks, propagation, point, options.qubo)
    if definitions:
        contents["substitute"] = definitions
    # The result is what the checker makes of the certificate, so the two cannot drift apart.
    result = replay(original, contents, table.equivalents)

    may_keep_less = options.keep == "all" and bool(model.objective)
    with in_bulk():
        reports = tuple(report_on(task, options.effort, may_keep_less) for task in tasks)
    warnings += timing.warnings() + (() if options.substitute else advice_on(model, reports))
    best_value = None if point is None else evaluate(model.objective or {}, point)
    findings = Findings(options.keep, best_value, _objective_map(model, result, contents), warnings)
    return Compressed(original, result, Certificate._of(contents), reports, options.max_bits, findings)


def _reduced_tasks(
    model: Model,
    box: Mapping[str, Domain],
    options: Options,
    timing: Timing,
    executor: Executor | None,
    progress: bool | None,
) -> tuple[list[Task], ProofTable]:
    """Build and solve every row's subproblem, and adopt the results that are smaller."""
    effort, planning_clock = effort_named(options.effort), timing.clock.part(2 / 5)
    positions = positions_of(model, range(len(model.rows)))
    tasks = planned_tasks(model, positions, box, effort.listed, planning_clock)
    if options.keeps_values and model.objective is not None and not _must_shrink(tasks[0].row, options):
        tasks[0].candidates, tasks[0].obstacle = [], "no solver has trouble with it, so it keeps its values"
    # Adopting, replaying and reporting take about as long as planning did. Rounding an objective comes later.
    left = timing.clock.left() - min(2 * planning_clock.elapsed(), timing.for_rows)
    clock = Clock(left if options.objective_bits is None else left / 2)
    results, past_budget, is_late = reduce_all(subproblems_of(tasks), effort, executor, progress, clock)
    for task in tasks if past_budget or is_late else ():
        subproblems = [candidate.built.subproblem for candidate in task.candidates]
        task.past_budget = not past_budget.isdisjoint(subproblems)
        if not is_late.isdisjoint(subproblems):
            task.obstacle = TOO_LATE
            task.candidates = [each for each in task.candidates if each.built.subproblem in results]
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


def _known_point(model: Model, options: Options, timing: Timing) -> tuple[Assignment | None, tuple[str, ...]]:
    """Return the start or, where a cutoff is wanted, the best point that we find; and why there is none."""
    if options.keep == "optimum" and not objective_row(model.objective or {}).terms:
        return None, ("there is no objective, so every solution is optimal, and all are kept",)
    if options.start is not None:
        return {name: options.start[name] for name in model.variables}, ()
    if options.keep == "all":
        return None, ()
    if (point := _best_point(model, timing)) is None:
        warning = "no feasible point was found, so all solutions are kept; if you have one, give --start"
        return None, (warning,)
    return point, ()


def _best_point(model: Model, timing: Timing) -> Assignment | None:
    """Return the point that the search ends with or, under a time limit, the last that it reported."""
    heard: list[Assignment | None] = [None]
    clock = timing.share(2 / 3)
    listen = None if clock.left() == math.inf else report
    point = timing.in_worker("the search for a point", clock, find_point, model, listen, listen=heard.append)
    return point if listen is None else heard[-1]


@in_bulk()
def _inferred_box(model: Model, point: Assignment | None, options: Options, timing: Timing) -> Propagation:
    """Bound the variables by single rows and, where the caller accepts less than all, by sums of rows."""
    bits = options.objective_bits
    is_rounded = bits is not None and objective_width(model) > bits
    # Networks spare most of the LPs. But those give tighter domains, and a loss grows with each range.
    propagation = Propagation(model, point, point is not None and not is_rounded, timing.clock.part(1 / 3))
    if propagation.is_cut_short:
        timing.cut_short("the search for bounds")
    wide = {name for name, domain in propagation.box.items() if is_wide(domain)}
    wanted = []
    if point is not None and wide:
        box = propagation.box
        large = (row for row in model.rows if row_bits(row) > TOLERANCE_BITS or big_m_of(row, box) >= WIDE)
        wanted += names_in(key for row in large for key in row.terms)
    if is_rounded:
        wanted += names_in(model.objective or {})
    wanted = [name for name in dict.fromkeys(wanted) if name in wide]
    may_fix = point is not None and (is_rounded or len(continuous_names(model)) <= _MANY_CONTINUOUS)
    if wanted or may_fix:
        # The worker has a copy, so each sum that gains there is applied here again.
        arguments, clock = (propagation, wanted, report), timing.share(1 / 3)
        timing.in_worker(
            "the search for bounds", clock, tighten_by_sums, *arguments, listen=propagation.combine
        )
    if point is not None and is_rounded and timing.clock.left() > 0:
        propagation.bound_flows()
    return propagation


def _fit_if_too_long(
    model: Model, task: Task, propagation: Propagation, options: Options, timing: Timing
) -> None:
    """Round the objective, unless exact compression made it short enough."""
    bits = options.objective_bits or 0
    if row_bits(task.new) <= bits:
        return
    advice = "give it bounds"
    if options.keep == "all":
        advice += ', or allow --keep optimum (keep="optimum"), which may prove some'
    elif propagation.cutoff is None:
        advice += ", or a feasible point by --start (start=...), which may prove some"
    # The fit that needs no LP comes first, so that there is one whatever the clock says.
    fits = [fit_objective(model, propagation.box, bits, advice)]
    arguments, clock = (model, propagation.box, bits, report), timing.share(2 / 3)
    timing.in_worker("the proof of a smaller loss", clock, report_better_fits, *arguments, listen=fits.append)
    task.fit, task.obstacle = min(fits, key=lambda fit: fit["loss"]), ""
    task.new, task.entry, task.result = objective_row(dict(task.fit["terms"])), Entry(), None


@in_bulk()
def _enter_bounds(
    contents: Contents,
    model: Model,
    tasks: Iterable[Task],
    propagation: Propagation,
    point: Assignment | None,
    every: bool,
) -> None:
    """Enter every bound, or those that a change or a solver needs; and the point if they rest on it."""
    inferred, declared = propagation.box, model.variables
    wanted = {name for name in declared if _is_much_tighter(inferred[name], declared[name])}
    # A solver that passes bounds from row to row would not find these.
    wanted.update(name for name in propagation.enclosed if _is_halved(inferred[name], declared[name]))
    wanted.update(name for name in declared if every and inferred[name] != declared[name])
    for task in tasks:
        wanted.update(task.names_needing_bounds(model))
    contents["bounds"] = propagation.steps_for(wanted)
    uses_point = ("arcs" in step or propagation.cutoff in sources_of(step) for step in contents["bounds"])
    if point is not None and any(uses_point):
        contents["point"] = {name: value for name, value in point.items() if value}


def _is_halved(inferred: Domain, declared: Domain) -> bool:
    """Tell whether an inferred bounded domain is at most half as wide as the declared one."""
    return not is_bounded(declared) or 2 * span(inferred) <= span(declared)


def _is_much_tighter(inferred: Domain, declared: Domain) -> bool:
    """Tell whether a declared bound is large enough to defeat a solver, and the inferred one is shorter."""
    pairs = (
        (new, old) for new, old in zip(inferred[:2], declared[:2]) if new is not None and old is not None
    )
    return any(int(old).bit_length() > max(TOLERANCE_BITS, int(new).bit_length()) for new, old in pairs)


def plan_digits(tasks: list[Task], box: Mapping[str, Domain], max_bits: int, binary: bool) -> None:
    """Enter, for each large row, the widest digits that leave every number within ``max_bits``."""
    stem = "carry"
    while any(name.startswith(stem) for name in box):
        stem = "c" + stem
    for task in tasks:
        row = task.new
        if task.position == OBJECTIVE or not row.terms or row_bits(row) <= max_bits:
            continue
        prefix = f"{stem}{task.position + 1}_"
        # A carry in 0/1 variables multiplies the base by up to its own range.
        for bits in range(max_bits, 1, -1):
            rows, _ = split_row(row, box, bits, prefix, binary)
            if max(map(row_bits, rows)) <= max_bits:
                task.entry["digits"] = Digits(bits=bits, prefix=prefix, binary=binary)
                task.digits = rows
                break
        else:
            raise InputError(
                f"row {shorten(row.name)}: its carries do not fit {max_bits} bits as 0/1 variables; "
                "allow more bits, or use a format with general integers, such as LP"
            )


# Coefficients up to this size are not worth a word.
_SMALL = 15


def advice_on(model: Model, reports: Sequence[RowReport]) -> tuple[str, ...]:
    """Advise substituting, if a row that stayed large defines a variable of the objective."""
    goal = set(names_in(objective_row(model.objective or {}).terms))
    rows = [report for report in reports if not report.is_objective]
    large = {
        position
        for position, (row, report) in enumerate(zip(model.rows, rows))
        if report.largest > _SMALL and (len(goal) == 1 or not is_linear(row.terms))
        if not goal.isdisjoint(names_in(row.terms))
    }
    for position, name in helpful_definitions(model) if large else ():
        if position in large and name in goal:
            return (
                f"row {shorten(model.rows[position].name)} defines {shorten(name)} for the objective: "
                "--substitute (substitute=True) compresses it as one, which may give smaller numbers",
            )
    return ()


def lift(original: Model, certificate: Certificate, point: Mapping[str, Number]) -> dict[str, Number]:
    """Return a point of a compressed program as one of the original: with its variables, all of them."""
    if steps := read_substitutions(certificate._data, len(original.rows)):
        point = lifted(substitution_by(original, steps).definitions, point)
    return {name: point[name] for name in original.variables}


def compress_weights(
    model: Model, rows: Iterable[int], objective: bool, effort: str, strict: bool
) -> Compressed:
    """Compress only the rows at some positions, and perhaps the objective.

    No coefficient changes sign; with ``strict``, none becomes zero either.
    """
    level = effort_named(effort)
    tasks = planned_tasks(model, positions_of(model, rows, objective), model.variables)
    results = {subproblem: keeping_signs(subproblem, level, strict) for subproblem in subproblems_of(tasks)}
    for task in tasks:
        for _, built in list(task.candidates) if strict else ():
            new = built.row("", results[built.subproblem].equivalent)
            if len(new.terms) != len(task.row.terms) or not is_smaller(new, task.row):
                task.obstacle, task.candidates = results[built.subproblem].obstacle, []
    table = adopt(model, tasks, results)
    contents = contents_of(tasks, table)
    result = replay(model, contents, table.equivalents)
    result.rows = list(model.rows)
    for task in tasks:
        if task.position != OBJECTIVE:
            result.rows[task.position] = _with_sides_of(task.row, task.new, model)
    reports = tuple(report_on(task, effort) for task in tasks)
    return Compressed(model, result, Certificate._of(contents), reports)


def _with_sides_of(old: Row, new: Row, model: Model) -> Row:
    """Give a row the sides that the old one has; one that always holds goes to the end of its range."""
    least, most = terms_range(new.terms, model.variables)
    if not new.terms and new.low == 1 and old.low is None:
        return new._replace(low=None, high=-1)
    low = new.low if new.low is not None or old.low is None else least
    high = new.high if new.high is not None or old.high is None else most
    return new._replace(low=low, high=high)
