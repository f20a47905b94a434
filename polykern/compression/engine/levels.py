"""Finding levels in near-linear time: a divisor or near-divisor that the remainder cannot outweigh.

On [0, 100]^2, 10001x + 9999y <= 105000 is 10000(x + y) + (x - y) <= 105000, so x + y <= 10.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from flint import fmpz

from polykern.certificates.levels import Form, least_unit
from polykern.certificates.steps import Level
from polykern.certificates.subproblem import AT_LEAST, AT_MOST, Column, Window
from polykern.compression.engine.integer_matrices import nearest
from polykern.core.numbers import Number


def reach(column: Column) -> int:
    """Bound the size of a column's entries; 0 if there is no bound."""
    size: Number = 0 if column.low is None or column.high is None else max(-column.low, column.high)
    return math.ceil(size)


def _digits(extent: Window, sides: Sequence[int], senses: Sequence[str], unit: int) -> list[int] | None:
    """Return multiples of the unit for the sides, such that it outweighs a remainder of this extent."""
    low, high = extent
    if low is None or high is None or high - low > 2 * unit:
        return None
    digits = []
    for side, sense in zip(sides, senses):
        middle = nearest(2 * side - low - high, 2 * unit)
        near = (middle, middle - 1, middle + 1)
        fitting = [t for t in near if (least_unit(extent, [side - t * unit], [sense]) or 0) <= unit]
        if not fitting:
            return None
        digits.append(fitting[0])
    return digits


def is_open(extent: Window, sides: Sequence[int], senses: Sequence[str]) -> bool:
    """Tell whether a form of this extent may fall on both sides of some side."""
    low, high = extent
    return any(
        (low is None or low + (sense == AT_LEAST) <= side)
        and (high is None or side <= high - (sense == AT_MOST))
        for side, sense in zip(sides, senses)
    )


def _level(leading: dict[int, int], digits: list[int], unit: int) -> Level:
    return {"columns": list(leading), "weights": list(leading.values()), "sides": digits, "unit": unit}


def exact_levels(remainder: Form) -> list[Level]:
    """Return a level for each run of large weights whose gcd outweighs all smaller ones."""
    subproblem, weights = remainder.subproblem, remainder.weights
    columns, norm = subproblem.columns, subproblem.norm

    def rank(index: int) -> tuple[bool, bool, int]:
        return not columns[index].integer, columns[index].is_finite(), -abs(weights[index])

    order = sorted(weights, key=rank)
    below = Form(subproblem._replace(norm=None)).add(1, weights, remainder.sides)
    links, sides, start, unit = [], remainder.sides, 0, 0
    for position, index in enumerate(order[:-1]):
        unit = int(fmpz(unit).gcd(weights[index]))  # Python's takes quadratic time
        if unit == 1 or not columns[index].integer:
            break
        below.add(-1, {index: weights[index]}, sides)
        if not below.is_bounded():
            continue
        low, high = below.extent()
        if norm is not None and low is not None and high is not None:
            most = norm * abs(weights[order[position + 1]])
            low, high = max(low, -most), min(high, most)
        if (digits := _digits((low, high), sides, subproblem.senses, unit)) is not None:
            links.append(_level({i: weights[i] // unit for i in order[start : position + 1]}, digits, unit))
            sides, start, unit = [side - unit * t for side, t in zip(sides, digits)], position + 1, 0
            if not is_open((low, high), sides, subproblem.senses):
                break
    return links


def near_level(remainder: Form) -> Level | None:
    """Return a level whose unit nearly divides every weight, if continued fractions find one."""
    subproblem = remainder.subproblem
    integral = {i: weight for i, weight in remainder.weights.items() if subproblem.columns[i].integer}
    sizes = [(abs(weight), reach(subproblem.columns[i])) for i, weight in integral.items()]
    if len(sizes) < 2:
        return None
    sizes.sort(reverse=True)
    total = sum(room for _, room in sizes)
    spread = max(1, total if subproblem.norm is None else min(total, subproblem.norm))
    tried = set()
    # A true multiplier is followed by a huge partial quotient, so the strictest test goes first.
    for sharpness in (spread << 32, spread << 8, spread // 2, 8):
        multiplier = _multiplier_of_largest(sizes, max(sharpness, 4), total // spread + 1)
        if multiplier is None or multiplier in tried:
            continue
        tried.add(multiplier)
        largest = sizes[0][0]
        digits = {i: nearest(weight * multiplier, largest) for i, weight in integral.items()}
        digits = {index: digit for index, digit in digits.items() if digit}
        for unit in _units(remainder, digits):
            errors = ((i, w - unit * digits.get(i, 0)) for i, w in remainder.weights.items())
            if unit <= 1:
                continue
            sides = _digits(subproblem.extent(errors), remainder.sides, subproblem.senses, unit)
            if sides is not None:
                return _level(digits, sides, unit)
    return None


def _multiplier_of_largest(sizes: list[tuple[int, int]], sharpness: int, excess: int) -> int | None:
    """Return how many units the largest weight holds, if every weight is near a multiple of the unit."""
    largest, multiplier, error = sizes[0][0], 1, 0
    for weight, room in sizes:
        factor, miss = _convergent(weight * multiplier % largest, largest, sharpness)
        multiplier, error = multiplier * factor, error * factor + miss * room
        if error > 8 * excess * largest or 4 * multiplier > largest:
            return None
    return multiplier


def _convergent(numerator: int, denominator: int, sharpness: int) -> tuple[int, int]:
    """Return the least q with q * numerator within denominator / sharpness of a multiple, and how near."""
    if 2 * numerator > denominator:
        numerator = denominator - numerator
    previous, factor, above, miss = 0, 1, denominator, numerator
    while miss * sharpness > denominator:
        quotient, remainder = divmod(above, miss)
        previous, factor, above, miss = factor, quotient * factor + previous, miss, remainder
    return factor, miss


def _units(remainder: Form, digits: dict[int, int]) -> Iterator[int]:
    """Propose units: a round number, which leaves lower levels clean, then the one with the least error."""
    columns = remainder.subproblem.columns
    ratios = sorted(
        (nearest(abs(remainder.weights[i]), abs(digit)), abs(digit) * (reach(columns[i]) or 1 << 64))
        for i, digit in digits.items()
    )
    left = sum(mass for _, mass in ratios) // 2
    median = next(ratio for ratio, mass in ratios if (left := left - mass) < 0)
    spread = max(1, ratios[-1][0] - ratios[0][0])
    # A unit that is round only by chance would mix an unrelated number into the remainder.
    rarity = max(200, min(1 << 30, median // (100 * spread)))
    for base in (10, 2):
        step = base ** math.ceil(math.log(rarity * spread, base))
        if abs((unit := nearest(median, step) * step) - median) <= 4 * spread:
            yield unit
    yield median
