"""Sunflowers, and the linear-time thinning of a family that they allow."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from polykern.core.numbers import to_integer
from polykern.problems._arguments import set_list

Family: TypeAlias = Sequence[frozenset[Hashable]]


class Sunflower(NamedTuple):
    """The sets at the positions ``indices``, any two of which meet in exactly ``core``."""

    core: frozenset[Hashable]
    indices: list[int]


def sunflower(sets: Iterable[Iterable[Hashable]], petals: int) -> Sunflower | None:
    """Find ``petals`` distinct sets, any two of which have the same intersection.

    The search follows the proof of Erdős and Rado and takes linear time for sets of bounded size.
    It succeeds whenever more than d!·(petals − 1)ᵈ distinct sets have the same size d. In a smaller
    family it may miss a sunflower, and returns ``None``.

    Examples
    --------
    >>> from polykern.problems import sunflower
    >>> sunflower([{1, 2}, {2, 3}, {1, 3}, {1, 4}], 3)
    Sunflower(core=frozenset({1}), indices=[0, 2, 3])
    """
    family, petals = set_list(sets), to_integer(petals, "petals", 1)
    everything = distinct(family, range(len(family)))
    sizes = by_size(family, everything)
    for group in [everything, *sizes] if len(sizes) > 1 else sizes:
        for core, indices in _walk(family, group, petals, ordered=False):
            if core is not None:
                return Sunflower(core, indices)
    return None


def distinct(family: Family, order: Iterable[int]) -> list[int]:
    """Return the first position in ``order`` of each different set."""
    first: dict[frozenset[Hashable], int] = {}
    for index in order:
        first.setdefault(family[index], index)
    return list(first.values())


def by_size(family: Family, order: Iterable[int]) -> list[list[int]]:
    """Group positions by the size of their set, smallest size first, keeping their order."""
    groups: dict[int, list[int]] = {}
    for index in order:
        groups.setdefault(len(family[index]), []).append(index)
    return [groups[size] for size in sorted(groups)]


def disjoint_petals(family: Family, group: Iterable[int], core: frozenset[Any], most: int) -> list[int]:
    """Greedily take up to ``most`` sets that are disjoint outside ``core``."""
    used: set[Hashable] = set()
    found: list[int] = []
    for index in group:
        if used.isdisjoint(family[index]):
            found.append(index)
            if len(found) == most:
                break
            used |= family[index] - core
    return found


def thinned(family: Family, order: Iterable[int], petals: int, *, ordered: bool) -> set[int]:
    """Return the positions to keep: of each size d, at most d!·petalsᵈ different sets.

    Every other set contains the core of a sunflower of ``petals`` sets that are kept; copies of one
    set count as a sunflower. If ``ordered``, the sets must differ, and the sunflower is instead among
    those that come before the set in ``order``.
    """
    return {
        index
        for group in by_size(family, order)
        for _, indices in _walk(family, group, petals, ordered=ordered)
        for index in indices[-1 if ordered and len(indices) == petals else 0 :]
    }


def _walk(
    family: Family, start: list[int], petals: int, *, ordered: bool
) -> Iterator[tuple[frozenset[Hashable] | None, list[int]]]:
    """Yield sunflowers as ``(core, positions)``, and groups too small to hold one as ``(None, positions)``.

    All sets of a group contain its core. A sunflower settles the rest of its group or, if ``ordered``,
    the sets from its last petal on. Sets that are not settled meet one of fewer than ``petals`` petals,
    and go on in one group for each element of those petals.
    """
    stack: list[tuple[frozenset[Hashable], list[int]]] = [(frozenset(), start)]
    while stack:
        core, group = stack.pop()
        if len(group) < petals:
            yield None, group
            continue
        found = disjoint_petals(family, group, core, petals)
        if len(found) == petals:
            yield core, found
            group, found = group[: group.index(found[-1]) if ordered else 0], found[:-1]
        reached = frozenset().union(*(family[index] for index in found)) - core
        stack += reversed([(core | common, part) for common, part in _parts(family, group, reached)])


def _parts(
    family: Family, group: list[int], elements: frozenset[Hashable]
) -> Iterator[tuple[set[Hashable], list[int]]]:
    """Give each set to one of its ``elements``, the most frequent first, or to all that every set holds.

    Ties are broken by position and never by hash, so every run gives the same parts.
    """
    holders: dict[Hashable, list[int]] = {element: [] for element in elements}
    for place, index in enumerate(group):
        for element in family[index]:
            if element in holders:
                holders[element].append(place)
    if common := {element for element, places in holders.items() if len(places) == len(group)}:
        yield common, group
        return
    given = bytearray(len(group))
    for element, places in sorted(holders.items(), key=lambda pair: (-len(pair[1]), pair[1])):
        yield {element}, [group[place] for place in places if not given[place]]
        for place in places:
            given[place] = True
