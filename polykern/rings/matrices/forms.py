"""Echelon and Smith forms, kernels and solutions, of FLINT's matrices."""

from __future__ import annotations

import itertools
import math
from typing import Any

from polykern.rings.base.flint_types import INTEGER, FlintType


def identity(kind: FlintType, size: int) -> Any:
    return kind.matrix(size, size, [int(i == j) for i in range(size) for j in range(size)])


def _from_rows(kind: FlintType, rows: list[list[Any]], columns: int) -> Any:
    return kind.matrix(len(rows), columns, [entry for row in rows for entry in row])


def _beside(kind: FlintType, left: Any, right: Any) -> Any:
    rows = [first + second for first, second in zip(left.tolist(), right.tolist())]
    return _from_rows(kind, rows, left.ncols() + right.ncols())


def echelon(kind: FlintType, raw: Any) -> Any:
    """Return the reduced echelon form over a field, and the Hermite form over the integers."""
    if not raw.nrows() or not raw.ncols():
        return raw * 1
    return raw.hnf() if kind is INTEGER else raw.rref()[0]


def echelon_with_transform(kind: FlintType, raw: Any) -> tuple[Any, Any]:
    """Return the echelon form E and an invertible U with E = U A."""
    width, rows = raw.ncols(), echelon(kind, _beside(kind, raw, identity(kind, raw.nrows()))).tolist()
    form = _from_rows(kind, [row[:width] for row in rows], width)
    return form, _from_rows(kind, [row[width:] for row in rows], raw.nrows())


def pivots(form: Any) -> list[int]:
    """List the column in which each non-zero row of an echelon form starts."""
    starts = (next((at for at, entry in enumerate(row) if entry != 0), None) for row in form.tolist())
    return [at for at in starts if at is not None]


def row_basis(kind: FlintType, raw: Any) -> Any:
    """Return the non-zero rows of the echelon form."""
    form = echelon(kind, raw)
    return _from_rows(kind, form.tolist()[: len(pivots(form))], raw.ncols())


def left_kernel(kind: FlintType, raw: Any) -> Any:
    """Return the echelon basis of the rows v with v A = 0; over the integers, of all integer ones."""
    form, transform = echelon_with_transform(kind, raw)
    return _from_rows(kind, transform.tolist()[len(pivots(form)) :], raw.nrows())


def solution(kind: FlintType, raw: Any, sides: Any) -> Any:
    """Return an X with A X = B over a field, whose free entries are 0; or ``None``."""
    form, width = echelon(kind, _beside(kind, raw, sides)), raw.ncols()
    rows = [[0] * sides.ncols() for _ in range(width)]
    for column, row in zip(pivots(form), form.tolist()):
        if column >= width:
            return None
        rows[column] = row[width:]
    return _from_rows(kind, rows, sides.ncols())


def solution_modulo(raw: Any, sides: Any, modulus: int) -> Any:
    """Return an integer X with A X = B modulo a number, or ``None``: the Smith form has an equation a row."""
    form, left, right = smith(INTEGER, raw)
    rows = [[0] * sides.ncols() for _ in range(raw.ncols())]
    for i, wanted in enumerate((left * sides).tolist()):
        pivot = int(form[i, i]) if i < raw.ncols() else 0
        common = math.gcd(pivot, modulus)
        if any(value % common for value in wanted):
            return None
        if pivot:
            rows[i] = [value // common * pow(pivot // common, -1, modulus // common) for value in wanted]
    return right * _from_rows(INTEGER, rows, sides.ncols())


def _is_diagonal(raw: Any) -> bool:
    return all(i == j or entry == 0 for i, row in enumerate(raw.tolist()) for j, entry in enumerate(row))


def smith(kind: FlintType, raw: Any) -> tuple[Any, Any, Any]:
    """Return D, U and V with D = U A V, by echelon forms of rows and of columns in turn.

    That is the method of Kannan and Bachem (SIAM J. Comput. 8, 1979); FLINT's Smith form has no U and V.
    """
    form, left, right = raw, identity(kind, raw.nrows()), identity(kind, raw.ncols())
    while True:
        form, step = echelon_with_transform(kind, form)
        left = step * left
        form, step = (part.transpose() for part in echelon_with_transform(kind, form.transpose()))
        right = right * step
        if _is_diagonal(form):
            return _with_dividing_diagonal(form, left, right) if kind is INTEGER else (form, left, right)


def _with_dividing_diagonal(form: Any, left: Any, right: Any) -> tuple[Any, Any, Any]:
    """Replace pairs of diagonal entries by their gcd and lcm, until each divides the next."""
    rows, columns = left.tolist(), right.transpose().tolist()

    def mix(lines: list[list[Any]], i: int, j: int, *factors: tuple[int, int]) -> None:
        lines[i], lines[j] = ([p * u + q * v for u, v in zip(lines[i], lines[j])] for p, q in factors)

    for i, j in itertools.combinations(range(len(pivots(form))), 2):
        a, b = int(form[i, i]), int(form[j, j])
        if b % a:
            common = math.gcd(a, b)
            s = pow(a // common, -1, b // common)
            t = (common - s * a) // b
            mix(rows, i, j, (s, t), (-b // common, a // common))
            mix(columns, i, j, (1, 1), (-t * b // common, s * a // common))
            form[i, i], form[j, j] = common, a * b // common
    return form, _from_rows(INTEGER, rows, len(rows)), _from_rows(INTEGER, columns, len(columns)).transpose()
