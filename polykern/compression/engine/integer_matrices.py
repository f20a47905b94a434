"""Integer linear algebra on FLINT, and the few hidden numbers of which all weights are small combinations.

With a and b unrelated, (a + b)x + (a + 2b)y + 3bz is a(x + y) + b(x + 2y + 3z), a row of two terms.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from flint import fmpz_mat

from polykern.certificates.subproblem import bits, dot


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


# The size of a sample, and a prime: relations are sought modulo it, so that long weights cost no more than
# short ones. The larger sample sees more hidden numbers and longer multipliers, and is for long rows.
_SMALL, _LARGE = (26, 2**255 - 19), (56, 2**607 - 1)
_RETRIES = 6
_Parts: TypeAlias = tuple[list[dict[int, int]], list[int]]


def hidden_parts(weights: Sequence[int], thorough: bool) -> _Parts | None:
    """Return a few sparse forms with small entries, and factors with which they add up to the weights.

    Noise on the weights counts as one more form, with the factor 1.
    """
    return _from_sample(weights, *_SMALL) or (_from_sample(weights, *_LARGE) if thorough else None)


def _from_sample(weights: Sequence[int], size: int, prime: int) -> _Parts | None:
    count = min(size, len(weights))
    sample = [weights[position * (len(weights) - 1) // (count - 1)] for position in range(count)]
    for _ in range(_RETRIES):
        if (found := _hidden_numbers(sample, prime)) is None:
            return None
        numbers, most = found
        multipliers, strays = _expressed(weights, numbers, most + 8)
        if not strays:
            matrix, transform = fmpz_mat(multipliers).transpose().lll(transform=True)
            parts = [{index: entry for index, entry in enumerate(row) if entry} for row in rows_of(matrix)]
            return parts, rows_of(fmpz_mat([numbers]) * transform.inv(integer=False).numer_denom()[0])[0]
        sample += strays
    return None


def _hidden_numbers(sample: list[int], prime: int) -> tuple[list[int], int] | None:
    """Return the hidden numbers of a sample and the bits of its multipliers, if its relations show a gap."""
    count, large = len(sample), max(map(abs, sample)) > prime
    vectors = [[weight % prime] for weight in sample] + [[prime]] if large else [[w] for w in sample]
    reduced = relations(vectors, 1 << 32)
    lengths = [dot(row, row) for row in reduced]
    inexact = (k for k, row in enumerate(reduced) if dot(row[:count], sample) or not any(row[:count]))
    exact = next(inexact, count)
    steps = [(after // before, k + 1) for k, (before, after) in enumerate(pairwise(lengths[: exact + 1]))]
    jump, short = max(steps[count // 2 : count - 2], default=(0, 0))
    if jump < 64:
        return None
    multipliers = orthogonal_lattice([row[:count] for row in reduced[:short]])
    numbers, denominator = projection(multipliers, sample)
    return (numbers, max(map(bits, multipliers))) if denominator == 1 and any(numbers) else None


def _expressed(weights: Sequence[int], numbers: list[int], most: int) -> tuple[list[list[int]], list[int]]:
    """Write weights in the hidden numbers by Babai's rounding, or name one that needs over ``most`` bits."""
    rank = len(numbers)
    reduced = relations([[number] for number in numbers], 1 << bits(numbers) + 2 * rank)
    *ties, unit = (row[:rank] for row in reduced)
    divisor = dot(unit, numbers)
    slopes, denominator = projection(ties, unit)
    shift = bits(weights) + 8
    slopes = [(slope << shift) // denominator for slope in slopes]
    entries = list(zip(*ties))
    multipliers = []
    for weight in weights:
        times = weight // divisor
        steps = [nearest(times * slope >> shift - 4, 16) for slope in slopes]
        small = [times * start - dot(steps, column) for start, column in zip(unit, entries)]
        if bits(small) > most or dot(small, numbers) != weight:
            return [], [weight]
        multipliers.append(small)
    return multipliers, []
