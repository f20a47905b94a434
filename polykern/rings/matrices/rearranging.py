"""Operations on rows and columns, which change a matrix, and the matrices made of its parts."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError
from polykern.rings.matrices.entry_rings import common_ring, scaled_ring

if TYPE_CHECKING:
    from polykern.rings.matrices.matrix import Matrix


def swap_rows(A: Matrix, i: int, j: int) -> None:
    """Exchange two rows."""
    A[i], A[j] = A[j], A[i]


def swap_columns(A: Matrix, i: int, j: int) -> None:
    """Exchange two columns."""
    A[:, i], A[:, j] = A[:, j], A[:, i]


def rescale_row(A: Matrix, i: int, s: Any, start_col: int = 0) -> None:
    """Multiply a row by s."""
    A[i, start_col:] = A[i, start_col:] * s


def rescale_col(A: Matrix, i: int, s: Any, start_row: int = 0) -> None:
    """Multiply a column by s."""
    A[start_row:, i] = A[start_row:, i] * s


def add_multiple_of_row(A: Matrix, i: int, j: int, s: Any, start_col: int = 0) -> None:
    """Add s times row j to row i."""
    A[i, start_col:] += A[j, start_col:] * s


def add_multiple_of_column(A: Matrix, i: int, j: int, s: Any, start_row: int = 0) -> None:
    """Add s times column j to column i."""
    A[start_row:, i] += A[start_row:, j] * s


def on_copy(operation: Callable[..., None]) -> Callable[..., Matrix]:
    """Return the method that applies an operation to a copy, over a ring that holds the scalar."""

    def method(A: Matrix, *arguments: Any) -> Matrix:
        copy = A.change_ring(functools.reduce(scaled_ring, arguments, A.base_ring()))
        operation(copy, *arguments)
        return copy

    method.__doc__ = f"Return a copy after ``{operation.__name__}``."
    return method


def set_row(A: Matrix, i: int, values: Any) -> None:
    """Replace a row."""
    A[i] = list(values)


def set_column(A: Matrix, j: int, values: Any) -> None:
    """Replace a column."""
    A[:, j] = list(values)


def set_block(A: Matrix, row: int, col: int, block: Matrix) -> None:
    """Write a matrix into this one, from an entry on."""
    A[range(row, row + block.nrows()), range(col, col + block.ncols())] = block


def matrix_from_rows_and_columns(A: Matrix, rows: Iterable[int], columns: Iterable[int]) -> Matrix:
    """Return the matrix of the entries in these rows and columns."""
    part: Matrix = A[list(rows), list(columns)]
    return part


def matrix_from_rows(A: Matrix, rows: Iterable[int]) -> Matrix:
    """Return the matrix of these rows."""
    return matrix_from_rows_and_columns(A, rows, range(A.ncols()))


def matrix_from_columns(A: Matrix, columns: Iterable[int]) -> Matrix:
    """Return the matrix of these columns."""
    return matrix_from_rows_and_columns(A, range(A.nrows()), columns)


def submatrix(A: Matrix, row: int = 0, col: int = 0, nrows: int = -1, ncols: int = -1) -> Matrix:
    """Return a block from an entry on; by default all that lies below and right of it."""
    bottom, right = A.nrows() if nrows < 0 else row + nrows, A.ncols() if ncols < 0 else col + ncols
    return matrix_from_rows_and_columns(A, range(row, bottom), range(col, right))


def delete_rows(A: Matrix, rows: Iterable[int]) -> Matrix:
    """Return the matrix without these rows."""
    dropped = {range(A.nrows())[i] for i in rows}
    return matrix_from_rows(A, (i for i in range(A.nrows()) if i not in dropped))


def delete_columns(A: Matrix, columns: Iterable[int]) -> Matrix:
    """Return the matrix without these columns."""
    return delete_rows(A.T, columns).T


def diagonal(A: Matrix, offset: int = 0) -> list[Any]:
    """List the entries of the diagonal, or of the one so far right of it."""
    return [A[i, i + offset] for i in range(A.nrows()) if 0 <= i + offset < A.ncols()]


def nonzero_positions(A: Matrix) -> list[tuple[int, int]]:
    """List the places of the entries that are not 0, row by row."""
    return [(i, j) for i, row in enumerate(A) for j, entry in enumerate(row) if entry]


def block_sum(A: Matrix, B: Matrix) -> Matrix:
    """Return the matrix with these two along its diagonal."""
    whole = type(A)(common_ring(A.base_ring(), B.base_ring()), A.nrows() + B.nrows(), A.ncols() + B.ncols())
    set_block(whole, 0, 0, A)
    set_block(whole, *A.dimensions(), B)
    return whole


def tensor_product(A: Matrix, B: Matrix, subdivide: bool = False) -> Matrix:
    """Return the Kronecker product: each entry of this matrix times the other."""
    (rows, columns), ring = B.dimensions(), common_ring(A.base_ring(), B.base_ring())
    return type(A)(
        ring,
        A.nrows() * rows,
        A.ncols() * columns,
        lambda i, j: A[i // rows, j // columns] * B[i % rows, j % columns],
    )


def elementwise_product(A: Matrix, B: Matrix) -> Matrix:
    """Return the matrix of the products of the entries in the same place."""
    if A.dimensions() != B.dimensions():
        raise InputError(f"a {A._shape()} and a {B._shape()} matrix have no product entry by entry")
    return type(A)(
        common_ring(A.base_ring(), B.base_ring()), *A.dimensions(), map(operator.mul, A.list(), B.list())
    )
