import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunction

import polykern
from polykern import PolykernError
from tests.bridges.small_models import COMPARISONS, assert_same_order, dot, plan


def built(given):
    m = pyo.ConcreteModel("plan")
    m.x = pyo.Var(range(4), domain=pyo.Integers, bounds=lambda _, k: given.bounds[k])
    x = list(m.x.values())
    m.goal = pyo.Objective(expr=dot(given.costs, x) + given.constant, sense=-1 if given.maximize else 1)
    m.rows = pyo.ConstraintList()
    for row, sense, side in given.rows:
        m.rows.add(COMPARISONS[sense](dot(row, x), side))
    return m


def table(m, points):
    """Pyomo's own verdict on each point."""
    found = {}
    rows = list(m.component_data_objects(pyo.Constraint, active=True))
    for point in points:
        if all(x.lb <= value <= x.ub for x, value in zip(m.x.values(), point)):
            m.x.set_values(dict(enumerate(point)))
            if all(row.lslack() >= 0 and row.uslack() >= 0 for row in rows):
                found[point] = m.goal.sense * pyo.value(m.goal)
    return found


def integers(count, low=0, high=3):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count), domain=pyo.Integers, bounds=(low, high))
    return m, list(m.x.values())


@pytest.mark.parametrize("seed", range(12))
def test_random_models_are_solved_and_compressed(seed):
    given = plan(seed)
    m, keep = built(given), ["all", "optimum"][seed % 4 // 2]
    before = polykern.to_program(m)
    small, compression = polykern.compress(m, keep=keep, full_output=True)
    assert str(polykern.to_program(m)) == str(before) and small.name == "plan"
    assert polykern.to_program(small).bits() < 12
    polykern.verify(before, polykern.to_program(small), compression.certificate, keep=keep)
    assert polykern.solve(m, solver="lenstra").value == given.best()
    assert pyo.value(m.goal, exception=False) == given.best()
    assert_same_order(table(m, given.points()), table(small, given.points()), keep)


def test_expressions_have_the_values_that_pyomo_gives_them():
    m, (x, y, fixed) = integers(3, -2, 2)
    m.p, m.q = pyo.Param(initialize=1, mutable=True), pyo.Param([1, 2], initialize={1: 4, 2: np.float64(0.5)})
    m.shared = pyo.Expression(expr=(x - m.p * y) ** 2)
    m.goal = pyo.Objective(expr=0)
    m.p, deep = 3, x
    fixed.fix(2)
    for _ in range(3000):
        deep = 1 - 1.0 * (-deep) * m.p / 3
    for expression in [
        m.shared * (m.shared + 1) - m.shared,
        -(x + y) / m.p + x**fixed * y ** (m.p - 3) + (x * y) ** 3.0 + (x - x) ** 2,
        pyo.sqrt(m.p + 1) * x + abs(1 - m.p) * y + pyo.exp(fixed) + m.p**0.5 + m.p**-2 * x,
        pyo.Expr_if(m.p >= 2, x * y, pyo.sin(x)) + pyo.Expr_if(fixed <= 0, x, 7 * y),
        np.int64(3) * x + m.q[2] * y + np.float32(0.25),
        pyo.quicksum(m.q[k] * m.x[k] for k in m.q) + pyo.sum_product(m.x, m.x),
        deep,
        x,
        m.p,
    ]:
        m.goal.set_value(expression)
        program = polykern.to_program(m)
        for x.value, y.value in [(1, 2), (-2, 1), (2, -1)]:
            value = program.objective_value({"x[0]": x.value, "x[1]": y.value, "x[2]": 2})
            assert math.isclose(value, pyo.value(m.goal))


def test_arithmetic_on_params_is_exact_and_an_infinite_one_is_no_side():
    m, (x, y) = integers(2)
    m.p = pyo.Param(range(3), initialize={0: 0.1, 1: 2**60 + 1, 2: math.inf}, mutable=True)
    m.c = pyo.Constraint(expr=(2**60, 3 * m.p[0] * x + m.p[1] * y + 1, m.p[2]))
    x.setub(m.p[2])
    program = polykern.to_program(m)
    (row,) = program.constraints()
    assert row.polynomial.dict() == {(1, 0): Fraction(3, 10), (0, 1): 2**60 + 1}
    assert (row.min, row.max, program.bounds()["x[0]"]) == (2**60 - 1, None, (0, None))


def test_only_the_active_part_counts_and_the_copy_keeps_the_structure():
    m = pyo.ConcreteModel()
    m.plant = pyo.Block(["a b", "c"])
    for block in m.plant.values():
        block.make = pyo.Var([(1, "x"), (2, "y")], domain=pyo.NonNegativeIntegers, bounds=(-5, 100))
        block.cap = pyo.Constraint(expr=10001 * block.make[1, "x"] + 9999 * block.make[2, "y"] <= 105000)
    used, outside = m.plant["a b"].make, m.plant["c"].make[1, "x"]
    m.alias = pyo.Reference(used)
    m.spare, m.set_before, m.fixed = pyo.Var(bounds=(2, 3)), pyo.Var(initialize=8), pyo.Var(domain=pyo.Binary)
    m.limit = pyo.Constraint([1, 2], rule=lambda m, k: used[2, "y"] <= k)
    m.off = pyo.Objective(expr=pyo.sin(outside))
    m.goal = pyo.Objective(expr=used[1, "x"] + 2 * used[2, "y"] + outside * m.fixed, sense=pyo.maximize)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    for part in (m.plant["c"], m.limit[1], m.off):
        part.deactivate()
    m.fixed.fix(1)
    small = polykern.compress(m)
    solution = polykern.solve(m)
    assert solution.value == 112 == pyo.value(m.goal) and solution[used[2, "y"]] == 2
    assert (m.spare.value, m.set_before.value, m.plant["c"].make[2, "y"].value) == (2, 8, None)
    assert str(small.plant["a b"].cap.expr) == f"{used[1, 'x']} + {used[2, 'y']}  <=  10"
    assert "10001" in str(m.plant["a b"].cap.expr) and small.fixed.fixed and not small.limit[1].active
    polykern.solve(small)
    assert pyo.value(small.goal) == 112
    assert [row.name for row in polykern.to_program(m.plant["a b"]).constraints()] == [
        m.plant["a b"].cap.name
    ]
    with pytest.raises(PolykernError, match="whole model"):
        polykern.compress(m.plant["a b"])


def test_products_and_ranges_are_written_back():
    m, (x, y) = integers(2, -2, 3)
    m.band = pyo.Constraint(expr=(-(10**12), 10**12 * x * y + 7 * x**2, 3 * 10**12))
    m.goal = pyo.Objective(expr=10**14 * x**3 - 3 * y)
    small, points = polykern.compress(m), list(itertools.product(range(-2, 4), repeat=2))
    assert polykern.to_program(small).bits() < 8
    assert_same_order(table(m, points), table(small, points))


@pytest.mark.parametrize("width", [1, 2, 3])
def test_ordered_sets_of_any_type(width):
    m, x = integers(5, 0, 1)
    weights = [3, 1, 5, 2, 4]
    m.choice = pyo.SOSConstraint(var=m.x, sos=width, weights=dict(enumerate(weights)))
    m.goal = pyo.Objective(expr=dot([10**12 + k for k in range(5)], x))
    small = polykern.compress(m)
    assert small.choice.active and not list(small.component_objects(pyo.Constraint))
    program = polykern.to_program(small)
    for point in itertools.product((0, 1), repeat=5):
        places = [weight for weight, value in zip(weights, point) if value] or [0]
        assert program.is_feasible(dict(zip(program.bounds(), point))) == (max(places) - min(places) < width)


def test_a_piecewise_function_and_a_transformed_disjunction():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 6)), pyo.Var()
    m.curve = pyo.Piecewise(m.y, m.x, pw_pts=[0, 2, 4, 6], f_rule=[0, 5, 1, 4], pw_constr_type="EQ")
    m.goal = pyo.Objective(expr=m.y, sense=pyo.maximize)
    m.either = Disjunction(expr=[[m.x <= 1], [m.x >= 3]])
    with pytest.raises(PolykernError, match="either is a Disjunction"):
        polykern.to_program(m)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    assert polykern.solve(m).value == 4 and m.x.value == 6
    assert polykern.solve(polykern.compress(m)).value == 4


