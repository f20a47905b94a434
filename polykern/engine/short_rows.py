"""The exact oracle and the LP, for short rows and small boxes.

Minimise the largest weight over the test vectors met so far, ask the oracle for those that the optimum gets
wrong, and repeat; then scale and round until the oracle accepts. The checker repeats the search.
"""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np

from polykern.certificates.coordinates import shifted
from polykern.certificates.fields import Meter
from polykern.certificates.listings import count_points, count_short_vectors
from polykern.certificates.question import EQUAL, Points, Question, Region, bits, dot
from polykern.certificates.steps import Search
from polykern.core.errors import LimitError
from polykern.engine.cutting_planes import Cuts, Relaxation
from polykern.engine.effort import Effort
from polykern.engine.job import Job, Result, smaller
from polykern.engine.levels import reach
from polykern.engine.list_oracle import ListOracle
from polykern.engine.listing import is_listable, rounded_on_points
from polykern.engine.minimum import least_answer
from polykern.engine.oracles import BoxOracle, PointOracle, table_size
from polykern.engine.rounding import EXACT, completed, rounded

_WIDEST_LP = 250
_LISTED = 4096
_LARGEST_NORM, _LONGEST_LISTED = 16, 20_000
_METHODS = {"listed": "allowed points", "sums": "short sums"}
_LARGEST_ENTRY = 1 << 30


class _Plan(NamedTuple):
    """How the oracle sees a question: some of its columns, moved so that each holds 0."""

    question: Question
    indices: list[int]
    offsets: list[int]
    size: int
    #: The rule by which the checker repeats the search.
    rule: Literal["search", "points", "listed", "sums"]


def _plan(question: Question, effort: Effort) -> _Plan | None:
    if not effort.has_oracle:
        return None
    plans = (method(question, effort) for method in (_by_region, _by_points, _by_halves, _by_short_sums))
    return next(filter(None, plans), None)


def _has_short_entries(
    box: Iterable[tuple[int, int]], monomials: Iterable[tuple[tuple[int, int], ...]]
) -> bool:
    ends = [max(-low, high) for low, high in box]
    entries = (math.prod(min(ends[i], _LARGEST_ENTRY) ** min(n, 32) for i, n in key) for key in monomials)
    return max([0, *ends, *entries]) < _LARGEST_ENTRY


@functools.lru_cache(maxsize=16)
def _size_of(region: Region) -> int:
    return count_points(region, Meter())


def _by_region(question: Question, effort: Effort) -> _Plan | None:
    region, count = question.region, len(question.weights)
    if (
        region is None
        or (region.order and question.sides != (0,))
        or not _has_short_entries(region.box, region.monomials)
    ):
        return None
    return _Plan(question, list(range(count)), [0] * count, _size_of(region), "listed")


