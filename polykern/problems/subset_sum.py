"""Subset Sum and Subset Range Sum, parameterized by the number of items or of distinct sizes.

Their exact searches use a table, meet in the middle, or work in fixed dimension.
"""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Self, TypeAlias

import numpy as np

from polykern.compression.engine.job import effort_named
from polykern.core.clock import Work, first_in_reach
from polykern.core.errors import InputError, OutOfReachError
from polykern.core.model import Domain, Model, Row
from polykern.core.numbers import Number, entry_type, integers, to_integer, to_number
from polykern.problems import _arguments
from polykern.problems._arguments import as_list, chosen_indices, number_list, require_length
from polykern.problems._problem import (
    DEFAULT_WORK,
    Kernel,
    Problem,
    Step,
    removal,
    renumbered,
    with_compressed_weights,
)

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
            counts = enumerate(as_list(multiplicities, "multiplicities"))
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
        are_available = all(0 <= count <= self.multiplicities[item] for item, count in counts.items())
        return are_available and sum(self.numbers[item] * n for item, n in counts.items()) == self.target

    def solution_from(self, point: Any) -> Selection:
        """Return the items or counts that the variables ``take[i]`` give at a point of ``program()``."""
        return self._selection(_arguments.integers_at(point, _arguments.family("take", len(self.numbers))))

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
        kernel = with_compressed_weights(kernel, effort)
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
        names = _arguments.family("take", len(self.numbers))
        numbers, target, _ = _arguments.numbers_of(model.rows[0], names)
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
        repeated = (item for same in groups.values() for item in same[1:])
        steps = removal("adds nothing", "items", idle) + removal("too large for the target", "items", large)
        steps += removal("merged with an equal number", "items", repeated)
        sizes, merged = list(groups), [sum(counts[item] for item in same) for same in groups.values()]
        capped = usable_counts(sizes, merged, target, target)
        if capped != merged:
            steps.append(Step("multiplicities lowered to what the target allows"))
        farthest = sum(size * count for size, count in zip(sizes, capped) if (size > 0) == (target > 0))
        if abs(farthest) < abs(target):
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
        idle = (item for item, number in enumerate(numbers) if not number)
        large = (item for item, number in enumerate(numbers) if number and not usable[item])
        steps = (*removal("adds nothing", "items", idle), *removal("too large for the range", "items", large))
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


#: Finds positions among positive, increasing numbers with a sum from ``low`` to ``high``; 0 < low <= high.
SumSearch: TypeAlias = Callable[[list[int], int, int], list[int] | None]

#: The most distinct sizes for which the fixed-dimension solver is asked early, and is asked at all.
FEW_SIZES, MOST_SIZES = 12, 20
_REDUCTION_WORK = 1_500_000


