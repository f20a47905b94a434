import random

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from polykern.core.model import Domain, Model, Row
from polykern.lp.simplex import Simplex
from tests.solving.random_programs import holds, value

INF = float("inf")


def ends(pairs):
    return [-INF if p.low is None else p.low for p in pairs], [
        INF if p.high is None else p.high for p in pairs
    ]


def test_scipy_agrees_from_any_start():
    seen = set()
    for seed in range(200):
        rng = random.Random(seed)
        kinds = {name: Domain(rng.choice([None, 0, -2]), rng.choice([None, 0, 3]), False) for name in "abcde"}
        costs, *matrix = ([rng.randint(-2, 2) for _ in kinds] for _ in range(rng.randint(2, 7)))
        goal, *bodies = ({((name, 1),): a for name, a in zip(kinds, line) if a} for line in (costs, *matrix))
        rows = [Row("c", body, *rng.choice([(0, None), (None, 1), (1, 1), (-1, 2)])) for body in bodies]
        model = Model(kinds, rows, goal)
        given = {
            "constraints": LinearConstraint(matrix, *ends(rows)),
            "bounds": Bounds(*ends(kinds.values())),
        }
        program = Simplex(model, {name: rng.randint(-4, 4) for name in kinds})
        feasible = program.make_feasible()
        assert feasible == milp([0] * 5, **given).success, seed
        least = program.minimum(goal) if feasible else None
        seen.add((feasible, least is None))
        if feasible:
            point = {name: program.value(name) for name in kinds}
            assert holds(model, point)
            assert milp(costs, **given).fun == (None if least is None else pytest.approx(least)), seed
            assert least is None or value(goal, point) == least
    assert len(seen) == 3
