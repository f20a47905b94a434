import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from polykern.bridges.arrays import from_qubo, to_qubo
from polykern.core.errors import PolykernError
from polykern.programs.program import Program
from polykern.rings import QQ, PolynomialRing


def value(matrix, x):
    return sum(matrix[i][j] * x[i] * x[j] for i in range(len(x)) for j in range(len(x)))


@pytest.mark.parametrize("scale", [1, 10**40, Fraction(1, 7)])
def test_values_agree_there_and_back(scale):
    rng = random.Random(1)
    matrix = [[rng.randint(-9, 9) * scale for _ in range(12)] for _ in range(12)]
    program = from_qubo(matrix)
    back = to_qubo(program)
    assert back.dtype == (np.int64 if scale == 1 else object)
    assert not np.tril(back, -1).any()
    for _ in range(40):
        x = [rng.randint(0, 1) for _ in range(12)]
        point = {f"x{place}": bit for place, bit in enumerate(x)}
        assert program.objective_value(point) == value(matrix, x) == value(back.tolist(), x)


def test_sparse_and_float_matrices():
    matrix = np.array([[0.1, 2], [0.5, 0]])
    for given in (matrix, sparse.csr_array(matrix)):
        assert to_qubo(from_qubo(given)).tolist() == [[Fraction(1, 10), Fraction(5, 2)], [0, 0]]


def test_a_sum_that_would_overflow_makes_an_object_array():
    back = to_qubo(from_qubo(np.diag([2**62, 2**62])))
    assert np.ones(2, dtype=int) @ back @ np.ones(2, dtype=int) == 2**63


def test_powers_fold_and_maximising_negates():
    ring = PolynomialRing(QQ, "y,x")
    y, x = ring.gens()
    program = Program(ring, bounds={x: (0, 1), y: (0, 1)})
    program.maximize(3 * x**2 + x - 5 * x**3 * y + 2 * y)
    assert to_qubo(program).tolist() == [[-2, 5], [0, -4]]


def test_compression_keeps_the_order():
    rng = random.Random(2)
    matrix = [[rng.getrandbits(100) - 2**99 for _ in range(4)] for _ in range(4)]
    small = to_qubo(from_qubo(matrix).compress().program)
    assert small.dtype == np.int64
    points = list(itertools.product((0, 1), repeat=4))
    assert sorted(points, key=lambda x: value(matrix, x)) == sorted(points, key=lambda x: value(small, x))


def test_what_is_no_qubo_is_refused():
    for matrix, message in [([[1, 2]], "square"), ([[[1]]], "two dimensions"), ([["a"]], r"matrix\[0, 0\]")]:
        with pytest.raises(PolykernError, match=message):
            from_qubo(matrix)
    ring = PolynomialRing(QQ, "x,y,z")
    x, y, z = ring.gens()
    with pytest.raises(PolykernError, match="x is not one"):
        to_qubo(Program(ring, bounds=1))
    program = Program(ring, bounds=dict.fromkeys("xyz", (0, 1)))
    for objective, message in [(x * y * z, r"x\*y\*z"), (x + 2, "constant 2")]:
        program.minimize(objective)
        with pytest.raises(PolykernError, match=message):
            to_qubo(program)
    program.add_constraint(x + y <= 1, name="one")
    with pytest.raises(PolykernError, match="row one"):
        to_qubo(program)
