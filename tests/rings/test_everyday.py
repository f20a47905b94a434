"""The small methods of polynomials and rings, against SymPy or their definitions."""

import itertools
import random

import flint
import pytest
import sympy

from polykern import GF, QQ, ZZ, PolykernError, PolynomialRing, set_random_seed

R, (x, y, z) = QQ["x,y,z"].objgens()
each_base = pytest.mark.parametrize("base", [QQ, ZZ, GF(5), GF(2**89 - 1)], ids=str)


def pairs(ring, degree=3):
    rng = random.Random(0)
    return [(ring.random_element(degree, seed=rng), ring.random_element(2, seed=rng)) for _ in range(6)]


def test_random_elements_are_seeded():
    set_random_seed(5)
    first = [R.random_element(), R.random_element(), QQ.random_element()]
    set_random_seed(5)
    assert first == [R.random_element(), R.random_element(), QQ.random_element()] and first[0] != first[1]
    f = R.random_element(4, 9, seed=1)
    assert f == R.random_element(4, 9, seed=1) and f.degree() <= 4 and f.number_of_terms() == 9
    assert R.random_element(1, 99).number_of_terms() == 4 and GF(2)["t"].random_element(9).degree() == 9


@each_base
def test_one_variable(base):
    ring = base["t"]
    t = ring.gen()
    for f, g in pairs(ring):
        assert ring(f.list()) == f == sum(f.coefficient(n) * t**n for n in range(5))
        assert f.reverse() == t**3 * f(1 / t) and f.reverse(5) == t**2 * f.reverse() and f.reverse(0) == f[0]
        d, s, u = (f * g).xgcd(g * (t**2 + 2))
        assert d == s * f * g + u * g * (t**2 + 2) and d.monic() == (f * g).gcd(g * (t**2 + 2)).monic()
        if base.is_field() and f.gcd(g) == 1:
            assert f.inverse_mod(g) * f % g == 1 and f.inverse_mod(g) == f.inverse_mod(ring.ideal(g))
    assert (
        ring([]).list() == [] and ring(0).xgcd(0) == (0, 0, 0) and (1 + 2 * t + 3 * t**2).coefficient(2) == 3
    )
    assert (t**2 + 1).inverse_mod(t**3 + t + 1) == -t


@each_base
def test_squares_and_squarefree_parts(base):
    for f, g in pairs(base["x,y"], 2):
        parts = (6 * f**2 * g).squarefree_decomposition()
        assert parts.expand() == 6 * f**2 * g and all(h.is_squarefree() for h, _ in parts)
        assert all(p.gcd(q) == 1 and m < n for (p, m), (q, n) in itertools.combinations(parts, 2))
        assert (f * f).is_square(root=True)[1] in (f, -f) and not (f * f * f.parent().gen()).is_square()
    assert not (2 * x**2).is_square() and (-(x**2)).is_square(True) == (False, None) and R(0).is_square()


def test_symmetry():
    for f, _ in pairs(R):
        images = [f(*order) for order in itertools.permutations(R.gens())]
        assert sum(images).is_symmetric() and f.is_symmetric() == (len(set(images)) == 1)
    assert not (x + y).is_symmetric() and not (x**2 * y + y**2 * z + z**2 * x).is_symmetric()


def test_a_polynomial_in_one_of_its_variables():
    for f, _ in pairs(R):
        collected = f.polynomial(y)
        expected = sympy.Poly(f.to_sympy(), sympy.Symbol("y")).all_coeffs()[::-1]
        assert collected.list() == list(map(R, expected)) and collected.lc().parent() is QQ["x,z"]
        assert R(collected) == f == R(str(collected)) == collected and collected(2) == f.subs(y=2)
        assert dict(f.iterator_exp_coeff()) == f.dict()
    assert (y**2 + 1).univariate_polynomial().parent() is QQ["y"]
    assert str((y**2 + 1).univariate_polynomial(ZZ["t"])) == "t^2 + 1"


