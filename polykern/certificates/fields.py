"""Untrusted certificate data: read with strict types, and checked within a limit of work."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeVar

from polykern.core.clock import Work
from polykern.core.errors import CertificateError, LimitError
from polykern.core.limits import require
from polykern.core.numbers import Number, parse_number

T = TypeVar("T")
_FRACTION = re.compile(r"-?[0-9]+/[1-9][0-9]*")
_INTEGER = re.compile(r"-?[0-9]+")


class CheckerLimitError(LimitError, CertificateError):
    """A certificate asks more of the checker than the limits allow, so it is not accepted."""


class Meter(Work):
    """The checker's work on one row, within the limit ``checker_work``."""

    def __init__(self, allowance: int = 0) -> None:
        super().__init__()
        self.spent = -allowance
        #: Costly facts that are paid for already.
        self.proved: list[object] = []

    def spend(self, operations: int, size: int = 0, other_size: int = 0) -> None:
        """Charge for operations, before they are done, on numbers of these bit lengths; or refuse them."""
        cost = operations * (1 + (size + other_size) // 1024 + size * other_size // 100_000)
        require("checker_work", self.spent + cost, "the work of checking this row")
        super().spend(cost)


def demand(condition: object, complaint: str) -> None:
    """Refuse the certificate unless the condition holds."""
    if not condition:
        raise CertificateError(complaint)


def typed(value: Any, kind: type[T], what: str) -> T:
    """Return a JSON value of exactly this type."""
    if type(value) is not kind:
        raise CertificateError(f"{what} in the certificate is missing or of the wrong type")
    return value


def integer(value: Any, what: str, least: int | None = None, below: int | None = None) -> int:
    """Return a JSON integer, or one written as a string, in ``range(least, below)``."""
    if type(value) is str and _INTEGER.fullmatch(value):
        value = parse_number(value)
    number = typed(value, int, what)
    if (least is not None and number < least) or (below is not None and number >= below):
        raise CertificateError(f"{what} in the certificate is out of range")
    return number


def rational(value: Any, what: str) -> Number:
    """Return an integer, or a fraction that is written as ``"p/q"``."""
    if type(value) is str and _FRACTION.fullmatch(value):
        return parse_number(value)
    return value if type(value) is Fraction else integer(value, what)


def sequence(value: Any, what: str, length: int | None = None) -> Sequence[Any]:
    """Return a JSON list; before it is written, a certificate may hold a tuple in its place."""
    entries = value if isinstance(value, tuple) else typed(value, list, what)
    demand(length in (None, len(entries)), f"{what} in the certificate has the wrong length")
    return entries


def integers(
    value: Any, what: str, count: int | None = None, least: int | None = None, below: int | None = None
) -> list[int]:
    """Return a list of ``count`` integers."""
    return [integer(entry, what, least, below) for entry in sequence(value, what, count)]
