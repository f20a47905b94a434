"""The largest coefficient after compressing one row. The tests run all cases, and the page lists some."""

import itertools
import random

from polykern import QQ, PolynomialRing, Program, read_instance, verify
from tests import oracles
from tests.benchmarks import other_rows
from tests.benchmarks.tools import one_row, seconds, table, timed
from tests.shared import DATA

SEEDS, SEEDS_WITH_OTHER_ROWS = 5, 3


def threshold(count):
    def build(rng):
        weights = oracles.unrelated(rng, count, 256)
        return one_row(weights, sum(weights) // 2 + rng.getrandbits(250))

    return build


def order(kind, count, bits):
    return lambda rng: one_row(kind(rng, count, bits))


def qubo(rng, count=14):
    ring = PolynomialRing(QQ, count, "x")
    program, pairs = Program(ring, bounds=(0, 1)), itertools.combinations_with_replacement(ring.gens(), 2)
    program.minimize(ring.sum((rng.getrandbits(256) - 2**255) * x * y for x, y in pairs))
    return program


def council(_):
    lines = (DATA / "voting" / "eu28_population.facts.txt").read_text().splitlines()
    facts = {line.split()[0]: line.split()[1:] for line in lines}
    weights = [int(weight) for weight in facts["weights"]]
    return one_row([-weight for weight in weights], -sum(weights) * int(facts["quota_percent"][0]) // 100)


def capacity(_):
    problem = read_instance("knapsack", DATA / "knapsack" / "f8_l-d_kp_23_10000")
    return one_row(problem.weights, problem.capacity)


def kidney(_):
    lines = (DATA / "hitting_set" / "kidney_008.wclq").read_text().splitlines()
    return one_row([int(line.split()[2]) for line in lines if line.startswith("n ")])


#: A name, a function from a random generator to a program, and the most bits that the tests accept.
RANDOM = [
    *(
        (f"one 0/1 inequality, {n} terms", threshold(n), goal)
        for n, goal in ((16, 12), (20, 16), (24, 20), (32, 28))
    ),
    *(
        (f"order, {n} terms", order(oracles.unrelated, n, 256), goal)
        for n, goal in ((10, 12), (14, 18), (18, 25))
    ),
    ("order of a dense QUBO, 14 variables", qubo, 22),
    *(
        (f"order, {n} terms", order(oracles.unrelated, n, 4096), goal)
        for n, goal in ((20, 60), (40, 165), (60, 300))
    ),
    ("order, 40 combinations of three hidden numbers", order(oracles.hidden, 40, 4096), 40),
    ("order, 40 terms in three levels", order(oracles.levels, 40, 4096), 45),
    ("order, 40 terms of very different magnitudes", order(oracles.magnitudes, 40, 4096), 80),
]
PUBLIC = [
    ("the EU's 65% population rule, 28 states", council, 24),
    ("the capacity row of `f8_l-d_kp_23_10000`", capacity, 2),
    ("order of the weights of `kidney_008.wclq`", kidney, ""),
]
LISTED = (
    "one 0/1 inequality, 16 terms",
    "one 0/1 inequality, 32 terms",
    "order of a dense QUBO, 14 variables",
    "the EU's 65% population rule, 28 states",
    "order on assignments, 8×8",
    "order on at most 2 of 1,000",
    "one inequality on at most 4 of 400",
    "costs up to 100 on 12×12 assignments, under penalty terms",
)


def measured(name, build):
    before, after, needs, times = [], [], [], []
    for seed in range(SEEDS):
        program = build(random.Random(seed))
        result, time = timed(program.compress)
        verify(program, result.program, result.certificate)
        (row,) = result.rows
        old = program.objective() or program.constraints()[0].polynomial
        before.append(oracles.largest(old).bit_length())
        after.append(row.largest.bit_length())
        needs.append(row.lower_bound and row.lower_bound.bit_length())
        times.append(time)
    return name, max(before), max(after), max(needs) if all(needs) else "", seconds(max(times))


def measured_with_other_rows(name, build):
    runs = [timed(other_rows.checked, build(random.Random(seed))) for seed in range(SEEDS_WITH_OTHER_ROWS)]
    row, elapsed = max(runs, key=lambda run: run[0].largest)
    return name, row.bits_before, row.largest.bit_length(), "", seconds(elapsed)


def run():
    rows = [measured(name, build) for name, build, _ in RANDOM + PUBLIC if name in LISTED]
    rows += [measured_with_other_rows(name, build) for name, build, _ in other_rows.CASES if name in LISTED]
    return [table(("Row", "Before", "After", "Lower bound", "Time"), *rows)]
