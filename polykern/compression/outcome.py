"""What became of one row, and how to say it."""

from __future__ import annotations

from typing import NamedTuple

from polykern.certificates.question import AT_LEAST, AT_MOST, EQUAL
from polykern.compression.tasks import OBJECTIVE, Task
from polykern.core.model import between, is_linear, names_in, row_bits, row_size
from polykern.core.numbers import shorten
from polykern.core.printing import counted
from polykern.engine.lattice import LONGEST

__all__ = ["RowReport"]


class RowReport(NamedTuple):
    """What compression did to one row or to the objective.

    Attributes
    ----------
    name : str
    is_objective : bool
    terms : int
        How many terms the row had.
    bits_before, bits_after : int
        The bit length of the largest coefficient or side; after digits, the most of any digit row.
    largest : int
        The largest coefficient after compression, before any digits.
    lower_bound : int or None
        Where the LP ran on an inequality or the objective: a proved lower bound on the largest
        coefficient of any other, on these monomials, that treats the points of the box alike.
    method : str
        The methods that were used; empty if the row stayed as written.
    note : str
        Why the row stayed, or could not get more.
    """

    name: str
    is_objective: bool
    terms: int
    bits_before: int
    bits_after: int
    largest: int
    lower_bound: int | None
    method: str
    note: str

    @property
    def is_minimal(self) -> bool:
        """Whether the largest coefficient is proved to be as small as it can be."""
        return self.lower_bound == self.largest


def report_on(task: Task, effort: str) -> RowReport:
    """Describe what became of a row."""
    methods = []
    if "proof" in task.entry and task.result:
        # Nearly every method ends by dividing out a gcd, so that is named only where it stands alone.
        methods = [name for name in task.result.methods if name != "gcd"] or ["exact rules"]
    if task.digits:
        methods.append(f"{len(task.digits)} digit rows")
    return RowReport(
        name=task.row.name,
        is_objective=task.position == OBJECTIVE,
        terms=len(task.row.terms),
        bits_before=row_bits(task.row),
        bits_after=max(map(row_bits, task.digits or [task.new])),
        largest=row_size(task.new)[0],
        lower_bound=None if _is_two_sided(task) else _lower_bound(task),
        method=" + ".join(methods),
        note=task.obstacle or _note(task, effort),
    )


def _lower_bound(task: Task) -> int | None:
    """Return the LP's bound, unless it is about other monomials or took them to be independent."""
    posed = task.posed
    if task.result is None or posed is None or len(posed.monomials) != len(task.row.terms):
        return None
    saw_the_points = is_linear(posed.monomials) or posed.question.points is not None
    return task.result.bound if saw_the_points else None


def _is_two_sided(task: Task) -> bool:
    return task.posed is not None and task.posed.question.kinds in ((EQUAL,), (AT_LEAST, AT_MOST))


def _note(task: Task, effort: str) -> str:
    """Say why a row stayed, or could not get more."""
    new, changed = task.new, "proof" in task.entry
    largest, bound = row_size(new)[0], _lower_bound(task)
    if not new.terms:
        if task.position == OBJECTIVE:
            return "constant"
        if not between(0, new.low, new.high):
            return "never holds: the program is infeasible"
        return "always holds: dropped" if changed else "always holds"
    if largest <= 1:
        return "" if changed else "already minimal"
    if bound is not None and _is_two_sided(task):
        return f"needs {counted(bound.bit_length(), 'bit')} to tell too low from too high"
    if largest == bound:
        return "proved minimal"
    for name in names_in(new.terms):
        low, high, integer = task.box[name]
        if not integer or low is None or high is None:
            return f"exact rules only: {shorten(name)} is {'unbounded' if integer else 'continuous'}"
    if task.past_budget:
        return "the budget for the LP went to larger rows"
    if changed:
        return ""
    if task.result and task.result.size()[0] < largest:
        return "smaller coefficients would need a larger side"
    if effort == "fast":
        return "cannot shrink by the fast methods"
    if bound is not None:
        return "no smaller row found"
    if len(task.row.terms) > LONGEST:
        return "cannot shrink by our methods: too long, and no structure helps"
    return "cannot shrink by our methods"
