"""Simple extensions of ``QQ`` and of ``GF(p)``: polynomials in one variable modulo an irreducible one."""

from __future__ import annotations

import builtins
import math
import random
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.exact import INTEGERS, exact
from polykern.core.limits import require_bits
from polykern.core.model import Terms
from polykern.core.numbers import shorten
from polykern.rings.base.base_rings import ZZ, BaseRing
from polykern.rings.base.elements import RingElement
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials import norms
from polykern.rings.polynomials.coercion import is_polynomial
from polykern.rings.polynomials.homomorphisms import Homomorphism
from polykern.rings.polynomials.univariate import dense, power_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


class ExtensionElement(RingElement):
    """An element of a number field or of ``GF(p**k)``, held as FLINT's polynomial in the generator."""

    def __init__(self, parent: Extension, raw: Any) -> None:
        self._parent, self._raw = parent, raw

    def parent(self) -> Extension:
        """Return the field."""
        return self._parent

    def _operand(self, other: Any) -> Self | None:
        if type(other) is type(self) and other._parent is self._parent:
            return other
        return self._parent._plain(other) if type(other) in INTEGERS else super()._operand(other)

    def _sum(self, other: Self) -> Self:
        return type(self)(self._parent, self._raw + other._raw)

    def _product(self, other: Self) -> Self:
        return type(self)(self._parent, self._raw * other._raw % self._parent._modulus)

    def _power(self, exponent: int) -> Self:
        raw, modulus = self._parent._one, self._parent._modulus
        for bit in f"{exponent:b}":
            require_bits(2 * max(raw.numer().height_bits(), raw.denom().bit_length()), "a power")
            raw = (raw * raw * self._raw if bit == "1" else raw * raw) % modulus
        return type(self)(self._parent, raw)

    def __neg__(self) -> Self:
        return type(self)(self._parent, -self._raw)

    def inverse(self) -> Self:
        """Return 1 divided by this."""
        if not self:
            raise DivisionError("division by zero")
        parent, raw = self._parent, self._raw
        if not parent._characteristic and raw.degree() > 7 and raw.numer().height_bits() > 500:
            # Unlike the extended gcd, a linear system is solved the sooner the shorter its solution is.
            inverse: Self = parent(self.matrix().solve_left([1] + [0] * (parent.degree() - 1)))
            return inverse
        return type(self)(parent, raw.xgcd(parent._modulus)[1])

    def __bool__(self) -> bool:
        return bool(self._raw)

    def __eq__(self, other: Any) -> bool:
        if type(other) in INTEGERS or (type(other) is type(self) and other._parent is self._parent):
            return bool(self._raw == self._parent._plain(other)._raw)
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self[0] if self._raw.degree() <= 0 else int(self._raw.numer()(1000003)))

    def __getitem__(self, exponent: int) -> Any:
        return self._parent._from_flint(self._raw[range(self._parent.degree())[exponent]])

    def _coefficients(self) -> builtins.list[Any]:
        """List the coefficients as plain numbers, up to the last that is not 0."""
        return builtins.list(map(self._parent._ground._flint_type.from_flint, self._raw.coeffs()))

    def polynomial(self, name: str | None = None) -> Polynomial:
        """Return the polynomial of least degree whose value at the generator is this."""
        parent = self._parent
        return parent._ground[[name or parent._shown_variable]](self._coefficients())

    def vector(self) -> Vector:
        """Return the coefficients of the powers of the generator."""
        return Vector(self._parent._ground, self.list())

    def matrix(self) -> Matrix:
        """Return the matrix that multiplies a row of coefficients by this element."""
        parent, size, row, entries = self._parent, int(self._parent.degree()), self, []
        for _ in range(size):
            entries += row._coefficients() + [0] * (size - row._raw.length())
            row = parent._from_raw(row._raw.left_shift(1))
        return Matrix(parent._ground, size, size, entries)

    def charpoly(self, var: str = "x") -> Polynomial:
        """Return the characteristic polynomial over the field below."""
        return self.matrix().charpoly(var)

    def minpoly(self, var: str = "x") -> Polynomial:
        """Return the monic irreducible polynomial over the field below of which this is a root."""
        return self.charpoly(var).radical().monic()

    minimal_polynomial = minpoly

    def norm(self) -> Any:
        """Return the product of the conjugates."""
        return self._parent._from_flint(self._parent._modulus.resultant(self._raw))

    def trace(self) -> Any:
        """Return the sum of the conjugates: by Euler's lemma, the last coefficient of this times f'."""
        return self._parent._from_raw(self._raw * self._parent._modulus.derivative())[-1]

    def _as_constant(self) -> Any:
        if self._raw.degree() > 0:
            raise InputError(f"{shorten(repr(self))} is not in {self._parent._ground._name}")
        return self[0]

    def __int__(self) -> int:
        return int(ZZ(self))

    def _shown(self) -> Polynomial:
        return self.polynomial(self._parent._generator)

    def __repr__(self) -> str:
        return repr(self._shown())

    def _latex_(self) -> str:
        return self._shown()._latex_()

    def _sympy_(self) -> Any:
        raise InputTypeError(f"the elements of {self._parent._name} do not convert to SymPy")

    def __reduce__(self) -> tuple[Any, ...]:
        return self._parent, (self.list(),)

    def list(self) -> builtins.list[Any]:
        """List the coefficients of the powers of the generator, the constant first."""
        zeros = [0] * (self._parent._modulus.degree() - self._raw.length())
        return builtins.list(map(self._parent._ground._element, self._coefficients() + zeros))


