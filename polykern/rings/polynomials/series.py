"""A polynomial in one variable as the start of a power series."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError, InputError
from polykern.core.exact import exact
from polykern.core.numbers import shorten, to_integer
from polykern.rings.polynomials import dense
from polykern.rings.polynomials.coercion import with_argument
from polykern.rings.polynomials.univariate import only_name, power_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def truncate(f: Polynomial, *arguments: Any) -> Polynomial:
    """Keep the terms of degree below n: ``f.truncate(n)``, or ``f.truncate(x, n)`` in several variables."""
    *variable, bound = arguments
    name = f._ring._name_of(*variable) if variable else only_name("truncate", f)
    n = to_integer(bound, "the degree")
    if (raw := dense.packed(f)) is not None:
        return f._ring._from_dense(raw.truncate(min(max(n, 0), len(raw))), f._known_height)
    return f._ring._from_terms(
        {key: value for key, value in f._terms().items() if dict(key).get(name, 0) < n}
    )


def shift(f: Polynomial, n: Any) -> Polynomial:
    """Multiply by the n-th power of the variable; for a negative n, terms of too low a degree are dropped."""
    name, step = only_name("shift", f), to_integer(n, "a shift")
    f._ring._require_degree(f._degree() + step, "the degree")
    if abs(step) < 2**24 and (raw := dense.packed(f)) is not None:
        return f._ring._from_dense(
            raw.left_shift(step) if step >= 0 else raw.right_shift(-step), f._known_height
        )
    pairs = ((dict(key).get(name, 0) + step, value) for key, value in f._terms().items())
    return f._ring._from_terms(
        {power_of(name, exponent): value for exponent, value in pairs if exponent >= 0}
    )


def valuation(f: Polynomial, p: Any = None) -> int | float:
    """Count how often the variable, or another polynomial, divides this one; ``math.inf`` for zero."""
    if not f:
        return math.inf
    if p is None:
        if f._dense is not None:
            return exact(next(n for n in range(len(f._dense)) if f._dense[n] != 0))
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
    count = f._degree() + 1 if n is None else to_integer(n, "the length", 0)
    f._ring._require_degree(count - 1, "the degree")
    return (f.list() + [f.base_ring().zero()] * count)[:count]


def multiplication_trunc(f: Polynomial, other: Any, n: Any) -> Polynomial:
    """Return the terms of degree below n of a product."""
    f, g = with_argument(f, other)
    return _product(f, g, only_name("multiplication_trunc", f, g), max(to_integer(n, "the degree"), 0))


def _product(f: Polynomial, g: Polynomial, name: str, n: int) -> Polynomial:
    f, g = with_argument(truncate(f, name, n), truncate(g, name, n))
    found = dense.multiply(f, g, n) if f._ring._dense_type else None
    return truncate(f * g, name, n) if found is None else found


def doubling(n: int) -> list[int]:
    """List the precisions that Newton's iteration reaches on its way from 1 to n."""
    return [*doubling((n + 1) // 2), n] if n > 1 else []


def power_trunc(f: Polynomial, exponent: Any, n: Any) -> Polynomial:
    """Return the terms of degree below n of a power."""
    result = truncate(f._ring.one(), n)
    for bit in f"{to_integer(exponent, 'an exponent', 0):b}":
        result = multiplication_trunc(multiplication_trunc(result, result, n), f if bit == "1" else 1, n)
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
    f._ring._require_degree(wanted, "the precision")
    inverse = inverse_of_unit(truncate(f, x, 1))
    for known in doubling(wanted):
        inverse = _product(inverse, 2 - _product(f, inverse, x, known), x, known)
    return inverse


def logarithm(f: Polynomial, n: int) -> Polynomial:
    """Return the terms of degree below n of the logarithm of a series that starts with 1."""
    return multiplication_trunc(f.derivative(), inverse_series_trunc(f, n), n - 1).integral()


def composed(f: Polynomial, g: Polynomial, n: int) -> Polynomial:
    """Return f(g) below the degree n, for a g without a constant term, by baby and giant steps."""
    x, values, powers = only_name("a composition", g), f.list()[:n], [g._ring.one()]
    step, found = math.isqrt(len(values)) + 1, g._ring.zero()
    for _ in range(step):
        powers.append(_product(powers[-1], g, x, n))
    for start in reversed(range(0, len(values), step)):
        part = sum(power * value for power, value in zip(powers, values[start : start + step]) if value)
        found = _product(found, powers[-1], x, n) + part
    return found


def inverse_of_unit(f: Polynomial) -> Polynomial:
    """Return the inverse in the same ring, or raise ``ZeroDivisionError``."""
    if not f.is_unit():
        raise DivisionError(f"{shorten(repr(f))} is no unit of its ring")
    # What is not constant is nilpotent, so that this iteration ends.
    inverse = 1 // f._ring(f.constant_coefficient())
    while error := 1 - f * inverse:
        inverse += inverse * error
    return inverse


def revert_series(f: Polynomial, n: Any) -> Polynomial:
    """Return the g of degree below n with f(g) = x up to that degree."""
    if f.constant_coefficient():
        raise InputError("only a series without a constant term can be reverted")
    x = f._ring._named(name := only_name("revert_series", f))
    found = x * inverse_of_unit(f._ring(f.monomial_coefficient(x)))
    for known in doubling(wanted := to_integer(n, "the precision", 1)):
        slope = composed(f.derivative(name), found, known)
        inverse = inverse_of_unit(slope) if slope.is_constant() else inverse_series_trunc(slope, known)
        found -= _product(composed(f, found, known) - x, inverse, name, known)
    return truncate(found, name, wanted)
