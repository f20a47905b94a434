"""The back ends, what each may be given, and whether it is installed."""

from __future__ import annotations

import importlib.util
from typing import Any, NamedTuple

from polykern.core import worker
from polykern.core.errors import InputError, MissingPackageError
from polykern.core.model import Model
from polykern.core.numbers import shorten
from polykern.reasoning.solver_limits import CPSAT_BITS
from polykern.solving.backends import cpsat, highs, lenstra, scip, scip_exact
from polykern.solving.backends.settings import Settings
from polykern.solving.branching import tree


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
    """A solver. Its ``minimize`` reports points, as lists of values, and returns a status."""

    name: str
    title: str
    minimize: Any
    #: The worker that it runs in, the module to import there, and the extra that holds that.
    process: tuple[str, str, str] | None
    #: Whether its statuses rest on exact arithmetic.
    exact: bool
    #: Whether it takes continuous variables.
    mixed: bool
    #: The numbers that it is trusted with; ``None`` if they are given to it as they are.
    sizes: Sizes | None

    def is_installed(self) -> bool:
        """Tell whether it can be started, without importing it."""
        if self.process is None:
            return scip_exact.program() is not None
        try:
            return importlib.util.find_spec(self.process[1].partition(".")[0]) is not None
        except (ImportError, ValueError):
            return False

    def call(self, function: Any, *arguments: Any, clock: worker.Clock, listen: Any = None) -> Any:
        """Run a function in this solver's worker."""
        name, module, extra = self.process or OWN_PROCESS
        setup = (worker.load, module, extra, f"the solver {self.name}")
        return worker.call(name, function, *arguments, clock=clock, listen=listen, setup=setup)

    def run(self, model: Model, settings: Settings, clock: worker.Clock, listen: Any) -> str:
        """Minimise a model that fits, and pass each report to ``listen``."""
        if self.process is None:
            return str(self.minimize(model, settings, listen))
        return str(self.call(self.minimize, model, settings, clock=clock, listen=listen))


#: Our own work shares a process with HiGHS, whose LP it uses.
OWN_PROCESS = ("polykern and HiGHS", "highspy", "solve")
# An integer may be off by 10^-6 in these solvers, so a row's coefficients must add up to well under 10^6.
_FLOATING = Sizes(number=16, digit=12, stage=12, variable=16, activity=30)
# Short digits propagate well, and keep a model within what presolve is trusted with.
_INTEGER = Sizes(number=CPSAT_BITS - 2, digit=10, stage=20, variable=36, activity=CPSAT_BITS - 2)

CPSAT = Backend(
    "cpsat",
    "CP-SAT",
    cpsat.minimize,
    ("CP-SAT", "ortools.sat.python.cp_model", "solve"),
    exact=True,
    mixed=False,
    sizes=_INTEGER,
)
HIGHS = Backend("highs", "HiGHS", highs.minimize, OWN_PROCESS, exact=False, mixed=True, sizes=_FLOATING)
SCIP = Backend(
    "scip", "SCIP", scip.minimize, ("SCIP", "pyscipopt", "scip"), exact=False, mixed=True, sizes=_FLOATING
)
SCIP_EXACT = Backend(
    "scip-exact", "exact SCIP", scip_exact.minimize, None, exact=True, mixed=True, sizes=None
)
LENSTRA = Backend(
    "lenstra", "Lenstra's algorithm", lenstra.minimize, OWN_PROCESS, exact=True, mixed=False, sizes=None
)
#: It is not chosen by name: it follows HiGHS or SCIP, to prove what they claim.
BRANCHING = Backend(
    "highs", "exact branch and bound", tree.minimize, OWN_PROCESS, exact=True, mixed=True, sizes=None
)
BACKENDS = {backend.name: backend for backend in (CPSAT, HIGHS, SCIP, SCIP_EXACT, LENSTRA)}


def chosen(name: Any) -> Backend:
    """Return a solver by its name. Raise at once if it is not installed."""
    spellings = {each.replace("-", ""): backend for each, backend in BACKENDS.items()}
    backend = spellings.get(name.lower().replace("-", "").replace("_", "")) if isinstance(name, str) else None
    if backend is None:
        raise InputError(f"there is no solver {shorten(repr(name))}; the solvers are {', '.join(BACKENDS)}")
    if not backend.is_installed():
        if backend.process is None:
            raise MissingPackageError(
                f"the solver {backend.name} needs the program scip: {scip_exact.INSTALL}"
            )
        _, module, extra = backend.process
        worker.load(module.partition(".")[0], extra, f"the solver {backend.name}")
    return backend
