"""Derivatives and antiderivatives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError
from polykern.core.model import Terms, monomial
from polykern.core.numbers import as_number, to_integer
from polykern.rings.base.base_rings import QQ
from polykern.rings.polynomials.coercion import is_polynomial, moved
from polykern.rings.polynomials.dense import packed
from polykern.rings.polynomials.frame import fits, require_size
from polykern.rings.polynomials.names import name_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def derivative_orders(ring: PolynomialRing, arguments: Sequence[Any]) -> list[tuple[str, int]]:
    """Read variables, each perhaps followed by a count, as ``(name, order)`` pairs."""
    orders: list[tuple[str, int]] = []
    if len(arguments) == 1 and isinstance(arguments[0], list):
        arguments = arguments[0]
    for argument in arguments or (None,):
        if is_polynomial(argument) or as_number(argument) is None:
            parameters = ring._base._variables
            is_parameter = parameters and argument is not None and name_of(argument) in parameters
            orders.append((name_of(argument) if is_parameter else ring._name_or_only(argument), 1))
        else:
            name = orders.pop()[0] if orders else ring._name_or_only(None)
            orders.append((name, to_integer(argument, "the order of a derivative", 0)))
    return orders


def derivative(f: Polynomial, *arguments: Any) -> Polynomial:
    """Differentiate by variables, each followed by a count if more than once.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> (x**3 * y**2).derivative(x, 2, y), (x * y).integral(x)
    (12*x*y, 1/2*x^2*y)
    """
    ring, orders = f._ring, derivative_orders(f._ring, arguments)
    for name, count in [order for order in orders if order[0] not in ring._index]:
        orders.remove((name, count))
        f = ring._from_pairs((key, value.derivative(name, count)) for key, value in f._terms().items())  # type: ignore[union-attr]
    top, steps = f._degree(), sum(count for _, count in orders)
    if steps > top:
        return ring.zero()
    raw, growth = packed(f), steps * top.bit_length()
    count = f._count() if raw is None else top
    if not ring._characteristic and not fits(count, f._height() + growth, 0):
        require_size(count, f._height(tight=True) + growth, 0, "a derivative")
    if raw is not None:
        for _ in range(steps):
            raw = raw.derivative()
        return ring._from_dense(raw)
    frame = ring._frame
    if frame is None:
        terms = f._terms()
        for name, count in orders:
            terms = {
                monomial([*key, (name, -count)]): value * factor
                for key, value in terms.items()
                if (factor := math.perm(dict(key).get(name, 0), count))
            }
        return ring._from_pairs(terms.items())
    raw = f._in(frame)
    for name, count in orders:
        for _ in range(count):
            raw = raw.derivative(frame.index[name])
    return ring._from_raw(frame, raw)


def gradient(f: Polynomial) -> list[Polynomial]:
    """List the derivatives by each variable of the ring."""
    slopes: dict[str, Terms] = {name: {} for name in f._ring.variable_names()}
    for key, value in f._terms().items():
        for name, exponent in key:
            slopes[name][monomial([*key, (name, -1)])] = value * exponent
    return [f._ring._from_pairs(terms.items()) for terms in slopes.values()]


def integral(f: Polynomial, variable: Any = None) -> Polynomial:
    """Return the antiderivative with constant 0, over a field."""
    name = f._ring._name_or_only(variable)
    prime = f._ring._characteristic
    if prime and any((dict(key).get(name, 0) + 1) % prime == 0 for key in f._terms()):
        raise DivisionError(f"there is no antiderivative over {f._ring._base._name}: it would divide by zero")
    ring = f._ring if prime else f._ring.change_ring(f._ring._base._common(QQ))
    if ring._base is QQ and f._dense is not None and fits(f._degree(), f._height() + 2 * f._degree(), 8):
        return ring._from_dense(packed(moved(f, ring)).integral())
    return ring._from_pairs(
        (monomial([*key, (name, 1)]), value * Fraction(1, dict(key).get(name, 0) + 1))
        for key, value in f._terms().items()
    )
