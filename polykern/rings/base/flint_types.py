"""The FLINT types that hold polynomials and matrices. Each base ring names one, and is asked for the rest."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import flint

from polykern.core.errors import DivisionError
from polykern.core.numbers import Number, format_number, shorten
from polykern.core.rationals import from_fmpq


class FlintType(NamedTuple):
    """FLINT's polynomials and matrices over one ring, and the conversions of their coefficients."""

    #: Takes FLINT's description of the variables, and the name of a term order.
    context: Callable[[tuple[Any, ...], str], Any]
    #: Takes the coefficients of a polynomial in one variable, the constant first.
    univariate: Callable[[list[Any]], Any]
    #: Takes the numbers of rows and of columns, and the entries row by row.
    matrix: Callable[[int, int, list[Any]], Any]
    to_flint: Callable[[Number], Any]
    from_flint: Callable[[Any], Number]
    characteristic: int = 0


class Domain(NamedTuple):
    """What stands in for a FLINT type in Gröbner bases: a field itself, or a ring whose fractions it is."""

    #: Takes elements of the field, and lists them times one factor that puts all into the domain.
    cleared: Callable[[Any], list[Any]]
    #: Takes a value of the domain back to the field.
    element: Callable[[Any], Any]
    #: Whether the values are FLINT's polynomials, with a gcd and exact division.
    has_gcd: bool = False


def _rational(value: Number) -> Any:
    """FLINT takes an ``int`` as it is, and faster than it makes a rational."""
    return value if type(value) is int else flint.fmpq(*value.as_integer_ratio())


#: The polynomials of ``ZZ`` are held as these too, so that they move to ``QQ`` without a copy.
RATIONAL = FlintType(flint.fmpq_mpoly_ctx.get, flint.fmpq_poly, flint.fmpq_mat, _rational, from_fmpq)
#: For the algorithms that are free of fractions.
INTEGER = FlintType(flint.fmpz_mpoly_ctx.get, flint.fmpz_poly, flint.fmpz_mat, int, int)


def residue(value: Number, prime: int) -> int:
    """Return the integer from 0 to ``prime - 1`` that a number stands for modulo a prime."""
    if type(value) is int:
        return value % prime
    if value.denominator % prime == 0:
        raise DivisionError(f"{shorten(format_number(value))} divides by zero in GF({prime})")
    return value.numerator * pow(value.denominator, -1, prime) % prime


@functools.lru_cache(maxsize=64)
def modular(prime: int) -> FlintType:
    """Return the types modulo a prime; FLINT has faster ones for a prime that fits a machine word."""
    to_flint = functools.partial(residue, prime=prime)
    if prime.bit_length() <= 64:
        return FlintType(
            lambda names, order: flint.nmod_mpoly_ctx.get(names, ordering=order, modulus=prime),
            lambda coefficients: flint.nmod_poly(coefficients, prime),
            lambda rows, columns, entries: flint.nmod_mat(rows, columns, entries, prime),
            to_flint,
            int,
            prime,
        )
    numbers = flint.fmpz_mod_ctx(prime)
    return FlintType(
        lambda names, order: flint.fmpz_mod_mpoly_ctx.get(names, ordering=order, modulus=prime),
        flint.fmpz_mod_poly_ctx(numbers),
        lambda rows, columns, entries: flint.fmpz_mod_mat(rows, columns, entries, numbers),
        to_flint,
        int,
        prime,
    )
