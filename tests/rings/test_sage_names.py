"""The smaller functions and methods that scripts call, against SymPy and against their definitions."""

import copy
import itertools
import math
import os
import pickle
import random
from fractions import Fraction

import pytest
import sympy
import sympy.combinatorics

from polykern import Ideal, Matrix, PolykernError, Program, ideal
from polykern.rings import (
    AA,
    GF,
    QQ,
    ZZ,
    BooleanPolynomialRing,
    Frac,
    MatrixSpace,
    QQbar,
    QuadraticField,
    Sequence,
    Zmod,
    block_diagonal_matrix,
    block_matrix,
    diagonal_matrix,
    factor,
    gcd,
    identity_matrix,
    lcm,
    matrix,
    prod,
    random_matrix,
    sqrt,
    vector,
)

R = QQ["x,y"]
(x, y), t = R.gens(), QQ["t"].gen()
each_seed = pytest.mark.parametrize("seed", range(2 * int(os.environ.get("POLYKERN_FUZZ", "1"))))


def test_an_equation_counts_as_false_but_never_enters_a_program_so():
    assert ((x == y) == False) is True and (x == y) != True and int(x == y) == 0  # noqa: E712
    assert sum(f == x for f in (y, x, x + 1, x)) == 2 and sum(f == x for f in (x, y)) * 3 == 3
    program = Program(R, bounds=1)
    for row in (lambda: sum(f == 1 for f in (x, y)) <= 1, lambda: (x == 1) + (y == 1) >= x):
        with pytest.raises(PolykernError):
            program.add_constraint(row())
    with pytest.raises(TypeError):
        sum(f <= 1 for f in (x, y))


def test_a_rounded_fraction_is_restored_wherever_it_enters():
    third = Fraction(1, 3)
    assert 1 / 3 * x == third * x and matrix(QQ, [[1 / 3]])[0, 0] == third and x(1 / 3, 1) == third
    assert (x <= 1 / 3).max == third


def test_constructors_and_functions():
    assert (
        Ideal([x, y]) == Ideal(x, y) == Ideal(R, [x, y]) == ideal(f for f in (x, y)) == R.irrelevant_ideal()
    )
    assert Matrix([[1, 2], [3, 4]]) == Matrix(QQ, 2, [1, 2, 3, 4]) == matrix([1, 2, 3, 4], ncols=2)
    assert (
        matrix({(0, 1): 5, (1, 0): 0}) == matrix([[0, 5], [0, 0]])
        and prod([]) == 1
        and prod([x, y], 2) == 2 * x * y
    )
    assert (gcd(12, -18), lcm([4, 6]), gcd(Fraction(1, 2), Fraction(3, 4)), gcd([])) == (
        6,
        12,
        Fraction(1, 4),
        0,
    )
    assert gcd(x**2 - y**2, x + y) == x + y and lcm([t, t**2, 2]) == t**2 and sqrt((x + 1) ** 2) == x + 1
    assert dict(factor(Fraction(-50, 27))) == {2: 1, 3: -3, 5: 2} and factor(-360).expand() == -360
    assert dict(factor((t**2 - 1) / t**2)) == {t - 1: 1, t + 1: 1, t: -2}
    assert Sequence([1, x]).ring() is R and Sequence([], R).ideal().is_zero() and Sequence([1, 2]) == [1, 2]


def test_a_basis_is_a_list_that_knows_its_ring():
    source = R.ideal(x**2 - y, x * y - 1)
    basis = source.groebner_basis()
    coefficients, monomials = basis.coefficients_monomials()
    assert (
        list(coefficients * monomials) == basis == pickle.loads(pickle.dumps(basis)) and basis.is_groebner()
    )
    assert basis.subs(x=1, y=1) == [0, 0, 0] == list(basis(1, 1)) and source.subs(x=2).is_one()
    assert Sequence([x + y, x - y, 2 * x]).reduced() == [x, y] and source.basis == source.gens()
    assert all(source.random_element(4, compute_gb=flag, seed=1) in source for flag in (False, True))
    assert [part.ngens() for part in source.triangular_decomposition()] == [2, 2]
    assert source.homogenize().is_homogeneous() and (R.krull_dimension(), ZZ["a"]["b"].krull_dimension()) == (
        2,
        3,
    )


