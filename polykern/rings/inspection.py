"""Looking at a polynomial: its terms, degrees and text."""

from __future__ import annotations

import builtins
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from polykern.core.errors import InputError
from polykern.core.model import Monomial, Terms, degree, monomial
from polykern.core.numbers import Number, common_denominator, simplest, to_integer
from polykern.core.printing import TYPESET_TERMS, terms_latex, terms_text
from polykern.rings.arithmetic import Arithmetic
from polykern.rings.base_rings import BaseRing

if TYPE_CHECKING:
    from polykern.rings.ring import PolynomialRing


class Inspection(Arithmetic):
    """The methods that read a polynomial. Terms come largest first."""

    __slots__ = ()

    def _sorted(self) -> list[tuple[Monomial, Number]]:
        key = self._ring._sort_key
        return sorted(self._terms().items(), key=lambda pair: key(pair[0]), reverse=True)

    def _term(self, key: Monomial, value: Number = 1) -> Self:
        return self._of_terms(self._ring, {key: value} if value else {})

    def _leading(self) -> tuple[Monomial, Number]:
        key = max(self._terms(), key=self._ring._sort_key, default=())
        return key, self._terms().get(key, 0)

    def _monomial_key(self, value: Any) -> Monomial:
        terms = self._ring(value)._terms()
        if len(terms) != 1:
            raise InputError("expected a monomial, such as x*y**2")
        return next(iter(terms))

    def _only_variable(self, variable: Any) -> str:
        names = self._ring.variable_names()
        if variable is None and len(names) != 1:
            raise InputError("name the variable: the ring has more than one")
        return names[0] if variable is None else self._ring._name_of(variable)

    def parent(self) -> PolynomialRing:
        """Return the ring."""
        return self._ring

    def base_ring(self) -> BaseRing:
        """Return ``QQ`` or ``ZZ``."""
        return self._ring.base_ring()

    def dict(self) -> builtins.dict[tuple[int, ...], Number]:
        """Return ``{exponent tuple: coefficient}``."""
        return {self._ring._exponents(key): value for key, value in self._sorted()}

    monomial_coefficients = dict

    def exponents(self) -> list[tuple[int, ...]]:
        """List the exponent tuples."""
        return list(self.dict())

    def coefficients(self) -> list[Number]:
        """List the non-zero coefficients."""
        return [value for _, value in self._sorted()]

    def monomials(self) -> list[Self]:
        """List the monomials."""
        return [self._term(key) for key, _ in self._sorted()]

    def terms(self) -> list[Self]:
        """List the terms: each monomial times its coefficient."""
        return [self._term(key, value) for key, value in self._sorted()]

    def __iter__(self) -> Iterator[tuple[Number, Self]]:
        return ((value, self._term(key)) for key, value in self._sorted())

    def number_of_terms(self) -> int:
        """Count the terms."""
        return self._count()

    def variables(self) -> tuple[Self, ...]:
        """Return the generators that occur."""
        return tuple(self._term(((name, 1),)) for name in sorted(self._names(), key=self._ring._position))

    def variable(self, position: int = 0) -> Self:
        """Return one of the generators that occur."""
        return self.variables()[position]

    def nvariables(self) -> int:
        """Count the generators that occur."""
        return len(self._names())

    def total_degree(self) -> int:
        """Return the total degree; -1 for zero."""
        return degree(self._terms()) if self._frame is None else int(self._raw.total_degree())

    def degree(self, variable: Any = None) -> int:
        """Return the total degree, or the degree in one variable; -1 for zero."""
        if variable is None:
            return self.total_degree()
        name = self._ring._name_of(variable)
        return max((builtins.dict(key).get(name, 0) for key in self._terms()), default=-1)

    def degrees(self) -> tuple[int, ...]:
        """Return the degree in each variable of the ring; all 0 for zero."""
        return self._ring._exponents(tuple(sorted(pair for key in self._terms() for pair in key)))

    def lc(self) -> Number:
        """Return the leading coefficient."""
        return self._leading()[1]

    def lm(self) -> Self:
        """Return the leading monomial; zero for zero."""
        return self._term(self._leading()[0]) if self else self

    def lt(self) -> Self:
        """Return the leading term."""
        return self._term(*self._leading())

    leading_coefficient = lc

    def constant_coefficient(self) -> Number:
        """Return the constant term."""
        return self._terms().get((), 0)

    def monomial_coefficient(self, monomial: Any) -> Number:
        """Return the number in front of exactly this monomial."""
        return self._terms().get(self._monomial_key(monomial), 0)

    def __getitem__(self, exponents: Any) -> Number:
        if isinstance(exponents, Arithmetic):
            return self.monomial_coefficient(exponents)
        return self._terms().get(self._ring._monomial(exponents), 0)

    def coefficient(self, degrees: Any) -> Self:
        """Return the polynomial in the other variables that multiplies a monomial.

        ``degrees`` is a monomial, ``{variable: degree}``, or a list of degrees in which ``None`` is any.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> f = 2*x*y + 3*x + x**2 + 5
        >>> f.coefficient(x), f.coefficient({x: 0}), f.monomial_coefficient(x)
        (2*y + 3, 5, 3)
        """
        ring = self._ring
        if isinstance(degrees, Sequence) and not isinstance(degrees, str):
            if len(degrees) != ring.ngens():
                raise InputError(f"expected {ring.ngens()} degrees, not {len(degrees)}")
            degrees = {name: n for name, n in zip(ring.variable_names(), degrees) if n is not None}
        if isinstance(degrees, Mapping):
            wanted = {ring._name_of(key): to_integer(n, "a degree", 0) for key, n in degrees.items()}
        else:
            wanted = builtins.dict(self._monomial_key(degrees))
            if not wanted:
                return self._term((), self.constant_coefficient())
        exact = monomial(wanted.items())
        terms = {
            tuple(pair for pair in key if pair[0] not in wanted): value
            for key, value in self._terms().items()
            if tuple(pair for pair in key if pair[0] in wanted) == exact
        }
        return self._of_terms(ring, terms)

    def denominator(self) -> int:
        """Return the least common denominator of the coefficients."""
        return common_denominator(self._terms().values())

    def numerator(self) -> Self:
        """Return this polynomial times its denominator."""
        return self * self.denominator()

    def content(self) -> Number:
        """Return the largest number that leaves integer coefficients when divided out; 0 for zero."""
        top = math.gcd(*(value.numerator for value in self._terms().values()))
        return simplest(Fraction(top, self.denominator()))

    def is_zero(self) -> bool:
        """Tell whether this is 0."""
        return not self

    def is_one(self) -> bool:
        """Tell whether this is 1."""
        return self.is_constant() and self.constant_coefficient() == 1

    def is_constant(self) -> bool:
        """Tell whether no variable occurs."""
        return not self._names()

    def is_unit(self) -> bool:
        """Tell whether this has an inverse in its ring."""
        constant = self.constant_coefficient() if self.is_constant() else 0
        return constant != 0 if self.base_ring().is_field() else constant in (1, -1)

    def is_univariate(self) -> bool:
        """Tell whether at most one variable occurs."""
        return self.nvariables() <= 1

    def is_term(self) -> bool:
        """Tell whether there is exactly one term."""
        return self._count() == 1

    def is_monomial(self) -> bool:
        """Tell whether there is exactly one term, with coefficient 1."""
        return self.is_term() and self.lc() == 1

    def is_gen(self) -> bool:
        """Tell whether this is a generator."""
        return self.is_monomial() and self.total_degree() == 1

    def is_homogeneous(self) -> bool:
        """Tell whether all terms have the same total degree."""
        return len({degree([key]) for key in self._terms()}) <= 1

    def homogeneous_components(self) -> builtins.dict[int, Self]:
        """Return ``{degree: the terms of that total degree}``, lowest first."""
        parts: builtins.dict[int, Terms] = {}
        for key, value in self._terms().items():
            parts.setdefault(degree([key]), {})[key] = value
        return {total: self._of_terms(self._ring, parts[total]) for total in sorted(parts)}

    def _as_constant(self) -> Number:
        if not self.is_constant():
            raise InputError("only a constant polynomial converts to a number")
        return self.constant_coefficient()

    def __int__(self) -> int:
        return to_integer(self._as_constant(), "the constant")

    def __float__(self) -> float:
        return float(self._as_constant())

    def _in_ring_order(self) -> list[tuple[Monomial, Number]]:
        position = self._ring._position
        return [(tuple(sorted(key, key=lambda pair: position(pair[0]))), n) for key, n in self._sorted()]

    def __repr__(self) -> str:
        return terms_text(self._in_ring_order())

    def __format__(self, specification: str) -> str:
        return format(repr(self), specification)

    def _latex_(self) -> str:
        return terms_latex(self._in_ring_order())

    def _latex(self, printer: Any) -> str:
        """Serve ``sympy.latex``."""
        return self._latex_()

    def _repr_latex_(self) -> str | None:
        return f"${self._latex_()}$" if self._count() <= TYPESET_TERMS else None
