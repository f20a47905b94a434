"""Knapsack, parameterized by the number of items or of distinct weights, and its exact searches."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np

from polykern.core.clock import Work, first_in_reach
from polykern.core.model import Model, Row, objective_row
from polykern.core.numbers import entry_type, integers, to_number
from polykern.problems import _arguments
from polykern.problems._arguments import chosen_indices, number_list, require_length
from polykern.problems._problem import Kernel, Problem, removal, renumbered


class Knapsack(Problem[list[int]]):
    """Choose items of total weight at most ``capacity`` and total profit at least ``target``.

    A solution is a list of item indices. Without a target the profit is maximised: ``solve`` returns
    an optimal set, ``is_solution`` asks only that a set fits, and the optimal sets of the kernel lift
    to exactly the optimal sets of the original. For n items the kernel has O(n⁴) bits.

    Parameters
    ----------
    weights, profits : list of numbers
        One of each for every item; they may be rational, zero or negative.
    capacity : number
    target : number, optional

    Examples
    --------
    >>> from polykern.problems import Knapsack
    >>> unit = 10**40
    >>> problem = Knapsack([3 * unit, 4 * unit + 1, 5 * unit], ["1/2", "2/3", "3/4"], 8 * unit)
    >>> problem.solve()
    [0, 2]
    >>> max(problem.kernel().instance.weights) < 10
    True
    """

    _pseudopolynomial, _weighted_sums = True, 2

    def __init__(
        self, weights: Iterable[Any], profits: Iterable[Any], capacity: Any, target: Any = None
    ) -> None:
        self.weights = number_list(weights, "weights")
        self.profits = number_list(profits, "profits")
        require_length(self.profits, "profits", self.weights, "weights")
        self.capacity = to_number(capacity, "capacity")
        self.target = _arguments.optional_number(target, "target")

    def is_solution(self, solution: Any) -> bool:
        """Tell whether these items fit and, if there is a target, reach it."""
        items = chosen_indices(solution, len(self.weights))
        return (
            items is not None
            and sum(self.weights[item] for item in items) <= self.capacity
            and (self.target is None or sum(self.profits[item] for item in items) >= self.target)
        )

    def solution_from(self, point: Any) -> list[int]:
        """Return the items whose variable ``take[i]`` is 1 at a point of ``program()``."""
        return _arguments.ones_at(point, "take", len(self.weights))

    def solve_by_weights(self) -> list[int] | None:
        """Solve by the concave program, in two variables for each distinct weight.

        For a fixed number of distinct weights the time is polynomial in the length of the input,
        whatever the profits are. ``solve`` turns to this by itself where it fits.

        Examples
        --------
        >>> from polykern.problems import Knapsack
        >>> Knapsack([2, 2, 2, 3, 3], [5, 1, 4, 7, 6], 8).solve_by_weights()
        [0, 3, 4]
        """
        kernel = self._reduce()
        solution: list[int] | None = kernel.lift(kernel.instance._optimum(best_by_weights))
        return solution

    def _summary(self) -> str:
        return f"Knapsack with {len(self.weights):,} items"

    def _model(self) -> Model:
        names = _arguments.family("take", len(self.weights))
        rows = [Row("capacity", _arguments.weighted_sum(names, self.weights), None, self.capacity)]
        profit = _arguments.weighted_sum(names, self.profits)
        if self.target is None:
            return Model(_arguments.binaries(names), rows, profit, maximize=True)
        return Model(_arguments.binaries(names), [*rows, Row("target", profit, self.target, None)])

    def _weights_model(self) -> Model:
        model = self._model()
        if min(self.weights) >= 0:
            # With one item more than can fit, such sets still overflow afterwards, and so do larger ones.
            most = _arguments.most_that_fit(self.weights, self.capacity) + 1
            if most < len(self.weights):
                model.rows.append(_arguments.count_row("count", model.variables, None, most))
        return model

    def _reweighted(self, model: Model) -> Self:
        names = _arguments.family("take", len(self.weights))
        weights, _, capacity = _arguments.numbers_of(model.rows[0], names)
        profit = objective_row(model.objective or {}) if self.target is None else model.rows[1]
        profits, target, _ = _arguments.numbers_of(profit, names)
        return type(self)(weights, profits, capacity, target)

    def _trivial(self, answer: bool) -> Self:
        return type(self)([], [], 0 if answer else -1, None if self.target is None else 0)

    def _reduce(self) -> Kernel[Self]:
        room = self.capacity - sum(weight for weight in self.weights if weight < 0)
        if room < 0:
            return self._decided([], "even the lightest choice does not fit", None)
        # Without a target, an item of no profit stays: some optimal sets hold it and others do not.
        ties = self.target is not None
        heavy, useless, taken, kept = [], [], [], []
        for item, (weight, profit) in enumerate(zip(self.weights, self.profits)):
            if weight > room:
                heavy.append(item)
            elif weight >= 0 and (profit < 0 or (ties and not profit)):
                useless.append(item)
            elif weight <= 0 and (profit > 0 or (ties and not profit)):
                taken.append(item)
            else:
                kept.append(item)
        steps = (
            *removal("too heavy to fit", "items", heavy),
            *removal("no profit and no room gained", "items", useless),
            *removal("always taken", "items", taken),
        )
        weights, profits = [self.weights[item] for item in kept], [self.profits[item] for item in kept]
        capacity = self.capacity - sum(self.weights[item] for item in taken)
        target = None if self.target is None else self.target - sum(self.profits[item] for item in taken)
        if target is not None and sum(profit for profit in profits if profit > 0) < target:
            return self._decided(steps, "all profits together miss the target", None)
        best = [index for index, profit in enumerate(profits) if profit > 0]
        if all(profits) and sum(weights[index] for index in best) <= capacity:
            return self._decided(steps, "all profitable items fit", renumbered(kept, taken, best))
        instance = type(self)(weights, profits, capacity, target)
        return Kernel(self, instance, None, steps, (partial(renumbered, kept, taken),))

    def _search(self, work: int) -> list[int] | None:
        return self._optimum(partial(best_items, work=work))

    def _optimum(
        self, method: Callable[[list[int], list[int], int, int | None], list[int]]
    ) -> list[int] | None:
        """Run a method that takes positive integers only and may stop once it has enough profit.

        Every item of negative weight is packed at first; to unpack it is then the choice.
        """
        *weights, room = integers([*self.weights, self.capacity])
        *profits, missing = integers([*self.profits, self.target or 0])
        packed = {item for item, weight in enumerate(weights) if (weight, -profits[item]) < (0, 0)}
        for item in packed:
            room, missing = room - weights[item], missing - profits[item]
            weights[item], profits[item] = -weights[item], -profits[item]
        if room < 0:
            return None
        free = [item for item, profit in enumerate(profits) if profit > 0 and weights[item] <= room]
        enough = None if self.target is None else missing
        changed = method([weights[i] for i in free], [profits[i] for i in free], room, enough) if free else []
        solution = sorted(packed ^ {free[index] for index in changed})
        return solution if self.is_solution(solution) else None


def greedy_start(weights: list[int], profits: list[int], capacity: int) -> tuple[list[int], int, int, int]:
    """Return the items by falling profit per weight, how many of the first fit, and their two totals."""
    # Two different ratios differ by at least 1 / max(weights)², so these integers order them exactly.
    shift = 2 * max(weights).bit_length()
    order = sorted(range(len(weights)), key=lambda item: -((profits[item] << shift) // weights[item]))
    split = weight = profit = 0
    while split < len(order) and weight + weights[order[split]] <= capacity:
        weight, profit, split = weight + weights[order[split]], profit + profits[order[split]], split + 1
    return order, split, weight, profit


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
    """Return what ``best_items`` does; all numbers are positive.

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