@each_seed
def test_series_and_interpolation(seed):
    f, ring = 1 + t * t.parent().random_element(5, seed=seed), t.parent()
    symbol = sympy.Symbol("t")
    assert f.inverse_series_trunc(7) == ring(sympy.series(1 / f.to_sympy(), symbol, 0, 7).removeO())
    g = t + t**2 * f
    assert (
        g(g.revert_series(6)).truncate(6) == t
        and f.power_trunc(5, 4) == (f**5)[:4]
        and (g << 2) >> 3 == g // t
    )
    assert (g**3).valuation() == 3 == (f**3 * t).valuation(f) and g.padded_list(2) == [0, 1]
    assert ring.lagrange_polynomial([(k, f(k)) for k in range(7)]) == f
    whole, parts = (g / (f**2 * (t - 9))).partial_fraction_decomposition()
    assert whole + sum(parts) == g / (f**2 * (t - 9))
    a, b = (ZZ["t"].random_element(n, seed=seed + n) for n in (5, 3))
    assert a.pseudo_quo_rem(b) == tuple(map(ring, sympy.pdiv(a.to_sympy(), b.to_sympy())))
    theirs = {ring(h).monic() for h in sympy.subresultants(a.to_sympy(), b.to_sympy())[2:]}
    assert {h.monic() for h in a.subresultants(b)} == theirs and a.subresultants(b)[0] == a.resultant(b)


def test_special_polynomials():
    ring = GF(2)["x"]
    # The counts of irreducible and of primitive polynomials of degree 6 over GF(2).
    assert [sum(map(test, ring.monics(6))) for test in (type(t).is_irreducible, type(t).is_primitive)] == [
        9,
        6,
    ]
    assert (
        len(set(GF(3)["x"].polynomials(max_degree=2))) == 27 and ring.irreducible_element(20).is_irreducible()
    )
    assert (
        t.parent().cyclotomic_polynomial(12).is_cyclotomic(certificate=True) == 12
        and not (t**2 + 2).is_cyclotomic()
    )
    assert (t**4 - 2 * t**2).number_of_roots_in_interval(0, sqrt(2)) == 2 and not (t**3 - 2).is_real_rooted()
    unit = Zmod(8)["x"]("2*x + 3")
    assert unit * unit.inverse_of_unit() == 1 and (x**2 * y + y**3).weighted_degree(5, 1) == 11


def test_maps_and_quotients():
    cusp = R.hom([t**2, t**3])
    assert cusp(x * y) == t**5 and cusp.kernel() == R.ideal(x**3 - y**2) and not cusp.is_surjective()
    assert (x**3 + y**3).in_subalgebra([x + y, x * y]) and not x.in_subalgebra([x + y, x * y])
    cyclic = ZZ["x"].quotient("x^5 - 1", "z")
    assert (cyclic.gen() ** 4 + 2) * cyclic.gen() ** 2 == cyclic([0, 1, 2])
    ring = Zmod(32)["x"].quotient("x^3 - 1", "z")
    assert ring.gen() ** 100 / ring.gen() ** 2 == ring.gen() ** 2
    a, b, c = BooleanPolynomialRing("a,b,c").gens()
    equations = [a * b + c, a + b * c + 1]
    expected = [p for p in itertools.product(range(2), repeat=3) if not any(f(*p) for f in equations)]
    assert [tuple(point.values()) for point in ideal(equations).variety()] == expected
    field = GF(4, "a")
    curve = field["x,y"].ideal("x^2 + a*y", "y^4 + y", "x^4 + x")
    assert len(curve.weil_restriction().variety()) == len(curve.variety()) == 4


