"""Dual bounds from products of rows, for small programs in which variables lack bounds.

A product of two rows or bounds is never negative. With each monomial as a variable, an exact linear program
finds a sum of such products that contradicts the rows or bounds the objective (Handelman; Sherali and Adams).
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from polykern.certificates.answers.leaves import LeafChecker, leaf_of
from polykern.certificates.linear_form import IndicatorForm
from polykern.core.intervals import monomial_range
from polykern.core.model import Domain, Model, Row, Terms, degree, make_row, product
from polykern.core.rows import all_terms, is_fixed
from polykern.core.worker import report
from polykern.lp.deciding import decide
from polykern.solving.method import Budget, Evidence, Method, Plan, Request, Role, Structure, one_leaf

_MOST_FACTORS, _MOST_TERMS, _WORK = 60, 20_000, 3_000_000


def _factors(model: Model) -> Iterator[list[int]]:
    """Yield the sides of the rows and the variables, as the checker names them; and the free variables."""
    for position, row in enumerate(model.rows):
        yield from ([position, sign] for sign, side in ((-1, row.low), (1, row.high)) if side is not None)
    for position, domain in enumerate(model.variables.values(), len(model.rows)):
        signs = [sign for sign, side in ((-1, domain.low), (1, domain.high)) if side is not None]
        yield from ([position, sign] for sign in signs or [0] if not is_fixed(domain))


def _proof(model: Model, budget: Budget) -> bool:
    checker, top = LeafChecker(IndicatorForm(model, [])), max(map(degree, all_terms(model)))
    factors = [(name, checker.factor(*name)) for name in _factors(model)]
    for most in (top, top + 1):
        pairs, rows, size = [], list(model.rows), 0
        for (first, one), (second, other) in itertools.combinations_with_replacement(factors, 2):
            is_equation = first[0] < len(model.rows) and model.rows[first[0]].low == model.rows[first[0]].high
            is_valid = first[1] and (second[1] or is_equation)
            if (
                is_valid
                and degree(one) + degree(other) <= most
                and (size := size + len(one) * len(other)) <= _MOST_TERMS
            ):
                pairs.append([*first, *second])
                rows.append(make_row("product", product(one, other), 0, None))
        verdict = decide(_linear(Model(model.variables, rows, model.objective)), work=_WORK)
        if verdict.status in ("infeasible", "optimal") and verdict.multiples:
            leaf, count = leaf_of(verdict.multiples, verdict.status == "infeasible"), len(model.rows)
            multiples = list(zip(leaf["rows"], leaf["factors"]))
            own = [(row, factor) for row, factor in multiples if row < count]
            products = [[-factor, *pairs[row - count]] for row, factor in multiples if row >= count]
            report(
                one_leaf(
                    leaf
                    | {"rows": [row for row, _ in own], "factors": [n for _, n in own], "products": products}
                )
            )
        if verdict.status == "infeasible":
            break
    return True


def _linear(model: Model) -> Model:
    """Return the linear program in which each monomial is a continuous variable."""
    names = {key: f"m{place}" for place, key in enumerate(dict.fromkeys(itertools.chain(*all_terms(model))))}

    def linear(terms: Terms) -> Terms:
        return {((names[key], 1),): value for key, value in terms.items()}

    box = {name: Domain(*monomial_range(key, model.variables), False) for key, name in names.items()}
    return Model(
        box,
        [Row(name, linear(terms), low, high) for name, terms, low, high in model.rows],
        linear(model.objective or {}),
    )


def _plan(structure: Structure, request: Request) -> Plan | None:
    if not structure.unbounded or not structure.nonlinear or not structure.model.rows:
        return None
    if sum(1 for _ in itertools.islice(_factors(structure.model), _MOST_FACTORS + 1)) > _MOST_FACTORS:
        return None
    return Plan(
        cost=0.29 if structure.size <= 60 else 2, seconds=4, evidence=Evidence.CHECKED, role=Role.PROVER
    )


METHOD = Method("products", "products of rows", _plan, lambda turn: turn.search(_proof), is_solver=False)
