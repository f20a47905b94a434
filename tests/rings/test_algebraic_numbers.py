"""QQbar, AA, RR and CC, against SymPy's digits and minimal polynomials, and against known identities."""

import itertools
import math
import operator
import os
import pickle
import random
from fractions import Fraction

import mpmath
import pytest
import sympy

from polykern import Cyclic, Katsura, PolykernError
from polykern.rings import AA, CC, QQ, RR, ZZ, NumberField, PolynomialRing, QQbar, RealField, sqrt

CASES = 3 * int(os.environ.get("POLYKERN_FUZZ", "1"))
t, i = QQ["t"].gen(), QQbar.gen()


def expression(rng, depth):
    """The same random radical expression as ours and as SymPy's."""
    if not depth:
        n = rng.choice([-3, -2, -1, 2, 3, 5])
        return (QQbar(n).sqrt(), sympy.sqrt(n)) if rng.random() < 0.7 else (QQbar(n), sympy.Integer(n))
    (a, A), (b, B) = expression(rng, depth - 1), expression(rng, depth - 1)
    if rng.random() < 0.25:
        return a.nth_root(3), sympy.root(A, 3)
    operation = rng.choice([operator.add, operator.sub, operator.mul, operator.truediv][: 4 if b else 3])
    return operation(a, b), operation(A, B)


@pytest.mark.parametrize("seed", range(2 * CASES))
def test_radicals_have_sympys_digits(seed):
    z, Z = expression(random.Random(seed), 2)
    value = sympy.N(Z, 60, chop=True)
    assert abs(sympy.N(z.n(digits=50) - value, 60)) <= abs(value) / 10**48
    f = z.minpoly()
    assert f.is_irreducible() and abs(sympy.N(f.to_sympy().subs("x", value), 60)) < 1e-25 and not f(z)
    assert (z in AA) == (sympy.im(value) == 0) and z.real() + i * z.imag() == z == QQbar(Z)
    assert (
        pickle.loads(pickle.dumps(z)) == z
        and hash(z) == hash(1 / (1 / z) if z else 0)
        and z + sqrt(7) - z == sqrt(7)
    )
    assert float(abs(z)) == pytest.approx(float(abs(value)))


def test_equalities_that_no_digits_can_decide():
    # Ramanujan's two denestings, and Gauss's sum.
    cube = AA(2).nth_root(3)
    assert (cube - 1).nth_root(3) == (1 - cube + cube**2) / AA(9).nth_root(3)
    assert 3 * sqrt(AA(5).nth_root(3) - cube**2) == cube + AA(20).nth_root(3) - AA(25).nth_root(3)
    assert sum(QQbar.zeta(17) ** (k * k) for k in range(17)) == sqrt(17)
    roots = [sqrt(p) for p in (2, 3, 5, 7, 11, 13)]
    assert sum(roots) ** 2 == 41 + 2 * sum(a * b for a, b in itertools.combinations(roots, 2))
    assert sum(roots) + Fraction(1, 10**2000) != sum(reversed(roots))
    tiny = Fraction(1, 10**500)
    assert (
        sqrt(2) < sqrt(2 + tiny) and sqrt(2) != sqrt(2) + tiny and (sqrt(10**800 + 1) - 10**400).sign() == 1
    )
    assert math.floor(sqrt(10**80 - 1)) == 10**40 - 1 and math.ceil(sqrt(2) * sqrt(8)) == 4
    assert 1 - i < 1 + i < 2 - i and sorted([sqrt(3), 1, sqrt(2)]) == [1, sqrt(2), sqrt(3)]


def test_a_long_sum_needs_no_field():
    total = sum(sqrt(n) for n in range(2, 400))
    assert float(total) == pytest.approx(sum(map(math.sqrt, range(2, 400)))) and total > 5000
    assert str(total).startswith("5322.") and total.interval("1e-30")[0] < total


def test_text_and_digits():
    shown = [sqrt(2), -sqrt(-2), i / 2 - 3, sqrt(2) ** 2, sqrt(2) / 10**30, (sqrt(-3) - 1) / 2]
    assert list(map(str, shown)) == [
        "1.414213562373095?",
        "-1.414213562373095?*I",
        "-3 + 1/2*I",
        "2",
        "1.414213562373095?e-30",
        "-0.5000000000000000? + 0.8660254037844386?*I",
    ]
    assert f"{sqrt(2):.25f}" == "1.4142135623730950488016887" and round(sqrt(2), 2) == Fraction(141, 100)
    assert RR(sqrt(2)) == math.sqrt(2) and CC(i).imag() == CC(i).imag == 1
    assert str(RealField(100)(sqrt(2))) == "1.4142135623730950488016887242" and sympy.sympify(
        sqrt(2)
    ) == sympy.sqrt(2)


def test_rational_powers_are_exact():
    half = QQ(1) / 2
    assert 4**half == 2 and type(4**half) is type(QQ(2)) and QQ("8/27") ** QQ("-2/3") == Fraction(9, 4)
    assert 2**half == QQ(2) ** half == Fraction(2) ** half == sqrt(2) and (-4) ** half == 2 * i
    assert AA(-8) ** QQ("1/3") == -2 and QQbar(-8) ** QQ("1/3") == 1 + sqrt(-3)
    assert 4.0**half == QQ(4) ** 0.5 == 2.0 and half**-2 == 4 and half**3 == Fraction(1, 8)