@each_seed
@pytest.mark.parametrize(
    "ring", [QuadraticField(-1), GF(9, "a"), Frac(QQ["a"]), QQ["a"], AA, Zmod(12)], ids=str
)
def test_matrices_over_any_ring(ring, seed):
    rng = random.Random(seed)
    generator = sqrt(2) if ring is AA else ring.gen()
    A = matrix(ring, 3, 3, lambda i, j: rng.randint(-2, 2) + rng.randint(0, 2) * generator)
    signed = [(sympy.combinatorics.Permutation(p).signature(), p) for p in itertools.permutations(range(3))]
    assert A.det() == sum(sign * math.prod(A[i, j] for i, j in enumerate(p)) for sign, p in signed)
    assert A.permanent() == sum(math.prod(A[i, j] for i, j in enumerate(p)) for _, p in signed)
    assert not A.charpoly()(A) and A * A.adjugate() == A.det() and pickle.loads(pickle.dumps(A)) == A
    assert A.tensor_product(A[:2, :2]).trace() == A.trace() * A[:2, :2].trace()
    if ring.is_integral_domain() and A.det():
        assert A * A.inverse() == 1 and A * A.solve_right(vector([1, 0, 2])) == vector([1, 0, 2])
    if ring.is_field():
        wide = A.augment(A.column(0))
        kernel = wide.right_kernel().basis()
        assert len(kernel) == 4 - wide.rank() and not any(wide * v for v in kernel)


@each_seed
def test_spectra_and_minors_are_sympys(seed):
    A = random_matrix(ZZ, 3, seed=seed)
    theirs = sympy.Matrix(3, 3, A.list())
    assert A.minors(2) == [
        theirs[list(i), list(j)].det()
        for i in itertools.combinations(range(3), 2)
        for j in itertools.combinations(range(3), 2)
    ]
    D, P = A.eigenmatrix_right()
    assert A * P == P * D and D.diagonal() == A.eigenvalues() and sum(A.eigenvalues()) == A.trace()
    S = A * A.T - 20
    assert S.is_positive_definite() == sympy.Matrix(3, 3, S.list()).is_positive_definite
    G, M = A.gram_schmidt()
    assert M * G == A and not G[0] * G[1]
    J = block_diagonal_matrix(matrix([[1, 1], [0, 1]]), matrix([[2, 1], [0, 2]]), matrix([[2]]))
    U = random_matrix(ZZ, 5, seed=seed) + 50
    form, P = (U * J / 1 * U**-1).jordan_form(transformation=True)
    assert form == J and U * J * U**-1 * P == P * J and J.minpoly("t") == (t - 2) ** 2 * (t - 1) ** 2
    assert not J.is_diagonalizable() and matrix([[0, -1], [1, 0]]).jordan_form(QQbar)[0, 0] == -QQbar.gen()


def test_rows_columns_and_blocks():
    A = matrix(2, 3, range(6))
    B = copy.copy(A)
    B.swap_rows(0, 1)
    B.add_multiple_of_row(1, 0, 2)
    B.rescale_col(2, -1)
    B.swap_columns(0, 1)
    B[0] = [7, 8, 9]
    assert B.list() == [7, 8, 9, 9, 6, -12] and A.list() == list(range(6))
    with pytest.raises(PolykernError, match="must be an integer"):
        B.rescale_row(1, Fraction(1, 2))
    assert B[1, 1] == 6 and A.with_rescaled_row(1, Fraction(1, 2))[1, 0] == Fraction(3, 2)
    assert (
        A.delete_columns([1]) == A.matrix_from_columns([0, 2]) == A[:, ::2] and A.submatrix(1, 1) == A[1:, 1:]
    )
    assert block_matrix([[2, A], [0, 1]]) == (2 * identity_matrix(2)).augment(A).stack(
        matrix(3, 2).augment(identity_matrix(3))
    )
    assert MatrixSpace(QQ, 2, 3)(range(6)) == A in MatrixSpace(ZZ, 2, 3) and A.diagonal(1) == [1, 5]
    assert matrix(QQ, [[1, 2, 3]]).right_kernel_matrix(basis="pivot").list() == [-2, 1, 0, -3, 0, 1]
    assert diagonal_matrix([1, x]).det() == x and vector([3, 4]).norm() == 5
    assert vector([1, 0, 0]).cross_product(vector([0, 1, 0])) == vector([0, 0, 1])
