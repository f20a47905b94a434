"""A big-M model that each library's own solver gets wrong is right after changing one line."""

import itertools

import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from scipy import optimize

import polykern

BIG = 1e9
DEMANDS = [60, 100, 14, 20, 90, 35, 70, 8]
SETUP, HOLDING = 300, 2
PERIODS = range(len(DEMANDS))


def cheapest_plan():
    """Try every set of periods with a batch; each demand comes from the last batch before it."""
    costs = []
    for later in itertools.product((0, 1), repeat=len(DEMANDS) - 1):
        batches = [t for t, runs in enumerate((1, *later)) if runs]
        held = sum(demand * (t - max(s for s in batches if s <= t)) for t, demand in enumerate(DEMANDS))
        costs.append(SETUP * len(batches) + HOLDING * held)
    return min(costs)


RIGHT = pytest.approx(cheapest_plan())


def in_pulp():
    problem = pulp.LpProblem("lots")
    made, stock = (problem.add_variable_dicts(name, PERIODS, 0) for name in ("made", "stock"))
    runs = problem.add_variable_dicts("runs", PERIODS, cat="Binary")
    problem += pulp.lpSum(SETUP * runs[t] + HOLDING * stock[t] for t in PERIODS)
    for t in PERIODS:
        problem += made[t] + stock.get(t - 1, 0) - stock[t] == DEMANDS[t]
        problem += made[t] <= BIG * runs[t]
    return problem


def in_pyomo():
    m = pyo.ConcreteModel()
    m.big = pyo.Param(initialize=BIG, mutable=True)
    m.made, m.stock = (pyo.Var(PERIODS, domain=pyo.NonNegativeReals) for _ in range(2))
    m.runs = pyo.Var(PERIODS, domain=pyo.Binary)
    m.cost = pyo.Objective(expr=sum(SETUP * m.runs[t] + HOLDING * m.stock[t] for t in PERIODS))
    m.balance = pyo.Constraint(
        PERIODS, rule=lambda m, t: m.made[t] + (m.stock[t - 1] if t else 0) - m.stock[t] == DEMANDS[t]
    )
    m.setup = pyo.Constraint(PERIODS, rule=lambda m, t: m.made[t] <= m.big * m.runs[t])
    return m


def in_arrays():
    size = len(DEMANDS)
    one, zero = np.eye(size), np.zeros((size, size))
    return {
        "c": np.repeat([0, HOLDING, SETUP], size),
        "integrality": np.repeat([0, 0, 1], size),
        "bounds": optimize.Bounds(0, np.repeat([np.inf, np.inf, 1], size)),
        "constraints": [
            optimize.LinearConstraint(np.hstack([one, np.eye(size, k=-1) - one, zero]), DEMANDS, DEMANDS),
            optimize.LinearConstraint(np.hstack([one, zero, -BIG * one]), ub=0),
        ],
    }


def in_old_units(value, compression):
    scale, offset = compression.objective_map or (1, 0)
    return scale * value + offset


def test_pulp():
    problem = in_pulp()
    problem.solve(pulp.HiGHS(msg=False))
    assert pulp.value(problem.objective) != RIGHT
    assert polykern.solve(problem).proved and pulp.value(problem.objective) == RIGHT
    small, compression = polykern.compress(problem, keep="optimum", full_output=True)
    small.solve(pulp.HiGHS(msg=False))
    assert in_old_units(pulp.value(small.objective), compression) == RIGHT


def test_pyomo():
    m = in_pyomo()
    pyo.SolverFactory("highs").solve(m)
    assert pyo.value(m.cost) != RIGHT
    assert polykern.solve(m).proved and pyo.value(m.cost) == RIGHT
    small, compression = polykern.compress(m, keep="optimum", full_output=True)
    pyo.SolverFactory("highs").solve(small)
    assert in_old_units(pyo.value(small.cost), compression) == RIGHT


def test_scipy():
    assert optimize.milp(**in_arrays()).fun != RIGHT
    result = polykern.milp(**in_arrays())
    assert result.fun == RIGHT and result.mip_dual_bound == RIGHT and result.mip_gap == 0
    assert result.solution.proved
