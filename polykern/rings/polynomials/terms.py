"""The terms of a polynomial: in order, picked out by degree, or changed one by one."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError
from polykern.core.exact import exact
from polykern.core.model import Monomial, Terms, monomial
from polykern.core.numbers import Number, as_number, simplest, to_integer
from polykern.core.printing import terms_latex, terms_text
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing, ring_of
from polykern.rings.base.notation import sum_of
from polykern.rings.polynomials.coercion import is_polynomial

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def in_order(f: Polynomial) -> list[tuple[Monomial, Number]]:
    """List the terms, largest first."""
    key = f._ring._sort_key
    return sorted(f._terms().items(), key=lambda pair: key(pair[0]), reverse=True)


def as_printed(f: Polynomial) -> list[tuple[Monomial, Number]]:
    """List the terms, largest first, with the factors of each in the order of the ring's variables."""
    position = f._ring._position
    return [(tuple(sorted(key, key=lambda factor: position(factor[0]))), value) for key, value in in_order(f)]


def text(f: Polynomial, latex: bool = False) -> str:
    """Write a polynomial."""
    pairs, base = as_printed(f), f._ring._base
    if base._flint_type and base.is_exact():
        return (terms_latex if latex else terms_text)(pairs)
    return sum_of([(key, base._element(value)) for key, value in pairs], latex)


def compare(f: Polynomial, g: Polynomial) -> int:
    """Order as Sage does: by the first coefficient that differs; in one variable, first by the degree."""
    if f._ring._is_univariate and (step := max(f._degree(), 0) - max(g._degree(), 0)):
        return step
    if f._ring._base._flint_type:
        key = leading(difference)[0] if (difference := f - g) else None
    else:  # It may take long to prove that two later coefficients are equal.
        first, second = f._terms(), g._terms()
        keys = sorted({*first, *second}, key=f._ring._sort_key, reverse=True)
        key = next((key for key in keys if first.get(key, 0) != second.get(key, 0)), None)
    if key is None:
        return 0
    a, b = f._coefficient_of(key), g._coefficient_of(key)
    if is_polynomial(a):
        return compare(a, b)
    return -1 if f._ring._base._rank(a) < f._ring._base._rank(b) else 1


def leading(f: Polynomial) -> tuple[Monomial, Number]:
    """Return the largest monomial and its coefficient; for zero, the constant monomial and 0."""
    frame = f._frame
    if f._dense is not None and (top := f._dense.degree()) >= 0:
        return ((f._ring._names[0], top),) if top else (), f._ring._dense_type.from_flint(f._dense[top])
    if frame is not None and f._ring._has_native_order and f._raw:
        factors = [(name, int(n)) for name, n in zip(frame.names, f._raw.monomial(0)) if n]
        return tuple(sorted(factors)), frame.flint_type.from_flint(f._raw.leading_coefficient())
    key = max(f._terms(), key=f._ring._sort_key, default=())
    return key, f._terms().get(key, 0)


def monomial_of(ring: PolynomialRing, value: Any) -> Monomial:
    """Return the monomial of a polynomial with one term."""
    terms = ring._plain(value)._terms()
    if len(terms) != 1 or as_number(value) not in (None, 1):
        raise InputError("expected a monomial, such as x*y**2")
    return next(iter(terms))


