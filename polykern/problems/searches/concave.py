"""Knapsack with few distinct weights, as an integer program in fixed dimension."""

from __future__ import annotations

from itertools import accumulate

from polykern.problems.searches.greedy import greedy_start

#: The most distinct weights for which ``solve`` asks the fixed-dimension solver.
FEW_WEIGHTS = 6


class _Class:
    """The items of one weight, best first. The profit of the first x is the least of some lines at x."""

    def __init__(self, weight: int, items: list[int], profits: list[int]) -> None:
        self.weight, self.items = weight, items
        self.totals = [0, *accumulate(profits[item] for item in items)]
        self.lines: dict[int, int] = {}

    def refine(self, count: int) -> None:
        """Use the lines that touch at ``count``, and ever fewer of those further away."""
        for power in range(0, len(self.items).bit_length() + 1, 2):
            for start in (count - 2**power, count + 2**power - 1):
                if 0 <= start < len(self.items):
                    slope = self.totals[start + 1] - self.totals[start]
                    self.lines[slope] = self.totals[start] - slope * start


def best_by_weights(weights: list[int], profits: list[int], capacity: int, enough: int | None) -> list[int]:
    """Answer as ``best_items`` does; all numbers are positive.

    The program has a count x and a profit g for each weight, and a row g ≤ line(x) for each item.
    Rows are added only where an optimum shows that they are missing.
    """
    from polykern.solving.methods.lenstra.slices import maximize

    order, split, _, _ = greedy_start(weights, profits, capacity)
    groups: dict[int, list[int]] = {}
    for item in order:
        groups.setdefault(weights[item], []).append(item)
    classes = [_Class(weight, items, profits) for weight, items in groups.items()]
    greedy, size = set(order[:split]), len(classes)
    counts = [len(greedy.intersection(own.items)) for own in classes]
    best, most = counts, _profit(classes, counts)
    bounds = [(0, len(own.items)) for own in classes] + [(0, own.totals[-1]) for own in classes]
    objective = [0] * size + [1] * size
    while enough is None or most < enough:
        rows: list[tuple[list[int], int | None, int | None]] = [
            ([*groups, *[0] * size], None, capacity),
            (objective, most + 1 if enough is None else enough, None),
        ]
        for number, own in enumerate(classes):
            own.refine(counts[number])
            for slope, offset in own.lines.items():
                row = [0] * (2 * size)
                row[number], row[size + number] = -slope, 1
                rows.append((row, None, offset))
        point = maximize(objective, rows, bounds)
        if point is None:
            break
        counts = point[:size]
        if (profit := _profit(classes, counts)) > most:
            best, most = counts, profit
        if most == sum(point[size:]):
            break
    return [item for own, count in zip(classes, best) for item in own.items[:count]]


def _profit(classes: list[_Class], counts: list[int]) -> int:
    return sum(own.totals[count] for own, count in zip(classes, counts))
