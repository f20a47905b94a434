"""Polynomials over number fields, GF(p^k) and rational functions, against Singular and enumeration."""

import itertools
import math
import os
import pickle
import random

import pytest

from polykern import PolykernError, Program
from polykern.rings import (
    GF,
    QQ,
    RR,
    ZZ,
    ComplexField,
    CyclotomicField,
    Frac,
    NumberField,
    PolynomialRing,
    QQbar,
    QuadraticField,
    Zmod,
    matrix,
    random_matrix,
    vector,
)
from tests.rings.singular import answers, ideal_text, needs_singular, written

CASES = 3 * int(os.environ.get("POLYKERN_FUZZ", "1"))
t = QQ["t"].gen()
FIELDS = {
    "cubic": NumberField(t**3 - t - 1, "a"),
    "gaussian": QuadraticField(-1, "a"),
    "four": GF(4, "a"),
    "twenty-seven": GF(27, "a"),
    "parameters": Frac(QQ["a,b"]),
    "modular parameter": Frac(GF(7)["a"]),
}
each_field = pytest.mark.parametrize("field", FIELDS.values(), ids=list(FIELDS))


def drawn(ring, rng, degree=2, terms=3):
    """A polynomial that is not constant, with small coefficients that use the generators of the field."""
    base, f = ring.base_ring(), ring.zero()
    while f.is_constant():
        for _ in range(terms):
            number = rng.randint(-2, 2) + rng.randint(-1, 2) * rng.choice(base.gens())
            f += number * math.prod(rng.choices(ring.gens(), k=rng.randint(0, degree)))
    return f


def monics(polynomials):
    return {f.monic() for f in polynomials if f}


@needs_singular
@each_field
@pytest.mark.parametrize("order", ["degrevlex", "lex"])
def test_bases_and_normal_forms_are_singulars(field, order):
    ring, rng = PolynomialRing(field, "x,y,z", order=order), random.Random(order)
    ideals = [ring.ideal([drawn(ring, rng) for _ in range(rng.randint(2, 3))]) for _ in range(CASES)]
    probes = [drawn(ring, rng, 3) for _ in ideals]
    questions = [f"std({ideal_text(ideal.gens())})" for ideal in ideals]
    found = answers(
        ring, questions + [f"reduce({written(f)}, {basis})" for f, basis in zip(probes, questions)]
    )
    for ideal, f, basis, (rest,) in zip(ideals, probes, found, found[CASES:]):
        assert set(ideal.groebner_basis()) == monics(basis) and ideal.reduce(f) == rest
        member = f * ideal.gen(0) + ideal.gen(1)
        assert ring.sum(q * g for q, g in zip(member.lift(ideal), ideal.gens())) == member


@needs_singular
@each_field
def test_gcds_factors_and_resultants_are_singulars(field):
    ring, rng = field["x,y"], random.Random(1)
    triples = [[drawn(ring, rng) for _ in range(3)] for _ in range(CASES)]
    questions = []
    for f, g, h in triples:
        a, b, c = (f"({written(each)})" for each in (f, g, h))
        questions += [
            f"gcd({a}*{b}, {a}*{c})",
            f"factorize({a}*{b}*{c}, 1)",
            f"resultant({a}*{b} + x, {c}*x + 1, x)",
        ]
    found = answers(ring, questions)
    for (f, g, h), (common,), parts, (resultant,) in zip(triples, found[::3], found[1::3], found[2::3]):
        factors, x = (f * g * h).factor(), ring.gen()
        assert (f * g).gcd(f * h) == common.monic()
        assert {part for part, _ in factors} == monics(parts) - {1} and factors.expand() == f * g * h
        assert (f * g + x).resultant(h * x + 1) in (resultant, -resultant)
        assert (f * g + x).resultant(h * x + 1) == (f * g + x).sylvester_matrix(h * x + 1).det()


@pytest.mark.parametrize("field", [GF(4, "a"), GF(9, "a"), GF(8, "a"), CyclotomicField(5, "a")], ids=str)
def test_conjugate_factors_are_told_apart(field):
    (x, y), a = field["x,y"].gens(), field.gen()
    step = field.characteristic() or 2
    lines = {x * y + a ** (step**k) * y + 1 for k in range(field.degree())}
    assert dict((math.prod(lines) * (y + a) ** 2).factor()) == dict.fromkeys(lines, 1) | {y + a: 2}


@pytest.mark.parametrize("order", [4, 8, 9, 25])
def test_finite_fields_against_enumeration(order):
    field, rng = GF(order, "a"), random.Random(order)
    elements, ring = list(field), field["x,y"]
    assert len(set(elements)) == order and all(a**order == a and field(str(a)) == a for a in elements)
    generator = field.multiplicative_generator()
    for a in elements[1:]:
        assert a * (1 / a) == 1 and generator ** a.log(generator) == a and not a.minpoly()(a)
        assert a.multiplicative_order() == next(n for n in itertools.count(1) if a**n == 1)
        assert set(a.sqrt(all=True)) == {b for b in elements if b * b == a}
    x, y = ring.gens()
    for _ in range(CASES):
        ideal = ring.ideal(x**3 + drawn(ring, rng), y**3 + drawn(ring, rng))
        expected = [p for p in itertools.product(elements, repeat=2) if not any(f(*p) for f in ideal.gens())]
        assert [(point[x], point["y"]) for point in ideal.variety()] == sorted(expected)


