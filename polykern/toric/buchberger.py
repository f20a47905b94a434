"""Buchberger's algorithm on differences of two monomials, a batch of pairs at a time.

A list of such binomials is an array with two exponent vectors for each, the lead first. An order is a matrix
of linear forms, which are compared in turn. It need only be a well-order among the monomials that the ideal
makes equal.

Three kinds of critical pair are left out: those whose leads share no variable; those whose lcm is a multiple
of another lcm of the later element (Gebauer and Möller, J. Symbolic Comput. 6, 1988); and in a lattice ideal
those whose tails share a variable that is no unit, since the S-binomial is then a multiple of one of lower
degree (Hemmecke and Malkin, J. Symbolic Comput. 44, 2009).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from polykern.toric import arrays
from polykern.toric.arrays import Array, DivisorTable, Rows
from polykern.toric.meter import BasisMeter

# A batch is this share of what waits, within these sizes.
_SHARE, _LEAST_BATCH = 3, 128
# Copies of the basis and of what waits that are alive at once; and the bytes of a lead's entry in the tables.
_COPIES, _TABLE_BYTES = 4, 128
# After so many steps, a monomial looks for a rule that fits it many times.
_PLAIN_STEPS = 6
_PAIRS_AT_ONCE = 1 << 16
_LARGEST_LEVEL = (1 << 15) - 1
# About the work that one pair costs if it is reduced.
_WORK_OF_A_PAIR = 4


def as_binomials(vectors: Array) -> Array:
    """Split vectors into their positive and their negative parts."""
    return np.stack([np.maximum(vectors, 0), np.maximum(-vectors, 0)], axis=1)


def as_vectors(binomials: Array) -> Array:
    """Return each lead's exponents less the tail's."""
    return binomials[:, 0] - binomials[:, 1]


def cost_order(costs: list[int]) -> Rows:
    """Return the order by some costs, whose ties go to degrevlex."""
    count = len(costs)
    return [costs, *([1] * kept + [0] * (count - kept) for kept in range(count, 0, -1))]


def largest_first(binomials: Array, order: Rows) -> list[Rows]:
    """List binomials by their leads."""
    if not len(binomials):
        return []
    values = arrays.product(binomials[:, 0], arrays.from_rows(order, binomials.shape[2]).T)
    return list(binomials[np.lexsort(-values.T[::-1])].tolist())


def units_of(binomials: Array) -> Array:
    """Mark the variables that are units modulo binomials: if all of one side are, so are all of the other."""
    occurs, found = binomials > 0, np.zeros(binomials.shape[2], bool)
    while True:
        has_unit_side = (~(occurs & ~found).any(axis=2)).any(axis=1)
        more = occurs[has_unit_side].any(axis=(0, 1))
        if (more == found).all():
            return found
        found = more


def _lead_first(binomials: Array, order: Array, meter: BasisMeter) -> Array:
    vectors = as_vectors(binomials)
    signs = arrays.leading_signs(arrays.product(vectors, order[:1].T))
    tied = vectors[signs == 0]
    meter.spend(
        100 + (len(vectors) * arrays.nanoseconds(order[0]) + arrays.nanoseconds(tied) * len(order)) // 500
    )
    if len(tied):
        signs[signs == 0] = arrays.leading_signs(arrays.product(tied, arrays.compact(order[1:]).T))
    return np.where(signs[:, None, None] > 0, binomials, binomials[:, ::-1])


def _lowest(waiting: Array) -> tuple[Array, Array]:
    """Split off the binomials of the lowest degrees."""
    count = min(max(_LEAST_BATCH, len(waiting) // _SHARE), arrays.batch_size(waiting))
    if len(waiting) <= count:
        return waiting, waiting[:0]
    order = np.argsort(arrays.norms(waiting.reshape(len(waiting), -1)), kind="stable")
    return waiting[order[:count]], waiting[order[count:]]


def _cancelled(binomials: Array) -> Array:
    return binomials - binomials.min(axis=1, keepdims=True)


def reduced_basis(
    generators: Array, order: Rows, meter: BasisMeter, is_lattice: bool = False, has_zero: bool = False
) -> Array:
    """Return the reduced Gröbner basis, each binomial with its lead first.

    ``is_lattice`` promises that the generators generate a lattice ideal, where common factors cancel.
    ``has_zero`` promises that the last variable absorbs every other, as 0 does.
    """
    if not len(generators):
        return generators
    width, basis, waiting = generators.shape[2], generators[:0], generators
    forms = arrays.from_rows(order, width)
    cancelling = ~units_of(generators) if is_lattice else np.zeros(width, bool)
    cancelling[-1] |= has_zero
    rules = Rewriting(basis, meter)
    while len(waiting):
        meter.spend(200 + arrays.nanoseconds(waiting) // 200)
        batch, waiting = _lowest(waiting)
        batch = rules.normal_forms(batch.reshape(-1, width)).reshape(-1, 2, width)
        batch = batch[(batch[:, 0] != batch[:, 1]).any(axis=1)]
        if not len(batch):
            continue
        batch = _lead_first(_cancelled(batch) if is_lattice else batch, forms, meter)
        batch = batch[
            list({key: at for at, key in enumerate(arrays.keys(batch.reshape(len(batch), -1)))}.values())
        ]
        degrees = arrays.norms(batch)
        batch = batch[np.lexsort([degrees[:, 1], degrees[:, 0]])]
        # Leads stay minimal: a binomial whose lead is not goes back to be reduced.
        is_new = DivisorTable(batch[:, 0], meter.spend).first(batch[:, 0]) == np.arange(len(batch))
        stays = DivisorTable(batch[is_new, 0], meter.spend).first(basis[:, 0]) < 0
        parts = [waiting, batch[~is_new], basis[~stays]]
        basis = arrays.compact(np.concatenate([basis[stays], batch[is_new]]))
        size = _COPIES * (basis.size * arrays.entry_bytes(basis) + waiting.size * arrays.entry_bytes(waiting))
        size += basis[:, 0].size * min(_TABLE_BYTES, arrays.largest(basis))
        meter.hold(len(basis), size)
        for part in s_binomials(basis, int(stays.sum()), cancelling, meter):
            parts.append(_cancelled(part) if is_lattice else part)
            size += _COPIES * part.size * arrays.entry_bytes(part)
            meter.hold(len(basis), size)
        waiting, rules = arrays.compact(np.concatenate(parts)), Rewriting(basis, meter)
    return np.stack([basis[:, 0], rules.normal_forms(basis[:, 1])], axis=1)


class Rewriting:
    """Binomials, each as its lead and its tail, by which many monomials are reduced at once."""

    def __init__(self, basis: Array, meter: BasisMeter) -> None:
        self._leads, self._steps = basis[:, 0], basis[:, 0] - basis[:, 1]
        self._divisors, self._meter = DivisorTable(self._leads, meter.spend), meter
        self._largest = arrays.largest(basis)
        meter.spend(30 + arrays.nanoseconds(basis) // 300)

    def normal_forms(self, monomials: Array, stop_at_leads: bool = False) -> Array:
        """Reduce monomials as far as they go; or else only until they are leads themselves.

        A rule is applied as often as it fits. Two rules may still take turns in small steps, so a monomial
        that goes on for long seeks its rule for its exponents shifted right: further after each success,
        and less far after a failure. So huge exponents fall by a share at each step.
        """
        result, places, rounds = monomials.copy(), np.arange(len(monomials)), 0
        shifts = np.zeros(len(monomials), np.int64)
        while len(places):
            rounds += 1
            is_long = rounds > _PLAIN_STEPS
            rules = self._divisors.first(monomials >> shifts[:, None] if is_long else monomials)
            (fitting,) = np.nonzero(rules >= 0)
            moved, has_moved = self._applied(monomials[fitting], rules[fitting], stop_at_leads)
            monomials = monomials.astype(np.result_type(monomials, moved))
            result = result.astype(np.result_type(result, moved), copy=False)
            monomials[fitting] = result[places[fitting]] = moved
            goes_on = shifts > 0
            goes_on[fitting] = has_moved
            if is_long:
                shifts = np.where(rules >= 0, shifts + 1, shifts - 1 - shifts // 8)
            monomials, places, shifts = monomials[goes_on], places[goes_on], shifts[goes_on]
        return arrays.compact(result)

    def _applied(self, monomials: Array, rules: Array, stop_at_leads: bool) -> tuple[Array, Array]:
        """Apply to each monomial its rule; tell also whether that changed it."""
        reach = arrays.largest(monomials)
        kind = arrays.type_for((reach + 2) * (self._largest + 1))
        monomials, steps = monomials.astype(kind), self._steps[rules].astype(kind)
        spare = monomials - self._leads[rules].astype(kind)
        self._meter.spend(80 + arrays.nanoseconds(monomials) // 80)
        times = np.where(steps > 0, spare // np.maximum(steps, 1), reach).min(axis=1, keepdims=True)
        is_last = (spare == times * steps).all(axis=1, keepdims=True) if stop_at_leads else np.False_
        times = times + ~is_last
        return arrays.compact(monomials - times * steps), times[:, 0] > 0


def s_binomials(basis: Array, start: int, cancelling: Array, meter: BasisMeter) -> Iterator[Array]:
    """Yield the S-binomials of each element from ``start`` on with the earlier ones.

    ``cancelling`` marks the variables that rule out a pair whose tails share one.
    """
    meter.expect((len(basis) - start) * (len(basis) + start) // 400)
    meter.spend(150 + arrays.nanoseconds(basis) // 100)
    basis = arrays.compact(basis, 2)
    leads, tails = basis[:, 0], basis[:, 1]
    lead_sets, tail_sets = arrays.bit_sets(leads > 0), arrays.bit_sets((tails > 0) & cancelling)
    packed, step = _Packed(leads), 1 + _PAIRS_AT_ONCE // len(basis)
    most = arrays.batch_size(basis)
    for low in range(start, len(basis), step):
        high = min(low + step, len(basis))
        earlier = np.arange(high) < np.arange(low, high)[:, None]
        wanted = earlier & ~arrays.disjoint(lead_sets[:, low:high], lead_sets[:, :high])
        wanted &= arrays.disjoint(tail_sets[:, low:high], tail_sets[:, :high])
        meter.spend(40 + wanted.size * len(lead_sets) // 200)
        packed.sieve(low, earlier, wanted, meter)
        later, other = np.nonzero(wanted)
        for at in range(0, len(later), most):
            first, second = basis[low + later[at : at + most]], basis[other[at : at + most]]
            lcm = np.maximum(first[:, 0], second[:, 0])
            meter.spend(30 + arrays.nanoseconds(first) // 200)
            yield np.stack([lcm - each[:, 0] + each[:, 1] for each in (first, second)], axis=1)


class _Packed:
    """Leads in a few words: a bit field for each exponent, with a spare top bit that catches a borrow."""

    def __init__(self, leads: Array) -> None:
        leads = leads[:, (leads != 0).any(axis=0)]
        if arrays.largest(leads) > _LARGEST_LEVEL:
            # Whether one lcm divides another depends only on the order of the exponents.
            leads = np.array([np.unique(column, return_inverse=True)[1] for column in leads.T]).T
        self._columns = np.ascontiguousarray(arrays.compact(leads, leads.shape[1] + 1).T)
        self._bits = arrays.largest(leads).bit_length()
        shifts = np.arange(0, 63 - self._bits, self._bits + 1)
        self._guards = int((1 << (shifts + self._bits)).sum())
        parts = (leads[:, at : at + len(shifts)] for at in range(0, leads.shape[1], len(shifts)))
        self._words = [part.astype(np.int64) @ (1 << shifts[: part.shape[1]]) for part in parts]

    def _excess(self, own: Array, other: Array) -> Array:
        """Return the lcm of packed monomials, divided by the other one."""
        difference = (own | self._guards) - other
        positive = difference & self._guards
        return difference & (positive - (positive >> self._bits))

    def sieve(self, low: int, earlier: Array, wanted: Array, meter: BasisMeter) -> None:
        """Strike from ``wanted`` pairs whose lcm is a multiple of another in their row, while that pays.

        Row i of both tables is about the element ``low + i``. A round takes the least lcm left in each row.
        """
        high = earlier.shape[1]
        cost = 100 + earlier.size * (len(self._columns) + 40 * len(self._words)) // 2000
        if _WORK_OF_A_PAIR * np.count_nonzero(wanted) < 2 * cost:
            return
        meter.spend(cost)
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
            meter.spend(work)
            credit = min(3 * cost, credit + _WORK_OF_A_PAIR * int(struck) - work)
            ranks, left = ranks[stays], [each[stays] for each in left]
