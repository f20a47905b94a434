"""Why a program is infeasible, under its own names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from polykern.core.clock import Clock
from polykern.core.errors import SolverError
from polykern.core.model import Model
from polykern.core.numbers import Number, printable
from polykern.core.printing import counted


@dataclass(frozen=True)
class Conflict:
    """Rows and bounds that no point meets together; integer variables stay integer.

    Attributes
    ----------
    rows
        The names of the rows.
    bounds
        ``(variable name, "min" or "max")`` pairs.
    minimal
        Whether it is proved that there is a point without any one of them. If not, the time ran out first,
        or a part could not be decided.
    """

    rows: list[str]
    bounds: list[tuple[str, str]]
    minimal: bool

    def __str__(self) -> str:
        size = f"{counted(len(self.rows), 'row')} and {counted(len(self.bounds), 'bound')}"
        doubt = "" if self.minimal else "; perhaps not all are needed: allow more time (--time-limit)"
        lines = [f"conflict: no point meets {size} together{doubt}"]
        lines += [f"  row {printable(name)}" for name in self.rows]
        words = {"min": "lower", "max": "upper"}
        lines += [f"  the {words[end]} bound of {printable(name)}" for name, end in self.bounds]
        return "\n".join(lines)


def conflict_of(model: Model, clock: Clock) -> Conflict | None:
    """Return a conflict, or ``None`` if the model is feasible."""
    from polykern.presolve.conflict import find_conflict
    from polykern.programs.answers import seconds_left
    from polykern.solving.solver import request_of, solve_model

    request = request_of(None, "default", None, 1, None)

    def test(part: Model, clock: Clock) -> tuple[bool | None, Mapping[str, Number] | None]:
        try:
            answer = solve_model(part, request, seconds_left(clock), False)
        except SolverError:  # without its bounds, a part may be of a kind that no solver takes
            return None, None
        if answer.point is not None:
            return True, answer.point
        return (False if answer.status == "infeasible" and answer.proved else None), None

    found = find_conflict(Model(model.variables, model.rows), test, clock)
    if found is None:
        return None
    return Conflict([model.rows[place].name for place in found.rows], list(found.bounds), found.minimal)
