"""Factoring over a simple extension, by factoring a norm over the field below (Trager, SYMSAC 1976).

An irreducible factor of the norm that is not repeated there shares exactly one irreducible factor with the
polynomial. Where one is repeated, a variable is shifted and the part that it shares is tried again. The
shifts are random, and decide only how long that takes.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import TYPE_CHECKING

from polykern.core.errors import OutOfReachError
from polykern.rings.polynomials.flattening import flat_ring, lifted, lowered
from polykern.rings.polynomials.substitution import substitute

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial

_MOST_SHIFTS = 40


def norm(f: Polynomial, modulus: Polynomial) -> Polynomial:
    """Return the product of the conjugates of f, up to a number, in the flat ring."""
    flat, names = flat_ring(f._ring)
    (name,) = names.values()
    moved: Polynomial = modulus(flat._named(name))
    return moved.resultant(lifted(f), name)


def _irreducible(
    f: Polynomial, modulus: Polynomial, source: random.Random, tries: int
) -> Iterator[Polynomial]:
    """Yield the irreducible factors of f, each once."""
    ring, variables = f._ring, f.variables()
    if f._degree() == 1:
        yield f
        return
    if tries > _MOST_SHIFTS:
        raise OutOfReachError(f"no shift separates the factors from their conjugates over {ring._base._name}")
    x = source.choice(variables)
    shift = ring(ring._base.gen()) * (source.randint(-tries, tries) or tries)
    if ring._characteristic and tries:
        # A finite field may have too few constants.
        others = [y**n for y in variables if y != x for n in range(1, 1 + tries // 2)]
        shift = ring.sum(ring._base._random(source) * y for y in [ring.one(), *others])
    shifted = substitute(f, {x: x - shift}) if shift else f
    parts = norm(shifted, modulus).factor()
    for part, count in parts:
        is_whole = len(parts) == count == 1
        shared = f if is_whole else substitute(shifted.gcd(lowered(part, ring)), {x: x + shift})
        if count == 1:
            yield shared
        elif ring._characteristic and shared.nvariables() < len(variables):
            yield from (g for g, _ in shared.factor())
        else:
            yield from _irreducible(shared, modulus, source, tries + 1)


def factors(f: Polynomial, modulus: Polynomial) -> list[tuple[Polynomial, int]]:
    """List the irreducible factors over the field that a modulus defines, with multiplicities."""
    found = []
    for g in _irreducible(f, modulus, random.Random(0), 0):
        count = 0
        while not (pair := f.quo_rem(g))[1]:
            f, count = pair[0], count + 1
        found.append((g, count))
    return found
