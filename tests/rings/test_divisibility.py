import pickle
from fractions import Fraction

import pytest
import sympy
from sympy.polys.subresultants_qq_zz import sylvester

from polykern import QQ, ZZ, OutOfReachError, PolykernError
from tests.rings.oracle import SYMBOLS, dictionaries, each_ring, ours, plain, same, theirs, times

X = SYMBOLS[1]


@each_ring
@pytest.mark.parametrize("base", [QQ, ZZ])
def test_gcd_and_lcm(ring, base):
    ring = ring.change_ring(base)
    for a, b, c in dictionaries(ring, 3, cases=8, terms=3):
        f, g = ours(ring, times(a, c)), ours(ring, times(b, c))
        p, q = (theirs(plain(h), "QQ" if base is QQ else "ZZ") for h in (f, g))
        common, multiple = f.gcd(g), f.lcm(g)
        for result, expected in ((common, p.gcd(q)), (multiple, p.lcm(q) if f and g else p * q)):
            if base is QQ and result:
                assert common.content() == 1 and theirs(plain(result)).monic() == expected.monic()
            else:
                assert result.lc() >= 0 and (same(result, expected) or same(-result, expected))
        assert common.divides(f) and g.divides(multiple) and common * multiple in (f * g, -f * g)


@each_ring
def test_factors_are_sympys(ring):
    for a, b in dictionaries(ring, 2, cases=8, terms=3):
        if product := times(times(a, a), b):
            factors = ours(ring, product).factor()
            assert plain(factors.expand()) == product and all(f.content() == 1 for f, _ in factors)
            expected = {f.monic(): count for f, count in theirs(product).factor_list()[1]}
            assert {theirs(plain(f)).monic(): count for f, count in factors} == expected


@each_ring
def test_resultant_and_discriminant(ring):
    for a, b in dictionaries(ring, 2, terms=3):
        p, q = theirs(a).as_expr(), theirs(b).as_expr()
        if p.has(X) and q.has(X):
            assert same(
                ours(ring, a).resultant(ours(ring, b), "x"), sylvester(p, q, X).det(method="berkowitz")
            )
        assert same(ours(ring, a).discriminant("x"), sympy.discriminant(p, X))


def test_over_the_integers_the_content_counts():
    ring = ZZ["x,y"]
    factors = ring("-12*x^2 + 12*y^2").factor()
    assert (
        str(factors) == "(-1) * 2^2 * 3 * (x - y) * (x + y)"
        and pickle.loads(pickle.dumps(factors)) == factors
    )
    for text, answers in [("2*x + 2", (False, True)), ("4*x", (False, True))]:
        assert (ring(text).is_irreducible(), QQ["x"](text).is_irreducible()) == answers
    assert not ring("2*x").divides("x") and ring("2*x").is_squarefree() and not ring("4*x").is_squarefree()
    with pytest.raises(OutOfReachError, match="change_ring"):
        ring((2**127 - 1) * (2**107 - 1)).factor()


def test_roots_lie_in_the_base_ring():
    text = "x^2*(2*x - 1)*(x^2 + 1)"
    assert QQ["x"](text).roots() == [(Fraction(1, 2), 1), (0, 2)]
    assert ZZ["x"](text).roots(multiplicities=False) == [0]
    for attempt in (QQ["x,y"]("x*y").roots, QQ["x"](0).roots, QQ["x"](0).factor):
        with pytest.raises(PolykernError):
            attempt()
