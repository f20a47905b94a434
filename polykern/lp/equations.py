"""Solving sparse linear equations exactly.

The entries of a vertex may have thousands of digits. They share a denominator, which is kept apart from them,
so that a sum needs no gcd.

Elimination over the rationals is quickest while its fractions stay short. Otherwise the matrix is factored
modulo a large number, the solution is lifted digit by digit (Dixon 1982), and a continued fraction gives its
denominator as soon as there are digits enough.
"""

from __future__ import annotations

import contextlib
import heapq
import math
import numbers
import random
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpz, fmpz_mat, nmod_mat

from polykern.core.errors import OutOfReachError
from polykern.core.numbers import Number, integers

#: A NumPy array. Its own type would be lost at each operation on objects.
Array: TypeAlias = Any


class Scaled(NamedTuple):
    """The vector ``entries / unit``. The unit is a positive integer; an entry is an integer or an fmpq."""

    entries: Array
    unit: Any


class SparseMatrix(NamedTuple):
    """A sparse matrix of integers, by the row, the column and the value of each entry."""

    rows: Array
    columns: Array
    values: Array
    height: int
    width: int

    def transposed(self) -> SparseMatrix:
        return SparseMatrix(self.columns, self.rows, self.values, self.width, self.height)

    def times(self, vector: Array) -> Array:
        """Return the product with a vector."""
        used = vector.astype(bool)[self.columns]
        product = zeros(self.height)
        np.add.at(product, self.rows[used], self.values[used] * vector[self.columns[used]])
        return product

    def part(self, rows: Array, columns: Array) -> SparseMatrix:
        """Return the rows and the columns that two masks select."""
        kept = rows[self.rows] & columns[self.columns]
        places = (np.cumsum(rows) - 1)[self.rows[kept]], (np.cumsum(columns) - 1)[self.columns[kept]]
        return SparseMatrix(*places, self.values[kept], int(rows.sum()), int(columns.sum()))


def zeros(length: int) -> Array:
    """Return a vector of exact zeros."""
    return np.zeros(length, object)


def vector(values: Collection[Any]) -> Array:
    """Return numbers as a vector, in which a fraction is FLINT's."""
    entries = np.fromiter(values, object, len(values))
    if Fraction in set(map(type, values)):
        (places,) = np.nonzero([type(each) is Fraction for each in values])
        ratios = map(Fraction.as_integer_ratio, entries[places].tolist())
        entries[places] = [top if bottom == 1 else fmpq(top, bottom) for top, bottom in ratios]
    return entries


