import itertools
import random

import flint
import pytest
import sympy

from polykern import QQ, ZZ, Constraint, OutOfReachError, PolykernError, PolynomialRing, compress
from tests import oracles
from tests.oracles import KINDS, holds, largest, points, ranks, seeds, sign, value

EFFORTS = ["fast", "default", "max"]


def case(seed, kind, most=300):
    rng = random.Random(seed)
    box = oracles.random_box(rng, most)
    ring = PolynomialRing(QQ, list(box))
    return rng, box, points(box), oracles.random_polynomial(rng, ring, kind, rng.choice([1, 1, 2, 3]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_polynomial_keeps_its_order(kind):
    for seed in seeds(12):
        _, box, candidates, f = case(seed, kind)
        g = (f + 7).compress(box, effort=EFFORTS[seed % 3])
        assert g.parent() is f.parent() and set(g.dict()) <= set(f.dict()), seed
        assert all(isinstance(number, int) for number in g.dict().values())
        assert ranks([value(g, x) for x in candidates]) == ranks([value(f, x) for x in candidates]), seed


@pytest.mark.parametrize("kind", KINDS)
def test_a_constraint_keeps_its_points(kind):
    for seed in seeds(15):
        rng, box, candidates, f = case(seed, kind)
        low, high = oracles.random_sides(rng, f, candidates)
        old = Constraint(f, min=low, max=high)
        new = old.compress(box, effort=EFFORTS[seed % 3])
        assert [holds(new, x) for x in candidates] == [holds(old, x) for x in candidates], seed


def test_the_boxes_at_the_edge_of_the_lemma():
    x, y = ZZ["x,y"].gens()
    assert (10**30 * x + y).compress(0) == 0
    assert x.parent()(5).compress(3) == 0
    assert (10**30 * x**2 + 7 * y).compress({x: (0, 1), y: (4, 4)}) == x**2


def test_an_unbounded_variable_gets_the_exact_rules():
    x, y = QQ["x,y"].gens()
    assert (10**30 * x + 6 * y).compress({x: None, y: (0, 3)}) == 4 * x + y


def nearby(rng, f, box):
    g = f.compress(box)
    return g + rng.choice([0, 1, -1]) * rng.choice([*g.monomials(), *f.parent().gens()])


@pytest.mark.parametrize("kind", KINDS)
def test_equivalence_of_orders_agrees_with_enumeration(kind):
    verdicts = set()
    for seed in seeds(10):
        rng, box, candidates, f = case(seed, kind)
        g = nearby(rng, f, box)
        same = ranks([value(g, x) for x in candidates]) == ranks([value(f, x) for x in candidates])
        verdicts.add(same)
        assert f.is_equivalent(g, box) == same, seed
        if not same:
            a, b = f.counterexample(g, box)
            assert a in candidates and b in candidates
            assert sign(value(f, a) - value(f, b)) != sign(value(g, a) - value(g, b)), seed
    assert verdicts == {True, False}


@pytest.mark.parametrize("kind", KINDS)
def test_equivalence_of_constraints_agrees_with_enumeration(kind):
    verdicts = set()
    for seed in seeds(15):
        rng, box, candidates, f = case(seed, kind)
        low, high = oracles.random_sides(rng, f, candidates)
        first = Constraint(f, min=low, max=high)
        second = first.compress(box)
        if seed % 3:
            g = nearby(rng, f, box)
            low, high = oracles.random_sides(rng, g, candidates)
            second = Constraint(g, min=low, max=high)
        differing = [x for x in candidates if holds(first, x) != holds(second, x)]
        verdicts.add(not differing)
        found = first.counterexample(second, box)
        assert found in differing if differing else found is None, seed
    assert verdicts == {True, False}


def test_equivalence_meets_in_the_middle_and_never_guesses():
    rng = random.Random(0)
    gens = PolynomialRing(QQ, 80, "x").gens()
    weights = oracles.unrelated(rng, 80, 60)
    f = sum(w * x for w, x in zip(weights[:26], gens))
    side = sum(weights[:26:2])
    point = (f <= side).counterexample(f <= side - 1, (0, 1))
    assert value(f, point) == side
    g = sum(w * x for w, x in zip(weights, gens))
    assert g.is_equivalent(3 * g + 1, (0, 1))
    with pytest.raises(OutOfReachError, match="too large"):
        g.is_equivalent(g + gens[0], (0, 1))
    with pytest.raises(OutOfReachError, match="bounded"):
        (2 * gens[0] + gens[1]).is_equivalent(3 * gens[0] + gens[1], None)


@pytest.mark.parametrize(("count", "most"), [(1, 1), (2, 1), (3, 2), (4, 3), (5, 5)])
def test_the_largest_minimum_weight_of_a_threshold_function(count, most):
    """Muroga, Threshold Logic and Its Applications (1971)."""
    gens = PolynomialRing(QQ, count, "x").gens()
    cube, functions = list(itertools.product((0, 1), repeat=count)), {}
    for weights in itertools.combinations_with_replacement(range(most + 3), count):
        sums = [sum(itertools.compress(weights, x)) for x in cube]
        for side in set(sums) - {0}:
            functions.setdefault(tuple(s >= side for s in sums), (weights, side))
    found = 0
    for weights, side in functions.values():
        f = sum((1000 * w + k) * x for k, (w, x) in enumerate(zip(weights, gens)))
        size = largest((f >= 1000 * side).compress((0, 1), effort="max").polynomial)
        assert size <= max(weights)
        found = max(found, size)
    assert found == most


def test_compress_returns_what_it_was_given():
    x, y = sympy.symbols("x y", integer=True)
    expression, box = 10**30 * x * y + 12345 * x + 7, {x: (0, 1), "y": (0, 1), "z": (0, 5)}
    assert compress(expression, box) == x * y + x
    assert compress(sympy.Poly(expression, y, x), box) == sympy.Poly(x * y + x, y, x)
    assert compress(10001 * x + 9999 * y < 105000, (0, 100)) == (x + y <= 10)
    assert compress(sympy.Eq(60 * x, 90 * y), (0, 100)) == sympy.Eq(2 * x - 3 * y, 0)
    for kind in (flint.fmpq_mpoly_ctx, flint.fmpz_mpoly_ctx):
        a, b = kind.get(("a", "b"), "lex").gens()
        assert compress(10**30 * a * b + 12345 * a, (0, 1)) == a * b + a
    u, v = QQ["u,v"].gens()
    assert compress(10**9 * u + 5 * v, (0, 2)) == 3 * u + v
    with pytest.raises(PolykernError, match="not list"):
        compress([1, 2], 3)
    with pytest.raises(PolykernError, match="Matrix"):
        compress(sympy.Matrix([x]), 3)
    with pytest.raises(PolykernError, match="not a polynomial"):
        compress(sympy.sin(x), 3)


def test_a_far_off_variable_beside_a_zero_factor():
    x, y, z = QQ["x,y,z"].gens()
    box = {x: (10**25, 10**25 + 2), y: (0, 0), z: (0, 3)}
    g = (10**40 * x * y + 1000 * z**2 + 777 * z).compress(box)
    assert largest(g) < 20 and ranks([g(10**25, 0, k) for k in range(4)]) == [0, 1, 2, 3]


def test_high_powers_on_a_few_points():
    (x,) = QQ["x"].gens()
    weights = oracles.unrelated(random.Random(0), 30, 256)
    assert largest(sum(w * x**k for k, w in enumerate(weights, 1)).compress((0, 5))) == 1
    for seed in seeds(10):
        rng, box = random.Random(seed), {"x": (-9, 20)}
        f = sum(w * x**k for k, w in enumerate(oracles.signed(rng, oracles.magnitudes, 12), 1))
        low, high = oracles.random_sides(rng, f, points(box))
        old = Constraint(f, min=low, max=high)
        new = old.compress(box)
        assert [holds(new, p) for p in points(box)] == [holds(old, p) for p in points(box)], seed
