"""What a compression gives, and what it says of each row."""

from __future__ import annotations

from typing import NamedTuple

from polykern.certificates import Certificate
from polykern.certificates.subproblem import AT_LEAST, AT_MOST, EQUAL
from polykern.compression.engine.job import FAST
from polykern.compression.tasks import OBJECTIVE, Task
from polykern.core.model import Model, between, is_linear, names_in, row_bits, row_size
from polykern.core.numbers import Number, absolute, format_number, shorten
from polykern.core.printing import counted
from polykern.core.rows import is_bounded
from polykern.presolve.numerics import TOLERANCE_BITS, WIDE, big_m_of, is_wide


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
        coefficient of any other, on these monomials, that treats the points of the box alike; or,
        where the row relies on others, the points that those allow.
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

    def __repr__(self) -> str:
        # Python's own text of an integer stops at 4,300 digits.
        values = (format_number(value) if type(value) is int else repr(value) for value in self)
        return f"RowReport({', '.join(f'{name}={value}' for name, value in zip(self._fields, values))})"


def report_on(task: Task, effort: str, may_keep_less: bool = False) -> RowReport:
    """Describe what became of a row; ``may_keep_less`` lets the note advise keeping only the optimum."""
    methods = []
    if "proof" in task.entry and task.result:
        # Nearly every method ends by dividing out a gcd, so that is named only where it stands alone.
        methods = [name for name in task.result.methods if name != "gcd"]
        if not methods and "subtract" not in task.entry:
            methods = ["exact rules"]
    if "subtract" in task.entry:
        methods.insert(0, "equalities")
    if task.fit is not None:
        methods.append("rounded")
    if task.digits:
        methods.append(f"{len(task.digits)} digit rows")
    largest, side, _ = row_size(task.new)
    bits = max(largest, side).bit_length()
    return RowReport(
        name=task.row.name,
        is_objective=task.position == OBJECTIVE,
        terms=len(task.row.terms),
        bits_before=max(task.size[:2]).bit_length(),
        bits_after=max(map(row_bits, task.digits), default=bits),
        largest=largest,
        lower_bound=None if _is_two_sided(task) else _lower_bound(task),
        method=" + ".join(methods),
        note=task.obstacle
        or (task.result.obstacle if task.result else "")
        or _note(task, largest, bits, effort, may_keep_less),
    )


def _lower_bound(task: Task) -> int | None:
    """Return the LP's bound, unless it is about other monomials or took them to be independent."""
    built = task.built
    if task.result is None or built is None or len(built.monomials) != len(task.row.terms):
        return None
    if "subtract" in task.entry or built.indicator is not None:
        return None
    saw_the_points = is_linear(built.monomials) or built.subproblem.points is not None
    return task.result.bound if saw_the_points else None


def _is_two_sided(task: Task) -> bool:
    return task.built is not None and task.built.subproblem.senses in ((EQUAL,), (AT_LEAST, AT_MOST))


def _note(task: Task, largest: int, bits: int, effort: str, may_keep_less: bool) -> str:
    """Say why a row stayed, or could not get more."""
    new, changed = task.new, "proof" in task.entry
    if not new.terms:
        if task.position == OBJECTIVE:
            return "constant"
        if not between(0, new.low, new.high):
            return "never holds: the program is infeasible"
        return "always holds: dropped" if changed else "always holds"
    if task.fit is not None:
        return ""
    is_large = bits > TOLERANCE_BITS or big_m_of(new, task.box) >= WIDE
    wide = next((name for name in names_in(new.terms) if is_wide(task.box[name])), None) if is_large else None
    note = _what_limits_it(task, largest)
    if not note and not changed:
        note = _why_unchanged(task, effort)
    elif not note and is_large:
        note = _why_still_large(task, largest, wide)
    if is_large and wide is not None and may_keep_less and not task.digits:
        note += f"; it waits for a bound on {shorten(wide)}: try --keep optimum"
    return note


def _what_limits_it(task: Task, largest: int) -> str:
    """Name the proved bound, the variable or the budget that stands in the way of smaller coefficients."""
    bound = _lower_bound(task)
    if largest <= 1:
        return ""
    if bound is not None and _is_two_sided(task):
        return f"needs {counted(bound.bit_length(), 'bit')} to tell too low from too high"
    if largest == bound:
        return "proved minimal"
    for name in names_in(task.new.terms):
        domain = task.box[name]
        if not domain.integer or not is_bounded(domain):
            return f"exact rules only: {shorten(name)} is {'unbounded' if domain.integer else 'continuous'}"
    return "the program's budget went to larger rows" if task.past_budget else ""


def _why_unchanged(task: Task, effort: str) -> str:
    largest = task.size[0]
    if largest <= 1:
        return "already minimal"
    if task.result and task.result.size()[0] < largest:
        if task.position == OBJECTIVE:
            return "no fewer bits found, so it keeps its values"
        return "smaller coefficients would need a larger side"
    if effort == "fast":
        return "cannot shrink by the fast methods"
    if _lower_bound(task) is not None:
        return "no smaller row found"
    if len(task.row.terms) > FAST.longest:
        return "cannot shrink by our methods: too long, and no structure helps"
    return "cannot shrink by our methods"


def _why_still_large(task: Task, largest: int, wide: str | None) -> str:
    if wide is not None:
        return f"still large: {shorten(wide)} has a wide range"
    if largest.bit_length() <= TOLERANCE_BITS:
        return "still large: its side is a sum of many terms, or of large values"
    sizes = {absolute(value) for value in task.new.terms.values()}
    return f"still large: it tells apart the sums of {counted(len(sizes), 'distinct weight')}"


class Findings(NamedTuple):
    """What a report says beyond the rows. Pickles hold these fields by name, so each has a default."""

    #: What the caller asked to keep; the certificate may keep more.
    asked_keep: str = "all"
    #: The original objective at the best feasible point that is known, if one was looked for and found.
    best_value: Number | None = None
    #: ``(a, b)`` if the objective changed, and the old one is a times the new one plus b on the solutions.
    objective_map: tuple[Number, Number] | None = None
    #: Why less was done than was asked for.
    warnings: tuple[str, ...] = ()


class Compressed(NamedTuple):
    """A model before and after, the certificate that relates the two, and what became of each row."""

    original: Model
    model: Model
    certificate: Certificate
    rows: tuple[RowReport, ...]
    max_bits: int | None = None
    findings: Findings = Findings()

    def is_infeasible(self) -> bool:
        """Tell whether some row of the result can never hold."""
        return any(not terms and not between(0, low, high) for _, terms, low, high in self.model.rows)
