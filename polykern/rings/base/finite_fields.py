"""The finite fields."""

from __future__ import annotations

import functools
import itertools
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Self, cast

import flint

from polykern.core.errors import InputError
from polykern.core.exact import exact
from polykern.core.numbers import format_number, shorten, to_integer
from polykern.rings.base.extensions import Extension, ExtensionElement
from polykern.rings.base.finite import FiniteElement, FiniteRing
from polykern.rings.base.residues import Zmod
from polykern.rings.polynomials.homomorphisms import Homomorphism
from polykern.rings.polynomials.names import checked_names
from polykern.rings.polynomials.univariate import from_list, only_name

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial

_fields: weakref.WeakValueDictionary[Any, FiniteField] = weakref.WeakValueDictionary()


class FiniteFieldElement(ExtensionElement, FiniteElement):
    """An element of ``GF(p**k)``."""

    def to_integer(self) -> int:
        """Return the integer whose digits in base p are the coefficients."""
        return exact(int(flint.fmpz_poly(self._coefficients())(self._parent._characteristic)))

    integer_representation = to_integer

    def __hash__(self) -> int:
        return hash(self.to_integer())

    def _power(self, exponent: int) -> Self:
        parent = self._parent
        if exponent >> 64 and self:
            exponent %= parent._characteristic ** int(parent.degree()) - 1
        return type(self)(parent, self._raw.pow_mod(exponent, parent._modulus))

    def __lt__(self, other: Any) -> bool:
        """Compare as :meth:`to_integer` does, so that elements can be sorted."""
        return bool(self.to_integer() < self._parent(other).to_integer())

    def matrix(self) -> Any:
        """Return the matrix that multiplies a column of coefficients by this element, as Sage does here."""
        return super().matrix().T

    def minpoly(self, var: str = "x") -> Polynomial:
        """Return the minimal polynomial: the shortest recurrence of the powers' constant coefficients."""
        field, power, values = cast(Any, self._parent), self._parent._one, []
        for _ in range(2 * field.degree()):
            values.append(int(power[0]))
            power = power * self._raw % field._modulus
        found = flint.fmpz_mod_poly_ctx(field._characteristic).minpoly(values)
        minimal: Polynomial = field._ground[var](list(map(int, found.coeffs())))
        return minimal

    minimal_polynomial = minpoly

    def log(self, base: Any = None) -> int:
        """Return the least exponent that makes this of a base, by default of the multiplicative generator."""
        table = cast(Any, self._parent)._logarithms
        is_listed = table and self and (base is None or table.get(self._parent(base)) == 1)
        return exact(int(table[self])) if is_listed else super().log(base)

    def frobenius(self, k: int = 1) -> Any:
        """Return the p-th power, taken k times."""
        return self ** (self._parent._characteristic ** (k % self._parent.degree()))


