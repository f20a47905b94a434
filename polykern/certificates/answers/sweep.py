"""Exhaustive search of a small integer box, thousands of points at a time.

The values of a polynomial on a *block*, the box of the first few variables, are the fields of one long
integer. Adding two such integers adds the values, and a field's top bit gives the result of a comparison.
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator
from typing import TypeAlias

from polykern.certificates.answers.presolve import DualBound
from polykern.certificates.fields import Meter, demand
from polykern.core.clock import stop_if_late
from polykern.core.intervals import terms_range
from polykern.core.model import Model, Monomial, Terms, evaluate
from polykern.core.numbers import Number
from polykern.core.rows import all_terms, fixed, is_finite, is_fixed, span

_BLOCK_BITS = 2**19
# One addition of this many bits takes about a microsecond.
_BITS_OF_WORK = 50_000
#: A polynomial in the other variables, given by position and exponent, whose coefficients are blocks.
_Packed: TypeAlias = dict[tuple[tuple[int, int], ...], int]


class Sweep:
    """The feasible points of a minimisation with integer numbers. ``work`` is the cost of a pass."""

    def __init__(self, model: Model) -> None:
        demand(is_finite(model), "a sweep takes only bounded integers")
        self._values = {name: each.low or 0 for name, each in model.variables.items() if is_fixed(each)}
        self._model = model = fixed(model, self._values)
        sides = [side or 0 for row in model.rows for side in row[2:]]
        numbers = itertools.chain(sides, *(terms.values() for terms in all_terms(model)))
        demand(all(number.denominator == 1 for number in numbers), "a sweep takes only integer coefficients")
        ends = [end or 0 for terms in all_terms(model) for end in terms_range(terms, model.variables)]
        self._reach = max(abs(int(number)) for number in (*sides, *ends))
        self._width, self._size = self._reach.bit_length() + 3, 1
        self._inner: dict[str, range] = {}
        self._outer: dict[str, range] = {}
        for name, domain in sorted(model.variables.items(), key=lambda pair: -span(pair[1])):
            count, low = int(span(domain)) + 1, int(domain.low or 0)
            if count > 1:
                fits = self._size * count * self._width <= _BLOCK_BITS
                (self._inner if fits else self._outer)[name] = range(low, low + count)
                self._size *= count if fits else 1
        self._places = {name: place for place, name in enumerate(self._outer)}
        self.work = self._additions() * (1 + self._size * self._width // _BITS_OF_WORK)

    def _outer_part(self, key: Monomial) -> tuple[tuple[int, int], ...]:
        return tuple(sorted((self._places[name], n) for name, n in key if name in self._places))

    def _additions(self) -> int:
        counts = [1]
        for values in self._outer.values():
            counts.append(counts[-1] * (values.stop - values.start))
        total, setup = 0, 4 + max(map(len, self._inner.values()), default=0)
        for terms in all_terms(self._model):
            tails = {key[k:] for key in map(self._outer_part, terms) for k in range(len(key))}
            total += 2 * counts[-1] + sum(counts[tail[0][0] + 1] for tail in tails) + 2 * len(terms)
        inner = {key if len(key) > 2 else () for terms in all_terms(self._model) for key in terms}
        return total + setup * (len(inner) + (1 + len(self._inner)) ** 2)

    def _block(self, key: Monomial) -> int:
        """Return the values of a monomial in the block's variables."""
        block, step, exponents = 1, self._width, dict(key)
        for name, values in self._inner.items():
            block = sum(block * value ** exponents.get(name, 0) << step * k for k, value in enumerate(values))
            step *= len(values)
        return block

    def _packed(self, terms: Terms, blocks: dict[Monomial, int]) -> _Packed:
        packed: _Packed = {(): 0}
        for key, value in terms.items():
            inner, outer = tuple(factor for factor in key if factor[0] in self._inner), self._outer_part(key)
            if inner not in blocks:
                blocks[inner] = self._block(inner)
            packed[outer] = packed.get(outer, 0) + int(value) * blocks[inner]
        return packed

    def _blocks(self, polynomials: list[_Packed], values: list[int]) -> Iterator[tuple[list[int], list[int]]]:
        """Yield each value of the other variables, with the block of each polynomial there."""
        if (place := len(values)) == len(self._outer):
            yield values, [each[()] for each in polynomials]
            return
        stop_if_late()
        for value in list(self._outer.values())[place]:
            given = []
            for polynomial in polynomials:
                rest: _Packed = {}
                for key, block in polynomial.items():
                    if key and key[0][0] == place:
                        if not value:
                            continue
                        key, block = key[1:], block if value == 1 else block * value ** key[0][1]
                    rest[key] = rest[key] + block if key in rest else block
                given.append(rest)
            yield from self._blocks(given, [*values, value])

    def points(self, cutoff: DualBound, improving: bool = False) -> Iterator[dict[str, Number]]:
        """Yield the feasible points whose objective is at most a cutoff; or only ever better ones."""
        blocks: dict[Monomial, int] = {(): self._block(())}
        ones, chance, half = blocks[()], random.Random(0), 1 << self._width - 1
        tops = half * ones

        def bias(most: DualBound) -> int:
            """Return the block which, less another, has a top bit wherever that one is at most a number."""
            return (half + math.floor(max(-self._reach - 1, min(most, self._reach)))) * ones

        rows = [
            (place, sign, bias(sign * side))
            for place, row in enumerate(self._model.rows, 1)
            for sign, side in ((1, row.high), (-1, row.low))
            if side is not None
        ]
        limit = bias(cutoff)
        for values, sums in self._blocks([self._packed(each, blocks) for each in all_terms(self._model)], []):
            marks = limit - sums[0] & tops
            for place, sign, side in rows:
                marks = marks and marks & (side - sums[place] if sign > 0 else side + sums[place])
            while marks:
                # From a field at random, few steps lead to the block's best.
                bit = (marks & (1 << chance.randrange(marks.bit_length())) - 1 or marks).bit_length() - 1
                point, field = self._values | dict(zip(self._outer, values)), bit // self._width
                for name, own in self._inner.items():
                    field, index = divmod(field, len(own))
                    point[name] = own[index]
                yield point
                marks ^= 1 << bit
                if improving:
                    limit = bias(evaluate(self._model.objective or {}, point) - 1)
                    marks &= limit - sums[0]


def swept_minimum(model: Model, meter: Meter) -> DualBound:
    """Return the optimum of a minimisation, or infinity if it has no point."""
    meter.spend((sweep := Sweep(model)).work)
    values = (evaluate(model.objective or {}, point) for point in sweep.points(math.inf, improving=True))
    return min(values, default=math.inf)
