"""How large a quotient and a remainder can get, so that a small division needs no guard."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

from polykern.rings.polynomials.frame import Frame
from polykern.rings.polynomials.orders import TermOrder, weight_rows

#: A binomial coefficient with both parts above this is past any memory, and is not worked out.
_HOPELESS = 64


class Reach(NamedTuple):
    """What one step of a division, which trades a leading monomial for one of the others, can do."""

    #: There are weights of the variables, up to this one, under which each step loses at least 1.
    weight: int
    #: The most that it adds to the total degree.
    rise: int
    #: The number of different steps.
    steps: int
    #: The bits that it adds to a coefficient.
    growth: int
    #: The number of variables in the divisors.
    variables: int
    #: The number of variables in the frame.
    width: int
    term_bytes: int
    #: The bits of the modulus, or 0.
    modulus_bits: int


@functools.lru_cache(maxsize=256)
def _rows(order: str, count: int) -> list[list[int]]:
    return weight_rows(TermOrder(order, count))


def _heaviest_weight(steps: list[list[int]], rows: list[list[int]]) -> int:
    """Add multiples of the order's rows, from the last to the first, until every step loses weight."""
    decided: list[list[tuple[int, list[int]]]] = [[] for _ in rows]
    for step in steps:
        for row, own in zip(rows, decided):
            if loss := sum(map(operator.mul, row, step)):
                own.append((loss, step))
                break
    weights = [0] * len(rows)
    for row, own in zip(reversed(rows), reversed(decided)):
        if own:
            times = max(0, *(-((sum(map(operator.mul, weights, step)) - 1) // loss) for loss, step in own))
            weights = [weight + times * entry for weight, entry in zip(weights, row)]
    return max(weights)


def reach(frame: Frame, raws: Sequence[Any], heights: int) -> Reach:
    """Describe the division by non-zero FLINT polynomials whose coefficients have ``heights`` bits in sum."""
    steps, used = [], set()
    for raw in raws:
        lead, *others = [list(map(int, key)) for key in raw.monoms()]
        steps += [list(map(operator.sub, lead, key)) for key in others]
        used |= {at for at, degree in enumerate(raw.degrees()) if degree}
    weight = _heaviest_weight(steps, _rows(frame.order, frame.context.nvars()))
    rise = max([0, *(-sum(step) for step in steps)])
    growth = 2 * heights + len(steps).bit_length()
    return Reach(
        weight, rise, len(steps), growth, len(used), len(frame.names), frame.term_bytes, frame.modulus_bits
    )


@functools.lru_cache(maxsize=4096)
def rough_reach(frame: Frame, count: int, degree: int, height: int) -> Reach:
    """Describe the worst division by ``count`` terms of some total degree and bits, without reading them."""
    width = max(len(frame.names), 1)
    # On a step no row of the order differs by more than ``degree``, so powers of ``degree + 1`` outweigh.
    weight, rise = (degree + 1) ** width, degree if frame.order == "lex" else 0
    growth = 2 * height + count.bit_length()
    return Reach(weight, rise, count - 1, growth, width, width, frame.term_bytes, frame.modulus_bits)


def _multisets(kinds: int, most: int) -> int:
    """Count the ways to pick at most so many things of some kinds, with repetition."""
    return math.comb(kinds + most, most) if min(kinds, most) <= _HOPELESS else 4**_HOPELESS


@functools.lru_cache(maxsize=4096)
def division_bytes(divisors: Reach, count: int, degree: int, height: int) -> int:
    """Bound the memory for dividing ``count`` terms of some total degree and bits."""
    depth = divisors.weight * max(degree, 0)
    top = max(degree, 0) + depth * divisors.rise
    # The monomials that can come of one term, and of all.
    reached = min(_multisets(divisors.variables, top), _multisets(divisors.steps, depth))
    total = min(count * reached, _multisets(divisors.width, top))
    bits = divisors.modulus_bits or height + (min(depth, reached) + 1) * divisors.growth
    return 4 * total * (bits // 8 + divisors.term_bytes)
