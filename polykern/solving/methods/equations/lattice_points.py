"""The integer points of linear equations in a box, by lattice reduction and enumeration.

The box is scaled to a cube around 0, and the solutions are a shifted lattice. Enumeration fixes one basis
coefficient after another, and with them the projection w of a point v. In the cube |v|² <= n, and by Hölder's
inequality |w|² = v·w <= |w|₁. The Gram-Schmidt data are exact until they are rounded once, and both tests
leave room for all later rounding, so no point is lost.

References
----------
A. Wassermann, Attacking the market split problem with lattice point enumeration, J. Comb. Optim. 6 (2002).
N. Gama, P. Nguyen and O. Regev, Lattice enumeration using extreme pruning, Eurocrypt 2010.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz_mat

from polykern.compression.engine.integer_matrices import orthogonal_lattice, rows_of
from polykern.core.errors import OutOfReachError
from polykern.lp.equations import Array

_BLOCK, _MOST_CHILDREN = 1024, 2**16
_LARGEST_STEP = 2**19
# Passes that search only where a point's projections are at most this much longer than on average.
_PRUNINGS = (0.02, 0.05, 0.08, 0.11, 0.15, 0.2, 0.27)
_QUICK_NODES, _BASES = 200_000, 8


class _Block(NamedTuple):
    """Nodes of one depth: the centres of the coefficients that are left, and the projections."""

    centres: Array
    projections: Array
    squares: Array
    #: For each node its last coefficient and its parent, and the same for the parents.
    path: Any


def _gram_schmidt(rows: list[list[int]]) -> list[list[int]]:
    """Return each Gram-Schmidt vector's products with the rows and its entries, times the minor before."""
    matrix = fmpz_mat(rows)
    gram = (matrix * matrix.transpose()).tolist()
    return rows_of(fmpz_mat([left + right for left, right in zip(gram, rows)]).fflu()[3])


