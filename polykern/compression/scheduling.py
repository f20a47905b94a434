"""Many questions under one budget, on any executor, with the same answers however they are run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import Any, TypeAlias

from polykern.certificates.question import Question
from polykern.core.errors import InputTypeError, PolykernError, WorkerError
from polykern.core.limits import Limits, current, limits
from polykern.core.terminal import is_watched
from polykern.engine.effort import FAST, Effort
from polykern.engine.job import Result
from polykern.engine.pipeline import compress, may_improve

#: A question, and the result to go on from.
_Call: TypeAlias = tuple[Question, Result | None]
# Calls are sent off in batches of about this much work, which outweighs the cost of sending.
_BATCH_WORK = 100_000
# Seconds before a progress bar appears unasked.
_PATIENCE = 1


def _run_batch(calls: Sequence[_Call], effort: Effort, in_force: Limits) -> list[Result]:
    with limits(**in_force._asdict()):
        return [compress(question, effort, start) for question, start in calls]


def _batches(calls: Sequence[_Call], costs: Sequence[int]) -> Iterator[list[_Call]]:
    batch, work = [], 0
    for call, cost in zip(calls, costs):
        batch.append(call)
        if (work := work + cost) >= _BATCH_WORK:
            yield batch
            batch, work = [], 0
    if batch:
        yield batch


def _run(
    calls: Sequence[_Call], costs: Sequence[int], effort: Effort, executor: Executor | None
) -> Iterator[Result]:
    """Yield the results in the order of the calls."""
    if executor is None:
        yield from (compress(question, effort, start) for question, start in calls)
        return
    futures: list[Future[list[Result]]] = []
    try:
        futures.extend(
            executor.submit(_run_batch, batch, effort, current()) for batch in _batches(calls, costs)
        )
        for future in futures:
            yield from future.result()
    except PolykernError:
        raise
    except Exception as error:
        if isinstance(error, BrokenExecutor):
            futures.clear()  # the pool fails them itself
        detail = " ".join(str(error).split())[:200]
        raise WorkerError(
            f"a worker died or failed before it returned its rows ({type(error).__name__}: {detail}); "
            "if memory ran out, use fewer workers"
        ) from error
    finally:
        for future in futures:
            if not future.done():
                future.cancel()


@contextmanager
def _progress(shown: bool | None, total: int, title: str) -> Iterator[Any]:
    """Yield a function to call after each row; unless asked for, the bar appears only on long work."""
    if not total or not (is_watched() if shown is None else shown):
        yield lambda: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=title, unit="row", leave=False, delay=0 if shown else _PATIENCE) as bar:
        yield bar.update


def answer_all(
    questions: Sequence[Question], effort: Effort, executor: Executor | None, progress: bool | None
) -> tuple[dict[Question, Result], set[Question]]:
    """Return a result for each question, and those that the budget did not reach.

    Every question gets the fast methods. The budget then goes to the largest results first, in waves: a
    wave is what fits by estimate, and what it really cost decides how much is left for the next.
    """
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputTypeError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    results: list[Result] = []
    with _progress(progress, len(questions), "rules and lattices") as advance:
        costs = [1000 + 60 * len(question.weights) ** 2 for question in questions]
        for result in _run([(question, None) for question in questions], costs, FAST, executor):
            results.append(result)
            advance()
    estimates = {k: may_improve(question, results[k], effort) for k, question in enumerate(questions)}
    waiting = sorted((k for k, cost in estimates.items() if cost), key=lambda k: (results[k].size(), -k))
    budget = effort.program_work
    with _progress(progress, len(waiting), "oracle and LP") as advance:
        while waiting and budget > 0:
            wave, costs, room = [], [], budget
            while waiting and room > 0:
                wave.append(waiting.pop())
                costs.append(estimates[wave[-1]] or 0)
                room -= 3 * costs[-1]  # an estimate can be that far off
            for result, k in zip(
                _run([(questions[k], results[k]) for k in wave], costs, effort, executor), wave
            ):
                results[k], budget = result, budget - result.work - 1000
                advance()
    return dict(zip(questions, results)), {questions[k] for k in waiting}