def coefficient(f: Polynomial, degrees: Any) -> Any:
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
    if f._ring.ngens() == 1 and as_number(degrees) is not None:
        return f[degrees]
    ring = f._ring
    if isinstance(degrees, Sequence) and not isinstance(degrees, str):
        if len(degrees) != ring.ngens():
            raise InputError(f"expected {ring.ngens()} degrees, not {len(degrees)}")
        degrees = {name: n for name, n in zip(ring.variable_names(), degrees) if n is not None}
    if isinstance(degrees, Mapping):
        wanted = {ring._name_of(key): to_integer(n, "a degree", 0) for key, n in degrees.items()}
    else:
        wanted = dict(monomial_of(ring, degrees))
        if not wanted:
            return ring._term((), f._terms().get((), 0))
    exact, frame = monomial(wanted.items()), f._frame
    if frame is not None and frame is ring._frame and wanted:
        power = frame.context.term(exp_vec=[wanted.get(name, 0) for name in frame.names])
        return ring._from_raw(frame, (f._raw // power).subs({frame.index[name]: 0 for name in wanted}))
    terms = {
        tuple(factor for factor in key if factor[0] not in wanted): value
        for key, value in f._terms().items()
        if tuple(factor for factor in key if factor[0] in wanted) == exact
    }
    return ring._from_terms(terms)


def content(f: Polynomial) -> Any:
    """Return the largest number that leaves integer coefficients when divided out; 0 for zero.

    Over a polynomial ring it is the gcd of the coefficients, and over any other ring 1.
    """
    base = f._ring._base
    if base._variables and not base._is_field:
        return functools.reduce(lambda a, b: a.gcd(b), f.coefficients(), base.zero())
    if base not in (ZZ, QQ):
        return base(1 if f else 0)
    top = math.gcd(*(value.numerator for value in f._terms().values()))
    return f._ring._base._element(simplest(Fraction(top, f.denominator())))


def homogeneous_components(f: Polynomial) -> dict[int, Polynomial]:
    """Return ``{degree: the terms of that total degree}``, lowest first."""
    parts: dict[int, Terms] = {}
    for key, value in f._terms().items():
        parts.setdefault(f._ring._weight(key), {})[key] = value
    return {total: f._ring._from_terms(parts[total]) for total in sorted(parts)}


def homogenize(f: Polynomial, variable: Any = "h") -> Polynomial:
    """Fill every term up to the total degree with a variable; a new name is added to the ring."""
    if f.is_homogeneous():
        return f
    ring, names = f._ring, f._ring.variable_names()
    if isinstance(variable, str) and variable not in names:
        ring = ring._extended([variable])
    name = ring._name_of(ring.gen(variable) if isinstance(variable, int) else variable)
    top, step = f.degree(), ring._weight(((name, 1),))
    gaps = {key: top - ring._weight(key) for key in f._terms()}
    if not step or any(gap % step for gap in gaps.values()):
        raise InputError(
            f"no power of {name}, whose weight is {step}, fills every term up to the degree {top}"
        )
    pairs = ((monomial([*key, (name, int(gaps[key] // step))]), value) for key, value in f._terms().items())
    return ring._from_pairs(pairs)


def map_coefficients(
    f: Polynomial, function: Callable[[Any], Any], new_base_ring: BaseRing | None = None
) -> Polynomial:
    """Apply a function to each non-zero coefficient; by default, the base ring grows to hold the results."""
    own = f._ring._base
    images = {key: function(own._element(value)) for key, value in in_order(f)}
    base = new_base_ring or getattr(function, "codomain", lambda: None)()
    if base is None:
        rings = {ring_of(value) or QQ: None for value in images.values()}
        others = [ring for ring in rings if ring not in (ZZ, QQ)]
        base = others[0] if others else own._common(QQ) if QQ in rings and not own._characteristic else own
        base = functools.reduce(BaseRing._common, others, base)
        base = own if own._holds(base) and own._characteristic == base._characteristic else base
    ring = f._ring.change_ring(base)
    return ring._from_pairs(
        ring._checked({key: ring._coefficient(value) for key, value in images.items()}).items()
    )


def leading_unit(f: Polynomial) -> Any:
    """Return the unit whose removal leaves f monic over a field, and with a positive lead over ``ZZ``."""
    base, lead = f._ring._base, f.lc()
    if not f:
        return 1
    if base is ZZ:
        return -1 if lead < 0 else 1
    return leading_unit(lead) if base._variables and not base._is_field else lead


def primitive(f: Polynomial) -> Polynomial:
    """Return the multiple of f that Sage shows in several variables over ``QQ``: with coprime integers."""
    scaled: Polynomial = f / content(f) if f and f._ring._base is QQ and not f._ring._is_univariate else f
    return scaled


def is_symmetric(f: Polynomial) -> bool:
    """Tell whether no permutation of the ring's variables changes this."""
    # A swap and a rotation generate all permutations.
    names, terms = f._ring.variable_names(), f._terms()
    for images in ((*names[1::-1], *names[2:]), (*names[1:], *names[:1])):
        renamed = dict(zip(names, images))
        if any(terms.get(monomial((renamed[v], n) for v, n in key)) != value for key, value in terms.items()):
            return False
    return True


def weighted_degree(f: Polynomial, *weights: Any) -> int:
    """Return the largest degree of a term, with a weight for each variable or a dict of them."""
    given = weights[0] if len(weights) == 1 and as_number(weights[0]) is None else weights
    if not isinstance(given, Mapping):
        if len(given) != f._ring.ngens():
            raise InputError(f"expected {f._ring.ngens()} weights, not {len(given)}")
        given = dict(zip(f._ring._names, given))
    own = {f._ring._name_of(key): to_integer(weight, "a weight") for key, weight in given.items()}
    return exact(max((sum(own.get(name, 0) * n for name, n in key) for key in f._terms()), default=-1))