@pytest.mark.parametrize("seed", range(CASES))
def test_roots_are_mpmaths(seed):
    rng = random.Random(seed)
    f = t**6 + QQ["t"]([rng.randint(-9, 9) for _ in range(6)])
    f = f.radical()
    expected = list(
        map(complex, mpmath.polyroots(list(map(int, f.list()[::-1])), maxsteps=500, extraprec=200))
    )
    found = (f * f).roots(CC)
    assert len(found) == f.degree() and {count for _, count in found} == {2}
    assert all(min(abs(z - w) for z, _ in found) < 1e-12 for w in expected)
    assert f.real_roots() == pytest.approx(sorted(w.real for w in expected if abs(w.imag) < 1e-20))


def test_polynomials_over_the_algebraic_numbers():
    x, y = QQbar["x,y"].gens()
    assert ((x - sqrt(2)) ** 2 * (x + i)).roots() == [(sqrt(2), 2), (-i, 1)]
    assert dict((x**2 - 2 * y**4).factor()) == {y**2 - x / sqrt(2): 1, y**2 + x / sqrt(2): 1}
    assert len((x**3 + y**3 + 1 - 3 * x * y).factor()) == 3 and (x**2 + y**2 - 1).is_irreducible()
    assert [g.degree() for g, _ in AA["x"]("x^5 - 2").factor()] == [1, 2, 2]
    points = x.parent().ideal(x**2 + y**2 - sqrt(2), x - i * y - 1).variety()
    assert points == [{x: (1 + sqrt(2)) / 2, y: i * (1 - sqrt(2)) / 2}]
    field = NumberField(t**3 - 2, "a", embedding=1.26)
    assert field["x"]("x^2 - a").roots(AA, multiplicities=False) == [-(2 ** QQ("1/6")), 2 ** QQ("1/6")]


@pytest.mark.parametrize("seed", range(CASES))
def test_a_variety_has_every_solution_once(seed):
    ring = QQ["x,y,z"]
    x, y, z = ring.gens()
    ideal = ring.ideal([v**2 + ring.random_element(1, 3, seed=3 * seed + k) for k, v in enumerate((x, y, z))])
    points = ideal.variety(QQbar)
    assert (
        len({tuple(point.values()) for point in points})
        == len(points)
        == ideal.radical().vector_space_dimension()
    )
    assert all(f.subs(point) == 0 for f, point in itertools.product(ideal.gens(), points))
    real = ideal.variety(AA)
    assert real == [point for point in points if all(value in AA for value in point.values())]
    boxes = ideal.real_solutions("1e-9")
    assert len(boxes) == len(real)
    assert all(box[v][0] <= point[v] <= box[v][1] for box, point in zip(boxes, real) for v in (x, y, z))
    assert all(
        abs(complex(f.to_sympy().subs({str(v): complex(c) for v, c in p.items()}))) < 1e-9
        for f in ideal.gens()
        for p in ideal.variety(CC)[:2]
    )


def test_published_counts_of_solutions():
    cyclic, katsura = Cyclic(PolynomialRing(QQ, 5, "x")), Katsura(PolynomialRing(QQ, 4, "x"))
    assert [len(cyclic.variety(ring)) for ring in (CC, RR, QQ)] == [70, 10, 0]
    assert [len(katsura.variety(ring)) for ring in (QQbar, AA, QQ, ZZ)] == [8, 6, 2, 1]
    assert ZZ["x,y"].ideal("x^2 + y^2 - 25", "(2*x - 1)*(x - 3)").variety(ring=ZZ)[0]["y"] == -4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: AA(i), "needs a real number"),
        (lambda: QQ(sqrt(2)), "not rational"),
        (lambda: 1 / (sqrt(2) * sqrt(3) - sqrt(6)), "division by zero"),
        (lambda: float(i), "not real"),
        (lambda: QQbar(sympy.pi), "not made of radicals"),
        (lambda: CC(10**400), "range of a double"),
        (lambda: QQ["x,y"].ideal("x").variety(QQbar), "dimension 1"),
        (lambda: sum(AA(2).nth_root(n) for n in (53, 59)).minpoly(), "too large"),
    ],
)
def test_errors(call, message):
    with pytest.raises(PolykernError, match=message):
        call()


def test_rational_parts_print_exactly_in_a_larger_field():
    for root, _ in QQ["x"]("81*x^4 + 1").roots(QQbar):
        assert repr(root**2 * 2 + QQ("1/7")) in ("1/7 + 2/9*I", "1/7 - 2/9*I") and "?" in repr(root)


def test_multiple_solutions_are_listed_once():
    points = QQ["x,y"].ideal("(x^2 - 2)^2", "(y - x)^3").variety(QQbar)
    assert [(p["x"] ** 2, p["y"] - p["x"]) for p in points] == [(2, 0)] * 2 and points[0] != points[1]
