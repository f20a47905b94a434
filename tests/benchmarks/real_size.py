"""``compress(keep="optimum")`` on big-M models at the size that users bring, beside HiGHS on their twins."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from polykern import read, verify
from polykern.core import worker
from tests.benchmarks.tools import in_fresh_process, peak_megabytes, seconds, table
from tests.shared import DATA

GENERATOR = DATA / "mixed" / "generate.py"
MODELS = ["fac 30 100", "fac 100 300", "lot 10 24", "lot 100 24", "job 10 10", "net 50 300", "net 500 3000"]
LIMIT, HIGHS_LIMIT = 5, 6


def processor_time():
    worker._stop_idle()  # a child counts once it has ended
    return sum(os.times()[:4])


def big_m(row):
    sizes = [abs(value) for value in row.terms.values()]
    return max(sizes) / min(sizes)


def compressing(path, time_limit):
    """Return the processor time, the time by the clock, the memory, and each M over the modeller's."""
    program, start, began = read(path), processor_time(), time.monotonic()
    result = program.compress(keep="optimum", time_limit=time_limit)
    elapsed, spent = time.monotonic() - began, processor_time() - start
    megabytes = peak_megabytes() + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    verify(program, result.program, result.certificate, keep="optimum")
    new = {row.name: row for row in result.program._model.rows}
    twins = zip(program._model.rows, read(path.replace(".lp", "_expert.lp"))._model.rows)
    ratios = [
        float(big_m(new[old.name]) / big_m(twin)) for old, twin in twins if old != twin and old.name in new
    ]
    return spent, elapsed, megabytes, statistics.median(ratios), max(ratios)


def solving(path):
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "time_limit": float(HIGHS_LIMIT)}.items():
        highs.setOptionValue(name, value)
    highs.readModel(path)
    start = time.process_time()
    highs.run()
    return time.process_time() - start, highs.getModelStatus().name == "kOptimal"


def measure(model, folder):
    kind, first, second = model.split()
    subprocess.run([sys.executable, GENERATOR, kind, first, second], check=True, cwd=folder)
    path = str(Path(folder) / f"{kind}_{first}x{second}.lp")
    twin, is_done = in_fresh_process(solving, path.replace(".lp", "_expert.lp"))
    spent, elapsed, megabytes, median, largest = in_fresh_process(compressing, path, None)
    limited = ["", ""]
    if elapsed > LIMIT:
        _, elapsed, _, _, worst = in_fresh_process(compressing, path, LIMIT)
        limited = [seconds(elapsed), f"{worst:.2g}"]
    highs = seconds(twin) if is_done else f"over {HIGHS_LIMIT} s"
    ratio = f"{spent / twin:.1f}" if is_done else ""
    return [
        f"`{model}`",
        highs,
        seconds(spent),
        ratio,
        f"{megabytes:.0f}",
        f"{median:.2g}, {largest:.2g}",
        *limited,
    ]


def run():
    if not GENERATOR.exists():
        return ""
    with tempfile.TemporaryDirectory() as folder:
        rows = [measure(model, folder) for model in MODELS]
    head = ["Model", "HiGHS on the twin", "`compress`", "Ratio", "MB", "M", f"With {LIMIT} s: time", "M"]
    return (
        "## Big M at real size\n\n"
        '`compress(keep="optimum")` on facility location, lot sizing, job shops and network design with '
        "M = 10⁹. The *twin* has a modeller's own M. *M* is ours over the modeller's: the median and the "
        "largest, and with a time limit the largest. Times are processor times with the worker's, but the "
        "one with a limit is by the clock. *MB* adds the peaks of both processes.\n\n" + table(head, *rows)
    )