class Extension(BaseRing):
    """A field with one generator over ``QQ`` or ``GF(p)``.

    Calling it converts a number, a string in the generator, a polynomial, or a list of coefficients.
    """

    _element_class: type[ExtensionElement]
    #: The variable of the polynomials that its elements show.
    _shown_variable = "x"

    def __init__(self, polynomial: Polynomial, name: str) -> None:
        self._polynomial, self._generator, self._ground = polynomial, name, polynomial.base_ring()
        self._characteristic, self._cover = self._ground._characteristic, self._ground[[name]]
        self._modulus = dense(polynomial.monic(), "an extension")
        self._one = self._modulus**0

    def _from_flint(self, number: Any) -> Any:
        return self._ground._element(self._ground._flint_type.from_flint(number))

    def _from_raw(self, raw: Any) -> Any:
        return self._element_class(self, raw % self._modulus)

    @property
    def _relations(self) -> tuple[Any, ...]:  # type: ignore[override]
        return (self.polynomial(),)

    def _plain(self, value: Any) -> Any:
        if type(value) in INTEGERS:
            return self._element_class(self, self._one * int(value))
        if type(value) is self._element_class and value._parent is self:
            return value
        if isinstance(value, str):
            return self._plain(self._cover.fraction_field()(value)(self.gen()))
        if is_polynomial(value) and value._ring._base is self:
            return value._as_constant()
        if is_polynomial(value):
            value = value.list() if value else []
        ground, kind = self._ground, self._ground._flint_type
        listed = value if isinstance(value, list | tuple | Vector) else [value]
        return self._from_raw(kind.univariate([kind.to_flint(ground._plain(each)) for each in listed]))

    def _holds(self, other: BaseRing) -> bool:
        return other is self or other is self._ground or self._ground._holds(other)

    def _named(self, name: str) -> Any:
        return self.gen() if name == self._generator else super()._named(name)

    def _lift(self, plain: ExtensionElement) -> Terms:
        number = self._ground._flint_type.from_flint
        return {power_of(self._generator, n): number(c) for n, c in enumerate(plain._raw.coeffs()) if c != 0}

    def _random(self, source: random.Random) -> Any:
        return self._plain([self._ground._random(source) for _ in range(self.degree())])

    def _denominator(self, values: Sequence[ExtensionElement]) -> int:
        return 1 if self._characteristic else math.lcm(*(int(value._raw.denom()) for value in values))

    def _rank(self, element: ExtensionElement) -> Any:
        return element.list()[::-1]

    def _factors(self, f: Polynomial) -> builtins.list[tuple[Polynomial, int]]:
        return norms.factors(f, self._polynomial)

    def __contains__(self, value: Any) -> bool:
        return super().__contains__(value) and bool(self(value) == value)

    def base_ring(self) -> BaseRing:
        """Return the field below: ``QQ`` or ``GF(p)``."""
        return self._ground

    base_field = prime_subfield = base_ring

    def gens(self) -> tuple[Any, ...]:
        """Return the one generator."""
        return (self._from_raw(self._one.left_shift(1)),)

    def hom(self, images: Any, codomain: BaseRing | None = None) -> Homomorphism:
        """Return the map that sends the generator to a root of its polynomial."""
        return Homomorphism(self, images, codomain, [self._polynomial])

    def embeddings(self, field: BaseRing) -> builtins.list[Homomorphism]:
        """List the maps into another field, such as ``QQbar``, ``AA`` or this one."""
        if not field.is_exact():
            raise InputTypeError(f"an embedding is exact: map to QQbar or AA, and round with {field._name}")
        if field._is_field and field._characteristic != self._characteristic:
            return []
        return [self.hom([root], field) for root in self._polynomial.roots(field, multiplicities=False)]

    def variable_name(self) -> str:
        """Return the name of the generator."""
        return self._generator

    def variable_names(self) -> tuple[str, ...]:
        """Return the name of the generator, in a tuple."""
        return (self._generator,)

    def degree(self) -> int:
        """Return the dimension over the field below."""
        return exact(int(self._modulus.degree()))

    def polynomial(self) -> Polynomial:
        """Return the irreducible polynomial of which the generator is a root."""
        return self._polynomial

    modulus = defining_polynomial = polynomial
