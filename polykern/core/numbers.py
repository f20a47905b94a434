"""Exact numbers: what goes in, what comes out, and text of any length."""

from __future__ import annotations

import math
import numbers
import operator
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from polykern.core.clock import stop_if_late
from polykern.core.doubles import DOUBLE_DIGITS, Ratio, Rounded, meant, rounded_float, stands_for_infinity
from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import require

Number: TypeAlias = int | Fraction
#: The numbers that came from floats, by size.
Floats: TypeAlias = dict[Ratio, Rounded | None]

# Python's own conversions stop at a process-wide number of digits, 640 at the least.
_DIRECT_DIGITS = 600
#: Follows a number that is printed with fewer digits than it has.
ROUNDED_MARK = " (rounded)"
# A number is printed whole with this many digits above and below the line, or with this many decimal places.
_READABLE_DIGITS, _READABLE_PLACES = 12, 20
_ROUNDED_DIGITS = 15
_DECIMAL = re.compile(r"(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_POWER = re.compile(r"\s*(?:\^|\*\*)\s*")
_EXPONENT = re.compile(r"[+-]?\d+", re.ASCII)


def simplest(value: Number) -> Number:
    """Return ``value`` as an ``int`` if it is whole."""
    return value.numerator if value.denominator == 1 else value


def absolute(value: Number) -> Number:
    """Return ``abs(value)``, whose type mypy cannot tell for a union."""
    return -value if value < 0 else value


def shorten(text: str, width: int = 40) -> str:
    """Cut the middle out of a long text, for a message."""
    return printable(text if len(text) <= width else f"{text[: width - 13]}...{text[-10:]}")


def printable(text: str) -> str:
    """Spell out the line breaks and control characters of a name, which a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _from_digits(digits: str) -> int:
    if len(digits) <= _DIRECT_DIGITS:
        return int(digits)
    half = len(digits) // 2
    return _from_digits(digits[:-half]) * int(10**half) + _from_digits(digits[-half:])


def _to_digits(value: int) -> str:
    if value.bit_length() <= 3 * _DIRECT_DIGITS:
        return str(value)
    half = value.bit_length() * 3 // 20
    high, low = divmod(value, 10**half)
    return _to_digits(high) + _to_digits(low).zfill(half)


def _exponent(text: str) -> int:
    """Read a signed exponent; one too long to read is past every limit anyway."""
    size = int(text.lstrip("+-").lstrip("0")[:30] or 0)
    return -size if text.startswith("-") else size


def _decimal(text: str, whole_text: str) -> Number:
    match = _DECIMAL.fullmatch(text)
    if not match:
        raise InputError(f"{shorten(whole_text)!r} is not a number")
    whole, part, exponent = match.groups("")
    shift = _exponent(exponent)
    require("digits", len(whole + part) + abs(shift), f"the number {shorten(whole_text)}")
    shift -= len(part)
    value = _from_digits(whole + part)
    return value * int(10**shift) if shift >= 0 else simplest(Fraction(value, 10**-shift))


def power(base: Number, exponent: int) -> Number:
    """Return ``base ** exponent`` exactly, within the limit on digits."""
    size = max(abs(base.numerator), base.denominator)
    if size > 1:
        require("digits", abs(exponent) * int(1000 * math.log10(size)) // 1000, "the size of a power")
        if exponent > 100:
            stop_if_late()
    if exponent >= 0:
        return simplest(base**exponent)
    if not base:
        raise InputError("zero has no negative power")
    return simplest(Fraction(base) ** exponent)


def _factor(text: str, whole_text: str) -> Number:
    base, *exponents = _POWER.split(text.strip())
    if not exponents:
        return _decimal(base, whole_text)
    if len(exponents) > 1 or not _EXPONENT.fullmatch(exponents[0]):
        raise InputError(f"{shorten(whole_text)!r} is not a number: a power needs one integer exponent")
    return power(_decimal(base, whole_text), _exponent(exponents[0]))


def parse_number(text: str) -> Number:
    """Read an integer, a decimal, a power or a quotient of those, exactly.

    >>> [parse_number(text) for text in ("-12", "1.25e2", "3/6", "10^3")]
    [-12, 125, Fraction(1, 2), 1000]
    """
    body = text.strip().replace("\u2212", "-")
    sign = -1 if body.startswith("-") else 1
    if body.startswith(("+", "-")):
        body = body[1:]
    if len(body) < 20 and body.isascii() and body.isdigit():
        return sign * int(body)
    top, slash, bottom = body.partition("/")
    value = _factor(top, text)
    if slash:
        divisor = _factor(bottom, text)
        if not divisor:
            raise InputError(f"{shorten(text)!r} divides by zero")
        value = simplest(Fraction(value) / divisor)
    return sign * value


def format_number(value: Number) -> str:
    """Write an integer or ``p/q``, however many digits it has."""
    text = ("-" if value < 0 else "") + _to_digits(abs(value.numerator))
    return text if value.denominator == 1 else f"{text}/{_to_digits(value.denominator)}"


def format_decimal(value: Number) -> str:
    """Write a number as a decimal if it is a finite one, and otherwise as ``p/q``.

    >>> format_decimal(Fraction(157839, 100)), format_decimal(Fraction(-1, 8)), format_decimal(Fraction(1, 3))
    ('1578.39', '-0.125', '1/3')
    """
    places = value.denominator.bit_length()
    shifted, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    if value.denominator == 1 or rest:
        return format_number(value)
    digits = _to_digits(shifted).zfill(places + 1)
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def format_readable(value: Number) -> str:
    """Write a number exactly if that is short, and otherwise as a decimal that is marked as rounded.

    >>> format_readable(Fraction(200, 7)), format_readable(Fraction(-(10**40), 3**80))
    ('200/7', '-67.6549570118538 (rounded)')
    """
    size = absolute(value)
    is_short_decimal = 10**_READABLE_PLACES % value.denominator == 0
    if is_short_decimal or max(size.numerator, value.denominator) < 10**_READABLE_DIGITS:
        return format_decimal(value)
    exponent = math.floor(math.log10(size.numerator) - math.log10(size.denominator))
    places = max(_ROUNDED_DIGITS - 1 - exponent, 3)
    digits = round(size * 10**places)
    shift = exponent if exponent < -6 else 0
    text = format_decimal(Fraction(digits, 10 ** (places + shift))) + (f"e{shift}" if shift else "")
    return f"{'-' * (value < 0)}{text}{'' if digits == size * 10**places else ROUNDED_MARK}"


def format_approximate(value: Number) -> str:
    """Write a number of any size that is only a guess, to ten digits.

    >>> format_approximate(Fraction(200, 7))
    '28.57142857'
    """
    return f"{Decimal(value.numerator) / Decimal(value.denominator):.10g}"


def format_rough(value: Number) -> str:
    """Write a positive number of any size to two digits, rounded up, for a message.

    >>> format_rough(Fraction(1, 70)), format_rough(10**400)
    ('0.015', '1e400')
    """
    text = format_decimal(rounded_up(value, 2))
    whole, _, part = text.partition(".")
    digits = (whole + part).strip("0")
    exponent = len(whole) - 1 if whole != "0" else len(part.lstrip("0")) - len(part) - 1
    if -4 < exponent < 7:
        return text
    return f"{digits[0]}.{digits[1]}e{exponent}" if len(digits) > 1 else f"{digits}e{exponent}"


def rounded_up(value: Number, digits: int) -> Number:
    """Round a number that is not negative up, to this many significant decimal digits.

    >>> rounded_up(Fraction(1, 3), 2), rounded_up(12345, 2)
    (Fraction(17, 50), 13000)
    """
    if not value:
        return 0
    unit = Fraction(10) ** (len(_to_digits(value.numerator)) - len(_to_digits(value.denominator)) - digits)
    if value >= unit * 10**digits:
        unit *= 10
    return simplest(math.ceil(value / unit) * unit)


def as_json(value: Any, plain_below: int = 1 << 53) -> Any:
    """Prepare nested data for JSON. Fractions become strings, and so do integers that a double may round."""
    if isinstance(value, dict):
        return {str(key): as_json(entry, plain_below) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(entry, plain_below) for entry in value]
    if isinstance(value, Fraction) or (isinstance(value, int) and abs(value) >= plain_below):
        return format_number(value)
    return value


def as_number(value: Any) -> Number | None:
    """Return any kind of number exactly, or ``None`` for what is no number (a string is none).

    A float means what it was before rounding, where the snapping rule can tell, and else its shortest
    decimal.
    """
    if type(value) is int:
        return value
    if type(value) is Fraction:
        return simplest(value)
    package, type_name = type(value).__module__.partition(".")[0], type(value).__name__
    if package == "sympy":
        if getattr(value, "is_Rational", False):
            return simplest(Fraction(int(value.p), int(value.q)))
        if not getattr(value, "is_Number", False):
            return None
        # A SymPy Float of a double's precision stands for that double.
        return as_number(float(value)) if value._prec == 53 and float(value) == value else _finite(str(value))
    if package == "flint":
        is_rational = type_name in ("fmpz", "fmpq")
        return simplest(Fraction(int(value.numerator), int(value.denominator))) if is_rational else None
    if isinstance(value, numbers.Integral):
        return operator.index(value)
    if isinstance(value, numbers.Rational):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, float):
        return _of_float(float.__repr__(value), value)
    if package == "numpy" and type_name == "float32":
        return _of_float(str(value), float(value), is_single=True)
    if isinstance(value, Decimal) or (package == "numpy" and isinstance(value, numbers.Real)):
        return _finite(str(value))
    if package == "numpy" and type_name in ("bool", "bool_"):
        return int(value)
    return None


def _finite(text: str) -> Number:
    if any(word in text.lower() for word in ("nan", "inf", "oo")):
        raise InputError(f"{text} is not a finite number")
    return parse_number(text)


_seen: ContextVar[Floats | None] = ContextVar("polykern_floats", default=None)


@contextmanager
def floats_as_written() -> Iterator[Floats]:
    """Take each float as its shortest decimal inside a block, and record the long ones, to be snapped later.

    The record has ``None`` for each other fraction that :func:`to_number` was given.
    """
    seen: Floats = {}
    token = _seen.set(seen)
    try:
        yield seen
    finally:
        _seen.reset(token)


def _of_float(text: str, double: float, is_single: bool = False) -> Number:
    number = _finite(text)
    if len(text) < 8 or (rounded := rounded_float(number, double, is_single)) is None:
        return number
    if (seen := _seen.get()) is not None:
        seen[rounded[:2]] = rounded
        return number
    guess = meant(rounded)
    return number if guess is None else simplest(guess if number > 0 else -guess)


def has_lost_digits(value: Any) -> bool:
    """Tell whether a value is a float that uses all its digits, and that the snapping rule cannot restore."""
    is_single = type(value).__name__ == "float32"
    if not (is_single or isinstance(value, float)) or not math.isfinite(value):
        return False
    rounded = rounded_float(_finite(str(value if is_single else float(value))), float(value), is_single)
    if rounded is None or not (is_single or rounded.digits >= DOUBLE_DIGITS):
        return False
    is_exact = rounded.bottom != 1 and Fraction(rounded.double) == Fraction(*rounded[:2])
    return meant(rounded) is None and not is_exact


def to_number(value: Any, what: str = "a number") -> Number:
    """Return a number or its text exactly; ``what`` names the argument in an error.

    >>> to_number(0.1), to_number("3/7")
    (Fraction(1, 10), Fraction(3, 7))
    """
    try:
        number = parse_number(value) if isinstance(value, str) else as_number(value)
    except InputError as error:
        raise type(error)(f"{what}: {error}") from None
    if number is None:
        raise InputTypeError(f"{what}: expected a number, not {type(value).__name__}")
    if type(number) is not int and (seen := _seen.get()) is not None:
        seen.setdefault((abs(number.numerator), number.denominator), None)
    return number


def to_integer(value: Any, what: str, least: int | None = None) -> int:
    """Return a whole number that is at least ``least``; ``what`` names the argument in an error."""
    number = to_number(value, what)
    if not isinstance(number, int):
        raise InputError(f"{what} must be an integer, not {shorten(format_number(number))}")
    if least is not None and number < least:
        raise InputError(f"{what} must be at least {least}, not {shorten(format_number(number))}")
    return number


def to_seconds(value: Any, what: str) -> float:
    """Return a length of time; ``None`` and infinity are no limit."""
    if value is None or (isinstance(value, float | str) and value in (math.inf, "inf")):
        return math.inf
    seconds = to_number(value, what)
    if seconds < 0:
        raise InputError(f"{what} must not be negative")
    return float(min(seconds, 10**12))


def to_bound(value: Any, what: str, direction: int) -> Number | None:
    """Return a lower (``direction`` -1) or upper (1) bound; ``None`` or that side's infinity is none."""
    if value is None or (isinstance(value, float) and value == direction * math.inf):
        return None
    return to_number(value, what)


def to_solver_bound(value: Any, what: str, direction: int) -> Number | None:
    """Return a bound or a side of another library's model, where a float such as ``1e30`` is none too."""
    bound = to_bound(value, what, direction)
    is_float = isinstance(value, float) or type(value).__name__ == "float32"
    return None if bound and is_float and stands_for_infinity(direction * bound) else bound


def common_denominator(values: Iterable[Number | None]) -> int:
    """Return the least positive integer that makes all of ``values`` whole; ``None`` is skipped."""
    return math.lcm(*{value.denominator for value in values if type(value) is not int and value is not None})


def integers(values: Sequence[Number]) -> list[int]:
    """Multiply numbers by their least common denominator."""
    factor = common_denominator(values)
    return [value.numerator * (factor // value.denominator) for value in values]


def entry_type(largest: int, least_bytes: int = 8) -> tuple[str, int]:
    """Return the NumPy type that holds every integer up to some size, and about the bytes of an entry."""
    for size in (2, 4, 8):
        if size >= least_bytes and largest < 1 << 8 * size - 1:
            return f"int{8 * size}", size
    return "object", 64 + largest.bit_length() // 8