class FiniteField(Extension, FiniteRing):
    """A field of p^k elements for k > 1; :func:`GF` makes one."""

    _element_class = FiniteFieldElement

    def __init__(self, polynomial: Polynomial, name: str) -> None:
        super().__init__(polynomial, name)
        self._shown_variable = name

    @property
    def _name(self) -> str:
        return f"GF({shorten(format_number(self._characteristic))}^{self.degree()}, {self._generator!r})"

    @functools.cached_property
    def _context(self) -> Any:
        modulus = flint.fmpz_mod_poly_ctx(self._characteristic)(list(map(int, self._modulus.coeffs())))
        kind = "FQ" if self._characteristic >> 64 else "FQ_NMOD"
        return flint.fq_default_ctx(modulus=modulus, check_prime=False, fq_type=kind)

    @functools.cached_property
    def _logarithms(self) -> dict[Any, int]:
        """The exponent of each unit as a power of the multiplicative generator, if there are few."""
        count = self._unit_count()
        return {unit: n % count for n, unit in enumerate(self) if unit} if count < 2**10 else {}

    def _to_context(self, element: ExtensionElement) -> Any:
        return self._context(element._coefficients())

    def _from_context(self, value: Any) -> Any:
        return self._from_digits(list(map(int, value.to_list())))

    def _from_digits(self, digits: list[int]) -> Any:
        return FiniteFieldElement(self, self._ground._flint_type.univariate(digits))

    def _is_square(self, element: FiniteFieldElement) -> bool:
        return self._characteristic == 2 or bool(element.norm().is_square())

    def _square_root(self, square: FiniteFieldElement) -> Any:
        return self._from_context(self._to_context(square).sqrt())

    def _rank(self, element: Any) -> int:
        return int(element.to_integer())

    def _factors(self, f: Polynomial) -> list[tuple[Polynomial, int]]:
        if not f.is_univariate():
            return super()._factors(f)
        numbers = list(map(self._to_context, f.list()))
        return [
            (from_list(f._ring, only_name("factor", f), list(map(self._from_context, g.coeffs()))), count)
            for g, count in flint.fq_default_poly_ctx(self._context)(numbers).factor()[1]
        ]

    def _unit_count(self) -> int:
        return int(self.cardinality()) - 1

    def cardinality(self) -> int:
        """Count the elements."""
        return exact(int(self._characteristic ** int(self.degree())))

    def polynomial(self) -> Polynomial:
        """Return the modulus, in the generator's name."""
        return self._polynomial.change_variable_name(self._generator)

    def frobenius_endomorphism(self, n: int = 1) -> Homomorphism:
        """Return the map that takes the p-th power n times."""
        return self.hom([self.gen().frobenius(n)])

    def from_integer(self, n: Any) -> Any:
        """Return the element whose coefficients are the digits of n in base p."""
        number, prime = to_integer(n, "the number of an element", 0), self._characteristic
        if number >= self.cardinality():
            raise InputError(f"{self._name} has no element number {shorten(format_number(number))}")
        digits = []
        while number:
            number, digit = divmod(number, prime)
            digits.append(digit)
        return self._from_digits(digits)

    fetch_int = from_integer

    def _nth(self, position: int) -> Any:
        return self.from_integer(position)

    def __iter__(self) -> Iterator[Any]:
        """As in Sage, a field of under 2^16 elements lists 0, and then the powers of a generator up to 1."""
        if (count := int(self.cardinality())) >= 2**16:
            return map(self.from_integer, range(count))
        powers = itertools.accumulate([self.multiplicative_generator()] * (count - 1), lambda a, b: a * b)
        return itertools.chain([self.zero()], powers)

    def __repr__(self) -> str:
        return (
            f"Finite Field in {self._generator} of size {format_number(self._characteristic)}^{self.degree()}"
        )

    def _repr_latex_(self) -> str:
        return rf"$\mathbb{{F}}_{{{format_number(self._characteristic)}^{{{self.degree()}}}}}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return GF, (int(self.cardinality()), self._generator, list(map(int, self._polynomial.list())))


def _prime_power(order: int) -> tuple[int, int]:
    number = flint.fmpz(order)
    for count in range(order.bit_length(), 0, -1) if number.is_perfect_power() else [1]:
        root = int(number.root(count))
        if root**count == order and root > 1:
            if flint.fmpz(root).is_probable_prime() and Zmod(root).is_field():
                return root, count
            break
    raise InputError(f"GF needs a prime or a power of one, and {shorten(format_number(order))} is none")


def GF(p: Any, name: Any = None, modulus: Any = None, *, names: Any = None) -> Any:
    """Return the finite field whose order is a prime or a power of one. The prime is proved to be one.

    Parameters
    ----------
    p
        The order, of any size, or a pair of a prime and a degree.
    name
        That of the generator; by default ``z`` and the degree.
    modulus
        The generator's polynomial, or its coefficients. By default it is Conway's, where FLINT knows it.
        ``"primitive"`` asks for one whose root generates the units.

    Examples
    --------
    >>> GF(7)["x"]("x^2 - 2").factor(), GF(7)("1/2")
    ((x + 3) * (x + 4), 4)
    >>> a = GF(9, "a").gen()
    >>> a**2, 1/a, a.multiplicative_order()
    (a + 1, a + 2, 8)
    """
    order = p[0] ** to_integer(p[1], "a degree", 1) if isinstance(p, tuple) else p
    prime, degree = _prime_power(to_integer(order, "the order of a finite field", 2))
    ring = Zmod(prime)["x"]
    if degree == 1:
        return ring.base_ring()
    (generator,) = checked_names([1, name or names or f"z{degree}"])
    if modulus is None or (isinstance(modulus, str) and modulus in ("conway", "primitive")):
        polynomial = ring(
            list(map(int, flint.fq_default_ctx(prime, degree, check_prime=False).modulus().coeffs()))
        )
        if modulus is not None:
            polynomial = GF(order, generator, polynomial).multiplicative_generator().minpoly()
    else:
        polynomial = ring(modulus.list() if hasattr(modulus, "lc") else modulus)
    if polynomial.degree() != degree or not polynomial.is_irreducible():
        raise InputError(
            f"the modulus {shorten(repr(polynomial))} is not irreducible of degree {degree} over GF({prime})"
        )
    polynomial = polynomial.monic()
    return _fields.setdefault(
        (prime, tuple(map(int, polynomial.list())), generator), FiniteField(polynomial, generator)
    )
