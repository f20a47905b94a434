"""The outcome of a compression and the report on it: as a table, in LaTeX, as JSON data and as a plot."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from polykern.certificates import Certificate
from polykern.certificates.row_subproblems import shape_of
from polykern.certificates.subproblem import AT_LEAST, AT_MOST, EQUAL
from polykern.compression.engine.job import FAST
from polykern.compression.tasks import OBJECTIVE, Task
from polykern.core.model import (
    Model,
    Row,
    Terms,
    between,
    is_linear,
    model_bits,
    names_in,
    objective_width,
    row_bits,
    row_size,
)
from polykern.core.numbers import (
    Number,
    absolute,
    format_decimal,
    format_number,
    format_rough,
    shorten,
    to_integer,
)
from polykern.core.printing import counted, word_latex
from polykern.core.rows import is_bounded
from polykern.core.runtime import in_bulk, optional
from polykern.presolve.numerics import (
    CPSAT_BITS,
    DOUBLE_BITS,
    TOLERANCE_BITS,
    WIDE,
    Obstacle,
    big_m_of,
    cpsat_obstacle,
    doubles_obstacle,
    has_carry,
    is_wide,
    tolerance_obstacle,
)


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
    remarks: tuple[str, ...] = ()
    #: For a QUBO, each variable of the program before it as a polynomial in its bits.
    bits: Mapping[str, Terms] | None = None
    #: The name of each variable of a library that knows its variables by labels.
    labels: Mapping[Hashable, str] | None = None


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


#: Of the rows that are large or changed, this many are shown unless the caller says otherwise.
SHOWN = 30
_LEGEND = "before, after: bits of the largest coefficient or side"
_HEADER = ("row", "terms", "before", "after", "coefficient", "needs", "method, or why it stayed")
_CRITERIA = {
    "cpsat": "fits CP-SAT's 64-bit activity limit",
    "doubles": "doubles hold it exactly",
    "tolerances": "a floating-point solver's tolerances can be trusted",
}


def headline(compression: Compressed) -> str:
    """Sum a compression up in a line."""
    rows = compression.rows
    before = max((row.bits_before for row in rows), default=0)
    after = max((row.bits_after for row in rows), default=0)
    changed = sum(bool(row.method) for row in rows)
    if compression.certificate.qubo:
        old, new = (len(model.variables) for model in compression[:2])
        return f"{before:,} -> {model_bits(compression.model):,} bits; {old:,} -> {counted(new, 'variable')}"
    return f"{before:,} -> {after:,} bits; {changed:,} of {counted(len(rows), 'row')} changed"


@in_bulk()
def obstacles(model: Model, asked_keep: str = "all") -> dict[str, Obstacle | None]:
    """Return what keeps a program from each solver's limits, if anything."""
    may_keep_less = asked_keep == "all" and bool(model.objective)
    model = _one_row_a_shape(model)
    return {
        "cpsat": cpsat_obstacle(model, may_keep_less),
        "doubles": doubles_obstacle(model, may_keep_less),
        "tolerances": tolerance_obstacle(model, may_keep_less),
    }


def _one_row_a_shape(model: Model) -> Model:
    """Keep the first of the linear rows that differ only in their names, and so meet the same limits."""
    rows: dict[Hashable, Row] = {}
    for position, row in enumerate(model.rows):
        is_alike = is_linear(row.terms) and not has_carry(row)
        rows.setdefault(shape_of(row, model.variables) if is_alike else position, row)
    return dataclasses.replace(model, rows=list(rows.values()))


def verdicts(model: Model, asked_keep: str = "all") -> list[str]:
    """Say which solvers can take a program, and for each that cannot, why and what helps."""
    return [
        f"{_CRITERIA[key]}: " + ("yes" if obstacle is None else f"no ({obstacle})")
        for key, obstacle in obstacles(model, asked_keep).items()
    ]


def warnings(compression: Compressed) -> list[str]:
    """Say what was asked for and not reached."""
    lines, most = list(compression.findings.warnings), compression.max_bits
    for row in compression.rows:
        if row.is_objective and most is not None and row.bits_after > most:
            lines.append(
                f"the objective does not fit max_bits={most}: it has {row.bits_after} bits and is not split "
                f"into digits; --objective-bits {most} rounds it, and solve optimises it in stages"
            )
    return lines


def _short(value: Number) -> str:
    return shorten(format_decimal(value), 60)


def _signed_bits(model: Model) -> int:
    return objective_width(model) + 1


