"""Polynomial rings: their variables, term orders, and conversion into them."""

from __future__ import annotations

import functools
import math
import random
import sys
import weakref
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.exact import ExactInteger
from polykern.core.limits import current, require
from polykern.core.model import Monomial, Terms, collect, monomial, names_in
from polykern.core.numbers import as_number, format_number, shorten, to_integer
from polykern.core.printing import name_latex
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing, ring_of
from polykern.rings.base.elements import DerivedRing, RingElement
from polykern.rings.base.flint_types import RATIONAL
from polykern.rings.base.residues import Residue
from polykern.rings.constraints import box_algebra
from polykern.rings.ideals.ideal import Ideal, listed
from polykern.rings.ideals.quotient_ring import QuotientRing
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials import (
    dense,
    flattening,
    interpolation,
    macaulay,
    monomials,
    orders,
    sampling,
    special,
    univariate,
)
from polykern.rings.polynomials.coercion import is_coefficient, marked, moved
from polykern.rings.polynomials.conversion import flint_bridge
from polykern.rings.polynomials.frame import NARROW, Frame
from polykern.rings.polynomials.homomorphisms import Homomorphism
from polykern.rings.polynomials.names import array_names, checked_names, name_of
from polykern.rings.polynomials.orders import TermOrder
from polykern.rings.polynomials.parsing import parse
from polykern.rings.polynomials.polynomial import Polynomial
from polykern.rings.polynomials.rational_functions import FractionField
from polykern.rings.polynomials.univariate_polynomial import UnivariatePolynomial

_rings: weakref.WeakValueDictionary[Any, PolynomialRing] = weakref.WeakValueDictionary()
_frame = functools.lru_cache(maxsize=256)(Frame)


