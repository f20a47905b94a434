"""Markov and Graver bases, against enumeration, published counts and 4ti2."""

import itertools
import os
import pickle
import random
import signal
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import networkx
import numpy as np
import pytest
import sympy

from polykern import (
    GF,
    QQ,
    LimitError,
    OutOfReachError,
    PolykernError,
    PolynomialRing,
    ToricIdeal,
    graver_basis,
    limits,
    markov_basis,
    matrix,
)
from tests.toric.peer import HAS_4TI2, by_4ti2, dot, line_sums, random_matrix, seeds, up_to_sign

needs_4ti2 = pytest.mark.skipif(not HAS_4TI2, reason="needs 4ti2")


def fibres(A, top):
    """Group the points with first row at most ``top``, which is positive, by their right-hand sides."""
    groups = defaultdict(list)
    for x in itertools.product(*(range(top // entry + 1) for entry in A[0])):
        if dot(A[0], x) <= top:
            groups[tuple(dot(row, x) for row in A)].append(x)
    return groups


@pytest.mark.parametrize("seed", seeds(25))
def test_the_graver_basis_is_the_minimal_vectors_of_a_box(seed):
    rng = random.Random(seed)
    A, reach = random_matrix(rng, rng.randint(1, 2), 4, -3, 4), 5
    box = np.indices([2 * reach + 1] * 4).reshape(4, -1).T - reach
    kernel = box[~(box @ np.array(A).T).any(axis=1) & box.any(axis=1)]
    minimal = [v for v in kernel if ((kernel * v >= 0) & (abs(kernel) <= abs(v))).all(axis=1).sum() == 1]
    found = graver_basis(A)
    assert len(up_to_sign(found)) == len(found) and not any(dot(row, g) for row in A for g in found)
    assert up_to_sign(g for g in found if max(map(abs, g)) <= reach) == up_to_sign(
        v.tolist() for v in minimal
    )


@pytest.mark.parametrize("seed", seeds(15))
def test_markov_moves_connect_each_fibre_and_none_is_spare(seed):
    rng = random.Random(seed)
    A = random_matrix(rng, 1, 5, 2, 7) + random_matrix(rng, seed % 2, 5, -1, 2)
    moves = up_to_sign(markov_basis(A))
    for sides, points in fibres(A, 22).items():
        graph, sharing = networkx.empty_graph(points), networkx.empty_graph(points)
        for x, y in itertools.combinations(points, 2):
            if tuple(b - a for a, b in zip(x, y)) in moves:
                graph.add_edge(x, y)
            if dot(x, y):
                sharing.add_edge(x, y)
        assert networkx.is_connected(graph)
        own = [g for g in moves if sides == tuple(dot(row, [max(e, 0) for e in g]) for row in A)]
        assert len(own) == networkx.number_connected_components(sharing) - 1


@needs_4ti2
@pytest.mark.parametrize("seed", seeds(20))
def test_all_three_bases_agree_with_4ti2(seed):
    rng = random.Random(seed)
    height = rng.randint(1, 3)
    A = random_matrix(rng, height, height + rng.randint(2, 3), -3 * (seed % 2), 5)
    assert up_to_sign(graver_basis(A)) == up_to_sign(by_4ti2("graver", A))
    ideal, theirs = ToricIdeal(A), by_4ti2("markov", A)
    ring = ideal.ring()
    sides = ([ring.monomial(*(max(sign * e, 0) for e in g)) for sign in (1, -1)] for g in theirs)
    assert ideal == ring.ideal([u - v for u, v in sides]) and ideal.ngens() <= len(theirs)
    costs = [rng.randint(10**5, 10**6) for _ in A[0]]
    assert set(map(tuple, ideal.test_set(costs))) == set(by_4ti2("groebner", A, [costs]))


@pytest.mark.parametrize(
    ("basis", "A", "count"),
    [
        (graver_basis, [list(range(1, 10))], 1261),
        (graver_basis, line_sums(4, 4), 204),
        (graver_basis, line_sums(5, 5), 3940),
        (graver_basis, line_sums(3, 3, 3), 795),
        (markov_basis, [[12223, 12224, 36674, 61119, 85569]], 5),
        (markov_basis, line_sums(3, 3, 3), 81),
        (markov_basis, line_sums(3, 3, 4), 450),
    ],
)
def test_published_counts(basis, A, count):
    found = np.array([list(map(int, g)) for g in basis(A)])
    assert len(up_to_sign(found.tolist())) == len(found) == count and not (found @ np.array(A).T).any()


@pytest.mark.parametrize("size", [2**7 - 1, 2**7, 2**15 - 1, 2**31 - 1, 2**62 + 1, 2**63 - 1, 2**63, 3**300])
def test_entries_at_the_ends_of_machine_words_and_past_them(size):
    # The last variable is `size` times a sum of the others, so the basis is that of the first row with it.
    small = graver_basis([[1, 2, 3, 5]])
    A = [[1, 2, 3, 5, 0], [size, -size, 0, size, -1]]
    lifted = up_to_sign((*g, size * (g[0] - g[1] + g[3])) for g in small)
    scaled = up_to_sign((*g[:4], size * g[4]) for g in graver_basis([A[0], [1, -1, 0, 1, -1]]))
    assert lifted <= up_to_sign(graver_basis(A)) == scaled
    assert up_to_sign(graver_basis([[size, size, 1]])) == {(1, -1, 0), (1, 0, -size), (0, 1, -size)}
    assert up_to_sign(markov_basis([[size, size + 1]])) == {(size + 1, -size)}


def test_a_monomial_curve_with_huge_exponents_has_the_three_relations_of_herzog():
    a, b, c, d, e, f = (random.Random(at).getrandbits(70) for at in range(6))
    relations = [(a + d, -b, -f), (-d, b + e, -c), (-a, -e, c + f)]
    weights = sympy.Matrix(relations[0]).cross(sympy.Matrix(relations[1]))
    while sympy.gcd(list(weights)) > 1:
        a += 1
        relations = [(a + d, -b, -f), (-d, b + e, -c), (-a, -e, c + f)]
        weights = sympy.Matrix(relations[0]).cross(sympy.Matrix(relations[1]))
    assert up_to_sign(markov_basis(weights.T)) == up_to_sign(relations)
    assert {max(f.degrees()) > 2**60 for f in ToricIdeal(weights.T).groebner_basis()} == {True}


@pytest.mark.parametrize("seed", seeds(20))
def test_minimize_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    A = random_matrix(rng, 1, 5, 2, 9) + random_matrix(rng, seed % 3, 5, -2, 3)
    costs, ideal, groups = [rng.randint(-9, 9) << 80 * (seed % 2) for _ in A[0]], ToricIdeal(A), fibres(A, 20)
    others = [(rng.randint(-1, 20), *(rng.randint(-3, 6) for _ in A[1:])) for _ in range(10)]
    for sides in rng.sample(sorted(groups), min(8, len(groups))) + others:
        best, points = ideal.minimize(costs, sides), groups.get(sides)
        if points is None:
            assert best is None
        else:
            assert tuple(best) in points and dot(costs, best) == min(dot(costs, x) for x in points)


@pytest.mark.parametrize("seed", seeds(20))
def test_minimize_on_infinite_fibres_beats_every_point_of_a_box(seed):
    rng = random.Random(seed)
    A = [[rng.randint(1, 4), -rng.randint(1, 4), *row] for row in random_matrix(rng, 1, 3, -4, 4)]
    A += [[0, 0, *row] for row in random_matrix(rng, seed % 2, 3, -1, 3)]
    costs, ideal = [rng.randint(0, 9) for _ in range(5)], ToricIdeal(A)
    box = np.indices([6] * 5).reshape(5, -1).T
    values = box @ np.array(A).T
    for sides in random_matrix(rng, 6, len(A), -2, 6):
        best, points = ideal.minimize(costs, sides), box[(values == sides).all(axis=1)]
        if best is None:
            assert not len(points)
        else:
            assert min(best) >= 0 and [dot(row, best) for row in A] == sides
            assert (points @ costs >= dot(costs, best)).all()


def test_the_frobenius_number_of_a_hard_knapsack():
    # Aardal and Lenstra's instance cuww1 (Math. Oper. Res. 29, 2004).
    weights, costs = [12223, 12224, 36674, 61119, 85569], [213, -1928, -11111, -2345, 9123]
    ideal = ToricIdeal([weights])
    assert ideal.minimize(costs, [89643481]) is None
    for side in (89643482, 10**60):
        best = ideal.minimize(costs, [side])
        assert dot(weights, best) == side and min(best) >= 0


def test_unbounded_costs_are_refused_only_where_there_is_a_point():
    ideal = ToricIdeal([[2, -2, 4]])
    assert ideal.minimize([1, -2, 0], [3]) is None
    assert tuple(ideal.minimize([1, -1, 3], [4])) == (2, 0, 0)
    with pytest.raises(ValueError, match="unbounded"):
        ideal.minimize([1, -2, 0], [4])


def test_matrices_without_much_in_them():
    for basis in (graver_basis, markov_basis):
        assert basis([[1, 0], [0, 2]]) == basis(matrix(0, 0)) == basis(matrix(2, 0)) == []
        assert up_to_sign(basis(matrix(0, 2))) == up_to_sign(basis([[0, 0]])) == {(1, 0), (0, 1)}
        assert up_to_sign(basis(np.array([[0, 2, 3], [0, 4, 6]]))) == {(1, 0, 0), (0, 3, -2)}
        assert up_to_sign(basis([["1/2", "-1/3", 0], [0, 0, 1]])) == {(2, 3, 0)}
    assert ToricIdeal([[1, 0], [0, 2]]).groebner_basis() == []
    assert tuple(ToricIdeal([[1, 0], [0, "1/2"]]).minimize([1, -1], [3, "5/2"])) == (3, 5)
    assert tuple(ToricIdeal(matrix(0, 2)).minimize([1, 0], [])) == (0, 0)


def test_a_toric_ideal_is_an_ideal_in_any_ring():
    A = matrix([[3, 2, 1, 0], [0, 1, 2, 3]])
    ring = PolynomialRing(GF(7), "a,b,c,d", order="lex")
    cubic = pickle.loads(pickle.dumps(ToricIdeal(A, polynomial_ring=ring)))
    assert cubic.groebner_basis() == [ring("a*c - b^2"), ring("a*d - b*c"), ring("b*d - c^2")]
    assert (cubic.dimension(), cubic.A(), cubic.nvariables(), cubic.ker().rank()) == (2, A, 4, 2)
    assert str(cubic.hilbert_polynomial()) == "3*t + 1"
    assert (
        ToricIdeal(A).ring() is QQ["z0,z1,z2,z3"] and ToricIdeal(A, "x", GF(2)).ring() is GF(2)["x0,x1,x2,x3"]
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: graver_basis(5), "must be a matrix"),
        (lambda: graver_basis([[1, 2], [3]]), "one length"),
        (lambda: markov_basis(matrix(GF(5), [[1, 2]])), "integers or fractions"),
        (lambda: ToricIdeal([[1, 2]], "a,b,c"), "2 and not 3"),
        (lambda: ToricIdeal([[1, 2]], "a", polynomial_ring=QQ["x,y"]), "either"),
        (lambda: ToricIdeal([[1, 2]]).minimize([1], [3]), "each column"),
        (lambda: ToricIdeal([[1, 2]]).minimize([1, 1], 3), "b must be a sequence"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(PolykernError, match=cause):
        call()


@pytest.mark.parametrize("basis", [graver_basis, markov_basis, ToricIdeal])
@pytest.mark.parametrize("limit", [{"basis_work": 50_000}, {"terms": 100}, {"polynomial_bytes": 500_000}])
def test_a_basis_past_a_limit_is_out_of_reach(basis, limit):
    with limits(**limit), pytest.raises(OutOfReachError, match=f"{next(iter(limit))}=") as caught:
        basis(line_sums(4, 4, 4))
    assert isinstance(caught.value, LimitError)


def test_progress_is_shown_only_when_it_is_asked_for(capsys):
    graver_basis([[1, 2, 3]])
    assert not capsys.readouterr().err
    graver_basis([[1, 2, 3]], progress=True)
    assert "the Graver basis" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_stops_long_work():
    script = "import polykern, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    script += "polykern.graver_basis([range(1, 30)], progress=True)"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as child:
        shown = b""
        while b"at variable" not in shown and (more := child.stderr.read1()):
            shown += more
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(timeout=30)[1]


@pytest.mark.parametrize("seed", seeds(12))
def test_what_the_matrix_tells_agrees_with_the_groebner_basis(seed):
    rng = random.Random(seed)
    A = random_matrix(rng, 1, 4, -(seed % 2), 4 * bool(seed)) + [[1] * 4] * (seed % 3 == 1)
    toric = ToricIdeal(A, base_ring=rng.choice([QQ, GF(3)]))
    ring = toric.ring()
    plain = ring.ideal(toric.gens())
    for name in ("is_one", "is_prime", "is_homogeneous", "dimension", "vector_space_dimension", "__hash__"):
        assert getattr(toric, name)() == getattr(plain, name)()
    for f in (ring.random_element(seed=seed), ring.gen(0) - ring.gen(1), ring.gen(2) + 2):
        for g in (f, f * toric.gen(0), f - plain.reduce(f), f * toric.gen(1) + 1):
            assert (g in toric) == (g in plain)


def test_a_stored_ideal_and_stored_costs_open():
    ideal, costs = pickle.loads((Path(__file__).parents[1] / "third_version" / "toric.pickle").read_bytes())
    assert ideal.ring().term_order() == "M(1,3,0,-1),wdegrevlex(0)" and ideal.base_ring() is GF(7)
    assert ideal == ideal.ring().ideal("a^2 - b", "a^3 - c") and ideal.A() == matrix([[1, 2, 3]])
    assert (costs, costs.lower_bound) == ([-1, 0, 1], 1)
