"""The snapping rule: what a number was before a double, a ``float32`` or printing rounded it.

Numbers here are positive. A guess has a *chance*: about how likely a random number of as many digits is to
lie as near to something as simple. Guesses are made in correctly rounded floating point, so all machines make
the same. Certificates of version 4 rest on this rule, and older ones on its first part,
:func:`meant_by_double`.
"""

from __future__ import annotations

import functools
import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

#: A number's size in lowest terms, which hashes much faster than a fraction.
Ratio: TypeAlias = tuple[int, int]

#: The largest chance at which a number is restored.
CHANCE = 1e-7
#: A double prints with 15 to 17 digits, and a product of two such decimals has twice as many.
DOUBLE_DIGITS, _MOST_DIGITS = 15, 34
#: PuLP prints 12 digits, of which the last may be zeros.
PRINTED_DIGITS, _FEWEST_DIGITS = 12, 10
# Arithmetic may have moved a number by this many units in the last place of its double.
_ULPS = 8
# A long sum may have drifted by this share.
_DRIFT = 1e-13
# A float32 has these bits, and holds every decimal of these digits.
_SINGLE_BITS, _SINGLE_DIGITS = 24, 6
# A binary number of more bits, or a fraction of more bits in a float32, may be there by chance.
_BINARY_BITS, _SINGLE_FRACTION_BITS = 29, 14


class NoiseWarning(UserWarning):
    """A float past 2**53 has lost its last digits, and is taken as its shortest decimal."""


class Rounded(NamedTuple):
    """A decimal that may have been rounded, in lowest terms, with its double and its significant digits."""

    top: int
    bottom: int
    double: float
    digits: int
    #: Whether it is the shortest decimal of a ``float32``, which ``double`` holds exactly.
    is_single: bool = False
    #: Whether it was computed exactly from floats that could not be restored, and so has any length.
    is_computed: bool = False

    def is_printed(self) -> bool:
        """Tell whether a program may print a double so. ``1.0000000000000001`` was typed on purpose."""
        forms = repr(self.double), f"{self.double:.{self.digits}g}"
        return self.digits <= 17 and self[:2] in (Decimal(form).as_integer_ratio() for form in forms)

    def printing_error(self, digits: int = DOUBLE_DIGITS) -> float:
        """Return the most that printing so many digits may have cost, or half the double's last place."""
        if float(text := f"{self.double:.{digits - 1}e}") != self.double:
            return math.ulp(self.double) / 2
        return float(f"5e{int(text.partition('e')[2]) - digits}")

    def error(self) -> float:
        """Return the most that one rounding may have cost this number."""
        if self.is_single:
            return math.ldexp(math.ulp(self.double), 52 - _SINGLE_BITS)
        return self.printing_error(min(max(self.digits, PRINTED_DIGITS), DOUBLE_DIGITS))


@functools.lru_cache(maxsize=4096)
def _decimal_factor(bottom: int) -> int:
    """Return the factor that makes a denominator a power of 10, or 0 if there is none."""
    factor, rest = divmod(10 ** bottom.bit_length(), bottom)
    return 0 if rest else factor


def _significant(top: int, bottom: int) -> int:
    return len(str(top * _decimal_factor(bottom)).strip("0"))


def long_decimal(top: int, bottom: int) -> Rounded | None:
    """Return ``top / bottom`` if it is a decimal of at least 10 digits that is no integer."""
    if bottom == 1 or top.bit_length() > 120 or bottom.bit_length() > 1000:
        return None
    digits = _significant(top, bottom)
    return Rounded(top, bottom, top / bottom, digits) if digits >= _FEWEST_DIGITS else None


def computed_decimal(top: int, bottom: int) -> Rounded | None:
    """Return the same for a sum or product of floats, which was not typed however long it is."""
    if bottom == 1 or max(top, bottom).bit_length() > 1000:
        return None
    digits = _significant(top, bottom)
    return (
        Rounded(top, bottom, top / bottom, digits, False, digits > 17) if digits >= _FEWEST_DIGITS else None
    )


def rounded_float(shortest: int | Fraction, double: float, is_single: bool) -> Rounded | None:
    """Return a float's shortest decimal if that is long, unless it is an integer that the float holds."""
    top, bottom = abs(shortest.numerator), shortest.denominator
    if bottom == 1 and top < 1 << (_SINGLE_BITS if is_single else 53):
        return None
    digits = _significant(top, bottom)
    is_long = digits > _SINGLE_DIGITS if is_single else digits >= _FEWEST_DIGITS
    if not is_long or bottom.bit_length() > 1000:
        return None
    return Rounded(top, bottom, abs(float(double)), digits, is_single)


def _convergent(top: int, bottom: int, distance: float, largest: float) -> Ratio | None:
    """Return the first convergent within a distance of a number, if its denominator is not too large."""
    # Euclid's algorithm gives the convergents p/q; the rest is bottom * q times their error.
    (whole, rest), before, slack = divmod(top, bottom), bottom, distance * bottom
    p, q, p_before, q_before = whole, 1, 1, 0
    while q <= largest:
        if rest <= slack * q:
            return p, q
        (whole, rest), before = divmod(before, rest), rest
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
    return None


