"""Exact integer programming in few variables, after Lenstra.

The search keeps to the points that beat the best one so far. It inscribes a large simplex in that
polytope and LLL-reduces the integer directions by their width over the simplex. If even the thinnest is
wide, rounding a point near the top gives an integer point that at least halves the gap to the dual
bound. If rounding fails, the thinnest direction meets 2^O(n) lattice hyperplanes, and each is searched in
one dimension less.

With n variables and numbers of L bits, that makes 2^O(n^2) * L linear programs and lattice reductions.
The linear programs are solved by an exact simplex method, which visits at most (2m + 4n + 1)^n bases on m
rows. So for fixed n the time is polynomial in m and L. Kannan's algorithm has the better factor n^O(n).

References
----------
H. W. Lenstra, Integer programming with a fixed number of variables, Math. Oper. Res. 8 (1983).
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import mul
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat, fmpz_mat

from polykern.core.clock import stop_if_late
from polykern.core.errors import InputError, OutOfReachError
from polykern.lp.simplex import highest_vertex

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
        self._waiting = _CutMatrix(general[_ALWAYS_CHECKED:])
        self._active = _CutMatrix(_cuts(box) + general[:_ALWAYS_CHECKED])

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
        self._active = _CutMatrix([*self._active.cuts, cut])
        return cut

    def _depth(self, found: tuple[int, Cut]) -> float:
        """Rate a broken row by its distance, in units of the variables' ranges. Any choice is right."""
        excess, cut = found
        return math.log2(excess) - math.log2(1 + sum(map(mul, map(abs, cut), self._ranges)))


class _CutMatrix:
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


_Vertex: TypeAlias = list[Any]  # of fmpq

_FEW_SLICES = 2  # a direction with no more lattice hyperplanes than this is thin enough


@dataclass
class Slicing:
    """How a polytope was searched: the hyperplanes on which an integer form has some consecutive values.

    Beyond them, and where there are none, a linear program shows that no point is better than the best.
    """

    form: list[int] = field(default_factory=list)
    parts: dict[int, Slicing] = field(default_factory=dict)


def maximize(
    objective: Sequence[int], rows: Sequence[DenseRow], bounds: Sequence[tuple[int, int]]
) -> list[int] | None:
    """Return an integer point that maximises ``objective``, or ``None`` if no point is feasible.

    Parameters
    ----------
    objective
        One integer for each variable.
    rows
        ``(coefficients, low, high)`` in integers; a side may be ``None``.
    bounds
        ``(low, high)`` for each variable.

    Examples
    --------
    >>> maximize([0, 1], [([10**20 + 1, -(10**20)], 7, 7)], [(0, 10**20), (0, 10**20)])
    [7, 7]
    """
    best = None
    for point in improving_points(objective, rows, bounds):
        best = point
    return best


def improving_points(
    objective: Sequence[int],
    rows: Sequence[DenseRow],
    bounds: Sequence[tuple[int, int]],
    programs: float = math.inf,
    record: Slicing | None = None,
) -> Iterator[list[int]]:
    """Yield ever better feasible points; the last is optimal. The arguments are :func:`maximize`'s.

    After so many linear ``programs`` it raises :class:`OutOfReachError`. It fills in the ``record``.
    """
    size = len(bounds)
    if len(objective) != size or any(len(row[0]) != size for row in rows):
        raise InputError(f"the objective and every row need {size} coefficients, one for each of the bounds")
    if all(low <= high for low, high in bounds):
        whole = _Slice(_identity(size + 1), _identity(size + 1))
        yield from _HyperplaneSearch(objective, Polytope(rows, bounds), programs).explore(
            whole, record or Slicing()
        )


def _identity(size: int) -> Any:
    return fmpz_mat([[int(i == j) for j in range(size)] for i in range(size)])


def _dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    return sum((a * b for a, b in zip(left, right)), fmpq(0))


