"""Radicals, primes, primary components and syzygies, against Singular and against their definitions."""

import functools
import os
import random
import subprocess

import pytest

from polykern import GF, QQ, ZZ, Ideal, PolykernError, Polynomial, PolynomialRing, ToricIdeal, vector
from polykern.rings import NumberField, QQbar, Zmod
from tests.rings.singular import needs_singular

FUZZ = int(os.environ.get("POLYKERN_FUZZ", "1"))
FIELDS = [QQ, GF(2), GF(3), GF(32003)]


def random_ideal(field, seed):
    """Products of a few short factors, so that components meet, repeat and lie in one another."""
    source = random.Random(f"{field} {seed}")
    ring = PolynomialRing(
        field, "x,y,z,w"[: source.choice([3, 5, 5, 7])], order=source.choice(["lex", "degrevlex"])
    )
    pool = [ring.random_element(source.randint(1, 2), source.randint(1, 3), seed=source) for _ in range(5)]
    pool = [f for f in pool if not f.is_constant()] + [source.choice(ring.gens())]

    def product():
        return functools.reduce(lambda f, g: f * g, source.choices(pool, k=source.randint(1, 3)))

    generators = [
        product() + (product() if source.random() < 0.2 else 0) for _ in range(source.randint(2, 4))
    ]
    return ring.ideal(generators)


def singular(ideals, commands):
    """Run commands on each ideal I, and return the lines that they print, as lists of polynomials."""
    script = 'LIB "primdec.lib";'
    for at, ideal in enumerate(ideals):
        ring = ideal.ring()
        script += f"""
            ring r{at} = {ring.characteristic()}, ({",".join(ring.variable_names())}), dp; short = 0;
            ideal I = {",".join(map(str, ideal.gens()))}; {commands} "end";
        """
    printed = subprocess.check_output(["Singular", "-q"], input=f"{script} quit;", text=True, timeout=600)
    parts = [[line for line in part.splitlines() if line[:2] != "//"] for part in printed.split("end\n")[:-1]]
    assert len(parts) == len(ideals)
    return [[list(map(ideal.ring(), line.split(","))) for line in part] for ideal, part in zip(ideals, parts)]


def canonical(ideals):
    return sorted(
        str(each.change_ring(each.ring().change_ring(order="degrevlex")).groebner_basis()) for each in ideals
    )


@needs_singular
@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_against_singular(field):
    ideals = [ideal for seed in range(5 * FUZZ) if not (ideal := random_ideal(field, seed)).is_one()]
    commands = "list L = primdecSY(I); for (int k = 1; k <= size(L); k++) {string(L[k][2]);} kill k;"
    for ideal, lines in zip(ideals, singular(ideals, commands)):
        primes = list(map(ideal.ring().ideal, lines))
        minimal = [prime for prime in primes if not any(other < prime for other in primes)]
        assert canonical(ideal.associated_primes()) == canonical(primes), ideal
        assert canonical(ideal.minimal_associated_primes()) == canonical(minimal), ideal
        assert ideal.radical() == Ideal.intersection(*minimal), ideal
        assert Ideal.intersection(*ideal.primary_decomposition()) == ideal
        assert (ideal.is_primary(), ideal.is_prime()) == (len(primes) == 1, primes == [ideal]), ideal
    pairs = [
        pair for ideal in ideals for pair in ideal.complete_primary_decomposition() if pair[0] != pair[1]
    ]
    for (primary, prime), lines in zip(pairs, singular([primary for primary, _ in pairs], commands)):
        assert list(map(prime.ring().ideal, lines)) == [prime], primary


