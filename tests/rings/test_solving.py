"""Solutions in the base field against enumeration, and real ones against Sturm's count and known values."""

import itertools
import random
from fractions import Fraction

import pytest
import sympy

from polykern import GF, QQ, ZZ, Katsura, PolykernError, PolynomialRing

T = QQ["t"]
t = T.gen()


@pytest.mark.parametrize("prime", [2, 3, 5])
def test_a_variety_over_a_finite_field_is_what_enumeration_finds(prime):
    ring, rng = GF(prime)["x,y,z"], random.Random(prime)
    for count in (1, 2, 2):
        given = [ring.random_element(3, seed=rng) for _ in range(count)]
        grid = itertools.product(range(prime), repeat=3)
        expected = [p for p in grid if all(f.change_ring(ZZ)(p) % prime == 0 for f in given)]
        found = ring.ideal(given + [v**prime - v for v in ring.gens()]).variety()
        assert found == [dict(zip(ring.gens(), point)) for point in expected]


def test_a_variety_leaves_out_what_is_not_rational():
    ring, (x, y) = QQ["x,y"].objgens()
    own = ring.ideal((3 * x - 1) ** 2 * (x**2 - 2), (y - x) * (y**2 + 1))
    assert own.variety() == [{x: Fraction(1, 3), y: Fraction(1, 3)}] and len(own.real_solutions()) == 3


def polynomials():
    rng = random.Random(0)
    for _ in range(12):
        yield T.random_element((1, 7), seed=rng) * T.random_element((0, 2), seed=rng) ** 2
    yield t**12 - 2 * (10**6 * t - 1) ** 2
    yield (t**2 - 2) * (10**20 * t**2 - 2 * 10**20 - 1) * t * (t - 1) * (t**3 - 10**40)
    yield T(5)


@pytest.mark.parametrize("width", [None, "1e-25"])
def test_each_interval_holds_one_root_and_no_root_is_missed(width):
    for f in polynomials():
        parts = sympy.Poly(f.to_sympy(), sympy.Symbol("t")).sqf_list()[1]
        found = f.real_root_intervals(width)
        for (low, high), multiplicity in found:
            assert [count for g, count in parts for _ in range(g.count_roots(low, high))] == [multiplicity]
            assert width is None or high - low <= Fraction(width)
        assert all(first[0][1] < second[0][0] for first, second in itertools.pairwise(found))
        assert f.number_of_real_roots() == sum(g.count_roots() for g, _ in parts)
        assert [low for (low, high), _ in found if low == high] == sorted(f.roots(multiplicities=False))


@pytest.mark.parametrize("seed", range(4))
def test_real_solutions_of_a_mixed_up_product(seed):
    """In the coordinates u and v the solutions are known; x and y are linear in those."""
    ring, rng = QQ["x,y"], random.Random(seed)
    (x, y), a, b = ring.gens(), rng.randint(0, 3), rng.choice([2, 3, 4])
    u, v = x + a * y, y
    first, second = (u**2 - b) * (u**2 + 1), (v**2 - 2) ** 2 * (v - u)
    roots = [sympy.sqrt(b), -sympy.sqrt(b)]
    expected = {(p - a * q, q) for p in roots for q in (sympy.sqrt(2), -sympy.sqrt(2), p)}
    boxes = ring.ideal(first + x * second, second).real_solutions("1e-12" if seed else None)
    inside = [
        [p for p in expected if all(low <= value <= high for value, (low, high) in zip(p, box.values()))]
        for box in boxes
    ]
    assert len(boxes) == len(expected) == len({point for (point,) in inside})
    assert not seed or all(high - low <= Fraction("1e-12") for box in boxes for low, high in box.values())


def test_the_real_solutions_of_a_system_in_general_position():
    own = Katsura(PolynomialRing(QQ, 5, "x", order="lex"))
    boxes = own.real_solutions("1e-30")
    assert len(boxes) == sympy.Poly(own.groebner_basis()[-1].to_sympy()).count_roots() == 12
    assert all(
        abs(f([low for low, _ in box.values()])) < Fraction("1e-28") for box in boxes for f in own.gens()
    )
    assert QQ["x,y"].ideal("x^2 + y^2 + 1", "x - y").real_solutions() == []


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: T(0).real_root_intervals(), "zero"),
        (lambda: t.real_root_intervals(0), "positive"),
        (lambda: QQ["x,y"]("x*y").real_root_intervals(), "one variable"),
        (lambda: GF(5)["x"].ideal("x").real_solutions(), r"GF\(5\)"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()
