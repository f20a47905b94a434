"""One complex root of an irreducible integer polynomial, and the least field that holds two such roots.

A ball is FLINT's ``acb``: a box that is proved to hold a number. Balls only ever rule candidates out.
"""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import flint

from polykern.core.errors import OutOfReachError
from polykern.core.limits import require_bits

#: Past this product of two degrees, no common field is sought.
_MOST_DEGREE = 1000
#: Balls are tried up to so many bits before anything is decided exactly.
QUICK_BITS = (64, 256, 1024)
#: Up to this degree a result is worked out at once.
SMALL_DEGREE = 16
X = flint.fmpq_poly([0, 1])
_families: weakref.WeakValueDictionary[tuple[int, ...], _Family] = weakref.WeakValueDictionary()


def precisions(start: int = 64) -> Iterator[int]:
    """Yield ever more bits, up to the limit on digits."""
    bits = 1 << (start - 1).bit_length()
    while True:
        require_bits(bits // 2, "the precision for an algebraic number")
        yield bits
        bits *= 2


def upper_bits(ball: Any) -> int:
    """Return an n for which 2^n is above all absolute values in a ball, and at least 1."""
    mantissa, exponent = ball.abs_upper().man_exp()
    return max(int(mantissa.bit_length() + exponent), 0)


class _Family:
    """All roots of one polynomial, which FLINT refines together."""

    def __init__(self, polynomial: Any) -> None:
        self.polynomial, self.bits = polynomial, 64
        self.balls = self._isolated(self.bits)
        self.roots = [Root(self, position) for position in range(len(self.balls))]

    def _isolated(self, bits: int) -> list[Any]:
        with flint.ctx.workprec(bits):
            return [ball for ball, _ in self.polynomial.complex_roots()]

    def refine(self, wanted: int) -> None:
        """Give each root a ball of so many bits: the only new one that meets its old one."""
        for bits in precisions(wanted):
            finer = self._isolated(bits)
            matches = [[new for new in finer if new.overlaps(old)] for old in self.balls]
            if all(len(match) == 1 for match in matches):
                self.balls, self.bits = [match[0] for match in matches], bits
                return


class Root:
    """An algebraic number as the generator of a field. There is one object for each."""

    def __init__(self, family: _Family, position: int) -> None:
        self._family, self._position = family, position
        self.modulus = flint.fmpq_poly(family.polynomial)
        self.degree: int = family.polynomial.degree()
        # FLINT proves which roots are real, and gives those no imaginary part.
        self.is_real: bool = family.balls[position].imag.is_zero()
        #: Other roots that are known to lie in its field: as polynomials in this one, or by a root between.
        self._below: dict[Root, Any] = {}
        #: Roots that generate the same field, and whose degrees multiply to this one.
        self.generators = frozenset([self])
        self._refined = family.balls[position]
        self._above: weakref.WeakSet[Root] = weakref.WeakSet()

    def isolating_ball(self) -> Any:
        """Return a ball that holds no other root of the same polynomial."""
        return self._family.balls[self._position]

    def ball(self, bits: int) -> Any:
        """Return a ball of so many bits, by Newton's method for intervals: each step keeps the root."""
        family = self._family
        while (known := self._refined.rel_accuracy_bits()) < bits:
            with flint.ctx.workprec(2 * max(known, 0) + 2 * family.bits):
                middle, polynomial = self._refined.mid(), flint.acb_poly(family.polynomial)
                better = middle - polynomial(middle) / polynomial.derivative()(self._refined)
            if better.rel_accuracy_bits() < known + known // 4 + 1:
                family.refine(2 * family.bits)
                better = max(self._refined, self.isolating_ball(), key=lambda ball: ball.rel_accuracy_bits())
            self._refined = flint.acb(better.real) if self.is_real else better
        return self._refined

    def size(self) -> int:
        """Bound the bits of the absolute values of all conjugates."""
        return max(upper_bits(ball) for ball in self._family.balls)

    def conjugate(self) -> Root:
        return (
            self
            if self.is_real
            else the_root(self._family.roots, lambda bits: self.ball(bits).conjugate(exact=True))
        )

    def adopt(self, other: Root, image: Any) -> None:
        """Record that another root is this polynomial in this one."""
        for each, way in [(other, image), *dict.fromkeys(other._below, other).items()]:
            if each is not self and each not in self._below:
                self._below[each] = way
                each._above.add(self)

    def image(self, other: Root, value: Any) -> Any:
        """Write a polynomial in a root that this field holds as one in this root."""
        if other is self or other.degree == 1:
            return value
        way = self._below[other]
        if isinstance(way, Root):
            way = self._below[other] = self.image(way, way.image(other, X))
        return composed(value, way, self.modulus)

    def holds(self, other: Root) -> bool:
        """Tell whether the other root is known to lie in the field of this one."""
        return other is self or other.degree == 1 or other in self._below


def roots_of(irreducible: Any) -> list[Root]:
    """List the roots of FLINT's irreducible polynomial over the rationals or the integers."""
    whole = flint.fmpq_poly(irreducible).numer()
    whole //= whole.content() * (1 if whole.leading_coefficient() > 0 else -1)
    key = tuple(map(int, whole.coeffs()))
    family = _families.get(key)
    if family is None:
        family = _families[key] = _Family(whole)
    return family.roots


def all_roots(polynomial: Any) -> list[Root]:
    """List the different roots of FLINT's polynomial."""
    return [root for factor, _ in polynomial.factor()[1] for root in roots_of(factor)]


def the_root(candidates: Sequence[Root], ball: Callable[[int], Any]) -> Root:
    """Return the candidate that equals a number, given by its balls; one of them is known to."""
    bits = precisions()
    while len(candidates) > 1:
        own = ball(now := next(bits))
        candidates = [root for root in candidates if root.ball(now).overlaps(own)]
    (root,) = candidates
    return root


def value_at(polynomial: Any, ball: Any, bits: int) -> Any:
    """Return a ball for the value of FLINT's rational polynomial."""
    with flint.ctx.workprec(bits):
        return flint.acb_poly(polynomial.numer())(ball) / polynomial.denom()


def composed(outer: Any, inner: Any, modulus: Any) -> Any:
    """Return outer(inner) modulo a polynomial."""
    total = X * 0
    for coefficient in reversed(outer.coeffs()):
        total = (total * inner + coefficient) % modulus
    return total


def _power_sums(polynomial: Any, count: int) -> list[Any]:
    """List the sums of the first powers of the roots, from the power 0 on: the series of p' / p."""
    series = polynomial.derivative().left_shift(count) // polynomial
    return [series[count - 1 - n] for n in range(count)]


def _with_power_sums(sums: Sequence[Any]) -> Any:
    """Return the monic polynomial whose roots have these power sums, by Newton's identities."""
    found = [flint.fmpq(1)]
    for k in range(1, len(sums)):
        found.append(-sum(found[k - i] * sums[i] for i in range(1, k + 1)) / k)
    return flint.fmpq_poly(found[::-1])


def minimal_polynomial(root: Root, value: Any) -> Any:
    """Return the monic minimal polynomial of a polynomial in a root."""
    if value.degree() < 1:
        return X - value
    if value.degree() == 1:
        moved = root.modulus((X - value[0]) / value[1])
        return moved / moved.leading_coefficient()
    traces, sums, power = _power_sums(root.modulus, root.degree), [], X**0
    for _ in range(root.degree + 1):
        sums.append(sum(c * trace for c, trace in zip(power.coeffs(), traces)))
        power = power * value % root.modulus
    whole = _with_power_sums(sums)
    return whole // whole.gcd(whole.derivative())


def _binomial_product(first: Sequence[Any], second: Sequence[Any]) -> list[Any]:
    """Given the sums of the powers of some u and of some v, list those of all u + v."""
    factorials = [math.factorial(n) for n in range(len(second))]
    left, right = (flint.fmpq_poly([s / f for s, f in zip(sums, factorials)]) for sums in (first, second))
    product = left.mul_low(right, len(second))
    return [product[n] * factorial for n, factorial in enumerate(factorials)]


def known_field(a: Root, b: Root) -> Root | None:
    """Return the least root whose field is known to hold both, unless it is needlessly large."""
    if a.holds(b) or b.holds(a):
        return a if a.holds(b) else b
    fitting = (root for root in a._above if root.holds(b) and root.degree <= a.degree * b.degree)
    return min(fitting, key=lambda root: root.degree, default=None)


def common_field(a: Root, b: Root) -> Root:
    """Return a root whose field holds both: one that is known, or a + k b for the first k that will do.

    With p the polynomial of all sums of conjugates, b is g / p' at a + k b, where g is the polynomial part of
    p times the series of the traces of b (a + k b)^n.
    """
    if (known := known_field(a, b)) is not None:
        return known
    a, b = (a, b) if a.degree >= b.degree else (b, a)
    size = a.degree * b.degree
    if size > _MOST_DEGREE:
        raise OutOfReachError(
            f"an exact answer needs a field for algebraic numbers of degrees {a.degree} and {b.degree}, "
            "which is too large; n(digits=...) gives proved digits"
        )
    own, other, k = _power_sums(a.modulus, size + 1), _power_sums(b.modulus, size + 2), 0
    while True:
        k += 1
        whole = _with_power_sums(_binomial_product([s * k**n for n, s in enumerate(other)], own))
        if whole.gcd(whole.derivative()).degree() == 0:
            break

    def ball(bits: int) -> Any:
        with flint.ctx.workprec(bits):
            return a.ball(bits) + k * b.ball(bits)

    root = the_root(all_roots(whole), ball)
    traces = _binomial_product([s * k**n for n, s in enumerate(other[1:])], own)[:size]
    top = (flint.fmpq_poly(traces[::-1]) * whole).right_shift(size) % root.modulus
    image = top * (whole.derivative() % root.modulus).xgcd(root.modulus)[1] % root.modulus
    if root.degree == a.degree:
        a.adopt(b, _in_powers(image, (X - k * image) % root.modulus, root))
        return a
    if math.prod(each.degree for each in a.generators | b.generators) == root.degree:
        root.generators = a.generators | b.generators
    root.adopt(b, image)
    root.adopt(a, X - k * image)
    return root


def _in_powers(value: Any, generator: Any, root: Root) -> Any:
    """Write a polynomial in a root as one in another generator of the same field."""
    powers, size = [X**0], root.degree
    while len(powers) < size:
        powers.append(powers[-1] * generator % root.modulus)
    columns = flint.fmpq_mat([[power[n] for power in powers] for n in range(size)])
    return flint.fmpq_poly(columns.solve(flint.fmpq_mat([[value[n]] for n in range(size)])).entries())
