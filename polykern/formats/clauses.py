"""Between clauses and polynomials on 0/1 variables."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from polykern.core.errors import FormatError
from polykern.core.model import Domain, Monomial, Row, Terms, degree, scaled
from polykern.core.numbers import Number, shorten, simplest
from polykern.formats.literals import FEW, Products
from polykern.formats.tokens import summed
from polykern.formats.writing import Piece, halves

#: The most terms that the soft clauses with many positive literals may have together, multiplied out.
#: It decides which variables a file has, so it is no adjustable limit.
EXPANSION = 1 << 16


class Clause(NamedTuple):
    """It holds where a ``positive`` variable is 1 or a ``negative`` one is 0."""

    positive: list[str]
    negative: list[str]

    def row(self, name: str) -> Row:
        """Return the row that says the same."""
        terms: Terms = {((x, 1),): sign for sign, side in zip((1, -1), self) for x in side}
        return Row(name, terms, 1 - len(self.negative), None)

    def expansion(self) -> int:
        """Return what this clause counts towards ``EXPANSION``."""
        return 1 << min(len(self.positive), 64) if len(self.positive) > FEW else 0


class Costs(dict[Monomial, Number]):
    """The terms of weighted clauses. While an objective is left alone, it is written as it was read."""

    def __init__(self, clauses: list[tuple[Number, Clause]]) -> None:
        products = Products()
        super().__init__(summed(pair for weight, (yes, no) in clauses for pair in products(weight, no, yes)))
        self.clauses = clauses

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def clause_of(row: Row) -> Clause:
    """Return the literals of a linear row with a lower side, by the signs of its terms."""
    return Clause(*([key[0][0] for key, value in row.terms.items() if sign * value > 0] for sign in (1, -1)))


def _as_clause(row: Row, variables: Mapping[str, Domain]) -> list[Piece] | None:
    """Return the clause that a one-sided linear row amounts to, nothing if it always holds, or ``None``."""
    sign = -1 if row.low is None else 1
    row = scaled(row, -1) if sign < 0 else row
    assert row.low is not None
    need = row.low - sum(value for value in row.terms.values() if value < 0)
    if need > 0 and all(abs(value) == need for value in row.terms.values()):
        return [(clause_of(row).row(row.name), simplest(Fraction(sign, need)))]
    free = {key: value for key, value in row.terms.items() if variables[key[0][0]][:2] == (0, 1)}
    fixed = sum(value for key, value in row.terms.items() if variables[key[0][0]].low)
    need = row.low - fixed - sum(value for value in free.values() if value < 0)
    if need <= 0:
        return []
    enough = {key: value for key, value in free.items() if not -need < value < need}
    if sum(max(value, -value) for key, value in free.items() if key not in enough) >= need:
        return None
    return [(clause_of(row._replace(terms=enough)).row(row.name), 1)]


def hard_clauses(row: Row, variables: Mapping[str, Domain]) -> list[Piece]:
    """Return a row as at most one clause for each side, or refuse it."""
    pieces: list[Piece] = []
    for half in halves(row):
        found = _as_clause(half, variables) if degree(row.terms) < 2 else None
        if found is None:
            raise FormatError(
                f"WCNF holds only clauses, and row {shorten(row.name)} is none; OPB holds any row"
            )
        pieces += found
    return pieces


def _neighbours(key: Monomial, level: Terms) -> dict[tuple[str, int], Number]:
    """Return, for each factor, the coefficient in ``level`` of ``key`` without that factor."""
    if len(level) >= len(key):
        return {factor: level.get(key[:i] + key[i + 1 :], 0) for i, factor in enumerate(key)}
    factors = set(key)
    found = {
        (factors - set(lower)).pop(): value for lower, value in level.items() if factors.issuperset(lower)
    }
    return {factor: found.get(factor, 0) for factor in key}


def _brings_no_terms(key: Monomial, positive: list[tuple[str, int]], rest: list[Terms]) -> bool:
    """Tell whether the lower terms of a clause are there already; those of a low degree cannot snowball."""
    return all(
        tuple(factor for factor in key if factor not in gone) in rest[len(key) - size]
        for size in range(2, min(len(positive) + 1, len(key) - 2))
        for gone in combinations(positive, size)
    )


def _polarity(key: Monomial, value: Number, rest: list[Terms], room: int) -> Clause:
    """Choose the clause whose top term is ``value * key`` and whose lower terms best match those left."""
    below = _neighbours(key, rest[len(key) - 1])
    # A positive literal brings the term without it, with the opposite sign.
    ranked = sorted(key, key=lambda factor: below[factor] if value > 0 else -below[factor])
    wanted = sum(below[factor] * value < 0 for factor in key)
    number = wanted if wanted % 2 == (value < 0) else abs(wanted - 1)
    while (number > FEW and 1 << number > room) or not _brings_no_terms(key, ranked[:number], rest):
        number -= 2
    return Clause([name for name, _ in ranked[:number]], [name for name, _ in ranked[number:]])


def soft_clauses(terms: Terms) -> tuple[list[tuple[Number, Clause]], Number]:
    """Return weighted clauses whose cost, plus the constant returned, is the multilinear ``terms``.

    Terms are taken from the highest degree down. Each becomes one clause, whose lower terms are subtracted.
    """
    if isinstance(terms, Costs):
        return list(terms.clauses), 0
    rest: list[Terms] = [{} for _ in range(max(degree(terms), 0) + 1)]
    for key, value in terms.items():
        rest[len(key)][key] = value
    clauses, room, products = [], EXPANSION, Products()
    for level in rest[:0:-1]:
        for key, value in list(level.items()):
            clause = _polarity(key, value, rest, room)
            room -= clause.expansion()
            weight = max(value, -value)
            clauses.append((weight, clause))
            for lower, part in products(weight, clause.negative, clause.positive):
                rest[len(lower)][lower] = left = rest[len(lower)].get(lower, 0) - part
                if not left:
                    del rest[len(lower)][lower]
    return clauses, rest[0].get((), 0)
