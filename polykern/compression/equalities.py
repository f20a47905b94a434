"""Subtracting multiples of equalities from a row, which leaves its value at feasible points unchanged.

Where x + y + z = 1, the terms 1001x + 1000y + 1003z are 1001 - y + 2z. For degree 2, an equality times a
variable is 0 as well, which removes a penalty term.

Each ``by_...`` function takes a target vector and some others, and returns a factor for each of the others.
Any factors are right, so floating point may guess.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from polykern.certificates.bounds import Multiple
from polykern.certificates.subproblem import bits
from polykern.compression.engine.integer_matrices import nearest
from polykern.core.clock import Work
from polykern.core.intervals import monomial_range, without_binary_powers
from polykern.core.model import Domain, Model, Monomial, Row, Terms, degree, is_linear, is_variable, names_in
from polykern.core.numbers import Number, absolute, simplest
from polykern.core.rows import is_bounded, is_integral, primitive_scale, row_times, rows_by_variable

# The products may have this many times the terms of the polynomial.
_GROWTH = 8


def products_for(
    terms: Terms, positions: Iterable[int], rows: Sequence[Row], box: Mapping[str, Domain]
) -> Iterator[tuple[int, str, Row]]:
    """Yield a row's position, a variable and their product, where the terms hold most monomials of that."""
    partners: dict[str, list[str]] = {}
    for key in terms:
        if len(key) == 2 and key[0][1] == key[1][1] == 1:
            partners.setdefault(key[0][0], []).append(key[1][0])
            partners.setdefault(key[1][0], []).append(key[0][0])
        elif len(key) == 1 and key[0][1] == 2:
            partners.setdefault(key[0][0], []).append(key[0][0])
    room = _GROWTH * len(terms) if partners else 0
    for position in positions:
        source = rows[position]
        if room <= 0:
            return
        if not is_linear(source.terms):
            continue
        free = [key[0][0] for key in source.terms if box[key[0][0]][:2] != (0, 0)]
        shared = Counter(partner for name in free for partner in partners.get(name, ()))
        room -= shared.total() // 4
        for variable, count in shared.items():
            least = box[variable].low
            keeps_sense = source.low == source.high or (least is not None and least >= 0)
            if 2 * count >= len(free) - 1 and keeps_sense:
                room -= len(source.terms)
                for each in row_times(source, {((variable, 1),): 1}, box):
                    yield position, variable, each


SparseVector: TypeAlias = Mapping[int, int]
#: Pairs of an entry of the vector and the entry of another in the same place.
_EntryPairs: TypeAlias = list[tuple[int, int]]

_SWEEPS = 6
_GRADIENT_STEPS = 200


def subtract(target: dict[int, int], other: SparseVector, factor: int) -> None:
    """Subtract a multiple of one vector from another, in place."""
    for index, entry in other.items():
        target[index] = target.get(index, 0) - factor * entry


def _descend(
    target: SparseVector,
    others: Sequence[SparseVector],
    best_factor: Callable[[_EntryPairs], int],
    size: Callable[[Any], int],
) -> list[int]:
    """Subtract the best multiple of each other vector in turn, while that lowers the size on its support."""
    left, factors = dict(target), [0] * len(others)
    for _ in range(_SWEEPS):
        before = list(factors)
        for place, other in enumerate(others):
            pairs = [(left.get(index, 0), entry) for index, entry in other.items()]
            factor = best_factor(pairs) if pairs else 0
            if factor and size(abs(a - factor * b) for a, b in pairs) < size(abs(a) for a, _ in pairs):
                subtract(left, other, factor)
                factors[place] += factor
        if factors == before:
            break
    return factors


def _ratio(pair: tuple[int, int]) -> int:
    return nearest(pair[0], pair[1]) if pair[1] > 0 else nearest(-pair[0], -pair[1])


def _median(pairs: _EntryPairs) -> int:
    ratios = sorted((_ratio(pair), abs(pair[1])) for pair in pairs)
    left = Fraction(sum(weight for _, weight in ratios), 2)
    return next(ratio for ratio, weight in ratios if (left := left - weight) <= 0)


def _midrange(pairs: _EntryPairs) -> int:
    heaviest = max(abs(entry) for _, entry in pairs)
    ratios = [_ratio(pair) for pair in pairs if 2 * abs(pair[1]) > heaviest]
    return (min(ratios) + max(ratios)) // 2


def by_medians(target: SparseVector, others: Sequence[SparseVector]) -> list[int]:
    """Lower the sum of the entries' sizes. This leaves zeros, and keeps common divisors.

    >>> by_medians({0: 1001, 1: 1000, 2: 1003}, [{0: 1, 1: 1, 2: 1}])
    [1001]
    """
    return _descend(target, others, _median, sum)


def by_midranges(target: SparseVector, others: Sequence[SparseVector]) -> list[int]:
    """Lower the largest entries."""
    return _descend(target, others, _midrange, max)


