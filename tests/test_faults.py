"""Small inputs that once gave a crash, a false status or lost data. Each file opens with its answer."""

import functools
import itertools
import json
import math
import operator
import os
import pickle
import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import polykern
from polykern import GF, QQ, ZZ, Program, read
from polykern.cli import main
from tests.oracles import seeds

FAULTS = Path(__file__).parent / "faults"
EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("only-zero-left.pip", -2),
        ("scip-exact-cut.lp", -140000000),
        ("scip-exact-infeasible.lp", Fraction(2425209495074, 3)),
        ("scip-exact-tie.lp", 2),
        ("twelve-digits.lp", 3),
    ],
)
def test_the_optimum_is_the_stated_one(name, value):
    solution = read(FAULTS / name).solve()
    assert (solution.status, solution.value) == ("optimal", value)


def test_a_solvers_word_is_no_status():
    solution = read(FAULTS / "unproved.pip").solve()
    assert (solution.status, solution.solver_status, solution.proved) == ("feasible", "optimal", False)


@pytest.mark.parametrize("name", ["high-degree.pip", "higher-degree.pip"])
def test_a_high_degree_ends(name):
    assert main(["info", str(FAULTS / name)]) == 0
    solution = (program := read(FAULTS / name)).solve(time_limit=0.5)
    assert solution.point is None or program.is_feasible(solution)


def test_many_definitions_are_substituted():
    p, count = Program(), 3000
    t, x = p.new_variable(name="t"), p.new_variable(integer=True, min=-1, max=2)
    for k in range(count):
        p.add_constraint(t[k] == x[k] ** 2 - 3 * x[k])
    p.add_constraint(p.sum(t.values()) <= 0)
    p.minimize(p.sum(t.values()))
    result = p.compress(substitute=True, effort="fast")
    assert len(result.certificate.substituted) == count


