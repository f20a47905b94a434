"""The relations between polynomials.

As in ``cofactors``, each g_i becomes ``m * g_i + e_i`` in new variables. The elements without m of a Gröbner
basis are one of the module of relations. Products of the new variables mean nothing, and are dropped.
"""

from __future__ import annotations

from collections.abc import Sequence

from polykern.rings.base.flint_types import FlintType
from polykern.rings.ideals.groebner.buchberger import buchberger, degree_of
from polykern.rings.ideals.groebner.packing import Dense
from polykern.rings.polynomials.orders import TermOrder


def relations(generators: Sequence[Dense], count: int, field: FlintType) -> list[list[Dense]]:
    """List rows that generate the relations between polynomials in ``count`` variables, smallest first."""
    rank = len(generators)
    weights = [degree_of(g) + 1 if g else 1 for g in generators] + [1] * count
    order = TermOrder(TermOrder("lex", 1) + TermOrder("wdegrevlex", weights))
    given = [
        {(1, *[0] * rank, *key): value for key, value in g.items()}
        | {(0, *[int(at == position) for at in range(rank)], *[0] * count): 1}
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
