"""How near to 0 an expression in algebraic numbers can come without being 0.

Each value is a quotient U / L of algebraic integers whose conjugates are at most u and l in size. The norm of
U is an integer, so in a field of degree D a value that is not 0 is at least 1 / (u^(D-1) l) in size
(Burnikel, Funke, Mehlhorn, Schirra and Schmitt, Algorithmica 55, 2009).
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from polykern.rings.base.algebraic.roots import Root


class Radical(NamedTuple):
    """An n-th root that an expression takes, or the complex conjugate of that."""

    identity: object
    degree: int
    is_conjugate: bool = False

    def conjugate(self) -> Radical:
        return self._replace(is_conjugate=not self.is_conjugate)


class Size(NamedTuple):
    """The bits of u and of l, and what generates a field that holds the value."""

    top: int
    bottom: int
    generators: frozenset[Root | Radical]

    def degree(self) -> int:
        return math.prod(each.degree for each in self.generators)

    def gap(self) -> int:
        """Return an n for which a value below 2^-n in size is 0."""
        return (self.degree() - 1) * self.top + self.bottom


def of_polynomial(root: Root, value: Any) -> Size:
    """Return the size of a polynomial in a root, whose product with the leading coefficient is integral."""
    degree = max(value.degree(), 0)
    scale = degree * (root.modulus.leading_coefficient().p - 1).bit_length()
    top = value.numer().height_bits() + degree.bit_length() + degree * root.size()
    return Size(top + scale, (value.denom() - 1).bit_length() + scale, frozenset(root.generators))


def of_sum(a: Size, b: Size) -> Size:
    return Size(max(a.top + b.bottom, b.top + a.bottom) + 1, a.bottom + b.bottom, a.generators | b.generators)


def of_product(a: Size, b: Size) -> Size:
    return Size(a.top + b.top, a.bottom + b.bottom, a.generators | b.generators)


def of_inverse(a: Size) -> Size:
    return Size(a.bottom, a.top, a.generators)


def of_conjugate(a: Size) -> Size:
    return a._replace(generators=frozenset(each.conjugate() for each in a.generators))


def of_root(a: Size, n: int) -> Size:
    """An n-th root of U / L is one of U L^(n-1), over L."""
    return Size(-(-(a.top + (n - 1) * a.bottom) // n), a.bottom, a.generators | {Radical(object(), n)})
