import itertools
import pickle
import random
import warnings
from fractions import Fraction

import numpy as np
import pulp
import pytest

import polykern
from polykern import PolykernError
from tests.bridges.small_models import COMPARISONS, assert_same_order, dot, plan

RELEASE_4 = hasattr(pulp.LpProblem, "add_sos_group")
#: A prerelease of 4 can neither clear a value nor change a side.
PRERELEASE = RELEASE_4 and hasattr(pulp.LpProblem, "assignStatus")


def variable(problem, name, low=None, high=None, cat="Integer"):
    maker = getattr(problem, "add_variable", pulp.LpVariable)
    return maker(name, low, high, cat)


def constraints(problem):
    if callable(problem.constraints):
        return problem.constraints()
    return list(problem.constraints.values())


def add_set(problem, width, key, members):
    if RELEASE_4:
        problem.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{width}"), key, members)
    else:
        getattr(problem, f"sos{width}")[key] = members


def built(given):
    problem = pulp.LpProblem("plan", pulp.LpMaximize if given.maximize else pulp.LpMinimize)
    x = [variable(problem, f"x{k}", *ends) for k, ends in enumerate(given.bounds)]
    problem += dot(given.costs, x) + given.constant + pulp.lpSum(x) - pulp.lpSum(x), "goal"
    for row, sense, side in given.rows:
        problem += COMPARISONS[sense](dot(row, x), side)
    return problem


