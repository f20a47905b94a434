"""A polynomial in one variable as the start of a power series."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError, InputError
from polykern.core.exact import exact
from polykern.core.limits import require
from polykern.core.numbers import shorten, to_integer
from polykern.rings.polynomials.univariate import only_name, power_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def truncate(f: Polynomial, *arguments: Any) -> Polynomial:
    """Keep the terms of degree below n: ``f.truncate(n)``, or ``f.truncate(x, n)`` in several variables."""
    *variable, bound = arguments
    name = f._ring._name_of(*variable) if variable else only_name("truncate", f)
    n = to_integer(bound, "the degree")
    return f._ring._from_terms(
        {key: value for key, value in f._terms().items() if dict(key).get(name, 0) < n}
    )


def shift(f: Polynomial, n: Any) -> Polynomial:
    """Multiply by the n-th power of the variable; for a negative n, terms of too low a degree are dropped."""
    name, step = only_name("shift", f), to_integer(n, "a shift")
    require("exponent", f.degree() + step, "the degree")
    pairs = ((dict(key).get(name, 0) + step, value) for key, value in f._terms().items())
    return f._ring._from_terms(
        {power_of(name, exponent): value for exponent, value in pairs if exponent >= 0}
    )


def valuation(f: Polynomial, p: Any = None) -> int | float:
    """Count how often the variable, or another polynomial, divides this one; ``math.inf`` for zero."""
    if not f:
        return math.inf
    if p is None:
        name = only_name("valuation", f)
        return exact(min(dict(key).get(name, 0) for key in f._terms()))
    if f._ring(p).is_unit():
        raise InputError("a unit divides every polynomial without end")
    count = 0
    while not (pair := f.quo_rem(p))[1]:
        f, count = pair[0], count + 1
    return exact(count)


def padded_list(f: Polynomial, n: Any = None) -> list[Any]:
    """List the first n coefficients, the constant first, with zeros past the degree."""
    count = f.degree() + 1 if n is None else to_integer(n, "the length", 0)
    require("exponent", count - 1, "the degree")
    return (f.list() + [f.base_ring().zero()] * count)[:count]


def multiplication_trunc(f: Polynomial, other: Any, n: Any) -> Polynomial:
    """Return the terms of degree below n of a product."""
    return truncate(truncate(f, n) * other, n)


def power_trunc(f: Polynomial, exponent: Any, n: Any) -> Polynomial:
    """Return the terms of degree below n of a power."""
    result = truncate(f._ring.one(), n)
    for bit in f"{to_integer(exponent, 'an exponent', 0):b}":
        result = multiplication_trunc(result * result, f if bit == "1" else 1, n)
    return result


def inverse_series_trunc(f: Polynomial, n: Any) -> Polynomial:
    """Return the g of degree below n with f g = 1 up to that degree, by Newton's iteration.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x"]("1 - x - x^2").inverse_series_trunc(6)
    8*x^5 + 5*x^4 + 3*x^3 + 2*x^2 + x + 1
    """
    wanted, x = to_integer(n, "the precision", 1), only_name("inverse_series_trunc", f)
    require("exponent", wanted, "the precision")
    inverse, known = inverse_of_unit(f._ring(f.constant_coefficient())), 1
    while known < wanted:
        known = min(2 * known, wanted)
        inverse = truncate(inverse * (2 - truncate(f, x, known) * inverse), x, known)
    return inverse


def inverse_of_unit(f: Polynomial) -> Polynomial:
    """Return the inverse in the same ring, or raise ``ZeroDivisionError``."""
    if not f.is_unit():
        raise DivisionError(f"{shorten(repr(f))} is no unit of its ring")
    # What is not constant is nilpotent, so that this iteration ends.
    inverse = f._ring(1 / f.constant_coefficient())
    while error := 1 - f * inverse:
        inverse += inverse * error
    return inverse


def revert_series(f: Polynomial, n: Any) -> Polynomial:
    """Return the g of degree below n with f(g) = x up to that degree."""
    if f.constant_coefficient():
        raise InputError("only a series without a constant term can be reverted")
    x = f._ring._named(only_name("revert_series", f))
    slope, found = inverse_of_unit(f._ring(f.monomial_coefficient(x))), f._ring.zero()
    for known in range(2, to_integer(n, "the precision", 1) + 1):
        value = f._ring.zero()
        for coefficient in reversed(padded_list(f, known)):
            value = truncate(value * found + coefficient, x, known)
        found += (x - value) * slope
    return found
