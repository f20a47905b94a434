"""The solvers that can be chosen, and what each may be given."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable
from typing import Any, NamedTuple

from polykern.compression.solver_limits import CPSAT_BITS
from polykern.core.errors import InputError
from polykern.core.model import Model
from polykern.core.numbers import shorten
from polykern.solving import worker
from polykern.solving.backends import cpsat, highs, lenstra, scip

__all__ = ["BACKENDS", "Backend", "Sizes", "chosen"]


class Sizes(NamedTuple):
    """How many bits a solver's integers get."""

    #: A coefficient or side of a row that is left whole.
    number: int
    #: A coefficient or side of a digit row.
    digit: int
    #: A coefficient of the objective in one of its stages.
    stage: int
    #: The values of one variable.
    variable: int
    #: The value of a row or of the objective.
    activity: int

    def capped(self, bits: int) -> Sizes:
        """Allow no coefficient more than ``bits``; but a stage needs 4 to shorten the objective."""
        return self._replace(
            number=min(self.number, bits), digit=min(self.digit, bits), stage=min(self.stage, max(4, bits))
        )


class Backend(NamedTuple):
    """A solver. ``minimize`` runs in a worker, reports points and returns a status."""

    name: str
    title: str
    minimize: Callable[[Model], str]
    #: The module to import and the extra that holds it.
    package: tuple[str, str]
    #: Whether it decides in integer arithmetic, and so takes only integer variables.
    exact: bool
    #: Whether it takes products of variables: of integers if it is exact, else of continuous ones.
    multiplies: bool
    #: ``None`` if numbers may have any size.
    sizes: Sizes | None

    def setup(self) -> tuple[Any, ...]:
        return worker.load, *self.package, f"the solver {self.name}"


# An integer may be off by 10^-6 in these solvers, so a row's coefficients must add up to well under 10^6.
_FLOATING = Sizes(number=16, digit=12, stage=12, variable=16, activity=30)
# Short digits propagate well, and keep a model within what presolve is trusted with.
_INTEGER = Sizes(number=CPSAT_BITS - 2, digit=10, stage=20, variable=36, activity=CPSAT_BITS - 2)

BACKENDS = {
    backend.name: backend
    for backend in (
        Backend(
            "cpsat", "CP-SAT", cpsat.minimize, ("ortools.sat.python.cp_model", "solve"), True, True, _INTEGER
        ),
        Backend("highs", "HiGHS", highs.minimize, ("highspy", "solve"), False, False, _FLOATING),
        Backend("scip", "SCIP", scip.minimize, ("pyscipopt", "scip"), False, True, _FLOATING),
        Backend("lenstra", "Lenstra's algorithm", lenstra.minimize, ("flint", "solve"), True, False, None),
    )
}


def chosen(name: Any) -> Backend:
    """Return a solver by its name. Raise at once if its package is missing, but do not import it."""
    backend = BACKENDS.get(name.lower().replace("-", "")) if isinstance(name, str) else None
    if backend is None:
        raise InputError(f"there is no solver {shorten(repr(name))}; the solvers are {', '.join(BACKENDS)}")
    module, extra = backend.package
    package = module.partition(".")[0]
    try:
        found = importlib.util.find_spec(package) is not None
    except (ImportError, ValueError):
        found = False
    if not found:
        worker.load(package, extra, f"the solver {backend.name}")
    return backend
