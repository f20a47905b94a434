"""Particular polynomials of a ring in one variable: cyclotomic, irreducible, or all."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import require
from polykern.core.numbers import to_integer
from polykern.rings.base.finite_fields import GF

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def cyclotomic_polynomial(ring: PolynomialRing, n: Any) -> Polynomial:
    """Return the polynomial whose roots are the roots of unity of order n."""
    order = to_integer(n, "the order of a root of unity", 1)
    require("exponent", order, "the order of a root of unity")
    return ring(flint.fmpz_poly.cyclotomic(order))


def polynomials(ring: PolynomialRing, of_degree: Any = None, max_degree: Any = None) -> Iterator[Polynomial]:
    """Yield all polynomials over a finite ring, of one degree or up to one."""
    yield from [ring.zero()] if of_degree is None else []
    for degree in _degrees(of_degree, max_degree):
        yield from (f for lead in filter(None, ring._base) for f in _with_lead(ring, degree, [lead]))


def monics(ring: PolynomialRing, of_degree: Any = None, max_degree: Any = None) -> Iterator[Polynomial]:
    """Yield all monic polynomials over a finite ring, of one degree or up to one."""
    return (f for degree in _degrees(of_degree, max_degree) for f in _with_lead(ring, degree, [1]))


def _degrees(of_degree: Any, max_degree: Any) -> Iterable[int]:
    if (of_degree is None) == (max_degree is None):
        raise InputError("give either of_degree or max_degree")
    return (
        range(to_integer(max_degree, "a degree") + 1)
        if of_degree is None
        else [to_integer(of_degree, "a degree", 0)]
    )


def _with_lead(ring: PolynomialRing, count: int, top: list[Any]) -> Iterator[Polynomial]:
    """Yield the polynomials with these highest coefficients and so many more; the constant runs fastest."""
    require("terms", int(ring._base.cardinality()) if ring._base.is_finite() else 0, "the number of elements")
    return (ring([*lower[::-1], *top]) for lower in itertools.product(ring._base, repeat=count))


def irreducible_element(ring: PolynomialRing, n: Any, algorithm: str | None = None) -> Polynomial:
    """Return a monic irreducible polynomial of degree n over a finite field, the same on every run.

    By default it is the modulus of ``GF(p**n)``, over a prime field. The ``algorithm`` may be ``"random"``,
    ``"first_lexicographic"``, or ``"primitive"`` for one whose root generates the units of its field.
    """
    base, degree, source = ring._base, to_integer(n, "a degree", 1), random.Random(0)
    if not (base._is_field and base.is_finite()):
        raise InputTypeError(f"irreducible_element needs a finite field, not {base._name}")
    if algorithm not in (None, "random", "first_lexicographic", "primitive"):
        raise InputError(f"the algorithm {algorithm!r} of irreducible_element is not supported")
    if algorithm is None and base._flint_type and degree > 1:
        return ring(GF((base._characteristic, degree)).modulus().list())
    drawn = (ring([*(base._random(source) for _ in range(degree)), 1]) for _ in itertools.count())
    candidates = monics(ring, degree) if algorithm == "first_lexicographic" else drawn
    return next(
        f for f in candidates if (f.is_primitive() if algorithm == "primitive" else f.is_irreducible())
    )
