"""Sums of squares as a solving method, for quadratic programs on 0/1 variables and small integers.

References
----------
F. Rendl, G. Rinaldi and A. Wiegele, Solving Max-Cut to optimality by intersecting semidefinite and polyhedral
relaxations, 2010.
N. Krislock, J. Malick and F. Roupin, BiqCrunch: a semidefinite branch-and-bound method for solving binary
quadratic problems, 2017.
H. Peyrl and P. Parrilo, Computing sum of squares decompositions with rational coefficients, 2008.
"""

from __future__ import annotations

import math

from polykern.core.model import Model, is_variable
from polykern.core.rows import all_terms, span
from polykern.solving.method import Evidence, Method, Plan, Request, Role, Search, Structure

# Its matrices are dense.
_MOST_SPINS, _MOST_ENTRIES, _MOST_BITS = 640, 8_000_000, 12
# From this many products for each variable on, linear relaxations are weak.
_DENSE = 2
_FEW_SPINS = 160


def _bits(model: Model) -> dict[str, int]:
    return {name: int(span(domain)).bit_length() for name, domain in model.variables.items()}


def _entries(model: Model) -> int:
    bits = _bits(model)
    return sum(bits[key[0][0]] * bits[key[-1][0]] for terms in all_terms(model) for key in terms)


def refusal(structure: Structure) -> str | None:
    """Say why a program cannot be written in few enough spins."""
    if structure.degree > 2:
        return "takes only programs of degree 2 at most"
    if not structure.is_finite:
        return structure.not_integer() or "takes only variables with both bounds"
    bits = structure.fact(_bits)
    count = sum(bits.values())
    if count > _MOST_SPINS or max(bits.values(), default=0) > _MOST_BITS:
        return f"takes at most {_MOST_SPINS} bits of variables, and {_MOST_BITS} of one"
    is_large = max(4 * structure.fact(_entries), len(structure.model.rows) * count) > _MOST_ENTRIES
    return "takes only programs that are small enough for dense matrices" if is_large else None


def _product_count(model: Model) -> int:
    return sum(not is_variable(key) for key in model.objective or {})


def is_dense(structure: Structure) -> bool:
    """Tell whether the objective has many products for each bit of the variables."""
    products = structure.fact(_product_count)
    return products > 0 and products >= _DENSE * sum(structure.fact(_bits).values())


def _plan(structure: Structure, request: Request) -> Plan | str | None:
    if not structure.products and request.solver != METHOD.name:
        return None
    if cause := refusal(structure):
        return cause
    count = sum(structure.fact(_bits).values())
    if is_dense(structure):
        # Without rows, rounding its matrix gives points as soon as the local search would.
        soonest = math.inf if structure.model.rows or count > _FEW_SPINS else 0.19
        return Plan(min(3.9, 0.4 + (count / 100) ** 2), 40, Evidence.CHECKED, Role.PROVER, soonest)
    is_quadratic = structure.objective_degree == 2
    return Plan(4 if is_quadratic else 12, 4 if is_quadratic else 1, Evidence.CHECKED, Role.PROVER)


def _search(model: Model) -> Search:
    from polykern.solving.methods.squares.search import SquaresSearch  # only the worker loads SciPy

    return SquaresSearch(model)


METHOD = Method("squares", "sums of squares", _plan, lambda turn: turn.resume(_search))
