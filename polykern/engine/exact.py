"""The exact oracle and the LP, for short rows and small boxes.

Minimise the largest weight over the test vectors met so far, ask the oracle for those that the optimum gets
wrong, and repeat; then scale and round until the oracle accepts. The checker repeats the search.
"""

from __future__ import annotations

import contextlib
import math
from typing import Any, NamedTuple

import numpy as np

from polykern.certificates.question import EQUAL, Points, Question, bits, dot
from polykern.certificates.steps import Search
from polykern.certificates.substitution import shifted
from polykern.engine.cuts import Cuts, Relaxation
from polykern.engine.effort import Effort
from polykern.engine.job import Job, Result, smaller
from polykern.engine.levels import reach
from polykern.engine.listing import is_listable, rounded_on_points
from polykern.engine.minimum import least_answer
from polykern.engine.oracles import BoxOracle, PointOracle, table_size
from polykern.engine.rounding import EXACT, rounded

_WIDEST_LP = 250
_LISTED = 4096
_LARGEST_ENTRY = 1 << 30


class _Plan(NamedTuple):
    """How the oracle sees a question: some of its columns, moved so that each holds 0."""

    question: Question
    indices: list[int]
    offsets: list[int]
    size: int


def _plan(question: Question, effort: Effort) -> _Plan | None:
    return (_by_points(question, effort) or _by_halves(question, effort)) if effort.table else None


def _by_points(question: Question, effort: Effort) -> _Plan | None:
    points, count = question.points, len(question.weights)
    if points is None or (points.order and question.sides != (0,)):
        return None
    size, ends = points.size() * (16 + count) // 32, [max(-low, high) for low, high in points.box]
    entries = (
        math.prod(min(ends[i], _LARGEST_ENTRY) ** min(n, 32) for i, n in key) for key in points.monomials
    )
    if max(size, 3 * points.size()) > effort.table or max([0, *ends, *entries]) >= _LARGEST_ENTRY:
        return None
    return _Plan(question, list(range(count)), [0] * count, size)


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
            return _Plan(view, indices, offsets, size)
    return None


def _oracle(question: Question) -> BoxOracle | PointOracle:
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
    cuts = Cuts(part, _oracle(part), plan.size, job)
    largest = start.size()[0]
    own = np.array([number / largest for number in part.weights + part.sides])
    cuts.separate(own, slack=-math.inf)

    def accepted(point: Any) -> Result | None:
        numbers = [int(number) for number in point]
        weights = dict(zip(plan.indices, numbers))
        step = Search(
            rule="points" if part.points else "search",
            weights=[weights.get(index, 0) for index in range(len(question.weights))],
            sides=[side + dot(numbers, plan.offsets) for side in numbers[cuts.width :]],
        )
        if part.norm != question.norm:
            step["norm"] = False
        return job.extend(start, step, "LP")

    if (guess := _lone_solution(cuts)) and (result := accepted(guess)):
        return result
    point, bound = _minimized(cuts, own, largest)
    result = smaller(start, None if point is None else accepted(point))
    # The bound is about all answers only if the oracle saw exactly the test vectors.
    faithful = part.norm == asked.norm and (part.points is not None) == (asked.points is not None)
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


def _minimized(cuts: Cuts, own: Any, largest: int) -> tuple[Any, int | None]:
    """Return integer weights and sides under ``largest``, or ``None``, and a lower bound where the LP ran."""
    question, job = cuts.question, cuts.job
    below = min(largest, EXACT // (1 + sum(map(reach, question.columns))))
    # On a box, a weight of the other sign belongs to a column that does not matter, and may as well be 0.
    signs = [0 if question.points else 1 if weight > 0 else -1 for weight in question.weights]
    relaxation = None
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