@pytest.mark.parametrize(
    ("field", "generators", "expected"),
    [
        # No variable tells these components apart.
        (QQ, "x^2 - 2, y^2 - 2", ["x - y, y^2 - 2", "x + y, y^2 - 2"]),
        (QQ, "x^2 - t, y^2 - t^3", ["x^2 - t, y - x*t", "x^2 - t, y + x*t"]),
        # A field whose polynomial factors modulo every prime.
        (QQ, "x^2 - 2, y^2 - 3", ["x^2 - 2, y^2 - 3"]),
        (GF(5), "x^2 - t, y^2 - u", ["x^2 - t, y^2 - u"]),
        # The field has too few elements for a linear form to separate.
        (GF(2), "x^2 + x + 1, y^2 + y + 1", ["x + y, y^2 + y + 1", "x + y + 1, y^2 + y + 1"]),
        # Inseparable over the last variables.
        (GF(2), "x^2 - t, y^2 - u", ["x^2 - t, y^2 - u"]),
        (GF(3), "x^3 - t, y^3 - t^2", ["x^3 - t, y - x^2"]),
        (GF(2), "x^2 - t*u - 1, y^2 - t^3*u - t^2", ["x^2 - t*u - 1, y - x*t"]),
        # Over further fields.
        (NumberField(QQ["a"]("2*a^2 - 1"), "a"), "x^2 - 2*y^2, t^2", ["x - 2*a*y, t", "x + 2*a*y, t"]),
        (GF(4, "a"), "x^2 + x*y + y^2", ["x + a*y", "x + (a + 1)*y"]),
        (QQ["a"].fraction_field(), "a*x^2 - y^2/a, (a - 1)*t", ["a*x - y, t", "a*x + y, t"]),
        (ZZ["a,b"].fraction_field(), "2*x^2 - a, b*y - a*x", ["2*x^2 - a, b*y - a*x"]),
        (GF(2)["a"].fraction_field(), "x^2 - a, y^2 - a", ["x^2 - a, x - y"]),
        (GF(9, "a")["b"].fraction_field(), "x^2 + b^2", ["x + (a + 1)*b", "x - (a + 1)*b"]),
        (GF(2**89 - 1), "x^2 - y^2, t^2 - x*y", ["x - y, t - y", "x - y, t + y", "x + y, t^2 + y^2"]),
    ],
)
def test_known_primes(field, generators, expected):
    ring = field["x,y,t,u"]
    ideal, primes = ring.ideal(generators.split(",")), [ring.ideal(each.split(",")) for each in expected]
    assert canonical(ideal.minimal_associated_primes()) == canonical(primes)
    assert ideal.is_prime() == (primes == [ideal]) and ideal.radical() == Ideal.intersection(*primes)


def test_components_and_syzygies_with_a_parameter():
    ring = QQ["a"].fraction_field()["x,y"]
    ideal = ring.ideal("(x - a)^2/a", "(a + 1)*(x - a)*y/2")
    assert ideal.associated_primes() == [ring.ideal("x - a"), ring.ideal("x - a", "y")]
    assert Ideal.intersection(*ideal.primary_decomposition()) == ideal and not ideal.is_primary()
    ((first, second),) = ideal.syzygy_module().rows()
    assert first * ideal.gen(0) + second * ideal.gen(1) == 0 and first.monic() == ring("y")


@pytest.mark.parametrize("base", [QQbar, ZZ, Zmod(6), QQ["a"]], ids=str)
@pytest.mark.parametrize("method", ["radical", "primary_decomposition", "is_prime", "is_primary"])
@pytest.mark.parametrize("generator", ["x^2 + y^2", "0"])
def test_an_unsupported_ring_is_named(base, method, generator):
    with pytest.raises(PolykernError, match=r"not supported over|field"):
        getattr(base["x,y"].ideal(generator), method)()


def test_a_chain_of_embedded_primes():
    ring, (x, y, z) = QQ["x,y,z"].objgens()
    chain = [ring.ideal(x - 1), ring.ideal(x - 1, y**2 - 2), ring.ideal(x - 1, y**2 - 2, z - y)]
    ideal = chain[0].intersection(chain[1] ** 3, chain[2] ** 5)
    assert ideal.associated_primes() == chain and ideal.embedded_primes() == chain[1:]
    assert Ideal.intersection(*ideal.primary_decomposition()) == ideal
    assert [each.is_maximal() for each in chain] == [False, False, True]
    assert (chain[1] ** 3).is_primary(chain[1]) and not (chain[1] ** 3).is_primary(chain[2])


@pytest.mark.parametrize("field", [QQ, GF(5), GF(2**89 - 1)], ids=str)
def test_multiple_points_that_share_coordinates(field):
    ring = field["x,y"]
    points = [ring.ideal(f"x - {a}", f"y - {b}") for a, b in [(0, 0), (0, 1)]]
    parts = [points[0] ** 3, points[1], ring.ideal("(x - 1)^2", "y - x")]
    parts += [ring.ideal("x^2 - 3", "x - y") ** 2, ring.ideal("x^2 - 3", "(x + y)^2")]
    ideal = Ideal.intersection(*parts)
    assert canonical(ideal.primary_decomposition()) == canonical(parts)


