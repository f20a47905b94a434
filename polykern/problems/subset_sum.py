"""Subset Sum and Subset Range Sum, parameterized by the number of items or of distinct sizes."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Self, TypeAlias

from polykern.compression.engine.job import effort_named
from polykern.core.errors import InputError, OutOfReachError
from polykern.core.model import Domain, Model, Row
from polykern.core.numbers import Number, integers, to_integer, to_number
from polykern.problems import _arguments
from polykern.problems._arguments import chosen_indices, listed, number_list, require_length
from polykern.problems._problem import DEFAULT_WORK, Kernel, Problem, Step, compressed, removal, renumbered
from polykern.problems._sum_search import counts_with_sum, powers_of_two, recounted, usable_counts

Selection: TypeAlias = list[int] | dict[int, int]


class SubsetSum(Problem[Selection]):
    """Choose numbers whose sum is exactly ``target``.

    A solution is a list of item indices; with multiplicities it is ``{index: count}``.

    Parameters
    ----------
    numbers : list of numbers
        They may be rational, zero or negative.
    target : number
    multiplicities : list of int, optional
        How many times each number may be used.

    Examples
    --------
    >>> from polykern.problems import SubsetSum
    >>> SubsetSum([8, "1/2", -3, 5], "11/2").solve() in ([1, 3], [0, 1, 2])
    True
    >>> SubsetSum([10**9 + 7, 10**9 + 9], 5 * 10**9 + 39, multiplicities=[10**18, 10**18]).solve()
    {0: 3, 1: 2}
    """

    _pseudopolynomial = True

    def __init__(
        self, numbers: Iterable[Any], target: Any, multiplicities: Iterable[Any] | None = None
    ) -> None:
        self.numbers = number_list(numbers, "numbers")
        self.target = to_number(target, "target")
        self.multiplicities: list[int] | None = None
        if multiplicities is not None:
            counts = enumerate(listed(multiplicities, "multiplicities"))
            self.multiplicities = [to_integer(count, f"multiplicities[{item}]", 0) for item, count in counts]
            require_length(self.multiplicities, "multiplicities", self.numbers, "numbers")

    def is_solution(self, solution: Any) -> bool:
        """Tell whether these items, or these counts of them, add up to the target."""
        if self.multiplicities is None:
            items = chosen_indices(solution, len(self.numbers))
            return items is not None and sum(self.numbers[item] for item in items) == self.target
        items = chosen_indices(solution.keys(), len(self.numbers)) if isinstance(solution, Mapping) else None
        if items is None:
            return False
        try:
            counts = {item: operator.index(solution[item]) for item in items}
        except TypeError:
            return False
        return all(0 <= count <= self.multiplicities[item] for item, count in counts.items()) and (
            sum(self.numbers[item] * count for item, count in counts.items()) == self.target
        )

    def solution_from(self, point: Any) -> Selection:
        """Return the items or counts that the variables ``take[i]`` give at a point of ``program()``."""
        return self._selection(_arguments.values_at(point, _arguments.family("take", len(self.numbers))))

    def kernel(self, effort: str = "default", *, encoding: str | None = None) -> Kernel[Self]:
        """Merge equal numbers, then solve or compress.

        With n items of k distinct sizes, the instance is solved if kᵏ ≤ n, and compressed otherwise.
        The kernel has O(k⁴ log k) bits with multiplicities and O(k⁵ log² k) bits without.

        Parameters
        ----------
        effort : {"fast", "default", "max"}
            How hard to compress, as in ``Program.compress``.
        encoding : {"multiplicities", "items"}, optional
            Whether the kernel has multiplicities, or items of 1, 2, 4, ... copies in their place.
            By default it has them if this instance does.

        Examples
        --------
        >>> from polykern.problems import SubsetSum
        >>> problem = SubsetSum([5] * 7 + [7] * 3 + [11], 44)
        >>> problem.kernel(encoding="multiplicities").instance.multiplicities
        [7, 3, 1]
        >>> len(problem.kernel().instance.numbers)
        6
        """
        effort_named(effort)  # refuses an unknown one, even where the rules leave nothing to compress
        if encoding not in (None, "multiplicities", "items"):
            raise InputError(f"encoding must be 'multiplicities' or 'items', not {encoding!r}")
        kernel = self._reduce()
        sizes, items = len(kernel.instance.numbers), sum(self._counts())
        if kernel.answer is None and sizes <= items.bit_length() and sizes**sizes <= items:
            # Multiplicities in binary can make kᵏ ≤ n true of a k that is past the reach of any search.
            with suppress(OutOfReachError):
                witness = kernel.lift(kernel.instance._search(DEFAULT_WORK))
                kernel = self._decided(kernel.steps, "few sizes and many items: solved", witness)
        kernel = compressed(kernel, effort)
        if encoding == "multiplicities" or (encoding is None and self.multiplicities is not None):
            return kernel
        counted = kernel.instance
        parts = powers_of_two(counted._counts())
        instance = type(self)([counted.numbers[size] * copies for size, copies in parts], counted.target)
        return replace(kernel, instance=instance, _lifts=(partial(recounted, parts), *kernel._lifts))

    def _counts(self) -> list[int]:
        return [1] * len(self.numbers) if self.multiplicities is None else self.multiplicities

    def _selection(self, counts: Sequence[int]) -> Selection:
        used = {item: count for item, count in enumerate(counts) if count}
        return list(used) if self.multiplicities is None else used

    def _summary(self) -> str:
        return f"SubsetSum with {len(self.numbers):,} {'items' if self.multiplicities is None else 'sizes'}"

    def _model(self) -> Model:
        names = _arguments.family("take", len(self.numbers))
        variables = {name: Domain(0, count) for name, count in zip(names, self._counts())}
        terms = _arguments.weighted_sum(names, self.numbers)
        return Model(variables, [Row("target", terms, self.target, self.target)])

    def _reweighted(self, model: Model) -> Self:
        numbers, target, _ = _arguments.numbers_of(
            model.rows[0], _arguments.family("take", len(self.numbers))
        )
        return type(self)(numbers, target, self.multiplicities)

    def _trivial(self, answer: bool) -> Self:
        return type(self)([], 0 if answer else 1, [])

    def _reduce(self) -> Kernel[Self]:
        """Return an instance with multiplicities and distinct numbers."""
        *numbers, target = integers([*self.numbers, self.target])
        counts = self._counts()
        if not target:
            return self._decided([], "the empty sum is the target", self._selection([]))
        usable = usable_counts(numbers, counts, target, target)
        idle, large = [], []
        groups: dict[int, list[int]] = {}
        for item, number in enumerate(numbers):
            if not number or not counts[item]:
                idle.append(item)
            elif not usable[item]:
                large.append(item)
            else:
                groups.setdefault(number, []).append(item)
        steps = [
            *removal("adds nothing", "items", idle),
            *removal("too large for the target", "items", large),
            *removal(
                "merged with an equal number", "items", (i for same in groups.values() for i in same[1:])
            ),
        ]
        sizes, merged = list(groups), [sum(counts[item] for item in same) for same in groups.values()]
        capped = usable_counts(sizes, merged, target, target)
        if capped != merged:
            steps.append(Step("multiplicities lowered to what the target allows"))
        if (
            sum(size * count for size, count in zip(sizes, capped) if (size > 0) == (target > 0)) // target
            < 1
        ):
            return self._decided(steps, "all numbers together miss the target", None)
        if target % math.gcd(*sizes):
            return self._decided(steps, "a common divisor of the numbers does not divide the target", None)
        own: list[Number] = [self.numbers[same[0]] for same in groups.values()]
        lift = partial(self._spread, list(groups.values()))
        return Kernel(self, type(self)(own, self.target, capped), None, tuple(steps), (lift,))

    def _spread(self, groups: list[list[int]], solution: Mapping[int, int]) -> Selection:
        """Share the count of each size among the items of that size."""
        allowed, counts = self._counts(), [0] * len(self.numbers)
        for size, count in solution.items():
            left = int(count)
            for item in groups[size]:
                counts[item] = min(left, allowed[item])
                left -= counts[item]
        return self._selection(counts)

    def _search(self, work: int) -> Selection | None:
        *numbers, target = integers([*self.numbers, self.target])
        counts = counts_with_sum(numbers, self._counts(), target, target, work)
        return None if counts is None else self._selection(counts)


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
        return _arguments.ones_at(point, "take", len(self.numbers))

    def _summary(self) -> str:
        return f"SubsetRangeSum with {len(self.numbers):,} items"

    def _model(self) -> Model:
        names = _arguments.family("take", len(self.numbers))
        terms = _arguments.weighted_sum(names, self.numbers)
        return Model(_arguments.binaries(names), [Row("range", terms, self.low, self.high)])

    def _reweighted(self, model: Model) -> Self:
        return type(self)(*_arguments.numbers_of(model.rows[0], _arguments.family("take", len(self.numbers))))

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
