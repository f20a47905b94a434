"""``MixedIntegerLinearProgram`` against enumeration and SciPy."""

import copy
import itertools
import math
import random
from fractions import Fraction

import pytest
import scipy.optimize

import polykern
from polykern import QQ, ZZ, MIPSolverException, MixedIntegerLinearProgram, PolykernError, matrix, vector


@pytest.mark.parametrize("seed", range(4))
def test_integer_optima_are_those_of_enumeration(seed):
    rng = random.Random(seed)
    a, b, c = ([rng.randint(-5, 5) for _ in range(3)] for _ in range(3))
    p = MixedIntegerLinearProgram(maximization=seed % 2 == 0)
    v = p.new_variable(integer=True, nonnegative=True)
    p.set_max(v, 3)
    f, g, objective = (p.sum(w * v[j] for j, w in enumerate(row)) for row in (a, b, c))
    p.add_constraint(-2 <= f <= g + 1 <= 6)
    p.set_objective(objective + 7)
    values = {
        point: [sum(w * t for w, t in zip(row, point)) for row in (a, b, c)]
        for point in itertools.product(range(4), repeat=3)
    }
    feasible = {point: value + 7 for point, (f, g, value) in values.items() if -2 <= f <= g + 1 <= 6}
    best = (min if seed % 2 else max)(feasible.values())
    assert p.solve() == best == feasible[tuple(p.get_values(v, convert=ZZ, tolerance=0).values())]


def test_matrix_rows_against_scipy():
    A, b, c = [[3, 2, 1], [1, 5, 2]], [7, 9], [2, 3, 1]
    p = MixedIntegerLinearProgram()
    x = p.new_variable(nonnegative=True)
    p.add_constraint(matrix(A) * x <= vector(b))
    p.set_objective((vector(c).row() * x)[0])
    value = p.solve()
    assert type(value) is float and value == pytest.approx(-scipy.optimize.linprog([-w for w in c], A, b).fun)


def test_chains_join_only_their_own_links():
    p = MixedIntegerLinearProgram()
    a, b = p[0], p[1]
    assert list(map(str, [3 >= a >= b >= 0, a == b == 1, a <= 2 <= b])) == [
        "0 <= x_1 <= x_0 <= 3",
        "x_0 == x_1 == 1",
        "x_0 <= 2 <= x_1",
    ]
    bool(a <= b)
    assert str(b <= 4) == "x_1 <= 4"
    with pytest.raises(PolykernError, match="chain"):
        p.add_constraint(0 <= a >= b)


def test_exact_results_copies_and_files(tmp_path):
    p = MixedIntegerLinearProgram(solver="PPL")
    p.add_constraint(3 * p["a"], max=1)
    p.set_objective(p["a"])
    other = copy.copy(p)
    other.add_constraint(p["a"] <= 0)
    p.write_lp(tmp_path / "p.lp")
    assert (p.solve(), other.solve(), p.base_ring()) == (Fraction(1, 3), 0, QQ)
    assert polykern.read(tmp_path / "p.lp").solve().value == Fraction(1, 3)


def test_rounded_numbers_mean_what_they_do_to_sage():
    p = MixedIntegerLinearProgram()
    v = p.new_variable(integer=True)
    p.add_constraint(0.1 * 3 * v[0] <= 0.9)
    p.add_constraint(math.sqrt(2) * v[1] == math.sqrt(18))
    p.set_objective(v[0] + v[1])
    assert p.solve() == 6


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda p: (p.add_constraint(1 <= p[0] <= 0), p.solve()), "no feasible solution"),
        (lambda p: (p.set_objective(p[0]), p.solve()), "unbounded"),
        (lambda p: (p.add_constraint(p.sum([]) >= 1), p.solve()), "no feasible solution"),
        (lambda p: (p.set_min(p[0], 2), p.set_max(p[0], 1), p.solve()), "no feasible solution"),
        (lambda p: p.get_values(p[0]), "call solve"),
        (lambda p: (p.add_constraint(2 * p[0] == 1), p.solve(), p.get_values(p[0], convert=ZZ)), "1/2"),
    ],
)
def test_only_a_proved_optimum_is_returned(attempt, message):
    with pytest.raises(MIPSolverException, match=message):
        attempt(MixedIntegerLinearProgram())


@pytest.mark.parametrize(
    "attempt",
    [
        lambda p: p[0] < 1,
        lambda p: p[0] * p[1],
        lambda p: p.add_constraint(p[0]),
        lambda p: p.add_constraint(True),
        lambda p: p.add_constraint(p[0] * vector([1, 2]) <= vector([1, 2, 3])),
        lambda p: p.add_constraint(p[0] <= MixedIntegerLinearProgram().new_variable(indices=[0, 1])[1]),
        lambda p: p.get_values(2 * p[0]),
        lambda p: MixedIntegerLinearProgram(solver="none"),
    ],
)
def test_refusals(attempt):
    with pytest.raises(PolykernError):
        attempt(MixedIntegerLinearProgram())
