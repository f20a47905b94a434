"""Division term by term, for what FLINT lacks: very many variables, any order, a list over ``ZZ``."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from polykern.core.limits import require, require_bits
from polykern.core.model import Monomial, Terms, monomial
from polykern.core.numbers import Number, simplest
from polykern.rings.base.base_rings import ZZ
from polykern.rings.base.flint_types import residue
from polykern.rings.polynomials.frame import SPARSE_TERM_BYTES
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


class _Divisor(NamedTuple):
    position: int
    lead: Monomial
    coefficient: Number
    terms: Terms


class _Waiting:
    """A monomial with the divisors that fit it; in a heap, the largest comes first."""

    def __init__(self, key: Monomial, rank: Any, divisors: list[_Divisor]) -> None:
        self.key, self.rank, self.divisors = key, rank, divisors

    def __lt__(self, other: _Waiting) -> bool:
        return bool(self.rank > other.rank)


class SparseDivisors:
    """Non-zero polynomials of one ring, found by the first variable of their leading monomials.

    Over ``ZZ`` a coefficient is reduced to the least absolute value. With the ``rounding`` "flint" it is
    divided as FLINT divides it, and with "down" to the least value that is not negative.
    """

    def __init__(
        self, ring: PolynomialRing, divisors: Sequence[Polynomial], rounding: str = "nearest"
    ) -> None:
        self._ring, self._rounding = ring, rounding
        self._by_name: dict[str | None, list[_Divisor]] = {}
        for position, g in enumerate(divisors):
            lead, coefficient = leading(g)
            own = self._by_name.setdefault(lead[0][0] if lead else None, [])
            own.append(_Divisor(position, lead, coefficient, g._terms()))

    def _fitting(self, key: Monomial) -> list[_Divisor]:
        exponents = dict(key)
        return sorted(
            divisor
            for name in (None, *exponents)
            for divisor in self._by_name.get(name, ())
            if all(exponents.get(each, 0) >= exponent for each, exponent in divisor.lead)
        )

    def _factor(self, value: Any, lead: Any) -> Any:
        """Return the multiple of a leading coefficient to take from a coefficient."""
        base = self._ring._base
        if not base._flint_type:
            return value // lead if base._variables and not base._is_field else value and value / lead
        if base._characteristic:
            return residue(Fraction(value % base._characteristic, lead), base._characteristic)
        if base.is_field():
            return simplest(Fraction(value, lead))
        value, lead = int(value), int(lead)
        if self._rounding != "nearest":
            return value // lead if self._rounding == "down" or abs(value) >= abs(lead) else 0
        if 2 * abs(value) <= abs(lead):
            return 0
        times = (2 * value + abs(lead) - 1) // (2 * abs(lead))
        return times if lead > 0 else -times

    def divide(self, f: Polynomial) -> tuple[dict[int, Terms], Polynomial]:
        """Return the non-zero quotients, by the position of their divisor, and the remainder."""
        ring, size = self._ring, 0
        rest: Terms = {}
        heap: list[_Waiting] = []
        quotients: dict[int, list[tuple[Monomial, Number]]] = {}

        def add(key: Monomial, value: Number) -> None:
            if key not in rest and (fitting := self._fitting(key)):
                heapq.heappush(heap, _Waiting(key, ring._sort_key(key), fitting))
            rest[key] = rest[key] + value if key in rest else value

        for key, value in f._terms().items():
            add(key, value)
        while heap:
            top = heapq.heappop(heap)
            while step := self._step(rest[top.key], top.divisors):
                divisor, factor = step
                shift = monomial([*top.key, *((name, -exponent) for name, exponent in divisor.lead)])
                quotients.setdefault(divisor.position, []).append((shift, factor))
                bits = (
                    factor.numerator.bit_length() + factor.denominator.bit_length()
                    if ring._base._flint_type
                    else 0
                )
                size += bits // 8 + SPARSE_TERM_BYTES
                require_bits(bits, "a coefficient of a quotient")
                require("exponent", max((n for _, n in shift), default=0), "the degree of a quotient")
                require("polynomial_bytes", size + SPARSE_TERM_BYTES * len(rest), "the size of a division")
                for key, value in divisor.terms.items():
                    add(monomial(shift + key), -factor * value)
        return {at: ring._collected(pairs) for at, pairs in quotients.items()}, ring._from_pairs(rest.items())

    def _step(self, value: Number, divisors: list[_Divisor]) -> tuple[_Divisor, Number] | None:
        """Return the first divisor that leaves the least of a coefficient, with the multiple to take."""
        steps = (
            (divisor, factor) for divisor in divisors if (factor := self._factor(value, divisor.coefficient))
        )
        if self._ring._base is not ZZ:
            return next(steps, None)
        return min(steps, key=lambda step: abs(int(value - step[0].coefficient * step[1])), default=None)
