"""The FLINT types that hold polynomials. Each base ring names one, and frames ask it for the rest."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import flint

from polykern.core.numbers import Number
from polykern.core.rationals import from_fmpq, to_fmpq


class FlintType(NamedTuple):
    """A kind of FLINT polynomial, and the conversions of its coefficients."""

    #: Takes FLINT's description of the variables, and the name of a term order.
    context: Callable[[tuple[str, int], str], Any]
    to_flint: Callable[[Number], Any]
    from_flint: Callable[[Any], Number]


#: ``fmpq_mpoly``. ``ZZ`` uses it too, so that a polynomial moves to ``QQ`` without a copy.
RATIONAL = FlintType(flint.fmpq_mpoly_ctx.get, to_fmpq, from_fmpq)
