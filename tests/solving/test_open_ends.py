import random

import pytest

from polykern import Program
from polykern.core.model import Domain, Model, Row
from tests.solving.random_programs import answer, holds
from tests.solving.test_solving import ALL, program, x, y, z

FAR = 10**30


@pytest.mark.parametrize("solver", ALL)
@pytest.mark.parametrize(
    ("p", "status", "value"),
    [
        (program(None, x + y >= FAR, x - y >= FAR + 1, minimize=x), "optimal", FAR + 1),
        (program(None, (FAR + 1) * x - FAR * y == 1, y - x >= 1, minimize=x), "optimal", FAR + 1),
        (program(None, 3 * x - 3 * y + 2 * z >= 1, z >= 0, minimize=x - y + z), "optimal", 1),
        (program(None, x + y == 2 * z + 1, x - y == 0, minimize=x), "infeasible", None),
        (program(None, x - y >= 1, y - z >= 1, z - x >= 1), "infeasible", None),
        (program(None, (FAR + 1) * x - FAR * y == FAR // 2, maximize=x), "unbounded", None),
        (program((0, None), maximize=x), "unbounded", None),
    ],
)
def test_linear_programs_are_always_settled(solver, p, status, value):
    s = p.solve(solver)
    assert (s.status, s.value) == (status, value)
    assert s.point is None if status == "infeasible" else p.is_feasible(s)


@pytest.mark.parametrize(
    ("p", "status", "value"),
    [
        (program(None, x**2 + y**2 <= 50, maximize=x + 2 * y), "optimal", 15),
        (program(None, minimize=(x - 5000) ** 2 + (2 * y + 7) ** 2), "optimal", 1),
        (program((2, None), x * y == 1009 * 1013, minimize=x), "optimal", 1009),
        (program(None, x**2 - 2 * y**2 == 1, y >= 20), "optimal", 0),
        (program((0, None), x <= y**2, maximize=x * y), "unbounded", None),
        (program({y: (-3, 3)}, x >= y**3, minimize=x - y), "optimal", -24),
    ],
)
def test_nonlinear_programs_with_provable_bounds(p, status, value):
    s = p.solve()
    assert (s.status, s.value, s.proved) == (status, value, True)


def test_no_bound_is_invented():
    # This has no solution in positive integers, but no method here can show that.
    s = program((1, None), x**3 - 2 * y**3 == 1).solve(proof_time=0.5)
    assert (s.status, s.point) == ("unknown", None)
    assert "variable x lacks a bound" in s.reason
    # Unbounded, though along no line.
    p = program((0, None), x**2 - 2 * y**2 == 1, maximize=x)
    s = p.solve()
    assert s.status == "feasible" and p.is_feasible(s) and s.value == s[x]


def open_model(seed, degree):
    rng = random.Random(seed)
    variables = {name: Domain(rng.choice([None, 0, -3]), rng.choice([None, None, 5])) for name in "ab"}

    def terms():
        keys = [(("a", 1),), (("b", 1),), (("a", 2),), (("b", 2),), (("a", 1), ("b", 1))][
            : 2 if degree == 1 else 5
        ]
        return {key: rng.choice([-3, -2, -1, 1, 2, 3]) for key in rng.sample(keys, 2)}

    sides = [rng.randint(-6, 6) for _ in range(rng.randint(1, 2))]
    rows = [Row("c", terms(), *rng.choice([(n, None), (None, n), (n, n), (n, n + 1)])) for n in sides]
    return Model(variables, rows, terms())


def answer_within(model, radius):
    box = {
        name: Domain(-radius if low is None else low, radius if high is None else high)
        for name, (low, high, _) in model.variables.items()
    }
    return answer(Model(box, model.rows, model.objective))


@pytest.mark.parametrize("degree", [1, 2])
def test_enumeration_of_large_boxes_agrees(degree):
    statuses = set()
    for seed in range(30):
        model = open_model(seed, degree)
        s = Program._from_model(model).solve()
        statuses.add(s.status)
        assert s.point is None or holds(model, s.point)
        if s.status == "unbounded":
            assert answer_within(model, 45)[1] < answer_within(model, 30)[1], seed
        elif s.proved:
            assert (s.status, s.value) == answer_within(model, 45), seed
    assert statuses - {"unknown", "feasible"} == {"optimal", "infeasible", "unbounded"}
    assert degree > 1 or len(statuses) == 3
