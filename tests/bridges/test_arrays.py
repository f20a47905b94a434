import itertools
import random
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from polykern.bridges.arrays import from_milp, to_milp
from polykern.core.errors import PolykernError
from polykern.programs.program import Program
from polykern.rings import QQ, PolynomialRing

A = [[1, 2, 0], [0, -1, 3], [4, 0, 5]]
LOW, HIGH = [-np.inf, 1, 2], [7, np.inf, 2]


def rows(program):
    return [(row.terms, row.low, row.high) for row in program._model.rows]


def linear(*values):
    return {((f"x{place}", 1),): value for place, value in enumerate(values) if value}


def test_defaults_are_scipys():
    program = from_milp([1, 2])
    assert program.bounds() == {"x0": (0, None), "x1": (0, None)}
    assert program.is_feasible({"x0": Fraction(1, 2), "x1": 0})
    assert from_milp(3, bounds=Bounds()).bounds() == {"x0": (None, None)}
    assert from_milp(3, bounds=(-2,)).bounds() == {"x0": (-2, None)}


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint(A, LOW, HIGH),
        (A, LOW, HIGH),
        [(A, LOW, HIGH)],
        (np.array(A), np.array(LOW), np.array(HIGH)),
        (np.array(A, dtype=object), [None, 1, 2], [7, Decimal("Infinity"), 2]),
        list(zip(A, LOW, HIGH)),
        [LinearConstraint(*row) for row in zip(A, LOW, HIGH)],
        [LinearConstraint(A[:2], LOW[:2], HIGH[:2]), (A[2], 2, 2, True)],
        *(
            (kind(np.array(A)), LOW, HIGH)
            for kind in (sparse.csr_array, sparse.csc_matrix, sparse.dok_array, sparse.lil_array)
        ),
        LinearConstraint(sparse.coo_array(np.array(A)), LOW, HIGH),
    ],
)
def test_every_way_to_give_constraints(constraints):
    assert rows(from_milp([0, 0, 0], constraints=constraints)) == [
        (linear(1, 2, 0), None, 7),
        (linear(0, -1, 3), 1, None),
        (linear(4, 0, 5), 2, 2),
    ]


def test_three_constraints_on_one_variable_are_not_one():
    assert rows(from_milp([1], constraints=[(1, 0, 5), (2, 0, 6), (3, 0, 7)])) == [
        (linear(value), 0, value + 4) for value in (1, 2, 3)
    ]


def test_numbers_stay_exact():
    big = 2**63 + 1
    program = from_milp(
        [big, 0.1, -1],
        bounds=([0, "1/3", 0], [big, np.inf, 1]),
        constraints=([[big, 0.5, Fraction(1, 7)]], -np.inf, 10**5000),
    )
    assert program._model.objective == linear(big, Fraction(1, 10), -1)
    assert program.bounds() == {"x0": (0, big), "x1": (Fraction(1, 3), None), "x2": (0, 1)}
    assert rows(program) == [(linear(big, Fraction(1, 2), Fraction(1, 7)), None, 10**5000)]
    assert from_milp(np.array([2**62 + 1]))._model.objective == linear(2**62 + 1)


