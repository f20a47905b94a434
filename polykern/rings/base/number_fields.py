"""Number fields, and the extension of any field by a root."""

from __future__ import annotations

import functools
import math
import operator
import weakref
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.limits import require
from polykern.core.numbers import as_number, shorten, to_integer, to_number
from polykern.rings.base.algebraic.field import AA, QQbar
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.extensions import Extension, ExtensionElement
from polykern.rings.base.finite_fields import GF
from polykern.rings.base.residues import PrimeField
from polykern.rings.polynomials.coercion import is_polynomial
from polykern.rings.polynomials.homomorphisms import Homomorphism
from polykern.rings.polynomials.names import checked_names

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial

_fields: weakref.WeakValueDictionary[Any, AbsoluteField] = weakref.WeakValueDictionary()


@functools.total_ordering
class NumberFieldElement(ExtensionElement):
    """An element of a number field."""

    lift = ExtensionElement.polynomial

    def denominator(self) -> int:
        """Return the least common denominator of the coefficients."""
        return exact(int(self._raw.denom()))

    def is_rational(self) -> bool:
        """Tell whether this lies in ``QQ``."""
        return bool(self._raw.degree() <= 0)

    def is_integral(self) -> bool:
        """Tell whether this is an algebraic integer."""
        return bool(self.charpoly().denominator() == 1)

    def sqrt(self, all: bool = False) -> Any:
        """Return a square root in the same field, or list all."""
        roots = (self._parent["x"].gen() ** 2 - self).roots(multiplicities=False)
        if not all and not roots:
            raise InputError(f"{shorten(repr(self))} is no square in its field")
        return roots if all else roots[0]

    def is_square(self) -> bool:
        """Tell whether this is a square in its field."""
        return bool(self.sqrt(all=True))

    def conjugate(self) -> Any:
        """Return the complex conjugate, under the field's embedding, if it lies in the same field."""
        field: Any = self._parent
        return field._from_raw(
            sum(map(operator.mul, field._conjugate_powers, self._raw.coeffs()), 0 * self._raw)
        )

    def n(self, prec: Any = None, digits: Any = None) -> Any:
        """Return an approximation, under the field's embedding."""
        return QQbar(self).n(prec, digits)

    def __lt__(self, other: Any) -> bool:
        """Compare under the field's embedding."""
        return bool(QQbar(self) < other)

    def __abs__(self) -> Any:
        return abs(QQbar(self))

    def __complex__(self) -> complex:
        return complex(QQbar(self))

    def __float__(self) -> float:
        return float(QQbar(self))


class AbsoluteField(Extension):
    """A number field over ``QQ``; :func:`NumberField` makes one."""

    _element_class = NumberFieldElement

    def __init__(self, polynomial: Polynomial, name: str, embedding: Any) -> None:
        super().__init__(polynomial, name)
        self._embedding = embedding

    absolute_degree = Extension.degree

    def _roots(self, f: Polynomial) -> list[tuple[Any, Any]] | None:
        """The conjugates of a root of unity are its powers."""
        order = int(self._modulus.numer().is_cyclotomic()) if self._modulus.denom() == 1 else 0
        if not order or f is not self._polynomial:
            return None
        powers = (self.gen() ** k for k in range(order) if math.gcd(k, order) == 1)
        return [(root, exact(1)) for root in sorted(powers, key=self._rank, reverse=True)]

    @functools.cached_property
    def _conjugate_powers(self) -> list[Any]:
        """The powers of the generator's complex conjugate, as FLINT's polynomials."""
        generator = self.gen()
        wanted = QQbar(generator).conjugate()
        images = [generator] if wanted in AA else self._polynomial.roots(self, multiplicities=False)
        for image in images:
            if QQbar(image) == wanted:
                return [(image**k)._raw for k in range(self.degree())]
        raise InputError("complex conjugation leads out of this field: convert to QQbar first")

    def automorphisms(self) -> list[Homomorphism]:
        """List the maps of this field to itself."""
        return self.embeddings(self)

    def is_galois(self) -> bool:
        """Tell whether this field holds all roots of its polynomial."""
        return len(self.automorphisms()) == self.degree()

    def signature(self) -> tuple[int, int]:
        """Count the real embeddings, and the pairs of the others."""
        real = self._polynomial.number_of_real_roots()
        return real, (self.degree() - real) // 2

    def __repr__(self) -> str:
        place = "" if self._embedding is None else f" with {self._generator} = {self._embedding}"
        return f"Number Field in {self._generator} with defining polynomial {self._polynomial}{place}"

    def __reduce__(self) -> tuple[Any, ...]:
        return NumberField, (self._polynomial, self._generator, self._embedding)


