"""Ideals over ``QQ``, by Gröbner bases."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import current, require
from polykern.rings.coercion import frame_for
from polykern.rings.guard import guarded
from polykern.rings.polynomial import Polynomial
from polykern.rings.ring import PolynomialRing
from polykern.rings.terms import leading


class Ideal:
    """An ideal of a polynomial ring over ``QQ``; make one with ``R.ideal(...)``.

    Examples
    --------
    >>> from polykern import QQ
    >>> R = PolynomialRing(QQ, "x,y", order="lex")
    >>> x, y = R.gens()
    >>> I = R.ideal(x**2 + y**2 - 1, x - y)
    >>> I.groebner_basis(), I.reduce(x**3), 2*x*y - 1 in I
    ([x - y, y^2 - 1/2], 1/2*y, True)
    """

    def __init__(self, ring: PolynomialRing, generators: Iterable[Any]) -> None:
        if not ring.base_ring().is_field():
            raise InputTypeError("ideals need a ring over QQ: use change_ring(QQ)")
        self._ring, self._generators = ring, tuple(map(ring, generators))

    def ring(self) -> PolynomialRing:
        """Return the ring."""
        return self._ring

    def gens(self) -> list[Polynomial]:
        """List the generators, as given."""
        return list(self._generators)

    @functools.cached_property
    def _basis(self) -> list[Polynomial]:
        given = [f for f in self._generators if f]
        if not given:
            return []
        frame = frame_for(*given)
        raws = [frame.to_integer(f._in(frame)) for f in given]

        def buchberger() -> list[Any]:
            terms, bits = current().terms, 3 * current().digits
            vector = flint.fmpz_mpoly_vec(raws, frame.integer_context())
            vector, finished = vector.buchberger_naive(limits=(terms, terms, bits))
            require("terms", terms + (not finished), "a Gröbner basis (or the digits of its coefficients)")
            return [frame.from_integer(raw) for raw in vector.autoreduction() if not raw.is_zero()]

        raws = guarded(frame, buchberger, None, "a Gröbner basis")
        monic = [self._ring._from_raw(frame, raw / raw.leading_coefficient()) for raw in raws]
        return sorted(monic, key=lambda f: self._ring._sort_key(leading(f)[0]), reverse=True)

    def groebner_basis(self) -> list[Polynomial]:
        """Return the reduced Gröbner basis in the ring's term order: monic, largest first."""
        return list(self._basis)

    def reduce(self, polynomial: Any) -> Polynomial:
        """Return the normal form: the one polynomial of its class that no leading monomial divides into."""
        return self._ring(polynomial).reduce(self._basis)

    def __contains__(self, polynomial: Any) -> bool:
        return polynomial in self._ring and not self.reduce(polynomial)

    def _other(self, other: Ideal) -> tuple[Polynomial, ...]:
        if other._ring is not self._ring:
            raise InputError("the two ideals belong to different rings")
        return other._generators

    def __add__(self, other: Ideal) -> Ideal:
        if not isinstance(other, Ideal):
            return NotImplemented
        return Ideal(self._ring, self._generators + self._other(other))

    def __mul__(self, other: Ideal) -> Ideal:
        if not isinstance(other, Ideal):
            return NotImplemented
        return Ideal(self._ring, (f * g for f in self._generators for g in self._other(other)))

    def __le__(self, other: Ideal) -> bool:
        if not isinstance(other, Ideal):
            return NotImplemented
        return all(f in other for f in other._other(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ideal):
            return NotImplemented
        return self._ring is other._ring and self._basis == other._basis

    def __hash__(self) -> int:
        return hash(tuple(self._basis))

    def __repr__(self) -> str:
        return f"Ideal ({', '.join(map(repr, self._generators))}) of {self._ring}"

    def _repr_latex_(self) -> str:
        return rf"$\left({', '.join(f._latex_() for f in self._generators)}\right)$"

    def __reduce__(self) -> tuple[Any, ...]:
        return Ideal, (self._ring, self._generators)
