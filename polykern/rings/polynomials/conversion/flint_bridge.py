"""To and from the polynomials of python-flint, with variables matched by name."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import require
from polykern.core.model import Terms, collect, monomial
from polykern.core.numbers import Number, to_number
from polykern.rings.polynomials.univariate import power_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def to_flint(f: Polynomial) -> Any:
    """Return the same polynomial as python-flint's, in all variables of the ring, which converts it back.

    It is an ``fmpq_mpoly``, an ``fmpz_mpoly``, an ``nmod_mpoly`` or, past 64 bits, an ``fmpz_mod_mpoly``.
    """
    ring, flint_type = f._ring, f._ring._base._matrix_type
    if flint_type is None:
        raise InputTypeError(f"python-flint has no polynomials over {ring._base._name}")
    require(
        "polynomial_bytes", 8 * ring.ngens() * f._count(), f"a FLINT polynomial in {ring.ngens()} variables"
    )
    if not all(name.isascii() for name in ring._names):
        raise InputError("python-flint takes only ASCII names for variables")
    context = flint_type.context(ring._names, ring._storage_order)
    return context.from_dict({ring._exponents(key): flint_type.to_flint(c) for key, c in f._terms().items()})


def is_flint_polynomial(value: Any) -> bool:
    kind = type(value)
    return (
        kind.__module__.startswith("flint.")
        and kind.__name__.startswith(("fmp", "nmod"))
        and kind.__name__.endswith("poly")
    )


def terms_of(raw: Any, ring: PolynomialRing) -> Terms:
    """Return the terms of a FLINT polynomial. One in a nameless variable takes that of the ring."""
    is_multivariate = hasattr(raw, "to_dict")
    modulus = int(getattr(raw.context() if is_multivariate else raw, "modulus", int)())
    if modulus and modulus != ring._characteristic:
        raise InputTypeError(
            f"a polynomial modulo {modulus} does not have coefficients in {ring._base._name}"
        )

    def number(value: Any) -> Number:
        return int(value) if modulus else to_number(value)

    require(
        "exponent", int(max(raw.degrees(), default=0) if is_multivariate else raw.degree()), "an exponent"
    )
    if not is_multivariate:
        name = ring._name_or_only(None)
        return collect((power_of(name, n), number(value)) for n, value in enumerate(raw.coeffs()))
    names = raw.context().names()
    if len(set(names)) < len(names):
        raise InputError("the context names two variables alike")
    return collect((monomial(zip(names, map(int, key))), number(value)) for key, value in raw.terms())