def promises(compression: Compressed) -> list[str]:
    """Say what the result keeps, and how its objective's values relate to the original's."""
    certificate, findings = compression.certificate, compression.findings
    best, lines = findings.best_value, []
    if names := certificate.substituted:
        lines.append(f"substituted: {shorten(', '.join(names), 60)}; the other variables give the value")
    if certificate.keep == "optimum" and best is not None:
        lines.append(f"kept: every optimal solution, in the box that the value {_short(best)} proves")
    if certificate.qubo:
        lines.append("kept: the QUBO's optimal points lift onto exactly the original's")
    elif certificate.keep == "argmin":
        lines.append("kept: exactly the optimal points; the others may change their order")
    if certificate.qubo or findings.asked_keep == "argmin":
        lines.append(f"signed width of the objective: {counted(_signed_bits(compression.model), 'bit')}")
    lines += findings.remarks
    if loss := certificate.loss:
        line = f"loss: an optimum of the result is at most {_short(loss)} worse than the true one"
        if best:
            line += f", {format_rough(Fraction(loss, absolute(best)))} of the best known value {_short(best)}"
        elif best is None:
            line += "; no feasible point is known to compare that with"
        lines.append(line)
    flags = ["--qubo"] if certificate.qubo else [f"--keep {certificate.keep}"] * (certificate.keep != "all")
    if loss:
        flags.append(f"--loss {_short(loss)}")
    if names:
        flags.append("--substitute")
    if flags:
        lines.append(f"verify it with {' '.join(flags)}")
    if findings.objective_map == (1, 0) and names:
        lines.append("the objective keeps its values")
    return [*lines, *filter(None, [objective_remark(compression)])]


def objective_remark(compression: Compressed) -> str:
    """Say how the objective's values changed, if they did."""
    mapping = compression.findings.objective_map
    if compression.model.objective == compression.original.objective or mapping == (1, 0):
        return ""
    if mapping is None:
        return "the objective's values changed: evaluate the original at your solver's point"
    scale, offset = mapping
    sign = "-" if offset < 0 else "+"
    return f"old objective = {_short(scale)} * new objective {sign} {_short(absolute(offset))}"


def _is_large(row: RowReport) -> bool:
    return row.bits_after > TOLERANCE_BITS


def _is_notable(row: RowReport) -> bool:
    return _is_large(row) or bool(row.method) or any(word in row.note for word in ("infeasible", "waits"))


def _chosen(compression: Compressed, most: int | None, fold: bool) -> tuple[Sequence[RowReport], list[str]]:
    """Return the rows to show, large ones first and then changed ones, and a line on the others."""
    ranked = sorted(
        compression.rows,
        key=lambda row: (not _is_large(row), not _is_notable(row), -row.bits_after, -row.bits_before),
    )
    count = len(ranked) if most is None else to_integer(most, "rows", 0)
    if fold:
        count = min(count, sum(map(_is_notable, ranked)))
    shown, others = ranked[:count], ranked[count:]
    if not others:
        return shown, []
    bits, changed = max(row.bits_after for row in others), sum(bool(row.method) for row in others)
    line = f"{counted(len(others), 'more row' if shown else 'row')} of at most {counted(bits, 'bit')}"
    line += f", {changed:,} of them changed" if changed else ", unchanged"
    return shown, [f"... and {line}" if shown else line]


def _cells(row: RowReport) -> tuple[str, ...]:
    needs = "" if row.lower_bound is None else str(row.lower_bound.bit_length())
    story = "; ".join(filter(None, (row.method, row.note))) if row.method else f"unchanged: {row.note}"
    numbers = (row.terms, row.bits_before, row.bits_after, row.largest.bit_length())
    return (shorten(row.name, 30), *map(str, numbers), needs, story)


def _table(rows: Sequence[RowReport]) -> tuple[list[tuple[str, ...]], list[str]]:
    """Return the cells and their legend; the columns on lower bounds appear only where there is one."""
    table = [_HEADER, *map(_cells, rows)]
    if any(row.lower_bound is not None for row in rows):
        needs = "needs: proved for the coefficients of any equivalent row on the same monomials"
        return table, [f"{_LEGEND}; coefficient: without the side", needs]
    return [cells[:4] + cells[6:] for cells in table], [_LEGEND]


def _closing_lines(compression: Compressed) -> list[str]:
    fits = verdicts(compression.model, compression.findings.asked_keep)
    return [*promises(compression), *fits, *warnings(compression)]


