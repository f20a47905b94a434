import pickle

import pytest
import sympy

from polykern import QQ, ZZ, PolynomialRing
from tests.rings.oracle import SYMBOLS, SYMPY_ORDERS, dictionaries, each_ring, ours, same, theirs


@each_ring
def test_bases_and_normal_forms_are_sympys(ring):
    order = SYMPY_ORDERS[ring.term_order()]
    for *given, c in dictionaries(ring, 4, cases=6, terms=3):
        ideal = ring.ideal([ours(ring, terms) for terms in given])
        expected = sympy.groebner(
            [theirs(terms) for terms in given if terms], *SYMBOLS, order=order, domain="QQ"
        )
        basis = ideal.groebner_basis()
        assert len(basis) == len(expected.exprs) and all(map(same, basis, expected.exprs))
        remainder = expected.reduce(theirs(c).as_expr())[1]
        assert same(ideal.reduce(ours(ring, c)), remainder) and (ours(ring, c) in ideal) == (remainder == 0)
        assert ours(ring, c) * ours(ring, given[0]) - ours(ring, given[1]) in ideal


def test_a_normal_form_follows_the_ideals_order():
    ideal = PolynomialRing(QQ, "x,y", order="lex").ideal("x - y^2")
    assert str(QQ["x,y"]("x + y^2").reduce(ideal)) == "2*y^2"
    assert str(QQ["x,y"]("x + y^2").reduce(ideal.gens())) == "2*x"


def test_ideals_as_values():
    ring, (x, y) = QQ["x,y"].objgens()
    first, both = ring.ideal(x), ring.ideal(x + y, x - y, 0)
    assert first + ring.ideal(y) == both == pickle.loads(pickle.dumps(both)) != first
    assert first * both == ring.ideal(x * y, x**2) and first <= both and not first >= both
    assert ring.ideal().groebner_basis() == [] and ring.ideal(x, x + 2).groebner_basis() == [1]
    with pytest.raises(TypeError, match="QQ"):
        ZZ["x"].ideal(2).dimension()
