"""Reduction modulo a prime by linear algebra: Faugère's F4 (J. Pure Appl. Algebra 139, 1999), on NumPy.

All polynomials of one step, and the multiples of the basis that reduce them, are the rows of one sparse
matrix. Its triangular part is solved a block of rows at a time, by dense products, and the remainders are put
in echelon form.
"""

from __future__ import annotations

import functools
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from polykern.core.limits import require
from polykern.rings.ideals.groebner.exponents import Dense, Exponents, Pair, Step
from polykern.rings.ideals.groebner.residue_arrays import Array, Recurrence, Residues, residues_modulo
from polykern.rings.ideals.groebner.trial import one_thread
from polykern.rings.polynomials.orders import TermOrder, weight_rows
from polykern.toric import arrays

#: The memory for an entry of a sparse matrix while it is built; and the dense entries that are found at once.
_ENTRY_BYTES, _ENTRIES_AT_ONCE = 40, 1 << 23
#: So many more random combinations than the rank are likely to reach it.
_SPARE_ROWS = 4
_WHAT = "a matrix of F4"


class MacaulayMatrix:
    """Some rows to reduce and all their reducers, without the coefficients.

    Its nodes are those rows, then the monomials that lead a reducer, then the ``free`` ones, both descending.
    Each other term of a row or a reducer links its node to that of the term's monomial.
    """

    def __init__(self, rows: int, size: int, free: Array, links: tuple[Array, Array, Array]) -> None:
        self.rows, self.size, self.free, self._links = rows, size, free, links

    @functools.cached_property
    def _upwards(self) -> Recurrence:
        owners, monomials, terms = self._links
        return Recurrence(len(self.free), self.size, self.size - 1 - owners, self.size - 1 - monomials, terms)

    @functools.cached_property
    def _downwards(self) -> Recurrence:
        owners, monomials, terms = self._links
        return Recurrence(self.rows, self.size, monomials, owners, terms)

    def normal_forms(self, field: Residues, negated: Array, start: Array) -> Array:
        """Return that of each node, times a matrix, given the negated coefficients of the monic basis."""
        return self._upwards.solved(field, negated, start[::-1])[::-1]

    def remainders(self, field: Residues, negated: Array, mixture: Array | None = None) -> Array:
        """Return the negated remainders of the rows at the free monomials, or some combinations of them."""
        count = len(self.free)
        require("polynomial_bytes", 16 * count * (self.rows if mixture is None else len(mixture.T)), _WHAT)
        is_upwards = mixture is None and count < self.rows
        start = np.eye(min(count, self.rows), dtype=field.dtype) if mixture is None else mixture
        parts = np.array_split(start, 1 + self.size * start.shape[1] // _ENTRIES_AT_ONCE, axis=1)
        if is_upwards:
            return np.hstack([self.normal_forms(field, negated, part)[: self.rows].copy() for part in parts])
        return np.vstack([self._downwards.solved(field, negated, part)[-count:].T.copy() for part in parts])


def _ranges(starts: Array, lengths: Array) -> Array:
    """Join the runs of so many consecutive numbers from each start."""
    ends = np.cumsum(lengths)
    return np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1])


def _slots(keys: Array, table: Array) -> Array | None:
    """Find or put each key in a hash table, whose size is a power of 2; ``None`` if that is too full."""
    words = (keys % (2**63 - 25)).astype(np.int64) if keys.dtype == object else keys
    slots = words * -0x61C8864680B583EB
    slots >>= 65 - len(table).bit_length()
    slots &= len(table) - 1
    (missing,) = (table.take(slots) != keys).nonzero()
    for step in range(1, 30):
        if not len(missing):
            return slots
        at, wanted = slots[missing], keys[missing]
        is_empty = table.take(at) < 0
        table[at[is_empty]] = wanted[is_empty]
        missing = missing[table.take(at) != wanted]
        slots[missing] = slots[missing] + step & len(table) - 1
    return None


