import pickle
import random
from fractions import Fraction

import pytest

from polykern import QQ, PolykernError, Program, SolverError, read
from polykern.core import worker
from polykern.solving import catalogue, schedule
from polykern.solving.external import attempts
from polykern.solving.method import Process
from polykern.solving.methods import lenstra
from tests.benchmarks import solvers
from tests.shared import DATA, STUBBORN, needs_data, stated_answer
from tests.solving.random_programs import answer, holds, random_model

R = QQ["x,y,z"]
x, y, z = R.gens()
ALL = ["cpsat", "highs", "scip", "lenstra"]


def program(bounds, *constraints, minimize=None, maximize=None, real=()):
    p = Program(R, bounds=bounds, real=real)
    for constraint in constraints:
        p.add_constraint(constraint)
    if minimize is not None:
        p.minimize(minimize)
    if maximize is not None:
        p.maximize(maximize)
    return p


@pytest.fixture
def uncompressed(monkeypatch):
    """Leave all the work to limbs, digits and stages, in the solver that was asked for."""
    monkeypatch.setattr(attempts, "compressed_for", lambda backend, sizes, model, turn: model)
    monkeypatch.setattr(lenstra, "FEW_VARIABLES", 0)


def only(monkeypatch, *modules):
    """Leave the schedule no methods but these."""
    monkeypatch.setattr(catalogue, "METHODS", [module.METHOD for module in modules])


