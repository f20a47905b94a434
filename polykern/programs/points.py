"""Points as users give them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import Number, to_number
from polykern.rings.polynomials.names import name_of

__all__ = ["exact_point", "name_of"]


def exact_point(given: Any, needed: Collection[str]) -> dict[str, Number]:
    """Return exact values by name, from a mapping or a solution that has one for every needed variable.

    Further names are allowed: a point of a program with digit rows also holds its carries.
    """
    values = given if isinstance(given, Mapping) else getattr(given, "point", None)
    if not isinstance(values, Mapping):
        raise InputTypeError(f"a point maps variables or their names to numbers; got {type(given).__name__}")
    point = {name_of(key): to_number(value, f"the value of {name_of(key)}") for key, value in values.items()}
    if len(point) < len(values):
        raise InputError("the point names one variable twice")
    for name in needed:
        if name not in point:
            raise InputError(f"the point has no value for {name}")
    return point