def best_items(
    weights: list[int], profits: list[int], capacity: int, enough: int | None, work: int
) -> list[int]:
    """Return items that fit and have the most profit.

    Given ``enough``, return any that have that much; if none do, any that fit.
    """
    instance = weights, profits, capacity, enough
    attempts = [lambda: _expanding_core(*instance, Work(work // 50))]
    if len(set(weights)) <= FEW_WEIGHTS:
        attempts.append(lambda: best_by_weights(*instance))
    halves = [lambda: _meet_in_the_middle(weights, profits, capacity, Work(work))]
    core = [lambda: _expanding_core(*instance, Work(work))]
    return first_in_reach(*attempts, *(halves + core if len(weights) <= 44 else core + halves))


class _Front:
    """Choices by increasing weight and increasing profit, with the way each was reached."""

    def __init__(self, weight: int, profit: int, largest: int, steps: Work) -> None:
        kind, size = entry_type(2 * largest)
        self.cost = size // 8
        self.steps = steps
        self.weights: Any = np.array([weight], kind)
        self.profits: Any = np.array([profit], kind)
        #: For each item: where each choice stood before it, counted on past the end if the item changed.
        self.history: list[tuple[int, int, Any]] = []

    def offer(self, item: int, weight: int, profit: int) -> None:
        """Let each choice change by this weight and profit, and keep those that are not beaten."""
        count = len(self.weights)
        if 12 * (300 + self.cost * count) > self.steps.limit:  # all of it is in memory at once
            self.steps.refuse()
        self.steps.spend(300 + self.cost * count)
        weights = np.concatenate([self.weights, self.weights + weight])
        profits = np.concatenate([self.profits, self.profits + profit])
        order = weights.argsort(kind="stable")
        ordered = profits[order]
        order = order[np.append(True, ordered[1:] > np.maximum.accumulate(ordered)[:-1])]
        ordered = weights[order]
        order = order[np.append(ordered[:-1] != ordered[1:], True)]
        self.weights, self.profits = weights[order], profits[order]
        self.history.append((item, count, order.astype(np.min_scalar_type(2 * count))))

    def keep(self, wanted: Any) -> None:
        """Drop the choices that are not ``wanted``."""
        item, count, origins = self.history.pop()
        self.history.append((item, count, origins[wanted]))
        self.weights, self.profits = self.weights[wanted], self.profits[wanted]

    def changes(self, place: int) -> set[int]:
        """Return the items that changed on the way to a choice."""
        self.steps.spend(len(self.history))
        items = set()
        for item, count, origins in reversed(self.history):
            changed, place = divmod(int(origins[place]), count)
            if changed:
                items.add(item)
        return items


def _expanding_core(
    weights: list[int], profits: list[int], capacity: int, enough: int | None, steps: Work
) -> list[int]:
    """Start from the greedy choice, and reconsider items outwards from the first that did not fit.

    A choice is dropped once its fractional bound is no better than the best so far. See D. Pisinger,
    "A minimal algorithm for the 0-1 knapsack problem" (1997).
    """
    order, split, weight, profit = greedy_start(weights, profits, capacity)
    best = profit if enough is None else max(profit, enough - 1)
    changed: set[int] = set()
    if split == len(order):
        return order
    front = _Front(weight, profit, max(sum(weights), sum(profits), best), steps)
    below, above, pivot = split - 1, split, order[split]
    while len(front.weights) and (below >= 0 or above < len(order)) and (enough is None or best < enough):
        if above < len(order) and (below < 0 or above - split < split - below):
            item, sign, above = order[above], 1, above + 1
        else:
            item, sign, below = order[below], -1, below - 1
        slack = capacity - weight - sign * weights[item]
        if (profit + sign * profits[item] - best - 1) * weights[pivot] + slack * profits[pivot] < 0:
            continue
        front.offer(item, sign * weights[item], sign * profits[item])
        fitting = int(front.weights.searchsorted(capacity, "right"))
        if fitting and front.profits[fitting - 1] > best:
            best, changed = int(front.profits[fitting - 1]), front.changes(fitting - 1)
        # A choice with room can gain at the rate of the next item; one without must lose at that of the last.
        gain = (profits[order[above]], weights[order[above]]) if above < len(order) else (0, 1)
        loss = (profits[order[below]], weights[order[below]]) if below >= 0 else (1, 0)
        front.keep(_promising(front, fitting, capacity, best + 1, gain, loss))
    return list(changed.symmetric_difference(order[:split]))


def _promising(
    front: _Front, fitting: int, capacity: int, goal: int, gain: tuple[int, int], loss: tuple[int, int]
) -> Any:
    """Tell which choices would reach the goal if the rest of the capacity changed hands at these rates."""
    # Piece by piece, since the products may need Python's integers, which are large.
    cuts = sorted({*range(0, len(front.weights), 1 << 17), fitting, len(front.weights)})
    verdicts = []
    for start, end in pairwise(cuts):
        up = start < fitting
        profit, weight = gain if up else loss
        surplus, room = front.profits[start:end] - goal, capacity - front.weights[start:end]
        if surplus.dtype != object:
            # A coarser rate, rounded in the choice's favour, keeps the products within 64 bits.
            spare = 61 - int(max(abs(surplus).max(), abs(room).max())).bit_length()
            shift = max(0, max(profit, weight).bit_length() - spare)
            if spare < 20:
                surplus, room = surplus.astype(object), room.astype(object)
            elif shift:
                profit, weight = (profit >> shift) + up, (weight >> shift) + (not up)
        verdicts.append(surplus * weight + room * profit >= 0)
    return np.concatenate(verdicts)


def _meet_in_the_middle(weights: list[int], profits: list[int], capacity: int, steps: Work) -> list[int]:
    """Pair each choice among the heavy items with the best among the light ones that still fits."""
    largest = max(sum(weights) + capacity, sum(profits))
    light, heavy = _Front(0, 0, largest, steps), _Front(0, 0, largest, steps)
    order = sorted(range(len(weights)), key=weights.__getitem__)
    for _ in order:
        front = light if len(light.weights) < len(heavy.weights) else heavy
        item = order[len(light.history) if front is light else -1 - len(heavy.history)]
        steps.spend(3 * front.cost * len(front.weights))
        front.offer(item, weights[item], profits[item])
        front.keep(front.weights <= capacity)
    partners = light.weights.searchsorted(capacity - heavy.weights, "right") - 1
    place = int((heavy.profits + light.profits[partners]).argmax())
    return list(heavy.changes(place) | light.changes(int(partners[place])))
