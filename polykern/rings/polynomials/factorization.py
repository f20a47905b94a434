"""The result of factoring a polynomial."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import flint

from polykern.core.errors import OutOfReachError
from polykern.rings.base.missing import SageObject
from polykern.rings.base.notation import is_sum, latex_of

_FACTORED_BITS = 200


def prime_factors(number: int, what: str | None) -> list[tuple[int, int]]:
    """Factor a positive integer, unless ``what`` names it and a large composite part would take too long."""
    counts: dict[int, int] = {}
    for part, count in flint.fmpz(number).factor_smooth(32):
        prime = part.is_prime()
        if what and part.bit_length() > _FACTORED_BITS and not prime:
            raise OutOfReachError(
                f"{what} is too hard to split into primes: {part.bit_length()} bits are left"
            )
        for factor, inner in [(part, 1)] if prime else part.factor():
            counts[int(factor)] = counts.get(int(factor), 0) + int(count * inner)
    return sorted(counts.items())


class Factorization(Sequence[tuple[Any, int]], SageObject):
    """A sequence of ``(factor, multiplicity)`` pairs, and a unit.

    Examples
    --------
    >>> from polykern import QQ
    >>> factors = QQ["x"]("3*x^2 + 6*x + 3").factor()
    >>> list(factors), factors.unit(), factors.expand()
    ([(x + 1, 2)], 3, 3*x^2 + 6*x + 3)
    """

    def __init__(self, unit: Any, factors: Sequence[tuple[Any, int]]) -> None:
        self._unit, self._factors = unit, list(factors)

    def unit(self) -> Any:
        """Return the number in front."""
        return self._unit.constant_coefficient() if hasattr(self._unit, "lc") else self._unit

    def expand(self) -> Any:
        """Multiply out, to the polynomial that was factored."""
        return math.prod((factor**count for factor, count in self._factors), start=self._unit)

    value = prod = expand

    def __getitem__(self, position: Any) -> Any:
        return self._factors[position]

    def __len__(self) -> int:
        return len(self._factors)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Factorization):
            return NotImplemented
        return self.unit() == other.unit() and dict(self._factors) == dict(other._factors)

    def __hash__(self) -> int:
        return hash((self._unit, frozenset(self._factors)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Factorization, (self._unit, self._factors)

    def __repr__(self) -> str:
        if not self._factors:
            return str(self._unit)
        alone = self.unit() == 1 and [count for _, count in self._factors] == [1]
        parts = (
            [] if self.unit() == 1 else [f"({self._unit})" if hasattr(self._unit, "lc") else f"{self._unit}"]
        )
        for factor, count in self._factors:
            body = f"{factor}" if alone or not is_sum(f"{factor}") else f"({factor})"
            parts.append(f"{body}^{count}" if count != 1 else body)
        return " * ".join(parts)

    def _repr_latex_(self) -> str:
        parts = [] if self.unit() == 1 and self._factors else [latex_of(self._unit)]
        for factor, count in self._factors:
            body = rf"\left({latex_of(factor)}\right)" if is_sum(f"{factor}") else latex_of(factor)
            parts.append(f"{body}^{{{count}}}" if count != 1 else body)
        return "$" + r" \cdot ".join(parts) + "$"
