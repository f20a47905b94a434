"""The entries of matrices and vectors: their ring, how they are stored, and how arguments describe them."""

from __future__ import annotations

import builtins
import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self, cast

import flint

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.exact import INTEGERS
from polykern.core.limits import require
from polykern.core.numbers import as_number, to_integer, to_number
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing, ring_of
from polykern.rings.base.flint_types import FlintType
from polykern.rings.base.missing import SageObject
from polykern.rings.base.residues import Zmod
from polykern.rings.constraints.constraint import no_row
from polykern.rings.matrices.tables import has_variables, matrix_type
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
    rings = dict.fromkeys(_entry_ring(value) for value in values if type(value) not in INTEGERS)
    if any(ring._characteristic for ring in rings):
        rings.pop(QQ, None)
    return common_ring(ZZ, *rings)


def require_shape(rows: int, columns: int) -> None:
    require("polynomial_bytes", _ENTRY_BYTES * (rows + 1) * (columns + 1), f"a {rows} x {columns} matrix")


def reciprocal(ring: BaseRing, scalar: Any) -> Any:
    """Return the element by which to multiply those of a ring, so as to divide them by a scalar."""
    target = scaled_ring(ring, scalar)
    if not target(scalar):
        raise DivisionError("division by zero")
    return 1 / target(scalar)


