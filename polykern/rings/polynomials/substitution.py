"""Putting numbers or polynomials in for variables."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputTypeError
from polykern.core.exact import exact
from polykern.core.limits import Limits, current, require_bits
from polykern.core.model import collect, evaluate
from polykern.core.numbers import Number, as_number
from polykern.rings.base.base_rings import QQ
from polykern.rings.base.elements import DerivedRing, RingElement
from polykern.rings.base.flint_types import RATIONAL
from polykern.rings.base.real_numbers import ComplexNumber, Rounded
from polykern.rings.base.residues import Residue
from polykern.rings.polynomials.coercion import is_polynomial, moved
from polykern.rings.polynomials.dense import NUMBERS
from polykern.rings.polynomials.frame import WORKSPACE, Frame
from polykern.rings.polynomials.names import name_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def _converted(f: Polynomial, given: Mapping[str, Any]) -> tuple[Polynomial, dict[str, Any]]:
    """Convert the values that users give. If f or a number lies over a finite field, all move there."""
    ring = f._ring
    values: dict[str, Any] = {}
    if not ring._base.is_exact():
        given = {name: ComplexNumber(z) if type(z) is complex else z for name, z in given.items()}
    for value in given.values():
        if isinstance(value, Residue) and value._field is not ring._base:
            ring = ring.change_ring(value._field if ring._base is QQ else ring._base._common(value._field))
        elif isinstance(value, Rounded) and not ring._is_growing:
            ring = ring.change_ring(ring._base._common(value._field))
    for name, value in given.items():
        if isinstance(value, Rounded) and not ring._is_growing:
            values[name] = ring._base._plain(value) if ring._base._flint_type else value
        elif is_polynomial(value):
            values[name] = (
                value * ring._base.one() if ring._characteristic and ring._base._flint_type else value
            )
        elif isinstance(value, RingElement):
            if ring._characteristic and ring._characteristic != value.parent()._characteristic:
                ring._base._common(value.base_ring())
            values[name] = value
        elif isinstance(value, complex):
            raise InputTypeError("a complex number is no exact value: convert it, as in QQbar(z)")
        elif hasattr(value, "_is_polykern_matrix"):
            values[name] = value * ring._base.one()
        elif (number := as_number(value)) is not None:
            is_plain = ring._base._flint_type and not ring._characteristic
            values[name] = (
                number if is_plain else ring._base._plain(value) if ring._characteristic else exact(number)
            )
        else:
            polynomial = (ring._over_field if ring._base._flint_type else ring)._plain(value)
            values[name] = polynomial._terms().get((), 0) if polynomial.is_constant() else polynomial
    return moved(f, ring), values


def _flint_value(f: Polynomial, frame: Frame, values: Sequence[Any]) -> Number | None:
    """Evaluate at one plain or exact number for each variable; ``None`` if a value is of another kind."""
    flint_type, point, bits = frame.flint_type, [], 0
    for value in values:
        if type(value) not in NUMBERS:
            return None
        top, bottom = value.as_integer_ratio()
        bits += top.bit_length() + bottom.bit_length()
        point.append(flint_type.to_flint(top if bottom == 1 else value))
    raw = f._in(frame)
    if not frame.modulus_bits and int(raw.total_degree()) * bits > current().digits:
        sizes = [max(value.numerator.bit_length(), value.denominator.bit_length()) - 1 for value in values]
        bits = sum(max(int(n), 0) * size for n, size in zip(raw.degrees(), sizes))
        require_bits(bits, "the value of a polynomial")
    return flint_type.from_flint(raw(*point))


def _value(f: Polynomial, point: Mapping[str, Number]) -> Any:
    frame, base = f._frame, f._ring._base
    if frame is not None and frame.names:
        return _flint_value(f, frame, [point.get(name, 0) for name in frame.names])
    if base._characteristic:
        terms = f._terms().items()
        return base._plain(sum(c * math.prod(base._power(point[v], n) for v, n in key) for key, c in terms))
    return evaluate(f._terms(), point)


def _composed(f: Polynomial, values: Mapping[str, Any], total: Any) -> Any:
    """Add the image of each term to ``total``; powers are shared, and every product is checked for size."""
    ring = f._ring
    powers: dict[tuple[str, int], Any] = {}
    for key, coefficient in f._terms().items():
        kept = tuple(factor for factor in key if factor[0] not in values)
        term: Any = ring._term(kept, coefficient) if kept else ring._base._element(coefficient)
        for name, exponent in key:
            if name not in values:
                continue
            if (name, exponent) not in powers:
                value = values[name]
                is_number = isinstance(value, Number) and not isinstance(value, Residue | Rounded)
                powers[name, exponent] = ring._base._power(value, exponent) if is_number else value**exponent
            term = term * powers[name, exponent]
        total += term
    return total


@functools.lru_cache(maxsize=4096)
def _composition_fits(
    allowed: Limits, frame: Frame, shape: tuple[int, int, int], largest: tuple[int, int, int]
) -> bool:
    """Tell whether a composition is surely within the limits, from terms, degree and bits on both sides."""
    (count, degree, height), (value_count, value_degree, value_height) = shape, largest
    degree, top = max(degree, 0), max(degree, 0) * value_degree
    bits = height + count.bit_length() + degree * (2 * value_height + value_count.bit_length())
    if top > allowed.exponent or frame.coefficient_bits(bits) > 3 * allowed.digits:
        return False
    terms = min(math.comb(len(frame.names) + top, top), count * value_count**degree)
    return (
        WORKSPACE * terms * (frame.coefficient_bits(bits) // 8 + frame.term_bytes) <= allowed.polynomial_bytes
    )


def _by_flint(f: Polynomial, values: Mapping[str, Any]) -> Polynomial | None:
    """Let FLINT put in numbers and polynomials of the same narrow ring, if the result is surely small."""
    ring, frame = f._ring, f._ring._frame
    if frame is None or not frame.names:
        return None
    numbers, images = {}, None
    count = degree = height = 1
    for name, value in values.items():
        if type(value) in NUMBERS and (ring._base._is_field or isinstance(value, int)):
            top, bottom = value.as_integer_ratio()
            numbers[frame.index[name]] = frame.flint_type.to_flint(top if bottom == 1 else value)
            height = max(height, top.bit_length() + bottom.bit_length())
        elif type(value) is type(f) and value._ring is ring:
            images = images or list(frame.generators)
            raw = images[frame.index[name]] = value._in(frame)
            count, degree = max(count, len(raw)), max(degree, int(raw.total_degree()))
            height = max(height, value._height())
        else:
            return None
    raw = f._in(frame)
    shape = len(raw), int(raw.total_degree()), f._height()
    if not _composition_fits(current(), frame, shape, (count, degree, height)):
        return None
    if numbers:
        raw = raw.subs(numbers)
    return ring._from_raw(frame, raw.compose(*images) if images else raw)


def _with_parameters(f: Polynomial, given: Mapping[str, Any]) -> Any:
    """Replace variables and parameters, all at once."""
    ring = f._ring
    parameters = {name: value for name, value in given.items() if name in ring._base._variables}
    f, values = _converted(f, {ring._name_of(name): given[name] for name in given if name not in parameters})
    total = f._ring.zero()
    for key, value in f._public_terms():
        power = _composed(f._ring._term(key), values, f._ring.zero())
        total += (value.subs(parameters) if parameters else value) * power
    return total


def substitute(f: Polynomial, given: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
    """Replace variables by numbers, polynomials or rational functions, all at once.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> (x**2 - y).subs({x: y, y: x}), (x**2 - y).subs(x=3)
    (y^2 - x, -y + 9)
    """
    if type(given) is not dict and not isinstance(given, Mapping | None):
        raise InputTypeError("subs takes a dict, as in f.subs({x: 1}), or keywords, as in f.subs(x=1)")
    if f._ring._base._variables:
        return _with_parameters(
            f, {name_of(key): value for each in (given or {}, named) for key, value in each.items()}
        )
    own_name = f._ring._name_of
    values = {own_name(variable): value for variable, value in given.items()} if given else {}
    for variable, value in named.items():
        values[own_name(variable)] = value
    if (result := _by_flint(f, values)) is not None:
        return result
    f, values = _converted(f, values)
    if (result := _by_flint(f, values)) is not None:
        return result
    if f._ring._base._matrix_type is not RATIONAL or not all(
        isinstance(value, Number) for value in values.values()
    ):
        return _composed(f, values, f._ring.zero())
    pairs = []
    for key, coefficient in f._terms().items():
        kept = tuple(factor for factor in key if factor[0] not in values)
        replaced = tuple(factor for factor in key if factor[0] in values)
        pairs.append((kept, evaluate({replaced: coefficient}, values)))
    return f._ring._from_terms(collect(pairs))


def call(f: Polynomial, /, *arguments: Any, **named: Any) -> Any:
    """Evaluate at one value for each variable, or at named ones; numbers give a number."""
    ring, frame = f._ring, f._ring._frame
    if frame is not None and 0 < len(arguments) == len(frame.names) and not named:
        value = _flint_value(f, frame, arguments)
        if value is not None:
            return ring._base._element(value)
    given: Any = arguments[0] if len(arguments) == 1 else arguments
    if not isinstance(given, Mapping):
        if isinstance(given, str) or not (isinstance(given, Sequence) or getattr(given, "ndim", None)):
            given = arguments
        if len(given) != ring.ngens() and (len(given) or not named):
            raise InputTypeError(f"expected {ring.ngens()} values, one a variable, not {len(given)}")
        given = dict(zip(ring.variable_names(), given))
    given = {name_of(key): value for each in (given, named) for key, value in each.items()}
    if not given.keys().isdisjoint(ring._base._variables):
        return substitute(f, given)
    f, values = _converted(f, {ring._name_of(name): value for name, value in given.items()})
    if any(name not in values for name in f._names()):
        return substitute(f, values)
    elements = [value for value in values.values() if not isinstance(value, Number)]
    if not elements:
        base = f._ring._base
        return base._element(_value(f, values)) if base._flint_type else _composed(f, values, base.zero())
    if hasattr(elements[0], "_is_polykern_matrix"):
        return _composed(f, values, 0 * elements[0] ** 0)
    target = elements[0].parent()
    return substitute(f, values) if target is f._ring else _composed(f, values, target.zero())


def specialization(f: Polynomial, values: Mapping[Any, Any]) -> Any:
    """Put in numbers for variables and parameters, and move to the ring of those that are left."""
    names = set(map(name_of, values))

    def without(ring: Any) -> Any:
        if not ring._variables:
            return ring
        if isinstance(ring, DerivedRing):
            return without(ring._ring).fraction_field()
        base, kept = without(ring._base), [name for name in ring._names if name not in names]
        return ring._restricted(kept).change_ring(base) if kept else base

    return without(f._ring)(substitute(f, values))
