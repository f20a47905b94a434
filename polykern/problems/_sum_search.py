"""Finding integers whose sum lies in a range: by a table, by meeting in the middle, or in fixed dimension."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from polykern.core.clock import Work, first_in_reach
from polykern.core.errors import OutOfReachError
from polykern.core.numbers import entry_type

#: Finds positions among positive, increasing numbers with a sum from ``low`` to ``high``; 0 < low <= high.
SumSearch: TypeAlias = Callable[[list[int], int, int], list[int] | None]

#: The most distinct sizes for which the fixed-dimension solver is asked early, and is asked at all.
FEW_SIZES, MOST_SIZES = 12, 20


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
        return search(work)
    return first_in_reach(
        lambda: search(work // 100 if len(numbers) <= FEW_SIZES else work),
        lambda: _in_fixed_dimension(numbers, counts, low, high),
    )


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
        without, with_it = (
            sums[sums.searchsorted(self.least) :],
            sums[: sums.searchsorted(self.high - value, "right")],
        )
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
