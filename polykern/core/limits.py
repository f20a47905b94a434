"""Adjustable limits that turn a runaway input into a quick refusal."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from polykern.core.errors import InputError, LimitError


class Limits(NamedTuple):
    """The limits in force; docs/limits.md says what each one counts."""

    digits: int = 200_000
    exponent: int = 100_000
    nesting: int = 100
    terms: int = 1_000_000
    polynomial_bytes: int = 500_000_000
    file_bytes: int = 200_000_000
    declared: int = 2_000_000
    checker_work: int = 40_000_000
    basis_work: int = 30_000_000
    table_bytes: int = 1_500_000_000


_DEFAULTS = Limits()
_current: ContextVar[Limits] = ContextVar("polykern_limits", default=_DEFAULTS)


def current() -> Limits:
    """Return the limits in force."""
    return _current.get()


@contextmanager
def limits(**changes: int) -> Iterator[Limits]:
    """Change limits inside a ``with`` block.

    Examples
    --------
    >>> import polykern
    >>> with polykern.limits(digits=10**6) as now:
    ...     now.digits
    1000000
    """
    for name, value in changes.items():
        if name not in Limits._fields:
            raise InputError(f"there is no limit {name!r}; the limits are {', '.join(Limits._fields)}")
        if type(value) is not int or value < 1:
            raise InputError(f"the limit {name} must be a positive integer, not {value!r}")
    token = _current.set(current()._replace(**changes))
    try:
        yield current()
    finally:
        _current.reset(token)


def require(name: str, amount: int, what: str) -> None:
    """Raise :class:`LimitError` if ``amount`` is past the limit ``name``; ``what`` names the culprit."""
    allowed = getattr(current(), name)
    if amount > allowed:
        raise LimitError(
            f"{what} is past the limit {name}={allowed}; "
            f"raise it with --limit {name}=N or polykern.limits({name}=N)"
        )


def require_bits(bits: int, what: str) -> None:
    """Hold a number of ``bits`` binary digits against the limit on decimal digits."""
    require("digits", bits * 30103 // 100_000, what)
