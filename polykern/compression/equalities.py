"""Choosing multiples of equality rows to subtract from a row, which leaves its value on them unchanged.

Where x + y + z = 1, the terms 1001x + 1000y + 1003z are 1001 - y + 2z. For degree 2, an equality times a
variable is 0 as well, which removes a penalty term.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from polykern.certificates.combinations import Multiple
from polykern.certificates.question import bits
from polykern.compression.products import products_for
from polykern.core.intervals import monomial_range, without_binary_powers
from polykern.core.model import Model, Monomial, Terms, Variable, degree, is_variable, names_in
from polykern.core.numbers import Number, absolute, simplest
from polykern.core.rows import is_closed, primitive_scale
from polykern.engine import translates
from polykern.engine.translates import Vector

_Method = Callable[[Vector, Sequence[Vector]], list[int]]
#: Terms of rows and equalities that all the searches of one program may look at.
_WORK = 600_000
# A row may get this many times its terms.
_FILL = 2


class _Zero(NamedTuple):
    """Terms that are constant on the feasible points, as coprime integers, and their multiple."""

    vector: Vector
    multiple: Multiple


class Equalities:
    """The equality rows of a program, and the work that is left for subtracting them."""

    def __init__(self, model: Model, box: Mapping[str, Variable]) -> None:
        self._rows, self._box, self._work = model.rows, box, _WORK
        self._holding: dict[str, list[int]] = {}
        for position, row in enumerate(model.rows):
            if row.low is not None and row.low == row.high and len(row.terms) > 1:
                for name in names_in(row.terms):
                    self._holding.setdefault(name, []).append(position)
        #: A number for each monomial that can change, and ``None`` for one that cannot.
        self._index: dict[Monomial, int | None] = {}
        self._products: set[int] = set()

    def may_shrink(self, terms: Terms) -> bool:
        """Tell whether to try: beside a continuous variable, a big M that is in no equality will stay."""
        if all(self._box[name].integer for key in terms for name, _ in key):
            return True
        largest = max(terms, key=lambda key: absolute(terms[key]))
        return any(name in self._holding for name, _ in largest)

    def for_exact(self, terms: Terms, allowed: Callable[[int], bool]) -> list[Multiple]:
        """Return multiples of allowed rows that leave fewer bits or far fewer distinct numbers; or none."""
        plans: list[list[_Method]] = [
            [translates.by_medians],
            [translates.by_least_squares, translates.by_medians],
        ]
        return self._best(terms, filter(allowed, self._touching(terms)), plans, _exact_size)

    def for_rounding(self, terms: Terms) -> list[Multiple]:
        """Return multiples that make the largest coefficient smaller, and bring in no unbounded variable."""
        rows, box = self._rows, self._box
        bounded = (
            k for k in self._touching(terms) if all(is_closed(box[name]) for name in names_in(rows[k].terms))
        )
        plans: list[list[_Method]] = [
            [translates.by_midranges],
            [translates.by_least_squares, translates.by_midranges],
        ]
        self._work = max(self._work, _WORK)
        return self._best(terms, bounded, plans, lambda values: (max(map(abs, values), default=0),))

    def _touching(self, terms: Terms) -> list[int]:
        return sorted({position for name in names_in(terms) for position in self._holding.get(name, ())})

    def _best(
        self,
        terms: Terms,
        positions: Iterable[int],
        plans: list[list[_Method]],
        size: Callable[[list[int]], tuple[int, ...]],
    ) -> list[Multiple]:
        """Run each plan, on the products first and then on the rows, and return the multiples of the best."""
        top = degree(terms)
        positions = [k for k in positions if degree(self._rows[k].terms) <= top] if self._work > 0 else []
        if not positions:
            return []
        terms = without_binary_powers(terms, self._box)
        target, scale = self._vector(terms)
        products = [
            self._zero(k, name, row.terms)
            for k, name, row in products_for(terms, positions, self._rows, self._box)
        ]
        plain = [self._zero(k, "", without_binary_powers(self._rows[k].terms, self._box)) for k in positions]
        self._work -= len(terms) + sum(len(zero.vector) for zero in products + plain)
        least, best = size(list(target.values())), []
        for plan in plans:
            left, multiples = dict(target), []
            for zeros, measured in ((products, self._products.__contains__), (plain, lambda _: True)):
                views = [{i: entry for i, entry in zero.vector.items() if measured(i)} for zero in zeros]
                totals = [0] * len(zeros)
                for method in plan if zeros else ():
                    for place, factor in enumerate(method(left, views)):
                        if factor:
                            translates.subtract(left, zeros[place].vector, factor)
                            totals[place] += factor
                multiples += [
                    zero.multiple._replace(factor=simplest(Fraction(total * zero.multiple.factor, scale)))
                    for zero, total in zip(zeros, totals)
                    if total
                ]
            values = [value for value in left.values() if value]
            if size(values) < least and len(values) <= _FILL * len(target) + 32:
                least, best = size(values), multiples
        return best

    def _vector(self, terms: Terms) -> tuple[dict[int, int], Number]:
        """Return the terms that can change as coprime integers, and the factor that makes them so."""
        entries = {index: value for key, value in terms.items() if (index := self._number(key)) is not None}
        scale = primitive_scale(entries.values())
        return {
            index: value.numerator * scale.numerator // (value.denominator * scale.denominator)
            for index, value in entries.items()
        }, scale

    def _number(self, key: Monomial) -> int | None:
        if key not in self._index:
            low, high = monomial_range(key, self._box)
            self._index[key] = None if low is not None and low == high else len(self._index)
            if not is_variable(key):
                self._products.add(len(self._index) - 1)
        return self._index[key]

    def _zero(self, position: int, variable: str, terms: Terms) -> _Zero:
        vector, scale = self._vector(terms)
        return _Zero(vector, Multiple(position, scale, variable))


def _exact_size(values: list[int]) -> tuple[int, ...]:
    """Rate a row for the exact methods: by its bits without the gcd, and then by its distinct numbers."""
    divisor = math.gcd(*values) or 1
    return bits(value // divisor for value in values), len(set(map(abs, values))).bit_length() // 2
