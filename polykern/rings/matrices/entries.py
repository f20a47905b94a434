"""The entries of matrices and vectors: their ring, how they are stored, and how arguments describe them."""

from __future__ import annotations

import builtins
import functools
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self, cast

import flint

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.limits import require
from polykern.core.numbers import as_number, to_integer, to_number
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing, ring_of
from polykern.rings.base.flint_types import FlintType
from polykern.rings.base.residues import Zmod
from polykern.rings.matrices.elimination import table_type
from polykern.rings.polynomials.coercion import is_polynomial

_ENTRY_BYTES = 32
_KEYWORDS = (("ring", "base_ring"), ("nrows", "rows"), ("ncols", "columns"), ("entries", "values"))


def is_scalar(value: Any) -> bool:
    """Tell whether a value is a number or an element of a ring."""
    return ring_of(value) is not None


def _entry_ring(value: Any) -> BaseRing:
    return ring_of(value) or (ZZ if isinstance(to_number(value, "an entry"), int) else QQ)


def common_ring(*rings: BaseRing) -> BaseRing:
    """Return the ring in which the elements of these meet."""
    return functools.reduce(BaseRing._common, rings)


def scaled_ring(ring: BaseRing, scalar: Any) -> BaseRing:
    """Return the ring of the products with a scalar. A fraction stands for its residue modulo a prime."""
    own = _entry_ring(scalar)
    return ring if own is QQ and ring._characteristic else common_ring(ring, own)


def least_ring(values: Iterable[Any]) -> BaseRing:
    """Return the least ring that holds all the values."""
    rings = dict.fromkeys(map(_entry_ring, values))
    if any(ring._characteristic for ring in rings):
        rings.pop(QQ, None)
    return common_ring(ZZ, *rings)


def require_shape(rows: int, columns: int) -> None:
    require("polynomial_bytes", _ENTRY_BYTES * (rows + 1) * (columns + 1), f"a {rows} x {columns} matrix")


@functools.lru_cache(maxsize=64)
def matrix_type(ring: BaseRing) -> FlintType:
    """Return FLINT's type of the matrices over a ring, or ours where it has none."""
    ring._require_exact("matrices")
    return ring._matrix_type or table_type(ring)


def stored(ring: BaseRing, value: Any) -> Any:
    """Return a value as a matrix over the ring holds it."""
    return ring._matrix_type.to_flint(ring._plain(value)) if ring._matrix_type else ring(value)


def given_out(ring: BaseRing, entry: Any) -> Any:
    """Return an entry as users are given it."""
    return ring._element(ring._matrix_type.from_flint(entry)) if ring._matrix_type else entry


def can_meet(first: BaseRing, second: BaseRing) -> bool:
    """Tell whether the two have a common ring."""
    try:
        common_ring(first, second)
    except InputTypeError:
        return False
    return True


def reciprocal(ring: BaseRing, scalar: Any) -> Any:
    """Return the element by which to multiply those of a ring, so as to divide them by a scalar."""
    target = scaled_ring(ring, scalar)
    if not target(scalar):
        raise DivisionError("division by zero")
    return 1 / target(scalar)


class Entrywise:
    """The base class of vectors and matrices, with what both do entry by entry."""

    _ring: BaseRing
    list: Callable[..., builtins.list[Any]]
    #: Takes a ring and entries, and returns a vector or a matrix of this shape.
    _with_entries: Callable[..., Any]
    # NumPy must hand over to our operators, and never multiply entry by entry.
    __array_ufunc__ = None

    def base_ring(self) -> BaseRing:
        """Return the ring of the entries."""
        return self._ring

    def __bool__(self) -> bool:
        return any(self.list())

    def __neg__(self: Any) -> Any:
        return self * -1

    def __sub__(self: Any, other: Any) -> Any:
        return self.__add__(-other) if is_scalar(other) or isinstance(other, Entrywise) else NotImplemented

    def __truediv__(self: Any, other: Any) -> Any:
        return self * reciprocal(self._ring, other) if is_scalar(other) else NotImplemented

    def is_zero(self) -> bool:
        """Tell whether all entries are 0."""
        return not self

    def apply_map(self, function: Callable[[Any], Any], R: BaseRing | None = None) -> Self:
        """Apply a function to each entry; the result is over R, or the least ring that holds the values."""
        values = list(map(function, self.list()))
        return cast(Self, self._with_entries(R or least_ring(values), values))

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Self:
        """Replace variables in each polynomial entry."""
        return self.apply_map(lambda f: f.subs(values, **named)) if self._ring._variables else self


