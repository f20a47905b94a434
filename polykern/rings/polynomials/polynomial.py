"""The polynomial. Its methods call plain functions, which are grouped in one module a subject."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.model import Monomial, Row, Terms, collect, degree, names_in, objective_row, row_bits
from polykern.core.numbers import Number, as_number, common_denominator, to_integer
from polykern.core.printing import TYPESET_TERMS, terms_latex, terms_text
from polykern.rings.constraints import box_algebra, boxes
from polykern.rings.constraints.constraint import Constraint, Unequal, compared
from polykern.rings.matrices.matrix import Matrix, sylvester_matrix
from polykern.rings.polynomials import (
    arithmetic,
    calculus,
    divisibility,
    division,
    factoring,
    real_roots,
    substitution,
    terms,
    univariate,
)
from polykern.rings.polynomials.coercion import apply, is_comparable, meet, moved, with_argument
from polykern.rings.polynomials.collected import Collected
from polykern.rings.polynomials.conversion import flint_bridge
from polykern.rings.polynomials.factorization import Factorization
from polykern.rings.polynomials.frame import Frame, height
from polykern.rings.polynomials.rational_functions import RationalFunction, ratio

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import BaseRing
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.division_bounds import Reach
    from polykern.rings.polynomials.ring import PolynomialRing


class Polynomial:
    """An immutable polynomial over ``QQ``, ``ZZ`` or ``GF(p)``, with Sage's names. Terms come largest first.

    ``f <= g``, ``f >= g``, ``f < g`` and ``f > g`` give a :class:`Constraint`. ``f == g`` is ``True`` for
    the same polynomial, and otherwise a falsy constraint.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> f = (x + y/2)**2
    >>> f, f(1, 2), f <= 3 + x
    (x^2 + x*y + 1/4*y^2, 4, x^2 + x*y + 1/4*y^2 - x <= 3)
    """

    # Storage. A polynomial is held in at least one of three forms, and converted on demand:
    # - ``_raw``, a FLINT polynomial over ``_frame``. A narrow ring has one frame for all its polynomials;
    #   in a wide ring a frame holds only the variables that occur.
    # - ``_sparse``, terms keyed by variable names.
    # - ``_pending``, a long polynomial and terms still to be added to it, so that ``sum`` takes linear time.

    __slots__ = ("_frame", "_hash", "_known_height", "_pending", "_raw", "_reach", "_ring", "_sparse")
    _ring: PolynomialRing
    _frame: Frame | None
    _raw: Any
    _sparse: Terms | None
    _pending: tuple[Polynomial, Terms] | None
    _hash: int | None
    _known_height: int | None
    #: Set when the polynomial is a divisor, and a rough bound on the division is too large.
    _reach: Reach

    _is_polykern_polynomial = True
    # NumPy and SymPy must hand over to our operators, and not convert a polynomial.
    __array_priority__ = 1000
    _op_priority = 1000.0

    def __init__(self, *arguments: Any) -> None:
        raise InputTypeError('a polynomial is made by its ring, as in QQ["x,y"]("x + y")')

    def _terms(self) -> Terms:
        """Return the sparse terms, which the caller must not change."""
        if self._frame is not None and self._sparse is None:
            self._sparse = self._frame.terms(self._raw)
        if self._sparse is None:
            parts, node = [], self
            while (pending := node._pending) is not None:
                node, part = pending
                parts.append(part)
            parts.append(node._terms())
            total = collect(pair for part in reversed(parts) for pair in part.items())
            self._sparse = self._ring._residues(total) if self._ring._characteristic else total
            self._pending = None
        return self._sparse

    def _in(self, frame: Frame) -> Any:
        """Return the FLINT polynomial over a frame that holds the variables that occur."""
        if self._frame is frame or (self._frame is not None and self._frame.names == frame.names):
            return self._raw
        raw = frame.raw(self._terms())
        if frame is self._ring._frame:
            self._raw, self._frame = raw, frame
        return raw

    def _names(self) -> list[str]:
        """List the variables that occur."""
        if self._frame is not None:
            return [name for name, degree in zip(self._frame.names, self._raw.degrees()) if degree > 0]
        return names_in(self._terms())

    def _count(self) -> int:
        return len(self._terms() if self._frame is None else self._raw)

    def _coefficients(self) -> list[Any]:
        return list(self._terms().values() if self._frame is None else self._raw.coeffs())

    def _height(self, tight: bool = False) -> int:
        """Bound the bits of the coefficients. Operations hand on a loose bound, which saves a pass."""
        if tight or self._known_height is None:
            self._known_height = height(self._coefficients())
        return self._known_height

    def __hash__(self) -> int:
        if self._hash is None:
            own = self._terms()
            self._hash = hash(frozenset(own.items()) if any(own) else own.get((), 0))
        return self._hash

    def __bool__(self) -> bool:
        return self._count() > 0

    def __copy__(self) -> Polynomial:
        return self

    def __deepcopy__(self, memo: Any) -> Polynomial:
        return self

    # Operators

    def __add__(self, other: Any) -> Polynomial:
        return apply(arithmetic.add, self, other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Polynomial:
        return apply(arithmetic.subtract, self, other)

    def __rsub__(self, other: Any) -> Polynomial:
        return apply(arithmetic.subtract, self, other, reflected=True)

    def __mul__(self, other: Any) -> Polynomial:
        return apply(arithmetic.multiply, self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        """Return a polynomial if the division is exact, and otherwise a :class:`RationalFunction`."""
        return apply(ratio, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return apply(ratio, self, other, reflected=True)

    def __floordiv__(self, other: Any) -> Polynomial:
        return apply(division.quotient, self, other)

    def __rfloordiv__(self, other: Any) -> Polynomial:
        return apply(division.quotient, self, other, reflected=True)

    def __mod__(self, other: Any) -> Polynomial:
        return apply(division.remainder, self, other)

    def __rmod__(self, other: Any) -> Polynomial:
        return apply(division.remainder, self, other, reflected=True)

    def __divmod__(self, other: Any) -> tuple[Polynomial, Polynomial]:
        pair = meet(self, other)
        return division.quo_rem(*pair) if pair else NotImplemented

    def __rdivmod__(self, other: Any) -> tuple[Polynomial, Polynomial]:
        pair = meet(self, other)
        return division.quo_rem(pair[1], pair[0]) if pair else NotImplemented

    def __neg__(self) -> Polynomial:
        return arithmetic.negate(self)

    def __pos__(self) -> Polynomial:
        return self

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, Polynomial):
            if not exponent.is_constant():
                raise InputError("an exponent must be a number")
            exponent = exponent.constant_coefficient()
        if as_number(exponent) is None and not isinstance(exponent, str):
            return NotImplemented
        count = to_integer(exponent, "an exponent")
        if count < 0 and not self.is_constant():
            return RationalFunction(self) ** count
        return arithmetic.power(self, count)

    def __xor__(self, other: Any) -> Polynomial:
        raise InputTypeError("use ** for a power: in Python ^ is exclusive or, and x^2 + 1 means x^(2 + 1)")

    __rxor__ = __xor__

    def __eq__(self, other: object) -> bool | Constraint:  # type: ignore[override]
        if not is_comparable(self, other):
            return False
        pair = meet(self, other, widen=True)
        if not pair:
            return NotImplemented
        difference = pair[0] - pair[1]
        return Constraint(difference, min=0, max=0) if difference else True

    def __ne__(self, other: object) -> Any:
        if not is_comparable(self, other):
            return True
        pair = meet(self, other, widen=True)
        if not pair:
            return NotImplemented
        return Unequal() if pair[0] - pair[1] else False

    def __le__(self, other: Any) -> Constraint:
        return compared(self, other, max=0)

    def __ge__(self, other: Any) -> Constraint:
        return compared(self, other, min=0)

    def __lt__(self, other: Any) -> Constraint:
        return compared(self, other, max=0, strict=True)

    def __gt__(self, other: Any) -> Constraint:
        return compared(self, other, min=0, strict=True)

    # Terms and degrees

    def parent(self) -> PolynomialRing:
        """Return the ring."""
        return self._ring

    def base_ring(self) -> BaseRing:
        """Return the ring of the coefficients."""
        return self._ring.base_ring()

    def _public_terms(self) -> list[tuple[Monomial, Number]]:
        """List the terms, largest first, with the coefficients as users are given them."""
        element = self._ring._base._element
        return [(key, element(value)) for key, value in terms.in_order(self)]

    def _coefficient_of(self, key: Monomial) -> Number:
        return self._ring._base._element(self._terms().get(key, 0))

    def dict(self) -> builtins.dict[tuple[int, ...], Number]:
        """Return ``{exponent tuple: coefficient}``."""
        return {self._ring._exponents(key): value for key, value in self._public_terms()}

    monomial_coefficients = dict

    def exponents(self) -> list[tuple[int, ...]]:
        """List the exponent tuples."""
        return list(self.dict())

    def coefficients(self) -> list[Number]:
        """List the non-zero coefficients."""
        return [value for _, value in self._public_terms()]

    def monomials(self) -> list[Polynomial]:
        """List the monomials."""
        return [self._ring._term(key) for key, _ in terms.in_order(self)]

    def terms(self) -> list[Polynomial]:
        """List the terms: each monomial times its coefficient."""
        return [self._ring._term(key, value) for key, value in terms.in_order(self)]

    def __iter__(self) -> Iterator[tuple[Number, Polynomial]]:
        return ((value, self._ring._term(key)) for key, value in self._public_terms())

    def iterator_exp_coeff(self, as_ETuples: bool = True) -> Iterator[tuple[tuple[int, ...], Number]]:
        """Yield each exponent tuple with its coefficient. The tuples are plain in any case."""
        return iter(self.dict().items())

    def number_of_terms(self) -> int:
        """Count the terms."""
        return self._count()

    def variables(self) -> tuple[Polynomial, ...]:
        """Return the generators that occur."""
        ring = self._ring
        return tuple(ring._term(((name, 1),)) for name in sorted(self._names(), key=ring._position))

    def variable(self, position: int = 0) -> Polynomial:
        """Return one of the generators that occur."""
        return self.variables()[position]

    def nvariables(self) -> int:
        """Count the generators that occur."""
        return len(self._names())

    def total_degree(self) -> int:
        """Return the total degree; -1 for zero."""
        return exact(degree(self._terms()) if self._frame is None else int(self._raw.total_degree()))

    def degree(self, variable: Any = None) -> int:
        """Return the total degree, or the degree in one variable; -1 for zero."""
        if variable is None:
            return self.total_degree()
        name = self._ring._name_of(variable)
        return exact(max((dict(key).get(name, 0) for key in self._terms()), default=-1))

    def degrees(self) -> tuple[int, ...]:
        """Return the degree in each variable of the ring; all 0 for zero."""
        factors = tuple(sorted(factor for key in self._terms() for factor in key))
        return tuple(map(exact, self._ring._exponents(factors)))

    def lc(self) -> Number:
        """Return the leading coefficient."""
        return self._ring._base._element(terms.leading(self)[1])

    leading_coefficient = lc

    def lm(self) -> Polynomial:
        """Return the leading monomial; zero for zero."""
        return self._ring._term(terms.leading(self)[0]) if self else self

    def lt(self) -> Polynomial:
        """Return the leading term."""
        return self._ring._term(*terms.leading(self))

    def constant_coefficient(self) -> Number:
        """Return the constant term."""
        return self._coefficient_of(())

    def monomial_coefficient(self, monomial: Any) -> Number:
        """Return the number in front of exactly this monomial."""
        return self._coefficient_of(terms.monomial_of(self._ring, monomial))

    def __getitem__(self, exponents: Any) -> Number:
        if isinstance(exponents, Polynomial):
            return self.monomial_coefficient(exponents)
        return self._coefficient_of(self._ring._monomial(exponents))

    def coefficient(self, degrees: Any) -> Any:
        """Return the polynomial in the other variables that multiplies a monomial.

        ``degrees`` is a monomial, ``{variable: degree}``, or a list of degrees in which ``None`` is any.
        In a ring of one variable it may be an exponent, and the result is then a number.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> f = 2*x*y + 3*x + x**2 + 5
        >>> f.coefficient(x), f.coefficient({x: 0}), f.monomial_coefficient(x)
        (2*y + 3, 5, 3)
        """
        if self._ring.ngens() == 1 and as_number(degrees) is not None:
            return self[degrees]
        return terms.coefficient(self, degrees)

    def polynomial(self, variable: Any) -> Collected | Polynomial:
        """Return this as a polynomial in one variable, whose coefficients are polynomials in the others."""
        name = self._ring._name_of(variable)
        return self if self._ring.ngens() == 1 else Collected(self, name)

    def denominator(self) -> int:
        """Return the least common denominator of the coefficients."""
        return exact(common_denominator(self._terms().values()))

    def numerator(self) -> Polynomial:
        """Return this polynomial times its denominator."""
        return self * self.denominator()

    def content(self) -> Number:
        """Return the largest number that leaves integer coefficients when divided out; 0 for zero."""
        return self._ring._base._element(terms.content(self))

    def homogeneous_components(self) -> builtins.dict[int, Polynomial]:
        """Return ``{degree: the terms of that total degree}``, lowest first."""
        return terms.homogeneous_components(self)

    def homogenize(self, variable: Any = "h") -> Polynomial:
        """Fill every term up to the total degree with a variable; a new name is added to the ring."""
        return terms.homogenize(self, variable)

    def map_coefficients(
        self, function: Callable[[Number], Any], new_base_ring: BaseRing | None = None
    ) -> Polynomial:
        """Apply a function to each non-zero coefficient; a fraction moves the result to ``QQ``."""
        return terms.map_coefficients(self, function, new_base_ring)

    def change_ring(self, base_ring: BaseRing) -> Polynomial:
        """Return the same polynomial over another base ring; nothing is rounded.

        A residue modulo p becomes the integer from 0 to p - 1.
        """
        ring = self._ring.change_ring(base_ring)
        return moved(self, ring) if ring is self._ring._over_field else ring(self)

    # Properties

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

    def is_symmetric(self) -> bool:
        """Tell whether no permutation of the ring's variables changes this."""
        return terms.is_symmetric(self)

    # Substitution and calculus

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """Replace variables by numbers, polynomials or rational functions, all at once.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (x**2 - y).subs({x: y, y: x}), (x**2 - y).subs(x=3)
        (y^2 - x, -y + 9)
        """
        if type(values) is not dict and not isinstance(values, Mapping | None):
            raise InputTypeError("subs takes a dict, as in f.subs({x: 1}), or keywords, as in f.subs(x=1)")
        return substitution.substitute(self, values or {}, named)

    substitute = subs

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        """Evaluate at one value for each variable, or at named ones; numbers give a number."""
        return substitution.call(self, arguments, named)

    def derivative(self, *arguments: Any) -> Polynomial:
        """Differentiate by variables, each followed by a count if more than once.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (x**3 * y**2).derivative(x, 2, y), (x * y).integral(x)
        (12*x*y, 1/2*x^2*y)
        """
        return calculus.derivative(self, arguments)

    diff = derivative

    def gradient(self) -> list[Polynomial]:
        """List the derivatives by each variable of the ring."""
        return calculus.gradient(self)

    def jacobian_ideal(self) -> Ideal:
        """Return the ideal of the derivatives by each variable."""
        return self._ring.ideal(self.gradient())

    def integral(self, variable: Any = None) -> Polynomial:
        """Return the antiderivative with constant 0, over a field."""
        return calculus.integral(self, self._ring._name_or_only(variable))

    # Division and factors

    def quo_rem(self, other: Any) -> tuple[Polynomial, Polynomial]:
        """Return ``(q, r)`` with ``self == q * other + r``, by division in the ring's term order.

        Over a field the leading monomial of ``other`` divides no monomial of ``r``. Over ``ZZ`` the
        coefficients are divided with remainder too.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (x**2 + y).quo_rem(x - 1)
        (x + 1, y + 1)
        """
        return division.quo_rem(*with_argument(self, other))

    def divides(self, other: Any) -> bool:
        """Tell whether ``other`` is a multiple of this polynomial."""
        divisor, dividend = with_argument(self, other)
        return not (dividend % divisor if divisor else dividend)

    def reduce(self, divisors: Any) -> Polynomial:
        """Return the remainder by a list of polynomials, or the normal form by an ideal.

        Over ``ZZ`` only integer multiples are taken away, down to the least absolute value.

        Examples
        --------
        >>> from polykern import ZZ
        >>> a, b = ZZ["a,b"].gens()
        >>> (6*a).reduce([4*a]), (a**2 + b).reduce([a - b])
        (2*a, b^2 + b)
        """
        if hasattr(divisors, "groebner_basis"):
            normal_form: Polynomial = divisors.reduce(self)
            return normal_form
        return division.reduced(
            self, [divisors] if isinstance(divisors, Polynomial | str) else list(divisors)
        )

    def lift(self, ideal: Any) -> list[Polynomial]:
        """Return cofactors that make this of the generators of an ideal, or of a list of polynomials."""
        return (ideal if hasattr(ideal, "groebner_basis") else self._ring.ideal(ideal)).lift(self)

    def monic(self) -> Polynomial:
        """Divide by the leading coefficient; the result is over a field."""
        monic: Polynomial = self / self.lc()
        return monic

    def gcd(self, other: Any) -> Polynomial:
        """Return the greatest common divisor: monic over a field, with its content over ``ZZ``.

        Examples
        --------
        >>> from polykern import QQ, ZZ
        >>> QQ["x"]("2*x^2 - 2").gcd("4*x + 4"), ZZ["x"]("2*x^2 - 2").gcd("4*x + 4")
        (x + 1, 2*x + 2)
        """
        return divisibility.gcd(*with_argument(self, other))

    def lcm(self, other: Any) -> Polynomial:
        """Return the least common multiple, normalised as :meth:`gcd` is."""
        return divisibility.lcm(*with_argument(self, other))

    def factor(self) -> Factorization:
        """Factor into a unit and irreducible polynomials with coprime integer coefficients.

        Over ``ZZ`` the content is split into primes too. Over ``GF(p)`` the factors are monic.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (2*x**3 - 2*x*y**2).factor()
        (2) * x * (x - y) * (x + y)
        """
        return factoring.factor(self)

    def squarefree_decomposition(self) -> Factorization:
        """Split into a number and powers of coprime squarefree polynomials, one for each multiplicity.

        Examples
        --------
        >>> from polykern import QQ
        >>> QQ["x"]("3*(x^2 - 1)^2*(x + 2)").squarefree_decomposition()
        (3) * (x + 2) * (x^2 - 1)^2
        """
        return factoring.squarefree_decomposition(self)

    def is_square(self, root: bool = False) -> bool | tuple[bool, Polynomial | None]:
        """Tell whether this is a square in its ring; with ``root``, also give a square root or ``None``."""
        found = factoring.square_root(self)
        return (found is not None, found) if root else found is not None

    def is_irreducible(self) -> bool:
        """Tell whether this is no unit, and no product of two that are none."""
        return bool(self) and [count for _, count in self.factor()] == [1]

    def is_squarefree(self) -> bool:
        """Tell whether no irreducible factor is repeated."""
        return bool(self) and all(count == 1 for _, count in self.factor())

    def roots(self, ring: BaseRing | None = None, *, multiplicities: bool = True) -> list[Any]:
        """List the roots of a polynomial in one variable, largest first: in its base ring, or in another.

        Examples
        --------
        >>> from polykern import QQ
        >>> QQ["x"]("(2*x - 1)*(x + 3)^2*(x^2 - 2)").roots()
        [(Fraction(1, 2), 1), (-3, 2)]
        """
        found = factoring.roots(self if ring is None else self.change_ring(ring))
        return found if multiplicities else [root for root, _ in found]

    def real_root_intervals(self, width: Any = None) -> list[tuple[real_roots.Interval, int]]:
        """List the real roots of a polynomial in one variable, ascending, as ``((low, high), multiplicity)``.

        The closed intervals are disjoint, no wider than ``width``, and each is proved to hold exactly one
        root. A rational root has ``low == high``.

        Examples
        --------
        >>> from polykern import QQ
        >>> QQ["x"]("(x^3 - 2)*(x + 1)^2").real_root_intervals("1/100")
        [((-1, -1), 2), ((Fraction(161, 128), Fraction(81, 64)), 1)]
        """
        return real_roots.intervals(self, width)

    def number_of_real_roots(self) -> int:
        """Count the real roots of a polynomial in one variable, each as often as its multiplicity."""
        return exact(sum(count for _, count in self.real_root_intervals()))

    def sylvester_matrix(self, other: Any, variable: Any = None) -> Matrix:
        """Return the matrix whose determinant is the resultant; in one variable its entries are numbers."""
        first, second = with_argument(self, other)
        return sylvester_matrix(first, second, first._ring.gen(0) if variable is None else variable)

    def resultant(self, other: Any, variable: Any = None) -> Polynomial:
        """Return the resultant with respect to a variable, by default the ring's first.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (x**2 + y**2 - 1).resultant(x - y), (x**2 + y*x + 1).discriminant(x)
        (2*y^2 - 1, y^2 - 4)
        """
        first, second = with_argument(self, other)
        name = first._ring._name_of(first._ring.gen(0) if variable is None else variable)
        return divisibility.resultant(first, second, name)

    def discriminant(self, variable: Any = None) -> Polynomial:
        """Return the discriminant with respect to a variable; 0 if the variable does not occur."""
        return divisibility.discriminant(self, self._ring._name_or_only(variable))

    # Boxes and compression

    def normal_form(self, box: Any) -> Polynomial:
        """Return the polynomial of least degrees that has the same values at the integer points of a box.

        It is the remainder by ``R.box_ideal(box)``; two polynomials agree on the box exactly if they have
        the same normal form.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> ((x + y)**3).normal_form((0, 1))
        6*x*y + x + y
        """
        return box_algebra.normal_form(self, box)

    def bits(self) -> int:
        """Return the bit length of the largest coefficient, the constant's too, with denominators cleared.

        Examples
        --------
        >>> from polykern import QQ
        >>> QQ["x,y"]("100*x + y/3").bits()
        9
        """
        return row_bits(Row("", self._terms(), None, None))

    def compress(self, box: Any, effort: str = "default") -> Polynomial:
        """Return a polynomial with small integer coefficients that orders the box's points as this one does.

        The result ``g`` has only monomials of this polynomial ``f`` and no constant term, and
        sign(f(a) - f(b)) = sign(g(a) - g(b)) for all integer points a, b of the box.

        Parameters
        ----------
        box
            ``u`` for {-u..u} in every variable, ``(low, high)`` for all, or ``{variable: (low, high)}``.
        effort
            ``"fast"``, ``"default"`` or ``"max"``.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (10**30*x*y + 12345*x + 7).compress((0, 1))
        x*y + x
        """
        return self._ring._from_terms(boxes.compressed(objective_row(self._terms()), self, box, effort).terms)

    def counterexample(self, other: Any, box: Any) -> tuple[boxes.Point, boxes.Point] | None:
        """Return two integer points of the box that the two polynomials order differently, or ``None``.

        Raises
        ------
        OutOfReachError
            If the exact search would be too large.
        """
        first, second = meet(self, other, widen=True) or with_argument(self, other)
        return boxes.order_counterexample(first, second, box)

    def is_equivalent(self, other: Any, box: Any) -> bool:
        """Tell whether both polynomials order the box's integer points alike, ties included.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (100*x + y).is_equivalent(3*x + y, (0, 2)), (100*x + y).counterexample(2*x + y, (0, 2))
        (True, ({'x': 0, 'y': 2}, {'x': 1, 'y': 0}))
        """
        return self.counterexample(other, box) is None

    # Conversion

    def _as_constant(self) -> Number:
        if not self.is_constant():
            raise InputError("only a constant polynomial converts to a number")
        return self.constant_coefficient()

    def __int__(self) -> int:
        return to_integer(self._as_constant(), "the constant")

    def __float__(self) -> float:
        return float(self._as_constant())

    def __repr__(self) -> str:
        return terms_text(terms.as_printed(self))

    def __format__(self, specification: str) -> str:
        return format(repr(self), specification)

    def _latex_(self) -> str:
        return terms_latex(terms.as_printed(self))

    def _latex(self, printer: Any) -> str:
        """Serve ``sympy.latex``."""
        return self._latex_()

    def _repr_latex_(self) -> str | None:
        return f"${self._latex_()}$" if self._count() <= TYPESET_TERMS else None

    def to_sympy(self) -> Any:
        """Return the same polynomial as a SymPy expression."""
        from polykern.rings.polynomials.conversion.sympy_expressions import to_expression

        return to_expression(self._terms())

    _sympy_ = to_sympy

    def to_flint(self) -> Any:
        """Return the same polynomial as python-flint's, in all variables of the ring, which converts it back.

        It is an ``fmpq_mpoly``, an ``fmpz_mpoly``, an ``nmod_mpoly`` or, past 64 bits, an ``fmpz_mod_mpoly``.
        """
        return flint_bridge.to_flint(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._ring, self._terms())

    # In one variable. These come last, since ``list`` hides the built-in type from the annotations below it.

    def univariate_polynomial(self, ring: PolynomialRing | None = None) -> Polynomial:
        """Return the same polynomial in the ring of the one variable that occurs, or in a given such ring."""
        return univariate.in_own_ring(self, ring)

    def reverse(self, degree: int | None = None) -> Polynomial:
        """Reverse the list of coefficients, after cutting or padding it to ``degree``."""
        return univariate.reverse(self, degree)

    def xgcd(self, other: Any) -> tuple[Polynomial, Polynomial, Polynomial]:
        """Return ``(d, s, t)`` with ``d == s*self + t*other``: the gcd, over ``ZZ`` times a number.

        Examples
        --------
        >>> from polykern import QQ
        >>> t = QQ["t"].gen()
        >>> (t**2 + 1).xgcd(t - 1), t.inverse_mod(t**2 + 1)
        ((1, 1/2, -1/2*t - 1/2), -t)
        """
        return univariate.xgcd(*with_argument(self, other))

    def inverse_mod(self, modulus: Any) -> Polynomial:
        """Return the inverse modulo a polynomial or an ideal, in any number of variables.

        Raises
        ------
        ZeroDivisionError
            If there is none.
        """
        return univariate.inverse_mod(self, modulus)

    def list(self) -> builtins.list[Number]:
        """List all coefficients up to the degree, the constant first; ``R([...])`` is the way back."""
        return list(map(self._ring._base._element, univariate.coefficient_list(self, "list")))


def _unpickle(ring: Any, terms: Terms) -> Any:
    """Stored pickles name this function: it keeps its place and its arguments."""
    return ring._from_terms(terms)
