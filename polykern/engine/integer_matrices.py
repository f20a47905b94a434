"""Integer linear algebra on FLINT that several methods share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpz_mat

from polykern.certificates.question import bits


def rows_of(matrix: Any) -> list[list[int]]:
    """Return a whole-numbered FLINT matrix as lists of ``int``."""
    return [[int(entry) for entry in row] for row in matrix.tolist()]


def relations(vectors: Sequence[Sequence[int]], weight: int) -> list[list[int]]:
    """LLL-reduce the rows ``(unit vector, weight * vector)``, which puts short relations first."""
    count = len(vectors)
    rows = [
        [int(i == j) for j in range(count)] + [weight * x for x in vector] for i, vector in enumerate(vectors)
    ]
    return rows_of(fmpz_mat(rows).lll())


def orthogonal_lattice(vectors: Sequence[Sequence[int]]) -> list[list[int]]:
    """Return a reduced basis of the integer vectors that are orthogonal to all of these."""
    width, rank = len(vectors[0]), fmpz_mat(vectors).rank()
    shift = 16 + max(map(bits, vectors))
    while True:
        basis = [row[:width] for row in relations(list(zip(*vectors)), 1 << shift) if not any(row[width:])]
        if len(basis) == width - rank:
            return basis
        shift *= 2


def projection(basis: Sequence[Sequence[int]], target: Sequence[int]) -> tuple[list[int], int]:
    """Return the coefficients of the point of the basis's span nearest the target, over their denominator."""
    matrix = fmpz_mat(basis)
    solution = (matrix * matrix.transpose()).solve(matrix * fmpz_mat(len(target), 1, list(target)))
    numerators, denominator = solution.numer_denom()
    return [int(entry) for entry in numerators.entries()], int(denominator)


def nearest(numerator: int, denominator: int) -> int:
    """Round a quotient whose denominator is positive."""
    return (2 * numerator + denominator) // (2 * denominator)
