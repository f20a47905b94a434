"""Each kind of stored matrix against arithmetic on plain lists of elements; spaces, LU and norms."""

import copy
import itertools
import math
import pickle
import random

import numpy
import pytest
import sympy

from polykern import (
    GF,
    QQ,
    ZZ,
    FreeModule,
    MatrixSpace,
    PolykernError,
    PolynomialRing,
    QuadraticField,
    VectorSpace,
    Zmod,
    diagonal_matrix,
    matrix,
    random_matrix,
    vector,
)

#: x^4 + x^3 + x^2 + x + 1 has no root that generates the units.
FIELDS = [
    GF(2),
    GF(7),
    GF(4),
    GF(16, "a", [1, 1, 1, 1, 1]),
    GF(2**16),
    GF(27),
    GF(251**2),
    GF(2**20),
    GF(3**11),
    QuadraticField(5),
]
RINGS = [*FIELDS, Zmod(12), ZZ["t"], QQ["u,v"]]


def product(A, B):
    zero = A.base_ring().zero()
    return [
        sum((A[i, k] * B[k, j] for k in range(A.ncols())), zero)
        for i in range(A.nrows())
        for j in range(B.ncols())
    ]


def leibniz(A):
    orders = itertools.permutations(range(A.nrows()))
    signs = {order: (-1) ** sum(a > b for a, b in itertools.combinations(order, 2)) for order in orders}
    return sum(sign * math.prod(A[i, j] for i, j in enumerate(order)) for order, sign in signs.items())


def of_rank(ring, m, n, rank, rng):
    return random_matrix(ring, m, rank, seed=rng) * random_matrix(ring, rank, n, seed=rng)


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_arithmetic(ring):
    rng = random.Random(1)
    for n in range(5):
        A, B = random_matrix(ring, n, seed=rng), random_matrix(ring, n, 2, seed=rng)
        c = ring.random_element(seed=rng)
        assert (A * B).list() == product(A, B) and (B.T * B).list() == product(B.T, B)
        assert (A.T - c * A).list() == [a - c * b for a, b in zip(A.T.list(), A.list())]
        assert A.det() == leibniz(A) and not A - A and pickle.loads(pickle.dumps(A)) == A
        assert sum(k * c**i for i, k in enumerate(A.charpoly("X").list())) == leibniz(c - A)


@pytest.mark.parametrize("ring", FIELDS, ids=str)
def test_elimination(ring):
    rng = random.Random(2)
    for m, n, rank in [(0, 2, 0), (2, 0, 0), (2, 3, 0), (4, 4, 4), (4, 4, 3), (3, 5, 2), (5, 3, 3)]:
        A = of_rank(ring, m, n, rank, rng)
        E, U = A.echelon_form(transformation=True)
        K, side = A.right_kernel_matrix(), A * vector(ring, range(n))
        assert (
            product(U, A) == E.list()
            and leibniz(U)
            and E[: A.rank(), list(A.pivots())] == 1
            and not E[A.rank() :]
        )
        assert not any(product(A, K.T)) and K.rref() == K and K.rank() == K.nrows() == n - A.rank()
        assert A * A.solve_right(side) == side
        if m == n and leibniz(A):
            assert product(A, ~A) == (A**0).list()
        elif m == n:
            with pytest.raises(ZeroDivisionError):
                A.inverse()


def test_packed_bits_against_flint():
    rng = random.Random(3)
    for m, n in [(1, 1), (7, 9), (8, 8), (9, 70), (70, 9), (64, 65), (90, 90)]:
        for rank in {0, 1, min(m, n) // 2, 2 * m}:
            A, B = of_rank(GF(2), m, n, rank, rng), random_matrix(GF(2), n, 50, seed=rng)
            A[:, n // 3 : n // 2] = 0
            form, expected = A.to_flint().rref()
            assert (A.rref().to_flint(), A.rank()) == (form, expected)
            assert (A * B).to_flint() == A.to_flint() * B.to_flint()


@pytest.mark.parametrize(("names", "size"), [("t", 7), ("u,v,w", 6)])
def test_determinants_of_polynomials_commute_with_evaluation(names, size):
    ring, rng = PolynomialRing(ZZ, names), random.Random(4)
    A, point = matrix(size, size, lambda i, j: ring.random_element(1, seed=rng)), range(2, 2 + ring.ngens())
    assert A.det()(*point) == sympy.Matrix(size, size, A(*point).list()).det()


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(5), GF(2**89 - 1)], ids=str)
def test_minimal_polynomials_are_least(ring):
    for diagonal in ([0], [0, 0], [1, 1], [0, 1, 1], [2, 3, 2]):
        A = diagonal_matrix(ring, diagonal)
        assert A.minpoly("t") == math.prod(ring["t"].gen() - value for value in set(diagonal))
    assert matrix(ring, [[0, 1], [0, 0]]).minpoly("t") == ring["t"]("t^2")


