"""The bits of each row, before and after, as a picture."""

from __future__ import annotations

from typing import Any

from polykern.compression.report import headline
from polykern.compression.result import Compressed
from polykern.core.numbers import shorten
from polykern.core.optional import optional
from polykern.reasoning.solver_limits import CPSAT_BITS, DOUBLE_BITS, TOLERANCE_BITS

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
