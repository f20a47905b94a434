"""The polynomial. Its longer methods are plain functions, which are grouped in one module a subject."""

from __future__ import annotations

import builtins
import contextlib
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.model import Monomial, Terms, degree, names_in
from polykern.core.numbers import as_number, to_integer, to_number
from polykern.core.printing import TYPESET_TERMS
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.missing import lacks
from polykern.rings.base.residues import ResidueRing
from polykern.rings.constraints import box_algebra, box_arguments
from polykern.rings.constraints.constraint import Constraint, Equation, Unequal, compared
from polykern.rings.matrices.matrix import sylvester_matrix
from polykern.rings.polynomials import (
    arithmetic,
    calculus,
    dense,
    divisibility,
    division,
    factoring,
    real_roots,
    root_finding,
    series,
    substitution,
    terms,
    univariate,
)
from polykern.rings.polynomials.coercion import apply, is_comparable, marked, meet, moved
from polykern.rings.polynomials.conversion import flint_bridge
from polykern.rings.polynomials.flattening import lifted
from polykern.rings.polynomials.frame import Frame, height
from polykern.rings.polynomials.homomorphisms import Homomorphism
from polykern.rings.polynomials.names import generator_hash
from polykern.rings.polynomials.rational_functions import RationalFunction, ratio
from polykern.rings.polynomials.terms import leading_unit

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.division_bounds import Reach
    from polykern.rings.polynomials.ring import PolynomialRing


