"""A polynomial ring modulo an ideal."""

from __future__ import annotations

import builtins
import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import monomial
from polykern.rings.base.elements import DerivedRing, RingElement
from polykern.rings.base.missing import SageObject
from polykern.rings.polynomials import norms
from polykern.rings.polynomials.coercion import is_coefficient, is_polynomial, meet
from polykern.rings.polynomials.names import checked_names
from polykern.rings.polynomials.orders import TermOrder

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def _renamed(f: Polynomial, ring: PolynomialRing) -> Polynomial:
    """Return the same polynomial in a ring whose variables have other names, position by position."""
    names = dict(zip(f._ring._names, ring._names))
    return ring._from_terms({monomial((names[v], n) for v, n in key): c for key, c in f._terms().items()})


class QuotientRing(DerivedRing):
    """The classes of polynomials modulo an ideal; ``R.quotient(I)`` gives it, and calling it converts.

    Examples
    --------
    >>> from polykern import QQ
    >>> i = QQ["x"].quotient("x^2 + 1", "i").gen()
    >>> (1 + i)**2, 1/(1 + i), (i**3).lift()
    (2*i, -1/2*i + 1/2, -x)
    """

    def __init__(self, ideal: Ideal, names: Any = None) -> None:
        ring = ideal.ring()
        names = (
            [f"{name}bar" for name in ring._names] if names is None else checked_names([ring.ngens(), names])
        )
        self._ideal, self._ring, self._shown = ideal, ring, ring.change_ring(names=names)
        self._relations = tuple(f for f in ideal.gens() if f)

    def __call__(self, value: Any = 0) -> QuotientElement:
        if isinstance(value, QuotientElement) and value._parent is self:
            return value
        if isinstance(value, QuotientElement) and not self._ring._base._holds(value._parent):
            if not value._parent._ideal <= self._ideal:
                raise InputTypeError("the element belongs to another quotient ring")
            value = value.lift()
        elif isinstance(value, list | tuple):
            value = self._ring(value)
        elif isinstance(value, str) and (shown := self._read(value)) is not None:
            value = _renamed(shown, self._ring)
        return QuotientElement(self, self._ideal.reduce(value))

    _plain = __call__

    @functools.cached_property
    def _is_field(self) -> bool:  # type: ignore[override]
        return self._ring._base._is_field and self._ideal.dimension() == 0 and self.is_integral_domain()

    def is_integral_domain(self) -> bool:
        """Tell whether the ideal is prime."""
        basis = self._ideal.groebner_basis()
        return bool(basis[0].is_irreducible() if len(basis) == 1 else self._ideal.is_prime())

    def _named(self, name: str) -> Any:
        return self.gen(self._shown._index[name]) if name in self._shown._index else super()._named(name)

    def _factors(self, f: Polynomial) -> list[tuple[Polynomial, int]]:
        if self._ring.ngens() > 1 or not self._is_field:
            return super()._factors(f)
        return norms.factors(f, self.modulus())

    def modulus(self) -> Polynomial:
        """Return the one polynomial that generates the ideal."""
        basis = self._ideal._basis
        if len(basis) != 1:
            raise InputError("only the quotient by one polynomial has a modulus")
        return basis[0]

    def degree(self) -> int | float:
        """Return the dimension as a vector space over the base field."""
        return self._ideal.vector_space_dimension()

    def cardinality(self) -> int | float:
        """Count the elements, which may be ``math.inf``."""
        return self.base_ring().cardinality() ** self.degree()

    def krull_dimension(self) -> int:
        """Return the dimension of the ideal."""
        return self._ideal.dimension()

    def _read(self, text: str) -> Polynomial | None:
        """Read a string in this ring's own names, if it is written in those."""
        try:
            return self._shown(text)
        except InputError:
            return None

    def __contains__(self, value: Any) -> bool:
        return value._parent == self if isinstance(value, QuotientElement) else value in self._ring

    def ideal(self, *generators: Any) -> QuotientIdeal:
        """Return the ideal with these generators, given one by one or as a list."""
        is_list = len(generators) == 1 and isinstance(generators[0], list | tuple)
        return QuotientIdeal(self, list(map(self, generators[0] if is_list else generators)))

    def cover_ring(self) -> PolynomialRing:
        """Return the polynomial ring."""
        return self._ring

    ambient = cover_ring

    def defining_ideal(self) -> Ideal:
        """Return the ideal."""
        return self._ideal

    def term_order(self) -> TermOrder:
        """Return the term order of the cover, which picks the normal forms."""
        return self.cover_ring().term_order()

    def variable_names(self) -> tuple[str, ...]:
        """Return the names under which the generators are shown."""
        return self._shown.variable_names()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, QuotientRing):
            return NotImplemented
        return self is other or (
            self._ring is other._ring and self._shown is other._shown and self._ideal == other._ideal
        )

    def __hash__(self) -> int:
        return hash(self._shown)

    def __reduce__(self) -> tuple[Any, ...]:
        return QuotientRing, (self._ideal, list(self._shown._names))

    def __repr__(self) -> str:
        if self._ring._is_univariate and len(self._relations) == 1:
            place = f"in {self._shown._names[0]} over {self.base_ring()}"
            return f"Univariate Quotient Polynomial Ring {place} with modulus {self._relations[0]}"
        return f"Quotient of {self._ring} by the ideal ({', '.join(map(repr, self._ideal.gens()))})"


