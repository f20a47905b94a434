"""A step of F4 over the rationals, under many primes, with a proof that no prime was unlucky.

Each prime gives the normal forms N of all monomials of the step: a basis of its matrix's kernel. Lattice
reduction guesses their common denominator d. If d N is an integer matrix so small that its product with a
row stays below the product of the primes, then that product is 0. So the kernel over the rationals is at
least as large, and it is never larger than modulo a prime. Equal kernels mean equal echelon forms.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import flint
import numpy as np

from polykern.core.limits import current
from polykern.rings.ideals.groebner.exponents import Dense, Pair, Step
from polykern.rings.ideals.groebner.f4 import MacaulayMatrix, Supports
from polykern.rings.ideals.groebner.residue_arrays import Array, Residues
from polykern.rings.polynomials.orders import TermOrder

#: A double holds a sum of so many products of residues of so many bits.
_MOST_PRIMES, _PRIME_BITS = 1000, 22
#: About what a prime takes, and what it takes more for each entry of N.
_PRIME_SECONDS, _ENTRY_SECONDS = 2e-3, 4e-8
#: So many random sums of entries show d, but perhaps for a factor of this number.
_PROBES, _LIKELY_MISSED = 8, 60


class ManyPrimes:
    """A list of integer polynomials, with their residues modulo the primes that were needed."""

    def __init__(self, order: TermOrder) -> None:
        self.supports, self._norm = Supports(order), 1
        #: For each batch of polynomials: the coefficients in base 2^16, and the lengths of the polynomials.
        self._batches: list[tuple[Array, list[int]]] = []
        self._residues: dict[int, list[Array]] = {}

    def append(self, polynomials: Sequence[Dense]) -> None:
        self.supports.append_dense(polynomials)
        self._norm = max(self._norm, *(int(sum(map(abs, f.values()))) for f in polynomials))
        size, values = self._norm.bit_length() // 16 + 1, (c for f in polynomials for c in f.values())
        joined = b"".join([int(value).to_bytes(2 * size, "little", signed=True) for value in values])
        digits = np.frombuffer(joined, "<u2").reshape(-1, size).astype(np.float32)
        digits[:, -1] -= (digits[:, -1] >= 2**15) * 2**16
        self._batches.append((digits, list(map(len, polynomials))))

    def _fields(self) -> Iterator[tuple[Residues, Array]]:
        """Yield the fields in which no lead vanishes, with the negated coefficients of the monic basis."""
        for prime in (n for n in range(2**_PRIME_BITS - 1, 2, -2) if flint.fmpz(n).is_prime()):
            field, parts = Residues(prime), self._residues.setdefault(prime, [])
            for digits, lengths in self._batches[len(parts) :]:
                powers = field.array([[pow(2, 16 * place, prime)] for place in range(digits.shape[1])])
                values = field.product(digits, powers)[:, 0]
                if not all(leads := field.integers(values[np.cumsum(lengths) - lengths])):
                    break
                inverses = field.array([pow(-lead, -1, prime) for lead in leads])
                parts.append(field.reduced(values * np.repeat(inverses, lengths)).astype(np.float32))
            else:
                yield field, np.concatenate(parts, dtype=float)

    def tried(self, step: Step, seconds: float) -> tuple[list[Dense] | None, list[Pair]]:
        """Return the new elements of a step's pairs, if that beats the seconds that they take without primes.

        Else return ``None``; and if the step has a bound on their number, pairs that are likely to give them.
        """
        pairs, matrix = self.supports.matrix(step.pairs, [])
        spanning, entries = list[int](), matrix.size * len(matrix.free)
        if not entries:
            return [], []
        if step.most is not None and step.most < len(pairs):
            field, negated = next(self._fields())
            mixture = field.random(len(matrix.free), step.most + 1)
            spanning = field.echelon(matrix.normal_forms(field, negated, mixture)[: matrix.rows])[2]
            seconds *= len(spanning) / len(pairs) if len(spanning) == step.most else 1
        affordable = int(seconds / (_PRIME_SECONDS + entries * _ENTRY_SECONDS))
        allowed = min(2 * affordable, current().polynomial_bytes // (8 * entries) - 8, _MOST_PRIMES)
        is_worth_it = allowed > 4 * self._norm.bit_length() // _PRIME_BITS + 3
        return self._lifted(matrix, allowed) if is_worth_it else None, [pairs[at] for at in spanning]

    def _kernels(self, matrix: MacaulayMatrix) -> Iterator[tuple[Residues, Array, list[int]]]:
        """Yield each prime with N and the new leads, as long as those are the first prime's."""
        spanning, first = list(range(matrix.rows)), None
        for field, negated in self._fields():
            forms = matrix.normal_forms(field, negated, np.eye(len(matrix.free)))
            echelon, pivots, kept = field.echelon(forms[spanning])
            spanning, first = (kept, pivots) if first is None else (spanning, first)
            forms = field.without(forms, echelon, pivots)
            if pivots != first or forms[: matrix.rows].any():
                return
            yield field, np.delete(forms[matrix.rows :].astype(np.float32), pivots, axis=1), pivots

    def _lifted(self, matrix: MacaulayMatrix, count: int) -> list[Dense] | None:
        """Return the echelon form over the rationals, if so many primes prove it."""
        kernels: dict[Residues, Array] = {}
        probes, modulus, next_guess = [0] * _PROBES, 1, self._norm
        for field, kernel, pivots in itertools.islice(self._kernels(matrix), count):
            kernels[field] = kernel
            left, right = (np.random.default_rng(n).integers(-2, 4, (_PROBES, n)) * 1.0 for n in kernel.shape)
            sums = field.integers(field.product(field.product(left, kernel), right.T).diagonal())
            factor, modulus = modulus * pow(modulus, -1, field.prime), modulus * field.prime
            probes = [(old + (new - old) * factor) % modulus for old, new in zip(probes, sums)]
            if modulus < next_guess:
                continue
            next_guess = modulus << modulus.bit_length() // 16
            d, bound = _common_denominator(probes, modulus)
            if bound << bound.bit_length() // _PROBES >= modulus:
                continue
            rows = _numerators(kernels, d, bound, self._norm, [at - len(matrix.free) for at in pivots])
            if rows is not None:
                leads, standard = matrix.free[pivots].tolist(), np.delete(matrix.free, pivots, 0).tolist()
                keys = list(map(tuple, standard))
                return [
                    {tuple(lead): d // common} | {key: -c // common for key, c in zip(keys, row) if c}
                    for lead, row, common in zip(leads, rows, (math.gcd(d, *row) for row in rows))
                ]
        return None


def _common_denominator(residues: list[int], modulus: int) -> tuple[int, int]:
    """Guess that of the fractions with these residues; and a bound on it and on their numerators."""
    lattice = [[1, *residues], *([modulus * (i == j) for j in range(-1, _PROBES)] for i in range(_PROBES))]
    shortest = [abs(int(entry)) * _LIKELY_MISSED for entry in flint.fmpz_mat(lattice).lll().tolist()[0]]
    return shortest[0], 4 * max(shortest)


def _numerators(kernels: dict[Residues, Array], d: int, bound: int, norm: int, wanted: list[int]) -> Array:
    """Return some rows of d N, or ``None`` unless it is proved small enough for rows of this 1-norm.

    The first primes, whose product M passes the bound, give integers of at most M. The other primes must
    agree with those integers, and their product must pass the norm.
    """
    fields, primes = list(kernels), [field.prime for field in kernels]
    count = next(k for k in itertools.count(1) if math.prod(primes[:k]) > bound)
    if math.prod(primes[count:]) <= norm:
        return None
    # An integer is the sum of its digits times these units, and the last digit keeps it below M.
    modulus, (height, width) = math.prod(primes[:count]), kernels[fields[0]].shape
    units = [*(modulus // prime for prime in primes[:count]), -modulus]
    scales = np.array([[d * pow(unit, -1, prime) % prime] for unit, prime in zip(units, primes[:count])])
    carried = np.array([field.array([unit % field.prime for unit in units]) for field in fields[count:]])

    def digits(rows: slice | list[int]) -> Array:
        own = [field.reduced(kernels[field][rows].ravel() * scale) for field, scale in zip(fields, scales)]
        return np.vstack([*own, np.rint(1 / np.array(primes[:count]) @ own)])

    step = 1 + 2**13 // (width + 1)
    for part in (slice(at, at + step) for at in range(0, height, step)):
        for field, sums in zip(fields[count:], carried @ digits(part)):
            if field.reduced(sums - kernels[field][part].ravel() * np.float64(d % field.prime)).any():
                return None
    entries = np.array(units, object) @ digits(wanted).astype(np.int64).astype(object)
    return entries.reshape(len(wanted), width).tolist()
