"""Making matrices and vectors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import as_number, to_integer
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.residues import Zmod
from polykern.rings.matrices.entry_rings import common_ring, is_scalar, least_ring, require_shape
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials.coercion import is_polynomial
from polykern.rings.polynomials.ring import PolynomialRing


def _ring_and_rest(arguments: Sequence[Any]) -> tuple[BaseRing | None, list[Any]]:
    if arguments and isinstance(arguments[0], BaseRing):
        return arguments[0], list(arguments[1:])
    return None, list(arguments)


def _is_list(value: Any) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | Mapping | set)
        and not is_polynomial(value)
    )


def _rows_and_ring(data: Any) -> tuple[list[Any], BaseRing]:
    """Return the rows, or the entries, of a list or of any library's matrix; and a ring that they claim."""
    if isinstance(data, Matrix):
        return data.rows(), data.base_ring()
    if hasattr(data, "modulus") and hasattr(data, "tolist"):
        return [list(map(int, row)) for row in data.tolist()], Zmod(data.modulus())
    if hasattr(data, "tolist") and not hasattr(data, "dtype"):
        return data.tolist(), QQ if type(data) is flint.fmpq_mat else ZZ
    if not _is_list(data):
        raise InputTypeError(
            f"a matrix is made from a list of rows or of entries, not from {type(data).__name__}"
        )
    # The rows of a numpy.matrix are matrices again, and those of its array are not.
    rows = list(data.getA() if hasattr(data, "getA") else data)
    return rows, common_ring(ZZ, *(row.base_ring() for row in rows if isinstance(row, Vector)))


def _shape_and_entries(data: list[Any], sizes: list[int]) -> tuple[int, int, list[Any]]:
    if not any(map(_is_list, data)):
        rows = sizes[0] if sizes else min(len(data), 1)
        columns = sizes[1] if len(sizes) > 1 else len(data) // max(rows, 1)
        if rows * columns != len(data):
            raise InputError(f"{len(data)} entries do not fill a matrix of {rows} rows and {columns} columns")
        return rows, columns, data
    table = [list(row) for row in data if _is_list(row)]
    if len(table) < len(data) or len(set(map(len, table))) > 1:
        raise InputError("the rows of a matrix must be lists of one length")
    shape = [len(table), len(table[0])]
    if sizes != shape[: len(sizes)]:
        raise InputError(f"the rows make a {shape[0]} x {shape[1]} matrix, which is not the given shape")
    return shape[0], shape[1], [entry for row in table for entry in row]


def matrix(*arguments: Any) -> Matrix:
    """Return a matrix: ``matrix([ring,] [nrows, [ncols,]] [entries])``.

    The entries are a list of rows, one flat list, a function of row and column, a scalar for the diagonal,
    or a matrix of NumPy, SymPy or python-flint; without them the matrix is zero. The ring is by default the
    least that holds them.

    Examples
    --------
    >>> from polykern import GF
    >>> matrix(GF(5), 2, 2, [1, 2, 3, 9]).det()
    3
    >>> matrix([[1, "1/2"]]).base_ring()
    Rational Field
    """
    ring, rest = _ring_and_rest(arguments)
    sizes: list[int] = []
    while rest and len(sizes) < 2 and as_number(rest[0]) is not None:
        sizes.append(to_integer(rest.pop(0), "a size of a matrix", 0))
    if len(rest) > 1:
        raise InputTypeError("expected matrix([ring,] [nrows, [ncols,]] [entries])")
    data = rest[0] if rest else 0
    least: BaseRing = ZZ
    if is_scalar(data) or (callable(data) and not isinstance(data, Matrix)):
        if rest and not sizes:
            raise InputTypeError("a matrix from a scalar or a function needs its size first")
        rows, columns = (sizes * 2 or [0, 0])[:2]
        require_shape(rows, columns)
        if is_scalar(data) and data and rows != columns:
            raise InputError("a scalar that is not 0 makes a square matrix only")
        entry: Any = (lambda i, j: data if i == j else 0) if is_scalar(data) else data
        values = [entry(i, j) for i in range(rows) for j in range(columns)]
    else:
        listed, least = _rows_and_ring(data)
        rows, columns, values = _shape_and_entries(listed, sizes)
    return Matrix(ring or common_ring(least, least_ring(values)), rows, columns, values)


def identity_matrix(*arguments: Any) -> Matrix:
    """Return the identity matrix: ``identity_matrix([ring,] n)``."""
    ring, sizes = _ring_and_rest(arguments)
    if len(sizes) != 1:
        raise InputTypeError("expected identity_matrix([ring,] n)")
    return matrix(ring or ZZ, sizes[0], sizes[0], 1)


def vector(*arguments: Any) -> Vector:
    """Return a vector: ``vector([ring,] entries)``, or ``vector(ring, n)`` for n zeros."""
    ring, rest = _ring_and_rest(arguments)
    if ring is not None and len(rest) == 1 and as_number(rest[0]) is not None:
        return matrix(ring, 1, rest[0]).row(0)
    if len(rest) != 1 or not _is_list(rest[0]):
        raise InputTypeError("expected vector([ring,] entries), with the entries in a list")
    values = list(rest[0])
    return Vector(
        ring or (rest[0].base_ring() if isinstance(rest[0], Vector) else least_ring(values)), values
    )


def jacobian(functions: Any, variables: Any) -> Matrix:
    """Return the matrix of the derivatives: a row for each polynomial, and a column for each variable.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> jacobian([x*y, x + y**2], [x, y]).det()
    2*y^2 - x
    """
    given, by = (list(each) if _is_list(each) else [each] for each in (functions, variables))
    ring = least_ring([*given, *filter(is_polynomial, by)])
    if not isinstance(ring, PolynomialRing):
        raise InputTypeError("jacobian needs polynomials, and their variables")
    names = list(map(ring._name_of, by))
    return Matrix(ring, len(given), len(names), (ring(f).derivative(name) for f in given for name in names))
