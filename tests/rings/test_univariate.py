"""Polynomials in one variable, against schoolbook arithmetic on lists and against SymPy."""

import itertools
import os
import pickle
import random

import pytest
import sympy

from polykern import (
    AA,
    GF,
    QQ,
    ZZ,
    LimitError,
    NumberField,
    PolykernError,
    Polynomial,
    PolynomialRing,
    Program,
    Zmod,
    limits,
    vector,
)

t = QQ["t"].gen()
BASES = {
    "QQ": QQ,
    "ZZ": ZZ,
    "GF(2)": GF(2),
    "GF(101)": GF(101),
    "GF(2^89 - 1)": GF(2**89 - 1),
    "GF(2^8)": GF(256, "a"),
    "GF(3^20)": GF(3**20, "a"),
    "Zmod(12)": Zmod(12),
    "Zmod(2^70)": Zmod(2**70),
    "cubic": NumberField(t**3 - t / 2 - 1, "a"),
}
each_base = pytest.mark.parametrize("base", BASES.values(), ids=BASES)


def trimmed(values):
    return list(itertools.dropwhile(lambda value: value == 0, values[::-1]))[::-1]


def plus(a, b):
    return trimmed([p + q for p, q in itertools.zip_longest(a, b, fillvalue=0)])


def times(a, b):
    pairs = list(itertools.product(enumerate(a), enumerate(b)))
    return trimmed([sum(p * q for (i, p), (j, q) in pairs if i + j == n) for n in range(len(a) + len(b))])


def horner(a, point):
    return a[0] + point * horner(a[1:], point) if a else 0


def lists(base, cases=12):
    rng = random.Random(0)
    for _ in range(cases):
        yield [trimmed([base.random_element(seed=rng) for _ in range(rng.randrange(8))]) for _ in "ab"]


@each_base
def test_arithmetic(base):
    ring = base["t"]
    for a, b in lists(base):
        f, g, point = ring(a), ring(b), base(3) + sum(b)
        assert [list(h) for h in (f + g, f * g, f**3)] == [plus(a, b), times(a, b), times(a, times(a, a))]
        assert plus(list(f - g), b) == a and not plus(list(-f), a) and bool(f == g) == (a == b)
        assert f(point) == f.subs(t=point) == horner(a, point) and f(g)(point) == horner(a, horner(b, point))
        assert list(f.derivative()) == trimmed([n * value for n, value in enumerate(a)][1:])
        assert [f[n] for n in range(-1, len(a) + 1)] == [0, *a, 0] and f.degree() == len(a) - 1
        q, r = f.quo_rem(divisor := ring([*b, 1]))
        assert plus(times(list(q), [*b, 1]), list(r)) == a and r.degree() < len(b)
        assert pow(f, 5, divisor) == f**5 % divisor and pickle.loads(pickle.dumps(f)) == f


@each_base
def test_one_variable_of_several_gives_the_same(base):
    ring, several = base["t"], PolynomialRing(base, 1, "t")
    for a, b in lists(base, 6):
        f, g, p, q = ring(a), ring([*b, 1]), several(a), several([*b, 1])
        assert f == p and hash(f) == hash(p) and (f + q).parent() is several and isinstance(f, Polynomial)
        assert f.dict() == {n: value for (n,), value in p.dict().items()} and f.exponents() == sorted(
            f.dict()
        )
        assert f.coefficients() == p.coefficients()[::-1] and f.monomials() == p.monomials()
        assert f * g == p * q and f % g == p % q and f.resultant(g) == p.resultant(q)
        if base.is_field():
            assert f.gcd(g) == p.gcd(q).monic() and g.discriminant() == q.discriminant()
            assert (g * g).factor().expand() == g * g and g.roots() == q.roots()


@pytest.mark.parametrize("base", [QQ, ZZ])
def test_against_sympy(base):
    ring, symbol = base["t"], sympy.Symbol("t")
    for a, b in lists(base):
        f, g = ring([*a, 2]) * ring([1, 3]), ring([*b, -3]) * ring([1, 3])
        p, q = (sympy.Poly(h.to_sympy(), symbol, domain=base._name) for h in (f, g))
        assert f.gcd(g) == ring(p.gcd(q)) and f.discriminant() == QQ(p.discriminant())
        assert f.resultant(g + 1) == QQ(sympy.Matrix(f.sylvester_matrix(g + 1).rows()).det())
        expected = {ring(h.monic() if base is QQ else h): n for h, n in (p * q).factor_list()[1]}
        assert {h: n for h, n in (f * g).factor() if h.degree()} == expected


def test_a_long_division_by_a_short_polynomial():
    q, r = (t**3000 + 1).quo_rem(3 * t + 1)
    assert r == 1 + QQ(1) / 3**3000 and q * (3 * t + 1) + r == t**3000 + 1