def table(problem, points):
    """PuLP's own verdict on each point."""
    found = {}
    for point in points:
        for each in problem.variables():
            each.varValue = point[int(each.name[1:])]
        if problem.valid():
            found[point] = problem.sense * problem.objective.value()
    return found


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_are_solved_and_compressed(seed):
    given = plan(seed)
    problem, keep = built(given), ["all", "optimum"][seed % 4 // 2]
    text = str(problem)
    small, compression = polykern.compress(problem, keep=keep, full_output=True)
    assert str(problem) == text and (small.name, small.sense) == ("plan", problem.sense)
    assert small.objective.name in ("goal", "compressed_objective") and polykern.to_program(small).bits() < 12
    assert_same_order(table(problem, given.points()), table(small, given.points()), keep)
    polykern.verify(
        polykern.to_program(problem), polykern.to_program(small), compression.certificate, keep=keep
    )
    solution = polykern.solve(problem, solver="lenstra")
    assert solution.value == given.best()
    assert pulp.value(problem.objective) == given.best() or (PRERELEASE and given.best() is None)
    if not RELEASE_4:
        assert pulp.LpStatus[problem.status] == ("Infeasible" if given.best() is None else "Optimal")


def test_names_sense_constants_and_numpy_numbers_survive_without_a_warning():
    problem = pulp.LpProblem("odd", pulp.LpMaximize)
    x, y = variable(problem, "x_('a',1)", -2.5, 7.5), variable(problem, "größe", None, 3, "Continuous")
    problem += x * np.float64(0.1) + y * np.int64(2) + 7
    problem += 3 * x + 3 * y + 1 <= 2 * x + 9, "limit"
    problem += 3 * y <= 1, "third"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        program, small, solution = (
            f(problem) for f in (polykern.to_program, polykern.compress, polykern.solve)
        )
    assert program.bounds() == {x.name: (-2, 7), "größe": (None, 3)} and program.is_maximization()
    assert [(row.name, row.min, row.max) for row in program.constraints()] == [
        ("limit", None, 8),
        ("third", None, 1),
    ]
    assert polykern.to_program(small).objective_value({x.name: 1, "größe": 1}) == Fraction(91, 10)
    assert (solution[x], solution[y], solution.value) == (7, Fraction(1, 3), Fraction(251, 30))
    assert (x.value(), y.value()) == (7, 1 / 3)
    assert pickle.loads(pickle.dumps(solution))[x] == 7


@pytest.mark.skipif(PRERELEASE, reason="it cannot change a side")
def test_a_changed_side_and_a_fixed_value_count():
    problem = pulp.LpProblem()
    x, y = variable(problem, "x", 0, 9), variable(problem, "y", 0, 9)
    problem += -x - 2 * y
    problem += x + y <= 3
    constraints(problem)[0].changeRHS(5)
    y.setInitialValue(1)
    y.fixValue()
    assert polykern.solve(problem, solver="lenstra").point == {"x": 4, "y": 1}


@pytest.mark.parametrize("width", [1, 2])
def test_ordered_sets_are_taken_by_weight_and_given_back(width):
    problem = pulp.LpProblem()
    x = [variable(problem, f"x{k}", 0, 1) for k in range(4)]
    problem += -(10**12) * x[0] - (10**12 + 1) * x[1] - 5 * x[2]
    weights = [30, 10, 20, 40]  # x3 occurs nowhere else
    add_set(problem, width, "choice", dict(zip(x, weights)))
    small = polykern.compress(problem)
    for program in map(polykern.to_program, (problem, small)):
        for point in itertools.product((0, 1), repeat=4):
            places = [weight // 10 for weight, value in zip(weights, point) if value] or [0]
            feasible = program.is_feasible({f"x{k}": value for k, value in enumerate(point)})
            assert feasible == (max(places) - min(places) < width)
    assert not constraints(small) and polykern.to_program(small).bits() < 4
    assert polykern.solve(problem).value == -(10**12) - [1, 6][width - 1]


def test_a_set_that_cannot_hold_and_crossed_bounds_are_infeasible():
    for crossed in (False, True):
        problem = pulp.LpProblem()
        x, y = variable(problem, "x", 1, 2), variable(problem, "y", 1, 2)
        problem += x + y
        if crossed:
            x.upBound = 0
        else:
            add_set(problem, 1, "both", {x: 1, y: 2})
        x.varValue = 1
        for each in (problem, polykern.compress(problem)):
            assert polykern.solve(each).status == "infeasible"
        assert x.value() is None or PRERELEASE


def test_a_variable_whose_row_is_dropped_still_gets_a_value_from_pulps_solver():
    problem = pulp.LpProblem()
    x, y = variable(problem, "x", 1, 2), variable(problem, "y", 0, 5)
    problem += 12345 * x + 7 * y <= 10**9
    problem += y >= 5
    small = polykern.compress(problem)
    assert [each.name for each in constraints(small)] == ["_C2"]
    small.solve(pulp.HiGHS(msg=False))
    assert small.variablesDict()["x"].value() in (1, 2)


def test_digit_rows_bring_their_carries():
    rng, problem = random.Random(1), pulp.LpProblem()
    x = [variable(problem, f"x{k}", cat="Binary") for k in range(8)]
    weights = [rng.getrandbits(40) for _ in x]
    problem += -dot(range(1, 9), x)
    problem += dot(weights, x) <= sum(weights) // 2, "load"
    small = polykern.compress(problem, effort="fast", max_bits=4)
    assert len(small.variables()) > 8 and polykern.to_program(small).bits() <= 4
    small.solve(pulp.HiGHS(msg=False))
    points = itertools.product((0, 1), repeat=8)
    best = max(dot(range(1, 9), p) for p in points if dot(weights, p) <= sum(weights) // 2)
    assert round(pulp.value(small.objective)) == -best


def test_a_start_is_keyed_by_variables():
    problem = pulp.LpProblem()
    x, on = variable(problem, "x", 0, None, "Continuous"), variable(problem, "on", cat="Binary")
    problem += x + 5 * on
    problem += x >= 3
    problem += x <= 1e12 * on
    assert polykern.to_program(polykern.compress(problem, keep="optimum", start={x: 4, on: 1})).bits() < 5


def test_what_we_cannot_take_is_named():
    problem = pulp.LpProblem()
    x, y, z = (variable(problem, name, 0, 1) for name in "xyz")
    problem += x + y + z
    with pytest.raises(TypeError, match="LpProblem, not LpAffineExpression"):
        polykern.to_program(x + y)
    add_set(problem, 2, "tied", {x: 1, y: 1, z: 2})
    with pytest.raises(PolykernError, match="set tied has no order: x and y"):
        polykern.solve(problem)
    z.name = "x"
    with pytest.raises(PolykernError, match="two variables are named x"):
        polykern.compress(problem)


def test_a_snapped_problem_comes_back_in_plain_whole_numbers():
    problem = pulp.LpProblem("thirds", pulp.LpMaximize)
    n, x = variable(problem, "n", 0, 0.3 / 0.1), variable(problem, "x", 0, 2 / 3, "Continuous")
    problem += n * (1 / 3) + x
    problem += n * (1 / 7) + x <= 4 / 3
    small = polykern.compress(problem, snap=True)
    numbers = [c for row in constraints(small) for c in (*row.values(), row.constant)]
    assert {type(c) for c in numbers} <= {int, float} and all(c == int(c) for c in numbers)
    assert (
        polykern.solve(small).point
        == polykern.solve(problem, snap=True).point
        == {"n": 3, "x": Fraction(2, 3)}
    )
    assert {type(n.varValue), type(x.varValue)} <= {int, float}


def test_thirds_are_meant_and_a_harmless_objective_keeps_its_values():
    problem = pulp.LpProblem("staff")
    x, y = (problem.add_variable(name, 0, 9, "Integer") for name in "xy")
    problem += 75 * x + 150 * y
    problem += x / 3 >= 1
    problem += x + y <= 1e30
    assert polykern.solve(problem).value == polykern.solve(polykern.compress(problem)).value == 225
    assert polykern.solve(problem, snap=False).value == 300
    problem.setObjective(10**15 * x + (10**15 + 1) * y)
    small = polykern.compress(problem)
    assert polykern.solve(small).value < 100 and small.objective.name == "compressed_objective"
    assert small.original_objective.value() == 3 * 10**15
