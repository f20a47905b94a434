"""Reduction over the rationals, free of fractions, by FLINT's division by many polynomials at once.

FLINT keeps terms in three orders only. Any other is carried by its lex: each linear form that the order
compares gets a variable of its own, placed first, with the form's value as its exponent. The forms have
no negative entry, so one monomial divides another exactly if it did before.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import flint

from polykern.core.limits import require, require_bits
from polykern.rings.base.flint_types import INTEGER
from polykern.rings.ideals.groebner.packing import Dense, Exponents
from polykern.rings.ideals.groebner.pairs import Pair
from polykern.rings.polynomials.orders import NATIVE, TermOrder, weight_rows


class IntegerReducer:
    """A list of primitive integer polynomials, by which others are reduced."""

    def __init__(self, order: TermOrder) -> None:
        self._rows = [] if order in NATIVE else weight_rows(order)
        # A last variable marks a term that nothing reduces, and so records by what a remainder was scaled.
        count = len(self._rows) + order._size() + 1
        self._context = INTEGER.context(("x", count), "lex" if self._rows else str(order))
        self._marker = self._context.gen(count - 1)
        self._basis: list[Any] = []
        self._divisors = self._vector([])

    def _carried(self, exponents: Exponents) -> Exponents:
        return (*[sum(map(operator.mul, row, exponents)) for row in self._rows], *exponents, 0)

    def _exponents(self, carried: Sequence[Any]) -> Exponents:
        return tuple(map(int, carried[len(self._rows) : -1]))

    def _raw(self, f: Dense) -> Any:
        return self._context.from_dict({self._carried(key): value for key, value in f.items()})

    def _dense(self, raw: Any) -> Dense:
        return dict(zip(map(self._exponents, raw.monoms()), raw.coeffs()))

    def _vector(self, raws: list[Any]) -> Any:
        return flint.fmpz_mpoly_vec(raws, self._context)

    def load(self, basis: Iterable[Dense]) -> None:
        """Start from these polynomials."""
        self._basis = list(map(self._raw, basis))
        self._divisors = self._vector(self._basis)

    def element(self, position: int) -> Dense:
        return self._dense(self._basis[position])

    def _s_polynomials(self, pairs: Sequence[Pair]) -> Iterator[Any]:
        term = self._context.term
        for lcm, i, j in pairs:
            f, g, top = self._basis[i], self._basis[j], self._carried(lcm)
            a, b = f.leading_coefficient(), g.leading_coefficient()
            multiple = term(a.lcm(b), top)
            yield multiple / term(a, f.monomial(0)) * f - multiple / term(b, g.monomial(0)) * g

    def extend(
        self,
        pairs: Sequence[Pair],
        given: Sequence[Dense],
        most: int | None,
        is_wanted: Callable[[Exponents], bool],
    ) -> list[Exponents]:
        """Reduce homogeneous S-polynomials and generators of one degree, and add what stays, in echelon form.

        Returns the new leading monomials, of which there are known to be ``most`` at most.
        """
        new: list[Any] = []
        for raw in itertools.chain(map(self._raw, given), self._s_polynomials(pairs)):
            raw = raw.reduction_primitive_part(self._divisors) if self._basis else raw.primitive()[1]
            for other in new:
                raw = _eliminated(raw, other)
            if raw and is_wanted(self._exponents(raw.monomial(0))):
                raw = raw.primitive()[1]
                require_bits(raw.leading_coefficient().bit_length(), "a coefficient of a Gröbner basis")
                new = [*(_eliminated(other, raw) for other in new), raw]
                if len(new) == most:
                    break
        if new:
            self._basis += new
            require("terms", sum(map(len, self._basis)), "a Gröbner basis")
            self._divisors = self._vector(self._basis)
        return [self._exponents(raw.monomial(0)) for raw in new]

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        """Return each remainder as an integer polynomial and its denominator. No divisor may be constant."""
        forms, mark = [], self._marker.monomial(0)
        for f in polynomials:
            raw = (self._raw(f) + self._marker).reduction_primitive_part(self._divisors)
            scale = raw[mark]
            forms.append((self._dense(raw - scale * self._marker), scale))
        return forms


def _eliminated(f: Any, g: Any) -> Any:
    """Return the primitive combination of f and g that lacks the leading monomial of g."""
    a, b = f[g.monomial(0)], g.leading_coefficient()
    if not a:
        return f
    common = a.gcd(b)
    return (f * (b // common) - g * (a // common)).primitive()[1]
