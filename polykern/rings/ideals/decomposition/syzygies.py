"""The relations between polynomials.

As in ``cofactors``, each g_i becomes ``m * g_i + e_i`` in new variables. The elements without m of a Gröbner
basis are one of the module of relations. Products of the new variables mean nothing, and are dropped.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from polykern.rings.ideals.groebner.buchberger import buchberger, degree_of
from polykern.rings.ideals.groebner.packing import Dense
from polykern.rings.polynomials.orders import TermOrder


def relations(
    generators: Sequence[Dense], scales: Sequence[Any], count: int, field: Any
) -> list[list[Dense]]:
    """List rows that generate the relations between polynomials, which are given times these scales."""
    rank = len(generators)
    weights = [degree_of(g) + 1 if g else 1 for g in generators] + [1] * count
    order = TermOrder(TermOrder("lex", 1) + TermOrder("wdegrevlex", weights))
    given = [
        {(1, *[0] * rank, *key): value for key, value in g.items()}
        | {(0, *[int(at == position) for at in range(rank)], *[0] * count): scales[position]}
        for position, g in enumerate(generators)
    ]
    rows = []
    for f in reversed(buchberger(given, order, field, is_wanted=lambda lead: sum(lead[: rank + 1]) == 1)):
        if not next(iter(f))[0]:
            row: list[Dense] = [{} for _ in generators]
            for key, value in f.items():
                row[key.index(1, 1) - 1][key[rank + 1 :]] = value
            rows.append(row)
    return rows