class Supports:
    """The monomials of a list of polynomials, term by term, each polynomial with its lead first.

    A monomial is packed with a bit field for each exponent: in one word while they fit, and else in one of
    Python's integers.
    """

    def __init__(self, order: TermOrder) -> None:
        self._forms = arrays.from_rows(weight_rows(order), order._size()).T
        self.leads = self._highest = np.zeros((0, order._size()), np.int64)
        self.keys, self.starts = np.zeros(0, np.int64), np.zeros(1, np.intp)
        self._masks = self._shifts = self._reached = np.zeros(order._size(), np.int64)
        self._table_size = 1 << 10

    def _make_room(self, exponents: Array) -> bool:
        """See that such exponents can be packed, and tell whether that changed the packing."""
        self._reached = np.maximum(self._reached, exponents.max(axis=0, initial=0))
        require("exponent", int(self._reached.max()), "the degree of a Gröbner basis")
        if (self._reached <= self._masks).all():
            return False
        keys, places = np.unique(self.keys, return_inverse=True)
        known, widths = self.unpacked(keys), np.array([int(each).bit_length() for each in self._reached])
        spare = 63 - int(widths.sum())
        widths += spare // len(widths) if spare >= 0 else 1
        self._masks = (1 << np.minimum(widths, 62)) - 1
        self._shifts = (np.cumsum(widths) - widths).astype(np.int64 if spare >= 0 else object)
        self.keys = self._packed(known)[places]
        return True

    def _packed(self, exponents: Array) -> Array:
        return exponents @ (1 << self._shifts)

    def unpacked(self, keys: Array) -> Array:
        return (keys[:, None] >> self._shifts & self._masks).astype(np.int64, copy=False)

    def append(self, monomials: Array, supports: Sequence[Array]) -> None:
        """Add polynomials that are not zero, each as the positions of its terms among some monomials."""
        if not supports:
            return
        self._make_room(monomials)
        self.__dict__.pop("_reducers", None)
        places, ends = np.concatenate(supports), np.cumsum(list(map(len, supports)))
        firsts = np.append(0, ends[:-1])
        self.keys = np.concatenate([self.keys, self._packed(monomials)[places]])
        self.starts = np.append(self.starts, self.starts[-1] + ends)
        self.leads = np.concatenate([self.leads, monomials[places[firsts]]])
        highest = np.maximum.reduceat(arrays.compact(monomials)[places], firsts)
        self._highest = np.concatenate([self._highest, highest])

    def append_dense(self, polynomials: Iterable[Dense]) -> None:
        known: dict[Exponents, int] = {}
        supports = [np.array([known.setdefault(key, len(known)) for key in f]) for f in polynomials]
        self.append(np.array(list(known), np.int64), supports)

    @functools.cached_property
    def _reducers(self) -> tuple[Array, arrays.DivisorTable]:
        """The positions of the elements with minimal leads, shortest first, and a table of those."""
        ranked = np.argsort(self.leads.sum(axis=1), kind="stable")
        leads = arrays.compact(self.leads[ranked])
        ranked = np.sort(ranked[arrays.DivisorTable(leads).first(leads) == np.arange(len(leads))])
        ranked = ranked[np.argsort(np.diff(self.starts)[ranked], kind="stable")]
        return ranked, arrays.DivisorTable(arrays.compact(self.leads[ranked]))

    def count_terms(self) -> int:
        """Count those of the elements with minimal leads."""
        return int(np.diff(self.starts)[self._reducers[0]].sum())

    def tails(self, positions: Sequence[int]) -> MacaulayMatrix:
        """Return the matrix whose rows are some elements without their leads."""
        return self._closure(np.array(positions), self.leads[positions], 1)

    def matrix(self, pairs: Collection[Pair], given: Sequence[Dense]) -> tuple[list[Pair], MacaulayMatrix]:
        """Return the matrix whose rows are given polynomials and then S-polynomials; and the pairs of those.

        Each side of a pair is paired with the reducer of its lcm. The terms of the given polynomials are
        numbered after all others.
        """
        count, (ranked, divisors) = len(self.leads), self._reducers
        lcms = np.array([lcm for lcm, _, _ in pairs], np.int64).reshape(-1, self.leads.shape[1])
        reducers = ranked[divisors.first(lcms)].tolist()
        rows = list({(lcm, at, k): 0 for (lcm, *both), k in zip(pairs, reducers) for at in both if at != k})
        self.append_dense(given)
        self._reducers = ranked, divisors
        positions = np.array([*range(count, len(self.leads)), *(at for _, at, _ in rows)])
        tops = np.array([*self.leads[count:].tolist(), *(lcm for lcm, _, _ in rows)])
        matrix = self._closure(positions, tops, 0)
        self.keys, self.starts = self.keys[: self.starts[count]], self.starts[: count + 1]
        self.leads, self._highest = self.leads[:count], self._highest[:count]
        return rows, matrix

    def _closure(self, positions: Array, tops: Array, skipped: int) -> MacaulayMatrix:
        """Collect all reducers that some rows need: symbolic preprocessing.

        The rows are the multiples of some elements that lead with ``tops``, less ``skipped`` first terms.
        It starts anew if the packing or the hash table is too small.
        """
        arguments, (ranked, divisors) = (positions, tops, skipped), self._reducers
        table, rows = np.full(self._table_size, -1, self.keys.dtype), len(positions)
        is_seen, owners = np.zeros(len(table), bool), len(table) + np.arange(rows)
        rounds, entries, reducible = [], 0, [np.zeros(0, np.intp)]
        while len(positions):
            factors = tops - self.leads[positions]
            if self._make_room(factors + self._highest[positions]):
                return self._closure(*arguments)
            starts = self.starts[positions] + skipped
            lengths = self.starts[positions + 1] - starts
            entries += int(lengths.sum())
            require("polynomial_bytes", _ENTRY_BYTES * entries, _WHAT)
            terms = _ranges(starts, lengths)
            slots = _slots(self.keys.take(terms) + np.repeat(self._packed(factors), lengths), table)
            is_taken = table >= 0
            if slots is None or 2 * np.count_nonzero(is_taken) > len(table):
                self._table_size *= 4
                return self._closure(*arguments)
            rounds.append((owners, lengths, slots.astype(np.int32), terms.astype(np.int32)))
            (fresh,), is_seen = (is_taken & ~is_seen).nonzero(), is_taken
            monomials = self.unpacked(table[fresh])
            found = divisors.first(arrays.compact(monomials))
            owners, positions, skipped = fresh[found >= 0], ranked[found[found >= 0]], 1
            tops = monomials[found >= 0]
            reducible.append(owners)
        (taken,), is_free = is_seen.nonzero(), is_seen.copy()
        is_free[np.concatenate(reducible)] = False
        monomials = self.unpacked(table[taken])
        order = np.lexsort([*-arrays.product(monomials, self._forms).T[::-1], is_free[taken]])
        nodes = np.empty(len(table) + rows, np.int32)
        nodes[taken[order]], nodes[len(table) :] = rows + np.arange(len(taken)), np.arange(rows)
        owners, lengths, slots, terms = map(np.concatenate, zip(*rounds))
        links = np.repeat(nodes[owners], lengths), nodes.take(slots), terms
        self._table_size = 1 << (8 * len(taken)).bit_length()
        return MacaulayMatrix(rows, rows + len(taken), monomials[order[sum(map(len, reducible)) :]], links)


