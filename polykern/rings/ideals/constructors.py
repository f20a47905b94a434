"""Making ideals: from polynomials alone, and the two families that are the usual benchmarks."""

from __future__ import annotations

import math
from typing import Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import to_integer
from polykern.rings.base.residues import Zmod
from polykern.rings.ideals.ideal import Ideal, listed
from polykern.rings.ideals.quotient_ring import QuotientElement, QuotientRing
from polykern.rings.polynomials.polynomial import Polynomial
from polykern.rings.polynomials.ring import PolynomialRing


def ideal(*generators: Any) -> Any:
    """Return the ideal of polynomials, given one by one or as a list, perhaps after their ring.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> ideal(x**2 - 1, x*y - 2).variety()
    [{x: -1, y: -2}, {x: 1, y: 2}]
    """
    if generators and isinstance(generators[0], PolynomialRing):
        return Ideal(*generators)
    given = listed(generators)
    quotient = next((f.parent() for f in given if isinstance(f, QuotientElement)), None)
    return Ideal(given) if quotient is None else quotient.ideal(given)


def _first_variables(ring: PolynomialRing, n: Any) -> tuple[Polynomial, ...]:
    if not isinstance(ring, PolynomialRing):
        raise InputTypeError(f"expected a PolynomialRing, not {type(ring).__name__}")
    count = to_integer(ring.ngens() if n is None else n, "the number of variables", 1)
    if count > ring.ngens():
        raise InputError(f"the ring has {ring.ngens()} variables, not {count}")
    return ring.gens()[:count]


def _ideal(ring: PolynomialRing, generators: list[Polynomial], homog: bool) -> Ideal:
    return ring.ideal([f.homogenize(ring.ngens() - 1) for f in generators] if homog else generators)


def Cyclic(R: PolynomialRing, n: int | None = None, homog: bool = False) -> Ideal:
    """Return the ideal of the cyclic n-th roots, in the first n variables; by default in all.

    With ``homog``, the ring's last variable makes the generators homogeneous.

    Examples
    --------
    >>> from polykern import QQ
    >>> Cyclic(QQ["a,b,c"]).gens()
    [a + b + c, a*b + a*c + b*c, a*b*c - 1]
    """
    x = _first_variables(R, n)
    sums = [R.sum(math.prod((x + x)[at : at + k]) for at in range(len(x))) for k in range(1, len(x))]
    return _ideal(R, [*sums, math.prod(x, start=R.one()) - 1], homog)


def Katsura(R: PolynomialRing, n: int | None = None, homog: bool = False) -> Ideal:
    """Return Katsura's system in the first n variables, by default in all. It has 2^(n-1) solutions.

    With ``homog``, the ring's last variable makes the generators homogeneous.

    Examples
    --------
    >>> from polykern import QQ
    >>> Katsura(QQ["a,b"]).gens()
    [a + 2*b - 1, a^2 + 2*b^2 - a]
    """
    x = _first_variables(R, n)
    u = {k: x[abs(k)] for k in range(1 - len(x), len(x))}
    squares = [R.sum(u[k] * u[m - k] for k in u if m - k in u) - u[m] for m in range(len(x) - 1)]
    return _ideal(R, [R.sum(u.values()) - 1, *squares], homog)


def FieldIdeal(R: PolynomialRing) -> Ideal:
    """Return the ideal of the x^q - x, which keeps the solutions in the finite base field of q elements."""
    if not R.base_ring().is_finite():
        raise InputTypeError(f"FieldIdeal needs a finite field, not {R.base_ring()._name}")
    return R.ideal([x ** R.base_ring().cardinality() - x for x in R.gens()])


def BooleanPolynomialRing(*arguments: Any, names: Any = None, order: str = "lex") -> QuotientRing:
    """Return the polynomials over ``GF(2)`` modulo the x^2 - x, in variables named as for any ring.

    Examples
    --------
    >>> B = BooleanPolynomialRing("a,b")
    >>> a, b = B.gens()
    >>> (a + b)**2 * a, B.ideal(a*b + a + 1).variety()
    (a*b + a, [{a: 1, b: 0}])
    """
    ring = PolynomialRing(Zmod(2), *arguments, names=names, order=order)
    return ring.quotient(FieldIdeal(ring), ring.variable_names())


def quotient_ring(ring: PolynomialRing, ideal: Any, names: Any = None) -> QuotientRing:
    """Return a polynomial ring modulo an ideal, as ``ring.quotient(ideal, names)`` does."""
    if not isinstance(ring, PolynomialRing):
        raise InputTypeError(
            "QuotientRing is supported for a polynomial ring; the integers modulo n are Zmod(n)"
        )
    return ring.quotient(ideal, names)
