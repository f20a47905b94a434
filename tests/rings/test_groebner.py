"""Reduced bases equal SymPy's, in every order and field, and Singular's where that is installed."""

import itertools
import pickle
import random
import shutil

import pytest
import sympy
from sympy.polys.orderings import ProductOrder, grevlex, lex

from polykern import GF, QQ, Cyclic, Katsura, PolykernError, PolynomialRing, Program, TermOrder
from polykern.rings.base.flint_types import modular
from polykern.rings.ideals.groebner import algebra
from tests.benchmarks.groebner import ours, singulars

ORDERS = {
    "lex": "lex",
    "deglex": "grlex",
    "degrevlex": "grevlex",
    "lex(1),degrevlex(2)": ProductOrder((lex, lambda m: m[:1]), (grevlex, lambda m: m[1:])),
    "degrevlex(2),lex(1)": ProductOrder((grevlex, lambda m: m[:2]), (lex, lambda m: m[2:])),
    "wdegrevlex(3,1,2)": ProductOrder((lex, lambda m: (3 * m[0] + m[1] + 2 * m[2], -m[2], -m[1]))),
    "wdeglex(1,2,2)": ProductOrder((lex, lambda m: (m[0] + 2 * m[1] + 2 * m[2], *m))),
}
FIELDS = [GF(2), GF(32003), GF(2**31 - 1), GF(2**61 - 1), GF(2**89 - 1)]


@pytest.mark.parametrize(
    ("order", "field"),
    [*zip(ORDERS, itertools.repeat(QQ)), *zip(2 * [*ORDERS], itertools.cycle(FIELDS))],
    ids=str,
)
def test_bases_and_normal_forms_are_sympys(order, field):
    ring, rng = PolynomialRing(field, "y,x,z", order=order), random.Random(order)
    domain = sympy.GF(int(field.characteristic())) if field.characteristic() else sympy.QQ
    theirs = sympy.ring("y,x,z", domain, ORDERS[order])[0]
    for count in (2, 3, 3) if field is QQ else (2, 3):
        *given, f = (ring.random_element(2, 4, seed=rng) for _ in range(count + 1))
        expected = sympy.polys.groebnertools.groebner([theirs(g.to_sympy()) for g in given], theirs)
        ideal, cube = ring.ideal(given), theirs(f.to_sympy()) ** 3
        assert ideal.groebner_basis() == list(map(ring, expected))
        assert f**3 % ideal == ring(cube.rem(expected)) and f**3 % given[0] == ring(
            cube % theirs(given[0].to_sympy())
        )
        assert (f**3).exponents() == cube.monoms()


@pytest.mark.parametrize("field", [QQ, GF(32003)])
def test_the_classic_systems_have_their_known_numbers_of_solutions(field):
    for family, n, count in [(Cyclic, 5, 70), (Katsura, 6, 32)]:
        ideal = family(PolynomialRing(field, n, "x", order="lex"))
        basis = ideal.groebner_basis()
        assert ideal.vector_space_dimension() == len(ideal.normal_basis()) == count
        assert basis[-1].variables() == (ideal.ring().gen(n - 1),) and basis[-1] in ideal
    assert Cyclic(QQ["a,b,c,d"]).dimension() == 1 and Katsura(QQ["a,b,h"], 2, homog=True).is_homogeneous()


def test_sparse_systems_of_high_degree():
    ring = PolynomialRing(QQ, "x,y,z", order="lex")
    assert ring.ideal("x - y^35 - 1", "y - z^35", "x*z - 1").groebner_basis()[-1] == ring("z^1226 + z - 1")
    assert ring.ideal("x^2 - y^9", "y^2 - z^9", "x*z - 1").groebner_basis()[-1] == ring("z^85 - 1")


def test_a_system_in_many_variables():
    ring = PolynomialRing(QQ, 70, "v", order="lex")
    v = ring.gens()
    chain = ring.ideal([v[0] ** 2 - 4, v[0] * v[1] - 4, *(a - b for a, b in itertools.pairwise(v[1:]))])
    assert chain.groebner_basis() == [*(a - v[-1] for a in v[:-1]), v[-1] ** 2 - 4]
    assert PolynomialRing(QQ, 1000, "v").box_ideal((0, 1)).vector_space_dimension() == 2**1000


@pytest.mark.skipif(not shutil.which("Singular"), reason="Singular is not installed")
def test_the_benchmark_agrees_with_singular():
    ideal = Cyclic(PolynomialRing(QQ, 5, "x", order="lex"))
    assert ours(ideal)[1] == singulars(ideal)[1]


@pytest.mark.parametrize("prime", [2, 3, 5, 7])
def test_an_unlucky_prime_is_found_out(prime, monkeypatch):
    ring = PolynomialRing(QQ, "x,y", order="lex")
    given = [f"y^2 - {prime}*x - 1", "x^2 - y - 2"]
    monkeypatch.setattr(algebra, "_fields", lambda field: map(modular, (prime, 10007)))
    expected = sympy.groebner(given, *sympy.symbols("x y"), order="lex", domain="QQ")
    assert ring.ideal(given).groebner_basis() == list(map(ring, expected.exprs))


def test_term_orders_as_values():
    order = TermOrder("lex", 1) + TermOrder("wdeglex", [2, 3])
    ring = PolynomialRing(QQ, "x,y,z", order=order)
    assert (
        ring is PolynomialRing(QQ, "x,y,z", order="lex(1), wdeglex(2, 3)") is pickle.loads(pickle.dumps(ring))
    )
    assert (
        pickle.loads(pickle.dumps(order)) == ring.term_order() and QQ["x"].term_order() + "!" == "degrevlex!"
    )
    f = ring("y^4 + 2*z^3 + 5*x")
    assert str(f) == "5*x + 2*z^3 + y^4" and (f * f).gcd(f) == f and (-f).factor().unit() == -1
    assert f.homogenize().parent().ngens() == 4
    program = Program(ring)
    assert str(program.new_variable(name="v")[0] + f) == "y^4 + 2*z^3 + 5*x + v[0]"


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: TermOrder("wdeglex"), "needs weights"),
        (lambda: TermOrder("wdeglex", (1, -1)), "at least 0"),
        (lambda: TermOrder("lex") + TermOrder("lex", 1), "number of variables"),
        (lambda: PolynomialRing(QQ, "x,y", order="lex(1),lex(2)"), "for 3 variables, not 2"),
        (lambda: PolynomialRing(QQ, "x,y", order="lex(1),ds(1)"), "term order"),
        (lambda: Cyclic(QQ["x"], 2), "1 variables"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()
