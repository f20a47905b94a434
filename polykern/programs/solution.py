"""What solving a program gives."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any

from polykern.certificates import Certificate
from polykern.core.errors import InputError
from polykern.core.numbers import (
    Number,
    format_approximate,
    format_decimal,
    format_readable,
    format_rough,
    printable,
    shorten,
)
from polykern.programs.family import VariableFamily
from polykern.programs.snapping import Snap, listed
from polykern.programs.tolerance import described
from polykern.rings.polynomials.names import name_of


class _NoValueError(InputError, KeyError):
    """A solution has no value for this variable."""

    __str__ = InputError.__str__


@dataclass(frozen=True, repr=False)
class Solution:
    """The answer of :meth:`polykern.Program.solve`. ``s[x]`` is a value, by generator or name.

    Attributes
    ----------
    status
        ``"optimal"``, ``"infeasible"`` or ``"unbounded"``, if that is proved. Otherwise ``"feasible"``, with
        a point, or ``"unknown"``. Without an objective, any feasible point is optimal.
    value
        The original objective at the point, exactly; 0 without an objective. ``None`` if there is no point,
        or the program is unbounded.
    point
        ``{name: value}`` for the best point found, or ``None``. It meets the original program exactly.
    proved
        Whether the status is one of the three that are proved.
    solver_status
        What a floating-point solver believed, or ``None``.
    solver
        The name of the solver.
    reason
        Why there is no proof, and what to try; or that rows gave way to rounding. Otherwise empty.
    bound
        An exact, proved bound on the optimum: no feasible point is better. ``None`` if none is known.
    solver_bound
        A floating-point solver's own bound, where that is closer than ``bound``. It is not proved.
    certificate
        The proof of the status, for :func:`polykern.check`; ``None`` if there is none.
    trusted
        Whose exact search a proved status rests on, where there is no certificate; otherwise empty.
    objective_values
        The value of each objective, in order of rank; the first is ``value``.
    duals, reduced_costs
        For a linear program at a proved optimum, the change of the optimum per unit of each row's side and
        of each variable's bound, by name; rows of one name move together. Otherwise ``None``.
    snapped
        The rounded numbers that were restored, as ``(place, old, new)``. All else speaks of the new numbers.
    violations
        Where rows gave way, ``{row name: amount}`` for those that the point misses; ``violation`` is
        the largest amount. All else speaks of the widened rows.

    Examples
    --------
    >>> from polykern import Program
    >>> p = Program()
    >>> take = p.new_variable(binary=True, name="take")
    >>> p.add_constraint(take["tent"] + take["stove"] <= 1)
    >>> p.maximize((10**30 + 1)*take["tent"] + 10**30*take["stove"])
    >>> s = p.solve("lenstra")
    >>> s
    Solution: optimal, value 1000000000000000000000000000001
    >>> s[take["tent"]], s["take[stove]"], s[take]
    (1, 0, {'tent': 1, 'stove': 0})
    """

    status: str
    value: Number | None = None
    point: dict[str, Number] | None = None
    proved: bool = False
    solver: str = ""
    reason: str = ""
    bound: Number | None = None
    # An old pickle lacks the fields from here on, and finds their defaults in the class.
    _: KW_ONLY
    objective_values: tuple[Number, ...] = ()
    duals: dict[str, Number] | None = None
    reduced_costs: dict[str, Number] | None = None
    snapped: tuple[Snap, ...] = ()
    violations: dict[str, Number] | None = None
    solver_bound: Number | None = None
    certificate: Certificate | None = None
    trusted: str = ""
    solver_status: str | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles up to version 3 hold a solver's word as the status, and "unknown" beside a point."""
        if not state["proved"] and "solver_status" not in state:
            believed = None if state["status"] == "unknown" else state["status"]
            status = "unknown" if state["point"] is None else "feasible"
            state |= {"status": status, "solver_status": believed}
        vars(self).update(state)

    __iter__ = None  # else Python would try s[0], s[1], ...

    def __getitem__(self, variable: Any) -> Any:
        if isinstance(variable, VariableFamily):
            return {key: self[member] for key, member in variable.items()}
        name = name_of(variable)
        if self.point is None:
            raise _NoValueError(f"{shorten(name)} has no value: the status is {self.status}, with no point")
        if name not in self.point:
            raise _NoValueError(f"the solution has no variable {shorten(name)}")
        return self.point[name]

    @property
    def gap(self) -> Number | None:
        """The most by which the optimum can be better than ``value``; ``None`` without a point or a bound."""
        if self.value is None or self.bound is None:
            return None
        return max(self.value - self.bound, self.bound - self.value)

    @property
    def violation(self) -> Number:
        """The most by which the point misses an original row; 0 without a tolerance."""
        return max((self.violations or {}).values(), default=0)

    def __repr__(self) -> str:
        value = "" if self.value is None else f", value {shorten(format_readable(self.value), 80)}"
        return f"Solution: {self.status}{value}"

    def _gap_line(self) -> list[str]:
        """Return the distance to each bound, as a share of the value."""
        bounds = {
            "the solver's bound": self.solver_bound,
            "the proved one": None if self.proved else self.bound,
        }
        gaps = {
            name: Fraction(100 * (self.value - end), self.value)
            for name, end in bounds.items()
            if self.value and end is not None
        }
        words = [f"{format_rough(abs(gap)) if gap else 0}% to {name}" for name, gap in gaps.items()]
        if self.solver_bound is None:
            words = [word.partition(" ")[0] for word in words]
        return [f"gap: {', '.join(words)}"] if words else []

    def report(self, exact: bool = False) -> str:
        """Return what ``print`` shows. Long fractions are rounded, and marked so, unless ``exact`` is set."""
        number = format_decimal if exact else format_readable
        lines = [f"status: {self.status}"]
        if self.reason:
            lines.append(f"reason: {self.reason}")
        lines += listed(self.snapped, whole=exact)
        if self.violations and "rounding" not in self.reason:
            lines.append(f"violation: the point misses {described(self.violations)}")
        if self.value is not None:
            lines.append(f"value: {', then '.join(map(number, (self.value, *self.objective_values[1:])))}")
        if self.trusted:
            lines.append(f"trusted: {self.trusted}, which is exact but leaves no certificate")
        if self.bound is not None and not self.proved:
            lines.append(f"bound: {number(self.bound)}")
        if self.solver_bound is not None:
            lines.append(f"solver's bound (unproved): {format_approximate(self.solver_bound)}")
        lines += self._gap_line()
        lines += [f"{printable(name)} = {number(value)}" for name, value in (self.point or {}).items()]
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.report()
