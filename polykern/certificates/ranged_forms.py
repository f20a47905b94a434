"""A sparse linear form that knows its range as it is added to."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from polykern.certificates.question import AT_LEAST, AT_MOST, SIGN, Question, Window
from polykern.core.numbers import Number


class Form:
    """Weights by column and one side for each of the question's; zero at first."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.weights: dict[int, int] = {}
        self.sides = [0] * len(question.sides)
        self._low: Number = 0
        self._high: Number = 0
        self._open = 0

    @classmethod
    def of(cls, question: Question) -> Form:
        """Return the question's own weights and sides."""
        return cls(question).add(1, dict(enumerate(question.weights)), question.sides)

    def add(self, factor: int, weights: Mapping[int, int], sides: Sequence[int]) -> Form:
        """Add a multiple of other weights and sides, in time that depends on those alone."""
        for index, weight in weights.items():
            old = self.weights.pop(index, 0)
            if old:
                self._count(index, old, -1)
            if new := old + factor * weight:
                self.weights[index] = new
                self._count(index, new, 1)
        self.sides = [mine + factor * other for mine, other in zip(self.sides, sides)]
        return self

    def _count(self, index: int, weight: int, times: int) -> None:
        low, high, _ = self.question.columns[index]
        if low is None or high is None:
            self._open += times
        else:
            self._low += times * weight * (low if weight > 0 else high)
            self._high += times * weight * (high if weight > 0 else low)

    def is_bounded(self) -> bool:
        """Tell whether every column of the form has both ends."""
        return not self._open

    def extent(self) -> Window:
        """Bound the form, less its sides, on the test vectors."""
        if self._open or self.question.norm is not None:
            return self.question.extent(self.weights.items())
        return math.floor(self._low), math.ceil(self._high)

    def outweighed_by(self, strictly: bool = False) -> int | None:
        """Return the least unit whose non-zero multiples decide every side, whatever this form adds."""
        kinds = [SIGN] * len(self.sides) if strictly else self.question.kinds
        return least_unit(self.extent(), self.sides, kinds)

    def dense(self) -> Question:
        """Return the question about this form."""
        width = len(self.question.weights)
        return self.question.answered((self.weights.get(index, 0) for index in range(width)), self.sides)


def least_unit(extent: Window, sides: Sequence[int], kinds: Sequence[str]) -> int | None:
    """Return the least positive unit that outweighs a form of this extent; ``None`` if it is unbounded."""
    low, high = extent
    if low is None or high is None:
        return None
    return max(
        max(1, high - side + (kind != AT_MOST), side - low + (kind != AT_LEAST))
        for side, kind in zip(sides, kinds)
    )
