import pickle
import random
from fractions import Fraction

import pytest
import sympy

from polykern import GF, QQ, ZZ, OutOfReachError, PolykernError, Program
from tests import oracles

R = QQ["x,y"]
x, y = R.gens()


def test_a_program_reads_back_as_it_was_built():
    program = Program(R, bounds={x: (0, "21/2"), "y": (None, 3)})
    program.add_constraint(x * y / 3 + 7 <= 10**31, name="budget")
    program.add_constraint(x - y, min=-1, max=4)
    program.maximize(x + Fraction(1, 2))
    assert program.bounds() == {"x": (0, 10), "y": (None, 3)}
    assert [(c.name, c.polynomial, c.min, c.max) for c in program.constraints()] == [
        ("budget", x * y / 3, None, 10**31 - 7),
        ("c2", x - y, -1, 4),
    ]
    assert program.objective_value({x: 2, "y": 0}) == Fraction(5, 2)
    assert program.bits() == (3 * (10**31 - 7)).bit_length()
    assert str(pickle.loads(pickle.dumps(program))) == str(program.copy()) == str(program)


@pytest.mark.parametrize(
    ("constraint", "feasible"),
    [
        (x / 2 < 1, [0, 1]),
        (x / 3 > Fraction(1, 2), [2, 3]),
        (x**2 == 4, [2]),
        (sympy.Symbol("x") ** 2 < 4, [0, 1]),
        (x == x, [0, 1, 2, 3]),
        (x - x >= 1, []),
    ],
    ids=range(6),
)
def test_each_kind_of_constraint(constraint, feasible):
    program = Program(R, bounds=(0, 3))
    program.add_constraint(constraint)
    assert [k for k in range(-1, 5) if program.is_feasible({x: k, y: 0})] == feasible
    assert not program.is_feasible({x: Fraction(1, 2), y: 0})


def test_families_grow_on_first_use():
    program = Program()
    take, load = program.new_variable(binary=True, name="take"), program.new_variable(min=0, name="load")
    program.add_constraint(take["tent"] + load[1, 2] <= 1)
    assert list(program.bounds().values()) == [(0, 1), (0, None)]
    assert program.is_integer(take["tent"]) and not program.is_integer(load[1, 2])


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda p: p.add_constraint(x != y), "!="),
        (lambda p: p.add_constraint(x), "side"),
        (lambda p: p.add_constraint(x <= 1, max=2), "not both"),
        (lambda p: p.add_constraint(y < 1), "continuous"),
        (lambda p: p.add_constraint(0 <= x <= 3), "truth value"),
        (lambda p: p.minimize(ZZ["z"].gens()[0]), "no variable z"),
        (lambda p: p.is_feasible({x: 1}), "y"),
        (lambda p: Program(R, bounds={x: (3, 1)}), "no integer value"),
        (lambda p: p.new_variable(binary=True, real=True), "only one"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(build, cause):
    program = Program(R, bounds=(0, 3), real=[y])
    before = str(program)
    with pytest.raises(PolykernError, match=cause):
        build(program)
    assert str(program) == before


def test_what_sage_scripts_use(capsys):
    p = Program()
    w = p.new_variable(indices=["a", "b"], name="w")
    assert list(p.bounds()) == ["w[a]", "w[b]"]
    with pytest.raises(IndexError, match="'c' is not among the indices"):
        w["c"]
    grown = p.new_variable(name="g")
    p.set_binary(w)
    p.set_min(grown, "1/2")
    p.set_integer(grown)
    p.set_max(grown[0], 4)
    p.set_max(p[7], 2.5)
    p.set_real(w["b"])
    assert p[7] == p[7] and not p.is_integer(w["b"]) and p.is_integer(grown[1])
    assert list(p.bounds().values()) == [(0, 1), (0, 1), (1, 4), (None, 2.5), (1, None)]
    p.add_constraint(p[7] <= 1, name="low")
    p.add_constraint(grown[0] + w["a"] < 4)
    p.maximize(p[7] + grown[0])
    assert p.solve().value == 4
    for copied in (p.copy(), pickle.loads(pickle.dumps(p))):
        copied.remove_constraint("low")
        assert copied.solve().value == 5.5 and str(copied[7]) == str(p[7])
        with pytest.raises(PolykernError, match="must stay an integer"):
            copied.set_real(grown[0])
    with pytest.raises(PolykernError, match="no integer value"):
        p.set_min(grown, 5)
    assert p.bounds()["g[1]"] == (1, None)
    p.remove_constraint(1)
    with pytest.raises(PolykernError, match="no constraint 1"):
        p.remove_constraint(1)
    p.show()
    assert capsys.readouterr().out == f"{p}\n"


@pytest.mark.parametrize("kind", oracles.KINDS)
def test_the_feasible_points_are_those_of_enumeration(kind):
    for seed in oracles.seeds(10):
        program, candidates = oracles.random_program(random.Random(seed), kind, 150)
        assert program.feasible_points() == oracles.meaning(program, candidates)[0], seed


def test_points_that_cannot_be_listed_name_the_variable():
    with pytest.raises(OutOfReachError, match="y has no bound"):
        Program(QQ["x,y"], bounds={"x": 1}).feasible_points()


def test_numbers_from_a_program_divide_exactly():
    p = Program(QQ["x,y"], bounds=(1, 3))
    p.maximize("x - y + 1")
    s = p.solve()
    thirds = [s["y"] / s["x"], 1 / s.value, 1 / s.bound, 1 / p.objective_value(s), 1 / p.bounds()["x"][1]]
    assert thirds == [Fraction(1, 3)] * 5


def test_a_finite_field_is_refused_by_name():
    for build in (lambda: Program(GF(7)["x"]), lambda: Program(QQ["x"]).minimize(GF(7)["x"].gen())):
        with pytest.raises(PolykernError, match=r"finite field GF\(7\)"):
            build()
