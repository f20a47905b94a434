"""How a polynomial and another operand meet in one ring, and in one FLINT context."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeGuard, TypeVar, cast

from polykern.core.doubles import long_decimal
from polykern.core.errors import InputTypeError
from polykern.core.exact import ExactInteger
from polykern.core.numbers import Number, absolute, as_number, parse_number
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.elements import DerivedRing
from polykern.rings.base.residues import Residue
from polykern.rings.polynomials import dense
from polykern.rings.polynomials.frame import Frame

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

T = TypeVar("T")
_NUMERAL = re.compile(r"[-+\u2212 .]*[0-9][-+0-9 .eE/^*]*$")


def is_polynomial(value: Any) -> TypeGuard[Polynomial]:
    """Tell whether a value is one of our polynomials, for the modules that the class itself imports."""
    return hasattr(type(value), "_is_polykern_polynomial")


def marked(result: T, *operands: Any) -> T:
    """Note in a polynomial whether a rounded float that could not be restored went into it."""
    if is_polynomial(result) and any(
        getattr(each, "_has_floats", 0) or _is_rounded(each) for each in operands
    ):
        result._has_floats = True
    return result


def _is_rounded(value: Any) -> bool:
    if not isinstance(value, float):
        return type(value).__name__ == "float32"
    return (
        len(float.__repr__(value)) > 10
        and long_decimal(*absolute(as_number(value) or 0).as_integer_ratio()) is not None
    )


def moved(f: Polynomial, ring: PolynomialRing) -> Polynomial:
    """Return the same polynomial in a ring that holds it."""
    if ring is f._ring:
        return f
    if (
        f._dense is not None
        and ring._dense_type
        and f._ring._names == ring._names
        and not ring._characteristic
    ):
        raw = f._dense.numer() if ring._base is ZZ and f._ring._base is not ZZ else f._dense
        return ring._from_dense(ring._dense_type.univariate(raw), f._known_height)
    if f._frame is not None and f._frame is ring._frame:
        return ring._from_raw(f._frame, f._raw, f._known_height)
    return ring._from_terms(f._terms())


def over_field(f: Polynomial) -> Polynomial:
    """Return the same polynomial over the field of fractions of its base ring."""
    return moved(f, f._ring._over_field)


def constant(ring: PolynomialRing, number: Number) -> Polynomial:
    """Return a number of the base ring as a polynomial."""
    frame = ring._frame
    if ring._dense_type:
        return dense.constant(ring, number)
    if frame is None:
        return ring._term((), number)
    bits = frame.modulus_bits or number.numerator.bit_length() + (number.denominator - 1).bit_length()
    return ring._from_raw(frame, frame.constant(number), bits)


def is_coefficient(own: BaseRing, ring: PolynomialRing) -> bool:
    """Tell whether the elements of one ring are coefficients to the polynomials of another."""
    base = ring._base
    if base._flint_type:
        return False
    return set(own._variables) <= set(base._variables) if own._variables else own == base or base._holds(own)


def _in_ring(ring: Any, f: Polynomial, other: Any) -> tuple[Polynomial, Polynomial]:
    return ring(f), ring(other)


def meet(f: Polynomial, other: Any, widen: bool = False) -> tuple[Polynomial, Polynomial] | None:
    """Return both operands in their common ring, or ``None`` if ``other`` is foreign.

    With ``widen``, a ring of all their variables is made where neither ring holds both.
    """
    ring = f._ring
    if is_polynomial(other):
        if other._ring is ring:
            return f, other
        if ring._base._variables or other._ring._base._variables:
            return _in_ring(ring._common(other._ring), f, other)
        common = ring._common_of(f, other, widen)
        return moved(f, common), moved(other, common)
    if hasattr(other, "_is_polykern_element") and not (
        ring._is_growing and isinstance(other, Number | float)
    ):
        own = other.parent()
        if own is ring._base:
            return f, constant(ring, own._plain(other))
        is_foreign = isinstance(own, DerivedRing) and not is_coefficient(own, ring)
        return None if is_foreign else _in_ring(ring.change_ring(ring._base._common(own)), f, other)
    number = as_number(other)
    if number is None and isinstance(other, str) and _NUMERAL.match(other):
        number = parse_number(other)
    if number is None:
        is_sympy = hasattr(other, "as_expr")
        return meet(f, ring._over_field._plain(other)) if is_sympy else None
    if isinstance(other, Residue):
        ring = ring.change_ring(ring._base._common(other._field))
    elif not isinstance(number, int) and not ring._characteristic:
        ring = ring.change_ring(ring._base._common(QQ))
    ring._base._require_restored(other)
    return moved(f, ring), constant(ring, number)


def is_comparable(f: Polynomial, other: Any) -> bool:
    """Tell whether ``==`` may ask the two to meet: not if their coefficients lie in different fields."""
    own = f._ring._base
    base = other._field if isinstance(other, Residue) else other._ring._base if is_polynomial(other) else own
    if own._flint_type and base._flint_type:
        return base._characteristic == own._characteristic or not (base._is_field and own._is_field)
    try:
        meet(f, other, widen=True)
    except InputTypeError:
        return False
    return True


def with_argument(f: Polynomial, other: Any) -> tuple[Polynomial, Polynomial]:
    """Return a polynomial and a method's argument, which may be a string, in their common ring."""
    pair = None if isinstance(other, str) else meet(f, other)
    return pair or (f, f._ring._coerced(other))


def frame_for(*polynomials: Polynomial, also: Iterable[str] = ()) -> Frame:
    """Return a frame for polynomials of one ring, and for further variables."""
    ring = polynomials[0]._ring
    return ring._frame or ring._frame_over({*also, *(name for f in polynomials for name in f._names())})


def apply(
    operation: Callable[[Polynomial, Polynomial], T], f: Polynomial, other: Any, reflected: bool = False
) -> T:
    """Apply an operator in the common ring; with a NumPy array, to each entry."""
    if type(other) is int or type(other) is ExactInteger:
        other = constant(f._ring, int(other))
    if type(other) is type(f) and other._ring is f._ring:
        result: Any = operation(other, f) if reflected else operation(f, other)
        return cast(T, marked(result, f, other) if f._has_floats or other._has_floats else result)
    if pair := meet(f, other):
        return marked(operation(pair[1], pair[0]) if reflected else operation(*pair), f, other)
    if type(other).__name__ != "ndarray":
        return cast(T, NotImplemented)
    result = other.astype(object)
    for position, entry in enumerate(other.flat):
        first, second = with_argument(f, entry)
        result.flat[position] = marked(
            operation(second, first) if reflected else operation(first, second), f, entry
        )
    return cast(T, result)
