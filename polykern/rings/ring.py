"""Polynomial rings: their variables, term orders, and conversion into them."""

from __future__ import annotations

import functools
import sys
import weakref
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import require
from polykern.core.model import Monomial, Terms, collect, monomial, names_in
from polykern.core.numbers import Number, as_number, format_number, shorten, to_integer, to_number
from polykern.core.printing import name_latex
from polykern.rings.base_rings import QQ, BaseRing
from polykern.rings.frame import NARROW, Frame
from polykern.rings.names import checked_names, name_of
from polykern.rings.parsing import parse
from polykern.rings.polynomial import Polynomial

if TYPE_CHECKING:
    from polykern.rings.ideal import Ideal

_ORDERS = ("degrevlex", "deglex", "lex")
_rings: weakref.WeakValueDictionary[Any, PolynomialRing] = weakref.WeakValueDictionary()
_frame = functools.lru_cache(maxsize=256)(Frame)


class PolynomialRing:
    """The ring of polynomials in named variables over ``QQ`` or ``ZZ``.

    Equal arguments give the same ring. Calling it converts a number, a string, ``{exponents: coefficient}``,
    a SymPy expression or a polynomial of another ring.

    Parameters
    ----------
    base_ring
        ``QQ`` or ``ZZ``.
    *arguments
        The names, as ``"x,y"`` or a list; or a count and a prefix, in either order.
    order
        ``"degrevlex"``, ``"deglex"`` or ``"lex"``.

    Examples
    --------
    >>> R = PolynomialRing(QQ, 3, "x", order="lex")
    >>> R.gens(), R("x2^3 + x0/2")
    ((x0, x1, x2), 1/2*x0 + x2^3)
    """

    _base: BaseRing
    _order: str
    _index: dict[str, int]
    _frame: Frame | None

    def __new__(
        cls, base_ring: BaseRing, *arguments: Any, names: Any = None, order: str = "degrevlex"
    ) -> PolynomialRing:
        if not isinstance(base_ring, BaseRing):
            raise InputTypeError(f"the base ring must be QQ or ZZ, not {shorten(repr(base_ring))}")
        if order not in _ORDERS:
            raise InputError(f"the term order must be one of {', '.join(_ORDERS)}, not {order!r}")
        key = (base_ring, checked_names([*arguments] if names is None else [*arguments, names]), order)
        ring = _rings.get(key)
        if ring is None:
            ring = _rings[key] = cls._uncached(*key)
            ring._frame = _frame(key[1], order, base_ring._flint_type) if len(key[1]) <= NARROW else None
        return ring

    @classmethod
    def _uncached(cls, base: BaseRing, names: Iterable[str], order: str) -> PolynomialRing:
        """Return a wide ring of its own, which ``_append`` may extend."""
        ring = object.__new__(cls)
        ring._base, ring._order, ring._frame = base, order, None
        ring._index = {name: position for position, name in enumerate(names)}
        return ring

    def _append(self, name: str) -> None:
        self._index[name] = len(self._index)
        self.__dict__.pop("_names", None)

    @functools.cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(self._index)

    @functools.cached_property
    def _over_field(self) -> PolynomialRing:
        """The ring of the same variables over the base ring's field of fractions."""
        return self if self._base.is_field() else PolynomialRing(QQ, self._names, order=self._order)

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

    def _sort_key(self, key: Monomial) -> tuple[int, list[tuple[int, int]]]:
        total = 0 if self._order == "lex" else sum(exponent for _, exponent in key)
        pairs = sorted((self._index[name], exponent) for name, exponent in key)
        if self._order == "degrevlex":
            return total, [(-position, -exponent) for position, exponent in reversed(pairs)]
        return total, [(-position, exponent) for position, exponent in pairs]

    def _frame_over(self, names: Iterable[str]) -> Frame:
        return Frame(sorted(names, key=self._position), self._order, self._base._flint_type)

    def _common(self, first: Polynomial, second: Polynomial, widen: bool) -> PolynomialRing:
        """Return the ring in which two polynomials of different rings meet."""
        rings = sorted((first._ring, second._ring), key=lambda ring: -ring.ngens())
        base = QQ if any(ring._base is QQ for ring in rings) else self._base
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
        return PolynomialRing(base, list({**rings[0]._index, **rings[1]._index}), order=self._order)

    def _from_raw(self, frame: Frame | None, raw: Any, height: int | None = None) -> Polynomial:
        """Wrap a FLINT polynomial; ``height`` bounds the bits of its coefficients, if that is known."""
        new = object.__new__(Polynomial)
        new._ring, new._frame, new._raw, new._known_height = self, frame, raw, height
        new._sparse = new._pending = new._hash = None
        return new

    def _from_terms(self, terms: Terms) -> Polynomial:
        """Wrap sparse terms that are known to belong to this ring."""
        new = self._from_raw(None, None)
        new._sparse = terms
        return new

    def _term(self, key: Monomial, value: Number = 1) -> Polynomial:
        return self._from_terms({key: value} if value else {})

    def _checked(self, terms: Terms) -> Terms:
        for name in names_in(terms):
            self._name_of(name)
        for value in terms.values():
            if value.denominator != 1 and not self._base.is_field():
                raise InputError(f"the coefficient {shorten(format_number(value))} is not in ZZ")
        return terms

    def _monomial(self, exponents: Any) -> Monomial:
        exponents = tuple(exponents) if isinstance(exponents, Iterable) else (exponents,)
        if len(exponents) != self.ngens():
            raise InputError(f"expected {self.ngens()} exponents, not {len(exponents)}")
        whole = [to_integer(exponent, "an exponent", 0) for exponent in exponents]
        require("exponent", max(whole, default=0), "an exponent")
        return monomial(zip(self._names, whole))

    def __call__(self, value: Any = 0) -> Polynomial:
        if isinstance(value, str):
            value = parse(value, self.change_ring(QQ))
        elif hasattr(value, "as_expr") or (
            "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)
        ):
            from polykern.rings.sympy_bridge import from_expression

            value = from_expression(value, self.change_ring(QQ))
        if isinstance(value, Polynomial):
            if value._ring is self:
                return value
            terms = value._terms()
        elif (number := as_number(value)) is not None:
            terms = {(): number} if number else {}
        elif isinstance(value, Mapping):
            terms = collect((self._monomial(key), to_number(n, "a coefficient")) for key, n in value.items())
        elif type(value).__name__ in ("fmpq_mpoly", "fmpz_mpoly"):
            source = PolynomialRing(QQ, list(value.context().names()))
            terms = source(value.to_dict())._terms()
        else:
            raise InputTypeError(f"cannot make a polynomial from {type(value).__name__}")
        return self._from_terms(self._checked(terms))

    def __contains__(self, value: Any) -> bool:
        try:
            return not isinstance(value, str | Mapping) and self(value) is not None
        except (InputError, InputTypeError):
            return False

    def base_ring(self) -> BaseRing:
        """Return ``QQ`` or ``ZZ``."""
        return self._base

    def term_order(self) -> str:
        """Return the name of the term order."""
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
        return tuple(self.gens_dict().values())

    def objgens(self) -> tuple[PolynomialRing, tuple[Polynomial, ...]]:
        """Return the ring and its generators: ``R, (x, y) = QQ["x,y"].objgens()``."""
        return self, self.gens()

    def gens_dict(self) -> dict[str, Polynomial]:
        """Return the generators by name."""
        return {name: self._from_terms({((name, 1),): 1}) for name in self._index}

    def inject_variables(self, scope: dict[str, Any] | None = None, verbose: bool = True) -> None:
        """Define the generators under their names in ``scope``, by default the caller's globals."""
        (sys._getframe(1).f_globals if scope is None else scope).update(self.gens_dict())
        if verbose:
            print("Defining", ", ".join(self._index))

    def zero(self) -> Polynomial:
        """Return 0."""
        return self(0)

    def one(self) -> Polynomial:
        """Return 1."""
        return self(1)

    def monomial(self, *exponents: int) -> Polynomial:
        """Return the monomial with these exponents."""
        return self._from_terms({self._monomial(exponents): 1})

    def sum(self, summands: Iterable[Any]) -> Polynomial:
        """Add up many polynomials in one go."""
        return self._from_terms(collect(pair for each in summands for pair in self(each)._terms().items()))

    def change_ring(
        self, base_ring: BaseRing | None = None, names: Any = None, order: str | None = None
    ) -> PolynomialRing:
        """Return the ring with another base ring, other names or another term order."""
        if base_ring in (None, self._base) and names is None and order in (None, self._order):
            return self
        if base_ring is QQ and names is None and order is None:
            return self._over_field
        return PolynomialRing(
            base_ring or self._base, self._names if names is None else names, order=order or self._order
        )

    def ideal(self, *generators: Any) -> Ideal:
        """Return the ideal with these generators, given one by one or as a list."""
        from polykern.rings.ideal import Ideal

        listed = len(generators) == 1 and isinstance(generators[0], Iterable)
        if listed and not isinstance(generators[0], str | Mapping | Polynomial):
            generators = tuple(generators[0])
        return Ideal(self, generators)

    def __repr__(self) -> str:
        names = self._names if self.ngens() <= 20 else (*self._names[:3], "...", self._names[-1])
        return f"Multivariate Polynomial Ring in {', '.join(names) or 'no variables'} over {self._base}"

    def _repr_latex_(self) -> str:
        names = ", ".join(map(name_latex, self._names[:20])) + r", \ldots" * (self.ngens() > 20)
        return f"{self._base._repr_latex_()[:-1]}[{names}]$"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._base, self._names, self._order)


def _unpickle(base: BaseRing, names: tuple[str, ...], order: str) -> PolynomialRing:
    """Polynomial pickles name this function: it keeps its place and its arguments."""
    return PolynomialRing(base, names, order=order)