class Entrywise(SageObject):
    """The base class of matrices and of vectors, which are held as one row: what both do entry by entry."""

    _ring: BaseRing
    _kind: FlintType
    _raw: Any
    #: ``None`` for a copy that may be changed until it is hashed.
    _is_mutable: bool | None = True
    # NumPy must hand over to our operators, and never multiply entry by entry.
    __array_ufunc__ = None

    def _fill(self, ring: BaseRing, rows: int, columns: int, values: Sequence[Any]) -> None:
        require_shape(rows, columns)
        self._ring, self._kind = ring, matrix_type(ring)
        if not INTEGERS.issuperset(map(type, values)):
            values = list(map(self._stored, values))
        elif self._kind is not ring._matrix_type:
            values = list(map({value: self._stored(value) for value in set(values)}.get, values))
        self._raw = self._kind.matrix(rows, columns, cast(builtins.list[Any], values))

    def _stored(self, value: Any) -> Any:
        if type(value) in INTEGERS and self._ring._matrix_type:
            return self._kind.to_flint(int(value))
        return self._kind.to_flint(self._ring._plain(value))

    def _given_out(self, entry: Any) -> Any:
        return self._ring._element(self._kind.from_flint(entry))

    def _like(self, raw: Any, cls: Any = None) -> Any:
        """Wrap a stored matrix over the same ring, in this class or in the other."""
        new = object.__new__(cls or type(self))
        new._ring, new._kind, new._raw = self._ring, self._kind, raw
        return new

    def _with_entries(self, ring: BaseRing, values: Iterable[Any]) -> Self:
        new = object.__new__(type(self))
        new._fill(ring, self._raw.nrows(), self._raw.ncols(), list(values))
        return new

    def _over(self, ring: BaseRing) -> Self:
        return self if ring is self._ring else self.change_ring(ring)

    def _met(self, other: Any) -> tuple[Any, Any]:
        """Return this and another over their common ring."""
        if other._ring is self._ring:
            return self, other
        ring = self._ring._common(other._ring)
        return self._over(ring), other._over(ring)

    def base_ring(self) -> BaseRing:
        """Return the ring of the entries."""
        return self._ring

    def change_ring(self, ring: BaseRing) -> Self:
        """Return a copy over another ring."""
        if ring is self._ring:
            return cast(Self, self._like(self._raw.transpose().transpose()))
        if self._ring is not ZZ or ring is not QQ:
            return self._with_entries(ring, self.list())
        new: Self = self._like(flint.fmpq_mat(self._raw))
        new._ring, new._kind = QQ, matrix_type(QQ)
        return new

    def __copy__(self) -> Self:
        return self.change_ring(self._ring)

    def set_immutable(self) -> None:
        """Forbid changes, so that this can be a key or a member of a set."""
        self._is_mutable = False

    def is_immutable(self) -> bool:
        """Tell whether changes are forbidden."""
        return self._is_mutable is False

    def _require_mutable(self) -> None:
        if self._is_mutable is False:
            raise InputTypeError("this is immutable: change a copy, or for a row A[i] write A[i, j] = ...")

    def __hash__(self) -> int:
        if self._is_mutable:
            raise InputTypeError("a matrix or a vector that can change has no hash: call set_immutable()")
        self._is_mutable = False
        return hash(tuple(self.list()))

    def __eq__(self, other: Any) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        if (self._raw.nrows(), self._raw.ncols()) == (other._raw.nrows(), other._raw.ncols()):
            with contextlib.suppress(InputTypeError):
                left, right = self._met(other)
                return cast(bool, no_row(bool(left._raw == right._raw), left._ring))
        return False

    def __bool__(self) -> bool:
        return bool(self._raw)

    def is_zero(self) -> bool:
        """Tell whether all entries are 0."""
        return not self

    def _scaled(self, scalar: Any) -> Any:
        own = self if type(scalar) in INTEGERS else self._over(scaled_ring(self._ring, scalar))
        return own._like(own._raw * own._stored(scalar))

    def __neg__(self) -> Any:
        return self._like(-self._raw)

    __pos__ = __copy__

    def __sub__(self: Any, other: Any) -> Any:
        return self.__add__(-other) if isinstance(other, Entrywise) or is_scalar(other) else NotImplemented

    def __truediv__(self, other: Any) -> Any:
        return self._scaled(reciprocal(self._ring, other)) if is_scalar(other) else NotImplemented

    def __mod__(self, modulus: Any) -> Self:
        return self.apply_map(lambda entry: entry % modulus, self._ring)

    def apply_map(self, function: Callable[[Any], Any], R: BaseRing | None = None) -> Self:
        """Apply a function to each entry; the result is over R, or the least ring that holds the values."""
        values = list(map(function, self.list()))
        return self._with_entries(R or least_ring(values), values)

    def subs(self, values: Any = None, /, **named: Any) -> Self:
        """Replace variables in each entry."""
        return self.apply_map(lambda f: f.subs(values, **named)) if has_variables(self._ring) else self

    substitute = subs

    def __call__(self, /, *arguments: Any, **named: Any) -> Self:
        """Evaluate each entry."""
        if not has_variables(self._ring):
            raise InputTypeError("only a matrix or a vector with variables can be evaluated")
        values = self.apply_map(lambda f: f(*arguments, **named))
        return values._over(common_ring(values._ring, self._ring.base_ring()))

    def derivative(self, *arguments: Any) -> Self:
        """Differentiate each entry."""
        return self.apply_map(lambda f: f.derivative(*arguments), self._ring)

    diff = derivative

    def conjugate(self) -> Self:
        """Return the complex conjugate of each entry."""
        return (
            self.__copy__()
            if self._ring in (ZZ, QQ)
            else self.apply_map(lambda entry: entry.conjugate(), self._ring)
        )

    def denominator(self) -> Any:
        """Return the least common denominator of the entries."""
        return self._ring._denominator(self.list())

    def lift(self) -> Self:
        """Return the integers, or the polynomials, that stand for these residues."""
        return self.apply_map(lambda entry: entry.lift())

    def list(self) -> builtins.list[Any]:
        """List the entries, row by row."""
        return list(map(self._ring._element, map(self._kind.from_flint, self._raw.entries())))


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
    if isinstance(data, Entrywise):
        return data.list(), data._ring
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
    return rows, common_ring(ZZ, *(row.base_ring() for row in rows if isinstance(row, Entrywise)))


def _shape_and_entries(data: list[Any], sizes: list[int]) -> tuple[int, int, list[Any]]:
    if INTEGERS.issuperset(map(type, data)) or not any(map(is_list, data)):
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
    elif is_scalar(data) or (callable(data) and not isinstance(data, Entrywise)):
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
