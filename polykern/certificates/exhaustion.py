"""Exhaustive search of the test vectors: by halves that meet in the middle, point by point, or by lists."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

from polykern.certificates.fields import Meter, demand
from polykern.certificates.listings import Listing, allowed_vectors, short_vectors
from polykern.certificates.question import AT_LEAST, AT_MOST, EQUAL, SIGN, Points, Question, Window, bits, dot
from polykern.core.errors import CertificateError
from polykern.core.model import between

#: A column and a multiple of its unit vector, which a test vector takes or leaves.
Item: TypeAlias = tuple[int, int]
#: If the keys' sum is in the first window, the values' sum is to be in the second.
Claim: TypeAlias = tuple[Window, Window]
# A table's entry is charged for its memory too.
_ENTRY = 16


def zones(kind: str, side: int) -> list[Window]:
    """List the sets of sums that a side tells apart."""
    if kind in (AT_MOST, AT_LEAST):
        last = side - (kind == AT_LEAST)
        return [(None, last), (last + 1, None)]
    return [(side, side)] if kind == EQUAL else [(None, side - 1), (side, side), (side + 1, None)]


def halves(question: Question) -> tuple[list[int], list[Item], list[Item]]:
    """Return a vector and two lists of items; the test vectors are that vector plus any of the items."""
    start = [low if question.norm is None else 0 for low, _, _ in question.columns]
    items: list[Item] = []
    sizes = [1]
    for index, (low, high, _) in enumerate(question.columns):
        before, span = sizes[-1], 1
        for sign, left in ((1, high - start[index]), (-1, start[index] - low)):
            part = 1
            while left:
                part = min(part, left)
                items.append((index, sign * part))
                span, left, part = span + part, left - part, 2 * part
                sizes.append(before * span)
    middle = min(range(len(sizes)), key=lambda cut: sizes[cut] + sizes[-1] // sizes[cut])
    return start, items[:middle], items[middle:]


def _table(
    items: list[Item], keys: Sequence[int], values: Sequence[int], norm: int | None, meter: Meter
) -> dict[int, list[tuple[int, int]]]:
    """List the largest value for each sum of keys, sorted, by the norm that was used."""
    tables: dict[int, dict[int, int]] = {0: {0: 0}}
    size = 4 * (bits(keys) + bits(values))
    for index, multiple in items:
        cost, key_step, value_step = (
            abs(multiple) * (norm is not None),
            multiple * keys[index],
            multiple * values[index],
        )
        for used in sorted((used for used in tables if used + cost <= (norm or 0)), reverse=True):
            meter.spend(_ENTRY * len(tables[used]) + _ENTRY, size)
            source, target = list(tables[used].items()), tables.setdefault(used + cost, {})
            possible = len(target) + len(source)
            for key, value in source:
                key, value = key + key_step, value + value_step
                if key not in target or target[key] < value:
                    target[key] = value
            meter.spend((2 - _ENTRY) * (possible - len(target)), size)
    return {used: sorted(table.items()) for used, table in tables.items()}


def _best_pair(first: list[tuple[int, int]], second: list[tuple[int, int]], window: Window) -> Iterator[int]:
    """For each entry of one table, yield its best total with the other whose keys' sum is in the window."""
    low, high = window
    queue: deque[tuple[int, int]] = deque()
    waiting = second[::-1]
    for key, value in reversed(first):
        while waiting and (high is None or waiting[-1][0] + key <= high):
            while queue and queue[-1][1] <= waiting[-1][1]:
                queue.pop()
            queue.append(waiting.pop())
        while queue and low is not None and queue[0][0] + key < low:
            queue.popleft()
        if queue:
            yield value + queue[0][1]


def broken_claim(
    question: Question, keys: Sequence[int], values: Sequence[int], claims: Sequence[Claim], meter: Meter
) -> int | None:
    """Return ``values . b`` for a test vector that breaks a claim, or ``None``. The points are not used."""
    demand(all(column.is_finite() for column in question.columns), "a search holds an unbounded variable")
    length = sum((high - low).bit_length() for low, high, _ in question.columns)
    meter.spend(4 * length, length, length)
    start, *parts = halves(question)
    key_offset, value_offset = dot(keys, start), dot(values, start)
    for sign in (1, -1):
        first, second = (
            _table(part, keys, [sign * v for v in values], question.norm, meter) for part in parts
        )
        for (low, high), allowed in claims:
            if (limit := allowed[sign > 0]) is None:
                continue
            window = (None if low is None else low - key_offset, None if high is None else high - key_offset)
            for used, table in first.items():
                meter.spend(len(second))
                for other in (other for also, other in second.items() if used + also <= (question.norm or 0)):
                    meter.spend(len(table) + len(other) + _ENTRY, bits(keys) + bits(values))
                    best = max(_best_pair(table, other, window), default=None)
                    if best is not None and best > sign * (limit - value_offset):
                        return sign * best + value_offset
    return None


