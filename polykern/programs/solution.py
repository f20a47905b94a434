"""What solving a program gives."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polykern.core.errors import InputError
from polykern.core.numbers import Number, format_decimal, format_rough, shorten
from polykern.programs.family import VariableFamily
from polykern.programs.points import name_of

__all__ = ["Solution"]


class _NoValueError(InputError, KeyError):
    """A solution has no value for this variable."""

    __str__ = InputError.__str__


@dataclass(frozen=True, repr=False)
class Solution:
    """The answer of :meth:`polykern.Program.solve`. ``s[x]`` is a value, by generator or name.

    Attributes
    ----------
    status
        ``"optimal"``, ``"infeasible"``, ``"unbounded"`` or ``"unknown"``. Without an objective, any feasible
        point is optimal.
    value
        The original objective at the point, exactly; 0 without an objective. ``None`` if there is no point,
        or the program is unbounded.
    point
        ``{name: value}`` for the best point found, or ``None``. It meets the original program exactly.
    proved
        Whether the status rests on exact arithmetic alone, and not on a solver's tolerances.
    solver
        The name of the solver.
    reason
        Why the status is unknown or unproved, and what to try; otherwise empty.
    bound
        An exact, proved bound on the optimum: no feasible point is better. ``None`` if none is known.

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

    def _verdict(self) -> str:
        return self.status if self.proved or self.status == "unknown" else f"{self.status} (unproved)"

    def __repr__(self) -> str:
        value = "" if self.value is None else f", value {shorten(format_decimal(self.value), 80)}"
        return f"Solution: {self._verdict()}{value}"

    def __str__(self) -> str:
        lines = [f"status: {self._verdict()}"]
        if self.reason:
            lines.append(f"reason: {self.reason}")
        if self.value is not None:
            lines.append(f"value: {format_decimal(self.value)}")
        if self.bound is not None and not self.proved:
            lines.append(f"bound: {format_decimal(self.bound)}")
            if self.gap and self.value:
                lines.append(f"gap: {format_rough(100 * Fraction(self.gap, max(self.value, -self.value)))}%")
        lines += [f"{name} = {format_decimal(value)}" for name, value in (self.point or {}).items()]
        return "\n".join(lines)
