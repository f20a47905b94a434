"""``solve`` on big-M models at the size that users bring, beside HiGHS with a modeller's own M."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from polykern import read
from tests.benchmarks.peers import without_scip_program
from tests.benchmarks.real_size import GENERATOR
from tests.benchmarks.tools import in_fresh_process, table

MODELS = [
    "fac 10 30",
    "fac 100 300",
    "lot 3 12",
    "lot 10 24",
    "lot 100 24",
    "job 6 6",
    "job 10 10",
    "net 20 60",
    "net 50 300",
    "net 500 3000",
]
SECONDS, SEED = 20, "2"


def ours(path):
    program, start = read(path), time.perf_counter()
    s = program.solve(time_limit=SECONDS)
    bounds = [None if bound is None else float(bound) for bound in (s.value, s.bound, s.solver_bound)]
    return s.status, s.proved, *bounds, time.perf_counter() - start


def highs(path):
    """Return its value, and its time if it finished."""
    import highspy

    solver = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "time_limit": SECONDS / 2,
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


def measure(model, folder):
    kind, first, second = model.split()
    subprocess.run([sys.executable, GENERATOR, kind, first, second, SEED], check=True, cwd=folder)
    path = str(Path(folder) / f"{kind}_{first}x{second}.lp")
    status, proved, value, bound, guess, elapsed = in_fresh_process(ours, path)
    (twin, took), (plain, _) = (
        in_fresh_process(highs, each) for each in (path.replace(".lp", "_expert.lp"), path)
    )

    def gap(end):
        return "" if None in (value, end) else f"{(value - end) / value:.1%}"

    return [
        f"`{model}`",
        "no point" if plain is None else f"{plain:,.0f}",
        f"{twin:,.0f}" + (f" in {took:.1f} s" if took else ", unfinished"),
        "no point" if value is None else f"{value:,.0f}",
        "" if value is None else f"{value / twin:.3f}",
        "proved" if proved else "optimal (unproved)" if status == "optimal" else status,
        "" if proved else f"{gap(bound)}, {gap(guess)}",
        f"{elapsed:.1f}",
    ]


def run():
    if not GENERATOR.exists():
        return ""
    with tempfile.TemporaryDirectory() as folder, without_scip_program():
        rows = [measure(model, folder) for model in MODELS]
    head = ["Model", "HiGHS as it is", "HiGHS on the twin", "`solve`", "Ratio", "Status", "Gaps", "Seconds"]
    return (
        "## Solving big-M models at real size\n\n"
        f"Facility location, lot sizing, job shops and network design with M = 10⁹, at "
        f"seed {SEED}. `solve` has "
        f"{SECONDS} s and no exact SCIP. HiGHS has half of that, on the model as it is "
        f"and on its *twin* with a "
        "modeller's own M. *Ratio* is our value over the twin's. *Gaps* are to the proved bound and to the "
        "solver's own. Times are by the clock, after reading.\n\n" + table(head, *rows)
    )
