"""Whether solvers answer rightly: with the numbers as they are, cut short, and compressed."""

import random
import tempfile
import time
from pathlib import Path

from polykern import Program, write
from polykern.core.model import BINARY, Model, Row
from tests.benchmarks import peers
from tests.benchmarks.tools import table

COUNT, ITEMS, BITS, KEPT_BITS, SECONDS = 30, 16, 100, 30, 20
SOLVERS = {"cpsat": "CP-SAT", "scip": "SCIP", "highs": "HiGHS"}
NAMES = [f"x{i}" for i in range(ITEMS)]


def knapsack(seed):
    """Return weights, profits and a capacity that is one below a subset's weight."""
    rng = random.Random(seed)
    unit = rng.getrandbits(BITS - 5) | 1 << (BITS - 6)
    weights, profits = (
        [unit * rng.randint(8, 31) + rng.getrandbits(BITS // 2) for _ in range(ITEMS)] for _ in range(2)
    )
    return weights, profits, sum(rng.sample(weights, ITEMS // 2)) - 1


def optimum(weights, profits, capacity):
    packings = [(0, 0)]
    for weight, profit in zip(weights, profits):
        packings += [(w + weight, p + profit) for w, p in packings if w + weight <= capacity]
    return max(profit for _, profit in packings)


def program(weights, profits, capacity, shift=0):
    load, gain = ({((x, 1),): n >> shift for x, n in zip(NAMES, numbers)} for numbers in (weights, profits))
    rows = [Row("capacity", load, None, capacity >> shift)]
    return Program._from_model(Model(dict.fromkeys(NAMES, BINARY), rows, gain, maximize=True))


def given_to(solver, programs):
    """Return the point that the bare solver calls optimal, or ``None``, and its time, for each program."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{place}.lp" for place in range(len(programs))]
        for each, path in zip(programs, paths):
            write(each, path)
        answers = peers.ask(SOLVERS[solver], [paths[0], *paths], SECONDS)[1:]  # the first pays for the import
    return [(answer.get("rounded"), answer.get("seconds", 0)) for answer in answers]


def solved_by(solver, source):
    start = time.perf_counter()
    return source.solve(solver, SECONDS * 3).point, time.perf_counter() - start


def score(answers, originals, optima):
    points, times = zip(*answers)
    right = sum(
        point is not None and original.is_feasible(point) and original.objective_value(point) == best
        for point, original, best in zip(points, originals, optima)
    )
    refused = f"{points.count(None)} refused, " if None in points else ""
    return f"{right} ({refused}{sum(times) / len(times):.3f} s)"


def run(count=COUNT):
    instances = [knapsack(seed) for seed in range(count)]
    optima = [optimum(*each) for each in instances]
    originals = [program(*each) for each in instances]
    cut = [program(*each, BITS - KEPT_BITS) for each in instances]
    start = time.perf_counter()
    compressed = [each.compress(progress=False).program for each in originals]
    compressing = (time.perf_counter() - start) / count
    rows = [
        [label, *(score(given_to(s, given), originals, optima) for s in SOLVERS)]
        for label, given in (
            ("as they are", originals),
            (f"cut to their top {KEPT_BITS} bits", cut),
            (
                f"compressed, at most {max(each.bits() for each in compressed)} bits, in {compressing:.2f} s",
                compressed,
            ),
        )
    ]
    whole = [score([solved_by(s, each) for each in originals], originals, optima) for s in SOLVERS]
    head = [f"Of {count} knapsacks, with the numbers", *SOLVERS.values()]
    return [table(head, *rows, ["through `Program.solve`", *whole])]
