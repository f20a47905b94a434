"""Matrices over any ring."""

from __future__ import annotations

import builtins
import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.limits import require, require_bits
from polykern.core.numbers import integers, to_integer, to_number
from polykern.core.printing import TYPESET_TERMS
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.flint_types import FlintType
from polykern.rings.base.notation import latex_of, text_of
from polykern.rings.base.residues import ResidueRing
from polykern.rings.matrices import elimination, entries, spectra
from polykern.rings.matrices.entries import Entrywise, common_ring, given_out, is_list, is_scalar, stored
from polykern.rings.matrices.spaces import Span
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials.coercion import with_argument
from polykern.rings.polynomials.collected import Collected
from polykern.rings.polynomials.frame import height

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def _on_copy(operation: Callable[..., None]) -> Callable[..., Matrix]:
    """Return the method that applies an operation to a copy, over a ring that holds the scalar."""

    def method(A: Matrix, *arguments: Any) -> Matrix:
        copy = A.change_ring(functools.reduce(entries.scaled_ring, arguments, A.base_ring()))
        operation(copy, *arguments)
        return copy

    method.__doc__ = f"Return a copy after ``{operation.__name__}``."
    return method


class Matrix(Entrywise):
    """A matrix over any ring. It takes the arguments of :func:`polykern.matrix`.

    ``*`` and ``@`` are the matrix product. Entries may be assigned, so a matrix has no hash.

    Examples
    --------
    >>> from polykern import matrix, vector
    >>> A = matrix([[2, 1], [4, 5]])
    >>> A.det(), A.charpoly(), A.solve_right(vector([1, 0]))
    (6, x^2 - 7*x + 6, (5/6, -2/3))
    >>> A**-1
    [ 5/6 -1/6]
    [-2/3  1/3]
    """

    _is_polykern_matrix = True

    def __init__(self, *arguments: Any, **named: Any) -> None:
        self._ring, rows, columns, values = entries.parts_of(entries.in_order(arguments, named))
        entries.require_shape(rows, columns)
        held = [stored(self._ring, value) for value in values]
        self._raw = entries.matrix_type(self._ring).matrix(rows, columns, held)

    def _like(self, raw: Any) -> Matrix:
        new = object.__new__(Matrix)
        new._ring, new._raw = self._ring, raw
        return new

    def _with_entries(self, ring: BaseRing, values: Iterable[Any]) -> Matrix:
        return Matrix(ring, *self.dimensions(), values)

    def _over_field(self) -> Matrix:
        """Return the same matrix over the field of fractions of its entries, if there is one."""
        return self._over(self._ring.fraction_field()) if self._ring.is_integral_domain() else self

    def _kind(self, what: str) -> FlintType:
        """Return the type of the stored matrix; refuse polynomial entries."""
        if self._ring._variables and not self._ring._is_field:
            raise InputTypeError(
                f"{what} needs a matrix over ZZ or a field, not of polynomials: use their fraction_field()"
            )
        return entries.matrix_type(self._ring)

    def _shape(self) -> str:
        return f"{self.nrows()} x {self.ncols()}"

    def _require_square(self, what: str) -> None:
        if not self.is_square():
            raise InputError(f"{what} needs a square matrix, not a {self._shape()} one")

    # Shape and entries

    def nrows(self) -> int:
        """Count the rows."""
        return int(self._raw.nrows())

    def ncols(self) -> int:
        """Count the columns."""
        return int(self._raw.ncols())

    def dimensions(self) -> tuple[int, int]:
        """Return the numbers of rows and of columns."""
        return self.nrows(), self.ncols()

    def is_square(self) -> bool:
        """Tell whether there are as many rows as columns."""
        return self.nrows() == self.ncols()

    def __getitem__(self, place: Any) -> Any:
        """``A[i, j]`` is an entry and ``A[i]`` a copy of a row; with a slice, the result is a matrix."""
        row, column = place if isinstance(place, tuple) else (place, slice(None))
        rows, columns = _selected(row, self.nrows(), "row"), _selected(column, self.ncols(), "column")
        if isinstance(rows, int) and isinstance(columns, int):
            return given_out(self._ring, self._raw[rows, columns])
        rows, columns = ([part] if isinstance(part, int) else part for part in (rows, columns))
        values = [given_out(self._ring, self._raw[i, j]) for i in rows for j in columns]
        if isinstance(place, tuple | slice | list):
            return Matrix(self._ring, len(rows), len(columns), values)
        return Vector(self._ring, values, is_row=True)

    def __setitem__(self, place: Any, value: Any) -> None:
        """Assign an entry; or to a row or a block, a list, a matrix or one value for all."""
        row, column = place if isinstance(place, tuple) else (place, slice(None))
        selected = _selected(row, self.nrows(), "row"), _selected(column, self.ncols(), "column")
        places = list(itertools.product(*([part] if isinstance(part, int) else part for part in selected)))
        values = Matrix(self._ring, value).list() if is_list(value) else [value] * len(places)
        if len(values) != len(places):
            raise InputError(f"{len(values)} values cannot be assigned to {len(places)} entries")
        for at, entry in zip(places, [stored(self._ring, each) for each in values]):
            self._raw[at] = entry

    def row(self, position: int) -> Vector:
        """Return a copy of one row."""
        return Vector(self._ring, self[operator.index(position)])

    def column(self, position: int) -> Vector:
        """Return a copy of one column."""
        return Vector(self._ring, self[:, operator.index(position)].list())

    def rows(self) -> builtins.list[Vector]:
        """List copies of the rows."""
        return [self.row(position) for position in range(self.nrows())]

    def columns(self) -> builtins.list[Vector]:
        """List copies of the columns."""
        return self.transpose().rows()

    def __iter__(self) -> Iterator[Vector]:
        return (self[position] for position in range(self.nrows()))

    def list(self) -> builtins.list[Any]:
        """List the entries, row by row."""
        return [given_out(self._ring, entry) for entry in self._raw.entries()]

    def transpose(self) -> Matrix:
        """Return the matrix whose rows are these columns."""
        return self._like(self._raw.transpose())

    @property
    def T(self) -> Matrix:
        """The transpose."""
        return self.transpose()

    def stack(self, other: Matrix | Vector, subdivide: bool = False) -> Matrix:
        """Return the matrix with more rows below."""
        below = _as_row(other) if isinstance(other, Vector) else other
        if not isinstance(below, Matrix) or below.ncols() != self.ncols():
            raise InputError(f"expected a matrix or a vector that fits a side of length {self.ncols()}")
        ring = common_ring(self._ring, below._ring)
        return Matrix(ring, self.nrows() + below.nrows(), self.ncols(), self.list() + below.list())

    def augment(self, other: Matrix | Vector, subdivide: bool = False) -> Matrix:
        """Return the matrix with more columns on the right."""
        return self.T.stack(other.T if isinstance(other, Matrix) else other).T

    def change_ring(self, ring: BaseRing) -> Matrix:
        """Return the same matrix over another ring."""
        return self._like(self._raw * 1) if ring is self._ring else self._with_entries(ring, self.list())

    def _over(self, ring: BaseRing) -> Matrix:
        return self if ring is self._ring else self.change_ring(ring)

    def __call__(self, /, *arguments: Any, **named: Any) -> Matrix:
        """Evaluate each polynomial entry."""
        if not self._ring._variables:
            raise InputTypeError("only a matrix of polynomials can be evaluated")
        values = self.apply_map(lambda f: f(*arguments, **named))
        return values._over(common_ring(values._ring, self._ring(0).base_ring()))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy

        return numpy.array(self.list(), dtype or object).reshape(self.dimensions())

    def to_flint(self) -> Any:
        """Return a copy as python-flint's matrix, which :func:`polykern.matrix` converts back."""
        if not self._ring._matrix_type:
            raise InputTypeError(f"python-flint has no matrices over {self._ring._name}")
        return self._raw * 1

    # Rows, columns and blocks

    def swap_rows(self, i: int, j: int) -> None:
        """Exchange two rows."""
        self[i], self[j] = self[j], self[i]

    def swap_columns(self, i: int, j: int) -> None:
        """Exchange two columns."""
        self[:, i], self[:, j] = self[:, j], self[:, i]

    def rescale_row(self, i: int, s: Any, start_col: int = 0) -> None:
        """Multiply a row by s."""
        self[i, start_col:] = self[i, start_col:] * s

    def rescale_col(self, i: int, s: Any, start_row: int = 0) -> None:
        """Multiply a column by s."""
        self[start_row:, i] = self[start_row:, i] * s

    def add_multiple_of_row(self, i: int, j: int, s: Any, start_col: int = 0) -> None:
        """Add s times row j to row i."""
        self[i, start_col:] += self[j, start_col:] * s

    def add_multiple_of_column(self, i: int, j: int, s: Any, start_row: int = 0) -> None:
        """Add s times column j to column i."""
        self[start_row:, i] += self[start_row:, j] * s

    def set_row(self, i: int, values: Any) -> None:
        """Replace a row."""
        self[i] = list(values)

    def set_column(self, j: int, values: Any) -> None:
        """Replace a column."""
        self[:, j] = list(values)

    def set_block(self, row: int, col: int, block: Matrix) -> None:
        """Write a matrix into this one, from an entry on."""
        self[range(row, row + block.nrows()), range(col, col + block.ncols())] = block

    def matrix_from_rows_and_columns(self, rows: Iterable[int], columns: Iterable[int]) -> Matrix:
        """Return the matrix of the entries in these rows and columns."""
        part: Matrix = self[list(rows), list(columns)]
        return part

    def matrix_from_rows(self, rows: Iterable[int]) -> Matrix:
        """Return the matrix of these rows."""
        return self.matrix_from_rows_and_columns(rows, range(self.ncols()))

    def matrix_from_columns(self, columns: Iterable[int]) -> Matrix:
        """Return the matrix of these columns."""
        return self.matrix_from_rows_and_columns(range(self.nrows()), columns)

    def submatrix(self, row: int = 0, col: int = 0, nrows: int = -1, ncols: int = -1) -> Matrix:
        """Return a block from an entry on; by default all that lies below and right of it."""
        bottom, right = self.nrows() if nrows < 0 else row + nrows, self.ncols() if ncols < 0 else col + ncols
        return self.matrix_from_rows_and_columns(range(row, bottom), range(col, right))

    def delete_rows(self, rows: Iterable[int]) -> Matrix:
        """Return the matrix without these rows."""
        dropped = {range(self.nrows())[i] for i in rows}
        return self.matrix_from_rows(i for i in range(self.nrows()) if i not in dropped)

    def delete_columns(self, columns: Iterable[int]) -> Matrix:
        """Return the matrix without these columns."""
        return self.T.delete_rows(columns).T

    def diagonal(self, offset: int = 0) -> builtins.list[Any]:
        """List the entries of the diagonal, or of the one so far right of it."""
        return [self[i, i + offset] for i in range(self.nrows()) if 0 <= i + offset < self.ncols()]

    def nonzero_positions(self) -> builtins.list[tuple[int, int]]:
        """List the places of the entries that are not 0, row by row."""
        return [(i, j) for i, row in enumerate(self) for j, entry in enumerate(row) if entry]

    def block_sum(self, B: Matrix) -> Matrix:
        """Return the matrix with these two along its diagonal."""
        whole = Matrix(common_ring(self._ring, B._ring), self.nrows() + B.nrows(), self.ncols() + B.ncols())
        whole.set_block(0, 0, self)
        whole.set_block(*self.dimensions(), B)
        return whole

    def tensor_product(self, B: Matrix, subdivide: bool = False) -> Matrix:
        """Return the Kronecker product: each entry of this matrix times the other."""
        ring = common_ring(self._ring, B._ring)
        entries.require_shape(self.nrows() * B.nrows(), self.ncols() * B.ncols())
        products = [a * b for own, other in itertools.product(self, B) for a in own for b in other]
        return Matrix(ring, self.nrows() * B.nrows(), self.ncols() * B.ncols(), products)

    def elementwise_product(self, B: Matrix) -> Matrix:
        """Return the matrix of the products of the entries in the same place."""
        if self.dimensions() != B.dimensions():
            raise InputError(f"a {self._shape()} and a {B._shape()} matrix have no product entry by entry")
        return self._with_entries(common_ring(self._ring, B._ring), map(operator.mul, self.list(), B.list()))

    with_swapped_rows = _on_copy(swap_rows)
    with_swapped_columns = _on_copy(swap_columns)
    with_rescaled_row = _on_copy(rescale_row)
    with_rescaled_col = _on_copy(rescale_col)
    with_added_multiple_of_row = _on_copy(add_multiple_of_row)
    with_added_multiple_of_column = _on_copy(add_multiple_of_column)

    # Arithmetic

    def _identity(self) -> Matrix:
        return self._like(elimination.identity(entries.matrix_type(self._ring), self.nrows()))

    def __add__(self, other: Any) -> Matrix:
        if is_scalar(other):
            if other:
                self._require_square("adding a multiple of the identity")
            return self + (self._identity() if other else self)._scaled(other)
        if not isinstance(other, Matrix):
            return NotImplemented
        if self.dimensions() != other.dimensions():
            raise InputError(f"a {self._shape()} and a {other._shape()} matrix cannot be added")
        left = self._over(common_ring(self._ring, other._ring))
        return left._like(left._raw + other._over(left._ring)._raw)

    __radd__ = __add__

    def __pos__(self) -> Matrix:
        return self._scaled(1)

    def __mod__(self, modulus: Any) -> Matrix:
        return self.apply_map(lambda entry: entry % modulus, self._ring)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def _scaled(self, scalar: Any) -> Matrix:
        own = self._over(entries.scaled_ring(self._ring, scalar))
        return own._like(own._raw * stored(own._ring, scalar))

    def _times(self, other: Matrix) -> Matrix:
        if self.ncols() != other.nrows():
            raise InputError(f"a {self._shape()} and a {other._shape()} matrix cannot be multiplied")
        entries.require_shape(self.nrows(), other.ncols())
        left = self._over(common_ring(self._ring, other._ring))
        return left._like(left._raw * other._over(left._ring)._raw)

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, Vector):
            return self._times(_as_row(other).T).column(0)
        return self._times(other) if isinstance(other, Matrix) else NotImplemented

    def __rmatmul__(self, other: Any) -> Any:
        return _as_row(other)._times(self).row(0) if isinstance(other, Vector) else NotImplemented

    def __mul__(self, other: Any) -> Any:
        return self._scaled(other) if is_scalar(other) else self.__matmul__(other)

    def __rmul__(self, other: Any) -> Any:
        return self._scaled(other) if is_scalar(other) else self.__rmatmul__(other)

    def __pow__(self, exponent: Any) -> Matrix:
        self._require_square("a power")
        count = to_integer(exponent, "an exponent")
        factor = self.inverse() if count < 0 else self
        result = factor._identity()
        for bit in f"{abs(count):b}":
            if self._ring._matrix_type and not self._ring._characteristic:
                require_bits(2 * height(result._raw.entries()), "an entry of a power of a matrix")
            result = result._times(result)._times(factor) if bit == "1" else result._times(result)
        return result

    def inverse(self) -> Matrix:
        """Return the inverse, over the field of fractions if there is one, or raise ``ZeroDivisionError``."""
        self._require_square("an inverse")
        own = self._over_field()
        if not own._ring._is_field:
            return self.adjugate()._scaled(entries.reciprocal(self._ring, self.det()))
        try:
            return own._like(own._raw.inv()) if self.nrows() else own
        except ZeroDivisionError:
            raise DivisionError("the matrix is singular") from None

    __invert__ = inverse

    # Linear algebra

    def det(self) -> Any:
        """Return the determinant."""
        self._require_square("a determinant")
        return given_out(self._ring, self._raw.det())

    determinant = det

    def trace(self) -> Any:
        """Return the sum of the diagonal."""
        self._require_square("a trace")
        return self._ring(sum(self[i, i] for i in range(self.nrows())))

    def rank(self) -> int:
        """Return the rank, over the field of fractions of the entries."""
        return exact(int(self._raw.rank()))

    def charpoly(self, var: Any = None) -> Polynomial:
        """Return the characteristic polynomial det(x - A), by default in x, or in x_ if x is taken."""
        self._require_square("a characteristic polynomial")
        var = var or ("x_" if "x" in self._ring._variables else "x")
        return self._ring[var](self._raw.charpoly())

    characteristic_polynomial = charpoly

    def minors(self, k: Any) -> builtins.list[Any]:
        """List the determinants of all k rows and k columns; the columns run fastest.

        Examples
        --------
        >>> from polykern import QQ, matrix
        >>> a, b, c, d = QQ["a,b,c,d"].gens()
        >>> matrix([[a, b, c], [b, c, d]]).minors(2)
        [-b^2 + a*c, -b*c + a*d, -c^2 + b*d]
        """
        size = to_integer(k, "the size of a minor", 0)
        require("terms", math.prod(math.comb(n, size) for n in self.dimensions()), "the number of minors")
        choices = (itertools.combinations(range(count), size) for count in self.dimensions())
        return [self[list(rows), list(columns)].det() for rows, columns in itertools.product(*choices)]

    def adjugate(self) -> Matrix:
        """Return the transposed matrix of the cofactors, by the theorem of Cayley and Hamilton."""
        total = self * 0
        for coefficient in reversed(self.charpoly(["@x"]).list()[1:]):
            total = total * self + coefficient
        signed: Matrix = total if self.nrows() % 2 else -total
        return signed

    def permanent(self) -> Any:
        """Return the sum of the products of one entry from each row, in different columns."""
        rows, columns = self.dimensions()
        require("terms", math.comb(columns, min(rows, columns // 2)), "the table of a permanent")
        sums = {0: self._ring.one()}
        for row in self:
            longer: dict[int, Any] = {}
            for (used, value), (j, entry) in itertools.product(sums.items(), enumerate(row)):
                if entry and not used >> j & 1:
                    longer[used | 1 << j] = longer.get(used | 1 << j, 0) + value * entry
            sums = longer
        return self._ring(sum(sums.values()))

    def is_singular(self) -> bool:
        """Tell whether the determinant is 0."""
        return not self.det()

    def is_invertible(self) -> bool:
        """Tell whether there is an inverse over the same ring."""
        return self.is_square() and self._ring[[]](self.det()).is_unit()

    minpoly = spectra.minpoly
    eigenvalues = spectra.eigenvalues
    eigenvectors_right = spectra.eigenvectors_right
    eigenvectors_left = spectra.eigenvectors_left
    eigenmatrix_left = spectra.eigenmatrix_left
    eigenmatrix_right = spectra.eigenmatrix_right
    is_diagonalizable = spectra.is_diagonalizable
    jordan_form = spectra.jordan_form
    is_positive_definite = spectra.is_positive_definite
    is_positive_semidefinite = spectra.is_positive_semidefinite
    minimal_polynomial = minpoly

    def is_symmetric(self) -> bool:
        """Tell whether this equals its transpose."""
        return self == self.T

    def is_one(self) -> bool:
        """Tell whether this is an identity matrix."""
        return self == 1

    def conjugate(self) -> Matrix:
        """Return the matrix of the complex conjugates."""
        return self.apply_map(lambda entry: entry.conjugate(), self._ring)

    def conjugate_transpose(self) -> Matrix:
        """Return the transpose of the complex conjugates."""
        return self.conjugate().T

    def denominator(self) -> Any:
        """Return the least common denominator of the entries."""
        return self._ring._denominator(self.list())

    def derivative(self, *arguments: Any) -> Matrix:
        """Differentiate each polynomial entry."""
        return self.apply_map(lambda f: f.derivative(*arguments), self._ring)

    def lift(self) -> Matrix:
        """Return the matrix of the integers, or of the polynomials, that stand for these residues."""
        return self.apply_map(lambda entry: entry.lift())

    def echelonize(self) -> None:
        """Change this matrix to its echelon form."""
        self._raw = self.echelon_form()._raw

    def elementary_divisors(self) -> builtins.list[Any]:
        """List the diagonal of the Smith form, with a 0 for each further row."""
        found = self.smith_form(transformation=False).diagonal()
        return [*found, *[self._ring.zero()] * (self.nrows() - len(found))]

    def left_nullity(self) -> int:
        """Return the dimension of the left kernel."""
        return self.nrows() - self.rank()

    nullity = left_nullity

    def right_nullity(self) -> int:
        """Return the dimension of the right kernel."""
        return self.ncols() - self.rank()

    def echelon_form(self, transformation: bool = False) -> Any:
        """Return the reduced echelon form E, over ``ZZ`` Hermite's; or E and an invertible U with E = U A."""
        kind = self._kind("echelon_form")
        if transformation:
            return tuple(map(self._like, elimination.echelon_with_transform(kind, self._raw)))
        return self._like(elimination.echelon(kind, self._raw))

    hermite_form = echelon_form

    def rref(self) -> Matrix:
        """Return the reduced echelon form over a field."""
        form: Matrix = self._over_field().echelon_form()
        return form

    def pivots(self) -> tuple[int, ...]:
        """Return the columns in which the rows of the echelon form start."""
        return tuple(elimination.pivots(self.rref()._raw))

    def smith_form(self, transformation: bool = True) -> Any:
        """Return ``(D, U, V)`` with D = U A V diagonal, each entry dividing the next; or D alone.

        Examples
        --------
        >>> from polykern import matrix
        >>> matrix([[4, 0], [0, 6]]).smith_form(transformation=False)
        [ 2  0]
        [ 0 12]
        """
        kind = self._kind("smith_form")
        if not transformation and self._ring is ZZ and self:
            return self._like(self._raw.snf())
        parts = tuple(map(self._like, elimination.smith(kind, self._raw)))
        return parts if transformation else parts[0]

    def solve_right(self, sides: Any) -> Any:
        """Return a solution X of A X = B, over a field or ``Zmod(n)``, for a vector or a matrix B.

        Raises
        ------
        ValueError
            If there is none.
        """
        if not isinstance(sides, Matrix):
            if not isinstance(sides, Vector | list | tuple):
                raise InputTypeError(f"expected a vector, a list or a matrix, not {type(sides).__name__}")
            ring = sides._ring if isinstance(sides, Vector) else entries.least_ring([self._ring(0), *sides])
            return self.solve_right(Matrix(ring, len(sides), 1, sides)).column(0)
        if sides.nrows() != self.nrows():
            raise InputError(f"a system of {self.nrows()} equations cannot have {sides.nrows()} sides")
        own = self._over(self._ring._common(sides._ring))._over_field()
        if not own._ring._is_field and own.is_invertible():
            return own.inverse() * sides
        if not own._ring._is_field and isinstance(own._ring, ResidueRing):
            whole, wanted = (part._over(own._ring).change_ring(ZZ) for part in (own, sides))
            found = elimination.solution_modulo(whole._raw, wanted._raw, own._ring._characteristic)
            result = None if found is None else whole._like(found).change_ring(own._ring)
        else:
            kind = entries.matrix_type(own._ring)
            found = elimination.solution(kind, own._raw, sides._over(own._ring)._raw)
            result = None if found is None else own._like(found)
        if result is None:
            raise InputError("the system of equations has no solution")
        return result

    def solve_left(self, sides: Any) -> Any:
        """Return a solution X of X A = B; see :meth:`solve_right`."""
        return self.T.solve_right(sides.T).T if isinstance(sides, Matrix) else self.T.solve_right(sides)

    def left_kernel(self) -> Span:
        """Return the vectors v with v A = 0; over ``ZZ``, the lattice of all integer ones."""
        return Span(self._like(elimination.left_kernel(self._kind("a kernel"), self._raw)))

    kernel = left_kernel

    def right_kernel(self) -> Span:
        """Return the vectors v with A v = 0; over ``ZZ``, the lattice of all integer ones.

        Examples
        --------
        >>> from polykern import matrix
        >>> matrix([[2, 4, 6]]).right_kernel().basis()
        [(1, 1, -1), (0, 3, -2)]
        """
        return self.T.left_kernel()

    def right_kernel_matrix(self, algorithm: str | None = None, basis: str = "echelon") -> Matrix:
        """Return a basis of the right kernel as rows: "echelon", "pivot", or "LLL" over ``ZZ``."""
        if basis == "pivot" and self._ring._is_field:
            mirrored: Matrix = self[:, ::-1].right_kernel_matrix()[::-1, ::-1]
            return mirrored
        if basis not in ("echelon", "default", "computed", "LLL"):
            raise InputError(f"a kernel has no basis {basis!r} over {self._ring._name}")
        rows = self.right_kernel().basis_matrix()
        return rows.LLL() if basis == "LLL" else rows

    def row_space(self) -> Span:
        """Return what the rows span over the base ring."""
        return Span(self._like(elimination.row_basis(self._kind("row_space"), self._raw)))

    image = row_module = row_space

    def column_space(self) -> Span:
        """Return what the columns span over the base ring."""
        return self.T.row_space()

    def gram_schmidt(self) -> tuple[Matrix, Matrix]:
        """Return G with orthogonal rows and a triangular M with A = M G, over the field of fractions."""
        own, found = self._over_field(), builtins.list[Vector]()
        for row in own:
            for other in found:
                dual = Vector(own._ring, (entry.conjugate() for entry in other))
                row -= other * (row * dual / (other * dual))
            found += [row] if row else []
        orthogonal = Matrix(own._ring, len(found), self.ncols(), found)
        return orthogonal, orthogonal.solve_left(own)

    def LLL(self, delta: Any = "0.99", eta: Any = "0.501", transformation: bool = False) -> Any:
        """Return an LLL-reduced basis B of the lattice of the rows, zero rows first; or B and U with B = U A.

        Examples
        --------
        >>> from polykern import matrix
        >>> matrix([[1, 0, 314], [0, 1, 100]]).LLL()
        [ 1 -3 14]
        [-7 22  2]
        """
        if self._ring not in (ZZ, QQ):
            raise InputTypeError("LLL needs a matrix over ZZ or QQ")
        gain, slack = to_number(delta, "delta"), to_number(eta, "eta")
        if not 1 / 4 < float(gain) < 1 or not 1 / 2 < float(slack) < math.sqrt(gain):
            raise InputError("LLL needs 1/4 < delta < 1 and 1/2 < eta < sqrt(delta)")
        whole = self if self._ring is ZZ else self._with_entries(ZZ, integers(self.list()))
        steps = whole._identity()
        if self:
            steps = whole._like(whole._raw.lll(transform=True, delta=float(gain), eta=float(slack))[1])
        return (steps * self, steps) if transformation else steps * self

    # Comparison and display

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Matrix):
            fits = self.dimensions() == other.dimensions() and entries.can_meet(self._ring, other._ring)
        elif is_scalar(other):
            fits = self.is_square() or not other
        else:
            return NotImplemented
        return fits and not self - other

    def __repr__(self) -> str:
        cells = [list(map(text_of, row)) for row in self]
        width = max((len(cell) for row in cells for cell in row), default=0)
        return "\n".join(f"[{' '.join(cell.rjust(width) for cell in row)}]" for row in cells) or "[]"

    def _repr_latex_(self) -> str | None:
        if self.nrows() * self.ncols() > TYPESET_TERMS:
            return None
        body = r" \\ ".join(" & ".join(map(latex_of, row)) for row in self)
        return rf"$\begin{{pmatrix}}{body}\end{{pmatrix}}$"

    def __copy__(self) -> Matrix:
        return self.change_ring(self._ring)

    def __reduce__(self) -> tuple[Any, ...]:
        return Matrix, (self._ring, *self.dimensions(), self.list())


Vector._matrix = Matrix


def _selected(index: Any, count: int, what: str) -> Any:
    """Return the position that an index stands for, or those of a slice or a list."""
    try:
        return [range(count)[each] for each in index] if is_list(index) else range(count)[index]
    except IndexError:
        raise IndexError(f"there is no {what} {index}: the matrix has {count}") from None


def _as_row(vector: Vector) -> Matrix:
    return Matrix(vector.base_ring(), 1, len(vector), vector)


def sylvester_matrix(f: Polynomial, other: Any, variable: Any = None) -> Matrix:
    """Return the matrix whose determinant is the resultant; in one variable its entries are numbers."""
    f, g = with_argument(f, other)
    if not f or not g:
        raise InputError("the zero polynomial has no Sylvester matrix")
    ring, name = f._ring, f._ring._name_of(f._ring.gen(0) if variable is None else variable)
    first, second = (Collected(h, name).list()[::-1] for h in (f, g))
    size = len(first) + len(second) - 2
    entries.require_shape(size, size)
    rows = [
        [0] * at + own + [0] * (size - len(own) - at)
        for own in (first, second)
        for at in range(size - len(own) + 1)
    ]
    return Matrix(ring._base if ring.ngens() == 1 else ring, size, size, rows)
