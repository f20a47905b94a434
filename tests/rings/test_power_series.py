"""Power series against SymPy's, and their precision against a change of the unknown terms."""

import math
import random

import pytest
import sympy
from sympy.polys import ring_series

from polykern import GF, QQ, RR, ZZ, LaurentSeriesRing, O, PolykernError, PowerSeriesRing

S = PowerSeriesRing(QQ, "q", default_prec=12)
q = S.gen()
THEIRS, Q = sympy.ring("q", sympy.QQ)
#: Our function of a series without a constant term, and SymPy's up to the degree n.
FUNCTIONS = {
    "inverse": (lambda f: 1 / (2 + f), lambda f, n: ring_series.rs_series_inversion(2 + f, Q, n)),
    "exp": (lambda f: f.exp(), lambda f, n: ring_series.rs_exp(f, Q, n)),
    "log": (lambda f: (1 + f).log(), lambda f, n: ring_series.rs_log(1 + f, Q, n)),
    "root": (lambda f: (1 + f).nth_root(3), lambda f, n: ring_series.rs_nth_root(1 + f, 3, Q, n)),
    "tan": (lambda f: f.tan(), lambda f, n: ring_series.rs_tan(f, Q, n)),
    "reverse": (lambda f: f.reverse(), lambda f, n: ring_series.rs_series_reversion(f, Q, n, Q)),
    "composed": (lambda f: f(f * f), lambda f, n: ring_series.rs_trunc(f.compose(Q, f * f), Q, n)),
    "product": (lambda f: f * f.derivative(), lambda f, n: ring_series.rs_trunc(f * f.diff(Q), Q, n)),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_term_shown_holds_whatever_the_unknown_terms_are(name):
    (ours, theirs), rng = FUNCTIONS[name], random.Random(0)
    for known in (2, 3, 5, 8):
        values = [0, rng.randint(1, 3), *(rng.randint(-3, 3) for _ in range(9))]
        found = ours(S(values, known))
        expected = theirs(sum(value * Q**n for n, value in enumerate(values)), int(found.prec()))
        assert found.prec() >= known and found.dict() == {n: QQ(str(c)) for (n,), c in expected.items()}


def test_partitions_and_catalan_numbers():
    z = PowerSeriesRing(ZZ, "z", 101).gen()
    euler = sum((-1) ** k * z ** (k * (3 * k - 1) // 2) for k in map(ZZ, range(-9, 10)))
    assert (1 / euler)[100] == sympy.partition(100) and (1 / euler).base_ring() is ZZ
    assert list((1 - (1 - 4 * q).sqrt()) / (2 * q)) == list(map(sympy.catalan, range(11)))


def test_other_rings():
    u, a = PowerSeriesRing(GF(5), "u").gen(), QQ["a"].gen()
    assert (1 + u).sqrt() ** 2 == 1 + u and (u + u**2)((u + u**2).reverse()) == u
    assert (1 / (1 - a * PowerSeriesRing(a.parent(), "v").gen()))[3] == a**3
    assert (1 / (q - q**2)).parent() is LaurentSeriesRing(QQ, "q", 12) and (q**-2 + 3)[-2] == 1
    assert S(1 / (1 - QQ["q"].gen())) == 1 / (1 - q) and repr(a + O(a**3)) == "a + O(a^3)"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: 1 / O(q**2), "no term is known"),
        (lambda: (1 + q).exp(), "constant term 0"),
        (lambda: q.sqrt(), "valuation"),
        (lambda: (q + O(q**3))(1 + q), "without a constant term"),
        (lambda: S(1 / q), "pole"),
        (lambda: (1 / q).integral(), "residue"),
        (lambda: q + PowerSeriesRing(QQ, "r").gen(), "no variable r"),
        (lambda: q * QQ["t"].gen(), "no variable t"),
        (lambda: q + 1 / (1 - QQ["t"].gen()), "no variable t"),
        (lambda: q(1, 2), "one value"),
        (lambda: PowerSeriesRing(GF(5), "u").gen().exp(), "divide by zero"),
    ],
)
def test_errors(call, message):
    with pytest.raises(PolykernError, match=message):
        call()


def test_parameters_stay_polynomials():
    t = QQ["t"].gen()
    v = PowerSeriesRing(t.parent(), "v", 6).gen()
    legendre, bernoulli = (1 - 2 * t * v + v**2) ** (QQ(-1) / 2), v * (t * v).exp() / (v.exp() - 1)
    assert legendre[5].list() == sympy.Poly(sympy.legendre(5, Q.as_expr())).all_coeffs()[::-1]
    assert (2 * bernoulli[2]).list() == [QQ(1) / 6, -1, 1] and repr(legendre(t=1)) == repr(1 / (1 - v))


def test_real_coefficients_that_no_short_decimal_inverts():
    f = RR(math.pi) + PowerSeriesRing(RR, "s", 30).gen()
    assert f / f == 1 and (1 / f).integral().derivative() == 1 / f
    assert f.sqrt()[1] == pytest.approx(0.5 / math.sqrt(math.pi))


def test_shifts_conversions_and_precisions_are_sages():
    L, f = LaurentSeriesRing(QQ, "z"), 1 + 2 * q + O(q**2)
    z = L.gen()
    assert repr([f.shift(-1), f >> 5, 1 / z + O(z**0)]) == "[2 + O(q), O(q^0), z^-1 + O(1)]"
    assert repr([L([1, 2], -1), L([1, 2], 3, 4), (1 / z + z).truncate(1)]) == "[z^-1 + 2, z^3 + O(z^4), z^-1]"
    assert S(1 / (1 - QQ["q"].gen()), 30).prec() == (q + O(q**30)).sin().prec() == 30 and q != z
