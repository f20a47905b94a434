"""Sage's functions of integers and fractions. Most are their methods too, as in ``12.divisors()``.

One whose name starts with an underscore is a method only.
"""

from __future__ import annotations

import builtins
import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import flint
import numpy

from polykern.core.errors import DivisionError, InputError
from polykern.core.exact import ExactFraction, ExactInteger, exact
from polykern.core.limits import require
from polykern.core.numbers import as_number, format_number, shorten, to_integer, to_number
from polykern.rings import AA, QQ, RDF, ZZ, factor, gcd, lcm, sqrt
from polykern.rings.base.real_numbers import LongReal
from polykern.rings.base.residues import Mod, Residue
from polykern.rings.polynomials.univariate import integer_xgcd
from polykern.scripts.symbolic.expression import SR, Expression, sympy


def _method_of(*kinds: type) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a function a method of our numbers. Given anything else, it calls the method of its name."""
    convert = to_number if ExactFraction in kinds else to_integer

    def decorator(function: Callable[..., Any]) -> Callable[..., Any]:
        name = function.__name__.lstrip("_")

        @functools.wraps(function)
        def dispatching(value: Any, *arguments: Any, **options: Any) -> Any:
            if type(value) is ExactInteger or type(value) is int:
                return _exact(function(int(value), *arguments, **options))
            if type(value) is not ExactFraction and callable(getattr(value, name, None)):
                return getattr(value, name)(*arguments, **options)
            value = value._as_constant() if hasattr(value, "_as_constant") else value
            return _exact(function(convert(value, f"the argument of {name}"), *arguments, **options))

        for kind in kinds:
            setattr(kind, name, getattr(kind, name, dispatching))
        return dispatching

    return decorator


def _exact(result: Any) -> Any:
    if type(result) is bool:
        return result
    if type(result) in (list, tuple):
        return type(result)(map(_exact, result))
    return exact(int(result) if isinstance(result, flint.fmpz) else result)


_of_integers, _of_rationals = _method_of(ExactInteger), _method_of(ExactInteger, ExactFraction)
for _function in (factor, gcd, lcm, sqrt):
    _of_rationals(_function)


# Primes and divisors


@_of_integers
def is_prime(n: int) -> bool:
    """Tell whether n is a prime, with proof."""
    return n > 1 and bool(flint.fmpz(n).is_prime())


@_of_integers
def is_prime_power(n: int) -> bool:
    """Tell whether n is a positive power of a prime."""
    roots = (flint.fmpz(n).root(k) for k in range(1, n.bit_length()))
    return n > 1 and any(root**k == n and root.is_prime() for k, root in enumerate(roots, 1))


@_of_integers
def next_prime(n: int) -> int:
    """Return the least prime above n."""
    return next(filter(is_prime, itertools.count(max(n + 1, 2))))


@_of_integers
def previous_prime(n: int) -> int:
    """Return the greatest prime below n."""
    if n <= 2:
        raise InputError(f"there is no prime below {shorten(format_number(n))}")
    return next(filter(is_prime, itertools.count(n - 1, -1)))


def primes(start: Any, stop: Any = None) -> Iterator[int]:
    """Yield the primes below ``start``, or those from ``start`` to below ``stop``, which may be infinite."""
    low, high = (2, start) if stop is None else (start, stop)
    candidates = itertools.takewhile(lambda n: n < high, itertools.count(max(math.ceil(low), 2)))
    return map(exact, filter(is_prime, candidates))


def prime_range(start: Any, stop: Any = None) -> list[int]:
    """List what :func:`primes` yields; by a sieve, if the range is long."""
    low, high = map(int, map(math.ceil, (2, start) if stop is None else (max(start, 2), stop)))
    if (high - low) ** 2 < max(high, 100) or high < low:
        return list(primes(low, high))
    require("table_bytes", high - low, "the sieve of prime_range")
    sieve = numpy.ones(high - low, bool)
    for p in map(int, prime_range(math.isqrt(high) + 1)):
        sieve[max(p * p - low, -low % p) :: p] = False
    return [ExactInteger(at + low) for at in numpy.flatnonzero(sieve).tolist()]


@_of_integers
def prime_divisors(n: int) -> list[int]:
    """List the primes that divide n."""
    return [prime for prime, _ in factor(n)]


ExactInteger.prime_factors = prime_divisors  # type: ignore[attr-defined]


@_of_integers
def divisors(n: int) -> list[int]:
    """List the positive divisors, ascending."""
    powers = ([prime**k for k in range(count + 1)] for prime, count in factor(n))
    return sorted(map(math.prod, itertools.product(*powers)))


@_of_integers
def euler_phi(n: int) -> Any:
    """Count the units modulo n."""
    return flint.fmpz(n).euler_phi() if n > 0 else 0


@_of_integers
def moebius(n: int) -> Any:
    """Return the Möbius function: 0, or for a squarefree n the parity of its number of primes, as a sign."""
    return flint.fmpz(abs(n)).moebius_mu()


@_of_integers
def number_of_divisors(n: int) -> Any:
    """Count the positive divisors."""
    return math.prod(count + 1 for _, count in flint.fmpz(to_integer(abs(n), "the number", 1)).factor())


@_of_integers
def sigma(n: int, k: Any = 1) -> Any:
    """Return the sum of the k-th powers of the divisors."""
    return sum(divisor**k for divisor in divisors(n))


@_of_integers
def is_squarefree(n: int) -> bool:
    """Tell whether no square of a prime divides n."""
    return n != 0 and all(count == 1 for _, count in factor(n))


@_of_rationals
def valuation(q: Any, p: Any) -> int | float:
    """Return the exponent of p in q, which is infinite for 0."""
    base = to_integer(p, "the base of a valuation", 2)

    def exponent(n: int) -> int:
        return next(k for k in itertools.count() if n % base ** (k + 1))

    return exponent(q.numerator) - exponent(q.denominator) if q else math.inf


# Division


@_of_integers
def _divides(n: int, other: Any) -> bool:
    """Tell whether ``other`` is a multiple of n."""
    return not (other % n if n else other)


@_of_integers
def _quo_rem(n: int, divisor: Any) -> tuple[int, int]:
    """Return the quotient, rounded down, and the remainder."""
    return divmod(n, to_integer(divisor, "the divisor"))


@_of_integers
def _mod(n: int, modulus: Any) -> Any:
    """Return the remainder."""
    return n % abs(modulus) if modulus else n


@_of_integers
def inverse_mod(n: int, modulus: Any) -> int:
    """Return the inverse of n, from 0 to below the modulus."""
    m = abs(to_integer(modulus, "the modulus"))
    if not m or math.gcd(n, m) != 1:
        raise DivisionError(f"{shorten(format_number(n))} has no inverse modulo {shorten(format_number(m))}")
    return pow(n, -1, m)


@_of_integers
def xgcd(a: int, other: Any) -> tuple[int, int, int]:
    """Return the gcd g, and the least s and t with g = s a + t b."""
    return integer_xgcd(a, to_integer(other, "the argument of xgcd"))


def power_mod(base: Any, exponent: Any, modulus: Any) -> Any:
    """Return a power of an integer or of a polynomial, modulo another."""
    return pow(exact(base), exponent, modulus)


def crt(*arguments: Any) -> Any:
    """Solve congruences, given as ``crt(residues, moduli)`` or ``crt(a, b, m, n)``; also for polynomials.

    Elements of ``Zmod(n)`` need no moduli, and then give another such element.
    """
    given = arguments[0] if len(arguments) == 1 else arguments
    if isinstance(given, list | tuple) and given and all(isinstance(each, Residue) for each in given):
        own = [each.modulus() for each in given]
        return Mod(crt([each.lift() for each in given], own), math.lcm(*own))
    residues, moduli = arguments if len(arguments) == 2 else (arguments[:2], arguments[2:])
    if len(residues) != len(moduli):
        raise InputError("crt needs as many moduli as residues")
    solution, period = exact(0), exact(1)
    for residue, modulus in zip(residues, moduli):
        common, _, inverse = xgcd(modulus, period + 0 * modulus)
        steps, rest = divmod(residue - solution, common)
        if rest:
            raise InputError("the congruences contradict each other")
        solution, period = solution + steps * inverse * period, period * (modulus // common)
        solution %= period
    return solution


# Counting


@_of_integers
def factorial(n: int) -> Any:
    """Return n!."""
    return flint.fmpz.fac_ui(to_integer(n, "the argument of factorial", 0))


def binomial(top: Any, bottom: Any) -> Any:
    """Return ``top`` choose ``bottom``; the first may be negative, a fraction or a polynomial."""
    if isinstance(bottom, Expression):
        return SR(top)._mapped(sympy.binomial, bottom)
    k = to_integer(bottom, "the second argument of binomial")
    if k < 0 or (isinstance(top, int) and top >= 0):
        return exact(math.comb(top, k) if k >= 0 else 0)
    return math.prod((top - j for j in range(k)), start=exact(1)) / factorial(k)


_of_integers(binomial)


# Size and digits


@_of_rationals
def floor(q: Any) -> Any:
    """Round down."""
    return math.floor(q)


@_of_rationals
def ceil(q: Any) -> Any:
    """Round up."""
    return math.ceil(q)


@_of_rationals
def _round(q: Any) -> Any:
    """Round to the nearest integer, and from halfway to the even one."""
    return builtins.round(q)


def round(value: Any, ndigits: Any = 0) -> Any:
    """Round to an integer, a decimal from halfway away from 0; or round to a float of so many decimals."""
    if ndigits:
        return RDF(builtins.round(float(value), ndigits))
    if isinstance(value, float | LongReal):
        return (value if isinstance(value, LongReal) else RDF(value)).round()
    return exact(builtins.round(value))


@_of_rationals
def _abs(q: Any) -> Any:
    """Return the absolute value."""
    return abs(q)


@_of_rationals
def _trunc(q: Any) -> Any:
    """Round towards 0."""
    return math.trunc(q)


@_of_integers
def _str(n: int, base: Any = 10) -> str:
    """Write the digits in a base up to 36."""
    if not 2 <= base <= 36:
        raise InputError("the base must be from 2 to 36")
    return numpy.base_repr(n, int(base)).lower()


@_of_integers
def _binary(n: int) -> str:
    """Write the binary digits."""
    return f"{n:b}"


@_of_integers
def _bits(n: int) -> Any:
    """List the binary digits, the lowest first."""
    return _digits(n, 2)


@_of_integers
def _nth_root(n: int, k: Any, truncate_mode: bool = False) -> Any:
    """Return the integer k-th root; or the root rounded towards 0, and whether it is exact."""
    degree = to_integer(k, "the order of a root", 1)
    root = sign(n) * int(flint.fmpz(abs(n)).root(degree))
    if (n < 0 and not degree % 2) or not (truncate_mode or root**degree == n):
        raise InputError(f"{shorten(format_number(n))} has no integer root of order {degree}")
    return (root, root**degree == n) if truncate_mode else root


@_of_rationals
def sign(q: Any) -> int:
    """Return -1, 0 or 1."""
    return int(q > 0) - int(q < 0)


@_of_integers
def isqrt(n: int) -> int:
    """Return the square root, rounded down."""
    return math.isqrt(to_integer(n, "the argument of isqrt", 0))


@_of_rationals
def is_square(q: Any) -> bool:
    """Tell whether q is the square of a rational number."""
    return bool(flint.fmpz(q.numerator * q.denominator).is_square())


@_of_integers
def _nbits(n: int) -> int:
    """Count the binary digits."""
    return n.bit_length()


@_of_integers
def _digits(n: int, base: Any = 10, padto: Any = 0) -> list[int]:
    """List the digits, the lowest first, each with the sign of n."""
    radix, rest = to_integer(base, "the base", 2), abs(n)
    found: list[int] = []
    while rest or len(found) < padto:
        rest, digit = divmod(rest, radix)
        found.append(digit if n > 0 else -digit)
    return found


@_of_integers
def _ndigits(n: int, base: Any = 10) -> int:
    """Count the digits; 0 has none."""
    return len(flint.fmpz(abs(n)).str()) if base == 10 and n else len(_digits(n, base))


@_of_integers
def is_even(n: int) -> bool:
    """Tell whether 2 divides n."""
    return not n % 2


@_of_integers
def is_odd(n: int) -> bool:
    """Tell whether 2 does not divide n."""
    return bool(n % 2)


@_of_rationals
def n(q: Any, prec: Any = None, digits: Any = None) -> Any:
    """Round to a double, or to so many bits or digits."""
    return AA(q).n(prec, digits)


@_of_rationals
def _parent(q: Any) -> Any:
    """Return ``ZZ`` for a whole number, and otherwise ``QQ``."""
    return ZZ if q.denominator == 1 else QQ


@_of_rationals
def _is_zero(q: Any) -> bool:
    """Tell whether q is 0."""
    return not q


@_of_rationals
def _is_one(q: Any) -> bool:
    """Tell whether q is 1."""
    return bool(q == 1)


@_of_rationals
def _is_integer(q: Any) -> bool:
    """Tell whether q is whole."""
    return isinstance(as_number(q), int)
