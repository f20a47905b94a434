"""An integer equation whose polynomial factors, as cases: each factor takes a divisor of the side.

x^2 - y^2 = 15 is (x - y)(x + y) = 15, so x - y is one of ±1, ±3, ±5 and ±15, and x + y is the quotient.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import flint

from polykern.core.model import Model, Row, Terms, collect, degree, is_linear, make_row, monomial, names_in
from polykern.rings import Polynomial
from polykern.rings.polynomials.factorization import prime_factors
from polykern.solving.method import OWN_PROCESS, Evidence, Method, Plan, Request, Role, Structure
from polykern.solving.methods.equations.cases import Case, as_polynomials, is_large, report_cases
from polykern.solving.schedule import Turn

_MOST_VARIABLES, _MOST_TERMS, _MOST_DEGREE = 12, 200, 24
_SIDE_BITS = 160
# Cases times rows.
_MOST_WORK = 20_000


def _plan(structure: Structure, request: Request) -> Plan | None:
    if structure.products and not structure.continuous and structure.fact(_has_candidate):
        return Plan(cost=0.2, seconds=math.inf, evidence=Evidence.SEARCH, role=Role.ASSISTANT)
    return None


def _run(turn: Turn) -> None:
    """Solve the model once for each list of rows that can take the place of one equation."""
    model = turn.structure.model
    if (split := OWN_PROCESS.call(_cases_of, model, clock=turn.clock)) is not None:
        others = model.rows[: split[0]] + model.rows[split[0] + 1 :]
        report_cases(turn, (Case([*rows, *others]) for rows in split[1]))


def _has_candidate(model: Model) -> bool:
    return any(_is_worth_factoring(source, model) for source in model.rows)


def _cases_of(model: Model) -> tuple[int, list[list[Row]]] | None:
    """Return the position of an equation of a normalized integer model, and the cases that replace it."""
    for position, source in enumerate(model.rows):
        if _is_worth_factoring(source, model):
            cases = _cases(source, max(4, _MOST_WORK // len(model.rows)))
            if cases is not None:
                return position, cases
    return None


def _is_worth_factoring(source: Row, model: Model) -> bool:
    if source.low != source.high or is_linear(source.terms):
        return False
    if len(source.terms) > _MOST_TERMS or degree(source.terms) > _MOST_DEGREE:
        return False
    return is_large(names := names_in(source.terms), model) and len(names) <= _MOST_VARIABLES


def _factored(terms: Terms) -> tuple[int, list[tuple[Terms, int]]]:
    """Return the content of integer terms, and their irreducible factors with exponents."""
    (polynomial,), names = as_polynomials([terms])
    factors = polynomial.factor()

    def sparse(factor: Polynomial) -> Terms:
        return collect(
            (monomial(zip(names, map(int, key))), int(value)) for key, value in factor.dict().items()
        )

    return int(factors.unit()), [(sparse(factor), int(exponent)) for factor, exponent in factors]


def divisors_of(primes: list[tuple[int, int]]) -> Iterator[int]:
    """Yield the positive divisors of a factored number."""
    return map(
        math.prod, itertools.product(*([prime**k for k in range(count + 1)] for prime, count in primes))
    )


def _cases(source: Row, most: int) -> list[list[Row]] | None:
    side = int(source.low or 0)
    # A product that is 0 has a factor that is.
    factors = _factored(collect([*source.terms.items(), ((), -side)]))[1]
    if sum(exponent for _, exponent in factors) > 1:
        return [[make_row(source.name, terms, 0, 0)] for terms, _ in factors]
    content, factors = _factored(source.terms)
    if sum(exponent for _, exponent in factors) == 1 or side.bit_length() > _SIDE_BITS:
        return None
    if side % content:
        return []
    primes = prime_factors(abs(side // content), None)
    if 2 * math.prod(count + 1 for _, count in primes) > most:
        return None
    divisors = [sign * divisor for divisor in divisors_of(primes) for sign in (1, -1)]
    cases = []
    for values in _shares(side // content, [exponent for _, exponent in factors], sorted(divisors, key=abs)):
        cases.append(
            [make_row(source.name, terms, value, value) for (terms, _), value in zip(factors, values)]
        )
        if len(cases) > most:
            return None
    return cases


def _shares(product: int, exponents: list[int], divisors: list[int]) -> Iterator[tuple[int, ...]]:
    """Yield the tuples of divisors whose powers multiply to a product."""
    if len(exponents) == 1:
        root = int(flint.fmpz(abs(product)).root(exponents[0]))
        yield from ((value,) for value in (root, -root) if value ** exponents[0] == product)
        return
    for divisor in divisors:
        if product % (power := divisor ** exponents[0]) == 0:
            yield from ((divisor, *rest) for rest in _shares(product // power, exponents[1:], divisors))


METHOD = Method("divisors", "the cases of a factored equation", _plan, _run, is_solver=False)
