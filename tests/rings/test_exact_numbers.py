"""Numbers that come out divide exactly, and otherwise behave as ``int`` and ``Fraction`` do."""

import copy
import json
import math
import operator
import pickle
from fractions import Fraction

import flint
import numpy
import pytest
import sympy

from polykern import QQ, ZZ, matrix, vector
from polykern.core.exact import exact

R, (x, y) = QQ["x,y"].objgens()
t = QQ["t"].gen()
f = x + y


@pytest.mark.parametrize(
    "one",
    [
        QQ(1),
        ZZ("1"),
        QQ.one(),
        f(1, 0),
        f(y=1, x=0),
        f.lc(),
        f[1, 0],
        f.coefficients()[0],
        f.dict()[0, 1],
        next(iter(f))[0],
        f.monomial_coefficient(x),
        (f + 1).constant_coefficient(),
        f.content(),
        f.denominator(),
        f.degree(),
        f.degree(x),
        f.degrees()[0],
        f.factor().unit(),
        (f <= 1).max,
        (t - 1).roots()[0][0],
        (t - 1).real_root_intervals()[0][0][0],
        t.list()[1],
        t.coefficient(1),
        R.ideal(x - 1, y).variety()[0][x],
        R.ideal(x).dimension(),
        matrix([[1]]).det(),
        matrix([[1]])[0, 0],
        vector([1]) * vector([1]),
    ],
)
def test_what_comes_out_divides_exactly(one):
    assert isinstance(one, int) and one / 3 == Fraction(1, 3) and 1 / (2 * one + 1) * x == x / 3


def test_quotients_of_results():
    assert QQ(1) / 3 * x == x / 3 and f(1, 0) / f(1, 2) == f.lc() / (3 * f).lc() == Fraction(1, 3)
    assert (3 * x + y).map_coefficients(lambda c: c / 7) == (3 * x + y) / 7


VALUES = [-7, 2, 10**30 + 1, Fraction(-7, 3), Fraction(5, 2)]


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "floordiv", "mod"])
def test_arithmetic_keeps_the_value_and_the_exactness(name):
    operation = getattr(operator, name)
    for a in VALUES:
        for b in VALUES:
            expected = operation(Fraction(a), Fraction(b))
            results = [operation(exact(a), exact(b))]
            results += [operation(exact(a), b)] if isinstance(b, int) else []
            results += [operation(a, exact(b))] if isinstance(a, int) else []
            assert all(result == expected and result / 7 == Fraction(expected, 7) for result in results)


def test_other_operations_keep_the_exactness():
    n, q = exact(7), exact(Fraction(7, 2))
    results = [
        -n,
        abs(n),
        n**2,
        2**n,
        n << 1,
        n & 3,
        round(q),
        math.floor(q),
        *divmod(n, 2),
        sum([n, n]),
        q // 1,
    ]
    assert all(isinstance(result / 11, Fraction) for result in results)
    assert n**-2 == Fraction(1, 49) and pow(n, -1, 11) == 8 and n / 2.0 == 3.5 and [0] * exact(2) == [0, 0]
    assert isinstance(exact(6) / 3, int) and f"{n / 3:.3f} {q}" == "2.333 7/2"
    assert n / numpy.int64(3) == Fraction(7, 3)
    assert f"{n / 3:.25f}|{n / 3:.1e}" == "2." + "3" * 25 + "|2.3e+00"
    with pytest.raises(ZeroDivisionError):
        n / 0


@pytest.mark.parametrize("plain", VALUES)
def test_they_pass_for_the_plain_ones(plain):
    number = exact(plain)
    assert (repr(number), str(number), hash(number)) == (repr(plain), str(plain), hash(plain))
    for same in (pickle.loads(pickle.dumps(number)), copy.deepcopy(number)):
        assert same == plain and type(same) is type(number)
    assert numpy.array([number]).dtype == numpy.array([plain]).dtype
    assert list(number * numpy.array([1, 2], object)) == [plain, 2 * plain]
    assert (
        sympy.sympify(number) == sympy.Rational(number) == sympy.Rational(plain.numerator, plain.denominator)
    )
    assert float(sympy.sympify(number) / 3) == float(Fraction(plain, 3)) and float(number) == float(plain)
    if isinstance(plain, int):
        assert json.dumps({number: [number]}) == json.dumps({plain: [plain]})
        assert (
            flint.fmpq(number, 3) == flint.fmpz(number) / flint.fmpq(3)
            and flint.fmpz_mat([[number]]).det() == plain
        )
