"""The Graver basis, by lifting one column at a time (Hemmecke, Math. Program. 96, 2003).

Given the basis of the lattice's projection to some columns, that for one more column is found among the sums
of two vectors whose signs agree in the old columns and differ in the new one. The 1-norm in the old columns
adds up in such a sum. A vector that has a proper divisor has one of at most half its norm, so once the basis
is known up to the norm t, it decides every sum up to 2t + 1. Hence all that is kept belongs to the result.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import fmpz_mat

from polykern.compression.engine.integer_matrices import rows_of
from polykern.toric import arrays, lattices
from polykern.toric.arrays import Array, DivisorTable, Rows
from polykern.toric.lattices import LatticeTableau
from polykern.toric.meter import BasisMeter

_PAIRS_AT_ONCE = 1 << 17
# The pairs whose signs are compared in a unit of work, if the signs fit one word.
_PAIRS_IN_A_UNIT = 600
# The lifts whose work is foreseen; and the vectors below which a lift says little about the next.
_LOOKAHEAD, _FEW_VECTORS = 4, 1000
# A window of so many rounds follows a progression, of which the next window holds twice as much.
_LONG_RUN = 1000
# Copies of the basis that are alive at once, in tables too; and the bytes of a vector's key.
_COPIES, _KEY_BYTES = 8, 100


def graver(matrix: Rows, width: int, meter: BasisMeter) -> Array:
    """Return one of each pair ±g of the Graver basis of a matrix, shortest first."""
    basis = lattices.kernel(matrix, width, meter)
    if not basis:
        return arrays.from_rows([], width)
    tableau = LatticeTableau(basis, meter)
    vectors, lifted = _on_free_columns(basis, tableau.free, meter), list(tableau.free)
    rate = 0.0
    while True:
        # The whole vectors are wider, and may need a wider type.
        meter.hold(len(vectors), 2 * len(vectors) * width * max(4, arrays.entry_bytes(tableau.table)))
        completed = tableau.completed(vectors[:, : len(basis)], meter)
        if len(lifted) == width:
            return arrays.in_order(completed)
        nonzeros = np.count_nonzero(completed, axis=0)
        ahead = sorted(set(range(width)).difference(lifted), key=lambda at: (nonzeros[at], at))
        # Lifts seldom get cheaper, and their work goes with the square of the vectors that take part.
        meter.expect(int(rate * sum(int(nonzeros[at]) ** 2 for at in ahead[:_LOOKAHEAD])) // 2)
        lifted.append(ahead[0])
        meter.stage = f"variable {len(lifted)} of {width}"
        before, vectors = meter.spent, _lifted(completed[:, lifted], meter)
        rate = (meter.spent - before) / (_FEW_VECTORS + int(nonzeros[ahead[0]])) ** 2


def _on_free_columns(basis: Rows, free: list[int], meter: BasisMeter) -> Array:
    """Return the Graver basis of the projection to the free columns.

    Each of them is known from the earlier ones only modulo a diagonal entry of the Hermite form.
    """
    hermite = fmpz_mat([[row[column] for column in free] for row in basis]).hnf()
    numerators, denominator = hermite.inv().numer_denom()
    inverse, vectors = np.array(rows_of(numerators), object), arrays.from_rows([], 0)
    for at in range(len(free)):
        modulus = int(hermite[at, at])
        column = np.zeros((len(vectors), 1), np.int8)
        if modulus > 1 and at:
            column = arrays.product(vectors, -modulus * inverse[:at, at, None], int(denominator))
            column = arrays.compact(column.astype(object) % modulus)
        vectors = np.vstack([np.hstack([vectors, column]), arrays.from_rows([[0] * at + [modulus]], at + 1)])
        meter.stage = f"variable {at + 1} of {len(basis[0])}"
        if modulus > 1:
            vectors = _lifted(vectors, meter)
    return vectors


def _oriented(vectors: Array) -> Array:
    """Choose from ±v the one whose last entry that is not zero is positive."""
    return vectors * arrays.leading_signs(vectors[:, ::-1])[:, None]


def _signs(vectors: Array) -> Array:
    return arrays.bit_sets(np.hstack([vectors[:, :-1] > 0, vectors[:, :-1] < 0]))


def _lifted(vectors: Array, meter: BasisMeter) -> Array:
    """Complete the Graver basis for all columns but the last to that for all."""
    vectors, known = _oriented(vectors), 0
    while True:
        lengths = arrays.norms(vectors[:, :-1])
        order = np.argsort(lengths, kind="stable")
        vectors, lengths = vectors[order], lengths[order]
        is_moving = vectors[:, -1] != 0
        sizes = lengths[is_moving]
        meter.spend(100 + arrays.nanoseconds(vectors) // 50)
        if len(sizes) < 2 or known >= 2 * int(sizes[-1]):
            return vectors
        # No sum has a norm in between.
        known = max(known, int(sizes[0]) + int(sizes[1]) - 1)
        top = 2 * known + 1
        later = len(sizes) - int(np.searchsorted(sizes, known, "right"))
        meter.expect(later * (len(sizes) - later // 2) * (1 + vectors.shape[1] // 33) // _PAIRS_IN_A_UNIT)
        vectors = vectors.astype(arrays.type_for(max(top, arrays.largest(vectors))))
        short = vectors[lengths <= known]
        divisors = DivisorTable(np.stack([short, -short], axis=1).reshape(-1, vectors.shape[1]), meter.spend)
        window = _Window(short[short[:, -1] != 0], known, divisors, meter)
        vectors, known = window.closure(vectors, lengths <= top), top


class _Window:
    """Finds the vectors of the basis with lengths above ``known``, up to ``2 * known + 1``.

    Each is the difference of one up to ``known``, a partner, and one that is no shorter. Both are positive
    in the last column.
    """

    def __init__(self, partners: Array, known: int, divisors: DivisorTable, meter: BasisMeter) -> None:
        self._partners, self._known, self._divisors, self._meter = partners, known, divisors, meter
        self._top = 2 * known + 1
        self._kind = arrays.type_for(2 * self._top)
        self._norms, self._signs = self._norms_of(partners), _signs(partners)

    def _norms_of(self, vectors: Array) -> Array:
        return np.abs(vectors[:, :-1]).sum(axis=1, dtype=self._kind)

    def closure(self, vectors: Array, is_within: Array) -> Array:
        """Return the vectors, which come by rising norm, and the new ones."""
        parts, seen = [vectors], set(arrays.keys(vectors[is_within]))
        count, size = len(vectors), _KEY_BYTES + _COPIES * vectors.shape[1] * arrays.entry_bytes(vectors)
        latest, first = vectors[is_within & (vectors[:, -1] != 0)], 0
        before = self._meter.spent
        while True:
            fresh = []
            for differences in self._differences(latest, first):
                minimal = differences[self._divisors.first(differences) < 0]
                self._meter.spend(60 + len(minimal) // 3 + arrays.nanoseconds(minimal) // 200)
                minimal = _oriented(minimal)
                places = {key: at for at, key in enumerate(arrays.keys(minimal)) if key not in seen}
                seen.update(places)
                fresh.append(minimal[list(places.values())])
                count += len(places)
                self._meter.hold(count, count * size)
            if not fresh:
                self._meter.expect(4 * (self._meter.spent - before) * (len(parts) > _LONG_RUN))
                return np.concatenate(parts)
            parts.append(np.concatenate(fresh))
            latest, first = parts[-1][parts[-1][:, -1] != 0], len(self._partners)

    def _differences(self, vectors: Array, first: int) -> Iterator[Array]:
        """Yield differences with the partners; the vector at position i takes those before ``first + i``."""
        lengths = self._norms_of(vectors)
        order = np.argsort(lengths, kind="stable")
        vectors, lengths = vectors[order], lengths[order]
        signs, step = _signs(vectors), 1 + _PAIRS_AT_ONCE // (1 + len(self._partners))
        self._meter.spend(200 + arrays.nanoseconds(vectors) // 100)
        pairs, waiting, most = [], 0, arrays.batch_size(vectors)
        for start in range(0, len(vectors), step):
            end = min(start + step, len(vectors))
            low, high = np.searchsorted(
                self._norms, [self._known - lengths[end - 1], self._top - lengths[start]], "right"
            )
            high = max(low, min(high, first + end))
            fits = arrays.disjoint(signs[:, start:end], self._signs[:, low:high])
            own, other = np.divmod(np.flatnonzero(fits), max(1, high - low))
            self._meter.spend(30 + fits.size * len(signs) // _PAIRS_IN_A_UNIT + len(own) // 20)
            own, other = own + start, other + low
            total = lengths[own] + self._norms[other]
            wanted = (total > self._known) & (total <= self._top) & (other < first + own)
            pairs.append((own[wanted], other[wanted]))
            waiting += len(pairs[-1][0])
            if waiting >= most or end == len(vectors):
                own, other = map(np.concatenate, zip(*pairs))
                pairs, waiting = [], 0
                for at in range(0, len(own), most):
                    yield vectors[own[at : at + most]] - self._partners[other[at : at + most]]
