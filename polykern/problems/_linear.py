"""The small pieces that the degree-1 programs of all problems are made of."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from polykern.core.errors import InputError
from polykern.core.model import BINARY, Row, Terms, Variable, cleared
from polykern.core.numbers import Number, to_integer


def family(name: str, count: int) -> list[str]:
    """Return the names of ``count`` variables."""
    return [f"{name}[{index}]" for index in range(count)]


def binaries(names: Iterable[str]) -> dict[str, Variable]:
    """Declare 0/1 variables."""
    return dict.fromkeys(names, BINARY)


def weighted_sum(names: Iterable[str], weights: Iterable[Number]) -> Terms:
    """Return the sum of distinct variables, each times its weight."""
    return {((name, 1),): weight for name, weight in zip(names, weights) if weight}


def count_row(name: str, names: Iterable[str], low: int | None, high: int | None) -> Row:
    """Return a row that bounds the plain sum of variables."""
    return Row(name, {((variable, 1),): 1 for variable in names}, low, high)


def numbers_of(row: Row, names: Iterable[str]) -> tuple[list[Number], Any, Any]:
    """Return a linear row's coefficients and its two sides, denominators cleared."""
    whole = cleared(row)
    return [whole.terms.get(((name, 1),), 0) for name in names], whole.low, whole.high


def most_that_fit(sizes: Iterable[Number], capacity: Number) -> int:
    """Return the largest number of non-negative sizes that fit together."""
    return bisect_right(list(accumulate(sorted(sizes))), capacity)


def values_at(point: Any, names: Iterable[str]) -> list[int]:
    """Read variables from a solver's result or from a mapping."""
    try:
        return [to_integer(point[name], name) for name in names]
    except KeyError as error:
        raise InputError(f"point has no value for {error}") from None


def ones_at(point: Any, name: str, count: int) -> list[int]:
    """Return the positions at which a family of 0/1 variables is 1."""
    return [index for index, value in enumerate(values_at(point, family(name, count))) if value]
