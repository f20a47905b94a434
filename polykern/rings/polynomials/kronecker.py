"""Factoring modulo a prime past 2^63, where python-flint 0.9 overflows as it sorts factors of one shape.

Kronecker's substitution turns the polynomial into one in a single variable. That is factored by FLINT, and
the fewest of its factors whose product stands for a divisor give an irreducible one.
"""

from __future__ import annotations

import itertools
import math
import operator
import random
from collections.abc import Iterator
from typing import Any

from polykern.core.errors import OutOfReachError
from polykern.rings.polynomials.frame import Frame

_MOST_DEGREE, _MOST_TRIALS = 5000, 100_000


def _irreducible_factors(f: Any, frame: Frame) -> Iterator[Any]:
    radices = [int(degree) + 1 for degree in f.degrees()]
    *places, length = itertools.accumulate(radices, operator.mul, initial=1)
    refusal = OutOfReachError("the polynomial is too large to factor modulo a prime past 2^63")
    if length > _MOST_DEGREE:
        raise refusal
    coefficients = [0] * length
    for exponents, value in f.terms():
        coefficients[sum(map(operator.mul, exponents, places))] = int(value)
    parts = [
        part for part, count in frame.flint_type.univariate(coefficients).factor()[1] for _ in range(count)
    ]

    def preimage(image: Any) -> Any:
        digits = (
            tuple(n // place % radix for place, radix in zip(places, radices)) for n in itertools.count()
        )
        return frame.context.from_dict(dict(zip(digits, map(int, image.coeffs()))))

    size = 1
    while 2 * size <= len(parts):
        if math.comb(len(parts), size) > _MOST_TRIALS:
            raise refusal
        for chosen in itertools.combinations(range(len(parts)), size):
            candidate = preimage(math.prod(parts[at] for at in chosen))
            if candidate.total_degree() < f.total_degree() and not f % candidate:
                yield candidate
                f, parts = f / candidate, [part for at, part in enumerate(parts) if at not in chosen]
                break
        else:
            size += 1
    yield f


def factors(raw: Any, frame: Frame) -> list[tuple[Any, int]]:
    """List the irreducible factors of a FLINT polynomial, with their multiplicities."""
    # After a shift of the variables, the image of a factor splits no further than a random polynomial does.
    source = random.Random(0)
    shifts = [(x, source.getrandbits(62)) for x in frame.generators]
    return [
        (factor.compose(*(x - shift for x, shift in shifts)), count)
        for part, count in raw.factor_squarefree()[1]
        for factor in _irreducible_factors(part.compose(*(x + shift for x, shift in shifts)), frame)
    ]
