"""The orders invlex and degneglex, against their definitions and against SymPy's bases."""

import itertools
import pickle

import pytest
import sympy

from polykern import GF, QQ, ZZ, BooleanPolynomialRing, PolykernError, PolynomialRing, TermOrder, ToricIdeal

KEYS = {"invlex": lambda e: tuple(e[::-1]), "degneglex": lambda e: (sum(e), *(-n for n in e))}
pytestmark = pytest.mark.parametrize("name", KEYS)


def test_terms_come_in_the_order_of_the_definition(name):
    exponents = list(itertools.product(range(3), repeat=4))
    f = PolynomialRing(QQ, "a,b,c,d", order=name)(dict.fromkeys(exponents[1:], 1))
    expected = sorted(exponents[1:], key=KEYS[name], reverse=True)
    assert f.exponents() == expected
    assert (f.leading_support(), f.trailing_support()) == (expected[0], expected[-1])
    blocks = PolynomialRing(QQ, "a,b,c,d", order=TermOrder(name, 3) + TermOrder("lex", 1))
    assert blocks(f).exponents() == sorted(expected, key=lambda e: (KEYS[name](e[:3]), e[3]), reverse=True)


@pytest.mark.parametrize("base", [QQ, GF(101)])
@pytest.mark.parametrize("seed", range(6))
def test_bases_agree_with_sympy(name, base, seed):
    ring = PolynomialRing(base, "x,y,z", order=name)
    given = [ring.random_element(2, 3, seed=10 * seed + k) for k in range(2 + seed % 2)]
    # Read backwards, invlex is lex and degneglex is degrevlex.
    expected = sympy.groebner(
        [sympy.sympify(str(f)) for f in given],
        *sympy.symbols("z y x"),
        order={"invlex": "lex", "degneglex": "grevlex"}[name],
        domain=sympy.QQ if base is QQ else sympy.GF(101),
    )
    assert ring.ideal(given).groebner_basis() == [ring(str(g)) for g in expected.exprs]


def test_bases_over_the_integers_and_of_binomials(name):
    ring = PolynomialRing(ZZ, "x,y", order=name)
    assert [f.lm() for f in ring.ideal("2*x - 2*y").groebner_basis()] == [ring("y")]
    cubic = ToricIdeal([[1, 1, 1, 1], [0, 1, 2, 3]])
    own = cubic.ring().change_ring(order=name)
    mirror = own.change_ring(
        names=own.variable_names()[::-1], order={"invlex": "lex", "degneglex": "degrevlex"}[name]
    )
    assert own.ideal(cubic.gens()).groebner_basis() == list(
        map(own, mirror.ideal(cubic.gens()).groebner_basis())
    )


def test_the_name_stays(name):
    ring = PolynomialRing(QQ, "x,y,z", order=name)
    assert pickle.loads(pickle.dumps(ring)) is ring is PolynomialRing(QQ, "x,y,z", order=TermOrder(name, 3))
    others = ring.remove_var("y"), ring.extend_variables("t"), BooleanPolynomialRing(2, "b", order=name)
    assert [each.term_order() for each in others] == [name] * 3
    with pytest.raises(PolykernError, match="local term order"):
        ring.change_ring(order="negdeglex")
    with pytest.raises(PolykernError, match="no monomial"):
        ring.zero().leading_support()
