"""Exact linear algebra modulo a prime of any size, on NumPy's products of floating-point matrices.

No value is ever rounded: factors are cut into limbs so short, and sums into runs so short, that every partial
sum is an integer that the type holds.
"""

from __future__ import annotations

import itertools
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any
#: A double holds a sum of so many products of two limbs, with a bit to spare.
_RUN = 1024
#: The rows in a block of a triangular system, and the blocks that are inverted together.
_BLOCK, _BATCH = 32, 32


class Residues:
    """Residues modulo a prime below 2^32, as floats whose absolute value is at most p/2 + 1."""

    def __init__(self, prime: int) -> None:
        self.prime, bound = prime, prime // 2 + 1
        self.dtype: Any = np.float32 if prime < 32 else np.float64
        exact = 2 ** np.finfo(self.dtype).nmant
        # The left factor is cut, unless a run of whole products fits.
        self._limb_bits = (exact // (_RUN * bound)).bit_length() - 1
        self._limbs = -(-bound.bit_length() // self._limb_bits)
        self._run = exact // bound**2 if self._limbs == 1 else _RUN

    def array(self, integers: Any) -> Array:
        """Return integers of absolute value below p as residues."""
        return self.reduced(np.array(integers, self.dtype))

    def random(self, *shape: int) -> Array:
        """Return a seeded random matrix."""
        return self.array(np.random.default_rng(0).integers(min(self.prime, 2**30), size=shape))

    def integers(self, residues: Array) -> list[int]:
        """List residues as integers from 0 to p - 1."""
        return list((residues.astype(np.int64) % self.prime).tolist())

    def reduced(self, values: Array) -> Array:
        """Reduce in place. A multiple of p has an exact quotient, so only 0 stands for 0."""
        quotients = values / self.prime
        np.rint(quotients, out=quotients)
        quotients *= self.prime
        values -= quotients
        return values

    def _short_product(self, left: Array, right: Array) -> Array:
        if self._limbs == 1:
            return self.reduced(left @ right)
        total: Array = 0
        for place in reversed(range(self._limbs)):
            limb = np.rint(left * 0.5 ** (place * self._limb_bits))
            left = left - limb * 2.0 ** (place * self._limb_bits)
            total = self.reduced(limb @ right + total * 2.0**self._limb_bits)
        return total

    def product(self, left: Array, right: Array) -> Array:
        """Multiply two matrices, or two stacks of them."""
        run = self._run
        total = self._short_product(left[..., :run], right[..., :run, :])
        for at in range(run, left.shape[-1], run):
            part = self._short_product(left[..., at : at + run], right[..., at : at + run, :])
            total = self.reduced(total - self.reduced(-part))
        return total

    def echelon(self, rows: Array) -> tuple[Array, list[int], list[int]]:
        """Return the reduced echelon form, in any order; its pivots; and the first rows that span it."""
        (kept,) = rows.any(axis=1).nonzero()
        if len(kept) > 1:
            first, second = kept[: len(kept) // 2], kept[len(kept) // 2 :]
            upper, pivots, above = self.echelon(rows[first])
            lower, more, below = self.echelon(self.without(rows[second], upper, pivots))
            rows = np.concatenate([self.without(upper, lower, more), lower])
            return rows, pivots + more, first[above].tolist() + second[below].tolist()
        if not len(kept):
            return rows[:0], [], []
        pivot = int((rows[kept] != 0).argmax())
        inverse = self.array([[pow(int(rows[kept[0], pivot]), -1, self.prime)]])
        return self.product(inverse, rows[kept]), [pivot], kept.tolist()

    def without(self, rows: Array, echelon: Array, pivots: list[int]) -> Array:
        """Reduce rows by a reduced echelon form."""
        factors = rows[:, pivots]
        return self.reduced(rows - self.product(factors, echelon)) if factors.any() else rows


class WordResidues(Residues):
    """Residues from 0 to p - 1 modulo a prime below 2^63, as machine words. Both factors are cut."""

    dtype: Any = np.int64
    _limb_bits = 21

    def __init__(self, prime: int) -> None:
        self.prime, self._run, self._limbs = prime, _RUN, -(-prime.bit_length() // self._limb_bits)

    def integers(self, residues: Array) -> list[int]:
        return list(self.reduced(residues).tolist())

    def reduced(self, values: Array) -> Array:
        return values % self.prime

    def _cut(self, values: Array) -> Array:
        return [(values >> 21 * place & 2**21 - 1).astype(float) for place in range(self._limbs)]

    def _joined(self, sums: Array) -> Array:
        total = 0 * sums[0]
        for part in sums[::-1]:
            # The quotient is below 2^23, so its guess is off by less than 1, and the words wrap round to a
            # value between -p and p.
            guess = np.rint((total * 2.0**21 + part) / float(self.prime)).astype(np.int64)
            total = (total << 21) + part - guess * self.prime
        return self.reduced(total)

    def _short_product(self, left: Array, right: Array) -> Array:
        sums = np.zeros((2 * self._limbs - 1, *left.shape[:-1], right.shape[-1]), np.int64)
        for (i, a), (j, b) in itertools.product(enumerate(self._cut(left)), enumerate(self._cut(right))):
            sums[i + j] += (a @ b).astype(np.int64)
        return self._joined(sums)


class LongResidues(WordResidues):
    """The same modulo any prime, as Python's integers, which go to and from their limbs as bytes."""

    dtype = object
    _limb_bits = 16

    def _cut(self, values: Array) -> Array:
        limbs, where = np.zeros((self._limbs, *values.shape)), values.nonzero()
        joined = b"".join([value.to_bytes(2 * self._limbs, "little") for value in values[where].tolist()])
        limbs[:, *where] = np.frombuffer(joined, "<u2").reshape(-1, self._limbs).T
        return limbs

    def _joined(self, sums: Array) -> Array:
        total, where = np.zeros(sums.shape[1:], object), sums.any(axis=0).nonzero()
        digits = np.pad(sums[:, *where], ((0, 3), (0, 0)))
        for low, high in itertools.pairwise(digits):
            high += low >> 16
        strings = np.ascontiguousarray(digits.T, "<u2").view(f"V{2 * len(digits)}").ravel().tolist()
        total[where] = [int.from_bytes(each, "little") % self.prime for each in strings]
        return total


def residues_modulo(prime: int) -> Residues:
    """Return the arithmetic that suits a prime."""
    return (Residues if prime < 2**32 else WordResidues if prime < 2**63 else LongResidues)(prime)


class Recurrence:
    """A sparse triangular system: after the first few rows, each is a combination of earlier ones.

    Each of its terms has a target, a source and a position among the coefficients, which may be those of any
    prime. A block of rows takes one product with the earlier rows that it uses, and one with an inverse.
    """

    def __init__(self, first: int, size: int, targets: Array, sources: Array, terms: Array) -> None:
        self._size, self._tops = size, range(first, size, _BLOCK)
        # The terms go by their blocks, and last those whose sources lie in their own block.
        count, blocks = len(self._tops), (targets - first) // _BLOCK
        blocks[(sources - first) // _BLOCK == blocks] = count
        blocks = blocks.astype(np.uint16 if count < 2**16 - 1 else np.int32)
        order, places = np.argsort(blocks, kind="stable"), np.empty(size, np.int32)
        ends = np.searchsorted(blocks, np.arange(count + 1, dtype=blocks.dtype), sorter=order).tolist()
        self._blocks = []
        for top, (low, high) in zip(self._tops, itertools.pairwise(ends)):
            own, marks = order[low:high], np.zeros(top, bool)
            origins = sources.take(own).astype(np.intp)
            marks[origins] = True
            (used,) = marks.nonzero()
            places[used] = np.arange(-top, _BLOCK * len(used) - top, _BLOCK)
            self._blocks.append((used, places.take(origins) + targets.take(own), terms.take(own)))
        own = order[ends[-1] :]
        self._inner = (targets[own] - first) * _BLOCK + (sources[own] - first) % _BLOCK, terms[own]

    def solved(self, field: Residues, coefficients: Array, start: Array) -> Array:
        """Return all rows, given the first."""
        rows = np.empty((self._size + _BLOCK, start.shape[1]), field.dtype)
        rows[: len(start)], steps = start, np.zeros((len(self._tops), _BLOCK, _BLOCK), field.dtype)
        steps.put(self._inner[0], coefficients.take(self._inner[1]))
        linked = np.flatnonzero(steps.any(axis=(1, 2)))
        inverses: dict[int, Array] = {}
        for part in (linked[at : at + _BATCH] for at in range(0, len(linked), _BATCH)):
            inverses |= zip(part.tolist(), _inverses(field, steps[part]))
        for at, (top, (used, places, terms)) in enumerate(zip(self._tops, self._blocks)):
            table = np.zeros((len(used), _BLOCK), field.dtype)
            table.put(places, coefficients.take(terms))
            sums = field.product(table.T, rows.take(used, axis=0))
            rows[top : top + _BLOCK] = field.product(inverses[at], sums) if at in inverses else sums
        return rows[: self._size]


def _inverses(field: Residues, steps: Array) -> Array:
    """Invert 1 - T for each nilpotent T of a stack, as (1 + T)(1 + T^2)(1 + T^4)..."""
    inverses, left = steps + np.eye(_BLOCK, dtype=field.dtype), np.arange(len(steps))
    while len(left):
        steps = field.product(steps, steps)
        left, steps = left[stays := steps.any(axis=(1, 2))], steps[stays]
        inverses[left] = field.product(inverses[left], steps + np.eye(_BLOCK, dtype=field.dtype))
    return inverses
