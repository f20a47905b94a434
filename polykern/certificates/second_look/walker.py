"""A point that moves one variable at a time, with the values of some rows there."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from polykern.core.errors import CertificateError
from polykern.core.model import Domain, Monomial, Row, Terms
from polykern.core.numbers import Number, format_number, shorten

#: How far past a side or a bound a continuous variable is tried.
NUDGE = Fraction(1, 1 << 40)
FAULT = ", although the certificate's steps passed; this is a fault in polykern, so please report it"
# Where a variable has no bound, a walk starts this far out.
_FAR = 1000
_BISECTIONS = 128
# The descents within one row pass about this many terms.
_SWEPT_TERMS = 10_000


def whole_row(row: Row) -> Row:
    """Multiply a row by its denominators, since integers are much quicker than fractions."""
    numbers = [*row.terms.values(), row.low or 0, row.high or 0]
    factor = math.lcm(*{number.denominator for number in numbers})
    if factor == 1:
        return row
    low, high = (None if side is None else int(side * factor) for side in (row.low, row.high))
    return Row(row.name, {key: int(value * factor) for key, value in row.terms.items()}, low, high)


def is_linear(terms: Terms) -> bool:
    """Tell whether every term is one variable to the first power."""
    return all(len(key) == 1 and key[0][1] == 1 for key in terms)


def ends_of(domain: Domain) -> tuple[Number, Number]:
    """Return a variable's bounds, with a far value for one that is missing."""
    low = domain.low if domain.low is not None else min(0, domain.high or 0) - _FAR
    return low, domain.high if domain.high is not None else max(0, low) + _FAR


def is_within(value: Number, low: Number | None, high: Number | None) -> bool:
    """Tell whether a value lies between two bounds, either of which may be missing."""
    return (low is None or low <= value) and (high is None or value <= high)


def refusal(subject: str, complaint: str, point: Mapping[str, Number]) -> CertificateError:
    """Return the error for a point at which the result is wrong."""
    values = ", ".join(f"{name} = {shorten(format_number(value))}" for name, value in point.items() if value)
    return CertificateError(f"{subject}: {complaint} at {shorten(values, 200) or 'the origin'}{FAULT}")


def value_at(terms: Terms, point: Mapping[str, Number]) -> Number:
    """Return the value of some terms at a point."""
    return sum(value * math.prod(point[name] ** n for name, n in key) for key, value in terms.items())


class Extremes:
    """How small ``sign`` times some terms get in a box: exactly if they are linear, and else by a walk."""

    def __init__(self, terms: Terms, box: Mapping[str, Domain], sign: int) -> None:
        self._walker, self._sign = None, sign
        #: For linear terms: each variable's coefficient and its least term, which is ``None`` if it has none.
        self._parts: dict[str, tuple[Number, Number | None]] = {}
        if not is_linear(terms):
            walker = self._walker = Walker([Row("", terms, None, None)], box)
            self._squared = [name for name in walker.point if ((name, 2),) in terms]
            self._sweeps = _SWEPT_TERMS // len(terms)
            for name in walker.point:
                walker.take_best(name, walker.extreme_values(name), lambda: sign * walker.values[0])
            return
        for ((name, _),), value in terms.items():
            end = box[name][sign * value < 0]
            self._parts[name] = sign * value, None if end is None else sign * value * end
        self._open = sum(least is None for _, least in self._parts.values())
        self._total = sum(least or 0 for _, least in self._parts.values())

    def least(self, name: str = "", value: Number = 0) -> Number | None:
        """Return a value that is reached, perhaps with one variable held; ``None`` if there is no end."""
        if (walker := self._walker) is None:
            factor, own = self._parts.get(name, (0, 0))
            return None if self._open > (own is None) else self._total - (own or 0) + factor * value
        if name not in walker.point:
            return self._sign * walker.values[0]
        start = walker.point[name]
        walker.move(name, value)
        self._descend(walker, name)
        reached = self._sign * walker.values[0]
        walker.move(name, start)
        return reached

    def _descend(self, walker: Walker, held: str) -> None:
        """Move each variable that has a square to the lowest point of its parabola, while that gains."""
        before = None
        while self._sweeps > 0 and before != walker.values[0]:
            before, self._sweeps = walker.values[0], self._sweeps - 1
            for name in (name for name in self._squared if name != held):
                start, values = walker.point[name], []
                for step in (-1, 1, 0):
                    walker.move(name, start + step)
                    values.append(self._sign * walker.values[0])
                left, right, middle = values
                if (bend := left + right - 2 * middle) > 0:
                    low, high = ends_of(walker.box[name])
                    lowest = min(max(start + round(Fraction(left - right, 2 * bend)), low), high)
                    walker.take_best(name, [lowest], lambda: self._sign * walker.values[0])


