"""The second look at changed rows, at points on both sides of each, and at a changed objective."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction

from polykern.certificates.changes import Rounding, RowChange
from polykern.certificates.second_look.linear import SearchBudget, where_they_differ
from polykern.certificates.second_look.walker import (
    FAULT,
    DigitRows,
    Extremes,
    Walker,
    ends_of,
    is_linear,
    is_within,
    refusal,
    whole_row,
)
from polykern.core.errors import CertificateError
from polykern.core.model import Domain, Row, Terms
from polykern.core.numbers import Number, shorten

OLD, NEW = 0, 1
# A row's own box is tried whole up to this many points.
_FEW_POINTS = 128
# The random walks of one program pass about this many terms, and each row gets at least one.
_WALKED_TERMS, _MOST_WALKS = 10_000, 8


class _Tour:
    """Walks through a box, and calls ``visit`` at each point on the way that meets the given rows."""

    def __init__(
        self,
        rows: Sequence[Row],
        given: Sequence[Row],
        box: Mapping[str, Domain],
        visit: Callable[[Walker], None],
    ) -> None:
        self.walker, self._visit = Walker([*rows, *map(whole_row, given)], box), visit
        self._given = range(len(rows), len(rows) + len(given))
        self._chance = random.Random(0)
        # The given row that failed last is likely to fail again.
        self._suspect = len(rows)

    def is_allowed(self) -> bool:
        """Tell whether the given rows hold here, and if so visit the point."""
        if self._given and not self.walker.holds(self._suspect):
            return False
        for place in self._given:
            if not self.walker.holds(place):
                self._suspect = place
                return False
        self._visit(self.walker)
        return True

    def go_to(self, point: Mapping[str, Number]) -> None:
        for name in self.walker.point:
            self.walker.move(name, point[name])
        self.is_allowed()

    def try_every_point(self) -> bool:
        """Visit the whole box if it is small, and tell whether it is."""
        names = list(self.walker.point)
        ranges = integer_ranges((self.walker.box[name] for name in names), _FEW_POINTS)
        for values in itertools.product(*ranges) if ranges is not None else ():
            self.go_to(dict(zip(names, values)))
        return ranges is not None

    def visit_corner(self, place: int, sign: int) -> None:
        """Go to where a row is least (``sign`` 1) or largest, and one step from there in each variable."""
        walker, names = self.walker, self.walker.names_in(place)
        for name in names:
            values = walker.extreme_values(name)
            walker.take_best(name, values, lambda: sign * walker.values[place] if self.is_allowed() else None)
        for name in names:
            start, (low, high) = walker.point[name], ends_of(walker.box[name])
            for value in (start - 1, start + 1):
                if low <= value <= high:
                    walker.move(name, value)
                    self.is_allowed()
            walker.move(name, start)

    def approach(self, place: int, side: Number, heeding_given: bool = True) -> None:
        """Bring a row as near to a side as single moves do, the largest terms first."""
        walker = self.walker

        def distance() -> Number | None:
            if heeding_given and not self.is_allowed():
                return None
            return max(walker.values[place] - side, side - walker.values[place])

        for name in walker.names_in(place):
            values = [*walker.extreme_values(name), *walker.crossing(name, place, side)]
            walker.take_best(name, values, distance)
            if walker.values[place] == side and not walker.box[name].integer:
                return  # it was tried just short of the side and just past it

    def jump(self) -> None:
        """Go to a random point, and from there try to meet the given rows."""
        walker = self.walker
        for name in walker.point:
            low, high = ends_of(walker.box[name])
            walker.move(name, low + self._chance.randint(0, math.floor(high - low)))
        for place in [*self._given, *self._given]:
            if not walker.holds(place):
                _, _, low_side, high_side = walker.rows[place]
                too_high = high_side is not None and walker.values[place] > high_side
                self.approach(place, (high_side if too_high else low_side) or 0, heeding_given=False)
        self.is_allowed()


def integer_ranges(domains: Iterable[Domain], most: int) -> list[range] | None:
    """Return the values of each variable, if together they make at most this many points."""
    ranges, count = [], 1
    for low, high, integer in domains:
        if not integer or low is None or high is None or (count := count * int(high - low + 1)) > most:
            return None
        ranges.append(range(int(low), int(high) + 1))
    return ranges


def _walks_for(changes: Iterable[RowChange]) -> int:
    """Return how many random walks each of these changes can have."""
    terms = sum(len(row.terms) for old, _, given, digits in changes for row in (old, *given, *digits))
    return max(1, min(_MOST_WALKS, _WALKED_TERMS // max(1, terms)))


def look_at_digits(change: RowChange, box: Mapping[str, Domain], declared: Collection[str]) -> None:
    """Refuse digit rows that do not add up to their row."""
    name, terms, low, high = whole_row(change.new)
    for total in DigitRows(change.digits, box, declared).sums():
        if total.terms != terms or total.low not in (None, low) or total.high not in (None, high):
            raise CertificateError(f"row {shorten(name)}: its digit rows do not add up to it{FAULT}")


def look_at_rows(changes: Iterable[RowChange], box: Mapping[str, Domain], declared: Collection[str]) -> None:
    """Look at each changed row; of linear ones that differ only in their names, at one."""
    distinct: dict[Hashable, RowChange] = {}
    for place, change in enumerate(changes):
        old, new, given, digits = change
        if given or digits or not new.terms.keys() <= old.terms.keys() or not is_linear(old.terms):
            distinct[place] = change
        else:
            columns = [(value, new.terms.get(key), box[key[0][0]]) for key, value in old.terms.items()]
            distinct.setdefault((*columns, old[2:], new[2:]), change)
    walks, budget = _walks_for(distinct.values()), SearchBudget(len(distinct))
    for change in distinct.values():
        look_at_row(change, box, declared, walks, budget)


def look_at_row(
    change: RowChange, box: Mapping[str, Domain], declared: Collection[str], walks: int, budget: SearchBudget
) -> None:
    """Refuse a row whose old and new forms differ at a point that we compute, or else at one that we try."""
    subject, old, new = f"row {shorten(change.old.name)}", whole_row(change.old), whole_row(change.new)
    point, is_complete = None, False
    if all(is_linear(row.terms) for row in (old, new, *change.given)):
        point, is_complete = where_they_differ([(old, new), (new, old)], box, change.given, budget)
    if point is not None:
        raise refusal(subject, "the original and the result differ", point)
    if is_complete and not change.digits:
        return
    digits = DigitRows(change.digits, box, declared)
    rows = [old, new, *digits.own]

    def compare(walker: Walker) -> None:
        holds = walker.holds(OLD)
        digits_differ = change.digits and holds != digits.can_hold(walker.values[2 : len(rows)])
        if holds != walker.holds(NEW) or digits_differ:
            raise refusal(subject, "the original and the result differ", walker.point)

    tour = _Tour(rows, change.given, box, compare)
    if tour.try_every_point():
        return
    guide = NEW if new.terms else OLD
    for sign in (1, -1):
        tour.visit_corner(OLD, sign)
    for walk in range(walks):
        for place in (guide, OLD) if walk % 2 else (guide,):
            for side in {rows[place].low, rows[place].high} - {None}:
                tour.jump()
                tour.approach(place, side or 0)


def look_at_objective(
    change: RowChange, box: Mapping[str, Domain], loss: Number, point: Mapping[str, Number] | None
) -> None:
    """Refuse an objective that puts two of the points that we try in another order, beyond its loss."""
    # With a loss, the old values must keep their units.
    rows = [change.old if loss else whole_row(change.old), whole_row(change.new)]
    if is_linear(change.old.terms | change.new.terms) and _compute_order(change, box, loss):
        return
    values: set[tuple[Number, Number]] = set()
    tour = _Tour(rows, change.given, box, lambda walker: values.add((walker.values[NEW], walker.values[OLD])))
    if not tour.try_every_point():
        if point is not None and all(is_within(point[name], *box[name][:2]) for name in tour.walker.point):
            tour.go_to(point)
        tour.visit_corner(OLD, 1)
        for _ in range(_walks_for([change])):
            # The points on the way to an earlier value nearly tie with it.
            target = tour.walker.values[NEW]
            tour.jump()
            tour.approach(NEW, target)
    demand_same_order(values, loss)


def look_at_loss(change: RowChange, rounding: Rounding, box: Mapping[str, Domain], loss: Number) -> None:
    """Add up the rounding error and its multiples of rows again, and refuse a loss below their spread."""
    spread: Number = 0
    for sign, multiples in ((1, rounding.above), (-1, rounding.below)):
        parts = [(change.old.terms, sign, ""), (change.new.terms, -sign * rounding.scale, "")]
        for (_, terms, low, high), factor, name in multiples:
            parts.append(({**terms, (): -((high if factor > 0 else low) or 0)}, -factor, name))
        error: Terms = {}
        for terms, factor, name in parts:
            for key, value in terms.items():
                product = (
                    tuple(sorted({**dict(key), name: dict(key).get(name, 0) + 1}.items())) if name else key
                )
                error[product] = error.get(product, 0) + factor * value
        spread += error.pop((), 0)
        unit = math.lcm(*{value.denominator for value in error.values()})
        whole: Terms = {
            key: value.numerator * (unit // value.denominator) for key, value in error.items() if value
        }
        most = Extremes(whole, box, -1).least()
        if most is None:
            raise CertificateError(f"the objective: its rounding error has no bound{FAULT}")
        spread -= Fraction(most, unit)
    # On integers, two values differ by a multiple of the gcd.
    values = change.old.terms.values()
    if values and all(box[name].integer for key in change.old.terms for name, _ in key):
        step = Fraction(math.gcd(*(v.numerator for v in values)), math.lcm(*(v.denominator for v in values)))
        spread -= spread % step
    if loss < spread:
        raise CertificateError(f"the objective: its rounding error spreads further than its loss{FAULT}")


def _compute_order(change: RowChange, box: Mapping[str, Domain], loss: Number) -> bool:
    """Refuse a linear objective that errs on the difference of two points; tell whether we know of none."""
    steps = {}
    for ((name, _),) in change.old.terms | change.new.terms:
        low, high, integer = box[name]
        is_open = low is None or high is None
        steps[name] = Domain(None, None, integer) if is_open else Domain(low - high, high - low, integer)  # type: ignore[operator]
    old, new = whole_row(change.old._replace(high=loss)), whole_row(change.new._replace(high=0))
    pairs = [(new, old)] if loss else [(new, old), (old, new)]
    # Two points that meet the given rows need not have this difference, so with those it shows nothing.
    budget = SearchBudget(work=0) if change.given else SearchBudget()
    step, is_complete = where_they_differ(pairs, steps, (), budget)
    if step is not None and not change.given:
        raise refusal("the objective", "the result orders two points differently, whose difference is", step)
    return is_complete and step is None


def demand_same_order(values: Iterable[tuple[Number, Number]], loss: Number) -> None:
    """Refuse ``(new, old)`` values of an objective unless the new order is the old one, but for the loss."""
    highest: Number | None = None
    for _, group in itertools.groupby(sorted(values), key=lambda pair: pair[0]):
        olds = [old for _, old in group]
        breaks_a_tie = not loss and olds[0] == highest
        highest = olds[-1] if highest is None else max(highest, olds[-1])
        if breaks_a_tie or highest - olds[0] > loss:
            raise CertificateError(f"the objective: the result orders two points differently{FAULT}")
