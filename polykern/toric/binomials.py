"""Gröbner bases of the ideals of monomials and of differences of two monomials, with elimination.

A generator is a list of one or two exponent vectors, and so is an element of a basis, its lead first.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from polykern.toric import buchberger, lattices
from polykern.toric.arrays import Array, Rows, compact, from_rows, norms
from polykern.toric.buchberger import as_binomials, as_vectors, cost_order
from polykern.toric.markov import Fibres
from polykern.toric.meter import BasisMeter

# More generators than this are not worth a reduction of their lattice.
_MOST_REDUCED = 200


def groebner_basis(generators: Sequence[Rows], order: Rows, meter: BasisMeter) -> list[Rows]:
    """Return the reduced basis in an order, largest first."""
    if any(len(terms) == 1 for terms in generators):
        return _with_monomials(generators, order, meter)
    given = _array(generators)
    is_lattice = _is_lattice_ideal(given)
    if is_lattice and len(given) <= _MOST_REDUCED:
        short = from_rows(lattices.reduced(as_vectors(given).tolist(), meter), given.shape[2])
        given = np.concatenate([as_binomials(short), given])
    return buchberger.largest_first(buchberger.reduced_basis(given, order, meter, is_lattice), order)


def elimination_basis(generators: Sequence[Rows], count: int, meter: BasisMeter) -> list[Rows]:
    """Return the reduced basis, in degrevlex, of the part of an ideal without the first ``count`` variables.

    That part of a lattice ideal is the ideal of the vectors that are 0 there, which needs no elimination.
    """
    width = len(generators[0][0]) - count
    graded = cost_order([1] * width)
    is_few = len(generators) <= _MOST_REDUCED and min(map(len, generators)) == 2
    if is_few and _is_lattice_ideal(given := _array(generators)):
        whole = lattices.reduced(as_vectors(given).tolist(), meter)
        inner = [row[count:] for row in lattices.vanishing(whole, range(count), meter)]
        moves = Fibres(inner, width, meter).moves(meter)
        found = buchberger.largest_first(
            buchberger.reduced_basis(as_binomials(moves), graded, meter, is_lattice=True), graded
        )
        return [[[0] * count + term for term in terms] for terms in found]
    order = [[1] * count + [0] * width, *([0] * count + row for row in graded)]
    order += [row + [0] * width for row in cost_order([1] * count)]
    return [terms for terms in groebner_basis(generators, order, meter) if not any(terms[0][:count])]


def _array(generators: Sequence[Rows]) -> Array:
    return compact(np.array(generators, object))


def _is_lattice_ideal(binomials: Array) -> bool:
    """Tell whether it is evident that no variable is a zero divisor.

    A generator that defines a variable, as x - t^3 or s*x - t for a unit s, may go if no other has that
    variable. It is evident if only relations among units are left.
    """
    left = binomials[:, :, ~buchberger.units_of(binomials)]
    left = left[(left != 0).any(axis=(1, 2))]
    while len(left):
        is_lone = np.count_nonzero(left, axis=(0, 1)) == 1
        defines = ((norms(left) == 1) & ((left != 0) & is_lone).any(axis=2)).any(axis=1)
        if not defines.any():
            return False
        left = left[~defines]
    return True


def _with_monomials(generators: Sequence[Rows], order: Rows, meter: BasisMeter) -> list[Rows]:
    """Let a last variable z stand for 0: a monomial m becomes m - z, and z absorbs every variable."""
    width = len(order[0])
    if any(len(terms) == 1 and not any(terms[0]) for terms in generators):
        return [[[0] * width]]
    *variables, zero = lattices.units(width + 1)
    given = [[*([*term, 0] for term in terms), zero][:2] for terms in generators]
    given += [[[*unit[:-1], 1], zero] for unit in variables] + [[[0] * width + [2], zero]]
    wider = [*([*row, 0] for row in order), zero]
    found = buchberger.largest_first(
        buchberger.reduced_basis(_array(given), wider, meter, has_zero=True), wider
    )
    if [zero, [0] * (width + 1)] in found:
        return [[[0] * width]]
    return [[term[:-1] for term in terms if not term[-1]] for terms in found if not terms[0][-1]]
