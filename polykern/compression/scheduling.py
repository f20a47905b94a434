"""Many questions under one budget, on any executor, with the same answers however they are run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import Any, TypeAlias

from polykern.certificates.question import Question, bits
from polykern.core.errors import InputTypeError, PolykernError, WorkerError
from polykern.core.limits import Limits, current, limits
from polykern.core.terminal import is_watched
from polykern.engine.effort import FAST, SHORT_LATTICES, Effort
from polykern.engine.job import Result
from polykern.engine.pipeline import compress, first_effort, is_long, may_improve

#: The arguments of one call of the engine: a question, an effort, and the result to go on from.
_Call: TypeAlias = tuple[Question, Effort, Result | None]
# Calls are sent off in batches of about this much work, which outweighs the cost of sending.
_BATCH_WORK = 100_000
# Seconds before a progress bar appears unasked.
_PATIENCE = 1


def _run_batch(calls: Sequence[_Call], in_force: Limits) -> list[Result]:
    with limits(**in_force._asdict()):
        return [compress(*call) for call in calls]


def _batches(calls: Sequence[_Call], costs: Sequence[int]) -> Iterator[list[_Call]]:
    batch, work = [], 0
    for call, cost in zip(calls, costs):
        batch.append(call)
        if (work := work + cost) >= _BATCH_WORK:
            yield batch
            batch, work = [], 0
    if batch:
        yield batch


def _run(calls: Sequence[_Call], costs: Sequence[int], executor: Executor | None) -> Iterator[Result]:
    """Yield the results in the order of the calls."""
    if executor is None:
        yield from (compress(*call) for call in calls)
        return
    futures: list[Future[list[Result]]] = []
    try:
        futures.extend(executor.submit(_run_batch, batch, current()) for batch in _batches(calls, costs))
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


class _Rounds:
    """The results so far, and running more calls."""

    def __init__(self, executor: Executor | None) -> None:
        self.executor = executor
        self.results: dict[Question, Result] = {}

    def run(self, calls: Sequence[_Call], costs: Sequence[int], advance: Callable[[], Any]) -> int:
        """Run calls, and return the work that they took."""
        work = 0
        for result, (question, _, _) in zip(_run(calls, costs, self.executor), calls):
            self.results[question], work = result, work + result.work + 1000
            advance()
        return work

    def run_within(
        self, budget: int, waiting: list[tuple[_Call, int]], advance: Callable[[], Any]
    ) -> list[Question]:
        """Run calls, the last first, while a budget lasts; return the questions that it did not reach.

        They run in waves. A wave is what fits by estimate; its true cost decides what the next one has.
        """
        while waiting and budget > 0:
            wave, room = [], budget
            while waiting and room > 0:
                wave.append(waiting.pop())
                room -= 3 * wave[-1][1]  # an estimate can be that far off
            budget -= self.run([call for call, _ in wave], [cost for _, cost in wave], advance)
        return [question for (question, _, _), _ in waiting]


def _fast_cost(question: Question) -> int:
    return 1000 + 60 * len(question.weights) ** 2


def answer_all(
    questions: Sequence[Question], effort: Effort, executor: Executor | None, progress: bool | None
) -> tuple[dict[Question, Result], set[Question]]:
    """Return a result for each question, and those that a budget did not reach.

    Every question gets the exact rules and short lattices. One budget goes to the lattices of long rows, and
    then another to the oracle and LP, each to the largest rows first.
    """
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputTypeError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    rounds = _Rounds(executor)
    with _progress(progress, len(questions), "rules and lattices") as advance:
        long = [
            question for question in questions if is_long(question) and first_effort(question, effort) is FAST
        ]
        long.sort(key=lambda question: -bits(question.weights))
        waiting: list[tuple[_Call, int]] = [
            ((question, FAST, None), _fast_cost(question)) for question in reversed(long)
        ]
        past_budget = rounds.run_within(effort.lattice_work, waiting, advance)
        others = [question for question in questions if question not in rounds.results]
        calls: list[_Call] = [
            (question, SHORT_LATTICES if is_long(question) else FAST, None) for question in others
        ]
        rounds.run(calls, list(map(_fast_cost, others)), advance)

    results = rounds.results
    estimates = {
        question: may_improve(question, results[question], effort) for question in reversed(questions)
    }
    waiting = [((question, effort, results[question]), cost) for question, cost in estimates.items() if cost]
    waiting.sort(key=lambda each: results[each[0][0]].size())
    with _progress(progress, len(waiting), "oracle and LP") as advance:
        unreached = rounds.run_within(effort.program_work, waiting, advance)
    return results, {*unreached, *(() if effort.has_oracle else past_budget)}
