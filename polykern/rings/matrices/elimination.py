"""Echelon and Smith forms, kernels and solutions, of FLINT's matrices or of a ``Table`` where it has none."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Sequence
from typing import Any

import flint
import numpy

from polykern.rings.base.flint_types import INTEGER, FlintType
from polykern.rings.matrices.tables import Table


def identity(kind: FlintType, size: int) -> Any:
    return kind.matrix(size, size, [int(i == j) for i in range(size) for j in range(size)])


def _from_rows(kind: FlintType, rows: list[list[Any]], columns: int) -> Any:
    return kind.matrix(len(rows), columns, [entry for row in rows for entry in row])


def part(kind: FlintType, raw: Any, rows: Sequence[int], columns: Sequence[int]) -> Any:
    """Return the entries in these rows and columns."""
    if isinstance(raw, Table):
        return raw.like(raw.array.take(rows, axis=0).take(columns, axis=1))
    if (
        isinstance(raw, flint.nmod_mat)
        and columns == range(raw.ncols())
        and 8 < len(rows) <= raw.nrows() < 512
    ):
        # A product with rows of the identity is faster than passing the entries through Python.
        choice = flint.nmod_mat(len(rows), raw.nrows(), raw.modulus())
        for place in enumerate(rows):
            choice[place] = 1
        return choice * raw
    return kind.matrix(len(rows), len(columns), [raw[i, j] for i in rows for j in columns])


def stacked(kind: FlintType, top: Any, bottom: Any) -> Any:
    """Return the rows of one matrix above those of another."""
    if isinstance(top, Table):
        return top.like(numpy.vstack([top.array, bottom.array]))
    return kind.matrix(top.nrows() + bottom.nrows(), top.ncols(), top.entries() + bottom.entries())


def _beside(kind: FlintType, left: Any, right: Any) -> Any:
    return stacked(kind, left.transpose(), right.transpose()).transpose()


def echelon(kind: FlintType, raw: Any) -> Any:
    """Return the reduced echelon form over a field, and the Hermite form over the integers."""
    if not raw.nrows() or not raw.ncols():
        return raw.transpose().transpose()
    return raw.hnf() if kind is INTEGER else raw.rref()[0]


def echelon_with_transform(kind: FlintType, raw: Any) -> tuple[Any, Any]:
    """Return the echelon form E and an invertible U with E = U A."""
    both, rows = echelon(kind, _beside(kind, raw, identity(kind, raw.nrows()))), range(raw.nrows())
    return part(kind, both, rows, range(raw.ncols())), part(
        kind, both, rows, range(raw.ncols(), both.ncols())
    )


def pivots(form: Any) -> list[int]:
    """List the column in which each non-zero row of an echelon form starts."""
    found: list[int] = []
    for column in range(form.ncols()):
        if len(found) < form.nrows() and form[len(found), column] != 0:
            found.append(column)
    return found


def row_basis(kind: FlintType, raw: Any) -> Any:
    """Return the non-zero rows of the echelon form."""
    form = echelon(kind, raw)
    return part(kind, form, range(len(pivots(form))), range(raw.ncols()))


def pivot_kernel(kind: FlintType, raw: Any) -> Any:
    """Return the basis of the v with A v = 0 that is an identity in the free columns, over a field."""
    form = echelon(kind, raw)
    bound = pivots(form)
    free = sorted(set(range(raw.ncols())).difference(bound))
    columns = stacked(kind, -part(kind, form, range(len(bound)), free), identity(kind, len(free)))
    return part(kind, columns, numpy.argsort(bound + free).tolist(), range(len(free))).transpose()


def right_kernel(kind: FlintType, raw: Any) -> Any:
    """Return the echelon basis of the v with A v = 0, as rows; over the integers, of all integer ones."""
    if isinstance(raw, flint.nmod_mat):
        columns, count = raw.nullspace()
        return echelon(kind, part(kind, columns.transpose(), range(count), range(raw.ncols())))
    if kind is not INTEGER:
        # Pivots that are taken from the right leave an echelon form.
        rows = pivot_kernel(kind, part(kind, raw, range(raw.nrows()), range(raw.ncols())[::-1]))
        return part(kind, rows, range(rows.nrows())[::-1], range(raw.ncols())[::-1])
    form, transform = echelon_with_transform(kind, raw.transpose())
    return part(kind, transform, range(len(pivots(form)), raw.ncols()), range(raw.ncols()))


def solution(kind: FlintType, raw: Any, sides: Any) -> Any:
    """Return an X with A X = B over a field, whose free entries are 0; or ``None``."""
    if raw.nrows() == raw.ncols() and not isinstance(raw, Table):
        with contextlib.suppress(ZeroDivisionError):
            return raw.solve(sides)
    form, width = echelon(kind, _beside(kind, raw, sides)), raw.ncols()
    rows = [[0] * sides.ncols() for _ in range(width)]
    for i, column in enumerate(pivots(form)):
        if column >= width:
            return None
        rows[column] = [form[i, j] for j in range(width, form.ncols())]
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
        form, step = (each.transpose() for each in echelon_with_transform(kind, form.transpose()))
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
