"""The least value of a small integer program, by eliminating its variables in a given order."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

from polykern.certificates.answers.regions import Floor
from polykern.certificates.fields import Meter, demand
from polykern.core.model import Model, Terms, between, evaluate, names_in
from polykern.core.numbers import Number, shorten
from polykern.core.rows import all_terms, is_closed, span


def table_floor(model: Model, order: Sequence[str], meter: Meter) -> Floor:
    """Return the optimum of a minimisation, or infinity if it has no point."""
    turn = {name: place for place, name in enumerate(order)}
    for name in {*order, *(name for terms in all_terms(model) for name in names_in(terms))}:
        kind = model.variables[name]
        demand(name in turn and kind.integer and is_closed(kind), f"no table can hold {shorten(name)}")
    # Each term, row and table waits for the first of its variables; a table of none waits at the end.
    costs: list[Terms] = [{} for _ in range(len(order) + 1)]
    for key, value in (model.objective or {}).items():
        costs[min((turn[name] for name, _ in key), default=-1)][key] = value
    rows = [list(model.rows[:0]) for _ in costs]
    for row in model.rows:
        rows[min((turn[name] for name in names_in(row.terms)), default=-1)].append(row)
    tables: list[list[tuple[list[str], dict[tuple[Number, ...], Number]]]] = [[] for _ in costs]
    for place, (own, checks, earlier) in enumerate(zip(costs, rows, tables)):
        keys = [*own, *(key for row in checks for key in row.terms)]
        scope = list(dict.fromkeys([*names_in(keys), *(name for names, _ in earlier for name in names)]))
        later = [name for name in scope if turn[name] > place]
        kinds = [model.variables[name] for name in scope]
        meter.spend(
            math.prod(int(span(kind)) + 1 for kind in kinds) * (4 + len(keys) + len(scope) * len(earlier))
        )
        table: dict[tuple[Number, ...], Number] = {}
        for values in itertools.product(
            *(range(int(low or 0), int(high or 0) + 1) for low, high, _ in kinds)
        ):
            point = dict(zip(scope, values))
            parts = [entries.get(tuple(point[name] for name in names)) for names, entries in earlier]
            if None not in parts and all(between(evaluate(each.terms, point), *each[2:]) for each in checks):
                cost, at = evaluate(own, point) + sum(filter(None, parts)), tuple(point[x] for x in later)
                table[at] = min(cost, table.get(at, cost))
        if place < len(order):
            tables[min((turn[name] for name in later), default=-1)].append((later, table))
    return table.get((), math.inf)
