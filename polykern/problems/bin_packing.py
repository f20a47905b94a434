"""Bin Packing with one bin to spare, parameterized by the number of bins."""

from __future__ import annotations

import heapq
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import accumulate
from typing import Any, Self

from polykern.core.clock import Work, first_in_reach
from polykern.core.errors import InputError
from polykern.core.model import Model, Row
from polykern.core.numbers import integers, to_integer, to_number
from polykern.problems import _arguments
from polykern.problems._arguments import chosen_indices, number_list, shown
from polykern.problems._problem import Kernel, Problem, removal, renumbered


class BinPacking(Problem[list[list[int]]]):
    """Pack all items into at most ``k + 1`` bins, or find that ``k`` bins do not suffice.

    A solution is a list of bins, each a list of item indices. The answer no (``None`` from
    ``solve``) says only that ``k`` bins are too few; where exactly ``k + 1`` are needed, both
    answers are right. The kernel has at most k(k+1) items.

    Parameters
    ----------
    sizes : list of numbers
        None of them negative.
    capacity : number
        What one bin holds; not negative.
    k : int

    Examples
    --------
    >>> from polykern.problems import BinPacking
    >>> problem = BinPacking([60, 45, 40, 35] + [1] * 20, capacity=100, k=2)
    >>> len(problem.kernel().instance.sizes), len(problem.solve()) <= 3
    (4, True)
    """

    _strict = _branches = True

    def __init__(self, sizes: Iterable[Any], capacity: Any, k: int) -> None:
        self.sizes = number_list(sizes, "sizes")
        for item, size in enumerate(self.sizes):
            if size < 0:
                raise InputError(f"sizes[{item}] must be at least 0, not {shown(size)}")
        self.capacity = to_number(capacity, "capacity")
        if self.capacity < 0:
            raise InputError(f"capacity must be at least 0, not {shown(self.capacity)}")
        self.k = to_integer(k, "k", 0)

    def is_solution(self, solution: Any) -> bool:
        """Tell whether these are at most ``k + 1`` bins, none too full, that hold each item once."""
        if isinstance(solution, Mapping) or not isinstance(solution, Iterable):
            return False
        packed: list[int] = []
        for number, content in enumerate(solution):
            items = chosen_indices(content, len(self.sizes))
            if number > self.k or items is None or sum(self.sizes[item] for item in items) > self.capacity:
                return False
            packed += items
        return len(packed) == len(set(packed)) == len(self.sizes)

    def solution_from(self, point: Any) -> list[list[int]]:
        """Return the packing at a point of ``program()``; ``bin3[i]`` is 1 if bin 3 holds item i."""
        bins = (_arguments.ones_at(point, f"bin{number}", len(self.sizes)) for number in range(self._bins()))
        return [items for items in bins if items]

    def _bins(self) -> int:
        return min(self.k + 1, len(self.sizes))

    def _summary(self) -> str:
        return f"BinPacking with {len(self.sizes):,} items and k = {shown(self.k)}"

    def _model(self) -> Model:
        bins = [_arguments.family(f"bin{number}", len(self.sizes)) for number in range(self._bins())]
        rows = [
            Row(f"capacity[{number}]", _arguments.weighted_sum(names, self.sizes), None, self.capacity)
            for number, names in enumerate(bins)
        ]
        rows += (_arguments.count_row(f"once[{item}]", names, 1, 1) for item, names in enumerate(zip(*bins)))
        return Model(_arguments.binaries(name for names in bins for name in names), rows)

    def _weights_model(self) -> Model:
        """Return the program of one bin, since all bins are alike.

        It allows one item more than can fit: such sets still overflow afterwards, and so do larger ones.
        """
        names = _arguments.family("take", len(self.sizes))
        most = _arguments.most_that_fit(self.sizes, self.capacity) + 1
        capacity = Row("capacity", _arguments.weighted_sum(names, self.sizes), None, self.capacity)
        rows = [capacity, _arguments.count_row("count", names, None, most)]
        return Model(_arguments.binaries(names), rows)

    def _reweighted(self, model: Model) -> Self:
        sizes, _, capacity = _arguments.numbers_of(model.rows[0], _arguments.family("take", len(self.sizes)))
        return type(self)(sizes, capacity, self.k)

    def _trivial(self, answer: bool) -> Self:
        return type(self)([] if answer else [2], 1, 0)

    def _reduce(self) -> Kernel[Self]:
        *sizes, capacity = integers([*self.sizes, self.capacity])
        if any(size > capacity for size in sizes):
            return self._decided([], "an item is larger than a bin", None)
        if sum(sizes) > self.k * capacity:
            return self._decided([], "the items together are larger than k bins", None)
        threshold = capacity // (self.k + 1)
        large = [item for item, size in enumerate(sizes) if size > threshold]
        small = [item for item, size in enumerate(sizes) if size <= threshold]
        steps = tuple(removal("small enough to be added last", "items", small))
        lift = partial(_with_small_items, sizes, capacity, large, small)
        if len(large) <= self.k + 1:
            witness = lift([[index] for index in range(len(large))])
            return self._decided(steps, "each large item can have a bin of its own", witness)
        instance = type(self)([self.sizes[item] for item in large], self.capacity, self.k)
        return Kernel(self, instance, None, steps, (lift,))

    def _search(self, work: int) -> list[list[int]] | None:
        *sizes, capacity = integers([*self.sizes, self.capacity])
        return packing_with_spare_bin(sizes, capacity, self.k, work)


