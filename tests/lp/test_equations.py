import random
from fractions import Fraction

import numpy as np
import pytest

from polykern.lp.equations import Equations, SparseMatrix, quotient, solve_sparse, vector


def random_rows(rng, size, length, bits):
    return [
        {j: rng.choice([-1, 1]) * rng.randint(1, 2**bits) for j in {i, *rng.sample(range(size), length)}}
        for i in range(size)
    ]


def times(rows, values):
    return [sum(a * values.get(j, 0) for j, a in row.items()) for row in rows]


@pytest.mark.parametrize(("size", "length", "bits"), [(30, 1, 3), (60, 2, 40), (25, 25, 8), (6, 3, 1500)])
def test_both_ways_round(size, length, bits):
    rng = random.Random(size)
    rows = random_rows(rng, size, length, bits)
    i, j, values = zip(*((i, j, a) for i, row in enumerate(rows) for j, a in row.items()))
    equations = Equations(SparseMatrix(np.array(i), np.array(j), vector(values), size, size))
    columns = [{i: row[j] for i, row in enumerate(rows) if j in row} for j in range(size)]
    for transposed, lines in enumerate([rows, columns]):
        for sides in (
            [Fraction(rng.randint(-99, 99), rng.randint(1, 9)) for _ in rows],
            times(lines, {0: 10**200, 1: -1, 2: Fraction(1, 3**90)}),
            [0] * size,
        ):
            entries, unit = equations.solve(vector(sides), transposed)
            assert times(lines, {k: quotient(entry, unit) for k, entry in enumerate(entries)}) == sides


@pytest.mark.parametrize(("length", "bits"), [(2, 2), (2, 200), (20, 5)])
@pytest.mark.parametrize("kept", [15, 19, 20])
def test_dependent_rows_are_solved_only_if_they_agree(length, bits, kept):
    rng = random.Random(length)
    rows = random_rows(rng, 20, length, bits)[:kept]
    rows.append({j: a for j in range(20) if (a := rows[0].get(j, 0) - Fraction(rows[1].get(j, 0), 7))})
    sides = times(rows, {j: Fraction(1, j + 1) for j in range(20)})
    assert times(rows, solve_sparse(zip(rows, sides))) == sides
    assert solve_sparse(zip(rows, [*sides[:-1], sides[-1] + 1])) is None


def test_unrelated_denominators_are_not_multiplied_up():
    size = 2000
    values = vector([10**15 + k for k in range(size)])
    entries, unit = Equations(SparseMatrix(np.arange(size), np.arange(size), values, size, size)).solve(
        vector([1] * size)
    )
    assert unit == 1 and quotient(entries[7], unit) == Fraction(1, 10**15 + 7)


def test_a_quotient_is_a_plain_number_in_lowest_terms():
    third = quotient(-(2**500), 3 * 2**500)
    assert (type(third), type(third.numerator), third.as_integer_ratio()) == (Fraction, int, (-1, 3))
    assert type(quotient(6, 3)) is int