def by_least_squares(target: SparseVector, others: Sequence[SparseVector]) -> list[int]:
    """Come near the least sum of squares, also where the others overlap. Each round gains some dozen bits."""
    left, factors = dict(target), [0] * len(others)
    indices = dict.fromkeys(index for other in others for index in other)
    places = {index: place for place, index in enumerate(indices)}
    shifts = [bits(other.values()) for other in others]
    rows = np.array([places[index] for other in others for index in other], np.intp)
    columns = np.array([place for place, other in enumerate(others) for _ in other], np.intp)
    entries = np.array([n / (1 << shift) for other, shift in zip(others, shifts) for n in other.values()])
    while places:
        size = bits(left.get(index, 0) for index in places)
        floats = np.array([left.get(index, 0) / (1 << size) for index in places])
        steps = _least_squares(rows, columns, entries, floats, len(others)).tolist()
        for place, (other, step, shift) in enumerate(zip(others, steps, shifts)):
            if factor := round(Fraction(step) * Fraction(2) ** (size - shift)):
                subtract(left, other, factor)
                factors[place] += factor
        if bits(left.get(index, 0) for index in places) > size - 4:
            break
    return factors


@np.errstate(all="ignore")
def _least_squares(rows: Any, columns: Any, entries: Any, target: Any, width: int) -> Any:
    """Minimise ``|target - A x|`` for a sparse A, by conjugate gradients on the normal equations."""
    lengths = np.sqrt(np.bincount(columns, entries * entries, width)).clip(1e-300)
    entries = entries / lengths[columns]
    solution, residual = np.zeros(width), target.copy()
    direction = gradient = np.bincount(columns, entries * residual[rows], width)
    first = norm = (gradient * gradient).sum()
    for _ in range(_GRADIENT_STEPS):
        # On dependent columns, a gradient of mere rounding errors would lead far astray.
        if norm <= max(1e-26 * first, 1e-28):
            break
        image = np.bincount(rows, entries * direction[columns], len(target))
        step = norm / (image * image).sum()
        solution, residual = solution + step * direction, residual - step * image
        gradient = np.bincount(columns, entries * residual[rows], width)
        previous, norm = norm, (gradient * gradient).sum()
        direction = gradient + norm / previous * direction
    return np.nan_to_num(solution / lengths, posinf=0, neginf=0)


_Reduction = Callable[[SparseVector, Sequence[SparseVector]], list[int]]
#: Terms of rows and equalities that all the searches of one program may look at.
_WORK = 600_000
# A row may get this many times its terms.
_FILL = 2


class _Zero(NamedTuple):
    """Terms that are constant on the feasible points, as coprime integers, and their multiple."""

    vector: SparseVector
    multiple: Multiple


class Equalities:
    """The equality rows of a program, and the work that is left for subtracting them."""

    def __init__(self, model: Model, box: Mapping[str, Domain]) -> None:
        self._rows, self._box, self._work = model.rows, box, Work(_WORK)
        equations = (pair for pair in enumerate(model.rows) if pair[1].low is not None)
        self._holding = rows_by_variable((k, r) for k, r in equations if r.low == r.high and len(r.terms) > 1)
        #: A number for each monomial that can change, and ``None`` for one that cannot.
        self._index: dict[Monomial, int | None] = {}
        self._products: set[int] = set()

    def may_shrink(self, terms: Terms) -> bool:
        """Tell whether to try: beside a continuous variable, a big M that is in no equality will stay."""
        if is_integral(terms, self._box):
            return True
        largest = max(terms, key=lambda key: absolute(terms[key]))
        return any(name in self._holding for name, _ in largest)

    def for_exact(self, terms: Terms, allowed: Callable[[int], bool]) -> list[Multiple]:
        """Return multiples of allowed rows that leave fewer bits or far fewer distinct numbers; or none."""
        return self._best(terms, filter(allowed, self._touching(terms)), by_medians, _exact_size)

    def for_rounding(self, terms: Terms) -> list[Multiple]:
        """Return multiples that make the largest coefficient smaller, and bring in no unbounded variable."""
        rows, box = self._rows, self._box
        bounded = (
            k for k in self._touching(terms) if all(is_bounded(box[x]) for x in names_in(rows[k].terms))
        )
        self._work = Work(_WORK)
        return self._best(terms, bounded, by_midranges, lambda values: (max(map(abs, values), default=0),))

    def _touching(self, terms: Terms) -> list[int]:
        return sorted({position for name in names_in(terms) for position in self._holding.get(name, ())})

    def _best(
        self, terms: Terms, positions: Iterable[int], last: _Reduction, size: Callable[[list[int]], Any]
    ) -> list[Multiple]:
        """Try a method alone and after least squares, products before rows; return the best multiples."""
        top = degree(terms)
        positions = [k for k in positions if degree(self._rows[k].terms) <= top] if self._work.add(0) else []
        if not positions:
            return []
        terms = without_binary_powers(terms, self._box)
        target, scale = self._vector(terms)
        multiplied = products_for(terms, positions, self._rows, self._box)
        products = [self._zero(k, name, row.terms) for k, name, row in multiplied]
        unmultiplied = [
            self._zero(k, "", without_binary_powers(self._rows[k].terms, self._box)) for k in positions
        ]
        self._work.add(len(terms) + sum(len(zero.vector) for zero in products + unmultiplied))
        least, best = size(list(target.values())), []
        for plan in ([last], [by_least_squares, last]):
            left, multiples = dict(target), []
            for zeros, measured in ((products, self._products.__contains__), (unmultiplied, lambda _: True)):
                views = [{i: entry for i, entry in zero.vector.items() if measured(i)} for zero in zeros]
                totals = [0] * len(zeros)
                for method in plan if zeros else ():
                    for place, factor in enumerate(method(left, views)):
                        if factor:
                            subtract(left, zeros[place].vector, factor)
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
        top, bottom = scale.as_integer_ratio()
        return {i: n.numerator * top // (n.denominator * bottom) for i, n in entries.items()}, scale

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
