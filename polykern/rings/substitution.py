"""Putting numbers or polynomials in for variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputTypeError
from polykern.core.limits import require_bits
from polykern.core.model import collect, evaluate
from polykern.core.numbers import Number, as_number, power
from polykern.rings.coercion import is_polynomial

if TYPE_CHECKING:
    from polykern.rings.polynomial import Polynomial
    from polykern.rings.ring import PolynomialRing


def replacements(ring: PolynomialRing, *mappings: Mapping[Any, Any]) -> dict[str, Any]:
    """Return what users give for variables as numbers and polynomials, by name."""

    def convert(value: Any) -> Any:
        if is_polynomial(value):
            return value
        number = as_number(value)
        if number is not None:
            return number
        polynomial = ring._over_field(value)
        return polynomial.constant_coefficient() if polynomial.is_constant() else polynomial

    return {ring._name_of(key): convert(value) for each in mappings for key, value in each.items()}


def _value(f: Polynomial, point: Mapping[str, Number]) -> Number:
    frame = f._frame
    if frame is None or not frame.names:
        return evaluate(f._terms(), point)
    values = [frame.flint_type.to_flint(point.get(name, 0)) for name in frame.names]
    bits = sum(max(int(n), 0) * (x.height_bits() - 1) for n, x in zip(f._raw.degrees(), values))
    require_bits(bits, "the value of a polynomial")
    return frame.flint_type.from_flint(f._raw(*values))


def _composed(f: Polynomial, values: Mapping[str, Any], total: Polynomial) -> Polynomial:
    """Add the image of each term to ``total``; powers are shared, and every product is checked for size."""
    powers: dict[tuple[str, int], Any] = {}
    for key, coefficient in f._terms().items():
        kept = tuple(factor for factor in key if factor[0] not in values)
        term: Any = f._ring._term(kept, coefficient) if kept else coefficient
        for name, exponent in key:
            if name not in values:
                continue
            if (name, exponent) not in powers:
                value = values[name]
                powers[name, exponent] = value**exponent if is_polynomial(value) else power(value, exponent)
            term = term * powers[name, exponent]
        total += term
    return total


def substitute(f: Polynomial, values: Mapping[str, Any]) -> Polynomial:
    """Replace variables by numbers or polynomials, all at once."""
    if not f.base_ring().is_field() or any(map(is_polynomial, values.values())):
        return _composed(f, values, f._ring.zero())
    pairs = []
    for key, coefficient in f._terms().items():
        kept = tuple(factor for factor in key if factor[0] not in values)
        replaced = tuple(factor for factor in key if factor[0] in values)
        pairs.append((kept, evaluate({replaced: coefficient}, values)))
    return f._ring._from_terms(collect(pairs))


def call(f: Polynomial, arguments: Sequence[Any], named: Mapping[str, Any]) -> Any:
    """Evaluate at values given one by one, as a sequence, as a mapping or by keyword."""
    ring = f._ring
    given: Any = arguments[0] if len(arguments) == 1 else arguments
    if not isinstance(given, Mapping):
        if isinstance(given, str) or not (isinstance(given, Sequence) or getattr(given, "ndim", None)):
            given = arguments
        if len(given) != ring.ngens() and (len(given) or not named):
            raise InputTypeError(f"expected {ring.ngens()} values, one a variable, not {len(given)}")
        given = dict(zip(ring.variable_names(), given))
    values = replacements(ring, given, named)
    if any(name not in values for name in f._names()):
        return substitute(f, values)
    polynomials = [value for value in values.values() if is_polynomial(value)]
    return _composed(f, values, polynomials[0]._ring.zero()) if polynomials else _value(f, values)
