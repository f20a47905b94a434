"""Digit rows: whether carries exist that meet them, and whether they add up to their row."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from polykern.certificates.second_look.walker import is_within
from polykern.core.model import Row, Terms, Variable
from polykern.core.numbers import Number


class _Digit(NamedTuple):
    """A digit row as ``own terms + carry_in * (the last carry) - carry_out * (the next carry)``."""

    own: Row
    carry_in: Number
    carry_out: Number
    #: The values of the next carry, counted in units of its smallest variable.
    kind: Variable


class DigitRows:
    """The digit rows of one row, in their order; ``own`` has them without their carries."""

    def __init__(self, rows: Sequence[Row], box: Mapping[str, Variable], declared: Collection[str]) -> None:
        self._digits: list[_Digit] = []
        seen: set[str] = set()
        for row in rows:
            carries = {key[0][0]: value for key, value in row.terms.items() if key[0][0] not in declared}
            incoming = [value for name, value in carries.items() if name in seen]
            outgoing = {name: -value for name, value in carries.items() if name not in seen}
            seen.update(carries)
            own = row._replace(
                terms={key: value for key, value in row.terms.items() if key[0][0] in declared}
            )
            unit = min(outgoing.values(), default=0)
            self._digits.append(_Digit(own, min(incoming, default=0), unit, _range_of(outgoing, unit, box)))
        self.own = [digit.own for digit in self._digits]

    def can_hold(self, values: Sequence[Number]) -> bool:
        """Tell whether some carries meet all the rows, given the value of each one's own terms."""
        least: Any = 0
        most: Any = 0
        for (row, carry_in, carry_out, kind), value in zip(self._digits, values):
            # The range of the row's value before the next carry, and then that of the next carry.
            least, most = (_plus(value, carry_in, end) for end in (least, most))
            if not carry_out:
                if not (_at_most(least, row.high) and _at_most(row.low, most)):
                    return False
                continue
            lows = [kind.low, _quotient(least, row.high, carry_out)]
            highs = [kind.high, _quotient(most, row.low, carry_out)]
            least = max((end for end in lows if end is not None), default=None)
            most = min((end for end in highs if end is not None), default=None)
            if kind.integer:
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
        kinds = {(row.low is None, row.high is None) for row in rows}
        return rows if len(kinds) == len(rows) else []


def _range_of(weights: Mapping[str, Number], unit: Number, box: Mapping[str, Variable]) -> Variable:
    """Return the values of a carry: one variable, or 0/1 variables that spell it in binary."""
    if len(weights) == 1:
        return box[next(iter(weights))]
    return Variable(0, sum(weights.values()) // (unit or 1))


def _plus(value: Number, factor: Number, end: Number | None) -> Number | None:
    if not factor:
        return value
    return None if end is None else value + factor * end


def _quotient(value: Number | None, side: Number | None, unit: Number) -> Number | None:
    return None if value is None or side is None else Fraction(value - side, unit)


def _at_most(first: Number | None, second: Number | None) -> bool:
    return first is None or is_within(first, None, second)
