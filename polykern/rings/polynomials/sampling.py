"""Random numbers and polynomials, the same on every run."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError
from polykern.core.limits import require
from polykern.core.model import Monomial, monomial
from polykern.core.numbers import Number, to_integer

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import BaseRing
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

_shared = random.Random(0)


def set_random_seed(seed: int = 0) -> None:
    """Restart the sequence from which ``random_element`` draws when it is given no seed of its own.

    Every process starts with the seed 0.
    """
    _shared.seed(to_integer(seed, "a seed"))


def generator(seed: Any) -> random.Random:
    """Return the generator for an integer, a ``random.Random``, or ``None`` for the shared one."""
    if seed is None:
        return _shared
    return seed if isinstance(seed, random.Random) else random.Random(to_integer(seed, "a seed"))


def _non_zero(base: BaseRing, source: random.Random) -> Any:
    while not (value := base._random(source)):
        pass
    return value


def _monomial(names: Sequence[str], degree: int, source: random.Random) -> Monomial:
    """Draw uniformly from the monomials of at most some degree: as stars among the bars between names."""
    stars = sorted(source.sample(range(len(names) + degree), degree))
    positions = [star - before for before, star in enumerate(stars)]
    return monomial((names[position], 1) for position in positions if position < len(names))


def polynomial(
    ring: PolynomialRing, degree: Any, terms: Any, source: random.Random, choose_degree: bool
) -> Polynomial:
    """Draw a polynomial, as :meth:`PolynomialRing.random_element` describes."""
    base, names = ring.base_ring(), ring.variable_names()
    if isinstance(degree, tuple | list):
        ends = [to_integer(end, "a degree", -1) for end in degree]
        if len(ends) != 2 or ends[0] > ends[1]:
            raise InputError("a range of degrees must be a pair (low, high)")
        degree = source.randint(*ends)
    degree = to_integer(degree, "the degree", -1)
    require("exponent", degree, "the degree")
    if degree < 0:
        return ring.zero()
    if len(names) == 1 and terms is None:
        return ring([*(base._random(source) for _ in range(degree)), _non_zero(base, source)])
    wanted = (
        5 if terms is None else terms if terms == math.inf else to_integer(terms, "the number of terms", 0)
    )
    count = min(wanted, math.comb(len(names) + degree, degree))
    require("terms", count, "a random polynomial")
    drawn: dict[Monomial, Number] = {}
    while len(drawn) < count:
        value = _non_zero(base, source)
        drawn[_monomial(names, source.randint(0, degree) if choose_degree else degree, source)] = value
    return ring._from_terms(drawn)