# The arguments of a matrix


def ring_and_rest(arguments: Sequence[Any]) -> tuple[BaseRing | None, list[Any]]:
    if arguments and isinstance(arguments[0], BaseRing):
        return arguments[0], list(arguments[1:])
    return None, list(arguments)


def is_list(value: Any) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | Mapping | set)
        and not is_polynomial(value)
    )


def _rows_and_ring(data: Any) -> tuple[list[Any], BaseRing]:
    """Return the rows, or the entries, of a list or of any library's matrix; and a ring that they claim."""
    if hasattr(data, "_is_polykern_matrix"):
        return data.rows(), data.base_ring()
    if hasattr(data, "modulus") and hasattr(data, "tolist"):
        return [list(map(int, row)) for row in data.tolist()], Zmod(data.modulus())
    if hasattr(data, "tolist") and not hasattr(data, "dtype"):
        return data.tolist(), QQ if type(data) is flint.fmpq_mat else ZZ
    if not is_list(data):
        raise InputTypeError(
            f"a matrix is made from a list of rows or of entries, not from {type(data).__name__}"
        )
    # The rows of a numpy.matrix are matrices again, and those of its array are not.
    rows = list(data.getA() if hasattr(data, "getA") else data)
    if hasattr(data, "_is_polykern_vector"):
        return rows, data.base_ring()
    return rows, common_ring(ZZ, *(row.base_ring() for row in rows if hasattr(row, "_is_polykern_vector")))


def _shape_and_entries(data: list[Any], sizes: list[int]) -> tuple[int, int, list[Any]]:
    if not any(map(is_list, data)):
        rows = sizes[0] if sizes else min(len(data), 1)
        columns = sizes[1] if len(sizes) > 1 else len(data) // max(rows, 1)
        if rows * columns != len(data):
            raise InputError(f"{len(data)} entries do not fill a matrix of {rows} rows and {columns} columns")
        return rows, columns, data
    table = [list(row) for row in data if is_list(row)]
    if len(table) < len(data) or len(set(map(len, table))) > 1:
        raise InputError("the rows of a matrix must be lists of one length")
    shape = [len(table), len(table[0])]
    if sizes != shape[: len(sizes)]:
        raise InputError(f"the rows make a {shape[0]} x {shape[1]} matrix, which is not the given shape")
    return shape[0], shape[1], [entry for row in table for entry in row]


def in_order(arguments: Sequence[Any], named: dict[str, Any]) -> Sequence[Any]:
    """Put the arguments that are given by keyword in their places."""
    if not named:
        return arguments
    named.pop("sparse", None)
    ring, rows, columns, entries = (named.pop(first, named.pop(second, None)) for first, second in _KEYWORDS)
    if named:
        raise InputTypeError(f"a matrix takes no argument {min(named)}")
    own, rest = ring_and_rest(arguments)
    sizes = list(itertools.takewhile(lambda each: as_number(each) is not None, rest[:2]))
    data = rest[len(sizes) :] + ([] if entries is None else [entries])
    if rows is None and columns and not sizes and data:
        rows = len(data[0]) if any(map(is_list, data[0])) else len(data[0]) // columns
    return [each for each in (own or ring, *sizes, rows, columns) if each is not None] + data


def parts_of(arguments: Sequence[Any]) -> tuple[BaseRing, int, int, list[Any]]:
    """Return the ring, the shape and the entries that the arguments of a matrix describe."""
    ring, rest = ring_and_rest(arguments)
    sizes: list[int] = []
    while rest and len(sizes) < 2 and as_number(rest[0]) is not None:
        sizes.append(to_integer(rest.pop(0), "a size of a matrix", 0))
    if len(rest) > 1:
        raise InputTypeError("expected matrix([ring,] [nrows, [ncols,]] [entries])")
    data = rest[0] if rest else 0
    least: BaseRing = ZZ
    if isinstance(data, Mapping):
        shape = [1 + max((place[side] for place in data), default=-1) for side in (0, 1)]
        rows, columns = (sizes * 2)[:2] if sizes else shape
        require_shape(rows, columns)
        if any(not (0 <= i < rows and 0 <= j < columns) for i, j in data):
            raise InputError(f"an entry lies outside the {rows} x {columns} matrix")
        values = [data.get((i, j), 0) for i in range(rows) for j in range(columns)]
    elif is_scalar(data) or (callable(data) and not hasattr(data, "_is_polykern_matrix")):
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
    return ring or common_ring(least, least_ring(values)), rows, columns, values
