"""Weighted d-Hitting Set, parameterized by the size of the solution."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from itertools import chain, filterfalse, islice
from typing import Any, Self

from polykern.core.clock import Work
from polykern.core.errors import InputError
from polykern.core.model import Model, Row
from polykern.core.numbers import Number, integers, to_integer, to_number
from polykern.problems import _arguments
from polykern.problems._arguments import chosen_members, number_list, set_list, shown
from polykern.problems._problem import Kernel, Problem, in_order, removal
from polykern.problems.sunflowers import by_size, disjoint_petals, distinct, thinned


class HittingSet(Problem[list[Hashable]]):
    """Choose at most ``k`` elements, of total weight at most ``budget``, that meet every set.

    A solution is a list of elements. The kernel keeps at most d!·(k+1)ᵈ sets of each size d.

    Parameters
    ----------
    sets : list or set of sets
        Of any hashable elements, and of any sizes.
    weights : mapping, optional
        The weight of each element; it may be rational, zero or negative. A list gives the weights
        of the elements 0, 1, 2, ... By default all weigh 1.
    k : int, optional
    budget : number, optional
        Without it, ``solve`` returns a lightest solution.

    Examples
    --------
    >>> from polykern.problems import HittingSet
    >>> sets = [{"hub", leaf} for leaf in range(1000)] + [{1, 2}]
    >>> weights = {"hub": 10} | {leaf: leaf for leaf in range(1000)}
    >>> problem = HittingSet(sets, weights, k=2, budget=11)
    >>> len(problem.kernel().instance.sets), problem.solve()
    (4, ['hub', 1])
    >>> HittingSet([{1, 2}, {2, 3}, {2, 4}]).solve()
    [2]
    """

    _branches = True

    def __init__(
        self,
        sets: Iterable[Iterable[Hashable]],
        weights: Mapping[Any, Any] | Iterable[Any] | None = None,
        k: int | None = None,
        budget: Any = None,
    ) -> None:
        self.sets = set_list(_in_fixed_order(sets) if isinstance(sets, set | frozenset) else sets)
        self.weights: dict[Hashable, Number]
        if weights is None:
            self.weights = dict.fromkeys(_ordered(frozenset().union(*self.sets)), 1)
        elif hasattr(weights, "items"):
            self.weights = {
                element: weight if type(weight) is int else to_number(weight, f"weights[{shown(element)}]")
                for element, weight in weights.items()
            }
        else:
            self.weights = dict(enumerate(number_list(weights, "weights")))
        known = frozenset(self.weights)
        for index, members in enumerate(self.sets):
            if not members <= known:
                missing = min(map(shown, members - known))
                raise InputError(f"weights has no entry for the element {missing} of sets[{index}]")
        self.k = len(self.weights) if k is None else to_integer(k, "k", 0)
        self.budget = _arguments.optional_number(budget, "budget")

    def is_solution(self, solution: Any) -> bool:
        """Tell whether these elements are few and light enough, and meet every set."""
        chosen = chosen_members(solution, self.weights)
        return (
            chosen is not None
            and len(chosen) <= self.k
            and (self.budget is None or sum(self.weights[element] for element in chosen) <= self.budget)
            and not any(map(chosen.isdisjoint, self.sets))
        )

    def solution_from(self, point: Any) -> list[Hashable]:
        """Return the elements chosen at a point of ``program()``; ``take[i]`` is the i-th of ``weights``."""
        elements = list(self.weights)
        return [elements[index] for index in _arguments.ones_at(point, "take", len(elements))]

    def _summary(self) -> str:
        counts = f"{len(self.sets):,} sets, {len(self.weights):,} elements"
        return f"HittingSet with {counts} and k = {shown(self.k)}"

    def _numbered_sets(self) -> list[list[int]]:
        position = {element: index for index, element in enumerate(self.weights)}
        return [sorted(position[element] for element in members) for members in self.sets]

    def _model(self) -> Model:
        names = _arguments.family("take", len(self.weights))
        goal = Row("budget", _arguments.weighted_sum(names, self.weights.values()), None, self.budget)
        rows = [_arguments.count_row("count", names, None, min(self.k, len(names)))]
        for index, members in enumerate(self._numbered_sets()):
            rows.append(_arguments.count_row(f"hit[{index}]", (names[member] for member in members), 1, None))
        return _arguments.with_goal(rows, names, goal, maximize=False)

    def _reweighted(self, model: Model) -> Self:
        weights, _, budget = _arguments.goal_of(model, _arguments.family("take", len(self.weights)))
        return type(self)(self.sets, dict(zip(self.weights, weights)), self.k, budget)

    def _trivial(self, answer: bool) -> Self:
        return type(self)([], {}, 0, 0) if answer else type(self)([{0}], {0: 1}, 0, 0)

    def _reduce(self) -> Kernel[Self]:
        sets, k = self.sets, self.k
        if not all(sets):
            return self._decided([], "an empty set cannot be hit", None)
        # k elements cannot meet k + 1 petals, so they meet the core, and every set that contains it.
        thin = thinned(sets, range(len(sets)), k + 1, ordered=False)
        kept = distinct(sets, sorted(thin))
        thinned_out = filterfalse(thin.__contains__, range(len(sets)))
        steps = removal("contains the core of a sunflower", "sets", thinned_out)
        steps += removal("equal to an earlier set", "sets", sorted(thin.difference(kept)))
        sizes = by_size(sets, kept)
        groups = [chain(*sizes), *sizes]
        if any(len(disjoint_petals(sets, group, frozenset(), k + 1)) > k for group in groups):
            return self._decided(steps, "more than k sets are disjoint", None)
        # An element in no set is of use only if its weight is negative, and then only the k lightest are.
        needed = set().union(*(sets[index] for index in kept))
        spare = (element for element, weight in self.weights.items() if weight < 0 and element not in needed)
        needed.update(heapq.nsmallest(k, spare, key=self.weights.__getitem__))
        steps += removal("in no set that is left", "elements", (e for e in self.weights if e not in needed))
        weights = {element: weight for element, weight in self.weights.items() if element in needed}
        if not kept:
            witness = list(weights) if self.is_solution(list(weights)) else None
            return self._decided(steps, "no set is left to hit", witness)
        instance = type(self)([sets[index] for index in kept], weights, min(k, len(weights)), self.budget)
        return Kernel(self, instance, None, tuple(steps), (partial(in_order, list(weights), ()),))

    def _search(self, work: int) -> list[Hashable] | None:
        if self.budget is None:
            raise self._out_of_reach()
        *weights, budget = integers([*self.weights.values(), self.budget])
        chosen = light_hitting_set(self._numbered_sets(), weights, self.k, budget, work)
        elements = list(self.weights)
        return None if chosen is None else [elements[index] for index in chosen]


def _in_fixed_order(sets: Iterable[Any]) -> list[frozenset[Hashable]]:
    """List a set of sets in an order that does not depend on the hashes of this run."""
    return sorted(set_list(list(sets)), key=lambda members: sorted(map(repr, members)))


def _ordered(elements: Iterable[Any]) -> list[Hashable]:
    """List elements in an order that does not depend on the hashes of this run."""
    return sorted(elements, key=lambda each: (0, each) if isinstance(each, int) else (1, repr(each)))


def light_hitting_set(
    sets: list[list[int]], weights: list[int], k: int, budget: int, work: int
) -> list[int] | None:
    """Return at most ``k`` elements within the budget that meet every set, or ``None``.

    Each node takes or forbids the most frequent element of the smallest sets, so there are at most
    dᵏ leaves.
    """
    steps = Work(work)
    negative = sorted((e for e, weight in enumerate(weights) if weight < 0), key=weights.__getitem__)
    stack: list[tuple[list[list[int]], frozenset[int]]] = [(sets, frozenset())]
    while stack:
        unmet, chosen = stack.pop()
        steps.spend(100 + 6 * sum(map(len, unmet)) + len(chosen) + min(k, len(negative)))
        unmet = sorted(unmet, key=len)
        if unmet and not unmet[0]:
            continue
        forced = {members[0] for members in unmet if len(members) == 1}
        if forced:
            chosen |= forced
            unmet = [members for members in unmet if forced.isdisjoint(members)]
        more, price = _least_needed(unmet, weights)
        if len(chosen) + more > k:
            continue
        bonus = list(islice((e for e in negative if e not in chosen), min(k - len(chosen), len(negative))))
        if price + sum(weights[element] for element in chain(chosen, bonus)) > budget:
            continue
        if not unmet:
            return sorted(chain(chosen, bonus))
        frequency = Counter(chain.from_iterable(unmet))
        candidates = (e for members in unmet if len(members) == len(unmet[0]) for e in members)
        pivot = max(candidates, key=frequency.__getitem__)
        stack.append(([[e for e in m if e != pivot] if pivot in m else m for m in unmet], chosen))
        stack.append(([members for members in unmet if pivot not in members], chosen | {pivot}))
    return None


def _least_needed(sets: list[list[int]], weights: list[int]) -> tuple[int, int]:
    """Bound the size and the positive weight of a hitting set from below, by greedy dual solutions."""
    used: set[int] = set()
    spent: set[int] = set()
    paid: dict[int, int] = {}
    count = price = 0
    for members in sets:
        if used.isdisjoint(members):
            used.update(members)
            count += 1
        if spent.isdisjoint(members):
            share = max(0, min(weights[element] - paid.get(element, 0) for element in members))
            price += share
            for element in members:
                paid[element] = paid.get(element, 0) + share
                if paid[element] >= weights[element]:
                    spent.add(element)
    return count, price
