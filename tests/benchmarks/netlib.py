"""Exact linear programs of Netlib beside GLPK, and conflicts in programs of 2,000 rows."""

import gzip
import random
import resource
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
GLPK = ["glpsol", "--mps", "model.mps", "--xcheck"]


def on_the_clock(job, *arguments, **options):
    start = time.perf_counter()
    return job(*arguments, **options), time.perf_counter() - start


def glpk_time(path):
    """Return GLPK's processor time, or words for why there is none."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mps").write_bytes(gzip.decompress(path.read_bytes()))
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        try:
            log = subprocess.run(GLPK, cwd=folder, capture_output=True, text=True, timeout=LIMIT).stdout
        except subprocess.TimeoutExpired:
            return f"over {LIMIT} s"
    spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return seconds(spent) if "OPTIMAL SOLUTION FOUND" in log else "failed"


def solved(path):
    return polykern.read(path).solve(time_limit=LIMIT)


def netlib():
    paths = data_files("netlib")
    for path in paths[-1:]:
        solved(path)  # starts the worker
    for path in paths:
        solution, ours = on_the_clock(solved, path)
        bits = f"{solution.value.denominator.bit_length():,}" if solution.status == "optimal" else "unproved"
        yield path.name.partition(".")[0], bits, seconds(ours), glpk_time(path)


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
        yield name, f"{len(conflict.rows):,} rows in {seconds(took)}"


def run():
    head = ("Netlib", "Bits of the optimum's denominator", "polykern", "`glpsol --xcheck`")
    names, times = zip(*conflicts())
    return [table(*zip(head, *netlib())), table(names, times)]