def test_monomials():
    keys = list(itertools.product(range(3), repeat=2))
    for a, b in itertools.product(keys, repeat=2):
        m, n = R.monomial(*a, 0), R.monomial(*b, 0)
        assert R.monomial_divides(m, n) == m.divides(n) and R.monomial_lcm(3 * m, n) == m.lcm(n)
        assert R.monomial_pairwise_prime(m, n) == m.gcd(n).is_one()
        assert R.monomial_quotient(3 * m * n, 2 * n) == m == R.monomial_quotient(m * n, 2 * n, coeff=True) * 2
    assert R.monomial_all_divisors(x**2 * y) == [x, x**2, y, x * y, x**2 * y]
    assert R.monomial_reduce(x * y, [z, 2 * y + 1]) == (x, 2 * y + 1) and R.monomial_reduce(x, [y]) == (0, 0)


def test_arrays_of_variables():
    assert PolynomialRing(QQ, 2, 3, var_array="m") is QQ["m00,m01,m02,m10,m11,m12"]
    assert PolynomialRing(QQ, 2, var_array="m") is QQ["m00,m01,m10,m11"]
    assert PolynomialRing(QQ, 2, var_array="a,b") is QQ["a0,b0,a1,b1"]


@each_base
def test_to_flint_and_back(base):
    ring = PolynomialRing(base, "y,x", order="lex")
    for f, g in pairs(ring):
        assert ring(f.to_flint() * g.to_flint()) == f * g and f.to_flint().context().names() == ("y", "x")
    assert base["t"](flint.fmpz_poly([1, 0, 2])).list() == [1, 0, 2]


def test_reducing_over_the_integers():
    ring, (a, _) = ZZ["a,b"].objgens()
    assert [(k * a).reduce([4 * a]) for k in (6, 7, -2, 8)] == [2 * a, -a, -2 * a, 0]
    assert (6 * a).reduce([4 * a, 3 * a]) == 0 == (6 * a).reduce([a / 2]) and a.reduce(
        ["2*a"]
    ).parent() is ring
    for f, g in pairs(ring):
        rest = (50 * f * f).reduce([g])
        assert g.divides(50 * f * f - rest)
        assert all(2 * abs(c) <= abs(g.lc()) for c, m in rest if g.lm().divides(m))


@pytest.mark.parametrize("order", ["lex", "degrevlex"])
def test_dividing_in_many_variables(order):
    ring = PolynomialRing(QQ, 80, "b", order=order)
    total = ring.sum(ring.gens())
    rest = (total**2).reduce([b**2 - b for b in ring.gens()])
    assert rest == total**2 - ring.sum(b**2 - b for b in ring.gens()) == (total**2).normal_form((0, 1))
    q, r = (total * ring.gen(0) + 1).quo_rem(total - 2)
    assert q * (total - 2) + r == total * ring.gen(0) + 1 and r.degree("b0") == 0


def test_the_normal_form_on_a_box():
    box = {x: (0, 1), y: (-1, 1), z: (2, 2)}
    points = list(itertools.product(range(2), range(-1, 2), [2]))
    own = R.box_ideal(box)
    assert [tuple(point.values()) for point in own.variety()] == points
    for f, g in pairs(R, 6):
        form = f.normal_form(box)
        assert form == f % own and list(map(form, points)) == list(map(f, points))
        assert all(degree < size for degree, size in zip(form.degrees(), (2, 3, 1)))
        assert [(f < g)(p) for p in points] == [f(p) < g(p) for p in points]
        assert [(f >= f(points[0]))(p) for p in points] == [f(p) >= f(points[0]) for p in points]
    assert (x**3 * y**5).normal_form({x: (0, None), y: 10**30}) == x**3 * y**5
    assert ZZ["a"]("a^3").normal_form((1, 2)).parent() is ZZ["a"]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: (x * y).list(), "one variable"),
        (lambda: x.xgcd(y), "one variable"),
        (lambda: x.coefficient(2), "monomial"),
        (lambda: R([1, 2]), "list"),
        (lambda: x.inverse_mod(x**2), "no inverse"),
        (lambda: ZZ["t"]("t").inverse_mod("t - 2"), "no inverse"),
        (lambda: R.monomial_quotient(x, y), "does not divide"),
        (lambda: R.box_ideal(10**30), "limit exponent"),
        (lambda: R.box_ideal({x: 1}), "no range for y"),
        (lambda: (x <= y)(x=1), "at a number"),
        (lambda: R(GF(5)["x"].gen().to_flint()), "modulo 5"),
        (lambda: PolynomialRing(QQ, var_array="m"), "sizes"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()
