from fractions import Fraction

import pytest

from polykern import SolverError
from polykern.core import worker
from polykern.core.clock import Clock
from polykern.core.model import Domain, Model, Row
from polykern.presolve.numerics import cpsat_obstacle, doubles_obstacle, tolerance_obstacle
from polykern.solving.method import Budget
from polykern.solving.methods import cpsat

X, Y = (("x", 1),), (("y", 1),)
HALF = 2**61


def model(terms, high=1, low=0, side=1):
    return Model(dict.fromkeys("xy", Domain(low, high)), [Row("c", terms, None, side)])


@pytest.mark.parametrize(
    "given",
    [
        model({X: HALF, Y: HALF - 1}),
        model({X: HALF, Y: HALF}),
        model({X: -HALF, Y: -HALF}),
        model({X: 2 * HALF - 1, Y: 1 - 2 * HALF}),
        model({X: 2**31}, high=2**31 - 1),
        model({X: 2**31}, high=2**31),
        model({X: 1}, high=2 * HALF),
        model({X: 1}, high=HALF - 1, low=-HALF),
        model({X: 1}, high=HALF, low=-HALF),
    ],
)
def test_cpsat_takes_just_what_fits(given):
    try:
        taken = bool(worker.call("CP-SAT", cpsat.minimize, given, Budget(), clock=Clock(), listen=id))
    except SolverError:
        taken = False
    assert (cpsat_obstacle(given) is None) == taken


def test_each_kind_of_number_counts():
    assert not tolerance_obstacle(model({X: Fraction(1, 3), Y: 2**18}))
    assert tolerance_obstacle(model({X: Fraction(1, 5), Y: 2**18}))
    assert tolerance_obstacle(model({X: 1}, side=2**20))
    assert doubles_obstacle(model({X: 2**52, Y: 2**52}))
    assert doubles_obstacle(model({(("x", 9),): 1}, high=100))
    assert doubles_obstacle(Model({"x": Domain(0, Fraction(1, 3), False)}))
    assert cpsat_obstacle(Model({"x": Domain(0, 1, False)}))
