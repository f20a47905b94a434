"""The lexicographic decomposition of a row: a leading form decides, and a remainder breaks its ties.

A *level* is a leading form with the evidence that it decides: a unit that outweighs the remainder, or a
*lattice gap*, which shows that no test vector comes near a side without lying on a tie.

The lattice holds the vectors ``z = (b on the level's columns, one 0/1 entry for each side)``. The *probe* is
the row with its low bits shifted out. A test vector on which the probe is within ``radius`` of a side is
short under the embedding, and enumeration shows that every short vector is spanned by the first ``ties``
vectors of the basis. Elsewhere the row and the leading form both have the probe's sign.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from math import gcd, isqrt
from typing import NamedTuple

from polykern.certificates.fields import Meter, demand
from polykern.certificates.steps import LatticeGap, Level, LevelsStep, RowProof, weights_by_column
from polykern.certificates.subproblem import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    SIGN,
    Column,
    Subproblem,
    Window,
    bits,
    dot,
)
from polykern.core.numbers import Number


class Form:
    """A sparse linear form on a subproblem's columns, with a number for each side; zero at first."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem = subproblem
        self.weights: dict[int, int] = {}
        self.sides = [0] * len(subproblem.sides)
        self._low: Number = 0
        self._high: Number = 0
        self._open = 0

    @classmethod
    def of(cls, subproblem: Subproblem) -> Form:
        """Return the subproblem's own weights and sides."""
        return cls(subproblem).add(1, dict(enumerate(subproblem.weights)), subproblem.sides)

    def add(self, factor: int, weights: Mapping[int, int], sides: Sequence[int]) -> Form:
        """Add a multiple of other weights and sides, in time that depends on those alone."""
        for index, weight in weights.items():
            old = self.weights.pop(index, 0)
            if old:
                self._count(index, old, -1)
            if new := old + factor * weight:
                self.weights[index] = new
                self._count(index, new, 1)
        self.sides = [mine + factor * other for mine, other in zip(self.sides, sides)]
        return self

    def _count(self, index: int, weight: int, times: int) -> None:
        low, high, _ = self.subproblem.columns[index]
        if low is None or high is None:
            self._open += times
        else:
            self._low += times * weight * (low if weight > 0 else high)
            self._high += times * weight * (high if weight > 0 else low)

    def is_bounded(self) -> bool:
        """Tell whether every column of the form has both bounds."""
        return not self._open

    def extent(self) -> Window:
        """Bound the form, less its sides, on the test vectors."""
        if self._open or self.subproblem.norm is not None:
            return self.subproblem.extent(self.weights.items())
        return math.floor(self._low), math.ceil(self._high)

    def outweighed_by(self, strictly: bool = False) -> int | None:
        """Return the least unit whose non-zero multiples decide every side, whatever this form adds."""
        senses = [SIGN] * len(self.sides) if strictly else self.subproblem.senses
        return least_unit(self.extent(), self.sides, senses)

    def dense(self) -> Subproblem:
        """Return the subproblem that has this form as its weights and sides."""
        width = len(self.subproblem.weights)
        weights = (self.weights.get(index, 0) for index in range(width))
        return self.subproblem.with_numbers(weights, self.sides)


def least_unit(extent: Window, sides: Sequence[int], senses: Sequence[str]) -> int | None:
    """Return the least positive unit that outweighs a form of this extent; ``None`` if it is unbounded."""
    low, high = extent
    if low is None or high is None:
        return None
    return max(
        max(1, high - side + (sense != AT_MOST), side - low + (sense != AT_LEAST))
        for side, sense in zip(sides, senses)
    )


_PRECISION = 32


class Embedding(NamedTuple):
    """A map under which the test vectors near a side are short."""

    #: The subproblem on the level's columns, with the probe as its weights and sides.
    probe: Subproblem
    #: One for each column, and a last one for the entries of the sides.
    scales: Sequence[int]
    radius: int
    centred: bool

    def image(self, vector: Sequence[int]) -> list[int]:
        """Embed a lattice vector."""
        side_entries = vector[len(self.probe.columns) :]
        shift = sum(side_entries) * self.centred
        columns = zip(self.scales, vector, self.probe.columns)
        body = [scale * (2 * entry - (low + high) * shift) for scale, entry, (low, high, _) in columns]
        value = dot(signed(self.probe.weights, self.probe.sides), vector)
        return [*body, *(self.scales[-1] * entry for entry in side_entries), value]

    def square_bound(self) -> int:
        """Bound the squared length of the image of a test vector near a side."""
        pairs = list(zip(self.scales, self.probe.columns))
        if self.centred:
            body = sum((scale * (high - low)) ** 2 for scale, (low, high, _) in pairs)
        else:
            # An entry of size at most u has a square of at most u times its size.
            sizes = tuple(Column(0, max(-low, high)) for _, (low, high, _) in pairs)
            slopes = (4 * scale**2 * size.high for scale, size in zip(self.scales, sizes))
            body = self.probe._replace(columns=sizes).extent(enumerate(slopes))[1]
        return int(body + self.scales[-1] ** 2 + self.radius**2)