def assert_enumeration_agrees(solver, seeds, **options):
    statuses = set()
    for seed in seeds:
        model = random_model(seed, 1 if solver == "lenstra" else 3)
        s = Program._from_model(model).solve(solver=solver, **options)
        assert (s.status, s.value) == answer(model), seed
        assert s.point is None or holds(model, s.point)
        assert s.proved or solver in ("highs", "scip")
        statuses.add(s.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("solver", ALL)
def test_enumeration_agrees(solver):
    assert_enumeration_agrees(solver, range(25))


@pytest.mark.parametrize("solver", ALL[:3])
def test_enumeration_agrees_without_compression(solver, uncompressed):
    assert_enumeration_agrees(solver, range(100, 140))


def test_enumeration_agrees_with_the_shortest_digits():
    assert_enumeration_agrees("cpsat", range(12), max_bits=2, effort="fast")


@pytest.mark.parametrize("solver", ALL[:3])
def test_an_objective_of_many_levels_goes_through_many_stages(solver, uncompressed):
    rng, p = random.Random(1), Program()
    take = p.new_variable(binary=True)
    gains = [sum(rng.randint(0, 1) * 3 ** (40 * level) for level in range(8)) for _ in range(12)]
    p.add_constraint(p.sum(take[i] for i in range(12)) == 5)
    p.maximize(p.sum(gain * take[i] for i, gain in enumerate(gains)))
    assert p.solve(solver).value == sum(sorted(gains)[-5:])


@pytest.mark.parametrize("seed", range(40))
def test_numbers_that_just_fit_cpsat_keep_their_optimum(seed, uncompressed):
    rng = random.Random(seed)
    unit = rng.getrandbits(rng.choice([28, 45, 52]))
    weights, profits = ([unit * rng.randint(1, 4) + rng.randint(-2, 2) for _ in range(12)] for _ in range(2))
    instance = weights, profits, sum(rng.sample(weights, 6)) - 1
    assert solvers.program(*instance).solve("cpsat").value == solvers.optimum(*instance)


def test_products_past_64_bits():
    side = 10**15
    p = program({x: (side, side + 1000), y: (side, side + 1000), z: (0, 0)}, minimize=x - y)
    p.add_constraint(x * y == (side + 37) * (side + 900))
    s = p.solve()
    assert (s[x], s[y], s.proved) == (side + 37, side + 900, True)
    assert program(9, x**40 - y**39 <= 10**30, maximize=x - y).solve().value == max(
        a - b for a in range(-9, 10) for b in range(-9, 10) if a**40 - b**39 <= 10**30
    )


@pytest.mark.parametrize("solver", ALL[:3])
def test_products_of_small_ranges_far_from_zero_stay_narrow(solver, uncompressed):
    far = 10**25
    p = program(
        {x: (far, far + 4), y: (-far - 3, -far), z: (-2, 2)}, x * y * z <= -(far**2), minimize=x * x * z + y
    )
    s = p.solve(solver)
    assert (s.status, s.value) == answer(p._model)


def test_floating_point_claims_nothing_about_wide_products(uncompressed, monkeypatch):
    monkeypatch.setattr(schedule, "presolve_with_cutoff", lambda *_: None)
    p = program({x: (0, 99), y: (0, 99), z: (0, 0)}, x**6 - y**6 >= 10**11, minimize=x - y)
    s = p.solve("scip", proof_time=0)
    assert not s.proved and (s.point is None or p.is_feasible(s))


def test_a_range_past_64_bits_reaches_cpsat_as_limbs(uncompressed):
    s = program((0, 10**40), 3 * x + y <= 10**30, z <= x, maximize=7 * x + y + z).solve("cpsat")
    assert (s.solver, s[x], s[y], s[z]) == ("cpsat", 10**30 // 3, 1, 10**30 // 3)


@pytest.mark.parametrize("solver", ALL)
def test_wide_ranges_in_few_variables_go_to_lattice_reduction(solver):
    sizes = [12223, 12224, 36674, 61119, 85569]
    for target, status in ((89643481, "infeasible"), (89643482, "optimal")):
        p = Program()
        count = p.new_variable(integer=True, min=0)
        p.add_constraint(p.sum(size * count[size] for size in sizes) == target)
        s = p.solve(solver)
        assert (s.status, s.proved, s.solver) == (status, True, "lenstra")


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_floating_point_claims_nothing_about_wide_ranges(solver, uncompressed, monkeypatch):
    monkeypatch.setattr(
        schedule, "presolve_with_cutoff", lambda *_: None
    )  # the cutoff would prove the optimum
    p = program(
        (0, 10**9), 3 * x + 5 * y <= 7 * z + 1, 2 * z <= y + 10**9, maximize=110 * x + 171 * y - 253 * z
    )
    s = p.solve(solver, proof_time=0)
    assert (s.status, s.proved) == ("feasible", False)
    assert "too wide" in s.reason


@pytest.mark.parametrize("solver", ALL)
def test_programs_with_nothing_to_search(solver):
    assert (Program().solve(solver).status, Program().solve(solver).point) == ("optimal", {})
    s = program({x: (3, 3), y: (None, -2)}, minimize=x + 4).solve(solver)
    assert (s.value, s.point, s.proved) == (7, {"x": 3, "y": -2, "z": 0}, True)
    s = program(None, 2 * x + 4 * y == 7).solve(solver)
    assert (s.status, s.value, s.point, s.proved) == ("infeasible", None, None, True)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_what_rests_on_tolerances_is_marked(solver):
    p = program((0, 9), 3 * x + 5 * y + 7 * z == 29)
    assert p.solve(solver).proved  # a feasible point is checked exactly
    p.maximize(x + 3 * y)
    assert p.solve(solver).proved
    s = p.solve(solver, proof_time=0)
    assert (
        (s.status, s.solver_status, s.value, s.proved) == ("feasible", "optimal", 15, False)
        and s.bound > 15
        and "--proof-time" in s.reason
    )
    assert "feasible" in repr(s) and "tolerances" in str(s)


@pytest.mark.parametrize("bits", [22, 30])
def test_without_a_proof_large_inequalities_are_prepared_only_if_that_is_needed(bits, monkeypatch):
    ring, rng, prepared = QQ["a,b,c,d,e,f,g,h"], random.Random(bits), []
    usual = attempts.compressed_for
    monkeypatch.setattr(attempts, "compressed_for", lambda *given: prepared.append(1) or usual(*given))
    weights = [rng.randrange(2 ** (bits - 3), 2 ** (bits - 2)) for _ in range(8)]
    sums = sorted(sum(w for k, w in enumerate(weights) if subset >> k & 1) for subset in range(256))
    load = sum(w * v for w, v in zip(weights, ring.gens()))
    p = Program(ring, bounds=(0, 1))
    p.add_constraint(load <= sums[128] - 1000)
    p.maximize(load)
    best = max(total for total in sums if total <= sums[128] - 1000)
    assert p.solve("highs", proof_time=0).value == best and not prepared
    p.add_constraint(load + ring.gen(0) >= best + 2)
    assert p.solve("highs", proof_time=0).point is None and prepared


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_continuous_variables_get_exact_values(solver):
    p = program((0, None), 3 * x + 7 * y + z <= 10, 7 * x - 3 * y == 2 * z, z <= 1, real=[x, y])
    p.maximize(x + y + 5 * z)
    s = p.solve(solver)
    assert (s.status, s.proved) == ("optimal", True)
    assert s.point == {"x": Fraction(41, 58), "y": Fraction(57, 58), "z": 1}
    assert program(None, x - y <= 1, maximize=x, real=[x]).solve(solver).status == "unbounded"
    rows = x + y >= 1, y + z >= 1, x + z >= 1, x + y + z <= 1
    assert program(None, *rows, maximize=x, real=[x, y, z]).solve(solver).status == "infeasible"


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_big_m_beside_a_continuous_variable(solver):
    p = program({x: (0, 50), y: (0, 1), z: (0, 0)}, x <= 10**30 * y, maximize=x - 20 * y, real=[x])
    assert p.solve(solver).value == 30


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_point_that_holds_only_within_tolerances_is_not_taken(solver):
    rows = x + y <= 1, x - y <= 1
    p = program({x: (0, None), y: (None, None), z: (0, 1)}, *rows, minimize=z, real=[x, y])
    p.add_constraint(x + z >= 1 + Fraction(1, 10**12))
    s = p.solve(solver)
    assert (s.status, s.value, s.proved) == ("optimal", 1, True)


def test_a_larger_linear_program_gets_its_exact_vertex():
    rng, p = random.Random(0), Program()
    amount = p.new_variable(min=0)
    # The planted point meets each row with equality, and the costs are the rows' sum: so it is optimal.
    planted = [Fraction(rng.randint(1, 10**8), 10**7 + 19) for _ in range(80)]
    rows = [{i: 40, **{j: rng.randint(1, 9) for j in rng.sample(range(80), 4) if j != i}} for i in range(80)]
    sums = [p.sum(a * amount[j] for j, a in row.items()) for row in rows]
    for row, total in zip(rows, sums):
        p.add_constraint(total >= sum(a * planted[j] for j, a in row.items()))
    p.minimize(p.sum(sums))
    assert p.solve("highs")[amount] == dict(enumerate(planted))


def test_scip_takes_products_of_continuous_variables():
    s = program((0, 9), 2 * x + 3 * y <= 1, maximize=x * y, real=[x, y]).solve("scip")
    assert (s.status, s.solver_status) == ("feasible", "optimal") and abs(s.value - Fraction(1, 24)) < 1e-6
    p = program(2, x**2 + y**2 <= 1, maximize=x + y, real=[x, y])
    s = p.solve("scip")
    assert p.is_feasible(s) and 2 - 1e-4 < s.value**2 < 2


@pytest.mark.parametrize(
    ("solver", "p", "message"),
    [
        ("cpsat", program(5, x + y <= 1, real=[y]), 'y is continuous; use solver="highs"'),
        ("highs", program(5, x * y**2 <= 1, real=[y]), 'y is not one; use solver="scip"'),
        ("lenstra", program(5, x * y <= 1), "only linear"),
    ],
)
def test_what_a_solver_cannot_take_is_refused(solver, p, message):
    with pytest.raises(SolverError, match=message):
        p.solve(solver)


@pytest.mark.parametrize(
    "option",
    [
        {"solver": "gurobi"},
        {"solver": 3},
        {"time_limit": -1},
        {"time_limit": "soon"},
        {"time_limit": float("nan")},
        {"effort": "much"},
        {"max_bits": 1},
        {"threads": 0},
        {"proof_time": -1},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(PolykernError, match=next(iter(option))):
        program(1).solve(**option)


def market_split():
    """Easy to find points for, and far too hard to finish."""
    rng, p = random.Random(0), Program()
    take, slack = p.new_variable(binary=True), p.new_variable(integer=True, min=0, max=3000)
    for row in range(11):
        sizes = [rng.randint(1, 99) for _ in range(100)]
        p.add_constraint(p.sum(n * take[i] for i, n in enumerate(sizes)) + slack[row] == sum(sizes) // 2)
    p.minimize(p.sum(slack.values()))
    return p


def test_a_time_limit_gives_the_best_point():
    p = market_split()
    s = p.solve("highs", time_limit=1.5)
    assert (s.status, s.proved) == ("feasible", False) and "--time-limit" in s.reason
    assert 0 <= s.bound < s.value and s.gap == s.value - s.bound and "gap: " in str(s)
    assert p.is_feasible(s) and s.value == p.objective_value(s)
    assert (p.solve(time_limit=0).status, p.solve(time_limit=0).point) == ("unknown", None)


def test_a_point_that_breaks_the_program_is_never_returned(monkeypatch):
    def faulty(*arguments, listen, **options):
        listen([1, 1, 1])
        return "optimal"

    monkeypatch.setattr(worker, "call", faulty)
    with pytest.raises(SolverError, match="breaks the program"):
        program((0, 1), x + y + z <= 2, maximize=x + y + z).solve("cpsat")


def test_a_crash_while_compressing_only_costs_the_compression(monkeypatch):
    def crash(self, function, *arguments, **options):
        if function.__name__ == "compressed":
            raise SolverError("the process crashed")
        return call(self, function, *arguments, **options)

    call = Process.call
    monkeypatch.setattr(Process, "call", crash)
    instance = solvers.knapsack(0)
    assert solvers.program(*instance).solve("cpsat").value == solvers.optimum(*instance)


def test_solution_by_name_generator_and_family():
    p = Program()
    take = p.new_variable(binary=True, name="take")
    p.add_constraint(take["a"] + take["b"] <= 1)
    p.maximize(Fraction(1, 3) * take["a"] + 10**5000 * take["b"])
    before = str(p)
    s = p.solve()
    assert (s["take[a]"], s[take["b"]], s[take], s.value) == (0, 1, {"a": 0, "b": 1}, 10**5000)
    assert pickle.loads(pickle.dumps(s)) == s and str(p) == before
    assert "1" + "0" * 5000 in str(s) and len(repr(s)) < 200
    with pytest.raises(KeyError, match="no variable w"):
        s["w"]
    with pytest.raises(PolykernError, match="infeasible"):
        program(1, x >= 2).solve()[x]


@pytest.mark.parametrize("solver", ALL)
@pytest.mark.parametrize(
    "name", ["big-m-colouring", "big-m-decimal", "large-solution", "past-32-bits", "unbounded-variable"]
)
def test_reported_failures_are_solved_by_each_solver(name, solver):
    s = read(STUBBORN / f"{name}.lp").solve(solver)
    assert (s.status, s.value) == ("optimal", stated_answer(STUBBORN / f"{name}.lp"))


@needs_data
@pytest.mark.parametrize(
    ("name", "solver", "status", "value"),
    [
        ("opb/128ebits_0.opb", "cpsat", "infeasible", None),
        ("opb/128ebits_any.opb", "cpsat", "infeasible", None),
        ("opb/256ebits_0.opb", "cpsat", "infeasible", None),
        ("mps/p0033.mps", "cpsat", "optimal", 3089),
        ("lp/factor137874311.lp", "cpsat", "optimal", 7927),
        ("lp/baroque-tower.lp", "cpsat", "optimal", 6),
        ("mps/flugpl.mps", "highs", "optimal", 1201500),
        ("lp/issue-2585.lp", "scip", "optimal", Fraction("-175.91")),
    ],
)
def test_published_answers(name, solver, status, value):
    s = read(DATA / name).solve(solver, proof_time=0)
    assert (s.status if s.proved else s.solver_status, s.value) == (status, value)


def test_without_a_choice_continuous_variables_go_to_a_solver_that_takes_them():
    for row, solver in ((2 * x + 2 * y <= 3, "highs"), (2 * x + 2 * y**2 <= 3, "scip")):
        mixed = program((0, 1), row, real=[y])
        mixed.maximize(2 * x + y)
        s = mixed.solve(proof_time=0)
        assert (s.solver, s[x]) == (solver, 1)