def test_digit_rows_bring_their_carries():
    rng, (m, x) = random.Random(1), integers(8, 0, 1)
    weights = [rng.getrandbits(90) for _ in x]
    m.goal = pyo.Objective(expr=-dot(range(1, 9), x))
    m.load_limit = pyo.Constraint(expr=dot(weights, x) <= sum(weights) // 2)
    small = polykern.compress(m, effort="fast", max_bits=4)
    assert len(small.digit_rows) > 1 and polykern.to_program(small).bits() <= 4
    points = itertools.product((0, 1), repeat=8)
    best = max(dot(range(1, 9), p) for p in points if dot(weights, p) <= sum(weights) // 2)
    assert polykern.solve(small).value == -best


def test_a_result_past_doubles_is_refused_and_the_named_option_helps():
    m, (x, y, z) = integers(3, 0, 2**40)
    m.row = pyo.Constraint(expr=3**170 * x - 5**116 * y + 7**96 * z <= 11**80)
    with pytest.raises(PolykernError, match=r"row row holds .* max_bits"):
        polykern.compress(m)
    assert polykern.to_program(polykern.compress(m, max_bits=53)).bits() <= 53
    m.row.deactivate()
    m.goal = pyo.Objective(expr=3**170 * x - 5**116 * y + 7**96 * z)
    with pytest.raises(PolykernError, match=r"the objective holds .* objective_bits"):
        polykern.compress(m)
    assert polykern.to_program(polykern.compress(m, objective_bits=53)).bits() <= 53


def test_an_unchanged_row_stays_as_written_though_its_product_is_no_double():
    m = pyo.ConcreteModel()
    m.x, m.y, m.p = pyo.Var(), pyo.Var(), pyo.Param(initialize=math.pi, mutable=True)
    m.row = pyo.Constraint(expr=m.p * m.p * m.x + m.y / 3 <= 1)
    small = polykern.compress(m, snap=False)
    assert polykern.to_program(small).bits() <= polykern.to_program(m).bits()


def test_constant_rows_and_crossed_bounds():
    for change in (
        lambda m: m.add_component("never", pyo.Constraint(expr=m.zero >= 1)),
        lambda m: m.x[0].setlb(4),
        lambda m: m.x[0].fix(3),
    ):
        m, (x,) = integers(1)
        m.row = pyo.Constraint(expr=x <= 2)
        m.zero = pyo.Param(initialize=0, mutable=True)
        m.always = pyo.Constraint(expr=pyo.Constraint.Feasible)
        change(m)
        assert polykern.solve(m).status == polykern.solve(polykern.compress(m)).status == "infeasible"


def other_variable():
    other_variable.model = pyo.ConcreteModel()
    other_variable.model.z = pyo.Var()
    return other_variable.model.z


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (
            lambda m: pyo.Constraint(expr=pyo.sin(m.x[0]) <= 1),
            r"constraint part: sin\(x\[0\]\) is not a poly",
        ),
        (lambda m: pyo.Constraint(expr=1 / m.x[0] <= 1), "not a polynomial"),
        (lambda m: pyo.Constraint(expr=m.x[0] ** 0.5 <= 1), "not a polynomial"),
        (lambda m: pyo.Constraint(expr=m.x[0] ** -1 <= 1), "not a polynomial"),
        (lambda m: pyo.Constraint(expr=2 ** m.x[0] <= 1), "not a polynomial"),
        (lambda m: pyo.Constraint(expr=abs(m.x[0]) <= 1), "not a polynomial"),
        (lambda m: pyo.Constraint(expr=pyo.Expr_if(m.x[0] >= 1, 1, 2) <= 1), "not a polynomial"),
        (lambda m: pyo.Constraint(expr=m.x[0] / m.zero <= 1), "constraint part: .* divides by zero"),
        (lambda m: pyo.Constraint(expr=m.x[0] <= 1 / m.zero), "constraint part: .* zero"),
        (lambda m: pyo.Constraint(expr=pyo.log(m.zero) * m.x[0] <= 1), r"log\(zero\) has no value"),
        (lambda m: pyo.Constraint(expr=m.unset * m.x[0] <= 1), "constraint part: unset has no value"),
        (lambda m: pyo.Constraint(expr=m.x[0] <= m.unset), "constraint part: unset has no value"),
        (lambda m: pyo.Constraint(expr=math.nan * m.x[0] <= 1), "constraint part: .* not a finite"),
        (
            lambda m: pyo.Constraint(expr=pyo.inequality(0, m.x[0], m.x[1])),
            "constraint part: .*variable upper",
        ),
        (lambda m: pyo.Constraint(expr=m.x[0] <= other_variable()), "z is not part of this model"),
        (lambda m: pyo.Constraint(expr=(m.x[0] + 1) ** 10**9 <= 1), "constraint part: an exponent"),
        (lambda m: pyo.Objective([1, 2], rule=lambda m, k: m.x[0]), r"part\[1\] and part\[2\] are both"),
        (lambda m: pyo.Var(domain=m.gaps), "variable part has the domain gaps"),
        (lambda m: pyo.Var(domain=m.evens), "variable part has the domain"),
        (lambda m: pyo.Var(bounds=(0, m.unset)), "variable part: "),
        (lambda m: pyo.LogicalConstraint(expr=m.flag), "part is a LogicalConstraint"),
        (lambda m: DerivativeVar(m.path, wrt=m.time), "part is a DerivativeVar"),
    ],
)
def test_what_we_cannot_take_is_named(part, message):
    m, _ = integers(2)
    m.zero, m.unset = pyo.Param(initialize=0, mutable=True), pyo.Param(mutable=True)
    m.gaps, m.evens, m.flag = pyo.Set(initialize=[1, 2, 7]), pyo.RangeSet(0, 8, 2), pyo.BooleanVar()
    m.time = ContinuousSet(bounds=(0, 1))
    m.path = pyo.Var(m.time)
    m.part = part(m)
    with pytest.raises(PolykernError, match=message):
        polykern.to_program(m)