def _nearest_root(polynomial: Polynomial, guess: Any) -> Any:
    near, roots = QQbar._plain(guess), polynomial.roots(QQbar, multiplicities=False)
    if near in roots:
        return roots[roots.index(near)]
    return min(roots, key=lambda root: abs(complex(root) - complex(near)))


def _extension(base: BaseRing, polynomial: Any, name: Any, embedding: Any = None) -> Any:
    polynomial = polynomial._as_polynomial() if hasattr(polynomial, "_as_polynomial") else polynomial
    if isinstance(base, PrimeField) and as_number(polynomial) is not None:
        return GF((base._characteristic, polynomial), name)
    if isinstance(polynomial, str):
        polynomial = base["x"](polynomial)
    if not is_polynomial(polynomial) or polynomial.nvariables() != 1:
        raise InputTypeError('an extension needs a polynomial in one variable, such as QQ["x"]("x^2 + 1")')
    if not base._is_field:
        raise InputTypeError(
            f"only a field has an extension here: over {base._name}, take a quotient of a polynomial ring"
        )
    if name is None:
        raise InputTypeError('an extension needs a name for its generator, as in NumberField(f, "a")')
    polynomial, (name,) = polynomial.univariate_polynomial().change_ring(base), checked_names([1, name])
    if not polynomial.is_irreducible():
        raise InputError(
            f"the defining polynomial {shorten(repr(polynomial))} is not irreducible over {base._name}"
        )
    if isinstance(base, PrimeField):
        return GF((base._characteristic, polynomial.degree()), name, polynomial)
    if base is not QQ:
        if embedding is not None:
            raise InputError("an embedding is supported for an extension of QQ only")
        return polynomial.parent().quotient(polynomial, name)
    root = None if embedding is None else _nearest_root(polynomial, embedding)
    root = AA(root) if root is not None and root in AA else root
    key = (polynomial.parent(), tuple(polynomial.list()), name, None if root is None else root._as_root())
    return _fields.setdefault(key, AbsoluteField(polynomial, name, root))


BaseRing._extension = staticmethod(_extension)


def NumberField(polynomial: Any, name: Any = None, embedding: Any = None, *, names: Any = None) -> Any:
    """Return ``QQ`` with a root of an irreducible polynomial.

    With ``embedding``, the generator is the complex root nearest to that number, and the field maps into
    ``QQbar``. Over another number field, or for a list of polynomials and names, the result is a tower of
    quotient rings, with the first polynomial on top.

    Examples
    --------
    >>> K = NumberField(QQ["x"]("x^3 - 2"), "a")
    >>> a = K.gen()
    >>> 1/(a + 1), (a + 1).minpoly(), K["x"]("x^3 - 2").factor()
    (1/3*a^2 - 1/3*a + 1/3, x^3 - 3*x^2 + 3*x - 3, (x - a) * (x^2 + a*x + a^2))
    """
    name = name or names
    if isinstance(polynomial, list | tuple):
        field: Any = QQ
        for each, own in reversed(list(zip(polynomial, checked_names([len(polynomial), name])))):
            field = _extension(field, each, own, embedding)
        return field
    base = polynomial.base_ring() if is_polynomial(polynomial) else QQ
    if base._characteristic:
        raise InputTypeError(f"a number field needs a polynomial over QQ, not over {base._name}")
    return _extension(QQ if base is ZZ else base, polynomial, name, embedding)


def QuadraticField(D: Any, name: Any = "a", *, names: Any = None) -> Any:
    """Return ``QQ`` with the principal square root of a rational number that is no square."""
    number = to_number(D)
    return NumberField(QQ["x"]([-number, 0, 1]), names or name, QQbar(number).sqrt())


def CyclotomicField(n: Any, name: Any = None, *, names: Any = None) -> Any:
    """Return ``QQ`` with the root of unity exp(2πi / n), whose default name is ``zeta`` and n."""
    order = to_integer(n, "the order of a root of unity", 1)
    require("exponent", order, "the order of a root of unity")
    return NumberField(
        QQ["x"](flint.fmpz_poly.cyclotomic(order)), names or name or f"zeta{order}", QQbar.zeta(order)
    )
