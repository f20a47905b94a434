"""The test vector behind a broken claim."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from operator import mul

from polykern.certificates.exhaustion import Claim, broken_claim
from polykern.certificates.fields import Meter
from polykern.certificates.question import Question, dot


def witness(
    question: Question, keys: Sequence[int], values: Sequence[int], claims: Sequence[Claim]
) -> list[int] | None:
    """Return a vector in the question's ranges that breaks a claim, or ``None``.

    The search reports only a value, so the vector is spelled out in that value's lowest digits.
    """
    meter = Meter()
    meter.spend(len(keys), len(keys), len(keys))
    *places, unit = accumulate((high - low + 1 for low, high, _ in question.columns), mul, initial=1)
    start = dot(places, (low for low, _, _ in question.columns))
    coded = [value * unit + place for value, place in zip(values, places)]
    widened: list[Claim] = [
        (
            window,
            (
                None if low is None else low * unit + start,
                None if high is None else (high + 1) * unit + start - 1,
            ),
        )
        for window, (low, high) in claims
    ]
    if (found := broken_claim(question, keys, coded, widened, meter)) is None:
        return None
    return [
        low + (found - start) // place % (high - low + 1)
        for place, (low, high, _) in zip(places, question.columns)
    ]
