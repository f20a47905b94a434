"""``solve`` and ``compress`` on big-M models at the size that users bring, beside HiGHS on their twins."""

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
SOLVED = ["fac 100 300", "lot 3 12", "lot 100 24", "job 6 6", "job 10 10", "net 50 300", "net 500 3000"]
COMPRESSED = ["fac 100 300", "lot 100 24", "job 10 10", "net 500 3000"]
SOLVING_SECONDS, HIGHS_SECONDS, COMPRESSING_SECONDS = 20, 10.0, 5


def generated(model, folder, *seed):
    """Write a model and its twin, which has a modeller's own M, and return their paths."""
    kind, first, second = model.split()
    subprocess.run([sys.executable, GENERATOR, kind, first, second, *seed], check=True, cwd=folder)
    return [str(Path(folder) / f"{kind}_{first}x{second}{end}.lp") for end in ("", "_expert")]


def ours(path):
    program, start = read(path), time.perf_counter()
    s = program.solve(time_limit=SOLVING_SECONDS)
    bounds = [None if bound is None else float(bound) for bound in (s.value, s.bound, s.solver_bound)]
    return s.status, *bounds, time.perf_counter() - start


def highs(path):
    """Return its value, and its time if it finished."""
    import highspy

    solver = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "time_limit": HIGHS_SECONDS,
        "mip_rel_gap": 0.0,
    }.items():
        solver.setOptionValue(name, value)
    solver.readModel(path)
    start = time.perf_counter()
    solver.run()
    is_done, value = solver.getModelStatus().name == "kOptimal", solver.getInfo().objective_function_value
    return (
        value if solver.getSolution().value_valid else None,
        time.perf_counter() - start if is_done else None,
    )


def solving_row(model, folder):
    path, twin_path = generated(model, folder, "2")
    status, value, bound, guess, elapsed = in_fresh_process(ours, path)
    (twin, took), (plain, _) = (in_fresh_process(highs, each) for each in (twin_path, path))
    gaps = [f"{(value - end) / value:.1%}" if None not in (value, end) else "none" for end in (bound, guess)]
    return [
        f"`{model}`",
        "no point" if plain is None else f"{plain:,.0f}",
        f"{twin:,.0f}" + (f" in {took:.1f} s" if took else ", unfinished"),
        "no point" if value is None else f"{value:,.0f}",
        f"{status} after {elapsed:.1f} s",
        "" if status == "optimal" else ", ".join(gaps),
    ]


def processor_time():
    worker._stop_idle()  # a child counts once it has ended
    return sum(os.times()[:4])


def big_m(row):
    sizes = [abs(value) for value in row.terms.values()]
    return max(sizes) / min(sizes)


def compressing(path, twin_path, time_limit):
    """Return the processor time, the time by the clock, the memory, and each M over the modeller's."""
    program, start, began = read(path), processor_time(), time.monotonic()
    result = program.compress(keep="optimum", time_limit=time_limit)
    elapsed, spent = time.monotonic() - began, processor_time() - start
    megabytes = peak_megabytes() + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    verify(program, result.program, result.certificate, keep="optimum")
    new = {row.name: row for row in result.program._model.rows}
    twins = zip(program._model.rows, read(twin_path)._model.rows)
    ratios = [
        float(big_m(new[old.name]) / big_m(twin)) for old, twin in twins if old != twin and old.name in new
    ]
    return spent, elapsed, megabytes, statistics.median(ratios), max(ratios)


def compressing_row(model, folder):
    paths = generated(model, folder)
    spent, _, megabytes, median, largest = in_fresh_process(compressing, *paths, None)
    _, elapsed, _, _, worst = in_fresh_process(compressing, *paths, COMPRESSING_SECONDS)
    limited = f"{worst:.2g} after {seconds(elapsed)}"
    return [f"`{model}`", seconds(spent), f"{megabytes:.0f} MB", f"{median:.2g}", f"{largest:.2g}", limited]


def run():
    with tempfile.TemporaryDirectory() as folder:
        return [
            table(
                ["Model", "HiGHS", "HiGHS on the twin", "`solve`", "Status", "Gaps"],
                *(solving_row(model, folder) for model in SOLVED),
            ),
            table(
                [
                    "Model",
                    "Time",
                    "Peak",
                    "Median M",
                    "Largest M",
                    f"With a limit of {COMPRESSING_SECONDS} s",
                ],
                *(compressing_row(model, folder) for model in COMPRESSED),
            ),
        ]
