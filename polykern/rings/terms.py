"""The terms of a polynomial: in order, picked out by degree, or changed one by one."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError
from polykern.core.model import Monomial, Terms, collect, degree, monomial
from polykern.core.numbers import Number, simplest, to_integer, to_number

if TYPE_CHECKING:
    from polykern.rings.base_rings import BaseRing
    from polykern.rings.polynomial import Polynomial
    from polykern.rings.ring import PolynomialRing


def in_order(f: Polynomial) -> list[tuple[Monomial, Number]]:
    """List the terms, largest first."""
    key = f._ring._sort_key
    return sorted(f._terms().items(), key=lambda pair: key(pair[0]), reverse=True)


def as_printed(f: Polynomial) -> list[tuple[Monomial, Number]]:
    """List the terms, largest first, with the factors of each in the order of the ring's variables."""
    position = f._ring._position
    return [(tuple(sorted(key, key=lambda factor: position(factor[0]))), value) for key, value in in_order(f)]


def leading(f: Polynomial) -> tuple[Monomial, Number]:
    """Return the largest monomial and its coefficient; for zero, the constant monomial and 0."""
    key = max(f._terms(), key=f._ring._sort_key, default=())
    return key, f._terms().get(key, 0)


def monomial_of(ring: PolynomialRing, value: Any) -> Monomial:
    """Return the monomial of a polynomial with one term."""
    terms = ring(value)._terms()
    if len(terms) != 1:
        raise InputError("expected a monomial, such as x*y**2")
    return next(iter(terms))


def coefficient(f: Polynomial, degrees: Any) -> Polynomial:
    """Return the polynomial in the other variables that multiplies some powers of variables."""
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
            return ring._term((), f.constant_coefficient())
    exact = monomial(wanted.items())
    terms = {
        tuple(factor for factor in key if factor[0] not in wanted): value
        for key, value in f._terms().items()
        if tuple(factor for factor in key if factor[0] in wanted) == exact
    }
    return ring._from_terms(terms)


def content(f: Polynomial) -> Number:
    """Return the gcd of the numerators over the lcm of the denominators."""
    top = math.gcd(*(value.numerator for value in f._terms().values()))
    return simplest(Fraction(top, f.denominator()))


def homogeneous_components(f: Polynomial) -> dict[int, Polynomial]:
    """Group the terms by total degree, lowest first."""
    parts: dict[int, Terms] = {}
    for key, value in f._terms().items():
        parts.setdefault(degree([key]), {})[key] = value
    return {total: f._ring._from_terms(parts[total]) for total in sorted(parts)}


def homogenize(f: Polynomial, variable: Any) -> Polynomial:
    """Fill every term up to the total degree with a variable, given as a generator, name or position."""
    if f.is_homogeneous():
        return f
    ring, names = f._ring, f._ring.variable_names()
    if isinstance(variable, str) and variable not in names:
        ring = ring.change_ring(names=(*names, variable))
    name = ring._name_of(ring.gen(variable) if isinstance(variable, int) else variable)
    top = f.total_degree()
    pairs = ((monomial([*key, (name, top - degree([key]))]), value) for key, value in f._terms().items())
    return ring._from_terms(collect(pairs))


def map_coefficients(f: Polynomial, function: Callable[[Number], Any], base: BaseRing | None) -> Polynomial:
    """Apply a function to each coefficient. Without a base ring, take the least that holds the results."""
    terms = collect((key, to_number(function(value), "a coefficient")) for key, value in in_order(f))
    if base is not None:
        ring = f._ring.change_ring(base)
    elif all(isinstance(value, int) for value in terms.values()):
        ring = f._ring
    else:
        ring = f._ring._over_field
    return ring._from_terms(ring._checked(terms))