def test_conway_polynomials_and_given_moduli():
    assert [str(GF(q, "a").modulus()) for q in (9, 256)] == ["x^2 + 2*x + 2", "x^8 + x^4 + x^3 + x^2 + 1"]
    # The worked example of the AES standard.
    aes = GF(256, "a", modulus=[1, 1, 0, 1, 1, 0, 0, 0, 1])
    assert (aes.from_integer(0x57) * aes.from_integer(0x83)).to_integer() == 0xC1
    large = GF((2**89 - 1) ** 2, "i", modulus=t**2 + 1)
    assert set(large["x"]("x^2 + 4").roots(multiplicities=False)) == {2 * large.gen(), -2 * large.gen()}
    assert len(GF(3)["x"]("x^2 + 1").roots(GF(9, "a"))) == 2 and GF(9, "a") is GF(9, "a") is not GF(9, "b")


def test_quotients_of_polynomials_with_parameters_print_what_they_are():
    field = Frac(QQ["a"]["x"])
    for text in ("(a + 1)/x", "x/(a + 1)", "(a*x + 1)/(a*x)"):
        assert str(field(text)) == text
    assert QuadraticField(2).gen() > 1 and sorted(GF(4, "a"))[2:] == [GF(4, "a")("a"), GF(4, "a")("a + 1")]


@each_field
def test_a_system_without_solutions(field):
    ideal = PolynomialRing(field, "x,y", order="lex").ideal("x*y - a", "x^2*y", "y^2 - x")
    assert ideal.groebner_basis() == [1] and ideal.variety() == [] and ideal.elimination_ideal("x").is_one()
    assert sum(q * g for q, g in zip(ideal.lift(1), ideal.gens())) == 1


def test_a_tower_of_number_fields():
    field = NumberField([t**2 - 2, t**2 - 3], "a,b")
    a, b = field.gen(), field.base_ring().gen()
    assert 1 / (a + b) == b - a and (b * a) ** 2 == 6
    assert set(field["x"]("x^4 - 10*x^2 + 1").roots(multiplicities=False)) == {a + b, a - b, b - a, -a - b}
    assert (t**3 - 2).splitting_field("s").degree() == 6 and QQ.extension(t**2 + 1, "i").is_galois()


def test_parameters_mean_what_variables_do():
    tower, flat, rng = QQ["a,b"]["x,y"], QQ["a,b,x,y"], random.Random(2)
    for _ in range(CASES):
        f, g = drawn(tower, rng), drawn(tower, rng)
        F, G = flat(f), flat(g)
        assert tower(F) == f == tower(str(f)) and flat((f + g) ** 3 * f) == (F + G) ** 3 * F
        assert flat((f * g).gcd(f * f)).monic() == (F * G).gcd(F * F) and (f * g).factor().expand() == f * g
        assert flat(f.subs(a=2, x=g)) == F.subs(a=2, x=G) and flat(f.derivative("a", "x")) == F.derivative(
            "a", "x"
        )
        assert f.specialization({"a": 1, "b": 2}) == F(a=1, b=2) and f * g / g == f
        assert f * g + f in tower.ideal(f, g) and (1 in tower.ideal(f, g)) == (1 in flat.ideal(F, G))
    (a, b), (x, y) = tower.base_ring().gens(), tower.gens()
    f = a * x**2 + b * x + a * b * y
    assert (f.degree(), f.coefficients(), f.discriminant(x)) == (2, [a, b, a * b], b**2 - 4 * a**2 * b * y)
    assert (f / a).parent() is Frac(QQ["a,b"])["x,y"] and str(f / a) == "x^2 + b/a*x + b*y"


@needs_singular
def test_strong_bases_over_the_integers_are_singulars():
    ring, rng = ZZ["x,y"], random.Random(3)
    ideals = [ring.ideal([drawn(ring, rng) for _ in range(3)]) for _ in range(3 * CASES)]
    for ideal, basis in zip(ideals, answers(ring, [f"std({ideal_text(each.gens())})" for each in ideals])):
        assert {g.lt() for g in ideal.groebner_basis()} == {g.lt() * (1 if g.lc() > 0 else -1) for g in basis}
        f = drawn(ring, rng, 3)
        assert all(ideal.reduce(f + 3 * g) == ideal.reduce(f) for g in basis)


