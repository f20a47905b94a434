"""Packing positive integer sizes into bins: best fit, then an exact search."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterator
from itertools import accumulate

from polykern.problems.searches.work import Work, first_in_reach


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
