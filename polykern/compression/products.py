"""Rows times a variable, which can cancel the terms of degree 2 of a polynomial."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from polykern.core.intervals import without_binary_powers
from polykern.core.model import Row, Terms, Variable, collect, is_linear, monomial, row

# The products may have this many times the terms of the polynomial.
_GROWTH = 8


def products_for(
    terms: Terms, positions: Iterable[int], rows: Sequence[Row], box: Mapping[str, Variable]
) -> Iterator[tuple[int, str, Row]]:
    """Yield a row's position, a variable and their product, where the terms hold most monomials of that."""
    partners: dict[str, list[str]] = {}
    for key in terms:
        if len(key) == 2 and key[0][1] == key[1][1] == 1:
            partners.setdefault(key[0][0], []).append(key[1][0])
            partners.setdefault(key[1][0], []).append(key[0][0])
        elif len(key) == 1 and key[0][1] == 2:
            partners.setdefault(key[0][0], []).append(key[0][0])
    room = _GROWTH * len(terms) if partners else 0
    for position in positions:
        source = rows[position]
        if room <= 0:
            return
        if not is_linear(source.terms):
            continue
        free = [key[0][0] for key in source.terms if not _is_zero(box[key[0][0]])]
        shared = Counter(partner for name in free for partner in partners.get(name, ()))
        room -= shared.total() // 4
        for variable, count in shared.items():
            least = box[variable].low
            if 2 * count >= len(free) - 1 and (
                source.low == source.high or (least is not None and least >= 0)
            ):
                room -= len(source.terms)
                for product in _times(source, variable, box):
                    yield position, variable, product


def _is_zero(kind: Variable) -> bool:
    return kind.low == kind.high == 0


def _times(source: Row, variable: str, box: Mapping[str, Variable]) -> Iterator[Row]:
    """Yield ``variable * (terms - side)`` for each side, or once for an equality."""
    name, terms, low, high = source
    sides = [(low, 0, 0)] if low == high else [(low, 0, None), (high, None, 0)]
    for side, least, most in sides:
        if side is not None:
            pairs = ((monomial([*key, (variable, 1)]), value) for key, value in (*terms.items(), ((), -side)))
            yield row(name, without_binary_powers(collect(pairs), box), least, most)
