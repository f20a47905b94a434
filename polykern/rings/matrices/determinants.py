"""Minors, and what is made of them."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

from polykern.core.limits import require
from polykern.core.numbers import to_integer

if TYPE_CHECKING:
    from polykern.rings.matrices.matrix import Matrix


def minors(A: Matrix, k: Any) -> list[Any]:
    """List the determinants of all k rows and k columns; the columns run fastest.

    Examples
    --------
    >>> from polykern import QQ, matrix
    >>> a, b, c, d = QQ["a,b,c,d"].gens()
    >>> matrix([[a, b, c], [b, c, d]]).minors(2)
    [-b^2 + a*c, -b*c + a*d, -c^2 + b*d]
    """
    size = to_integer(k, "the size of a minor", 0)
    require("terms", math.comb(A.nrows(), size) * math.comb(A.ncols(), size), "the number of minors")
    choices = (itertools.combinations(range(count), size) for count in A.dimensions())
    return [A[list(rows), list(columns)].det() for rows, columns in itertools.product(*choices)]


def adjugate(A: Matrix) -> Matrix:
    """Return the transposed matrix of the cofactors, by the theorem of Cayley and Hamilton."""
    total = A * 0
    for coefficient in reversed(A.charpoly(["@x"]).list()[1:]):
        total = total * A + coefficient
    signed: Matrix = total if A.nrows() % 2 else -total
    return signed


def permanent(A: Matrix) -> Any:
    """Return the sum of the products of one entry from each row, in different columns."""
    require("terms", math.comb(A.ncols(), min(A.nrows(), A.ncols() // 2)), "the table of a permanent")
    sums = {0: A.base_ring().one()}
    for row in A:
        longer: dict[int, Any] = {}
        for (used, value), (j, entry) in itertools.product(sums.items(), enumerate(row)):
            if entry and not used >> j & 1:
                longer[used | 1 << j] = longer.get(used | 1 << j, 0) + value * entry
        sums = longer
    return A.base_ring()(sum(sums.values()))


def is_singular(A: Matrix) -> bool:
    """Tell whether the determinant is 0."""
    return not A.det()


def is_invertible(A: Matrix) -> bool:
    """Tell whether there is an inverse over the same ring."""
    return A.is_square() and A.base_ring()[[]](A.det()).is_unit()