def _by_short_sums(question: Question, effort: Effort) -> _Plan | None:
    """Under a norm, each test vector is the sum of two of half the norm."""
    norm, count = question.norm, len(question.weights)
    if norm is None or norm > _LARGEST_NORM or count > _LONGEST_LISTED:
        return None
    size = sum(count_short_vectors(question.columns, half) for half in (norm // 2, norm - norm // 2))
    if size > effort.listed // (1 + bits(question.weights) // 2048):
        return None
    return _Plan(question._replace(region=None), list(range(count)), [0] * count, size, "sums")


def is_listed(question: Question, effort: Effort) -> bool:
    """Tell whether the oracle will list the test vectors, at a cost that their length does not decide."""
    plan = _plan(question, effort) if question.norm is not None or question.region is not None else None
    return plan is not None and plan.rule in ("listed", "sums")


def _by_points(question: Question, effort: Effort) -> _Plan | None:
    points, count = question.points, len(question.weights)
    if points is None or (points.order and question.sides != (0,)):
        return None
    size = points.size() * (16 + count) // 32
    if max(size, 3 * points.size()) > effort.table or not _has_short_entries(points.box, points.monomials):
        return None
    return _Plan(question._replace(region=None), list(range(count)), [0] * count, size, "points")


def _by_halves(question: Question, effort: Effort) -> _Plan | None:
    indices = question.support()
    # Where many weights are equal, the LP is better spent on the row with those merged.
    if len(indices) > 1000 or len(indices) > max(64, 2 * len(set(map(abs, question.weights)))):
        return None
    part, offsets = shifted(question.restricted(indices))
    if not all(column.is_finite() and column.high - column.low < _LARGEST_ENTRY for column in part.columns):
        return None
    for norm in dict.fromkeys((part.norm, None)):
        view = part._replace(norm=norm)
        if size := table_size(view, effort.table // (1 + bits(part.weights) // 512)):
            return _Plan(view, indices, offsets, size, "search")
    return None


def _oracle(plan: _Plan) -> BoxOracle | PointOracle | ListOracle:
    question = plan.question
    if plan.rule in ("listed", "sums"):
        return ListOracle(question)
    if question.points is not None:
        return PointOracle(question, question.points)
    # Listing a tiny box is quicker than halving it.
    monomials = tuple(((index, 1),) for index in range(len(question.columns)))
    box = Points(monomials, tuple(column[:2] for column in question.columns), False)
    return (
        PointOracle(question, box) if question.norm is None and box.size() <= _LISTED else BoxOracle(question)
    )


def cost(question: Question, effort: Effort) -> int | None:
    """Estimate the work of the oracle and LP on a question; ``None`` if it is out of their reach."""
    plan = _plan(question, effort)
    return None if plan is None else min(effort.row_work, 4000 + 4 * plan.size + 3 * len(plan.indices) ** 3)


def improved(asked: Question, start: Result, job: Job) -> Result:
    """Improve an answer to ``asked``, and bound the minimum from below. If the LP fails, ``start`` stands."""
    if (
        is_listable(start.answer)
        and bits(start.answer.weights) > 1
        and not _by_points(start.answer, job.effort)
    ):
        start = smaller(start, rounded_on_points(start, job))
    question = start.answer
    if bits(question.weights) <= 1 or not job.spend(0) or (plan := _plan(question, job.effort)) is None:
        return start
    part = plan.question
    job.spend(2000 + 2 * plan.size)
    try:
        oracle = _oracle(plan)
    except LimitError:  # then the checker could not list the test vectors either
        return start
    cuts = Cuts(part, oracle, plan.size, job)
    largest = start.size()[0]
    own = np.array([number / largest for number in part.weights + part.sides])
    cuts.separate(own, slack=-math.inf)

    def accepted(point: Any) -> Result | None:
        numbers = [int(number) for number in point]
        weights = dict(zip(plan.indices, numbers))
        step = Search(
            rule=plan.rule,
            weights=[weights.get(index, 0) for index in range(len(question.weights))],
            sides=[side + dot(numbers, plan.offsets) for side in numbers[cuts.width :]],
        )
        if part.norm != question.norm:
            step["norm"] = False
        return job.extend(start, step, _METHODS.get(plan.rule, "LP"))

    if (guess := _lone_solution(cuts)) and (result := accepted(guess)):
        return result
    norm = oracle.norm if isinstance(oracle, ListOracle) else sum(map(reach, part.columns))
    # On a box, a weight of the other sign belongs to a column that does not matter, and may as well be 0.
    signs = [0 if part.points or part.region else 1 if weight > 0 else -1 for weight in part.weights]
    point, bound = minimized(cuts, own, signs, largest, min(largest, EXACT // (1 + norm)))
    result = smaller(start, None if point is None else accepted(point))
    # The bound is about all answers only if the oracle saw exactly the test vectors.
    faithful = part.norm == asked.norm and (part.points is not None) == (asked.points is not None)
    faithful = faithful and plan.rule != "sums"  # those may take one term twice
    return result._replace(bound=bound) if faithful else result


def _lone_solution(cuts: Cuts) -> list[int] | None:
    """Guess a row of signs for an equality that seems to have no solution, or only one, at a corner."""
    question, ties = cuts.question, set(map(tuple, cuts.ties[0]))
    if question.kinds != (EQUAL,) or len(ties) > 1:
        return None
    if not ties:
        return [0] * cuts.width + [1]
    (tie,) = ties
    signs = [(entry == high) - (entry == low) for entry, (low, high, _) in zip(tie, question.columns)]
    return [*signs, dot(signs, tie)] if all(signs) else None


def minimized(cuts: Cuts, own: Any, signs: list[int], largest: int, below: int) -> tuple[Any, int | None]:
    """Return integer weights and sides under ``below``, or ``None``, and a lower bound where the LP ran.

    ``own`` is the direction of a known answer, whose largest weight is ``largest``.
    """
    job, relaxation = cuts.job, None
    # Some releases of highspy cannot be loaded once OR-Tools has loaded its own HiGHS.
    with contextlib.suppress(ImportError):
        relaxation = Relaxation(cuts, signs) if cuts.width <= _WIDEST_LP else None
    point, bound, converged = None, None, False
    while relaxation and not converged and job.spend(0) and (point := relaxation.solve()) is not None:
        bound = max(bound or 0, relaxation.lower_bound())
        if bound >= largest:
            return None, bound
        converged = not cuts.separate(point)
    if not converged or relaxation is None or bound is None:
        # Past the LP's reach or precision, the row's own weights give the direction.
        return rounded(cuts, own * below, bound or 1, below // 2, 512), bound
    if not bound and (found := completed(cuts, np.zeros(cuts.width, np.int64))) is not None:
        return found, bound  # the other rows decide this one
    found = rounded(cuts, point, bound, below, 512 * (1 + min(64, cuts.width**2 // 16)))
    if (
        job.effort.branch
        and (best := largest if found is None else int(np.abs(found[: cuts.width]).max())) <= below
    ):
        better, proved = least_answer(relaxation, bound, best)
        found = found if better is None else better
        if proved:
            bound = best if better is None else int(np.abs(better[: cuts.width]).max())
    return found, bound