def test_rows_follow_changes_and_are_keys():
    A = matrix([[1, 2], [3, 4]])
    before = A[0], A[-1]
    A[0, 1] = 7
    A.swap_rows(0, 1)
    assert (A[0][1], A[1][1], A[-1][1], before[0][1]) == (4, 7, 7, 2)
    A.echelonize()
    assert A[0] == A.row(0) != vector([3, 4]) and set(A.rows()) == {A[0], A[1]}
    with pytest.raises(TypeError, match="set_immutable"):
        hash(A)
    A.set_immutable()
    assert pickle.loads(pickle.dumps({A: 1})) == {A: 1} and not copy.copy(A).is_immutable()
    with pytest.raises(PolykernError, match="immutable"):
        A[0, 0] = 0


@pytest.mark.parametrize("ring", [QQ, GF(3)], ids=str)
def test_lu(ring):
    rng = random.Random(5)
    for m, n, rank in [(0, 0, 0), (3, 3, 3), (4, 4, 2), (2, 4, 2), (4, 2, 1)]:
        A = of_rank(ring, m, n, rank, rng)
        P, L, U = A.LU()
        assert P * L * U == A and P * P.T == 1 and set(P.list()) <= {0, 1} and set(L.diagonal()) <= {1}
        assert all(j <= i for i, j in L.nonzero_positions()) and all(i <= j for i, j in U.nonzero_positions())
        assert ring is not QQ or all(abs(entry) <= 1 for entry in L.list())


def test_norms_against_numpy():
    A = random_matrix(QQ, 3, 4, seed=6)
    doubles = numpy.array(A, float)
    for p, theirs in [(1, 1), (2, 2), (math.inf, math.inf), ("frob", "fro")]:
        assert A.norm(p) == pytest.approx(numpy.linalg.norm(doubles, theirs), rel=1e-13)
    for p in (1, 2, 3, math.inf):
        assert float(A[0].norm(p)) == pytest.approx(numpy.linalg.norm(doubles[0], p), rel=1e-13)


def test_spaces_against_their_vectors():
    V, rng = VectorSpace(GF(3), 4), random.Random(7)
    for _ in range(4):
        U, W = (V.span(of_rank(GF(3), 3, 4, 2, rng)) for _ in range(2))
        u, w = (set(map(tuple, space)) for space in (U, W))
        assert set(map(tuple, U.intersection(W))) == u & w and U.cardinality() == len(u)
        assert set(map(tuple, U + W)) == {tuple(vector(a) + vector(b)) for a in u for b in w}
        assert (
            {tuple(v) for v in V if v in U} == u and U.is_subspace(W) == (u <= w) and U.random_element() in U
        )


def test_parents_bases_and_eigenspaces():
    A = matrix([[2, 0, 0], [0, 1, 1], [0, 1, 1]])
    assert (A.parent(), A[0].parent()) == (MatrixSpace(ZZ, 3), ZZ**3) and pickle.loads(
        pickle.dumps(ZZ**3)
    ) == FreeModule(ZZ, 3)
    assert [(value, space.dimension()) for value, space in A.eigenspaces_right()] == [(0, 1), (2, 2)]
    assert (QQ**2).span_of_basis([[1, 1], [1, -1]]).coordinates([3, 1]) == [2, 1]
    assert (ZZ**2).span([[2, 0], [0, 3]]).intersection((ZZ**2).span([[1, 1]])).basis() == [vector([6, 6])]
    with pytest.raises(PolykernError, match="not in this space"):
        A.row_space()([1, 0, 0])
    with pytest.raises(AttributeError, match="no method 'QR': if Sage has it, polykern lacks it"):
        A.QR()


def test_the_matrix_of_a_field_element():
    a, s = GF(8, "a").gen(), QuadraticField(2).gen()
    assert a.matrix() * (a + 1).vector() == (a * (a + 1)).vector()
    assert (s + 3).vector() * s.matrix() == (s * (s + 3)).vector()
