"""Knapsack, parameterized by the number of items or of distinct weights."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Self

from polykern.core.model import Model, Row, objective_row
from polykern.core.numbers import integers, to_number
from polykern.problems import _arguments
from polykern.problems._arguments import chosen_indices, number_list, require_length
from polykern.problems._knapsack_search import best_by_weights, best_items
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
