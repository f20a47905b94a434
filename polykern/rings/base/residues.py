"""The integers modulo n, and among those the prime fields."""

from __future__ import annotations

import itertools
import math
import operator
import random
import weakref
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import DivisionError, InputError
from polykern.core.exact import INTEGERS, exact, exact_ufunc
from polykern.core.limits import require
from polykern.core.model import Terms
from polykern.core.numbers import Number, as_number, format_number, shorten, to_integer, to_number
from polykern.rings.base.base_rings import ZZ, BaseRing
from polykern.rings.base.finite import FiniteElement, FiniteRing
from polykern.rings.base.flint_types import modular
from polykern.rings.polynomials.factorization import prime_factors

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def _power(base: int, exponent: int, modulus: int) -> int:
    """Return Python's ``pow``, by FLINT where that is faster. For a negative exponent the base is a unit."""
    if modulus < 2**30 and exponent < 2**10:
        return pow(base, exponent, modulus)
    return int(pow(flint.fmpz(base), exponent, modulus))


def _modular(operation: Callable[[int, int], int], reflected: bool = False) -> Callable[[Residue, Any], Any]:
    def method(self: Residue, other: Any) -> Any:
        ring = self._field
        if type(other) is Residue:
            ring, number = ring if other._field is ring else ring._common(other._field), int(other)
        elif type(other) in INTEGERS:
            number = int(other)
        elif as_number(other) is None:
            return NotImplemented
        else:
            number = ring._residue(other)
        result = Residue(
            (operation(number, int(self)) if reflected else operation(int(self), number))
            % ring._characteristic
        )
        result._field = ring
        return result

    return method


class Residue(int, FiniteElement):
    """An element of ``GF(p)`` or ``Zmod(n)``: an ``int`` from 0 to n - 1, with arithmetic modulo n.

    Examples
    --------
    >>> from polykern import GF
    >>> three = GF(7)(3)
    >>> three * 5, 1 / three, three == -4, three.lift() * 5
    (1, 5, True, 15)
    """

    _field: Any
    _is_polykern_residue = True
    __array_ufunc__ = exact_ufunc

    def parent(self) -> Any:
        """Return the ring."""
        return self._field

    def modulus(self) -> int:
        """Return n."""
        return exact(int(self._field._characteristic))

    def lift(self) -> int:
        """Return the ordinary integer from 0 to n - 1."""
        return exact(int(self))

    to_integer = lift

    def lift_centered(self) -> int:
        """Return the ordinary integer of least absolute value, the positive one of two."""
        return self.lift() - self.modulus() * (2 * int(self) > self.modulus())

    def is_zero(self) -> bool:
        """Tell whether this is 0."""
        return not self

    def is_one(self) -> bool:
        """Tell whether this is 1."""
        return int(self) == 1

    def is_unit(self) -> bool:
        """Tell whether this has an inverse."""
        return math.gcd(self, self.modulus()) == 1

    def gcd(self, other: Any) -> Any:
        """Return the divisor of n that generates the same ideal as the two."""
        return self._field(math.gcd(self, self._field(other), self.modulus()))

    def inverse(self) -> Residue:
        """Return the inverse, or raise a ``ZeroDivisionError`` that gives the factor shared with n."""
        inverse: Residue = self._field._element(self._field._inverse(int(self)))
        return inverse

    __invert__ = inverse_of_unit = inverse
    __add__ = __radd__ = _modular(operator.add)
    __mul__ = __rmul__ = _modular(operator.mul)
    __sub__, __rsub__ = _modular(operator.sub), _modular(operator.sub, reflected=True)

    def __neg__(self) -> Any:
        return self._field._element(-int(self) % self._field._characteristic)

    def __pos__(self) -> Residue:
        return self

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, Residue):
            return self * other.inverse()
        return NotImplemented if as_number(other) is None else self * self._field(other).inverse()

    def __rtruediv__(self, other: Any) -> Any:
        return NotImplemented if as_number(other) is None else self.inverse() * other

    def __pow__(self, exponent: Any, modulus: Any = None) -> Residue:  # type: ignore[override]
        if modulus is not None and modulus != self.modulus():
            raise InputError(
                f"an element of {self._field._name} has no power modulo another number: lift() it"
            )
        ring, count = self._field, to_integer(exponent, "an exponent")
        number = ring._inverse(int(self)) if count < 0 else int(self)
        result: Residue = ring._element(_power(number, abs(count), ring._characteristic))
        return result

    def __eq__(self, other: object) -> bool:
        """Compare as Sage does: in the largest ring that both map into. A proper fraction maps into none."""
        modulus = self._field._characteristic
        if isinstance(other, Residue):
            modulus = math.gcd(modulus, other._field._characteristic)
        elif not isinstance(other, int):
            return (
                other.denominator == 1 and self == int(other)
                if isinstance(other, Fraction)
                else NotImplemented
            )
        return modulus > 1 and not (int(self) - int(other)) % modulus

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = int.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return self._field, (int(self),)