class _Enumeration:
    """A shifted lattice ``target + basis``, and the cube of half side ``unit``."""

    def __init__(self, basis: list[list[int]], target: list[int], unit: int) -> None:
        self.count = count = len(target)
        upper = _gram_schmidt([*basis, target])
        minors, depth = [1, *(upper[k][k] for k in range(len(basis)))], len(basis)
        # Along a Gram-Schmidt vector of four radii, only the nearest plane meets the sphere.
        while depth and minors[depth] > 16 * count * unit**2 * minors[depth - 1]:
            if 4 * abs(upper[depth - 1][len(basis)]) > 3 * minors[depth]:
                break
            depth -= 1
        if depth < len(basis):
            upper = _gram_schmidt([*basis[:depth], target])
        self.basis, self.target, self.depth = basis[:depth], target, depth
        offset = upper[depth][depth + 1 :]
        self.is_empty = sum(n * n for n in offset) > count * (unit * minors[depth]) ** 2
        rows = upper[: 0 if self.is_empty else depth + 1]
        self.stars = np.array(
            [[n / (minors[k] * unit) for n in row[depth + 1 :]] for k, row in enumerate(rows)]
        )
        self.factors = np.array(
            [[n / minors[k + 1] for n in row[: depth + 1]] for k, row in enumerate(rows[:-1])]
        )

    def _room(self) -> tuple[float, float]:
        """Bound what rounding can add to either side of a test, while steps stay below the second number."""
        lengths = np.linalg.norm(self.stars[:-1], axis=1).sum() * np.abs(self.factors).max(initial=1)
        for_each_step = (self.depth + 4) * 2.0**-52 * (1 + 2 * self.depth) * float(lengths)
        step = max(2, min(_LARGEST_STEP, 1e-3 / self.count / (for_each_step + 1e-30)))
        error = step * for_each_step + (self.depth + 1) * math.sqrt(self.count) * 2.0**-21
        return 4 * self.count * error + self.count**2 * 2.0**-22, step

    def nodes(self) -> float:
        """Return the logarithm of the widest depth's size, by the volume of the sphere."""
        if self.is_empty or not self.depth:
            return 0
        radius = math.log(max(1e-9, self.count - self.stars[-1] @ self.stars[-1]) * math.pi) / 2
        lengths = np.cumsum(np.log(np.linalg.norm(self.stars[-2::-1], axis=1)))
        return max(k * radius - math.lgamma(k / 2 + 1) - float(length) for k, length in enumerate(lengths, 1))

    def vectors(self, pruning: float = math.inf) -> Iterator[list[int] | int]:
        """Yield the vectors in or near the cube, and amounts of work. Raise if rounding may have lost one."""
        if self.is_empty:
            return
        (room, largest_step), offset, is_complete = self._room(), self.stars[-1], True
        least, singles = float(offset @ offset), self.stars.astype(np.float32)
        if not room < 2:
            room, is_complete = 2, False
        centres = self.factors[:, -1] if self.depth else np.zeros(0)
        stack = [_Block(centres[None], singles[-1:], np.array([least]), None)]
        while stack:
            centres, projections, squares, path = block = stack.pop()
            if (k := centres.shape[1] - 1) < 0:
                for place in np.flatnonzero(np.abs(projections).max(axis=1) <= 1 + room):
                    yield self._vector(path, int(place))
                continue
            share = min(1, (self.depth - k) / self.depth + pruning)
            length = float(self.stars[k] @ self.stars[k])
            reach = np.sqrt(np.maximum(least + share * (self.count - least) + 2 * room - squares, 0) / length)
            if max(reach.max(), np.abs(centres[:, k]).max()) > largest_step:
                reach, is_complete = np.minimum(reach, _MOST_CHILDREN // 4), False
            low = np.ceil(-reach - centres[:, k])
            counts = (np.floor(reach - centres[:, k]) - low + 1).astype(np.int64)
            if counts.sum() > _MOST_CHILDREN and len(counts) > 1:
                stack += (_part(block, half) for half in np.array_split(np.arange(len(counts)), 2)[::-1])
                continue
            parents = np.repeat(np.arange(len(counts)), counts)
            steps = (low + counts - np.cumsum(counts))[parents] + np.arange(len(parents))
            along = centres[parents, k] + steps
            squares = squares[parents] + along * along * length
            projections = projections.take(parents, axis=0)
            projections += along.astype(np.float32)[:, None] * singles[k]
            kept = np.flatnonzero(squares <= np.einsum("ij->i", np.abs(projections)) + 2 * room)
            yield 60 + len(parents) * self.count // 400
            kept = kept[np.argsort(squares[kept])] if len(kept) > _BLOCK else kept
            for start in reversed(range(0, len(kept), _BLOCK)):
                part = kept[start : start + _BLOCK]
                above = parents[part]
                moved = centres[above, :k] + steps[part, None] * self.factors[:k, k]
                stack.append(
                    _Block(moved, projections.take(part, axis=0), squares[part], (steps[part], above, path))
                )
        if not is_complete and pruning == math.inf:
            raise OutOfReachError("the lattice is too uneven to enumerate in floating point")

    def _vector(self, path: Any, place: int) -> list[int]:
        vector = self.target
        for row in self.basis:
            steps, parents, path = path
            step, place = int(steps[place]), parents[place]
            vector = [a + step * b for a, b in zip(vector, row)] if step else vector
        return vector


def _part(block: _Block, places: Array) -> _Block:
    steps, parents, path = block.path
    return _Block(*(each[places] for each in block[:3]), (steps[places], parents[places], path))  # type: ignore[call-arg]


def _reduced(rows: list[list[int]]) -> tuple[list[list[int]], list[int] | None]:
    """Return a reduced basis of the rows whose last entry is 0, and a reduced row that ends in 1, if any."""
    weight = 1 << 20 + max(abs(n) for row in rows for n in row).bit_length()
    while True:
        found = rows_of(fmpz_mat([[*row[:-1], weight * row[-1]] for row in rows]).lll(delta=0.999))
        if not any(row[-1] for row in found[:-1]):
            *target, last = found[-1]
            return [row[:-1] for row in found[:-1]], [n * (last // weight) for n in target] if abs(
                last
            ) == weight else None
        weight *= weight


def lattice_points(
    equations: Sequence[Sequence[int]], sides: Sequence[int], bounds: Sequence[tuple[int, int]]
) -> Iterator[list[int] | int]:
    """Yield each point, perhaps several times, and in between the work since the last, in microseconds.

    Each range has more than one value. ``OutOfReachError`` at the end says that points may be missing.
    """
    spans = [high - low for low, high in bounds]
    scales = [1] * len(spans) if len(set(spans)) == 1 else [(max(spans) << 6) // each for each in spans]
    unit = max(scale * each for scale, each in zip(scales, spans))
    middles = [low + high for low, high in bounds]
    kernel = orthogonal_lattice([[*row, -side] for row, side in zip(equations, sides)])
    if not any(row[-1] for row in kernel):
        return
    rows = [
        [*(s * (2 * x - row[-1] * m) for s, x, m in zip(scales, row, middles)), row[-1]] for row in kernel
    ]
    basis, target = _reduced(rows)
    if target is None:
        return
    search, chance = _Enumeration(basis, target, unit), random.Random(0)
    yield len(spans) ** 3 // 8
    passes = [math.inf]
    if search.nodes() > math.log(_QUICK_NODES):
        passes = [*_PRUNINGS, math.inf]
    for pruning in passes:
        for _ in range(_BASES if pruning < math.inf else 0):  # the best of some bases has far fewer nodes
            rows = [[*row, 0] for row in chance.sample(search.basis, len(search.basis))]
            other = _Enumeration(*_reduced([*rows, [*search.target, 1]]), unit)  # type: ignore[arg-type]
            search = min(search, other, key=_Enumeration.nodes)
            yield len(spans) ** 3 // 12
        for found in search.vectors(pruning):
            if isinstance(found, int):
                yield found
            elif all(abs(v) <= s * each for v, s, each in zip(found, scales, spans)):
                yield [(v // s + m) // 2 for v, s, m in zip(found, scales, middles)]
