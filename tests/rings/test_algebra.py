import math
from fractions import Fraction

import pytest

from polykern import QQ, ZZ, PolykernError
from tests.rings.oracle import SYMBOLS, dictionaries, each_ring, ours, same, theirs

Y, X, Z = SYMBOLS
R, (x, y) = QQ["x,y"].objgens()


@each_ring
def test_evaluation(ring):
    point = [Fraction(-2, 3), 10**20, 0.5] + [7] * (ring.ngens() - 3)
    for (a,) in dictionaries(ring, 1):
        expected = sum(
            value * math.prod(Fraction(p) ** n for p, n in zip(point, key)) for key, value in a.items()
        )
        for f in (ours(ring, a), ours(ring, a) * 1):
            values = [f(*point), f(point), f(dict(zip(ring.gens(), point))), f(y="-2/3", x=10**20, z=0.5)]
            assert values == [expected] * 4 and all(isinstance(value, int | Fraction) for value in values)


@each_ring
def test_substitution_is_simultaneous(ring):
    for a, b in dictionaries(ring, 2, cases=8):
        f, expression = ours(ring, a), theirs(a).as_expr()
        expected = expression.subs({X: theirs(b).as_expr(), Y: X}, simultaneous=True)
        assert same(f.subs({ring("x"): ours(ring, b), "y": ring("x")}), expected)
        assert same(f.subs(z=-3), expression.subs(Z, -3))


@each_ring
def test_calculus(ring):
    for (a,) in dictionaries(ring, 1, degree=4):
        f, poly = ours(ring, a), theirs(a)
        assert same(f.derivative("x", 2, "z"), poly.diff(X, X, Z)) and same(
            f.integral("y"), poly.integrate(Y)
        )
        assert all(same(slope, poly.diff(symbol)) for slope, symbol in zip(f.gradient(), SYMBOLS))
        assert f.derivative("x", 0) == f and not f.derivative("x", 10**30)


def test_evaluating_at_polynomials_of_another_ring():
    t = QQ["t"].gen()
    assert (x * y + 1)(t, t + 1).parent() is QQ["t"] and (x * y + 1)(t, 2) == 2 * t + 1
    assert ZZ["x,y"]("2*x*y").subs(x="1/4") == y / 2


def test_homogenize():
    f = x**2 + y + 3
    assert str(f.homogenize()) == "x^2 + y*h + 3*h^2" and f.homogenize().parent() is QQ["x,y,h"]
    assert f.homogenize(y) == f.homogenize(1) == x**2 + 4 * y**2 and (x * y).homogenize().parent() is R


def test_maps_of_coefficients():
    f = ZZ["x,y"]("6*x + 5*y")
    assert f.map_coefficients(lambda n: n % 3) == 2 * y and f.change_ring(QQ).parent() is R
    assert f.map_coefficients(lambda n: Fraction(n, 2)).parent() is R


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: x(1), "expected 2 values"),
        (lambda: x.subs(t=1), "no variable t"),
        (lambda: x.subs({x * y: 1}), "not a variable"),
        (lambda: x.subs(3), "takes a dict"),
        (lambda: x.derivative(), "name the variable"),
        (lambda: (x / 2).change_ring(ZZ), "1/2 is not in ZZ"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()
