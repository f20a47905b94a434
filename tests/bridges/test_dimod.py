import itertools
import random
from fractions import Fraction

import dimod
import numpy as np
import pytest

import polykern
from polykern import PolykernError
from tests.bridges.small_models import assert_same_order, plan


def gaussian(size, vartype, seed=0):
    rng = np.random.default_rng(seed)
    return dimod.BQM(rng.normal(size=size), np.triu(rng.normal(size=(size, size)), 1), 1.5, vartype)


def biases(model):
    return [*model.linear.values(), *model.quadratic.values()]


def energies(bqm):
    values = sorted(bqm.vartype.value)
    points = np.array(list(itertools.product(values, repeat=len(bqm.variables))))
    return bqm.energies((points, sorted(bqm.variables)))


def table(cqm):
    """dimod's own verdict on each point."""
    samples = dimod.ExactCQMSolver().sample_cqm(cqm, rtol=0, atol=0)
    return {
        tuple(sample[label] for label in cqm.variables): energy
        for sample, energy, feasible in samples.data(["sample", "energy", "is_feasible"])
        if feasible
    }


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_dense_model_of_100_variables_comes_back_in_8_bits(vartype):
    bqm = gaussian(100, vartype)
    small, compression = polykern.compress(bqm, objective_bits=8, full_output=True)
    assert small.vartype is bqm.vartype and list(small.variables) == list(bqm.variables)
    assert all(bias == int(bias) for bias in biases(small)) and 128 <= max(map(abs, biases(small))) < 256
    points = np.random.default_rng(1).choice(sorted(bqm.vartype.value), size=(500, 100)), list(range(100))
    true = bqm.energies(points)[np.argsort(small.energies(points))]
    assert (np.maximum.accumulate(true) - true).max() <= compression.loss
    assert compression.loss < 0.02 * sum(map(abs, biases(bqm)))


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
@pytest.mark.parametrize("bits", [1, 3, 6])
def test_the_loss_holds_for_every_pair_of_states(vartype, bits):
    bqm = gaussian(7, vartype, bits)
    small, compression = polykern.compress(bqm, objective_bits=bits, keep="optimum", full_output=True)
    assert max(map(abs, biases(small))) < 2**bits and compression.keep == "all"
    true, new = energies(bqm), energies(small)
    assert (true[:, None] - true)[new[:, None] <= new].max() <= compression.loss


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_exact_compression_and_solving(vartype):
    bqm = gaussian(4, vartype)
    before = bqm.copy()
    small, solution = polykern.compress(bqm), polykern.solve(bqm)
    assert bqm == before and max(map(abs, biases(small))) < 2**12
    assert_same_order(dict(enumerate(energies(bqm))), dict(enumerate(energies(small))))
    assert float(solution.value) == pytest.approx(energies(bqm).min()) and solution.proved
    assert bqm.energy({label: solution[label] for label in bqm.variables}) == pytest.approx(solution.value)


def test_labels_of_any_kind_come_back():
    labels = [1, "1", ("a", np.int64(2)), frozenset([3]), "", "x y", np.str_("w"), 2.5]
    bqm = dimod.BQM({label: (-1) ** k * 1e9 * 3**k for k, label in enumerate(labels)}, {}, 0, "SPIN")
    bqm.add_variable("idle")
    names = ["1'", "1", "('a', 2)", "frozenset({3})", "''", "x y", "w", "2.5", "idle"]
    assert list(polykern.to_program(bqm).bounds()) == names
    assert list(polykern.compress(bqm).variables) == [*labels, "idle"]
    solution = polykern.solve(bqm)
    assert [solution[label] for label in labels] == [-1, 1] * 4 and solution["idle"] in (-1, 1)


def test_other_number_types_views_and_an_empty_model():
    exact = dimod.BQM(
        {"a": 10**40 + 1, "b": Fraction(1, 3)}, {("a", "b"): -(10**40)}, 0, "BINARY", dtype=object
    )
    assert polykern.to_program(exact).objective_value({"a": 1, "b": 1}) == Fraction(4, 3)
    assert max(map(abs, biases(polykern.compress(exact)))) < 8
    single = dimod.BQM({"a": 0.1}, {("a", "b"): 2}, 0.5, "BINARY", dtype=np.float32)
    assert polykern.to_program(single).objective_value({"a": 1, "b": 0}) == Fraction(3, 5)
    assert polykern.compress(single.spin).vartype is dimod.SPIN
    assert polykern.solve(dimod.BQM({}, {}, 7, "SPIN")).value == 7
    plain = dimod.BQM({"a": 1}, {}, 2.5, "SPIN")
    assert polykern.compress(plain) == plain and polykern.compress(plain) is not plain