def text(compression: Compressed, most: int | None, fold: bool = False) -> str:
    """Return the report as a table of at most so many rows; with ``fold``, of large or changed ones only."""
    rows, rest = _chosen(compression, most, fold)
    table, legend = _table(rows)
    widths = [max(map(len, column)) for column in zip(*table)]
    lines = []
    for name, *numbers, story in table:
        lines.append("  ".join([name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), story]))
    body = [*lines, *rest, *legend] if rows else rest
    return "\n".join([headline(compression), *body, *_closing_lines(compression)])


def latex(compression: Compressed) -> str:
    """Return the report as a LaTeX array."""
    rows, rest = _chosen(compression, SHOWN // 2, fold=True)
    table, legend = _table(rows)
    header, *body = (" & ".join(map(word_latex, cells)) for cells in table)
    columns = "l" + "r" * (len(table[0]) - 2) + "l"
    grid = rf"\begin{{array}}{{{columns}}} {header} \\ \hline " + r" \\ ".join(body) + r" \end{array}"
    notes = [*rest, *legend, *_closing_lines(compression)]
    lines = [word_latex(headline(compression)), grid, *map(word_latex, notes)]
    return r"$$\begin{array}{l} " + r" \\ ".join(lines) + r" \end{array}$$"


def _exactly(value: Number | None) -> str | None:
    return None if value is None else format_number(value)


def data(compression: Compressed) -> dict[str, Any]:
    """Return the report as JSON data; numbers that can be large are strings."""
    findings = compression.findings
    found = obstacles(compression.model, findings.asked_keep)
    rows = [row._asdict() | {"is_minimal": row.is_minimal} for row in compression.rows]
    for row in rows:
        row.update(largest=_exactly(row["largest"]), lower_bound=_exactly(row["lower_bound"]))
    return {
        "bits_before": model_bits(compression.original),
        "bits_after": model_bits(compression.model),
        "signed_objective_bits": _signed_bits(compression.model),
        "variables_before": len(compression.original.variables),
        "variables_after": len(compression.model.variables),
        "qubo": compression.certificate.qubo,
        "keep": compression.certificate.keep,
        "loss": _exactly(compression.certificate.loss),
        "substituted": list(compression.certificate.substituted),
        "best_value": _exactly(findings.best_value),
        "objective_map": findings.objective_map and list(map(_exactly, findings.objective_map)),
        "fits": {key: obstacle is None for key, obstacle in found.items()},
        "obstacles": {key: str(obstacle) for key, obstacle in found.items() if obstacle is not None},
        "warnings": warnings(compression),
        "rows": rows,
    }


_NAMED_ROWS = 30
_LIMITS = (
    (CPSAT_BITS, "CP-SAT", "-"),
    (DOUBLE_BITS, "exact in a double", "--"),
    (TOLERANCE_BITS, "safe under tolerances", ":"),
)


def plot(compression: Compressed, ax: Any) -> Any:
    """Draw on ``ax``, or on a new figure, and return the figure."""
    pyplot = optional("matplotlib.pyplot", "plot", "plotting")
    if ax is None:
        ax = pyplot.subplots(figsize=(8.5, 4.5), layout="constrained")[1]
    rows = sorted(compression.rows, key=lambda row: (-row.bits_before, -row.bits_after))
    series = (
        ("before", "#b8bec7", [r.bits_before for r in rows]),
        ("after", "#1f6fb2", [r.bits_after for r in rows]),
    )
    if len(rows) <= _NAMED_ROWS:
        for offset, (label, colour, heights) in zip((-0.2, 0.2), series):
            bars = ax.bar([k + offset for k in range(len(rows))], heights, 0.4, label=label, color=colour)
            ax.bar_label(bars, fontsize=8)
        names = [shorten(row.name, 20).replace("$", r"\$") for row in rows]
        ax.set_xticks(range(len(rows)), names, rotation=45, ha="right", rotation_mode="anchor")
    else:
        for label, colour, heights in series:
            ax.stairs(heights, range(len(rows) + 1), fill=True, label=label, color=colour)
        ax.set_xlabel("rows, largest first")
    for bits, label, style in _LIMITS:
        ax.axhline(bits, color="#b23a1f", linestyle=style, linewidth=1, label=f"{label} ({bits} bits)")
    if max(series[0][2], default=0) > 8 * CPSAT_BITS:
        ax.set_yscale("symlog", base=2, linthresh=2)
        ax.yaxis.set_major_formatter("{x:.0f}")
    ax.set_ylabel("bits of the largest number")
    ax.set_title(headline(compression))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax.figure
