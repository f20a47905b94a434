"""Markov bases by project-and-lift, and the integer programs that they solve.

A *fibre* is the set of the points without a negative entry in one coset of a lattice. A Markov basis is a set
of moves that connects every fibre; as binomials, they generate the lattice ideal (Hemmecke and Malkin,
J. Symbolic Comput. 44, 2009). A Gröbner basis for an order that compares costs first has an improving move at
every point that is not the best of its fibre, so the normal form of any point is optimal (Conti and Traverso,
AAECC-9, 1991).
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from polykern.certificates.question import bits
from polykern.core.errors import InputError
from polykern.engine.integer_matrices import nearest, projection
from polykern.toric import buchberger, lattices
from polykern.toric.arrays import Array, Rows, from_rows, in_order, norms
from polykern.toric.buchberger import Rewriting, as_binomials, as_vectors, cost_order
from polykern.toric.lattices import LatticeTableau
from polykern.toric.meter import BasisMeter

# The lifts whose work is foreseen.
_LOOKAHEAD = 12


def _raised(point: list[int], ray: list[int], columns: Sequence[int], least: int) -> list[int]:
    """Add a ray, which is positive in some columns, until the point is at least ``least`` there."""
    times = max([0, *(-((point[at] - least) // ray[at]) for at in columns)])
    return [entry + times * step for entry, step in zip(point, ray)]


def _short_positive(basis: Rows, ray: list[int], columns: Sequence[int]) -> list[int]:
    """Return the factors of a short vector of the lattice that is positive in some columns, as a ray is."""
    factors, _ = projection(basis, ray)
    for shift in range(bits(factors), -1, -1):
        rounded = [nearest(factor, 1 << shift) for factor in factors]
        (vector,) = lattices.combined([rounded], basis)
        if all(vector[at] > 0 for at in columns):
            break
    divisor = math.gcd(*rounded)
    return [factor // divisor for factor in rounded]


class _Lifts:
    """The moves for a lattice whose fibres are finite, found while ever more variables must be at least 0.

    The first variables can all grow together, so a basis and one positive vector connect their fibres. For
    each other variable, the Gröbner basis that maximizes it leads from every point to one end without
    lowering it, and so connects the fibres once that variable has a sign too.
    """

    def __init__(self, basis: Rows, meter: BasisMeter) -> None:
        width, tableau = len(basis[0]), LatticeTableau(basis, meter)
        signed, inner = list(tableau.free), tableau.table.astype(object).sum(axis=0).tolist()
        for column in sorted(set(range(width)).difference(signed)):
            if ray := tableau.ray(column, signed, meter):
                inner = _raised(inner, ray, [column], tableau.index + abs(inner[column]))
                signed.append(column)
        self._first, self._tableau = list(signed), copy.deepcopy(tableau)
        (self._positive,) = lattices.combined([_short_positive(basis, inner, signed)], basis)
        moves = from_rows([*basis, self._positive], width)
        #: For each further variable: the columns that had signs before, and the Gröbner basis in those.
        self._stages: list[tuple[int, list[int], Array]] = []
        while len(signed) < width:
            nonzeros = np.count_nonzero(moves, axis=0)
            column = min(set(range(width)).difference(signed), key=lambda at: (nonzeros[at], at))
            meter.stage = f"variable {len(signed) + 1} of {width}"
            found = as_binomials(moves[:0, signed])
            if nonzeros[column]:
                tableau.ray(column, signed, meter)
                costs = dict(zip(tableau.free, (-tableau.table[:, column]).tolist()))
                order = cost_order([costs.get(at, 0) for at in signed])
                before = meter.spent
                found = buchberger.reduced_basis(
                    as_binomials(moves[:, signed]), order, meter, is_lattice=True
                )
                moves = self._completed(as_vectors(found), signed, meter)
                # Lifts seldom get cheaper.
                meter.expect((meter.spent - before) * min(width - len(signed), _LOOKAHEAD) // 2)
            self._stages.append((column, list(signed), found))
            signed.append(column)
        #: A reduced Gröbner basis, in an order that maximizes the last variable.
        self.moves = moves

    def _completed(self, entries: Array, signed: list[int], meter: BasisMeter) -> Array:
        return self._tableau.completed(entries[:, [signed.index(at) for at in self._tableau.free]], meter)

    def point(self, start: list[int], meter: BasisMeter) -> list[int] | None:
        """Return a point of the fibre of an integer vector, or ``None`` if the fibre is empty."""
        point = _raised(start, self._positive, self._first, 0)
        for column, signed, basis in self._stages:
            if point[column] < 0:
                seen = from_rows([[point[at] for at in signed]], len(signed))
                (move,) = self._completed(Rewriting(basis, meter).normal_forms(seen) - seen, signed, meter)
                point = [entry + step for entry, step in zip(point, move.tolist())]
            if point[column] < 0:
                return None
        return point


def _fewest(moves: Array, meter: BasisMeter) -> Array:
    """Choose a minimal Markov basis from a reduced Gröbner basis of a lattice whose fibres are finite.

    The elements of lower degree reduce each monomial of a fibre to the least one or to a lead, and their
    S-binomials say which of those they connect. The moves that connect the rest are needed.
    """
    joined: dict[Any, Any] = {}

    def root(monomial: Any) -> Any:
        while (above := joined.get(monomial, monomial)) != monomial:
            joined[monomial] = joined.get(above, above)
            monomial = above
        return monomial

    def join(ends: list[list[int]]) -> bool:
        first, second = (root(tuple(end)) for end in ends)
        joined[first] = second
        return bool(first != second)

    basis, width = as_binomials(moves[np.argsort(norms(moves), kind="stable")]), moves.shape[1]
    rules = Rewriting(basis, meter)
    meter.stage = "the choice of the fewest"
    for part in buchberger.s_binomials(basis, 0, np.ones(width, bool), meter):
        ends = rules.normal_forms(part.reshape(-1, width), stop_at_leads=True).reshape(-1, 2, width)
        ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
        meter.spend(len(ends) * (3 + width // 8))
        for pair in ends.tolist():
            join(pair)
    return as_vectors(basis[[join(pair) for pair in basis.tolist()]])


def _with_positive(basis: Rows, factors: list[int]) -> Rows:
    """Return a basis of the same lattice whose last vector is this combination; the factors are coprime."""
    basis, factors = list(basis), list(factors)
    while len(left := sorted((abs(factor), at) for at, factor in enumerate(factors) if factor)) > 1:
        low, high = left[0][1], left[-1][1]
        times, factors[high] = divmod(factors[high], factors[low])
        basis[low] = [own + times * other for own, other in zip(basis[low], basis[high])]
    last = left[0][1]
    return [*basis[:last], *basis[last + 1 :], [factors[last] * entry for entry in basis[last]]]


class Fibres:
    """The fibres of a lattice, given by a basis: the moves that connect them, and a point of each.

    Some variables may be *unbounded*: a vector of the lattice without a negative entry raises them. Their
    signs cost nothing, so the work is done on the lattice's projection to the others.
    """

    def __init__(self, basis: Rows, width: int, meter: BasisMeter) -> None:
        self._basis, self._width = basis, width
        self._ray = _widest_ray(basis, width, meter)
        self._bounded = [at for at in range(width) if not self._ray[at]]
        self._unbounded = [at for at in range(width) if self._ray[at]]
        #: A basis of the vectors that are 0 in the bounded variables.
        self._inner: Rows = []
        projected = basis
        if self._unbounded:
            self._inner = lattices.vanishing(basis, self._bounded, meter)
            self._factors = _short_positive(self._inner, self._ray, self._unbounded)
            (self._ray,) = lattices.combined([self._factors], self._inner)
            self._preimages = lattices.Preimages([self._seen(row) for row in basis], meter)
            projected = self._preimages.basis
        self._lifts = _Lifts(projected, meter) if projected else None

    def _seen(self, vector: list[int]) -> list[int]:
        return [vector[at] for at in self._bounded]

    def _whole(self, seen: list[int]) -> list[int]:
        """Return a short vector of the lattice that has these entries in the bounded variables."""
        if not self._unbounded:
            return seen
        factors = self._preimages.factors(seen)
        assert factors is not None
        (vector,) = lattices.combined([factors], self._basis)
        return lattices.shortened(vector, self._inner)

    def moves(self, meter: BasisMeter) -> Array:
        """Return a Markov basis with the fewest moves."""
        found = _fewest(self._lifts.moves, meter).tolist() if self._lifts else []
        meter.stage = ""
        meter.spend(len(found) * (50 + len(self._inner) ** 2 * self._width // 20) * bool(self._inner))
        inner = self._inner
        if buchberger.units_of(as_binomials(from_rows(inner, self._width))).sum() < len(self._unbounded):
            inner = _with_positive(inner, self._factors)
        return from_rows([*inner, *map(self._whole, found)], self._width)

    def point(self, start: list[int], meter: BasisMeter) -> list[int] | None:
        """Return a point of the fibre of an integer vector, or ``None`` if the fibre is empty."""
        seen = self._seen(start)
        reached = self._lifts.point(seen, meter) if self._lifts else seen
        if reached is None or min(reached, default=0) < 0:
            return None
        move = self._whole([new - old for new, old in zip(reached, seen)])
        moved = [entry + step for entry, step in zip(start, move)]
        return _raised(moved, self._ray, self._unbounded, 0)


def _widest_ray(basis: Rows, width: int, meter: BasisMeter) -> list[int]:
    """Return a vector of the lattice without a negative entry, and with the most positive ones."""
    total = [0] * width
    if basis:
        tableau = LatticeTableau(basis, meter)
        bounded: set[int] = set()
        for column in range(width):
            if total[column] or column in bounded:
                continue
            if ray := tableau.ray(column, range(width), meter):
                total = [own + other for own, other in zip(total, ray)]
            else:
                bounded.update(at for at, entry in zip(tableau.free, tableau.table[:, column]) if entry)
    return total


class ProgramFamily:
    """The integer programs min c.x with Ax = b and x >= 0, for one A. They share their bases."""

    def __init__(self, matrix: Rows, width: int, meter: BasisMeter) -> None:
        self.matrix, self._width = matrix, width
        self._kernel = lattices.kernel(matrix, width, meter)
        self._fibres = Fibres(self._kernel, width, meter)
        self._columns: lattices.Preimages | None = None
        self._latest: tuple[list[int], Array] | None = None
        self._moves, self.rank = self._fibres.moves(meter), len(self._kernel)
        #: A Markov basis with the fewest moves, shortest first.
        self.moves = in_order(self._moves)

    def _basis(self, order: Rows, meter: BasisMeter) -> Array:
        return buchberger.reduced_basis(as_binomials(self._moves), order, meter, is_lattice=True)

    def groebner_basis(self, order: Rows, meter: BasisMeter) -> list[Rows]:
        """Return the reduced basis of the toric ideal, as binomials, largest first."""
        return buchberger.largest_first(self._basis(order, meter), order)

    def test_set(self, costs: list[int], meter: BasisMeter) -> Array:
        """Return the reduced basis for some costs, as binomials."""
        if self._latest is None or self._latest[0] != costs:
            if self._has_falling_ray(costs, meter):
                raise InputError("c.x is unbounded: it falls along some x >= 0 with Ax = 0")
            self._latest = costs, self._basis(cost_order(costs), meter)
        return self._latest[1]

    def _has_falling_ray(self, costs: list[int], meter: BasisMeter) -> bool:
        if not self._kernel or min(costs) >= 0:
            return False
        tableau = LatticeTableau(self._kernel, meter)
        gain = tableau.add_column([-cost for cost in costs])
        return tableau.ray(gain, range(self._width), meter) is not None

    def _feasible_point(self, sides: list[int], meter: BasisMeter) -> list[int] | None:
        if not self.matrix or not self._width:
            return None if any(sides) else [0] * self._width
        if self._columns is None:
            self._columns = lattices.Preimages([list(column) for column in zip(*self.matrix)], meter)
        start = self._columns.factors(sides)
        return None if start is None else self._fibres.point(lattices.shortened(start, self._kernel), meter)

    def optimum(self, costs: list[int], sides: list[int], meter: BasisMeter) -> list[int] | None:
        """Return a point of the least cost for a right-hand side, or ``None`` if it has no point."""
        if (point := self._feasible_point(sides, meter)) is None:
            return None
        rules = Rewriting(self.test_set(costs, meter), meter)
        return list(rules.normal_forms(from_rows([point], len(point)))[0].tolist())
