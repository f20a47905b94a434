"""The critical pairs of binomials, for many new elements at once.

A binomial is its two exponent vectors, the lead first. Three kinds of pair are left out: those whose leads
share no variable; those whose lcm is a multiple of another lcm of the later element (Gebauer and Möller,
J. Symbolic Comput. 6, 1988); and in a lattice ideal those whose tails share a variable that is no unit,
since the S-binomial is then a multiple of one of lower degree (Hemmecke and Malkin,
J. Symbolic Comput. 44, 2009).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from polykern.toric import whole_arrays
from polykern.toric.budget import Budget
from polykern.toric.whole_arrays import Array

_PAIRS_AT_ONCE, _ENTRIES_AT_ONCE = 1 << 16, 1 << 20
_LARGEST_LEVEL = (1 << 15) - 1
# About the work that one pair costs if it is reduced.
_WORK_OF_A_PAIR = 4


def least_work(old: int, new: int) -> int:
    """Return work that the pairs of some new elements are sure to take."""
    return new * (old + new // 2) // 200


def s_binomials(basis: Array, start: int, cancelling: Array, budget: Budget) -> Iterator[Array]:
    """Yield the S-binomials of each element from ``start`` on with the earlier ones.

    ``cancelling`` marks the variables that rule out a pair whose tails share one.
    """
    budget.expect(least_work(start, len(basis) - start))
    budget.spend(150 + whole_arrays.weight(basis) // 100)
    basis = whole_arrays.narrowed(basis, 2)
    leads, tails = basis[:, 0], basis[:, 1]
    lead_sets, tail_sets = whole_arrays.bit_sets(leads > 0), whole_arrays.bit_sets((tails > 0) & cancelling)
    packed, step = _Packed(leads), 1 + _PAIRS_AT_ONCE // len(basis)
    most = 1 + _ENTRIES_AT_ONCE // (basis.shape[2] * whole_arrays.entry_bytes(basis))
    for low in range(start, len(basis), step):
        high = min(low + step, len(basis))
        earlier = np.arange(high) < np.arange(low, high)[:, None]
        wanted = earlier & ~whole_arrays.disjoint(lead_sets[:, low:high], lead_sets[:, :high])
        wanted &= whole_arrays.disjoint(tail_sets[:, low:high], tail_sets[:, :high])
        budget.spend(40 + wanted.size * len(lead_sets) // 200)
        packed.sieve(low, earlier, wanted, budget)
        later, other = np.nonzero(wanted)
        for at in range(0, len(later), most):
            first, second = basis[low + later[at : at + most]], basis[other[at : at + most]]
            lcm = np.maximum(first[:, 0], second[:, 0])
            budget.spend(30 + whole_arrays.weight(first) // 200)
            yield np.stack([lcm - each[:, 0] + each[:, 1] for each in (first, second)], axis=1)


class _Packed:
    """Leads in a few words: a bit field for each exponent, with a spare top bit that catches a borrow."""

    def __init__(self, leads: Array) -> None:
        leads = leads[:, (leads != 0).any(axis=0)]
        if whole_arrays.largest(leads) > _LARGEST_LEVEL:
            # Whether one lcm divides another depends only on the order of the exponents.
            leads = np.array([np.unique(column, return_inverse=True)[1] for column in leads.T]).T
        self._columns = np.ascontiguousarray(whole_arrays.narrowed(leads, leads.shape[1] + 1).T)
        self._bits = whole_arrays.largest(leads).bit_length()
        shifts = np.arange(0, 63 - self._bits, self._bits + 1)
        self._guards = int((1 << (shifts + self._bits)).sum())
        parts = (leads[:, at : at + len(shifts)] for at in range(0, leads.shape[1], len(shifts)))
        self._words = [part.astype(np.int64) @ (1 << shifts[: part.shape[1]]) for part in parts]

    def _excess(self, own: Array, other: Array) -> Array:
        """Return the lcm of packed monomials, divided by the other one."""
        difference = (own | self._guards) - other
        positive = difference & self._guards
        return difference & (positive - (positive >> self._bits))

    def sieve(self, low: int, earlier: Array, wanted: Array, budget: Budget) -> None:
        """Strike from ``wanted`` pairs whose lcm is a multiple of another in their row, while that pays.

        Row i of both tables is about the element ``low + i``. A round takes the least lcm left in each row.
        """
        high = earlier.shape[1]
        cost = 100 + earlier.size * (len(self._columns) + 40 * len(self._words)) // 2000
        if _WORK_OF_A_PAIR * np.count_nonzero(wanted) < 2 * cost:
            return
        budget.spend(cost)
        columns = self._columns[:, :high]
        degrees = np.maximum(columns[:, low:, None], columns[:, None]).sum(axis=0, dtype=columns.dtype)
        places, flags = np.flatnonzero(earlier & wanted.any(axis=1)[:, None]), wanted.reshape(-1)
        shift = earlier.size.bit_length()
        ranks = (degrees.ravel()[places].astype(np.int64) << shift) + places
        excess = [self._excess(word[:high], word[low:high, None]).ravel() for word in self._words]
        left, credit = [each[places] for each in excess], 3 * cost
        while len(ranks) and credit > 0:
            places = ranks & ((1 << shift) - 1)
            counts = np.diff(np.searchsorted(places, np.arange(len(earlier) + 1) * high))
            counts = counts[counts > 0]
            heads = np.minimum.reduceat(ranks, np.cumsum(counts) - counts) & ((1 << shift) - 1)
            borrows = np.zeros(len(ranks), np.int64)
            for own, whole in zip(left, excess):
                borrows |= own - np.repeat(whole[heads], counts)
            stays = (borrows & self._guards) != 0
            gone, kept = places[~stays], flags[heads]
            struck = np.count_nonzero(flags[gone]) - np.count_nonzero(kept)
            flags[gone], flags[heads] = False, kept
            work = 50 + len(ranks) * (2 + len(left)) // 200
            budget.spend(work)
            credit = min(3 * cost, credit + _WORK_OF_A_PAIR * int(struck) - work)
            ranks, left = ranks[stays], [each[stays] for each in left]
