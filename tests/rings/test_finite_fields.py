"""Polynomials over GF(p), against integer polynomials reduced afterwards and against SymPy."""

import math
import pickle
import random
from fractions import Fraction

import pytest
import sympy
from sympy.polys.galoistools import gf_factor, gf_gcd

import polykern
from polykern import GF, QQ, ZZ, PolykernError, PolynomialRing

PRIMES = [2, 7, 2**64 - 59, 2**89 - 1]
R, (x, y) = GF(7)["x,y"].objgens()


@pytest.mark.parametrize("count", [3, 70])
@pytest.mark.parametrize("prime", PRIMES)
def test_reduction_commutes_with_each_operation(prime, count):
    ring, rng = PolynomialRing(GF(prime), count, "v"), random.Random(prime)
    point = [rng.randint(-9, 9) for _ in range(count)]
    operations = [
        lambda f, g: f + g - 3,
        lambda f, g: -f * g * 5,
        lambda f, g: f**7 + g.lt() ** 9,
        lambda f, g: sum([f, g] * 20),
        lambda f, g: f.derivative("v0") + g.gradient()[1],
        lambda f, g: f.subs(v0=g, v1=-2) + g.subs(v2=10**30),
        lambda f, g: f.parent()(f(point)),
        lambda f, g: f.parent()(str(f)) + f.parent()(f.to_flint()) + f.parent()(g.to_sympy()),
    ]
    for _ in range(3):
        f, g = (ring.change_ring(ZZ)(ZZ["v0,v1,v2"].random_element(3, seed=rng)) for _ in range(2))
        f, g = ring(f).change_ring(ZZ), ring(g).change_ring(ZZ)
        for operation in operations:
            expected = {key: value % prime for key, value in operation(f, g).dict().items() if value % prime}
            result = operation(ring(f), ring(g))
            assert {key: int(value) for key, value in result.dict().items()} == expected
            assert result.parent() is ring and pickle.loads(pickle.dumps(result)) == result
        if ring(g):
            q, r = ring(f * f).quo_rem(g)
            assert q * g + r == ring(f * f) and ring(f * g) / g == ring(f)


@pytest.mark.parametrize("prime", PRIMES)
def test_factors_and_roots_in_one_variable(prime):
    ring, rng = GF(prime)["t"], random.Random(prime)
    for _ in range(3):
        g, h = ring.random_element(3, seed=rng), ring.random_element(1, seed=rng)
        f = g * h ** min(prime, 7)
        dense = [[sympy.ZZ(int(value)) for value in each.list()[::-1]] for each in (f, g * g)]
        assert dict(f.factor()) == {
            ring(part[::-1]): n for part, n in gf_factor(dense[0], prime, sympy.ZZ)[1]
        }
        assert f.factor().expand() == f == f.squarefree_decomposition().expand()
        assert -h[0] / h[1] in dict(f.roots()) and all(f(root) == 0 for root, _ in f.roots())
        assert f.gcd(g * g) == ring(gf_gcd(*dense, prime, sympy.ZZ)[::-1])
        assert (f * f).is_square(root=True)[1] ** 2 == f * f and f.resultant(h) == 0


@pytest.mark.parametrize("prime", PRIMES[1:])
def test_factors_of_one_shape_in_two_variables(prime):
    ring = GF(prime)["x,y"]
    expected = {
        ring(text): count
        for text, count in [
            ("x + y - 1", 1),
            ("x + y - 2", 1),
            ("x*y - 2", 2),
            ("x*y - 3", 2),
            ("x^2 - y", 1),
        ]
    }
    factors = (3 * math.prod(f**count for f, count in expected.items())).factor()
    assert dict(factors) == expected and factors.unit() == 3


def test_residues():
    field = GF(7)
    for a in field:
        for b in range(1, 7):
            assert [int(a + b), int(b - a), int(a * b), int(a / b * b)] == [
                (int(a) + b) % 7,
                (b - int(a)) % 7,
                int(a) * b % 7,
                int(a),
            ]
    three = field(3)
    assert three**-1 == 5 == field("1/3") == ZZ(1) / three and three == 10 and three != GF(5)(3)
    assert (
        pickle.loads(pickle.dumps(three)).parent() is field
        and three not in QQ
        and Fraction(1, 7) not in field
    )
    assert (three * ZZ["x"].gen()).parent() is field["x"] and int(QQ["x"]("x^2/2")(three)) == 1
    assert (3 * x).lc() / (2 * x).lc() == 5 and R("x^7 - 1/2") == x**7 + 3 and (x == 3)(10, 0)
    assert ((x + 1) ** 7**5).number_of_terms() == 2 and (x**99_999)(10**9, 0) == 6
    assert x != QQ["x,y"].gen() and x not in QQ["x,y"] and not R(3).is_square()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: GF(12), "needs a prime"),
        (lambda: GF(1), "at least 2"),
        (lambda: x / 7, "zero"),
        (lambda: R(Fraction(1, 14)), "zero"),
        (lambda: 1 / GF(7)(0), "zero"),
        (lambda: (x**6).integral(x), "antiderivative"),
        (lambda: x + QQ["x,y"].gen(), "do not mix"),
        (lambda: x + GF(5)(1), "do not mix"),
        (lambda: GF(5)["x"](x), "do not mix"),
        (lambda: QQ["x"].sum([x]), "do not mix"),
        (lambda: QQ["x"].ideal(x), "do not mix"),
        (lambda: x(QQ["t"].gen(), 1), "do not mix"),
        (lambda: x <= 1, r"finite field GF\(7\)"),
        (lambda: x.compress(1), r"compression.*finite field GF\(7\)"),
        (lambda: x.is_equivalent(y, 1), r"finite field GF\(7\)"),
        (lambda: (x == 1).compress(1), r"compression.*finite field GF\(7\)"),
        (lambda: polykern.compress(x.to_flint(), 1), r"compression.*GF\(7\)"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()
