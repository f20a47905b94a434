"""FLINT contexts over a few named variables, and the size checks that keep FLINT from aborting."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Sequence
from typing import Any

from polykern.core.limits import current, require, require_bits
from polykern.core.model import Terms
from polykern.core.numbers import Number, common_denominator
from polykern.core.rationals import from_fmpq
from polykern.rings.base.flint_types import INTEGER, FlintType

#: FLINT stores an exponent for every variable in every term. Past this many, sparse terms are cheaper.
NARROW = 64
#: What a sparse term takes, without its factors and the digits of its coefficient.
SPARSE_TERM_BYTES = 200
#: FLINT's dense methods need about this many times the size of their result.
WORKSPACE = 10


class Frame:
    """Named variables in ring order, with the FLINT context that stands for them."""

    def __init__(self, names: Sequence[str], order: str, flint_type: FlintType) -> None:
        self.flint_type = flint_type
        self.names = tuple(names)
        self.index = {name: position for position, name in enumerate(names)}
        self._shape = (("x", max(len(names), 1)), order)
        self.order = order
        self.modulus_bits = flint_type.characteristic.bit_length()
        self.term_bytes = 24 + len(names)
        self.context = flint_type.context(*self._shape)

    @functools.cached_property
    def generators(self) -> tuple[Any, ...]:
        """The variables as FLINT polynomials."""
        return tuple(self.context.gens())

    def coefficient_bits(self, bound: int) -> int:
        """Tighten a bound on coefficients: modulo a prime they do not grow."""
        return self.modulus_bits or bound

    def constant(self, number: Number) -> Any:
        """Return a number as a FLINT polynomial."""
        return self.context.constant(self.flint_type.to_flint(number))

    def raw(self, terms: Terms) -> Any:
        """Return sparse terms as a FLINT polynomial."""
        width = self._shape[0][1]
        require("polynomial_bytes", 8 * width * len(terms), f"a FLINT polynomial in {width} variables")
        if any(type(value) is not int for value in terms.values()):
            require_room(terms.values(), "a polynomial")
        dense = {}
        for key, value in terms.items():
            exponents = [0] * width
            for name, exponent in key:
                exponents[self.index[name]] = exponent
            dense[tuple(exponents)] = self.flint_type.to_flint(value)
        return self.context.from_dict(dense)

    def terms(self, raw: Any) -> Terms:
        """Return a FLINT polynomial as sparse terms."""
        if len(raw) > 1000:
            each = SPARSE_TERM_BYTES + 8 * min(len(self.names), int(raw.total_degree()))
            require("polynomial_bytes", each * len(raw), "the list of a polynomial's terms")
        order = sorted(self.index.items())
        # Equal factors are stored once, and no list of all dense exponents is made.
        shared: dict[tuple[str, int], tuple[str, int]] = {}
        terms: Terms = {}
        for position, value in enumerate(raw.coeffs()):
            exponents = raw.monomial(position)
            factors = [(name, int(exponents[at])) for name, at in order if exponents[at]]
            terms[tuple(map(shared.setdefault, factors, factors))] = self.flint_type.from_flint(value)
        return terms

    def to_integer(self, raw: Any) -> Any:
        """Return an ``fmpq_mpoly``, its denominators cleared, as an ``fmpz_mpoly``."""
        factor = common_denominator(map(from_fmpq, raw.coeffs()))
        return INTEGER.context(*self._shape).from_dict(
            {key: (value * factor).p for key, value in raw.terms()}
        )

    def from_integer(self, raw: Any) -> Any:
        """Return an ``fmpz_mpoly`` as an ``fmpq_mpoly``."""
        return self.context.from_dict(raw.to_dict())


def _denominator_bits(values: Collection[Any]) -> int:
    common = 1
    for denominator in {int(value.denominator) for value in values}:
        common = math.lcm(common, denominator)
        require_bits(common.bit_length(), "the common denominator of a polynomial")
    return (common - 1).bit_length()


def height(values: Collection[Any]) -> int:
    """Bound the bits of the coefficients (FLINT's or ours) over their common denominator, and of that."""
    return int(max((value.numerator.bit_length() for value in values), default=0) + _denominator_bits(values))


def require_room(values: Collection[Any], what: str) -> None:
    """Refuse coefficients that are too large over one denominator, which is how FLINT holds them."""
    bits = sum(value.numerator.bit_length() for value in values) + len(values) * _denominator_bits(values)
    require("polynomial_bytes", bits // 8, f"the size of {what}")


def dense_count(degrees: Sequence[int], total_degree: int) -> int:
    """Bound the number of terms of a polynomial with these degrees in each variable and in all."""
    used = [int(degree) for degree in degrees if degree > 0]
    return min(math.prod(degree + 1 for degree in used), math.comb(len(used) + int(total_degree), len(used)))


def fits(count: int, bits: int, term_bytes: int) -> bool:
    """Tell whether :func:`require_size` is sure to pass."""
    allowed = current()
    return bits <= 3 * allowed.digits and count * (bits // 8 + term_bytes) <= allowed.polynomial_bytes


def require_size(count: int, bits: int, term_bytes: int, what: str) -> None:
    """Refuse to build ``count`` terms with coefficients of ``bits`` binary digits, if past the limits."""
    require_bits(bits, f"a coefficient of {what}")
    require("polynomial_bytes", count * (bits // 8 + term_bytes), f"the size of {what}")
