"""The polynomial of a ring in one variable, with Sage's conventions for such a ring."""

from __future__ import annotations

import builtins
import operator
from collections.abc import Iterator, Mapping
from typing import Any

from polykern.core.exact import ExactInteger, exact
from polykern.core.model import Terms
from polykern.core.numbers import to_integer
from polykern.rings.base.base_rings import ZZ
from polykern.rings.polynomials import dense, divisibility, substitution, terms
from polykern.rings.polynomials.coercion import is_polynomial, marked
from polykern.rings.polynomials.names import name_of
from polykern.rings.polynomials.polynomial import Polynomial
from polykern.rings.polynomials.univariate import power_of


class UnivariatePolynomial(Polynomial):
    """A polynomial of a ring such as ``QQ["t"]``: a list of coefficients, the constant first.

    Exponents are integers, and a value, a resultant or a discriminant lies in the base ring.

    Examples
    --------
    >>> from polykern import QQ
    >>> t = QQ["t"].gen()
    >>> f = 4*t**3 - t
    >>> list(f), f.dict(), f.subs(t=1), f.factor()
    ([0, -1, 0, 4], {1: -1, 3: 4}, 3, (4) * (t - 1/2) * t * (t + 1/2))
    """

    __slots__ = ()

    def _terms(self) -> Terms:
        if self._sparse is None and self._dense is not None:
            self._sparse = dense.terms_of(self)
        return super()._terms()

    def _names(self) -> builtins.list[str]:
        return [*self._ring._names] if self._degree() > 0 else []

    def _degree(self) -> int:
        return super()._degree() if self._dense is None else int(self._dense.degree())

    def _height(self, tight: bool = False) -> int:
        if self._dense is not None and (tight or self._known_height is None):
            self._known_height = dense.height(self._dense)
        return super()._height(tight and self._dense is None)

    def __bool__(self) -> bool:
        return super().__bool__() if self._dense is None else not self._dense.is_zero()

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """Stored pickles hold ``f.polynomial(x)`` as f and the name of x."""
        f = state["_whole"].polynomial(state["_name"])
        for slot in Polynomial.__slots__:
            setattr(self, slot, getattr(f, slot, None))

    def __floordiv__(self, other: Any) -> Polynomial:
        """Over ``ZZ``, the quotient by an integer rounds each coefficient down."""
        if self._ring._base is ZZ and type(other) in (int, ExactInteger) and other:
            return self.map_coefficients(lambda value: value // other)
        return super().__floordiv__(other)

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        """Evaluate at a number, a polynomial, a matrix or any element of a ring."""
        if len(arguments) == 1 and not named and (found := dense.value(self, arguments[0])) is not None:
            return marked(found, self, *arguments) if type(found) is UnivariatePolynomial else found
        return substitution.call(self, *arguments, **named) if arguments or named else self

    def subs(self, given: Any = None, /, **named: Any) -> Any:
        """Replace the variable or parameters, by a value, a dict or keywords. A number gives a number."""
        if not isinstance(given, Mapping | None):
            return self(given, **named)
        values = {name_of(key): value for each in (given or {}, named) for key, value in each.items()}
        return self(*values.values()) if tuple(values) == self._ring._names else self(**values)

    substitute = subs

    def __getitem__(self, exponent: Any) -> Any:
        if isinstance(exponent, slice | tuple) or is_polynomial(exponent):
            return super().__getitem__(exponent)
        n, ring = to_integer(exponent, "an exponent"), self._ring
        if self._dense is None or not 0 <= n < len(self._dense):
            return self._coefficient_of(power_of(ring._names[0], n))
        return ring._base._element(ring._dense_type.from_flint(self._dense[n]))

    def __iter__(self) -> Iterator[Any]:
        return iter(self.list())

    def constant_coefficient(self) -> Any:
        """Return the constant term."""
        return self[0]

    def dict(self) -> builtins.dict[Any, Any]:
        """Return ``{exponent: coefficient}``, lowest first."""
        return {exact(key[0][1] if key else 0): value for key, value in reversed(self._public_terms())}

    monomial_coefficients = dict

    def coefficients(self, sparse: bool = True) -> builtins.list[Any]:
        """List the non-zero coefficients, or all, lowest first. ``monomials`` starts with the highest."""
        return super().coefficients()[::-1] if sparse else self.list()

    def _support(self) -> builtins.list[Any]:
        return list(map(exact, map(operator.itemgetter(0), super()._support())))

    def resultant(self, other: Any, variable: Any = None) -> Any:
        """Return the resultant; it is an element of the base ring, unless ``other`` has more variables."""
        found = divisibility.resultant(self, other, self._ring._names[0] if variable is None else variable)
        return found[0] if isinstance(found, UnivariatePolynomial) else found

    def discriminant(self, variable: Any = None) -> Any:
        """Return the discriminant, an element of the base ring."""
        return divisibility.discriminant(self, variable).constant_coefficient()

    def content(self) -> Any:
        """Return the gcd of the coefficients; over ``ZZ`` it has the sign of the leading one."""
        return terms.content(self) * (terms.leading_unit(self) if self._ring._base is ZZ else 1)

    def radical(self) -> Polynomial:
        """Return the product of the irreducible factors; with the unit, as in Sage, unless p <= degree."""
        found = super().radical()
        return found if 0 < self._ring._characteristic <= self._degree() else found * terms.leading_unit(self)

    def terms(self) -> builtins.list[Polynomial]:
        """List the terms, lowest first."""
        return super().terms()[::-1]
