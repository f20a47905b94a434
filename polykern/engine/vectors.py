"""The theorem of Frank and Tardos, on plain vectors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from polykern.certificates.question import SIGN, Column, Question, bits
from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import integers, to_integer, to_number
from polykern.engine.effort import effort_named

__all__ = ["frank_tardos"]

# The textbook can win by a bit or two on a few levels. It is tried up to these lengths, by effort, and bits.
_TEXTBOOK_LENGTH, _TEXTBOOK_BITS = {"fast": 12, "default": 48, "max": 64}, 20_000


def frank_tardos(w: Iterable[Any], N: int, method: str = "best", *, effort: str = "default") -> list[int]:
    """Return small integers ``v`` with sign(v.b) = sign(w.b) for all integer ``b`` with ``|b|_1 <= N - 1``.

    For ``r`` weights, no entry is above 2^(4r^3) N^(r(r+2)).

    Parameters
    ----------
    w
        Rational weights.
    N
        A positive integer.
    method : {"best", "textbook"}
        The smallest result of all methods, or the 1987 algorithm, unimproved.
    effort : {"fast", "default", "max"}
        Exact rules and lattices; also the exact oracle and LP; or the true minimum where it is within reach.

    Examples
    --------
    >>> frank_tardos([10**30, 10**30 + 1, "-1/3"], 3)
    [2, 3, -1]

    References
    ----------
    A. Frank and E. Tardos, "An application of simultaneous Diophantine approximation in combinatorial
    optimization", Combinatorica 7 (1987), 49-65.
    """
    from polykern.engine.job import smaller
    from polykern.engine.pipeline import by_textbook, uncertified_answer
    from polykern.engine.textbook import step_within

    if getattr(w, "is_Matrix", False):
        w = list(w)
    if isinstance(w, str | bytes | Mapping | set | frozenset) or not isinstance(w, Iterable):
        raise InputTypeError(f"w must be a sequence of numbers, not {type(w).__name__}")
    if method not in ("best", "textbook"):
        raise InputError(f"method must be 'best' or 'textbook', not {method!r}")
    level, norm = effort_named(effort), to_integer(N, "N", 1) - 1
    numbers = [to_number(weight, f"w[{index}]") for index, weight in enumerate(w)]
    if not norm or not any(numbers):
        return [0] * len(numbers)
    weights = tuple(integers(numbers))
    question = Question(weights, (0,), (SIGN,), (Column(-norm, norm),) * len(weights), norm)
    if method == "textbook":
        return list(by_textbook(question).answer.weights)
    best = uncertified_answer(question, level)
    length = len(question.support())
    affordable = (
        length <= _TEXTBOOK_LENGTH[effort] and bits(weights) + length * norm.bit_length() <= _TEXTBOOK_BITS
    )
    if affordable and (step := step_within(question, bits(best.answer.weights) + 1)):
        best = smaller(best, by_textbook(question, step))
    return list(best.answer.weights)