def usable_counts(numbers: Sequence[int], counts: Sequence[int], low: int, high: int) -> list[int]:
    """Lower each count to the number of copies that the numbers of the other sign can make up for."""
    above = high - sum(number * count for number, count in zip(numbers, counts) if number < 0)
    below = low - sum(number * count for number, count in zip(numbers, counts) if number > 0)
    return [
        max(0, min(count, (above if number > 0 else below) // number)) if number else 0
        for number, count in zip(numbers, counts)
    ]


def powers_of_two(counts: Iterable[int]) -> list[tuple[int, int]]:
    """Split each count into 1, 2, 4, ... and a rest, as ``(position, copies)``.

    The parts of a count add up to every number from 0 to that count, and to no other.

    >>> powers_of_two([1, 0, 6])
    [(0, 1), (2, 1), (2, 2), (2, 3)]
    """
    return [
        (position, min(1 << power, count + 1 - (1 << power)))
        for position, count in enumerate(counts)
        for power in range(count.bit_length())
    ]


def recounted(parts: Sequence[tuple[int, int]], chosen: Iterable[int]) -> dict[int, int]:
    """Add up the copies in the chosen parts of :func:`powers_of_two`."""
    counts: dict[int, int] = {}
    for index in sorted(chosen):
        position, copies = parts[index]
        counts[position] = counts.get(position, 0) + copies
    return counts


def counts_with_sum(
    numbers: list[int], counts: list[int], low: int, high: int, work: int
) -> list[int] | None:
    """Return how often to take each number for a sum in the range, or ``None`` if there is no way."""

    def search(allowed: int) -> list[int] | None:
        return counts_by(partial(_any_method, work=allowed), numbers, counts, low, high, allowed)

    if len(numbers) > MOST_SIZES:
        return first_in_reach(lambda: _in_lattice(numbers, counts, low, high, work), lambda: search(work))
    return first_in_reach(
        lambda: search(work // 100 if len(numbers) <= FEW_SIZES else work),
        lambda: _in_fixed_dimension(numbers, counts, low, high),
    )


def _in_lattice(numbers: list[int], counts: list[int], low: int, high: int, work: int) -> list[int] | None:
    """Enumerate a lattice, if the numbers are too long for a table and so long that solutions are rare."""
    from polykern.solving.methods.equations.lattice_points import lattice_points

    bits = max(map(abs, numbers)).bit_length() - (high - low).bit_length()
    choices = sum(count.bit_length() for count in counts)
    if choices <= 40 or bits < max(30, choices // 2) or low > high or 0 in counts:
        raise OutOfReachError
    # No clock stops a reduction here, so a long one is left to the general solver's worker.
    Work(min(work, _REDUCTION_WORK)).spend(len(numbers) ** 3 * bits // 400)
    meter = Work(work // 3)
    bounds = [(0, count) for count in counts] + [(0, high - low)] * (low < high)
    for found in lattice_points([[*numbers, -1][: len(bounds)]], [low], bounds):
        if isinstance(found, list):
            return found[: len(numbers)]
        meter.spend(found)
    return None


def _in_fixed_dimension(numbers: list[int], counts: list[int], low: int, high: int) -> list[int] | None:
    from polykern.solving.methods.lenstra.slices import maximize

    return maximize([0] * len(numbers), [(numbers, low, high)], [(0, count) for count in counts])


def counts_by(
    method: SumSearch, numbers: list[int], counts: list[int], low: int, high: int, work: int
) -> list[int] | None:
    """Reduce an instance with counts and signs to one of single positive numbers, for a method.

    Every negative number is taken at first; to give it back is then the choice.
    """
    Work(work).spend(sum(c.bit_length() * ((n * c).bit_length() // 64) for n, c in zip(numbers, counts)))
    start = sum(number * count for number, count in zip(numbers, counts) if number < 0)
    low, high = low - start, high - start
    parts = [(abs(numbers[size]) * copies, size, copies) for size, copies in powers_of_two(counts)]
    parts = sorted(part for part in parts if 0 < part[0] <= high)
    divisor = math.gcd(*(value for value, _, _ in parts)) or 1
    values = [value // divisor for value, _, _ in parts]
    low, high = max(0, -(-low // divisor)), min(high // divisor, sum(values))
    chosen = None if low > high else method(values, low, high) if low else []
    if chosen is None:
        return None
    moved = recounted([part[1:] for part in parts], chosen)
    return [
        count - moved.get(size, 0) if number < 0 else moved.get(size, 0)
        for size, (number, count) in enumerate(zip(numbers, counts))
    ]


def _any_method(values: list[int], low: int, high: int, work: int) -> list[int] | None:
    total = sum(values)
    if total - low < high:
        # The numbers that are left out have the smaller sum.
        rest = _any_method(values, total - high, total - low, work) if total > high else []
        return None if rest is None else sorted(set(range(len(values))).difference(rest))

    def exact(part: list[int], least: int, most: int) -> list[int] | None:
        return first_in_reach(
            lambda: meet_in_the_middle(part, least, most, Work(min(work, len(part) * most >> 10))),
            lambda: SumTable(part, most, Work(work)).find(least, most),
            lambda: meet_in_the_middle(part, least, most, Work(work)),
        )

    if len(values) <= 44:
        return exact(values, low, high)
    return first_in_reach(lambda: _mostly_greedy(values, low, high, exact), lambda: exact(values, low, high))


def _mostly_greedy(values: list[int], low: int, high: int, exact: SumSearch) -> list[int]:
    """Choose all but a few numbers greedily, and those few exactly; this never proves a no.

    Many short numbers have many solutions, and a few more of them than they have bits usually hold one.
    """
    for few in (24, 32, 40, 44):
        free = [index * len(values) // few for index in range(few)]
        part, reserved = [values[index] for index in free], set(free)
        middle, taken, total = sum(part) // 2, [], 0
        for index in reversed(range(len(values))):
            if index not in reserved and total + values[index] + middle <= high:
                taken.append(index)
                total += values[index]
        if total >= low:
            return taken
        if (high - low + 1) << few >= part[-1] and (found := exact(part, low - total, high - total)):
            return taken + [free[index] for index in found]
    raise OutOfReachError


class SumTable:
    """The dynamic program: all subset sums up to ``most``, one bit each."""

    def __init__(self, values: list[int], most: int, steps: Work) -> None:
        self.values, self.most = values, min(most, sum(values))
        # Only every so many rows are kept, and those between are computed again on the way back.
        self.stride = math.isqrt(len(values)) + 1
        steps.spend((len(values) + 8 * self.stride) * self.most // 256)
        self.kept = [1]
        for start in range(0, len(values), self.stride):
            self.kept.append(self._rows(start)[-1])
        self.bits = self.kept[-1].to_bytes(self.most // 8 + 1, "little")

    def _rows(self, start: int) -> list[int]:
        rows, mask = [self.kept[start // self.stride]], (2 << self.most) - 1
        for value in self.values[start : start + self.stride]:
            rows.append(rows[-1] if value > self.most else rows[-1] | (rows[-1] << value) & mask)
        return rows

    def __contains__(self, total: int) -> bool:
        return 0 <= total <= self.most and bool(self.bits[total >> 3] >> (total & 7) & 1)

    def find(self, low: int, high: int) -> list[int] | None:
        """Return positions whose numbers have a sum in the range; ``low`` is not negative."""
        above = self.kept[-1] >> min(low, self.most + 1)
        total = low + (above & -above).bit_length() - 1
        if not above or total > high:
            return None
        chosen = []
        for start in reversed(range(0, len(self.values), self.stride)):
            for offset, row in reversed(list(enumerate(self._rows(start)[:-1]))):
                if not row >> total & 1:
                    chosen.append(start + offset)
                    total -= self.values[start + offset]
        return chosen


class SumList:
    """The sorted sums of the numbers added so far that the other numbers could still bring into the range."""

    def __init__(self, values: list[int], low: int, high: int, steps: Work) -> None:
        self.values, self.high, self.steps = values, high, steps
        self.least = low - sum(values)
        self.kind, size = entry_type(2 * (sum(values) + high))
        self.cost = size // 8
        self.sums: Any = np.zeros(1, self.kind)
        self.history: list[tuple[int, Any]] = []

    def add(self, position: int) -> None:
        """Allow one more number."""
        value, sums = self.values[position], self.sums
        self.least += value
        without = sums[sums.searchsorted(self.least) :]
        with_it = sums[: sums.searchsorted(self.high - value, "right")]
        self.steps.spend(200 + 2 * self.cost * (len(without) + len(with_it)))
        merged = np.sort(np.concatenate([without, with_it + value]), kind="stable")
        first = np.ones(len(merged), bool)
        first[1:] = merged[1:] != merged[:-1]
        self.history.append((position, sums))
        self.sums = merged[first]

    def positions(self, total: int) -> list[int]:
        """Return the numbers that make up one of the sums."""
        chosen = []
        for position, sums in reversed(self.history):
            place = sums.searchsorted(total)
            if place == len(sums) or sums[place] != total:
                chosen.append(position)
                total -= self.values[position]
        return chosen


def meet_in_the_middle(values: list[int], low: int, high: int, steps: Work) -> list[int] | None:
    """List the sums of the small numbers and of the large ones, always extending the shorter list."""
    small, large = SumList(values, low, high, steps), SumList(values, low, high, steps)
    for _ in values:
        if len(small.sums) < len(large.sums):
            small.add(len(small.history))
        else:
            large.add(len(values) - 1 - len(large.history))
    places = small.sums.searchsorted(low - large.sums)
    (candidates,) = (places < len(small.sums)).nonzero()
    hits = candidates[small.sums[places[candidates]] + large.sums[candidates] <= high]
    if not len(hits):
        return None
    return small.positions(int(small.sums[places[hits[0]]])) + large.positions(int(large.sums[hits[0]]))