class MatrixReducer:
    """A list of monic polynomials modulo a prime, by which many others are reduced at once."""

    def __init__(self, order: TermOrder, prime: int) -> None:
        self._field, self._supports = residues_modulo(prime), Supports(order)
        self._negated = self._field.array([])

    def _with(self, polynomials: Iterable[Dense]) -> Array:
        """Return the negated coefficients of the basis, and then those of more polynomials."""
        values = self._field.array([int(value) for f in polynomials for value in f.values()])
        return np.concatenate([self._negated, self._field.reduced(-values)])

    def load(self, basis: Sequence[Dense]) -> None:
        self._supports.append_dense(basis)
        field, rows = self._field, (self._field.array([list(map(int, f.values()))]) for f in basis)
        monic = (row[0] if row[0, 0] == 1 else field.echelon(row)[0][0] for row in rows)
        self._negated = field.reduced(-np.concatenate([self._negated, *monic]))

    def _dense(self, monomials: Array, rows: Iterable[tuple[Array, Array]]) -> list[Dense]:
        """Return polynomials, given the places of their terms among monomials, and negated coefficients."""
        keys = np.fromiter(map(tuple, monomials.tolist()), object, len(monomials))
        return [dict(zip(keys[own].tolist(), self._field.integers(-row))) for own, row in rows]

    @one_thread()
    def _remainders(self, matrix: MacaulayMatrix, negated: Array) -> list[Dense]:
        table = matrix.remainders(self._field, negated) if len(matrix.free) else np.zeros((matrix.rows, 0))
        return self._dense(matrix.free, ((row != 0, row[row != 0]) for row in table))

    def reduced(self, positions: Sequence[int]) -> list[Dense]:
        matrix, supports = self._supports.tails(positions), self._supports
        leads = map(tuple, supports.leads[positions].tolist())
        return [{lead: 1} | tail for lead, tail in zip(leads, self._remainders(matrix, self._negated))]

    def elements(self, positions: Sequence[int]) -> list[Dense]:
        keys, places = np.unique(self._supports.keys, return_inverse=True)
        parts = [slice(*self._supports.starts[at : at + 2]) for at in positions]
        return self._dense(self._supports.unpacked(keys), ((places[at], self._negated[at]) for at in parts))

    @one_thread()
    def extend(self, step: Step) -> list[Exponents]:
        _, pairs, given, most, is_wanted = step
        field, negated, (_, matrix) = self._field, self._with(given), self._supports.matrix(pairs, given)
        if not len(matrix.free):
            return []
        pivots: list[int] = []
        if most is not None and 1.3 * (most + _SPARE_ROWS) < min(matrix.rows, len(matrix.free)):
            # Random combinations of the rows span them all, if they reach a rank that the rows cannot pass.
            mixture = field.random(matrix.rows, most + _SPARE_ROWS)
            table, pivots, _ = field.echelon(matrix.remainders(field, negated, mixture))
        if len(pivots) != most:
            table, pivots, _ = field.echelon(matrix.remainders(field, negated))
        leads = list(map(tuple, matrix.free[pivots].tolist()))
        wanted = [at for at in np.argsort(pivots).tolist() if not is_wanted or is_wanted(leads[at])]
        table = table[wanted]
        self._supports.append(matrix.free, list(map(np.flatnonzero, table)))
        self._negated = np.concatenate([self._negated, field.reduced(-table[table != 0])])
        require("terms", self._supports.count_terms(), "a Gröbner basis")
        return [leads[at] for at in wanted]

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        given = [f for f in polynomials if f]
        found = iter(given and self._remainders(self._supports.matrix([], given)[1], self._with(given)))
        return [(f and next(found), 1) for f in polynomials]
