"""Polynomials over a ring with a cover, as polynomials in more variables over a simpler ring.

A parameter, or the generator of an extension, becomes one more variable, and a residue an integer. Products
and resultants are taken there, by FLINT, and brought back.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

from polykern.core.model import Monomial, Terms

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


@functools.lru_cache(maxsize=64)
def flat_ring(ring: PolynomialRing) -> tuple[PolynomialRing, dict[str, str]]:
    """Return the ring of the variables and then those of the cover, and the names that these get there."""
    cover, mark = ring._base._cover, ""
    while any(name + mark in ring._index for name in cover._names):
        mark += "'"
    names = {name: name + mark for name in cover._names}
    return cover._base[[*ring._names, *names.values()]], names


def lifted(f: Polynomial) -> Polynomial:
    """Return f in the flat ring. Over a field of fractions, f must have no denominator."""
    (flat, names), lift = flat_ring(f._ring), f._ring._base._lift
    return flat._from_terms(
        {
            tuple(sorted([*key, *((names[name], n) for name, n in inner)])): number
            for key, value in f._terms().items()
            for inner, number in lift(value).items()
        }
    )


def lowered(g: Polynomial, ring: PolynomialRing) -> Polynomial:
    """Return a polynomial of the flat ring as one of the ring."""
    names = {hidden: name for name, hidden in flat_ring(ring)[1].items()}
    parts: dict[Monomial, Terms] = {}
    for key, value in g._terms().items():
        inner = tuple(sorted((names[name], n) for name, n in key if name in names))
        parts.setdefault(tuple(factor for factor in key if factor[0] not in names), {})[inner] = value
    return ring._from_pairs((key, ring._base._cover._from_terms(terms)) for key, terms in parts.items())