class Walker:
    """A point in the variables of some rows. ``values`` holds each row's value there."""

    def __init__(self, rows: Sequence[Row], box: Mapping[str, Domain]) -> None:
        self.rows, self.box = rows, box
        self.values: list[Number] = [row.terms.get((), 0) for row in rows]
        self.point: dict[str, Number] = {}
        #: For each variable: the row, the coefficient and the monomial of each of its terms.
        self._terms: dict[str, list[tuple[int, Number, Monomial]]] = {}
        for place, row in enumerate(rows):
            for key, coefficient in row.terms.items():
                for name, _ in key:
                    self.point[name] = 0
                    self._terms.setdefault(name, []).append((place, coefficient, key))
        for name in self.point:
            low, high = ends_of(box[name])
            self.move(name, min(max(low, 0), high))

    def move(self, name: str, value: Number) -> None:
        """Give one variable a new value."""
        point, old = self.point, self.point[name]
        if value == old:
            return
        for place, change, key in self._terms[name]:
            for other, exponent in key:
                change *= value**exponent - old**exponent if other == name else point[other] ** exponent
            self.values[place] += change
        point[name] = value

    def holds(self, place: int) -> bool:
        """Tell whether one of the rows holds at the point."""
        return is_within(self.values[place], self.rows[place].low, self.rows[place].high)

    def names_in(self, place: int) -> list[str]:
        """List the variables of a row, those with the largest coefficients first."""
        terms = self.rows[place].terms
        keys = sorted(terms, key=lambda key: -abs(terms[key].numerator))
        return list(dict.fromkeys(name for key in keys for name, _ in key))

    def extreme_values(self, name: str) -> list[Number]:
        """List the values at which a variable's terms are likely to be least or largest."""
        low, high = ends_of(self.box[name])
        return [low, 0, high] if low < 0 < high else [low, high]

    def crossing(self, name: str, place: int, side: Number) -> list[Number]:
        """List the values of a variable next to where a row meets a side, the others standing still."""
        domain, start = self.box[name], self.point[name]
        low, high = ends_of(domain)
        if domain.integer and high - low <= 1:
            return []

        def excess(value: Number) -> Number:
            self.move(name, value)
            return self.values[place] - side

        first, last = excess(low), excess(high)
        if all(dict(key)[name] == 1 for _, _, key in self._terms[name]):
            top, bottom = (first * (high - low), first - last) if first != last else (0, 1)
            root: Number = low + (top // bottom if domain.integer else Fraction(top, bottom))
        else:
            for _ in range(_BISECTIONS):
                middle = (low + high) // 2
                if not low < middle < high:
                    break
                low, high = (middle, high) if (excess(middle) > 0) == (first > 0) else (low, middle)
            root = low
        self.move(name, start)
        near: list[Number] = [math.floor(root) + step for step in (-1, 0, 1)]
        if not domain.integer:
            near += [root - NUDGE, root, root + NUDGE]
        return [value for value in near if is_within(value, domain.low, domain.high)]

    def take_best(self, name: str, candidates: Iterable[Number], rating: Callable[[], Number | None]) -> None:
        """Try some values of a variable, and stay at the one rated lowest; ``None`` forbids a value."""
        best, lowest = self.point[name], rating()
        for value in candidates:
            if value != best:
                self.move(name, value)
                rated = rating()
                if rated is not None and (lowest is None or rated < lowest):
                    best, lowest = value, rated
        self.move(name, best)


class _Digit(NamedTuple):
    """A digit row as ``own terms + carry_in * (the last carry) - carry_out * (the next carry)``."""

    own: Row
    carry_in: Number
    carry_out: Number
    #: The values of the next carry, counted in units of its smallest variable.
    domain: Domain


class DigitRows:
    """The digit rows of one row, in their order; ``own`` has them without their carries."""

    def __init__(self, rows: Sequence[Row], box: Mapping[str, Domain], declared: Collection[str]) -> None:
        self._digits: list[_Digit] = []
        seen: set[str] = set()
        for row in rows:
            carries = {key[0][0]: value for key, value in row.terms.items() if key[0][0] not in declared}
            incoming = [value for name, value in carries.items() if name in seen]
            outgoing = {name: -value for name, value in carries.items() if name not in seen}
            seen.update(carries)
            own = row._replace(terms={key: n for key, n in row.terms.items() if key[0][0] in declared})
            unit = min(outgoing.values(), default=0)
            self._digits.append(_Digit(own, min(incoming, default=0), unit, _range_of(outgoing, unit, box)))
        self.own = [digit.own for digit in self._digits]

    def can_hold(self, values: Sequence[Number]) -> bool:
        """Tell whether some carries meet all the rows, given the value of each one's own terms."""
        least: Any = 0
        most: Any = 0
        for (row, carry_in, carry_out, domain), value in zip(self._digits, values):
            # The range of the row's value before the next carry, and then that of the next carry.
            least, most = (_plus(value, carry_in, end) for end in (least, most))
            if not carry_out:
                if not (_at_most(least, row.high) and _at_most(row.low, most)):
                    return False
                continue
            lows = [domain.low, _quotient(least, row.high, carry_out)]
            highs = [domain.high, _quotient(most, row.low, carry_out)]
            least = max((end for end in lows if end is not None), default=None)
            most = min((end for end in highs if end is not None), default=None)
            if domain.integer:
                least, most = least and math.ceil(least), most and math.floor(most)
            if not _at_most(least, most):
                return False
        return True

    def sums(self) -> list[Row]:
        """Add up each chain of rows so that its carries cancel.

        A carry with only one value has no variable, so its chain falls into parts; those are not returned.
        """
        rows: list[Row] = []
        terms: Terms = {}
        side: Number = 0
        factor: Number = 1
        for place, (row, _, carry_out, _) in enumerate(self._digits):
            side += factor * ((row.low if row.high is None else row.high) or 0)
            for key, value in row.terms.items():
                terms[key] = terms.get(key, 0) + factor * value
            if carry_out:
                factor *= carry_out // self._digits[place + 1].carry_in
            else:
                low, high = (None if end is None else side for end in (row.low, row.high))
                rows.append(Row(row.name, {key: value for key, value in terms.items() if value}, low, high))
                terms, side, factor = {}, 0, 1
        senses = {(row.low is None, row.high is None) for row in rows}
        return rows if len(senses) == len(rows) else []


def _range_of(weights: Mapping[str, Number], unit: Number, box: Mapping[str, Domain]) -> Domain:
    """Return the values of a carry: one variable, or 0/1 variables that spell it in binary."""
    if len(weights) == 1:
        return box[next(iter(weights))]
    return Domain(0, sum(weights.values()) // (unit or 1))


def _plus(value: Number, factor: Number, end: Number | None) -> Number | None:
    if not factor:
        return value
    return None if end is None else value + factor * end


def _quotient(value: Number | None, side: Number | None, unit: Number) -> Number | None:
    return None if value is None or side is None else Fraction(value - side, unit)


def _at_most(first: Number | None, second: Number | None) -> bool:
    return first is None or is_within(first, None, second)
