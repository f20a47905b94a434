"""Computing a point at which one linear row holds and another fails.

That is a knapsack problem: maximise the second row's value within the first. Its relaxation, filled
greedily, settles most pairs at once. Otherwise we branch on the variables with large weights, and look the
others up in a table of their sums.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from polykern.core.model import Assignment, Domain, Row
from polykern.core.numbers import Number

#: Operations for the searches of one program, and those that each row has besides, for each of its terms.
_PROGRAM_WORK, _TERM_WORK = 400_000, 16


class SearchBudget:
    """The work that is left; each of some searches may take its share."""

    def __init__(self, searches: int = 1, work: int = _PROGRAM_WORK) -> None:
        self.searches, self.work = searches, work


class _Variable(NamedTuple):
    """A variable, turned so that the first row does not fall on its ``width`` steps from ``start``."""

    name: str
    start: Number
    direction: int
    width: Number
    integer: bool
    weight: Any
    gain: Any


class _OutOfWork(Exception):
    pass


def where_they_differ(
    pairs: list[tuple[Row, Row]], box: Mapping[str, Domain], given: Sequence[Row], budget: SearchBudget
) -> tuple[Assignment | None, bool]:
    """Look for a point at which the first row of a pair holds and the second fails; the numbers are whole.

    The point must meet the given rows. Also tell whether the search came to its end.
    """
    share = budget.work // max(1, budget.searches)
    tasks = [
        (holding, failing, sign)
        for holding, failing in pairs
        for sign, side in ((1, failing.high), (-1, failing.low))
        if side is not None
    ]
    budget.searches -= 1
    is_complete = True
    for holding, failing, sign in tasks:
        search = _KnapsackSearch(holding, failing, sign, box, given)
        search.work += share // len(tasks)
        try:
            if (point := search.run()) is not None:
                return point, True
            is_complete &= search.is_complete
        except _OutOfWork:
            is_complete = False
        budget.work -= max(0, share // len(tasks) - max(0, search.work))
    return None, is_complete


class _KnapsackSearch:
    """Looks for steps of the items with a weight from ``low`` to ``high``, and a gain above ``beaten``."""

    def __init__(
        self, holding: Row, failing: Row, sign: int, box: Mapping[str, Domain], given: Sequence[Row]
    ) -> None:
        self.given = given
        turn = -1 if holding.high is None else 1
        low, high = (None, holding.low and -holding.low) if turn < 0 else holding[2:]
        beaten = sign * ((failing.high if sign > 0 else failing.low) or 0)
        self.items = _items(holding, turn, failing, sign, box, given)
        self.is_complete = True
        weight = sum(item.weight * item.direction * item.start for item in self.items)
        self.low: Any = None if low is None else low - weight
        heaviest = sum(item.weight * item.width for item in self.items)
        self.high: Any = heaviest if high is None else high - weight
        self.beaten: Any = beaten - sum(item.gain * item.direction * item.start for item in self.items)
        self.work = _TERM_WORK * (len(self.items) + 4)
        # On integers, a sum is a multiple of the gcd.
        self.margin = 0
        if all(item.integer for item in self.items if item.weight):
            unit = math.gcd(*(item.weight for item in self.items)) or 1
            self.low, self.high = self.low and self.low + -self.low % unit, self.high - self.high % unit
        if all(item.integer for item in self.items if item.gain):
            self.margin = math.gcd(*(item.gain for item in self.items)) or 1
            self.beaten -= self.beaten % self.margin
        self.tabled: set[int] = set()
        #: The sums of the tabled items by rising weight, each with its gain and its steps as a chain.
        self.table: list[tuple[int, int, Any]] = []

    def run(self) -> Assignment | None:
        if self.low is not None and self.low > self.high:
            return None
        widths = [item.width for item in self.items]
        stack: list[tuple[list[Any], list[Any]]] = [([0] * len(widths), widths)]
        while stack:
            least, most = stack.pop()
            self._spend(2 * len(least) + 20)
            if (steps := self._relaxed(least, most)) is None or not self._may_meet_given(least, most):
                continue
            split = next((k for k, item in enumerate(self.items) if item.integer and steps[k] % 1), None)
            if not self.table and split is not None:
                self._fill_table()
            found = steps if split is None else self._looked_up(steps)
            if found is not None and self._may_meet_given(found, found):
                return self._point(found)
            if split is None or split in self.tabled:
                free = [k for k, item in enumerate(self.items) if item.integer and least[k] < most[k]]
                if not (free := [k for k in free if k not in self.tabled]):
                    self.is_complete &= found is None
                    continue
                split = max(free, key=lambda k: self.items[k].weight)
            # A cut far from the middle may shave one value off a wide range again and again.
            quarter = (most[split] - least[split]) // 4
            cut = max(least[split] + quarter, min(math.floor(steps[split]), most[split] - quarter - 1))
            stack.append(([*least[:split], cut + 1, *least[split + 1 :]], most))
            stack.append((least, [*most[:split], cut, *most[split + 1 :]]))
        return None

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise _OutOfWork

    def _may_meet_given(self, least: list[Any], most: list[Any]) -> bool:
        """Tell whether each given row can hold within these ranges."""
        corners = (self._point(least), self._point(most)) if self.given else ()
        for _, terms, low, high in self.given:
            self._spend(3 * len(terms) + len(least))
            ranges = [sorted(value * end[key[0][0]] for end in corners) for key, value in terms.items()]
            first, last = (sum(each[side] for each in ranges) for side in (0, 1))
            if (high is not None and first > high) or (low is not None and last < low):
                return False
        return True

    def _relaxed(self, least: list[Any], most: list[Any]) -> list[Any] | None:
        """Return the real steps within these ranges that gain the most, if that is enough."""
        steps = list(least)
        weight = sum(item.weight * step for item, step in zip(self.items, least))
        if weight > self.high:
            return None
        gain = sum(item.gain * step for item, step in zip(self.items, least))
        for k, item in enumerate(self.items):
            # Only a lower side makes us take an item that loses.
            side = self.high if item.gain > 0 else self.low
            if not item.weight and not item.gain:
                continue
            if side is None or (item.weight and weight >= side):
                break
            step = most[k] - least[k]
            if item.weight * step > side - weight and item.weight:
                step = Fraction(side - weight, item.weight)
            steps[k], weight, gain = steps[k] + step, weight + item.weight * step, gain + item.gain * step
        is_enough = gain > self.beaten and gain >= self.beaten + self.margin
        return steps if is_enough and (self.low is None or weight >= self.low) else None

    def _fill_table(self) -> None:
        """Add the lightest items, for half of the work or until the others have few points left."""
        self.table = [(0, 0, None)]
        if self.given or not all(item.integer for item in self.items):
            return
        allowed = self.work // 2
        points = math.prod(min(int(item.width), 2**20) + 1 for item in self.items[:64])
        for k, item in sorted(enumerate(self.items), key=lambda pair: pair[1].weight):
            table, left, count = self.table, int(item.width), 1
            if len(table) ** 2 > 64 * points:
                return
            while left:  # 1, 2, 4 and so on steps at a time make up any number of them
                count = min(count, left)
                if (allowed := allowed - 3 * len(table)) < 0:
                    return
                self._spend(3 * len(table))
                more = [(w + count * item.weight, g + count * item.gain, (k, count, c)) for w, g, c in table]
                table, left, count = self._best_of(table + more), left - count, 2 * count
            self.table = table
            self.tabled.add(k)

    def _best_of(self, sums: list[tuple[int, int, Any]]) -> list[tuple[int, int, Any]]:
        """Keep the best gain for each weight; without a lower side, only if no lighter sum gains as much."""
        kept: list[tuple[int, int, Any]] = []
        for each in sorted(sums, key=lambda each: (each[0], -each[1])):
            if each[0] > self.high:
                break
            if not kept or (each[1] > kept[-1][1] if self.low is None else each[0] > kept[-1][0]):
                kept.append(each)
        return kept

    def _looked_up(self, relaxed: list[Any]) -> list[Any] | None:
        """Round the steps of the other items down, and complete them from the table if that gains enough."""
        steps = [0 if k in self.tabled else math.floor(step) for k, step in enumerate(relaxed)]
        weight = sum(item.weight * step for item, step in zip(self.items, steps))
        gain = sum(item.gain * step for item, step in zip(self.items, steps))
        last = bisect_right(self.table, self.high - weight, key=lambda each: each[0])
        first = max(0, last - 1)
        if self.low is not None:
            first = bisect_left(self.table, self.low - weight, key=lambda each: each[0])
        self._spend(len(steps) + max(0, last - first))
        for _, more, chain in self.table[first:last]:
            if gain + more > self.beaten:
                while chain:
                    k, count, chain = chain
                    steps[k] += count
                return steps
        return None

    def _point(self, steps: list[Any]) -> Assignment:
        return {item.name: item.start + item.direction * step for item, step in zip(self.items, steps)}


def _items(
    holding: Row, turn: int, failing: Row, sign: int, box: Mapping[str, Domain], given: Sequence[Row]
) -> list[_Variable]:
    """List the variables, those that gain the most for their weight first."""
    items, far = [], None
    for key in {key: None for row in (holding, failing, *given) for key in row.terms}:
        low, high, integer = box[key[0][0]]
        if low is None or high is None:
            far = far or _far(holding, failing, box)
            low = min(0, high or 0) - far if low is None else low
            high = max(0, low) + far if high is None else high
        weight, gain = turn * holding.terms.get(key, 0), sign * failing.terms.get(key, 0)
        direction = 1 if (weight or gain) > 0 else -1
        start = low if direction > 0 else high
        weight, gain = direction * weight, direction * gain
        items.append(_Variable(key[0][0], start, direction, high - low, integer, weight, gain))
    # Ratios that differ do so by more than this rounding takes away.
    shift = 2 * max((item.weight.bit_length() for item in items), default=0)
    return sorted(
        items, key=lambda item: (item.weight > 0, -((item.gain << shift) // (item.weight or 1)), -item.weight)
    )


def _far(holding: Row, failing: Row, box: Mapping[str, Domain]) -> int:
    """Return a stand-in for a missing bound, at which a variable outweighs all that is finite in two rows."""
    sizes = [side or 0 for row in (holding, failing) for side in row[2:]]
    for row in (holding, failing):
        sizes += [value * (end or 1) for key, value in row.terms.items() for end in box[key[0][0]][:2]]
    return 1 + 2 * sum(math.ceil(max(size, -size)) for size in sizes)
