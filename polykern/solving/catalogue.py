"""The list of solving methods. Among plans of the same cost, the earlier one here goes first."""

from __future__ import annotations

from typing import Any

from polykern.core.errors import InputError, MissingPackageError
from polykern.core.numbers import shorten
from polykern.solving.method import Method
from polykern.solving.methods import (
    boxes,
    branching,
    convex,
    cpsat,
    elimination,
    heuristics,
    highs,
    lenstra,
    linear_programs,
    rays,
    row_products,
    scip,
    squares,
    sweep,
    unbounded_integers,
)
from polykern.solving.methods.equations import conics, divisors, lattice, roots, varieties

METHODS = [
    linear_programs.METHOD,
    divisors.METHOD,
    conics.METHOD,
    varieties.METHOD,
    lattice.METHOD,
    roots.ONE_VARIABLE,
    roots.LAST_VARIABLE,
    row_products.METHOD,
    rays.METHOD,
    unbounded_integers.METHOD,
    cpsat.METHOD,
    highs.METHOD,
    scip.METHOD,
    lenstra.METHOD,
    elimination.METHOD,
    sweep.METHOD,
    convex.METHOD,
    squares.METHOD,
    boxes.METHOD,
    branching.METHOD,
    heuristics.LOCAL_SEARCH,
    heuristics.FIRST_POINT,
]
SOLVERS = {method.name: method for method in METHODS if method.is_solver}


def solver_named(name: Any) -> Method:
    """Return the method that a user asks for. Raise at once if it is not installed."""
    spellings = {each.replace("-", ""): method for each, method in SOLVERS.items()}
    method = spellings.get(name.lower().replace("-", "").replace("_", "")) if isinstance(name, str) else None
    if method is None:
        raise InputError(f"there is no solver {shorten(repr(name))}; the solvers are {', '.join(SOLVERS)}")
    if missing := method.missing():
        raise MissingPackageError(f"the solver {method.name} needs {missing}")
    return method
