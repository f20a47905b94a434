"""Numbers to and from FLINT's rationals."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import flint

from polykern.core.numbers import Number


def to_fmpq(value: Number | None) -> Any:
    """Return a number as FLINT's rational; ``None`` stays."""
    return None if value is None else flint.fmpq(value.numerator, value.denominator)


def from_fmpq(value: Any) -> Number:
    """Return FLINT's rational as a number."""
    top, bottom = int(value.p), int(value.q)
    return top if bottom == 1 else Fraction(top, bottom)
