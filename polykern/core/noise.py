"""Decimals that were probably simpler numbers before they went through doubles, and the warning about them.

Numbers here are positive. A guess has a *chance*: about how likely a random double is to lie as near to
something as simple. Guesses are made in correctly rounded floating point, so all machines make the same.
"""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Container, Iterator
from fractions import Fraction
from types import FrameType
from typing import Any, NamedTuple

from polykern.core.numbers import Number, as_number, format_decimal, parse_number, simplest

__all__ = ["NoiseWarning"]

#: The largest chance at which a number is restored.
CHANCE = 1e-7
#: Arithmetic may have moved a number by this many units in the last place of its double.
_ULPS = 8
#: A double prints with 15 to 17 digits, and a product of two such decimals has twice as many.
_FEWEST_DIGITS, _MOST_DIGITS = 15, 34
#: Floats enter a ring one by one, perhaps millions of them, so only a clear case is worth a warning.
_CHANCE_IN_RING = 1e-10


class NoiseWarning(UserWarning):
    """A number is taken as it is written, but looks like a fraction or a decimal that a double rounded."""


class LongDecimal(NamedTuple):
    """A decimal of at least 12 digits that is no integer, in lowest terms, and its nearest double."""

    top: int
    bottom: int
    double: float

    def digits(self) -> int:
        """Count the significant digits."""
        return len(format_decimal(Fraction(self.top, self.bottom)).replace(".", "").lstrip("0"))

    def is_printed(self) -> bool:
        """Tell whether a program may print a double so. ``1.0000000000000001`` was typed on purpose."""
        digits, value = self.digits(), Fraction(self.top, self.bottom)
        forms = repr(self.double), f"{self.double:.{digits}g}"
        return digits <= 17 and value in map(parse_number, forms)

    def printing_error(self) -> float:
        """Return the most that printing may have cost; only 15 digits lose more than the double did."""
        if float(text := f"{self.double:.14e}") != self.double:
            return math.ulp(self.double) / 2
        return float(f"5e{int(text.partition('e')[2]) - 15}")


def long_decimal(top: int, bottom: int) -> LongDecimal | None:
    """Return ``top / bottom`` if it is a long decimal within the range of doubles."""
    if top < 10**8 or bottom == 1 or top.bit_length() > 120 or bottom.bit_length() > 1000:
        return None
    double = top / bottom
    if pow(10, bottom.bit_length(), bottom):
        return None
    if float(text := f"{double:.10e}") == double and parse_number(text) == Fraction(top, bottom):
        return None
    return LongDecimal(top, bottom, double)


def _guesses(number: LongDecimal, shared: int, chance: float) -> Iterator[tuple[Number, int | Fraction]]:
    """Give simple numbers nearby, each with how many as simple there are from one integer to the next."""
    near, ulp = number.double * 1e-14, math.ulp(number.double)
    if shared == 1 and abs(float(text := f"{number.double:.10e}") - number.double) <= near:
        digits, _, exponent = text.partition("e")
        yield parse_number(text), Fraction(10) ** (len(digits.rstrip("0")) - 2 - int(exponent))
    # Euclid's algorithm gives the convergents p/q of shared * number; the rest is bottom * q * their error.
    largest, slack = math.sqrt(2 * chance / (ulp * shared)), near * number.bottom * shared
    (whole, rest), before = divmod(number.top * shared, number.bottom), number.bottom
    p, q, p_before, q_before = whole, 1, 1, 0
    while q <= largest:
        if rest <= slack * q:
            yield simplest(Fraction(p, q * shared)), q * q * shared
            return
        (whole, rest), before = divmod(before, rest), rest
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q


def meant(number: LongDecimal, shared: int = 1, chance: float = CHANCE) -> Number | None:
    """Return what a number probably was, or ``None``. Others in its row had the denominator ``shared``.

    >>> meant(long_decimal(3333333333333333, 10**16)), meant(long_decimal(3141592653589793, 10**15))
    (Fraction(1, 3), None)
    """
    ulp = math.ulp(number.double)
    for guess, density in _guesses(number, shared, chance):
        error, digits = abs(guess - Fraction(number.top, number.bottom)), number.digits()
        is_decimal = not pow(10, guess.denominator.bit_length(), guess.denominator)
        if (
            0 < error <= _ULPS * ulp + number.printing_error()
            and density * max(error, Fraction(ulp) / 2) <= chance
            and digits <= _MOST_DIGITS
            and (digits >= _FEWEST_DIGITS or (shared > 1 and not is_decimal))
            and (number.is_printed() or not is_decimal)
        ):
            return guess
    return None


def _warn(message: str) -> None:
    """Warn at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "polykern":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NoiseWarning, level)


class _Told:
    """What a ring last warned of, and under which filters; ``catch_warnings`` starts afresh."""

    filters: object = None
    number: tuple[int, int] | None = None


def warn_of_float(value: Any) -> None:
    """Warn of the first float that enters a ring and looks rounded. Other values pass."""
    if not isinstance(value, float) or _Told.filters is warnings.filters or not math.isfinite(value):
        return
    written = float.__repr__(value)
    if len(written) <= _FEWEST_DIGITS or (exact := as_number(abs(value))) is None:
        return
    number = long_decimal(exact.numerator, exact.denominator)
    if number and (guess := meant(number, chance=_CHANCE_IN_RING)):
        probably = format_decimal(guess if value > 0 else -guess)
        _warn(
            f"the float {written} is taken as that decimal, but was probably {probably}; write "
            f'QQ("{probably}") for that, or for a program give snap=True (--snap)'
        )
        _Told.filters, _Told.number = warnings.filters, number[:2]


def warn_of_model(message: str, suspects: Container[tuple[int, int]]) -> None:
    """Warn of a model's numbers, unless a ring did so while this model was built."""
    told, _Told.number = _Told.number, None
    if _Told.filters is not warnings.filters or told not in suspects:
        _warn(message)