def test_a_monomial_ideal():
    ring, (x, y, z) = QQ["x,y,z"].objgens()
    ideal = ring.ideal(x**4 * y, y**3 * z**2, z**5 * x)
    primes = [ring.ideal(x, y), ring.ideal(x, z), ring.ideal(y, z), ring.ideal(x, y, z)]
    assert canonical(ideal.associated_primes()) == canonical(primes)
    assert Ideal.intersection(*ideal.primary_decomposition()) == ideal


def test_the_square_of_a_prime_need_not_be_primary():
    ring = QQ["x,y,z"]
    curve = ring.ideal("x^3 - y*z", "y^2 - x*z", "z^2 - x^2*y")
    assert curve.is_prime() and not (curve**2).is_primary()
    assert (curve**2).associated_primes() == [curve, ring.ideal(ring.gens())]


def test_the_zero_ideal_and_the_whole_ring():
    ring = QQ["x,y"]
    zero = ring.ideal(0)
    assert zero.primary_decomposition() == zero.minimal_associated_primes() == [zero] == [zero.radical()]
    assert zero.is_prime() and zero.is_primary() and zero.syzygy_module().list() == [1]
    for whole in (ring.ideal(2), ring.ideal("x", "x*y - 1")):
        assert whole.primary_decomposition() == whole.minimal_associated_primes() == []
        assert not whole.is_prime() and not whole.is_primary() and whole.radical().is_one()
    assert ring.ideal("x").syzygy_module().nrows() == 0
    assert ring.ideal(2, 3).syzygy_module().list() in ([3, -2], [-3, 2])


@pytest.mark.parametrize("field", [QQ, GF(2)], ids=str)
def test_the_minors_of_two_rows_have_two_relations_for_three_columns(field):
    ring = PolynomialRing(field, 10, "x")
    x = ring.gens()
    minors = ring.ideal([x[i] * x[5 + j] - x[j] * x[5 + i] for i in range(5) for j in range(i)])
    assert minors.syzygy_module().nrows() == 20


@needs_singular
@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_syzygies_generate_singulars_module(field):
    checks = []
    for seed in range(4 * FUZZ):
        ideal = random_ideal(field, seed) + ([0] if seed % 3 == 0 else [])
        if seed % 2:
            ideal = Ideal(
                ideal.ring(),
                [max(f.homogeneous_components().values(), key=Polynomial.degree) for f in ideal.gens() if f],
            )
        found = ideal.syzygy_module()
        assert not any(found * vector(ideal.ring(), ideal.gens()))
        rows = ",".join(str(list(row)) for row in found.rows()) or "0"
        ring = ideal.ring()
        checks.append(f"""
            ring r{seed} = {ring.characteristic()}, ({",".join(ring.variable_names())}), dp;
            ideal I = {",".join(map(str, ideal.gens()))}; module M = {rows}; size(reduce(syz(I), std(M)));
        """)
    printed = subprocess.check_output(["Singular", "-q"], input="".join(checks) + "quit;", text=True)
    assert printed.split() == ["0"] * len(checks)


def test_a_toric_ideal_is_prime_over_a_domain_only():
    ideals = [ToricIdeal([[1, 1, 1], [0, 1, 2]], base_ring=Zmod(n)) for n in (11, 12)]
    assert [each.is_prime() for each in ideals] == [True, False]


def test_a_tower_and_a_quotient_ring_keep_their_relations():
    t = QQ["t"].gen()
    lower = NumberField(t**2 - 2, "a")
    tower = lower.extension(lower["s"].gen() ** 2 - lower.gen(), "b")
    for field in (tower, QQ["t"].quotient(t**2 - 2, "r")):
        ring, root = field["X,Y"], field.gen()
        X, Y = ring.gens()
        lines = ring.ideal(X**2 - root**2 * Y**2)
        assert not lines.is_prime() and not ring.ideal(X**2 - root**2, Y).is_maximal()
        assert {str(each.gens()[0]) for each in lines.minimal_associated_primes()} == {
            str(X - root * Y),
            str(X + root * Y),
        }
        assert ring.ideal((X - root * Y) ** 2).radical() == ring.ideal(X - root * Y)
        assert (X**2 - root**2 * Y**2).gcd((X - root * Y) * (X + 1)) == X - root * Y
