"""Mixed programs are proved, and no proved status is wrong."""

import io
import itertools
import random
import sys
from fractions import Fraction
from types import SimpleNamespace

import pytest

from polykern import QQ, PolynomialRing, Program, SolverError, read
from polykern.solving import schedule
from polykern.solving.findings import Point
from polykern.solving.method import Undecided
from polykern.solving.methods import branching, cpsat, highs, linear_programs
from tests.benchmarks.big_m_models import FAMILIES
from tests.oracles import seeds
from tests.shared import DATA, STUBBORN, needs_data, stated_answer
from tests.solving.mixed_programs import mixed_answer, mixed_program
from tests.solving.random_programs import answer, random_model
from tests.solving.test_solving import market_split, only, program, x, y, z


@pytest.fixture
def no_scip(monkeypatch):
    """As with only the ``solve`` extra."""
    monkeypatch.setitem(sys.modules, "pyscipopt", None)


@pytest.mark.parametrize("conditions", [False, True])
def test_enumeration_with_an_exact_lp_agrees(conditions, no_scip):
    statuses = set()
    for seed in seeds(50):
        p = mixed_program(seed, conditions)
        s = p.solve()
        assert (s.status, s.value, s.proved) == (*mixed_answer(p), True), seed
        assert s.bound == s.value and (s.point is None or p.is_feasible(s))
        statuses.add(s.status)
    assert statuses >= {"optimal", "infeasible"} and ("unbounded" in statuses or not conditions)


def by_branching_alone(p):
    s = p.solve(tolerance=0)
    assert s.certificate is not None
    return s.status, s.value


def test_branch_and_bound_needs_no_help(monkeypatch):
    only(monkeypatch, branching, linear_programs)
    for seed in seeds(40):
        p = mixed_program(1000 + seed, conditions=seed % 2)
        assert by_branching_alone(p) == mixed_answer(p), seed
        model = random_model(seed, degree=1)
        assert by_branching_alone(Program._from_model(model)) == answer(model), seed


def test_conditions_without_bounds_need_no_proof_time():
    p = program((0, None), x * y == 0, x - y <= 7, x - y >= -5, maximize=x + y, real=[x, y])
    assert [p.solve(solver, proof_time=0).value for solver in ("highs", "scip")] == [7, 7]


@pytest.mark.parametrize("path", sorted(STUBBORN.glob("*.lp")), ids=lambda path: path.name)
def test_every_reported_model_is_proved(path, no_scip):
    s = read(path).solve()
    assert s.proved and s.status != "unknown" and s.value == stated_answer(path)


@pytest.mark.parametrize("build", FAMILIES.values(), ids=FAMILIES)
@pytest.mark.parametrize("power", [6, 12, 400])
def test_a_big_m_of_any_size_is_proved(build, power, no_scip):
    p, optimum = build(power, 10**power)
    s = p.solve(proof_time=60)
    assert (s.status, s.value, s.proved) == ("optimal", optimum, True)


@pytest.mark.parametrize(
    ("p", "value"),
    [
        (program(None, x + (10**30 + 1) * y <= 1, real=[x, y]), 0),
        (program(5, minimize=(10**30 + 1) * x + 10**30 * y, real=[y]), -(10**31) - 5),
        (program({x: (10**30, None)}, x >= y, minimize=x, real=[x]), 10**30),
    ],
)
def test_numbers_past_doubles_beside_continuous_variables(p, value, no_scip):
    s = p.solve("highs")
    assert (s.status, s.value, s.proved) == ("optimal", value, True)


def test_a_variable_that_the_rows_force_to_be_an_integer_counts_as_one():
    p = program((0, 20), 2 * x == 4 * y + 6, z == x + 3 * y, 3 * y + z <= 22, maximize=x + z, real=[x, z])
    s = p.solve("cpsat")
    assert (s.solver, s.value, s.proved) == ("cpsat", 20, True)
    with pytest.raises(SolverError, match="x is continuous"):
        program((0, 20), 2 * x <= y + 6, maximize=x + y, real=[x]).solve("cpsat")


