"""The textbook's algorithm, against SymPy."""

import pytest
import sympy
from sympy.polys.groebnertools import is_groebner, spoly

from polykern import QQ, ZZ, PolykernError, PolynomialRing
from polykern.scripts.prelude import buchberger, spol


@pytest.mark.parametrize(("order", "sympys"), [("lex", "lex"), ("degrevlex", "grevlex")])
@pytest.mark.parametrize("seed", range(5))
def test_the_result_is_a_groebner_basis_of_the_same_ideal(order, sympys, seed):
    ring, other = PolynomialRing(QQ, "x,y,z", order=order), sympy.ring("x,y,z", sympy.QQ, sympys)[0]
    given = [ring.random_element(2, 2, seed=3 * seed + k) for k in range(3)]
    basis = buchberger(ring.ideal(given))
    theirs = [other(f.to_sympy()).monic() for f in basis]
    assert basis[:3] == given and ring.ideal(basis) == ring.ideal(given) and is_groebner(theirs, other)
    assert spol(given[0], given[1]) == ring(spoly(theirs[0], theirs[1], other).as_expr())


def test_what_is_refused():
    x = QQ["x"].gen()
    assert buchberger([0 * x]) == []
    with pytest.raises(PolykernError, match="no leading term"):
        spol(x, 0)
    with pytest.raises(PolykernError, match="over a field"):
        buchberger(ZZ["x"].ideal("2*x"))