class ResidueRing(FiniteRing):
    """The integers modulo a number that is no prime; :func:`Zmod` makes one."""

    _is_field = False

    def __init__(self, modulus: int) -> None:
        self._characteristic = modulus
        self._cover = ZZ[[]]

    @property
    def _name(self) -> str:
        return f"Zmod({shorten(format_number(self._characteristic))})"

    def _inverse(self, number: int) -> int:
        factor = (
            1 if self._is_field and number % self._characteristic else math.gcd(number, self._characteristic)
        )
        if factor == 1:
            return _power(number, -1, self._characteristic)
        if factor == self._characteristic:
            raise DivisionError(f"division by zero in {self._name}")
        error = DivisionError(
            f"{shorten(format_number(number))} has no inverse in {self._name}: "
            f"it shares the factor {format_number(factor)} with the modulus"
        )
        vars(error)["factor"] = exact(factor)
        raise error

    def _residue(self, value: Any) -> int:
        """Return the integer from 0 to n - 1 that a value stands for."""
        if type(value) in INTEGERS or (type(value) is Residue and value._field is self):
            return int(value) % self._characteristic
        self._require_restored(value)
        if hasattr(value, "_as_constant"):
            value = value._as_constant()
        if isinstance(value, Residue) and not self._holds(value._field):
            if self._characteristic % value._field._characteristic:
                self._common(value._field)
            value = int(value)
        number = to_number(value)
        return number.numerator * self._inverse(number.denominator) % self._characteristic

    def _plain(self, value: Any) -> Any:
        return (
            value if type(value) is Residue and value._field is self else self._element(self._residue(value))
        )

    def _element(self, plain: Number) -> Residue:
        element = Residue(plain)
        element._field = self
        return element

    def _holds(self, other: BaseRing) -> bool:
        return other is ZZ or (
            isinstance(other, ResidueRing) and not other._characteristic % self._characteristic
        )

    def _lift(self, plain: Any) -> Terms:
        return {(): int(plain)}

    def _random(self, source: random.Random) -> Any:
        return self._plain(source.randrange(self._characteristic))

    def _rank(self, element: Any) -> int:
        return int(element)

    def _roots(self, f: Polynomial) -> list[tuple[Any, Any]] | None:
        """Lift the roots modulo each prime to its power, and combine them; they have no multiplicity."""
        whole, found, reached = f.change_ring(self).univariate_polynomial().change_ring(ZZ), [0], 1
        for prime, count in prime_factors(self._characteristic, "the modulus"):
            own, power = _roots_modulo(whole, prime, count), prime**count
            require("terms", len(found) * len(own), "the number of roots")
            step = reached * pow(reached, -1, power)
            reached *= power
            found = [(a + (b - a) * step) % reached for a, b in itertools.product(found, own)]
        return [(self(root), None) for root in sorted(found)]

    def _is_square(self, element: Residue) -> bool:
        """Modulo each prime power, a square is 0 or an even power of the prime times a square unit."""
        for prime, count in prime_factors(self._characteristic, "the modulus"):
            rest = int(element) % prime**count
            while rest and not rest % prime**2:
                rest //= prime**2
            if rest and (rest % 8 if prime == 2 else flint.fmpz(rest).jacobi(prime)) != 1:
                return False
        return True

    def _unit_count(self) -> int:
        return math.prod(
            (p - 1) * p ** (k - 1) for p, k in prime_factors(self._characteristic, "the modulus")
        )

    def cardinality(self) -> int:
        """Count the elements."""
        return self.characteristic()

    def __contains__(self, value: Any) -> bool:
        if isinstance(value, Residue):
            return self._holds(value._field)
        if hasattr(value, "_is_polykern_element") or hasattr(value, "_is_polykern_polynomial"):
            return value.parent()._characteristic == self._characteristic and super().__contains__(value)
        number = as_number(value)
        return number is not None and math.gcd(number.denominator, self._characteristic) == 1

    def __iter__(self) -> Iterator[Residue]:
        return map(self._element, range(self._characteristic))

    def __repr__(self) -> str:
        return f"Ring of integers modulo {format_number(self._characteristic)}"

    def _repr_latex_(self) -> str:
        return rf"$\mathbb{{Z}}/{format_number(self._characteristic)}\mathbb{{Z}}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return Zmod, (self._characteristic,)


