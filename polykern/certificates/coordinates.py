"""Questions in other coordinates: as a sum of a few forms, moved to 0, or with the sides as columns."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from polykern.certificates.question import SIGN, Column, Question, dot


def combination(parts: Sequence[Mapping[int, int]], factors: Sequence[int], width: int) -> list[int]:
    """Add up multiples of sparse forms."""
    weights = [0] * width
    for part, factor in zip(parts, factors):
        for index, entry in part.items():
            weights[index] += factor * entry
    return weights


def in_parts(question: Question, parts: Sequence[Mapping[int, int]], factors: Sequence[int]) -> Question:
    """Return the question whose columns are the values of ``parts``, and whose weights are ``factors``."""
    columns = tuple(
        Column(*question.extent(part.items()), all(question.columns[index].integer for index in part))
        for part in parts
    )
    norm = question.norm
    if norm is not None:
        sizes = [{index: abs(entry) for index, entry in part.items()} for part in parts]
        norm *= max(combination(sizes, [1] * len(parts), len(question.weights)), default=0)
    return Question(tuple(factors), question.sides, question.kinds, columns, norm)


def equal_parts(question: Question) -> tuple[list[dict[int, int]], list[int]]:
    """Group the columns by the size of their weight, largest first; return the groups and those sizes."""
    groups: dict[int, dict[int, int]] = {}
    for index, weight in enumerate(question.weights):
        if weight:
            groups.setdefault(abs(weight), {})[index] = 1 if weight > 0 else -1
    sizes = sorted(groups, reverse=True)
    return [groups[size] for size in sizes], sizes


def shifted(question: Question) -> tuple[Question, list[int]]:
    """Move each column by the least integer that brings it to 0; return that question, and the offsets."""
    offsets, columns = [], []
    for low, high, integer in question.columns:
        offset = math.floor(max(0, low or 0)) + math.ceil(min(0, high or 0))
        offsets.append(offset)
        columns.append(
            Column(low if low is None else low - offset, high if high is None else high - offset, integer)
        )
    total = dot(question.weights, offsets)
    sides = tuple(side - total for side in question.sides)
    return Question(question.weights, sides, question.kinds, tuple(columns), question.norm), offsets


def homogenized(question: Question) -> Question:
    """Make the sides columns and admit the unit vectors, so that an answer keeps every number's sign."""
    columns = tuple(
        Column(low if low is None else min(low, 0), high if high is None else max(high, 1), integer)
        for low, high, integer in question.columns
    ) + (Column(-1, 0),) * len(question.sides)
    norm = None if question.norm is None else question.norm + 1
    return Question(question.weights + question.sides, (0,), (SIGN,), columns, norm)
