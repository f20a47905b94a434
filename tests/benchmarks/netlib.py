"""Exact linear programs of Netlib beside GLPK and SCIP, and conflicts in programs of 2,000 rows."""

import gzip
import random
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import polykern
from polykern.core.clock import Clock
from polykern.core.model import Domain, Model, Row
from polykern.presolve.conflict import find_conflict
from tests.benchmarks.tools import seconds, table
from tests.lp.evidence import linear
from tests.shared import data_files

LIMIT = 20
ROWS = 2000
PEERS = {
    "glpsol --xcheck": (["glpsol", "--mps", "model.mps", "--xcheck"], "OPTIMAL SOLUTION FOUND"),
    "exact SCIP": (
        ["scip", "-c", "set exact enable TRUE read model.mps optimize quit"],
        "[optimal solution found]",
    ),
}


def on_the_clock(job, *arguments, **options):
    start = time.perf_counter()
    return job(*arguments, **options), time.perf_counter() - start


def peer_seconds(path, command, success):
    """Return a peer's processor time, or a word for why there is none."""
    if not shutil.which(command[0]):
        return "not installed"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mps").write_bytes(gzip.decompress(path.read_bytes()))
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        try:
            log = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=LIMIT).stdout
        except subprocess.TimeoutExpired:
            return f"over {LIMIT} s"
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before if success in log else "failed"


def solved(path):
    return polykern.read(path).solve(time_limit=LIMIT)


def netlib():
    paths = data_files("netlib")
    for path in paths[-1:]:
        solved(path)  # starts the worker
    for path in paths:
        solution, ours = on_the_clock(solved, path)
        peers = [peer_seconds(path, *peer) for peer in PEERS.values()]
        times = [each for each in peers if isinstance(each, float)]
        is_proved = solution.status == "optimal" and solution.proved
        yield (
            path.name.partition(".")[0],
            f"{float(solution.value):.11g}" if is_proved else "unproved",
            f"{solution.value.denominator.bit_length():,}" if is_proved else "",
            seconds(ours),
            *(each if isinstance(each, str) else seconds(each) for each in peers),
            f"{ours / min(times):.1f}" if times and is_proved else "",
        )


def cycle():
    """Each variable exceeds the one before it, all the way round."""
    rows = [Row("c", linear(**{f"x{(k + 1) % ROWS}": 1, f"x{k}": -1}), 1, None) for k in range(ROWS)]
    return Model({f"x{k}": Domain(None, None, False) for k in range(ROWS)}, rows)


def scattered(length):
    """Random rows that one point just misses."""
    rng = random.Random(1)
    point = {f"x{k}": rng.randint(0, 9) for k in range(ROWS // 2)}
    rows = []
    for _ in range(ROWS):
        weights = {name: rng.choice([-1, 1]) * rng.randint(1, 99) for name in rng.sample(list(point), length)}
        side = sum(weight * point[name] for name, weight in weights.items()) - rng.randint(0, 99)
        rows.append(Row("c", linear(**weights), None, side))
    return Model(dict.fromkeys(point, Domain(-100, 100, False)), rows)


def conflicts():
    models = {
        "a cycle": cycle(),
        "random, 4 terms a row": scattered(4),
        "random, 8 terms a row": scattered(8),
    }
    for name, model in models.items():
        conflict, took = on_the_clock(find_conflict, model, None, Clock())
        assert conflict.minimal
        yield name, f"{len(conflict.rows):,}", len(conflict.bounds), seconds(took)


def run():
    head = ("Program", "Proved optimum", "Bits of its denominator", "polykern", *PEERS, "Ratio to the faster")
    return f"""## Exact linear programs

`polykern.read(path).solve()` on programs of Netlib, by the wall clock with its worker running, beside the
processor time of two exact solvers. Each has {LIMIT} s.

{table(head, *netlib())}

A minimal conflict of an infeasible linear program with {ROWS:,} rows, by the wall clock:

{table(("Program", "Rows in the conflict", "Bounds", "Time"), *conflicts())}
"""