def test_a_quadratic_model_keeps_its_types_and_bounds():
    i, s, b = dimod.Integer("i", lower_bound=-2, upper_bound=3), dimod.Spin("s"), dimod.Binary("b")
    qm = 1e12 * i * i - 3e12 * i * s + 7 * b * s + 4
    qm.add_variable("REAL", "r", lower_bound=0.5, upper_bound=2)
    small = polykern.compress(qm)
    assert [small.vartype(label) for label in qm.variables] == [qm.vartype(label) for label in qm.variables]
    assert (small.lower_bound("i"), small.lower_bound("r")) == (-2, 0.5) and max(map(abs, biases(small))) < 99
    points = [dict(zip("isbr", p)) for p in itertools.product(range(-2, 4), (-1, 1), (0, 1), [1])]
    assert_same_order(*({k: model.energy(p) for k, p in enumerate(points)} for model in (qm, small)))
    assert polykern.solve(qm).value == min(map(qm.energy, points))


@pytest.mark.parametrize("seed", range(12))
def test_random_constrained_models(seed):
    given, keep, cqm = plan(seed), ["all", "optimum"][seed % 4 // 2], dimod.CQM()
    for k, (low, high) in enumerate(given.bounds):
        vartype = {(0, 1): "BINARY", (-1, 1): "SPIN"}.get((low, high), "INTEGER")
        cqm.add_variable(vartype, ("x", k), lower_bound=low, upper_bound=high)
    x = list(cqm.variables)
    cqm.set_objective([*zip(x, given.costs), (x[0], x[1], 10**11), (given.constant,)])
    for k, (row, sense, side) in enumerate(given.rows):
        cqm.add_constraint_from_iterable([*zip(x, row), (5,)], sense, side + 5, label=k)
    small, compression = polykern.compress(cqm, keep=keep, full_output=True)
    assert [small.vartype(label) for label in x] == [cqm.vartype(label) for label in x]
    assert all(label in cqm.constraints or "bound" in label for label in small.constraints)
    assert polykern.to_program(small).bits() < 12
    assert_same_order(table(cqm), table(small), keep)
    assert polykern.solve(cqm).value == min(table(cqm).values(), default=None)
    assert compression.loss == 0


def test_discrete_constraints_stay_discrete_and_carries_are_added():
    rng, cqm = random.Random(2), dimod.CQM()
    cqm.add_discrete("abcd", label="first")
    cqm.add_discrete("efgh", label=("second", 2))
    weights = {label: rng.getrandbits(40) for label in "abcdefgh"}
    cqm.add_constraint_from_iterable(weights.items(), "<=", 2**40, label="load")
    cqm.set_objective(zip("abcdefgh", range(-8, 0)))
    small = polykern.compress(cqm, effort="fast", max_bits=2)
    assert set(small.discrete) == {"first", ("second", 2)} and len(small.variables) > 8
    assert polykern.solve(small).value == min(table(cqm).values())


def test_default_bounds_are_shortened_by_the_rows():
    cqm, (i, j) = dimod.CQM(), dimod.Integers("ij")
    cqm.add_constraint(10001 * i + 9999 * j <= 105000, label="cap")
    cqm.set_objective(-i - 2 * j)
    small = polykern.compress(cqm)
    assert small.constraints["cap"].to_polystring() == "i + j <= 10.0" and small.upper_bound("i") == 10
    assert polykern.solve(cqm).value == -20


def test_a_real_variable_at_dimods_limit_has_no_bound():
    cqm, i, r = dimod.CQM(), dimod.Integer("i"), dimod.Real("r", lower_bound=-1e30)
    cqm.add_constraint(r - 5 * i <= 0)
    expected = {"r": (None, None), "i": (0, 2**53 - 1)}
    assert (
        polykern.to_program(cqm).bounds() == expected == polykern.to_program(polykern.compress(cqm)).bounds()
    )


def test_carries_without_a_bound():
    cqm, (r, s) = dimod.CQM(), dimod.Reals("rs")
    cqm.add_constraint(1001 * r - 999 * s <= 5)
    small = polykern.compress(cqm, max_bits=4)
    assert {small.lower_bound(label) for label in small.variables if "carry" in str(label)} == {-1e30}
    cqm.add_constraint(3 * r - 2 * s + 100003 * dimod.Binary("b") <= 5)
    with pytest.raises(PolykernError, match="max_bits needs the integer carry2"):
        polykern.compress(cqm, max_bits=4)


def test_what_we_cannot_take_is_named():
    cqm = dimod.CQM()
    cqm.add_constraint(dimod.Binary("a") + dimod.Binary("b") <= 1, label="wish", weight=2)
    for model, message in [
        (cqm, "constraint wish is soft"),
        (dimod.DQM(), "not DiscreteQuadraticModel"),
        (dimod.BQM({"a": np.inf}, {}, 0, "SPIN"), "the objective: inf is not a finite number"),
    ]:
        with pytest.raises(PolykernError, match=message):
            polykern.solve(model)


def test_spins_are_snapped_and_widened_in_their_own_numbers():
    a, b, c = dimod.Spins("abc")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(a * b / 7 + c)
    model.add_constraint((a + b + c) / 3 >= 1, label="all")
    assert polykern.solve(model, snap=False).status == "infeasible"
    solution = polykern.solve(model, certificate=True)
    assert (
        solution.value
        == polykern.check(polykern.to_program(model), solution.certificate).value
        == Fraction(8, 7)
    )
    assert polykern.solve(model, snap=False, tolerance=1e-9).violations == {"all": Fraction(1, 10**16)}
