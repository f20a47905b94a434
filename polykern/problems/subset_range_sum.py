"""Subset Range Sum, parameterized by the number of items."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Any, Self

from polykern.core.model import Model, Row
from polykern.core.numbers import integers, to_number
from polykern.problems import _linear
from polykern.problems._arguments import chosen_indices, number_list
from polykern.problems._kernel import Kernel, removal, renumbered
from polykern.problems._problem import Problem
from polykern.problems.searches.sums import counts_with_sum, usable_counts

__all__ = ["SubsetRangeSum"]


class SubsetRangeSum(Problem[list[int]]):
    """Choose numbers whose sum is at least ``low`` and at most ``high``.

    A solution is a list of item indices. For n items the kernel has O(n⁴) bits.

    Parameters
    ----------
    numbers : list of numbers
        They may be rational, zero or negative.
    low, high : number

    Examples
    --------
    >>> from polykern.problems import SubsetRangeSum
    >>> SubsetRangeSum([10, 25, 47], 55, 60).solve()
    [0, 2]
    """

    _pseudopolynomial = True

    def __init__(self, numbers: Iterable[Any], low: Any, high: Any) -> None:
        self.numbers = number_list(numbers, "numbers")
        self.low = to_number(low, "low")
        self.high = to_number(high, "high")

    def is_solution(self, solution: Any) -> bool:
        """Tell whether the sum of these items lies in the range."""
        items = chosen_indices(solution, len(self.numbers))
        return items is not None and self.low <= sum(self.numbers[item] for item in items) <= self.high

    def solution_from(self, point: Any) -> list[int]:
        """Return the items whose variable ``take[i]`` is 1 at a point of ``program()``."""
        return _linear.ones_at(point, "take", len(self.numbers))

    def _summary(self) -> str:
        return f"SubsetRangeSum with {len(self.numbers):,} items"

    def _model(self) -> Model:
        names = _linear.family("take", len(self.numbers))
        terms = _linear.weighted_sum(names, self.numbers)
        return Model(_linear.binaries(names), [Row("range", terms, self.low, self.high)])

    def _reweighted(self, model: Model) -> Self:
        return type(self)(*_linear.numbers_of(model.rows[0], _linear.family("take", len(self.numbers))))

    def _trivial(self, answer: bool) -> Self:
        return type(self)([], 0, 0) if answer else type(self)([], 1, 1)

    def _reduce(self) -> Kernel[Self]:
        *numbers, low, high = integers([*self.numbers, self.low, self.high])
        if low > high:
            return self._decided([], "the range is empty", None)
        if low <= 0 <= high:
            return self._decided([], "the empty sum is in the range", [])
        usable = usable_counts(numbers, [1] * len(numbers), low, high)
        kept = [item for item, number in enumerate(numbers) if number and usable[item]]
        steps = (
            *removal("adds nothing", "items", (item for item, number in enumerate(numbers) if not number)),
            *removal(
                "too large for the range", "items", (i for i, n in enumerate(numbers) if n and not usable[i])
            ),
        )
        if sum(max(numbers[i], 0) for i in kept) < low or sum(min(numbers[i], 0) for i in kept) > high:
            return self._decided(steps, "all numbers together miss the range", None)
        instance = type(self)([self.numbers[item] for item in kept], self.low, self.high)
        return Kernel(self, instance, None, steps, (partial(renumbered, kept, ()),))

    def _search(self, work: int) -> list[int] | None:
        *numbers, low, high = integers([*self.numbers, self.low, self.high])
        available = Counter(numbers)
        counts = counts_with_sum(list(available), list(available.values()), low, high, work)
        if counts is None:
            return None
        wanted, solution = dict(zip(available, counts)), []
        for item, number in enumerate(numbers):
            if wanted[number]:
                wanted[number] -= 1
                solution.append(item)
        return solution
