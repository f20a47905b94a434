"""Matrices on NumPy's arrays, with the few methods of FLINT's, for the rings where FLINT has no fast one."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import flint
import numpy

from polykern.rings.base.base_rings import BaseRing
from polykern.rings.base.flint_types import RATIONAL, FlintType, modular
from polykern.rings.base.residues import ResidueRing

#: Up to this size, a determinant of polynomials in several variables is faster by minors than by Bareiss.
_LARGEST_BY_MINORS = 11
#: Up to this size, it is so in one variable too.
_SMALL = 5


def has_variables(ring: BaseRing) -> bool:
    """Tell whether the elements are polynomials, their quotients or symbolic expressions."""
    return bool(ring._variables) or hasattr(ring, "_is_symbolic")


class Table:
    """A matrix of a ring's elements. A subclass holds something faster, and gives its arithmetic.

    Stored entries are compared with 0, since FLINT's elements of ``GF(p**k)`` are all true.
    """

    _dtype: Any = object
    _add: Any = numpy.add
    _subtract: Any = numpy.subtract
    _multiply: Any = numpy.multiply

    def __init__(self, ring: BaseRing, array: Any) -> None:
        self._ring, self.array = ring, array

    @classmethod
    def flint_type(
        cls, ring: BaseRing, stored: Callable[[Any], Any], plain: Callable[[Any], Any]
    ) -> FlintType:
        """Return what stands in for FLINT's type, with conversions from and to an element's plain form."""
        units = stored(ring._plain(0)), stored(ring._plain(1))

        def matrix(rows: int, columns: int, entries: Sequence[Any]) -> Table:
            # An algorithm writes 0 and 1 as they are.
            held = (units[e] if type(e) is int else e for e in entries) if cls._dtype is object else entries
            return cls(ring, numpy.fromiter(held, cls._dtype, rows * columns).reshape(rows, columns))

        return RATIONAL._replace(matrix=matrix, to_flint=stored, from_flint=plain)

    def like(self, array: Any) -> Table:
        return type(self)(self._ring, array)

    def _filled(self, shape: Any, value: int) -> Any:
        return matrix_type(self._ring).matrix(1, 1, [value]).array.repeat(numpy.prod(shape)).reshape(shape)

    def _inverse(self, value: Any) -> Any:
        return 1 / value

    def _dot(self, left: Any, right: Any) -> Any:
        return left.dot(right) if len(right) else self._filled((len(left), right.shape[1]), 0)

    def nrows(self) -> int:
        return len(self.array)

    def ncols(self) -> int:
        return int(self.array.shape[1])

    def entries(self) -> Any:
        return self.array.ravel().tolist()

    def tolist(self) -> Any:
        return self.array.tolist()

    def __getitem__(self, place: tuple[int, int]) -> Any:
        return self.array.item(place)

    def __setitem__(self, place: tuple[int, int], value: Any) -> None:
        self.array[place] = value

    def __eq__(self, other: Any) -> bool:
        return bool((self.array == other.array).all())

    def __bool__(self) -> bool:
        return any(e != 0 for e in self.array.flat) if self._dtype is object else bool(self.array.any())

    def transpose(self) -> Table:
        return self.like(self.array.T.copy())

    def __add__(self, other: Table) -> Table:
        return self.like(self._add(self.array, other.array))

    def __neg__(self) -> Table:
        return self.like(self._subtract(self._filled(1, 0), self.array))

    def __mul__(self, other: Any) -> Table:
        if isinstance(other, Table):
            return self.like(self._dot(self.array, other.array))
        return self.like(self._multiply(self.array, numpy.fromiter([other], self._dtype)))

    def _reduced(self, is_full: bool) -> tuple[Any, int, Any]:
        """Return the echelon form, reduced if ``is_full``; the rank; and the signed product of the pivots.

        Where there are zero divisors, a pivot is a unit if the column has one; otherwise its inverse fails.
        """
        a, rank, product, zero = self.array.copy(), 0, self._filled(1, 1), self._filled(1, 0)
        for column in range(self.ncols()):
            candidates = rank + numpy.flatnonzero(a[rank:, column] != 0)
            if not len(candidates):
                continue
            at = next(
                (i for i in candidates if self._ring._is_field or a[i, column].is_unit()), candidates[0]
            )
            if at != rank:
                a[[at, rank]], product = a[[rank, at]], self._subtract(zero, product)
            pivot = a[rank, column : column + 1]
            product, top = (
                self._multiply(product, pivot),
                self._multiply(a[rank, column:], self._inverse(pivot)),
            )
            first, pivot[:] = 0 if is_full else rank, zero
            rows = first + numpy.flatnonzero(a[first:, column] != 0)
            block = a[rows, column:]
            a[rows, column:], a[rank, column:] = self._subtract(block, self._multiply(block[:, :1], top)), top
            rank += 1
        return a, rank, product.item()

    def rref(self) -> tuple[Table, int]:
        form, rank, _ = self._reduced(is_full=True)
        return self.like(form), rank

    def inv(self) -> Table:
        size, unit = self.nrows(), self._filled(self.array.shape, 0)
        unit[range(size), range(size)] = self._filled(1, 1)
        form = self.like(numpy.hstack([self.array, unit])).rref()[0].array
        if form[size - 1, size - 1] == 0:
            raise ZeroDivisionError
        return self.like(form[:, size:])

    def _bareiss(self) -> tuple[int, Any]:
        """Return the rank and the last pivot, with its sign, of Bareiss's elimination (Math. Comp. 22, 1968).

        Every entry on the way is a minor, so each division is exact, and the last pivot of a regular
        matrix is its determinant.
        """
        rows, rank, sign, previous = self.tolist(), 0, 1, self._ring.one()
        for _ in range(self.ncols()):
            candidates = [at for at, row in enumerate(rows) if row[0]]
            if not candidates:
                rows = [row[1:] for row in rows]
                continue
            at = min(candidates, key=lambda each: rows[each][0].number_of_terms())
            pivot, *top = rows.pop(at)
            rows = [[(pivot * a - first * b) // previous for a, b in zip(rest, top)] for first, *rest in rows]
            rank, sign, previous = rank + 1, sign * (-1) ** at, pivot
        return rank, sign * previous

    def _has_exact_division(self) -> bool:
        """Tell whether the entries are polynomials over a domain."""
        return bool(self._ring._variables) and not self._ring._is_field and self._ring.is_integral_domain()

    def charpoly(self) -> Any:
        """List the coefficients, the constant first, without a division (Berkowitz, 1984)."""
        a, negative, found = self.array, (-self).array, self._filled((1, 1), 1)
        for k in range(len(a)):
            powers = [a[:k, k : k + 1]]
            for _ in range(k - 1):
                powers.append(self._dot(a[:k, :k], powers[-1]))
            products = self._dot(negative[k : k + 1, :k], numpy.hstack(powers))[0, :k]
            factors = numpy.hstack([self._filled(1, 1), negative[k, k : k + 1], products, self._filled(k, 0)])
            found = self._dot(factors[numpy.subtract.outer(range(k + 2), range(k + 1))], found)
        return found.ravel().tolist()[::-1]

    def rank(self) -> int:
        return self._bareiss()[0] if self._has_exact_division() else self._reduced(is_full=False)[1]

    def det(self) -> Any:
        size, variables = self.nrows(), len(self._ring._variables)
        if has_variables(self._ring) and size <= (
            _LARGEST_BY_MINORS if variables > 1 and not self._ring._is_field else _SMALL
        ):
            return expansion(self.tolist(), self._ring, is_signed=True)
        if self._ring._is_field:
            _, rank, product = self._reduced(is_full=False)
        elif self._has_exact_division():
            rank, product = self._bareiss()
        else:
            return self.charpoly()[0] * (-1) ** size
        return product if rank == size else self._filled(1, 0).item()


def expansion(rows: Sequence[Any], ring: BaseRing, is_signed: bool) -> Any:
    """Return the determinant, or without signs the permanent, from those of the first rows in any columns."""
    minors = {0: ring.one()}
    for row in rows:
        larger: dict[int, Any] = {}
        for j, entry in ((j, entry) for j, entry in enumerate(row) if entry):
            signed = entry, -entry if is_signed else entry
            for used, minor in minors.items():
                if not used >> j & 1:
                    term, key = minor * signed[(used >> j).bit_count() % 2], used | 1 << j
                    larger[key] = larger[key] + term if key in larger else term
        minors = larger
    return ring(sum(minors.values()))


class _ResidueTable(Table):
    """A matrix modulo a number that is no prime. What needs no division is FLINT's, over the integers."""

    def _dot(self, left: Any, right: Any) -> Any:
        product = (_integral(left) * _integral(right)).entries()
        return (
            matrix_type(self._ring)
            .matrix(len(left), right.shape[1], [self._ring._plain(int(e)) for e in product])
            .array
        )

    def charpoly(self) -> Any:
        return _integral(self.array).charpoly().coeffs()

    def det(self) -> Any:
        return _integral(self.array).det()


