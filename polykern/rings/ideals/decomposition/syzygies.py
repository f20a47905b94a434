"""The relations between polynomials.

As in ``cofactors``, each g_i becomes ``m * g_i + e_i`` in new variables. The elements without m of a Gröbner
basis are one of the module of relations. Products of the new variables mean nothing, and are dropped.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any

from polykern.rings.ideals.groebner.buchberger import buchberger, degree_of, leads_of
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

    def basis_of(elements: Sequence[Dense]) -> list[Dense]:
        return buchberger(elements, order, field, is_wanted=lambda lead: sum(lead[: rank + 1]) == 1)

    found = [f for f in reversed(basis_of(given)) if not next(iter(f))[0]]
    if all(len(set(map(sum, g))) <= 1 for g in generators):
        found = _minimal(found, [0, *weights], basis_of)
    rows: list[list[Dense]] = [[{} for _ in generators] for _ in found]
    for row, f in zip(rows, found):
        for key, value in f.items():
            row[key.index(1, 1) - 1][key[rank + 1 :]] = value
    return rows


def _minimal(
    basis: list[Dense], weights: Sequence[int], basis_of: Callable[[Sequence[Dense]], list[Dense]]
) -> list[Dense]:
    """Keep of a graded basis, which ascends, the elements whose leads those of lower degree do not reach."""
    kept: list[Dense] = []
    for _, group in itertools.groupby(basis, key=lambda f: sum(map(operator.mul, weights, next(iter(f))))):
        reached = set(leads_of(basis_of(kept))) if kept else set()
        kept += [f for f in group if next(iter(f)) not in reached]
    return kept