def test_repeated_sparse_entries_add_up_without_overflow():
    matrix = sparse.coo_array((np.array([2**62, 2**62]), ([0, 0], [0, 0])), shape=(1, 1))
    assert rows(from_milp([1], constraints=(matrix, 0, 1))) == [(linear(2**63), 0, 1)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"c": []}, "at least one"),
        ({"c": [[1, 2]]}, "one dimension"),
        ({"c": [1, np.nan]}, r"c\[1\].*finite"),
        ({"c": [1, 1j]}, r"c\[1\].*complex"),
        ({"c": sparse.csr_array(np.ones((1, 2)))}, "dense"),
        ({"integrality": -1}, r"integrality\[0\]"),
        ({"integrality": [1, 7]}, r"integrality\[1\]"),
        ({"integrality": [1, 1, 1]}, "integrality must be one number or 2"),
        ({"bounds": 5}, "bounds must be"),
        ({"bounds": (np.inf, np.inf)}, r"bounds.lb\[0\]"),
        ({"bounds": (2, 1)}, "x0 has no value"),
        ({"constraints": 5}, "constraints must be"),
        ({"c": [1], "constraints": np.array([[1], [2], [3]])}, "bare matrix"),
        ({"c": np.ma.array([1, 2], mask=[0, 1])}, "masked"),
        ({"constraints": ([[1, 2], [3]], 0, 1)}, "rectangular"),
        ({"constraints": ([[1, 2, 3]], 0, 1)}, "3 columns"),
        ({"constraints": ([[1, None]], 0, 1)}, r"A\[0, 1\]"),
        ({"constraints": (np.array([[1, np.inf]]), 0, 1)}, r"A\[0, 1\]"),
        ({"constraints": [([1, 2], 0, 1), ([1, 2], [0, 0], 1)]}, r"constraints\[1\].lb"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(PolykernError, match=message):
        from_milp(**{"c": [1, 2], **arguments})


@pytest.mark.parametrize("seed", range(12))
def test_milp_and_enumeration_agree_there_and_back(seed):
    rng = random.Random(seed)
    c, *matrix = ([rng.randint(-9, 9) for _ in range(3)] for _ in range(3))
    program = from_milp(c, integrality=True, bounds=(-2, 2), constraints=(matrix, [-4, -np.inf], [6, 3.5]))
    feasible = []
    for x in itertools.product(range(-3, 4), repeat=3):
        first, second = np.array(matrix) @ x
        expected = max(map(abs, x)) <= 2 and -4 <= first <= 6 and second <= 3
        assert program.is_feasible(dict(zip(program.bounds(), x))) == expected
        feasible += [x] * bool(expected)
    assert round(milp(**to_milp(program)).fun) == min(np.dot(c, x) for x in feasible)
    assert from_milp(**to_milp(program))._model == program._model


@pytest.mark.parametrize("kind", [2, 3])
@pytest.mark.parametrize("ends", [(2, 5), (1.5, 4.5), (-5, -2), (-1, 3), (0, 4), (3, np.inf), (4, 2)])
def test_semi_variables_there_and_back(kind, ends):
    program = from_milp([1], integrality=kind, bounds=ends)
    back = to_milp(program)
    assert back["constraints"][0].shape == (0, 1)
    for value in (Fraction(n, 2) for n in range(-14, 15)):
        expected = value == 0 or (ends[0] <= value <= ends[1] and (kind == 2 or value.denominator == 1))
        assert program.is_feasible({"x0": value}) == expected
        assert from_milp(**back).is_feasible({"x0": value}) == expected


def test_a_gap_that_the_bounds_touch_is_a_bound_and_another_is_refused():
    ring = PolynomialRing(QQ, "x")
    for ends, expected in [((1, 9), [4, 9]), ((-3, 2), [-3, 0]), ((-3, 9), None)]:
        program = Program(ring, bounds=ends)
        program.add_constraint("x^2 - 4*x", min=0, name="gap")
        if expected is None:
            with pytest.raises(PolykernError, match="row gap has degree 2"):
                to_milp(program)
        else:
            arguments = to_milp(program)
            assert np.ravel(arguments["bounds"]).tolist() == expected
            assert arguments["integrality"].tolist() == [1]


def test_maximising_fractions_and_no_rows():
    ring = PolynomialRing(QQ, "x,y")
    x, y = ring.gens()
    program = Program(ring, bounds=4)
    program.maximize(x + 2 * y)
    assert milp(**to_milp(program)).x.tolist() == [4, 4]
    program.add_constraint(x / 3 + y <= 1)
    arguments = to_milp(program)
    assert arguments["constraints"][0].toarray().tolist() == [[1, 3]]
    assert round(milp(**arguments).fun) == -3


def test_what_milp_cannot_hold_is_refused():
    ring = PolynomialRing(QQ, "x,y")
    x, y = ring.gens()
    for objective, row, message in [
        (x * y, x, "objective has degree 2"),
        (x, x * y, "row r has degree 2"),
        (x + 1, x, "constant 1"),
        (x / 3, x, "1/3"),
        (x, (2**53 + 1) * x + y, "row r holds 9007199254740993"),
        (x, 10**400 * x + y, "compress"),
        (x / 10**400, x, "objective holds"),
    ]:
        program = Program(ring, bounds=1)
        program.minimize(objective)
        program.add_constraint(row <= 1, name="r")
        with pytest.raises(PolykernError, match=message):
            to_milp(program)
    with pytest.raises(PolykernError, match="bound of x"):
        to_milp(Program(ring, bounds=10**20))
    with pytest.raises(TypeError, match="Program"):
        to_milp([1])


def test_scipy_is_not_needed(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.sparse", None)
    assert to_milp(from_milp([0, 0, 0], constraints=(A, LOW, HIGH)))["constraints"][0].tolist() == A