OPTIONS = [
    {},
    {"keep": "optimum"},
    {"objective_bits": 4},
    {"effort": "fast"},
    {"substitute": True},
    {"max_bits": 9},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_fractions_and_fixed_variables_under_each_option(options):
    ring = QQ["x,y,z"]
    programs = [read(FAULTS / "decimal-objective.pip")]
    for rng in map(random.Random, seeds(12)):
        unit, scale = rng.getrandbits(rng.choice([17, 300])), Fraction(1, rng.choice([7, 10**20]))
        ranges = {name: rng.choice([(0, 1), (-3, 3), (0, 0), (-4, -1)]) for name in "xyz"}
        row, objective = (
            sum(
                (rng.randint(-9, 9) * unit + rng.getrandbits(40))
                * scale
                * math.prod(rng.choices(ring.gens(), k=k))
                for k in (1, 1, 2, 3)
            )
            for _ in range(2)
        )
        programs.append(p := Program(ring, bounds=ranges))
        p.add_constraint(row, max=row(*(rng.randint(*ends) for ends in ranges.values())))
        p.maximize(objective)
    for p in programs:
        grid = itertools.product(*(range(low, high + 1) for low, high in p.bounds().values()))
        best = max(map(p.objective_value, filter(p.is_feasible, (dict(zip(p.bounds(), x)) for x in grid))))
        small, c = polykern.compress(p, full_output=True, **options)
        assert p.solve().value == best >= p.objective_value(c.lift(small.solve())) >= best - c.loss


@pytest.mark.parametrize("kind", [np.int8, np.int64, np.uint64])
def test_numpys_scalars_keep_arithmetic_exact(kind):
    top = int(np.iinfo(kind).max)
    for operation in (operator.add, operator.sub, operator.mul, operator.floordiv, operator.mod):
        for number in (ZZ(3), ZZ(-(10**30)), QQ("7/3")):
            plain = Fraction(number)
            assert operation(number, kind(top)) == operation(plain, top)
            assert operation(kind(top), number) == operation(top, plain)
    assert kind(5) * GF(7)(4) == GF(7)(4) * kind(5) == 6 == int(kind(5) * GF(7)(4))
    assert (kind(1) / ZZ(3), ZZ(2) ** kind(70), kind(2) ** ZZ(70)) == (Fraction(1, 3), 2**70, 2**70)
    assert (np.array([5, 1]) * GF(7)(4)).tolist() == [6, 4]
    assert (np.array([2**62, 1]) * ZZ(3)).tolist() == [3 * 2**62, 3] and (np.ones(2) * ZZ(3)).dtype == float


def command(*arguments, **options):
    return subprocess.run([sys.executable, "-m", "polykern", *map(str, arguments)], **options)


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdout")
def test_standard_output_is_appended_to_and_may_be_closed(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    with log.open("a") as stream:
        command("compress", EXAMPLES / "cargo.lp", "-o", "/dev/stdout", stdout=stream, check=True)
    assert log.read_text().startswith("earlier\n") and log.read_text().endswith("End\n")
    for arguments in (["solve"], ["compress", "-o", "-"]):
        closed, pipe = os.pipe()
        os.close(closed)
        command(
            *arguments, EXAMPLES / "lots.lp", "--certificate", tmp_path / f"{arguments[0]}.json", stdout=pipe
        )
        os.close(pipe)
        assert json.loads((tmp_path / f"{arguments[0]}.json").read_text())["format"] == "polykern-certificate"


def test_no_output_replaces_a_file_that_it_should_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = dict.fromkeys(["a.lp", "b.lp", "locked.lp"], (FAULTS / "twelve-digits.lp").read_text())
    for name, text in (files := files | {"start.json": '{"x": 9}'}).items():
        Path(name).write_text(text)
    Path("locked.lp").chmod(0o444)
    for line in (
        "solve --certificate a.lp b.lp",
        "compress a.lp -o locked.lp",
        "compress a.lp --keep optimum --start start.json --certificate start.json",
        "compress a.lp --keep optimum --start start.json -o start.json --output-format lp",
    ):
        assert main(line.split()) == 2
    assert {name: Path(name).read_text() for name in files} == files
    assert main(["solve", "a.lp", "--certificate", "c.json"]) == 0
    assert main(["solve", str(FAULTS / "unproved.pip"), "--certificate", "c.json"]) == 1
    assert not Path("c.json").exists()


def test_names_print_as_text_and_an_unnamed_row_takes_a_free_one():
    p = Program()
    x = p.new_variable(binary=True, name="a\n\x1b[2J")[0]
    p.add_constraint(x <= 1, name="c2")
    p.add_constraint(10**9 * x >= 5)
    assert [row.name for row in p.constraints()] == ["c2", "c3"]
    texts = [str(p), str(p.solve()), str(p.compress())]
    p.add_constraint(x <= 0, name="b\r\x07")
    assert all(line.isprintable() for text in [*texts, str(p.conflict())] for line in text.split("\n"))


def test_compressing_leaves_the_threads_of_highs_to_its_user():
    script = """
import highspy, polykern
polykern.frank_tardos([10**30, 3**50, 7**30], 4)
h = highspy.Highs(); h.silent(); h.setOptionValue("threads", 4); h.maximize(h.addIntegral(0, 3))
assert h.getObjectiveValue() == 3
polykern.frank_tardos([10**31, 3**51, 7**31], 4)
h.maximize(h.addIntegral(0, 5))
assert h.getObjectiveValue() == 5
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("row", "least"),
    [
        (lambda x, p: x >= 1 / p, 3),
        (lambda x, p: x >= p**-2, 9),
        (lambda x, p: p**3 * x >= 1, 27),
        (lambda x, p: p * x + p * 2 >= 2 - p, 3),
    ],
)
def test_arithmetic_on_a_param_is_done_on_what_was_meant(row, least):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.x, m.p = pyo.Var(within=pyo.Integers, bounds=(0, 100)), pyo.Param(initialize=1 / 3, mutable=True)
    m.c, m.o = pyo.Constraint(expr=row(m.x, m.p)), pyo.Objective(expr=m.x)
    assert polykern.solve(m).value == least
    for clone in (pickle.loads(pickle.dumps(polykern.compress(m))), polykern.compress(m).clone()):
        assert polykern.solve(clone).value == least
        with pytest.raises(ValueError, match="old value"):
            clone.p = 4


def test_sums_and_products_of_floats_mean_what_was_meant():
    x = QQ["x"].gen()
    for row, most in [
        (0.1 * x <= 1000.4 - 1000.1, 3),
        (-0.01 * x >= 123456.78 - 123456.82, 4),
        (functools.reduce(operator.add, [0.1] * 1000) * x >= 100 * x, 100),
        ((2**0.5 * x) ** 2 <= 18, 3),
        (x <= 3 - 1e-12, 2),
        (0.5 * x + Decimal("0.50000000000000000001") * x <= 3, 2),
    ]:
        p = Program(x.parent(), bounds=(0, 100))
        p.add_constraint(row)
        p.maximize(x)
        s = p.solve(certificate=True)
        assert s.value == polykern.check(p, s.certificate).value == most


def test_arrays_come_back_with_their_rounded_fractions():
    assert polykern.to_milp(polykern.from_milp([1 / 3], bounds=(0, 2 / 3)))["c"].tolist() == [1 / 3]


def test_an_equation_that_numpy_has_turned_into_false_is_refused():
    p = Program(ring := QQ["x,y"], bounds=(0, 3))
    with pytest.raises(ValueError, match="one by one"):
        p.add_constraint((np.array(ring.gens()) == 1)[0])


def test_a_number_of_sympy_on_the_left_of_an_equation():
    p, (x, y) = Program(ring := QQ["x,y"], bounds=(0, 9)), ring.gens()
    p.add_constraint(sympy.Integer(4) == x)
    p.add_constraint(sympy.Rational(1, 2) == y / 6)
    assert p.feasible_points() == [{"x": 4, "y": 3}] and sympy.Integer(4) == ring(4)