def test_an_equation_that_factors_goes_through_the_divisors():
    number = 10_000_019 * 1_000_000_007
    s = program((1, None), x**2 - y**2 == number, minimize=x).solve()
    assert (s[x], s.proved) == ((10_000_019 + 1_000_000_007) // 2, True)
    assert program(None, x**2 - y**2 == 10**20 + 2).solve().status == "infeasible"
    for seed in seeds(6):
        rng = random.Random(seed)
        left, right = (rng.randint(1, 3) * x + rng.randint(-3, 3) * y**n + rng.randint(0, 1) for n in (1, 2))
        body = left ** rng.randint(1, 2) * right - (left * right)(0, 0, 0)
        p = program({x: (-130, 130), y: (-130, 130), z: (0, 0)}, maximize=3 * x - y)
        p.add_constraint(body == body(rng.randint(-9, 9), rng.randint(-9, 9), 0) * rng.randint(0, 1))
        (row,) = p.constraints()
        roots = (
            (u, w)
            for w in range(-130, 131)
            for line in [row.polynomial.subs(y=w) - row.max]
            for u in (line.roots(multiplicities=False) if line else [130])
            if u == int(u) and abs(u) <= 130
        )
        assert p.solve().value == max(3 * u - w for u, w in roots), seed


def test_the_next_method_gets_its_turn_and_the_best_point(monkeypatch):
    turns = []

    def watched(method):
        def run(turn):
            turns.append((method.title, turn.budget().start is not None))
            if method is cpsat.METHOD:
                turn.report(Point(dict.fromkeys(turn.shape.model.variables, 0)))
                raise Undecided("it gave up")
            method.run(turn)

        return SimpleNamespace(METHOD=method._replace(run=run))

    monkeypatch.setattr(branching, "_SMALL", 0)
    only(monkeypatch, *(watched(each.METHOD) for each in (branching, highs, cpsat)))
    p = Program()
    take = p.new_variable(binary=True)
    p.add_constraint(p.sum((20 + k) * take[k] for k in range(40)) <= 70)
    p.maximize(p.sum(k * take[k] for k in range(40)))
    s = p.solve()
    assert (s.value, s.proved) == (39, True)
    assert turns[:2] == [("CP-SAT", False), ("HiGHS", True)] and turns[-1] == (branching.METHOD.title, True)


def test_turns_without_a_time_limit_are_repeatable(monkeypatch, no_scip):
    monkeypatch.setattr(schedule, "_FIRST_LENGTH", 0.002)
    monkeypatch.setattr(schedule, "_OVERRUN", 10**4)
    rng, p = random.Random(0), Program()
    take = p.new_variable(binary=True)
    for _ in range(4):
        p.add_constraint(p.sum(rng.randint(1, 99) * take[k] for k in range(35)) <= 500)
    p.maximize(p.sum(rng.randint(1, 3) * take[k] for k in range(35)))
    first = p.solve()
    assert first.proved and first == p.solve() and first.value == p.solve("cpsat").value


def test_a_bound_at_the_time_limit_is_true_in_the_original_units():
    p = market_split()
    p.maximize(Fraction(7, 2) - p.objective() / 3)
    s = p.solve("cpsat", time_limit=0.5)
    assert s.status == "feasible" and s.value < s.bound <= Fraction(7, 2)


@pytest.mark.parametrize("solver", ["cpsat", "highs", "scip"])
def test_threads_give_the_same_value(solver):
    p = program((0, 9), 3 * x + 5 * y + 7 * z == 29, maximize=x + 2 * y)
    assert [p.solve(solver, threads=count).value for count in (2, 1)] == [11, 11]


def test_progress_shows_the_solver_and_its_best_value(monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    market_split().solve("highs", time_limit=1.5, progress=True)
    assert "HiGHS, best " in sys.stderr.getvalue()


def test_a_finite_decimal_is_printed_as_one():
    p = Program(QQ["x"], bounds=(0, "1578.39"), real=["x"])
    p.maximize("x")
    assert str(p.solve()) == "status: optimal\nvalue: 1578.39\nx = 1578.39"


@needs_data
@pytest.mark.parametrize("name", ["ip-myth-13-2.lp", "semi-integer.lp"])
def test_public_models_with_conditions_are_proved(name, no_scip):
    p = read(DATA / "lp" / name)
    s = p.solve()
    assert s.proved and (s.point is None or p.is_feasible(s))


def test_a_point_past_the_infinity_of_scip_is_not_missed():
    ring, big = QQ["b,x,y"], 10**10
    b, x, y = ring.gens()
    p = Program(ring, bounds={b: (0, 1), x: (0, None), y: (0, None)}, real=[x, y])
    p.add_constraint(x - y >= big)
    p.add_constraint((big + 1) * y >= big * x)
    p.minimize(y + b)
    s = p.solve()
    assert (s.status, s.proved, s.value) == ("optimal", True, big**2)


def test_a_bound_past_the_infinity_of_highs_is_no_ray():
    ring = QQ["b,x"]
    b, x = ring.gens()
    p = Program(ring, bounds={b: (0, 1), x: (0, 10**16)}, real=[x])
    p.add_constraint(5 * x - b >= -4)
    p.maximize(x)
    s = p.solve()
    assert (s.status, s.proved, s.value) == ("optimal", True, 10**16)


def test_a_tiny_scaled_entry_does_not_crash_highs():
    ring = QQ["b,x"]
    b, x = ring.gens()
    p = Program(ring, bounds={b: (0, 1), x: (0, 10**16)}, real=[x])
    p.add_constraint(5999999999999 * x - 10**30 * b <= 1000000000002)
    p.add_constraint(2 * b * x - 999999999998 * b >= 0)
    p.add_constraint(10**18 * b - 3 * x <= 999999999999999995)
    p.add_constraint(-6 * b * x - 3 * b + 6 * x >= -3)
    p.maximize(4 * x + 1)
    assert p.solve().value == 4 * 10**16 + 1
    assert p.compress(keep="optimum").program.is_feasible({b: 1, x: 10**16})


def test_costs_in_doubles_go_to_highs_first_and_are_still_proved(monkeypatch):
    only(monkeypatch, cpsat, highs)
    rng, ring = random.Random(0), PolynomialRing(QQ, 10, "x")
    costs, sizes = [rng.random() for _ in range(10)], [rng.randint(1, 30) for _ in range(10)]
    p = Program(ring, bounds=(0, 1))
    p.add_constraint(sum(size * x for size, x in zip(sizes, ring.gens())) <= 70)
    p.maximize(sum(cost * x for cost, x in zip(costs, ring.gens())))
    best = max(
        sum(Fraction(repr(cost)) * x for cost, x in zip(costs, xs))
        for xs in itertools.product((0, 1), repeat=10)
        if sum(size * x for size, x in zip(sizes, xs)) <= 70
    )
    quick, full = p.solve(proof_time=0), p.solve()
    assert (quick.solver_status, quick.proved, quick.solver, quick.value) == ("optimal", False, "highs", best)
    assert (full.status, full.proved, full.value) == ("optimal", True, best)
