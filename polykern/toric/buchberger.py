"""Buchberger's algorithm on differences of two monomials, a batch of pairs at a time.

A list of such binomials is an array with two exponent vectors for each. An order is a matrix of linear forms,
which are compared in turn. It need only be a well-order among the monomials that the ideal makes equal.
"""

from __future__ import annotations

import numpy as np

from polykern.toric import whole_arrays
from polykern.toric.budget import Budget
from polykern.toric.dividing_vectors import Divisors
from polykern.toric.pairs import s_binomials
from polykern.toric.rewriting import Rules
from polykern.toric.whole_arrays import Array, Rows

# A batch is this share of what waits, within these sizes.
_SHARE, _LEAST_BATCH, _ENTRIES_AT_ONCE = 3, 128, 1 << 20
# Copies of the basis and of what waits that are alive at once; and the bytes of a lead's entry in the tables.
_COPIES, _TABLE_BYTES = 4, 128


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


def units_of(binomials: Array) -> Array:
    """Mark the variables that are units modulo binomials: if all of one side are, so are all of the other."""
    occurs, found = binomials > 0, np.zeros(binomials.shape[2], bool)
    while True:
        has_unit_side = (~(occurs & ~found).any(axis=2)).any(axis=1)
        more = occurs[has_unit_side].any(axis=(0, 1))
        if (more == found).all():
            return found
        found = more


def _lead_first(binomials: Array, order: Array, budget: Budget) -> Array:
    vectors = as_vectors(binomials)
    signs = whole_arrays.leading_signs(whole_arrays.product(vectors, order[:1].T))
    tied = vectors[signs == 0]
    budget.spend(
        100 + (len(vectors) * whole_arrays.weight(order[0]) + whole_arrays.weight(tied) * len(order)) // 500
    )
    if len(tied):
        signs[signs == 0] = whole_arrays.leading_signs(
            whole_arrays.product(tied, whole_arrays.narrowed(order[1:]).T)
        )
    return np.where(signs[:, None, None] > 0, binomials, binomials[:, ::-1])


def _lowest(waiting: Array) -> tuple[Array, Array]:
    """Split off the binomials of the lowest degrees."""
    most = 1 + _ENTRIES_AT_ONCE // (waiting.shape[2] * whole_arrays.entry_bytes(waiting))
    count = min(max(_LEAST_BATCH, len(waiting) // _SHARE), most)
    if len(waiting) <= count:
        return waiting, waiting[:0]
    order = np.argsort(whole_arrays.norms(waiting.reshape(len(waiting), -1)), kind="stable")
    return waiting[order[:count]], waiting[order[count:]]


def _cancelled(binomials: Array) -> Array:
    return binomials - binomials.min(axis=1, keepdims=True)


def reduced_basis(
    generators: Array, order: Rows, budget: Budget, is_lattice: bool = False, has_zero: bool = False
) -> Array:
    """Return the reduced Gröbner basis, each binomial with its lead first.

    ``is_lattice`` promises that the generators generate a lattice ideal, where common factors cancel.
    ``has_zero`` promises that the last variable absorbs every other, as 0 does.
    """
    if not len(generators):
        return generators
    width, basis, waiting = generators.shape[2], generators[:0], generators
    forms = whole_arrays.from_rows(order, width)
    cancelling = ~units_of(generators) if is_lattice else np.zeros(width, bool)
    cancelling[-1] |= has_zero
    rules = Rules(basis, budget)
    while len(waiting):
        budget.spend(200 + whole_arrays.weight(waiting) // 200)
        batch, waiting = _lowest(waiting)
        batch = rules.normal_forms(batch.reshape(-1, width)).reshape(-1, 2, width)
        batch = batch[(batch[:, 0] != batch[:, 1]).any(axis=1)]
        if not len(batch):
            continue
        batch = _lead_first(_cancelled(batch) if is_lattice else batch, forms, budget)
        batch = batch[
            list(
                {key: at for at, key in enumerate(whole_arrays.keys(batch.reshape(len(batch), -1)))}.values()
            )
        ]
        degrees = whole_arrays.norms(batch)
        batch = batch[np.lexsort([degrees[:, 1], degrees[:, 0]])]
        # Leads stay minimal: a binomial whose lead is not goes back to be reduced.
        is_new = Divisors(batch[:, 0], budget).first(batch[:, 0]) == np.arange(len(batch))
        stays = Divisors(batch[is_new, 0], budget).first(basis[:, 0]) < 0
        parts = [waiting, batch[~is_new], basis[~stays]]
        basis = whole_arrays.narrowed(np.concatenate([basis[stays], batch[is_new]]))
        size = (_COPIES * basis.size * whole_arrays.entry_bytes(basis)) + basis[:, 0].size * min(
            _TABLE_BYTES, whole_arrays.largest(basis)
        )
        size += _COPIES * waiting.size * whole_arrays.entry_bytes(waiting)
        budget.hold(len(basis), size)
        for part in s_binomials(basis, int(stays.sum()), cancelling, budget):
            parts.append(_cancelled(part) if is_lattice else part)
            size += _COPIES * part.size * whole_arrays.entry_bytes(part)
            budget.hold(len(basis), size)
        waiting, rules = whole_arrays.narrowed(np.concatenate(parts)), Rules(basis, budget)
    return np.stack([basis[:, 0], rules.normal_forms(basis[:, 1])], axis=1)