def over_one_denominator(entries: Array, always: bool = False) -> Scaled:
    """Make a vector whole, unless its denominators have so little in common that it would grow much."""
    denominators = {entry.q for entry in entries.tolist() if type(entry) is fmpq}
    if not denominators:
        return Scaled(entries, 1)
    unit, most_bits = fmpz(1), 2 * max(denominators).bit_length() + 2000
    for each in denominators:
        unit = unit.lcm(each)
        if unit.bit_length() > most_bits and not always:
            return Scaled(entries, 1)
    whole = [entry and entry.numerator * (unit // entry.denominator) for entry in entries.tolist()]
    if unit.bit_length() < 64:  # Python's short integers are the quicker ones
        return Scaled(vector([int(entry) for entry in whole]), int(unit))
    return Scaled(vector([entry or 0 for entry in whole]), unit)


class _LowestTerms(NamedTuple):
    """A ``Fraction`` takes any rational as it is, where two integers would cost it a slow gcd."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def quotient(entry: Any, unit: Any) -> Number:
    """Return an entry of a vector over its unit, as an ``int`` or a ``Fraction``."""
    if not entry or (type(entry) is int and unit == 1):
        return int(entry)
    value = fmpq(entry) / unit
    top, bottom = int(value.p), int(value.q)
    return top if bottom == 1 else Fraction(_LowestTerms(top, bottom))  # type: ignore[call-overload]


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


class _PivotLine(NamedTuple):
    """The row or the column of a pivot, with its other entries as they were when the pivot was taken."""

    place: int
    others: list[int]
    values: list[Any]


class _DenseBlock:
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
            product = line * inverse if transposed else inverse * line.transpose()
            residues.append(map(int, product.entries()))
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


class LUFactors:
    """The LU factors of a regular part of a matrix, as large as there is one.

    Raises :class:`OutOfReachError` past ``most_work`` multiplications, or, unless it is modular, once the
    fractions grow long.
    """

    def __init__(self, matrix: SparseMatrix, is_modular: bool, most_work: float) -> None:
        self.is_modular, self.work = is_modular, len(matrix.values)
        self._shape = matrix.height, matrix.width
        self._pivots: list[tuple[Any, _PivotLine, _PivotLine]] = []
        self._dense: _DenseBlock | None = None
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
                column_fill = (len(rows[row]) - 1) * (len(holders[column]) - 1)
                fill, i, j = min((fill, i, j), (column_fill, row, column))
            left = matrix.height - len(self._pivots)
            if may_invert and fill > _DENSE_FILL + _DENSE_SHARE * left**2:
                self.work += left**3 // 50 + left**2
                if not is_modular or self.work > most_work:
                    raise OutOfReachError("the equations fill in too much")
                with contextlib.suppress(ZeroDivisionError):
                    self._dense = _DenseBlock(rows, holders)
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

    def _line(self, place: int, entries: dict[int, Any]) -> _PivotLine:
        kept = {other: value for other, entry in entries.items() if (value := self._reduced(entry))}
        return _PivotLine(place, list(kept), list(kept.values()))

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


# A fraction is worth trying if the digits determine it with this many bits to spare.
_SPARE_BITS = 40
# Multiplications; the bases of models with a few thousand rows take fewer.
_MOST_WORK = 3_000_000


class Equations:
    """A matrix, factored once to solve for many sides. If it is singular, a regular part stands for it."""

    def __init__(self, matrix: SparseMatrix, most_work: float = math.inf) -> None:
        self._matrix = matrix
        try:
            self._factors = LUFactors(matrix, is_modular=False, most_work=most_work)
        except OutOfReachError:
            self._factors = LUFactors(matrix, is_modular=True, most_work=most_work)
        #: The rows and the columns of the regular part.
        self.rows, self.columns = self._factors.pivots()
        #: About the multiplications so far.
        self.work = self._factors.work

    def solve(self, sides: Array, transposed: bool = False) -> Scaled:
        """Solve the regular part, or its transpose; the other unknowns are 0."""
        if not self._factors.is_modular:
            self.work += len(self._matrix.values)
            return over_one_denominator(vector(self._factors.solve(sides.tolist(), transposed)))
        whole, unit = over_one_denominator(sides, always=True)
        entries, denominator = self._lifted(vector([int(side) for side in whole]), transposed)
        return Scaled(entries, denominator * unit)

    def _lifted(self, sides: Array, transposed: bool) -> Scaled:
        matrix = self._matrix.transposed() if transposed else self._matrix
        regular = self.columns if transposed else self.rows
        residue, known, modulus, steps = sides, zeros(matrix.width), fmpz(1), 0
        while True:
            digits = []
            for _ in range(1 + steps // 4):
                digits.append(np.array(self._factors.solve(residue.tolist(), transposed), object))
                residue = (residue - matrix.times(digits[-1])) // MODULUS
            steps += len(digits)
            self.work += len(digits) * len(matrix.values)
            known = known + _joined(digits) * modulus
            modulus *= fmpz(MODULUS) ** len(digits)
            found = _reconstructed(known, modulus)
            if found and (matrix.times(found.entries) == sides * found.unit)[regular].all():
                return found


def _joined(digits: list[Array]) -> Array:
    """Return the vector that has these digits, the lowest first."""
    if len(digits) == 1:
        return digits[0]
    half = len(digits) // 2
    return _joined(digits[:half]) + _joined(digits[half:]) * fmpz(MODULUS) ** half


def _reconstructed(residues: Array, modulus: Any) -> Scaled | None:
    """Guess the fractions that have these residues."""
    # A random combination has nearly the whole common denominator.
    rng = random.Random(0)
    unit = _denominator(sum(rng.getrandbits(20) * residue for residue in residues) % modulus, modulus)
    if unit is None:
        return None
    half, entries = modulus // 2, zeros(len(residues))
    for place in np.flatnonzero(residues):
        entry = (residues[place] * unit + half) % modulus - half
        if entry.bit_length() + unit.bit_length() + _SPARE_BITS // 2 > modulus.bit_length():
            if (more := _denominator(entry % modulus, modulus)) is None:
                return None
            entries, unit = entries * more, unit * more
            entry = (entry * more + half) % modulus - half
        entries[place] = entry
    return Scaled(entries, unit)


def _denominator(residue: Any, modulus: Any) -> Any:
    """Return the denominator of a fraction with this residue that is too short to be chance, or ``None``.

    It shows as a large quotient in Euclid's algorithm (Monagan 2004).
    """
    larger, smaller, before, denominator = modulus, residue, fmpz(0), fmpz(1)
    while smaller:
        times, rest = divmod(larger, smaller)
        if times.bit_length() > _SPARE_BITS:
            return denominator
        larger, smaller, before, denominator = smaller, rest, denominator, before + times * denominator
    return None if residue else denominator


def solve_sparse(equations: Iterable[tuple[Mapping[int, Number], Number]]) -> dict[int, Number] | None:
    """Return values for the unknowns of ``(coefficients, side)`` equations; one that is left out is 0.

    Return ``None`` if there is no solution, or if the rows fill in too much.

    >>> solve_sparse([({0: 1, 1: 1}, 3), ({0: 1, 1: -1}, 0)])
    {0: Fraction(3, 2), 1: Fraction(3, 2)}
    """
    places: dict[int, int] = {}
    rows, columns, values, sides = [], [], [], []
    for row, (coefficients, side) in enumerate(equations):
        *whole, whole_side = integers([*coefficients.values(), side])
        rows += [row] * len(whole)
        columns += [places.setdefault(unknown, len(places)) for unknown in coefficients]
        values += whole
        sides.append(whole_side)
    shape = len(sides), len(places)
    matrix = SparseMatrix(np.array(rows, int), np.array(columns, int), vector(values), *shape)
    try:
        entries, unit = Equations(matrix, _MOST_WORK).solve(vector(sides))
    except OutOfReachError:
        return None
    if (matrix.times(entries) != vector(sides) * unit).any():
        return None
    return {unknown: quotient(entry, unit) for unknown, entry in zip(places, entries) if entry}
