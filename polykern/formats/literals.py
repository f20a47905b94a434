"""Products of 0/1 variables and their negations, multiplied out."""

from __future__ import annotations

from collections.abc import Iterable

from polykern.core.limits import require
from polykern.core.model import Monomial
from polykern.core.numbers import Number

#: A product with at most this many negations grows by a small factor only, and is not counted.
FEW = 3


class Products:
    """Multiplies out the products of one file, within the limit on terms."""

    def __init__(self) -> None:
        self._spent = 0

    def __call__(
        self, value: Number, plain: Iterable[str], negated: Iterable[str]
    ) -> list[tuple[Monomial, Number]]:
        """Return the terms of ``value``, times each plain x, times 1 - x for each negated x.

        >>> Products()(5, ["y"], ["x"])
        [((('y', 1),), 5), ((('x', 1), ('y', 1)), -5)]
        """
        ones, zeros = set(plain), set(negated)
        if ones & zeros:
            return []
        if len(zeros) > FEW:
            bulk = (
                1
                + (len(ones) + len(zeros)) // 32
                + (value.numerator * value.denominator).bit_length() // 1024
            )
            self._spent += bulk << min(len(zeros), 100)
            require(
                "terms", self._spent, f"multiplying out products such as this, of {len(zeros)} negations,"
            )
        keys: list[tuple[Monomial, bool]] = [(tuple([(name, 1) for name in sorted(ones)]), False)]
        for name in sorted(zeros):
            factor = (name, 1)
            keys += [(tuple(sorted((*key, factor))), not odd) for key, odd in keys]
        opposite = -value
        return [(key, opposite if odd else value) for key, odd in keys]
