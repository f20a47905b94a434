"""No method proves what enumeration contradicts. ``POLYKERN_FUZZ`` multiplies the seeds."""

import itertools
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

from polykern import QQ, Certificate, Program, SolverError, check, read
from polykern.solving.methods import branching, linear_programs
from tests.oracles import seeds
from tests.solving.hard_programs import hard_answer, hard_model
from tests.solving.random_programs import holds
from tests.solving.test_solving import only

PROOFS = Path(__file__).resolve().parents[1] / "proofs"


def count_proved(models, solver, **options):
    """Hold each answer against enumeration, and each certificate against the checker."""
    proved = 0
    for seed, model in models:
        p, expected = Program._from_model(model), hard_answer(model)
        try:
            s = p.solve(solver, snap=False, tolerance=0, **options)
        except SolverError:
            assert solver is not None, seed
            continue
        assert s.point is None or holds(model, s.point), seed
        assert not s.proved or (s.status, s.value) == expected, seed
        if s.bound is not None and expected[0] != "infeasible":
            assert s.bound >= expected[1] if model.maximize else s.bound <= expected[1], seed
        if s.certificate is not None:
            checked = check(p, Certificate.from_json(s.certificate.to_json()))
            assert (checked.status, checked.value) == expected, seed
        assert not s.proved or (s.certificate is None) == bool(s.trusted), seed
        proved += s.proved
    return proved


def models(count, **kinds):
    return [(seed, hard_model(seed, **kinds)) for seed in seeds(count)]


def test_all_methods_together_prove_every_program():
    assert count_proved(models(150), None) == len(seeds(150))


def test_the_tree_alone_proves_every_program(monkeypatch):
    only(monkeypatch, branching, linear_programs)
    assert count_proved(models(100), None) == len(seeds(100))


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_each_solver_of_mixed_programs(solver):
    assert count_proved(models(30), solver, time_limit=5) > len(seeds(30)) / 2


@pytest.mark.parametrize("solver", ["cpsat", "lenstra", "elimination", "convex", "squares", "sweep", "boxes"])
def test_each_solver_of_integer_programs(solver):
    given = models(50, continuous=False, products=solver != "lenstra")
    assert count_proved(given, solver, time_limit=5) > len(given) / 4


def test_factored_equations_on_free_variables():
    """One factor is odd on the points that meet the parity row, so the other is 0; or either may be."""
    ring = QQ["a,b,c,z"]
    a, b, c, z = ring.gens()
    statuses = set()
    for seed in seeds(8):
        rng = random.Random(seed)
        shift, root, sign = rng.randint(0, 3), rng.randint(-9, 9), rng.choice([-1, 1])
        p = Program(ring, bounds=None)
        p.add_constraint((a - b - shift) * (z - root) == 0)
        p.add_constraint(a + b == 2 * c)
        p.maximize(sign * z)
        s = p.solve()
        assert (s.status, s.value, s.proved) == (
            ("optimal", sign * root, True) if shift % 2 else ("unbounded", None, True)
        )
        statuses.add(s.status)
    assert len(statuses) == 2


def test_factored_equations_in_a_box():
    ring = QQ["x,y"]
    x, y = ring.gens()
    for seed in seeds(6):
        rng = random.Random(seed)
        p, q, r, s, cost = (rng.randint(-3, 3) or 1 for _ in range(5))
        side = rng.randint(-30, 30)
        program = Program(ring, bounds=150)
        program.add_constraint((p * x + q * y) * (r * x + s * y) == side)
        program.minimize(cost * x + y)
        box = itertools.product(range(-150, 151), repeat=2)
        values = [cost * u + v for u, v in box if (p * u + q * v) * (r * u + s * v) == side]
        answer = program.solve("cpsat")
        assert answer.proved and answer.value == min(values, default=None), seed


@pytest.mark.parametrize(
    "name", ["parity.pip", "tied-in-doubles.lp", "scip-presolve.lp", "integer-product.pip", "easy-ray.lp"]
)
def test_models_that_were_proved_wrongly_or_not_at_all(name):
    status, value = re.search(r"Right: (\w+)(?:, ([\d/]+))?", (PROOFS / name).read_text()).groups()
    s = read(PROOFS / name).solve(snap=False, time_limit=60)
    assert (s.status, s.value, s.proved) == (status, value and Fraction(value), True)
