"""What a caller asks of a compression."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from polykern.certificates.certificate import keep_named
from polykern.core.errors import InputError
from polykern.core.numbers import Number, to_integer, to_seconds
from polykern.engine.effort import effort_named


class Options(NamedTuple):
    """The arguments of :meth:`polykern.Program.compress` that decide the result."""

    effort: str = "default"
    max_bits: int | None = None
    binary_carries: bool = False
    keep: str = "all"
    start: Mapping[str, Number] | None = None
    objective_bits: int | None = None
    substitute: bool = False
    time_limit: Any = None
    #: Whether the objective stays as it is, unless it would trouble a solver or fewer bits are asked for.
    keeps_values: bool = False


def checked(options: Options) -> Options:
    """Return the options as exact values, or name the one that is wrong."""

    def width(value: Any, what: str, least: int) -> int | None:
        return None if value is None else to_integer(value, what, least)

    effort_named(options.effort)
    if keep_named(options.keep) == "all" and options.start is not None and options.objective_bits is None:
        raise InputError('a start is of use only with keep="optimum" (--keep optimum) or objective_bits')
    return options._replace(
        max_bits=width(options.max_bits, "max_bits", 2),
        binary_carries=bool(options.binary_carries),
        time_limit=to_seconds(options.time_limit, "time_limit"),
        objective_bits=width(options.objective_bits, "objective_bits", 1),
    )