class QuotientElement(RingElement, SageObject):
    """A class of polynomials, held as its normal form."""

    def __init__(self, parent: QuotientRing, normal_form: Polynomial) -> None:
        self._parent, self._normal_form = parent, normal_form

    def parent(self) -> QuotientRing:
        """Return the quotient ring."""
        return self._parent

    def lift(self) -> Polynomial:
        """Return the normal form, in the polynomial ring."""
        return self._normal_form

    _as_polynomial = lift

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        """Evaluate the normal form."""
        return _renamed(self._normal_form, self._parent._shown)(*arguments, **named)

    def degree(self) -> int:
        """Return the degree of the normal form."""
        return self._normal_form.degree()

    def monomials(self) -> builtins.list[QuotientElement]:
        """List the monomials of the normal form."""
        return [QuotientElement(self._parent, power) for power in self._normal_form.monomials()]

    def _as_constant(self) -> Any:
        return self._normal_form._as_constant()

    def list(self) -> builtins.list[Any]:
        """List the coefficients of the normal form, the constant first, up to the degree of the modulus."""
        return self._normal_form.padded_list(self._parent.modulus()._degree())

    def __getitem__(self, exponent: Any) -> Any:
        return self._normal_form[exponent]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.list() if self._parent._ring._is_univariate else self._normal_form)

    def _operand(self, other: Any) -> QuotientElement | None:
        if is_polynomial(other) and is_coefficient(self._parent, other._ring):
            return None
        if not isinstance(other, QuotientElement) or self.base_ring()._holds(other._parent):
            pair = meet(self._normal_form, other)
            return self._parent(pair[1]) if pair and pair[1] in self._parent else None
        if other._parent is not self._parent and other._parent != self._parent:
            if other.base_ring()._holds(self._parent):
                return None
            raise InputTypeError("the two elements belong to different quotient rings")
        return other

    def _sum(self, other: QuotientElement) -> QuotientElement:
        total = self._normal_form + other._normal_form
        return QuotientElement(self._parent, total) if total._ring._base._is_field else self._parent(total)

    def _product(self, other: QuotientElement) -> QuotientElement:
        return self._parent(self._normal_form * other._normal_form)

    def inverse(self) -> QuotientElement:
        """Return the inverse, or raise ``ZeroDivisionError``."""
        return self._parent(self._normal_form.inverse_mod(self._parent._ideal))

    inverse_of_unit = inverse

    def is_unit(self) -> bool:
        """Tell whether this has an inverse."""
        return (self._parent._ideal + self._normal_form).is_one()

    def __bool__(self) -> bool:
        return bool(self._normal_form)

    def __hash__(self) -> int:
        return hash(self._normal_form)

    def __repr__(self) -> str:
        return repr(_renamed(self._normal_form, self._parent._shown))

    def _latex_(self) -> str:
        return _renamed(self._normal_form, self._parent._shown)._latex_()


class QuotientIdeal(SageObject):
    """An ideal of a quotient ring, held as the ideal of the polynomials that map into it."""

    def __init__(self, ring: QuotientRing, generators: list[QuotientElement]) -> None:
        self._ring, self._generators = ring, generators
        self._lifted = ring._ideal + [f.lift() for f in generators]

    def ring(self) -> QuotientRing:
        """Return the quotient ring."""
        return self._ring

    def gens(self) -> list[QuotientElement]:
        """List the generators, as given."""
        return list(self._generators)

    def groebner_basis(self) -> list[QuotientElement]:
        """List the classes of the reduced basis in the polynomial ring that have a new leading monomial."""
        known = self._ring._ideal
        return [self._ring(f) for f in self._lifted.groebner_basis() if known.reduce(f.lt()) == f.lt()]

    def reduce(self, element: Any) -> QuotientElement:
        """Return the normal form."""
        return self._ring(self._lifted.reduce(self._ring(element).lift()))

    def __contains__(self, element: Any) -> bool:
        return element in self._ring and not self.reduce(element)

    def dimension(self) -> int:
        """Return the Krull dimension of the quotient by this ideal."""
        return self._lifted.dimension()

    def variety(self) -> list[dict[Any, Any]]:
        """List the solutions in the base field."""
        return [type(point)(zip(self._ring.gens(), point.values())) for point in self._lifted.variety()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QuotientIdeal) and (self._ring, self._lifted) == (other._ring, other._lifted)

    def __hash__(self) -> int:
        return hash(self._lifted)

    def __repr__(self) -> str:
        return f"Ideal ({', '.join(map(repr, self._generators))}) of {self._ring}"
