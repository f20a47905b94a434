"""The toric ideal of a matrix, and its Markov and Graver bases: the way to and from ``polykern.toric``."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.numbers import Number, common_denominator, integers, to_number
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.ideals.bases import from_binomials
from polykern.rings.ideals.ideal import Ideal
from polykern.rings.matrices.constructors import matrix
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials.orders import weight_rows
from polykern.rings.polynomials.ring import PolynomialRing
from polykern.toric.meter import BasisMeter

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.toric.arrays import Array, Rows

# The memory for an entry of a vector that a user holds, on its way there.
_ENTRY_BYTES = 64


def rational_matrix(A: Any) -> Matrix:
    """Return the matrix that an argument describes, whose entries must be rational numbers."""
    if isinstance(A, str | bytes) or not (isinstance(A, Iterable) or hasattr(A, "tolist")):
        raise InputTypeError(f"A must be a matrix or a list of rows, not {type(A).__name__}")
    result = matrix(A) if not isinstance(A, Matrix) else matrix(A.base_ring(), A.nrows(), A.ncols(), A.list())
    if result.base_ring() not in (ZZ, QQ):
        raise InputTypeError(f"A must be a matrix of integers or fractions, not over {result.base_ring()}")
    return result


def integer_rows(A: Matrix) -> Rows:
    """List the rows, each cleared of its denominators."""
    return [integers(list(map(to_number, row))) for row in A.rows()]


def numbers_for(given: Any, name: str, count: int, each: str) -> list[Number]:
    """Read a vector that has an entry for each row, or each column, of A."""
    if getattr(given, "is_Matrix", False):
        given = list(given)
    if isinstance(given, str | bytes | Mapping | set | frozenset) or not isinstance(given, Iterable):
        raise InputTypeError(f"{name} must be a sequence of numbers, not {type(given).__name__}")
    numbers = [to_number(entry, f"{name}[{at}]") for at, entry in enumerate(given)]
    if len(numbers) != count:
        raise InputError(f"{name} needs an entry for each {each} of A, so {count} and not {len(numbers)}")
    return numbers


def _vectors(found: Array, meter: BasisMeter) -> list[Vector]:
    meter.hold(len(found), _ENTRY_BYTES * found.size)
    return [Vector(ZZ, row.tolist()) for row in found]


def graver_basis(A: Any, *, progress: bool | None = None) -> list[Vector]:
    """Return the Graver basis of a matrix: one of each pair ±g, shortest first.

    It holds the integer vectors g with Ag = 0 that are no sum of two others with the same signs. Past the
    limits ``basis_work``, ``terms`` or ``polynomial_bytes`` it raises :class:`OutOfReachError`.

    Examples
    --------
    >>> graver_basis([[1, 2, 3]])
    [(2, -1, 0), (1, 1, -1), (3, 0, -1), (1, -2, 1), (0, 3, -2)]
    """
    from polykern.toric.graver import graver

    given = rational_matrix(A)
    with BasisMeter("the Graver basis", progress) as meter:
        return _vectors(graver(integer_rows(given), given.ncols(), meter), meter)


def markov_basis(A: Any, *, progress: bool | None = None) -> list[Vector]:
    """Return a Markov basis of a matrix with the fewest moves: one of each pair ±g, shortest first.

    For every b, the moves connect the integer points with Ax = b and x >= 0. The limits are those of
    :func:`graver_basis`.

    Examples
    --------
    >>> markov_basis([[1, 1, 1, 1], [0, 1, 2, 3]])
    [(1, -1, -1, 1), (1, -2, 1, 0), (0, 1, -2, 1)]
    """
    from polykern.toric.markov import ProgramFamily

    given = rational_matrix(A)
    with BasisMeter("the Markov basis", progress) as meter:
        return _vectors(ProgramFamily(integer_rows(given), given.ncols(), meter).moves, meter)


def _ring_for(count: int, names: Any, base_ring: BaseRing, given: PolynomialRing | None) -> PolynomialRing:
    if given is None:
        is_prefix = isinstance(names, str) and "," not in names
        given = PolynomialRing(base_ring, [f"{names}{at}" for at in range(count)] if is_prefix else names)
    elif not isinstance(given, PolynomialRing):
        raise InputTypeError(f"polynomial_ring must be a PolynomialRing, not {type(given).__name__}")
    elif names != "z" or base_ring is not QQ:
        raise InputError("give either polynomial_ring, or names and base_ring")
    if given.ngens() != count:
        raise InputError(
            f"the ring needs a variable for each column of A, so {count} and not {given.ngens()}"
        )
    return given


class ToricIdeal(Ideal):
    """The ideal of the binomials x^u - x^v with Au = Av. Its generators are those of :func:`markov_basis`.

    Parameters
    ----------
    A
        An integer matrix.
    names, base_ring
        The prefix of the variables, or their names, and the field.
    polynomial_ring
        The ring, in place of those two.
    progress
        Whether to show progress; by default, long work on a terminal does.

    Examples
    --------
    >>> coins = ToricIdeal([[1, 1, 1, 1], [1, 5, 10, 25]], "p,n,d,q")
    >>> coins.gens()
    [-d^4 + n^3*q, -n^6 + p^5*q]
    >>> coins.minimize([0, 1, 0, 1], [10, 100])
    (0, 0, 10, 0)
    """

    def __init__(
        self,
        A: Any,
        names: Any = "z",
        base_ring: BaseRing = QQ,
        polynomial_ring: PolynomialRing | None = None,
        *,
        progress: bool | None = None,
    ) -> None:
        from polykern.toric.buchberger import as_binomials
        from polykern.toric.markov import ProgramFamily

        self._matrix, self._progress = rational_matrix(A), progress
        ring = _ring_for(self._matrix.ncols(), names, base_ring, polynomial_ring)
        with BasisMeter("the toric ideal", progress) as meter:
            self._family = ProgramFamily(integer_rows(self._matrix), ring.ngens(), meter)
        moves = as_binomials(self._family.moves).tolist()
        super().__init__(ring, from_binomials(ring, ring.variable_names(), moves))

    def A(self) -> Matrix:
        """Return the matrix."""
        return rational_matrix(self._matrix)

    def ker(self) -> Any:
        """Return the lattice of the integer vectors x with Ax = 0."""
        return matrix(ZZ, self._matrix.nrows(), self.nvariables(), integer_rows(self._matrix)).right_kernel()

    def nvariables(self) -> int:
        """Count the columns of the matrix."""
        return self._ring.ngens()

    # What the matrix tells needs no Gröbner basis, which may be far larger than the generators.

    def __contains__(self, polynomial: Any) -> bool:
        if polynomial not in self._ring:
            return False
        rows = self._family.matrix
        sums: dict[tuple[int, ...], Any] = {}
        for key, value in self._ring._coerced(polynomial)._terms().items():
            degree = tuple(sum(row[self._ring._position(name)] * n for name, n in key) for row in rows)
            sums[degree] = sums.get(degree, 0) + self.base_ring()._element(value)
        return not any(sums.values())

    def is_one(self) -> bool:
        """Return ``False``: every binomial vanishes at (1, ..., 1)."""
        return False

    def is_prime(self, algorithm: str | None = None) -> bool:
        """Tell whether the base ring is a domain, since the quotient is a ring of Laurent monomials."""
        return self._ring.is_integral_domain()

    def is_homogeneous(self) -> bool:
        """Tell whether the entries of each x with Ax = 0 add up to 0."""
        return not any(map(sum, self._family.moves.tolist()))

    def vector_space_dimension(self) -> int | float:
        """Return the dimension of the quotient over the base field: ``math.inf``, unless A is zero."""
        return math.inf if self.dimension() else exact(1)

    def dimension(self) -> int:
        """Return the Krull dimension of the quotient, which is the rank of the matrix."""
        return exact(self.nvariables() - self._family.rank)

    @functools.cached_property
    def _basis(self) -> list[Polynomial]:
        order = weight_rows(self._ring.term_order())
        with BasisMeter("a Gröbner basis of the toric ideal", self._progress) as meter:
            basis = self._family.groebner_basis(order, meter)
        return from_binomials(self._ring, self._ring.variable_names(), basis)

    def _costs(self, c: Any) -> list[int]:
        return integers(numbers_for(c, "c", self.nvariables(), "column"))

    def test_set(self, c: Any) -> list[Vector]:
        """Return the reduced Gröbner basis for the costs c, whose ties go to degrevlex, as vectors.

        Whatever b is, a point x >= 0 with Ax = b is the best one unless x - g >= 0 for one of these g.
        """
        from polykern.toric.buchberger import as_vectors

        with BasisMeter("the test set", self._progress) as meter:
            return _vectors(as_vectors(self._family.test_set(self._costs(c), meter)), meter)

    def minimize(self, c: Any, b: Any) -> Vector | None:
        """Return an integer x >= 0 with Ax = b and the least c.x, or ``None`` if there is no such x at all.

        The test set of the latest c is kept, so that a further b takes only a reduction. If there are points
        and c.x has no lower bound on them, it raises a ``ValueError``.
        """
        costs, given = self._costs(c), numbers_for(b, "b", self._matrix.nrows(), "row")
        sides = [side * scale for side, scale in zip(given, self._scales)]
        if any(side.denominator > 1 for side in sides):
            return None
        with BasisMeter("the test set", self._progress) as meter:
            point = self._family.optimum(costs, [side.numerator for side in sides], meter)
        return None if point is None else Vector(ZZ, point)

    @functools.cached_property
    def _scales(self) -> list[int]:
        """The factors that clear the rows of their denominators."""
        return [common_denominator(map(to_number, row)) for row in self._matrix.rows()]

    def __reduce__(self) -> tuple[Any, ...]:
        return ToricIdeal, (self._matrix, "z", QQ, self._ring)
