"""Bits and time by length and kind of row, for the textbook algorithm, each effort, and the LP's bound."""

import random
from pathlib import Path

from polykern import frank_tardos
from tests import oracles
from tests.benchmarks.tools import one_row, seconds, table, timed

PLOT = Path(__file__).resolve().parents[2] / "docs" / "benchmarks.png"
KINDS = {
    "unrelated": (oracles.unrelated, (5, 10, 15, 20, 30, 40, 60, 100)),
    "three hidden numbers": (oracles.hidden, (10, 20, 40, 100)),
    "three levels": (oracles.levels, (10, 20, 40, 100)),
    "very different magnitudes": (oracles.magnitudes, (10, 20, 40, 100)),
}
METHODS = ("textbook", "fast", "default", "max")
LONGEST_TEXTBOOK = 40
#: The lengths that the table lists: these of unrelated weights, and 40 of the others. The plot has all.
LISTED = (10, 20, 40, 100)


def measure(weights):
    """Return bits and seconds by method, and the bits of the best lower bound."""
    found, bounds = {}, []
    if len(weights) <= LONGEST_TEXTBOOK:
        small, time = timed(frank_tardos, weights, len(weights) + 1, method="textbook")
        found["textbook"] = max(map(abs, small)).bit_length(), time
    for effort in METHODS[1:]:
        result, time = timed(one_row(weights).compress, effort)
        (row,) = result.rows
        found[effort] = row.largest.bit_length(), time
        bounds.append(row.lower_bound or 0)
    return found, max(bounds).bit_length()


def draw(results):
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(
        2, len(KINDS), figsize=(12, 5.6), sharex=True, sharey="row", layout="constrained"
    )
    for (top, bottom), (kind, by_length) in zip(axes.T, results.items()):
        for method, marker in zip(METHODS, "so^x"):
            points = [(n, *found[method]) for n, (found, _) in by_length.items() if method in found]
            lengths, sizes, times = zip(*points)
            top.loglog(lengths, sizes, marker=marker, label=method)
            bottom.loglog(lengths, times, marker=marker)
        bounds = [(n, bound) for n, (_, bound) in by_length.items() if bound]
        top.loglog(*zip(*bounds), "k_:", label="LP bound")
        top.set_title(kind)
        bottom.set_xlabel("terms")
        bottom.set_xticks([5, 10, 20, 40, 100], ["5", "10", "20", "40", "100"])
        bottom.set_xticks([], minor=True)
    axes[0, 0].set_ylabel("bits of the largest weight")
    axes[1, 0].set_ylabel("seconds")
    axes[0, -1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(PLOT, dpi=80, metadata={"Software": None})


def run():
    frank_tardos([10**9, 3**20, 7], 4)  # loads the engine
    results = {
        name: {n: measure(kind(random.Random(n), n, 4096)) for n in lengths}
        for name, (kind, lengths) in KINDS.items()
    }
    draw(results)
    rows = [
        (
            name,
            n,
            *(f"{found[m][0]:,} ({seconds(found[m][1])})" if m in found else "" for m in METHODS),
            bound or "",
        )
        for name, by_length in results.items()
        for n, (found, bound) in by_length.items()
        if n in (LISTED if name == "unrelated" else [40])
    ]
    return [table(("Weights", "r", *METHODS, "Lower bound"), *rows)]
