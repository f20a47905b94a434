"""Gröbner bases of the ideals of monomials and of differences of two monomials, with elimination.

A generator is a list of one or two exponent vectors, and so is an element of a basis, its lead first.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from polykern.toric import lattices, whole_arrays
from polykern.toric.buchberger import as_binomials, as_vectors, cost_order, reduced_basis, units_of
from polykern.toric.budget import Budget
from polykern.toric.markov import Fibres
from polykern.toric.whole_arrays import Array, Rows

# More generators than this are not worth a reduction of their lattice.
_MOST_REDUCED = 200


def basis(generators: Sequence[Rows], order: Rows, budget: Budget) -> list[Rows]:
    """Return the reduced basis in an order, largest first."""
    if any(len(terms) == 1 for terms in generators):
        return _with_monomials(generators, order, budget)
    given = _array(generators)
    is_lattice = _is_lattice_ideal(given)
    if is_lattice and len(given) <= _MOST_REDUCED:
        short = whole_arrays.from_rows(lattices.reduced(as_vectors(given).tolist(), budget), given.shape[2])
        given = np.concatenate([as_binomials(short), given])
    return largest_first(reduced_basis(given, order, budget, is_lattice), order)


def eliminated(generators: Sequence[Rows], count: int, budget: Budget) -> list[Rows]:
    """Return the reduced basis, in degrevlex, of the part of an ideal without the first ``count`` variables.

    That part of a lattice ideal is the ideal of the vectors that are 0 there, which needs no elimination.
    """
    width = len(generators[0][0]) - count
    graded = cost_order([1] * width)
    if (
        len(generators) <= _MOST_REDUCED
        and min(map(len, generators)) == 2
        and _is_lattice_ideal(given := _array(generators))
    ):
        whole = lattices.reduced(as_vectors(given).tolist(), budget)
        inner = [row[count:] for row in lattices.vanishing(whole, range(count), budget)]
        moves = Fibres(inner, width, budget).moves(budget)
        found = largest_first(reduced_basis(as_binomials(moves), graded, budget, is_lattice=True), graded)
        return [[[0] * count + term for term in terms] for terms in found]
    order = [[1] * count + [0] * width, *([0] * count + row for row in graded)]
    order += [row + [0] * width for row in cost_order([1] * count)]
    return [terms for terms in basis(generators, order, budget) if not any(terms[0][:count])]


def largest_first(binomials: Array, order: Rows) -> list[Rows]:
    """List binomials by their leads."""
    if not len(binomials):
        return []
    values = whole_arrays.product(binomials[:, 0], whole_arrays.from_rows(order, binomials.shape[2]).T)
    return list(binomials[np.lexsort(-values.T[::-1])].tolist())


def _array(generators: Sequence[Rows]) -> Array:
    return whole_arrays.narrowed(np.array(generators, object))


def _is_lattice_ideal(binomials: Array) -> bool:
    """Tell whether it is evident that no variable is a zero divisor.

    A generator that defines a variable, as x - t^3 or s*x - t for a unit s, may go if no other has that
    variable. It is evident if only relations among units are left.
    """
    left = binomials[:, :, ~units_of(binomials)]
    left = left[(left != 0).any(axis=(1, 2))]
    while len(left):
        is_lone = np.count_nonzero(left, axis=(0, 1)) == 1
        defines = ((whole_arrays.norms(left) == 1) & ((left != 0) & is_lone).any(axis=2)).any(axis=1)
        if not defines.any():
            return False
        left = left[~defines]
    return True


def _with_monomials(generators: Sequence[Rows], order: Rows, budget: Budget) -> list[Rows]:
    """Let a last variable z stand for 0: a monomial m becomes m - z, and z absorbs every variable."""
    width = len(order[0])
    if any(len(terms) == 1 and not any(terms[0]) for terms in generators):
        return [[[0] * width]]
    *variables, zero = lattices.units(width + 1)
    given = [[*([*term, 0] for term in terms), zero][:2] for terms in generators]
    given += [[[*unit[:-1], 1], zero] for unit in variables] + [[[0] * width + [2], zero]]
    wider = [*([*row, 0] for row in order), zero]
    found = largest_first(reduced_basis(_array(given), wider, budget, has_zero=True), wider)
    if [zero, [0] * (width + 1)] in found:
        return [[[0] * width]]
    return [[term[:-1] for term in terms if not term[-1]] for terms in found if not terms[0][-1]]
