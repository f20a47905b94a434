"""The integer solutions of v² - Δu² = N.

A solution with coprime u and v has v ≡ zu (mod N) for a square root z of Δ. For Δ < 0 it is a shortest vector
of that lattice, and for Δ > 0 it comes from a convergent of (z + √Δ)/N (Lagrange).

References
----------
K. Matthews, The Diophantine equation x² - Dy² = N, D > 0, Expositiones Mathematicae 18 (2000).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import TypeAlias

import flint

from polykern.core.limits import require
from polykern.rings.polynomials.factorization import prime_factors
from polykern.solving.methods.equations.divisors import divisors_of

#: v and u, for the number v + u√Δ.
Pair: TypeAlias = tuple[int, int]


def is_square(number: int) -> bool:
    """Tell whether an integer is the square of one."""
    return number >= 0 and math.isqrt(number) ** 2 == number


def _require_few(count: int) -> None:
    require("terms", count, "the number of cases of a quadratic equation")


def _local_roots(number: int, prime: int, count: int) -> list[int]:
    """Return all square roots modulo a prime power, by Hensel's lemma."""
    power = prime**count
    if number % power == 0:
        _require_few(prime ** (count // 2))
        return list(range(0, power, prime ** ((count + 1) // 2)))
    if number % prime == 0:
        below = [] if number % prime**2 else _local_roots(number // prime**2, prime, count - 2)
        _require_few(prime * len(below))
        return [prime * root + k * power // prime for root in below for k in range(prime)]
    if prime == 2:
        below = _local_roots(number, 2, count - 1)
        return [z for root in below for z in (root, root + power // 2) if (z * z - number) % power == 0]
    if pow(number, prime // 2, prime) != 1:
        return []
    root = int(flint.fmpz(number % prime).sqrtmod(prime))
    while (root * root - number) % power:
        root = (root - (root * root - number) * pow(2 * root, -1, power)) % power
    return [root, power - root]


def square_roots(number: int, primes: list[tuple[int, int]]) -> list[int]:
    """Return all square roots of a number, modulo a product of prime powers."""
    roots, modulus = [0], 1
    for prime, count in primes:
        own, inverse = _local_roots(number, prime, count), pow(modulus, -1, power := prime**count)
        _require_few(len(roots) * len(own))
        roots = [old + modulus * ((new - old) * inverse % power) for old in roots for new in own]
        modulus *= power
    return roots


def times(one: Pair, other: Pair, delta: int) -> Pair:
    """Multiply two numbers v + u√Δ."""
    return one[0] * other[0] + delta * one[1] * other[1], one[0] * other[1] + one[1] * other[0]


def _convergents(delta: int, root: int, modulus: int) -> Iterator[Pair]:
    """Yield those of (root + √Δ)/modulus that have the norm ±modulus, through two periods."""
    p, q, floor = root, modulus, math.isqrt(delta)
    before, last, reduced, periods = (-p, 1), (q, 0), None, 0
    while periods < 2:
        a = (p + floor + (q < 0)) // q
        before, last = last, (a * last[0] + before[0], a * last[1] + before[1])
        p = a * q - p
        q = (delta - p * p) // q
        if abs(q) == 1:
            yield last
        periods += (p, q) == reduced
        if reduced is None and 0 < p <= floor and floor - p < q <= floor + p:
            reduced = p, q


def _shortest(delta: int, root: int, modulus: int) -> list[Pair]:
    """Return vectors among which are the shortest with v ≡ root·u, by Gauss's reduction."""

    def inner(one: Pair, other: Pair) -> int:
        return one[0] * other[0] - delta * one[1] * other[1]

    long, short = (modulus, 0), (root, 1)
    while True:
        k = (2 * inner(long, short) + inner(short, short)) // (2 * inner(short, short))
        long = long[0] - k * short[0], long[1] - k * short[1]
        if inner(long, long) >= inner(short, short):
            return [short, long]
        long, short = short, long


def unit(delta: int) -> Pair:
    """Return the least solution of Pell's equation v² - Δu² = 1 in positive integers."""
    return next((v, u) for v, u in _convergents(delta, 0, 1) if v * v - delta * u * u == 1)


def solutions(delta: int, norm: int) -> set[Pair]:
    """Return all solutions for a norm that is not 0; for a positive Δ that is no square, up to units."""
    primes, found = prime_factors(abs(norm), None), set[Pair]()
    if is_square(delta):
        pairs = ((d + norm // d, d - norm // d) for d in divisors_of(primes))
        found = {(v // 2, u // (2 * math.isqrt(delta))) for v, u in pairs}
    for halves in () if is_square(delta) else itertools.product(*(range(n // 2 + 1) for _, n in primes)):
        common = math.prod(prime**k for (prime, _), k in zip(primes, halves))
        modulus = abs(norm) // common**2
        for root in square_roots(delta, [(prime, n - 2 * k) for (prime, n), k in zip(primes, halves)]):
            vectors = (_shortest if delta < 0 else _convergents)(delta, root, modulus)
            found.update((common * v, common * u) for v, u in vectors)
    signs = list(itertools.product((1, -1), repeat=2))
    return {(a * v, b * u) for v, u in found if v * v - delta * u * u == norm for a, b in signs}