@pytest.mark.parametrize("n", [4, 12, 15, 27, 100])
def test_residues_against_integers(n):
    ring, whole, rng = Zmod(n)["x"], ZZ["x"], random.Random(n)
    for _ in range(CASES):
        F, G = (whole([rng.randrange(n) for _ in range(size)] + [1]) for size in (5, 3))
        f, g = ring(F), ring(G)
        assert [f * g, f % g, pow(f, 9, g), f.resultant(g)] == list(
            map(ring, [F * G, F % G, F**9 % G, F.resultant(G)])
        )
        assert (2 * f * g).roots(multiplicities=False) == [a for a in range(n) if 2 * F(a) * G(a) % n == 0]
        A = matrix(ZZ, 3, 3, lambda i, j: rng.randrange(n))
        B = A.change_ring(Zmod(n))
        assert B.det() == A.det() and B.is_invertible() == (math.gcd(A.det(), n) == 1)
        assert not B.is_invertible() or (B**-1 * B == 1 and B * B.solve_right(B.column(1)) == B.column(1))


@pytest.mark.parametrize("n", [4, 6])
def test_linear_systems_modulo_n_against_enumeration(n):
    ring = Zmod(n)
    for seed in range(3 * CASES):
        A = random_matrix(ring, 1 + seed % 3, 2, seed=seed) * (1 + seed % 2)
        reached = {tuple(A * vector(v)) for v in itertools.product(range(n), repeat=2)}
        side = random_matrix(ring, 1, A.nrows(), seed=-seed - 1)[0]
        assert A * A.solve_right(max(reached)) == vector(max(reached))
        if tuple(side) not in reached:
            with pytest.raises(PolykernError, match="no solution"):
                A.solve_right(side)


def test_a_zero_divisor_gives_its_factor():
    ring = Zmod(1009 * 1013)
    x = ring["x"].gen()
    for step in (
        lambda: 1 / ring(2018),
        lambda: (1009 * x + 1).monic(),
        lambda: (x**2 + 1).gcd(1009 * x + 1),
        lambda: matrix(ring, [[1009, 1], [0, 1]]).inverse(),
        lambda: matrix(ring, [[1009, 1], [0, 1]]).rank(),
    ):
        with pytest.raises(ZeroDivisionError, match="factor 1009") as error:
            step()
        assert error.value.factor == 1009


def test_related_messages_and_known_high_bits_of_rsa():
    p, q, message = 2**127 - 1, 2**107 - 1, 3**100
    x = Zmod(p * q)["x"].gen()
    assert (x**17 - message**17).gcd((x + 5) ** 17 - (message + 5) ** 17) == x - message
    assert (x + p - 987654321).small_roots(X=2**30, beta="1/2") == [987654321]


@pytest.mark.parametrize("base", [*FIELDS.values(), Zmod(6), QQbar, QQ["a"]], ids=str)
def test_every_ring_keeps_the_promises_of_a_polynomial(base):
    ring = base["x,y"]
    x, y = ring.gens()
    f = (x + base.gen() * y + 1) ** 4
    assert pickle.loads(pickle.dumps(f)) == f == ring(str(f)) and hash(f) == hash(f + x - x)
    assert f(1, 2) == (2 + 2 * base.gen()) ** 4 and f.derivative(x) == 4 * (x + base.gen() * y + 1) ** 3
    assert f(0, 0).parent() == base and f.quo_rem(x + 1)[1] == (base.gen() * y) ** 4 and f != x
    assert f._repr_latex_().startswith("$x^{4}") and sum(g == f for g in (f, x)) == 1
    for refused in (
        lambda: Program(ring),
        lambda: f.compress(3),
        lambda: f <= 1,
        lambda: Program().minimize(f),
    ):
        with pytest.raises(PolykernError, match="needs a ring over QQ or ZZ"):
            refused()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: NumberField(t**2 - 1, "a"), "not irreducible"),
        (lambda: NumberField(t**2 + 1), "needs a name"),
        (lambda: GF(9, "a", modulus=[2, 0, 1]), "not irreducible"),
        (lambda: GF(36), "needs a prime or a power"),
        (lambda: GF(9, "a").gen() + GF(27, "a").gen(), "do not mix"),
        (lambda: GF(9, "a")["x"].gen() * t, "do not mix"),
        (lambda: QQ(FIELDS["cubic"].gen()), "is not in QQ"),
        (lambda: QQ["a"]["a,b"], "already one of the base ring"),
        (lambda: matrix(ComplexField(80), [[1]]), "no polynomials or matrices"),
        (lambda: FIELDS["cubic"]["x"]("x - a").roots(QQbar), "has no embedding"),
        (lambda: Zmod(4)["x"].ideal("x").quotient("2"), r"not supported over Zmod\(4\)"),
        (lambda: ZZ["x"].ideal("2*x").primary_decomposition(), "ZZ"),
        (lambda: RR["x,y"]("x*y").factor(), "not supported over RR"),
        (lambda: Zmod(6)["x"]("x^2 - 1").factor(), r"not supported over Zmod\(6\)"),
        (lambda: Zmod(6)["x"]("x^2 - 1").roots(), "multiplicities=False"),
        (lambda: ZZ["x"].ideal("2*x").dimension(), "needs an ideal over a field"),
        (lambda: Zmod(6)(1) + Zmod(5)(1), "do not mix"),
    ],
)
def test_errors(call, message):
    with pytest.raises(PolykernError, match=message):
        call()
