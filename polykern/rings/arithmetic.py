"""The operators of a polynomial."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Self

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.limits import current, require
from polykern.core.model import Monomial, Terms, collect, degree, monomial
from polykern.core.numbers import as_number, power, to_integer
from polykern.rings.base_rings import QQ
from polykern.rings.frame import (
    NARROW,
    SPARSE_TERM_BYTES,
    WORKSPACE,
    Frame,
    dense_count,
    fits,
    require_room,
    require_size,
)
from polykern.rings.guard import guarded
from polykern.rings.storage import Stored

_SHORT = 16
_FACTOR_BYTES = 64
# Coefficients this short are a small part of a term: a better bound is not worth a pass over many.
_FEW_BITS = 256


def _times(first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    factors = first + second
    if len(dict(factors)) == len(factors):
        return tuple(sorted(factors))
    key = monomial(factors)
    require("exponent", max(exponent for _, exponent in key), "the degree of a product")
    return key


def _longest(terms: Terms) -> int:
    """Return the bits of the longest coefficient; sparse terms need no common denominator."""
    return max([n.numerator.bit_length() + n.denominator.bit_length() for n in terms.values()], default=0)


def _filled_box(degrees: Sequence[int], pairs: int, count: int) -> int:
    """Return the size of the box of exponents if FLINT may fill all of it for a product, or else 0.

    It does so where the box is far smaller than the number of pairs of terms; by a wider margin
    where its array method, which needs little memory, applies.
    """
    box = math.prod(degree + 1 for degree in degrees)
    has_array_method = 1 < len(degrees) < 8 and count <= 2_000_000 and box <= 50_000_000
    return box if (128 if has_array_method else 32) * box < pairs else 0


class Arithmetic(Stored):
    """Sums, products, powers and division."""

    __slots__ = ()
    # NumPy and SymPy must hand over to our operators, and not convert a polynomial.
    __array_priority__ = 1000
    _op_priority = 1000.0

    def _apply(self, operation: Callable[[Self, Self], Any], other: Any, reflected: bool = False) -> Self:
        """Apply an operator in the common ring; with a NumPy array, to each entry."""
        pair = self._meet(other)
        result: Any = NotImplemented
        if pair:
            result = operation(pair[1], pair[0]) if reflected else operation(*pair)
        elif type(other).__name__ == "ndarray":
            result = other.astype(object)
            for position, entry in enumerate(other.flat):
                first, second = self._pair(entry)
                result.flat[position] = operation(second, first) if reflected else operation(first, second)
        return result  # type: ignore[no-any-return]

    def _sum(self, other: Self) -> Self:
        ring = self._ring
        frame = ring._frame
        if frame is not None:
            a, b = self._in(frame), other._in(frame)
            bits = self._height() + other._height() + 1
            if fits(len(a) + len(b), bits, frame.term_bytes):
                return self._of_raw(ring, frame, a + b, bits)
            require_room(self._coefficients() + other._coefficients(), "a sum")
            return self._of_raw(ring, frame, a + b)
        long, short = (other, self) if other._pending and not self._pending else (self, other)
        if long._pending is None and long._count() < _SHORT:
            return self._of_terms(ring, collect([*long._terms().items(), *short._terms().items()]))
        new = self._of_raw(ring, None, None)
        new._pending = (long, short._terms())
        return new

    def _difference(self, other: Self) -> Self:
        return self._sum(-other)

    def __add__(self, other: Any) -> Self:
        return self._apply(Arithmetic._sum, other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Self:
        return self._apply(Arithmetic._difference, other)

    def __rsub__(self, other: Any) -> Self:
        return self._apply(Arithmetic._difference, other, reflected=True)

    def __neg__(self) -> Self:
        if self._frame is not None:
            return self._of_raw(self._ring, self._frame, -self._raw, self._known_height)
        return self._of_terms(self._ring, {key: -value for key, value in self._terms().items()})

    def __pos__(self) -> Self:
        return self

    def _product_bits(self, other: Self, count: int, term_bytes: int) -> int:
        """Bound the coefficients of a product of ``count`` terms, and refuse one that is past the limits."""
        carries = (min(self._count(), other._count()) - 1).bit_length()
        bits = self._height() + other._height() + carries
        if not fits(count, bits, term_bytes):
            if bits > _FEW_BITS or count < 100_000:
                bits = self._height(tight=True) + other._height(tight=True) + carries
            require_size(count, bits, term_bytes, "a product")
        return bits

    def _sparse_product(self, other: Self) -> Self:
        first, second = self._terms(), other._terms()
        factors = max(map(len, first), default=0) + max(map(len, second), default=0)
        bits, term_bytes = _longest(first) + _longest(second), SPARSE_TERM_BYTES + _FACTOR_BYTES * factors
        if not fits(len(first) * len(second), bits, term_bytes):
            require_size(len(first) * len(second), bits, term_bytes, "a product")
        pairs = ((_times(p, q), a * b) for p, a in first.items() for q, b in second.items())
        return self._of_terms(self._ring, collect(pairs))

    def _product(self, other: Self) -> Self:
        if self._ring._frame is None and (
            min(self._count(), other._count()) < 4 or len({*self._names(), *other._names()}) > NARROW
        ):
            return self._sparse_product(other)
        frame = self._frame_with(other)
        a, b = self._in(frame), other._in(frame)
        count, dense, total = len(a) * len(b), 0, a.total_degree() + b.total_degree()
        if count > 1000 or total > current().exponent:
            degrees = list(map(int, map(operator.add, a.degrees(), b.degrees())))
            require("exponent", max(degrees), "the degree of a product")
            pairs, count = count, min(count, dense_count(degrees, total))
            dense = _filled_box(degrees, pairs, count)
        bits = self._product_bits(other, count, frame.term_bytes)
        if not fits(WORKSPACE * dense, bits, 0):
            bits = min(bits, self._height(tight=True) + other._height(tight=True) + len(a).bit_length())
        (raw,) = guarded(frame, lambda: [a * b], WORKSPACE * dense * bits // 8, "a product")
        return self._of_raw(self._ring, frame, raw, bits)

    def __mul__(self, other: Any) -> Self:
        return self._apply(Arithmetic._product, other)

    __rmul__ = __mul__

    def __pow__(self, exponent: Any) -> Self:
        if isinstance(exponent, Stored):
            if exponent._names():
                raise InputError("an exponent must be a number")
            exponent = exponent._terms().get((), 0)
        if as_number(exponent) is None and not isinstance(exponent, str):
            return NotImplemented
        n = to_integer(exponent, "an exponent")
        names = self._names()
        if not names:
            if n < 0 and not self:
                raise DivisionError("zero has no negative power")
            return self * 0 + power(self._terms().get((), 0), n)
        if n < 0:
            raise InputError("a polynomial that is not constant has no negative power")
        if self._count() == 1:
            ((key, value),) = self._terms().items()
            require("exponent", n * max(each for _, each in key), "the degree of a power")
            return self._of_terms(self._ring, {monomial((x, n * each) for x, each in key): power(value, n)})
        if n == 2:
            return self * self
        if len(names) > NARROW:
            require("exponent", n * degree(self._terms()), "the degree of a power")
            return math.prod([self] * n, start=self * 0 + 1)
        frame = self._frame_with()
        raw = self._in(frame)
        require("exponent", n * int(max(raw.degrees())), "the degree of a power")
        count = dense_count([n * d for d in raw.degrees()], n * raw.total_degree())
        if min(n, len(raw)) < 1000:
            count = min(count, math.comb(n + len(raw) - 1, n))
        bits = n * (self._height(tight=True) + (len(raw) - 1).bit_length())
        require_size(count, bits, frame.term_bytes, "a power")
        return self._of_raw(self._ring, frame, raw**n, bits or None)

    def __xor__(self, other: Any) -> Self:
        raise InputTypeError("use ** for a power: in Python ^ is exclusive or, and x^2 + 1 means x^(2 + 1)")

    __rxor__ = __xor__

    def _division_bytes(self, frame: Frame, divisors: Sequence[Self]) -> int | None:
        """Bound the memory for dividing; ``None`` if a step can raise the total degree, as under lex."""
        raws = [divisor._in(frame) for divisor in divisors]
        if any(sum(raw.monomial(0)) < raw.total_degree() for raw in raws):
            return None
        growth = sum(f._height() + f._count().bit_length() for f in divisors)
        if all(len(raw) == 1 for raw in raws):
            return self._count() * ((self._height() + growth) // 8 + frame.term_bytes)
        total = max(int(self._in(frame).total_degree()), 0)
        count = math.comb(total + len({x for f in (self, *divisors) for x in f._names()}), total)
        return 4 * count * ((self._height() + count * growth) // 8 + frame.term_bytes)

    def quo_rem(self, other: Any) -> tuple[Self, Self]:
        """Return ``(q, r)`` with ``self == q * other + r``, by division in the ring's term order.

        Over ``QQ`` the leading monomial of ``other`` divides no monomial of ``r``. Over ``ZZ`` the
        coefficients are divided with remainder too.

        Examples
        --------
        >>> x, y = QQ["x,y"].gens()
        >>> (x**2 + y).quo_rem(x - 1)
        (x + 1, y + 1)
        """
        first, second = self._pair(other)
        if not second:
            raise DivisionError("division by the zero polynomial")
        ring, frame, a, b = first._operands(second)

        def divide() -> list[Any]:
            if ring.base_ring().is_field():
                return list(divmod(a, b))
            return list(map(frame.from_integer, divmod(frame.to_integer(a), frame.to_integer(b))))

        q, r = guarded(frame, divide, first._division_bytes(frame, [second]), "a division")
        return self._of_raw(ring, frame, q), self._of_raw(ring, frame, r)

    def _quotient(self, other: Self) -> Self:
        return self.quo_rem(other)[0]

    def _remainder(self, other: Self) -> Self:
        return self.quo_rem(other)[1]

    def _ratio(self, other: Self) -> Self:
        rational = self._moved(self._ring.change_ring(QQ))
        if not other._names():
            if not other:
                raise DivisionError("division by zero")
            return rational * (1 / Fraction(other._terms()[()]))
        quotient, remainder = rational.quo_rem(other)
        if remainder:
            raise InputError("the division is not exact, and there are no rational functions: use quo_rem")
        return quotient

    def __truediv__(self, other: Any) -> Self:
        return self._apply(Arithmetic._ratio, other)

    def __rtruediv__(self, other: Any) -> Self:
        return self._apply(Arithmetic._ratio, other, reflected=True)

    def __divmod__(self, other: Any) -> tuple[Self, Self]:
        pair = self._meet(other)
        return pair[0].quo_rem(pair[1]) if pair else NotImplemented

    def __rdivmod__(self, other: Any) -> tuple[Self, Self]:
        pair = self._meet(other)
        return pair[1].quo_rem(pair[0]) if pair else NotImplemented

    def __floordiv__(self, other: Any) -> Self:
        return self._apply(Arithmetic._quotient, other)

    def __rfloordiv__(self, other: Any) -> Self:
        return self._apply(Arithmetic._quotient, other, reflected=True)

    def __mod__(self, other: Any) -> Self:
        return self._apply(Arithmetic._remainder, other)

    def __rmod__(self, other: Any) -> Self:
        return self._apply(Arithmetic._remainder, other, reflected=True)
