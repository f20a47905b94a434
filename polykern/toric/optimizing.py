"""Integer programs of one matrix, min c.x with Ax = b and x >= 0, for any c and b.

A Gröbner basis for an order that compares costs first has an improving move at every point that is not the
best of its fibre, so the normal form of any point is optimal (Conti and Traverso, AAECC-9, 1991).
"""

from __future__ import annotations

from polykern.toric import lattices, whole_arrays
from polykern.toric.buchberger import as_binomials, cost_order, reduced_basis
from polykern.toric.budget import Budget
from polykern.toric.markov import Fibres
from polykern.toric.rewriting import Rules
from polykern.toric.tableau import Tableau
from polykern.toric.whole_arrays import Array, Rows


class Family:
    """The programs of one matrix. What is found for one of them is kept for the others."""

    def __init__(self, matrix: Rows, width: int, budget: Budget) -> None:
        self.matrix, self._width = matrix, width
        self._kernel = lattices.kernel(matrix, width, budget)
        self._fibres = Fibres(self._kernel, width, budget)
        self._columns: lattices.Preimages | None = None
        self._latest: tuple[list[int], Array | None] | None = None
        #: A Markov basis with the fewest moves.
        self.moves = self._fibres.moves(budget)
        self.rank = len(self._kernel)

    def groebner_basis(self, order: Rows, budget: Budget) -> Array:
        """Return the reduced basis of the toric ideal, as binomials."""
        return reduced_basis(as_binomials(self.moves), order, budget, is_lattice=True)

    def test_set(self, costs: list[int], budget: Budget) -> Array | None:
        """Return the reduced basis for some costs, or ``None`` if they fall without end along a ray."""
        if self._latest is None or self._latest[0] != costs:
            falls = self._has_falling_ray(costs, budget)
            self._latest = costs, None if falls else self.groebner_basis(cost_order(costs), budget)
        return self._latest[1]

    def _has_falling_ray(self, costs: list[int], budget: Budget) -> bool:
        if not self._kernel or min(costs) >= 0:
            return False
        tableau = Tableau(self._kernel, budget)
        gain = tableau.add_column([-cost for cost in costs])
        return tableau.ray(gain, range(self._width), budget) is not None

    def point(self, sides: list[int], budget: Budget) -> list[int] | None:
        """Return a feasible point for a right-hand side, or ``None`` if there is none."""
        if not self.matrix or not self._width:
            return None if any(sides) else [0] * self._width
        if self._columns is None:
            self._columns = lattices.Preimages([list(column) for column in zip(*self.matrix)], budget)
        start = self._columns.factors(sides)
        return None if start is None else self._fibres.point(lattices.shortened(start, self._kernel), budget)


def normal_form(point: list[int], basis: Array, budget: Budget) -> list[int]:
    """Return the point to which a test set leads."""
    return list(Rules(basis, budget).normal_forms(whole_arrays.from_rows([point], len(point)))[0].tolist())
