"""The report on a compression: as a table for people, in LaTeX, and as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from polykern.compression import solver_limits
from polykern.compression.outcome import RowReport
from polykern.compression.result import Compressed
from polykern.core.model import Model, model_bits
from polykern.core.numbers import format_number, shorten, to_integer
from polykern.core.printing import counted, word_latex

#: A longer program is shown by the rows that remain largest.
SHOWN = 30
_HEADER = ("row", "terms", "before", "after", "coefficient", "needs", "method, or why it stayed")


def headline(compression: Compressed) -> str:
    """Sum a compression up in a line."""
    rows = compression.rows
    before = max((row.bits_before for row in rows), default=0)
    after = max((row.bits_after for row in rows), default=0)
    changed = sum(bool(row.method) for row in rows)
    return f"{before:,} -> {after:,} bits; {changed:,} of {counted(len(rows), 'row')} changed"


def fits(model: Model) -> dict[str, bool]:
    """Tell which solvers' limits a program meets."""
    return {
        "cpsat": solver_limits.fits_cpsat(model),
        "doubles": solver_limits.fits_doubles(model),
        "tolerances": solver_limits.fits_tolerances(model),
    }


def verdicts(model: Model) -> list[str]:
    """Say which solvers can take a program."""
    questions = {
        "cpsat": "fits CP-SAT's 64-bit activity limit",
        "doubles": "doubles hold it exactly",
        "tolerances": "a floating-point solver's tolerances can be trusted",
    }
    return [f"{questions[key]}: {'yes' if holds else 'no'}" for key, holds in fits(model).items()]


def warnings(compression: Compressed) -> list[str]:
    """Say what was asked for and not reached."""
    most = compression.max_bits
    return [
        f"the objective does not fit max_bits={most}: it has {row.bits_after} bits "
        "and cannot be split into digits; solve optimises it in stages"
        for row in compression.rows
        if row.is_objective and most is not None and row.bits_after > most
    ]


def _chosen(compression: Compressed, most: int | None) -> tuple[Sequence[RowReport], list[str]]:
    """Return the rows to show, and a line on the others."""
    rows = compression.rows
    if most is None or len(rows) <= to_integer(most, "rows", 0):
        return rows, []
    ranked = sorted(rows, key=lambda row: (-row.bits_after, -row.bits_before))
    return ranked[:most], [
        f"... and {counted(len(rows) - most, 'more row')} "
        f"of at most {counted(ranked[most].bits_after, 'bit')}"
    ]


def _cells(row: RowReport) -> tuple[str, ...]:
    needs = "" if row.lower_bound is None else str(row.lower_bound.bit_length())
    story = "; ".join(filter(None, (row.method, row.note))) if row.method else f"unchanged: {row.note}"
    numbers = (row.terms, row.bits_before, row.bits_after, row.largest.bit_length())
    return (shorten(row.name, 30), *map(str, numbers), needs, story)


def _table(rows: Sequence[RowReport]) -> tuple[list[tuple[str, ...]], list[str]]:
    """Return the cells and their legend; the columns on lower bounds appear only where there is one."""
    table = [_HEADER, *map(_cells, rows)]
    if any(row.lower_bound is not None for row in rows):
        return table, [
            "before, after: bits of the largest coefficient or side; coefficient: without the side",
            "needs: proved for the coefficients of any equivalent row on the same monomials",
        ]
    return [cells[:4] + cells[6:] for cells in table], [
        "before, after: bits of the largest coefficient or side"
    ]


def text(compression: Compressed, most: int | None) -> str:
    """Return the report as a table."""
    rows, rest = _chosen(compression, most)
    table, legend = _table(rows)
    widths = [max(map(len, column)) for column in zip(*table)]
    lines = [
        "  ".join(
            [name.ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(numbers, widths[1:])), story]
        )
        for name, *numbers, story in table
    ]
    body = [*lines, *rest, *legend] if rows else rest
    return "\n".join([headline(compression), *body, *verdicts(compression.model), *warnings(compression)])


def latex(compression: Compressed) -> str:
    """Return the report as a LaTeX array."""
    rows, rest = _chosen(compression, SHOWN // 2)
    table, legend = _table(rows)
    header, *body = (" & ".join(map(word_latex, cells)) for cells in table)
    grid = (
        rf"\begin{{array}}{{l{'r' * (len(table[0]) - 2)}l}} {header} \\ \hline "
        + r" \\ ".join(body)
        + r" \end{array}"
    )
    notes = [*rest, *legend, *verdicts(compression.model), *warnings(compression)]
    lines = [word_latex(headline(compression)), grid, *map(word_latex, notes)]
    return r"$$\begin{array}{l} " + r" \\ ".join(lines) + r" \end{array}$$"


def data(compression: Compressed) -> dict[str, Any]:
    """Return the report as JSON data; numbers that can be large are strings."""
    rows = [
        {
            **row._asdict(),
            "largest": format_number(row.largest),
            "lower_bound": None if row.lower_bound is None else format_number(row.lower_bound),
            "is_minimal": row.is_minimal,
        }
        for row in compression.rows
    ]
    return {
        "bits_before": model_bits(compression.original),
        "bits_after": model_bits(compression.model),
        "fits": fits(compression.model),
        "warnings": warnings(compression),
        "rows": rows,
    }