def _integral(array: Any) -> Any:
    return flint.fmpz_mat(*array.shape, array.ravel().tolist())


class _Lookup(NamedTuple):
    """The arithmetic of ``GF(p**k)``, on the numbers whose digits in base p are an element's coefficients."""

    digits: Any
    weights: Any
    #: A sum with the logarithm of 0 has the power 0.
    logarithms: Any
    powers: Any


@functools.lru_cache(maxsize=16)
def _lookup(field: Any) -> _Lookup:
    order, prime, generator = (
        int(field.cardinality()),
        int(field.characteristic()),
        field.multiplicative_generator(),
    )
    weights = prime ** numpy.arange(int(field.degree()))
    digits, powers = numpy.arange(order)[:, None] // weights % prime, [1]
    images = numpy.array([list(map(int, (generator * field.from_integer(w)).list())) for w in weights])
    times_generator = (digits @ images % prime @ weights).tolist()
    for _ in range(order - 2):
        powers.append(times_generator[powers[-1]])
    logarithms = numpy.full(order, 2 * order)
    logarithms[powers] = range(order - 1)
    padded = numpy.array(2 * powers + [0] * (2 * order + 3), numpy.uint16)
    return _Lookup(digits.astype(numpy.int16), weights, logarithms, padded)


class _LogarithmTable(Table):
    """A matrix over ``GF(p**k)`` of up to 2^16 elements, which are numbered as in ``to_integer``."""

    _dtype = numpy.uint16

    def _digits(self, values: Any) -> Any:
        return _lookup(self._ring).digits.take(values, axis=0)

    def _numbers(self, digits: Any) -> Any:
        return (digits % self._ring._characteristic @ _lookup(self._ring).weights).astype(self._dtype)

    def _add(self, left: Any, right: Any) -> Any:
        return self._numbers(self._digits(left) + self._digits(right))

    def _subtract(self, left: Any, right: Any) -> Any:
        return self._numbers(self._digits(left) - self._digits(right))

    def _sum(self, values: Any) -> Any:
        return self._numbers(self._digits(values).sum(axis=1))

    def _multiply(self, left: Any, right: Any) -> Any:
        _, _, logarithms, powers = _lookup(self._ring)
        return powers.take(logarithms.take(left) + logarithms.take(right))

    def _inverse(self, value: Any) -> Any:
        _, _, logarithms, powers = _lookup(self._ring)
        return powers[len(logarithms) - 1 - logarithms[value]]

    def _dot(self, left: Any, right: Any) -> Any:
        total, step = numpy.zeros((len(left), right.shape[1]), self._dtype), 1 + 2**14 // (right.size + 1)
        for at in range(0, len(left), step):
            total[at : at + step] = self._sum(self._multiply(left[at : at + step, :, None], right))
        return total


