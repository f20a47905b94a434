"""How often snapping changes a random number, and how often it restores a fraction."""

import random
from fractions import Fraction

import numpy as np

from polykern import from_milp
from tests.benchmarks.tools import table

LENGTH, RANDOM_ROWS, FRACTION_ROWS = 20, 20_000, 200
#: Rows of one program; in a longer one, the search for common denominators would give up.
BATCH = 100
#: How each kind of rounding turns rows of doubles into the array that a user would give.
ROUNDINGS = {
    "double": np.array,
    "twelve digits": lambda rows: np.array([[float(f"{x:.12g}") for x in row] for row in rows]),
    "`float32`": lambda rows: np.array(rows, np.float32),
}


def shares(row):
    total = sum(row)
    return [x / total for x in row]


RANDOM = {
    "Uniform": lambda rng: [rng.random() for _ in range(LENGTH)],
    "10⁻⁹ to 10⁹": lambda rng: [10 ** rng.uniform(-9, 9) for _ in range(LENGTH)],
    "Shares": lambda rng: shares([rng.random() for _ in range(LENGTH)]),
}
POWERS = (2, 4, 6, 8, 9)


def program_of(matrix):
    return from_milp([0] * LENGTH, constraints=(matrix, None, 1))


def false_matches(rounding, draw, rng):
    """Count the random numbers that are snapped."""
    batches = ([draw(rng) for _ in range(BATCH)] for _ in range(RANDOM_ROWS // BATCH))
    return sum(len(program_of(rounding(rows)).snapped) for rows in batches)


def restored_rows(rounding, power, rng):
    """Count the rows of integers over their sum, which is about this power of 10, that come back whole."""
    rows = [[rng.randint(1, 10 ** (power - 1)) for _ in range(LENGTH)] for _ in range(FRACTION_ROWS)]
    count = 0
    for row in rows:
        (constraint,) = program_of(rounding([shares(row)])).constraints()
        count += sorted(constraint.polynomial.coefficients()) == sorted(Fraction(x, sum(row)) for x in row)
    return count


def run():
    rng = random.Random(0)
    rows = [
        [
            name,
            *(f"{false_matches(rounding, draw, rng):,}" for draw in RANDOM.values()),
            *(restored_rows(rounding, power, rng) for power in POWERS),
        ]
        for name, rounding in ROUNDINGS.items()
    ]
    return [table(["Rounded to", *RANDOM, *(f"Sum ≈ 10^{power}" for power in POWERS)], *rows)]
