"""Adding up multiples of rows, which gives a polynomial that is at most 0 at every feasible point.

From x + y <= 4 and x - y <= 1, half of each gives x - 5/2 <= 0.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from polykern.certificates.fields import Meter, demand
from polykern.core.errors import CertificateError
from polykern.core.intervals import terms_range, without_binary_powers
from polykern.core.limits import require_bits
from polykern.core.model import Monomial, Row, Terms, Variable, collect, monomial
from polykern.core.numbers import Number, shorten, simplest


class Multiple(NamedTuple):
    """``factor * variable * (row - side)``: with the row's upper side if the factor is positive.

    Without a ``variable`` it is a plain multiple. With one, that is never negative or the row is an equality.
    """

    row: int
    factor: Number
    variable: str = ""


def combined(
    multiples: Sequence[Multiple], rows: Sequence[Row], box: Mapping[str, Variable], meter: Meter
) -> Terms:
    """Add up multiples; the sum has a constant term. If all rows are equalities, it is 0 where they hold."""
    denominator = 1
    for each in {multiple.factor.denominator for multiple in multiples}:
        denominator = math.lcm(denominator, each)
        require_bits(denominator.bit_length(), "the common denominator of some multipliers")
    total: dict[Monomial, Number] = {}
    for position, factor, variable in multiples:
        name, terms, low, high = rows[position]
        side = high if factor > 0 else low
        if side is None:
            raise CertificateError(f"a multiple of row {shorten(name)} has the wrong sign")
        whole = factor.numerator * (denominator // factor.denominator)
        size = max((value.numerator.bit_length() for value in terms.values()), default=0)
        meter.spend(4 * len(terms) + 4, whole.bit_length(), size)
        if variable:
            demand(variable in box, f"there is no variable {shorten(variable)}")
            least = box[variable].low
            demand(
                low == high or (least is not None and least >= 0),
                f"row {shorten(name)} is multiplied by {shorten(variable)}, which may be negative",
            )
        for key, value in (*terms.items(), ((), -side)):
            product = monomial([*key, (variable, 1)]) if variable else key
            total[product] = total.get(product, 0) + whole * value
    sums = {key: simplest(Fraction(value, denominator)) for key, value in total.items() if value}
    return without_binary_powers(sums, box)


def difference(first: Terms, second: Terms, factor: Number = 1) -> Terms:
    """Return ``first - factor * second``."""
    return collect([*first.items(), *((key, -factor * value) for key, value in second.items())])


def upper_bound(
    terms: Terms,
    multiples: Sequence[Multiple],
    rows: Sequence[Row],
    box: Mapping[str, Variable],
    meter: Meter,
) -> Number | None:
    """Bound terms from above, on the points of a box that meet the rows; ``None`` if these fail to."""
    return terms_range(difference(terms, combined(multiples, rows, box, meter)), box)[1]
