import itertools
import os
import random
from fractions import Fraction

import pytest

import polykern
from polykern.core.model import Domain, Model, Row
from polykern.lp import deciding
from polykern.lp.deciding import decide, lower_bound
from tests.lp.evidence import at, bound, check, linear, random_program
from tests.shared import DATA, needs_data

SEEDS = range(40 * int(os.environ.get("POLYKERN_FUZZ", "1")))
POSITIVE = Domain(0, None, False)


def check_random_programs(columns, rows, noise):
    seen = set()
    for seed in SEEDS:
        model = random_program(random.Random(seed), columns, rows, noise)
        check(model, verdict := decide(model))
        seen.add(verdict.status)
    assert seen == {"optimal", "infeasible", "unbounded"}


@pytest.fixture
def pivots_alone(monkeypatch):
    """HiGHS never runs, so exact pivots go all the way from the basis of the rows."""
    monkeypatch.setattr(deciding.Proposer, "estimate", lambda self: None)
    monkeypatch.setattr(deciding, "_REFINEMENTS", -1)
    monkeypatch.setattr(deciding, "_FEW_ROWS", 0)


@pytest.mark.parametrize("noise", [0, Fraction(1, 10**11), Fraction(1, 10**40)])
@pytest.mark.parametrize(("columns", "rows"), [(4, 5), (14, 20)])
def test_every_verdict_carries_its_proof(columns, rows, noise):
    check_random_programs(columns, rows, noise)


@pytest.mark.parametrize("noise", [0, Fraction(1, 10**90)])
def test_exact_pivots_need_no_help(pivots_alone, noise):
    check_random_programs(9, 12, noise)


def test_a_program_on_which_the_largest_cost_cycles(pivots_alone):
    half = Fraction(1, 2)
    rows = [
        Row("c", linear(a=1, b=-11, c=-5, d=18), None, 0),
        Row("c", linear(a=1, b=-3, c=-1, d=2), None, 0),
        Row("c", linear(a=1), None, 1),
    ]
    model = Model(dict.fromkeys("abcd", POSITIVE), rows, linear(a=-10 * half, b=57 * half, c=9 * half, d=12))
    check(model, verdict := decide(model))
    assert verdict.bound == -half


def test_numbers_that_highs_cannot_hold():
    for seed in SEEDS[::4]:
        rng = random.Random(seed)
        plain = random_program(rng, 14, 20)
        units = {
            key: Fraction(10) ** rng.choice([-400, -20, 0, 20, 400]) for key in linear(**plain.variables)
        }

        def scaled(terms, units=units):
            return {key: value * units.get(key, 1) for key, value in terms.items()}

        kinds = {
            name: Domain(*(end and end / unit for end in kind[:2]), False)
            for (name, kind), unit in zip(plain.variables.items(), units.values())
        }
        rows = [row._replace(terms=scaled(row.terms)) for row in plain.rows]
        check(model := Model(kinds, rows, scaled(plain.objective)), verdict := decide(model))
        expected = decide(plain)
        assert (verdict.status, verdict.bound) == (expected.status, expected.bound)


@pytest.mark.parametrize("rows", [0, 20])
def test_empty_ranges(rows):
    others = [Row("c", linear(x=1), None, 9)] * rows
    model = Model({"x": POSITIVE}, [*others, Row("empty", linear(x=1), 2, 1)])
    check(model, decide(model))
    verdict = decide(Model({"x": Domain(1, 0, False)}, others))
    assert (verdict.status, verdict.multiples) == ("infeasible", [])


@pytest.mark.parametrize("kinds", [{}, {"x": POSITIVE}])
@pytest.mark.parametrize("side", [0, 1])
def test_rows_without_terms(kinds, side):
    model = Model(kinds, [Row("c", {}, side, None)] * 20, {**linear(**dict.fromkeys(kinds, -1)), (): 3})
    check(model, verdict := decide(model))
    assert verdict.status == ("infeasible" if side else "unbounded" if kinds else "optimal")


def near_ties(size=30):
    """An assignment problem whose costs differ from the 30th digit on, and its optimum."""
    rng, pairs = random.Random(1), list(itertools.product(range(size), repeat=2))
    best = rng.sample(range(size), size)
    costs = {f"x{i}_{j}": 1 + Fraction(rng.randint(1, 99) * (best[i] != j), 10**32) for i, j in pairs}
    rows = [
        Row("one", linear(**{f"x{pair[0]}_{pair[1]}": 1 for pair in pairs if pair[axis] == k}), 1, 1)
        for axis in (0, 1)
        for k in range(size)
    ]
    return Model(dict.fromkeys(costs, Domain(0, 1, False)), rows, {**linear(**costs), (): 5}), size + 5


def test_refinement_takes_many_steps_at_once_and_the_listener_hears_of_each_stage():
    model, optimum = near_ties()
    heard = []
    check(model, verdict := decide(model, listen=heard.append))
    assert (
        verdict.bound
        == optimum
        == lower_bound(model.objective, verdict.multiples, model.rows, model.variables)
    )
    estimate, *stages = heard
    assert type(estimate) is float and estimate == pytest.approx(optimum)
    assert 1 <= len(stages) <= 3
    for stage in stages:
        assert stage.status == "unknown"
        assert bound(model, model.objective, stage.multiples) == stage.bound < optimum


def test_out_of_work_it_gives_a_point_and_a_bound():
    model, optimum = near_ties()
    check(model, verdict := decide(model, work=0))
    assert verdict.status == "unknown"
    assert verdict.bound < optimum < at(model.objective, verdict.point)


def test_a_small_program_keeps_its_point_when_out_of_work():
    model = Model(dict.fromkeys("xy", POSITIVE), [Row("c", linear(x=1, y=1), None, 1)], linear(x=-1))
    check(model, verdict := decide(model, work=0))
    assert verdict.status == "unknown" and verdict.point is not None


@needs_data
@pytest.mark.parametrize(("name", "published"), [("stair", "-251.26695119"), ("bnl2", "1811.2365404")])
def test_netlib(name, published):
    model = polykern.read(DATA / "netlib" / f"{name}.mps.gz")._model
    check(model, verdict := decide(model))
    assert abs(verdict.bound - Fraction(published)) < Fraction(1, 10**7)
