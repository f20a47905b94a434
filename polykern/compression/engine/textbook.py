"""Frank and Tardos's algorithm as published, and the simultaneous Diophantine approximation behind it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz_mat

from polykern.certificates.steps import Level, RowStep
from polykern.certificates.subproblem import Subproblem, bits, homogenized
from polykern.compression.engine.integer_matrices import nearest, rows_of
from polykern.compression.engine.levels import reach
from polykern.core.errors import InputError, InputTypeError, OutOfReachError
from polykern.core.exact import exact
from polykern.core.limits import require, require_bits
from polykern.core.numbers import common_denominator, integers, to_number


def multipliers(weights: Sequence[int], unit: int, price: int) -> list[int]:
    """List the q of a reduced basis of the vectors (q * price, q * weights - unit * p), shortest first."""
    count = len(weights)
    rows = [[price, *weights], *([unit * (i == j) for j in range(-1, count)] for i in range(count))]
    return [abs(row[0]) // price for row in rows_of(fmpz_mat(rows).lll())]


def simultaneous_approximation(numbers: Iterable[Any], epsilon: Any) -> tuple[int, list[int]]:
    """Return a small denominator q and integers p with ``|q * numbers[i] - p[i]| <= epsilon`` for every i.

    For n numbers, 1 <= q <= 2^(n(n+1)/4) / epsilon^n. The result is checked against both bounds exactly.

    Parameters
    ----------
    numbers
        Rational numbers.
    epsilon
        A number strictly between 0 and 1.

    Examples
    --------
    >>> simultaneous_approximation(["1.41421356", "1.73205081"], "1/20")
    (41, [58, 71])

    References
    ----------
    A. K. Lenstra, H. W. Lenstra and L. Lovász, "Factoring polynomials with rational coefficients",
    Math. Ann. 261 (1982), 515-534.
    """
    if isinstance(numbers, str | bytes | Mapping | set | frozenset) or not isinstance(numbers, Iterable):
        raise InputTypeError(f"numbers must be a sequence, not {type(numbers).__name__}")
    values = [to_number(value, f"numbers[{index}]") for index, value in enumerate(numbers)]
    error = Fraction(to_number(epsilon, "epsilon"))
    if not 0 < error < 1:
        raise InputError("epsilon must lie strictly between 0 and 1")
    n, unit, weights = len(values), common_denominator(values), integers(values)
    bits = (n + 1) * (n // 4 + 1 + error.denominator.bit_length()) + unit.bit_length()
    require_bits(bits, "an entry of the lattice")
    require("polynomial_bytes", (n + 1) ** 2 * (bits // 8 + 8), "the lattice")
    stretch, shrink = (2 ** -(-n * (n + 1) // 4) / error ** (n + 1)).as_integer_ratio()
    stretched = [stretch * (weight % unit) for weight in weights]
    found = [1, unit, *multipliers(stretched, stretch * unit, shrink * unit)]
    for q in sorted(filter(None, found)):
        p = [nearest(q * weight, unit) for weight in weights]
        is_close = all(abs(q * weight - whole * unit) <= error * unit for weight, whole in zip(weights, p))
        if is_close and (q * error**n) ** 4 <= 2 ** (n * (n + 1)):
            return exact(q), list(map(exact, p))
    raise OutOfReachError("lattice reduction found no denominator within the bound")


def _norm_limit(subproblem: Subproblem) -> int:
    """Return the N of the theorem: every test vector has a 1-norm of at most N - 1."""
    return 1 + (subproblem.norm if subproblem.norm is not None else sum(map(reach, subproblem.columns)))


def exceeds_theorem(subproblem: Subproblem, size: int) -> bool:
    """Tell whether a number of ``size`` bits may be above 2^(4r^3) N^(r(r+2))."""
    r = len(subproblem.weights)
    return size > 4 * r**3 + r * (r + 2) * (_norm_limit(subproblem).bit_length() - 1)


def textbook_step(subproblem: Subproblem) -> RowStep:
    """Return the decomposition of a subproblem with finite columns, as one step."""
    if any(subproblem.sides):
        return {"rule": "homogenize", "proof": [textbook_step(homogenized(subproblem))]}
    return {"rule": "levels", "links": list(_levels(subproblem))}


def step_within(subproblem: Subproblem, size: int) -> RowStep | None:
    """For a side of 0, return the same step, or ``None`` at the first level of more than ``size`` bits."""
    links = []
    for level in _levels(subproblem):
        if bits(level["weights"]) > size:
            return None
        links.append(level)
    return {"rule": "levels", "links": links}


def _levels(subproblem: Subproblem) -> Iterator[Level]:
    limit = max(2, _norm_limit(subproblem))
    remainder = {index: subproblem.weights[index] for index in subproblem.support()}
    while remainder:
        unit, r = max(map(abs, remainder.values())), len(remainder)
        # The first reduced vector gives q <= 2^(r^2) N^r with |q w / unit - p| <= 1 / N in every entry.
        stretch = limit ** (r + 1) << -(-r * (r + 1) // 4)
        scale = multipliers([stretch * weight for weight in remainder.values()], stretch * unit, unit)[0]
        leading = {index: nearest(scale * weight, unit) for index, weight in remainder.items()}
        sides = [0] * len(subproblem.sides)
        columns, weights = list(leading), list(leading.values())
        yield Level(columns=columns, weights=weights, sides=sides, scale=scale, unit=unit)
        errors = {index: scale * weight - unit * leading[index] for index, weight in remainder.items()}
        remainder = {index: error for index, error in errors.items() if error}