class _BinaryTable(_LogarithmTable):
    """Such a matrix in characteristic 2, where a sum is an exclusive or."""

    _add: Any = numpy.bitwise_xor
    _subtract: Any = numpy.bitwise_xor

    def _sum(self, values: Any) -> Any:
        return numpy.bitwise_xor.reduce(values, axis=1)


class _BitTable(Table):
    """A matrix over ``GF(2)``. Products and elimination pack a row's bits, and use the Four Russians' method.

    That adds one of the 256 sums of eight rows at a time (Bard, Algebraic Cryptanalysis, 2009).
    """

    _dtype = numpy.uint8
    _add = _subtract = numpy.bitwise_xor

    def _dot(self, left: Any, right: Any) -> Any:
        if left.size * right.shape[1] < 2**16:
            return left.dot(right) & 1
        choices, rows = numpy.packbits(left, axis=1, bitorder="little"), numpy.packbits(right, axis=1)
        total, sums = (numpy.zeros((count, rows.shape[1]), self._dtype) for count in (len(left), 256))
        for block, choice in enumerate(choices.T):
            for bit, row in enumerate(rows[8 * block : 8 * block + 8]):
                sums[1 << bit : 2 << bit] = sums[: 1 << bit] ^ row
            total ^= sums.take(choice, axis=0)
        return numpy.unpackbits(total, axis=1, count=right.shape[1])

    def _reduced(self, is_full: bool) -> tuple[Any, int, Any]:
        packed, rank = numpy.packbits(self.array, axis=1), 0
        for byte in range(packed.shape[1]):
            sums, leads = _sums_of_pivot_rows(packed[rank:, byte:])
            first = 0 if is_full else rank
            packed[first:, byte:] ^= sums.take(packed[first:, byte], axis=0)
            # The pivot rows have become zero. They go to the top, reduced, in exchange for the rows there.
            top = range(rank, rank + len(leads))
            vacated = [rank + at for at in leads.values() if rank + at not in top]
            packed[vacated] = packed[[i for i in top if i - rank not in leads.values()]]
            packed[top.start : top.stop] = 0
            packed[top.start : top.stop, byte:] = sums[sorted(leads, reverse=True)]
            rank = top.stop
        return numpy.unpackbits(packed, axis=1, count=self.ncols()), rank, 1

    def charpoly(self) -> Any:
        return list(map(int, flint.nmod_mat(_integral(self.array), 2).charpoly().coeffs()))