def signed(weights: Sequence[int], sides: Sequence[int]) -> list[int]:
    """Return a row as a linear form on the lattice."""
    return [*weights, *(-side for side in sides)]


def probe_of(remainder: Form, indices: Sequence[int], shift: int) -> Subproblem:
    """Return the row on some columns, divided by ``2**shift`` and rounded."""
    half = (1 << shift) >> 1
    weights = ((remainder.weights.get(index, 0) + half) >> shift for index in indices)
    sides = ((side + half) >> shift for side in remainder.sides)
    return remainder.subproblem.restricted(indices).with_numbers(weights, sides)


def follows(form: Form, unit: int, indices: Sequence[int], embedding: Embedding) -> bool:
    """Tell whether a form, about ``unit`` times the probe, has its sign outside the radius."""
    error = Form(form.subproblem).add(1, form.weights, form.sides)
    error.add(-unit, dict(zip(indices, embedding.probe.weights)), embedding.probe.sides)
    needed = error.outweighed_by(strictly=True)
    return needed is not None and needed <= unit * (embedding.radius + 1)


def may_tie(ties: Sequence[Sequence[int]], count: int) -> bool:
    """Tell whether these can span a test vector, whose entries for the sides (after ``count``) sum to 1."""
    return gcd(*(sum(vector[count:]) for vector in ties)) == 1


def remainder_past_gap(
    remainder: Form, leading: Mapping[int, int], sides: Sequence[int], gap: LatticeGap, meter: Meter
) -> Form:
    """Check by a lattice gap that a leading form decides off its sides; return the new remainder."""
    subproblem, indices = remainder.subproblem, list(leading)
    count, size = len(indices), bits([*remainder.weights.values(), *remainder.sides])
    width = count + len(sides)
    is_finite = all(subproblem.columns[index].is_finite() for index in indices)
    demand(is_finite, "a lattice holds an unbounded variable")
    shift, scales = gap["shift"], gap["scales"]
    demand(shift <= size, "shift in the certificate is out of range")
    embedding = Embedding(probe_of(remainder, indices, shift), scales, gap["radius"], gap["centred"])
    scale, unit = gap["ratio"]
    meter.spend(8 * len(remainder.weights), size)
    longest = max(size, bits([*leading.values(), *sides, *scales]))
    meter.spend(8 * width, bits([scale, unit, *scales]), longest)
    demand(follows(remainder, 1 << shift, indices, embedding), "the row strays from its probe")
    scaled = Form(subproblem).add(scale, leading, sides)
    demand(follows(scaled, unit, indices, embedding), "the leading form strays from the probe")

    basis = gap["basis"]
    ties = basis[: gap["ties"]]
    meter.spend(4 * width**2, max(size, bits(scales)), max(map(bits, basis)))
    if (fact := (embedding, basis, len(ties))) not in meter.proved[-8:]:
        demand(_orthogonalized(basis, meter)[-1][-1] == 1, "the basis does not span the lattice")
        images = _orthogonalized([embedding.image(vector) for vector in basis], meter)
        has_gap = _all_long(images, len(ties), embedding.square_bound(), meter)
        demand(has_gap, "a short vector is not among the ties")
        meter.proved.append(fact)

    if not may_tie(ties, count):
        return Form(subproblem)
    demand("rest" in gap, "rest in the certificate is missing")
    kept = gap["rest"]
    numbers = [*(remainder.weights.get(index, 0) for index in indices), *remainder.sides]
    dropped = [old - new for old, new in zip(numbers, kept)]
    for form in (signed([*leading.values()], sides), signed(dropped[:count], dropped[count:])):
        meter.spend(width**2, bits(form), max(map(bits, basis)))
        keeps_ties = not any(dot(form, vector) for vector in ties)
        demand(keeps_ties, "the leading form or the remainder changes the ties")
    return remainder.add(-1, dict(zip(indices, dropped)), dropped[count:])


