import itertools
import random

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

from polykern import QQ, PolynomialRing, Program, verify
from tests import oracles
from tests.benchmarks.tools import one_row
from tests.oracles import seeds

CUBE = list(itertools.product((0, 1), repeat=4))


def truth(weights, side):
    return [sum(itertools.compress(weights, x)) <= side for x in CUBE]


def least_by_enumeration(is_equivalent):
    return next(
        most
        for most in itertools.count()
        if any(map(is_equivalent, itertools.product(range(most + 1), repeat=4)))
    )


def test_the_proved_minimum_of_an_order_is_the_enumerated_one():
    for seed in seeds(12):
        weights = oracles.KINDS[seed % 7](random.Random(seed), 4)
        order = oracles.ranks([sum(itertools.compress(weights, x)) for x in CUBE])
        (row,) = one_row(weights).compress("max").rows
        least = least_by_enumeration(
            lambda v, order=order: oracles.ranks([sum(itertools.compress(v, x)) for x in CUBE]) == order
        )
        assert row.largest == least and (row.is_minimal or least <= 1), seed


def test_the_proved_minimum_of_a_threshold_is_that_of_an_integer_solver():
    proved = 0
    for seed in seeds(6):
        weights = oracles.unrelated(random.Random(seed), 10)
        side, cube = sum(weights) * 9 // 20, list(itertools.product((0, 1), repeat=10))
        # The unknowns are the weights, the side and the largest weight.
        signs = [1 if sum(itertools.compress(weights, x)) <= side else -1 for x in cube]
        rows = [[s * b for b in x] + [-s, 0] for x, s in zip(cube, signs)] + [
            [*unit, 0, -1] for unit in np.eye(10)
        ]
        limits, cost = [min(s, 0) for s in signs] + [0] * 10, [0] * 11 + [1]
        relaxed, whole = (linprog(cost, rows, limits, integrality=k).fun for k in (0, 1))
        (default,), (best,) = (one_row(weights, side).compress(effort).rows for effort in ("default", "max"))
        assert default.lower_bound == np.ceil(relaxed - 1e-6), seed
        assert best.largest == best.lower_bound == round(whole), seed
        proved += best.is_minimal
    assert proved


def test_no_bound_is_claimed_where_the_oracle_saw_more_than_the_box():
    ring = PolynomialRing(QQ, 24, "x")
    weights, gens = oracles.unrelated(random.Random(0), 8), ring.gens()
    program = Program(ring, bounds=(0, 1))
    program.minimize(sum(w * gens[3 * k] * gens[3 * k + 1] * gens[3 * k + 2] for k, w in enumerate(weights)))
    program.add_constraint(
        sum(w * x for w, x in zip(weights, gens)), min=sum(weights) // 3, max=sum(weights) // 2
    )
    rows = program.compress().rows
    assert all("LP" in row.method and row.lower_bound is None for row in rows)


def test_a_long_row_of_small_numbers_goes_through_the_dynamic_program():
    rng = random.Random(0)
    weights = [rng.randint(60, 400) for _ in range(70)]
    program = one_row(weights, 420)
    result = program.compress()
    verify(program, result.program, result.certificate)
    assert result.rows[0].lower_bound is not None


@pytest.mark.parametrize("failure", ["status", "nonsense"])
def test_if_the_lp_fails_the_next_best_result_stands(monkeypatch, failure):
    weights = oracles.unrelated(random.Random(0), 12, 256)
    program = one_row(weights, sum(weights) // 2)
    fast = program.compress("fast").rows[0].largest
    if failure == "status":
        monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError)
    else:
        monkeypatch.setattr(
            "polykern.compression.engine.cutting_planes.CutLP.solve", lambda self: np.ones(self.count)
        )
    result = program.compress("max" if failure == "status" else "default")
    box = oracles.points(program.bounds())
    assert result.rows[0].largest <= fast and not result.rows[0].is_minimal
    assert oracles.meaning(result.program, box) == oracles.meaning(program, box)
