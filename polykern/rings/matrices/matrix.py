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
from polykern.core.limits import current, require, require_bits
from polykern.core.numbers import integers, to_integer, to_number
from polykern.core.printing import TYPESET_TERMS
from polykern.rings.base.approximations import ApproximateField
from polykern.rings.base.base_rings import QQ, ZZ
from polykern.rings.base.flint_types import FlintType
from polykern.rings.base.notation import latex_of, text_of
from polykern.rings.base.residues import ResidueRing
from polykern.rings.matrices import elimination, entries, spectra
from polykern.rings.matrices.entries import Entrywise, common_ring, is_list, is_scalar
from polykern.rings.matrices.spaces import MatrixSpace, Span
from polykern.rings.matrices.tables import Table, expansion
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials.coercion import with_argument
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

    ``*`` and ``@`` are the matrix product. Entries may be assigned until ``set_immutable()``.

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
        self._fill(*entries.parts_of(entries.in_order(arguments, named)))

    @functools.cached_property
    def _rows(self) -> dict[int, Vector]:
        """The rows that ``A[i]`` gave since they last changed, so that ``A[i][j]`` copies none."""
        return {}

    def parent(self) -> MatrixSpace:
        """Return the space of all matrices of this shape over this ring."""
        return MatrixSpace(self._ring, *self.dimensions())

    def _over_field(self) -> Matrix:
        """Return the same matrix over the field of fractions of its entries, if there is one."""
        return self._over(self._ring.fraction_field()) if self._ring.is_integral_domain() else self

    def _euclidean(self, what: str) -> FlintType:
        """Return the type of the stored matrix, whose entries must be integers or lie in a field."""
        if self._ring._variables and not self._ring._is_field:
            raise InputTypeError(
                f"{what} needs a matrix over ZZ or a field, not of polynomials: use their fraction_field()"
            )
        return self._kind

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
        """``A[i, j]`` is an entry and ``A[i]`` an immutable row; with a slice, the result is a matrix."""
        if isinstance(place, int) and place in self._rows:
            return self._rows[place]
        row, column = place if isinstance(place, tuple) else (place, slice(None))
        if isinstance(row, int) and isinstance(column, int) and self._holds(row, column):
            return self._given_out(self._raw[row, column])
        rows, columns = _selected(row, self.nrows(), "row"), _selected(column, self.ncols(), "column")
        raw = elimination.part(self._kind, self._raw, rows, columns)
        if not isinstance(place, tuple | slice | list):
            found = self._rows[rows[0]] = self._like(raw, Vector)
            found.set_immutable()
            return found
        is_entry = not any(isinstance(index, slice) or is_list(index) for index in (row, column))
        return self._given_out(raw[0, 0]) if is_entry else self._like(raw)

    def _holds(self, row: int, column: int) -> bool:
        return bool(0 <= row < self._raw.nrows() and 0 <= column < self._raw.ncols())

    def __setitem__(self, place: Any, value: Any) -> None:
        """Assign an entry; or to a row or a block, a list, a matrix or one value for all."""
        self._require_mutable()
        row, column = place if isinstance(place, tuple) else (place, slice(None))
        if (
            isinstance(row, int)
            and isinstance(column, int)
            and isinstance(value, int)
            and self._holds(row, column)
        ):
            self._raw[row, column] = self._stored(value)
            self._rows.pop(row, None)
            return
        rows, columns = _selected(row, self.nrows(), "row"), _selected(column, self.ncols(), "column")
        if is_list(value):
            held = (
                value._over(self._ring) if isinstance(value, Entrywise) else Matrix(self._ring, value)
            )._raw.entries()
        else:
            held = [self._stored(value)] * (len(rows) * len(columns))
        if len(held) != len(rows) * len(columns):
            raise InputError(f"{len(held)} values cannot be assigned to {len(rows) * len(columns)} entries")
        for at, entry in zip(itertools.product(rows, columns), held):
            self._raw[at] = entry
        for changed in rows:
            self._rows.pop(changed, None)

    def row(self, position: int) -> Any:
        """Return a copy of one row."""
        return self._like(self[operator.index(position), :]._raw, Vector)

    def column(self, position: int) -> Any:
        """Return a copy of one column."""
        return self._like(self[:, operator.index(position)]._raw.transpose(), Vector)

    def rows(self) -> builtins.list[Vector]:
        """List copies of the rows. As Sage's, they can be hashed; from then on they are immutable."""
        rows = [self._like(self._kind.matrix(1, len(row), row), Vector) for row in self._raw.tolist()]
        for row in rows:
            row._is_mutable = None
        return rows

    def columns(self) -> builtins.list[Vector]:
        """List copies of the columns."""
        return self.transpose().rows()

    def __iter__(self) -> Iterator[Vector]:
        return (self[position] for position in range(self.nrows()))

    def transpose(self) -> Matrix:
        """Return the matrix whose rows are these columns."""
        transposed: Matrix = self._like(self._raw.transpose())
        return transposed

    @property
    def T(self) -> Matrix:
        """The transpose."""
        return self.transpose()

    def stack(self, other: Matrix | Vector, subdivide: bool = False) -> Matrix:
        """Return the matrix with more rows below."""
        below = other.row() if isinstance(other, Vector) else other
        if not isinstance(below, Matrix) or below.ncols() != self.ncols():
            raise InputError(f"expected a matrix or a vector that fits a side of length {self.ncols()}")
        entries.require_shape(self.nrows() + below.nrows(), self.ncols())
        top, bottom = self._met(below)
        whole: Matrix = top._like(elimination.stacked(top._kind, top._raw, bottom._raw))
        return whole

    def augment(self, other: Matrix | Vector, subdivide: bool = False) -> Matrix:
        """Return the matrix with more columns on the right."""
        return self.T.stack(other.T if isinstance(other, Matrix) else other).T

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy

        return numpy.array(self.list(), dtype or object).reshape(self.dimensions())

    def to_flint(self) -> Any:
        """Return a copy as python-flint's matrix, which :func:`polykern.matrix` converts back."""
        if not self._ring._matrix_type:
            raise InputTypeError(f"python-flint has no matrices over {self._ring._name}")
        return self._ring._matrix_type.matrix(*self.dimensions(), self._raw.entries())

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

    def _identity(self) -> Any:
        return self._like(elimination.identity(self._kind, self.nrows()))

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Matrix):
            if not is_scalar(other):
                return NotImplemented
            if other:
                self._require_square("adding a multiple of the identity")
            other = (self._identity() if other else self)._scaled(other)
        if self._raw.nrows() != other._raw.nrows() or self._raw.ncols() != other._raw.ncols():
            raise InputError(f"a {self._shape()} and a {other._shape()} matrix cannot be added")
        left, right = self._met(other)
        return left._like(left._raw + right._raw)

    __radd__ = __add__

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, Vector):
            product = self @ other.column()
            return product._like(product._raw.transpose(), Vector)
        if not isinstance(other, Matrix):
            return NotImplemented
        inner, columns = self._raw.ncols(), other._raw.ncols()
        if inner != other._raw.nrows():
            raise InputError(f"a {self._shape()} and a {other._shape()} matrix cannot be multiplied")
        if columns > inner:
            entries.require_shape(self.nrows(), columns)
        left, right = self._met(other)
        return left._like(left._raw * right._raw)

    def __rmatmul__(self, other: Any) -> Any:
        if not isinstance(other, Vector):
            return NotImplemented
        product = other.row() @ self
        return product._like(product._raw, Vector)

    def __mul__(self, other: Any) -> Any:
        return (
            self._scaled(other)
            if not isinstance(other, Entrywise) and is_scalar(other)
            else self.__matmul__(other)
        )

    def __rmul__(self, other: Any) -> Any:
        return (
            self._scaled(other)
            if not isinstance(other, Entrywise) and is_scalar(other)
            else self.__rmatmul__(other)
        )

    def __truediv__(self, other: Any) -> Any:
        return self * other.inverse() if isinstance(other, Matrix) else super().__truediv__(other)

    def __pow__(self, exponent: Any) -> Any:
        self._require_square("a power")
        count = to_integer(exponent, "an exponent")
        factor, count = (self.inverse(), -count) if count < 0 else (self, count)
        can_grow = self._ring in (ZZ, QQ)
        bits = count * (height(factor._raw.entries()) + self.nrows().bit_length()) if can_grow else 0
        if not isinstance(self._raw, Table) and count < 2**31 and bits <= current().digits:
            return factor._like(factor._raw**count)
        result = factor._identity()
        for bit in f"{count:b}":
            if can_grow:
                require_bits(2 * height(result._raw.entries()), "an entry of a power of a matrix")
            result = result @ result @ factor if bit == "1" else result @ result
        return result

    def inverse(self) -> Any:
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
        return self._given_out(self._raw.det())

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
        found = self._raw.charpoly()
        return self._ring[var](list(map(self._given_out, found)) if isinstance(self._raw, Table) else found)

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
        return expansion(self.rows(), self._ring, is_signed=False)

    def is_singular(self) -> bool:
        """Tell whether the determinant is 0."""
        return not self.det()

    def is_invertible(self) -> bool:
        """Tell whether there is an inverse over the same ring."""
        return self.is_square() and self._ring[[]](self.det()).is_unit()

    minpoly = spectra.minpoly
    eigenvalues = spectra.eigenvalues
    eigenvectors_right = right_eigenvectors = spectra.eigenvectors_right
    eigenvectors_left = left_eigenvectors = spectra.eigenvectors_left
    eigenspaces_right = right_eigenspaces = spectra.eigenspaces_right
    eigenspaces_left = left_eigenspaces = spectra.eigenspaces_left
    norm = spectra.norm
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

    def is_hermitian(self) -> bool:
        """Tell whether this equals its conjugate transpose."""
        return self == self.conjugate_transpose()

    def is_one(self) -> bool:
        """Tell whether this is an identity matrix."""
        return self == 1

    def conjugate_transpose(self) -> Matrix:
        """Return the transpose of the complex conjugates."""
        return self.conjugate().T

    def echelonize(self) -> None:
        """Change this matrix to its echelon form."""
        self._require_mutable()
        self._raw, self._rows = self.echelon_form()._raw, {}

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
        kind = self._euclidean("echelon_form")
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

    def nonpivots(self) -> tuple[int, ...]:
        """Return the other columns."""
        return tuple(sorted(set(range(self.ncols())).difference(self.pivots())))

    def smith_form(self, transformation: bool = True) -> Any:
        """Return ``(D, U, V)`` with D = U A V diagonal, each entry dividing the next; or D alone.

        Examples
        --------
        >>> from polykern import matrix
        >>> matrix([[4, 0], [0, 6]]).smith_form(transformation=False)
        [ 2  0]
        [ 0 12]
        """
        kind = self._euclidean("smith_form")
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
            if not isinstance(sides, Vector):
                sides = Vector(entries.least_ring([self._ring(0), *sides]), sides)
            return self.solve_right(sides.column()).column(0)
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
            found = elimination.solution(own._kind, own._raw, sides._over(own._ring)._raw)
            result = None if found is None else own._like(found)
        if result is None:
            raise InputError("the system of equations has no solution")
        return result

    def solve_left(self, sides: Any) -> Any:
        """Return a solution X of X A = B; see :meth:`solve_right`."""
        return self.T.solve_right(sides.T).T if isinstance(sides, Matrix) else self.T.solve_right(sides)

    def left_kernel(self, algorithm: str | None = None, basis: str = "echelon") -> Span:
        """Return the vectors v with v A = 0; see :meth:`right_kernel`."""
        return self.T.right_kernel(algorithm, basis)

    kernel = left_kernel

    def right_kernel(self, algorithm: str | None = None, basis: str = "echelon") -> Span:
        """Return the vectors v with A v = 0; over ``ZZ``, the lattice of all integer ones.

        Examples
        --------
        >>> from polykern import matrix
        >>> matrix([[2, 4, 6]]).right_kernel().basis()
        [(1, 1, -1), (0, 3, -2)]
        """
        rows = self.right_kernel_matrix(algorithm, basis)
        return rows.row_space()._with_basis(rows) if basis in ("pivot", "LLL") else Span(rows)

    def right_kernel_matrix(self, algorithm: str | None = None, basis: str = "echelon") -> Any:
        """Return a basis of the right kernel as rows: "echelon", "pivot", or "LLL" over ``ZZ``."""
        if basis == "pivot" and self._ring._is_field:
            return self._like(elimination.pivot_kernel(self._kind, self._raw))
        if basis not in ("echelon", "default", "computed", "LLL"):
            raise InputError(f"a kernel has no basis {basis!r} over {self._ring._name}")
        rows = self._like(elimination.right_kernel(self._euclidean("a kernel"), self._raw))
        return rows.LLL() if basis == "LLL" else rows

    def row_space(self) -> Span:
        """Return what the rows span over the base ring."""
        return Span(self._like(elimination.row_basis(self._euclidean("row_space"), self._raw)))

    image = row_module = row_space

    def column_space(self) -> Span:
        """Return what the columns span over the base ring."""
        return self.T.row_space()

    def gram_schmidt(self) -> tuple[Matrix, Matrix]:
        """Return G with orthogonal rows and a triangular M with A = M G, over the field of fractions."""
        own, duals = self._over_field(), builtins.list[tuple[Vector, Vector]]()
        for row in own:
            orthogonal = row - sum((other * (row * dual) for other, dual in duals), 0 * row)
            if orthogonal:
                duals.append((orthogonal, orthogonal.conjugate() / (orthogonal * orthogonal.conjugate())))
        G, inverse = (
            Matrix(own._ring, len(duals), self.ncols(), [pair[at] for pair in duals]) for at in (0, 1)
        )
        return G, own * inverse.T

    def LU(self, pivot: str | None = None) -> tuple[Matrix, Matrix, Matrix]:
        """Return a permutation P, a unit lower triangular L and an upper triangular U with A = P L U.

        The ``pivot`` is "partial", the largest in its column, or "nonzero", the first; by default the former
        over ``QQ``, ``AA`` and ``QQbar``.
        """
        own, size = self._over_field(), self.nrows()
        is_ordered = own._ring in (QQ, ApproximateField._closure, ApproximateField._closure._reals)
        if (
            pivot not in (None, "auto", "nonzero", "partial" if is_ordered else None)
            or not own._ring._is_field
        ):
            raise InputError(f"there is no LU decomposition over {own._ring._name} with the pivot {pivot!r}")
        weight: Any = abs if is_ordered and pivot != "nonzero" else bool
        # Each row of U, with its place in A and its row of L.
        rows = [(row, at, [0] * size) for at, row in enumerate(own)]
        for k in range(min(self.dimensions())):
            best = max(range(k, size), key=lambda i: weight(rows[i][0][k]))
            rows[k], rows[best] = rows[best], rows[k]
            top = rows[k][0]
            for i, (row, at, factors) in enumerate(rows[k + 1 :] if top[k] else [], k + 1):
                factors[k] = row[k] / top[k]
                rows[i] = row - top * factors[k], at, factors
        P = Matrix(own._ring, size, {(at, i): 1 for i, (_, at, _) in enumerate(rows)})
        L = Matrix(own._ring, size, size, [factors for _, _, factors in rows]) + 1
        return P, L, Matrix(own._ring, *self.dimensions(), [row for row, _, _ in rows])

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
        if not isinstance(other, Entrywise) and is_scalar(other):
            return (self.is_square() or not other) and not self - other
        return super().__eq__(other)

    __hash__ = Entrywise.__hash__

    def __repr__(self) -> str:
        cells = [list(map(text_of, row)) for row in self.rows()]
        width = max((len(cell) for row in cells for cell in row), default=0)
        return "\n".join(f"[{' '.join(cell.rjust(width) for cell in row)}]" for row in cells) or "[]"

    def _repr_latex_(self) -> str | None:
        if self.nrows() * self.ncols() > TYPESET_TERMS:
            return None
        body = r" \\ ".join(" & ".join(map(latex_of, row)) for row in self)
        return rf"$\begin{{pmatrix}}{body}\end{{pmatrix}}$"

    def __reduce__(self) -> tuple[Any, ...]:
        state = None if self._is_mutable else {"_is_mutable": False}
        return Matrix, (self._ring, *self.dimensions(), self.list()), state


Vector._matrix = Matrix


def _selected(index: Any, count: int, what: str) -> Any:
    """Return the positions that an index, a slice or a list stands for."""
    if isinstance(index, slice):
        return range(count)[index]
    try:
        return [range(count)[each] for each in (index if is_list(index) else [index])]
    except IndexError:
        raise IndexError(f"there is no {what} {index}: the matrix has {count}") from None


def sylvester_matrix(f: Polynomial, other: Any, variable: Any = None) -> Matrix:
    """Return the matrix whose determinant is the resultant; in one variable its entries are numbers."""
    f, g = with_argument(f, other)
    if not f or not g:
        raise InputError("the zero polynomial has no Sylvester matrix")
    ring, name = f._ring, f._ring._name_of(f._ring.gen(0) if variable is None else variable)
    first, second = ([h.coefficient({name: n}) for n in range(h.degree(name), -1, -1)] for h in (f, g))
    size = len(first) + len(second) - 2
    entries.require_shape(size, size)
    rows = [
        [0] * at + own + [0] * (size - len(own) - at)
        for own in (first, second)
        for at in range(size - len(own) + 1)
    ]
    return Matrix(ring._base if ring.ngens() == 1 else ring, size, size, rows)
