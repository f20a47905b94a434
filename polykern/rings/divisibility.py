"""Common divisors, factors, remainders and elimination."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Self

from polykern.core.errors import InputError
from polykern.core.limits import require_bits
from polykern.core.numbers import Number, simplest
from polykern.core.rationals import from_fmpq
from polykern.rings.base_rings import QQ
from polykern.rings.factorization import Factorization, prime_factors
from polykern.rings.frame import WORKSPACE, Frame
from polykern.rings.guard import guarded
from polykern.rings.inspection import Inspection
from polykern.rings.storage import Stored


class Divisibility(Inspection):
    """The methods that FLINT's division, gcd, factoring and resultants stand behind."""

    __slots__ = ()

    def _divisor_bytes(self, frame: Frame) -> int:
        """Estimate the memory for finding divisors, which may be dense and have larger coefficients."""
        degrees = [max(int(degree), 0) for degree in self._in(frame).degrees()]
        count = math.prod(degree + 1 for degree in degrees) * (max(degrees) + 1)
        return WORKSPACE * count * ((self._height() + sum(degrees)) // 8 + frame.term_bytes)

    def gcd(self, other: Any) -> Self:
        """Return the greatest common divisor: monic over ``QQ``, with its content over ``ZZ``.

        Examples
        --------
        >>> from polykern import ZZ
        >>> QQ["x"]("2*x^2 - 2").gcd("4*x + 4"), ZZ["x"]("2*x^2 - 2").gcd("4*x + 4")
        (x + 1, 2*x + 2)
        """
        first, second = self._pair(other)
        ring, frame, a, b = first._operands(second)

        def common() -> list[Any]:
            if ring.base_ring().is_field():
                return [a.gcd(b)]
            return [frame.from_integer(frame.to_integer(a).gcd(frame.to_integer(b)))]

        bound = first._divisor_bytes(frame) + second._divisor_bytes(frame)
        return self._of_raw(ring, frame, *guarded(frame, common, bound, "a greatest common divisor"))

    def lcm(self, other: Any) -> Self:
        """Return the least common multiple, normalised as :meth:`gcd` is."""
        first, second = self._pair(other)
        if not first or not second:
            return first * second
        multiple = first // first.gcd(second) * second
        return multiple.monic() if multiple.base_ring().is_field() else multiple * (-1) ** (multiple.lc() < 0)

    def monic(self) -> Self:
        """Divide by the leading coefficient; the result is over ``QQ``."""
        return self / self.lc()

    def divides(self, other: Any) -> bool:
        """Tell whether ``other`` is a multiple of this polynomial."""
        divisor, dividend = self._pair(other)
        return not (dividend % divisor if divisor else dividend)

    def reduce(self, divisors: Any) -> Self:
        """Return the remainder over ``QQ`` by a list of polynomials, or the normal form by an ideal."""
        if hasattr(divisors, "groebner_basis"):
            normal_form: Self = divisors.reduce(self)
            return normal_form
        given = [divisors] if isinstance(divisors, Stored | str) else list(divisors)
        rest = self._moved(self._ring.change_ring(QQ))
        for divisor in given:
            rest = rest._pair(divisor)[0]
        others = [self._of_terms(rest._ring, f._terms()) for f in map(rest._ring, given) if f]
        frame = rest._frame_with(*others)
        start, raws = rest._in(frame), [f._in(frame) for f in others]

        def remainder() -> list[Any]:
            before, raw = None, start
            while before is None or raw != before:
                before = raw
                for divisor in raws:
                    raw = raw % divisor
            return [raw]

        bound = rest._division_bytes(frame, others)
        return self._of_raw(rest._ring, frame, *guarded(frame, remainder, bound, "a remainder"))

    def _factors(self) -> tuple[Number, list[tuple[Self, int]]]:
        """Return the content with its sign, and the factors that are not constant."""
        if not self:
            raise InputError("zero has no factorization")
        frame = self._frame_with()
        raw, constant = self._in(frame), frame.context.constant

        def flat() -> list[Any]:
            content, factors = raw.factor()
            return [constant(content), *(part for f, count in factors for part in (f, constant(count)))]

        content, *parts = guarded(frame, flat, self._divisor_bytes(frame), "a factorization")
        factors = [
            (self._of_raw(self._ring, frame, factor), int(count.leading_coefficient().p))
            for factor, count in zip(parts[::2], parts[1::2])
        ]
        factors.sort(key=lambda pair: (pair[0].degree(), pair[0]._count(), str(pair[0]).replace("-", "*")))
        return from_fmpq(content.leading_coefficient()), factors

    def factor(self) -> Factorization:
        """Factor into a unit and irreducible polynomials with coprime integer coefficients.

        Over ``ZZ`` the content is split into primes too.

        Examples
        --------
        >>> x, y = QQ["x,y"].gens()
        >>> (2*x**3 - 2*x*y**2).factor()
        (2) * x * (x - y) * (x + y)
        """
        unit, factors = self._factors()
        if not self.base_ring().is_field():
            factors[:0] = [(self._term((), prime), count) for prime, count in prime_factors(abs(int(unit)))]
            unit = 1 if unit > 0 else -1
        return Factorization(self._term((), unit), factors)

    def is_irreducible(self) -> bool:
        """Tell whether this is no unit, and no product of two that are none."""
        return bool(self) and [count for _, count in self.factor()] == [1]

    def is_squarefree(self) -> bool:
        """Tell whether no irreducible factor is repeated."""
        return bool(self) and all(count == 1 for _, count in self.factor())

    def roots(self, *, multiplicities: bool = True) -> list[Any]:
        """List the roots in the base ring of a polynomial in one variable, largest first.

        Examples
        --------
        >>> QQ["x"]("(2*x - 1)*(x + 3)^2*(x^2 - 2)").roots()
        [(Fraction(1, 2), 1), (-3, 2)]
        """
        if not self.is_univariate():
            raise InputError("only a polynomial in one variable has a list of roots")
        linear = [(f, count) for f, count in self._factors()[1] if f.degree() == 1]
        found = [(simplest(-Fraction(f.constant_coefficient()) / f.lc()), count) for f, count in linear]
        found = sorted((pair for pair in found if pair[0] in self.base_ring()), reverse=True)
        return [pair if multiplicities else pair[0] for pair in found]

    def _eliminate(self, other: Self, name: str, operation: Callable[[Any, Any, int], Any]) -> Self:
        frame = self._frame_with(other, also=(name,))
        a, b, at = self._in(frame), other._in(frame), frame.index[name]
        m, n = max(int(a.degrees()[at]), 0), max(int(b.degrees()[at]), 0)
        bits = sum(
            times * (f._height(True) + f._count().bit_length()) for times, f in ((n, self), (m, other))
        )
        require_bits(bits, "a coefficient of a resultant")
        count = math.prod(
            n * max(int(p), 0) + m * max(int(q), 0) + 1 for p, q in zip(a.degrees(), b.degrees())
        )
        bound = WORKSPACE * count * (bits // 8 + frame.term_bytes)
        return self._of_raw(
            self._ring, frame, *guarded(frame, lambda: [operation(a, b, at)], bound, "a resultant")
        )

    def resultant(self, other: Any, variable: Any = None) -> Self:
        """Return the resultant with respect to a variable, by default the ring's first.

        Examples
        --------
        >>> x, y = QQ["x,y"].gens()
        >>> (x**2 + y**2 - 1).resultant(x - y), (x**2 + y*x + 1).discriminant(x)
        (2*y^2 - 1, y^2 - 4)
        """
        first, second = self._pair(other)
        name = first._ring._name_of(first._ring.gen(0) if variable is None else variable)
        return first._eliminate(second, name, lambda a, b, at: a.resultant(b, at))

    def discriminant(self, variable: Any = None) -> Self:
        """Return the discriminant with respect to a variable; 0 if the variable does not occur."""
        name = self._only_variable(variable)
        if name not in self._names():
            return self._term((), 0)
        return self._eliminate(self, name, lambda a, _, at: a.discriminant(at))
