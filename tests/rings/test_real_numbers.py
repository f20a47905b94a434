"""``RR``, ``CC`` and longer reals against mpmath, and decimals on their way into a program."""

import operator
import pickle
import random
from fractions import Fraction

import mpmath
import numpy
import pytest

from polykern import CC, QQ, RDF, RR, Frac, PolykernError, RealField, matrix, preparse
from polykern.scripts.running import predefined
from polykern.scripts.runtime import sage_arithmetic


def as_fraction(number):
    return Fraction(*mpmath.libmp.to_rational(number._mpf_))


@pytest.mark.parametrize("bits", [20, 53, 130])
def test_arithmetic_rounds_to_nearest_at_any_size(bits):
    field, rng = RealField(bits), random.Random(bits)
    with mpmath.workprec(bits):
        for _ in range(40):
            p, q = (mpmath.ldexp(rng.getrandbits(bits) | 1, rng.choice([-900, -bits, 900])) for _ in "pq")
            a, b = field(as_fraction(p)), field(as_fraction(q))
            for operation in (operator.add, operator.sub, operator.mul, operator.truediv):
                found = operation(a, b)
                assert found.parent() is field and found.exact_rational() == as_fraction(operation(p, q))
            assert a.sqrt().exact_rational() == as_fraction(mpmath.sqrt(p))
            assert a.log().exact_rational() == as_fraction(mpmath.log(p))
            assert pickle.loads(pickle.dumps(a)) == a and (a < b) == (p < q)


def test_the_field_of_fewer_bits_wins():
    assert (RealField(90)(1) + RR(1)).parent() is RR and (RR(1) + RDF(1)).parent() is RDF
    assert (RR(-4).sqrt(), (RR(2) * CC(0, 1)).parent(), RR(1) / 4) == (2j, CC, 0.25)


@pytest.mark.parametrize("field", [RR, CC])
def test_roots_and_factors(field):
    rng = random.Random(0)
    values = [complex(rng.random(), rng.random()) if field is CC else rng.random() for _ in range(8)]
    f = field["t"](values)
    assert all(abs(numpy.roots(values[::-1]) - complex(z)).min() < 1e-9 for z, _ in f.roots(CC))
    g = f.parent()(values[:3])
    assert len(f.roots(CC)) == 7 and (f * g).gcd(g * g) == g.monic() and not f * g % g and f * g / f == g
    assert numpy.allclose(f.factor().expand().list(), values) and f.monic().lc() == 1
    assert (f - f.lc() * f.lm()).degree() == 6 and f.parent()(f.list()) == f


def test_a_matrix():
    A = matrix(RR, [[0.1, 0.2], [0.3, 0.6]])
    assert A.rank() == 1 and A.change_ring(QQ)[0, 0] == Fraction(1, 10)
    for value, (v,), _ in (A + 1).T.eigenvectors_right():
        assert numpy.allclose(list((A + 1).T * v), list(value * v))


@pytest.mark.parametrize(
    "start", ["R.<x,y> = QQ[]; p = Program(R)", "p = Program(); v = p.new_variable(); x, y = v[0], v[1]"]
)
def test_a_script_gives_a_program_its_decimals_exactly(start):
    names = predefined()
    rows = "0.1*x + 0.2*x + (10^30 + 1)*y <= 0.3", "-1.00000000000000000000001*x + y/7 == 0.7"
    with sage_arithmetic():
        exec(preparse("; ".join([start, *(f"p.add_constraint({row})" for row in rows)])), names)
    first, second = names["p"].constraints()
    assert (first.polynomial.coefficients(), first.max) == ([Fraction(3, 10), 10**30 + 1], Fraction(3, 10))
    assert second.polynomial.coefficients() == [-1 - Fraction(1, 10**23), Fraction(1, 7)]


@pytest.mark.parametrize("row", ["0 < x < 3", "x <= y and y <= 2", "operator.lt(x, 3)"])
def test_sorting_in_a_script_loses_no_constraint(row):
    with sage_arithmetic(), pytest.raises((TypeError, ValueError), match="constraint"):
        exec(preparse(f"R.<x,y> = QQ[]; Program(R).add_constraint({row})"), predefined())


def test_a_comparison_is_made_in_the_field_of_fewer_bits():
    thirds = [RealField(bits)(1) / 3 for bits in (20, 53, 100)]
    assert all(a == b and not a < b for a in thirds for b in thirds)
    assert RR(10**30) == 10**30 == RR(10**30) and thirds[0] > RR(0).log()
    assert sorted([CC(2, 1), CC(1, 2), 1, RR(3)]) == [1, 1 + 2j, 2 + 1j, 3]


def test_a_long_real_is_no_fraction_to_the_operators():
    root = RealField(100)(2).sqrt()
    assert root % 1 == root - 1 and (root % 1).parent() is root.parent() and ~root == 1 / root
    assert QQ(2) ** root == RealField(100)(2) ** root
    assert (root.parent()["t"].gen() ** 2 - 2).real_roots()[1].exact_rational() == root.exact_rational()
    for overflow in (lambda: CC(1e200) * CC(1e200), lambda: CC(1, 1) ** 5000):
        with pytest.raises(PolykernError, match="range of a double"):
            overflow()


@pytest.mark.parametrize("number", [RR(2).sqrt(), CC(0.1, 0.7)])
def test_no_rounded_step_spoils_an_identity(number):
    R = number.parent()["t"]
    t = R.gen()
    f, g = t**3 + number, number * t + 1
    quotient, remainder = f.pseudo_quo_rem(g)
    assert f * R(number) ** 3 == quotient * g + remainder and R(number).inverse_of_unit() * number == 1
    assert pickle.loads(pickle.dumps(f / g)) == f / g and hash(R(number)) == hash(number)
    assert Frac(R)("1/t") == 1 / t and (t**2)(1j) == -1


def test_latex():
    assert (CC(1, 2e-9) * CC["t"].gen())._latex_() == r"\left(1.0 + 2 \times 10^{-9}i\right) t"
