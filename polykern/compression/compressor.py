"""The main job, on a plain model: infer bounds, pose each row, answer each shape once, and certify."""

from __future__ import annotations

from concurrent.futures import Executor

from polykern.certificates import Certificate
from polykern.certificates.replay import replay
from polykern.compression.inference import infer, steps_for
from polykern.compression.outcome import report_on
from polykern.compression.result import Compressed
from polykern.compression.scheduling import answer_all
from polykern.compression.splitting import plan_digits
from polykern.compression.tasks import adopt, contents_of, posed_tasks, positions_of, questions_of
from polykern.core.model import Model, names_in
from polykern.core.numbers import to_integer
from polykern.engine.effort import effort_named


def compress_model(
    model: Model,
    effort: str = "default",
    max_bits: int | None = None,
    *,
    binary_carries: bool = False,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Compressed:
    """Compress every row and the objective; :meth:`polykern.Program.compress` explains the arguments."""
    level = effort_named(effort)
    if max_bits is not None:
        max_bits = to_integer(max_bits, "max_bits", 2)

    inference = infer(model)
    tasks = posed_tasks(model, positions_of(model, range(len(model.rows))), inference.box)
    results, past_budget = answer_all(questions_of(tasks), level, executor, progress)
    for task in tasks:
        task.past_budget = bool(past_budget) and task.posed is not None and task.posed.question in past_budget
    table = adopt(model, tasks, results)
    if max_bits is not None:
        plan_digits(tasks, inference.box, max_bits, bool(binary_carries))

    # Only the bounds that some changed row needs are written.
    needing_bounds = [task.row for task in tasks if "inferred" in task.entry]
    needing_bounds += [task.new for task in tasks if task.digits]
    contents = contents_of(tasks, table)
    contents["bounds"] = steps_for(
        model, inference, (name for row in needing_bounds for name in names_in(row.terms))
    )

    # The result is what the checker makes of the certificate, so the two cannot drift apart.
    result = replay(model, contents, table.answers)
    reports = tuple(report_on(task, effort) for task in tasks)
    return Compressed(model, result, Certificate(contents), reports, max_bits)