def _integers(values: Sequence[Any]) -> list[int]:
    """Scale a non-zero rational vector to coprime integers."""
    scale = math.lcm(*(int(value.denominator) for value in values))
    whole = [int((value * scale).numerator) for value in values]
    divisor = math.gcd(*whole)
    return [value // divisor for value in whole]


class _Slice:
    """The integer points of an affine subspace: ``[*x, 1] = embed * [*y, 1]`` for integer y.

    ``project`` takes them back to y.
    """

    def __init__(self, embed: Any, project: Any) -> None:
        self.embed, self.project = embed, project
        self.size: int = embed.ncols() - 1

    def box(self, bounds: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        """Return bounds on y that follow from bounds on x."""
        box = []
        for *row, shift in self.project.tolist()[:-1]:
            ends = [sorted((a * low, a * high)) for a, (low, high) in zip(row, bounds)]
            box.append((int(shift + sum(e[0] for e in ends)), int(shift + sum(e[1] for e in ends))))
        return box

    def turned(self, directions: list[list[Any]]) -> _Slice:
        """Take the rows of a unimodular matrix as the new coordinates."""
        change = fmpz_mat([[*row, 0] for row in directions] + [[0] * self.size + [1]])
        return _Slice(self.embed * change.inv().numer_denom()[0], change * self.project)

    def fixed(self, value: int) -> _Slice:
        """Fix the first coordinate."""
        embed = [[*row[1:-1], row[-1] + value * row[0]] for row in self.embed.tolist()]
        return _Slice(fmpz_mat(embed), fmpz_mat(self.project.tolist()[1:]))


class _HyperplaneSearch:
    def __init__(self, objective: Sequence[int], polytope: Polytope, programs: float) -> None:
        self.objective, self.polytope, self.programs = objective, polytope, programs
        #: The least value that is still of interest.
        self.wanted = sum(min(c * low, c * high) for c, (low, high) in zip(objective, polytope.bounds))

    def broken(self, space: _Slice, point: Any) -> Any:
        cut = self.polytope.broken(space.embed * point, [*(-c for c in self.objective), self.wanted])
        return None if cut is None else fmpz_mat([cut]) * space.embed

    def highest(self, space: _Slice, direction: Sequence[int]) -> _Vertex | None:
        self.programs -= 1
        stop_if_late()
        if self.programs < 0:
            raise OutOfReachError("the search along lattice directions is too large")
        box = space.box(self.polytope.bounds)
        return highest_vertex(direction, box, lambda point: self.broken(space, point))

    def ends(self, space: _Slice, direction: list[int]) -> list[_Vertex]:
        """Return the lowest and the highest vertex of a slice that is known to hold points."""
        return [self.highest(space, [sign * a for a in direction]) or [] for sign in (-1, 1)]

    def accept(self, space: _Slice, guess: _Vertex) -> list[int] | None:
        """Round a point; if it then is feasible and the best so far, record and return it."""
        column = fmpz_mat([[(2 * y + 1).floor() // 2] for y in guess] + [[1]])
        if self.broken(space, column) is not None:
            return None
        point = [int(x) for x in (space.embed * column).entries()[:-1]]
        self.wanted = sum(c * x for c, x in zip(self.objective, point)) + 1
        return point

    def summit(self, space: _Slice) -> tuple[_Vertex, Any] | None:
        """Return the optimum of the linear program and its value."""
        *weights, shift = map(int, (fmpz_mat([[*self.objective, 0]]) * space.embed).entries())
        top = self.highest(space, weights)
        return None if top is None else (top, _dot(weights, top) + shift)

    def explore(
        self, space: _Slice, record: Slicing, summit: tuple[_Vertex, Any] | None = None
    ) -> Iterator[list[int]]:
        """Yield improving points of a slice until it holds none."""
        summit = summit or self.summit(space)
        if summit is None:
            return
        top, ceiling = summit
        while self.wanted <= ceiling:
            if (point := self.accept(space, top)) is not None:
                yield point
                continue
            gap = ceiling - self.wanted
            directions, corners = self.survey(space, top)
            space = space.turned(directions)
            top, *corners = ([_dot(row, vertex) for row in directions] for vertex in (top, *corners))
            if corners:
                yield from self.descend(space, top, corners)
            if 2 * (ceiling - self.wanted) >= gap:
                yield from self.branch(space, record, int(top[0].floor()))
                return

    def survey(self, space: _Slice, top: _Vertex) -> tuple[list[list[Any]], list[_Vertex]]:
        """Return a basis of directions, a thin one first, and the other corners of a simplex at ``top``.

        Each corner is the vertex farthest from the span of those before it, so the simplex, enlarged
        2^O(n) times, holds the polytope. There are no corners if a thin direction turned up on the way.
        """
        corners: list[_Vertex] = []
        edges: list[_Vertex] = []
        normal = [1] + [0] * (space.size - 1)
        while True:
            ends = self.ends(space, normal)
            low, high = (_dot(normal, end) for end in ends)
            if high.floor() - low.ceil() < _FEW_SLICES:
                return _completed(normal), []
            corners.append(ends[high + low > 2 * _dot(normal, top)])
            edges.append([a - b for a, b in zip(corners[-1], top)])
            if len(edges) == space.size:
                return _reduced(edges), corners
            kernel = fmpz_mat([_integers(edge) for edge in edges]).nullspace()[0]
            normal = _integers([kernel[i, 0] for i in range(space.size)])

    def descend(self, space: _Slice, top: _Vertex, corners: list[_Vertex]) -> Iterator[list[int]]:
        """Round points on the way from the top to the simplex's centre, until one is feasible."""
        inward = [sum(column) / (space.size + 1) - y for y, column in zip(top, zip(top, *corners))]
        width = max(abs(corner[0] - top[0]) for corner in corners)
        for halvings in range(int(width.ceil()).bit_length() + 1, -1, -1):
            point = self.accept(space, [y + step / 2**halvings for y, step in zip(top, inward)])
            if point is not None:
                yield point
                return

    def branch(self, space: _Slice, record: Slicing, start: int) -> Iterator[list[int]]:
        """Search the hyperplanes of the first coordinate, outwards from the top, the more promising first.

        The linear bound is concave, so each side ends at its first hyperplane that holds nothing better.
        """
        fronts: list[tuple[Any, int, int, _Vertex, _Slice]] = []

        *record.form, shift = map(int, space.project.tolist()[0])

        def advance(value: int, step: int) -> None:
            record.parts[value - shift] = Slicing()
            child = space.fixed(value)
            if (summit := self.summit(child)) is not None:
                fronts.append((summit[1], step, value, summit[0], child))

        advance(start, -1)
        advance(start + 1, 1)
        while fronts:
            fronts.sort(key=lambda front: front[:2])
            ceiling, step, value, top, child = fronts.pop()
            yield from self.explore(child, record.parts[value - shift], (top, ceiling))
            if self.wanted <= ceiling:
                advance(value + step, step)


def _completed(direction: list[int]) -> list[list[Any]]:
    """Return a unimodular matrix whose first row is a given vector of coprime integers."""
    first, *kernel = fmpz_mat([[a] for a in direction]).hnf(transform=True)[1].tolist()
    basis = fmpz_mat([first, *(fmpz_mat(kernel).lll().tolist() if kernel else [])])
    return list(basis.inv().numer_denom()[0].transpose().tolist())


def _reduced(edges: list[_Vertex]) -> list[list[Any]]:
    """Return a basis of the integer directions that is LLL-reduced by its products with ``edges``."""
    size = len(edges)
    matrix = fmpq_mat(edges).transpose()
    # At this scale, rounding changes the length of no direction by more than a small fraction.
    scale = 16 * size**2 * max(abs(entry) for entry in matrix.inv().entries()).ceil()
    rounded = fmpz_mat(size, size, [(entry * scale).floor() for entry in matrix.entries()])
    return list(rounded.lll(transform=True)[1].tolist())
