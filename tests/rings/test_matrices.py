"""Matrices against SymPy's, and normal forms against their definitions."""

import copy
import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy
import pytest
import sympy
from sympy.polys.matrices import DomainMatrix

from polykern import (
    GF,
    QQ,
    ZZ,
    PolykernError,
    identity_matrix,
    jacobian,
    matrix,
    simultaneous_approximation,
    vector,
)

each_base = pytest.mark.parametrize("base", [ZZ, QQ, GF(2), GF(7), GF(2**89 - 1)], ids=str)
SHAPES = [(0, 0), (0, 2), (2, 0), (1, 1), (2, 4), (4, 2), (3, 3), (4, 4)]


def samples(base, shapes=SHAPES):
    """Yield matrices of each shape, of every rank."""
    rng = random.Random(0)
    for m, n in shapes:
        for rank in range(min(m, n) + 1):
            left, right = (
                matrix(base, *shape, lambda i, j: base.random_element(seed=rng))
                for shape in ((m, rank), (rank, n))
            )
            yield left * right


def theirs(A):
    prime = int(A.base_ring().characteristic())
    domain = sympy.GF(prime) if prime else sympy.QQ
    rows = [[domain(entry.numerator) / domain(entry.denominator) for entry in row] for row in A]
    return DomainMatrix(rows, A.dimensions(), domain)


@each_base
def test_arithmetic_and_invariants_are_sympys(base):
    for A in samples(base):
        B = theirs(A)
        assert theirs(3 * A * A.T @ A - A) == B * B.transpose() * B * B.domain(3) - B and A.rank() == B.rank()
        assert theirs(A.rref()) == B.rref()[0].to_dense() and A.pivots() == B.rref()[1]
        assert pickle.loads(pickle.dumps(A)) == A == matrix(base, *A.dimensions(), A.list()) == copy.copy(A)
        if A.is_square() and A.nrows():
            assert theirs(matrix(base, [A.charpoly().list()[::-1]])).to_list() == [B.charpoly()]
            assert theirs(matrix(base, [[A.det()]])).to_list() == [[B.det()]] and theirs(A**3) == B**3
            assert A.charpoly()[A.nrows() - 1] == -A.trace() and matrix(A.to_flint()) == A
            assert A.charpoly()(A) == 0 * A
            assert not A.det() or A**-2 * A * A == 1


@each_base
def test_solutions_and_kernels(base):
    for A in samples(base):
        v = vector(base, range(1, A.ncols() + 1))
        assert (
            A * A.solve_right(A * v) == A * v == A.T.solve_left(v * A.T) * A.T and A * A.solve_right(A) == A
        )
        kernel = A.right_kernel()
        assert kernel.dimension() == A.ncols() - A.rank() == kernel.matrix().rank() and kernel == A.T.kernel()
        assert A * A.right_kernel_matrix().T == 0 and (v in kernel) == (not A * v)
        if base is ZZ and A.ncols() == 4:
            assert all(w in kernel for w in itertools.product((-1, 0, 1), repeat=4) if not A * vector(w))
            assert set(kernel.matrix().smith_form(False).list()) <= {0, 1}


@each_base
def test_echelon_and_smith_forms(base):
    for A in [*samples(base), matrix(base, [[6, 0, 0], [0, 10, 0], [0, 0, 15]])]:
        (E, T), (D, U, V) = A.echelon_form(transformation=True), A.smith_form()
        assert E == T * A == A.echelon_form() and D == U * A * V == A.smith_form(transformation=False)
        assert all(M.det() and 1 / M.det() in base for M in (T, U, V))
        for i, j in enumerate(A.pivots()):
            assert not any(E[i][:j]) and all(
                0 <= int(E[k, j]) < int(E[i, j]) for k in range(A.nrows()) if k != i
            )
        diagonal = [D[i, i] for i in range(A.rank())]
        assert sum(map(bool, D.list())) == len(diagonal) and all(d > 0 for d in diagonal)
        assert all(b % a == 0 for a, b in itertools.pairwise(diagonal))