class PrimeField(ResidueRing):
    """The integers modulo a prime, whose polynomials and matrices are FLINT's."""

    _is_field = True

    def __init__(self, prime: int) -> None:
        self._characteristic = prime
        self._flint_type = self._matrix_type = modular(prime)

    @property
    def _name(self) -> str:
        return f"GF({shorten(format_number(self._characteristic))})"

    _plain = ResidueRing._residue

    def _power(self, plain: Number, exponent: int) -> Number:
        return pow(self._residue(plain), exponent, self._characteristic)

    def _roots(self, f: Polynomial) -> None:
        return None

    def _square_root(self, square: Residue) -> Residue:
        return self._element(int(flint.fmpz(int(square)).sqrtmod(self._characteristic)))

    def _is_square(self, element: Residue) -> bool:
        return self._characteristic == 2 or flint.fmpz(int(element)).jacobi(self._characteristic) >= 0

    def _unit_count(self) -> int:
        return self._characteristic - 1

    def degree(self) -> int:
        """Return 1, the degree over the prime field."""
        return exact(1)

    def __repr__(self) -> str:
        return f"Finite Field of size {format_number(self._characteristic)}"

    def _repr_latex_(self) -> str:
        return rf"$\mathbb{{F}}_{{{format_number(self._characteristic)}}}$"


def _roots_modulo(f: Polynomial, prime: int, count: int) -> list[int]:
    """List the roots of an integer polynomial modulo a power of a prime, by Hensel's lemma."""

    def digits(is_free: bool) -> range:
        require("terms", prime * is_free, "the number of roots")
        return range(prime * is_free)

    image, slope = f.change_ring(Zmod(prime)), f.derivative()
    found = list(map(int, image.roots(multiplicities=False) if image else digits(True)))
    for power in (prime**k for k in range(1, count)):
        lifted = []
        for root in found:
            value, steep = int(f(root)) // power % prime, int(slope(root)) % prime
            steps = [-value * pow(steep, -1, prime) % prime] if steep else digits(not value)
            lifted += [root + step * power for step in steps]
            require("terms", len(lifted), "the number of roots")
        found = lifted
    return found


_rings: weakref.WeakValueDictionary[int, ResidueRing] = weakref.WeakValueDictionary()


def Zmod(n: Any) -> ResidueRing:
    """Return the ring of the integers modulo n. For a prime, which is proved to be one, it is ``GF(n)``.

    Where a step would divide by a zero divisor, the ``ZeroDivisionError`` has a ``factor`` of n.

    Examples
    --------
    >>> Zmod(15)(7)**-1, Zmod(15)["x"]("x^2 - 1").roots(multiplicities=False)
    (13, [1, 4, 11, 14])
    """
    modulus = to_integer(n, "a modulus", 2)
    ring = _rings.get(modulus)
    if ring is None:
        ring = _rings[modulus] = (PrimeField if flint.fmpz(modulus).is_prime() else ResidueRing)(modulus)
    return ring


def Mod(a: Any, n: Any) -> Any:
    """Return a modulo n, as an element of ``Zmod(n)``."""
    return Zmod(n)(a)


def Integers(n: Any = 0) -> BaseRing:
    """Return ``Zmod(n)``, or ``ZZ`` without a modulus."""
    return Zmod(n) if n else ZZ
