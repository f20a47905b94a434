import operator
import pickle
import random
from fractions import Fraction

import pytest
import sympy

from polykern import GF, QQ, ZZ, PolykernError, Polynomial, Program

R, (x, y) = QQ["x,y"].objgens()


@pytest.mark.parametrize("base", [QQ, ZZ, GF(10007)])
def test_arithmetic_commutes_with_evaluation(base):
    ring, rng = base["x,y"], random.Random(1)
    field = ring.fraction_field()
    for _ in range(4):
        a, b, c, d = (ring.random_element(2, 3, seed=rng) for _ in range(4))
        r, s, point = a * c / (b * c), field(c, d), (101, -37)
        assert r.numerator().gcd(r.denominator()) == 1 and r.parent() == field
        for operation in (operator.add, operator.sub, operator.mul, operator.truediv):
            for left, right in ((r, s), (r, a), (a, r)):
                assert operation(left, right)(point) == operation(left(point), right(point))
            assert operation(r, Fraction(2, 3))(point) == operation(r(point), Fraction(2, 3))
        assert (
            r**-2 * a**2 == b**2
            and r.subs(x=s)(point) == r(s(point), point[1])
            and a(r, s)(point) == a(r(point), s(point))
        )
        assert field(str(r)) == r == pickle.loads(pickle.dumps(r)) == field(r.to_sympy())
        assert r.derivative("x") == field(sympy.diff(r.to_sympy(), "x"))


def test_equal_values_have_one_hash():
    a, b = ZZ["y,x"]("x"), ZZ["y,x"]("y")
    assert len({x / (2 * x + 4 * y), a / (2 * a + 4 * b), 1 / (2 + 4 * y / x)}) == 1
    assert len({x / y * y, x, R(x / y * y)}) == 1 and isinstance((x * y) / y, Polynomial)


def test_text():
    a = ZZ["a"].gen()
    assert (
        str([x**-2, (x + 1) / (x * y), -x / (2 * y + 2), 1 / (-2 * a)])
        == "[1/x^2, (x + 1)/(x*y), -x/(2*y + 2), 1/(-2*a)]"
    )
    assert (x / y)._repr_latex_() == r"$\frac{x}{y}$"


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: (1 / x)(0, 1), "is zero there"),
        (lambda: (1 / x).subs(x=0), "zero"),
        (lambda: 1 / (x / y - x / y), "zero"),
        (lambda: Program(R).minimize(x / y), "no polynomial"),
        (lambda: x / y <= 1, "multiply"),
        (lambda: x >= 1 / y, "multiply"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()
