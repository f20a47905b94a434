"""The names that a script finds defined."""

import math
from fractions import Fraction

import pytest
import sympy

from polykern import QQ, ZZ, Cyclic, PolykernError, preparse
from polykern.scripts import number_theory, prelude
from polykern.scripts.running import predefined


def run(source):
    names = predefined()
    exec(preparse(source), names)
    return names


def test_number_theory_against_sympy():
    for n in map(ZZ, [*range(1, 130), 2**61 - 1, 3**40, 2**64 + 1]):
        factors = sympy.factorint(int(n))
        assert (n.is_prime(), n.is_prime_power()) == (sympy.isprime(int(n)), len(factors) == 1)
        assert (n.divisors(), n.prime_divisors()) == (sympy.divisors(int(n)), sorted(factors))
        assert (n.euler_phi(), n.next_prime()) == (sympy.totient(int(n)), sympy.nextprime(int(n)))
        assert n.is_squarefree() == all(count == 1 for count in factors.values())
        assert n.is_square() == all(count % 2 == 0 for count in factors.values())
        assert (n / 24).valuation(2) == factors.get(2, 0) - 3
        assert n.digits(7) == sympy.ntheory.digits(int(n), 7)[:0:-1]
        assert (-n).binomial(3) == sympy.binomial(-int(n), 3)
        for other in (-84, 0, 35):
            g, s, t = n.xgcd(other)
            assert g == math.gcd(n, other) == s * n + t * other
    assert number_theory.prime_range(10, 60) == list(sympy.primerange(10, 60))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("Integer('ff', 16), Integer('0x10')/3, Rational((1, 2))", (255, Fraction(16, 3), Fraction(1, 2))),
        ("isinstance(3, Integer), isinstance(1/2, Integer), isinstance(1/2, Rational)", (True, False, True)),
        ("crt([2, 3, 1], [4, 5, 3]), crt(1, 3, 4, 6), inverse_mod(3, 7)", (58, 9, 5)),
        (
            "crt([1, 3], [t := polygen(QQ), t - 1]), binomial(t, 2)",
            (QQ["x"]("2*x + 1"), QQ["x"]("(x^2 - x)/2")),
        ),
        ("floor(-7/2), ceil(7/2), sign(-1/2), factorial(5)/7", (-4, 4, -1, Fraction(120, 7))),
        ("srange(2), srange(1, 2, 1/2), srange(3, 1, -1)", ([0, 1], [1, Fraction(3, 2)], [3, 2])),
        ("flatten([1, [2, (3, [4])]]), flatten([[1, [2]]], max_level=1)", ([1, 2, 3, 4], [1, [2]])),
        ("numerator(4/6), denominator(1/x), parent(1/2), parent(2)", (2, QQ["x"].gen(), QQ, ZZ)),
        ("sorted(r^2 for r, _ in (x^3 + 2*x).roots()), (x^2 + 1).roots(ring=QQ), I^2", ([-2, -2, 0], [], -1)),
        (
            "list(12.factor()), 12.gcd(18), (1/2).lcm(3), (9/4).sqrt()",
            ([(2, 2), (3, 1)], 6, 3, Fraction(3, 2)),
        ),
        ("list(factor(len('four'))), factor(2*polygen(QQ) + 1).unit()", ([(2, 2)], 2)),
        ("(1/3).n(), N(sqrt(2)), str(N(2/3, digits=20))", (1 / 3, 2**0.5, "0.66666666666666666667")),
        ("GCD(4, 6), power_mod(3, -1, 7), loads(dumps(1/3)), mod(9, 7) + 6", (2, 5, Fraction(1, 3), 1)),
        ("latex([1/2, x^2])", r"\left[\frac{1}{2}, x^{2}\right]"),
        ("{random_prime(7, lbound=4) for _ in range(40)}", {5, 7}),
        ("sage_eval('a^2/3', locals={'a': 2})", Fraction(4, 3)),
        ("sage.rings.ideal.Cyclic(QQ['a,b']), sage.all.is_prime(7)", (Cyclic(QQ["a,b"]), True)),
    ],
)
def test_functions(expression, expected):
    assert run(f"result = {expression}")["result"] == expected


@pytest.mark.parametrize(
    "source",
    [
        "Integer(1/2)",
        "crt([1, 2], [4, 6])",
        "random_prime(10, lbound=8)",
        "sage.plot.plot3d(x)",
        "load('a.sobj')",
    ],
)
def test_refusals(source):
    with pytest.raises(PolykernError):
        run(source)


def test_variables_of_several_calls_meet():
    assert str(run("var('b a'); c = var('c'); f = expand((a + x)*(b + c))")["f"]) == "a*b + a*c + b*x + c*x"


def test_symbols_have_their_own_conventions():
    names = run("var('y'); f = (y*x^2 + 3).coefficients(x), GF(7)['x,y'].ideal(8*x + y).gens(), 1/2*x + y/3")
    assert str(names["f"]) == "([[3, 0], [y, 2]], [x + y], 1/2*x + 1/3*y)"


def test_imports_from_sage_leave_the_scripts_names():
    source = """
import sage.all
import sage.all as everything
from sage.rings.rational_field import QQ as field
show = x = 5
from sage.rings.ideal import *
kept = show
from sage.all import *
"""
    names = run(source)
    assert (names["field"], names["everything"].QQ, names["kept"], names["x"]) == (QQ, QQ, 5, 5)
    assert names["show"] is prelude.show


def test_load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.sage").write_text("a = n^3")
    (tmp_path / "b.py").write_text("b = n^3")
    names = run("n = 2; load('a.sage', 'b.py')")
    assert (names["a"], names["b"]) == (8, 1)
