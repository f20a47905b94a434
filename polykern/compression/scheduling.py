"""Solving many subproblems under one budget, on any executor, with the same results however they run."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from itertools import filterfalse
from typing import Any, NamedTuple, TypeAlias

from polykern.certificates.subproblem import Subproblem, bits
from polykern.compression.engine.job import FAST, SHORT_LATTICES, Effort, Result, effort_named
from polykern.compression.engine.pipeline import (
    by_rules,
    compress_subproblem,
    first_effort,
    is_long,
    may_improve,
)
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import InputTypeError, PolykernError, WorkerError
from polykern.core.limits import Limits, current, limits
from polykern.core.runtime import is_watched
from polykern.core.worker import OWN, call, report

#: The arguments of one call of the engine: a subproblem, an effort, and the result to go on from.
_Call: TypeAlias = tuple[Subproblem, Effort, Result | None]
# Calls are sent off in batches of about this much work, which outweighs the cost of sending.
_BATCH_WORK = 100_000
# Seconds before a progress bar appears unasked.
_PATIENCE = 1
# A wait may end this much before its time.
_EARLY_SECONDS = 0.1


def _run_batch(calls: Sequence[_Call], in_force: Limits) -> list[Result]:
    with limits(**in_force._asdict()):
        return [compress_subproblem(*each) for each in calls]


def _batches(calls: Sequence[_Call], costs: Sequence[int]) -> Iterator[list[_Call]]:
    batch, work = [], 0
    for each, cost in zip(calls, costs):
        batch.append(each)
        if (work := work + cost) >= _BATCH_WORK:
            yield batch
            batch, work = [], 0
    if batch:
        yield batch


def _report_each(calls: Sequence[_Call]) -> None:
    for each in calls:
        report(compress_subproblem(*each))


def _run(
    calls: Sequence[_Call],
    costs: Sequence[int],
    executor: Executor | None,
    clock: Clock,
    take: Callable[[Result], None],
) -> None:
    """Pass on the results in the order of the calls, until the clock runs out."""
    if executor is None and clock.left() == math.inf:
        for each in calls:
            take(compress_subproblem(*each))
    elif calls and clock.left() > 0:
        with suppress(TimeUp):
            if executor is None:
                call(OWN, _report_each, calls, clock=Clock(clock.left()), listen=take)
            else:
                _run_on(executor, _batches(calls, costs), clock, take)


def _run_on(
    executor: Executor, batches: Iterable[list[_Call]], clock: Clock, take: Callable[[Result], None]
) -> None:
    futures: list[Future[list[Result]]] = []
    try:
        futures.extend(executor.submit(_run_batch, batch, current()) for batch in batches)
        for future in futures:
            for result in future.result(None if clock.left() == math.inf else max(0, clock.left())):
                take(result)
    except PolykernError:
        raise
    except Exception as error:
        if isinstance(error, TimeoutError) and clock.left() <= _EARLY_SECONDS:
            raise TimeUp from None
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

    def __init__(self, executor: Executor | None, clock: Clock) -> None:
        self.executor, self.clock = executor, clock
        self.results: dict[Subproblem, Result] = {}
        #: The subproblems of the calls that the clock stopped.
        self.late: set[Subproblem] = set()

    def run(self, calls: Sequence[_Call], costs: Sequence[int], advance: Callable[[], Any]) -> int:
        """Run calls, and return the work that they took."""
        waiting, works = (subproblem for subproblem, _, _ in calls), []

        def take(result: Result) -> None:
            self.results[next(waiting)] = result
            works.append(result.work + 1000)
            advance()

        _run(calls, costs, self.executor, self.clock, take)
        self.late.update(waiting)
        return sum(works)

    def run_within(
        self, budget: int, waiting: list[tuple[_Call, int]], advance: Callable[[], Any]
    ) -> list[Subproblem]:
        """Run calls, the last first, while a budget lasts; return the subproblems that it did not reach.

        They run in waves. A wave is what fits by estimate; its true cost decides what the next one has.
        """
        while waiting and budget > 0:
            wave, room = [], budget
            while waiting and room > 0:
                wave.append(waiting.pop())
                room -= 3 * wave[-1][1]  # an estimate can be that far off
            budget -= self.run([each for each, _ in wave], [cost for _, cost in wave], advance)
        return [subproblem for (subproblem, _, _), _ in waiting]


def _fast_cost(subproblem: Subproblem) -> int:
    return 1000 + 60 * len(subproblem.weights) ** 2


class Reductions(NamedTuple):
    """The results, the subproblems that a budget did not reach, and those that the clock did not."""

    results: dict[Subproblem, Result]
    past_budget: set[Subproblem]
    late: set[Subproblem]


def reduce_all(
    subproblems: Sequence[Subproblem],
    effort: Effort,
    executor: Executor | None,
    progress: bool | None,
    clock: Clock,
) -> Reductions:
    """Return a result for each subproblem; only a late one may have none.

    Every subproblem gets the exact rules and short lattices. One budget goes to the lattices of long rows,
    and then another to the oracle and LP, each to the largest rows first.
    """
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputTypeError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    rounds, is_timed = _Rounds(executor, clock), clock.left() < math.inf
    # A call that the clock stops gives nothing, so under a limit something cheaper comes first.
    fallbacks = {each: by_rules(each) for each in subproblems if is_timed and clock.left() > 0}
    long = [each for each in subproblems if is_long(each) and first_effort(each, effort) is FAST]
    long.sort(key=lambda each: -bits(each.weights))

    def run_short(others: list[Subproblem], advance: Callable[[], Any]) -> None:
        calls: list[_Call] = [(each, SHORT_LATTICES if is_long(each) else FAST, None) for each in others]
        rounds.run(calls, list(map(_fast_cost, others)), advance)

    with _progress(progress, len(subproblems), "rules and lattices") as advance:
        run_short(list(filterfalse(set(long).__contains__, subproblems)), advance)
        waiting: list[tuple[_Call, int]] = [((each, FAST, None), _fast_cost(each)) for each in reversed(long)]
        past_budget = rounds.run_within(effort.lattice_work, waiting, advance)
        run_short(past_budget, advance)

    fast, unreached = dict(rounds.results), []
    is_staged = is_timed and effort is effort_named("max")
    for level in [effort_named("default"), effort] if is_staged else [effort]:
        waiting = []
        for each in reversed(subproblems):
            if each in fast and (cost := may_improve(each, fast[each], level)):
                waiting.append(((each, level, fast[each]), cost))
        waiting.sort(key=lambda each: fast[each[0][0]].size())
        with _progress(progress, len(waiting), "oracle and LP") as advance:
            unreached = rounds.run_within(level.program_work, waiting, advance)
    left_out = {*unreached, *(() if effort.has_oracle else past_budget)}
    return Reductions(fallbacks | rounds.results, left_out, rounds.late)
