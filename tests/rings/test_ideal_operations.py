"""Operations on ideals, against their definitions: on sets of points, on monomials, and by counting."""

import itertools
import math
import pickle
import random

import pytest
import sympy

from polykern import GF, QQ, ZZ, PolykernError, PolynomialRing, ideal

R, (x, y, z) = QQ["x,y,z"].objgens()
each_field = pytest.mark.parametrize("field", [QQ, GF(7)], ids=["QQ", "GF7"])


def of_points(ring, points):
    ideals = [ring.ideal([v - value for v, value in zip(ring.gens(), point)]) for point in points]
    return ideals[0].intersection(*ideals[1:])


def points_of(found):
    return {tuple(map(int, point.values())) for point in found.variety()}


@pytest.mark.parametrize(("field", "seed"), [(QQ, 0), (GF(7), 1)])
def test_operations_on_ideals_are_operations_on_points(field, seed):
    ring, rng = PolynomialRing(field, "a,b", order=["lex", "degrevlex"][seed]), random.Random(seed)
    grid = list(itertools.product(range(3), repeat=2))
    first, second = set(rng.sample(grid, 5)), set(rng.sample(grid, 4))
    one, two = of_points(ring, first), of_points(ring, second)
    assert points_of(one) == first and one.vector_space_dimension() == len(one.normal_basis()) == 5
    assert points_of(one + two) == first & second and points_of(one * two) == first | second
    assert points_of(one.quotient(two)) == first - second and (one * two).radical() == one.intersection(two)
    saturated, power = (one * two**2).saturation(two)
    assert saturated == of_points(ring, first - second) and power == (3 if first & second else 2)
    b = ring.gen(1)
    assert one.elimination_ideal("a") == ring.ideal(math.prod(b - value for value in {p[1] for p in first}))


@pytest.mark.parametrize("seed", range(3))
def test_monomial_ideals_by_their_exponents(seed):
    rng = random.Random(seed)
    first, second = ([[rng.randint(0, 3) for _ in range(3)] for _ in range(3)] for _ in range(2))
    one, two = (R.ideal([R.monomial(*key) for key in keys]) for keys in (first, second))
    assert one.intersection(two) == R.ideal([R.monomial(*map(max, a, b)) for a in first for b in second])
    colon = [R.monomial(*(max(p - q, 0) for p, q in zip(a, second[0]))) for a in first]
    assert one.quotient(two.gen(0)) == R.ideal(colon)


@each_field
@pytest.mark.parametrize("seed", range(4))
def test_hilbert_series_counts_what_linear_algebra_counts(field, seed):
    ring, rng = field["x,y,z"], random.Random(seed)
    forms = [
        ring.sum(rng.randint(1, 5) * m for m in rng.sample(ring.monomials_of_degree(d), 2)) for d in (2, 2, 3)
    ]
    own = ring.ideal(forms[: 2 + seed % 2])
    t, domain = sympy.Symbol("t"), sympy.GF(7) if field.characteristic() else sympy.QQ
    top, bottom = (
        sympy.Poly(part.to_sympy(), t)
        for part in (own.hilbert_series().numerator(), own.hilbert_series().denominator())
    )
    counts = []
    for degree in range(8):
        columns = ring.monomials_of_degree(degree)
        products = [
            f * m
            for f in own.gens()
            if f.degree() <= degree
            for m in ring.monomials_of_degree(degree - f.degree())
        ]
        rows = [[domain(int(f[m])) for m in columns] for f in products]
        counts.append(
            len(columns) - sympy.polys.matrices.DomainMatrix(rows, (len(rows), len(columns)), domain).rank()
        )
        assert len(own.normal_basis(degree)) == counts[-1]
    assert (sympy.Poly(counts[::-1], t) * bottom - top).rem(sympy.Poly(t**8, t)).is_zero
    assert (
        own.hilbert_polynomial()(7) == counts[7] and own.hilbert_polynomial().degree() == own.dimension() - 1
    )
    assert own.hilbert_series() * (1 - own.hilbert_numerator().parent().gen()) ** 3 == own.hilbert_numerator()


@pytest.mark.parametrize("field", [QQ, GF(2), GF(2**70 + 25)])
def test_cofactors_give_the_polynomial_back(field):
    ring, rng = PolynomialRing(field, "x,y,z", order="lex"), random.Random(0)
    for _ in range(3):
        given = [ring.random_element(2, 3, seed=rng) for _ in range(3)] + [ring(0)]
        own = ring.ideal(given)
        f = own.groebner_basis()[-1] * ring.random_element(seed=rng)
        assert sum(q * g for q, g in zip(f.lift(own), given, strict=True)) == f
    assert ring(3).lift([5]) == [ring(3) / 5]