@pytest.mark.parametrize("base", [ZZ, QQ])
def test_a_reduced_basis_meets_the_conditions_of_lll(base):
    knapsack = identity_matrix(base, 5).augment(vector([3**k + 10**20 // k for k in range(40, 45)]))
    for A in [*samples(base), knapsack]:
        B, U = A.LLL(transformation=True)
        assert U * A == B == A.LLL() and abs(U.det()) == 1 and not B[: A.nrows() - A.rank()]
        orthogonal = []
        for row in B.rows()[A.nrows() - A.rank() :]:
            mu = [row * other / (other * other) for other in orthogonal]
            rest = row - sum((m * other for m, other in zip(mu, orthogonal)), 0 * row)
            assert all(abs(m) <= Fraction(501, 1000) for m in mu)
            assert not mu or rest * rest >= (Fraction(98, 100) - mu[-1] ** 2) * (
                orthogonal[-1] * orthogonal[-1]
            )
            orthogonal.append(rest)


@pytest.mark.parametrize("base", [ZZ, QQ, GF(5)])
def test_polynomial_entries(base):
    ring, rng = base["x,y"], random.Random(2)
    x, y = ring.gens()
    for n in (0, 1, 2, 3, 4, 4):
        A = matrix(ring, n, n, lambda i, j: ring.random_element(1, rng.randint(0, 2), seed=rng))
        assert A.det() == sum(
            (-1) ** sum(a > b for a, b in itertools.combinations(p, 2))
            * math.prod(A[i, p[i]] for i in range(n))
            for p in itertools.permutations(range(n))
        )
        assert (A * A + x)(2, 3) == A(2, 3) ** 2 + 2 and A.stack(y * A).rank() == A.rank()
        f, g = (ring.random_element(2, seed=rng) + x**k for k in (3, 4))
        assert f.sylvester_matrix(g, x).det() == f.resultant(g, x)
        assert jacobian([f, g], [y, x]).rows() == [vector(h.gradient()[::-1]) for h in (f, g)]
    assert base["t"]("t^2 + 2").sylvester_matrix("t + 3") == matrix([[1, 0, 2], [1, 3, 0], [0, 1, 3]])


def test_making_and_changing():
    A = matrix([[1, 2], [3, 4]])
    for data in (numpy.array([[1, 2], [3, 4]]), sympy.Matrix([[1, 2], [3, 4]]), A.rows(), A):
        assert matrix(data) == A and matrix(data).base_ring() is ZZ
    assert matrix(2, [1, 2, 3, 4]) == A != A.T and matrix(QQ, 2) == 0 and matrix(2, 2, 5) == 5
    assert (A / 2).base_ring() is QQ and (A * GF(3)(1) / 2).list() == [2, 1, 0, 2]
    assert A[-1] == vector([3, 4]) and A[:, 1] == matrix([[2], [4]]) and sum([A, A]) == 2 * A
    assert matrix([[GF(5)(1), "1/2"]]).list() == [1, 3] and (A * QQ["t"].gen()).det() == QQ["t"]("-2*t^2")
    B, v = matrix(A), vector(QQ, 2)
    B[0, -1], v[0] = 7, "1/2"
    w = copy.copy(v)
    w[0] = 3
    assert (B[0, 1], A[0, 1], str(v), str(B / 2)) == (7, 2, "(1/2, 0)", "[1/2 7/2]\n[3/2   2]")
    assert numpy.array(A).tolist() == [[1, 2], [3, 4]] and numpy.int64(2) * A == 2 * A
    assert QQ["x,y"]("x*y")(A[1]) == 12
    with pytest.raises(TypeError):
        A * numpy.array([1, 2])


@pytest.mark.parametrize("n", [0, 1, 2, 5, 12])
def test_simultaneous_approximation_meets_its_bounds(n):
    rng = random.Random(n)
    for epsilon in (Fraction(9, 10), Fraction(1, 3), Fraction(1, 1000)):
        numbers = [Fraction(rng.randint(-(10**90), 10**90), 10**89 + 1) for _ in range(n)]
        q, p = simultaneous_approximation(numbers, epsilon)
        assert all(abs(q * a - b) <= epsilon for a, b in zip(numbers, p, strict=True))
        assert q >= 1 and (q * epsilon**n) ** 4 <= 2 ** (n * (n + 1))
    assert simultaneous_approximation(["1/3", "-2/7"], "1e-9") == (21, [7, -6])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: matrix([[1, 2], [3]]), "one length"),
        (lambda: matrix(2, 2, [1, 2, 3]), "do not fill"),
        (lambda: matrix(ZZ, [["1/2"]]), "integer"),
        (lambda: matrix([[None]]), "expected a number"),
        (lambda: matrix(10**6, 10**6), "limit"),
        (lambda: matrix([[2]]) ** 10**9, "limit"),
        (lambda: matrix([[1, 2]]).det(), "square"),
        (lambda: matrix([[1, 2]]) * matrix([[1, 2]]), "1 x 2"),
        (lambda: matrix([[1]]) + matrix([[1, 2]]), "cannot be added"),
        (lambda: matrix(GF(5), [[1]]) + matrix(QQ, [[1]]), "do not mix"),
        (lambda: matrix(GF(5), [[1]]) / 5, "zero"),
        (lambda: matrix([[1, 1], [1, 1]]).inverse(), "singular"),
        (lambda: matrix([[1], [1]]).solve_right([1, 2]), "no solution"),
        (lambda: matrix(QQ["t"], [[1]]).kernel(), "polynomials"),
        (lambda: matrix(GF(5), [[1]]).LLL(), "ZZ or QQ"),
        (lambda: matrix([[1]]).LLL(delta=2), "delta"),
        (lambda: matrix([[1]])[0].__setitem__(0, 2), r"write A\[i, j\]"),
        (lambda: vector([1]) + vector([1, 2]), "lengths"),
        (lambda: simultaneous_approximation([1], 1), "between 0 and 1"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()
