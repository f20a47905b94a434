"""Shadow prices and reduced costs, in each library's usual place."""

import json
from fractions import Fraction

import pulp
import pyomo.environ as pyo
import pytest
from scipy import optimize

import polykern
from polykern.cli import main
from tests.bridges.test_scipy import random_lp

# Maximise 3x + 2y + z, where 3x + 3y + 6z <= 10, x <= 2 and z >= 0. One more unit of room is worth 2/3.
DUALS, COSTS = {"room": Fraction(2, 3), "spare": 0}, {"x": 1, "y": 0, "z": -3}


def test_pulp_and_the_command(tmp_path, capsys):
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y, z = (problem.add_variable(name, 0, high) for name, high in (("x", 2), ("y", None), ("z", None)))
    problem += 3 * x + 2 * y + z
    problem += 3 * x + 3 * y + 6 * z <= 10, "room"
    problem += x + y >= 1, "spare"
    solution = polykern.solve(problem)
    assert (solution.duals, solution.reduced_costs) == (DUALS, COSTS)
    assert problem.get_constraint_by_name("room").pi == 2 / 3 and [x.dj, y.dj, z.dj] == [1, 0, -3]
    problem.writeLP(tmp_path / "plan.lp")
    main(["solve", str(tmp_path / "plan.lp"), "--json"])
    assert json.loads(capsys.readouterr().out)["duals"] == {"room": "2/3", "spare": 0}


def test_pyomo_fills_its_suffixes_and_clears_them():
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = (pyo.Var(bounds=(0, high)) for high in (2, None, None))
    m.goal = pyo.Objective(expr=3 * m.x + 2 * m.y + m.z, sense=pyo.maximize)
    m.room, m.spare = (
        pyo.Constraint(expr=3 * m.x + 3 * m.y + 6 * m.z <= 10),
        pyo.Constraint(expr=m.x + m.y >= 1),
    )
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    polykern.solve(m)
    assert (m.dual[m.room], m.dual[m.spare], m.rc[m.x], m.rc[m.z]) == (2 / 3, 0, 1, -3)
    m.y.domain = pyo.Integers
    assert polykern.solve(m).duals is None and not m.dual and not m.rc


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7, 8])
def test_linprog_has_scipys_marginals(seed):
    theirs, ours = optimize.linprog(**random_lp(seed)), polykern.linprog(**random_lp(seed))
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        assert ours[name].marginals == pytest.approx(theirs[name].marginals, abs=1e-6)
