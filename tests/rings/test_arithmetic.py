import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy

from polykern import QQ, ZZ, PolykernError, Polynomial, PolynomialRing
from tests.rings.oracle import (
    SYMBOLS,
    SYMPY_ORDERS,
    add,
    dictionaries,
    each_ring,
    ours,
    plain,
    same,
    theirs,
    times,
)

R, (x, y) = QQ["x,y"].objgens()


@each_ring
def test_operators_agree_with_dictionaries(ring):
    for a, b in dictionaries(ring, 2, cases=25, terms=22):
        f, g, minus_b = ours(ring, a), ours(ring, b), {key: -value for key, value in b.items()}
        assert plain(f + g) == add(a, b) and plain(f - g) == add(a, minus_b) and plain(-g) == minus_b
        assert plain(f * g) == times(a, b)
        assert plain(3 - g / 2) == add({(0, 0, 0): 3}, times(minus_b, {(0, 0, 0): Fraction(1, 2)}))
        assert (plain(f), plain(g)) == (a, b)


@each_ring
def test_powers(ring):
    for (a,) in dictionaries(ring, 1, cases=20, terms=4):
        expected = {(0, 0, 0): 1}
        for n in range(5):
            assert plain(ours(ring, a) ** n) == expected
            expected = times(expected, a)


@each_ring
def test_division_agrees_with_sympy(ring):
    for a, b, c in dictionaries(ring, 3):
        f, g = ours(ring, add(times(a, b), c)), ours(ring, b)
        if b:
            order = SYMPY_ORDERS[ring.term_order()]
            q, r = sympy.reduced(theirs(plain(f)), [theirs(b)], *SYMBOLS, order=order)
            assert same(f // g, sum(q, sympy.S.Zero)) and same(f % g, r) and divmod(f, g) == (f // g, f % g)
            assert plain(ours(ring, times(a, b)) / g) == a


@each_ring
def test_division_over_the_integers_stays_there(ring):
    ring = ring.change_ring(ZZ)
    for a, b in dictionaries(ring, 2):
        if b:
            q, r = ours(ring, a).quo_rem(ours(ring, b))
            assert add(times(plain(q), b), plain(r)) == a and q.denominator() == r.denominator() == 1
            assert plain(ours(ring, times(a, b)) // ours(ring, b)) == a


def test_long_sums_in_a_wide_ring_do_not_change_their_parts():
    ring = PolynomialRing(QQ, 5000, "v")
    gens = ring.gens()
    half = sum(gens[:2500])
    whole, other = sum(gens[2500:], half), half - gens[0]
    assert (whole.number_of_terms(), other.number_of_terms(), half.number_of_terms()) == (5000, 2499, 2500)
    assert whole == ring.sum(gens) and (sum(gens[:70]) ** 2)(*[1] * 5000) == 4900


@pytest.mark.parametrize(
    "half",
    [Fraction(1, 2), 0.5, Decimal("0.5"), "1/2", flint.fmpq(1, 2), sympy.Rational(1, 2), np.float32(0.5)],
)
def test_every_kind_of_number_on_either_side(half):
    results = [x * half, half * x, x + half, half - x, x / half]
    assert all(isinstance(f, Polynomial) for f in results)
    assert list(map(str, results)) == ["1/2*x", "1/2*x", "x + 1/2", "-x + 1/2", "2*x"]
    assert (x <= half).max == (x == half).min == Fraction(1, 2)


def test_numpy_arrays():
    assert list(np.array([1, 2**62]) * x - y) == [x - y, 2**62 * x - y]
    assert np.array([[1, 2], [3, 4]]) @ np.array([x, y]) @ np.array([x, y]) == x**2 + 5 * x * y + 4 * y**2
    assert list(x - np.array([0.1], dtype=np.float32)) == [x - Fraction(1, 10)]


def test_rings_meet_by_variable_name():
    wider, whole = QQ["z,y,x"], ZZ["y"].gen()
    assert (x + wider("z")).parent() is wider and (whole * x).parent() is R
    assert (whole / 2).parent() is QQ["y"] and (whole * 2).parent() is ZZ["y"]
    with pytest.raises(TypeError, match="no ring holds"):
        x + QQ["t"].gen()


@each_ring
def test_polynomials_are_immutable_hashable_and_picklable(ring):
    for a, b in dictionaries(ring, 2):
        f, g = ours(ring, a), ours(ring, b)
        f.dict().clear()
        total = f
        total += g
        assert plain(f) == a and {f: 1}[total - g] == 1
        for twin in (pickle.loads(pickle.dumps(f * g)), copy.deepcopy(f * g)):
            assert twin.parent() is ring and plain(twin) == times(a, b)
    assert hash(ring("1/2")) == hash(Fraction(1, 2)) and hash(ring("x")) == hash(x)


@pytest.mark.parametrize(
    ("attempt", "kind", "message"),
    [
        (lambda: x ^ 2, TypeError, r"\*\*"),
        (lambda: x.parent()(x**-1), ValueError, "no polynomial"),
        (lambda: x**0.5, ValueError, "integer"),
        (lambda: x**y, ValueError, "must be a number"),
        (lambda: x.parent()("x / y"), ValueError, "fraction_field"),
        (lambda: x / 0, ZeroDivisionError, "zero"),
        (lambda: x % R(0), ZeroDivisionError, "zero"),
        (lambda: R(0) ** -1, ZeroDivisionError, "zero"),
        (lambda: x * float("nan"), ValueError, "finite"),
    ],
)
def test_errors(attempt, kind, message):
    with pytest.raises(kind, match=message) as caught:
        attempt()
    assert isinstance(caught.value, PolykernError)


def test_foreign_operands_are_left_to_python():
    assert x.__add__(None) is x.__mul__("y") is x.__pow__([2]) is NotImplemented
    assert x != "x" and x not in [None, "x", y]
