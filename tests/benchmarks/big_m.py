"""HiGHS and SCIP on models with a big M, as they are and after ``keep="optimum"``; and ``solve`` on them."""

import math
import tempfile
import time
from fractions import Fraction
from pathlib import Path

from polykern import read, verify, write
from polykern.presolve.numerics import tolerance_obstacle
from tests.benchmarks import peers
from tests.benchmarks.big_m_models import FAMILIES
from tests.benchmarks.tools import seconds, table
from tests.shared import STUBBORN, stated_answer

POWERS, SEEDS, SOLVERS = (6, 9, 12, 15), 10, ("HiGHS", "SCIP")


def largest_bits(program):
    ends = (end for pair in program.bounds().values() for end in pair if end is not None)
    return max(program.bits(), *(math.ceil(abs(end)).bit_length() for end in ends))


def right_answers(programs, optima, folder):
    """For each solver, whether it reports the optimum of each program."""
    paths = [Path(folder) / f"{place}.lp" for place in range(len(programs))]
    for program, path in zip(programs, paths):
        write(program, path)
    return [list(map(peers.is_right, peers.ask(solver, paths, 20, gap=True), optima)) for solver in SOLVERS]


def measure(name, cases):
    originals, optima = zip(*cases)
    start = time.perf_counter()
    results = [program.compress(keep="optimum") for program in originals]
    elapsed = (time.perf_counter() - start) / len(cases)
    for program, result in zip(originals, results):
        verify(program, result.program, result.certificate, keep="optimum")
    smaller = [result.program for result in results]
    # A solver's value is that of the new objective, which is mapped back where it changed.
    mapped = [
        Fraction(best - b, a)
        for best, each in zip(optima, results)
        for a, b in [each.objective_map or (1, 0)]
    ]
    with tempfile.TemporaryDirectory() as folder:
        before, after = right_answers(originals, optima, folder), right_answers(smaller, mapped, folder)
    for programs, verdicts in ((originals, before), (smaller, after)):
        for program, *right in zip(programs, *verdicts):
            assert all(right) or tolerance_obstacle(program._model), f"{name}: trusted, and a solver is wrong"
    start = time.perf_counter()
    solutions = [program.solve() for program in originals]
    solving = (time.perf_counter() - start) / len(cases)
    assert all(s.value == best for s, best in zip(solutions, optima) if s.status == "optimal"), name
    proved = sum(s.status == "optimal" for s in solutions)
    bits = f"{max(map(largest_bits, originals))} → {max(map(largest_bits, smaller))}"
    trusted = sum(not tolerance_obstacle(program._model) for program in smaller)
    counts = [f"{sum(old)} → {sum(new)}" for old, new in zip(before, after)]
    return [name, len(cases), bits, *counts, trusted, seconds(elapsed), f"{proved} ({seconds(solving)})"]


def run():
    rows = [
        measure(name, [build(seed, 10**power) for power in POWERS for seed in range(SEEDS)])
        for name, build in FAMILIES.items()
    ]
    paths = [STUBBORN / name for name in ("three-tasks.lp", "lot-sizing.lp", "one-machine.lp")]
    rows.append(measure("after public bug reports", [(read(path), stated_answer(path)) for path in paths]))
    right = [f"{name} right" for name in SOLVERS]
    return [table(["Models", "Count", "Bits", *right, "Trusted", "`compress`", "`solve` proves"], *rows)]
