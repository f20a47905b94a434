"""Making a sparse integer vector small by subtracting integer multiples of others.

Each function returns one factor for each of the others. Any factors are right, so floating point may guess.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from polykern.certificates.question import bits
from polykern.engine.integer_matrices import nearest

Vector: TypeAlias = Mapping[int, int]
#: Pairs of an entry of the vector and the entry of another in the same place.
_Pairs: TypeAlias = list[tuple[int, int]]

_SWEEPS = 6
_GRADIENT_STEPS = 200


def subtract(target: dict[int, int], other: Vector, factor: int) -> None:
    """Subtract a multiple of one vector from another, in place."""
    for index, entry in other.items():
        target[index] = target.get(index, 0) - factor * entry


def _descend(
    target: Vector, others: Sequence[Vector], best_factor: Callable[[_Pairs], int], size: Callable[[Any], int]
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


def _median(pairs: _Pairs) -> int:
    ratios = sorted((_ratio(pair), abs(pair[1])) for pair in pairs)
    left = Fraction(sum(weight for _, weight in ratios), 2)
    return next(ratio for ratio, weight in ratios if (left := left - weight) <= 0)


def _midrange(pairs: _Pairs) -> int:
    heaviest = max(abs(entry) for _, entry in pairs)
    ratios = [_ratio(pair) for pair in pairs if 2 * abs(pair[1]) > heaviest]
    return (min(ratios) + max(ratios)) // 2


def by_medians(target: Vector, others: Sequence[Vector]) -> list[int]:
    """Lower the sum of the entries' sizes. This leaves zeros, and keeps common divisors.

    >>> by_medians({0: 1001, 1: 1000, 2: 1003}, [{0: 1, 1: 1, 2: 1}])
    [1001]
    """
    return _descend(target, others, _median, sum)


def by_midranges(target: Vector, others: Sequence[Vector]) -> list[int]:
    """Lower the largest entries."""
    return _descend(target, others, _midrange, max)


def by_least_squares(target: Vector, others: Sequence[Vector]) -> list[int]:
    """Come near the least sum of squares, also where the others overlap. Each round gains some dozen bits."""
    left, factors = dict(target), [0] * len(others)
    places = {
        index: place for place, index in enumerate({index: None for other in others for index in other})
    }
    shifts = [bits(other.values()) for other in others]
    rows = np.array([places[index] for other in others for index in other], np.intp)
    columns = np.array([place for place, other in enumerate(others) for _ in other], np.intp)
    entries = np.array(
        [entry / (1 << shift) for other, shift in zip(others, shifts) for entry in other.values()]
    )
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
