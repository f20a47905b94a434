"""A polytope with few variables and many rows, and the search for a row that a point breaks."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable, Sequence
from operator import mul
from typing import Any, TypeAlias

from flint import fmpq, fmpz_mat

#: ``(coefficients, low, high)``; a side may be ``None``.
DenseRow: TypeAlias = tuple[Sequence[int], int | None, int | None]
#: The inequality ``a . x <= b`` as ``[*a, -b]``: a point ``[*x, 1]`` breaks it if their product is positive.
Cut: TypeAlias = list[int]

_ALWAYS_CHECKED = 60  # with more general rows than this, each waits until a point breaks it


class _Envelope:
    """The rows that bound variable ``second`` on one side by a line in variable ``first``.

    Only their lower envelope matters, and the piece that applies at a point is found by bisection.
    """

    def __init__(self, first: int, second: int, cuts: list[Cut]) -> None:
        self.first = first
        lines: dict[tuple[Any, Any], tuple[Any, Any, Cut]] = {}
        for cut in cuts:
            scale = abs(cut[second])
            slope, height = fmpq(cut[first], scale), fmpq(cut[-1], scale)
            key = (slope.p, slope.q)
            if key not in lines or height > lines[key][1]:
                lines[key] = (slope, height, cut)
        pieces: list[tuple[Any, Any, Cut]] = []
        self.corners: list[Any] = []
        for slope, height, cut in sorted(lines.values(), key=lambda line: line[0]):
            while pieces:
                corner = (pieces[-1][1] - height) / (slope - pieces[-1][0])
                if not self.corners or corner > self.corners[-1]:
                    self.corners.append(corner)
                    break
                pieces.pop()
                self.corners.pop()
            pieces.append((slope, height, cut))
        self.cuts = [cut for _, _, cut in pieces]

    def tightest(self, point: list[int]) -> Cut:
        return self.cuts[bisect.bisect(self.corners, fmpq(point[self.first], point[-1]))]


class Polytope:
    """The real points within ``bounds`` that meet ``rows``."""

    def __init__(self, rows: Iterable[DenseRow], bounds: Sequence[tuple[int, int]]) -> None:
        self.bounds = bounds
        self._ranges = [max(1, high - low) for low, high in bounds]
        size = len(bounds)
        box = [([int(i == j) for j in range(size)], low, high) for i, (low, high) in enumerate(bounds)]
        pairs: dict[tuple[int, int, bool], list[Cut]] = {}
        general: list[Cut] = []
        for cut in _cuts(rows):
            support = [i for i in range(size) if cut[i]]
            if len(support) == 2:
                pairs.setdefault((support[0], support[1], cut[support[1]] > 0), []).append(cut)
            else:
                general.append(cut)
        self._envelopes = [_Envelope(i, j, cuts) for (i, j, _), cuts in pairs.items() if len(cuts) > 2]
        general += [cut for cuts in pairs.values() if len(cuts) <= 2 for cut in cuts]
        self._waiting = _Rows(general[_ALWAYS_CHECKED:])
        self._active = _Rows(_cuts(box) + general[:_ALWAYS_CHECKED])

    def broken(self, point: Any, extra: Cut) -> Cut | None:
        """Return a row that the point breaks by much, or ``None``; ``extra`` counts as a row.

        The point is a column of numerators, followed by their positive denominator.
        """
        entries = [int(entry) for entry in point.entries()]
        found = self._active.broken(point)
        for cut in (extra, *(envelope.tightest(entries) for envelope in self._envelopes)):
            excess = sum(map(mul, cut, entries))
            if excess > 0:
                found.append((excess, cut))
        if found:
            return max(found, key=self._depth)[1]
        found = self._waiting.broken(point)
        if not found:
            return None
        cut = max(found, key=self._depth)[1]
        self._active = _Rows([*self._active.cuts, cut])
        return cut

    def _depth(self, found: tuple[int, Cut]) -> float:
        """Rate a broken row by its distance, in units of the variables' ranges. Any choice is right."""
        excess, cut = found
        return math.log2(excess) - math.log2(1 + sum(map(mul, map(abs, cut), self._ranges)))


class _Rows:
    """Rows that are checked in one matrix product."""

    def __init__(self, cuts: list[Cut]) -> None:
        self.cuts = cuts
        self._matrix = fmpz_mat(cuts) if cuts else None

    def broken(self, point: Any) -> list[tuple[int, Cut]]:
        if self._matrix is None:
            return []
        excesses = (self._matrix * point).entries()
        return [(int(excess), cut) for excess, cut in zip(excesses, self.cuts) if excess > 0]


def _cuts(rows: Iterable[DenseRow]) -> list[Cut]:
    cuts = []
    for coefficients, low, high in rows:
        if high is not None:
            cuts.append([*coefficients, -high])
        if low is not None:
            cuts.append([*(-a for a in coefficients), low])
    return cuts
