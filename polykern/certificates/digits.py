"""A row that stays large, as rows of digits joined by carries.

In base 10, 123x + 456y <= 500 becomes 3x + 6y <= 10c, 2x + 5y + c <= 10d and x + 4y + d <= 5.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from polykern.core.intervals import Range, monomial_range, times, total
from polykern.core.limits import require
from polykern.core.model import BINARY, Domain, Monomial, Row, Terms, cleared, make_row, row_bits
from polykern.core.numbers import Number, shorten
from polykern.core.rows import is_integral


def split_row(
    source: Row, variables: Mapping[str, Domain], bits: int, prefix: str, binary: bool = False
) -> tuple[list[Row], dict[str, Domain]]:
    """Return rows in base ``2**(bits - 1)``, which their carries can meet exactly where the row holds.

    Every number is below ``2**bits``, unless ``binary`` spells each bounded integer carry in 0/1 variables.
    """
    name, terms, low, high = source = cleared(source)
    shift = bits - 1
    count = max(1, -(-row_bits(source) // shift))
    ranges = {key: monomial_range(key, variables) for key in terms}
    _require_room(name, count, ranges, binary)
    layers: list[Terms] = [
        {key: digit for key, value in terms.items() if (digit := _digit(value, place, shift))}
        for place in range(count)
    ]
    continuous = [place for place, layer in enumerate(layers) if not is_integral(layer, variables)]
    chains = [("", low, True, True)] if low == high else [("ge", low, True, False), ("le", high, False, True)]
    rows, carries = [], {}
    for tag, side, above, below in chains:
        if side is None:
            continue
        carry: Terms = {}
        span: Range = (0, 0)
        for place, layer in enumerate(layers):
            digit = _digit(side, place, shift)
            body = {**layer, **carry}
            if place < count - 1:
                parts = [times(layer[key], ranges[key]) for key in layer]
                least, most = total([*parts, span, (-digit, -digit)])
                span = (
                    None if least is None else math.floor(least) >> shift,
                    None if most is None else -(-math.ceil(most) >> shift),
                )
                domain = Domain(*span, integer=not continuous or continuous[-1] <= place)
                carry, new = _carry(f"{prefix}{tag}{place}", domain, binary)
                carries.update(new)
                for key, value in carry.items():
                    body[key] = body.get(key, 0) - value * (1 << shift)
            sides = digit if above else None, digit if below else None
            rows.append(make_row(f"{name}_{tag}{place}", _nonzero(body), *sides))
    return rows, carries


def _require_room(name: str, count: int, ranges: Mapping[Monomial, Range], binary: bool) -> None:
    """Refuse digit rows past the limits; a carry is as long as the ranges of the monomials."""
    lengths = (end.numerator.bit_length() for pair in ranges.values() for end in pair if end is not None)
    length = max(lengths, default=0) + len(ranges).bit_length() + 1
    terms = count * (len(ranges) + 4 + 4 * length * binary)
    require("terms", terms, f"the number of terms in the digit rows of {shorten(name)}")
    require("polynomial_bytes", terms * length // 4, f"the size of the digit rows of {shorten(name)}")


def _digit(value: Number, place: int, shift: int) -> int:
    digit = (abs(value.numerator) >> place * shift) & ((1 << shift) - 1)
    return digit if value > 0 else -digit


def _nonzero(terms: Terms) -> Terms:
    return {key: value for key, value in terms.items() if value}


def _carry(name: str, domain: Domain, binary: bool) -> tuple[Terms, dict[str, Domain]]:
    """Return terms that take every value of ``domain``, and their variables."""
    if not binary or not domain.integer or domain.low is None or domain.high is None:
        return {((name, 1),): 1}, {name: domain}
    names = [f"{name}_{place}" for place in range(int(domain.high - domain.low).bit_length())]
    terms: Terms = {((bit, 1),): 1 << place for place, bit in enumerate(names)}
    return {**terms, (): domain.low}, dict.fromkeys(names, BINARY)
