"""Shrinking a row whose test vectors an oracle can search: by an LP, or by rounding the row itself.

Minimise the largest weight over the test vectors met so far, ask the oracle for those that the optimum gets
wrong, and repeat; then scale and round until the oracle accepts. The checker repeats the search.

A polynomial whose few points have monomials too large for the LP is rounded instead. On {0, ..., 20}, any
polynomial with positive coefficients has the order of its leading term.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from polykern.certificates.enumeration import count_points, count_short_vectors, values_at
from polykern.certificates.fields import Meter
from polykern.certificates.steps import EnumerationStep
from polykern.certificates.subproblem import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    FeasiblePoints,
    Points,
    Subproblem,
    bits,
    dot,
    shifted,
)
from polykern.compression.engine.cutting_planes import (
    EXACT,
    CutLP,
    Cuts,
    least_equivalent,
    rounded_weights,
    with_sides,
)
from polykern.compression.engine.integer_matrices import nearest
from polykern.compression.engine.job import Effort, Job, Result, smaller
from polykern.compression.engine.levels import reach
from polykern.compression.engine.oracles import BoxOracle, ListOracle, PointOracle, table_size
from polykern.core.errors import LimitError

MOST_POINTS = 4096


def is_listable(subproblem: Subproblem) -> bool:
    """Tell whether trying a candidate at every point is cheap."""
    return subproblem.points is not None and subproblem.points.size() <= MOST_POINTS


def _side(sense: str, side: int, old: Sequence[int], new: Sequence[int]) -> int:
    """Return the side that new values need, if any will do."""
    if sense == AT_MOST:
        return max((b for a, b in zip(old, new) if a <= side), default=min(new) - 1)
    if sense == AT_LEAST:
        return min((b for a, b in zip(old, new) if a >= side), default=max(new) + 1)
    below = max((b for a, b in zip(old, new) if a < side), default=min(new) - 2)
    return next((b for a, b in zip(old, new) if a == side), below + 1)


def rounded_on_points(start: Result, job: Job) -> Result | None:
    """Try the weights' signs, and then the weights cut to ever more bits."""
    subproblem, points = start.equivalent, start.equivalent.points
    if points is None:
        return None
    largest = start.size()[0]
    lengths = sorted({round(1.3**k) for k in range(60) if 1.3**k < min(bits(subproblem.weights) - 1, 1000)})
    candidates = [[(weight > 0) - (weight < 0) for weight in subproblem.weights]]
    candidates += [[nearest(w * ((1 << n) - 1), largest) for w in subproblem.weights] for n in lengths]
    try:
        old = values_at(points, subproblem.weights, job.meter)
        for weights in candidates:
            new = [] if points.order else values_at(points, weights, job.meter)
            pairs = zip(subproblem.senses, subproblem.sides)
            sides = [0] if points.order else [_side(*pair, old, new) for pair in pairs]
            step = EnumerationStep(rule="points", weights=weights, sides=sides)
            if result := job.extend(start, step, "rounding"):
                return result
    except LimitError:
        pass
    return None


_WIDEST_LP = 250
_LISTED = 4096
_LARGEST_NORM, _LONGEST_LISTED = 16, 20_000
_METHODS = {"listed": "allowed points", "sums": "short sums"}
_LARGEST_ENTRY = 1 << 30


class _OracleView(NamedTuple):
    """How the oracle sees a subproblem: some of its columns, moved so that each holds 0."""

    subproblem: Subproblem
    indices: list[int]
    offsets: list[int]
    size: int
    #: The rule by which the checker repeats the search.
    rule: Literal["search", "points", "listed", "sums"]


def _view(subproblem: Subproblem, effort: Effort) -> _OracleView | None:
    if not effort.has_oracle:
        return None
    methods = _by_feasible_points, _by_points, _by_halves, _by_short_sums
    views = (method(subproblem, effort) for method in methods)
    return next(filter(None, views), None)


def _has_short_entries(
    box: Iterable[tuple[int, int]], monomials: Iterable[tuple[tuple[int, int], ...]]
) -> bool:
    sizes = [max(-low, high) for low, high in box]
    entries = (math.prod(min(sizes[i], _LARGEST_ENTRY) ** min(n, 32) for i, n in key) for key in monomials)
    return max([0, *sizes, *entries]) < _LARGEST_ENTRY