def values_at(points: Points, weights: Sequence[int], meter: Meter) -> list[int]:
    """Evaluate a polynomial at every point of the box; the first variable changes fastest."""
    tables: dict[tuple[tuple[int, int], ...], list[int]] = {}
    for monomial, weight in zip(points.monomials, weights):
        tables.setdefault(monomial, [0])[0] += weight
    count, size = 1, bits(weights)
    # Each table holds, for the monomials that share their later factors, the sum over the variables so far.
    for variable, (low, high) in enumerate(points.box):
        count *= high - low + 1
        merged: dict[tuple[tuple[int, int], ...], list[int]] = {}
        for monomial, table in tables.items():
            exponent = monomial[0][1] if monomial and monomial[0][0] == variable else 0
            size = max(size, bits(table[:1] + table[-1:]))
            meter.spend(2 * count, 8 * size, 8 * exponent * (max(-low, high) - 1).bit_length())
            spread = [
                factor * entry for factor in (x**exponent for x in range(low, high + 1)) for entry in table
            ]
            later = monomial[1:] if exponent else monomial
            merged[later] = list(map(int.__add__, merged[later], spread)) if later in merged else spread
        tables = merged
    return tables.get(()) or [0] * count


def misordered(old: Sequence[int], new: Sequence[int]) -> tuple[int, int] | None:
    """Return two positions that the lists order differently, or ``None``."""
    for a, b in pairwise(sorted(range(len(old)), key=old.__getitem__)):
        if new[a] > new[b] or (old[a] == old[b]) != (new[a] == new[b]):
            return b, a
    return None


def _keeps_order(question: Question, answer: Question, old: Sequence[int], new: Sequence[int]) -> bool:
    return (question.kinds, question.sides, answer.sides) == ((SIGN,), (0,), (0,)) and not misordered(
        old, new
    )


def agrees_on_points(question: Question, answer: Question, meter: Meter) -> bool:
    """Tell whether ``answer`` answers the question at every point."""
    points = question.points
    if points is None:
        return False
    meter.spend(_ENTRY * points.size())
    old, new = values_at(points, question.weights, meter), values_at(points, answer.weights, meter)
    if points.order:
        return _keeps_order(question, answer, old, new)
    return all(
        between(before, *old_zone) == between(after, *new_zone)
        for kind, old_side, new_side in zip(question.kinds, question.sides, answer.sides)
        for old_zone, new_zone in zip(zones(kind, old_side), zones(kind, new_side))
        for before, after in zip(old, new)
    )


def _keeps_zones(
    question: Question, answer: Question, holds: Callable[[Question, Question, list[Claim]], bool]
) -> bool:
    """Tell whether two rows put every sum in the same zones; ``holds`` tests claims from one to the other."""
    claims = [
        claim
        for kind, old_side, new_side in zip(question.kinds, question.sides, answer.sides)
        for claim in zip(zones(kind, new_side), zones(kind, old_side))
    ]
    # The zones of an equality do not cover all sums, so its claim is checked both ways.
    converse = [(old, new) for new, old in claims] if EQUAL in question.kinds else []
    return holds(answer, question, claims) and (not converse or holds(question, answer, converse))


def agrees_on_box(question: Question, answer: Question, meter: Meter) -> bool:
    """Tell whether ``answer`` answers the question on every vector within the ranges and the norm."""
    indices = [index for index, pair in enumerate(zip(question.weights, answer.weights)) if any(pair)]
    question, answer = question.restricted(indices), answer.restricted(indices)
    return _keeps_zones(
        question,
        answer,
        lambda keys, values, claims: (
            broken_claim(question, keys.weights, values.weights, claims, meter) is None
        ),
    )


def listed_vectors(question: Question, meter: Meter) -> tuple[Listing, Listing]:
    """Return two lists. A test vector is a sum from both or, in an order, a difference in the first."""
    if question.region is not None:
        return allowed_vectors(question.region, meter), Listing()
    norm = question.norm
    if norm is None or not all(column.is_finite() for column in question.columns):
        raise CertificateError("a step lists test vectors, but neither a count nor other rows make them few")
    return short_vectors(question.columns, norm - norm // 2, meter), short_vectors(
        question.columns, norm // 2, meter
    )


def agrees_on_lists(question: Question, answer: Question, meter: Meter) -> bool:
    """Tell whether ``answer`` answers the question on the vectors that :func:`listed_vectors` gives."""
    lists = listed_vectors(question, meter)
    meter.spend(_ENTRY * sum(len(listing.leaves) for listing in lists))
    sums = {
        row.weights: [listing.sums(row.weights, meter) for listing in lists] for row in (question, answer)
    }
    if question.region is not None and question.region.order:
        return _keeps_order(question, answer, sums[question.weights][0], sums[answer.weights][0])

    def holds(keys: Question, values: Question, claims: list[Claim]) -> bool:
        for sign in (1, -1):
            first, second = (
                sorted(zip(own, (sign * value for value in other)))
                for own, other in zip(sums[keys.weights], sums[values.weights])
            )
            for window, allowed in claims:
                if (limit := allowed[sign > 0]) is not None:
                    meter.spend(len(first) + len(second))
                    if any(best > sign * limit for best in _best_pair(first, second, window)):
                        return False
        return True

    return _keeps_zones(question, answer, holds)
