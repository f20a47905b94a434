"""Sparse Gaussian elimination in the order of Markowitz, over the rationals or modulo a large number."""

from __future__ import annotations

import contextlib
import heapq
import math
from collections.abc import Collection, Sequence
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq, fmpz_mat, nmod_mat

from polykern.core.errors import OutOfReachError
from polykern.reasoning.lp.exact_vectors import Matrix

# Random primes, so that they divide no number of a model. Each fits a word of FLINT's matrices.
_PRIMES = (1142213677727738717, 1041249628235854073, 1113154049524154149, 1078982265097613827)
#: At this length, a product of Python's integers costs about as much as the interpreter's step around it.
MODULUS = math.prod(_PRIMES)
# Each is 1 modulo one prime, and 0 modulo the others.
_IDEMPOTENTS = [MODULUS // prime * pow(MODULUS // prime, -1, prime) for prime in _PRIMES]

# Once a rational pivot has more bits than this, lifting is the quicker way.
_MOST_PIVOT_BITS = 250
# The rest counts as dense once the best pivot would change more than these entries, and this share of all.
_DENSE_FILL, _DENSE_SHARE = 100, 1 / 150


class _Line(NamedTuple):
    """The row or the column of a pivot, with its other entries as they were when the pivot was taken."""

    place: int
    others: list[int]
    values: list[Any]


class _Dense:
    """The rows and the columns that are left once they have filled in, inverted by FLINT modulo each prime.

    Raises ``ZeroDivisionError`` unless they are square and regular.
    """

    def __init__(self, rows: list[dict[int, int]], holders: list[set[int]]) -> None:
        self.rows, self.columns = ([k for k, line in enumerate(lines) if line] for lines in (rows, holders))
        if len(self.rows) != len(self.columns):
            raise ZeroDivisionError
        whole = fmpz_mat([[rows[i].get(j, 0) for j in self.columns] for i in self.rows])
        self._inverses = [nmod_mat(whole, prime).inv() for prime in _PRIMES]

    def solve(self, sides: list[int], transposed: bool, solution: list[int]) -> None:
        """Enter the values of the dense unknowns."""
        places, unknowns = (self.columns, self.rows) if transposed else (self.rows, self.columns)
        given, residues = fmpz_mat([[sides[place] for place in places]]), []
        for prime, inverse in zip(_PRIMES, self._inverses):
            line = nmod_mat(given, prime)
            residues.append(
                map(int, (line * inverse if transposed else inverse * line.transpose()).entries())
            )
        for unknown, each in zip(unknowns, zip(*residues)):
            solution[unknown] = sum(map(mul, each, _IDEMPOTENTS)) % MODULUS


class _Shortest:
    """Finds the shortest of some collections that is not empty; a change of length must be noted."""

    def __init__(self, lines: Sequence[Collection[int]]) -> None:
        self._lines = lines
        self._heap = sorted((len(line), place) for place, line in enumerate(lines) if line)

    def note(self, place: int) -> None:
        if length := len(self._lines[place]):
            heapq.heappush(self._heap, (length, place))

    def first(self) -> int | None:
        while self._heap:
            length, place = self._heap[0]
            if length == len(self._lines[place]):
                return place
            heapq.heappop(self._heap)
        return None


class Factors:
    """The LU factors of a regular part of a matrix, as large as there is one.

    Raises :class:`OutOfReachError` past ``most_work`` multiplications, or, unless it is modular, once the
    fractions grow long.
    """

    def __init__(self, matrix: Matrix, is_modular: bool, most_work: float) -> None:
        self.is_modular, self.work = is_modular, len(matrix.values)
        self._shape = matrix.height, matrix.width
        self._pivots: list[tuple[Any, _Line, _Line]] = []
        self._dense: _Dense | None = None
        rows: list[dict[int, Any]] = [{} for _ in range(matrix.height)]
        holders: list[set[int]] = [set() for _ in range(matrix.width)]
        for i, j, value in zip(matrix.rows.tolist(), matrix.columns.tolist(), matrix.values.tolist()):
            rows[i][j] = value
            holders[j].add(i)
        short_rows, short_columns = _Shortest(rows), _Shortest(holders)
        may_invert = True

        while (i := short_rows.first()) is not None:
            j = min(rows[i], key=lambda j: len(holders[j]))
            if fill := (len(rows[i]) - 1) * (len(holders[j]) - 1):
                column = short_columns.first() or 0
                row = min(holders[column], key=lambda i: len(rows[i]))
                fill, i, j = min(
                    (fill, i, j), ((len(rows[row]) - 1) * (len(holders[column]) - 1), row, column)
                )
            left = matrix.height - len(self._pivots)
            if may_invert and fill > _DENSE_FILL + _DENSE_SHARE * left**2:
                self.work += left**3 // 50 + left**2
                if not is_modular or self.work > most_work:
                    raise OutOfReachError("the equations fill in too much")
                with contextlib.suppress(ZeroDivisionError):
                    self._dense = _Dense(rows, holders)
                    break
                may_invert = False
            holders[j].remove(i)
            changed_rows, changed_columns = [i], [j]
            if pivot := self._reduced(rows[i].pop(j)):
                changed_rows, changed_columns = list(holders[j]), list(rows[i])
                self._eliminate(i, j, pivot, rows, holders)
            for i in changed_rows:
                short_rows.note(i)
            for j in changed_columns:
                short_columns.note(j)
            if self.work > most_work:
                raise OutOfReachError("the equations fill in too much")

    def _reduced(self, value: Any) -> Any:
        """Reduce an entry that is about to be used; a small negative one stays, since it is shorter."""
        return value % MODULUS if self.is_modular and abs(value) >= MODULUS else value

    def _inverse(self, pivot: Any) -> Any:
        if pivot in (1, -1):
            return pivot
        if self.is_modular:
            return pow(pivot, -1, MODULUS)
        inverse = 1 / fmpq(pivot)
        if inverse.height_bits() > _MOST_PIVOT_BITS and type(pivot) is not int:
            raise OutOfReachError("the fractions grow too long")
        return inverse

    def _line(self, place: int, entries: dict[int, Any]) -> _Line:
        kept = {other: value for other, entry in entries.items() if (value := self._reduced(entry))}
        return _Line(place, list(kept), list(kept.values()))

    def _eliminate(
        self, i: int, j: int, pivot: Any, rows: list[dict[int, Any]], holders: list[set[int]]
    ) -> None:
        inverse = self._inverse(pivot)
        row, column = self._line(i, rows[i]), self._line(j, {k: rows[k].pop(j) for k in holders[j]})
        self._pivots.append((inverse, row, column))
        self.work += len(row.others) * len(column.others)
        for other in rows[i]:
            holders[other].remove(i)
        rows[i], holders[j] = {}, set()
        if row.others:
            for other in row.others:
                holders[other].update(column.others)
            for other, entry in zip(column.others, column.values):
                target, factor = rows[other], self._reduced(entry * inverse)
                for place, value in zip(row.others, row.values):
                    target[place] = target.get(place, 0) - factor * value

    def pivots(self) -> tuple[list[int], list[int]]:
        """Return the rows and the columns of the regular part."""
        rows = [row.place for _, row, _ in self._pivots]
        columns = [column.place for _, _, column in self._pivots]
        return (rows + self._dense.rows, columns + self._dense.columns) if self._dense else (rows, columns)

    def solve(self, sides: list[Any], transposed: bool) -> list[Any]:
        """Solve the regular part, or its transpose; the other unknowns are 0. This uses up the sides."""
        is_modular, solution = self.is_modular, [0] * self._shape[not transposed]
        pivots = (
            [(inverse, column, row) for inverse, row, column in self._pivots] if transposed else self._pivots
        )
        for inverse, (place, _, _), (_, others, values) in pivots:
            if others and sides[place]:
                factor = sides[place] * inverse % MODULUS if is_modular else sides[place] * inverse
                for other, value in zip(others, values):
                    sides[other] -= factor * value
        if self._dense:
            self._dense.solve(sides, transposed, solution)
        for inverse, (place, others, values), (unknown, _, _) in reversed(pivots):
            rest = sides[place] - sum(map(mul, values, map(solution.__getitem__, others)))
            solution[unknown] = rest * inverse % MODULUS if is_modular else rest * inverse
        return solution
