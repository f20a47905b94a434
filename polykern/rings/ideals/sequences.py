"""A list of polynomials that knows its ring."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from polykern.rings.base.base_rings import BaseRing, ring_of
from polykern.rings.base.missing import SageObject
from polykern.rings.ideals.bases import occurring
from polykern.rings.matrices.entries import least_ring
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials.coercion import is_polynomial
from polykern.rings.polynomials.divisibility import normalised
from polykern.rings.polynomials.substitution import substitute
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


class PolynomialSequence(list[Any], SageObject):
    """A ``list`` of polynomials of one ring: a Gröbner basis, generators, or what :func:`Sequence` makes.

    Examples
    --------
    >>> from polykern import QQ
    >>> basis = QQ["x,y"].ideal("x^2 - y", "x*y - 1").groebner_basis()
    >>> basis.subs(x=1), basis.variables(), basis.maximal_degree()
    ([-y + 1, y - 1, y^2 - 1], (x, y), 2)
    """

    def __init__(self, polynomials: Iterable[Any], ring: PolynomialRing) -> None:
        super().__init__(polynomials)
        self._ring = ring

    def ring(self) -> PolynomialRing:
        """Return the ring."""
        return self._ring

    universe = ring

    def ideal(self) -> Ideal:
        """Return the ideal that these generate."""
        return self._ring.ideal(self)

    def groebner_basis(self, *arguments: Any, **options: Any) -> PolynomialSequence:
        """Return the reduced Gröbner basis of their ideal."""
        return self.ideal().groebner_basis(*arguments, **options)

    def is_groebner(self) -> bool:
        """Tell whether these are a Gröbner basis."""
        return self.ideal().basis_is_groebner()

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> list[Any]:
        """Replace variables in each polynomial."""
        return sequence([substitute(f, values, **named) for f in self], self._ring if not self else None)

    def __call__(self, /, *arguments: Any, **named: Any) -> tuple[Any, ...]:
        return tuple(f(*arguments, **named) for f in self)

    def variables(self) -> tuple[Polynomial, ...]:
        """Return the generators that occur."""
        return tuple(map(self._ring._named, occurring(self._ring, self)))

    def nvariables(self) -> int:
        """Count the generators that occur."""
        return len(self.variables())

    def monomials(self) -> tuple[Polynomial, ...]:
        """Return the monomials that occur, largest first."""
        keys = {key for f in self for key in f._terms()}
        return tuple(map(self._ring._term, sorted(keys, key=self._ring._sort_key, reverse=True)))

    def nmonomials(self) -> int:
        """Count the monomials that occur."""
        return len(self.monomials())

    def maximal_degree(self) -> int:
        """Return the largest degree; -1 if there is none."""
        return max((f.degree() for f in self), default=-1)

    def coefficients_monomials(self, sparse: bool = True) -> tuple[Matrix, Vector]:
        """Return the coefficients, a row for each polynomial, and the monomials of the columns."""
        monomials = self.monomials()
        entries = [f.monomial_coefficient(m) for f in self for m in monomials]
        return Matrix(self._ring._base, len(self), len(monomials), entries), Vector(self._ring, monomials)

    def coefficient_matrix(self, sparse: bool = True) -> tuple[Matrix, Matrix]:
        """Return the same as :meth:`coefficients_monomials`, with the monomials as a matrix of one column."""
        coefficients, monomials = self.coefficients_monomials()
        return coefficients, Matrix(self._ring, len(monomials), 1, monomials)

    def reduced(self) -> PolynomialSequence:
        """Divide each by the others until nothing changes. The results are monic over a field."""
        waiting, done = [f for f in self if f], list[Any]()
        while waiting:
            f = waiting.pop()
            rest = f.reduce(waiting + done)
            if rest and rest != f:
                waiting, done = [*waiting, *done], []
            done += [normalised(rest)] if rest else []
        done.sort(key=lambda f: self._ring._sort_key(leading(f)[0]), reverse=True)
        return PolynomialSequence(done, self._ring)

    def __add__(self, other: Any) -> Any:
        joined = list(self) + (other.gens() if hasattr(other, "basis_is_groebner") else other)
        is_in_ring = all(f in self._ring and is_polynomial(f) for f in joined)
        return PolynomialSequence(map(self._ring, joined), self._ring) if is_in_ring else joined

    def __reduce__(self) -> tuple[Any, ...]:
        return PolynomialSequence, (list(self), self._ring)


def sequence(
    entries: Any, universe: BaseRing | None = None, immutable: bool = False, cr: bool = False
) -> list[Any]:
    """List entries in their common ring, or in a given one; polynomials make a :class:`PolynomialSequence`.

    Sage's ``immutable`` and ``cr`` are accepted, and change nothing.
    """
    if isinstance(entries, BaseRing) and universe is not None:
        entries, universe = universe, entries
    if hasattr(entries, "basis_is_groebner") or hasattr(entries, "_is_polykern_matrix"):
        entries = entries.gens() if hasattr(entries, "gens") else entries.list()
    values = list(entries)
    rings = list(map(ring_of, values))
    if universe is None and (not rings or None in rings):
        return values
    ring = universe or least_ring(values)
    values = list(map(ring, values))
    return PolynomialSequence(values, ring) if isinstance(ring, BaseRing._polynomial_ring) else values