@lacks(
    "adams_operator_on_roots add_bigoh add_m_mul_q any_irreducible_factor compose_mod compose_power "
    "compose_trunc composed_op content_ideal cyclotomic_part dispersion dispersion_set euclidean_degree "
    "factor_padic galois_group global_height has_cyclotomic_factor is_cyclotomic_product is_lorentzian "
    "is_weil_polynomial local_height local_height_arch minpoly_mod newton_polytope newton_raphson "
    "newton_slopes norm plot rational_reconstruction reciprocal_transform reduced_form square "
    "squarefree_part sub_m_mul_q support symmetric_power trace_polynomial trailing_coefficient "
    "trailing_monomial trailing_term"
)
class Polynomial:
    """An immutable polynomial over any base ring, with Sage's names. Terms come largest first.

    ``f <= g``, ``f >= g``, ``f < g`` and ``f > g`` give a :class:`Constraint`. ``f == g`` is ``True`` for
    the same polynomial, and otherwise a constraint that is ``False`` and prints so.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> f = (x + y/2)**2
    >>> f, f(1, 2), f <= 3 + x
    (x^2 + x*y + 1/4*y^2, 4, x^2 + x*y + 1/4*y^2 - x <= 3)
    """

    # Storage. A polynomial is held in at least one of four forms, and converted on demand:
    # - ``_dense``, FLINT's list of coefficients, in a univariate ring.
    # - ``_raw``, a FLINT polynomial over ``_frame``. A narrow ring has one frame for all its polynomials;
    #   in a wide ring a frame holds only the variables that occur.
    # - ``_sparse``, terms keyed by variable names.
    # - ``_pending``, a long polynomial and terms still to be added to it, so that ``sum`` takes linear time.

    __slots__ = (
        "_dense",
        "_frame",
        "_has_floats",
        "_hash",
        "_known_height",
        "_pending",
        "_raw",
        "_reach",
        "_ring",
        "_sparse",
    )
    _ring: PolynomialRing
    _frame: Frame | None
    _raw: Any
    _dense: Any
    _sparse: Terms | None
    _pending: tuple[Polynomial, Terms] | None
    _hash: int | None
    #: Whether a float went into it, so that a program takes its long decimals as rounded.
    _has_floats: bool
    _known_height: int | None
    #: Set when the polynomial is a divisor, and a rough bound on the division is too large.
    _reach: Reach

    _is_polykern_polynomial = True
    # NumPy and SymPy must hand over to our operators, and not convert a polynomial.
    __array_priority__ = 1000
    _op_priority = 1000.0
    # What SymPy asks of a variable before it converts it. It must not take a polynomial for a list.
    is_commutative, is_positive, is_negative, is_Symbol, _iterable = True, None, None, False, False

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
            self._sparse = self._ring._collected(pair for part in reversed(parts) for pair in part.items())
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

    def _degree(self) -> int:
        """Return the total degree, with each variable counted once whatever the term order."""
        return degree(self._terms()) if self._frame is None else int(self._raw.total_degree())

    def _equals(self, other: Polynomial) -> bool:
        """Compare with a polynomial of the same ring."""
        if (self._dense is not None or other._dense is not None) and (pair := dense.both(self, other)):
            return bool(pair[0] == pair[1])
        frame = self._ring._frame
        if frame is not None and frame in (self._frame, other._frame):
            return bool(self._in(frame) == other._in(frame))
        return self._terms() == other._terms()

    def _coefficients(self) -> list[Any]:
        return list(self._terms().values() if self._frame is None else self._raw.coeffs())

    def _height(self, tight: bool = False) -> int:
        """Bound the bits of the coefficients. Operations hand on a loose bound, which saves a pass."""
        if tight or self._known_height is None:
            self._known_height = height(self._coefficients()) if self._ring._base._flint_type else 0
        return self._known_height

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = self._new_hash()
        return self._hash

    def _new_hash(self) -> int:
        own, base = self._terms(), self._ring._base
        if len(own) == 1 and self.is_gen():
            return generator_hash(self._names()[0])
        if not any(own):
            return hash(self.constant_coefficient())
        if base._variables:
            with contextlib.suppress(InputError):  # a coefficient may be no polynomial
                return hash(lifted(self))
        return hash(frozenset(own.items()))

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

    def __invert__(self) -> Any:
        return 1 / self

    def __neg__(self) -> Polynomial:
        return marked(arithmetic.negate(self), self)

    def __pos__(self) -> Polynomial:
        return self

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        if modulus is not None:
            return univariate.power_mod(self, to_integer(exponent, "an exponent"), modulus)
        if isinstance(exponent, Polynomial):
            if not exponent.is_constant():
                raise InputError("an exponent must be a number")
            exponent = exponent.constant_coefficient()
        if as_number(exponent) is None and not isinstance(exponent, str):
            return NotImplemented
        count = to_number(exponent, "an exponent")
        if not isinstance(count, int):
            return factoring.nth_root(self, count.denominator) ** count.numerator
        if count < 0 and not self.is_constant():
            return RationalFunction(self) ** count
        return marked(arithmetic.power(self, count), self)

    def __xor__(self, other: Any) -> Polynomial:
        raise InputTypeError("use ** for a power: in Python ^ is exclusive or, and x^2 + 1 means x^(2 + 1)")

    __rxor__ = __xor__

    def __eq__(self, other: object) -> bool | Constraint:  # type: ignore[override]
        if isinstance(other, Polynomial) and other._ring is self._ring:
            pair: Any = self, other
        elif not is_comparable(self, other):
            return False
        elif not (pair := meet(self, other, widen=True)):
            return NotImplemented
        if pair[0]._equals(pair[1]):
            return True
        return Equation(pair, (self, other)) if pair[0]._ring._base._flint_type else False

    def __ne__(self, other: object) -> Any:
        is_equal: Any = self.__eq__(other)
        return is_equal if is_equal is NotImplemented else False if is_equal is True else Unequal()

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

    def _public_terms(self) -> list[tuple[Monomial, Any]]:
        """List the terms, largest first, with the coefficients as users are given them."""
        element = self._ring._base._element
        return [(key, element(value)) for key, value in terms.in_order(self)]

    def _coefficient_of(self, key: Monomial) -> Any:
        base, own = self._ring._base, self._terms()
        return base._element(own[key]) if key in own else base(0)

    def dict(self) -> builtins.dict[Any, Any]:
        """Return ``{exponent tuple: coefficient}``."""
        return {self._ring._exponents(key): value for key, value in self._public_terms()}

    monomial_coefficients = dict

    def exponents(self, as_ETuples: bool = True) -> list[Any]:
        """List the exponent tuples, which are plain in any case."""
        return list(self.dict())

    def coefficients(self) -> list[Any]:
        """List the non-zero coefficients."""
        return [value for _, value in self._public_terms()]

    def monomials(self) -> list[Polynomial]:
        """List the monomials."""
        return [self._ring._term(key) for key, _ in terms.in_order(self)]

    def __iter__(self) -> Iterator[Any]:
        return ((value, self._ring._term(key)) for key, value in self._public_terms())

    def iterator_exp_coeff(self, as_ETuples: bool = True) -> Iterator[tuple[tuple[int, ...], Any]]:
        """Yield each exponent tuple with its coefficient. The tuples are plain in any case."""
        return iter(self.dict().items())

    def number_of_terms(self) -> int:
        """Count the terms."""
        return self._count()

    hamming_weight = number_of_terms

    def variables(self) -> tuple[Polynomial, ...]:
        """Return the generators that occur."""
        ring = self._ring
        return tuple(ring._term(((name, 1),)) for name in sorted(self._names(), key=ring._position))

    def args(self) -> tuple[Polynomial, ...]:
        """Return all generators of the ring."""
        return self._ring.gens()

    def variable(self, position: int = 0) -> Polynomial:
        """Return one of the generators that occur."""
        return self.variables()[position]

    def nvariables(self) -> int:
        """Count the generators that occur."""
        return len(self._names())

    def total_degree(self, std_grading: bool = False) -> int:
        """Return the total degree, under the term order's weights unless ``std_grading``; -1 for zero."""
        if std_grading or not self._ring._weights:
            return exact(self._degree())
        return exact(max(map(self._ring._weight, self._terms()), default=-1))

    def degree(self, variable: Any = None, std_grading: bool = False) -> int:
        """Return the total degree, or the degree in one variable; -1 for zero."""
        if variable is None:
            return self.total_degree(std_grading)
        name = self._ring._name_of(variable)
        if self._frame is not None and name in self._frame.index:
            return exact(int(self._raw.degrees()[self._frame.index[name]]))
        return exact(max((dict(key).get(name, 0) for key in self._terms()), default=-1))

    def degrees(self) -> tuple[int, ...]:
        """Return the degree in each variable of the ring; all 0 for zero."""
        factors = tuple(sorted(factor for key in self._terms() for factor in key))
        return tuple(map(exact, self._ring._exponents(factors)))

    def lc(self) -> Any:
        """Return the leading coefficient."""
        return self._ring._base._element(terms.leading(self)[1]) if self else self._ring._base(0)

    leading_coefficient = lc

    def lm(self) -> Polynomial:
        """Return the leading monomial; zero for zero."""
        ring, frame = self._ring, self._frame
        if frame is not None and ring._has_native_order and self._raw:
            return ring._from_raw(frame, frame.context.term(exp_vec=self._raw.monomial(0)), 1)
        return ring._term(terms.leading(self)[0]) if self else self

    def lt(self) -> Polynomial:
        """Return the leading term."""
        return self._ring._term(*terms.leading(self))

    leading_monomial, leading_term = lm, lt

    def leading_support(self) -> Any:
        """Return the exponents of the largest monomial."""
        return self._support()[0]

    def trailing_support(self) -> Any:
        """Return the exponents of the smallest monomial."""
        return self._support()[-1]

    def _support(self) -> list[Any]:
        if not self:
            raise InputError("the zero polynomial has no monomial")
        return [self._ring._exponents(key) for key, _ in terms.in_order(self)]

    def constant_coefficient(self) -> Any:
        """Return the constant term."""
        return self._coefficient_of(())

    def monomial_coefficient(self, monomial: Any) -> Any:
        """Return the number in front of exactly this monomial."""
        return self._coefficient_of(terms.monomial_of(self._ring, monomial))

    def __getitem__(self, exponents: Any) -> Any:
        if isinstance(exponents, slice) and exponents.start is exponents.step is None:
            return self if exponents.stop is None else self.truncate(exponents.stop)
        if isinstance(exponents, Polynomial):
            return self.monomial_coefficient(exponents)
        return self._coefficient_of(self._ring._monomial(exponents))

    coefficient = terms.coefficient

    def polynomial(self, variable: Any) -> Polynomial:
        """Return this as a polynomial in one variable, whose coefficients are polynomials in the others."""
        return self._ring.univariate_ring(variable)(self)

    def denominator(self) -> Any:
        """Return the least common denominator of the coefficients."""
        return exact(self._ring._base._denominator(list(self._terms().values())))

    def numerator(self) -> Polynomial:
        """Return this polynomial times its denominator; from ``QQ`` it moves to ``ZZ``."""
        denominator = self.denominator()
        whole = self if denominator == 1 else self * denominator
        return moved(whole, self._ring.change_ring(ZZ)) if self._ring._base is QQ else whole

    content = terms.content
    homogeneous_components = terms.homogeneous_components
    homogenize = terms.homogenize
    map_coefficients = terms.map_coefficients
    weighted_degree = terms.weighted_degree
    is_symmetric = terms.is_symmetric

    def change_ring(self, base_ring: BaseRing | Homomorphism) -> Polynomial:
        """Return the same polynomial over another base ring; nothing is rounded.

        A residue modulo p becomes the integer from 0 to p - 1.
        """
        if isinstance(base_ring, Homomorphism):
            return self.map_coefficients(base_ring)
        ring = self._ring.change_ring(base_ring)
        return moved(self, ring) if base_ring is QQ and self._ring._base is ZZ else ring(self)

    base_extend = change_ring

    # Below this method, the class body cannot name the module ``terms``.
    def terms(self) -> list[Polynomial]:
        """List the terms: each monomial times its coefficient."""
        return [self._ring._term(key, value) for key, value in terms.in_order(self)]

    # Properties

    def is_zero(self) -> bool:
        """Tell whether this is 0."""
        return not self

    def is_one(self) -> bool:
        """Tell whether this is 1."""
        return self.is_constant() and bool(self.constant_coefficient() == 1)

    def is_constant(self) -> bool:
        """Tell whether no variable occurs."""
        return not self._names()

    def is_unit(self) -> bool:
        """Tell whether this has an inverse in its ring."""
        base = self._ring._base
        if not self.is_constant() and (
            base.is_integral_domain() or not (self - self.constant_coefficient()).is_nilpotent()
        ):
            return False
        constant = self.constant_coefficient()
        return bool(constant if base._is_field else constant in (1, -1) if base is ZZ else constant.is_unit())

    def is_nilpotent(self) -> bool:
        """Tell whether a power of this is 0, as it can be over ``Zmod(n)``."""
        base = self.base_ring()
        if not self or base.is_integral_domain():
            return not self
        if not isinstance(base, ResidueRing):
            raise InputTypeError(f"units and nilpotent polynomials are not told over {base._name}")
        return not any(value ** base._characteristic.bit_length() for value in self.coefficients())

    def is_univariate(self) -> bool:
        """Tell whether at most one variable occurs."""
        return self.nvariables() <= 1

    def is_term(self) -> bool:
        """Tell whether there is exactly one term."""
        return self._count() == 1

    def is_monomial(self) -> bool:
        """Tell whether there is exactly one term, with coefficient 1."""
        return self.is_term() and bool(self.lc() == 1)

    def is_gen(self) -> bool:
        """Tell whether this is a generator."""
        return self.is_monomial() and self._degree() == 1

    def is_homogeneous(self) -> bool:
        """Tell whether all terms have the same total degree."""
        return len(set(map(self._ring._weight, self._terms()))) <= 1

    # Substitution and calculus

    subs = substitute = substitution.substitute
    specialization = substitution.specialization
    __call__ = substitution.call
    derivative = diff = differentiate = calculus.derivative
    gradient = calculus.gradient

    def jacobian_ideal(self) -> Ideal:
        """Return the ideal of the derivatives by each variable."""
        return self._ring.ideal(self.gradient())

    integral = calculus.integral

    # Division and factors

    quo_rem = division.quo_rem
    divides = division.divides
    reduce = division.reduced

    def lift(self, ideal: Any) -> list[Polynomial]:
        """Return cofactors that make this of the generators of an ideal, or of a list of polynomials."""
        is_ideal = hasattr(ideal, "basis_is_groebner")
        return ideal.lift(self) if is_ideal else self._ring.ideal(ideal)._cofactors(self)

    def mod(self, other: Any) -> Polynomial:
        """Return the normal form modulo a polynomial, a list of them, or an ideal."""
        return self._ring.ideal(other).reduce(self)

    def crt(self, other: Any, first: Any, second: Any) -> Polynomial:
        """Return a polynomial that is this modulo the first ideal, and ``other`` modulo the second."""
        own, given = self._ring.ideal(first), self._ring.ideal(second)
        both = own + given
        if self - other not in both:
            raise InputError("no polynomial has both remainders: they differ modulo the sum of the ideals")
        found = self - self._ring.sum(q * g for q, g in zip(both._cofactors(self - other), own._generators))
        return (own * given).reduce(found)

    def sqrt(self) -> Polynomial:
        """Return a square root in the same ring, or raise ``ValueError``."""
        return self.nth_root(2)

    def canonical_associate(self) -> tuple[Polynomial, Any]:
        """Split off the unit that leaves this monic over a field, and with a positive lead over ``ZZ``."""
        return divisibility.normalised(self), self.base_ring()(leading_unit(self))

    def in_subalgebra(
        self, generators: Iterable[Any], algorithm: str | None = None, *, certificate: str | None = None
    ) -> bool | Polynomial:
        """Tell whether this is a polynomial in the given polynomials.

        With a prefix for its variables as ``certificate``, that polynomial is returned in place of ``True``.
        """
        given = list(generators)
        source = self.base_ring()[[f"{certificate or 'y'}{at}" for at in range(len(given))]]
        found: Polynomial | None = source.hom(given, self._ring)._preimage(self)
        return found is not None and (found if certificate else True)

    def is_monic(self) -> bool:
        """Tell whether the leading coefficient is 1."""
        return bool(self.lc() == 1)

    def monic(self) -> Polynomial:
        """Divide by the leading coefficient; the result is over a field."""
        monic: Polynomial = self / self._ring._term((), terms.leading(self)[1])
        return monic

    gcd = divisibility.gcd
    lcm = divisibility.lcm
    factor = factoring.factor
    radical = factoring.radical
    subresultants = divisibility.subresultants
    pseudo_quo_rem = division.pseudo_quo_rem
    inverse_of_unit = series.inverse_of_unit
    nth_root = factoring.nth_root
    squarefree_decomposition = factoring.squarefree_decomposition
    is_square = factoring.is_square
    is_irreducible = factoring.is_irreducible
    is_squarefree = factoring.is_squarefree
    roots = factoring.roots
    real_root_intervals = real_roots.intervals
    number_of_real_roots = real_roots.number_of_real_roots
    sylvester_matrix = sylvester_matrix
    resultant = divisibility.resultant
    discriminant = divisibility.discriminant

    def macaulay_resultant(self, *others: Any) -> Any:
        """Return the resultant of this and more homogeneous polynomials, as many in all as variables."""
        listed = others[0] if len(others) == 1 and isinstance(others[0], list | tuple) else others
        return self._ring.macaulay_resultant(self, *listed)

    # Boxes and compression

    normal_form = box_algebra.normal_form
    bits = box_arguments.bits
    compress = box_arguments.compress
    counterexample = box_arguments.counterexample
    is_equivalent = box_arguments.is_equivalent

    # Conversion

    def _as_constant(self) -> Any:
        if not self.is_constant():
            raise InputError("only a constant polynomial converts to a number")
        return self.constant_coefficient()

    def __int__(self) -> int:
        return int(ZZ(self._as_constant()))

    def __float__(self) -> float:
        return float(self._as_constant())

    def __complex__(self) -> complex:
        return complex(self._as_constant())

    def __repr__(self) -> str:
        return terms.text(self)

    def __format__(self, specification: str) -> str:
        return format(repr(self), specification)

    def _latex_(self) -> str:
        return terms.text(self, latex=True)

    def _latex(self, printer: Any) -> str:
        """Serve ``sympy.latex``."""
        return self._latex_()

    def _repr_latex_(self) -> str | None:
        return f"${self._latex_()}$" if self._count() <= TYPESET_TERMS else None

    def to_sympy(self) -> Any:
        """Return the same polynomial as a SymPy expression."""
        from polykern.rings.polynomials.conversion.sympy_expressions import to_expression

        return to_expression(self._terms() if self._ring._base.is_exact() else dict(self._public_terms()))

    def _sympy_(self) -> Any:
        from polykern.rings.polynomials.conversion.sympy_expressions import leave_equations_to_us

        leave_equations_to_us(self)
        return self.to_sympy()

    to_flint = flint_bridge.to_flint

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._ring, self._terms())

    # In one variable. ``list`` comes last, since it hides the built-in type from the annotations below it.

    univariate_polynomial = univariate.in_own_ring
    reverse = univariate.reverse
    xgcd = univariate.xgcd
    inverse_mod = univariate.inverse_mod
    change_variable_name = univariate.change_variable_name
    truncate = series.truncate
    valuation = series.valuation
    padded_list = series.padded_list
    multiplication_trunc = series.multiplication_trunc
    power_trunc = series.power_trunc
    inverse_series_trunc = series.inverse_series_trunc
    revert_series = series.revert_series
    shift = __lshift__ = series.shift
    ord = valuation
    real_roots = root_finding.real_roots
    complex_roots = root_finding.complex_roots
    any_root = root_finding.any_root
    number_of_roots_in_interval = root_finding.number_of_roots_in_interval
    all_roots_in_interval = root_finding.all_roots_in_interval
    is_cyclotomic = root_finding.is_cyclotomic
    is_primitive = root_finding.is_primitive
    factor_mod = root_finding.factor_mod
    hensel_lift = root_finding.hensel_lift
    root_field = root_finding.root_field
    splitting_field = root_finding.splitting_field
    small_roots = root_finding.small_roots
    is_real_rooted = all_roots_in_interval

    def __rshift__(self, n: Any) -> Polynomial:
        return series.shift(self, -n)

    def variable_name(self) -> str:
        """Return the name of the one variable."""
        return univariate.only_name("variable_name", self)

    def list(self) -> builtins.list[Any]:
        """List all coefficients up to the degree, the constant first; ``R([...])`` is the way back."""
        return list(map(self._ring._base._element, univariate.coefficient_list(self, "list")))


def _unpickle(ring: Any, terms: Terms) -> Any:
    """Stored pickles name this function: it keeps its place and its arguments."""
    return ring._from_terms(terms)
