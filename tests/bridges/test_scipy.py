import numpy as np
import pytest
from scipy import optimize, sparse

import polykern
from polykern import PolykernError, Program, Solution
from polykern.bridges.scipy import linprog


@pytest.mark.parametrize("seed", range(16))
def test_scipy_agrees_where_numbers_are_small(seed):
    rng = np.random.default_rng(seed)
    low = rng.integers(0, 3, 4)
    arguments = {
        "c": rng.integers(-9, 10, 4) / 2,
        "integrality": rng.integers(0, 4, 4),
        "bounds": optimize.Bounds(low, low + rng.integers(1, 5, 4)),
        "constraints": [
            optimize.LinearConstraint(sparse.csr_array(rng.integers(-5, 6, (2, 4))), ub=[7, 3.5]),
            optimize.LinearConstraint(rng.integers(-5, 6, 4), 1, 4),
        ],
    }
    theirs, ours = optimize.milp(**arguments), polykern.milp(**arguments)
    assert isinstance(ours, optimize.OptimizeResult) and ours.keys() == {*theirs, "solution"}
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    if theirs.success:
        assert ours.fun == pytest.approx(theirs.fun, abs=1e-5) == arguments["c"] @ ours.x
        assert ours.x.dtype == float and ours.fun == float(ours.solution.value)
    else:
        assert ours.x is ours.fun is None


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ({"c": [-1, 1]}, 3),
        ({"c": [1], "bounds": (2, 1)}, 2),
        ({"c": [1], "integrality": 1, "bounds": (0.2, 0.8)}, 2),
        ({"c": [0, 0], "constraints": ([1, 1], 1, 1)}, 0),
        ({"c": [1], "constraints": []}, 0),
    ],
)
def test_the_status_codes_are_scipys(arguments, status):
    result = polykern.milp(**arguments)
    assert result.status == status == optimize.milp(**arguments).status
    assert (result.x is None) == (status != 0) and result.message


def test_the_options_are_honoured(capsys):
    rng = np.random.default_rng(0)
    weights = rng.integers(0, 100, (5, 40))
    halves = weights.sum(axis=1) // 2
    hard = {"c": np.ones(40), "integrality": 1, "bounds": (0, 1), "constraints": (weights, halves, halves)}
    options = {"time_limit": 0.05, "disp": True, "mip_rel_gap": 0.1, "presolve": True, "node_limit": None}
    result = polykern.milp(**hard, options=options)
    assert (result.status, result.success, len(options)) == (1, False, 5)
    assert "time limit" in capsys.readouterr().out
    assert polykern.milp([1], integrality=1, solver="lenstra").solution.solver == "lenstra"


def test_a_point_without_a_proof_has_its_bound_and_gap(monkeypatch):
    answer = Solution("unknown", 8, {"x0": 8}, reason="no proof was found", bound=6)
    monkeypatch.setattr(Program, "solve", lambda self, **options: answer)
    result = polykern.milp([1])
    assert (result.status, result.fun, result.mip_dual_bound, result.mip_gap) == (4, 8, 6, 0.25)
    assert "no proof was found" in result.message


@pytest.mark.parametrize(
    "options",
    [{"node_limit": 5}, {"presolve": False}, {"mip_abs_gap": 1}, {"mip_rel_gap": -1}, {"time_limit": -1}],
)
def test_other_options_are_refused_by_name(options):
    with pytest.raises(PolykernError, match=next(iter(options))):
        polykern.milp([1], options=options)


def test_numbers_past_doubles_are_exact_in_the_solution():
    result = polykern.milp([1], integrality=1, constraints=([1], 10**400 + 1, None))
    assert result.solution["x0"] == 10**400 + 1 and result.fun == np.inf


def transport(supply, demand):
    rows = np.vstack(
        [np.kron(np.eye(len(supply)), np.ones(len(demand))), np.tile(np.eye(len(demand)), len(supply))]
    )
    return np.arange(rows.shape[1]) % 5, rows, np.concatenate([supply, demand])


@pytest.mark.filterwarnings("error")
def test_the_stand_ins_give_what_was_meant_and_say_so():
    rng = np.random.default_rng(0)
    masses = [each / each.sum() for each in (rng.random(4), rng.random(3))]
    for (c, rows, sides), word in (
        (transport([1 / 3] * 3, [0.5] * 2), "snapped"),
        (transport(*masses), "tolerance"),
    ):
        theirs = optimize.linprog(c, A_eq=rows, b_eq=sides)
        for ours in (polykern.milp(c, constraints=(rows, sides, sides)), linprog(c, A_eq=rows, b_eq=sides)):
            assert ours.success and ours.fun == pytest.approx(theirs.fun) and word in ours.message
        assert linprog(c, A_eq=rows, b_eq=sides, snap=False, tolerance=0).status == 2


@pytest.mark.parametrize(
    ("low", "high"), [(10**30 + 1, 10**30), (1e10 + 0.5, 1e10), ("0.3333333333333333333334", "1/3000000000")]
)
def test_a_gap_that_is_no_rounding_stays_infeasible(low, high):
    assert polykern.milp([1], bounds=(0, high), constraints=([1], low, None)).status == 2


def random_lp(seed):
    rng = np.random.default_rng(seed)
    return {
        "c": rng.normal(size=5).round(3),
        "A_ub": sparse.csr_array(rng.normal(size=(3, 5)).round(3)),
        "b_ub": rng.random(3).round(3) * 3 - seed % 3,
        "A_eq": [rng.normal(size=5).round(3)],
        "b_eq": 1,
        "bounds": [[(0, 2), (None, 4), (-1, np.inf), (-3, 3), (0, 1)], None, (-2, 2)][seed % 3],
        "integrality": [1, 0, 0, 0, 0] if seed == 5 else None,
    }


@pytest.mark.parametrize("seed", range(9))
def test_linprog_agrees_with_scipys(seed):
    theirs, ours = optimize.linprog(**random_lp(seed)), linprog(**random_lp(seed))
    assert ours.status == theirs.status and ours.keys() >= theirs.keys()
    for name in ("x", "fun", "slack", "con"):
        assert ours[name] == pytest.approx(theirs[name], abs=1e-6)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        assert ours[name].residual == pytest.approx(theirs[name].residual, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"A_ub": [[1, 1]]}, "b_ub"),
        ({"b_eq": [1]}, "A_eq has 0 rows"),
        ({"A_eq": [[1]], "b_eq": [1]}, "A_eq has 1 columns"),
        ({"A_eq": [[1, 1]], "b_eq": [np.inf]}, "b_eq"),
        ({"bounds": [(0, 1)] * 3}, "bounds"),
        ({"method": "newton"}, "method"),
        ({"callback": print}, "callback"),
        ({"options": {"maxiter": 5}}, "maxiter"),
    ],
)
def test_linprog_names_a_wrong_argument(arguments, cause):
    with pytest.raises(PolykernError, match=cause):
        linprog([1, 1], **arguments)


def test_a_residue_of_cancellation_moves_no_integer():
    residue = 0.1 + 0.2 - 0.3
    assert polykern.linprog([1], A_ub=[[-1]], b_ub=[-residue], integrality=1, bounds=(0, 5)).fun == 0
    opened = polykern.linprog([0, 9], A_ub=[[-1, 0], [1, -100]], b_ub=[-residue, 0], integrality=[0, 1])
    assert opened.fun == 0 and "misses" in opened.message
    assert polykern.linprog([1], A_ub=[[-1]], b_ub=[-1e-12], integrality=1, bounds=(0, 5)).fun == 1