def _with_small_items(
    sizes: list[int], capacity: int, large: list[int], small: list[int], solution: Iterable[Iterable[int]]
) -> list[list[int]]:
    """Put each small item into the emptiest bin, or into a new one if it does not fit there.

    If k + 1 bins had no room for an item of at most 1/(k+1) of a bin, they would hold more than k bins can.
    """
    bins = [items for items in (renumbered(large, (), content) for content in solution) if items]
    loads = sorted((sum(sizes[item] for item in items), number) for number, items in enumerate(bins))
    for item in small:
        if not loads or loads[0][0] + sizes[item] > capacity:
            heapq.heappush(loads, (0, len(bins)))
            bins.append([])
        load, number = loads[0]
        heapq.heapreplace(loads, (load + sizes[item], number))
        bins[number].append(item)
    return [sorted(items) for items in bins]


def packing_with_spare_bin(sizes: list[int], capacity: int, k: int, work: int) -> list[list[int]] | None:
    """Return a packing into at most ``k + 1`` bins, or ``None`` if ``k`` bins do not suffice.

    Every item fits a bin. A packing is easier to find with the spare bin, and to rule out without it.
    """
    order = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
    bins = _best_fit(sizes, capacity, order)
    if len(bins) <= k + 1:
        return bins
    return first_in_reach(
        lambda: _complete_bins(sizes, capacity, order, k + 1, Work(work // 20)),
        lambda: _complete_bins(sizes, capacity, order, k, Work(work)),
        lambda: _complete_bins(sizes, capacity, order, k + 1, Work(work)),
    )


def _best_fit(sizes: list[int], capacity: int, order: list[int]) -> list[list[int]]:
    bins: list[list[int]] = []
    rooms: list[tuple[int, int]] = []
    for item in order:
        place = bisect_left(rooms, (sizes[item], 0))
        room, number = rooms.pop(place) if place < len(rooms) else (capacity, len(bins))
        if number == len(bins):
            bins.append([])
        bins[number].append(item)
        insort(rooms, (room - sizes[item], number))
    return bins


def _complete_bins(
    sizes: list[int], capacity: int, order: list[int], count: int, steps: Work
) -> list[list[int]] | None:
    """Fill one bin after another, each around the largest item that is left."""
    failed: dict[tuple[int, ...], int] = {}
    stack: list[tuple[list[int], Iterator[list[int]]]] = []
    bins: list[list[int]] = []
    left = order
    while left:
        steps.spend(50 + 6 * len(left))
        key, available = tuple(sizes[item] for item in left), count - len(stack)
        if failed.get(key, 0) < available and _bins_needed(key, capacity) <= available:
            failed[key] = available
            stack.append((left, _fillings(key, capacity, available * capacity - sum(key), steps)))
        while stack and (filling := next(stack[-1][1], None)) is None:
            stack.pop()
        if not stack or filling is None:
            return None
        before, inside = stack[-1][0], set(filling)
        bins[len(stack) - 1 :] = [[before[place] for place in filling]]
        left = [item for place, item in enumerate(before) if place not in inside]
    return bins


def _bins_needed(sizes: tuple[int, ...], capacity: int) -> int:
    """Bound the number of bins from below, by volume and by how many of the larger items fit together."""
    totals = [0, *accumulate(sizes)]
    needed, together = -(-totals[-1] // capacity), 1
    for count in range(1, len(totals)):
        while together < count and totals[count] - totals[count - together - 1] <= capacity:
            together += 1
        needed = max(needed, -(-count // together))
    return needed


def _fillings(sizes: tuple[int, ...], capacity: int, waste: int, steps: Work) -> Iterator[list[int]]:
    """Yield the bins that hold the first of these decreasing sizes, waste little, and cannot be improved.

    A bin can be improved if an item outside it fits in, or fits in place of a smaller one.
    """
    after = [*accumulate(reversed(sizes), initial=0)][::-1]
    # The next place, the room left, the most room that may remain, the last size passed over, the content.
    stack = [(1, capacity - sizes[0], waste, 2 * capacity + 1, [0])]
    while stack:
        place, room, allowed, passed, inside = stack.pop()
        start = place
        while place < len(sizes) and (sizes[place] > room or sizes[place] == passed):
            place += 1
        steps.spend(15 + place - start)
        if max(0, room - after[place]) > allowed:
            continue
        if place == len(sizes):
            yield inside
            continue
        size = sizes[place]
        stack.append((place + 1, room, min(allowed, size - 1), size, inside))
        stack.append((place + 1, room - size, min(allowed, passed - size - 1), passed, [*inside, place]))
