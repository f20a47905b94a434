"""Rounding the row itself, for a polynomial whose few points have monomials too large for the LP.

On {0, ..., 20}, any polynomial with positive coefficients has the order of its leading term.
"""

from __future__ import annotations

from collections.abc import Sequence

from polykern.certificates.exhaustion import values_at
from polykern.certificates.question import AT_LEAST, AT_MOST, Question, bits
from polykern.core.errors import LimitError
from polykern.engine.integer_matrices import nearest
from polykern.engine.job import Job, Result

MOST_POINTS = 4096


def is_listable(question: Question) -> bool:
    """Tell whether trying a candidate at every point is cheap."""
    return question.points is not None and question.points.size() <= MOST_POINTS


def _side(kind: str, side: int, old: Sequence[int], new: Sequence[int]) -> int:
    """Return the side that new values need, if any will do."""
    if kind == AT_MOST:
        return max((b for a, b in zip(old, new) if a <= side), default=min(new) - 1)
    if kind == AT_LEAST:
        return min((b for a, b in zip(old, new) if a >= side), default=max(new) + 1)
    below = max((b for a, b in zip(old, new) if a < side), default=min(new) - 2)
    return next((b for a, b in zip(old, new) if a == side), below + 1)


def rounded_on_points(start: Result, job: Job) -> Result | None:
    """Try the weights' signs, and then the weights cut to ever more bits."""
    question, points = start.answer, start.answer.points
    if points is None:
        return None
    largest = start.size()[0]
    lengths = sorted({round(1.3**k) for k in range(60) if 1.3**k < min(bits(question.weights) - 1, 1000)})
    candidates = [[(weight > 0) - (weight < 0) for weight in question.weights]]
    candidates += [
        [nearest(weight * ((1 << n) - 1), largest) for weight in question.weights] for n in lengths
    ]
    try:
        old = values_at(points, question.weights, job.meter)
        for weights in candidates:
            new = [] if points.order else values_at(points, weights, job.meter)
            sides = (
                [0]
                if points.order
                else [_side(*pair, old, new) for pair in zip(question.kinds, question.sides)]
            )
            if result := job.extend(
                start, {"rule": "points", "weights": weights, "sides": sides}, "rounding"
            ):
                return result
    except LimitError:
        pass
    return None
