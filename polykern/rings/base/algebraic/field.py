"""The fields ``QQbar`` and ``AA``, and the roots and factors of polynomials over them."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import ExactFraction
from polykern.core.limits import require
from polykern.core.numbers import Number, shorten, to_integer, to_number
from polykern.rings.base import approximations
from polykern.rings.base.algebraic import roots
from polykern.rings.base.algebraic.number import AlgebraicNumber, in_one_field, rational
from polykern.rings.base.algebraic.roots import Root, X, precisions
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.extensions import Extension, ExtensionElement
from polykern.rings.base.flint_types import RATIONAL, Domain
from polykern.rings.base.real_numbers import decimal
from polykern.rings.polynomials import norms
from polykern.rings.polynomials.univariate import dense

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


class _Abstract(Extension):
    """The field of a root, without its place among the complex numbers."""

    _element_class = ExtensionElement


class AlgebraicField(BaseRing):
    """The algebraic numbers ``QQbar``, or the real ones ``AA``.

    Calling it converts a rational or complex number, a string such as ``"1 + 2*I"``, SymPy's radicals, or an
    element of a number field that has an embedding.
    """

    _reals: AlgebraicField
    _closure: AlgebraicField

    def __init__(self, is_real: bool) -> None:
        self._is_real = is_real

    @property
    def _name(self) -> str:
        return "AA" if self._is_real else "QQbar"

    def _plain(self, value: Any) -> AlgebraicNumber:
        if getattr(value, "_unrounded", None) is not None:
            value = value._unrounded
        if isinstance(value, str) and "I" in value:
            value = QQbar[[]](value)
        elif isinstance(value, complex):
            value = QQbar(float(value.real)) + QQbar(float(value.imag)) * QQbar.gen()
        elif (
            isinstance(value, ExtensionElement)
            and (image := getattr(value.parent(), "_embedding", None)) is not None
        ):
            value = value.polynomial()(image)
        elif isinstance(value, ExtensionElement) and value not in QQ:
            raise InputTypeError(
                f"{value.parent()._name} has no embedding in {self._name}: give the field embedding=, "
                "or apply one of its embeddings(QQbar)"
            )
        elif getattr(value, "is_number", False) and not value.is_Number:
            value = _from_sympy(value)
        if not isinstance(value, AlgebraicNumber) and hasattr(value, "_as_constant"):
            return self._plain(value._as_constant())
        if not isinstance(value, AlgebraicNumber):
            if hasattr(value, "_is_polykern_residue"):
                self._common(value.parent())
            return rational(self, to_number(value))
        if self._is_real:
            value._require_real("AA")
        return value if value._parent is self else value._in(self)

    def _holds(self, other: BaseRing) -> bool:
        image = getattr(other, "_embedding", None)
        return other in (ZZ, QQ, AA, self) or (image is not None and (not self._is_real or image._is_real()))

    def _joined(self, other: BaseRing) -> BaseRing | None:
        return self if self._holds(other) else QQbar if QQbar._holds(other) else None

    def _named(self, name: str) -> Any:
        return self.gen() if name == "I" and not self._is_real else super()._named(name)

    @property
    def _domain(self) -> Domain:
        def cleared(values: Sequence[AlgebraicNumber]) -> list[AlgebraicNumber]:
            root, polynomials = in_one_field(values)
            return [AlgebraicNumber(self, root, each) for each in polynomials]

        return Domain(cleared, self._plain)

    def _rank(self, element: AlgebraicNumber) -> Any:
        """Real numbers come first and ascend. The others go by their parts, as far as 100 bits tell."""
        if element._is_real():
            return 0, element
        return 1, [decimal(part, 25) for part in element._parts(100)]

    def _roots(self, f: Polynomial) -> list[tuple[Any, Any]]:
        if f._ring._base._flint_type is RATIONAL:
            factors = dense(f, "roots").factor()[1]
            pairs = [
                (AlgebraicNumber(QQbar, root, X), count) for g, count in factors for root in roots.roots_of(g)
            ]
        else:
            root, g = _over_abstract(f.change_ring(QQbar).univariate_polynomial())
            pairs = [(zero, count) for part, count in _squarefree(g) for zero in _zeros(part, root)]
        kept = [(self(zero), count) for zero, count in pairs if not self._is_real or zero._is_real()]
        return sorted(kept, key=lambda pair: self._rank(pair[0]))

    def _factors(self, f: Polynomial) -> list[tuple[Polynomial, int]]:
        if f.is_univariate():
            x = f.change_ring(QQbar).variable()
            found = [(x - zero, count) for zero, count in QQbar._roots(f)]
        else:
            root, g = _over_abstract(f.change_ring(QQbar))
            found = [
                (h, count) for part, count in g.factor() for h in _absolute_factors(_embedded(part, root))
            ]
        if not self._is_real:
            return found
        # Over the reals, a factor that is not real is taken together with its conjugate.
        real: list[tuple[Polynomial, int]] = []
        while found:
            g, count = found.pop(0)
            mirrored = g.map_coefficients(lambda value: value.conjugate())
            if mirrored != g:
                found.remove((mirrored, count))
                g *= mirrored
            real.append((g.change_ring(AA), count))
        return real

    def gens(self) -> tuple[Any, ...]:
        """Return i for ``QQbar``, and 1 for ``AA``."""
        return (self(1) if self._is_real else self.zeta(4),)

    def zeta(self, n: Any = 4) -> AlgebraicNumber:
        """Return the root of unity exp(2πi / n)."""
        order = to_integer(n, "the order of a root of unity", 1)
        require("exponent", order, "the order of a root of unity")

        def ball(bits: int) -> Any:
            with flint.ctx.workprec(bits):
                return flint.acb(flint.fmpq(2, order)).exp_pi_i()

        return self._plain(
            AlgebraicNumber(QQbar, roots.the_root(roots.roots_of(flint.fmpz_poly.cyclotomic(order)), ball), X)
        )

    def algebraic_closure(self) -> AlgebraicField:
        """Return ``QQbar``."""
        return QQbar

    def __repr__(self) -> str:
        return "Algebraic Real Field" if self._is_real else "Algebraic Field"

    def _repr_latex_(self) -> str:
        return r"$\mathbb{A}$" if self._is_real else r"$\overline{\mathbb{Q}}$"

    def __reduce__(self) -> str:
        return self._name


AA, QQbar = AlgebraicField(is_real=True), AlgebraicField(is_real=False)
AlgebraicField._reals, AlgebraicField._closure = AA, QQbar
approximations.ApproximateField._closure = QQbar


def rational_power(base: Number, exponent: Number) -> Any:
    """Return the principal value of a power: rational if it is, and else in ``AA`` or ``QQbar``."""
    parts = [abs(base.numerator), base.denominator]
    top, bottom = (
        int(flint.fmpz(part).root(min(exponent.denominator, part.bit_length() + 1))) for part in parts
    )
    if base >= 0 and [top**exponent.denominator, bottom**exponent.denominator] == parts:
        return QQ(Fraction(top, bottom)) ** exponent.numerator
    return (AA if base >= 0 else QQbar)(base) ** exponent


ExactFraction._rational_power = staticmethod(rational_power)


def _from_sympy(number: Any) -> AlgebraicNumber:
    """Convert sums, products and rational powers of rational numbers and i."""
    result: AlgebraicNumber
    if number.is_Rational or str(number) == "I":
        result = QQbar(number) if number.is_Rational else QQbar.gen()
    elif number.is_Add or number.is_Mul:
        result = (sum if number.is_Add else math.prod)(map(_from_sympy, number.args))  # type: ignore[assignment]
    elif number.is_Pow and number.exp.is_Rational:
        result = _from_sympy(number.base) ** number.exp
    else:
        raise InputError(f"{shorten(str(number))} is not made of radicals, and does not convert to QQbar")
    return result


def _over_abstract(f: Polynomial) -> tuple[Root, Polynomial]:
    """Return a root whose field holds the coefficients, and the same polynomial over that field."""
    keys, values = zip(*f._terms().items())
    root, polynomials = in_one_field(values)
    if root.degree == 1:
        return root, f.change_ring(QQ)
    field = _Abstract(QQ["x"](root.modulus), "@root")
    return root, f._ring.change_ring(field)._from_pairs(zip(keys, map(field._from_raw, polynomials)))


def _embedded(f: Polynomial, root: Root) -> Polynomial:
    if root.degree == 1:
        return f.change_ring(QQbar)
    return f.map_coefficients(lambda value: AlgebraicNumber(QQbar, root, value._raw), QQbar)


def _squarefree(f: Polynomial) -> Iterator[tuple[Polynomial, int]]:
    """Yield the product of the factors of each multiplicity, in one variable."""
    rest = f.gcd(f.derivative())
    f, count = f // rest, 1
    while f.degree() > 0:
        common = f.gcd(rest)
        yield f // common, count
        f, rest, count = common, rest // common, count + 1


def _zeros(f: Polynomial, root: Root) -> list[AlgebraicNumber]:
    """List the roots of a squarefree polynomial over the field of a root: those of its norm that stay."""
    coefficients, field = _embedded(f, root).list(), f._ring._base
    if f.degree() < 2:
        return [-coefficients[0] / coefficients[1]] if f.degree() else []
    whole = norms.norm(f, field._polynomial) if isinstance(field, Extension) else f
    candidates, bits = roots.all_roots(dense(whole, "roots")), precisions()
    while len(candidates) > f.degree():
        now = next(bits)
        balls = [value._ball(now) for value in coefficients]
        with flint.ctx.workprec(now):
            candidates = [each for each in candidates if flint.acb_poly(balls)(each.ball(now)).contains(0)]
    return [AlgebraicNumber(QQbar, each, X) for each in candidates]


def _absolute_factors(f: Polynomial) -> list[Polynomial]:
    """List the monic factors over ``QQbar`` of a polynomial that is irreducible over its own field.

    The factor through a simple point is irreducible there once it is so over a field that holds the point.
    """
    x, source = min(f.variables(), key=f.degree), random.Random(0)
    if f.degree(x) == 1:
        return [f.monic()]
    for size in itertools.count(1):
        values = {y: source.randint(-size, size) for y in f.variables() if y != x}
        line = f.subs(values)
        zeros = line.roots() if line else []
        if len(zeros) == f.degree(x):
            break
    found: list[Polynomial] = []
    for zero, _ in sorted(zeros, key=lambda pair: pair[0].degree()):
        if any(not g.subs(values)(**{str(x): zero}) for g in found):
            continue
        # Moving the point to x = 0 brings its field into the coefficients.
        root, moved = _over_abstract(f.subs({x: x + zero}))
        through = next(g for g, _ in moved.factor() if not g.subs(values).constant_coefficient())
        found.append(_embedded(through, root).subs({x: x - zero}).monic())
    return found