def test_a_huge_degree_takes_no_memory():
    with pytest.raises(LimitError, match="exponent"):
        t**10**9
    with limits(exponent=10**10, polynomial_bytes=10**7):
        for x in (t, GF(7)["t"].gen(), GF(4, "a")["t"].gen()):
            f = x**10**9 + x
            assert (f * (f - 2 * x)).exponents() == [2, 2 * 10**9] and f(1) == 2 and f != x
            with pytest.raises(LimitError):
                list(f)


def test_a_sparse_product_is_not_refused_for_terms_that_fall_together():
    x, y, z = ZZ["x,y,z"].gens()
    f, g = (1 + x**7 + y**11 * z + z**13) ** 9, (1 + x**7 + y**11 * z - z**13) ** 9
    with limits(polynomial_bytes=400_000):
        assert f * g == ((1 + x**7 + y**11 * z) ** 2 - z**26) ** 9
        with pytest.raises(LimitError):
            f * (1 + x**1000 + y**2000 + z**3000) ** 9


def test_small_work_starts_no_process(monkeypatch):
    monkeypatch.setattr(os, "fork", None)
    many = PolynomialRing(QQ, 30, "x").gens()
    assert (sum(many) ** 2).gcd(sum(many) * many[0]) == sum(many) and len((sum(many) ** 2).factor()) == 1
    assert (t**5 - 3 * t + 1).number_of_real_roots() == 3 and len((t**300 - 1).factor()) == 18


def test_a_program_in_one_variable():
    program = Program(t.parent(), bounds=(0, 9))
    program.add_constraint(t**2 - 5 * t == 14)
    program.maximize(t)
    assert program.solve().value == 7 and repr(t == 1) == "False"


def test_a_stored_polynomial_by_powers_opens():
    x, y = QQ["x,y"].gens()
    state = pickle.dumps({"_whole": x**2 * y + x, "_name": "x"}, 2)[2:-1]
    stored = b"\x80\x02cpolykern.rings.polynomials.collected\nCollected\n)\x81" + state + b"b."
    assert pickle.loads(stored).list() == [0, 1, y]


def test_a_method_that_only_sage_has():
    for owner, name in ((t, "newton_polytope"), (QQ, "class_number"), (t.parent().ideal(t), "genus")):
        with pytest.raises(AttributeError, match="polykern lacks it"):
            getattr(owner, name)


def test_a_parameter_is_not_renamed():
    u, (x, y) = t.parent()["u"].gen(), QQ["x,y"].gens()
    assert t.parent()(0 * u + t**2) == t**2 and (t * u).specialization({u: 2}) == 2 * t
    assert {x * y + 1: 5}[(x * y + 1).polynomial(x)] == 5 and QQ[t] is t.parent()
    with pytest.raises(PolykernError):
        t.parent()(u.parent()["w"](u))


def test_an_ideal_is_that_of_the_generator_it_shows():
    ideal = t.parent().ideal(t**2, t**2 + 7 * t)
    assert ideal.basis_is_groebner() and ideal.homogenize().gens() == [t]
    assert ideal.change_ring(GF(7)["t"]).gen().degree() == 1


@pytest.mark.parametrize(
    "equation", [lambda: vector([t, 2 * t]) == vector([4, 8]), lambda: 1 / t == 1, lambda: t == 1 / t]
)
def test_an_equation_that_is_no_row_makes_no_program_infeasible(equation):
    assert not equation() and repr(equation()) == "False"
    with pytest.raises(PolykernError, match="constraint"):
        Program(t.parent()).add_constraint(equation())


def test_sorting_factors_stops_at_the_first_coefficient_that_differs():
    factors = [g for g, _ in (AA["t"].gen() ** 6 + 2).factor()]
    assert [g[1].sign() for g in factors] == [-1, 0, 1]


def test_a_high_power_over_a_large_field_is_held_by_its_terms():
    f = GF(2**128, "a")["t"].gen() ** 10**6 + 1
    assert f._dense is None and f.exponents() == [0, 10**6]


@pytest.mark.parametrize("order", [4, 27, 256, 101**3, (2**89 - 1) ** 2])
def test_minimal_polynomials_and_logarithms_in_a_finite_field(order):
    field = GF(order, "a")
    for element in [field(0), field(1), *(field.random_element(seed=seed) for seed in range(8))]:
        assert element.minpoly() == element.charpoly().radical().monic()
        if element and order < 1000:
            base = field.multiplicative_generator()
            assert base ** element.log() == element and element.log(base) == element.log() < order - 1
            assert (1 / base) ** element.log(1 / base) == element
