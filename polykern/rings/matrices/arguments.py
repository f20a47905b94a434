"""The many ways to describe a matrix."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import as_number, to_integer
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.residues import Zmod
from polykern.rings.matrices.entry_rings import common_ring, is_scalar, least_ring, require_shape
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials.coercion import is_polynomial

_KEYWORDS = (("ring", "base_ring"), ("nrows", "rows"), ("ncols", "columns"), ("entries", "values"))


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
    if isinstance(data, Vector):
        return rows, data.base_ring()
    return rows, common_ring(ZZ, *(row.base_ring() for row in rows if isinstance(row, Vector)))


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
