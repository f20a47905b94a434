"""The real roots of a polynomial in rational intervals, by Descartes' rule of signs, in exact arithmetic.

The search is that of Collins and Akritas (SYMSAC 1976). It runs on each irreducible factor, so that a
rational root is found as it is, and no end of any other interval is a root.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import flint

from polykern.core.errors import InputError
from polykern.core.exact import exact
from polykern.core.limits import current
from polykern.core.numbers import Number, to_number
from polykern.core.rationals import from_fmpq, to_fmpq
from polykern.rings.base.flint_types import INTEGER
from polykern.rings.constraints.box_arguments import require_ordered
from polykern.rings.polynomials.guard import capped
from polykern.rings.polynomials.univariate import dense

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial

Interval: TypeAlias = tuple[Number, Number]


@dataclass
class Root:
    """The only root of an irreducible integer polynomial from ``low`` to ``high``, FLINT's rationals."""

    factor: Any
    low: Any
    high: Any
    multiplicity: int = 1

    def narrow(self, width: Any) -> None:
        """Halve the interval until it is no wider than this."""
        rises = self.factor(self.high) > 0
        while self.high - self.low > width:
            middle = (self.low + self.high) / 2
            if (self.factor(middle) > 0) == rises:
                self.high = middle
            else:
                self.low = middle

    def interval(self, width: Number | None) -> Interval:
        """Return the ends, at most ``width`` apart."""
        if width is not None:
            self.narrow(to_fmpq(width))
        return from_fmpq(self.low), from_fmpq(self.high)


def checked_width(width: Any) -> Number | None:
    """Return the width that a user asks for."""
    if width is None:
        return None
    number = to_number(width, "the width of an interval")
    if number <= 0:
        raise InputError("the width of an interval must be positive")
    return number


def _sign_changes(f: Any) -> int:
    signs = [value > 0 for value in f.coeffs() if value]
    return sum(first != second for first, second in itertools.pairwise(signs))


def _positive_roots(f: Any) -> Iterator[tuple[Any, Any]]:
    """Yield an interval for each positive root of a squarefree polynomial without rational roots."""
    *lower, lead = f.coeffs()
    # By Fujiwara's bound, every root is less than 2^bits.
    bits = 2 + max(0, *((c.bit_length() - lead.bit_length()) // k + 1 for k, c in enumerate(lower[::-1], 1)))
    plus_one, size = INTEGER.univariate([1, 1]), flint.fmpq(2**bits)
    # Each polynomial here has between 0 and 1 the roots that f has from low to low + size.
    stack = [(f(INTEGER.univariate([0, 2**bits])), flint.fmpq(0), size)]
    while stack:
        g, low, size = stack.pop()
        coefficients = g.coeffs()
        changes = _sign_changes(INTEGER.univariate(coefficients[::-1])(plus_one))
        if changes == 1:
            yield low, low + size
        elif changes:
            left = INTEGER.univariate([value << (g.degree() - n) for n, value in enumerate(coefficients)])
            left //= left.content()
            stack += [(left(plus_one), low + size / 2, size / 2), (left, low, size / 2)]


def isolated(f: Any) -> list[Root]:
    """List the real roots of FLINT's non-zero rational polynomial, ascending, in disjoint intervals."""
    roots = []
    for factor, count in f.numer().factor()[1]:
        if factor.degree() == 1:
            value = flint.fmpq(-factor[0], factor[1])
            roots.append(Root(factor, value, value, count))
            continue
        mirrored = factor(INTEGER.univariate([0, -1]))
        roots += [Root(factor, -high, -low, count) for low, high in _positive_roots(mirrored)]
        roots += [Root(factor, low, high, count) for low, high in _positive_roots(factor)]
    while True:
        roots.sort(key=lambda root: root.low)
        touching = [pair for pair in itertools.pairwise(roots) if pair[0].high >= pair[1].low]
        if not touching:
            return roots
        for root in itertools.chain(*touching):
            root.narrow((root.high - root.low) / 2)


def intervals(f: Polynomial, width: Any = None) -> list[tuple[Interval, int]]:
    """List the real roots of a polynomial in one variable, ascending, as ``((low, high), multiplicity)``.

    The closed intervals are disjoint, no wider than ``width``, and each is proved to hold exactly one
    root. A rational root has ``low == high``.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x"]("(x^3 - 2)*(x + 1)^2").real_root_intervals("1/100")
    [((-1, -1), 2), ((Fraction(161, 128), Fraction(81, 64)), 1)]
    """
    require_ordered(f._ring, "a real root")
    if not f:
        raise InputError("every number is a root of zero")
    raw, most = dense(f, "real_root_intervals"), checked_width(width)

    def search() -> list[tuple[Interval, int]]:
        return [(root.interval(most), root.multiplicity) for root in isolated(raw)]

    # Bisection goes no deeper than the roots' least distance (Mahler), and each step lengthens a coefficient
    # by at most the degree.
    depth = len(raw) * (f._height(tight=True) + 2 * len(raw))
    is_small = len(raw) ** 3 * depth // 8 <= current().polynomial_bytes
    found = search() if is_small else capped(search, "the real roots")
    return [((exact(low), exact(high)), count) for (low, high), count in found]


def number_of_real_roots(f: Polynomial) -> int:
    """Count the different real roots of a polynomial in one variable."""
    return exact(len(f.real_root_intervals()))