def _orthogonalized(vectors: list[list[int]], meter: Meter) -> list[list[int]]:
    """Return Gram-Schmidt data in integers (Bareiss).

    Entry ``[i][i]`` is the Gram determinant of the first ``i + 1`` vectors, and ``[i][j] / [j][j]`` is the
    coefficient of vector ``i`` along the ``j``-th orthogonal vector.
    """
    size = max(map(bits, vectors))
    meter.spend(len(vectors) ** 3 // 4, size, size)
    table = [[dot(vector, other) for other in vectors[: row + 1]] for row, vector in enumerate(vectors)]
    previous = 1
    for step in range(len(table)):
        column = [row[step] for row in table[step:]]
        pivot = column[0]
        demand(pivot > 0, "the basis does not span the lattice")
        meter.spend(len(column) ** 2, bits(column), bits(column))
        for row, factor in zip(table[step + 1 :], column[1:]):
            row[step + 1 :] = [
                (pivot * a - factor * b) // previous for a, b in zip(row[step + 1 :], column[1:])
            ]
        previous = pivot
    return table


def _all_long(table: list[list[int]], ties: int, square_bound: int, meter: Meter) -> bool:
    """Tell whether every lattice vector outside the span of the first ``ties`` is past the bound.

    This is Fincke-Pohst enumeration in fixed point. Lengths are rounded down, and each centre is widened
    by the most that rounding can have moved it, so no short vector is missed.
    """
    width, one = len(table), 1 << _PRECISION
    minors = [1, *(table[level][level] for level in range(width))]
    squares = [minors[level + 1] * one // (minors[level] * square_bound) for level in range(width)]
    slopes = [[row[level] * one // minors[level + 1] for row in table[:level:-1]] for level in range(width)]
    demand(all(squares[ties:]), "a short vector is not among the ties")
    size = max(map(bits, slopes))
    stack: list[tuple[tuple[int, ...], int, int]] = [((), one**3, 0)]
    while stack:
        chosen, room, blur = stack.pop()
        level = width - 1 - len(chosen)
        if level < ties:
            if blur:
                return False
            continue
        centre, reach = dot(chosen, slopes[level]), isqrt(room // squares[level]) + blur
        # A vector is as long as its negative, so the first non-zero coefficient is positive.
        first, last = -((centre + reach) // one) if blur else 0, (reach - centre) // one
        meter.spend((8 + len(chosen) // 4) * (2 + last - first), size, blur.bit_length())
        for value in range(first, last + 1):
            distance = max(0, abs(value * one + centre) - blur)
            stack.append(((*chosen, value), room - squares[level] * distance**2, blur + abs(value)))
    return True


class LeadingForm(NamedTuple):
    """The leading form of one level, as a subproblem on its own columns."""

    indices: list[int]
    subproblem: Subproblem


def split_off(remainder: Form, level: Level, meter: Meter) -> tuple[LeadingForm, Form]:
    """Check one level against the remainder so far; return its leading form and the new remainder."""
    subproblem = remainder.subproblem
    weights, sides = weights_by_column(level), level["sides"]
    demand(all(subproblem.columns[index].integer for index in weights), "a level holds a continuous variable")
    if "gap" in level:
        remainder = remainder_past_gap(remainder, weights, sides, level["gap"], meter)
    else:
        scale, unit = level.get("scale", 1), level["unit"]
        if scale > 1:
            size = bits([*remainder.weights.values(), *remainder.sides])
            meter.spend(4 * len(remainder.weights) + 4, size, scale.bit_length())
            remainder = Form(subproblem).add(scale, remainder.weights, remainder.sides)
        _charge(remainder, weights, unit, meter)
        needed = remainder.add(-unit, weights, sides).outweighed_by()
        demand(needed is not None and needed <= unit, "the remainder of a level can outweigh its unit")
    senses = tuple(EQUAL if sense == EQUAL else SIGN for sense in subproblem.senses)
    part = subproblem.restricted(list(weights))
    leading = part.with_numbers(weights.values(), sides)._replace(senses=senses)
    return LeadingForm(list(weights), leading), remainder


def _charge(form: Form, weights: dict[int, int], unit: int, meter: Meter) -> None:
    """Pay for adding ``unit * weights`` to a form and finding its extent."""
    meter.spend(4 * len(weights) + 4, unit.bit_length(), bits(weights.values()))
    if form.subproblem.norm is not None:
        meter.spend(2 * len(form.weights), unit.bit_length())


def recombined(
    subproblem: Subproblem, step: LevelsStep, run: Callable[[Subproblem, RowProof], Subproblem], meter: Meter
) -> Subproblem:
    """Split off every level, shrink each leading form and the remainder, and stack them tightly."""
    remainder, leading_forms = Form.of(subproblem), []
    for level in step["links"]:
        leading, remainder = split_off(remainder, level, meter)
        leading_forms.append(LeadingForm(leading.indices, run(leading.subproblem, level.get("proof", []))))
    total = Form.of(run(remainder.dense(), step.get("proof", [])))
    for indices, equivalent in reversed(leading_forms):
        unit, weights = total.outweighed_by() or 0, dict(zip(indices, equivalent.weights))
        demand(unit, "an unbounded variable lies below the first level")
        _charge(total, weights, unit, meter)
        total.add(unit, weights, equivalent.sides)
    return total.dense()
