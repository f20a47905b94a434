"""Weighted d-Set Packing, parameterized by the number of sets in the solution."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import Any, Self

from polykern.core.clock import Work
from polykern.core.errors import InputTypeError
from polykern.core.model import Model, Row
from polykern.core.numbers import integers, to_integer
from polykern.problems import _arguments
from polykern.problems._arguments import chosen_indices, number_list, require_length, set_list, shown
from polykern.problems._problem import Kernel, Problem, removal, renumbered
from polykern.problems.sunflowers import distinct, thinned


class SetPacking(Problem[list[int]]):
    """Choose ``k`` disjoint sets of total weight at least ``target``.

    A solution is a list of set indices. If no set has more than d elements, the kernel keeps at most
    s!·(d(k−1) + 1)ˢ sets of each size s ≥ 1, and k empty sets.

    Parameters
    ----------
    sets : list of sets
        Of any hashable elements, and of any sizes.
    weights : list of numbers, optional
        The weight of each set, by position; it may be rational, zero or negative. By default all weigh 1.
    k : int, optional
        Without it, a solution has any number of sets.
    target : number, optional
        Without it, ``solve`` returns a heaviest solution.
    exact : bool
        Whether a solution has exactly ``k`` sets, or at most ``k``.

    Examples
    --------
    >>> from polykern.problems import SetPacking
    >>> sets, weights = [{1, 2}, {2, 3}, {3, 4}], [2, 5, 2]
    >>> SetPacking(sets, weights, k=2, target=5).solve() is None
    True
    >>> SetPacking(sets, weights, k=2, target=5, exact=False).solve()
    [1]
    >>> SetPacking(sets).solve()
    [0, 2]
    """

    _branches = True

    def __init__(
        self,
        sets: Iterable[Iterable[Hashable]],
        weights: Iterable[Any] | None = None,
        k: int | None = None,
        target: Any = None,
        exact: bool = True,
    ) -> None:
        self.sets = set_list(sets)
        self.weights = number_list([1] * len(self.sets) if weights is None else weights, "weights")
        require_length(self.weights, "weights", self.sets, "sets")
        self.k = len(self.sets) if k is None else to_integer(k, "k", 0)
        self.target = _arguments.optional_number(target, "target")
        if exact not in (True, False):
            raise InputTypeError(f"exact: expected True or False, not {shown(exact)}")
        self.exact = bool(exact) and k is not None

    def is_solution(self, solution: Any) -> bool:
        """Tell whether these sets are disjoint, of the right number, and heavy enough."""
        chosen = chosen_indices(solution, len(self.sets))
        if chosen is None or len(chosen) > self.k or (self.exact and len(chosen) < self.k):
            return False
        elements = [element for index in chosen for element in self.sets[index]]
        is_heavy = self.target is None or sum(self.weights[index] for index in chosen) >= self.target
        return len(set(elements)) == len(elements) and is_heavy

    def solution_from(self, point: Any) -> list[int]:
        """Return the sets whose variable ``take[i]`` is 1 at a point of ``program()``."""
        return _arguments.ones_at(point, "take", len(self.sets))

    def _summary(self) -> str:
        return f"SetPacking with {len(self.sets):,} sets and k = {shown(self.k)}"

    def _model(self) -> Model:
        names = _arguments.family("take", len(self.sets))
        goal = Row("target", _arguments.weighted_sum(names, self.weights), self.target, None)
        rows = [_arguments.count_row("count", names, self.k if self.exact else None, self.k)]
        holders: dict[Hashable, list[int]] = {}
        for index, members in enumerate(self.sets):
            for element in members:
                holders.setdefault(element, []).append(index)
        clashes = sorted({tuple(indices) for indices in holders.values() if len(indices) > 1})
        for number, indices in enumerate(clashes):
            rows.append(_arguments.count_row(f"disjoint[{number}]", (names[i] for i in indices), None, 1))
        return _arguments.with_goal(rows, names, goal, maximize=True)

    def _reweighted(self, model: Model) -> Self:
        weights, target, _ = _arguments.goal_of(model, _arguments.family("take", len(self.sets)))
        return type(self)(self.sets, weights, self.k, target, self.exact)

    def _trivial(self, answer: bool) -> Self:
        return type(self)([], [], 0, 0 if answer else 1, self.exact)

    def _reduce(self) -> Kernel[Self]:
        sets, weights, k = self.sets, self.weights, self.k
        if self.is_solution([]) and (self.target is not None or not k):
            return self._decided([], "no set is needed", [])
        if not k:
            return self._decided([], "k is 0, and the target is positive", None)
        light = set() if self.exact else {index for index, weight in enumerate(weights) if weight <= 0}
        order = sorted((i for i in range(len(sets)) if i not in light), key=weights.__getitem__, reverse=True)
        # Empty sets are equal and yet disjoint, so k of them may be needed.
        empty = [index for index in order if not sets[index]][:k]
        different = distinct(sets, (index for index in order if sets[index]))
        # The other k - 1 sets of a solution miss the core, so they leave one of these petals free.
        petals = max((len(sets[index]) for index in different), default=0) * (k - 1) + 1
        thin = thinned(sets, different, petals, ordered=True)
        replaceable = (index for index in different if index not in thin)
        repeated = set(order).difference(empty, different)
        steps = (
            *removal("adds no weight", "sets", sorted(light)),
            *removal("equal to a set that is no lighter", "sets", sorted(repeated)),
            *removal("contains the core of a sunflower that is no lighter", "sets", sorted(replaceable)),
        )
        kept = sorted([*empty, *thin])
        if self.exact and len(kept) < k:
            return self._decided(steps, "fewer than k sets are left", None)
        if self.target is None and not kept:
            return self._decided(steps, "no set adds weight", [])
        heaviest = sorted((weights[index] for index in kept), reverse=True)[:k]
        if self.target is not None and sum(heaviest) < self.target:
            return self._decided(steps, "the k heaviest sets miss the target", None)
        sets, weights = [sets[index] for index in kept], [weights[index] for index in kept]
        instance = type(self)(sets, weights, min(k, len(kept)), self.target, self.exact)
        return Kernel(self, instance, None, steps, (partial(renumbered, kept, ()),))

    def _search(self, work: int) -> list[int] | None:
        if self.target is None:
            raise self._out_of_reach()
        *weights, target = integers([*self.weights, self.target])
        return heavy_packing(self.sets, weights, self.k, target, self.exact, work)


def heavy_packing(
    sets: Sequence[frozenset[Hashable]], weights: list[int], k: int, target: int, exact: bool, work: int
) -> list[int] | None:
    """Return exactly or at most ``k`` disjoint sets that reach the target, or ``None``.

    Each node takes or drops the heaviest set that is still free. Unless ``exact``, no weight may be negative.
    """
    steps = Work(work)
    order = sorted(range(len(sets)), key=weights.__getitem__, reverse=True)
    stack: list[tuple[list[int], tuple[int, ...], int]] = [(order, (), 0)]
    while stack:
        free, chosen, weight = stack.pop()
        missing = k - len(chosen)
        if weight >= target and not (exact and missing):
            return sorted(chosen)
        steps.spend(50 + 4 * len(free) + len(chosen))
        leaders = _leaders(sets, free, missing, steps)
        if not leaders or (exact and len(leaders) < missing):
            continue
        if weight + sum(weights[index] for index in leaders) < target:
            continue
        first, rest = free[0], free[1:]
        stack.append((rest, chosen, weight))
        apart = [index for index in rest if sets[first].isdisjoint(sets[index])]
        stack.append((apart, (*chosen, first), weight + weights[first]))
    return None


def _leaders(sets: Sequence[frozenset[Hashable]], free: list[int], most: int, steps: Work) -> list[int]:
    """Group sets that share an element, and return the first set of up to ``most`` groups.

    A packing has at most one set of each group, so its i-th heaviest is no heavier than the i-th leader.
    """
    leaders: list[int] = []
    cores: list[frozenset[Hashable]] = []
    for index in free:
        if len(leaders) == most:
            break
        steps.spend(4 + len(cores))
        for number, core in enumerate(cores):
            if not core.isdisjoint(sets[index]):
                cores[number] = core & sets[index]
                break
        else:
            leaders.append(index)
            cores.append(sets[index])
    return leaders