def _sums_of_pivot_rows(packed: Any) -> tuple[Any, dict[int, int]]:
    """Choose rows whose first bytes are a basis of all first bytes.

    Return the sum of them that clears each byte's pivot bits, and the position of the row for each such bit.
    """
    basis: dict[int, int] = {}
    leads, width = {}, packed.shape[1]
    shift = 8 * width - 8
    for at in numpy.flatnonzero(packed[:, 0]).tolist():
        row = int.from_bytes(packed[at].tobytes())
        for lead, pivot in basis.items():
            row ^= pivot if row >> shift & lead else 0
        if row >> shift:
            lead = 1 << (row >> shift).bit_length() - 1
            basis = {bit: pivot ^ row if pivot >> shift & lead else pivot for bit, pivot in basis.items()}
            basis[lead], leads[lead] = row, at
            if len(basis) == 8:
                break
    sums = numpy.zeros((256, width), numpy.uint8)
    for lead in (1 << bit for bit in range(8)):
        sums[lead : 2 * lead] = sums[:lead] ^ numpy.frombuffer(
            basis.get(lead, 0).to_bytes(width), numpy.uint8
        )
    return sums, leads


@functools.lru_cache(maxsize=64)
def matrix_type(ring: Any) -> FlintType:
    """Return FLINT's type of the matrices over a ring, or what stands in for it."""
    ring._require_base()
    prime = ring._characteristic
    if ring._matrix_type:
        return _BitTable.flint_type(ring, modular(2).to_flint, int) if prime == 2 else ring._matrix_type
    if not hasattr(ring, "frobenius_endomorphism"):
        return (_ResidueTable if isinstance(ring, ResidueRing) else Table).flint_type(
            ring, ring._plain, ring._plain
        )
    if ring.cardinality() <= 2**16:
        kind = _BinaryTable if prime == 2 else _LogarithmTable
        return kind.flint_type(ring, lambda e: int(e.to_integer()), functools.cache(ring.from_integer))
    return Table.flint_type(ring, ring._to_context, ring._from_context)
