"""Macaulay's resultant, interpolation, Hensel's lift and Chinese remainders, against their definitions."""

import itertools
import math
import random

import pytest
import sympy

from polykern import GF, QQ, ZZ, Frac, PolykernError, Zmod


@pytest.mark.parametrize("base", [ZZ, QQ, GF(3), Zmod(12)])
@pytest.mark.parametrize("degrees", [(3,), (2, 3), (1, 1, 1), (2, 1, 2), (2, 2, 2), (1, 2, 1, 2)])
def test_the_resultant_of_products_of_linear_forms_is_the_product_of_determinants(base, degrees):
    source, ring = random.Random(str(degrees)), base[[f"x{at}" for at in range(len(degrees))]]
    for values in ([-1, 0, 1], range(-5, 6)) * 3:
        rows = [[[source.choice(values) for _ in degrees] for _ in range(degree)] for degree in degrees]
        forms = [math.prod(sum(c * x for c, x in zip(row, ring.gens())) for row in own) for own in rows]
        if all(forms):
            expected = math.prod(int(sympy.Matrix(choice).det()) for choice in itertools.product(*rows))
            assert ring.macaulay_resultant(forms) == forms[0].macaulay_resultant(*forms[1:]) == base(expected)


def test_the_resultant_where_the_extraneous_minor_vanishes_and_with_parameters():
    ring = QQ["a,b"]["x,y,z"]
    assert ring.macaulay_resultant("a*y^2", "b*z", "x") == ring.base_ring()("a*b^2")
    assert ring.macaulay_resultant("a*y", "b*x", "z^3") == ring.base_ring()("-a^3*b^3")
    assert QQ["a,b,c"]["x,y"].macaulay_resultant("a*x^2 + b*x*y + c*y^2", "x - 2*y") == QQ["a,b,c"](
        "4*a + 2*b + c"
    )
    for forms in (["x", "y"], ["x", "y", "z + 1"], ["x", "y", 0]):
        with pytest.raises(PolykernError, match="Macaulay"):
            ring.macaulay_resultant(forms)


@pytest.mark.parametrize("base", [ZZ, QQ, GF(5), GF(4, "a"), Frac(QQ["a"])])
@pytest.mark.parametrize("seed", range(3))
def test_interpolation_recovers_a_polynomial(base, seed):
    ring = base["x,y"]
    f = ring.random_element(3, 4, seed=seed)
    assert ring.interpolation(3, f) == ring.interpolation(list(f.degrees()), f) == f
    points = [(0, 0), (0, 1), (1, 0), (1, 1), (1, 1)]
    g = ring.interpolation(3, points, [f(*point) for point in points])
    assert all(g(*point) == f(*point) for point in points) and g.degree() <= 2


def test_interpolation_refuses_what_has_no_answer():
    ring = QQ["x,y"]
    assert ring.interpolation(2, [], []) == 0
    for call, cause in [
        (lambda: ring.interpolation(1, [(0, 0), (1, 1), (2, 2)], [0, 1, 4]), "raise the bound"),
        (lambda: ring.interpolation(1, [(0, 0)], [0, 1]), "one value for each"),
        (lambda: ring.interpolation(1, [(0, 0)]), "a function"),
        (lambda: ring.interpolation([1], max), "2 bounds"),
        (lambda: GF(2)["x,y"].interpolation(2, max), "3 different"),
        (lambda: Zmod(6)["x,y"].interpolation(1, max), "zero divisors"),
    ]:
        with pytest.raises(PolykernError, match=cause):
            call()


@pytest.mark.parametrize(("p", "e"), [(2, 70), (3, 1), (7, 5), (2**89 - 1, 3)])
def test_hensel_lifts_multiply_to_the_polynomial(p, e):
    source, x = random.Random(p), sympy.Symbol("x")
    for _ in range(8):
        f = sympy.Poly([5, *(source.randint(-20, 20) for _ in range(6))], x)
        if not f.discriminant() % p:
            with pytest.raises(PolykernError, match="repeated"):
                QQ["x"](f).hensel_lift(p, e)
            continue
        lifts = [sympy.Poly(list(map(int, g.list()[::-1])), x) for g in QQ["x"](f).hensel_lift(p, e)]
        assert all(c % p**e == 0 for c in (5 * math.prod(lifts) - f).all_coeffs())
        assert all(g.LC() == 1 and sympy.Poly(g, modulus=p).is_irreducible for g in lifts)
    with pytest.raises(PolykernError, match="denominator"):
        ZZ["x"]([1, 1, p]).hensel_lift(p, e)


def test_chinese_remainders():
    x, y = QQ["x,y"].gens()
    f = (x + y).crt(7, [x - 1, y - 2], [x**2, y])
    assert (f(1, 2), f(0, 0), f.derivative(x)(0, 0)) == (3, 7, 0)
    g = (x**2).crt(y, x, y)
    assert (g.subs(x=0), g.subs(y=0)) == (0, 0)
    with pytest.raises(PolykernError, match="both remainders"):
        x.crt(1, x, y)
