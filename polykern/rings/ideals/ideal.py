"""The ideal. Its methods call plain functions, which are grouped in one module a subject."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.limits import require
from polykern.core.model import monomial
from polykern.core.numbers import as_number, shorten, to_integer
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.extensions import Extension
from polykern.rings.base.missing import SageObject
from polykern.rings.ideals import bases, decomposition, elimination, syzygies, varieties
from polykern.rings.ideals.groebner import hilbert
from polykern.rings.ideals.groebner.exponents import Exponents, standard_monomials
from polykern.rings.ideals.sequences import PolynomialSequence
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.polynomials import sampling
from polykern.rings.polynomials.coercion import is_polynomial, moved, with_argument
from polykern.rings.polynomials.conversion.flint_bridge import is_flint_polynomial
from polykern.rings.polynomials.division import Divisors
from polykern.rings.polynomials.flattening import lifted, lowered
from polykern.rings.polynomials.monomials import degrees_under
from polykern.rings.polynomials.rational_functions import RationalFunction
from polykern.rings.polynomials.terms import leading, primitive

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


#: With at most so many solutions, linear algebra inverts faster than a basis does.
_FEW_SOLUTIONS = 300


def listed(arguments: Sequence[Any]) -> Sequence[Any]:
    """Return generators that are given one by one, as a list or as an ideal."""
    if len(arguments) != 1:
        return arguments
    (only,) = arguments
    if isinstance(only, Ideal):
        return only.gens()
    is_single = isinstance(only, str | Mapping) or is_polynomial(only) or hasattr(only, "_as_polynomial")
    is_list = isinstance(only, Iterable) and not is_single and not is_flint_polynomial(only)
    return list(only) if is_list else arguments


class Ideal(SageObject):
    """An ideal of a polynomial ring; make one with ``R.ideal(f, g)``, ``Ideal([f, g])`` or ``(f, g)*R``.

    Two ideals are equal if they hold the same polynomials, whatever the term orders of their rings.

    Examples
    --------
    >>> from polykern import QQ, PolynomialRing
    >>> R = PolynomialRing(QQ, "x,y", order="lex")
    >>> x, y = R.gens()
    >>> I = R.ideal(x**2 + y**2 - 1, x - y)
    >>> I.groebner_basis(), I.reduce(x**3), 2*x*y - 1 in I
    ([x - y, y^2 - 1/2], 1/2*y, True)
    """

    # NumPy must hand over to our operators.
    __array_priority__ = 1000

    def __init__(self, ring: Any, *generators: Any) -> None:
        if hasattr(ring, "_coerced"):
            given = listed(generators)
        else:
            given = listed([ring, *generators])
            ring = _ring_of_all(given)
        self._ring: PolynomialRing = ring
        self._generators: tuple[Polynomial, ...] = tuple(map(self._ring._coerced, given))
        self._non_zero = [f for f in self._generators if f]

    def ring(self) -> PolynomialRing:
        """Return the ring."""
        return self._ring

    def base_ring(self) -> BaseRing:
        """Return the field of the coefficients."""
        return self._ring.base_ring()

    def gens(self) -> PolynomialSequence:
        """List the generators, as given; in a univariate ring over a field, their monic gcd."""
        return PolynomialSequence(self._shown, self._ring)

    @property
    def _shown(self) -> Sequence[Polynomial]:
        is_principal = self._ring._is_univariate and self._ring._base._is_field
        return self._basis or [self._ring.zero()] if is_principal else self._generators

    basis = property(gens)

    def gen(self, position: int = 0) -> Polynomial:
        """Return one generator."""
        return self._shown[position]

    def ngens(self) -> int:
        """Count the generators."""
        return len(self._shown)

    def change_ring(self, ring: PolynomialRing) -> Ideal:
        """Return the ideal of the same generators in another polynomial ring."""
        if not hasattr(ring, "_coerced"):
            raise InputTypeError("an ideal moves to a polynomial ring, such as I.ring().change_ring(GF(7))")
        return self if ring is self._ring else Ideal(ring, map(ring, self._shown))

    # Gröbner bases

    @functools.cached_property
    def _evident_basis(self) -> list[Polynomial] | None:
        if self._ring._is_univariate and self._ring._base._is_field and self._non_zero:
            return [functools.reduce(lambda f, g: f.gcd(g), self._non_zero).monic()]
        return bases.evident_basis(self._ring, self._non_zero)

    @functools.cached_property
    def _in_degrevlex(self) -> Ideal:
        return self.change_ring(self._ring.change_ring(order="degrevlex"))

    @functools.cached_property
    def _basis(self) -> list[Polynomial]:
        if self._evident_basis is not None:
            return self._evident_basis
        is_over_field = self._ring._base._is_field
        if is_over_field and (basis := bases.basis_of_binomials(self._ring, self._non_zero)) is not None:
            return basis
        if self._in_degrevlex is self or not is_over_field:
            return bases.basis_of(self._ring, self._non_zero)
        triangular = bases.basis_by_substitution(self._ring, self._non_zero)
        return triangular or bases.basis_from_graded(self._ring, self._in_degrevlex._basis)

    def _cheapest(self) -> Ideal:
        """Return the same ideal in the order whose basis is easiest to find, for what any basis tells."""
        return self._in_degrevlex if self._evident_basis is None and self._ring._base._is_field else self

    @functools.cached_property
    def _divisors(self) -> Divisors:
        return Divisors(self._ring, self._basis)

    @functools.cached_property
    def _flat(self) -> Ideal:
        return bases.flat_ideal(self._ring, self._non_zero)

    def _require_field(self, what: str) -> None:
        if not self._ring._base._is_field:
            raise InputTypeError(
                f"{what} needs an ideal over a field such as QQ, not over {self._ring._base._name}"
            )

    def groebner_basis(self, algorithm: str | None = None, *, prot: bool = False) -> PolynomialSequence:
        """Return the reduced Gröbner basis in the ring's term order, largest first: monic over a field.

        Sage's ``algorithm`` and ``prot`` are accepted, and change nothing.
        """
        return PolynomialSequence(self._basis, self._ring)

    def interreduced_basis(self) -> PolynomialSequence:
        """Return generators of which none can be reduced by the others."""
        return self.gens().reduced()

    def transformed_basis(
        self, algorithm: str | None = None, other_ring: PolynomialRing | None = None
    ) -> PolynomialSequence:
        """Return the reduced Gröbner basis in another ring, by default that of the order lex."""
        return self.change_ring(other_ring or self._ring.change_ring(order="lex")).groebner_basis()

    def basis_is_groebner(self) -> bool:
        """Tell whether the generators, as given, are a Gröbner basis; over ``ZZ``, a strong one."""
        if self._ring._base is not ZZ:
            self._require_field("basis_is_groebner")
        return all(any(g.lt().divides(f.lt()) for g in self._shown if g) for f in self._basis)

    def reduce(self, polynomial: Any) -> Polynomial:
        """Return the normal form: the one polynomial of its class that no leading monomial divides into."""
        f, base = self._ring._coerced(polynomial), self._ring._base
        if base._is_field:
            return self._divisors.remainder(f)
        if base is ZZ:
            return bases.strong_remainder(f, self._basis)
        if len(self._non_zero) == 1 and self._non_zero[0].is_monic():
            return f % self._non_zero[0]
        return lowered(self._flat.reduce(lifted(f)), self._ring)

    __rmod__ = reduce

    def __contains__(self, polynomial: Any) -> bool:
        return polynomial in self._ring and not self._cheapest().reduce(polynomial)

    def lift(self, polynomial: Any) -> list[Polynomial]:
        """Return one cofactor for each generator, such that the products add up to a polynomial of the ideal.

        Examples
        --------
        >>> from polykern import QQ
        >>> QQ["x,y"].ideal("x*y - 1", "x^2").lift(1)
        [-x*y - 1, y^2]
        """
        return (
            Ideal(self._ring, self._shown)._cofactors(polynomial)
            if self._ring._is_univariate
            else self._cofactors(polynomial)
        )

    def _cofactors(self, polynomial: Any) -> list[Polynomial]:
        """Return one for each generator as it was given."""
        self._require_field("lift")
        f = self._ring._coerced(polynomial)
        if f not in self:
            raise InputError(f"{shorten(repr(f))} is not in the ideal")
        return syzygies.cofactors(f, self._generators)

    def _inverse(self, f: Polynomial) -> Polynomial | None:
        """Return the normal form of the inverse modulo this ideal, or ``None``."""
        if self._ring.ngens() == len(self._non_zero) == 1 and self._non_zero[0]._degree() > 0:
            return self.reduce(f.inverse_mod(self._non_zero[0]))
        base = self._ring._base
        if base._flint_type and base._is_field and 1 < self.vector_space_dimension() <= _FEW_SOLUTIONS:
            g = varieties.scaled_inverse(self, f)
            return None if g is None else self.reduce(g / self._in_degrevlex.reduce(f * g).lc())
        wider = Ideal(self._ring, [f, *self._cheapest()._basis])
        return self.reduce(wider._cofactors(1)[0]) if wider.is_one() else None

    # Properties and invariants

    def is_zero(self) -> bool:
        """Tell whether the ideal holds only 0."""
        return not self._non_zero

    def is_one(self) -> bool:
        """Tell whether the ideal is the whole ring, so that its equations have no solution in any field."""
        return [f.is_one() for f in self._cheapest()._basis] == [True]

    def is_trivial(self) -> bool:
        """Tell whether the ideal is zero or the whole ring."""
        return self.is_zero() or self.is_one()

    def is_principal(self) -> bool:
        """Tell whether one polynomial generates the ideal."""
        self._require_field("is_principal")
        return len(self._cheapest()._basis) <= 1

    def is_homogeneous(self) -> bool:
        """Tell whether homogeneous polynomials generate the ideal."""
        is_evident = all(f.is_homogeneous() for f in self._non_zero)
        return is_evident or all(moved(f, self._ring).is_homogeneous() for f in self._cheapest()._basis)

    @functools.cached_property
    def _series(self) -> tuple[Any, int]:
        """FLINT's numerator of the Hilbert series of the leads, in lowest terms, and the dimension."""
        self._require_field("counting solutions, like a Hilbert series,")
        return bases.hilbert_series_of(self._ring, self._cheapest()._basis)

    def dimension(self) -> int:
        """Return the Krull dimension of the quotient: 0 for finitely many solutions, and -1 for none."""
        base = self._ring._base
        return self._flat.dimension() if base._variables and not base._is_field else exact(self._series[1])

    def vector_space_dimension(self) -> int | float:
        """Return the dimension of the quotient over the base field, which may be ``math.inf``.

        It counts the solutions over the algebraic closure, with their multiplicities.
        """
        top, dimension = self._series
        return math.inf if dimension > 0 else exact(int(top(1)))

    def _require_finite(self, what: str) -> None:
        self._require_field(what)
        if self.dimension() > 0:
            raise InputError(
                f"{what} needs an ideal of dimension 0, and this one has dimension {self.dimension()}"
            )

    def normal_basis(self, degree: int | None = None, algorithm: str | None = None) -> list[Polynomial]:
        """List the monomials that no leading monomial divides, largest first: all, or those of one degree."""
        self._require_field("normal_basis")
        if degree is None:
            self._require_finite("normal_basis without a degree")
            require("terms", int(self.vector_space_dimension()), "the number of monomials in a normal basis")
        else:
            degree = to_integer(degree, "the degree", 0)
        ring, layers = self._ring, standard_monomials(self._leads(), self._ring.ngens())
        totals = None if degree is None else degrees_under(ring, degree)
        chosen = layers if totals is None else itertools.islice(layers, totals.start, totals.stop)
        keys = [monomial(zip(ring._names, exponents)) for layer in chosen for exponents in layer]
        keys = [key for key in keys if degree in (None, ring._weight(key))]
        return [ring._term(key) for key in sorted(keys, key=ring._sort_key, reverse=True)]

    def _leads(self) -> list[Exponents]:
        return [self._ring._exponents(leading(f)[0]) for f in self._basis]

    def _numerator(self) -> Any:
        top, dimension = self._series
        return top * hilbert.regular_numerator([1] * (self._ring.ngens() - dimension))

    def _graded_series(self) -> tuple[Any, int]:
        if not (self._in_degrevlex if self._ring._weights else self).is_homogeneous():
            raise InputTypeError("a Hilbert series or polynomial needs a homogeneous ideal")
        return self._series

    def _weights(self, grading: Any) -> list[int]:
        """Check the degrees of the variables, under which the ideal must be homogeneous."""
        if not isinstance(grading, list | tuple) or len(grading) != self._ring.ngens():
            raise InputError(f"a grading must be a list of {self._ring.ngens()} degrees, one a variable")
        self._require_field("a Hilbert series")
        weights = [to_integer(weight, "the degree of a variable", 1) for weight in grading]
        for f in self._cheapest()._basis:
            if len({sum(weights[self._ring._position(x)] * n for x, n in key) for key in f._terms()}) > 1:
                raise InputTypeError("a Hilbert series needs an ideal that is homogeneous under the grading")
        return weights

    def hilbert_numerator(self, grading: Any = None, algorithm: str | None = None) -> Polynomial:
        """Return the Hilbert series times 1 - t^w for the degree w of each variable, by default 1."""
        if grading is None:
            self._graded_series()
            return ZZ["t"](self._numerator())
        weights = self._weights(grading)
        leads = [tuple(map(operator.mul, weights, lead)) for lead in self._cheapest()._leads()]
        require("exponent", max([sum(weights), *map(sum, leads)]), "a degree under the grading")
        return ZZ["t"](hilbert.numerator(leads) if all(map(any, leads)) else 0)

    def hilbert_series(self, grading: Any = None, algorithm: str | None = None) -> RationalFunction:
        """Return the series whose coefficient of t^d is the dimension of the quotient's part of degree d.

        A ``grading`` lists a positive degree for each variable.

        Examples
        --------
        >>> from polykern import QQ
        >>> twisted_cubic = QQ["a,b,c,d"].ideal("a*c - b^2", "b*d - c^2", "a*d - b*c")
        >>> twisted_cubic.hilbert_series(), twisted_cubic.hilbert_polynomial()
        ((2*t + 1)/(t^2 - 2*t + 1), 3*t + 1)
        """
        if grading is not None:
            bottom = ZZ["t"](hilbert.regular_numerator(self._weights(grading)))
            return RationalFunction(self.hilbert_numerator(grading), bottom)
        top, dimension = self._graded_series()
        return RationalFunction(ZZ["t"](top), ZZ["t"](hilbert.regular_numerator([1] * dimension)))

    def hilbert_polynomial(self, algorithm: str | None = None) -> Polynomial:
        """Return the polynomial that gives the coefficients of the Hilbert series from some degree on."""
        return QQ["t"](hilbert.polynomial(*self._graded_series()))

    def degree_of_semi_regularity(self) -> int:
        """Return the degree that a Gröbner basis is expected to reach if the generators are semi-regular.

        There must be more generators than variables that occur, say n. It is the first degree at which the
        product of their 1 - t^d, over (1 - t)^n, has no positive coefficient.
        """
        count = self.gens().nvariables()
        if len(self._non_zero) <= count:
            raise InputError("the degree of semi-regularity needs more generators than variables")
        return exact(hilbert.semi_regular_degree([f._degree() for f in self._non_zero], count))

    # New ideals

    def _other(self, other: Any) -> Ideal:
        """Return an ideal of the same variables in any order, or of given generators, as one of this ring."""
        if isinstance(other, Ideal) and not self._has_ring_of(other):
            raise InputError("the two ideals belong to different rings")
        return other.change_ring(self._ring) if isinstance(other, Ideal) else self._ring.ideal(other)

    def _has_ring_of(self, other: Ideal) -> bool:
        return self.base_ring() == other.base_ring() and self._ring._index.keys() == other._ring._index.keys()

    def __add__(self, other: Any) -> Ideal:
        if not _is_operand(other):
            return NotImplemented
        return Ideal(self._ring, self._generators + self._other(other)._generators)

    def __mul__(self, other: Any) -> Ideal:
        if not _is_operand(other):
            return NotImplemented
        pairs = itertools.product(self._generators, self._other(other)._generators)
        return Ideal(self._ring, (f * g for f, g in pairs))

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: Any) -> Ideal:
        count = to_integer(exponent, "the exponent of an ideal", 0)
        require("exponent", count, "the exponent of an ideal")
        require("terms", math.comb(max(len(self._non_zero) + count - 1, 0), count), "a power of an ideal")
        choices = map(Counter, itertools.combinations_with_replacement(self._non_zero, count))
        return Ideal(self._ring, (math.prod(f**n for f, n in choice.items()) for choice in choices))

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Ideal:
        """Return the ideal of the generators with variables replaced."""
        images = self.gens().subs(values, **named)
        return Ideal(images) if images else self

    def random_element(self, degree: Any = 2, compute_gb: bool = False, **options: Any) -> Polynomial:
        """Return a random polynomial of the ideal, of at most this degree; the options are the ring's.

        With ``compute_gb`` it is a polynomial less its normal form, and else a combination of generators.
        """
        options["seed"] = sampling.generator(options.get("seed"))
        if compute_gb:
            f = self._ring.random_element(degree, **options)
            return f - self._cheapest().reduce(f)
        fitting = [f for f in self._non_zero if f._degree() <= degree]
        return self._ring.sum(f * self._ring.random_element(degree - f._degree(), **options) for f in fitting)

    def weil_restriction(self) -> Ideal:
        """Return the ideal over the field below an extension, in variables x0, x1, ... for the parts of x."""
        base: Any = self.base_ring()
        if not isinstance(base, Extension):
            raise InputTypeError(
                f"weil_restriction needs an ideal over a number field or GF(p**k), not over {base._name}"
            )
        powers = range(base.degree())
        ring = base.base_ring()[[f"{name}{k}" for name in self._ring._names for k in powers]]
        images = [sum(ring._named(f"{x}{k}") * base.gen() ** k for k in powers) for x in self._ring._names]
        spread = [ring.change_ring(base)(f(images)) for f in self._generators]
        parts = (f.map_coefficients(operator.itemgetter(k), ring._base) for f in spread for k in powers)
        return Ideal(ring, parts)

    def homogenize(self, var: Any = "h") -> Ideal:
        """Return the ideal of the homogenized generators; a new name is added to the ring."""
        is_new = isinstance(var, str) and var not in self._ring._index
        ring = self._ring._extended([var]) if is_new else self._ring
        return Ideal(ring, [ring(f).homogenize(var) for f in self._shown])

    def elimination_ideal(self, variables: Any, algorithm: str | None = None) -> Ideal:
        """Return the ideal of its polynomials without these variables, given as one or as a list.

        Examples
        --------
        >>> from polykern import QQ
        >>> QQ["t,x,y"].ideal("x - t^2", "y - t^3").elimination_ideal("t").gens()
        [x^3 - y^2]
        """
        names = set(map(self._ring._name_of, listed([variables])))
        return self._generated(elimination.eliminated(self._ring, self._non_zero, names))

    def intersection(self, *others: Any) -> Ideal:
        """Return the polynomials that lie in all the ideals."""
        found = self
        for other in map(self._other, others):
            found = self._with_basis(elimination.intersection(found._in_degrevlex, other._in_degrevlex))
        return found

    def _generated(self, basis: Sequence[Polynomial]) -> Ideal:
        """Return the ideal of a basis, whose generators are Sage's: ascending, without fractions."""
        return Ideal(self._ring, [primitive(moved(f, self._ring)) for f in reversed(basis)] or [0])

    def _with_basis(self, basis: Sequence[Polynomial]) -> Ideal:
        """Return the ideal of this ring that has a known reduced basis in degrevlex."""
        ideal = self._generated(basis)
        ideal._in_degrevlex._basis = [moved(f, ideal._in_degrevlex._ring) for f in basis if f]
        return ideal

    def quotient(self, other: Any) -> Ideal:
        """Return ``I : J``, the polynomials whose products with all of ``other`` lie in this ideal."""
        if not self._ring.is_integral_domain():
            raise InputTypeError(f"a quotient of ideals is not supported over {self._ring._base._name}")
        graded, found = self._in_degrevlex, self._with_basis([self._ring.one()])
        for g in self._other(other)._non_zero:
            if not all(f * g in self for f in found._non_zero):
                part = self._with_basis(elimination.intersection(graded, graded._ring.ideal(g), divide=True))
                found = part if found.is_one() else found.intersection(part)
        return found

    def saturation(self, other: Any) -> tuple[Ideal, int]:
        """Return the union of the quotients by all powers of ``other``, and the first power that gives it.

        Examples
        --------
        >>> from polykern import QQ
        >>> saturated, power = QQ["x,y"].ideal("x^2*y", "x^3*(y - 1)*y").saturation("x")
        >>> saturated.gens(), power
        ([y], 2)
        """
        reached, power = self, 0
        while not (larger := reached.quotient(other)) <= reached:
            reached, power = larger, power + 1
        return reached, exact(power)

    # Decomposition. Sage's ``algorithm`` is accepted, and changes nothing.

    radical = decomposition.radical
    minimal_associated_primes = decomposition.minimal_associated_primes
    is_prime = decomposition.is_prime
    is_primary = decomposition.is_primary

    @functools.cached_property
    def _components(self) -> list[tuple[Ideal, Ideal]]:
        return decomposition.primary_pairs(self)

    def complete_primary_decomposition(self, algorithm: str | None = None) -> list[tuple[Ideal, Ideal]]:
        """List the primary components, each with its prime."""
        return list(self._components)

    primary_decomposition_complete = complete_primary_decomposition

    def primary_decomposition(self, algorithm: str | None = None) -> list[Ideal]:
        """List primary ideals with distinct primes whose intersection this is, and of which none is needless.

        Examples
        --------
        >>> from polykern import QQ
        >>> [Q.gens() for Q in QQ["x,y"].ideal("x^2", "x*y").primary_decomposition()]
        [[x], [y^2, x*y, x^2]]
        """
        return [primary for primary, _ in self._components]

    def associated_primes(self, algorithm: str | None = None) -> list[Ideal]:
        """List the primes of the primary components, in their order."""
        return [prime for _, prime in self._components]

    def embedded_primes(self) -> list[Ideal]:
        """List the associated primes that are not minimal."""
        primes = self.associated_primes()
        return [prime for at, prime in enumerate(primes) if any(other <= prime for other in primes[:at])]

    def is_maximal(self) -> bool:
        """Tell whether the quotient is a field."""
        return self.dimension() == 0 and self.is_prime()

    def syzygy_module(self) -> Matrix:
        """Return a matrix whose rows generate the relations between the generators."""
        rows = syzygies.syzygies(self._ring, self._shown)
        return Matrix(self._ring, len(rows), self.ngens(), [entry for row in rows for entry in row])

    # Solving

    variety = varieties.variety
    real_solutions = varieties.real_solutions

    def triangular_decomposition(self, algorithm: str | None = None) -> list[Ideal]:
        """List ideals in the order lex, with a generator for each variable, that share out the solutions."""
        self._require_finite("triangular_decomposition")
        lex = self._ring.change_ring(order="lex")
        return [Ideal(lex, prime.change_ring(lex)._basis[::-1]) for prime in self.minimal_associated_primes()]

    # Comparison and display

    def __le__(self, other: Ideal) -> bool:
        if not isinstance(other, Ideal):
            return NotImplemented
        return all(f in other for f in other._other(self)._non_zero)

    def __lt__(self, other: Ideal) -> bool:
        return self <= other and not other <= self if isinstance(other, Ideal) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ideal):
            return NotImplemented
        return self._has_ring_of(other) and self <= other and other <= self

    def __hash__(self) -> int:
        if not self._ring._base._is_field:
            return hash(frozenset(self._ring._index))
        return hash((frozenset(self._ring._index), self.dimension(), self.vector_space_dimension()))

    def __repr__(self) -> str:
        kind = "Principal ideal" if self._ring._is_univariate and self.ngens() == 1 else "Ideal"
        return f"{kind} ({', '.join(map(repr, self._shown))}) of {self._ring}"

    def _repr_latex_(self) -> str:
        return rf"$\left({', '.join(f._latex_() for f in self._shown)}\right)$"

    def __reduce__(self) -> tuple[Any, ...]:
        return Ideal, (self._ring, self._generators)


def _ring_of_all(generators: Sequence[Any]) -> PolynomialRing:
    polynomials = list(filter(is_polynomial, generators))
    if not polynomials:
        raise InputTypeError("ideal needs a polynomial or a ring, to know where it lies: use R.ideal(...)")
    widest: Polynomial = polynomials[0]
    for f in polynomials:
        widest = with_argument(widest, f)[0]
    return widest.parent()


def _is_operand(value: Any) -> bool:
    """Tell whether ``+`` and ``*`` take a value for an ideal."""
    return isinstance(value, Ideal | list | tuple) or is_polynomial(value) or as_number(value) is not None
