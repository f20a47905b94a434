"""Arithmetic and factors of the dictionaries in which ``groebner`` holds polynomials."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from polykern.rings.base.flint_types import INTEGER, FlintType
from polykern.rings.ideals.groebner.packing import Dense
from polykern.rings.polynomials import kronecker
from polykern.rings.polynomials.frame import Frame
from polykern.rings.polynomials.orders import TermOrder


class Space:
    """A number of variables over the rationals or a prime field. A polynomial counts up to a factor."""

    def __init__(self, count: int, field: FlintType) -> None:
        self.count, self.field, self.order = count, field, TermOrder("degrevlex", count)
        names = [f"x{position}" for position in range(count)]
        self._frame = Frame(names, "degrevlex", field if field.characteristic else INTEGER)
        self.one: Dense = {(0,) * count: 1}

    def variable(self, position: int) -> Dense:
        return {tuple(int(at == position) for at in range(self.count)): 1}

    def raw(self, f: Dense) -> Any:
        """Return FLINT's polynomial."""
        return self._frame.context.from_dict(f)

    def dense(self, raw: Any) -> Dense:
        """Return the dictionary, with the leading term first."""
        values = map(int, raw.coeffs()) if self.field.characteristic else raw.coeffs()
        return dict(zip([tuple(map(int, key)) for key in raw.monoms()], values))

    def product(self, factors: Iterable[Dense]) -> Dense:
        return self.dense(math.prod(map(self.raw, factors), start=self.raw(self.one)))

    def are_proportional(self, f: Dense, g: Dense) -> bool:
        if f.keys() != g.keys():
            return False
        some, prime = next(iter(f)), self.field.characteristic
        differences = (f[key] * g[some] - g[key] * f[some] for key in f)
        return not any(value % prime if prime else value for value in differences)

    def substituted(self, f: Dense, last: Dense) -> Dense:
        """Put a polynomial in the place of the one further variable that f has."""
        parts: dict[int, Dense] = {}
        for key, value in f.items():
            parts.setdefault(key[-1], {})[key[:-1]] = value
        raw = self.raw(last)
        return self.dense(sum(self.raw(part) * raw**power for power, part in parts.items()))

    def factors(self, f: Dense) -> list[tuple[Dense, int]]:
        """List the irreducible factors with their multiplicities, the simplest first."""
        raw = self.raw(f)
        try:
            found = raw.factor()[1]
        except OverflowError:
            found = kronecker.factors(raw, self._frame)
        if len(found) == 1 == found[0][1]:
            return [(f, 1)]
        found.sort(key=lambda pair: (pair[0].total_degree(), len(pair[0])))
        return [(self.dense(factor), int(count)) for factor, count in found]


def permuted(f: Dense, positions: Sequence[int]) -> Dense:
    """Return f with the variables at these positions as its first, second and so on."""
    return {tuple([key[at] for at in positions]): value for key, value in f.items()}


def widened(f: Dense, *exponents: int) -> Dense:
    """Return f times a monomial in further variables."""
    return {(*key, *exponents): value for key, value in f.items()}


def homogenized(f: Dense) -> Dense:
    """Return f made homogeneous by one further variable."""
    degree = max(map(sum, f))
    return {(*key, degree - sum(key)): value for key, value in f.items()}
