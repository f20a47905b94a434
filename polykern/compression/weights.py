"""Compressing chosen rows as the weights of a problem: every row, side and bound keeps its place."""

from __future__ import annotations

from collections.abc import Iterable

from polykern.certificates import Certificate
from polykern.certificates.replay import replay
from polykern.compression.outcome import report_on
from polykern.compression.planning import posed_tasks
from polykern.compression.result import Compressed
from polykern.compression.tasks import OBJECTIVE, adopt, contents_of, positions_of, questions_of
from polykern.core.intervals import terms_range
from polykern.core.model import Model, Row, is_smaller
from polykern.engine.effort import effort_named
from polykern.engine.pipeline import keeping_signs


def compress_weights(
    model: Model, rows: Iterable[int], objective: bool, effort: str, strict: bool
) -> Compressed:
    """Compress only the rows at some positions, and perhaps the objective.

    No coefficient changes sign; with ``strict``, none becomes zero either.
    """
    level = effort_named(effort)
    tasks = posed_tasks(model, positions_of(model, rows, objective), model.variables)
    results = {question: keeping_signs(question, level, strict) for question in questions_of(tasks)}
    for task in tasks:
        for _, posed in list(task.attempts) if strict else ():
            new = posed.row("", results[posed.question].answer)
            if len(new.terms) != len(task.row.terms) or not is_smaller(new, task.row):
                task.obstacle, task.attempts = results[posed.question].obstacle, []
    table = adopt(model, tasks, results)
    contents = contents_of(tasks, table)
    result = replay(model, contents, table.answers)
    result.rows = list(model.rows)
    for task in tasks:
        if task.position != OBJECTIVE:
            result.rows[task.position] = _with_sides_of(task.row, task.new, model)
    return Compressed(
        model, result, Certificate._of(contents), tuple(report_on(task, effort) for task in tasks)
    )


def _with_sides_of(old: Row, new: Row, model: Model) -> Row:
    """Give a row the sides that the old one has; one that always holds goes to the end of its range."""
    least, most = terms_range(new.terms, model.variables)
    if not new.terms and new.low == 1 and old.low is None:
        return new._replace(low=None, high=-1)
    low = new.low if new.low is not None or old.low is None else least
    high = new.high if new.high is not None or old.high is None else most
    return new._replace(low=low, high=high)
