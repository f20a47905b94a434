"""Bounded search trees for Hitting Set and Set Packing, on integer weights."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import chain, islice

from polykern.core.clock import Work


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