def meant_by_double(number: Rounded, shared: int = 1) -> Fraction | None:
    """Return the short decimal or the simple fraction that a double rounded to a number, if there is one."""
    if not PRINTED_DIGITS <= number.digits <= _MOST_DIGITS or number.bottom == 1:
        return None
    near, ulp = number.double * 1e-14, math.ulp(number.double)
    # Each guess comes with how many as simple there are from one integer to the next.
    guesses: list[tuple[Fraction, int | Fraction]] = []
    if shared == 1 and abs(float(text := f"{number.double:.10e}") - number.double) <= near:
        digits, _, exponent = text.partition("e")
        guesses.append((Fraction(text), Fraction(10) ** (len(digits.rstrip("0")) - 2 - int(exponent))))
    largest = math.sqrt(2 * CHANCE / (ulp * shared))
    if found := _convergent(number.top * shared, number.bottom, near * shared, largest):
        guesses.append((Fraction(found[0], found[1] * shared), found[1] ** 2 * shared))
    for guess, density in guesses:
        error, is_decimal = abs(guess - Fraction(*number[:2])), _decimal_factor(guess.denominator)
        if (
            0 < error <= _ULPS * ulp + number.printing_error()
            and density * max(error, Fraction(ulp) / 2) <= CHANCE
            and (number.digits >= DOUBLE_DIGITS or (shared > 1 and not is_decimal))
            and (not is_decimal or number.is_printed())
        ):
            return guess
    return None


def _meant_by_printing(number: Rounded, shared: int) -> Fraction | None:
    """Return the simple fraction that prints as a number of fewer digits than a double has."""
    error = number.error() * shared
    found = _convergent(number.top * shared, number.bottom, error * 1.01, math.sqrt(CHANCE / error))
    guess = found and Fraction(found[0], found[1] * shared)
    return guess if guess and not _decimal_factor(guess.denominator) else None


def _meant_after_sums(number: Rounded) -> Fraction | None:
    """Return the short decimal that sums missed. A difference of larger doubles ends in bits that are 0."""
    top, bottom = number.double.as_integer_ratio()
    reach = max(2 * (top & -top) / bottom, _DRIFT * number.double)
    for digits in range(1, _FEWEST_DIGITS):
        text = f"{number.double:.{digits - 1}e}"
        error = max(abs(float(text) - number.double), math.ulp(number.double))
        if error <= reach and 10**digits * error <= CHANCE * number.double / 10:
            return Fraction(text)
    return None


def _meant_by_single(binary: Fraction, bits: int) -> tuple[Fraction, float] | None:
    """Return the simplest number that a ``float32`` of so many bits stands for, and that number's bits."""
    half_unit = math.ulp(binary) * 2 ** (52 - _SINGLE_BITS)
    guesses = []
    if abs((decimal := Fraction(f"{float(binary):.{_SINGLE_DIGITS - 1}e}")) - binary) <= half_unit:
        guesses.append((decimal, math.log2(10) * _significant(*decimal.as_integer_ratio())))
    found = _convergent(*binary.as_integer_ratio(), half_unit, 2**_SINGLE_FRACTION_BITS)
    if found and 0 < found[0] * found[1] <= 2**_SINGLE_FRACTION_BITS:
        guesses.append((Fraction(*found), math.log2(found[0] * found[1])))
    # Rounding seldom leaves the last four bits 0, so a shorter number is more likely to be exact.
    most = bits - (1 if bits > _SINGLE_BITS - 4 else 7)
    return min((each for each in guesses if each[1] <= most), key=lambda each: each[1], default=None)


def _meant_in_binary(number: Rounded) -> Fraction | None:
    """Return the short binary number that prints so, or else what that number stood for as a ``float32``."""
    mantissa, exponent = math.frexp(number.double)
    rounded = round(mantissa * 2**_BINARY_BITS) / 2
    nearest = math.ldexp(rounded, exponent + 1 - _BINARY_BITS) if exponent < 1024 else 0
    share = number.error() / number.double
    if abs(nearest / number.double - 1) > share or not (number.is_single or number.is_printed()):
        return None
    binary = Fraction(nearest)
    bits = len(bin(binary.numerator)[2:].rstrip("0"))
    guess, guess_bits = (bits <= _SINGLE_BITS and _meant_by_single(binary, bits)) or (binary, bits)
    is_simple = guess_bits <= _SINGLE_FRACTION_BITS if number.is_single else 2**guess_bits * share <= CHANCE
    return guess if is_simple and guess != Fraction(*number[:2]) else None


def meant(number: Rounded, shared: int = 1) -> Fraction | None:
    """Return what a number probably was, or ``None``. Others in its row had the denominator ``shared``.

    >>> texts = "0.333333333333", "0.10000000149011612", "9.313225746154785e-10", "3.141592653589793"
    >>> [str(meant(long_decimal(*Fraction(text).as_integer_ratio()))) for text in texts]
    ['1/3', '1/10', '1/1073741824', 'None']
    """
    if number.is_single or number.bottom == 1:
        return _meant_in_binary(number)
    if number.is_computed:
        nearest = Fraction(repr(number.double))
        printed = long_decimal(*nearest.as_integer_ratio())
        return (
            meant(printed, shared)
            if printed and printed.digits >= DOUBLE_DIGITS
            else None
            if printed
            else nearest
        )
    guess = meant_by_double(number, shared)
    if guess is None and number.digits < DOUBLE_DIGITS:
        guess = _meant_by_printing(number, shared)
    if guess or shared > 1:
        return guess
    is_double = number.digits >= DOUBLE_DIGITS and number.is_printed()
    return _meant_in_binary(number) or (_meant_after_sums(number) if is_double else None)


def stands_for_infinity(size: int | Fraction | float) -> bool:
    """Tell whether a number is one that tools write for "no bound", such as ``1e+30``."""
    return size in (10**20, 10**21, 10**30, 10**100) or 10**308 <= size < 18 * 10**307