@functools.lru_cache(maxsize=16)
def _size_of(feasible: FeasiblePoints) -> int:
    return count_points(feasible, Meter())


def _by_feasible_points(subproblem: Subproblem, effort: Effort) -> _OracleView | None:
    feasible, count = subproblem.feasible, len(subproblem.weights)
    if (
        feasible is None
        or (feasible.order and subproblem.sides != (0,))
        or not _has_short_entries(feasible.box, feasible.monomials)
    ):
        return None
    return _OracleView(subproblem, list(range(count)), [0] * count, _size_of(feasible), "listed")


def _by_short_sums(subproblem: Subproblem, effort: Effort) -> _OracleView | None:
    """Under a norm, each test vector is the sum of two of half the norm."""
    norm, count = subproblem.norm, len(subproblem.weights)
    if norm is None or norm > _LARGEST_NORM or count > _LONGEST_LISTED:
        return None
    size = sum(count_short_vectors(subproblem.columns, half) for half in (norm // 2, norm - norm // 2))
    if size > effort.listed // (1 + bits(subproblem.weights) // 2048):
        return None
    return _OracleView(subproblem._replace(feasible=None), list(range(count)), [0] * count, size, "sums")


def is_listed(subproblem: Subproblem, effort: Effort) -> bool:
    """Tell whether the oracle will list the test vectors, at a cost that their length does not decide."""
    may_be_few = subproblem.norm is not None or subproblem.feasible is not None
    view = _view(subproblem, effort) if may_be_few else None
    return view is not None and view.rule in ("listed", "sums")


def _by_points(subproblem: Subproblem, effort: Effort) -> _OracleView | None:
    points, count = subproblem.points, len(subproblem.weights)
    if points is None or (points.order and subproblem.sides != (0,)):
        return None
    size = points.size() * (16 + count) // 32
    if max(size, 3 * points.size()) > effort.table or not _has_short_entries(points.box, points.monomials):
        return None
    return _OracleView(subproblem._replace(feasible=None), list(range(count)), [0] * count, size, "points")


def _by_halves(subproblem: Subproblem, effort: Effort) -> _OracleView | None:
    indices = subproblem.support()
    # Where many weights are equal, the LP is better spent on the row with those merged.
    if len(indices) > 1000 or len(indices) > max(64, 2 * len(set(map(abs, subproblem.weights)))):
        return None
    part, offsets = shifted(subproblem.restricted(indices))
    if not all(column.is_finite() and column.high - column.low < _LARGEST_ENTRY for column in part.columns):
        return None
    for norm in dict.fromkeys((part.norm, None)):
        view = part._replace(norm=norm)
        if size := table_size(view, effort.table // (1 + bits(part.weights) // 512)):
            return _OracleView(view, indices, offsets, size, "search")
    return None


def _oracle(view: _OracleView) -> BoxOracle | PointOracle | ListOracle:
    subproblem = view.subproblem
    if view.rule in ("listed", "sums"):
        return ListOracle(subproblem)
    if subproblem.points is not None:
        return PointOracle(subproblem, subproblem.points)
    # Listing a tiny box is quicker than halving it.
    monomials = tuple(((index, 1),) for index in range(len(subproblem.columns)))
    box = Points(monomials, tuple(column[:2] for column in subproblem.columns), False)
    is_tiny = subproblem.norm is None and box.size() <= _LISTED
    return PointOracle(subproblem, box) if is_tiny else BoxOracle(subproblem)


def cost(subproblem: Subproblem, effort: Effort) -> int | None:
    """Estimate the work of the oracle and LP on a subproblem; ``None`` if it is out of their reach."""
    view = _view(subproblem, effort)
    return None if view is None else min(effort.row_work, 4000 + 4 * view.size + 3 * len(view.indices) ** 3)


def shrunk_by_oracle(asked: Subproblem, start: Result, job: Job) -> Result:
    """Improve a result for ``asked``, and bound the minimum from below. If the LP fails, ``start`` stands."""
    given = start.equivalent
    if is_listable(given) and bits(given.weights) > 1 and not _by_points(given, job.effort):
        start = smaller(start, rounded_on_points(start, job))
    subproblem = start.equivalent
    is_worthwhile = bits(subproblem.weights) > 1 and job.work.add(0)
    if not is_worthwhile or (view := _view(subproblem, job.effort)) is None:
        return start
    part = view.subproblem
    job.work.add(2000 + 2 * view.size)
    try:
        oracle = _oracle(view)
    except LimitError:  # then the checker could not list the test vectors either
        return start
    cuts = Cuts(part, oracle, view.size, job)
    largest = start.size()[0]
    own = np.array([number / largest for number in part.weights + part.sides])
    cuts.separate(own, slack=-math.inf)

    def accepted(point: Any) -> Result | None:
        numbers = [int(number) for number in point]
        weights = dict(zip(view.indices, numbers))
        sides = [side + dot(numbers, view.offsets) for side in numbers[cuts.width :]]
        dense = [weights.get(index, 0) for index in range(len(subproblem.weights))]
        step = EnumerationStep(rule=view.rule, weights=dense, sides=sides)
        if part.norm != subproblem.norm:
            step["norm"] = False
        return job.extend(start, step, _METHODS.get(view.rule, "LP"))

    if (guess := _lone_solution(cuts)) and (result := accepted(guess)):
        return result
    norm = oracle.norm if isinstance(oracle, ListOracle) else sum(map(reach, part.columns))
    # On a box, a weight of the other sign belongs to a column that does not matter, and may as well be 0.
    signs = [0 if part.points or part.feasible else 1 if weight > 0 else -1 for weight in part.weights]
    point, bound = minimized_by_cuts(cuts, own, signs, largest, min(largest, EXACT // (1 + norm)))
    result = smaller(start, None if point is None else accepted(point))
    # The bound is about all equivalent weights only if the oracle saw exactly the test vectors.
    faithful = part.norm == asked.norm and (part.points is not None) == (asked.points is not None)
    faithful = faithful and view.rule != "sums"  # those may take one term twice
    return result._replace(bound=bound) if faithful else result


def _lone_solution(cuts: Cuts) -> list[int] | None:
    """Guess a row of signs for an equality that seems to have no solution, or only one, at a corner."""
    subproblem, ties = cuts.subproblem, set(map(tuple, cuts.ties[0]))
    if subproblem.senses != (EQUAL,) or len(ties) > 1:
        return None
    if not ties:
        return [0] * cuts.width + [1]
    (tie,) = ties
    signs = [(entry == high) - (entry == low) for entry, (low, high, _) in zip(tie, subproblem.columns)]
    return [*signs, dot(signs, tie)] if all(signs) else None


def minimized_by_cuts(
    cuts: Cuts, own: Any, signs: list[int], largest: int, below: int
) -> tuple[Any, int | None]:
    """Return integer weights and sides under ``below``, or ``None``, and a lower bound where the LP ran.

    ``own`` is the direction of known equivalent weights, whose largest is ``largest``.
    """
    job = cuts.job
    relaxation = CutLP(cuts, signs) if cuts.width <= _WIDEST_LP else None
    point, bound, converged = None, None, False
    while relaxation and not converged and job.work.add(0) and (point := relaxation.solve()) is not None:
        bound = max(bound or 0, relaxation.lower_bound())
        if bound >= largest:
            return None, bound
        converged = not cuts.separate(point)
    if not converged or relaxation is None or bound is None:
        # Past the LP's reach or precision, the row's own weights give the direction.
        return rounded_weights(cuts, own * below, bound or 1, below // 2, 512), bound
    if not bound and (found := with_sides(cuts, np.zeros(cuts.width, np.int64))) is not None:
        return found, bound  # the other rows decide this one
    found = rounded_weights(cuts, point, bound, below, 512 * (1 + min(64, cuts.width**2 // 16)))
    best = largest if found is None else int(np.abs(found[: cuts.width]).max())
    if job.effort.branch and best <= below:
        better, proved = least_equivalent(relaxation, bound, best)
        found = found if better is None else better
        if proved:
            bound = best if better is None else int(np.abs(better[: cuts.width]).max())
    return found, bound