def test_what_is_no_concrete_model_is_named():
    m, (x,) = integers(1)
    x.fixed = True
    sets, _ = integers(1)
    sets.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    sets.sosno[sets.x[0]] = 1
    for model, message in [
        (pyo.AbstractModel(), "create_instance"),
        (pyomo.kernel.block(), "ConcreteModel"),
        (m, r"x\[0\] is fixed, and has no value"),
        (sets, "suffix sosno"),
    ]:
        with pytest.raises(PolykernError, match=message):
            polykern.solve(model)


def test_values_are_plain_numbers_of_which_pyomo_says_nothing(caplog):
    m = pyo.ConcreteModel()
    m.n, m.x = pyo.Var(domain=pyo.Integers, bounds=(0, 2)), pyo.Var()
    m.row, m.goal = pyo.Constraint(expr=3 * m.x >= m.n + 1), pyo.Objective(expr=m.x - m.n + m.x)
    m.least = pyo.Constraint(expr=2 * m.x >= 3)
    polykern.solve(m)
    assert (type(m.n.value), type(m.x.value), pyo.value(m.goal), caplog.text) == (int, float, 1, "")


def test_a_clone_refuses_other_params_and_an_infeasible_solve_leaves_no_values():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(domain=pyo.Integers, bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    m.need, m.prices = pyo.Param(initialize=1, mutable=True), pyo.Param([1, 2], initialize=75, mutable=True)
    m.y.fix(0)
    m.cover = pyo.Constraint(expr=m.x / 3 + m.y >= m.need)
    m.cost = pyo.Objective(expr=m.prices[1] * m.x)
    small = polykern.compress(m)
    assert polykern.solve(small).value == polykern.solve(m).value == 225 and m.x.value == 3
    for param in (small.need, small.prices[1]):
        with pytest.raises(ValueError, match="compress again"):
            param.set_value(2)
        assert param.value != 2
    small.y.fix(1)
    assert polykern.solve(small).status == "infeasible"
    m.need = 4
    assert polykern.solve(m).status == "infeasible" and m.x.value is None
