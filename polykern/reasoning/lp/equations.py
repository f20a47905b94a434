"""Solving sparse linear equations exactly.

Elimination over the rationals is quickest while its fractions stay short. Otherwise the matrix is factored
modulo a large number, the solution is lifted digit by digit (Dixon 1982), and a continued fraction gives its
denominator as soon as there are digits enough.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from flint import fmpz

from polykern.core.errors import OutOfReachError
from polykern.core.numbers import Number, integers
from polykern.reasoning.lp.exact_vectors import (
    Array,
    Matrix,
    Scaled,
    over_one_denominator,
    quotient,
    vector,
    zeros,
)
from polykern.reasoning.lp.gauss import MODULUS, Factors

# A fraction is worth trying if the digits determine it with this many bits to spare.
_SPARE_BITS = 40
# Multiplications; the bases of models with a few thousand rows take fewer.
_MOST_WORK = 3_000_000


class Equations:
    """A matrix, factored once to solve for many sides. If it is singular, a regular part stands for it."""

    def __init__(self, matrix: Matrix, most_work: float = math.inf) -> None:
        self._matrix = matrix
        try:
            self._factors = Factors(matrix, is_modular=False, most_work=most_work)
        except OutOfReachError:
            self._factors = Factors(matrix, is_modular=True, most_work=most_work)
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
    matrix = Matrix(np.array(rows, int), np.array(columns, int), vector(values), len(sides), len(places))
    try:
        entries, unit = Equations(matrix, _MOST_WORK).solve(vector(sides))
    except OutOfReachError:
        return None
    if (matrix.times(entries) != vector(sides) * unit).any():
        return None
    return {unknown: quotient(entry, unit) for unknown, entry in zip(places, entries) if entry}