class PolynomialRing(BaseRing):
    """The ring of polynomials in named variables over a base ring.

    Equal arguments give the same ring. Calling it converts a number, a string, ``{exponents: coefficient}``,
    a SymPy expression, a FLINT polynomial, or a polynomial of another ring; in one variable, also a list of
    coefficients, the constant first. Variables are matched by name, but between two univariate rings.

    Parameters
    ----------
    base_ring
        Any ring, also another polynomial ring or its field of fractions.
    *arguments
        The names, as ``"x,y"`` or a list; or a count and a prefix, in either order. One name without a
        count makes a univariate ring, whose elements are :class:`UnivariatePolynomial`.
    order
        ``"degrevlex"``, ``"deglex"``, ``"lex"``, ``"invlex"``, ``"degneglex"`` or a :class:`TermOrder`.
    var_array
        Prefixes, to which indices are appended; the arguments are then the sizes of the indices.
    sparse, implementation
        Sage's choices of storage, which change no result and are ignored.

    Examples
    --------
    >>> R = PolynomialRing(QQ, 3, "x", order="lex")
    >>> R.gens(), R("x2^3 + x0/2")
    ((x0, x1, x2), 1/2*x0 + x2^3)
    >>> PolynomialRing(QQ, 2, var_array=["a", "b"]).gens()
    (a0, b0, a1, b1)
    """

    _base: BaseRing
    _is_field = False
    _order: TermOrder
    _has_native_order: bool
    #: The order in which FLINT holds the terms: the ring's own, if FLINT has it.
    _storage_order: str
    _index: dict[str, int]
    _frame: Frame | None
    _is_univariate = False
    #: The :class:`FlintType` of a univariate ring's polynomials, if there is one, and the bits of a
    #: coefficient if that lies in a finite ring.
    _dense_type: Any = None
    _residue_bits = 0
    #: The degrees that the term order gives to the variables, where they are not 1.
    _weights: Mapping[str, int] = {}
    #: Whether it is a program's own ring, in which a real number is the decimal that it shows.
    _is_growing = False

    def __new__(
        cls,
        base_ring: BaseRing,
        *arguments: Any,
        names: Any = None,
        order: Any = "degrevlex",
        var_array: Any = None,
        name: Any = None,
        n: Any = None,
        sparse: bool | None = None,
        implementation: str | None = None,
    ) -> PolynomialRing:
        if not isinstance(base_ring, BaseRing):
            raise InputTypeError(
                f"the base ring must be one such as GF(p), QQ or ZZ, not {shorten(repr(base_ring))}"
            )
        base_ring._require_base()
        given = [*arguments] if n is None else [n, *arguments]
        if (names := name if names is None else names) is not None:
            given = [*(each for each in given if as_number(each) is not None), names]
        variables = checked_names(given if var_array is None else [array_names(var_array, given)])
        is_univariate = len(variables) == 1 and all(as_number(each) is None for each in given)
        term_order = orders.order_on(order, len(variables))
        key = (base_ring, variables, TermOrder("degrevlex", 1) if is_univariate else term_order)
        ring = _rings.get((*key, is_univariate))
        if ring is None:
            if shared := set(variables) & set(base_ring._variables):
                raise InputError(f"the variable {shorten(min(shared))} is already one of the base ring")
            ring = _rings[(*key, is_univariate)] = cls._bare(*key)
            ring._weights = {x: w for x, w in zip(variables, orders.weights(ring._order)) if w != 1}
            if is_univariate:
                ring._is_univariate, ring._dense_type = True, dense.type_over(base_ring)
                if ring._dense_type and base_ring._characteristic:
                    ring._residue_bits = int(base_ring.cardinality()).bit_length()
            if len(variables) <= NARROW and base_ring._flint_type:
                ring._frame = _frame(variables, ring._storage_order, base_ring._flint_type)
        return ring

    @classmethod
    def _bare(cls, base: BaseRing, names: Iterable[str], order: TermOrder) -> PolynomialRing:
        ring = object.__new__(cls)
        ring._base, ring._characteristic, ring._frame = base, base._characteristic, None
        ring._order, ring._has_native_order = order, order in orders.NATIVE
        ring._storage_order = str(order) if ring._has_native_order else "degrevlex"
        ring._index = {name: position for position, name in enumerate(names)}
        return ring

    @classmethod
    def _uncached(cls, base: BaseRing, names: Iterable[str], order: str) -> PolynomialRing:
        """Return a wide ring of its own, which ``_append`` may extend; blocks and weights cannot grow."""
        ring = cls._bare(base, names, TermOrder(str(order) if order in orders.NATIVE else "degrevlex"))
        ring._is_growing = True
        return ring

    def _like(self, base: BaseRing, names: Any, order: Any) -> PolynomialRing:
        """Return another ring, which is univariate only if this one is."""
        variables = checked_names([names])
        return PolynomialRing(base, variables, order=order, n=None if self._is_univariate else len(variables))

    def _append(self, name: str) -> None:
        self._index[name] = len(self._index)
        self.__dict__.pop("_names", None)

    @functools.cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(self._index)

    @functools.cached_property
    def _over_field(self) -> PolynomialRing:
        """The ring of the same variables over the base ring's field of fractions, if it has one."""
        if self._base._is_field or not self._base.is_integral_domain():
            return self
        return self._like(self._base.fraction_field(), self._names, self._order)

    def _restricted(self, names: Sequence[str]) -> PolynomialRing:
        """Return the ring of some of the variables, given in ring order, under the same term order."""
        order = orders.restricted(self._order, list(map(self._position, names)))
        return PolynomialRing(self._base, names, order=order)

    def _extended(self, names: Sequence[str]) -> PolynomialRing:
        """Return the ring with more variables, which come last: in their own block if there are blocks."""
        order = orders.extended(self._order, len(names))
        return PolynomialRing(self._base, [*self._names, *names], order=order)

    def _weight(self, key: Monomial) -> int:
        """Return the degree of a monomial, under the weights of the term order."""
        return sum(self._weights.get(name, 1) * exponent for name, exponent in key)

    def _require_degree(self, degree: int, what: str) -> None:
        """Refuse a huge exponent. In one variable any is allowed up to which all coefficients would fit."""
        if not self._is_univariate or 32 * degree > current().polynomial_bytes:
            require("exponent", degree, what)

    def _position(self, name: str) -> int:
        return self._index[name]

    def _name_of(self, key: Any) -> str:
        name = name_of(key)
        if name not in self._index:
            raise InputError(f"the ring has no variable {shorten(name)}")
        return name

    def _name_or_only(self, key: Any) -> str:
        """Return the name of a variable; for ``None``, that of the ring's only one."""
        if key is not None:
            return self._name_of(key)
        if self.ngens() != 1:
            raise InputError("name the variable: the ring has more than one")
        return self._names[0]

    def _exponents(self, key: Monomial) -> tuple[int, ...]:
        exponents = [0] * len(self._index)
        for name, exponent in key:
            exponents[self._index[name]] = exponent
        return tuple(exponents)

    def _sort_key(self, key: Monomial) -> tuple[Any, ...]:
        return orders.sort_key(self._order, sorted((self._index[name], exponent) for name, exponent in key))

    def _frame_over(self, names: Iterable[str]) -> Frame:
        return Frame(sorted(names, key=self._position), self._storage_order, self._base._flint_type)

    def _common_of(self, first: Polynomial, second: Polynomial, widen: bool) -> PolynomialRing:
        """Return the ring in which two polynomials of different rings meet."""
        rings = sorted((first._ring, second._ring), key=lambda ring: (-ring.ngens(), ring._is_univariate))
        base = first._ring._base._common(second._ring._base)
        for ring in rings:
            if all(
                name in ring._index for f in (first, second) if f._ring is not ring for name in f._names()
            ):
                return ring.change_ring(base)
        if not widen:
            raise InputTypeError(
                f"no ring holds both a polynomial in {shorten(', '.join(first._names()))} and one in "
                f"{shorten(', '.join(second._names()))}; convert them into a ring with all these variables"
            )
        return PolynomialRing(base, list({**rings[0]._index, **rings[1]._index}), order=self._storage_order)

    def _from_raw(self, frame: Frame | None, raw: Any, height: int | None = None) -> Polynomial:
        """Wrap a FLINT polynomial; ``height`` bounds the bits of its coefficients, if that is known."""
        new = object.__new__(UnivariatePolynomial if self._is_univariate else Polynomial)
        new._ring, new._frame, new._raw, new._known_height = self, frame, raw, height
        new._sparse = new._pending = new._hash = new._dense = None
        new._has_floats = False
        return new

    def _from_dense(self, raw: Any, height: int | None = None) -> Polynomial:
        """Wrap FLINT's polynomial in one variable."""
        new = self._from_raw(None, None, height)
        new._dense = raw
        return new

    def _from_terms(self, terms: Terms) -> Polynomial:
        """Wrap sparse terms that are known to belong to this ring, or to map into it."""
        new = self._from_raw(None, None)
        new._sparse = terms if self._base._flint_type is RATIONAL else self._collected(terms.items())
        return new

    def _collected(self, pairs: Iterable[tuple[Monomial, Any]]) -> Terms:
        """Add up ``(monomial, coefficient)`` pairs, whose coefficients map into the base ring."""
        if self._base._flint_type is RATIONAL:
            return collect(pairs)
        terms: Terms = {}
        for key, value in pairs:
            terms[key] = terms[key] + value if key in terms else value
        return {key: plain for key, value in terms.items() if (plain := self._base._plain(value))}

    def _from_pairs(self, pairs: Iterable[tuple[Monomial, Any]]) -> Polynomial:
        new = self._from_raw(None, None)
        new._sparse = self._collected(pairs)
        return new

    def _term(self, key: Monomial, value: Any = 1) -> Polynomial:
        return self._from_terms({key: value} if value else {})

    def _checked(self, terms: Terms) -> Terms:
        for name in names_in(terms):
            self._name_of(name)
        for value in terms.values():
            if self._base is ZZ and value.denominator != 1:
                raise InputError(f"the coefficient {shorten(format_number(value))} is not in ZZ")
        return terms

    def _monomial(self, exponents: Any) -> Monomial:
        exponents = tuple(exponents) if isinstance(exponents, Iterable) else (exponents,)
        if len(exponents) != self.ngens():
            raise InputError(f"expected {self.ngens()} exponents, not {len(exponents)}")
        whole = [to_integer(exponent, "an exponent", 0) for exponent in exponents]
        self._require_degree(max(whole, default=0), "an exponent")
        return monomial(zip(self._names, whole))

    def _literal(self, text: str, fractions: bool = False) -> Any:
        """Read a string: in this ring if it lies there, and else over the field of fractions of the base."""
        if not self._base.is_exact():
            value = self.change_ring(self._base._held_in)._literal(text, fractions)  # type: ignore[attr-defined]
            return value if fractions else self(value)
        if not self._base._flint_type:
            return parse(text, self, QQ[[]], fractions)
        value = parse(text, self._over_field, self.change_ring(QQ), fractions)
        return moved(value, self) if isinstance(value, Polynomial) and value.denominator() == 1 else value

    def _coerced(self, value: Any) -> Polynomial:
        """Convert, but only within one characteristic or from ``ZZ``: no residue turns into an integer."""
        if isinstance(value, Polynomial | Residue | RingElement):
            base = value._ring._base if isinstance(value, Polynomial) else value.parent()
            if base._characteristic != self._characteristic and (base._is_field or base._characteristic):
                self._base._common(base)
                if not self._characteristic:
                    raise InputTypeError(
                        f"{base._name} and {self._base._name} do not mix: convert with change_ring"
                    )
        return self._plain(value)

    def _converted(self, f: Polynomial) -> Polynomial:
        """Convert a polynomial of another ring, with its variables and its parameters matched by name."""
        source = f._ring._base
        if source._flint_type and self._base._flint_type and set(f._names()) <= self._index.keys():
            if source._characteristic and self._characteristic:
                self._base._common(source)
            return self._from_terms(self._checked(f._terms()))
        pairs = [(key, source._element(value)) for key, value in f._terms().items()]
        if set(f._names()) <= self._index.keys() and self._index.keys().isdisjoint(source._variables):
            return self._from_pairs((key, self._base._plain(value)) for key, value in pairs)
        if not self._base._flint_type and is_coefficient(f._ring, self):
            return self._term((), self._base._plain(f))
        inner = self._base
        if (
            isinstance(inner, PolynomialRing)
            and inner._base is source
            and set(f._names()) <= set(self._variables)
        ):
            parts: dict[Monomial, Terms] = {}
            for key, value in f._terms().items():
                part = parts.setdefault(tuple(factor for factor in key if factor[0] in self._index), {})
                part[tuple(factor for factor in key if factor[0] not in self._index)] = value
            return self._from_pairs(
                (key, inner._from_terms(inner._checked(part))) for key, part in parts.items()
            )
        return self.sum(
            math.prod((self._named(name) ** n for name, n in key), start=self._plain(value))
            for key, value in pairs
        )

    def __call__(self, value: Any = 0) -> Polynomial:
        if self._is_univariate and isinstance(value, UnivariatePolynomial):
            own = value._ring
            if own._names[0] not in self._variables and self._names[0] not in own._variables:
                value = value.list()
        return self._plain(value)

    def _plain(self, value: Any) -> Polynomial:
        if isinstance(value, str):
            value = self._literal(value)
        elif hasattr(type(value), "_near"):  # a symbolic expression
            value = value._as_polynomial(self._base)
        elif hasattr(value, "_as_polynomial"):
            if not isinstance(value, RingElement) or not is_coefficient(value.parent(), self):
                value = value._as_polynomial()
        elif hasattr(value, "as_expr") or (
            "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)
        ):
            from polykern.rings.polynomials.conversion.sympy_expressions import from_expression

            value = from_expression(value, self._over_field)
        if isinstance(value, Polynomial):
            return value if value._ring is self else self._converted(value)
        if ring_of(value) is not None or (isinstance(value, complex) and not self._base.is_exact()):
            terms: Terms = {(): self._coefficient(value)}
        elif isinstance(value, Mapping):
            terms = self._collected((self._monomial(key), self._coefficient(n)) for key, n in value.items())
        elif isinstance(value, list | tuple | range | Vector) and self.ngens() == 1:
            is_plain = self._base._flint_type and {int, ExactInteger}.issuperset(map(type, value))
            values = list(map(int if is_plain else self._coefficient, value))
            return univariate.from_list(self, self._names[0], values)
        elif flint_bridge.is_flint_polynomial(value):
            terms = flint_bridge.terms_of(value, self)
        else:
            raise InputTypeError(f"cannot make a polynomial from {type(value).__name__}")
        return marked(self._from_pairs(self._checked(terms).items()), value)

    def _coefficient(self, value: Any) -> Any:
        self._base._require_restored(value)
        return (QQ if self._base is ZZ else self._base)._plain(value)

    @property
    def _variables(self) -> tuple[str, ...]:
        return self._base._variables + self._names

    @property
    def _cover(self) -> PolynomialRing:
        return self

    def _holds(self, other: BaseRing) -> bool:
        return self.has_coerce_map_from(other)

    def _joined(self, other: BaseRing) -> BaseRing | None:
        if isinstance(other, DerivedRing) and not is_coefficient(other, self):
            return None
        if not isinstance(other, PolynomialRing) or is_coefficient(other, self):
            return self.change_ring(self._base._common(other))
        if set(other._variables) <= set(self._variables) and self._index.keys().isdisjoint(
            other._base._variables
        ):
            return self.change_ring(self._base._common(other._base))
        return None

    def _named(self, name: str) -> Polynomial:
        return self._term(((name, 1),)) if name in self._index else self._term((), self._base._named(name))

    def _lift(self, plain: Polynomial) -> Terms:
        return plain._terms()

    def _random(self, source: random.Random) -> Polynomial:
        return self.random_element(seed=source)

    def _denominator(self, values: Sequence[Polynomial]) -> Any:
        return self._base._denominator([number for f in values for number in f._terms().values()])

    def _factors(self, f: Polynomial) -> list[tuple[Polynomial, int]]:
        return [
            (flattening.lowered(g, f._ring), count) for g, count in flattening.lifted(f.numerator()).factor()
        ]

    def is_integral_domain(self) -> bool:
        """Tell whether the base ring is one."""
        return self._base.is_integral_domain()

    def krull_dimension(self) -> int:
        """Return the number of variables plus the dimension of the base ring."""
        return self._base.krull_dimension() + self.ngens()

    def __contains__(self, value: Any) -> bool:
        try:
            return not isinstance(value, str | Mapping | list | tuple) and self._coerced(value) is not None
        except (InputError, InputTypeError, DivisionError):
            return False

    def base_ring(self) -> BaseRing:
        """Return the ring of the coefficients."""
        return self._base

    def term_order(self) -> TermOrder:
        """Return the term order, which is also its name."""
        return self._order

    def variable_names(self) -> tuple[str, ...]:
        """Return the names of the generators."""
        return self._names

    def ngens(self) -> int:
        """Count the generators."""
        return len(self._index)

    def gen(self, position: int = 0) -> Polynomial:
        """Return one generator."""
        position = to_integer(position, "the position of a generator", 0)
        if position >= self.ngens():
            raise InputError(f"there is no generator {position}: the ring has {self.ngens()}")
        return self._from_terms({((self._names[position], 1),): 1})

    def gens(self) -> tuple[Polynomial, ...]:
        """Return the generators."""
        return tuple(self._from_terms({((name, 1),): 1}) for name in self._index)

    def zero(self) -> Polynomial:
        """Return 0."""
        return self(0)

    def one(self) -> Polynomial:
        """Return 1."""
        return self(1)

    def monomial(self, *exponents: int) -> Polynomial:
        """Return the monomial with these exponents."""
        return self._term(self._monomial(exponents[0] if len(exponents) == 1 else exponents))

    def sum(self, summands: Iterable[Any]) -> Polynomial:
        """Add up many polynomials in one go."""
        parts = list(summands)
        pairs = (pair for each in parts for pair in self._coerced(each)._terms().items())
        return marked(self._from_pairs(pairs), *parts)

    def change_ring(
        self, base_ring: BaseRing | None = None, names: Any = None, order: Any = None
    ) -> PolynomialRing:
        """Return the ring with another base ring, other names or another term order."""
        if base_ring in (None, self._base) and names is None and order is None:
            return self
        if (
            base_ring in (None, self._base)
            and names is None
            and isinstance(order, str)
            and order == self._order
        ):
            return self
        if base_ring is QQ and self._base is ZZ and names is None and order is None:
            return self._over_field
        return self._like(
            base_ring or self._base,
            self._names if names is None else names,
            self._order if order is None else order,
        )

    def random_element(
        self,
        degree: Any = 2,
        terms: int | None = None,
        *,
        monic: bool = False,
        choose_degree: bool = False,
        seed: Any = None,
    ) -> Polynomial:
        """Return a random polynomial with small coefficients.

        Parameters
        ----------
        degree
            The most that a term has, or a range ``(low, high)`` to draw that from.
        terms
            Their number, 5 by default, if there are so many; ``math.inf`` for all.
            In one variable the default is every power up to exactly this degree.
        choose_degree
            Whether each term draws a bound on its degree first, which makes low degrees more likely.
        monic
            Whether the leading coefficient is set to 1.
        seed
            An integer or a ``random.Random``; see :func:`polykern.set_random_seed` for the default.
        """
        f = sampling.polynomial(self, degree, terms, sampling.generator(seed), choose_degree)
        return f - f.lt() + f.lm() if monic else f

    base_extend = change_ring

    def variable_name(self) -> str:
        """Return the name of the first generator."""
        return self._names[0]

    def variable_names_recursive(self, depth: Any = math.inf) -> tuple[str, ...]:
        """Return the names of the parameters, and then of the generators; at most the last ``depth``."""
        names = self._variables
        return names if depth >= len(names) else names[len(names) - to_integer(depth, "the depth", 0) :]

    def gens_dict_recursive(self) -> dict[str, Polynomial]:
        """Return the parameters and the generators by name."""
        return {name: self._named(name) for name in self._variables}

    def remove_var(self, *variables: Any, order: str | None = None) -> BaseRing:
        """Return the ring without some variables; the base ring if none is left."""
        dropped = set(map(self._name_of, variables))
        kept = [name for name in self._names if name not in dropped]
        return self._restricted(kept).change_ring(order=order) if kept else self._base

    def univariate_ring(self, variable: Any) -> PolynomialRing:
        """Return the ring in one variable, over the ring of the others."""
        return self.remove_var(variable)[[self._name_of(variable)]]

    def extend_variables(self, names: Any) -> PolynomialRing:
        """Return the ring with more variables, which come last."""
        return self._extended(checked_names([names]))

    def flattening_morphism(self) -> PolynomialRing:
        """Return what converts to the ring with the parameters as its first variables: that ring."""
        base = self._base
        return (
            self
            if not isinstance(base, PolynomialRing)
            else base._base[[*base._names, *self._names]].flattening_morphism()
        )

    macaulay_resultant = macaulay.resultant
    lagrange_polynomial = interpolation.lagrange_polynomial
    interpolation = interpolation.interpolation
    cyclotomic_polynomial = special.cyclotomic_polynomial
    irreducible_element = special.irreducible_element
    polynomials = special.polynomials
    monics = special.monics

    # Monomials. Of a polynomial, these take the leading one.

    monomial_divides = monomials.divides
    monomial_quotient = monomials.quotient
    monomial_lcm = monomials.lcm
    monomial_pairwise_prime = monomials.pairwise_prime
    monomial_reduce = monomials.reduce
    monomial_all_divisors = monomials.all_divisors
    monomials_of_degree = monomials.of_weight

    # Ideals, and the rings that are built on this one

    def irrelevant_ideal(self) -> Ideal:
        """Return the ideal of the generators."""
        return self.ideal(self.gens())

    def ideal(self, *generators: Any) -> Ideal:
        """Return the ideal with these generators, given one by one or as a list."""
        return Ideal(self, listed(generators))

    def __mul__(self, generators: Any) -> Ideal:
        """``(f, g) * R`` is the ideal of f and g."""
        return self.ideal(generators)

    __rmul__ = __mul__

    def box_ideal(self, box: Any) -> Ideal:
        """Return the ideal of all polynomials that vanish on the integer points of a box.

        Examples
        --------
        >>> QQ["x,y"].box_ideal({"x": (0, 1), "y": (-1, 1)}).gens()
        [x^2 - x, y^3 - y]
        """
        return Ideal(self, box_algebra.generators(self, box))

    def quotient(self, ideal: Any, names: Any = None) -> QuotientRing:
        """Return the ring modulo an ideal, or its generators. The variables' names get ``bar`` by default."""
        return QuotientRing(self.ideal(ideal), names)

    quo = quotient_ring = quotient_by_principal_ideal = quotient

    def hom(self, images: Any, codomain: BaseRing | None = None) -> Homomorphism:
        """Return the map that sends the generators to these images."""
        return Homomorphism(self, images, codomain)

    def fraction_field(self) -> FractionField:
        """Return the field of rational functions."""
        if not self.is_integral_domain():
            raise InputTypeError(f"{self._base._name} has zero divisors, so there is no field of fractions")
        return FractionField(self)

    def __repr__(self) -> str:
        names = self._names if self.ngens() <= 20 else (*self._names[:3], "...", self._names[-1])
        kind = "Univariate" if self._is_univariate else "Multivariate"
        return f"{kind} Polynomial Ring in {', '.join(names) or 'no variables'} over {self._base}"

    def _repr_latex_(self) -> str | None:
        base = self._base._repr_latex_()
        names = ", ".join(map(name_latex, self._names[:20])) + (r", \ldots" if self.ngens() > 20 else "")
        return base and f"{base[:-1]}[{names}]$"

    def __reduce__(self) -> tuple[Any, ...]:
        count = () if self._is_univariate or self.ngens() != 1 else (1,)
        return _unpickle, (self._base, self._names, str(self._order), *count)


BaseRing._polynomial_ring = PolynomialRing


def _unpickle(base: BaseRing, names: tuple[str, ...], order: str, count: int | None = None) -> PolynomialRing:
    """Polynomial pickles name this function: it keeps its place and its arguments."""
    return PolynomialRing(base, names, order=order, n=count)