def test_ways_to_make_an_ideal():
    own = R.ideal(x * y, z)
    assert (
        ideal(x * y, z)
        == ideal([x * y, z, 0])
        == ideal(R, "x*y", "z")
        == (x * y, z) * R
        == R * [x * y, z]
        == own
    )
    assert x * R + z == R.ideal(x, z) == R.ideal(R.ideal(z, x)) and x * own == R.ideal(x**2 * y, x * z)
    assert own**2 == own * own < own and (own**0).is_one() and (x * y + z + 1) % own == 1
    assert R.ideal(x, y).basis_is_groebner() and not R.ideal(x + y, x).basis_is_groebner()


def test_the_term_order_is_no_part_of_an_ideal():
    given = ["x - y^2", "y^3 - z"]
    rings = [R, R.change_ring(order="lex"), R.change_ring(order="wdeglex(1,2,9)"), QQ["z,y,x"]]
    ideals = [ring.ideal(given) for ring in rings]
    assert len(set(ideals)) == 1 and ideals[0] + ideals[1] == ideals[2] <= ideals[3]
    assert ideals[0] != rings[1].ideal(given[0]) and ideals[0] != GF(5)["x,y,z"].ideal(given)


def test_the_zero_and_the_unit_ideal():
    zero, unit = R.ideal(), R.ideal(x, x * y - 1)
    assert (zero.dimension(), zero.vector_space_dimension(), unit.dimension()) == (3, math.inf, -1)
    assert unit.variety() == unit.real_solutions() == unit.normal_basis() == [] and unit.radical() == unit
    assert zero.quotient(x) == zero.intersection(x) == zero and (x * R).quotient(zero) == unit
    assert (
        unit.hilbert_series() == 0 == unit.hilbert_polynomial() and unit.elimination_ideal([x, y, z]) == unit
    )
    assert QQ[[]].ideal().variety() == QQ[[]].ideal().real_solutions() == [{}]


def test_a_radical_in_characteristic_p():
    large = GF(2**89 - 1)["a,b"].ideal("(a + 1)^2*(a + 2)", "(b - a)^2")
    assert large.radical().vector_space_dimension() == len(large.variety()) == 2
    ring = GF(3)["a,b"]
    assert ring.ideal("a^3 - 2", "(b^2 + 1)^3*b").radical() == ring.ideal("a + 1", "b^3 + b")


@each_field
def test_quotient_rings(field):
    ring = field["a,b"]
    own = ring.ideal("a^2 - 3", "b^3 - a - 2")
    quotient, rng = ring.quotient(own), random.Random(0)
    for _ in range(3):
        f, g = (ring.random_element(3, seed=rng) for _ in range(2))
        u, v = quotient(f), quotient(g)
        assert (u * v - 2 * u + g).lift() == (f * g - 2 * f + g) % own and u**5 == quotient(f**5)
        assert u.is_unit() and v / u * u == v and f * f.inverse_mod(own) - 1 in own
        assert pickle.loads(pickle.dumps(u)) == u == quotient(str(u)) and f(*quotient.gens()) == u
    assert str(quotient.gens()) == "(abar, bbar)" and len({quotient("a^2"), quotient(3)}) == 1
    with pytest.raises(ZeroDivisionError, match="no inverse"):
        1 / ring.quotient("a*b").gen()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: R.ideal(x).variety(), "dimension 2"),
        (lambda: R.ideal(x).normal_basis(), "without a degree"),
        (lambda: R.ideal(x - 1).hilbert_series(), "homogeneous"),
        (lambda: y.lift(R.ideal(x)), "not in the ideal"),
        (lambda: R.ideal(x) + QQ["x"].ideal("x"), "different rings"),
        (lambda: R.ideal(x).elimination_ideal("t"), "no variable t"),
        (lambda: R.ideal(x) ** -1, "at least 0"),
        (lambda: R.ideal(x**9999, y**9999, z).normal_basis(), "limit terms"),
        (lambda: ideal(3), "needs a polynomial"),
        (lambda: R.quotient(x).gen() + R.quotient(y).gen(), "different quotient"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()


@pytest.mark.parametrize("base", [QQ, GF(5), GF(4, "a"), ZZ, ZZ["s"], QQ["s"].fraction_field()], ids=str)
def test_intersections_and_quotients_are_those_of_elimination(base):
    ring, wider, rng = base["x,y"], base["t,x,y"], random.Random(0)
    t, extra = wider.gen(0), 2 if base in (QQ, GF(5), ZZ) else base.gen()
    for terms in (1, 2, 3) if base.is_field() else (1,):
        f, g, h = (ring(ZZ["x,y"].random_element(2, terms, seed=rng)) * 3 + extra * ring("x") for _ in "fgh")
        meet, colon = ring.ideal(f, g).intersection(h), ring.ideal(f, g).quotient(h)
        mixed = wider.ideal(t * wider(f), t * wider(g), (1 - t) * wider(h)).elimination_ideal(t)
        expected = ring.ideal(list(map(ring, mixed.gens())))
        assert meet.groebner_basis() == expected.groebner_basis() and colon * h == expected
        assert colon.groebner_basis() == ring.ideal(colon.gens()).groebner_basis()
